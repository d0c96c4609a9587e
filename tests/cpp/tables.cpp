// Floats, logarithms and saving in C++, on y = x^2.
#include "check.hpp"

int main(int, char **argv) {
    const std::vector<float> table{1, 4, 16}, at{3};
    std::vector<float> out(1);
    Spline s = Spline::unfitted(Vector{1, 2, 4});
    s.set_method(0, Method::Pchip).set_axis_scale(0, Scale::Log).set_value_scale(Scale::Log).fit_f32(table);
    CHECK(near(s(3), 9) && s.precision() == Precision::Double);

    const std::string path = std::string(argv[0]) + ".gspl";
    const auto bytes = s.to_bytes();
    s.save(path);
    CHECK(Spline::load(path)(3) == s(3) && Spline::from_bytes(bytes)(3) == s(3) && Spline::view(bytes)(3) == s(3));
    THROWS(InvalidArgument, "read-only", Spline::view(bytes).set_method(0, Method::Akima));
    THROWS(InvalidData, "not a curve", Curve::load(path));
    THROWS(Io, "cannot read", Spline::load(path + ".absent"));
    Curve::polynomial({1, 2, 4}, {1, 4, 16}).save(path);
    CHECK(near(Curve::from_bytes(Curve::load(path).to_bytes())(3), 9));

    CHECK(s.widen_coordinate(0, 4.000001f) == 4 && s.widen_coordinate(0, 4.5f) == 4.5);
    const auto gave_nine = [&] { return std::abs(std::exchange(out[0], 0.0f) - 9) < 4e-6f; };
    s.set_precision(Precision::Single).eval_f32(at, out);
    CHECK(gave_nine());
    s.eval_batch_into_f32(at, out);
    CHECK(gave_nine());
    s.eval_grid_into_f32({at}, out);
    CHECK(gave_nine());
    puts("ok");
}
