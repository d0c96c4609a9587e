//! The local methods, logarithms and floats; saving and viewing.

use crate::c::*;
use crate::support::{Handle, assert_close, ok, refused};
use std::ffi::CString;
use std::ptr::{null, null_mut};

#[test]
fn each_method_has_its_code() {
    let spline = Handle::parabola();
    // At 0.5: PCHIP's slopes are 0 and 3/2.
    for (method, value) in [(GSPL_NEAREST, 0.0), (GSPL_QUINTIC, 0.25), (GSPL_PCHIP, 0.3125)] {
        ok(unsafe { gspl_set_method(spline.0, 0, method) });
        assert_close(&spline.at(&[0.5]), &[value]);
    }
    // Akima's weights at the first two knots are 4 and 4, and 6 and 2: the slopes are 0 and 3/2 again.
    ok(unsafe { gspl_set_method(spline.0, 0, GSPL_AKIMA) });
    assert_close(&spline.at(&[0.5]), &[0.3125]);
}

#[test]
fn the_header_names_exactly_the_methods_that_the_library_takes() {
    let spline = Handle::parabola();
    for &method in METHODS {
        ok(unsafe { gspl_set_method(spline.0, 0, method) });
        assert_close(&spline.at(&[1.0]), &[1.0]);
    }
    refused(unsafe { gspl_set_method(spline.0, 0, METHODS.len() as i32) }, GSPL_INVALID_ARGUMENT, &["method"]);
}

#[test]
fn floats_and_logarithms() {
    let (spline, mut precision, mut out) = (Handle::new(&[&[1.0, 4.0]], 1), GSPL_DOUBLE, [0f32; 3]);
    let (s, at) = (spline.0, [2f32]);
    unsafe {
        ok(gspl_set_precision(s, GSPL_SINGLE));
        ok(gspl_set_axis_scale(s, 0, GSPL_SCALE_LOG));
        ok(gspl_set_value_scale(s, GSPL_SCALE_LOG));
        ok(gspl_fit_f32(s, [1.0, 16.0].as_ptr(), null()));
        ok(gspl_get_precision(s, &mut precision));
        ok(gspl_eval_f32(s, null(), at.as_ptr(), &mut out[0]));
        ok(gspl_eval_batch_f32(s, [1].as_ptr(), 1, &at.as_ptr(), null(), &mut out[1], null()));
        ok(gspl_eval_grid_f32(s, null(), &1, &at.as_ptr(), &mut out[2], null()));
        assert!(precision == GSPL_SINGLE && out.iter().all(|value| (value - 4.0).abs() < 1e-6), "{out:?}");
        ok(gspl_set_value_scale(s, GSPL_SCALE_PLAIN));
        assert_close(&spline.at(&[2.0]), &[8.5]);
        refused(gspl_set_precision(s, 2), GSPL_INVALID_ARGUMENT, &["precision"]);
    }
}

fn scratch(name: &str) -> CString {
    CString::new(format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"))).unwrap()
}

#[test]
fn a_spline_is_saved_loaded_and_viewed() {
    let (spline, path, mut size, mut room) = (Handle::parabola(), scratch("spline.gspl"), 0, [0u64; 100]);
    let buffer = room.as_mut_ptr().cast();
    unsafe {
        ok(gspl_save(spline.0, path.as_ptr()));
        ok(gspl_get_saved_size(spline.0, &mut size));
        refused(gspl_save_buffer(spline.0, size - 1, buffer), GSPL_INVALID_ARGUMENT, &["needed"]);
        ok(gspl_save_buffer(spline.0, size, buffer));
        let view = Handle::from(|out| gspl_view_buffer(size, buffer, out));
        refused(gspl_fit(view.0, [0.0; 3].as_ptr(), null()), GSPL_INVALID_ARGUMENT, &["read-only"]);
        for copy in [
            Handle::from(|out| gspl_load(path.as_ptr(), out)),
            Handle::from(|out| gspl_load_buffer(size, buffer, out)),
            Handle::from(|out| gspl_clone(view.0, out)),
        ] {
            assert_close(&copy.at(&[1.5]), &[2.25]);
            ok(gspl_fit(copy.0, [0.0; 3].as_ptr(), null()));
        }
        assert_close(&view.at(&[1.5]), &[2.25]);
        refused(gspl_view_buffer(size, buffer.byte_add(1), &mut null_mut()), GSPL_INVALID_ARGUMENT, &["aligned"]);
        refused(gspl_save(spline.0, scratch("absent/s").as_ptr()), GSPL_IO, &["absent/s"]);
        refused(gspl_load(null(), &mut null_mut()), GSPL_INVALID_ARGUMENT, &["path"]);
    }
}

#[test]
fn a_curve_is_saved_and_loaded() {
    let (mut curves, path, mut size, mut room) = ([null_mut(); 3], scratch("curve.gspl"), 0, [0u8; 800]);
    unsafe {
        ok(gspl_curve_polynomial(2, [0.0, 1.0].as_ptr(), [1.0, 3.0].as_ptr(), &mut curves[0]));
        ok(gspl_curve_save(curves[0], path.as_ptr()));
        ok(gspl_curve_get_saved_size(curves[0], &mut size));
        ok(gspl_curve_save_buffer(curves[0], size, room.as_mut_ptr().cast()));
        ok(gspl_curve_load(path.as_ptr(), &mut curves[1]));
        ok(gspl_curve_load_buffer(size, room.as_ptr().cast(), &mut curves[2]));
        for curve in curves {
            assert_close(&[gspl_curve_value(curve, 0, 2.0)], &[5.0]);
            gspl_curve_free(curve);
        }
    }
}

#[test]
fn a_float_just_outside_is_widened_to_the_end() {
    let mut spline = null_mut();
    unsafe {
        ok(gspl_create_1d(2, [0.1, 0.3].as_ptr(), [1.0, 2.0].as_ptr(), &mut spline));
        assert_eq!([0.3, 0.25, 0.5].map(|x| gspl_widen_coordinate(spline, 0, x)), [0.3, 0.25, 0.5]);
        assert_eq!(gspl_widen_coordinate(spline, 1, 0.3), f64::from(0.3f32));
        assert_eq!(gspl_widen_coordinate(null(), 0, 0.5), 0.5);
        gspl_free(spline);
    }
}
