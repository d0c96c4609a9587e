//! Integrals, the splines that follow from another, and roots.

use super::arguments::{self, coordinates, is_usable, new_handle, slice, slice_mut, write_some};
use super::{gspl_spline, gspl_status, guard};
use crate::status::GSPL_OK;

/// Writes every field's integral over the box from `low[k]` to `high[k]` on each axis k to `values[field]`.
///
/// Each axis whose limits are reversed changes the sign. Periodic axes and extrapolation policies are honoured. A limit
/// that is refused gives NaN and GSPL_OUT_OF_RANGE, as does an infinite one unless the fill there is 0. A box that
/// reaches into a hole gives NaN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_integrate(
    spline: *const gspl_spline,
    low: *const f64,
    high: *const f64,
    values: *mut f64,
) -> gspl_status {
    let are_usable = is_usable(spline) && is_usable(low) && is_usable(high) && is_usable(values);
    // SAFETY: the handle is live, and each array has an entry at least. The short way cannot panic.
    unsafe {
        match are_usable && (*spline).0.ordinary_integral(*low, *high, &mut *values) {
            true => GSPL_OK,
            false => integrate(spline, low, high, values),
        }
    }
}

#[inline(never)]
unsafe fn integrate(spline: *const gspl_spline, low: *const f64, high: *const f64, values: *mut f64) -> gspl_status {
    // SAFETY: the handle is live, `low` and `high` have ndim entries, and `values` has nfields.
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let (low, high) = (slice("low", low, spline.ndim())?, slice("high", high, spline.ndim())?);
        let values = slice_mut("values", values, spline.nfields())?;
        spline.integrate_into(low, high, values).inspect_err(|_| values.fill(f64::NAN))
    })
}

/// Integrates along one axis, and makes a spline of the others, with their settings. There must be another, and the
/// limits may be in a fill only if that is 0. `*out` receives it, or NULL on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_integrate_axis(
    spline: *const gspl_spline,
    axis: usize,
    low: f64,
    high: f64,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: the handle is live, and `out` has room for another.
    unsafe { new_handle(out, || arguments::spline(spline)?.integrate_axis(axis, low, high).map(gspl_spline)) }
}

/// As gspl_integrate_axis, but fixes the axis's coordinate, which may not be in a fill. An axis with a slope rule, such
/// as PCHIP, can be fixed on its knots, and between them if it is applied first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_fix_axis(
    spline: *const gspl_spline,
    axis: usize,
    coordinate: f64,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: the handle is live, and `out` has room for another.
    unsafe { new_handle(out, || arguments::spline(spline)?.fix_axis(axis, coordinate).map(gspl_spline)) }
}

/// Makes the partial derivative of order `orders[k]` along each axis k, as a spline on the same knots. Its degrees are
/// lower by the orders, down to 0, and it extrapolates as the derivative does. `*out` receives it, or NULL on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_differentiate(
    spline: *const gspl_spline,
    orders: *const i32,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: the handle is live, `orders` is NULL or has ndim entries, and `out` has room for a handle.
    unsafe {
        new_handle(out, || {
            let spline = arguments::spline(spline)?;
            let orders = arguments::packed_orders(orders, spline.ndim())?.to_le_bytes().map(usize::from);
            spline.differentiate(&orders[..spline.ndim()]).map(gspl_spline)
        })
    }
}

/// Makes the integral along an axis from its low end, as a spline on the same knots, of the next degree. `*out` receives
/// it, or NULL on failure.
///
/// It is not periodic on that axis. A clamp becomes a tangent, and a fill of 0 a clamp. Where no policy could give the
/// integral, points are refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_antiderivative(
    spline: *const gspl_spline,
    axis: usize,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: the handle is live, and `out` has room for another.
    unsafe { new_handle(out, || arguments::spline(spline)?.antiderivative(axis).map(gspl_spline)) }
}

/// Finds every coordinate along an axis, within the table, at which a field equals `target`.
///
/// The other coordinates are those of `point`, whose entry for the axis is ignored; with one axis it may be NULL.
/// `*count` receives the number of roots, even above `capacity`, and `roots` the lowest that fit, ascending. A root on a
/// knot, and a double root to within rounding, come once. A flat stretch at the target gives its two ends. The two ends
/// of a period count as the low one. A jump across the target is no root, and holes have none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_solve(
    spline: *const gspl_spline,
    axis: usize,
    field: usize,
    point: *const f64,
    target: f64,
    capacity: usize,
    roots: *mut f64,
    count: *mut usize,
) -> gspl_status {
    // SAFETY: the handle is live, `point` has ndim entries if it is read, `roots` has `capacity`, and `count` one.
    guard(|| unsafe {
        write_some("roots", capacity, roots, count, || {
            let spline = arguments::spline(spline)?;
            let point = if spline.ndim() == 1 { &[0.0] } else { slice("point", point, spline.ndim())? };
            spline.solve(axis, field, point, target)
        })
    })
}

/// For a field that is monotonic along an axis, writes to `roots[i]` the coordinate at which it equals each target.
///
/// The points are given as in gspl_eval_batch, with the targets in place of that axis's coordinates. A flat stretch
/// gives its low end, and a field that is not monotonic one of its roots. A jump across the target gives its knot. A
/// target that is not between the values at the axis's ends, or lies in a hole, gives NaN, and the others their results.
/// As for a refused point, GSPL_OUT_OF_RANGE names the first, unless the axis is filled with NaN at both ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_solve_batch(
    spline: *const gspl_spline,
    axis: usize,
    field: usize,
    npoints: usize,
    coords: *const *const f64,
    coord_strides: *const isize,
    roots: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and each of the ndim columns has `npoints` entries, as `roots` has. The short way
    // cannot panic.
    unsafe {
        if npoints == 1
            && is_usable(spline)
            && is_usable(roots)
            && let Some(point) = arguments::first_coordinates((*spline).0.ndim(), coords)
            && let Some(root) = (*spline).0.ordinary_root(axis, field, point)
        {
            *roots = root;
            return GSPL_OK;
        }
        solve_batch(spline, axis, field, npoints, coords, coord_strides, roots)
    }
}

#[inline(never)]
unsafe fn solve_batch(
    spline: *const gspl_spline,
    axis: usize,
    field: usize,
    npoints: usize,
    coords: *const *const f64,
    coord_strides: *const isize,
    roots: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and each of the ndim strided columns has `npoints` entries, as `roots` has.
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let columns = coordinates(spline.ndim(), |_| npoints, coords, coord_strides)?;
        spline.solve_batch(axis, field, &columns[..spline.ndim()], slice_mut("roots", roots, npoints)?.into())
    })
}
