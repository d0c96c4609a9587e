// Columns in C++: x^2 at 0 1 2, and 8 - 2x at 4 2 0.
#include "check.hpp"

int main() {
    const Vector x{0, 1, 2, 4, 2, 0}, y{0, 1, 4, 0, 4, 8};
    CHECK(near(Columns().interpolate({2, 3, 2}, x, y, {0.5, 1.5, 3, 1}), {0.25, 2.25, 2, 6}));

    Columns linear;
    linear.set_method(Method::Linear).set_extrapolation(Extrapolation::Fill, -1);
    CHECK(near(linear.interpolate({2, 3, 2}, x, y, {1.5, 3}), {2.5, -1, 5, 2}));
    CHECK(near(linear.interpolate({2, 3, 1}, {0, 1, 2}, y, {0.5}), {0.5, 2}));
    CHECK(linear.interpolate({0, 3, 1}, {0, 1, 2}, {0, 1, 2}, {0.5}).empty());

    // With no slope at either end, two knots give 3t^2 - 2t^3.
    CHECK(near(Columns().set_boundary(Boundary::FirstDerivative, 0).interpolate({1, 2, 1}, {0, 1}, {0, 1}, {0.25}),
               Vector{0.15625}));

    Vector out(4);
    Columns().interpolate_into({2, 3, 2}, {0, 4, 1, 2, 2, 0}, {4, 1, 0, 8, 4, 0}, {0.5, 1.5}, out, {1, 2}, {3, -1}, {},
                               {1, 2});
    CHECK(near(out, {0.25, 7, 2.25, 5}));

    THROWS(OutOfRange, "column 0, point 1", Columns().interpolate_into({2, 3, 2}, x, y, {1, 3}, out));
    CHECK(near(out[0], 1) && std::isnan(out[1]) && near(out[3], 2));
    THROWS(InvalidData, "column 1, knot 2", linear.interpolate({2, 3, 1}, {0, 1, 2, 0, 1, 1}, y, {0.5}));
    THROWS(InvalidArgument, "values", linear.interpolate({2, 3, 1}, x, {0, 1, 2, 3}, {0.5}));
    THROWS(InvalidArgument, "results", linear.interpolate_into({2, 3, 4}, x, y, {0, 1, 1, 2}, out));
    THROWS(InvalidArgument, "knots", linear.interpolate_into({2, 3, 2}, x, y, {0, 1}, out, {4, 1}));
    puts("ok");
}
