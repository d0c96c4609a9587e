//! Integrals, splines of one dimension less, and roots.

use crate::support::{Layout, Random, Reference, assert_close, curve, tabulate};
use gridspline::ndarray::{Array1, aview1};
use gridspline::{Boundary, Error, Extrapolation, Method, Side, Spline};

fn integral(spline: &Spline, low: &[f64], high: &[f64]) -> f64 {
    spline.integrate(low, high).unwrap()[0]
}

#[test]
fn polynomials_integrate_exactly_with_the_sign_of_their_limits() {
    let knots = [vec![0.0, 1.0, 2.5, 3.0, 4.0], vec![2.0, 0.5, -1.0], vec![0.0, 1.0]];
    let spline = Spline::from_table(&knots, &tabulate(&knots, |p| p[0].powi(3) * p[1] * p[1] * p[2])).unwrap();
    assert_close(integral(&spline, &[1.0, -1.0, 0.0], &[3.0, 2.0, 1.0]), 30.0, 256.0);
    assert_close(integral(&spline, &[3.0, -1.0, 0.0], &[1.0, 2.0, 1.0]), -30.0, 256.0);
    assert_close(integral(&spline, &[3.0, 2.0, 0.0], &[1.0, -1.0, 1.0]), 30.0, 256.0);
    assert_eq!(integral(&spline, &[2.0, -1.0, 0.0], &[2.0, 2.0, 1.0]), 0.0);
    for limit in [4.5, f64::NAN, f64::INFINITY] {
        assert!(matches!(spline.integrate(&[0.0; 3], &[limit, 1.0, 1.0]), Err(Error::OutOfRange { axis: 0, .. })));
    }
    let timestamps = curve(&[0.0, 1.0, 2.0, 3.0].map(|x| 1.7e9 + x), &[0.0, 1.0, 8.0, 27.0], Boundary::NotAKnot);
    assert_close(integral(&timestamps, &[1.7e9 + 0.5], &[1.7e9 + 2.5]), 9.75, 27.0);
}

#[test]
fn integrals_follow_policies_and_periods() {
    let mut spline = curve(&[0.0, 1.0, 2.0], &[0.0, 1.0, 4.0], Boundary::NotAKnot);
    use Extrapolation::*;
    for (policy, both_sides, beyond) in
        [(Clamp, 4.0, 4.0), (Linear, 6.0, 10.0), (Extend, 20.0 / 3.0, 37.0 / 3.0), (Fill(3.0), 6.0, 3.0)]
    {
        spline.set_extrapolation(0, Side::Both, policy).unwrap();
        assert_close(integral(&spline, &[-1.0], &[3.0]), 8.0 / 3.0 + both_sides, 20.0);
        assert_close(integral(&spline, &[4.0], &[3.0]), -beyond, 20.0);
    }
    let mut saw = curve(&[1.0, 2.0, 4.0], &[0.0, 2.0, 0.0], Boundary::Periodic);
    saw.set_method(0, Method::Linear).unwrap();
    for (low, high, expected) in
        [(-2.0, 301.0, 303.0), (3.0, 5.0, 1.5), (4.0, 7.0, 3.0), (8.0, 9.0, 1.5), (4.0, 4.5, 0.25), (0.0, 1.0, 0.5)]
    {
        assert_close(integral(&saw, &[low], &[high]), expected, expected);
    }
    // In the corner, the first axis's fill holds.
    let mut square = Spline::from_table(&[[0.0, 1.0]; 2], &[[1.0; 2]; 2]).unwrap();
    square.set_extrapolation(0, Side::High, Fill(10.0)).unwrap();
    square.set_extrapolation(1, Side::High, Fill(100.0)).unwrap();
    assert_close(integral(&square, &[0.0, 0.0], &[2.0, 3.0]), 231.0, 231.0);
}

/// Two-point Gauss quadrature of the reference is exact on each cell.
#[test]
fn random_integrals_and_slices_match_the_reference_and_survive_a_refit() {
    let mut random = Random(3);
    for trial in 0..60 {
        let sizes: Vec<_> = (0..2 + trial % 2).map(|_| 2 + random.below(5)).collect();
        let model = random.model(&sizes, 2);
        let (spline, reference, axis) = (model.build(Layout::C), Reference::new(&model), random.below(sizes.len()));
        let (point, values) = (random.point_inside(&model), vec![0; sizes.len()]);
        let others = [&point[..axis], &point[axis + 1..]].concat();
        let at = |x| reference.at(&[&point[..axis], &[x], &point[axis + 1..]].concat(), &values);
        let (knots, mut total, mut size) = (&model.axes[axis].knots, 0.0, 0.0);
        for cell in knots.windows(2).map(|cell| [cell[0], cell[1].min(point[axis])]).filter(|cell| cell[0] < cell[1]) {
            let (middle, half) = (0.5 * (cell[0] + cell[1]), 0.5 * (cell[1] - cell[0]));
            for found in [-1.0, 1.0].map(|side| at(middle + side * half / 3f64.sqrt())) {
                (total, size) = (total + half * found.values[1], size + half * found.sizes[1]);
            }
        }
        let here = at(point[axis]);
        let slices = [
            (spline.fix_axis(axis, point[axis]), here.values[1], here.sizes[1]),
            (spline.integrate_axis(axis, knots[0], point[axis]), total, size),
        ];
        for (slice, expected, size) in slices {
            let (mut slice, mut found) = (slice.unwrap(), [0.0; 2]);
            for _ in 0..2 {
                slice.eval(&others, &mut found).unwrap();
                assert_close(found[1], expected, 8.0 * size);
                slice.fit(&slice.node_derivatives(None).unwrap()).unwrap();
            }
        }
    }
}

#[track_caller]
fn assert_roots(spline: &Spline, target: f64, expected: &[f64]) {
    let found = spline.solve(0, 0, &[0.0], target).unwrap();
    assert_eq!(found.len(), expected.len(), "{found:?}");
    found.iter().zip(expected).for_each(|(&found, &expected)| assert_close(found, expected, 10.0));
}

#[test]
fn roots_come_once_each_wherever_they_lie() {
    let cubic = |x: &[f64], [a, b, c]: [f64; 3]| {
        curve(x, &x.iter().map(|x| (x - a) * (x - b) * (x - c)).collect::<Vec<_>>(), Boundary::NotAKnot)
    };
    let x = [5.0, 3.0, 1.0, 0.3, 0.0];
    assert_roots(&cubic(&x, [1.25, 2.0, 2.75]), 0.0, &[1.25, 2.0, 2.75]);
    assert_roots(&cubic(&x, [0.0, 0.3, 5.0]), 0.0, &[0.0, 0.3, 5.0]);
    assert_roots(&cubic(&x, [1.7, 1.7, 4.1]), 0.0, &[1.7, 4.1]);
    assert_roots(&cubic(&x, [1.0, 1.0, 7.0]), 0.0, &[1.0]);
    assert_roots(&cubic(&x, [3.0; 3]), 0.0, &[3.0]);
    assert_roots(&cubic(&x, [1.7, 1.7, 7.0]), 1e-9, &[]);
    assert_eq!(cubic(&x, [1.7, 1.7, 7.0]).solve(0, 0, &[0.0], -1e-9).unwrap().len(), 2);
    assert_roots(&curve(&x, &[0.7; 5], Boundary::Natural), 0.7, &[0.0, 5.0]);
    assert_roots(&curve(&[2.0], &[0.7], Boundary::Natural), 0.7, &[2.0]);
    assert_roots(&curve(&[0.0, 1.0, 2.0, 3.0, 4.0], &[0.0, 1.0, 0.0, -1.0, 0.0], Boundary::Periodic), 0.0, &[0.0, 2.0]);
    let mut steps = curve(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0], &[0.0, 1.0, 1.0, 1.0, 2.0, 0.0], Boundary::Natural);
    steps.set_method(0, Method::Linear).unwrap();
    assert_roots(&steps, 1.0, &[1.0, 3.0, 4.5]);
}

#[test]
fn a_batch_inverts_a_monotonic_table_and_names_the_first_failure() {
    let (knots, mut random) = ([vec![-2.0, -1.0, 1.0, 2.0], (1..20).map(f64::from).collect()], Random(4));
    let spline = Spline::from_table(&knots, &tabulate(&knots, |p| p[0] * p[1].powi(3))).unwrap();
    let mut x = Array1::from_shape_simple_fn(5000, || random.choose(&[-1.0, 1.0]) * random.between(0.5, 2.0));
    let y = Array1::from_shape_fn(5000, |i| if i < 19 { knots[1][i] } else { random.between(1.0, 19.0) });
    let (mut targets, mut roots) = (&x * y.powi(3), Array1::zeros(5000));
    spline.solve_batch(1, 0, &[x.view(), targets.view()], roots.view_mut()).unwrap();
    roots.iter().zip(&y).for_each(|(&root, &y)| assert_close(root, y, 19.0));
    assert_close(spline.solve(1, 0, &[x[99], f64::NAN], targets[99]).unwrap()[0], y[99], 19.0);
    (targets[70], x[4000], targets[80]) = (1e9, 3.0, f64::NAN);
    let error = spline.solve_batch(1, 0, &[x.view(), targets.view()], roots.view_mut());
    assert!(matches!(error, Err(Error::NoRoot { point: 70, axis: 1, .. })));
    assert_eq!(roots.iter().filter(|root| root.is_nan()).count(), 3);
    assert!(spline.solve_batch(1, 1, &[aview1(&[]); 2], Array1::zeros(0).view_mut()).is_err());
}
