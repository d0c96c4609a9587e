// gridspline for C++17: value types over the C interface, whose header has the full rules.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef GRIDSPLINE_HPP
#define GRIDSPLINE_HPP

#include "gridspline/columns.hpp"
#include "gridspline/curve.hpp"
#include "gridspline/spline.hpp"

namespace gridspline {

/// 0 restores the default.
inline void set_num_threads(std::size_t count) { detail::check(gspl_set_num_threads(count)); }
inline std::size_t num_threads() { return gspl_num_threads(); }
inline std::string version() { return gspl_version(); }
inline std::string simd_level() { return gspl_simd_level(); }

} // namespace gridspline

#endif
