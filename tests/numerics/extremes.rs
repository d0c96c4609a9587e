//! Numbers near the limits of the format either work or are refused.

use crate::support::compare::Comparison;
use crate::support::reference::Expected;
use crate::support::{AxisModel, Layout, Random, Reference, assert_close, curve};
use gridspline::ndarray::Array2;
use gridspline::{Boundary, Error, Extrapolation, Method, Side, Spline};

/// A power of two scales the reference's answers exactly.
#[test]
fn huge_values_work_or_are_refused() {
    let (random, mut worked, mut refused) = (&mut Random(1), 0, 0);
    for i in 0..120 {
        let scale = 2f64.powi([900, 1015, 1021, 1023][i % 4]);
        let kind = random.choose(&[Boundary::NotAKnot, Boundary::Natural, Boundary::Periodic]);
        let sizes = [2 + random.below(6), 2 + random.below(6)];
        let axes =
            sizes[..1 + i % 3 / 2].iter().map(|&count| AxisModel::cubic(random.knots(count), [kind; 2])).collect();
        let model = random.model_on(axes, 1);
        let (mut spline, reference, orders) =
            (model.build(Layout::C), Reference::new(&model), vec![0; model.axes.len()]);
        let scale = match spline.fit(&(&model.values * scale)) {
            Ok(()) => {
                worked += 1;
                scale
            }
            Err(error) => {
                assert!(matches!(error, Error::InvalidData(_)) && i % 4 > 0, "{error}");
                refused += 1;
                1.0
            }
        };
        let mut comparison = Comparison::new(&spline, format!("{scale:e} on {:?}", model.axes));
        for _ in 0..8 {
            let point = random.point_inside(&model);
            let unit = reference.at(&point, &orders);
            let sizes = vec![(unit.sizes[0] * scale).min(f64::MAX)];
            comparison.point(&point, &orders, &Expected { values: vec![unit.values[0] * scale], sizes, ..unit });
        }
    }
    assert!(worked > 0 && refused > 0, "{worked} worked and {refused} were refused");
}

#[test]
fn a_constant_of_1e308_comes_back_through_refits() {
    for rows in [5, 2000] {
        let knots = [Random(2).uneven_knots(rows), vec![0.0, 1.0, 2.0, 3.0, 4.0]];
        let mut spline = Spline::from_table(&knots, &Array2::from_elem((rows, 5), 1e308)).unwrap();
        let point = [knots[0][1] + 0.1, 2.5];
        assert_close(spline.value(&point).unwrap(), 1e308, 1e308);
        spline.set_boundary(1, Side::Both, Boundary::Periodic).unwrap();
        assert_close(spline.value(&point).unwrap(), 1e308, 1e308);
    }
}

#[test]
fn a_linear_axis_spans_the_whole_format() {
    let mut spline = Spline::new(&[[-1e300, 1e300]], 1).unwrap();
    spline.set_method(0, Method::Linear).unwrap();
    spline.fit(&[-1e308, 1e308]).unwrap();
    assert_close(spline.value(&[5e299]).unwrap(), 5e307, 1e308);
    assert_close(spline.derivative(&[1], &[0.0]).unwrap(), 1e8, 1e8);
}

/// A condition on the second derivative needs the square of a step, which halves the range of units.
#[test]
fn values_do_not_depend_on_the_unit_of_length() {
    let cases = [
        (Boundary::Periodic, 990, &[0.0, 1.0, 3.0, 4.0, 8.0][..], &[0.0, 2.0, 1.0, -1.0, 0.0][..], 2.0, 171.0 / 74.0),
        (Boundary::NotAKnot, 990, &[-1.0, 0.0, 0.5, 1.0, 1.25], &[-1.0, 0.0, 0.125, 1.0, 1.953125], 0.75, 0.421875),
        (Boundary::FirstDerivative(0.0), 990, &[0.0, 1.0], &[0.0, 1.0], 0.25, 5.0 / 32.0),
        (Boundary::Natural, 500, &[0.0, 1.0, 2.0, 3.0], &[0.0, 1.0, 0.0, 1.0], 0.5, 0.75),
    ];
    for (kind, exponent, x, y, at, exact) in cases {
        for unit in [2f64.powi(-exponent), 2f64.powi(exponent)] {
            let knots: Vec<_> = x.iter().map(|x| x * unit).collect();
            assert_close(curve(&knots, y, kind).value(&[at * unit]).unwrap(), exact, 2.0);
        }
    }
}

#[test]
fn a_coordinate_many_periods_away_wraps_exactly() {
    let spline = curve(&[0.0, 1.0, 3.0], &[0.0, 2.0, 0.0], Boundary::Periodic);
    for turns in [1.0, 1048575.0, 1048577.0, 1e15].into_iter().flat_map(|turns| [turns, -turns]) {
        let x = 0.5 + 3.0 * turns;
        assert_close(spline.value(&[x]).unwrap(), 1.0, 2.0);
        spline
            .eval_batch(None, &Array2::from_elem((33, 1), x))
            .unwrap()
            .for_each(|&found| assert_close(found, 1.0, 2.0));
    }
    // An even power of two is 1 more than a multiple of 3.
    assert_close(spline.value(&[2f64.powi(1022)]).unwrap(), 2.0, 2.0);
}

#[test]
fn an_order_far_above_the_degree_gives_zero() {
    let mut spline = curve(&[0.0, 1.0, 3.0, 4.0], &[0.0, 1.0, 27.0, 64.0], Boundary::NotAKnot);
    spline.set_extrapolation(0, Side::Both, Extrapolation::Extend).unwrap();
    for order in [4, 255, 256, 257, usize::MAX] {
        assert_eq!([2.0, 9.0].map(|x| spline.derivative(&[order], &[x])), [Ok(0.0), Ok(0.0)]);
    }
}

#[test]
fn natural_ends_work_on_steps_whose_square_overflows() {
    let spline = crate::support::curve(&[0.0, 1e160, 2e160], &[0.0, 1.0, 4.0], gridspline::Boundary::Natural);
    crate::support::assert_close(spline.value(&[0.5e160]).unwrap(), 5.0 / 16.0, 4.0);
}

#[test]
fn a_cubic_through_the_largest_double_is_refused() {
    let result = gridspline::Spline::from_table(&[[0.0, 1.0, 3.0, 4.0, 8.0]], &[f64::MAX; 5]);
    assert!(matches!(result, Err(gridspline::Error::InvalidData(_))));
}

/// The first cell's slopes are 4 and 0, so its cubic is 1 + 4x - 2x². Each Hermite term by itself would overflow.
#[test]
fn an_extended_pchip_cancels_before_it_overflows() {
    let (unit, mut spline) = (2f64.powi(1013), Spline::new(&[[0.0, 1.0, 2.0, 3.0]], 1).unwrap());
    spline.set_method(0, Method::Pchip).unwrap();
    spline.set_extrapolation(0, Side::Both, Extrapolation::Extend).unwrap();
    spline.fit(&[1.0, 3.0, 1.0, 2.0].map(|value| value * unit)).unwrap();
    assert_close(spline.value(&[-12.0]).unwrap() / unit, -335.0, 335.0);
}
