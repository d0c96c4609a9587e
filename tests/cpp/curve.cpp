// Curves in C++, on the points (1, 1/2), (2, 1/5), (3, 1/10).
#include "check.hpp"

int main() {
    const Vector x{1, 2, 3}, y{0.5, 0.2, 0.1};
    const Curve p = Curve::polynomial(x, y), r = Curve::rational(x, y, 1), pade = Curve::pade({1, 1, 1, 1, 1}, 2, 2);
    CHECK(near(p(4), 0.2) && near(p.derivative(2, 0), 0.2) && near(r.eval({4, 6}), {0.05, 0}));
    CHECK(near(Curve::berrut(x, y)(0), 0.52) && near(Curve::floater_hormann(x, y, 0)(0), 0.52));
    CHECK(near(Curve::barycentric(x, y, r.weights())(4), 0.05) && near(r.poles(-9, 9), Vector{0}));
    CHECK(p.size() == 3 && p.nodes() == std::make_pair(x, y) && near(p.basis(1.5), {0.375, 0.75, -0.125}));
    CHECK(near(p.lebesgue_constant(1, 3), 1.25) && near(p.error_bound(2, 4, 4), 2));
    CHECK(pade.degrees().first == 0 && near(pade.coefficients().second, {1, -1}));
    CHECK(near(neville(x, y, 4).first, 0.2) && near(chebyshev_nodes(3, 1, 3), x));
    CHECK(Curve::rational_reduced(x, {1, 2, 2}, 1).second == std::vector<std::size_t>{0});

    Curve line = Curve::newton({1, 2}, {0.5, 0.2}), grown = line;
    CHECK(near(grown.add_node(3, 0.1).divided_differences(), {0.5, -0.3, 0.1}) && line.size() == 2);
    THROWS(Singular, "point 0", Curve::rational(x, {1, 2, 2}, 1));
    THROWS(InvalidArgument, "values is 2", Curve::polynomial(x, {1, 2}));
    THROWS(InvalidArgument, "coefficients", Curve::pade(x, 2, 1));
    puts("ok");
}
