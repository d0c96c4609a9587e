//! The one place where a caller's pointers become references and views.
//!
//! These functions refuse NULL pointers and misaligned arrays. The C caller vouches for the rest: that the memory is
//! live and as large as stated, and that nothing else uses what is written.

use super::{gspl_curve, gspl_spline, gspl_status, guard, status};
use crate::error::ensure;
use crate::storage::element_count;
use crate::{Curve, Error, MAX_AXES, Result, Spline};
use ndarray::{ArrayView, ArrayView1, ArrayViewMut, Axis, Dimension, Ix1, RawArrayView, ShapeBuilder};

#[cold]
fn bad_pointer(name: &str, is_null: bool) -> Error {
    Error::InvalidArgument(format!("`{name}` is {}", if is_null { "NULL" } else { "not aligned for its type" }))
}

/// Whether these functions would take a pointer.
#[inline(always)]
pub fn is_usable<T>(pointer: *const T) -> bool {
    !pointer.is_null() && pointer.is_aligned()
}

#[inline(always)]
pub fn check<T>(name: &str, pointer: *const T) -> Result<()> {
    if pointer.is_null() || !pointer.is_aligned() { Err(bad_pointer(name, pointer.is_null())) } else { Ok(()) }
}

#[inline(always)]
pub unsafe fn spline<'a>(handle: *const gspl_spline) -> Result<&'a Spline> {
    // SAFETY: the handle is NULL, a home or a live box from `new_handle`, which no thread is changing.
    unsafe { handle.as_ref() }.map(|handle| &handle.0).ok_or_else(|| bad_pointer("spline", true))
}

#[inline]
pub unsafe fn spline_mut<'a>(handle: *mut gspl_spline) -> Result<&'a mut Spline> {
    // SAFETY: the handle is NULL, a home or a live box from `new_handle`, which no other thread is using.
    let spline = unsafe { handle.as_mut() }.map(|handle| &mut handle.0).ok_or_else(|| bad_pointer("spline", true))?;
    ensure!(spline.model.record().viewed.is_null(), InvalidArgument, "a view is read-only: clone it to change it");
    Ok(spline)
}

pub unsafe fn curve<'a>(handle: *const gspl_curve) -> Result<&'a Curve> {
    // SAFETY: the handle is NULL, a home or a live box from `new_handle`, which no thread is changing.
    unsafe { handle.as_ref() }.map(|handle| &handle.0).ok_or_else(|| bad_pointer("curve", true))
}

pub unsafe fn curve_mut<'a>(handle: *mut gspl_curve) -> Result<&'a mut Curve> {
    // SAFETY: the handle is NULL, a home or a live box from `new_handle`, which no other thread is using.
    unsafe { handle.as_mut() }.map(|handle| &mut handle.0).ok_or_else(|| bad_pointer("curve", true))
}

/// A path is any bytes on Unix, and UTF-8 elsewhere.
pub unsafe fn path<'a>(text: *const std::ffi::c_char) -> Result<&'a std::path::Path> {
    check("path", text)?;
    // SAFETY: the text is not NULL, and the caller ends it with a NUL.
    let text = unsafe { std::ffi::CStr::from_ptr(text) };
    #[cfg(unix)]
    let text = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text.to_bytes());
    #[cfg(not(unix))]
    let text = text.to_str().map_err(|_| Error::InvalidArgument("`path` is not UTF-8".into()))?;
    Ok(text.as_ref())
}

/// Stores as many of some results as fit, and how many there are: 0 if finding them fails.
pub unsafe fn write_some(
    name: &str,
    capacity: usize,
    to: *mut f64,
    count: *mut usize,
    find: impl FnOnce() -> Result<Vec<f64>>,
) -> Result<()> {
    // SAFETY: the caller has room for one count, and for `capacity` results at `to`.
    unsafe {
        write("count", count, 0)?;
        let (to, found) = (slice_mut(name, to, capacity)?, find()?);
        to.iter_mut().zip(&found).for_each(|(slot, &value)| *slot = value);
        write("count", count, found.len())
    }
}

/// Stores a result.
pub unsafe fn write<T>(name: &str, to: *mut T, value: T) -> Result<()> {
    // SAFETY: `check` refuses a NULL or misaligned pointer, and the caller has room for one value.
    check(name, to).map(|()| unsafe { to.write(value) })
}

/// Stores several results.
pub unsafe fn write_all<T: Copy>(name: &str, to: *mut T, values: &[T]) -> Result<()> {
    // SAFETY: the caller has room for as many results as there are.
    unsafe { slice_mut(name, to, values.len()) }.map(|to| to.copy_from_slice(values))
}

/// Stores a new handle, or NULL if making it fails. It runs `make` in the guard.
pub unsafe fn new_handle<T>(out: *mut *mut T, make: impl FnOnce() -> Result<T>) -> gspl_status {
    // SAFETY: the caller has room for one handle at `out`.
    guard(|| unsafe {
        status::silence_panics();
        write("out", out, std::ptr::null_mut())?;
        write("out", out, Box::into_raw(Box::new(make()?)))
    })
}

#[inline(always)]
pub unsafe fn slice<'a, T>(name: &str, start: *const T, len: usize) -> Result<&'a [T]> {
    // SAFETY: `raw_slice` checks the address and the size, and the caller has `len` elements there.
    Ok(unsafe { &*raw_slice(name, start.cast_mut(), len)? })
}

#[inline(always)]
pub unsafe fn slice_mut<'a, T>(name: &str, start: *mut T, len: usize) -> Result<&'a mut [T]> {
    // SAFETY: `raw_slice` checks the address and the size, and the caller's `len` elements overlap no other argument.
    Ok(unsafe { &mut *raw_slice(name, start, len)? })
}

#[inline(always)]
fn raw_slice<T>(name: &str, start: *mut T, len: usize) -> Result<*mut [T]> {
    let start = if len == 0 { std::ptr::dangling_mut() } else { start };
    check(name, start)?;
    if len > isize::MAX as usize / size_of::<T>() {
        return Err(Error::OutOfMemory { bytes: None });
    }
    Ok(std::ptr::slice_from_raw_parts_mut(start, len))
}

/// Borrows an output that may be NULL.
#[inline(always)]
pub unsafe fn optional_mut<'a, T>(name: &str, start: *mut T, len: usize) -> Result<Option<&'a mut [T]>> {
    // SAFETY: unless `start` is NULL, the caller has room for `len` elements there.
    if start.is_null() { Ok(None) } else { unsafe { slice_mut(name, start, len) }.map(Some) }
}

/// Packs the orders of a derivative. NULL means all zero.
#[inline(always)]
pub unsafe fn packed_orders(given: *const i32, ndim: usize) -> Result<u128> {
    // SAFETY: unless `given` is NULL, the caller has `ndim` orders there.
    let given = if given.is_null() { &[] } else { unsafe { slice("orders", given, ndim) }? };
    for (axis, &order) in given.iter().enumerate() {
        ensure!(order >= 0, InvalidArgument, "axis {axis}: the derivative's order is {order}, which is negative");
    }
    Ok(crate::eval::pack_orders(given.iter().map(|&order| order as usize)))
}

/// Returns an array of coordinates for each axis, in the first `ndim` places. NULL strides mean all 1.
pub unsafe fn coordinates<'a, T: Copy>(
    ndim: usize,
    len: impl Fn(usize) -> usize,
    starts: *const *const T,
    strides: *const isize,
) -> Result<[ArrayView1<'a, T>; MAX_AXES]> {
    let mut columns = [ArrayView1::from(&[]); MAX_AXES];
    for axis in (0..ndim).filter(|&axis| len(axis) > 0) {
        // SAFETY: the caller has `ndim` pointers at `starts`.
        let start = unsafe { slice("coords", starts, ndim) }?[axis];
        ensure!(!start.is_null(), InvalidArgument, "axis {axis}: the array of coordinates is NULL");
        let stride = if strides.is_null() { strides } else { strides.wrapping_add(axis) };
        // SAFETY: the caller has `len(axis)` coordinates at `start`, and a stride for the axis unless it is NULL.
        columns[axis] = unsafe { view("coords", start, Ix1(len(axis)), stride) }?;
    }
    Ok(columns)
}

/// The first coordinate of each axis, unless a pointer is one that `coordinates` would refuse.
#[inline(always)]
pub unsafe fn first_coordinates<'a>(ndim: usize, starts: *const *const f64) -> Option<&'a [&'a f64]> {
    // SAFETY: the caller has `ndim` pointers at `starts`, and a coordinate at each, so a usable one is a reference.
    unsafe {
        let are_usable = is_usable(starts) && (0..ndim).all(|axis| is_usable(*starts.add(axis)));
        are_usable.then(|| std::slice::from_raw_parts(starts.cast(), ndim))
    }
}

/// Views an input array. NULL strides mean C order.
pub unsafe fn view<'a, T, D: Dimension>(
    name: &str,
    start: *const T,
    shape: D,
    strides: *const isize,
) -> Result<ArrayView<'a, T, D>> {
    // SAFETY: `raw_view` checks the address and the extent, and the caller has an element at each index.
    unsafe { raw_view(name, start, shape, strides).map(|raw| raw.deref_into_view()) }
}

/// Views an output array, whose elements must be distinct. NULL strides mean C order.
pub unsafe fn view_mut<'a, T, D: Dimension>(
    name: &str,
    start: *mut T,
    shape: D,
    strides: *const isize,
) -> Result<ArrayViewMut<'a, T, D>> {
    // SAFETY: the caller has an element at each index, and a stride for each dimension unless they are NULL.
    let raw = unsafe { raw_view(name, start, shape, strides) }?;
    if strides.is_null() || raw.is_empty() {
        // SAFETY: elements in C order are distinct, and the caller's overlap no other argument.
        return Ok(unsafe { ArrayViewMut::from_shape_ptr(raw.raw_dim(), raw.as_ptr().cast_mut()) });
    }
    let step = |k: usize| raw.strides()[k].unsigned_abs();
    let long = || (0..raw.ndim()).filter(|&k| raw.shape()[k] > 1);
    for k in long() {
        let inner = long().filter(|&j| (step(j), j) < (step(k), k));
        let (reach, strides) = (inner.map(|j| step(j) * (raw.shape()[j] - 1)).sum(), raw.strides());
        ensure!(step(k) > reach, InvalidArgument, "the strides {strides:?} of `{name}` make its elements overlap");
    }
    // Only now may it be mutable: ndarray requires distinct elements of any mutable view, even a raw one.
    let (mut ascending, mut steps) = (raw.clone(), D::zeros(raw.ndim()));
    let reversed = || (0..raw.ndim()).filter(|&k| raw.strides()[k] < 0).map(Axis);
    reversed().for_each(|axis| ascending.invert_axis(axis));
    (0..raw.ndim()).for_each(|k| steps[k] = step(k));
    // SAFETY: each step exceeds the reach of the smaller ones, so the elements above the lowest address are distinct.
    let mut view = unsafe { ArrayViewMut::from_shape_ptr(raw.raw_dim().strides(steps), ascending.as_ptr().cast_mut()) };
    reversed().for_each(|axis| view.invert_axis(axis));
    Ok(view)
}

unsafe fn raw_view<T, D: Dimension>(
    name: &str,
    mut start: *const T,
    shape: D,
    strides: *const isize,
) -> Result<RawArrayView<T, D>> {
    element_count(shape.slice().iter().map(|&len| len.max(1)))?;
    let is_empty = shape.size() == 0;
    start = if is_empty { std::ptr::dangling() } else { start };
    check(name, start)?;
    if is_empty || strides.is_null() {
        // SAFETY: the count does not overflow, and the array is empty or the caller has it in C order.
        return Ok(unsafe { RawArrayView::from_shape_ptr(shape, start) });
    }
    // SAFETY: the caller has a stride for each dimension.
    let strides = unsafe { slice("strides", strides, shape.ndim()) }?;
    // ndarray wants the lowest address and positive strides, and then turns axes round.
    let (mut steps, mut reach) = (D::zeros(shape.ndim()), 0usize);
    for (k, &stride) in strides.iter().enumerate().filter(|&(k, _)| shape[k] > 1) {
        steps[k] = stride.unsigned_abs();
        reach = reach.saturating_add(steps[k].saturating_mul(shape[k] - 1));
        let fits = element_count([reach]).is_ok();
        ensure!(fits, InvalidArgument, "the strides {strides:?} of `{name}` exceed the address space");
        start = start.wrapping_offset(stride.min(0) * (shape[k] - 1) as isize);
    }
    // SAFETY: `start` is now the caller's lowest element, no step is negative, and their reach does not overflow.
    let mut raw = unsafe { RawArrayView::from_shape_ptr(shape.strides(steps), start) };
    (0..strides.len()).filter(|&k| strides[k] < 0).for_each(|k| raw.invert_axis(Axis(k)));
    Ok(raw)
}
