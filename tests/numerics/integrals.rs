//! Integrals over boxes, against quadrature of the reference.

use crate::support::compare::Comparison;
use crate::support::random::METHODS;
use crate::support::reference::Expected;
use crate::support::{AxisModel, Layout, Model, Random, Reference, assert_close, for_seeds, tabulate};
use gridspline::Method::{Akima, Cubic, Linear, Nearest, Pchip, Quintic};
use gridspline::ndarray::{Array2, Dimension, indices};
use gridspline::{Extrapolation, Precision, Spline};

/// The nodes and signed weights of three-point Gauss quadrature, which is exact on each half of each cell.
fn quadrature(axis: &AxisModel, [from, to]: [f64; 2]) -> Vec<(f64, f64)> {
    let (knots, (low, high)) = (axis.closed().knots, axis.range());
    let halves = knots.iter().copied().chain(knots.windows(2).map(|cell| 0.5 * (cell[0] + cell[1])));
    let turns = if axis.is_periodic() { -3..=3 } else { 0..=0 };
    let all = halves.flat_map(|x| turns.clone().map(move |turn| x + f64::from(turn) * (high - low)));
    let mut cuts = Vec::from_iter(all.filter(|&x| from.min(to) < x && x < from.max(to)).chain([from, to]));
    cuts.sort_by(f64::total_cmp);
    let rule = [(-0.6f64.sqrt(), 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.6f64.sqrt(), 5.0 / 9.0)];
    let on_cut = |cut: &[f64]| {
        let half = 0.5 * (cut[1] - cut[0]);
        rule.map(|(node, weight)| (cut[0] + half * (1.0 + node), (to - from).signum() * half * weight))
    };
    cuts.windows(2).filter(|cut| cut[0] < cut[1]).flat_map(on_cut).collect()
}

fn by_quadrature(model: &Model, limits: &[[f64; 2]]) -> Expected {
    let rules = Vec::from_iter(model.axes.iter().zip(limits).map(|(axis, &limits)| quadrature(axis, limits)));
    let (reference, zeros) = (Reference::new(model), vec![0.0; model.fields()]);
    let mut total = Expected { values: zeros.clone(), sizes: zeros, refusing_axis: None };
    for index in indices(Vec::from_iter(rules.iter().map(Vec::len))) {
        let (point, weights): (Vec<_>, Vec<_>) = rules.iter().zip(index.slice()).map(|(rule, &i)| rule[i]).unzip();
        let (found, weight) = (reference.at(&point, &vec![0; point.len()]), weights.iter().product::<f64>());
        for field in 0..model.fields() {
            total.values[field] += weight * found.values[field];
            total.sizes[field] += weight.abs() * (found.sizes[field] + found.values[field].abs());
        }
    }
    total
}

/// Inside, or up to two cells or periods outside.
fn limit(random: &mut Random, axis: &AxisModel) -> f64 {
    let ((low, high), side) = (axis.range(), random.below(2));
    let cells = if axis.is_periodic() { 1 } else { axis.knots.len().max(2) - 1 };
    let distance = random.between(0.01, 2.0) * if low == high { 1.0 } else { (high - low) / cells as f64 };
    match axis.policies[side] {
        Extrapolation::Error => random.inside(axis),
        Extrapolation::Fill(fill) if fill.is_nan() => random.inside(axis),
        _ if random.one_in(3) => [low - distance, high + distance][side],
        _ => random.inside(axis),
    }
}

fn compare(random: &mut Random, mut model: Model) {
    model.precision = if random.one_in(5) { Precision::Single } else { Precision::Double };
    let spline = model.build(Layout::C);
    for _ in 0..4 / model.axes.len() {
        let limits = Vec::from_iter(model.axes.iter().map(|axis| [limit(random, axis), limit(random, axis)]));
        let [low, high] = [0, 1].map(|side| Vec::from_iter(limits.iter().map(|limits| limits[side])));
        let (found, expected) = (spline.integrate(&low, &high).unwrap(), by_quadrature(&model, &limits));
        Comparison::new(&spline, model.label()).check(&found, &expected, || format!("the integral over {limits:?}"));
    }
}

#[test]
fn every_method_on_one_axis_agrees_with_the_reference() {
    for_seeds(75, 300, |seed| {
        let random = &mut Random(seed);
        let (most, fields) = (random.choose(&[4, 12, 12, 12, 90]), random.choose(&[1, 1, 2, 9]));
        let count = 1 + random.below(most);
        let axis = random.any_axis(count, &METHODS, Default::default());
        let mut model = random.model_on(vec![axis], fields);
        if random.one_in(6) {
            random.add_derivatives(&mut model);
        }
        compare(random, model);
    });
}

#[test]
fn boxes_agree_with_the_reference() {
    for_seeds(76, 40, |seed| {
        let random = &mut Random(seed);
        let (rank, fields) = (random.choose(&[2, 2, 2, 3]), random.choose(&[1, 1, 3, 9]));
        let axis = |_| {
            let count = 1 + random.below(if rank == 2 { 7 } else { 3 });
            random.any_axis(count, &[Cubic, Cubic, Linear, Nearest, Quintic], Default::default())
        };
        let axes = (0..rank).map(axis).collect();
        let model = random.model_on(axes, fields);
        compare(random, model);
    });
}

#[test]
fn close_limits_and_long_sums_keep_their_digits() {
    let mut random = Random(5);
    for (count, fields) in [(9, 1), (9, 2), (300_000, 1), (300_000, 2)] {
        let knots = random.uneven_knots(count);
        for method in [Cubic, Linear, Pchip, Akima] {
            let mut spline = Spline::new(&[&knots], fields).unwrap();
            spline.set_method(0, method).unwrap();
            spline.fit(&Array2::from_elem((count, fields), 0.1)).unwrap();
            let (first, inner, last) = (knots[0], knots[4], knots[count - 1]);
            for [from, to] in [[first, last], [inner + 0.1, inner + 0.1 + 1e-12], [inner - 1e-12, inner + 1e-12]] {
                let expected = 0.1 * (to - from);
                assert_close(spline.integrate(&[from], &[to]).unwrap()[fields - 1], expected, expected);
            }
        }
    }
}

#[test]
fn a_box_large_enough_for_threads_integrates_a_polynomial_exactly() {
    let knots = vec![Vec::from_iter((0..2100).map(|i| f64::from(i) / 1024.0)); 2];
    let spline = Spline::from_table(&knots, &tabulate(&knots, |p| p[0] * p[0] * p[1])).unwrap();
    assert_close(spline.integrate(&[0.0, 2.0], &[2.046875, 0.0]).unwrap()[0], -2.046875f64.powi(3) * 2.0 / 3.0, 6.0);
}
