// A spline's options. Include <gridspline.hpp> to use it.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef GRIDSPLINE_OPTIONS_HPP
#define GRIDSPLINE_OPTIONS_HPP

#include "../gridspline.h"

#include <array>
#include <cstdint>

namespace gridspline {

enum class Side : std::int32_t { Along = GSPL_ALONG, Low = GSPL_LOW, High = GSPL_HIGH, Both = GSPL_BOTH };

// `make header` writes these enumerators, from the list in src/method/mod.rs.
enum class Method : std::int32_t {
    Cubic = GSPL_CUBIC,
    Linear = GSPL_LINEAR,
    Nearest = GSPL_NEAREST,
    Quintic = GSPL_QUINTIC,
    Pchip = GSPL_PCHIP,
    Akima = GSPL_AKIMA,
    Makima = GSPL_MAKIMA,
    Previous = GSPL_PREVIOUS,
    Next = GSPL_NEXT,
    Steffen = GSPL_STEFFEN,
    Akima1970 = GSPL_AKIMA_1970,
    Quadratic = GSPL_QUADRATIC,
    Quartic = GSPL_QUARTIC,
    Sextic = GSPL_SEXTIC,
    Septic = GSPL_SEPTIC,
};

enum class Scale : std::int32_t { Plain = GSPL_SCALE_PLAIN, Log = GSPL_SCALE_LOG };

enum class Precision : std::int32_t { Double = GSPL_DOUBLE, Single = GSPL_SINGLE };

enum class Holes : std::int32_t { Propagate = GSPL_HOLES_PROPAGATE, Mask = GSPL_HOLES_MASK, Fill = GSPL_HOLES_FILL };

enum class Boundary : std::int32_t {
    NotAKnot = GSPL_NOT_A_KNOT,
    Natural = GSPL_NATURAL,
    FirstDerivative = GSPL_FIRST_DERIVATIVE,
    SecondDerivative = GSPL_SECOND_DERIVATIVE,
    Periodic = GSPL_PERIODIC,
    ThirdDerivative = GSPL_THIRD_DERIVATIVE,
    EndCubic = GSPL_END_CUBIC,
    // These two are only read back: `set_boundary_linear` and `set_boundary_derivatives` set them.
    LinearCondition = GSPL_LINEAR_CONDITION,
    TwoDerivatives = GSPL_TWO_DERIVATIVES,
};

enum class Extrapolation : std::int32_t {
    Error = GSPL_OUTSIDE_ERROR,
    Clamp = GSPL_OUTSIDE_CLAMP,
    Linear = GSPL_OUTSIDE_LINEAR,
    Extend = GSPL_OUTSIDE_EXTEND,
    Fill = GSPL_OUTSIDE_FILL,
};

/// The condition at an end, read back. The numbers that its kind has no use for are 0.
struct BoundarySetting {
    Boundary kind;
    /// The datum, which is the first of `TwoDerivatives`, or the period.
    double value;
    /// The second of `TwoDerivatives`.
    double second;
    /// The weights and the coordinate of a `LinearCondition`.
    std::array<double, 3> weights;
    double at;
};

/// The policy beyond an end, read back, and its fill or 0.
struct ExtrapolationSetting {
    Extrapolation policy;
    double fill;
};

} // namespace gridspline

#endif
