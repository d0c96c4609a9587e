//! The calling thread's last message.

use super::{arguments::slice_mut, gspl_status, guard, status};
use std::ffi::{CStr, c_char};

/// Why the calling thread's last failed call failed, or "" if none has. Never NULL.
///
/// The text belongs to the library, and lasts until this thread's next failure. Successful calls do not clear it.
#[unsafe(no_mangle)]
pub extern "C" fn gspl_last_error() -> *const c_char {
    status::message()
}

/// Copies the text of gspl_last_error into `buffer`, with its axes, knots, nodes, points and fields counted from
/// `origin`: 1 for Fortran. It is cut to fit `capacity` bytes with its final NUL; 1024 are always enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_copy_last_error(origin: usize, capacity: usize, buffer: *mut c_char) -> gspl_status {
    // SAFETY: the caller's `buffer` has room for `capacity` bytes.
    guard(|| unsafe { slice_mut("buffer", buffer.cast(), capacity) }.map(|to| status::copy_message(origin, to)))
}

/// Makes a text the calling thread's last error, for a binding that refuses a call by itself. NULL clears it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_set_last_error(text: *const c_char) {
    // SAFETY: unless the text is NULL, the caller ends it with a NUL.
    let text = if text.is_null() { c"" } else { unsafe { CStr::from_ptr(text) } };
    status::set_message(&text.to_string_lossy(), false);
}
