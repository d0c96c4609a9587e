//! Making and freeing curves.

use super::arguments::{self, new_handle, slice, slice_mut};
use super::{gspl_curve, gspl_status, guard};
use crate::{Curve, Result};

type Make<'a> = &'a dyn Fn(&[f64], &[f64]) -> Result<Curve>;

unsafe fn from_points(n: usize, x: *const f64, y: *const f64, out: *mut *mut gspl_curve, make: Make) -> gspl_status {
    // SAFETY: the caller has `n` entries in `x` and in `y`, and room for a handle at `out`.
    unsafe { new_handle(out, || make(slice("x", x, n)?, slice("y", y, n)?).map(gspl_curve)) }
}

/// Creates the polynomial through the `n` points `x[i]`, `y[i]`, in barycentric form.
///
/// As for every curve, the points may come in any order but their coordinates must be distinct, and `*out` receives the
/// handle, which gspl_curve_free releases, or NULL on failure. The polynomial is trustworthy only on few nodes, or on ones
/// that crowd towards the ends: see gspl_chebyshev_nodes and gspl_curve_lebesgue_constant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_polynomial(
    n: usize,
    x: *const f64,
    y: *const f64,
    out: *mut *mut gspl_curve,
) -> gspl_status {
    // SAFETY: `x` and `y` have `n` entries, and `out` has room for a handle.
    unsafe { from_points(n, x, y, out, &Curve::polynomial) }
}

/// Creates the same polynomial in Newton's form, on the nodes in the order given. Beyond a few dozen nodes that order
/// must keep them well spread, or rounding errors grow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_newton(
    n: usize,
    x: *const f64,
    y: *const f64,
    out: *mut *mut gspl_curve,
) -> gspl_status {
    // SAFETY: `x` and `y` have `n` entries, and `out` has room for a handle.
    unsafe { from_points(n, x, y, out, &Curve::newton) }
}

/// Adds a point to a curve from gspl_curve_newton, in time linear in the nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_add_node(curve: *mut gspl_curve, x: f64, y: f64) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe { arguments::curve_mut(curve)?.add_node(x, y) })
}

/// Creates the barycentric rational function with the weight `weights[i]`, which may not be 0, at each point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_barycentric(
    n: usize,
    x: *const f64,
    y: *const f64,
    weights: *const f64,
    out: *mut *mut gspl_curve,
) -> gspl_status {
    // SAFETY: `x`, `y` and `weights` have `n` entries, and `out` has room for a handle.
    unsafe { from_points(n, x, y, out, &|x, y| Curve::barycentric(x, y, slice("weights", weights, n)?)) }
}

/// Creates Berrut's rational interpolant, whose weights alternate between 1 and -1. It has no real poles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_berrut(
    n: usize,
    x: *const f64,
    y: *const f64,
    out: *mut *mut gspl_curve,
) -> gspl_status {
    // SAFETY: `x` and `y` have `n` entries, and `out` has room for a handle.
    unsafe { from_points(n, x, y, out, &Curve::berrut) }
}

/// Creates Floater and Hormann's rational interpolant, which blends the polynomials through each `d + 1` neighbouring
/// nodes, with `d < n`. It has no real poles, and its error is of order `d + 1` in the spacing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_floater_hormann(
    n: usize,
    x: *const f64,
    y: *const f64,
    d: usize,
    out: *mut *mut gspl_curve,
) -> gspl_status {
    // SAFETY: `x` and `y` have `n` entries, and `out` has room for a handle.
    unsafe { from_points(n, x, y, out, &|x, y| Curve::floater_hormann(x, y, d)) }
}

/// Creates the rational interpolant whose denominator has at most this degree, and whose numerator has the rest of the
/// `n - 1`, for `n` up to 500. If it cannot attain a point, the status is GSPL_SINGULAR and the message names it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_rational(
    n: usize,
    x: *const f64,
    y: *const f64,
    denominator_degree: usize,
    out: *mut *mut gspl_curve,
) -> gspl_status {
    // SAFETY: `x` and `y` have `n` entries, and `out` has room for a handle.
    unsafe { from_points(n, x, y, out, &|x, y| Curve::rational(x, y, denominator_degree)) }
}

/// As gspl_curve_rational, but sets `unattainable[i]` to 1 for each point that cannot be attained and to 0 for the
/// others, and creates the curve through those others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_rational_reduced(
    n: usize,
    x: *const f64,
    y: *const f64,
    denominator_degree: usize,
    unattainable: *mut i32,
    out: *mut *mut gspl_curve,
) -> gspl_status {
    // SAFETY: `x`, `y` and `unattainable` have `n` entries, and `out` has room for a handle.
    unsafe {
        from_points(n, x, y, out, &|x, y| {
            let flags = slice_mut("unattainable", unattainable, n)?;
            let (curve, missed) = Curve::rational_reduced(x, y, denominator_degree)?;
            flags.iter_mut().enumerate().for_each(|(i, flag)| *flag = missed.contains(&i).into());
            Ok(curve)
        })
    }
}

/// Creates the Pade approximant of a series about 0, from its `numerator_degree + denominator_degree + 1` first
/// coefficients, at most 500. Where the Pade table is degenerate, gspl_curve_get_degrees gives lower degrees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_pade(
    taylor: *const f64,
    numerator_degree: usize,
    denominator_degree: usize,
    out: *mut *mut gspl_curve,
) -> gspl_status {
    // SAFETY: `taylor` has one entry more than the sum of the degrees, and `out` has room for a handle.
    unsafe {
        new_handle(out, || {
            let taylor = slice("taylor", taylor, Curve::pade_len(numerator_degree, denominator_degree)?)?;
            Curve::pade(taylor, numerator_degree, denominator_degree).map(gspl_curve)
        })
    }
}

/// Makes an independent copy. `*out` receives it, or NULL on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_clone(curve: *const gspl_curve, out: *mut *mut gspl_curve) -> gspl_status {
    // SAFETY: the handle is live, and `out` has room for another.
    unsafe { new_handle(out, || arguments::curve(curve)?.try_clone().map(gspl_curve)) }
}

/// Releases a curve. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_free(curve: *mut gspl_curve) {
    // SAFETY: the handle is NULL, a home, or a box from `new_handle`, which the caller gives up.
    unsafe {
        if curve.as_ref().is_some_and(|curve| !curve.0.0.is_home()) {
            drop(Box::from_raw(curve));
        }
    }
}
