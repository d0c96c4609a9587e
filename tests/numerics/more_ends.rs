//! Linear conditions, third derivatives, and periods without their closing knot.

use crate::support::{Random, assert_close, curve, tabulate};
use gridspline::ndarray::{Axis, Slice};
use gridspline::{Boundary, End, Error, Extrapolation, Method, Side, Spline};

#[test]
fn linear_conditions_hold_at_and_beyond_the_ends() {
    let mut random = Random(1);
    for count in (2..9).cycle().take(100) {
        let x = random.uneven_knots(count);
        let y: Vec<_> = x.iter().map(|_| random.between(-1.0, 1.0)).collect();
        let mut spline = curve(&x, &y, Boundary::Natural);
        spline.set_extrapolation(0, Side::Both, Extrapolation::Extend).unwrap();
        let conditions = [(Side::Low, x[0], x[0] - x[1]), (Side::High, x[count - 1], x[count - 1] - x[count - 2])].map(
            |(side, end, step)| {
                let weights = [(); 3].map(|()| random.between(-1.0, 1.0));
                let (at, value) = (end + step * random.choose(&[0.0, 0.5, 2.0]), random.between(-1.0, 1.0));
                spline.set_boundary(0, side, Boundary::Linear { weights, at, value }).unwrap();
                (weights, at, value, step.abs())
            },
        );
        let size = spline.to_bspline().unwrap().coefficients.iter().fold(1.0, |size, c| c.abs().max(size));
        for (weights, at, value, step) in conditions {
            let found: f64 = (0..3).map(|order| weights[order] * spline.derivative(&[order], &[at]).unwrap()).sum();
            assert_close(found, value, 30.0 * size / step.min(1.0).powi(2));
        }
        x.iter().zip(&y).for_each(|(&x, &y)| assert_close(spline.value(&[x]).unwrap(), y, size));
    }
}

#[test]
fn a_bicubic_comes_back_from_varying_linear_and_third_derivative_data() {
    let knots = [vec![0.0, 1.0, 2.5, 3.0], vec![2.0, 1.0, 0.5, -1.0]];
    let mut spline = Spline::from_table(&knots, &tabulate(&knots, |p| (p[0] * p[1]).powi(3))).unwrap();
    spline.set_boundary(0, Side::High, Boundary::Linear { weights: [1.0, 2.0, -1.0], at: 4.0, value: 0.0 }).unwrap();
    spline.set_boundary(1, Side::Low, Boundary::ThirdDerivative(0.0)).unwrap();
    let faces = [
        tabulate(&[vec![4.0], knots[1].clone()], |p| 136.0 * p[1].powi(3)),
        tabulate(&[knots[0].clone(), vec![0.0]], |p| 6.0 * p[0].powi(3)),
    ];
    spline.set_boundary_values(&[Some(End::High), None], &faces[0]).unwrap();
    spline.set_boundary_values(&[None, Some(End::Low)], &faces[1]).unwrap();
    assert_close(spline.value(&[2.75, -0.5]).unwrap(), -1.375f64.powi(3), 200.0);
}

#[test]
fn a_constant_meets_robin_conditions_in_the_corners_too() {
    let knots = [vec![0.0, 1.0, 3.0], vec![0.0, 2.0], vec![0.0, 1.0]];
    let mut spline = Spline::from_table(&knots, &tabulate(&knots, |_| 5.0)).unwrap();
    for (axis, weight) in [(0, 2.0), (1, 3.0), (2, 7.0)] {
        spline
            .set_boundary(
                axis,
                Side::Low,
                Boundary::Linear { weights: [weight, -1.0, 0.0], at: 0.0, value: 5.0 * weight },
            )
            .unwrap();
    }
    assert_close(spline.value(&[0.3, 0.4, 0.2]).unwrap(), 5.0, 5.0);
}

#[test]
fn conditions_that_determine_nothing_are_singular() {
    let linear = |weights, at| Boundary::Linear { weights, at, value: 1.0 };
    let mut spline = Spline::from_table(&[[0.0, 1.0]; 2], &[[0.0, 1.0], [2.0, 3.0]]).unwrap();
    spline.set_boundary(1, Side::High, Boundary::Natural).unwrap();
    // What is left free is t (t - 1) (t - 2), whose value is 0 at the knots and whose slope is 2 at t = 0.
    for boundary in [
        linear([0.0; 3], 0.0),
        linear([1.0, 0.0, 0.0], 0.0),
        linear([1.0, 0.0, 0.0], 1.0),
        linear([0.0, 3.0, 1.0], 0.0),
    ] {
        assert!(
            matches!(spline.set_boundary(1, Side::Low, boundary), Err(Error::Singular(text)) if text.contains("axis 1"))
        );
    }
    assert!(matches!(spline.set_boundary(0, Side::Both, Boundary::ThirdDerivative(1.0)), Err(Error::Singular(_))));
    assert!(matches!(spline.set_boundary(0, Side::Low, linear([1.0; 3], 1.5)), Err(Error::InvalidArgument(_))));
    assert_close(spline.value(&[0.5, 0.5]).unwrap(), 1.5, 3.0);
}

#[test]
fn the_end_cubic_gives_the_third_divided_difference_or_lowers_the_degree() {
    let x = [0.0, 1.0, 3.0, 4.0, 6.0, 7.0];
    let spline = curve(&x, &x.map(|x| x.powi(4)), Boundary::EndCubic);
    assert_close(spline.derivative(&[3], &[0.0]).unwrap(), 6.0 * 8.0, 2401.0);
    assert_close(spline.derivative(&[3], &[7.0]).unwrap(), 6.0 * 20.0, 2401.0);
    assert_close(curve(&x[..3], &[0.0, 1.0, 9.0], Boundary::EndCubic).value(&[2.0]).unwrap(), 4.0, 9.0);
    assert_close(curve(&x[..2], &[0.0, 1.0], Boundary::EndCubic).value(&[0.25]).unwrap(), 0.25, 1.0);
}

#[test]
fn a_period_supplies_the_closing_knot() {
    let mut spline = curve(&[4.0, 3.0, 1.0, 0.0], &[-1.0, 1.0, 2.0, 0.0], Boundary::Natural);
    spline.set_period(0, 8.0).unwrap();
    assert_close(spline.value(&[-6.0]).unwrap(), 171.0 / 74.0, 3.0);
    assert_eq!((spline.sizes(), spline.range(0).unwrap()), (vec![4], 0.0..=8.0));
    assert!([3.0, -8.0, f64::NAN].into_iter().all(|period| spline.set_period(0, period).is_err()));
    spline.set_boundary(0, Side::Both, Boundary::NotAKnot).unwrap();
    assert_eq!(spline.range(0).unwrap(), 0.0..=4.0);
    assert_close(spline.value(&[2.0]).unwrap(), 13.0 / 6.0, 3.0);
}

#[test]
fn a_period_equals_the_closed_table_before_or_after_a_fit_of_any_size() {
    let mut random = Random(2);
    for (rows, method) in [(3, Method::Cubic), (3, Method::Linear), (30, Method::Cubic), (30, Method::Linear)] {
        let mut knots = [random.uneven_knots(rows), (0..=360).map(f64::from).collect()];
        let closed = tabulate(&knots, |p| ((p[1] % 360.0).powi(2) + p[0]).sin());
        let set_up = |spline: &mut Spline| {
            spline.set_method(1, method).unwrap();
            spline.set_boundary(0, Side::Low, Boundary::FirstDerivative(0.5)).unwrap();
        };
        let mut expected = Spline::from_table(&knots, &closed).unwrap();
        set_up(&mut expected);
        expected.set_boundary(1, Side::Both, Boundary::Periodic).unwrap();
        knots[1].pop();
        let open = closed.slice_axis(Axis(1), Slice::from(..360));
        let mut spline = Spline::from_table(&knots, &open).unwrap();
        set_up(&mut spline);
        spline.set_period(1, 360.0).unwrap();
        for _ in 0..2 {
            let point = [0.7 * knots[0][0] + 0.3 * knots[0][1], -0.4];
            assert_close(spline.value(&point).unwrap(), expected.value(&point).unwrap(), 10.0);
            spline.fit(&open).unwrap();
        }
    }
}
