/* The GSL rows of docs/migration.md, against GSL itself. */
#include "check.h"
#include <gsl/gsl_errno.h>
#include <gsl/gsl_spline.h>
#include <gsl/gsl_spline2d.h>
#include <math.h>

enum { NX = 6, NY = 5 };
static const double x[NX] = {0, 1, 2.5, 3, 5, 6}, y[NY] = {-1, 0, 0.5, 2, 3}, v[NX] = {1, 3, -2, 0.5, 4, 1};

#define SAME(ours, theirs) CHECK(fabs((ours) - (theirs)) <= 1e-12 * (1 + fabs(theirs)))

static void beyond_one_axis(const gsl_spline *theirs, const gspl_spline *s, int is_periodic) {
    const double period = x[NX - 1] - x[0];
    double value;
    for (int turns = -1; turns <= 1; turns += 2) {
        const double at = 1.5 + turns * period;
        CHECK(gsl_spline_eval_e(theirs, at, NULL, &value) == GSL_EDOM);
        CHECK(gspl_eval_1d(s, at, &value) == (is_periodic ? GSPL_OK : GSPL_OUT_OF_RANGE));
        if (is_periodic)
            SAME(value, gsl_spline_eval(theirs, 1.5, NULL));
        else
            CHECK(isnan(value));
    }
    CHECK(gsl_spline_eval_integ_e(theirs, x[3], x[1], NULL, &value) == GSL_EDOM);
    OK(gspl_integrate(s, &x[3], &x[1], &value));
    SAME(value, -gsl_spline_eval_integ(theirs, x[1], x[3], NULL));
}

static void one_axis(const gsl_interp_type *type, int32_t method, int32_t kind) {
    gsl_spline *theirs = gsl_spline_alloc(type, NX);
    gspl_spline *s;
    double value, slope, curvature;
    gsl_spline_init(theirs, x, v, NX);
    OK(gspl_create_1d(NX, x, v, &s));
    OK(gspl_set_method(s, 0, method));
    OK(gspl_set_boundary(s, 0, GSPL_BOTH, kind, 0));
    for (double at = 0; at <= 6; at += 0.125) {
        OK(gspl_eval_1d(s, at, &value));
        OK(gspl_eval_vgh(s, &at, NULL, &slope, &curvature));
        SAME(value, gsl_spline_eval(theirs, at, NULL));
        SAME(slope, gsl_spline_eval_deriv(theirs, at, NULL));
        OK(gspl_integrate(s, &x[0], &at, &value));
        SAME(value, gsl_spline_eval_integ(theirs, x[0], at, NULL));
        SAME(curvature, gsl_spline_eval_deriv2(theirs, at, NULL));
    }
    beyond_one_axis(theirs, s, kind == GSPL_PERIODIC);
    gspl_free(s);
    gsl_spline_free(theirs);
}

/* Where two straight stretches meet, GSL keeps the corner, and Akima's paper takes the mean of their slopes. */
static void akima_at_a_corner(void) {
    const double even[NX] = {0, 1, 2, 3, 4, 5}, ramp[NX] = {0, 0, 0, 1, 2, 3};
    gsl_spline *theirs = gsl_spline_alloc(gsl_interp_akima, NX);
    gspl_spline *s;
    double value;
    gsl_spline_init(theirs, even, ramp, NX);
    OK(gspl_create_1d(NX, even, ramp, &s));
    OK(gspl_set_method(s, 0, GSPL_AKIMA_1970));
    OK(gspl_eval_1d(s, 2.5, &value));
    SAME(value, 0.4375);
    SAME(0.5, gsl_spline_eval(theirs, 2.5, NULL));
    gspl_free(s);
    gsl_spline_free(theirs);
}

static void open_period(void) {
    gsl_spline *theirs = gsl_spline_alloc(gsl_interp_cspline_periodic, NX - 1);
    gspl_spline *s;
    CHECK(gsl_spline_init(theirs, x, v, NX - 1) == GSL_SUCCESS);
    OK(gspl_create_1d(NX - 1, x, v, &s));
    CHECK(gspl_set_boundary(s, 0, GSPL_BOTH, GSPL_PERIODIC, 0) == GSPL_INVALID_DATA);
    gspl_free(s);
    gsl_spline_free(theirs);
}

static void two_axes(const gsl_interp2d_type *type, int32_t method) {
    gsl_spline2d *theirs = gsl_spline2d_alloc(type, NX, NY);
    const double *knots[] = {x, y};
    const size_t sizes[] = {NX, NY};
    const ptrdiff_t strides[] = {1, NX, 0};
    const int32_t orders[] = {1, 1};
    double z[NX * NY], value, point[2];
    gspl_spline *s;
    for (int i = 0; i < NX * NY; i++) z[i] = sin(i * i);
    gsl_spline2d_init(theirs, x, y, z, NX, NY);
    OK(gspl_create(2, sizes, knots, 1, &s));
    for (size_t axis = 0; axis < 2; axis++) {
        OK(gspl_set_method(s, axis, method));
        OK(gspl_set_boundary(s, axis, GSPL_BOTH, GSPL_NATURAL, 0));
        OK(gspl_set_extrapolation(s, axis, GSPL_BOTH, GSPL_OUTSIDE_EXTEND, 0));
    }
    OK(gspl_fit(s, z, strides));
    for (point[0] = 0.125; point[0] < 6; point[0] += 0.75) {
        for (point[1] = -0.875; point[1] < 3; point[1] += 0.5) {
            OK(gspl_eval_2d(s, point[0], point[1], &value));
            SAME(value, gsl_spline2d_eval(theirs, point[0], point[1], NULL, NULL));
            OK(gspl_eval_derivative(s, orders, point, &value));
            SAME(value, gsl_spline2d_eval_deriv_xy(theirs, point[0], point[1], NULL, NULL));
        }
    }
    for (point[0] = -1.5; point[0] < 8; point[0] += 4) {
        for (point[1] = -1.25; point[1] < 4; point[1] += 2.5) {
            OK(gspl_eval_2d(s, point[0], point[1], &value));
            SAME(value, gsl_spline2d_eval_extrap(theirs, point[0], point[1], NULL, NULL));
        }
    }
    gspl_free(s);
    gsl_spline2d_free(theirs);
}

int main(void) {
    gsl_set_error_handler_off();
    one_axis(gsl_interp_cspline, GSPL_CUBIC, GSPL_NATURAL);
    one_axis(gsl_interp_cspline_periodic, GSPL_CUBIC, GSPL_PERIODIC);
    one_axis(gsl_interp_linear, GSPL_LINEAR, GSPL_NATURAL);
    one_axis(gsl_interp_steffen, GSPL_STEFFEN, GSPL_NATURAL);
    one_axis(gsl_interp_akima, GSPL_AKIMA_1970, GSPL_NATURAL);
    one_axis(gsl_interp_akima_periodic, GSPL_AKIMA_1970, GSPL_PERIODIC);
    akima_at_a_corner();
    open_period();
    two_axes(gsl_interp2d_bicubic, GSPL_CUBIC);
    two_axes(gsl_interp2d_bilinear, GSPL_LINEAR);
    puts("ok");
    return 0;
}
