//! A spline's settings, read back.

use super::arguments::{self, slice, view_mut, write, write_all, write_some};
use super::constants::{self, *};
use super::{gspl_spline, gspl_status, guard};
use crate::{Boundary, Extrapolation};

/// Writes an axis's method: one of the Method constants. That of a Hermite spline is the one that the next fit will use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_method(spline: *const gspl_spline, axis: usize, method: *mut i32) -> gspl_status {
    // SAFETY: the handle is live, and `method` has room for a number.
    guard(|| unsafe { write("method", method, arguments::spline(spline)?.method(axis)? as i32) })
}

/// Writes an axis's scale: GSPL_SCALE_PLAIN or GSPL_SCALE_LOG.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_axis_scale(spline: *const gspl_spline, axis: usize, scale: *mut i32) -> gspl_status {
    // SAFETY: the handle is live, and `scale` has room for a number.
    guard(|| unsafe { write("scale", scale, arguments::spline(spline)?.axis_scale(axis)? as i32) })
}

/// Writes the scale of the values: GSPL_SCALE_PLAIN or GSPL_SCALE_LOG.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_value_scale(spline: *const gspl_spline, scale: *mut i32) -> gspl_status {
    // SAFETY: the handle is live, and `scale` has room for a number.
    guard(|| unsafe { write("scale", scale, arguments::spline(spline)?.value_scale() as i32) })
}

/// Writes what is made of holes: one of the GSPL_HOLES constants.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_holes(spline: *const gspl_spline, holes: *mut i32) -> gspl_status {
    // SAFETY: the handle is live, and `holes` has room for a number.
    guard(|| unsafe { write("holes", holes, arguments::spline(spline)?.holes() as i32) })
}

/// Writes the number of knots that are given twice on an axis.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_jumps(spline: *const gspl_spline, axis: usize, count: *mut usize) -> gspl_status {
    // SAFETY: the handle is live, and `count` has room for a number.
    guard(|| unsafe { write("count", count, arguments::spline(spline)?.jumps(axis)?) })
}

/// Writes the condition at the GSPL_LOW or GSPL_HIGH end of an axis: one of the Boundary constants, and five numbers.
///
/// `data[0]` is the datum, or for GSPL_PERIODIC the period. For GSPL_TWO_DERIVATIVES, `data[1]` is the second one. For
/// GSPL_LINEAR_CONDITION, `data[1]` is the coordinate, and the weights follow it. The other numbers are 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_boundary(
    spline: *const gspl_spline,
    axis: usize,
    side: i32,
    kind: *mut i32,
    data: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, `kind` has room for a number, and `data` for five.
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let boundary = spline.boundary(axis, constants::end(side)?)?;
        let mut numbers = [spline.period(axis)?.unwrap_or(boundary.data()[0]), boundary.data()[1], 0.0, 0.0, 0.0];
        let code = match boundary {
            Boundary::NotAKnot => GSPL_NOT_A_KNOT,
            Boundary::Natural => GSPL_NATURAL,
            Boundary::FirstDerivative(_) => GSPL_FIRST_DERIVATIVE,
            Boundary::SecondDerivative(_) => GSPL_SECOND_DERIVATIVE,
            Boundary::Periodic => GSPL_PERIODIC,
            Boundary::ThirdDerivative(_) => GSPL_THIRD_DERIVATIVE,
            Boundary::EndCubic => GSPL_END_CUBIC,
            Boundary::Derivatives { .. } => GSPL_TWO_DERIVATIVES,
            Boundary::Linear { weights: [a, b, c], at, value } => {
                numbers = [value, at, a, b, c];
                GSPL_LINEAR_CONDITION
            }
        };
        write("kind", kind, code).and_then(|()| write_all("data", data, &numbers))
    })
}

/// Writes 1 to `*found` if end data vary over a face, an edge or a corner, and then writes them as
/// gspl_set_boundary_values takes them, unless `values` is NULL. Otherwise it writes 0 to `*found`, and no values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_boundary_values(
    spline: *const gspl_spline,
    sides: *const i32,
    values: *mut f64,
    strides: *const isize,
    found: *mut i32,
) -> gspl_status {
    // SAFETY: the handle is live, there are ndim sides, `values` is NULL or covers their face, and `found` has room.
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let sides = constants::face_sides(slice("sides", sides, spline.ndim())?)?;
        let given = spline.boundary_values(&sides)?;
        write("found", found, given.is_some().into())?;
        let Some(given) = given.filter(|_| !values.is_null()) else { return Ok(()) };
        view_mut("values", values, given.raw_dim(), strides)
            .map(|mut out| _ = crate::line::copy(&given.view(), &mut out))
    })
}

/// Writes the policy beyond the GSPL_LOW or GSPL_HIGH end of an axis, which is one of the GSPL_OUTSIDE constants, and
/// its fill, or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_extrapolation(
    spline: *const gspl_spline,
    axis: usize,
    side: i32,
    policy: *mut i32,
    fill: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and `policy` and `fill` each have room for a number.
    guard(|| unsafe {
        let (code, value) = match arguments::spline(spline)?.extrapolation(axis, constants::end(side)?)? {
            Extrapolation::Error => (GSPL_OUTSIDE_ERROR, 0.0),
            Extrapolation::Clamp => (GSPL_OUTSIDE_CLAMP, 0.0),
            Extrapolation::Linear => (GSPL_OUTSIDE_LINEAR, 0.0),
            Extrapolation::Extend => (GSPL_OUTSIDE_EXTEND, 0.0),
            Extrapolation::Fill(value) => (GSPL_OUTSIDE_FILL, value),
        };
        write("policy", policy, code).and_then(|()| write("fill", fill, value))
    })
}

/// Writes the tolerance at the GSPL_LOW or GSPL_HIGH end of an axis.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_tolerance(
    spline: *const gspl_spline,
    axis: usize,
    side: i32,
    tolerance: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and `tolerance` has room for a number.
    guard(|| unsafe {
        write("tolerance", tolerance, arguments::spline(spline)?.tolerance(axis, constants::end(side)?)?)
    })
}

/// Finds the knots from gspl_set_bspline_knots, with the outer ones on the axis's ends. `*count` receives their number,
/// even above `capacity`, or 0 if the axis has none of its own, and `knots` the lowest that fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_own_bspline_knots(
    spline: *const gspl_spline,
    axis: usize,
    capacity: usize,
    knots: *mut f64,
    count: *mut usize,
) -> gspl_status {
    // SAFETY: the handle is live, `knots` has room for `capacity` numbers, and `count` for one.
    guard(|| unsafe {
        write_some("knots", capacity, knots, count, || arguments::spline(spline)?.own_bspline_knots(axis))
    })
}
