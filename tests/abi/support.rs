//! Handles that free themselves, and assertions on statuses.

use crate::c::*;
use std::ffi::CStr;
use std::ptr::{null, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub fn last_error() -> String {
    unsafe { CStr::from_ptr(gspl_last_error()) }.to_str().unwrap().into()
}

#[track_caller]
pub fn ok(status: gspl_status) {
    assert_eq!(status, GSPL_OK, "{}", last_error());
}

#[track_caller]
pub fn refused(status: gspl_status, expected: gspl_status, words: &[&str]) {
    let message = last_error();
    assert_eq!(status, expected, "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "`{message}` lacks one of {words:?}");
}

#[track_caller]
pub fn invalid(status: gspl_status, words: &[&str]) {
    refused(status, GSPL_INVALID_ARGUMENT, words);
}

/// For results of tables whose values are below 32, on steps of about 1.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64]) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 16.0 * 32.0 * f64::EPSILON || a.is_nan() && b.is_nan();
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_close), "{found:?} for {expected:?}");
}

/// The thread count belongs to the process, so tests that set it take turns.
pub fn use_threads(count: usize) -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    ok(unsafe { gspl_set_num_threads(count) });
    turn
}

pub struct Handle(pub *mut gspl_spline);

impl Handle {
    #[track_caller]
    pub fn from(make: impl FnOnce(*mut *mut gspl_spline) -> gspl_status) -> Self {
        let mut handle = Self(null_mut());
        ok(make(&mut handle.0));
        handle
    }

    pub fn new(knots: &[&[f64]], fields: usize) -> Self {
        let (sizes, starts): (Vec<_>, Vec<_>) = knots.iter().map(|x| (x.len(), x.as_ptr())).unzip();
        Self::from(|out| unsafe { gspl_create(knots.len(), sizes.as_ptr(), starts.as_ptr(), fields, out) })
    }

    /// The fields 10 x + y and x y, on x = 0 1 and y = 0 1 2.
    pub fn two_fields() -> Self {
        let handle = Self::new(&[&[0.0, 1.0], &[0.0, 1.0, 2.0]], 2);
        let table = [0.0, 0.0, 1.0, 0.0, 2.0, 0.0, 10.0, 0.0, 11.0, 1.0, 12.0, 2.0];
        ok(unsafe { gspl_fit(handle.0, table.as_ptr(), null()) });
        handle
    }

    /// x² on x = 0 1 2.
    pub fn parabola() -> Self {
        Self::from(|out| unsafe { gspl_create_1d(3, [0.0, 1.0, 2.0].as_ptr(), [0.0, 1.0, 4.0].as_ptr(), out) })
    }

    #[track_caller]
    pub fn at(&self, point: &[f64]) -> Vec<f64> {
        let mut fields = 0;
        ok(unsafe { gspl_get_nfields(self.0, &mut fields) });
        let mut values = vec![0.0; fields];
        ok(unsafe { gspl_eval(self.0, point.as_ptr(), values.as_mut_ptr()) });
        values
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        unsafe { gspl_free(self.0) }
    }
}
