//! Questions about a spline.

use super::arguments::{self, slice_mut, write};
use super::constants::{GSPL_DOUBLE, GSPL_SINGLE};
use super::{gspl_spline, gspl_status, guard};
use crate::Precision;

/// Writes the number of axes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_ndim(spline: *const gspl_spline, ndim: *mut usize) -> gspl_status {
    // SAFETY: the handle is live, and `ndim` has room for a number.
    guard(|| unsafe { write("ndim", ndim, arguments::spline(spline)?.ndim()) })
}

/// Writes the number of values at each node.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_nfields(spline: *const gspl_spline, nfields: *mut usize) -> gspl_status {
    // SAFETY: the handle is live, and `nfields` has room for a number.
    guard(|| unsafe { write("nfields", nfields, arguments::spline(spline)?.nfields()) })
}

/// Writes the number of knots on each axis k to `sizes[k]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_sizes(spline: *const gspl_spline, sizes: *mut usize) -> gspl_status {
    // SAFETY: the handle is live, and `sizes` has room for ndim entries.
    guard(|| unsafe { arguments::write_all("sizes", sizes, &arguments::spline(spline)?.sizes()) })
}

/// Writes an axis's knots, as many as gspl_get_sizes says, in the order in which they were given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_knots(spline: *const gspl_spline, axis: usize, knots: *mut f64) -> gspl_status {
    // SAFETY: the handle is live, and `knots` has room for the axis's knots.
    guard(|| unsafe {
        let given = arguments::spline(spline)?.knots(axis)?;
        slice_mut("knots", knots, given.len()).map(|knots| knots.iter_mut().zip(given).for_each(|(slot, &x)| *slot = x))
    })
}

/// Writes the smallest and the largest coordinate that an axis covers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_range(
    spline: *const gspl_spline,
    axis: usize,
    low: *mut f64,
    high: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and `low` and `high` each have room for a number.
    guard(|| unsafe {
        let range = arguments::spline(spline)?.range(axis)?;
        write("low", low, *range.start())?;
        write("high", high, *range.end())
    })
}

/// Writes the bytes of memory that the spline holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_memory_size(spline: *const gspl_spline, bytes: *mut usize) -> gspl_status {
    // SAFETY: the handle is live, and `bytes` has room for a number.
    guard(|| unsafe { write("bytes", bytes, arguments::spline(spline)?.memory_size()) })
}

/// Writes how the table is stored: GSPL_DOUBLE or GSPL_SINGLE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_precision(spline: *const gspl_spline, precision: *mut i32) -> gspl_status {
    let code = |precision| if precision == Precision::Double { GSPL_DOUBLE } else { GSPL_SINGLE };
    // SAFETY: the handle is live, and `precision` has room for a number.
    guard(|| unsafe { write("precision", precision, code(arguments::spline(spline)?.precision())) })
}
