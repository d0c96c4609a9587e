// Further end conditions, other forms and calculus in C++, on x^3 y.
#include "check.hpp"

int main() {
    const Spline s({{0, 1, 2, 3}, {1, 2}}, {0, 0, 1, 2, 8, 16, 27, 54});
    CHECK(near(s.integrate({0, 1}, {2, 2}), Vector{6}) && near(s.integrate_axis(0, 0, 2)(1.5), 6));
    CHECK(near(s.solve(0, 0, {0, 2}, 6.75), Vector{1.5}) && s.solve(0, 0, {0, 2}, -1).empty());
    CHECK(near(s.solve_batch(0, 0, {{8, 2}, {1, 2}}), {2, 1}));
    CHECK(near(s.cell_polynomial({1, 0})[5], 3) && s.degrees()[0] == 3);

    const BSplineForm form = s.to_bspline();
    Spline copy = Spline::from_bspline(form.knots, form.coefficients, form.degrees);
    CHECK(near(copy(0.5, 1.5), 0.1875));
    copy.fit_hermite(
        {s.node_derivatives({}), s.node_derivatives({1, 0}), s.node_derivatives({0, 1}), s.node_derivatives({1, 1})});
    CHECK(near(copy(0.5, 1.25), 0.15625));

    Spline line = s.fix_axis(1, 2);
    line.set_boundary(0, Side::High, Boundary::ThirdDerivative, 12)
        .set_boundary_linear(0, Side::Low, {1, 2, 3}, -1, -26);
    CHECK(near(line(0.5), 0.25) && near(line.set_period(0, 5)(-3), 16));

    Vector x, y;
    for (int i = 0; i < 21; i++) x.push_back(i), y.push_back(i % 2);
    CHECK(Spline(x, y).set_method(0, Method::Linear).solve(0, 0, {0}, 0.5).size() == 20);
    THROWS(Singular, "axis 0", line.set_boundary_linear(0, Side::Low, {1, 0, 0}, 0, 0));
    THROWS(InvalidArgument, "tables", copy.fit_hermite({x}));
    THROWS(InvalidArgument, "coefficients", Spline::from_bspline(form.knots, x, form.degrees));
    puts("ok");
}
