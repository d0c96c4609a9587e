//! Evaluating curves and asking about them, and what needs only nodes.

use super::arguments::{self, slice, slice_mut, write, write_all, write_some};
use super::{gspl_curve, gspl_status, guard};
use crate::ChebyshevKind;
use crate::error::ensure;

/// Writes the value, or the derivative of this order, at each `x[i]` to `out[i]`, on several threads if there are many.
///
/// A coordinate that is not finite gives NaN, and a pole infinity. The order is at most 63, unless it is above a
/// polynomial's degree.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_eval(
    curve: *const gspl_curve,
    order: i32,
    npoints: usize,
    x: *const f64,
    out: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and `x` and `out` have `npoints` entries that do not overlap.
    guard(|| unsafe {
        ensure!(order >= 0, InvalidArgument, "the derivative's order is {order}, which is negative");
        arguments::curve(curve)?.eval_into(order as usize, slice("x", x, npoints)?, slice_mut("out", out, npoints)?)
    })
}

/// As gspl_curve_eval for one coordinate, but returns the result, or NaN on any failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_value(curve: *const gspl_curve, order: i32, x: f64) -> f64 {
    let mut value = f64::NAN;
    // SAFETY: the handle is live, and the one coordinate and its result are distinct locals.
    unsafe { gspl_curve_eval(curve, order, 1, &x, &mut value) };
    value
}

/// Writes the number of nodes: 0 for a Pade approximant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_get_size(curve: *const gspl_curve, n: *mut usize) -> gspl_status {
    // SAFETY: the handle is live, and `n` has room for a number.
    guard(|| unsafe { write("n", n, arguments::curve(curve)?.len()) })
}

/// Writes the nodes' coordinates and values, in the order given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_get_nodes(curve: *const gspl_curve, x: *mut f64, y: *mut f64) -> gspl_status {
    // SAFETY: the handle is live, and `x` and `y` have room for an entry for each node.
    guard(|| unsafe {
        let nodes = arguments::curve(curve)?.nodes()?;
        write_all("x", x, &nodes.0)?;
        write_all("y", y, &nodes.1)
    })
}

/// Writes the degrees of the numerator and the denominator. They are exact for gspl_curve_rational and gspl_curve_pade,
/// and upper bounds otherwise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_get_degrees(
    curve: *const gspl_curve,
    numerator_degree: *mut usize,
    denominator_degree: *mut usize,
) -> gspl_status {
    // SAFETY: the handle is live, and each output has room for a degree.
    guard(|| unsafe {
        let degrees = arguments::curve(curve)?.degrees();
        write("numerator_degree", numerator_degree, degrees.0)?;
        write("denominator_degree", denominator_degree, degrees.1)
    })
}

/// Writes each node's barycentric weight, to a common factor. Newton's and Pade's forms have none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_get_weights(curve: *const gspl_curve, weights: *mut f64) -> gspl_status {
    // SAFETY: the handle is live, and `weights` has room for an entry for each node.
    guard(|| unsafe { write_all("weights", weights, &arguments::curve(curve)?.weights()?) })
}

/// Writes the n divided differences f[x0], f[x0, x1], ... of a curve from gspl_curve_newton.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_get_divided_differences(
    curve: *const gspl_curve,
    differences: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and `differences` has room for an entry for each node.
    guard(|| unsafe { write_all("differences", differences, arguments::curve(curve)?.divided_differences()?) })
}

/// Writes a Pade approximant's coefficients in ascending powers, up to the degrees that gspl_curve_get_degrees gives.
/// The denominator starts with 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_get_coefficients(
    curve: *const gspl_curve,
    numerator: *mut f64,
    denominator: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and each output has room for one entry more than its degree.
    guard(|| unsafe {
        let both = arguments::curve(curve)?.coefficients()?;
        write_all("numerator", numerator, &both.0)?;
        write_all("denominator", denominator, &both.1)
    })
}

/// Writes each node's share of the value at `x`: for the polynomial, the Lagrange basis. The curve must have weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_basis(curve: *const gspl_curve, x: f64, values: *mut f64) -> gspl_status {
    // SAFETY: the handle is live, and `values` has room for an entry for each node.
    guard(|| unsafe { write_all("values", values, &arguments::curve(curve)?.basis(x)?) })
}

/// Writes the most by which errors in the values can be magnified between `low` and `high`: infinity if there is a pole.
/// The curve must have weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_lebesgue_constant(
    curve: *const gspl_curve,
    low: f64,
    high: f64,
    constant: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and `constant` has room for a number.
    guard(|| unsafe { write("constant", constant, arguments::curve(curve)?.lebesgue_constant(low, high)?) })
}

/// For the polynomial through n values of a function whose nth derivative is at most `derivative_bound` in magnitude,
/// writes a bound on the error between `low` and `high`, which may be equal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_error_bound(
    curve: *const gspl_curve,
    derivative_bound: f64,
    low: f64,
    high: f64,
    bound: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and `bound` has room for a number.
    guard(|| unsafe { write("bound", bound, arguments::curve(curve)?.error_bound(derivative_bound, low, high)?) })
}

/// Finds the real poles from `low` to `high`, which may be infinite. `*count` receives their number, even above
/// `capacity`, and `poles` the lowest that fit, ascending. A multiple pole comes once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_poles(
    curve: *const gspl_curve,
    low: f64,
    high: f64,
    capacity: usize,
    poles: *mut f64,
    count: *mut usize,
) -> gspl_status {
    // SAFETY: the handle is live, `poles` has room for `capacity` entries, and `count` for one.
    guard(|| unsafe { write_some("poles", capacity, poles, count, || arguments::curve(curve)?.poles(low, high)) })
}

/// Writes the value at `at` of the polynomial through `n` points, by Neville's scheme and with no handle, and an estimate
/// of its error: the change that the farthest point made.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_neville(
    n: usize,
    x: *const f64,
    y: *const f64,
    at: f64,
    value: *mut f64,
    error: *mut f64,
) -> gspl_status {
    // SAFETY: `x` and `y` have `n` entries, and `value` and `error` each have room for a number.
    guard(|| unsafe {
        let both = crate::neville(slice("x", x, n)?, slice("y", y, n)?, at)?;
        write("value", value, both.0)?;
        write("error", error, both.1)
    })
}

/// Writes `n` Chebyshev points from `low` to `high`, ascending. Those of `kind` 1 are the zeros of a Chebyshev
/// polynomial, which stay inside; those of `kind` 2 are its extrema, which include both ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_chebyshev_nodes(n: usize, low: f64, high: f64, kind: i32, x: *mut f64) -> gspl_status {
    // SAFETY: `x` has room for `n` entries.
    guard(|| unsafe {
        ensure!(kind == 1 || kind == 2, InvalidArgument, "{kind} is not a valid kind of Chebyshev points: use 1 or 2");
        let kind = if kind == 1 { ChebyshevKind::First } else { ChebyshevKind::Second };
        write_all("x", x, &crate::chebyshev_nodes(n, low, high, kind)?)
    })
}
