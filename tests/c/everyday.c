/* The life of a handle, on a polynomial that the spline must give back. This is also valid C++. */
#include "check.h"
#include <float.h>
#include <math.h>
#include <string.h>

enum { NX = 5, NY = 4 };

static double f(double x, double y) { return x * x * x + x * y * y; }

/* The table's values reach 100, on steps of about 1. */
static int is_close(double found, double expected) { return fabs(found - expected) <= 16 * 100 * DBL_EPSILON; }

int main(void) {
    const double x[NX] = {0, 1, 2.5, 3, 4}, y[NY] = {3, 2, 0.5, -1}, point[] = {1.5, 2.5};
    const double points[3][2] = {{0.5, 0}, {9, 1}, {4, -1}}, *coords[] = {&points[0][0], &points[0][1]};
    const double *nodes[] = {x, y};
    const size_t sizes[] = {NX, NY};
    const ptrdiff_t interleaved[] = {2, 2};
    const int32_t xyy[] = {1, 2};
    double table[NX][NY], regridded[NX][NY], value, gradient[2], hessian[2][2], out[3];
    gspl_spline *spline, *copy;

    for (int i = 0; i < NX; i++)
        for (int j = 0; j < NY; j++) table[i][j] = f(x[i], y[j]);
    OK(gspl_create_2d(NX, x, NY, y, &table[0][0], &spline));
    OK(gspl_set_boundary(spline, 0, GSPL_LOW, GSPL_NATURAL, 0));
    OK(gspl_set_boundary(spline, 0, GSPL_HIGH, GSPL_SECOND_DERIVATIVE, 24));

    OK(gspl_eval_2d(spline, 1.5, 2.5, &value));
    CHECK(is_close(value, 12.75));
    OK(gspl_eval_derivative(spline, xyy, point, &value));
    CHECK(is_close(value, 2));
    OK(gspl_eval_vgh(spline, point, &value, gradient, &hessian[0][0]));
    CHECK(is_close(value, 12.75) && is_close(gradient[0], 13) && is_close(gradient[1], 7.5));
    CHECK(is_close(hessian[0][0], 9) && is_close(hessian[0][1], 5) && is_close(hessian[1][1], 3));

    OK(gspl_eval_grid(spline, NULL, sizes, nodes, &regridded[0][0], NULL));
    for (int i = 0; i < NX; i++)
        for (int j = 0; j < NY; j++) CHECK(is_close(regridded[i][j], table[i][j]));

    CHECK(gspl_eval_batch(spline, NULL, 3, coords, interleaved, out, NULL) == GSPL_OUT_OF_RANGE);
    CHECK(strstr(gspl_last_error(), "point 1, axis 0"));
    CHECK(is_close(out[0], f(0.5, 0)) && isnan(out[1]) && is_close(out[2], f(4, -1)));

    OK(gspl_clone(spline, &copy));
    gspl_free(spline);
    OK(gspl_set_extrapolation(copy, 0, GSPL_HIGH, GSPL_OUTSIDE_CLAMP, 0));
    OK(gspl_eval_batch(copy, NULL, 3, coords, interleaved, out, NULL));
    CHECK(is_close(out[1], f(4, 1)));
    gspl_free(copy);
    puts("ok");
    return 0;
}
