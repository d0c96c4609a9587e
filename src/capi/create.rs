//! Making, fitting and freeing splines.

use super::arguments::{self, new_handle, slice, view};
use super::{gspl_spline, gspl_status, guard};
use crate::error::ensure;
use crate::float::Real;
use crate::model::check_ndim;
use crate::space::check_knot_count;
use crate::{MAX_AXES, Result, Spline};
use arrayvec::ArrayVec;
use ndarray::IxDyn;

/// The number of axes must have been checked.
#[inline(always)]
unsafe fn create(sizes: &[usize], starts: &[*const f64], nfields: usize) -> Result<Spline> {
    // SAFETY: the caller has `size` knots at each axis's pointer.
    unsafe {
        match (sizes, starts) {
            (&[size], &[start]) => Spline::of_axes(&[knots(0, size, start)?], nfields),
            _ => create_on_any_axes(sizes, starts, nfields),
        }
    }
}

#[inline(never)]
unsafe fn create_on_any_axes(sizes: &[usize], starts: &[*const f64], nfields: usize) -> Result<Spline> {
    // SAFETY: as in `create`.
    Spline::of_axes(&unsafe { all_knots(sizes, starts) }?, nfields)
}

#[inline(always)]
unsafe fn all_knots<'a>(sizes: &[usize], starts: &[*const f64]) -> Result<ArrayVec<&'a [f64], MAX_AXES>> {
    let mut all = ArrayVec::new();
    for (axis, (&size, &start)) in sizes.iter().zip(starts).enumerate() {
        // SAFETY: as in `create`.
        all.push(unsafe { knots(axis, size, start) }?);
    }
    Ok(all)
}

#[inline(always)]
unsafe fn knots<'a>(axis: usize, size: usize, start: *const f64) -> Result<&'a [f64]> {
    check_knot_count(axis, size)?;
    ensure!(!start.is_null(), InvalidArgument, "axis {axis}: the array of knots is NULL");
    // SAFETY: the caller has so many knots there.
    unsafe { slice("knots", start, size) }
}

#[inline(never)]
unsafe fn fit(spline: &mut Spline, values: *const f64, strides: *const isize) -> Result<()> {
    // SAFETY: the caller has a value for each node and field, at these strides.
    unsafe {
        if let Some(len) = spline.model.compact_len()
            && (strides.is_null()
                || slice("strides", strides, spline.ndim() + 1).is_ok_and(|s| spline.model.is_c_order(s)))
        {
            return spline.fit_compact(slice("values", values, len)?);
        }
        fit_strided(spline, values, strides)
    }
}

#[inline(never)]
pub(super) unsafe fn fit_strided<T: Real>(spline: &mut Spline, values: *const T, strides: *const isize) -> Result<()> {
    // SAFETY: as in `fit`.
    spline.fit_view(unsafe { view("values", values, IxDyn(&spline.table_shape()), strides) }?)
}

#[inline(always)]
unsafe fn create_fitted(sizes: &[usize], knots: &[*const f64], values: *const f64) -> Result<gspl_spline> {
    // SAFETY: the caller has each axis's knots, and a value for each node in C order.
    unsafe {
        let mut spline = create(sizes, knots, 1)?;
        fit(&mut spline, values, std::ptr::null()).map(|()| gspl_spline(spline))
    }
}

/// Creates a spline with no values yet: cubic, with not-a-knot ends, refusing points outside.
///
/// There are `ndim` axes, 1 to GSPL_MAX_AXES. Axis k has `sizes[k]` knots, one or more, at `knots[k]`; they are finite
/// and strictly increase or strictly decrease. Each node has `nfields` values. `*out` receives the handle, which
/// gspl_free releases, or NULL on failure.
///
/// Declare the list as `const double *knots[]`, since C does not add that const by itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_create(
    ndim: usize,
    sizes: *const usize,
    knots: *const *const f64,
    nfields: usize,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: `sizes` and `knots` have `ndim` entries, `knots[k]` has `sizes[k]`, and `out` has room for a handle.
    unsafe {
        new_handle(out, || {
            check_ndim(ndim)?;
            create(slice("sizes", sizes, ndim)?, slice("knots", knots, ndim)?, nfields).map(gspl_spline)
        })
    }
}

/// As gspl_create, where a knot may be given twice on each axis k for which `jumps[k]` is not 0, or on every axis if
/// `jumps` is NULL. That splits the axis: each piece is fitted alone, with the axis's method and end conditions, and at
/// the knot itself the piece with the larger coordinates holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_create_with_jumps(
    ndim: usize,
    sizes: *const usize,
    knots: *const *const f64,
    jumps: *const i32,
    nfields: usize,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: as in `gspl_create`, and `jumps` is NULL or has `ndim` entries.
    unsafe {
        new_handle(out, || {
            check_ndim(ndim)?;
            let (sizes, starts) = (slice("sizes", sizes, ndim)?, slice("knots", knots, ndim)?);
            let flags = if jumps.is_null() { &[1; MAX_AXES][..ndim] } else { slice("jumps", jumps, ndim)? };
            let all = all_knots(sizes, starts)?;
            Spline::with_jumps(&all, &Vec::from_iter(flags.iter().map(|&flag| flag != 0)), nfields).map(gspl_spline)
        })
    }
}

/// gspl_create and gspl_fit in one, for one field on one axis: `values[i]` belongs to `x[i]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_create_1d(
    nx: usize,
    x: *const f64,
    values: *const f64,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: `x` and `values` have `nx` entries, and `out` has room for a handle.
    unsafe { new_handle(out, || create_fitted(&[nx], &[x], values)) }
}

/// gspl_create and gspl_fit in one, for one field on two axes: `values[i * ny + j]` belongs to `x[i]`, `y[j]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_create_2d(
    nx: usize,
    x: *const f64,
    ny: usize,
    y: *const f64,
    values: *const f64,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: `x` has `nx` entries, `y` has `ny`, `values` has their product, and `out` has room for a handle.
    unsafe { new_handle(out, || create_fitted(&[nx, ny], &[x, y], values)) }
}

/// gspl_create and gspl_fit in one, for one field on three axes: `values[(i * ny + j) * nz + k]` belongs to `x[i]`,
/// `y[j]`, `z[k]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_create_3d(
    nx: usize,
    x: *const f64,
    ny: usize,
    y: *const f64,
    nz: usize,
    z: *const f64,
    values: *const f64,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: each axis has as many knots as its count, `values` has their product, and `out` has room for a handle.
    unsafe { new_handle(out, || create_fitted(&[nx, ny, nz], &[x, y, z], values)) }
}

/// Fits the spline to a table, with one value for each node and field, in the order of the knots as given.
///
/// `strides` has ndim + 1 entries, or is NULL for C order with the fields last. Fitting again with new values reuses
/// the factorisations and the storage. NaN marks a hole: see gspl_set_holes. Infinities need a local method on every
/// axis.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_fit(spline: *mut gspl_spline, values: *const f64, strides: *const isize) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone, and the strided `values` cover its table.
    guard(|| unsafe { fit(arguments::spline_mut(spline)?, values, strides) })
}

/// Makes an independent copy, with the same settings and values. `*out` receives it, or NULL on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_clone(spline: *const gspl_spline, out: *mut *mut gspl_spline) -> gspl_status {
    // SAFETY: the handle is live, and `out` has room for another.
    unsafe { new_handle(out, || arguments::spline(spline)?.try_clone().map(gspl_spline)) }
}

/// Releases a spline. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_free(spline: *mut gspl_spline) {
    // SAFETY: the handle is NULL, a home, or a box from `new_handle`, which the caller gives up.
    unsafe {
        if spline.as_ref().is_some_and(|spline| !spline.0.model.0.is_home()) {
            drop(Box::from_raw(spline));
        }
    }
}
