//! Splines and curves in memory that the caller manages.

use super::arguments;
use super::{gspl_curve, gspl_spline, gspl_status, guard};
use crate::error::ensure;
use crate::storage::Block;
use crate::{Error, Result};
use std::ffi::c_void;

/// The length of a home: an array of size_t that is the handle of a spline or a curve, for a language that copies and
/// frees values by itself, as Fortran does. Other callers need none.
///
/// The caller gives each home one piece of memory, through a gspl_resize, and frees both. Every function takes the
/// address of a home as a handle, and gspl_free and gspl_curve_free ignore it. Copying the home and its memory copies
/// the spline or the curve, within one process; a view's copy reads the same buffer. See gspl_attach.
pub const GSPL_HOME_LENGTH: usize = 8;

const _: () = assert!(size_of::<Block>() <= size_of::<[usize; GSPL_HOME_LENGTH]>());

/// Replaces a home's memory with `size` bytes, aligned for a double, that start with the first `kept` of the old ones.
/// Returns their address, or NULL if it has changed nothing. It does not touch the home itself.
pub type gspl_resize = Option<unsafe extern "C" fn(home: *mut usize, size: usize, kept: usize) -> *mut c_void>;

unsafe fn copy_into(block: &Block, is_spent: bool, resize: gspl_resize, home: *mut usize) -> Result<()> {
    let resize = resize.ok_or_else(|| Error::InvalidArgument("`resize` is NULL".into()))?;
    ensure!(!std::ptr::eq(block, home.cast()), InvalidArgument, "the handle is that same home");
    arguments::check("home", home)?;
    // SAFETY: the caller has a home's words, and vouches for `resize`.
    unsafe { block.copy_into(home.cast(), resize, is_spent) }
}

/// Moves a spline or a view into a home, in place of anything there, and calls gspl_free on it unless that fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_move_into(
    spline: *mut gspl_spline,
    resize: gspl_resize,
    home: *mut usize,
) -> gspl_status {
    // SAFETY: the handle is live and given up, and the rest is as for `copy_into`.
    guard(|| unsafe {
        let block = &arguments::spline(spline)?.model.0;
        copy_into(block, !block.is_home(), resize, home).map(|()| super::create::gspl_free(spline))
    })
}

/// gspl_clone into a home, in place of anything there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_clone_into(
    spline: *const gspl_spline,
    resize: gspl_resize,
    home: *mut usize,
) -> gspl_status {
    // SAFETY: the handle is live, and the rest is as for `copy_into`.
    guard(|| unsafe {
        match &arguments::spline(spline)?.model {
            view if !view.record().viewed.is_null() => copy_into(&view.try_clone()?.0, true, resize, home),
            model => copy_into(&model.0, false, resize, home),
        }
    })
}

/// gspl_move_into for a curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_curve_move_into(
    curve: *mut gspl_curve,
    resize: gspl_resize,
    home: *mut usize,
) -> gspl_status {
    // SAFETY: as in gspl_move_into.
    guard(|| unsafe {
        let block = &arguments::curve(curve)?.0;
        copy_into(block, !block.is_home(), resize, home).map(|()| super::curve_create::gspl_curve_free(curve))
    })
}

/// Tells a home where its memory is after either has been copied, and returns its handle, or NULL if either is NULL.
///
/// It must be called before any other use unless `home[0]` is the memory's address plus `home[1]`. Any number of
/// threads may call it at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_attach(home: *mut usize, memory: *mut c_void) -> *mut c_void {
    if !arguments::is_usable(home) || memory.is_null() {
        return std::ptr::null_mut();
    }
    // SAFETY: they are a home and its memory, or copies of them.
    unsafe { Block::attach(home.cast(), memory.cast()) };
    home.cast()
}
