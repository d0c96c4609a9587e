/* Drives random columns with the exceptions trapped that Fortran codes trap: every method, end and policy, with holes,
 * NaN coordinates, bad columns and extreme scales. This program does arithmetic on finite numbers alone. */
#define _GNU_SOURCE
#include "check.h"
#include "draws.h"
#include <fenv.h>
#include <math.h>
#include <signal.h>
#include <unistd.h>

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW, MAX_KNOTS = 20, MAX_POINTS = 11, TRIALS = 60000 };

static int trial;
static int32_t method, ends, policy;

static void report_trap(int number) {
    fprintf(stderr, "signal %d at %s in trial %d: method %d, ends %d, policy %d\n", number, gspl_simd_level(), trial,
            (int)method, (int)ends, (int)policy);
    _exit(EXIT_FAILURE);
}

static void drive(void) {
    static const double units[] = {1, 1, 1e-9, 1e9, 1e-45, 1e45}, scales[] = {1, 1, 0, 1e-300, 1e-30, 1e30, 1e99};
    static const double fills[] = {0, NAN, INFINITY}, strays[] = {NAN, -NAN, INFINITY, -INFINITY};
    const size_t n = 1 + below(below(2) ? 4 : MAX_KNOTS), m = below(MAX_POINTS + 1), descends = below(3) == 0;
    const size_t is_clustered = below(3) == 0, has_ties = below(3) == 0;
    const double unit = CHOOSE(units), scale = CHOOSE(scales), low = unit * (double)below(3);
    double x[MAX_KNOTS], y[MAX_KNOTS], at[MAX_POINTS], out[MAX_POINTS], high = low;
    gspl_status status, allowed = GSPL_OK;

    method = (int32_t)below(6), policy = (int32_t)below(5);
    ends = method == GSPL_QUINTIC ? GSPL_NOT_A_KNOT : (int32_t)below(7);
    for (size_t i = 0; i < n; i++) {
        if (i > 0) high += unit * (is_clustered && below(2) ? 1e-4 : 0.3 + fraction());
        x[descends ? n - 1 - i : i] = high;
        y[i] = scale * (has_ties ? (double)below(2) : fraction() - 0.5);
    }
    for (size_t i = 0; i < m; i++) {
        const int grows = ends != GSPL_PERIODIC && (policy == GSPL_OUTSIDE_LINEAR || policy == GSPL_OUTSIDE_EXTEND);
        at[i] = below(4) ? low + (high - low) * fraction() : x[below(n)];
        if (below(5) == 0) at[i] += unit * (below(9) ? 60 : 1e18) * (fraction() - 0.5);
        if (below(20) == 0 && !grows) at[i] = below(2) ? 1.7e308 : -1.7e308;
        if (below(20) == 0) at[i] = CHOOSE(strays);
    }
    if (below(3) == 0) {
        y[below(n)] = below(2) ? NAN : -NAN;
        if (method == GSPL_CUBIC || method == GSPL_QUINTIC) allowed = GSPL_INVALID_DATA;
    }
    if (below(30) == 0) (below(2) ? x : y)[below(n)] = CHOOSE(strays), allowed = GSPL_INVALID_DATA;
    if (ends == GSPL_PERIODIC) y[n - 1] = y[0];
    const int is_singular = method == GSPL_CUBIC && ends == GSPL_THIRD_DERIVATIVE && n == 2;
    status = gspl_columns(method, ends, (double)below(2), policy, CHOOSE(fills), 1, n, m, x, NULL, y, NULL,
                          at, NULL, out, NULL);
    REQUIRE(status == GSPL_OK || status == GSPL_OUT_OF_RANGE || status == allowed ||
                (is_singular && status == GSPL_SINGULAR),
            gspl_last_error());
}

int main(void) {
    signal(SIGFPE, report_trap);
    CHECK(feenableexcept(TRAPS) != -1);
    for (trial = 0; trial < TRIALS; trial++) drive();
    CHECK(fetestexcept(TRAPS) == 0);
    puts("ok");
    return 0;
}
