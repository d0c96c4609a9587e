//! A spline's values and derivatives.

use super::arguments::{self, coordinates, optional_mut, slice, slice_mut, view_mut};
use super::status::{gspl_status, guard};
use super::{batches, gspl_spline};
use crate::eval::{Column, Tensor, TensorRecord};
use crate::float::Real;
use crate::model::Model;
use crate::simd::Scratch;
use crate::storage::{Base, Block};
use crate::{MAX_AXES, Result, Spline};
use ndarray::{Ix2, IxDyn};
use std::ffi::c_void;
use std::hint::select_unpredictable;
use std::mem::ManuallyDrop;
use std::ptr::null_mut;

/// Writes every field's value at a point to `values[field]`. `point` has one coordinate for each axis.
///
/// A point that is refused gives NaN as well as GSPL_OUT_OF_RANGE. A NaN coordinate always gives NaN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval(spline: *const gspl_spline, point: *const f64, values: *mut f64) -> gspl_status {
    // SAFETY: the handle is NULL or live, `point` has ndim entries, and `values` has nfields.
    unsafe { eval_at::<0>(spline, point, values) }
}

#[inline(always)]
fn are_usable<const N: usize>(pointers: [*const f64; N]) -> bool {
    let all_bits = pointers.iter().fold(0, |bits, pointer| bits | pointer.addr());
    all_bits.is_multiple_of(align_of::<f64>()) && pointers.iter().all(|pointer| !pointer.is_null())
}

/// Jumps to the spline's own kernel if the arguments are plainly right, and that or this to `checked` if not. The point
/// has `NDIM` coordinates or, if that is 0, one for each axis.
#[inline(always)]
unsafe fn eval_at<const NDIM: usize>(spline: *const gspl_spline, point: *const f64, values: *mut f64) -> gspl_status {
    // SAFETY: the handle is NULL or live, the point is as long as stated, and `values` has room for each field.
    unsafe {
        match spline.as_ref().map(|spline| spline.0.model.record()) {
            Some(tensor) if are_usable([point, values]) && (NDIM == 0 || tensor.rank == NDIM) => {
                tensor.entries[0](spline.cast(), point, values, null_mut(), tensor.0, checked::<NDIM>)
            }
            _ => checked::<NDIM>(spline.cast(), point, values, null_mut()),
        }
    }
}

#[inline(never)]
unsafe extern "C" fn checked<const NDIM: usize>(
    handle: *const c_void,
    point: *const f64,
    values: *mut f64,
    _: *mut f64,
) -> i32 {
    // SAFETY: these are the arguments of `eval_at`.
    guard(|| unsafe {
        let spline = arguments::spline(handle.cast())?;
        let point = slice("point", point, if NDIM == 0 { spline.ndim() } else { NDIM })?;
        spline.eval(point, slice_mut("values", values, spline.nfields())?)
    })
}

/// gspl_eval for a spline of one axis.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_1d(spline: *const gspl_spline, x: f64, values: *mut f64) -> gspl_status {
    // SAFETY: the handle is NULL or live, and `values` has nfields entries.
    unsafe { eval_at::<1>(spline, [x].as_ptr(), values) }
}

/// gspl_eval for a spline of two axes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_2d(spline: *const gspl_spline, x: f64, y: f64, values: *mut f64) -> gspl_status {
    // SAFETY: the handle is NULL or live, and `values` has nfields entries.
    unsafe { eval_at::<2>(spline, [x, y].as_ptr(), values) }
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
    // SAFETY: the handle is NULL or live, and `values` has nfields entries.
    unsafe { eval_at::<3>(spline, [x, y, z].as_ptr(), values) }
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
    // SAFETY: the conditions are the same.
    unsafe { derivative(spline, orders, point, values) }
}

#[inline(always)]
pub unsafe fn derivative<T: Real>(
    spline: *const gspl_spline,
    orders: *const i32,
    point: *const T,
    values: *mut T,
) -> i32 {
    // SAFETY: the handle is NULL or live, `point` and any `orders` have ndim entries, and `values` has nfields.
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
    // SAFETY: the handle is NULL or live, and the arrays have the stated sizes, which are the spline's if it jumps.
    unsafe {
        let fits = |tensor: &Tensor| (tensor.rank, tensor.fields) == (ndim, nfields) && are_usable([point, values]);
        let result = match spline.as_ref().map(|spline| spline.0.model.record()).filter(fits) {
            Some(tensor) if orders.is_null() => {
                tensor.entries[0](spline.cast(), point, values, null_mut(), tensor.0, own_sizes)
            }
            _ => sized(spline, orders, (point, ndim), (values, nfields)),
        };
        if !status.is_null() {
            status.write_unaligned(result);
        }
    }
}

/// gspl_eval_sized with no status and no check of its arguments, for a binding that has made its own.
///
/// In place of a handle it takes the address of a home's memory plus `home[1]`, so a copy need not be attached.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_unchecked(
    start: *const c_void,
    point: *const f64,
    values: *mut f64,
    orders: *const i32,
) {
    // SAFETY: `start` is that of a spline's block, `point` and any `orders` have ndim entries, and `values` has nfields.
    unsafe {
        let tensor = Tensor(Base::at(start.cast()));
        // A branch would cost values one more jump.
        let entry = select_unpredictable(orders.is_null(), tensor.entries[0], TensorRecord::decline);
        entry(start, point, values, orders.cast_mut().cast(), tensor.0, from_start);
    }
}

/// The orders stand where an entry passes on its gradients, which for values are null.
#[inline(never)]
unsafe extern "C" fn from_start(start: *const c_void, point: *const f64, values: *mut f64, orders: *mut f64) -> i32 {
    // SAFETY: these are the arguments of gspl_eval_unchecked, and the spline is only read.
    guard(|| unsafe {
        let spline = ManuallyDrop::new(Spline { model: Model(Block::reading(Base::at(start.cast()))) });
        let (ndim, values) = (spline.ndim(), std::slice::from_raw_parts_mut(values, spline.nfields()));
        let evaluate = |orders| spline.eval_point(orders, std::slice::from_raw_parts(point, ndim), values);
        arguments::packed_orders(orders.cast(), ndim).and_then(evaluate).inspect_err(|_| values.fill(f64::NAN))
    })
}

unsafe extern "C" fn own_sizes(handle: *const c_void, point: *const f64, values: *mut f64, _: *mut f64) -> gspl_status {
    // SAFETY: the caller has found a live handle, whose sizes are the arrays'.
    unsafe {
        let spline = &(*handle.cast::<gspl_spline>()).0;
        sized(handle.cast(), std::ptr::null(), (point, spline.ndim()), (values, spline.nfields()))
    }
}

#[inline(never)]
unsafe fn sized(spline: *const gspl_spline, orders: *const i32, x: (*const f64, usize), out: (*mut f64, usize)) -> i32 {
    // SAFETY: these are the arguments of gspl_eval_sized, each array with its length.
    guard(|| unsafe {
        let values = slice_mut("values", out.0, out.1)?;
        let result = arguments::spline(spline).and_then(|spline| {
            let point = slice("point", x.0, x.1)?;
            spline.eval_point(arguments::packed_orders(orders, point.len().min(spline.ndim()))?, point, values)
        });
        result.inspect_err(|_| values.fill(f64::NAN))
    })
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
    // SAFETY: the handle is NULL or live, `point` has ndim entries, and each output is NULL or has the stated shape.
    unsafe {
        match spline.as_ref().map(|spline| spline.0.model.record()) {
            Some(tensor) if hessians.is_null() && are_usable([point, values, gradients]) => {
                tensor.entries[1](spline.cast(), point, values, gradients, tensor.0, checked_gradient)
            }
            _ => checked_vgh(spline, point, values, gradients, hessians),
        }
    }
}

unsafe extern "C" fn checked_gradient(
    handle: *const c_void,
    x: *const f64,
    values: *mut f64,
    gradients: *mut f64,
) -> i32 {
    // SAFETY: these are the arguments of gspl_eval_vgh.
    unsafe { checked_vgh(handle.cast(), x, values, gradients, null_mut()) }
}

#[inline(never)]
unsafe extern "C" fn checked_vgh(
    spline: *const gspl_spline,
    point: *const f64,
    values: *mut f64,
    gradients: *mut f64,
    hessians: *mut f64,
) -> gspl_status {
    // SAFETY: these are the arguments of gspl_eval_vgh.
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
    // SAFETY: the conditions are the same.
    unsafe { batch(spline, orders, npoints, (coords, coord_strides), (out, out_strides)) }
}

/// A pointer, and one to its strides.
type Strided<P> = (P, *const isize);

#[inline(always)]
pub unsafe fn batch<T: Real>(
    spline: *const gspl_spline,
    orders: *const i32,
    npoints: usize,
    (coords, coord_strides): Strided<*const *const T>,
    (out, out_strides): Strided<*mut T>,
) -> gspl_status {
    // SAFETY: the handle is NULL or live, any `orders` has ndim entries, and the ndim columns and `out` cover `npoints`.
    guard(|| unsafe {
        let (spline, mut columns) = (arguments::spline(spline)?, Scratch::<[Column<T>; MAX_AXES]>::UNINIT);
        let (ndim, orders) = (spline.ndim(), arguments::packed_orders(orders, spline.ndim())?);
        let points = batches::plain_points(ndim, npoints, coords, coord_strides, columns.cursor());
        match (points, batches::plain_output([npoints, spline.nfields()], out, out_strides)) {
            (Some(points), Some(output)) => spline.batch(orders, points, output),
            _ => batch_of_views(spline, orders, npoints, (coords, coord_strides), (out, out_strides)),
        }
    })
}

#[inline(never)]
unsafe fn batch_of_views<T: Real>(
    spline: &Spline,
    orders: u128,
    npoints: usize,
    (coords, coord_strides): Strided<*const *const T>,
    (out, out_strides): Strided<*mut T>,
) -> Result<()> {
    // SAFETY: these are the arguments of `batch`.
    unsafe {
        let columns = coordinates(spline.ndim(), |_| npoints, coords, coord_strides)?;
        let out = view_mut("out", out, Ix2(npoints, spline.nfields()), out_strides)?;
        spline.batch_of_views(orders, &columns[..spline.ndim()], out)
    }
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
    // SAFETY: the handle is NULL or live, and the ndim columns and each output that is not NULL cover `npoints`.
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
    // SAFETY: the conditions are the same.
    unsafe { grid(spline, orders, (sizes, coords), (out, out_strides)) }
}

pub unsafe fn grid<T: Real>(
    spline: *const gspl_spline,
    orders: *const i32,
    (sizes, coords): (*const usize, *const *const T),
    (out, out_strides): Strided<*mut T>,
) -> gspl_status {
    // SAFETY: the handle is NULL or live, each list has ndim entries, `coords[k]` has `sizes[k]`, and `out` covers the grid.
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let ndim = spline.ndim();
        let (orders, sizes) = (arguments::packed_orders(orders, ndim)?, slice("sizes", sizes, ndim)?);
        let out = view_mut("out", out, IxDyn(&[sizes, &[spline.nfields()]].concat()), out_strides)?;
        spline.grid(orders, &coordinates(ndim, |axis| sizes[axis], coords, std::ptr::null())?[..ndim], out)
    })
}
