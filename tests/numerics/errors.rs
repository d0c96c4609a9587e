//! A failed call names its cause and its place, and leaves the spline as it was.

use crate::support::{AxisModel, Layout, Model, Random, assert_close, bits, curve};
use gridspline::ndarray::{Array2, Array3, ArrayView1, array};
use gridspline::{Boundary, End, Error, Extrapolation, Method, Result, Scale, Side, Spline};
use std::fmt::Debug;

const ARGUMENT: Error = Error::InvalidArgument(String::new());
const DATA: Error = Error::InvalidData(String::new());

#[track_caller]
fn assert_names(error: &Error, words: &[&str]) {
    assert!(words.iter().all(|word| error.to_string().contains(word)), "`{error}` lacks one of {words:?}");
}

#[track_caller]
fn assert_refused(result: Result<impl Debug>, kind: Error, words: &[&str]) {
    let error = result.unwrap_err();
    assert_eq!(std::mem::discriminant(&error), std::mem::discriminant(&kind), "{error:?}");
    assert_names(&error, words);
}

#[test]
fn bad_knots_are_named() {
    let bad = [(2.0, "2.0"), (1.5, "1.5"), (f64::NAN, "NaN"), (f64::INFINITY, "inf"), (1e301, "1e301")];
    for (knot, text) in bad {
        assert_refused(Spline::new(&[&[0.0, 1.0][..], &[0.0, 1.0, 2.0, knot]], 1), DATA, &["axis 1", "knot 3", text]);
    }
    assert_refused(Spline::new(&[[3.0, 2.0, 2.5]], 1), DATA, &["axis 0", "knot 2", "decrease"]);
    assert_refused(Spline::new(&[[0.0, -0.0]], 1), DATA, &["axis 0", "knot 1"]);
    assert_refused(Spline::new(&[[0.0, 1e-310]], 1), DATA, &["axis 0", "knot 1", "1e-300"]);
}

#[test]
fn the_knot_that_goes_against_the_majority_is_named() {
    assert_refused(Spline::new(&[[1.0, 0.0, 2.0, 3.0]], 1), DATA, &["knot 1", "increase"]);
    assert_refused(Spline::new(&[[2.0, 3.0, 1.0, 0.0]], 1), DATA, &["knot 1", "decrease"]);
    assert_refused(Spline::new(&[[3.0, 3.0, 1.0, 0.0]], 1), DATA, &["knot 1", "decrease"]);
}

#[test]
fn a_coordinate_that_a_policy_cannot_take_is_told_why() {
    let mut spline = curve(&[1.0, 2.0, 4.0], &[1.0, 2.0, 3.0], Boundary::NotAKnot);
    spline.set_extrapolation(0, Side::Both, Extrapolation::Linear).unwrap();
    assert_names(&spline.value(&[f64::INFINITY]).unwrap_err(), &["inf", "only a finite one"]);
    spline.set_axis_scale(0, Scale::Log).unwrap();
    assert_names(&spline.value(&[0.0]).unwrap_err(), &["0.0", "logarithm"]);
    assert_names(&spline.eval_batch(None, &array![[3.0], [-1.0]]).unwrap_err(), &["point 1", "-1.0", "logarithm"]);
    assert_names(&spline.eval_grid(None, &[[0.0]]).unwrap_err(), &["0.0", "logarithm"]);
}

#[test]
fn a_period_that_does_not_close_suggests_an_open_one() {
    let mut spline = curve(&[0.0, 120.0, 240.0], &[1.0, 2.0, 3.0], Boundary::NotAKnot);
    assert_refused(spline.set_boundary(0, Side::Both, Boundary::Periodic), DATA, &["open period", "set_period"]);
}

#[test]
fn among_logarithms_a_slope_must_be_zero() {
    let mut spline = curve(&[1.0, 4.0], &[1.0, 16.0], Boundary::FirstDerivative(0.0));
    spline.set_axis_scale(0, Scale::Log).unwrap();
    spline.set_value_scale(Scale::Log).unwrap();
    // A quarter of the way, 3t² - 2t³ is 5/32.
    assert_close(spline.value(&[2f64.sqrt()]).unwrap(), 16f64.powf(5.0 / 32.0), 16.0);
    assert_refused(spline.set_boundary(0, Side::Low, Boundary::FirstDerivative(1.0)), ARGUMENT, &["logarithmic"]);
    assert_refused(spline.set_boundary_values(&[Some(End::Low)], &[1.0]), ARGUMENT, &["logarithmic"]);
}

#[test]
fn impossible_shapes_are_named() {
    assert_refused(Spline::new(&[[0.0; 1]; 0], 1), ARGUMENT, &["1 to 16", "0"]);
    assert_refused(Spline::new(&[[0.0]; 17], 1), ARGUMENT, &["1 to 16", "17"]);
    assert_refused(Spline::new(&[&[0.0][..], &[]], 1), ARGUMENT, &["axis 1", "no knots"]);
    assert_refused(Spline::new(&[[0.0]], 0), ARGUMENT, &["field"]);
}

#[test]
fn every_evaluation_needs_a_fit() {
    let spline = Spline::new(&[[0.0, 1.0]], 1).unwrap();
    assert_eq!(spline.value(&[0.5]), Err(Error::NotFitted));
    assert_eq!(spline.derivative(&[1], &[0.5]), Err(Error::NotFitted));
    assert_eq!(spline.eval_vgh(&[0.5], None, None, None), Err(Error::NotFitted));
    assert_eq!(spline.eval_batch(None, &array![[0.5]]), Err(Error::NotFitted));
    assert_eq!(spline.eval_grid(None, &[[0.5]]), Err(Error::NotFitted));
    assert_eq!(spline.eval_vgh_batch(&[ArrayView1::from(&[0.5])], None, None, None), Err(Error::NotFitted));
}

#[test]
fn arrays_of_the_wrong_size_are_named() {
    let spline = Spline::from_table(&[[0.0, 1.0]; 2], &Array3::zeros((2, 2, 3))).unwrap();
    assert_refused(spline.eval(&[0.5], &mut [0.0; 3]), ARGUMENT, &["coordinates", "1", "2"]);
    assert_refused(spline.value(&[0.5; 2]), ARGUMENT, &["results", "1", "3"]);
    assert_refused(spline.eval_derivative(&[1], &[0.5; 2], &mut [0.0; 3]), ARGUMENT, &["orders"]);
    assert_refused(spline.eval_vgh(&[0.5; 2], None, Some(&mut [0.0; 5]), None), ARGUMENT, &["gradient", "5", "6"]);
    assert_refused(spline.eval_vgh(&[0.5; 2], None, None, Some(&mut [0.0; 6])), ARGUMENT, &["Hessian", "12"]);
    assert_refused(spline.eval_batch(None, &Array2::zeros((4, 3))), ARGUMENT, &["coordinates", "3", "2"]);
    assert_refused(spline.eval_grid(None, &[[0.5]]), ARGUMENT, &["coordinate arrays"]);
    let ([two, three], mut out) = ([&[0.5; 2][..], &[0.5; 3]].map(ArrayView1::from), Array2::zeros((2, 3)));
    assert_refused(spline.eval_batch_into(None, &[two, three], out.view_mut()), ARGUMENT, &["axis 1"]);
    assert_refused(spline.eval_batch_into(None, &[three; 2], out.view_mut()), ARGUMENT, &["(2, 3)", "(3, 3)"]);
    assert_refused(spline.eval_vgh_batch(&[two; 2], None, Some(&mut [0.0; 6]), None), ARGUMENT, &["gradient", "12"]);
}

#[test]
fn a_point_outside_is_named_with_its_coordinate_and_the_range() {
    let spline = Spline::from_table(&[[0.0, 1.0], [4.0, 2.0]], &Array2::zeros((2, 2))).unwrap();
    assert_names(&spline.value(&[0.5, 4.5]).unwrap_err(), &["axis 1", "4.5", "[2.0, 4.0]"]);
    let error = spline.eval_batch(None, &array![[0.0, 2.0], [1.0, 3.0], [0.5, 1.5], [7.0, 3.0]]).unwrap_err();
    assert_names(&error, &["point 2", "axis 1", "1.5", "[2.0, 4.0]"]);
}

#[test]
fn four_ulps_outside_are_inside_and_five_are_not() {
    let spline = curve(&[0.0, 1.0, 2.0, 3.0], &[0.0, 1.0, 2.0, 3.0], Boundary::NotAKnot);
    let ulp = 2.0 * f64::EPSILON;
    for (end, outwards) in [(0.0, -ulp), (3.0, ulp)] {
        for (ulps, is_inside) in [(4.0, true), (5.0, false)] {
            let x = end + ulps * outwards;
            assert_eq!(spline.value(&[x]).is_ok(), is_inside);
            assert_eq!(spline.eval_vgh(&[x], None, None, None).is_ok(), is_inside);
            assert_eq!(spline.eval_batch(None, &Array2::from_elem((40, 1), x)).is_ok(), is_inside);
        }
        assert_close(spline.value(&[end + 4.0 * outwards]).unwrap(), end, 3.0);
        assert_close(spline.derivative(&[1], &[end + 4.0 * outwards]).unwrap(), 1.0, 3.0);
    }
}

/// Axis 0 descends and has given slopes, axis 1 is periodic, and there are two fields.
fn cylinder(rows: usize) -> Model {
    let random = &mut Random(1);
    let axes = vec![
        AxisModel {
            descending: true,
            ..AxisModel::cubic(random.uneven_knots(rows), [Boundary::FirstDerivative(1.0); 2])
        },
        AxisModel::cubic(vec![0.0, 8.0, 24.0, 32.0, 48.0], [Boundary::Periodic; 2]),
    ];
    random.model_on(axes, 2)
}

/// With a table that is kept for refits, and one that is not.
#[test]
fn refused_calls_leave_the_spline_as_it_was() {
    for rows in [6, 1000] {
        let model = cylinder(rows);
        let (mut spline, mut untouched) = (model.build(Layout::C), model.build(Layout::C));
        let results = |spline: &Spline| bits(&spline.eval_grid(Some(&[1, 1]), &model.knots()).unwrap());
        let mut refuse = |call: &dyn Fn(&mut Spline) -> Result<()>, kind, words: &[&str]| {
            assert_refused(call(&mut spline), kind, words);
            assert!(results(&spline) == results(&untouched), "changed by the call that names {words:?}");
        };
        let spike =
            |rows, (i, j), value| Array3::from_shape_fn((rows, 5, 2), |at| if at == (i, j, 1) { value } else { 0.0 });
        let low = [Some(End::Low), None];

        refuse(&|s| s.fit(&Array3::zeros((5, rows, 2))), ARGUMENT, &[&format!("({rows}, 5, 2)")]);
        refuse(&|s| s.fit(&spike(rows, (1, 3), f64::NAN)), DATA, &["node (1, 3)", "field 1", "NaN"]);
        refuse(&|s| s.fit(&spike(rows, (4, 2), f64::NEG_INFINITY)), DATA, &["node (4, 2)", "-inf"]);
        refuse(&|s| s.fit(&spike(rows, (2, 4), 0.5)), DATA, &["axis 1", "periodic", "node (2, 4)", "field 1", "0.5"]);
        refuse(&|s| s.fit(&spike(rows, (2, 2), f64::MAX)), DATA, &["overflows"]);
        refuse(&|s| s.set_method(2, Method::Linear), ARGUMENT, &["axis 2"]);
        refuse(&|s| s.set_extrapolation(2, Side::Both, Extrapolation::Clamp), ARGUMENT, &["axis 2"]);
        refuse(&|s| s.set_boundary(0, Side::Low, Boundary::Periodic), ARGUMENT, &["axis 0", "both"]);
        refuse(&|s| s.set_boundary(0, Side::Both, Boundary::Periodic), DATA, &["axis 0", "periodic"]);
        refuse(&|s| s.set_boundary(0, Side::Low, Boundary::FirstDerivative(f64::NAN)), DATA, &["axis 0", "NaN"]);
        refuse(&|s| s.set_boundary(1, Side::Low, Boundary::SecondDerivative(1e308)), DATA, &["overflows"]);
        refuse(&|s| s.set_boundary_values(&low[..1], &spike(1, (0, 1), 1.0)), ARGUMENT, &["sides"]);
        refuse(&|s| s.set_boundary_values(&[None, None], &spike(rows, (0, 1), 1.0)), ARGUMENT, &["no end"]);
        refuse(&|s| s.set_boundary_values(&[None, low[0]], &Array3::zeros((rows, 1, 2))), ARGUMENT, &["axis 1", "low"]);
        refuse(&|s| s.set_boundary_values(&low, &spike(2, (0, 1), 1.0)), ARGUMENT, &["(1, 5, 2)"]);
        refuse(&|s| s.set_boundary_values(&low, &spike(1, (0, 2), f64::NAN)), DATA, &["node (0, 2)", "NaN"]);
        refuse(&|s| s.set_boundary_values(&low, &spike(1, (0, 4), 1.0)), DATA, &["axis 1", "periodic"]);

        // A setting that had stuck would show in the next refit.
        for spline in [&mut spline, &mut untouched] {
            spline.set_boundary(0, Side::High, Boundary::Natural).unwrap();
        }
        assert!(results(&spline) == results(&untouched));
    }
}

#[test]
fn a_refused_first_fit_leaves_the_spline_unfitted() {
    let mut spline = Spline::new(&[[0.0, 1.0, 2.0]], 1).unwrap();
    assert_refused(spline.fit(&[0.0, 1.0, f64::NAN]), DATA, &["node (2)"]);
    assert!(!spline.is_fitted());
}

#[test]
fn a_period_closes_relative_to_each_fields_own_size() {
    let mut spline = Spline::new(&[[0.0, 1.0, 2.0]], 2).unwrap();
    spline.set_boundary(0, Side::Both, Boundary::Periodic).unwrap();
    spline.fit(&array![[0.0, 0.0], [1e20, 1e-20], [1e7, 1e-33]]).unwrap();
    assert_refused(spline.fit(&array![[0.0, 0.0], [1e20, 1e-20], [1e7, 1e-31]]), DATA, &["axis 0", "field 1"]);
}

#[test]
fn a_call_that_wants_no_results_still_refuses_a_point_outside_with_every_method() {
    for method in crate::support::random::METHODS {
        let mut spline = Spline::from_table(&[[0.0, 1.0, 3.0]], &[1.0, 4.0, 2.0]).unwrap();
        spline.set_method(0, method).unwrap();
        for (x, is_inside) in [(2.0, true), (3.5, false)] {
            assert_eq!(spline.eval_vgh(&[x], None, None, None).is_ok(), is_inside, "{method:?}");
            assert_eq!(spline.eval_vgh_batch(&[ArrayView1::from(&[x; 9])], None, None, None).is_ok(), is_inside);
        }
    }
}
