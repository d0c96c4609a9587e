/* Every kind of call that uses threads, with every method. The digest of the results is the same on any thread count.
 */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include "host.h"

enum { SIDE = 400, COUNT = 30011 };

static inline uint64_t digest(uint64_t hash, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const unsigned char *)bytes)[i]) * 1099511628211u;
    return hash;
}

/* After make_input. */
static inline uint64_t run_everything(void) {
    const size_t sizes[] = {SIDE, SIDE}, grid[] = {150, 200};
    double *x = malloc(SIDE * sizeof *x), *values = malloc(SIDE * SIDE * sizeof *values),
           *out = calloc(7 * COUNT, sizeof *out);
    const double *axes[] = {x, x};
    const ptrdiff_t shared[] = {0, 1};
    uint64_t hash = 0;
    gspl_spline *s;
    gspl_curve *curve;
    CHECK(x && values && out);
    for (int i = 0; i < SIDE; i++) x[i] = (i + 1.0) / SIDE;
    for (int i = 0; i < SIDE * SIDE; i++) values[i] = x[i / SIDE] + 0.01 * x[i % SIDE];
    for (int32_t method = GSPL_CUBIC; method <= GSPL_AKIMA; method++) {
        OK(gspl_create(2, sizes, axes, 1, &s));
        OK(gspl_set_method(s, 1, method));
        OK(gspl_set_precision(s, method % 2 ? GSPL_SINGLE : GSPL_DOUBLE));
        OK(gspl_set_value_scale(s, method == GSPL_PCHIP ? GSPL_SCALE_LOG : GSPL_SCALE_PLAIN));
        for (size_t k = 0; k < 2; k++) OK(gspl_set_extrapolation(s, k, GSPL_BOTH, GSPL_OUTSIDE_CLAMP, 0));
        OK(gspl_fit(s, values, NULL));
        OK(gspl_eval_batch(s, NULL, COUNT, coords, NULL, out, NULL));
        hash = digest(hash, out, COUNT * sizeof *out);
        OK(gspl_eval_vgh_batch(s, COUNT / 4, coords, NULL, out, out + COUNT, out + 3 * COUNT));
        hash = digest(hash, out + COUNT, COUNT / 2 * sizeof *out);
        OK(gspl_eval_grid(s, NULL, grid, coords, out, NULL));
        hash = digest(hash, out, grid[0] * grid[1] * sizeof *out);
        if (method == GSPL_CUBIC) {
            const double *lines[] = {values + 20 * SIDE, ys};
            OK(gspl_solve_batch(s, 0, 0, COUNT / 4, lines, NULL, out));
            hash = digest(hash, out, COUNT / 4 * sizeof *out);
        }
        gspl_free(s);
        OK(gspl_columns(method, GSPL_NOT_A_KNOT, 0, GSPL_OUTSIDE_CLAMP, 0, method == GSPL_QUINTIC ? 4 : SIDE, SIDE,
                        COUNT / SIDE, x, shared, values, NULL, xs, NULL, out, NULL));
        hash = digest(hash, out, COUNT * sizeof *out);
    }
    OK(gspl_curve_berrut(100, x, values, &curve));
    OK(gspl_curve_eval(curve, 0, COUNT, xs, out));
    hash = digest(hash, out, COUNT * sizeof *out);
    gspl_curve_free(curve);
    free(x), free(values), free(out);
    return hash;
}

#endif
