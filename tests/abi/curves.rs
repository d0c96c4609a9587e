//! The curves' functions, with their arguments in the header's order.

use crate::c::*;
use crate::support::{assert_close, ok, refused};
use std::ptr::{null, null_mut};

const X: *const f64 = [1.0, 2.0, 3.0].as_ptr();
const Y: *const f64 = [0.5, 0.2, 0.1].as_ptr();

struct Curve(*mut gspl_curve);

impl Drop for Curve {
    fn drop(&mut self) {
        unsafe { gspl_curve_free(self.0) }
    }
}

fn make(create: impl FnOnce(*mut *mut gspl_curve) -> gspl_status) -> Curve {
    let mut curve = Curve(null_mut());
    ok(create(&mut curve.0));
    curve
}

#[test]
fn each_constructor_makes_its_function() {
    let (mut flags, mut out) = ([7; 3], [0.0]);
    unsafe {
        for (curve, at_four) in [
            (make(|out| gspl_curve_polynomial(3, X, Y, out)), 0.2),
            (make(|out| gspl_curve_newton(3, X, Y, out)), 0.2),
            (make(|out| gspl_curve_floater_hormann(3, X, Y, 2, out)), 0.2),
            (make(|out| gspl_curve_berrut(3, X, Y, out)), 0.2),
            (make(|out| gspl_curve_barycentric(3, X, Y, [1.0; 3].as_ptr(), out)), 0.2),
            (make(|out| gspl_curve_rational(3, X, Y, 1, out)), 0.05),
            (make(|out| gspl_curve_rational_reduced(3, X, [1.0, 2.0, 2.0].as_ptr(), 1, flags.as_mut_ptr(), out)), 2.0),
            (make(|out| gspl_curve_pade(X, 0, 2, out)), 1.0 / 9.0),
        ] {
            let copy = make(|out| gspl_curve_clone(curve.0, out));
            ok(gspl_curve_eval(copy.0, 0, 1, &4.0, out.as_mut_ptr()));
            assert_close(&[out[0], gspl_curve_value(curve.0, 0, 4.0)], &[at_four; 2]);
        }
    }
    assert_eq!(flags, [1, 0, 0]);
}

#[test]
fn questions_are_answered_through_pointers() {
    let (mut a, mut b, mut m, mut n) = ([0.0; 3], [0.0; 3], 0, 0);
    unsafe {
        let (polynomial, pade) =
            (make(|out| gspl_curve_polynomial(3, X, Y, out)), make(|out| gspl_curve_pade(X, 0, 2, out)));
        ok(gspl_curve_get_nodes(polynomial.0, a.as_mut_ptr(), b.as_mut_ptr()));
        assert_eq!([a, b], [[1.0, 2.0, 3.0], [0.5, 0.2, 0.1]]);
        ok(gspl_curve_get_weights(polynomial.0, a.as_mut_ptr()));
        ok(gspl_curve_basis(polynomial.0, 1.5, b.as_mut_ptr()));
        assert_close(&[a[1] / a[0], b[2]], &[-2.0, -0.125]);
        ok(gspl_curve_lebesgue_constant(polynomial.0, 1.0, 3.0, &mut a[0]));
        ok(gspl_curve_error_bound(polynomial.0, 2.0, 4.0, 4.0, &mut a[1]));
        assert_close(&a[..2], &[1.25, 2.0]);
        ok(gspl_curve_get_degrees(pade.0, &mut m, &mut n));
        ok(gspl_curve_get_coefficients(pade.0, a.as_mut_ptr(), b.as_mut_ptr()));
        assert_close(&[m as f64, n as f64, a[0], b[1]], &[0.0, 2.0, 1.0, -2.0]);
        ok(gspl_curve_poles(pade.0, 0.0, 2.0, 0, null_mut(), &mut n));
        assert_eq!(n, 1);

        let newton = make(|out| gspl_curve_newton(2, X, Y, out));
        ok(gspl_curve_add_node(newton.0, 3.0, 0.1));
        ok(gspl_curve_get_size(newton.0, &mut n));
        ok(gspl_curve_get_divided_differences(newton.0, a.as_mut_ptr()));
        assert_close(&a[..n], &[0.5, -0.3, 0.1]);
        ok(gspl_neville(3, X, Y, 4.0, &mut a[0], &mut a[1]));
        ok(gspl_chebyshev_nodes(3, 1.0, 3.0, 2, b.as_mut_ptr()));
        assert_close(&[a[0], a[1], b[0], b[1], b[2]], &[0.2, 0.2, 1.0, 2.0, 3.0]);
    }
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let (mut out, mut value) = (null_mut(), 0.0);
    unsafe {
        refused(
            gspl_curve_polynomial(3, [1.0, 2.0, 1.0].as_ptr(), Y, &mut out),
            GSPL_INVALID_DATA,
            &["point 0 and point 2"],
        );
        refused(gspl_curve_berrut(2, X, [0.0, f64::NAN].as_ptr(), &mut out), GSPL_INVALID_DATA, &["point 1"]);
        refused(gspl_curve_barycentric(2, X, Y, [1.0, 0.0].as_ptr(), &mut out), GSPL_INVALID_DATA, &["point 1"]);
        refused(gspl_curve_polynomial(0, null(), null(), &mut out), GSPL_INVALID_ARGUMENT, &["one point"]);
        refused(gspl_curve_floater_hormann(3, X, Y, 3, &mut out), GSPL_INVALID_ARGUMENT, &["d is 3"]);
        refused(gspl_curve_pade(X, usize::MAX, 1, &mut out), GSPL_INVALID_ARGUMENT, &["degrees"]);
        let curve = make(|out| gspl_curve_berrut(3, X, Y, out));
        refused(gspl_curve_eval(curve.0, -1, 1, X, &mut value), GSPL_INVALID_ARGUMENT, &["negative"]);
        refused(gspl_curve_eval(curve.0, 64, 1, X, &mut value), GSPL_INVALID_ARGUMENT, &["63"]);
        refused(gspl_curve_add_node(curve.0, 5.0, 1.0), GSPL_INVALID_ARGUMENT, &["Newton"]);
        refused(gspl_curve_error_bound(curve.0, 1.0, 1.0, 2.0, &mut value), GSPL_INVALID_ARGUMENT, &["polynomial"]);
        assert!(out.is_null() && gspl_curve_value(null(), 0, 1.0).is_nan());
    }
}
