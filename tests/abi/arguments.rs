//! Arguments that make no sense are refused, before anything is read or written through them.

use crate::c::*;
use crate::support::{Handle, assert_close, invalid, ok, refused};
use std::ptr::{dangling_mut, null, null_mut};

/// Every call that evaluates a spline of two axes.
fn evaluations(spline: *const gspl_spline, mut check: impl FnMut(gspl_status)) {
    let (point, mut room) = ([0.5; 3], [0.0; 8]);
    let (x, coords, out) = (point.as_ptr(), [point.as_ptr(); 2], room.as_mut_ptr());
    unsafe {
        check(gspl_eval(spline, x, out));
        check(gspl_eval_2d(spline, 0.5, 0.5, out));
        check(gspl_eval_derivative(spline, null(), x, out));
        check(gspl_eval_vgh(spline, x, out, null_mut(), null_mut()));
        check(gspl_eval_batch(spline, null(), 1, coords.as_ptr(), null(), out, null()));
        check(gspl_eval_vgh_batch(spline, 1, coords.as_ptr(), null(), out, null_mut(), null_mut()));
        check(gspl_eval_grid(spline, null(), [1, 1].as_ptr(), coords.as_ptr(), out, null()));
    }
    assert_eq!(room, [0.0; 8]);
}

/// The calls for two derivatives and a tolerance, and the questions.
fn at_an_end(s: *mut gspl_spline, axis: usize, side: i32, check: impl Fn(gspl_status)) {
    unsafe {
        check(gspl_set_boundary_derivatives(s, axis, side, 0.0, 0.0));
        check(gspl_set_tolerance(s, axis, side, 0.0));
    }
    questions_at_an_end(s, axis, side, check);
}

fn questions_at_an_end(s: *const gspl_spline, axis: usize, side: i32, check: impl Fn(gspl_status)) {
    let (mut code, mut numbers) = (7, [7.0; 5]);
    unsafe {
        check(gspl_get_boundary(s, axis, side, &mut code, numbers.as_mut_ptr()));
        check(gspl_get_extrapolation(s, axis, side, &mut code, numbers.as_mut_ptr()));
        check(gspl_get_tolerance(s, axis, side, numbers.as_mut_ptr()));
    }
    assert_eq!((code, numbers), (7, [7.0; 5]));
}

/// Calls that name an axis, those at its low end included.
fn on_an_axis(s: *mut gspl_spline, axis: usize, check: impl Fn(gspl_status)) {
    unsafe {
        check(gspl_set_degree(s, axis, 1));
        check(gspl_set_bspline_knots(s, axis, 0, 2, [0.0, 1.0].as_ptr()));
        check(gspl_antiderivative(s, axis, &mut null_mut()));
        check(gspl_get_method(s, axis, &mut 0));
        check(gspl_get_axis_scale(s, axis, &mut 0));
        check(gspl_get_jumps(s, axis, &mut 0));
        check(gspl_get_own_bspline_knots(s, axis, 0, null_mut(), &mut 0));
    }
    at_an_end(s, axis, GSPL_LOW, check);
}

#[test]
fn a_null_handle_is_refused_by_every_function_but_free() {
    let check = |status| invalid(status, &["`spline` is NULL"]);
    let (s, mut number, mut count) = (null_mut(), 0.0, 0);
    evaluations(s, check);
    on_an_axis(s, 0, check);
    unsafe {
        check(gspl_eval_1d(s, 0.0, &mut number));
        check(gspl_eval_3d(s, 0.0, 0.0, 0.0, &mut number));
        check(gspl_set_method(s, 0, GSPL_CUBIC));
        check(gspl_set_boundary(s, 0, GSPL_LOW, GSPL_NATURAL, 0.0));
        check(gspl_set_boundary_values(s, &GSPL_LOW, &number, null()));
        check(gspl_set_extrapolation(s, 0, GSPL_LOW, GSPL_OUTSIDE_CLAMP, 0.0));
        check(gspl_fit(s, &number, null()));
        check(gspl_clone(s, &mut null_mut()));
        check(gspl_get_ndim(s, &mut count));
        check(gspl_get_nfields(s, &mut count));
        check(gspl_get_sizes(s, &mut count));
        check(gspl_get_knots(s, 0, &mut number));
        check(gspl_get_range(s, 0, &mut 0.0, &mut number));
        check(gspl_get_memory_size(s, &mut count));
        check(gspl_set_holes(s, GSPL_HOLES_MASK));
        check(gspl_differentiate(s, &1, &mut null_mut()));
        check(gspl_get_value_scale(s, &mut 0));
        check(gspl_get_holes(s, &mut 0));
        check(gspl_get_boundary_values(s, &GSPL_LOW, &mut number, null(), &mut 0));
        gspl_free(s);
    }
}

#[test]
fn every_evaluation_needs_a_fit() {
    evaluations(Handle::new(&[&[0.0, 1.0][..]; 2], 1).0, |status| refused(status, GSPL_NOT_FITTED, &["fitted"]));
}

#[test]
fn a_null_array_is_refused_by_name() {
    let (spline, point, mut room) = (Handle::two_fields(), [0.0, 1.0], [0.0; 8]);
    let (s, x, out, sizes) = (spline.0, point.as_ptr(), room.as_mut_ptr(), [2, 2].as_ptr());
    let (both, one) = ([x, x], [x, null()]);
    let check = |status, name| invalid(status, &[name, "NULL"]);
    unsafe {
        check(gspl_create(2, null(), both.as_ptr(), 1, &mut null_mut()), "sizes");
        check(gspl_create(2, sizes, null(), 1, &mut null_mut()), "knots");
        check(gspl_create(2, sizes, one.as_ptr(), 1, &mut null_mut()), "axis 1");
        check(gspl_create(2, sizes, both.as_ptr(), 1, null_mut()), "out");
        check(gspl_create_with_jumps(2, null(), both.as_ptr(), null(), 1, &mut null_mut()), "sizes");
        check(gspl_create_with_jumps(2, sizes, null(), null(), 1, &mut null_mut()), "knots");
        check(gspl_create_with_jumps(2, sizes, one.as_ptr(), null(), 1, &mut null_mut()), "axis 1");
        check(gspl_create_with_jumps(2, sizes, both.as_ptr(), null(), 1, null_mut()), "out");
        check(gspl_create_1d(2, x, null(), &mut null_mut()), "values");
        check(gspl_create_2d(2, x, 2, null(), out, &mut null_mut()), "axis 1");
        check(gspl_create_3d(2, x, 2, x, 2, null(), out, &mut null_mut()), "axis 2");
        check(gspl_clone(s, null_mut()), "out");
        check(gspl_fit(s, null(), null()), "values");
        check(gspl_eval(s, null(), out), "point");
        check(gspl_eval(s, x, null_mut()), "values");
        check(gspl_eval_2d(s, 0.5, 0.5, null_mut()), "values");
        check(gspl_eval_derivative(s, null(), null(), out), "point");
        check(gspl_eval_derivative(s, null(), x, null_mut()), "values");
        check(gspl_eval_vgh(s, null(), out, null_mut(), null_mut()), "point");
        check(gspl_eval_batch(s, null(), 2, null(), null(), out, null()), "coords");
        check(gspl_eval_batch(s, null(), 2, one.as_ptr(), null(), out, null()), "axis 1");
        check(gspl_eval_batch(s, null(), 2, both.as_ptr(), null(), null_mut(), null()), "out");
        check(gspl_eval_vgh_batch(s, 2, null(), null(), out, null_mut(), null_mut()), "coords");
        check(gspl_eval_grid(s, null(), null(), both.as_ptr(), out, null()), "sizes");
        check(gspl_eval_grid(s, null(), sizes, one.as_ptr(), out, null()), "axis 1");
        check(gspl_eval_grid(s, null(), sizes, both.as_ptr(), null_mut(), null()), "out");
        check(gspl_get_ndim(s, null_mut()), "ndim");
        check(gspl_get_nfields(s, null_mut()), "nfields");
        check(gspl_get_sizes(s, null_mut()), "sizes");
        check(gspl_get_knots(s, 0, null_mut()), "knots");
        check(gspl_get_range(s, 0, null_mut(), out), "low");
        check(gspl_get_range(s, 0, out, null_mut()), "high");
        check(gspl_get_memory_size(s, null_mut()), "bytes");
        check(gspl_set_bspline_knots(s, 0, 1, 4, null()), "knots");
        check(gspl_differentiate(s, [1, 0].as_ptr(), null_mut()), "out");
        check(gspl_antiderivative(s, 0, null_mut()), "out");
        check(gspl_get_method(s, 0, null_mut()), "method");
        check(gspl_get_axis_scale(s, 0, null_mut()), "scale");
        check(gspl_get_value_scale(s, null_mut()), "scale");
        check(gspl_get_holes(s, null_mut()), "holes");
        check(gspl_get_jumps(s, 0, null_mut()), "count");
        check(gspl_get_boundary(s, 0, GSPL_LOW, null_mut(), out), "kind");
        check(gspl_get_boundary(s, 0, GSPL_LOW, &mut 0, null_mut()), "data");
        check(gspl_get_boundary_values(s, null(), out, null(), &mut 0), "sides");
        check(gspl_get_boundary_values(s, [GSPL_LOW, GSPL_ALONG].as_ptr(), out, null(), null_mut()), "found");
        check(gspl_get_extrapolation(s, 0, GSPL_LOW, null_mut(), out), "policy");
        check(gspl_get_extrapolation(s, 0, GSPL_LOW, &mut 0, null_mut()), "fill");
        check(gspl_get_tolerance(s, 0, GSPL_LOW, null_mut()), "tolerance");
        check(gspl_get_own_bspline_knots(s, 0, 8, null_mut(), &mut 0), "knots");
        check(gspl_get_own_bspline_knots(s, 0, 8, out, null_mut()), "count");
        check(gspl_copy_last_error(0, 8, null_mut()), "buffer");
        assert_close(&spline.at(&[0.25, 1.5]), &[4.0, 0.375]);
        ok(gspl_set_boundary(s, 0, GSPL_LOW, GSPL_FIRST_DERIVATIVE, 0.0));
        check(gspl_set_boundary_values(s, null(), out, null()), "sides");
        check(gspl_set_boundary_values(s, [GSPL_LOW, GSPL_ALONG].as_ptr(), null(), null()), "values");
    }
}

#[test]
fn null_is_fine_for_an_array_of_no_elements() {
    let (spline, x) = (Handle::two_fields(), [0.0, 1.0]);
    unsafe {
        ok(gspl_eval_batch(spline.0, null(), 0, null(), null(), null_mut(), null()));
        ok(gspl_eval_vgh_batch(spline.0, 0, null(), null(), null_mut(), null_mut(), null_mut()));
        ok(gspl_eval_grid(
            spline.0,
            null(),
            [2, 0].as_ptr(),
            [x.as_ptr(), null()].as_ptr(),
            null_mut(),
            [0; 3].as_ptr(),
        ));
        ok(gspl_copy_last_error(0, 0, null_mut()));
    }
}

#[test]
fn a_misaligned_array_is_refused() {
    let (spline, mut room) = (Handle::parabola(), [0.0; 4]);
    let (odd, out) = (room.as_mut_ptr().wrapping_byte_add(4), room.as_mut_ptr().wrapping_add(3));
    invalid(unsafe { gspl_eval(spline.0, odd, out) }, &["point", "aligned"]);
    invalid(unsafe { gspl_eval_1d(spline.0, 0.5, odd) }, &["values", "aligned"]);
    invalid(unsafe { gspl_fit(spline.0, odd, null()) }, &["values", "aligned"]);
}

#[test]
fn unknown_constants_are_refused_by_number() {
    let spline = Handle::two_fields();
    let s = spline.0;
    unsafe {
        for code in [-1, 99, 256, i32::MIN, i32::MAX] {
            let number = &code.to_string();
            invalid(gspl_set_method(s, 0, code), &[number, "method"]);
            invalid(gspl_set_boundary(s, 0, code, GSPL_NATURAL, 0.0), &[number, "side"]);
            invalid(gspl_set_boundary(s, 0, GSPL_LOW, code, 0.0), &[number, "boundary"]);
            invalid(gspl_set_extrapolation(s, 0, code, GSPL_OUTSIDE_CLAMP, 0.0), &[number, "side"]);
            invalid(gspl_set_extrapolation(s, 0, GSPL_LOW, code, 0.0), &[number, "policy"]);
            invalid(gspl_set_boundary_values(s, [GSPL_ALONG, code].as_ptr(), &0.0, null()), &[number, "axis 1"]);
            invalid(gspl_set_holes(s, code), &[number, "holes"]);
            invalid(gspl_get_boundary_values(s, [0, code].as_ptr(), null_mut(), null(), &mut 0), &[number, "axis 1"]);
            at_an_end(s, 0, code, |status| invalid(status, &[number, "side"]));
        }
        for only_read in [GSPL_LINEAR_CONDITION, GSPL_TWO_DERIVATIVES] {
            invalid(gspl_set_boundary(s, 0, GSPL_LOW, only_read, 0.0), &["boundary"]);
        }
        at_an_end(s, 0, GSPL_ALONG, |status| invalid(status, &["side"]));
        questions_at_an_end(s, 0, GSPL_BOTH, |status| invalid(status, &["side"]));
        invalid(gspl_set_boundary(s, 0, GSPL_ALONG, GSPL_NATURAL, 0.0), &["side"]);
        invalid(gspl_set_extrapolation(s, 0, GSPL_ALONG, GSPL_OUTSIDE_CLAMP, 0.0), &["side"]);
        invalid(gspl_set_boundary_values(s, [GSPL_BOTH, GSPL_ALONG].as_ptr(), &0.0, null()), &["axis 0", "side"]);
    }
    assert_close(&spline.at(&[0.25, 1.5]), &[4.0, 0.375]);
}

#[test]
fn axes_that_do_not_exist_and_negative_orders_are_refused() {
    let (spline, point, mut room) = (Handle::two_fields(), [0.5; 2], [0.0; 4]);
    let (s, coords, out, orders) = (spline.0, [point.as_ptr(); 2], room.as_mut_ptr(), [0, -1].as_ptr());
    unsafe {
        for axis in [2, usize::MAX] {
            let check = |status| invalid(status, &[&format!("axis {axis}")]);
            check(gspl_set_method(s, axis, GSPL_LINEAR));
            check(gspl_set_boundary(s, axis, GSPL_LOW, GSPL_NATURAL, 0.0));
            check(gspl_set_extrapolation(s, axis, GSPL_LOW, GSPL_OUTSIDE_CLAMP, 0.0));
            check(gspl_get_knots(s, axis, out));
            check(gspl_get_range(s, axis, out, out.add(1)));
            on_an_axis(s, axis, check);
        }
        invalid(gspl_eval_1d(s, 0.5, out), &["coordinates", "1", "2"]);
        invalid(gspl_eval_3d(s, 0.5, 0.5, 0.5, out), &["coordinates", "3", "2"]);
        invalid(gspl_eval_derivative(s, orders, point.as_ptr(), out), &["axis 1", "-1"]);
        invalid(gspl_eval_batch(s, orders, 1, coords.as_ptr(), null(), out, null()), &["axis 1", "-1"]);
        invalid(gspl_eval_grid(s, orders, [1, 1].as_ptr(), coords.as_ptr(), out, null()), &["axis 1", "-1"]);
    }
}

#[test]
fn a_failed_constructor_gives_a_null_handle() {
    let (x, with_nan) = ([0.0, 1.0].as_ptr(), [0.0, f64::NAN].as_ptr());
    let fails = |make: &dyn Fn(*mut *mut gspl_spline) -> gspl_status, status, word| {
        let mut handle = dangling_mut();
        refused(make(&mut handle), status, &[word]);
        assert!(handle.is_null());
    };
    unsafe {
        for ndim in [0, 17, usize::MAX] {
            fails(&|out| gspl_create(ndim, &2, &x, 1, out), GSPL_INVALID_ARGUMENT, "1 to 16");
            fails(&|out| gspl_create_with_jumps(ndim, &2, &x, null(), 1, out), GSPL_INVALID_ARGUMENT, "1 to 16");
        }
        for size in [0, 1 << 31, usize::MAX] {
            fails(&|out| gspl_create(1, &size, &x, 1, out), GSPL_INVALID_ARGUMENT, "axis 0");
            fails(&|out| gspl_create_with_jumps(1, &size, &x, &1, 1, out), GSPL_INVALID_ARGUMENT, "axis 0");
        }
        fails(&|out| gspl_create(1, &2, &x, 0, out), GSPL_INVALID_ARGUMENT, "field");
        fails(&|out| gspl_create_1d(2, with_nan, x, out), GSPL_INVALID_DATA, "knot 1");
        fails(&|out| gspl_create_1d(2, x, with_nan, out), GSPL_INVALID_DATA, "node (1)");
        fails(&|out| gspl_clone(null(), out), GSPL_INVALID_ARGUMENT, "spline");
    }
}

#[test]
fn sizes_that_overflow_are_out_of_memory() {
    let check = |status| refused(status, GSPL_OUT_OF_MEMORY, &["out of memory"]);
    let (knots, mut room) = (Vec::from_iter((0..256).map(f64::from)), [0.0; 4]);
    let (spline, coords, out) = (Handle::two_fields(), [knots.as_ptr(); 2], room.as_mut_ptr());
    unsafe {
        // 2^48 nodes; 2^64, which wraps to 0; and fields that overflow only with the nodes or the end slots.
        for (ndim, fields) in [(6, 1), (8, 1), (1, 1 << 56), (1, (1 << 52) - 1), (1, usize::MAX)] {
            check(gspl_fit(Handle::new(&vec![&knots[..]; ndim], fields).0, &0.0, [0; 9].as_ptr()));
        }
        for count in [1 << 60, 1 << 63, usize::MAX] {
            check(gspl_eval_batch(spline.0, null(), count, coords.as_ptr(), [0, 0].as_ptr(), out, null()));
            check(gspl_eval_vgh_batch(spline.0, count, coords.as_ptr(), [0, 0].as_ptr(), out, null_mut(), null_mut()));
        }
        check(gspl_eval_grid(spline.0, null(), [1 << 32; 2].as_ptr(), coords.as_ptr(), out, null()));
    }
}

#[test]
fn strides_beyond_the_address_space_are_refused() {
    let (spline, x, mut out) = (Handle::parabola(), [0.0; 3], [0.0; 3]);
    for stride in [isize::MAX, isize::MIN, 1 << 60] {
        let (check, strides, out) = (|status| invalid(status, &["address space"]), [stride, 1], out.as_mut_ptr());
        check(unsafe { gspl_fit(spline.0, x.as_ptr(), strides.as_ptr()) });
        check(unsafe { gspl_eval_batch(spline.0, null(), 3, &x.as_ptr(), strides.as_ptr(), out, null()) });
        check(unsafe { gspl_eval_batch(spline.0, null(), 3, &x.as_ptr(), null(), out, strides.as_ptr()) });
    }
}

#[test]
fn output_strides_that_overlap_are_refused() {
    let (spline, x, mut room) = (Handle::two_fields(), [0.5; 3], [0.0; 64]);
    let (coords, out) = ([x.as_ptr(); 2], room.as_mut_ptr().wrapping_add(32));
    let batch = |count, strides: [isize; 2]| unsafe {
        gspl_eval_batch(spline.0, null(), count, coords.as_ptr(), null(), out, strides.as_ptr())
    };
    for strides in [[0, 1], [2, 0], [1, 1], [1, 2], [-1, 2], [1, -1]] {
        invalid(batch(3, strides), &["overlap"]);
    }
    for strides in [[0, 2, 1], [4, 2, 1], [1, 3, 8], [6, -2, 2]] {
        let status =
            unsafe { gspl_eval_grid(spline.0, null(), [3, 3].as_ptr(), coords.as_ptr(), out, strides.as_ptr()) };
        invalid(status, &["overlap"]);
    }
    assert_eq!(room, [0.0; 64]);
    // A dimension of length 1 has no use for its stride.
    ok(batch(1, [0, 1]));
}
