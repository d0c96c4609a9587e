//! A spline's settings.

use super::arguments::{slice, spline_mut, view};
use super::{constants, gspl_spline, gspl_status, guard};
use crate::Boundary;
use ndarray::IxDyn;

/// Chooses how to interpolate along an axis: one of the Method constants.
///
/// Like the other setters, on a fitted spline it refits at once from the spline's own values at the nodes. Above
/// 8192 values, unless there is one axis and one field, those carry rounding errors, which very uneven knots magnify.
/// A local method then does not give the table's own bits. To avoid that, call the setters first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_method(spline: *mut gspl_spline, axis: usize, method: i32) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe { spline_mut(spline) }?.set_method(axis, constants::method(method)?))
}

/// Makes an axis the spline of a degree from 0 to GSPL_MAX_DEGREE, on the knots that SciPy's make_interp_spline chooses.
/// That is the method GSPL_PREVIOUS, GSPL_LINEAR, GSPL_QUADRATIC, GSPL_CUBIC and so on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_degree(spline: *mut gspl_spline, axis: usize, degree: usize) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe { spline_mut(spline) }?.set_degree(axis, degree))
}

/// As gspl_set_degree, on the caller's own `count` B-spline knots, which ascend.
///
/// `count` is the number of the table's knots, plus that of the end conditions, plus the degree, plus one. The first and
/// the last `degree + 1` lie at or beyond the table's ends, and the others strictly between those. Another method or
/// degree undoes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_bspline_knots(
    spline: *mut gspl_spline,
    axis: usize,
    degree: usize,
    count: usize,
    knots: *const f64,
) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone, and there are `count` knots.
    guard(|| unsafe { spline_mut(spline)?.set_bspline_knots(axis, degree, slice("knots", knots, count)?) })
}

/// Chooses what is made of the NaNs in a table: one of the GSPL_HOLES constants. Set it before the fit, which for a
/// smooth spline refuses them otherwise. The fill is a smooth extension of the table that reproduces planes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_holes(spline: *mut gspl_spline, holes: i32) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe { spline_mut(spline) }?.set_holes(constants::holes(holes)?))
}

/// Chooses GSPL_SCALE_PLAIN or GSPL_SCALE_LOG for an axis's coordinate. A logarithmic axis needs positive knots, is not
/// periodic, and takes no end data but a slope of 0. Its ends and extrapolation act on the logarithm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_axis_scale(spline: *mut gspl_spline, axis: usize, scale: i32) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe { spline_mut(spline) }?.set_axis_scale(axis, constants::scale(scale)?))
}

/// Chooses GSPL_SCALE_PLAIN or GSPL_SCALE_LOG for all the values. Logarithmic values are positive, or 0 with local
/// methods, and take no end data but a slope of 0. Ends and extrapolation act on their logarithms, but a fill is a
/// plain value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_value_scale(spline: *mut gspl_spline, scale: i32) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe { spline_mut(spline) }?.set_value_scale(constants::scale(scale)?))
}

/// Chooses how the table is stored: GSPL_DOUBLE or GSPL_SINGLE. The functions for double and for float arguments
/// work with both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_precision(spline: *mut gspl_spline, precision: i32) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe { spline_mut(spline) }?.set_precision(constants::precision(precision)?))
}

/// Sets the condition at the GSPL_LOW end of an axis, its GSPL_HIGH end, or GSPL_BOTH.
///
/// `kind` is one of the Boundary constants. If it gives a derivative, `value` holds over the whole face and for all
/// fields; otherwise `value` is ignored. Data from gspl_set_boundary_values that touch that end are dropped. Setting
/// one end of a periodic axis returns the other to not-a-knot. A local method has no use for conditions other than
/// GSPL_PERIODIC; it keeps them for when it becomes smooth. A spline of degree 2m or 2m + 1 has room for m conditions at
/// each end, and those that are not given are not-a-knot.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_boundary(
    spline: *mut gspl_spline,
    axis: usize,
    side: i32,
    kind: i32,
    value: f64,
) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe {
        spline_mut(spline)?.set_boundary(axis, constants::side(side)?, constants::boundary(kind, value)?)
    })
}

/// Sets the condition `weights[0] S + weights[1] S' + weights[2] S'' = value` on the polynomial of an end cell, at the
/// coordinate `at`, which is in that cell or anywhere beyond the end. gspl_set_boundary_values may then vary `value`.
///
/// If the axis's two conditions do not determine one spline, the fit that follows gives GSPL_SINGULAR.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_boundary_linear(
    spline: *mut gspl_spline,
    axis: usize,
    side: i32,
    weights: *const f64,
    at: f64,
    value: f64,
) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone, and there are three weights.
    guard(|| unsafe {
        let given = slice("weights", weights, 3)?;
        let boundary = Boundary::Linear { weights: [given[0], given[1], given[2]], at, value };
        spline_mut(spline)?.set_boundary(axis, constants::side(side)?, boundary)
    })
}

/// Gives both the first and the second derivative at an end, for a degree of 4 or more. gspl_set_boundary_values may
/// then vary the first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_boundary_derivatives(
    spline: *mut gspl_spline,
    axis: usize,
    side: i32,
    first: f64,
    second: f64,
) -> gspl_status {
    let boundary = Boundary::Derivatives { first, second };
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe { spline_mut(spline) }?.set_boundary(axis, constants::side(side)?, boundary))
}

/// Makes an axis periodic whose table leaves out the knot that closes the period, like longitudes from 0 to 359.
///
/// `period` exceeds the knots' span; one that equals it means GSPL_PERIODIC. The axis's range becomes the whole period
/// from its lowest knot. Setting any other boundary undoes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_period(spline: *mut gspl_spline, axis: usize, period: f64) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe { spline_mut(spline) }?.set_period(axis, period))
}

/// Gives end data that vary from node to node or from field to field, after gspl_set_boundary has said what they are.
///
/// `sides[k]` is GSPL_ALONG, GSPL_LOW or GSPL_HIGH for each axis. `values` is a table in which the axes that are not
/// GSPL_ALONG have length 1; `strides` still has ndim + 1 entries, or is NULL. One such axis makes a face, which takes
/// the derivative that its condition names. Two or more make an edge or a corner, which takes the cross derivative
/// that theirs name together, and is derived from the faces if it is never given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_boundary_values(
    spline: *mut gspl_spline,
    sides: *const i32,
    values: *const f64,
    strides: *const isize,
) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone, there are ndim sides, and `values` covers their face.
    guard(|| unsafe {
        let spline = spline_mut(spline)?;
        let sides = constants::face_sides(slice("sides", sides, spline.ndim())?)?;
        let shape = spline.request_for_face(&sides).map(|(request, sides)| request.face_shape(&sides))?;
        spline.set_boundary_values(&sides, view("values", values, IxDyn(&shape), strides)?)
    })
}

/// Chooses what coordinates beyond the GSPL_LOW end of an axis, its GSPL_HIGH end, or GSPL_BOTH give.
///
/// `policy` is one of the GSPL_OUTSIDE constants; only GSPL_OUTSIDE_FILL reads `fill`. A coordinate within 4 ulps of
/// the range, measured at its larger end, is inside. A periodic axis wraps instead. This never refits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_extrapolation(
    spline: *mut gspl_spline,
    axis: usize,
    side: i32,
    policy: i32,
    fill: f64,
) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe {
        spline_mut(spline)?.set_extrapolation(axis, constants::side(side)?, constants::policy(policy, fill)?)
    })
}

/// Makes the coordinates that lie up to `tolerance` beyond the GSPL_LOW end of an axis, its GSPL_HIGH end, or GSPL_BOTH
/// count as on that end, whatever the policy. It is a plain distance, on a logarithmic axis too. This never refits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_tolerance(
    spline: *mut gspl_spline,
    axis: usize,
    side: i32,
    tolerance: f64,
) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone.
    guard(|| unsafe { spline_mut(spline) }?.set_tolerance(axis, constants::side(side)?, tolerance))
}
