//! Kinds of fault that users of other libraries have reported, each with a small input and its exact answer.

use crate::support::{assert_close, curve, tabulate};
use gridspline::ndarray::{Array2, ShapeBuilder, array};
use gridspline::{Boundary, Error, Extrapolation, Method, Scale, Side, Spline};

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

/// One axis that may jump, in the logarithms of both quantities or of neither.
fn table(x: &[f64], y: &[f64], method: Method, scale: Scale) -> Spline {
    let mut spline = Spline::with_jumps(&[x], &[true], 1).unwrap();
    spline.set_method(0, method).unwrap();
    spline.set_axis_scale(0, scale).and_then(|()| spline.set_value_scale(scale)).unwrap();
    spline.fit(y).map(|()| spline).unwrap()
}

#[test]
fn an_absorption_edge_may_repeat_a_knot() {
    let (energy, mu) = ([5.0, 10.0, 20.0, 20.0, 40.0, 80.0], [8.0, 1.0, 0.125, 1.0, 0.125, 1.0 / 64.0]);
    let spline = table(&energy, &mu, Method::Linear, Scale::Log);
    for (x, expected) in [(16.0, 0.244140625), (20.0, 1.0), (25.0, 0.512)] {
        assert_close(value(&spline, x), expected, expected);
    }
    assert!(Spline::new(&[energy], 1).unwrap_err().to_string().contains("`jumps`"));
}

#[test]
fn a_schedule_steps() {
    let spline = table(&[0.0, 2.0, 2.0, 5.0], &[1.0, 3.0, 10.0, 4.0], Method::Linear, Scale::Plain);
    assert_eq!([1.0, 2.0, 3.5].map(|t| value(&spline, t)), [2.0, 10.0, 7.0]);
    assert_eq!(spline.integrate(&[0.0], &[5.0]).unwrap(), [25.0]);
}

#[test]
fn a_value_holds_until_the_next() {
    let spline = table(&[0.0, 10.0, 40.0, 60.0], &[1.0, 2.0, 3.0, 4.0], Method::Previous, Scale::Plain);
    assert_eq!([39.0, 40.0, 60.0].map(|x| value(&spline, x)), [2.0, 3.0, 4.0]);
    assert_eq!(spline.integrate(&[0.0], &[60.0]).unwrap(), [130.0]);
}

#[test]
fn akimas_method_of_1970_is_not_the_modified_one() {
    let x = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
    assert_close(value(&table(&x, &x.map(|x| x * x), Method::Akima1970, Scale::Plain), 0.5), 0.25, 1.0);
    assert_eq!(Method::Makima, Method::Akima);
}

#[test]
fn a_table_of_logarithms_may_hold_minus_infinity() {
    let spline = table(&[0.0, 1.0, 2.0, 3.0], &[f64::NEG_INFINITY, 0.0, 1.0, 2.0], Method::Linear, Scale::Plain);
    assert_eq!([0.5, 1.0, 1.5].map(|x| value(&spline, x)), [f64::NEG_INFINITY, 0.0, 0.5]);
}

#[test]
fn a_cross_section_may_start_at_zero() {
    let spline = table(&[1.0, 2.0, 4.0], &[0.0, 4.0, 16.0], Method::Linear, Scale::Log);
    for (x, expected) in [(1.0, 0.0), (2.0, 4.0), (3.0, 9.0)] {
        assert_close(value(&spline, x), expected, expected);
    }
}

#[test]
fn integrals_heed_the_logarithms() {
    let spline = table(&[1.0, 10.0, 100.0], &[1.0, 0.1, 0.01], Method::Linear, Scale::Log);
    assert_close(spline.integrate(&[2.0], &[50.0]).unwrap()[0], 25f64.ln(), 3.0);
}

#[test]
fn a_table_printed_to_seven_digits_takes_its_true_ends_with_a_tolerance() {
    for scale in [Scale::Plain, Scale::Log] {
        let mut spline = table(&[0.3333334, 0.5, 0.6666666], &[1.0, 2.0, 4.0], Method::Linear, scale);
        assert!(spline.value(&[1.0 / 3.0]).unwrap_err().to_string().contains("tolerance"));
        spline.set_tolerance(0, Side::Both, 1e-7).unwrap();
        assert_close(value(&spline, 1.0 / 3.0), 1.0, 1.0);
        assert_close(value(&spline, 2.0 / 3.0), 4.0, 4.0);
        assert!(spline.value(&[0.3333332]).is_err() && spline.value(&[0.6666668]).is_err());
    }
}

#[test]
fn an_inverse_lookup_that_misses_leaves_the_others_their_results() {
    let mut spline = table(&[0.0, 1.0, 2.0], &[0.0, 2.0, 6.0], Method::Linear, Scale::Plain);
    for (policy, is_an_error) in [(Extrapolation::Error, true), (Extrapolation::Fill(f64::NAN), false)] {
        spline.set_extrapolation(0, Side::Both, policy).unwrap();
        let mut roots = [0.0; 3];
        assert_eq!(spline.solve_batch(0, 0, &[(&[1.0, 7.0, 4.0]).into()], (&mut roots).into()).is_err(), is_an_error);
        assert!(roots[0] == 0.5 && roots[1].is_nan() && roots[2] == 1.5);
    }
}
