//! Many tables of one axis in one call.

use crate::allocator::{measure, rationed};
use crate::c::*;
use crate::support::{assert_close, ok, refused, use_threads};
use std::ffi::CStr;
use std::ptr::null;

const SHARED: [isize; 2] = [0, 1];

/// A call on x² at 0 1 2, and on 8 - 2x at 4 2 0.
#[derive(Clone, Copy)]
struct Call {
    codes: [i32; 3],
    datum: f64,
    counts: [usize; 3],
    inputs: [*const f64; 3],
    strides: [*const isize; 4],
}

const CALL: Call = Call {
    codes: [GSPL_CUBIC, GSPL_NOT_A_KNOT, GSPL_OUTSIDE_ERROR],
    datum: 0.0,
    counts: [2, 3, 2],
    inputs: [
        [0.0, 1.0, 2.0, 4.0, 2.0, 0.0].as_ptr(),
        [0.0, 1.0, 4.0, 0.0, 4.0, 8.0].as_ptr(),
        [0.5, 1.5, 3.0, 1.0].as_ptr(),
    ],
    strides: [null(); 4],
};

impl Call {
    fn run(self, out: &mut [f64]) -> gspl_status {
        let ([method, ends, policy], [count, knots, points]) = (self.codes, self.counts);
        let ([x, y, at], [a, b, c, d]) = (self.inputs, self.strides);
        unsafe {
            gspl_columns(
                method,
                ends,
                self.datum,
                policy,
                -1.0,
                count,
                knots,
                points,
                x,
                a,
                y,
                b,
                at,
                c,
                out.as_mut_ptr(),
                d,
            )
        }
    }

    fn with_points(self, at: &[f64]) -> Self {
        Self {
            inputs: [self.inputs[0], self.inputs[1], at.as_ptr()],
            strides: [null(), null(), SHARED.as_ptr(), null()],
            ..self
        }
    }
}

#[test]
fn columns_may_be_compact_shared_interleaved_or_reversed() {
    let mut out = [0.0; 4];
    ok(CALL.run(&mut out));
    assert_close(&out, &[0.25, 2.25, 2.0, 6.0]);
    ok(Call { codes: [GSPL_LINEAR, GSPL_NATURAL, GSPL_OUTSIDE_FILL], ..CALL }.with_points(&[1.5, 3.0]).run(&mut out));
    assert_close(&out, &[2.5, -1.0, 5.0, 2.0]);
    let (backwards, interleaved, inputs) = ([3, -1], [1, 2], CALL.inputs);
    let inputs = [inputs[0].wrapping_add(2), inputs[1].wrapping_add(2), inputs[2]];
    ok(Call { inputs, strides: [backwards.as_ptr(), backwards.as_ptr(), null(), interleaved.as_ptr()], ..CALL }
        .run(&mut out));
    assert_close(&out, &[0.25, 2.0, 2.25, 6.0]);
    let curved = [GSPL_CUBIC, GSPL_SECOND_DERIVATIVE, GSPL_OUTSIDE_EXTEND];
    ok(Call { codes: curved, datum: 2.0, counts: [1, 3, 2], ..CALL }.with_points(&[-2.0, 3.0]).run(&mut out));
    assert_close(&out[..2], &[4.0, 9.0]);
}

#[test]
fn a_refused_point_spares_the_others_and_its_column_is_renumbered() {
    let (mut out, mut text) = ([0.0; 4], [0u8; 200]);
    refused(CALL.with_points(&[1.0, 3.0]).run(&mut out), GSPL_OUT_OF_RANGE, &["column 0, point 1", "3.0"]);
    assert_close(&out, &[1.0, f64::NAN, 6.0, 2.0]);
    ok(unsafe { gspl_copy_last_error(1, text.len(), text.as_mut_ptr().cast()) });
    assert!(CStr::from_bytes_until_nul(&text).unwrap().to_str().unwrap().starts_with("column 1, point 2:"));
    let singular = Call { codes: [GSPL_CUBIC, GSPL_THIRD_DERIVATIVE, GSPL_OUTSIDE_CLAMP], counts: [1, 2, 2], ..CALL };
    refused(singular.run(&mut out), GSPL_SINGULAR, &["column 0: the end conditions"]);
}

#[test]
fn bad_arguments_write_nothing() {
    let [x, y, at] = CALL.inputs;
    for (call, words) in [
        (Call { codes: [99, 0, 0], ..CALL }, "method"),
        (Call { codes: [0, 99, 0], ..CALL }, "99"),
        (Call { codes: [0, 0, 99], ..CALL }, "99"),
        (Call { counts: [2, 0, 2], ..CALL }, "no knots"),
        (Call { inputs: [null(), y, at], ..CALL }, "`x` is NULL"),
        (Call { inputs: [x, y, at.wrapping_byte_add(1)], ..CALL }, "`at` is not aligned"),
        (Call { strides: [null(), null(), null(), SHARED.as_ptr()], ..CALL }, "overlap"),
    ] {
        let mut out = [7.0; 4];
        refused(call.run(&mut out), GSPL_INVALID_ARGUMENT, &[words]);
        assert_eq!(out, [7.0; 4]);
    }
    ok(Call { counts: [0, 3, 2], inputs: [null(); 3], ..CALL }.run(&mut []));
    ok(Call { counts: [2, 3, 0], inputs: [x, y, null()], ..CALL }.run(&mut []));
}

#[test]
fn scratch_memory_is_reserved_once_and_fallibly() {
    let _turn = use_threads(1);
    let (x, at, mut out) = (Vec::from_iter((0..20_000).map(f64::from)), [-1.0, 2.5, f64::NAN], vec![0.0; 300]);
    let strides = [SHARED.as_ptr(), SHARED.as_ptr(), SHARED.as_ptr(), null()];
    let call = Call { counts: [100, 40, 3], inputs: [x.as_ptr(), x.as_ptr(), at.as_ptr()], strides, ..CALL };
    ok(CALL.run(&mut out));
    for method in [GSPL_CUBIC, GSPL_LINEAR, GSPL_NEAREST, GSPL_PCHIP, GSPL_AKIMA] {
        let call = Call { codes: [method, GSPL_NOT_A_KNOT, GSPL_OUTSIDE_LINEAR], ..call };
        assert!(measure(|| ok(call.run(&mut out))).allocations <= 1);
    }
    let long = Call { counts: [1, x.len(), 2], ..call };
    refused(rationed(0, || long.run(&mut out)), GSPL_OUT_OF_MEMORY, &["cannot allocate"]);
}
