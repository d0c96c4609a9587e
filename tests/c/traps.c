/* Drives random valid splines with the exceptions trapped that Fortran codes trap. With an argument, some coordinates
 * and data are NaN, and some tables hold infinities, or 0 among logarithmic values. This program itself does no
 * arithmetic on anything but finite numbers. */
#define _GNU_SOURCE
#include "check.h"
#include "draws.h"
#include <fenv.h>
#include <math.h>
#include <signal.h>
#include <unistd.h>

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };
enum { MAX_RANK = 5, MAX_KNOTS = 140000, MAX_VALUES = 1000000, MAX_POINTS = 100003, SMALL_TRIALS = 3000 };
enum { FREE_TRIALS = 900 };

typedef struct {
    size_t size;
    double knots[MAX_KNOTS], low, high, cell;
    int32_t kinds[2], policies[2];
} Axis;

static Axis axes[MAX_RANK];
static size_t rank, fields;
static gspl_spline *spline;
static double table[MAX_VALUES], columns[MAX_RANK][MAX_POINTS], out[3][MAX_VALUES];
static int with_nan, with_logarithms, with_odd_values, trial;
static int32_t holes, value_scale;
static const char *volatile current_call;

static void report_trap(int number) {
    fprintf(stderr, "signal %d at %s in trial %d, rank %zu, %zu fields: %s\n", number, gspl_simd_level(), trial, rank,
            fields, current_call);
    _exit(EXIT_FAILURE);
}

/* Leaves signalling NaNs on the stack, as Fortran's checks do, so that arithmetic on an unwritten place traps. */
__attribute__((noinline)) static void litter_stack(void) {
    volatile uint64_t litter[3000];
    for (size_t i = 0; i < sizeof litter / sizeof *litter; i++) litter[i] = 0x7ff400007fa00000u;
}

#define CALL(call) (current_call = #call, litter_stack(), (call))
#define EVALUATE(call, may_refuse) \
    REQUIRE((status = CALL(call)) == GSPL_OK || (status == GSPL_OUT_OF_RANGE && (may_refuse)), gspl_last_error())

/* Even, uneven, geometric or clustered; from zero or not; up or down. The last two spacings make a spline overshoot so
 * far that its exponential may truly overflow. */
static void make_axis(Axis *axis, size_t size) {
    static const double units[] = {1, 1, 0.1, 1e-9, 1e9}, origins[] = {0, 0, -1, 1000};
    const size_t spacing = below(size < 20 && !with_logarithms ? 4 : 2), is_descending = below(3) == 0;
    const double unit = CHOOSE(units);
    double knot = axis->low = unit * CHOOSE(origins), step = axis->cell = unit;
    for (size_t i = 0; i < size; i++) {
        axis->high = axis->knots[is_descending ? size - 1 - i : i] = knot;
        if (spacing == 1) step = unit * (0.3 + fraction());
        if (spacing == 2) step *= 3;
        if (spacing == 3) step = below(2) ? unit : 1e-4 * unit;
        knot += step;
    }
    axis->size = size;
    axis->kinds[0] = axis->kinds[1] = below(5) == 0 ? GSPL_PERIODIC : GSPL_NOT_A_KNOT;
}

/* Gives some knots twice, at the ends too. */
static void add_jumps(Axis *axis) {
    const size_t last = axis->size - 1, odds = last < 20 ? 4 : last / 4;
    if (last < 2) return;
    for (size_t i = 1; i <= last; i++)
        if (below(odds) == 0) axis->knots[i] = axis->knots[i - 1], i++;
    axis->low = fmin(axis->knots[0], axis->knots[last]);
    axis->high = fmax(axis->knots[0], axis->knots[last]);
}

/* Fills the table of the face that `sides` names, closing every period. */
static void make_table(const int32_t *sides) {
    static const double scales[] = {1, 1, 0, 1e-30, 1e30};
    const double scale = CHOOSE(scales);
    size_t count = fields, stride = fields;
    for (size_t k = 0; k < rank; k++) count *= sides[k] ? 1 : axes[k].size;
    CHECK(count <= MAX_VALUES);
    for (size_t i = 0; i < count; i++) table[i] = scale * (fraction() - 0.5);
    for (size_t i = 0; value_scale == GSPL_SCALE_LOG && i < count; i++) table[i] = (scale + 1e-30) * (4 + fraction());
    for (size_t i = fields; holes != GSPL_HOLES_PROPAGATE && i < count; i++)
        if (below(count < 1000 ? 8 : 200) == 0) table[i] = NAN;
    const double odd_values[] = {NAN, INFINITY, value_scale == GSPL_SCALE_LOG ? 0 : -INFINITY};
    for (size_t i = fields, kinds = with_odd_values && below(3) ? 3 : 1; with_odd_values && i < count; i++)
        if (below(8) == 0) table[i] = odd_values[below(kinds)];
    for (size_t k = rank; k-- > 0;) {
        const size_t size = sides[k] ? 1 : axes[k].size;
        for (size_t i = 0; axes[k].kinds[0] == GSPL_PERIODIC && i < count; i++)
            if (i / stride % size == size - 1) table[i] = table[i - (size - 1) * stride];
        stride *= size;
    }
}

static gspl_status fit(void) {
    static const int32_t whole[MAX_RANK] = {GSPL_ALONG};
    make_table(whole);
    return CALL(gspl_fit(spline, table, NULL));
}

static int takes_data(int32_t kind) { return kind == GSPL_FIRST_DERIVATIVE || kind == GSPL_SECOND_DERIVATIVE; }

static void configure(void) {
    static const double fills[] = {0, -9, NAN, INFINITY};
    static const int32_t local[] = {GSPL_NEAREST, GSPL_PCHIP, GSPL_AKIMA, GSPL_LINEAR};
    const size_t methods = below(5);
    for (size_t k = 0; k < rank; k++) {
        Axis *axis = &axes[k];
        const int32_t usual = methods == 0 || (methods == 1 && below(2)) ? GSPL_LINEAR : GSPL_CUBIC;
        OK(CALL(gspl_set_method(spline, k, methods == 2 && rank <= 3 ? CHOOSE(local) : usual)));
        for (int end = 0; end < 2; end++) {
            int32_t sides[MAX_RANK] = {GSPL_ALONG};
            const int is_periodic = axis->kinds[end] == GSPL_PERIODIC;
            sides[k] = GSPL_LOW + end;
            if (!is_periodic) axis->kinds[end] = (int32_t)below(4);
            axis->policies[end] = (int32_t)below(5);
            OK(CALL(gspl_set_boundary(spline, k, is_periodic ? GSPL_BOTH : sides[k], axis->kinds[end], below(3))));
            OK(CALL(gspl_set_extrapolation(spline, k, sides[k], axis->policies[end], CHOOSE(fills))));
            if (takes_data(axis->kinds[end]) && below(2)) {
                make_table(sides);
                OK(CALL(gspl_set_boundary_values(spline, sides, table, NULL)));
            }
        }
    }
}

/* Any method, with tolerances, and with holes and logarithms if they are wanted. */
static void configure_freely(void) {
    static const double fills[] = {0, 0, -9, NAN};
    static const int32_t bounded[] = {GSPL_OUTSIDE_ERROR, GSPL_OUTSIDE_CLAMP, GSPL_OUTSIDE_FILL};
    static const int32_t local[] = {GSPL_LINEAR, GSPL_LINEAR, GSPL_NEAREST, GSPL_NEXT, GSPL_PCHIP, GSPL_AKIMA};
    holes = with_nan ? (int32_t)below(3) : GSPL_HOLES_PROPAGATE;
    value_scale = with_logarithms && below(3) ? GSPL_SCALE_LOG : GSPL_SCALE_PLAIN;
    OK(CALL(gspl_set_holes(spline, holes)));
    OK(CALL(gspl_set_value_scale(spline, value_scale)));
    for (size_t k = 0; k < rank; k++) {
        Axis *axis = &axes[k];
        const size_t degree = below(GSPL_MAX_DEGREE + 1);
        const int by_degree = !with_odd_values && below(2), is_periodic = axis->kinds[0] == GSPL_PERIODIC;
        if (by_degree) OK(CALL(gspl_set_degree(spline, k, degree)));
        else OK(CALL(gspl_set_method(spline, k, with_odd_values ? CHOOSE(local) : (int32_t)below(GSPL_SEPTIC + 1))));
        if (is_periodic) OK(CALL(gspl_set_boundary(spline, k, GSPL_BOTH, GSPL_PERIODIC, 0)));
        else if (with_logarithms && axis->low > 0) OK(CALL(gspl_set_axis_scale(spline, k, GSPL_SCALE_LOG)));
        for (int end = 0; end < 2; end++) {
            const int32_t side = GSPL_LOW + end;
            axis->policies[end] = with_logarithms ? CHOOSE(bounded) : (int32_t)below(5);
            OK(CALL(gspl_set_extrapolation(spline, k, side, axis->policies[end], CHOOSE(fills))));
            if (below(3) == 0) OK(CALL(gspl_set_tolerance(spline, k, side, axis->cell * fraction())));
            if (is_periodic || below(2)) continue;
            if (with_logarithms) OK(CALL(gspl_set_boundary(spline, k, side, GSPL_FIRST_DERIVATIVE, 0)));
            else if (by_degree && degree >= 4) OK(CALL(gspl_set_boundary_derivatives(spline, k, side, 1, below(3))));
            else OK(CALL(gspl_set_boundary(spline, k, side, (int32_t)below(4), below(3))));
        }
    }
}

/* Sets `*may_refuse` if the coordinate is one that its axis may refuse. */
static double coordinate(const Axis *axis, size_t odds_of_outside, int *may_refuse) {
    const size_t end = below(2);
    const int32_t policy = axis->policies[end];
    const int is_periodic = axis->kinds[0] == GSPL_PERIODIC;
    const int takes_any = !is_periodic && (policy == GSPL_OUTSIDE_CLAMP || policy == GSPL_OUTSIDE_FILL);
    const double edge = end ? axis->high : axis->low, outwards = end ? 1 : -1;
    if (odds_of_outside == 0 || below(odds_of_outside) > 0)
        return below(4) ? axis->low + (axis->high - axis->low) * fraction() : axis->knots[below(axis->size)];
    if (with_nan && below(2)) return *may_refuse = 1, below(2) ? NAN : -NAN;
    if (below(8) == 0) return nextafter(edge, outwards * 1e300);
    if (takes_any && below(3) == 0) return end ? INFINITY : -INFINITY;
    *may_refuse |= !is_periodic && policy == GSPL_OUTSIDE_ERROR;
    if ((takes_any || is_periodic || policy == GSPL_OUTSIDE_ERROR) && below(3) == 0) return outwards * 1.7e308;
    return edge + outwards * axis->cell * 30 * fraction();
}

static int needs_quadrature(void) {
    int is_needed = with_logarithms;
    for (size_t k = 0; k < rank; k++) {
        int32_t method;
        OK(gspl_get_method(spline, k, &method));
        is_needed |= method == GSPL_PCHIP || method == GSPL_AKIMA || method == GSPL_STEFFEN || method == GSPL_AKIMA_1970;
    }
    return is_needed;
}

/* Integrates between the first and the last point, and inverts the values of the points, some at another's place. Some
 * tables allow neither, and some targets are out of reach. */
static void integrate_and_invert(size_t count) {
    const size_t along = (size_t)trial % rank, points = count < 40 ? count : 40;
    const double *coords[MAX_RANK];
    double low[MAX_RANK], high[MAX_RANK];
    size_t roots;
    int is_moderate = 1;
    for (size_t k = 0; k < rank; k++) {
        /* Quadrature in several dimensions is slow, so it mostly gets a small box. */
        const int is_narrow = rank > 1 && needs_quadrature() && (k != along || axes[k].size > 20 || rank > 2);
        low[k] = columns[k][0];
        high[k] = is_narrow && isfinite(low[k]) ? low[k] + 1e-4 * axes[k].cell : columns[k][count - 1];
        is_moderate &= !isgreater(fabs(low[k]), 1e300) && !isgreater(fabs(high[k]), 1e300);
        coords[k] = k == along ? out[1] : columns[k];
    }
    if (is_moderate) CHECK(CALL(gspl_integrate(spline, low, high, out[1])) != GSPL_INTERNAL);
    for (size_t i = 0; i < points; i++) out[1][i] = out[0][(i + i % 2) % points * fields];
    CHECK(CALL(gspl_solve_batch(spline, along, 0, points, coords, NULL, out[2])) != GSPL_INTERNAL);
    CHECK(CALL(gspl_solve_batch(spline, along, 0, 1, coords, NULL, out[2])) != GSPL_INTERNAL);
    CHECK(CALL(gspl_solve(spline, along, 0, low, out[1][0], 9, out[2], &roots)) != GSPL_INTERNAL);
}

static void evaluate(size_t count, size_t odds_of_outside) {
    const double *coords[MAX_RANK];
    double point[MAX_RANK];
    int32_t orders[MAX_RANK];
    size_t sizes[MAX_RANK];
    int may_refuse = 0;
    gspl_status status;

    for (size_t k = 0; k < rank; k++) {
        for (size_t i = 0; i < count; i++) columns[k][i] = coordinate(&axes[k], odds_of_outside, &may_refuse);
        coords[k] = columns[k];
        orders[k] = (int32_t)below(k == 2 ? 2 : 5); /* Within the limit for PCHIP. */
        sizes[k] = 1 + below(count < 4 ? count : rank == 2 && count > 8 ? 8 : 4);
    }
    sizes[below(rank)] = count < 40 ? count : 40;
    for (size_t i = 0; i < count && i < 4; i++) {
        for (size_t k = 0; k < rank; k++) point[k] = columns[k][i];
        EVALUATE(gspl_eval(spline, point, out[0]), may_refuse);
        EVALUATE(gspl_eval_derivative(spline, orders, point, out[0]), may_refuse);
        EVALUATE(gspl_eval_vgh(spline, point, out[0], out[1], out[2]), may_refuse);
    }
    EVALUATE(gspl_eval_batch(spline, NULL, count, coords, NULL, out[0], NULL), may_refuse);
    integrate_and_invert(count);
    EVALUATE(gspl_eval_batch(spline, orders, count, coords, NULL, out[0], NULL), may_refuse);
    EVALUATE(gspl_eval_grid(spline, NULL, sizes, coords, out[0], NULL), may_refuse);
    EVALUATE(gspl_eval_grid(spline, orders, sizes, coords, out[0], NULL), may_refuse);
    if (count * fields * rank * rank <= MAX_VALUES)
        EVALUATE(gspl_eval_vgh_batch(spline, count, coords, NULL, out[0], out[1], out[2]), may_refuse);
}

static void drive(const size_t *sizes, size_t count) {
    const double *knots[MAX_RANK];
    gspl_spline *original;
    for (size_t k = 0; k < rank; k++) {
        make_axis(&axes[k], sizes[k]);
        knots[k] = axes[k].knots;
    }
    OK(CALL(gspl_create(rank, sizes, knots, fields, &spline)));
    configure();
    OK(fit());
    evaluate(count, 0);
    evaluate(count, 3);

    original = spline;
    OK(CALL(gspl_clone(original, &spline)));
    gspl_free(original);
    if (below(4) == 0 || count > 1000) configure();
    OK(fit());
    evaluate(count, 40);
    gspl_free(spline);
    trial++;
}

/* Replaces the spline with a derivative or an antiderivative, if it has one, and reads that one's policies. */
static int derive(void) {
    int32_t orders[MAX_RANK];
    double numbers[5];
    gspl_spline *derived;
    for (size_t k = 0; k < rank; k++) orders[k] = (int32_t)below(3);
    const gspl_status status = below(2) ? CALL(gspl_differentiate(spline, orders, &derived))
                                        : CALL(gspl_antiderivative(spline, below(rank), &derived));
    if (status == GSPL_INVALID_ARGUMENT) return 0;
    OK(status);
    gspl_free(spline);
    spline = derived;
    for (size_t k = 0; k < rank; k++)
        for (int end = 0; end < 2; end++) {
            OK(gspl_get_boundary(spline, k, GSPL_LOW + end, &axes[k].kinds[end], numbers));
            OK(gspl_get_extrapolation(spline, k, GSPL_LOW + end, &axes[k].policies[end], numbers));
        }
    return 1;
}

/* Asks for the other forms and for slices, which many splines do not have, saves and loads, and has the values refitted. */
static void transform(void) {
    const size_t along = below(rank), cell[MAX_RANK] = {0};
    const double low = axes[along].low, high = axes[along].high;
    gspl_spline *other;
    size_t len;
    CHECK(CALL(gspl_cell_polynomial(spline, cell, out[0])) != GSPL_INTERNAL);
    CHECK(CALL(gspl_node_derivatives(spline, NULL, out[0], NULL)) != GSPL_INTERNAL);
    if (CALL(gspl_fix_axis(spline, along, 0.5 * (low + high), &other)) == GSPL_OK) gspl_free(other);
    if (CALL(gspl_integrate_axis(spline, along, low, high, &other)) == GSPL_OK) gspl_free(other);
    OK(CALL(gspl_get_saved_size(spline, &len)));
    OK(CALL(gspl_save_buffer(spline, sizeof out, out)));
    OK(CALL(gspl_load_buffer(len, out, &other)));
    CHECK(CALL(gspl_set_method(other, along, GSPL_LINEAR)) != GSPL_INTERNAL);
    CHECK(CALL(gspl_set_boundary(other, along, GSPL_BOTH, GSPL_PERIODIC, 0)) != GSPL_INTERNAL);
    CHECK(CALL(gspl_set_value_scale(other, GSPL_SCALE_LOG - value_scale)) != GSPL_INTERNAL);
    gspl_free(other);
}

/* As `drive`, with any method and perhaps jumps, and then on derived splines. */
static void drive_freely(const size_t *sizes, size_t count) {
    const double *knots[MAX_RANK];
    with_logarithms = below(4) == 0, with_odd_values = with_nan && below(4) == 0;
    for (size_t k = 0; k < rank; k++) {
        make_axis(&axes[k], sizes[k]);
        if (below(3) == 0) add_jumps(&axes[k]);
        knots[k] = axes[k].knots;
    }
    OK(CALL(gspl_create_with_jumps(rank, sizes, knots, NULL, fields, &spline)));
    configure_freely();
    const gspl_status status = fit();
    if (status != GSPL_SINGULAR) { /* A high degree on very uneven knots may be singular to within rounding. */
        OK(status);
        evaluate(count, 0);
        evaluate(count, 3);
        transform();
        for (int i = 0; i < 2 && derive(); i++) evaluate(count, 10);
    }
    gspl_free(spline);
    trial++;
}

/* Bad data must come back as a status, too. */
static void give_nan_data(void) {
    const double good[] = {0, 1}, bad[] = {0, NAN};
    const int32_t low = GSPL_LOW;
    CHECK(CALL(gspl_create_1d(2, bad, good, &spline)) == GSPL_INVALID_DATA);
    OK(gspl_create_1d(2, good, good, &spline));
    CHECK(CALL(gspl_fit(spline, bad, NULL)) == GSPL_INVALID_DATA);
    CHECK(CALL(gspl_set_boundary(spline, 0, low, GSPL_FIRST_DERIVATIVE, NAN)) == GSPL_INVALID_DATA);
    OK(gspl_set_boundary(spline, 0, low, GSPL_FIRST_DERIVATIVE, 0));
    CHECK(CALL(gspl_set_boundary_values(spline, &low, &bad[1], NULL)) == GSPL_INVALID_DATA);
    gspl_free(spline);
}

int main(int argc, char **argv) {
    static const size_t counts[] = {1, 2, 3, 5, 7, 9, 13, 31, 33, 67}, field_counts[] = {1, 1, 1, 1, 2, 3, 5, 9, 32};
    /* Rank, fields, points and sizes: tables that are not kept, and calls that prefetch, sort and use threads. */
    static const size_t large[][3 + MAX_RANK] = {
        {1, 9, 50001, 1000},    {1, 1, 1001, MAX_KNOTS},   {2, 1, MAX_POINTS, 900, 901}, {2, 1, 1001, 500, 450},
        {2, 33, 3001, 30, 28},  {3, 2, 20001, 60, 1, 100}, {4, 1, 20001, 10, 11, 10, 9},
    };
    static const size_t large_free[][3 + MAX_RANK] = {
        {1, 1, 50001, 20000}, {1, 9, 20001, 1000}, {2, 1, 20001, 300, 200}, {3, 2, 5001, 30, 20, 25},
    };
    size_t sizes[MAX_RANK];

    (void)argv;
    with_nan = argc > 1;
    signal(SIGFPE, report_trap);
    OK(gspl_set_num_threads(3));
    CHECK(feenableexcept(TRAPS) != -1);
    if (with_nan) give_nan_data();
    for (int i = 0; i < SMALL_TRIALS; i++) {
        rank = 1 + (size_t)i % MAX_RANK;
        fields = rank < 4 ? CHOOSE(field_counts) : 1 + below(2);
        for (size_t k = 0; k < rank; k++) sizes[k] = 1 + below(below(2) ? 3 : 18 / rank + 1);
        drive(sizes, CHOOSE(counts));
    }
    for (size_t i = 0; i < sizeof large / sizeof *large; i++) {
        rank = large[i][0];
        fields = large[i][1];
        drive(&large[i][3], large[i][2]);
    }
    for (int i = 0; i < FREE_TRIALS; i++) {
        rank = 1 + (size_t)i % 3;
        fields = rank == 1 || (rank == 2 && below(4) == 0) ? CHOOSE(field_counts) : 1 + below(2);
        for (size_t k = 0; k < rank; k++) sizes[k] = 1 + below(below(4) ? 18 / rank + 1 : 3);
        drive_freely(sizes, CHOOSE(counts));
    }
    for (size_t i = 0; i < sizeof large_free / sizeof *large_free; i++) {
        rank = large_free[i][0];
        fields = large_free[i][1];
        drive_freely(&large_free[i][3], large_free[i][2]);
    }
    CHECK(fetestexcept(TRAPS) == 0 && fegetexcept() == TRAPS);
    puts("ok");
    return 0;
}
