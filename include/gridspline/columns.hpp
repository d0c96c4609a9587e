// Many tables of one axis in one call. Include <gridspline.hpp> to use it.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef GRIDSPLINE_COLUMNS_HPP
#define GRIDSPLINE_COLUMNS_HPP

#include "arguments.hpp"
#include "spline.hpp"

namespace gridspline {

/// Interpolates columns, each with its own knots, values and points, as a Spline of each would. It holds only settings:
/// at first cubic, with not-a-knot ends, refusing points outside.
class Columns {
public:
    struct Sizes {
        std::size_t ncolumns, nknots, npoints;
    };

    Columns &set_method(Method method) { return method_ = method, *this; }
    Columns &set_boundary(Boundary kind, double value = 0) { return boundary_ = kind, boundary_value_ = value, *this; }
    Columns &set_extrapolation(Extrapolation policy, double fill = 0) { return policy_ = policy, fill_ = fill, *this; }

    /// `result[column][point]`, from `x[column][knot]`, `y[column][knot]` and `at[column][point]`. All columns share an
    /// input that has the size of one.
    std::vector<double> interpolate(Sizes sizes, Doubles x, Doubles y, Doubles at) const {
        std::vector<double> out(detail::product({sizes.ncolumns, sizes.npoints}));
        interpolate_into(sizes, x, y, at, out);
        return out;
    }

    /// Strides are {between columns, within a column}. If this throws for bad columns or for points outside, they hold
    /// NaN and the others their results.
    void interpolate_into(Sizes sizes, Doubles x, Doubles y, Doubles at, Span<double> out, Strides x_strides = {},
                          Strides y_strides = {}, Strides at_strides = {}, Strides out_strides = {}) const {
        const auto knots = locate("knots", x, sizes.ncolumns, sizes.nknots, x_strides);
        const auto values = locate("values", y, sizes.ncolumns, sizes.nknots, y_strides);
        const auto points = locate("coordinates", at, sizes.ncolumns, sizes.npoints, at_strides);
        const auto results = locate("results", out, sizes.ncolumns, sizes.npoints, out_strides);
        detail::check(gspl_columns(detail::code(method_), detail::code(boundary_), boundary_value_,
                                   detail::code(policy_), fill_, sizes.ncolumns, sizes.nknots, sizes.npoints,
                                   knots.first, knots.second, values.first, values.second, points.first, points.second,
                                   results.first, results.second));
    }

private:
    /// The element whose indices are 0, and the strides.
    template <class T>
    static std::pair<T *, const std::ptrdiff_t *> locate(const char *what, Span<T> span, std::size_t ncolumns,
                                                         std::size_t length, Strides strides) {
        static constexpr std::ptrdiff_t shared[] = {0, 1};
        if (!strides.empty()) return {detail::origin(what, span, {ncolumns, length}, strides), strides.data()};
        if (span.size() == length && ncolumns == 1) return {span.data(), nullptr};
        if (span.size() == length && std::is_const_v<T>) return {span.data(), shared};
        return {detail::origin(what, span, {ncolumns, length}, {}), nullptr};
    }

    Method method_ = Method::Cubic;
    Boundary boundary_ = Boundary::NotAKnot;
    Extrapolation policy_ = Extrapolation::Error;
    double boundary_value_ = 0, fill_ = 0;
};

} // namespace gridspline

#endif
