//! Each function does what the header says, with its arguments in the header's order.

use crate::c::*;
use crate::support::{Handle, assert_close, ok, refused, use_threads};
use std::ffi::CStr;
use std::ptr::{null, null_mut};

const NAN: f64 = f64::NAN;

#[test]
fn the_constants_keep_the_numbers_that_programs_are_built_with() {
    let statuses = [GSPL_OK, GSPL_INVALID_ARGUMENT, GSPL_INVALID_DATA, GSPL_OUT_OF_RANGE, GSPL_NOT_FITTED];
    assert_eq!(statuses, [0, 1, 2, 3, 4]);
    assert_eq!([GSPL_SINGULAR, GSPL_OUT_OF_MEMORY, GSPL_INTERNAL], [5, 6, 7]);
    assert_eq!([GSPL_ALONG, GSPL_LOW, GSPL_HIGH, GSPL_BOTH], [0, 1, 2, 3]);
    assert_eq!([GSPL_CUBIC, GSPL_LINEAR], [0, 1]);
    let kinds = [GSPL_NOT_A_KNOT, GSPL_NATURAL, GSPL_FIRST_DERIVATIVE, GSPL_SECOND_DERIVATIVE, GSPL_PERIODIC];
    assert_eq!(kinds, [0, 1, 2, 3, 4]);
    let policies =
        [GSPL_OUTSIDE_ERROR, GSPL_OUTSIDE_CLAMP, GSPL_OUTSIDE_LINEAR, GSPL_OUTSIDE_EXTEND, GSPL_OUTSIDE_FILL];
    assert_eq!(policies, [0, 1, 2, 3, 4]);
    assert_eq!(GSPL_MAX_AXES, 16);
}

#[test]
fn the_library_names_its_version_and_level() {
    let [version, level] =
        unsafe { [gspl_version(), gspl_simd_level()].map(|text| CStr::from_ptr(text).to_str().unwrap()) };
    assert_eq!([unsafe { gspl_abi_version() }, GSPL_ABI_VERSION], [0, 0]);
    assert_eq!(version, env!("CARGO_PKG_VERSION"));
    assert_eq!(version, format!("{GSPL_VERSION_MAJOR}.{GSPL_VERSION_MINOR}.{GSPL_VERSION_PATCH}"));
    assert_eq!(level, gridspline::simd_level().name());
}

#[test]
fn the_thread_count_is_set_capped_and_restored() {
    let _turn = use_threads(0);
    let default = unsafe { gspl_num_threads() };
    assert!(default >= 1);
    for (given, expected) in [(1, 1), (5, 5), (usize::MAX, 1024), (0, default)] {
        ok(unsafe { gspl_set_num_threads(given) });
        assert_eq!(unsafe { gspl_num_threads() }, expected);
    }
}

#[test]
fn the_everyday_calls_take_c_order() {
    let x = [0.0, 1.0, 2.0, 3.0].as_ptr();
    let (counting, mut value) = (Vec::from_iter((0..24).map(f64::from)), [0.0]);
    unsafe {
        let line = Handle::from(|out| gspl_create_1d(4, x, counting.as_ptr(), out));
        ok(gspl_eval_1d(line.0, 2.5, value.as_mut_ptr()));
        assert_close(&value, &[2.5]);
        let plane = Handle::from(|out| gspl_create_2d(2, x, 3, x, counting.as_ptr(), out));
        ok(gspl_eval_2d(plane.0, 0.5, 1.25, value.as_mut_ptr()));
        assert_close(&value, &[3.0 * 0.5 + 1.25]);
        let solid = Handle::from(|out| gspl_create_3d(2, x, 3, x, 4, x, counting.as_ptr(), out));
        ok(gspl_eval_3d(solid.0, 0.5, 1.25, 2.75, value.as_mut_ptr()));
        assert_close(&value, &[12.0 * 0.5 + 4.0 * 1.25 + 2.75]);
        refused(gspl_eval_3d(solid.0, 0.5, 1.25, 3.5, value.as_mut_ptr()), GSPL_OUT_OF_RANGE, &["axis 2", "3.5"]);
        assert!(value[0].is_nan());
    }
}

#[test]
fn a_handle_describes_itself() {
    let spline = Handle::new(&[&[0.0, 1.0], &[7.0, 5.0, 4.0]], 3);
    let (mut ndim, mut fields, mut sizes, mut knots, mut low, mut high) = (0, 0, [0; 3], [0.0; 4], 0.0, 0.0);
    unsafe {
        ok(gspl_get_ndim(spline.0, &mut ndim));
        ok(gspl_get_nfields(spline.0, &mut fields));
        ok(gspl_get_sizes(spline.0, sizes.as_mut_ptr()));
        ok(gspl_get_knots(spline.0, 1, knots.as_mut_ptr()));
        ok(gspl_get_range(spline.0, 1, &mut low, &mut high));
    }
    assert_eq!((ndim, fields, sizes, knots, low, high), (2, 3, [2, 3, 0], [7.0, 5.0, 4.0, 0.0], 4.0, 7.0));
}

#[test]
fn a_table_may_have_fortran_negative_or_zero_strides() {
    let spline = Handle::two_fields();
    let fortran = [0.0, 10.0, 1.0, 11.0, 2.0, 12.0, 0.0, 0.0, 0.0, 1.0, 0.0, 2.0];
    let fit = |start: usize, strides: [isize; 3]| {
        ok(unsafe { gspl_fit(spline.0, fortran.as_ptr().add(start), strides.as_ptr()) });
        spline.at(&[0.25, 1.5])
    };
    assert_close(&fit(0, [1, 2, 6]), &[4.0, 0.375]);
    assert_close(&fit(11, [-1, -2, -6]), &[0.375, 8.0]);
    assert_close(&fit(0, [0, 2, 0]), &[1.5, 1.5]);
}

#[test]
fn the_library_copies_what_it_keeps() {
    let (mut x, mut y, mut slope) = ([0.0, 2.0], [0.0, 8.0], [12.0]);
    unsafe {
        let spline = Handle::from(|out| gspl_create_1d(2, x.as_ptr(), y.as_ptr(), out));
        ok(gspl_set_boundary(spline.0, 0, GSPL_BOTH, GSPL_FIRST_DERIVATIVE, 1.0));
        ok(gspl_set_boundary_values(spline.0, &GSPL_HIGH, slope.as_ptr(), null()));
        [&mut x[..], &mut y, &mut slope].into_iter().for_each(|array| array.fill(NAN));
        ok(gspl_set_boundary(spline.0, 0, GSPL_LOW, GSPL_FIRST_DERIVATIVE, 0.0));
        assert_close(&spline.at(&[1.5]), &[3.375]);
    }
}

#[test]
fn each_method_and_boundary_constant_has_its_meaning() {
    // On 0 1 0, the left cell is the cubic with these slopes at 0 and 1, and at its middle 1/2 + (s0 - s1) / 8.
    let kinds = [
        (GSPL_NATURAL, 9.0, 1.5, 0.0),
        (GSPL_FIRST_DERIVATIVE, 2.0, 2.0, -1.0),
        (GSPL_SECOND_DERIVATIVE, -2.0, 2.0, 0.0),
        (GSPL_PERIODIC, NAN, 0.0, 0.0),
        (GSPL_NOT_A_KNOT, NAN, 2.0, 0.0),
    ];
    unsafe {
        let spline = Handle::from(|out| gspl_create_1d(3, [0.0, 1.0, 2.0].as_ptr(), [0.0, 1.0, 0.0].as_ptr(), out));
        for (kind, value, s0, s1) in kinds {
            ok(gspl_set_boundary(spline.0, 0, GSPL_BOTH, kind, value));
            assert_close(&spline.at(&[0.5]), &[0.5 + (s0 - s1) / 8.0]);
        }
        for (method, expected) in [(GSPL_LINEAR, 0.5), (GSPL_CUBIC, 0.75)] {
            ok(gspl_set_method(spline.0, 0, method));
            assert_close(&spline.at(&[0.5]), &[expected]);
        }
    }
}

#[test]
fn each_policy_constant_has_its_meaning_on_its_side() {
    let (spline, mut value) = (Handle::parabola(), 0.0);
    let policies =
        [(GSPL_OUTSIDE_CLAMP, 4.0), (GSPL_OUTSIDE_LINEAR, 8.0), (GSPL_OUTSIDE_EXTEND, 9.0), (GSPL_OUTSIDE_FILL, -1.0)];
    for (policy, expected) in policies {
        ok(unsafe { gspl_set_extrapolation(spline.0, 0, GSPL_HIGH, policy, -1.0) });
        assert_close(&spline.at(&[3.0]), &[expected]);
        assert_eq!(unsafe { gspl_eval_1d(spline.0, -1.0, &mut value) }, GSPL_OUT_OF_RANGE);
    }
    ok(unsafe { gspl_set_extrapolation(spline.0, 0, GSPL_BOTH, GSPL_OUTSIDE_ERROR, 0.0) });
    assert_eq!(unsafe { gspl_eval_1d(spline.0, 3.0, &mut value) }, GSPL_OUT_OF_RANGE);
}

/// x³ y, from its slopes at x = 2.
#[test]
fn end_data_take_a_stride_for_every_axis() {
    let (spline, slopes) = (Handle::new(&[&[0.0, 2.0], &[1.0, 2.0, 3.0]], 1), [36.0, NAN, 24.0, NAN, 12.0]);
    unsafe {
        ok(gspl_set_boundary(spline.0, 0, GSPL_BOTH, GSPL_FIRST_DERIVATIVE, 0.0));
        let (sides, strides) = ([GSPL_HIGH, GSPL_ALONG], [isize::MAX, -2, isize::MIN]);
        ok(gspl_set_boundary_values(spline.0, sides.as_ptr(), slopes.as_ptr().add(4), strides.as_ptr()));
        ok(gspl_fit(spline.0, [0.0, 0.0, 0.0, 8.0, 16.0, 24.0].as_ptr(), null()));
    }
    assert_close(&spline.at(&[1.5, 2.5]), &[8.4375]);
}

#[test]
fn derivatives_take_their_orders_and_null_means_values() {
    let (spline, point, mut values) = (Handle::two_fields(), [0.25, 1.5], [0.0; 2]);
    for (orders, expected) in [(None, [4.0, 0.375]), (Some([1, 0]), [10.0, 1.5]), (Some([0, i32::MAX]), [0.0; 2])] {
        let orders = orders.as_ref().map_or(null(), |orders| orders.as_ptr());
        ok(unsafe { gspl_eval_derivative(spline.0, orders, point.as_ptr(), values.as_mut_ptr()) });
        assert_close(&values, &expected);
    }
}

#[test]
fn each_vgh_output_may_be_null() {
    let (spline, point) = (Handle::two_fields(), [0.25, 1.5]);
    let expected = [&[4.0, 0.375][..], &[10.0, 1.0, 1.5, 0.25], &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0]];
    // No points stands for the call that takes one.
    for (wanted, points) in (0..8).flat_map(|wanted| [(wanted, 0), (wanted, 3)]) {
        let mut parts = expected.map(|part| vec![NAN; part.len() * points.max(1)]);
        let [v, g, h] = [0, 1, 2].map(|i| if wanted >> i & 1 == 1 { parts[i].as_mut_ptr() } else { null_mut() });
        let coords = point.each_ref().map(std::ptr::from_ref);
        ok(match points {
            0 => unsafe { gspl_eval_vgh(spline.0, point.as_ptr(), v, g, h) },
            _ => unsafe { gspl_eval_vgh_batch(spline.0, points, coords.as_ptr(), [0, 0].as_ptr(), v, g, h) },
        });
        (0..3)
            .filter(|i| wanted >> i & 1 == 1)
            .for_each(|i| assert_close(&parts[i], &expected[i].repeat(points.max(1))));
    }
}

#[test]
fn a_batch_follows_its_strides_and_leaves_the_gaps_alone() {
    let (spline, points) = (Handle::two_fields(), [0.25, 1.5, 1.0, 0.0, 0.5, 2.0]);
    let batch = |starts: [usize; 2], steps: [isize; 2], out_start: usize, out_strides: *const isize| unsafe {
        let (coords, mut out) = (starts.map(|start| points.as_ptr().add(start)), [-1.0; 7]);
        ok(gspl_eval_batch(
            spline.0,
            null(),
            3,
            coords.as_ptr(),
            steps.as_ptr(),
            out.as_mut_ptr().add(out_start),
            out_strides,
        ));
        out
    };
    assert_close(&batch([0, 1], [2, 2], 0, null()), &[4.0, 0.375, 10.0, 0.0, 7.0, 1.0, -1.0]);
    assert_close(&batch([0, 1], [2, 2], 0, [1, 4].as_ptr()), &[4.0, 10.0, 7.0, -1.0, 0.375, 0.0, 1.0]);
    assert_close(&batch([0, 1], [2, 2], 6, [-2, -1].as_ptr()), &[-1.0, 1.0, 7.0, 0.0, 10.0, 0.375, 4.0]);
    assert_close(&batch([4, 5], [-2, 0], 0, null()), &[7.0, 1.0, 12.0, 2.0, 4.5, 0.5, -1.0]);
}

#[test]
fn a_batch_with_points_outside_still_computes_the_rest() {
    let (spline, x, mut out) = (Handle::parabola(), [0.5, 1.0, 3.0, 2.0, NAN], [0.0; 5]);
    let status = unsafe { gspl_eval_batch(spline.0, &1, 5, &x.as_ptr(), null(), out.as_mut_ptr(), null()) };
    refused(status, GSPL_OUT_OF_RANGE, &["point 2", "axis 0", "3.0", "[0.0, 2.0]"]);
    assert_close(&out, &[1.0, 2.0, NAN, 4.0, NAN]);
}

#[test]
fn a_grid_follows_its_strides() {
    let (spline, x, y) = (Handle::two_fields(), [1.0, 0.0], [2.0, 0.5]);
    let grid = |orders: *const i32, strides: *const isize| {
        let (coords, mut out) = ([x.as_ptr(), y.as_ptr()], [0.0; 8]);
        ok(unsafe { gspl_eval_grid(spline.0, orders, [2, 2].as_ptr(), coords.as_ptr(), out.as_mut_ptr(), strides) });
        out
    };
    assert_close(&grid(null(), null()), &[12.0, 2.0, 10.5, 0.5, 2.0, 0.0, 0.5, 0.0]);
    assert_close(&grid([1, 0].as_ptr(), [1, 2, 4].as_ptr()), &[10.0, 10.0, 10.0, 10.0, 2.0, 2.0, 0.5, 0.5]);
}

#[test]
fn a_clone_has_the_settings_and_outlives_its_original() {
    let original = Handle::parabola();
    ok(unsafe { gspl_set_extrapolation(original.0, 0, GSPL_HIGH, GSPL_OUTSIDE_EXTEND, 0.0) });
    let clone = Handle::from(|out| unsafe { gspl_clone(original.0, out) });
    drop(original);
    assert_close(&clone.at(&[3.0]), &[9.0]);
}

#[test]
fn a_sized_evaluation_checks_the_sizes_and_leaves_nan_on_failure() {
    let spline = Handle::parabola();
    let call = |orders: *const i32, ndim, x: f64, nfields| {
        let (mut values, mut status) = ([0.0; 2], -1);
        unsafe { gspl_eval_sized(spline.0, orders, ndim, [x, x].as_ptr(), nfields, values.as_mut_ptr(), &mut status) };
        (status, values[0])
    };
    assert_eq!([call(null(), 1, 1.0, 1), call(&4, 1, 1.0, 1)], [(GSPL_OK, spline.at(&[1.0])[0]), (GSPL_OK, 0.0)]);
    let failures = [call(null(), 2, 1.0, 1), call(null(), 1, 1.0, 2), call(&-1, 1, 1.0, 1), call(null(), 1, 9.0, 1)];
    assert_eq!(failures.map(|(status, value)| (status, value.is_nan())), [1, 1, 1, 3].map(|status| (status, true)));
}
