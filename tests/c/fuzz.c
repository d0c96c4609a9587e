/* fuzz calls|loader SEED ROUNDS: random calls with arbitrary numbers, or saved data with arbitrary words under valid
 * checksums. Nothing may crash, hang or be GSPL_INTERNAL, and whatever is saved must load to the same bits. */
#define _POSIX_C_SOURCE 200809L
#include "check.h"
#include <math.h>
#include <string.h>
#include <unistd.h>

enum { RANK = 3, KNOTS = 7, ROOM = 1 << 16, WORDS = 1 << 17, BATCH = 300 };
/* The word of a saved header that holds it, in bytes. */
enum { DESCRIPTION_SIZE = 4 };

static uint64_t state, saved[WORDS];
static long round_number;
static size_t wildness;
static double in[ROOM], out[3][ROOM];
static float singles[2][ROOM];

static gspl_status noted(gspl_status status, const char *call) {
    if (status == GSPL_INTERNAL) fprintf(stderr, "round %ld, %s: %s\n", round_number, call, gspl_last_error()), exit(1);
    return status;
}
#define TRY(call) (noted(call, #call) == GSPL_OK)
#define DO(call) (void)noted(call, #call)

static size_t below(size_t limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(state >> 33) % limit;
}

static double number(void) {
    static const double special[] = {0,       -0.0,     1,     -1,     1e300, -1e300,   1e-300,    5e-324,
                                     1.7e308, -1.7e308, 1e150, 1e-150, 3e38,  INFINITY, -INFINITY, NAN};
    return below(1000) < wildness ? special[below(sizeof special / sizeof *special)] : 0.125 * (double)(1 + below(40));
}

static int32_t code(size_t limit) { return below(40) ? (int32_t)below(limit) : (int32_t)below(2000) - 1000; }
static size_t index_below(size_t limit) { return below(40) ? below(limit) : (size_t)-1 >> below(64); }

static void refill(size_t count) {
    for (size_t i = 0; i < count; i++) singles[0][i] = (float)(in[i] = number());
}

/* Some tables have holes, infinities or zeros among numbers that are otherwise tame. */
static void refill_table(void) {
    static const double marks[] = {NAN, NAN, NAN, INFINITY, -INFINITY, 0};
    const size_t odds = below(3) ? 0 : 1 + below(12), kinds = below(2) ? 1 : sizeof marks / sizeof *marks;
    refill(700);
    for (size_t i = 0; odds && i < 700; i++)
        if (below(odds) == 0) singles[0][i] = (float)(in[i] = marks[below(kinds)]);
}

/* Long ones reach the batch kernels. */
static size_t batch_size(void) { return below(4) ? below(20) : 32 + below(BATCH - 32); }

/* The kernels take only whole vectors of points that are inside, so some batches are moved there. */
static void refill_points(const gspl_spline *s, size_t rank) {
    refill(RANK * BATCH);
    for (size_t k = 0; k < rank && below(4); k++) {
        double low, high;
        OK(gspl_get_range(s, k, &low, &high));
        for (size_t i = k * BATCH; i < (k + 1) * BATCH; i++)
            if (below(100)) singles[0][i] = (float)(in[i] = low + (high - low) * (double)below(17) / 16);
    }
}

static gspl_spline *make_spline(void) {
    const size_t rank = 1 + below(RANK);
    double knots[RANK][KNOTS];
    const double *axes[] = {knots[0], knots[1], knots[2]};
    const int has_jumps = below(3) == 0;
    const int32_t jumps[] = {code(8), code(8), code(8)};
    size_t sizes[RANK];
    gspl_spline *s = NULL;
    for (size_t k = 0; k < rank; k++) {
        const double unit = below(4) ? number() : -number();
        sizes[k] = 1 + below(KNOTS);
        for (size_t i = 0; i < sizes[k]; i++) {
            const int repeats = has_jumps && below(i > 1 && knots[k][i - 1] == knots[k][i - 2] ? 40 : 4) == 0;
            knots[k][i] = (i ? knots[k][i - 1] : 0) + (repeats ? 0 : unit * (below(3) ? 1 : number()));
        }
    }
    if (has_jumps) DO(gspl_create_with_jumps(rank, sizes, axes, below(2) ? jumps : NULL, 1 + below(2), &s));
    else DO(gspl_create(rank, sizes, axes, 1 + below(2), &s));
    return s;
}

/* Most have the right number beyond each end, and about the right number between. */
static void set_own_knots(gspl_spline *s, size_t axis) {
    const size_t degree = below(GSPL_MAX_DEGREE + 1);
    size_t sizes[GSPL_MAX_AXES], count = 0;
    double knots[2 * (GSPL_MAX_DEGREE + 1) + KNOTS + 2], low, high;
    if (!TRY(gspl_get_range(s, axis, &low, &high))) return;
    OK(gspl_get_sizes(s, sizes));
    const size_t basis = (sizes[axis] < KNOTS ? sizes[axis] : KNOTS) + (below(2) ? 0 : below(3));
    const size_t inner = basis > degree ? basis - degree - 1 : 0;
    for (size_t i = 0; i <= degree; i++) knots[count++] = low;
    for (size_t i = 1; i <= inner; i++, count++)
        knots[count] = below(8) ? low + (high - low) * (double)i / (double)(inner + 1) : knots[count - 1];
    for (size_t i = 0; i <= degree; i++) knots[count++] = high;
    if (below(4) == 0) knots[0] -= number(), knots[count - 1] += number();
    if (below(10) == 0) knots[below(count)] = number();
    DO(gspl_set_bspline_knots(s, axis, below(20) ? degree : index_below(9), below(20) ? count : below(count), knots));
}

static void change(gspl_spline *s, size_t rank) {
    const size_t axis = index_below(rank);
    const int32_t sides[] = {code(3), code(3), code(3)};
    const double *tables[] = {in, in + 1, in + 2, NULL, in + 4, in + 5, NULL, in + 7};
    refill_table();
    switch (below(21)) {
    case 0:
    case 1:
    case 2: DO(gspl_set_method(s, axis, code(GSPL_SEPTIC + 1))); break;
    case 3: DO(gspl_set_boundary(s, axis, code(4), code(9), number())); break;
    case 4: DO(gspl_set_boundary_linear(s, axis, code(4), in, number(), number())); break;
    case 5: DO(gspl_set_boundary_values(s, sides, in, NULL)); break;
    case 6: DO(gspl_set_period(s, axis, 20 * number())); break;
    case 7:
    case 8: DO(gspl_set_extrapolation(s, axis, code(4), code(5), number())); break;
    case 9: DO(gspl_set_axis_scale(s, axis, code(2))); break;
    case 10: DO(gspl_set_value_scale(s, code(2))); break;
    case 11: DO(gspl_set_precision(s, code(2))); break;
    case 12: DO(gspl_fit_hermite(s, tables, NULL)); break;
    case 13: DO(gspl_fit_f32(s, singles[0], NULL)); break;
    case 14: DO(gspl_set_degree(s, axis, index_below(GSPL_MAX_DEGREE + 2))); break;
    case 15:
    case 16: set_own_knots(s, axis); break;
    case 17: DO(gspl_set_holes(s, code(3))); break;
    case 18: DO(gspl_set_tolerance(s, axis, code(4), number())); break;
    case 19: DO(gspl_set_boundary_derivatives(s, axis, code(4), number(), number())); break;
    default: DO(gspl_fit(s, in, NULL));
    }
}

static void read_settings(const gspl_spline *s, size_t rank) {
    const size_t axis = index_below(rank);
    const int32_t side = code(4), sides[] = {code(3), code(3), code(3)};
    int32_t answer;
    size_t count;
    DO(gspl_get_method(s, axis, &answer));
    DO(gspl_get_axis_scale(s, axis, &answer));
    OK(gspl_get_value_scale(s, &answer));
    OK(gspl_get_holes(s, &answer));
    DO(gspl_get_jumps(s, axis, &count));
    DO(gspl_get_boundary(s, axis, side, &answer, out[0]));
    DO(gspl_get_boundary_values(s, sides, below(4) ? out[0] : NULL, NULL, &answer));
    DO(gspl_get_extrapolation(s, axis, side, &answer, out[0]));
    DO(gspl_get_tolerance(s, axis, side, out[0]));
    DO(gspl_get_own_bspline_knots(s, axis, below(30), out[0], &count));
}

/* A derivative or an antiderivative, or NULL. */
static gspl_spline *derive(const gspl_spline *s, size_t rank) {
    const int32_t orders[] = {code(below(2) ? 3 : 9), code(3), code(2)};
    gspl_spline *derived;
    if (below(2)) DO(gspl_differentiate(s, below(20) ? orders : NULL, &derived));
    else DO(gspl_antiderivative(s, index_below(rank), &derived));
    return derived;
}

static void question(const gspl_spline *s, size_t rank, int depth) {
    const double *columns[] = {in, in + BATCH, in + 2 * BATCH};
    const float *single_columns[] = {singles[0], singles[0] + BATCH, singles[0] + 2 * BATCH};
    const int32_t orders[] = {code(7), code(3), code(2)};
    const size_t sizes[] = {below(5), below(5), below(5)}, cell[] = {index_below(3), below(2), below(2)};
    size_t count, bspline_sizes[] = {1, 1, 1};
    gspl_spline *made[3] = {NULL, NULL, NULL};
    read_settings(s, rank);
    refill_points(s, rank);
    DO(gspl_eval(s, in, out[0]));
    DO(gspl_eval_derivative(s, orders, in, out[0]));
    DO(gspl_eval_vgh(s, in, out[0], out[1], out[2]));
    DO(gspl_eval_batch(s, below(2) ? orders : NULL, batch_size(), columns, NULL, out[0], NULL));
    DO(gspl_eval_batch_f32(s, NULL, batch_size(), single_columns, NULL, singles[1], NULL));
    DO(gspl_eval_vgh_batch(s, batch_size(), columns, NULL, out[0], out[1], out[2]));
    DO(gspl_eval_grid(s, below(2) ? orders : NULL, sizes, columns, out[0], NULL));
    DO(gspl_eval_grid_f32(s, NULL, sizes, single_columns, singles[1], NULL));
    DO(gspl_node_derivatives(s, orders, out[0], NULL));
    DO(gspl_cell_polynomial(s, cell, out[0]));
    DO(gspl_get_bspline_sizes(s, bspline_sizes));
    if (2 * bspline_sizes[0] * bspline_sizes[1] * bspline_sizes[2] <= ROOM)
        DO(gspl_get_bspline_coefficients(s, out[0], NULL));
    DO(gspl_integrate(s, in, in + 3, out[0]));
    DO(gspl_solve(s, index_below(rank), 0, in, number(), 9, out[0], &count));
    DO(gspl_solve_batch(s, index_below(rank), 0, 3, columns, NULL, out[0]));
    DO(gspl_fix_axis(s, index_below(rank), number(), &made[0]));
    DO(gspl_integrate_axis(s, index_below(rank), number(), number(), &made[1]));
    made[2] = derive(s, rank);
    for (int i = 0; i < 3; i++) {
        const size_t new_rank = i < 2 ? rank - 1 : rank;
        if (made[i] && depth == 0) change(made[i], new_rank), question(made[i], new_rank, 1);
        if (made[i]) {
            OK(gspl_save_buffer(made[i], sizeof out, out));
            gspl_free(made[i]);
            OK(gspl_load_buffer(sizeof out, out, &made[i]));
        }
        gspl_free(made[i]);
    }
}

static uint64_t crc32(const uint64_t *words, size_t size) {
    static uint32_t remainders[256];
    uint32_t sum = 0xffffffff;
    for (uint32_t byte = 1; !remainders[255]; byte++) {
        uint32_t r = byte;
        for (int bit = 0; bit < 8; bit++) r = r >> 1 ^ (r & 1) * 0xedb88320;
        remainders[byte] = r;
    }
    for (size_t i = 0; i < size; i++) sum = sum >> 8 ^ remainders[(sum ^ ((const unsigned char *)words)[i]) & 255];
    return ~sum;
}

/* Most of the damage is to the description, whose last words hold the mask of the holes. */
static void damage(size_t size) {
    const size_t described = 8 + (size_t)saved[DESCRIPTION_SIZE] / 8;
    for (size_t i = below(3); i < 3; i++) {
        const size_t reach = below(3) == 0 ? size / 8 : below(2) && described > 150 ? 150 : described;
        uint64_t *word = &saved[below(8) ? below(reach) : described - 1 - below(10)];
        const double value = number();
        switch (below(4)) {
        case 0: *word = index_below(8); break;
        case 1: *word ^= (uint64_t)1 << below(64); break;
        case 2: *word += below(3) - 1; break;
        default: memcpy(word, &value, 8);
        }
    }
    saved[6] = crc32(saved + 8, size - 64);
    saved[7] = crc32(saved, 56);
}

static void drive_spline(int is_loader) {
    static const int32_t local[] = {GSPL_LINEAR, GSPL_NEAREST, GSPL_PREVIOUS, GSPL_NEXT,
                                    GSPL_PCHIP,  GSPL_AKIMA,   GSPL_STEFFEN,  GSPL_AKIMA_1970};
    const double *columns[] = {in, in + BATCH, in + 2 * BATCH};
    const size_t count = batch_size(), bytes = 2 * count * sizeof(double);
    gspl_spline *s = make_spline(), *copy = NULL;
    size_t rank, size, fields;
    if (!s) return;
    OK(gspl_get_ndim(s, &rank));
    for (size_t k = 0; k < rank && below(3); k++) OK(gspl_set_extrapolation(s, k, GSPL_BOTH, 1 + (int32_t)below(4), 2));
    if (below(3) == 0) OK(gspl_set_holes(s, below(2) ? GSPL_HOLES_MASK : GSPL_HOLES_FILL));
    if (below(4) == 0) /* Only these take infinities. */
        for (size_t k = 0; k < rank; k++) DO(gspl_set_method(s, k, local[below(sizeof local / sizeof *local)]));
    for (size_t i = below(6); i > 0; i--) change(s, rank);
    refill_table();
    DO(gspl_fit(s, in, NULL));
    for (size_t i = below(4); i > 0; i--) change(s, rank);
    while (below(5) == 0 && (copy = derive(s, rank))) gspl_free(s), s = copy;
    if (!is_loader) question(s, rank, 0);
    OK(gspl_get_saved_size(s, &size));
    OK(gspl_save_buffer(s, sizeof saved, saved));
    OK(gspl_view_buffer(size, saved, &copy));
    memset(out[0], 0, bytes), memset(out[1], 0, bytes);
    CHECK(gspl_eval_batch(s, NULL, count, columns, NULL, out[0], NULL) ==
          gspl_eval_batch(copy, NULL, count, columns, NULL, out[1], NULL));
    CHECK(memcmp(out[0], out[1], bytes) == 0);
    gspl_free(copy), gspl_free(s);
    if (!is_loader) return;
    wildness = 500;
    damage(size);
    wildness = 20;
    if (!TRY(gspl_load_buffer(size, saved, &s))) return;
    OK(gspl_get_ndim(s, &rank));
    OK(gspl_get_nfields(s, &fields));
    if (rank <= RANK && fields <= 2) question(s, rank, 1), change(s, rank), question(s, rank, 1);
    gspl_free(s);
}

static void drive_curve(int is_loader) {
    const size_t n = below(8), degree = index_below(4);
    gspl_curve *curve = NULL;
    size_t size;
    refill(60);
    switch (below(6)) {
    case 0: DO(gspl_curve_polynomial(n, in, in + 20, &curve)); break;
    case 1: DO(gspl_curve_newton(n, in, in + 20, &curve)); break;
    case 2: DO(gspl_curve_barycentric(n, in, in + 20, in + 40, &curve)); break;
    case 3: DO(gspl_curve_floater_hormann(n, in, in + 20, degree, &curve)); break;
    case 4: DO(gspl_curve_rational(n, in, in + 20, degree, &curve)); break;
    default: DO(gspl_curve_pade(in, n, degree > 20 ? (size_t)-1 : degree, &curve));
    }
    if (!curve) return;
    OK(gspl_curve_get_saved_size(curve, &size));
    OK(gspl_curve_save_buffer(curve, sizeof saved, saved));
    gspl_curve_free(curve);
    if (is_loader) wildness = 500, damage(size), wildness = 20;
    if (!TRY(gspl_curve_load_buffer(size, saved, &curve))) REQUIRE(is_loader, gspl_last_error());
    DO(gspl_curve_eval(curve, code(4), batch_size(), in + 30, out[0]));
    DO(gspl_curve_add_node(curve, number(), number()));
    DO(gspl_curve_basis(curve, number(), out[0]));
    DO(gspl_curve_get_coefficients(curve, out[0], out[1]));
    DO(gspl_curve_lebesgue_constant(curve, number(), number(), out[0]));
    DO(gspl_curve_error_bound(curve, number(), number(), number(), out[0]));
    DO(gspl_curve_poles(curve, -number(), number(), 9, out[0], &size));
    gspl_curve_free(curve);
}

int main(int argc, char **argv) {
    static const size_t levels[] = {0, 0, 2, 20, 200};
    CHECK(argc == 4);
    const int is_loader = !strcmp(argv[1], "loader");
    for (round_number = atol(argv[2]); round_number < atol(argv[2]) + atol(argv[3]); round_number++) {
        alarm(60);
        state = (uint64_t)round_number * 0x9e3779b97f4a7c15u;
        wildness = levels[below(5)];
        (below(4) ? drive_spline : drive_curve)(is_loader);
    }
    puts("ok");
    return 0;
}
