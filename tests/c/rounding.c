/* A spline that was fitted in one rounding mode meets its nodes in every other, alone and in a batch alike. */
#include "check.h"

#include <fenv.h>
#include <math.h>
#include <string.h>

enum { KNOTS = 20, HOLE = 7 };
static const int MODES[] = {FE_TONEAREST, FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO};

static void check_nodes(const gspl_spline *spline, const double *x, const double *y) {
    double together[KNOTS], alone;
    OK(gspl_eval_batch(spline, NULL, KNOTS, &x, NULL, together, NULL));
    for (int i = 0; i < KNOTS; i++) {
        const double *point = x + i;
        OK(gspl_eval_batch(spline, NULL, 1, &point, NULL, &alone, NULL));
        CHECK(isnan(y[i]) ? isnan(alone) : fabs(alone - y[i]) < 1e-11 && !memcmp(&alone, together + i, sizeof alone));
        OK(gspl_eval(spline, point, &alone));
        CHECK(isnan(y[i]) ? isnan(alone) : fabs(alone - y[i]) < 1e-11);
    }
}

static void check_table(const double *x, int32_t method, int mode_of_fit) {
    const size_t count = KNOTS;
    double y[KNOTS];
    gspl_spline *spline;
    for (int i = 0; i < KNOTS; i++) y[i] = i == HOLE && method == GSPL_LINEAR ? NAN : 1 + i * i % 7;
    CHECK(!fesetround(mode_of_fit));
    OK(gspl_create(1, &count, &x, 1, &spline));
    OK(gspl_set_method(spline, 0, method));
    OK(gspl_fit(spline, y, NULL));
    for (int mode = 0; mode < 4; mode++) {
        CHECK(!fesetround(MODES[mode]));
        check_nodes(spline, x, y);
    }
    CHECK(!fesetround(FE_TONEAREST));
    gspl_free(spline);
}

int main(void) {
    for (int start = 1; start < 14; start++) {
        double even[KNOTS], uneven[KNOTS];
        for (int i = 0; i < KNOTS; i++) even[i] = i * (start / 10.0), uneven[i] = i ? 1 + i + sin(i) / 3 : start / 10.0;
        for (int32_t method = GSPL_CUBIC; method <= GSPL_AKIMA; method++) {
            for (int mode = 0; mode < 4; mode++) {
                check_table(even, method, MODES[mode]);
                check_table(uneven, method, MODES[mode]);
            }
        }
    }
    puts("ok");
    return 0;
}
