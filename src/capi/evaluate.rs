//! A spline's values and derivatives.

use super::arguments::{self, coordinates, optional_mut, slice, slice_mut, view_mut};
use super::gspl_spline;
use super::status::{gspl_status, guard};
use crate::simd::Otherwise;
use ndarray::{Ix2, IxDyn};
use std::ffi::c_void;

/// Writes every field's value at a point to `values[field]`. `point` has one coordinate for each axis.
///
/// A point that is refused gives NaN as well as GSPL_OUT_OF_RANGE. A NaN coordinate always gives NaN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval(spline: *const gspl_spline, point: *const f64, values: *mut f64) -> gspl_status {
    #[inline(never)]
    unsafe extern "C" fn checked(spline: *const c_void, point: *const f64, values: *mut f64) -> gspl_status {
        guard(|| unsafe {
            let spline = arguments::spline(spline.cast())?;
            spline.eval(slice("point", point, spline.ndim())?, slice_mut("values", values, spline.nfields())?)
        })
    }
    unsafe { try_shortcut(spline, |_| true, point, values, checked) }
}

#[inline(always)]
fn are_usable(point: *const f64, values: *mut f64) -> bool {
    !point.is_null() && !values.is_null() && (point.addr() | values.addr()).is_multiple_of(align_of::<f64>())
}

/// Jumps to the spline's own kernel if the arguments are plainly right, and that or this to `checked` if not.
#[inline(always)]
unsafe fn try_shortcut(
    spline: *const gspl_spline,
    suits: impl Fn(usize) -> bool,
    point: *const f64,
    values: *mut f64,
    checked: Otherwise,
) -> gspl_status {
    // SAFETY: the handle is live, and a point has a coordinate for each axis and `values` room for each field.
    unsafe {
        match spline.as_ref().map(|spline| spline.0.model.record()) {
            Some(tensor) if are_usable(point, values) && suits(tensor.rank) => {
                (tensor.entry)(spline.cast(), point, values, tensor.0, checked)
            }
            _ => checked(spline.cast(), point, values),
        }
    }
}

#[inline(always)]
unsafe fn eval_at<const NDIM: usize>(spline: *const gspl_spline, point: [f64; NDIM], values: *mut f64) -> gspl_status {
    #[inline(never)]
    unsafe extern "C" fn checked<const NDIM: usize>(
        spline: *const c_void,
        point: *const f64,
        values: *mut f64,
    ) -> gspl_status {
        guard(|| unsafe {
            let spline = arguments::spline(spline.cast())?;
            spline.eval(slice("point", point, NDIM)?, slice_mut("values", values, spline.nfields())?)
        })
    }
    unsafe { try_shortcut(spline, |ndim| ndim == NDIM, point.as_ptr(), values, checked::<NDIM>) }
}

/// gspl_eval for a spline of one axis.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_1d(spline: *const gspl_spline, x: f64, values: *mut f64) -> gspl_status {
    unsafe { eval_at(spline, [x], values) }
}

/// gspl_eval for a spline of two axes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_2d(spline: *const gspl_spline, x: f64, y: f64, values: *mut f64) -> gspl_status {
    unsafe { eval_at(spline, [x, y], values) }
}

/// gspl_eval for a spline of three axes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_3d(
    spline: *const gspl_spline,
    x: f64,
    y: f64,
    z: f64,
    values: *mut f64,
) -> gspl_status {
    unsafe { eval_at(spline, [x, y, z], values) }
}

/// As gspl_eval, for the partial derivative of order `orders[k]` along each axis k. NULL `orders` means values.
///
/// An order above the degree gives 0. Where a derivative jumps, a knot belongs to the cell above it, and the top knot
/// to the last cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_derivative(
    spline: *const gspl_spline,
    orders: *const i32,
    point: *const f64,
    values: *mut f64,
) -> gspl_status {
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let (ndim, values) = (spline.ndim(), slice_mut("values", values, spline.nfields())?);
        spline.eval_point(arguments::packed_orders(orders, ndim)?, slice("point", point, ndim)?, values)
    })
}

/// gspl_eval_derivative for languages whose pure functions cannot write to their arguments, such as Fortran.
///
/// It checks that the spline has `ndim` axes and `nfields` fields, writes NaN to all `values` on any failure, and
/// stores the status in `*status` unless that is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_sized(
    spline: *const gspl_spline,
    orders: *const i32,
    ndim: usize,
    point: *const f64,
    nfields: usize,
    values: *mut f64,
    status: *mut gspl_status,
) {
    #[inline(never)]
    unsafe extern "C" fn checked(
        spline: *const gspl_spline,
        orders: *const i32,
        ndim: usize,
        point: *const f64,
        nfields: usize,
        values: *mut f64,
    ) -> gspl_status {
        guard(|| unsafe {
            let values = slice_mut("values", values, nfields)?;
            let result = arguments::spline(spline).and_then(|spline| {
                let (point, orders) =
                    (slice("point", point, ndim)?, arguments::packed_orders(orders, ndim.min(spline.ndim()))?);
                spline.eval_point(orders, point, values)
            });
            result.inspect_err(|_| values.fill(f64::NAN))
        })
    }
    unsafe extern "C" fn with_own_sizes(spline: *const c_void, point: *const f64, values: *mut f64) -> gspl_status {
        let own = unsafe { &(*spline.cast::<gspl_spline>()).0 };
        unsafe { checked(spline.cast(), std::ptr::null(), own.ndim(), point, own.nfields(), values) }
    }
    unsafe {
        let result = match spline.as_ref().map(|spline| spline.0.model.record()) {
            Some(tensor)
                if (tensor.rank, tensor.fields) == (ndim, nfields) && orders.is_null() && are_usable(point, values) =>
            {
                (tensor.entry)(spline.cast(), point, values, tensor.0, with_own_sizes)
            }
            _ => checked(spline, orders, ndim, point, nfields, values),
        };
        if !status.is_null() {
            status.write_unaligned(result);
        }
    }
}

/// Writes `values[field]`, `gradients[field][axis]` and `hessians[field][axis][axis]` at a point, in one pass.
/// Each of the three may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_vgh(
    spline: *const gspl_spline,
    point: *const f64,
    values: *mut f64,
    gradients: *mut f64,
    hessians: *mut f64,
) -> gspl_status {
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let (ndim, nfields) = (spline.ndim(), spline.nfields());
        spline.eval_vgh(
            slice("point", point, ndim)?,
            optional_mut("values", values, nfields)?,
            optional_mut("gradients", gradients, nfields.saturating_mul(ndim))?,
            optional_mut("hessians", hessians, nfields.saturating_mul(ndim * ndim))?,
        )
    })
}

/// Evaluates `npoints` scattered points, on several threads if there are many. `orders` is as in gspl_eval_derivative.
///
/// Point i has the coordinate `coords[k][i * coord_strides[k]]` on axis k; NULL `coord_strides` means all 1. For
/// interleaved points `p[i][k]`, pass `coords[k] = &p[0][k]` and strides of ndim. Its results go to
/// `out[i * out_strides[0] + field * out_strides[1]]`; NULL `out_strides` means `out[i][field]`.
///
/// If points are refused, they get NaN, all others get their results, and GSPL_OUT_OF_RANGE names the first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_batch(
    spline: *const gspl_spline,
    orders: *const i32,
    npoints: usize,
    coords: *const *const f64,
    coord_strides: *const isize,
    out: *mut f64,
    out_strides: *const isize,
) -> gspl_status {
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let ndim = spline.ndim();
        let (orders, columns) =
            (arguments::orders(orders, ndim)?, coordinates(ndim, |_| npoints, coords, coord_strides)?);
        let out = view_mut("out", out, Ix2(npoints, spline.nfields()), out_strides)?;
        spline.eval_batch_into(Some(&orders[..ndim]), &columns[..ndim], out)
    })
}

/// As gspl_eval_vgh for `npoints` points, which are given and refused as in gspl_eval_batch. It writes
/// `values[point][field]`, `gradients[point][field][axis]` and `hessians[point][field][axis][axis]`; each may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_vgh_batch(
    spline: *const gspl_spline,
    npoints: usize,
    coords: *const *const f64,
    coord_strides: *const isize,
    values: *mut f64,
    gradients: *mut f64,
    hessians: *mut f64,
) -> gspl_status {
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let (ndim, len) = (spline.ndim(), npoints.saturating_mul(spline.nfields()));
        spline.eval_vgh_batch(
            &coordinates(ndim, |_| npoints, coords, coord_strides)?[..ndim],
            optional_mut("values", values, len)?,
            optional_mut("gradients", gradients, len.saturating_mul(ndim))?,
            optional_mut("hessians", hessians, len.saturating_mul(ndim * ndim))?,
        )
    })
}

/// Evaluates every combination of the `sizes[k]` coordinates `coords[k]` on each axis k, which need not be sorted.
/// It is far cheaper than a batch of the same points. `orders` and refused points are as in gspl_eval_batch.
///
/// `out` is a table of those sizes: `out_strides` has ndim + 1 entries, or is NULL for C order with the fields last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_grid(
    spline: *const gspl_spline,
    orders: *const i32,
    sizes: *const usize,
    coords: *const *const f64,
    out: *mut f64,
    out_strides: *const isize,
) -> gspl_status {
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let ndim = spline.ndim();
        let (orders, sizes) = (arguments::orders(orders, ndim)?, slice("sizes", sizes, ndim)?);
        let out = view_mut("out", out, IxDyn(&[sizes, &[spline.nfields()]].concat()), out_strides)?;
        let columns = coordinates(ndim, |axis| sizes[axis], coords, std::ptr::null())?;
        spline.eval_grid_into(Some(&orders[..ndim]), &columns[..ndim], out)
    })
}
