//! Each thread's last message.

use crate::c::*;
use crate::support::{Handle, assert_close, last_error, ok};
use std::ffi::CStr;
use std::ptr::null;

fn fail_at(x: f64) {
    let (spline, mut out) = (Handle::parabola(), [0.0; 2]);
    let status = unsafe { gspl_eval_batch(spline.0, null(), 2, &[1.0, x].as_ptr(), null(), out.as_mut_ptr(), null()) };
    assert_eq!(status, GSPL_OUT_OF_RANGE);
}

/// Also checks that nothing is written beyond the capacity.
fn copy(origin: usize, capacity: usize) -> String {
    let mut buffer = vec![b'#'; capacity + 8];
    ok(unsafe { gspl_copy_last_error(origin, capacity, buffer.as_mut_ptr().cast()) });
    assert_eq!(buffer[capacity..], [b'#'; 8]);
    CStr::from_bytes_until_nul(&buffer).unwrap().to_str().unwrap().into()
}

#[test]
fn each_thread_has_its_own_message() {
    fail_at(7.5);
    let other = std::thread::spawn(|| {
        assert_eq!(last_error(), "");
        fail_at(9.5);
        last_error()
    });
    assert!(other.join().unwrap().contains("9.5"));
    assert!(last_error().contains("7.5"));
}

#[test]
fn a_message_outlasts_successful_calls() {
    fail_at(7.5);
    let (text, before) = (unsafe { gspl_last_error() }, last_error());
    assert_close(&Handle::parabola().at(&[0.5]), &[0.25]);
    assert_eq!(unsafe { CStr::from_ptr(text) }.to_str().unwrap(), before);
}

#[test]
fn a_copy_is_cut_to_its_buffer_and_terminated() {
    fail_at(7.5);
    let whole = last_error();
    for capacity in [1, 2, whole.len(), whole.len() + 1, 1024] {
        assert_eq!(copy(0, capacity), whole[..whole.len().min(capacity - 1)]);
    }
}

#[test]
fn a_copy_leaves_a_path_as_it_is() {
    let mut loaded = std::ptr::null_mut();
    assert_eq!(unsafe { gspl_load(c"absent/axis 0, node (1, 2).gspl".as_ptr(), &mut loaded) }, GSPL_IO);
    assert!(copy(1, 1024).contains("absent/axis 0, node (1, 2).gspl"), "{}", copy(1, 1024));
}

#[test]
fn a_copy_counts_places_from_its_origin_and_leaves_other_numbers() {
    fail_at(7.0);
    assert_eq!(copy(1, 1024), last_error().replace("point 1, axis 0", "point 2, axis 1"));
    assert!(last_error().starts_with("point 1, axis 0"));

    let (spline, mut table) = (Handle::two_fields(), [0.0; 12]);
    table[5] = f64::NAN;
    assert_eq!(unsafe { gspl_fit(spline.0, table.as_ptr(), null()) }, GSPL_INVALID_DATA);
    assert!(copy(1, 1024).contains("node (1, 3), field 2"), "{}", copy(1, 1024));
}

#[test]
fn a_copy_renumbers_an_axis_and_a_knot_but_not_a_degree_or_a_count() {
    let spline = Handle::parabola();
    assert_eq!(unsafe { gspl_set_degree(spline.0, 0, 8) }, GSPL_INVALID_ARGUMENT);
    assert_eq!(copy(1, 1024), "axis 1: the degree is 8, and must be from 0 to 7");
    for (knots, old, new) in
        [([2.0, 0.0], "axis 0, B-spline knot 1", "axis 1, B-spline knot 2"), ([0.0, 2.0], "axis 0", "axis 1")]
    {
        assert_eq!(unsafe { gspl_set_bspline_knots(spline.0, 0, 1, 2, knots.as_ptr()) }, GSPL_INVALID_DATA);
        assert!(last_error().starts_with(old), "{}", last_error());
        assert_eq!(copy(1, 1024), last_error().replace(old, new));
    }
}
