//! The functions for jumps, degrees, holes, tolerances and derived splines, and those that read settings back.

use crate::c::*;
use crate::support::{Handle, assert_close, invalid, ok, refused};
use std::ptr::{dangling_mut, null, null_mut};

fn answer<T: Default>(question: impl FnOnce(*mut T) -> gspl_status) -> T {
    let mut answer = T::default();
    ok(question(&mut answer));
    answer
}

fn boundary(spline: &Handle, axis: usize, side: i32) -> (i32, [f64; 5]) {
    let mut data = [7.0; 5];
    (answer(|kind| unsafe { gspl_get_boundary(spline.0, axis, side, kind, data.as_mut_ptr()) }), data)
}

fn values(spline: &Handle, x: &[f64]) -> Vec<f64> {
    x.iter().flat_map(|&x| spline.at(&[x])).collect()
}

#[test]
fn a_knot_may_come_twice_on_the_axes_that_allow_it() {
    let t = [0.0, 2.0, 2.0, 5.0];
    let create = |ndim, jumps, out| unsafe {
        gspl_create_with_jumps(ndim, [4; 2].as_ptr(), [t.as_ptr(); 2].as_ptr(), jumps, 1, out)
    };
    for jumps in [null(), [1].as_ptr(), [-7].as_ptr()] {
        let spline = Handle::from(|out| create(1, jumps, out));
        unsafe {
            ok(gspl_set_degree(spline.0, 0, 1));
            ok(gspl_fit(spline.0, [1.0, 3.0, 10.0, 4.0].as_ptr(), null()));
            assert_eq!(answer(|count| gspl_get_jumps(spline.0, 0, count)), 1);
            assert_close(&values(&spline, &[1.0, 2.0, 3.5]), &[2.0, 10.0, 7.0]);
            assert_close(&Handle::from(|out| gspl_antiderivative(spline.0, 0, out)).at(&[5.0]), &[25.0]);
            let slope = Handle::from(|out| gspl_differentiate(spline.0, &1, out));
            assert_close(&values(&slope, &[1.0, 2.0]), &[1.0, -2.0]);
        }
    }
    let mut handle = dangling_mut();
    refused(create(2, [1, 0].as_ptr(), &raw mut handle), GSPL_INVALID_DATA, &["axis 1, knot 2", "jumps"]);
    assert!(handle.is_null());
}

#[test]
fn each_degree_is_a_method() {
    let methods =
        [GSPL_PREVIOUS, GSPL_LINEAR, GSPL_QUADRATIC, GSPL_CUBIC, GSPL_QUARTIC, GSPL_QUINTIC, GSPL_SEXTIC, GSPL_SEPTIC];
    let (spline, too_high) = (Handle::parabola(), GSPL_MAX_DEGREE as usize + 1);
    assert_eq!(methods.len(), too_high);
    for (degree, method) in methods.into_iter().enumerate() {
        ok(unsafe { gspl_set_degree(spline.0, 0, degree) });
        assert_eq!(answer(|found| unsafe { gspl_get_method(spline.0, 0, found) }), method);
        assert_close(&spline.at(&[1.5]), &[[1.0, 2.5, 2.25][degree.min(2)]]);
    }
    for degree in [too_high, usize::MAX] {
        let words = ["axis 0", &format!("the degree is {degree}")];
        invalid(unsafe { gspl_set_degree(spline.0, 0, degree) }, &words);
        invalid(unsafe { gspl_set_bspline_knots(spline.0, 0, degree, 2, [0.0, 2.0].as_ptr()) }, &words);
    }
}

/// The square of the distance beyond 1 is a quadratic spline with a knot there.
#[test]
fn an_axis_takes_its_own_knots_and_gives_back_as_many_as_fit() {
    let (x, y, t) = ([0.0, 2.0, 3.0, 4.0], [0.0, 1.0, 4.0, 9.0], [-2.0, -1.0, 0.0, 1.0, 4.0, 4.0, 5.0]);
    let (spline, mut found) = (Handle::from(|out| unsafe { gspl_create_1d(4, x.as_ptr(), y.as_ptr(), out) }), [7.0; 6]);
    let own =
        |capacity, knots| answer(|count| unsafe { gspl_get_own_bspline_knots(spline.0, 0, capacity, knots, count) });
    assert_eq!(own(0, null_mut()), 0);
    unsafe {
        ok(gspl_set_bspline_knots(spline.0, 0, 2, t.len(), t.as_ptr()));
        refused(gspl_set_bspline_knots(spline.0, 0, 2, 0, null()), GSPL_INVALID_DATA, &["axis 0", "needs 3"]);
        refused(gspl_set_bspline_knots(spline.0, 0, 2, 2, [1.0, 0.0].as_ptr()), GSPL_INVALID_DATA, &["knot 1"]);
    }
    assert_close(&values(&spline, &[0.5, 1.5]), &[0.0, 0.25]);
    assert_eq!([own(0, null_mut()), own(5, found.as_mut_ptr())], [7, 7]);
    assert_eq!(found, [0.0, 0.0, 0.0, 1.0, 4.0, 7.0]);
}

/// x⁵ is the one quintic with its values and two derivatives at 0 and 2.
#[test]
fn an_end_takes_two_derivatives_from_degree_four_up() {
    let spline = Handle::new(&[&[0.0, 2.0]], 1);
    unsafe {
        invalid(gspl_set_boundary_derivatives(spline.0, 0, GSPL_LOW, 0.0, 0.0), &["axis 0", "degree 4"]);
        ok(gspl_set_degree(spline.0, 0, 5));
        ok(gspl_set_boundary_derivatives(spline.0, 0, GSPL_LOW, 0.0, 0.0));
        ok(gspl_set_boundary_derivatives(spline.0, 0, GSPL_HIGH, 80.0, 160.0));
        refused(gspl_set_boundary_derivatives(spline.0, 0, GSPL_HIGH, 0.0, f64::NAN), GSPL_INVALID_DATA, &["finite"]);
        ok(gspl_fit(spline.0, [0.0, 32.0].as_ptr(), null()));
    }
    assert_close(&spline.at(&[1.0]), &[1.0]);
    assert_eq!(boundary(&spline, 0, GSPL_HIGH), (GSPL_TWO_DERIVATIVES, [80.0, 160.0, 0.0, 0.0, 0.0]));
}

#[test]
fn holes_are_refused_masked_or_filled() {
    let (spline, line) = (Handle::new(&[&[0.0, 1.0, 2.0, 3.0, 4.0]], 1), [1.0, 3.0, f64::NAN, 7.0, 9.0]);
    let holes = || answer(|holes| unsafe { gspl_get_holes(spline.0, holes) });
    assert_eq!(holes(), GSPL_HOLES_PROPAGATE);
    refused(unsafe { gspl_fit(spline.0, line.as_ptr(), null()) }, GSPL_INVALID_DATA, &["node (2)", "holes"]);
    for (choice, beside_the_hole) in [(GSPL_HOLES_MASK, f64::NAN), (GSPL_HOLES_FILL, 4.0)] {
        ok(unsafe { gspl_set_holes(spline.0, choice) });
        ok(unsafe { gspl_fit(spline.0, line.as_ptr(), null()) });
        assert_eq!(holes(), choice);
        assert_close(&values(&spline, &[0.5, 1.5]), &[2.0, beside_the_hole]);
    }
}

#[test]
fn a_tolerance_moves_points_onto_its_end() {
    let spline = Handle::parabola();
    unsafe {
        ok(gspl_set_tolerance(spline.0, 0, GSPL_HIGH, 0.25));
        for bad in [-1.0, f64::NAN, f64::INFINITY] {
            invalid(gspl_set_tolerance(spline.0, 0, GSPL_BOTH, bad), &["axis 0", "tolerance"]);
        }
        let tolerances = [GSPL_LOW, GSPL_HIGH].map(|side| answer(|out| gspl_get_tolerance(spline.0, 0, side, out)));
        assert_eq!(tolerances, [0.0, 0.25]);
        for x in [-0.125, 2.5] {
            refused(gspl_eval_1d(spline.0, x, &mut 0.0), GSPL_OUT_OF_RANGE, &["outside"]);
        }
    }
    assert_close(&spline.at(&[2.25]), &[4.0]);
}

#[test]
fn a_derived_spline_is_made_or_its_handle_is_null() {
    let (spline, unfitted) = (Handle::two_fields(), Handle::new(&[&[0.0, 1.0]], 1));
    let fails = |make: &dyn Fn(*mut *mut gspl_spline) -> gspl_status, status, word| {
        let mut handle = dangling_mut();
        refused(make(&mut handle), status, &[word]);
        assert!(handle.is_null());
    };
    unsafe {
        for (orders, expected) in [(null(), [4.0, 0.375]), ([1, 0].as_ptr(), [10.0, 1.5]), ([99, 0].as_ptr(), [0.0; 2])]
        {
            assert_close(&Handle::from(|out| gspl_differentiate(spline.0, orders, out)).at(&[0.25, 1.5]), &expected);
        }
        assert_close(&Handle::from(|out| gspl_antiderivative(spline.0, 1, out)).at(&[0.5, 2.0]), &[12.0, 1.0]);
        fails(&|out| gspl_differentiate(spline.0, [0, -1].as_ptr(), out), GSPL_INVALID_ARGUMENT, "axis 1");
        fails(&|out| gspl_differentiate(unfitted.0, &1, out), GSPL_NOT_FITTED, "fitted");
        fails(&|out| gspl_differentiate(unfitted.0, null(), out), GSPL_NOT_FITTED, "fitted");
        fails(&|out| gspl_antiderivative(unfitted.0, 0, out), GSPL_NOT_FITTED, "fitted");
    }
}

#[test]
fn ends_scales_and_policies_come_back() {
    let (spline, mut fill) = (Handle::new(&[&[0.0, 1.0, 2.0, 3.0], &[1.0, 2.0]], 1), 7.0);
    let s = spline.0;
    unsafe {
        assert_eq!(boundary(&spline, 0, GSPL_LOW), (GSPL_NOT_A_KNOT, [0.0; 5]));
        for kind in [GSPL_FIRST_DERIVATIVE, GSPL_SECOND_DERIVATIVE, GSPL_THIRD_DERIVATIVE] {
            ok(gspl_set_boundary(s, 0, GSPL_HIGH, kind, 3.0));
            assert_eq!(boundary(&spline, 0, GSPL_HIGH), (kind, [3.0, 0.0, 0.0, 0.0, 0.0]));
        }
        ok(gspl_set_boundary_linear(s, 0, GSPL_LOW, [1.0, 2.0, 3.0].as_ptr(), -1.0, 4.0));
        assert_eq!(boundary(&spline, 0, GSPL_LOW), (GSPL_LINEAR_CONDITION, [4.0, -1.0, 1.0, 2.0, 3.0]));
        ok(gspl_set_period(s, 0, 5.0));
        assert_eq!(boundary(&spline, 0, GSPL_HIGH), (GSPL_PERIODIC, [5.0, 0.0, 0.0, 0.0, 0.0]));

        for (policy, expected) in [(GSPL_OUTSIDE_CLAMP, 0.0), (GSPL_OUTSIDE_FILL, 9.0)] {
            ok(gspl_set_extrapolation(s, 1, GSPL_LOW, policy, 9.0));
            assert_eq!(answer(|found| gspl_get_extrapolation(s, 1, GSPL_LOW, found, &mut fill)), policy);
            assert_eq!(fill, expected);
        }
        for (of_axis, of_values) in [(GSPL_SCALE_LOG, GSPL_SCALE_PLAIN), (GSPL_SCALE_PLAIN, GSPL_SCALE_LOG)] {
            ok(gspl_set_axis_scale(s, 1, of_axis));
            ok(gspl_set_value_scale(s, of_values));
            assert_eq!(answer(|scale| gspl_get_axis_scale(s, 1, scale)), of_axis);
            assert_eq!(answer(|scale| gspl_get_value_scale(s, scale)), of_values);
        }
    }
}

#[test]
fn end_data_come_back_in_the_order_of_the_knots_as_given() {
    let (spline, sides) = (Handle::new(&[&[0.0, 1.0], &[2.0, 1.0, 0.0]], 2), [GSPL_LOW, GSPL_ALONG]);
    let (data, mut out) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [7.0; 6]);
    let read = |values, strides| {
        answer(|found| unsafe { gspl_get_boundary_values(spline.0, sides.as_ptr(), values, strides, found) })
    };
    ok(unsafe { gspl_set_boundary(spline.0, 0, GSPL_LOW, GSPL_FIRST_DERIVATIVE, 1.0) });
    assert_eq!((read(out.as_mut_ptr(), null()), out), (0, [7.0; 6]));
    ok(unsafe { gspl_set_boundary_values(spline.0, sides.as_ptr(), data.as_ptr(), null()) });
    assert_eq!(read(null_mut(), null()), 1);
    assert_eq!((read(out.as_mut_ptr(), null()), out), (1, data));
    assert_eq!((read(out.as_mut_ptr(), [0, 1, 3].as_ptr()), out), (1, [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]));
    let status =
        unsafe { gspl_get_boundary_values(spline.0, sides.as_ptr(), out.as_mut_ptr(), [1; 3].as_ptr(), &mut 0) };
    invalid(status, &["overlap"]);
}
