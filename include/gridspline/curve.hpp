// Polynomial and rational functions of one variable. Include <gridspline.hpp> to use it.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef GRIDSPLINE_CURVE_HPP
#define GRIDSPLINE_CURVE_HPP

#include "arguments.hpp"
#include "saved.hpp"

namespace gridspline {

/// A polynomial or a rational function on the whole real line. Its nodes may come in any order, but must be distinct.
/// Any number of threads may use its const members at once.
class Curve {
    using Vector = std::vector<double>;

public:
    /// Empty, like one that has been moved from: it can be assigned to, and any other use throws.
    Curve() = default;

    static Curve polynomial(Doubles x, Doubles y) { return through(gspl_curve_polynomial, x, y); }
    static Curve newton(Doubles x, Doubles y) { return through(gspl_curve_newton, x, y); }
    static Curve berrut(Doubles x, Doubles y) { return through(gspl_curve_berrut, x, y); }

    static Curve floater_hormann(Doubles x, Doubles y, std::size_t d) {
        return through(gspl_curve_floater_hormann, x, y, d);
    }

    static Curve barycentric(Doubles x, Doubles y, Doubles weights) {
        return through(gspl_curve_barycentric, x, y, detail::exactly("weights", weights, x.size()));
    }

    /// Throws if a point is unattainable.
    static Curve rational(Doubles x, Doubles y, std::size_t denominator_degree) {
        return through(gspl_curve_rational, x, y, denominator_degree);
    }

    /// The curve through the attainable points, and the indices of the others.
    static std::pair<Curve, std::vector<std::size_t>> rational_reduced(Doubles x, Doubles y,
                                                                       std::size_t denominator_degree) {
        std::vector<std::int32_t> flags(x.size());
        std::pair<Curve, std::vector<std::size_t>> result{
            through(gspl_curve_rational_reduced, x, y, denominator_degree, flags.data()), {}};
        for (std::size_t i = 0; i < flags.size(); i++)
            if (flags[i]) result.second.push_back(i);
        return result;
    }

    /// Coefficients beyond those that the degrees need are ignored.
    static Curve pade(Doubles taylor, std::size_t numerator_degree, std::size_t denominator_degree) {
        if (numerator_degree >= taylor.size() || denominator_degree >= taylor.size() - numerator_degree)
            detail::wrong_size("coefficients", taylor.size(), numerator_degree + denominator_degree + 1);
        Curve curve;
        detail::check(gspl_curve_pade(taylor.data(), numerator_degree, denominator_degree, curve.handle_.out()));
        return curve;
    }

    static Curve load(const std::string &path) {
        Curve curve;
        detail::check(gspl_curve_load(detail::c_path(path), curve.handle_.out()));
        return curve;
    }

    static Curve from_bytes(Bytes bytes) {
        Curve curve;
        detail::check(gspl_curve_load_buffer(bytes.size(), bytes.data(), curve.handle_.out()));
        return curve;
    }

    /// Replaces the file atomically.
    void save(const std::string &path) const { detail::check(gspl_curve_save(handle_, detail::c_path(path))); }
    void save_into(Span<unsigned char> out) const {
        detail::check(gspl_curve_save_buffer(handle_, out.size(), out.data()));
    }
    std::vector<unsigned char> to_bytes() const { return detail::to_bytes(*this); }
    std::size_t saved_size() const { return answer<std::size_t>(gspl_curve_get_saved_size); }

    /// For a curve from `newton`.
    Curve &add_node(double x, double y) { return detail::check(gspl_curve_add_node(handle_, x, y)), *this; }

    double operator()(double x) const { return derivative(0, x); }

    double derivative(std::int32_t order, double x) const {
        double value;
        detail::check(gspl_curve_eval(handle_, order, 1, &x, &value));
        return value;
    }

    Vector eval(Doubles x, std::int32_t order = 0) const {
        Vector out(x.size());
        eval_into(x, out, order);
        return out;
    }

    void eval_into(Doubles x, Span<double> out, std::int32_t order = 0) const {
        detail::check(gspl_curve_eval(handle_, order, x.size(), x.data(), detail::exactly("results", out, x.size())));
    }

    /// The number of nodes.
    std::size_t size() const { return answer<std::size_t>(gspl_curve_get_size); }

    /// The coordinates and the values.
    std::pair<Vector, Vector> nodes() const { return two_vectors(gspl_curve_get_nodes, size(), size()); }

    /// Of the numerator and the denominator.
    std::pair<std::size_t, std::size_t> degrees() const {
        std::pair<std::size_t, std::size_t> both;
        detail::check(gspl_curve_get_degrees(handle_, &both.first, &both.second));
        return both;
    }

    /// A Pade approximant's numerator and denominator, in ascending powers.
    std::pair<Vector, Vector> coefficients() const {
        return two_vectors(gspl_curve_get_coefficients, degrees().first + 1, degrees().second + 1);
    }

    Vector weights() const { return per_node(gspl_curve_get_weights); }
    Vector divided_differences() const { return per_node(gspl_curve_get_divided_differences); }
    Vector basis(double x) const { return per_node(gspl_curve_basis, x); }

    double lebesgue_constant(double low, double high) const {
        return answer<double>(gspl_curve_lebesgue_constant, low, high);
    }

    double error_bound(double derivative_bound, double low, double high) const {
        return answer<double>(gspl_curve_error_bound, derivative_bound, low, high);
    }

    Vector poles(double low, double high) const {
        return detail::all_of([&](auto... room) { return gspl_curve_poles(handle_, low, high, room...); });
    }

    /// For calls to the C interface. The curve still owns it.
    gspl_curve *handle() noexcept { return handle_; }
    const gspl_curve *handle() const noexcept { return handle_; }

private:
    template <class Create, class... Rest> static Curve through(Create create, Doubles x, Doubles y, Rest... rest) {
        Curve curve;
        detail::check(create(x.size(), x.data(), detail::exactly("values", y, x.size()), rest..., curve.handle_.out()));
        return curve;
    }

    template <class T, class Question, class... Rest> T answer(Question question, Rest... rest) const {
        T result;
        detail::check(question(handle_, rest..., &result));
        return result;
    }

    template <class Question, class... Rest> Vector per_node(Question question, Rest... rest) const {
        Vector result(size());
        detail::check(question(handle_, rest..., result.data()));
        return result;
    }

    template <class Question>
    std::pair<Vector, Vector> two_vectors(Question question, std::size_t first, std::size_t second) const {
        std::pair<Vector, Vector> both{Vector(first), Vector(second)};
        detail::check(question(handle_, both.first.data(), both.second.data()));
        return both;
    }

    detail::Handle<gspl_curve, gspl_curve_clone, gspl_curve_free> handle_;
};

/// The value at one coordinate of the polynomial through the points, and an estimate of its error.
inline std::pair<double, double> neville(Doubles x, Doubles y, double at) {
    std::pair<double, double> both;
    detail::check(
        gspl_neville(x.size(), x.data(), detail::exactly("values", y, x.size()), at, &both.first, &both.second));
    return both;
}

/// The zeros of a Chebyshev polynomial, or its extrema, which include both ends.
enum class ChebyshevKind : std::int32_t { First = 1, Second = 2 };

inline std::vector<double> chebyshev_nodes(std::size_t count, double low, double high,
                                           ChebyshevKind kind = ChebyshevKind::Second) {
    std::vector<double> x(count);
    detail::check(gspl_chebyshev_nodes(count, low, high, detail::code(kind), x.data()));
    return x;
}

} // namespace gridspline

#endif
