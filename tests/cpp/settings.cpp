// Jumps, degrees, holes, tolerances and derived splines in C++, and the settings read back.
#include "check.hpp"

static void jumps_and_steps() {
    const Vector t{0, 2, 2, 5}, y{1, 3, 10, 4};
    Spline s = Spline::with_jumps(t);
    s.set_method(0, Method::Linear).fit(y);
    CHECK(near({s(1), s(2), s(3.5), s.integrate({0}, {5})[0]}, {2, 10, 7, 25}) && s.jumps(0) == 1);
    CHECK(near(s.antiderivative(0)(5), 25) && near(s.differentiate({1}).eval_batch({1, 3}), {1, -2}));

    const Spline wide = Spline::with_jumps({{0, 1}, t}, {false, true}, 3);
    CHECK(wide.jumps(0) == 0 && wide.jumps(1) == 1 && wide.nfields() == 3);
    THROWS(InvalidData, "axis 1, knot 2", Spline::with_jumps({t, t}, {true, false}));
    THROWS(InvalidArgument, "flags for jumps is 1", Spline::with_jumps({t, t}, {true}));
    THROWS(InvalidData, "jumps", Spline(t, y));

    Spline steps({0, 10, 40, 60}, {1, 2, 3, 4});
    CHECK(steps.set_degree(0, 0).method(0) == Method::Previous);
    CHECK(near({steps(39), steps(40), steps.integrate({0}, {60})[0]}, {2, 3, 130}));
    CHECK(steps.set_method(0, Method::Next)(11) == 3);
}

static void degrees_and_their_ends() {
    // x^5 is the one quintic with its values and two derivatives at 0 and 2.
    Spline s = Spline::unfitted({0, 2});
    s.set_degree(0, 5).set_boundary_derivatives(0, Side::Low, 0, 0).set_boundary_derivatives(0, Side::High, 80, 160);
    CHECK(near(s.fit({0, 32})(1), 1) && s.method(0) == Method::Quintic);
    const BoundarySetting high = s.boundary(0, Side::High);
    CHECK(high.kind == Boundary::TwoDerivatives && high.value == 80 && high.second == 160 && high.at == 0);
    THROWS(InvalidArgument, "the degree is 8", s.set_degree(0, GSPL_MAX_DEGREE + 1));

    // The square of the distance beyond 1 is a quadratic spline with a knot there.
    Spline own({0, 2, 3, 4}, {0, 1, 4, 9});
    CHECK(own.own_bspline_knots(0).empty());
    own.set_bspline_knots(0, 2, {-2, -1, 0, 1, 4, 4, 5});
    CHECK(near({own(0.5), own(1.5)}, {0, 0.25}) && own.own_bspline_knots(0) == Vector({0, 0, 0, 1, 4, 4, 4}));
    THROWS(InvalidData, "B-spline knots", own.set_bspline_knots(0, 2, {}));
}

static void holes_and_tolerances() {
    const Vector line{1, 3, NAN, 7, 9};
    Spline s = Spline::unfitted({0, 1, 2, 3, 4});
    CHECK(s.holes() == Holes::Propagate);
    THROWS(InvalidData, "holes", s.fit(line));
    CHECK(std::isnan(s.set_holes(Holes::Mask).fit(line)(1.5)) && near(s(0.5), 2) && s.holes() == Holes::Mask);
    CHECK(near(s.set_holes(Holes::Fill).fit(line)(1.5), 4));

    CHECK(near(s.set_tolerance(0, Side::High, 0.25)(4.25), 9));
    CHECK(s.tolerance(0, Side::Low) == 0 && s.tolerance(0, Side::High) == 0.25);
    THROWS(OutOfRange, "axis 0", s(4.5));
    THROWS(InvalidArgument, "tolerance", s.set_tolerance(0, Side::Both, -1));
}

static void derived_splines() {
    const Spline s({{0, 1, 2, 3}, {1, 2}}, {0, 0, 1, 2, 8, 16, 27, 54}); // x^3 y
    CHECK(near(s.differentiate({2, 1})(1.5, 1.25), 9) && near(s.differentiate({})(2, 1.5), 12));
    CHECK(near(s.antiderivative(0)(2, 1.5), 6) && near(s.antiderivative(1)(2, 2), 12));
    THROWS(InvalidArgument, "orders", s.differentiate({1}));
    THROWS(InvalidArgument, "axis 2", s.antiderivative(2));
}

static void settings_come_back() {
    Spline s = Spline::unfitted({{0, 1, 2, 3}, {1, 2}}, 2);
    s.set_boundary_linear(0, Side::Low, {1, 2, 3}, -1, 4).set_boundary(0, Side::High, Boundary::FirstDerivative);
    const BoundarySetting low = s.boundary(0, Side::Low);
    CHECK(low.kind == Boundary::LinearCondition && low.value == 4 && low.at == -1 && low.second == 0);
    CHECK(low.weights[0] == 1 && low.weights[1] == 2 && low.weights[2] == 3);
    CHECK(s.boundary_values({Side::High, Side::Along}).empty());
    s.set_boundary_values({Side::High, Side::Along}, {5, 6, 7, 8});
    CHECK(s.boundary_values({Side::High, Side::Along}) == Vector({5, 6, 7, 8}));
    CHECK(s.set_period(1, 5).boundary(1, Side::Low).value == 5);

    const auto [policy, fill] = s.set_extrapolation(0, Side::Low, Extrapolation::Fill, 9).extrapolation(0, Side::Low);
    CHECK(policy == Extrapolation::Fill && fill == 9 && s.extrapolation(0, Side::High).policy == Extrapolation::Error);
    THROWS(InvalidArgument, "side", s.boundary(0, Side::Both));
    THROWS(InvalidArgument, "sides", s.boundary_values({Side::Low}));
    THROWS(InvalidArgument, "axis 2", s.method(2));
    THROWS(InvalidArgument, "NULL", Spline().holes());

    Spline power = Spline::unfitted({1, 2});
    CHECK(power.set_axis_scale(0, Scale::Log).axis_scale(0) == Scale::Log && power.value_scale() == Scale::Plain);
    CHECK(power.set_value_scale(Scale::Log).value_scale() == Scale::Log);
}

int main() {
    jumps_and_steps();
    degrees_and_their_ends();
    holes_and_tolerances();
    derived_splines();
    settings_come_back();
    puts("ok");
}
