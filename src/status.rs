//! The C interface's statuses, each thread's last message, and the guard that every entry point runs in.

use crate::{Error, Result};
use std::any::Any;
use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// GSPL_OK, or why a call failed.
#[allow(non_camel_case_types)]
pub type gspl_status = i32;

/// Status: success.
pub const GSPL_OK: gspl_status = 0;
/// Status: an argument makes no sense, whatever the table holds.
pub const GSPL_INVALID_ARGUMENT: gspl_status = 1;
/// Status: the knots, the table's values or the end data cannot be interpolated, or saved data cannot be loaded.
pub const GSPL_INVALID_DATA: gspl_status = 2;
/// Status: a point lies outside the table.
pub const GSPL_OUT_OF_RANGE: gspl_status = 3;
/// Status: the spline has no values yet.
pub const GSPL_NOT_FITTED: gspl_status = 4;
/// Status: the conditions do not determine one interpolant.
pub const GSPL_SINGULAR: gspl_status = 5;
/// Status: memory could not be had, or a size overflows.
pub const GSPL_OUT_OF_MEMORY: gspl_status = 6;
/// Status: a fault in the library. Please report it.
pub const GSPL_INTERNAL: gspl_status = 7;
/// Status: a file could not be read or written.
pub const GSPL_IO: gspl_status = 8;

const MESSAGE_CAPACITY: usize = 512;

thread_local! {
    /// A plain array needs no destructor, which would outlive `dlclose`.
    static MESSAGE: Cell<[u8; MESSAGE_CAPACITY]> = const { Cell::new([0; MESSAGE_CAPACITY]) };
    /// Whether the message is all in the library's words. A file's name may look like an index, and is not one.
    static HAS_INDICES: Cell<bool> = const { Cell::new(false) };
}

/// Writes as many whole characters as fit, and a NUL.
fn write_terminated(text: &str, buffer: &mut [u8]) {
    if let Some(room) = buffer.len().checked_sub(1) {
        let len = (0..=room.min(text.len())).rfind(|&len| text.is_char_boundary(len)).unwrap_or(0);
        buffer[..len].copy_from_slice(&text.as_bytes()[..len]);
        buffer[len] = 0;
    }
}

pub fn set_message(text: &str, has_indices: bool) {
    let mut buffer = [0; MESSAGE_CAPACITY];
    write_terminated(text, &mut buffer);
    MESSAGE.set(buffer);
    HAS_INDICES.set(has_indices);
}

#[inline(always)]
pub fn guard(body: impl FnOnce() -> Result<()>) -> gspl_status {
    catch_unwind(AssertUnwindSafe(|| body().map_or_else(report, |()| GSPL_OK))).unwrap_or_else(report_panic)
}

#[cold]
fn report(error: Error) -> gspl_status {
    set_message(&error.to_string(), !matches!(error, Error::Io { .. }));
    status_of(&error)
}

fn status_of(error: &Error) -> gspl_status {
    match error {
        Error::InvalidArgument(_) => GSPL_INVALID_ARGUMENT,
        Error::InvalidData(_) => GSPL_INVALID_DATA,
        Error::OutOfRange { .. } | Error::NoRoot { .. } => GSPL_OUT_OF_RANGE,
        Error::NotFitted => GSPL_NOT_FITTED,
        Error::Io { .. } => GSPL_IO,
        Error::Singular(_) => GSPL_SINGULAR,
        Error::OutOfMemory { .. } => GSPL_OUT_OF_MEMORY,
        Error::InColumn { cause, .. } => status_of(cause),
    }
}

#[cold]
fn report_panic(payload: Box<dyn Any + Send>) -> gspl_status {
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    set_message(&format!("internal error in gridspline: {}", text.unwrap_or("no details")), false);
    GSPL_INTERNAL
}

/// Keeps panics off the host's standard error. Only the C library has a Rust runtime of its own to do this to.
#[inline]
pub fn silence_panics() {
    use std::sync::atomic::{AtomicBool, Ordering};
    static SILENCED: AtomicBool = AtomicBool::new(false);
    // Reading first spares threads that make many short calls a contended write.
    if cfg!(gridspline_standalone) && !SILENCED.load(Ordering::Relaxed) && !SILENCED.swap(true, Ordering::Relaxed) {
        std::panic::set_hook(Box::new(|_| {}));
    }
}

/// The text ends in a NUL, and lasts as long as the thread.
pub fn message() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast())
}

pub fn copy_message(origin: usize, buffer: &mut [u8]) {
    let message = MESSAGE.get();
    let text = CStr::from_bytes_until_nul(&message).unwrap_or_default().to_string_lossy();
    write_terminated(&if HAS_INDICES.get() { renumber(&text, origin).into() } else { text }, buffer);
}

/// Adds `origin` to the indices, which are written as `crate::error` lays down.
fn renumber(text: &str, origin: usize) -> String {
    let (mut is_index, mut in_tuple) = (false, false);
    let words = text.split(' ').map(|word| {
        let digits = word.trim_start_matches('(').split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
        let index = digits.parse::<usize>().ok().filter(|_| is_index);
        in_tuple = index.is_some() && (in_tuple || word.starts_with('(')) && !word.contains(')');
        is_index = in_tuple || ["axis", "knot", "node", "cell", "point", "field", "column"].contains(&word);
        let Some(index) = index else { return word.into() };
        word.replacen(digits, &(index.wrapping_add(origin) as isize).to_string(), 1)
    });
    words.collect::<Vec<String>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_indices_are_renumbered() {
        assert_eq!(
            renumber("point 9, axis 0: at node (0, 19, 2), field 3 is 7.5 after 2, range [0.0, 1.0]", 1),
            "point 10, axis 1: at node (1, 20, 3), field 4 is 7.5 after 2, range [0.0, 1.0]"
        );
    }

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard(|| panic!("lost {} marbles", 3)), GSPL_INTERNAL);
        // SAFETY: the message ends in a NUL, and only this thread changes it.
        assert!(unsafe { CStr::from_ptr(message()) }.to_str().unwrap().ends_with("lost 3 marbles"));
    }

    #[test]
    fn a_workers_panic_becomes_a_status_and_the_pool_goes_on() {
        crate::set_num_threads(2);
        let both_started = std::sync::Barrier::new(2);
        let status_if_failing = |failing| {
            guard(|| {
                crate::parallel::run(2, 2, &|worker, _| {
                    both_started.wait();
                    assert_ne!(worker, failing, "the worker fails");
                });
                Ok(())
            })
        };
        assert_eq!([1, 2].map(status_if_failing), [GSPL_INTERNAL, GSPL_OK]);
    }
}
