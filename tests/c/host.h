/* For the programs about threads: a batch large enough to use them, and a count of them. */
#ifndef HOST_H
#define HOST_H

#include "check.h"
#include <math.h>
#include <string.h>

enum { NKNOTS = 12, NPOINTS = 200003 };

static double knots[NKNOTS], table[NKNOTS * NKNOTS], xs[NPOINTS], ys[NPOINTS];
static const double *const coords[] = {xs, ys};

static inline void make_input(void) {
    for (int i = 0; i < NKNOTS; i++) knots[i] = (double)(i * i) / ((NKNOTS - 1) * (NKNOTS - 1));
    for (int i = 0; i < NKNOTS * NKNOTS; i++) table[i] = sin(i);
    for (int i = 0; i < NPOINTS; i++) {
        xs[i] = fmod(i * 0.7548776662, 1);
        ys[i] = fmod(i * 0.5698402910, 1);
    }
}

static inline void run_batch(double *out) {
    gspl_spline *spline;
    memset(out, 0, NPOINTS * sizeof *out);
    OK(gspl_create_2d(NKNOTS, knots, NKNOTS, knots, table, &spline));
    OK(gspl_eval_batch(spline, NULL, NPOINTS, coords, NULL, out, NULL));
    gspl_free(spline);
}

static inline int count_threads(void) {
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    int count = 0;
    CHECK(status);
    while (fgets(line, sizeof line, status) && sscanf(line, "Threads: %d", &count) != 1) continue;
    fclose(status);
    return count;
}

#endif
