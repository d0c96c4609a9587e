//! Kinds of fault that users of other libraries have reported, each with a small input and its exact answer.

use crate::support::{assert_close, curve, tabulate};
use gridspline::ndarray::{Array2, ShapeBuilder, array};
use gridspline::{Boundary, Error, Extrapolation, Method, Side, Spline};

fn value(spline: &Spline, x: f64) -> f64 {
    spline.value(&[x]).unwrap()
}

fn slope(spline: &Spline, x: f64) -> f64 {
    spline.derivative(&[1], &[x]).unwrap()
}

#[track_caller]
fn assert_value_and_gradient(spline: &Spline, point: [f64; 2], expected: [f64; 3], size: f64) {
    let (mut value, mut gradient) = ([0.0], [0.0; 2]);
    spline.eval_vgh(&point, Some(&mut value), Some(&mut gradient), None).unwrap();
    for (i, orders) in [[0, 0], [1, 0], [0, 1]].iter().enumerate() {
        assert_close([value[0], gradient[0], gradient[1]][i], expected[i], size);
        assert_close(spline.derivative(orders, &point).unwrap(), expected[i], size);
    }
}

#[test]
fn periodic_ends_hold_on_uneven_knots() {
    let spline = curve(&[0.0, 1.0, 3.0, 4.0, 8.0], &[0.0, 2.0, 1.0, -1.0, 0.0], Boundary::Periodic);
    assert_close(value(&spline, 2.0), 171.0 / 74.0, 2.0);
    assert_close(slope(&spline, 0.0), 7179.0 / 3404.0, 2.0);
    assert_close(slope(&spline, 8.0), 7179.0 / 3404.0, 2.0);
}

#[test]
fn periodic_ends_hold_on_three_knots() {
    let spline = curve(&[0.0, 1.0, 3.0], &[0.0, 2.0, 0.0], Boundary::Periodic);
    assert_close(value(&spline, 0.5), 1.0, 2.0);
    assert_close(slope(&spline, 0.5), 2.5, 2.0);
}

#[test]
fn not_a_knot_meets_no_zero_pivot_on_even_knots() {
    let spline = curve(&[0.0, 1.0, 2.0, 3.0, 4.0], &[0.0, 1.0, 8.0, 27.0, 64.0], Boundary::NotAKnot);
    assert_close(value(&spline, 2.5), 15.625, 27.0);
}

#[test]
fn the_low_end_of_a_descending_axis_is_its_last_knot() {
    let mut spline = curve(&[3.0, 2.0, 1.0, 0.0], &[27.0, 8.0, 1.0, 0.0], Boundary::FirstDerivative(0.0));
    spline.set_boundary(0, Side::High, Boundary::FirstDerivative(27.0)).unwrap();
    assert_close(value(&spline, 1.5), 3.375, 8.0);
    assert_close(slope(&spline, 1.5), 6.75, 8.0);
}

#[test]
fn timestamps_do_not_cancel() {
    let spline = curve(&[0.0, 1.0, 2.0, 3.0].map(|x| 1.7e9 + x), &[0.0, 1.0, 0.0, 1.0], Boundary::Natural);
    assert_close(value(&spline, 1.7e9 + 0.5), 0.75, 1.0);
}

#[test]
fn no_tolerance_is_absolute() {
    for (length, height) in [(-100, -200), (100, 200)].map(|(a, b)| (2f64.powi(a), 2f64.powi(b))) {
        let (x, y) = ([0.0, 1.0, 2.0, 3.0].map(|x| x * length), [0.0, height, 0.0, height]);
        let mut spline = curve(&x, &y, Boundary::Natural);
        assert_close(value(&spline, 0.5 * length), 0.75 * height, height);
        assert!(matches!(spline.value(&[3.001 * length]), Err(Error::OutOfRange { .. })));
        assert!(matches!(spline.set_boundary(0, Side::Both, Boundary::Periodic), Err(Error::InvalidData(_))));
    }
}

#[test]
fn an_almost_even_axis_is_not_taken_as_even() {
    let x: Vec<_> = (0..12).map(|i| f64::from((1000.0 + 0.01 * f64::from(i)) as f32)).collect();
    let y: Vec<_> = (0..12).map(f64::from).collect();
    let mut spline = curve(&x, &y, Boundary::NotAKnot);
    assert_close(value(&spline, x[2]), 2.0, 3.0);
    spline.set_method(0, Method::Linear).unwrap();
    assert_eq!(value(&spline, x[2]), 2.0);
}

fn ten_x_plus_y(rows: usize, is_fortran: bool) -> Spline {
    let table = Array2::from_shape_fn((rows, 3).set_f(is_fortran), |(i, j)| (10 * i + j) as f64);
    Spline::from_table(&[&[0.0, 1.0, 2.0][..rows], &[0.0, 1.0, 2.0]], &table).unwrap()
}

#[test]
fn a_table_is_never_transposed() {
    for (rows, is_fortran) in [(2, false), (2, true), (3, false), (3, true)] {
        assert_value_and_gradient(&ten_x_plus_y(rows, is_fortran), [0.25, 1.5], [4.0, 10.0, 1.0], 12.0);
    }
}

#[test]
fn regridding_takes_unsorted_and_repeated_targets() {
    let found = ten_x_plus_y(2, false).eval_grid(None, &[&[1.0, 0.0, 1.0][..], &[2.0, 0.5]]).unwrap();
    assert_eq!(found.shape(), [3, 2, 1]);
    found.iter().zip([12.0, 10.5, 2.0, 0.5, 12.0, 10.5]).for_each(|(&found, exact)| assert_close(found, exact, 12.0));
}

#[test]
fn a_large_offset_does_not_make_the_fit_miss() {
    let knots = vec![vec![0.0, 1.0, 2.0, 3.0, 4.0]; 2];
    let spline = Spline::from_table(&knots, &tabulate(&knots, |p| 1e6 + p[0].powi(3) + p[0] * p[1] * p[1])).unwrap();
    assert_close(spline.value(&[1.5, 2.5]).unwrap(), 1_000_012.75, 1e6);
}

/// 2^48 nodes are 0 in 32 bits, and fit no address space.
#[test]
fn sizes_beyond_32_bits_do_not_wrap() {
    let knots = Vec::from_iter((0..1 << 16).map(f64::from));
    let (mut spline, one) = (Spline::new(&[&knots; 3], 1).unwrap(), array![1.0]);
    let error = spline.fit(one.broadcast([1 << 16; 3]).unwrap()).unwrap_err();
    assert!(matches!(error, Error::OutOfMemory { .. }), "{error}");
}

#[test]
fn derivatives_agree_with_the_extrapolated_value() {
    for method in [Method::Cubic, Method::Linear] {
        let mut spline = Spline::from_table(&[[0.0, 1.0]; 2], &array![[0.0, 0.0], [0.0, 1.0]]).unwrap();
        for axis in 0..2 {
            spline.set_method(axis, method).unwrap();
            spline.set_extrapolation(axis, Side::Both, Extrapolation::Linear).unwrap();
        }
        assert_value_and_gradient(&spline, [2.0, 3.0], [6.0, 3.0, 2.0], 6.0);
    }
}

#[test]
fn a_nan_in_a_linear_table_spoils_no_node() {
    let mut spline = curve(&[0.0, 1.0, 2.0, 3.0], &[0.0; 4], Boundary::NotAKnot);
    spline.set_method(0, Method::Linear).unwrap();
    spline.fit(&[f64::NAN, 5.0, 7.0, f64::NAN]).unwrap();
    assert_eq!([1.0, 1.5, 2.0].map(|x| value(&spline, x)), [5.0, 6.0, 7.0]);
    assert!(value(&spline, 0.5).is_nan());
}

#[test]
fn the_natural_spline_of_a_step_undershoots_by_the_exact_amount() {
    let spline = curve(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0], &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0], Boundary::Natural);
    assert_close(value(&spline, 1.5), -9.0 / 88.0, 1.0);
}
