// Loops that call a library once a point, for the peers and for gridspline, and the machine's own limits.
// The benchmark loads this with ctypes. Each make_ function returns a Loop for run_loop.
#include "even_cubic.hpp"

#include <boost/math/interpolators/cardinal_cubic_b_spline.hpp>
#include <cstring>
#include <functional>
#include <gridspline.hpp>
#include <gsl/gsl_spline.h>
#include <gsl/gsl_spline2d.h>
#include <libalglib/interpolation.h>
#include <memory>

using Loop = std::function<void(std::size_t, const double *, double *)>;

// `at` gives the value at a point of `ndim` coordinates.
template <class At> static Loop *loop(std::size_t ndim, At at) {
    return new Loop([=](std::size_t count, const double *points, double *out) {
        for (std::size_t i = 0; i < count; i++) at(points + i * ndim, out + i);
    });
}

template <class At> static Loop *loop(std::size_t ndim, std::size_t fields, At at) {
    return new Loop([=](std::size_t count, const double *points, double *out) {
        for (std::size_t i = 0; i < count; i++) at(points + i * ndim, out + i * fields);
    });
}

// All axes have the same knots. gridspline's table is values[x][y], and the peers' is values[y][x].
static std::vector<double> transposed(std::size_t n, const double *values) {
    std::vector<double> result(n * n);
    for (std::size_t i = 0; i < n * n; i++) result[i] = values[i % n * n + i / n];
    return result;
}

static std::shared_ptr<gridspline::Spline> natural(std::size_t ndim, std::size_t n, const double *x,
                                                   const double *values) {
    using namespace gridspline;
    auto spline = std::make_shared<Spline>(Spline::unfitted(std::vector<Doubles>(ndim, Doubles(x, n))));
    std::size_t count = 1;
    for (std::size_t k = 0; k < ndim; k++) spline->set_boundary(k, Side::Both, Boundary::Natural), count *= n;
    spline->fit(Doubles(values, count));
    return spline;
}

extern "C" {

void run_loop(const Loop *run, std::size_t count, const double *points, double *out) { (*run)(count, points, out); }

Loop *make_c(std::size_t ndim, std::size_t n, const double *x, const double *values) {
    auto spline = natural(ndim, n, x, values);
    return loop(ndim, [spline, handle = spline->handle()](auto point, auto out) { gspl_eval(handle, point, out); });
}

// The caller keeps the spline.
Loop *make_on_handle(const gspl_spline *handle, std::size_t ndim, std::size_t fields) {
    return loop(ndim, fields, [handle](auto point, auto out) { gspl_eval(handle, point, out); });
}

// The same spline, which has `n` even knots on [0, 1] along each axis, and one field unless it has three axes.
Loop *make_even_cubic(const gspl_spline *handle, std::size_t ndim, std::size_t fields, std::size_t n) {
    auto s = std::make_shared<EvenCubic>(EvenCubic{0, double(n - 1), n + 2, fields, {}});
    std::size_t count = fields;
    for (std::size_t k = 0; k < ndim; k++) count *= s->side;
    s->coefficients.resize(count);
    gspl_get_bspline_coefficients(handle, s->coefficients.data(), nullptr);
    const auto routine = ndim == 1 ? even_cubic_1d : ndim == 2 ? even_cubic_2d : even_cubic_3d_fields;
    return loop(ndim, fields, [s, routine](auto point, auto out) { routine(*s, point, out); });
}

Loop *make_vgh(std::size_t ndim, std::size_t n, const double *x, const double *values) {
    return loop(ndim, [spline = natural(ndim, n, x, values)](auto point, auto out) {
        double gradient[3], hessian[9];
        gspl_eval_vgh(spline->handle(), point, out, gradient, hessian);
    });
}

Loop *make_cpp(std::size_t ndim, std::size_t n, const double *x, const double *values) {
    auto s = natural(ndim, n, x, values);
    if (ndim == 1) return loop(1, [s](auto point, auto out) { *out = (*s)(point[0]); });
    return loop(2, [s](auto point, auto out) { *out = (*s)(point[0], point[1]); });
}

void *fortran_spline(int ndim, int n, const double *x, const double *values);
void fortran_loop(void *spline, int count, const double *points, double *out);

Loop *make_fortran(std::size_t ndim, std::size_t n, const double *x, const double *values) {
    void *spline = fortran_spline(int(ndim), int(n), x, values);
    return new Loop(
        [=](std::size_t count, const double *points, double *out) { fortran_loop(spline, int(count), points, out); });
}

Loop *make_gsl(std::size_t ndim, std::size_t n, const double *x, const double *values) {
    gsl_interp_accel *first = gsl_interp_accel_alloc(), *second = gsl_interp_accel_alloc();
    if (ndim == 1) {
        gsl_spline *s = gsl_spline_alloc(gsl_interp_cspline, n);
        gsl_spline_init(s, x, values, n);
        return loop(1, [=](auto point, auto out) { *out = gsl_spline_eval(s, point[0], first); });
    }
    gsl_spline2d *s = gsl_spline2d_alloc(gsl_interp2d_bicubic, n, n);
    gsl_spline2d_init(s, x, x, transposed(n, values).data(), n, n);
    return loop(2, [=](auto point, auto out) { *out = gsl_spline2d_eval(s, point[0], point[1], first, second); });
}

// Natural in one dimension. In two, its ends are parabolic.
Loop *make_alglib(std::size_t ndim, std::size_t n, const double *x, const double *values) {
    const auto size = alglib::ae_int_t(n);
    alglib::real_1d_array knots, table;
    knots.setcontent(size, x);
    if (ndim == 1) {
        auto s = std::make_shared<alglib::spline1dinterpolant>();
        table.setcontent(size, values);
        alglib::spline1dbuildcubic(knots, table, size, 2, 0.0, 2, 0.0, *s);
        return loop(1, [=](auto point, auto out) { *out = alglib::spline1dcalc(*s, point[0]); });
    }
    auto s = std::make_shared<alglib::spline2dinterpolant>();
    table.setcontent(size * size, transposed(n, values).data());
    alglib::spline2dbuildbicubicv(knots, size, knots, size, table, 1, *s);
    return loop(2, [=](auto point, auto out) { *out = alglib::spline2dcalc(*s, point[0], point[1]); });
}

// Even knots in one dimension only. It estimates the end slopes.
Loop *make_boost(std::size_t, std::size_t n, const double *x, const double *values) {
    boost::math::interpolators::cardinal_cubic_b_spline<double> s(values, n, x[0], (x[n - 1] - x[0]) / double(n - 1));
    return loop(1, [=](auto point, auto out) { *out = s(point[0]); });
}

typedef double Row __attribute__((vector_size(32), aligned(8), may_alias));
typedef double Widest __attribute__((vector_size(__BIGGEST_ALIGNMENT__), aligned(8), may_alias));

// Reads four doubles from each of the places, 16 times over at different shifts.
double read_rows(const double *table, const std::uint32_t *places, std::size_t count) {
    Row sums[8] = {};
    for (std::size_t i = 0; i < count; i++)
#pragma GCC unroll 16
        for (int j = 0; j < 16; j++) sums[j % 8] += *reinterpret_cast<const Row *>(table + places[i] + 37 * j);
    for (int j = 1; j < 8; j++) sums[0] += sums[j];
    return sums[0][0] + sums[0][1] + sums[0][2] + sums[0][3];
}

// Reads one number from every cache line, in order.
double read_in_order(const double *table, std::size_t count) {
    std::uint64_t all = 0, bits;
    for (std::size_t i = 0; i < count; i += 8) std::memcpy(&bits, table + i, 8), all |= bits;
    return double(all);
}

// Does about this many independent multiply-adds.
double multiply_add(std::size_t count, double factor) {
    constexpr std::size_t lanes = sizeof(Widest) / 8;
    Widest sums[12] = {};
    for (int j = 0; j < 12; j++) sums[j] += j;
    for (std::size_t i = 0; i < count; i += 12 * lanes)
#pragma GCC unroll 12
        for (int j = 0; j < 12; j++) sums[j] = sums[j] * factor + factor;
    double total = 0;
    for (std::size_t j = 0; j < 12 * lanes; j++) total += sums[j % 12][j / 12];
    return total;
}
}
