//! Saving, loading and viewing.

use super::arguments::{self, new_handle, slice, slice_mut, write};
use super::{gspl_curve, gspl_spline, gspl_status, guard};
use crate::{Curve, Spline, SplineView};
use std::ffi::{c_char, c_void};

/// Saves a spline, fitted or not, with all its settings. If this fails or the process is killed, a file that was at
/// `path` stays whole. The folder must be writable, and so must that file. Symbolic links are followed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_save(spline: *const gspl_spline, path: *const c_char) -> gspl_status {
    // SAFETY: the handle is live, and `path` ends in a NUL.
    guard(|| unsafe { arguments::spline(spline)?.save(arguments::path(path)?) })
}

/// Loads a saved spline, which gives the same bits as the original. A file that cannot be read is GSPL_IO. One that is
/// truncated, damaged, foreign or of a newer format is GSPL_INVALID_DATA.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_load(path: *const c_char, out: *mut *mut gspl_spline) -> gspl_status {
    // SAFETY: `path` ends in a NUL, and `out` has room for a handle.
    unsafe { new_handle(out, || Spline::load(arguments::path(path)?).map(gspl_spline)) }
}

/// Writes the number of bytes that saving takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_saved_size(spline: *const gspl_spline, bytes: *mut usize) -> gspl_status {
    // SAFETY: the handle is live, and `bytes` has room for a number.
    guard(|| unsafe { write("bytes", bytes, arguments::spline(spline)?.saved_size()?) })
}

/// gspl_save into the start of a buffer of `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_save_buffer(spline: *const gspl_spline, size: usize, buffer: *mut c_void) -> gspl_status {
    // SAFETY: the handle is live, and `buffer` has room for `size` bytes.
    guard(|| unsafe { arguments::spline(spline)?.save_into(slice_mut("buffer", buffer.cast(), size)?) })
}

/// gspl_load from the start of a buffer of `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_load_buffer(
    size: usize,
    buffer: *const c_void,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: `buffer` has `size` bytes, and `out` has room for a handle.
    unsafe { new_handle(out, || Spline::from_bytes(slice("buffer", buffer.cast(), size)?).map(gspl_spline)) }
}

/// gspl_load_buffer without copying the coefficients, for mapped files and shared memory. The buffer is aligned to 8
/// bytes, best to 64, and must stay unchanged until the view is freed with gspl_free. The library never writes to it:
/// a view refuses fits and settings, and gspl_clone makes an ordinary spline of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_view_buffer(
    size: usize,
    buffer: *const c_void,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: the `size` bytes at `buffer` stay unchanged until the view is freed, and `out` has room for a handle.
    unsafe { new_handle(out, || Ok(gspl_spline(SplineView::new(slice("buffer", buffer.cast(), size)?)?.0))) }
}

/// gspl_save for a curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_save(curve: *const gspl_curve, path: *const c_char) -> gspl_status {
    // SAFETY: the handle is live, and `path` ends in a NUL.
    guard(|| unsafe { arguments::curve(curve)?.save(arguments::path(path)?) })
}

/// gspl_load for a curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_load(path: *const c_char, out: *mut *mut gspl_curve) -> gspl_status {
    // SAFETY: `path` ends in a NUL, and `out` has room for a handle.
    unsafe { new_handle(out, || Curve::load(arguments::path(path)?).map(gspl_curve)) }
}

/// gspl_get_saved_size for a curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_get_saved_size(curve: *const gspl_curve, bytes: *mut usize) -> gspl_status {
    // SAFETY: the handle is live, and `bytes` has room for a number.
    guard(|| unsafe { write("bytes", bytes, arguments::curve(curve)?.saved_size()?) })
}

/// gspl_save_buffer for a curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_save_buffer(
    curve: *const gspl_curve,
    size: usize,
    buffer: *mut c_void,
) -> gspl_status {
    // SAFETY: the handle is live, and `buffer` has room for `size` bytes.
    guard(|| unsafe { arguments::curve(curve)?.save_into(slice_mut("buffer", buffer.cast(), size)?) })
}

/// gspl_load_buffer for a curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_load_buffer(
    size: usize,
    buffer: *const c_void,
    out: *mut *mut gspl_curve,
) -> gspl_status {
    // SAFETY: `buffer` has `size` bytes, and `out` has room for a handle.
    unsafe { new_handle(out, || Curve::from_bytes(slice("buffer", buffer.cast(), size)?).map(gspl_curve)) }
}
