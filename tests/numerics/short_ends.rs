//! A short end cell, or a point far outside, magnifies rounding no more than the data themselves must.

use crate::support::compare::Comparison;
use crate::support::reference::{Expected, monomial};
use crate::support::{AxisModel, Layout, Model, Random, assert_close, for_seeds, tabulate};
use gridspline::ndarray::ArrayD;
use gridspline::{Boundary, Extrapolation, Method, Spline};

fn extended(knots: &[f64], method: Method) -> AxisModel {
    AxisModel { method, policies: [Extrapolation::Extend; 2], ..AxisModel::cubic(knots.to_vec(), Default::default()) }
}

fn spline_of(axes: Vec<AxisModel>, function: impl Fn(&[f64]) -> f64) -> Spline {
    let values = tabulate(&Vec::from_iter(axes.iter().map(|axis| axis.knots.clone())), function);
    Model::new(axes, values).build(Layout::C)
}

/// At a point, in a batch, in a gradient or Hessian, and on a grid.
fn assert_on_every_path(spline: &Spline, label: String, orders: &[usize], point: &[f64], [value, size]: [f64; 2]) {
    let query = (point.to_vec(), Expected { values: vec![value], sizes: vec![size], refusing_axis: None });
    let (mut comparison, rank) = (Comparison::new(spline, label), point.len());
    comparison.point(point, orders, &query.1);
    comparison.batch(&[&query; 37], orders, [Layout::C; 2]);
    comparison.vgh(&[&query; 9], orders, Layout::C);
    let (distinct, picks) = (Vec::from_iter(point.iter().map(|&x| vec![x])), vec![vec![0, 0]; rank]);
    comparison.grid((&distinct, &picks), orders, &ArrayD::from_elem(vec![1; rank], query.1), Layout::C);
}

/// The data's own rounding, over the short step, is the size.
#[test]
fn a_parabola_comes_back_beyond_and_within_a_short_end_cell() {
    let parabola = |knots: &[f64], method, low| spline_of(vec![extended(knots, method)], |p| low + p[0] * p[0]);
    let quintic = parabola(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 5.001], Method::Quintic, 100.0);
    assert_close(quintic.value(&[6.0]).unwrap(), 136.0, 136.0 / 1e-3);
    let cubic = parabola(&[0.0, 1.0, 2.0, 3.0, 3.00001], Method::Cubic, 100.0);
    assert_close(cubic.value(&[4.0]).unwrap(), 116.0, 116.0 / 1e-5);
    assert_close(cubic.integrate(&[3.0], &[4.0]).unwrap()[0], 100.0 + 37.0 / 3.0, 116.0 / 1e-5);
    let cubic = parabola(&[0.0, 1e-6, 1.0, 2.0, 3.0], Method::Cubic, 1.0);
    assert_close(cubic.derivative(&[3], &[0.0]).unwrap(), 0.0, 1.0 / 1e-6);
    assert_close(cubic.cell_polynomial(&[0]).unwrap()[[3, 0]], 0.0, 1.0 / 1e-6);
}

/// Not-a-knot gives the first three cells of a quintic, and two of a cubic, one polynomial.
#[test]
fn a_short_cell_has_the_derivatives_of_the_wide_ones_that_share_its_polynomial() {
    for (method, degree, cell) in [(Method::Cubic, 3, 1), (Method::Quintic, 5, 1), (Method::Quintic, 5, 2)] {
        for cell in [cell, 7 - cell] {
            let knots = Vec::from_iter((0..9).map(|i| i as f64 - if i > cell { 1.0 - 1e-5 } else { 0.0 }));
            let spline = spline_of(vec![extended(&knots, method)], |p| 100.0 + p[0] * p[0]);
            for order in 2..=degree {
                let expected = [monomial(2, order, 0.0), 100.0 / 1e-5];
                assert_on_every_path(&spline, format!("{method:?}, cell {cell}"), &[order], &[knots[cell]], expected);
            }
        }
    }
}

#[test]
fn a_short_cell_at_one_end_of_a_single_polynomial_does_not_blur_the_middle() {
    let knots = [1.609375, 2.40625, 2.828125, 3.671875, 4.25, 4.30078125];
    let spline = spline_of(vec![extended(&knots, Method::Quintic)], |p| 100.0 + p[0] * p[0]);
    assert_close(spline.derivative(&[2], &[3.625]).unwrap(), 2.0, 1000.0);
}

#[test]
fn a_given_third_derivative_holds_beyond_two_short_cells() {
    let axis = extended(&[0.0, 1.0, 2.0, 3.0, 3.00001, 3.00002], Method::Cubic);
    let spline =
        spline_of(vec![AxisModel { ends: [Boundary::ThirdDerivative(0.0); 2], ..axis }], |p| 100.0 + p[0] * p[0]);
    assert_close(spline.value(&[4.0]).unwrap(), 116.0, 116.0 / 1e-10);
    assert_eq!(spline.derivative(&[3], &[3.00002]), Ok(0.0));
}

#[test]
fn a_constant_stays_constant_however_far_it_is_extended() {
    use Method::*;
    let knots = [0.0, 1.0, 2.5, 3.0, 4.0, 4.3, 7.0];
    for (method, count) in
        [Cubic, Quintic, Linear, Pchip, Akima].into_iter().flat_map(|method| [(method, 5), (method, 7)])
    {
        let line = spline_of(vec![extended(&knots[..count], method)], |_| 5.1);
        let plane = spline_of(vec![extended(&knots[..count], method), extended(&knots, Cubic)], |_| 5.1);
        for x in [-1e6, 1e6, 1e30] {
            assert_on_every_path(&line, format!("{method:?}"), &[0], &[x], [5.1, 5.1]);
            assert_on_every_path(&line, format!("{method:?}"), &[1], &[x], [0.0, 5.1]);
            for point in [[x, 0.7], [0.7, x], [x, -x]] {
                assert_on_every_path(&plane, format!("{method:?} by cubic"), &[0, 0], &point, [5.1, 5.1]);
            }
            assert_close(line.integrate(&[0.0], &[x]).unwrap()[0], 5.1 * x, 5.1 * x.abs());
            if !matches!(method, Pchip | Akima) {
                assert_close(plane.fix_axis(0, x).unwrap().value(&[0.7]).unwrap(), 5.1, 5.1);
            }
        }
    }
}

/// The function is 100 + p(x) + y for a cubic p, so that one datum serves a whole face.
#[test]
fn a_cubic_comes_back_at_a_short_end_cell_with_any_condition_and_any_other_axis() {
    use {Boundary::*, Method::*};
    const SHORT: f64 = 1.0 / 65536.0;
    for_seeds(1, 200, |seed| {
        let random = &mut Random(seed);
        let p = [(); 4].map(|()| random.between(-1.0, 1.0));
        let p = |order: usize, x: f64| (0..4).map(|power| p[power] * monomial(power, order, x)).sum::<f64>();
        let mut knots = [0.0, 0.5, 1.25, 2.0, 2.5, 3.0, 3.75, 4.0];
        let (end, knot, next, outwards) = random.choose(&[(0, 0, 1, -1.0), (1, 7, 6, 1.0)]);
        knots[knot] = knots[next] + outwards * SHORT;
        let (x, mut axis) = (knots[knot], extended(&knots, Cubic));
        // The power of the short step by which each condition itself magnifies the data's rounding.
        let power;
        (axis.method, axis.ends[end], power) = random.choose(&[
            (Cubic, NotAKnot, 1),
            (Quintic, NotAKnot, 1),
            (Cubic, EndCubic, 1),
            (Cubic, ThirdDerivative(p(3, x)), 1),
            (Cubic, SecondDerivative(p(2, x)), 2),
        ]);
        let other = extended(&[0.0, 1.0, 3.0, 4.0], random.choose(&[Cubic, Method::Linear, Pchip, Akima]));
        let (k, mut axes) = (random.below(2), vec![axis, other]);
        axes.swap(0, k);
        let (label, size) = (format!("seed {seed}: {axes:?}"), 100.0 / SHORT.powi(power));
        let spline = spline_of(axes.clone(), |point| 100.0 + p(0, point[k]) + point[1 - k]);
        for (order, distance) in (0..4).flat_map(|order| [-0.5 * SHORT, 0.0, 0.5].map(|distance| (order, distance))) {
            let (mut orders, mut point) = ([0; 2], [1.5; 2]);
            (orders[k], point[k]) = (order, x + outwards * distance);
            let value = p(order, point[k]) + monomial(0, order, 0.0) * 101.5;
            assert_on_every_path(&spline, label.clone(), &orders, &point, [value, size]);
        }
        let beyond = x + 0.5 * outwards;
        if k == 1 || !matches!(axes[1].method, Pchip | Akima) {
            let roots = spline.solve(1 - k, 0, &[beyond; 2], 101.5 + p(0, beyond)).unwrap();
            assert_close(roots[0], 1.5, 64.0 * size);
        }
        if let Ok(slice) = spline.fix_axis(k, beyond) {
            assert_close(slice.value(&[1.5]).unwrap(), 101.5 + p(0, beyond), 64.0 * size);
        }
    });
}

/// An import has no end conditions, so nothing may assume one. By Marsden's identity, the coefficient of `x³` for a
/// B-spline is the product of its three inner knots.
#[test]
fn an_import_with_a_short_end_cell_extends_its_own_cubic() {
    let knots = [0.0, 0.0, 0.0, 0.0, 1.0, 2.0, 3.0, 3.0625, 3.0625, 3.0625, 3.0625];
    let coefficients = Vec::from_iter(knots[1..10].windows(3).map(|inner| inner.iter().product::<f64>()));
    let mut spline = Spline::from_bspline(&[&knots[..]], &coefficients, &[3]).unwrap();
    spline.set_extrapolation(0, gridspline::Side::Both, Extrapolation::Extend).unwrap();
    let size = 16f64.powi(3) * 27.0;
    assert_on_every_path(&spline, "value".into(), &[0], &[5.0], [125.0, 8.0 * size]);
    assert_on_every_path(&spline, "second derivative".into(), &[2], &[3.0625], [6.0 * 3.0625, size]);
}

/// A jump across the short cell makes the coefficients beside it as large as its slope.
#[test]
fn a_given_slope_comes_back_from_a_steep_and_short_end_cell() {
    for (step, mirror) in [1e-3, 1e-6, 1e-9].into_iter().flat_map(|step| [(step, 1.0), (step, -1.0)]) {
        let knots = [0.0, 1.0, 2.0, 3.0, 3.0 + step].map(|x| mirror * x);
        let mut spline = Spline::from_table(&[knots], &[1.1, 2.3, 1.7, 2.9, 1.3]).unwrap();
        spline.set_boundary(0, gridspline::Side::Both, Boundary::FirstDerivative(0.5)).unwrap();
        assert_on_every_path(&spline, format!("{knots:?}"), &[1], &knots[4..], [0.5, 1.0 / step]);
    }
}
