//! The functions for other ends, other forms and calculus, with their arguments in the header's order.

use crate::c::*;
use crate::support::{Handle, assert_close, ok, refused};
use std::ptr::{null, null_mut};

/// x³ y on x = 0 1 2 3 and y = 1 2.
fn cubic() -> Handle {
    let spline = Handle::new(&[&[0.0, 1.0, 2.0, 3.0], &[1.0, 2.0]], 1);
    ok(unsafe { gspl_fit(spline.0, [0.0, 0.0, 1.0, 2.0, 8.0, 16.0, 27.0, 54.0].as_ptr(), null()) });
    spline
}

#[test]
fn the_further_end_conditions_keep_a_cubic() {
    assert_eq!([GSPL_THIRD_DERIVATIVE, GSPL_END_CUBIC], [5, 6]);
    let spline = Handle::from(|out| unsafe { gspl_fix_axis(cubic().0, 1, 2.0, out) });
    unsafe {
        ok(gspl_set_boundary(spline.0, 0, GSPL_BOTH, GSPL_END_CUBIC, 0.0));
        ok(gspl_set_boundary(spline.0, 0, GSPL_HIGH, GSPL_THIRD_DERIVATIVE, 12.0));
        ok(gspl_set_boundary_linear(spline.0, 0, GSPL_LOW, [1.0, 2.0, 3.0].as_ptr(), -1.0, -26.0));
        refused(
            gspl_set_boundary_linear(spline.0, 0, GSPL_LOW, [1.0, 0.0, 0.0].as_ptr(), 0.0, 0.0),
            GSPL_SINGULAR,
            &["axis 0"],
        );
        assert_close(&spline.at(&[0.5]), &[0.25]);
        ok(gspl_set_period(spline.0, 0, 5.0));
        assert_close(&spline.at(&[-3.0]), &[16.0]);
    }
}

#[test]
fn integrals_and_roots_come_back_through_pointers() {
    let (spline, mut out, mut count) = (cubic(), [0.0; 2], 0);
    unsafe {
        ok(gspl_integrate(spline.0, [0.0, 1.0].as_ptr(), [2.0, 2.0].as_ptr(), out.as_mut_ptr()));
        assert_close(&out[..1], &[6.0]);
        assert_close(&Handle::from(|out| gspl_integrate_axis(spline.0, 0, 0.0, 2.0, out)).at(&[1.5]), &[6.0]);
        ok(gspl_solve(spline.0, 0, 0, [0.0, 2.0].as_ptr(), 6.75, 0, null_mut(), &mut count));
        assert_eq!(count, 1);
        ok(gspl_solve(spline.0, 0, 0, [0.0, 2.0].as_ptr(), 6.75, 2, out.as_mut_ptr(), &mut count));
        assert_close(&out, &[1.5, 0.0]);
        let coords = [[8.0, 99.0].as_ptr(), [1.0, 1.0].as_ptr()];
        refused(
            gspl_solve_batch(spline.0, 0, 0, 2, coords.as_ptr(), null(), out.as_mut_ptr()),
            GSPL_OUT_OF_RANGE,
            &["point 1", "99"],
        );
        assert!(out[0] == 2.0 && out[1].is_nan());
    }
}

#[test]
fn the_other_forms_go_out_and_come_in() {
    let (spline, mut degrees, mut sizes, mut t, mut c) = (cubic(), [0; 2], [0; 2], [[0.0; 10]; 2], [0.0; 24]);
    unsafe {
        ok(gspl_cell_polynomial(spline.0, [1, 0].as_ptr(), c.as_mut_ptr()));
        assert_close(&c[..8], &[1.0, 1.0, 0.0, 0.0, 3.0, 3.0, 0.0, 0.0]);
        ok(gspl_get_degrees(spline.0, degrees.as_mut_ptr()));
        ok(gspl_get_bspline_sizes(spline.0, sizes.as_mut_ptr()));
        assert_eq!([degrees, sizes], [[3, 3], [6, 4]]);
        (0..2).for_each(|axis| ok(gspl_get_bspline_knots(spline.0, axis, t[axis].as_mut_ptr())));
        ok(gspl_get_bspline_coefficients(spline.0, c.as_mut_ptr(), null()));
        let knots = [t[0].as_ptr(), t[1].as_ptr()];
        let copy = Handle::from(|out| {
            gspl_create_bspline(2, degrees.as_ptr(), sizes.as_ptr(), knots.as_ptr(), 1, c.as_ptr(), null(), out)
        });
        assert_close(&copy.at(&[0.5, 2.0]), &[0.25]);

        let mut tables = [[0.0; 8]; 3];
        for (table, orders) in tables.iter_mut().zip([[0, 0], [1, 0], [0, 1]]) {
            ok(gspl_node_derivatives(spline.0, orders.as_ptr(), table.as_mut_ptr(), null()));
        }
        ok(gspl_fit_hermite(
            copy.0,
            [tables[0].as_ptr(), tables[1].as_ptr(), tables[2].as_ptr(), null()].as_ptr(),
            null(),
        ));
        assert_close(&copy.at(&[0.5, 2.0]), &[0.25]);
        refused(
            gspl_fit_hermite(copy.0, [tables[0].as_ptr(), null(), null(), null()].as_ptr(), null()),
            GSPL_INVALID_ARGUMENT,
            &["NULL"],
        );
    }
}
