// The C++ interface, on polynomials that splines reproduce.
#include "check.hpp"
#include <array>

// 10 x + y
static Spline plane() { return Spline({{0, 1}, {0, 1, 2}}, {0, 1, 2, 10, 11, 12}); }

static void takes_any_contiguous_input() {
    const Vector x{0, 1};
    const std::array<double, 3> y{0, 1, 2};
    const double table[] = {0, 1, 2, 10, 11, 12};
    CHECK(near(Spline({x, y}, table)(0.25, 1.5), 4));
    CHECK(near(Spline(std::vector<Vector>{x, {0, 1, 2}}, Doubles(table, 6))(0.25f, 1), 3.5));
    CHECK(near(Spline(y, {0, 1, 4})(1.5), 2.25));
    CHECK(near(Spline({0, 1, 2}, {0, 1, 4})(1.5), 2.25));
    CHECK(near(Spline({{0, 1, 2}}, {0, 1, 4})(1.5), 2.25));
    CHECK(near(Spline({x}, {0, 2})(0.25), 0.5));
    CHECK(near(Spline({y, x}, table, 1, {1, 3, 0})(1.5, 0.25), 4));
    CHECK(near(Spline({x, y}, table, 1, {-3, 1, 0})(0.25, 1.5), 9));
    CHECK(near(Spline({x, x}, {0, 1, 10, 11})(0.25, 0.5), 3)); // Square, and not symmetric.
}

static void evaluates_in_every_way() {
    // x y and x^2 + y
    const Spline s({{0, 1, 2}, {0, 1}}, {0, 0, 0, 1, 0, 1, 1, 2, 0, 4, 2, 5}, 2);
    CHECK(near(s.eval({1.5, 0.5}), {0.75, 2.75}));
    CHECK(near(s.eval_derivative({1, 0}, {1.5, 0.5}), {0.5, 3}));
    CHECK(near(plane().derivative({1, 0}, {0.5, 0.5}), 10));
    const auto [values, gradients, hessians] = s.eval_vgh({1.5, 0.5});
    CHECK(near(values, {0.75, 2.75}) && near(gradients, {0.5, 1.5, 3, 1}) && near(hessians, {0, 1, 1, 0, 2, 0, 0, 0}));
    CHECK(near(s.eval_vgh_batch({{1.5, 1}, {0.5, 0}}).gradients, {0.5, 1.5, 3, 1, 0, 1, 2, 1}));
    CHECK(near(s.eval_batch({{1.5, 1}, {0.5, 0}}), {0.75, 2.75, 0, 1}));
    CHECK(near(s.eval_points({1.5, 0.5, 1, 0}, {0, 1}), {1.5, 1, 1, 1}));
    CHECK(s.eval_points(Vector{}).empty());
    Vector out(4);
    s.eval_batch_into({{1.5, 1}, {0.5, 0}}, out, {}, {1, 2});
    CHECK(near(out, {0.75, 0, 2.75, 1}));
    CHECK(near(plane().eval_grid({{1, 0, 1}, {2, 0.5}}), {12, 10.5, 2, 0.5, 12, 10.5}));
}

static void takes_every_setting() {
    Spline s = Spline::unfitted({{0, 2}, {1, 2, 3}});
    THROWS(NotFitted, "fitted", s(1, 1));
    s.set_boundary(0, Side::Both, Boundary::FirstDerivative)
        .set_boundary_values({Side::High, Side::Along}, {12, 24, 36});
    s.fit({0, 0, 0, 8, 16, 24}).set_extrapolation(1, Side::High, Extrapolation::Fill, -1);
    CHECK(near(s(1.5, 2.5), 8.4375) && s(1, 9) == -1);
    CHECK(near(s.set_method(0, Method::Linear)(1, 1), 4));
    CHECK(s.ndim() == 2 && s.nfields() == 1 && s.sizes() == std::vector<std::size_t>({2, 3}) && s.memory_size() > 48);
    CHECK(s.knots(1) == Vector({1, 2, 3}) && s.range(0) == std::make_pair(0.0, 2.0) && s.handle());
    set_num_threads(3);
    CHECK(num_threads() == 3 && version() == gspl_version() && simd_level() == gspl_simd_level());
}

static void is_a_value() {
    static_assert(std::is_nothrow_move_constructible_v<Spline> && std::is_nothrow_move_assignable_v<Spline>);
    Spline a = plane(), b = a, c;
    a.fit({0, 0, 0, 0, 0, 0});
    CHECK(a(1, 1) == 0 && near(b(1, 1), 11));
    c = std::move(b);
    Spline &same = c;
    c = same;
    CHECK(near(std::vector<Spline>(3, c).back()(1, 1), 11));
    THROWS(InvalidArgument, "NULL", b(1, 1));
    THROWS(InvalidArgument, "NULL", Spline().eval_points({1}));
}

static void checks_sizes_and_reports_errors() {
    Spline s = plane();
    Vector out(2);
    THROWS(InvalidData, "axis 1, knot 2", Spline({{0, 1}, {0, 1, 1}}, Vector(6)));
    THROWS(InvalidArgument, "values is 5, and 6", s.fit(Vector(5)));
    THROWS(InvalidArgument, "values", s.fit(Vector(6), {4, 1, 0}));
    THROWS(InvalidArgument, "strides", s.fit(Vector(6), {3, 1}));
    THROWS(InvalidArgument, "coordinates is 1, and 2", s(1));
    THROWS(InvalidArgument, "coordinates", s.eval_points({1, 1, 1}));
    THROWS(InvalidArgument, "coordinates", s.eval_batch({{0, 1}, {0, 1, 1}}));
    THROWS(InvalidArgument, "orders", s.derivative({1}, {0.5, 0.5}));
    THROWS(InvalidArgument, "results", s.eval({0.5, 0.5}, out));
    THROWS(InvalidArgument, "results", s.eval_grid_into({{0, 1}, {0, 1}}, out));
    THROWS(InvalidArgument, "sides", s.set_boundary_values({Side::Low}, out));
    THROWS(InvalidArgument, "axis 2", s.knots(2));
    THROWS(OutOfRange, "point 0, axis 1", s.eval_points_into({0, 3, 1, 1}, out));
    CHECK(std::isnan(out[0]) && near(out[1], 11));
}

int main() {
    takes_any_contiguous_input();
    evaluates_in_every_way();
    takes_every_setting();
    is_a_value();
    checks_sizes_and_reports_errors();
    puts("ok");
}
