/* Prints the default thread count, having checked that a large call starts that many and a small one none. */
#include "host.h"

int main(void) {
    static double out[NPOINTS];
    gspl_spline *spline;

    make_input();
    OK(gspl_create_2d(NKNOTS, knots, NKNOTS, knots, table, &spline));
    OK(gspl_eval_batch(spline, NULL, 1000, coords, NULL, out, NULL));
    gspl_free(spline);
    CHECK(count_threads() == 1);
    run_batch(out);
    CHECK((size_t)count_threads() == gspl_num_threads());
    printf("%zu\n", gspl_num_threads());
    return 0;
}
