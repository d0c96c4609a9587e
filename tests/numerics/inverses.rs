//! Inverse lookups, against the reference's values at their roots.

use crate::support::compare::Comparison;
use crate::support::random::METHODS;
use crate::support::{Layout, Model, Random, Reference, bits, curve, for_seeds, tabulate, with_threads};
use gridspline::Method::{Akima, Cubic, Linear, Pchip};
use gridspline::ndarray::{Array1, Axis, aview1, s};
use gridspline::{Boundary, End, Error, Extrapolation, Precision, Scale, Spline};

fn solve(spline: &Spline, (axis, field): (usize, usize), points: &[Vec<f64>]) -> Array1<f64> {
    let columns = Vec::from_iter((0..spline.ndim()).map(|k| Array1::from_iter(points.iter().map(|point| point[k]))));
    let (columns, mut roots) =
        (Vec::from_iter(columns.iter().map(|column| column.view())), Array1::zeros(points.len()));
    let status = spline.solve_batch(axis, field, &columns, roots.view_mut());
    let is_nan = |end| matches!(spline.extrapolation(axis, end), Ok(Extrapolation::Fill(fill)) if fill.is_nan());
    let allows_misses = is_nan(End::Low) && is_nan(End::High);
    let is_refused = matches!(status, Err(Error::OutOfRange { .. }));
    assert_eq!(status.is_err(), (is_refused || !allows_misses) && roots.iter().any(|root| root.is_nan()));
    roots
}

/// A table and an axis along which it mostly has a trend, up or down.
fn any_model(random: &mut Random) -> (Model, usize) {
    let rank = random.choose(&[1, 1, 2, 2, 2, 3, 4]);
    let (along, fields) = (random.below(rank), random.choose(&[1, 1, 3]));
    let [of_axes, of_values] = [(); 2].map(|()| if random.one_in(6) { Scale::Log } else { Scale::Plain });
    let axis = |k| {
        let (count, methods) = match k == along {
            true => {
                (2 + random.below(40 / rank), &[Cubic, Cubic, Linear, Pchip, Akima][..if rank == 1 { 5 } else { 3 }])
            }
            false => (1 + random.below(6), if random.one_in(2) { &[Cubic] } else { &METHODS[..4] }),
        };
        random.any_axis(count, methods, [of_axes, of_values])
    };
    let axes = (0..rank).map(axis).collect();
    let mut model = random.model_on(axes, fields);
    let trend = if model.axes[along].is_periodic() { 0.0 } else { random.choose(&[-8.0, -2.0, 0.0, 2.0, 8.0]) };
    model.values.axis_iter_mut(Axis(along)).enumerate().for_each(|(i, mut slice)| slice += trend * i as f64);
    if of_values == Scale::Log {
        (model.scale, model.values) = (Scale::Log, (&model.values / 16.0).exp2());
    } else if of_axes == Scale::Plain && random.one_in(6) {
        random.add_derivatives(&mut model);
    }
    model.precision = if random.one_in(5) { Precision::Single } else { Precision::Double };
    (model, along)
}

#[test]
fn a_root_has_the_target_s_value_and_does_not_depend_on_its_place_in_a_batch() {
    for_seeds(77, 200, |seed| {
        let random = &mut Random(seed);
        let (model, along) = any_model(random);
        let (spline, reference, field) = (model.build(Layout::C), Reference::new(&model), random.below(model.fields()));
        let at = |point: &[f64], x: f64, order: usize| {
            let orders = Vec::from_iter((0..point.len()).map(|k| if k == along { order } else { 0 }));
            reference.at(&[&point[..along], &[x], &point[along + 1..]].concat(), &orders)
        };
        let point = |_| {
            let mut point = if random.one_in(4) { random.point_anywhere(&model) } else { random.point_inside(&model) };
            point[along] = at(&point, random.inside(&model.axes[along]), 0).values[field];
            point[along] = if random.one_in(12) { random.choose(&[f64::NAN, -1e308, 1e4]) } else { point[along] };
            point
        };
        let points = Vec::from_iter((0..19).map(point));
        let (roots, (low, high)) = (solve(&spline, (along, field), &points), model.axes[along].range());
        for (point, &root) in points.iter().zip(&roots) {
            let alone = solve(&spline, (along, field), std::slice::from_ref(point));
            assert_eq!(bits(&alone), bits([&root]), "{point:?} on {}", model.label());
            let (target, ends) = (point[along], [low, high].map(|x| at(point, x, 0)));
            let margins = ends.map(|end| (end.values[field] - target) / (1e4 * f64::EPSILON * end.sizes[field]));
            if margins.iter().all(|margin| margin.abs() > 1.0) {
                assert_eq!(root.is_nan(), margins[0].signum() == margins[1].signum(), "{point:?} on {}", model.label());
            }
            if !root.is_nan() {
                // Rounding the root moves the value too.
                let (mut expected, slope) = (at(point, root, 0), at(point, root, 1).values[field]);
                (expected.values[0], expected.sizes[0]) =
                    (expected.values[field], expected.sizes[field] + (slope * root).abs());
                Comparison::new(&spline, model.label()).check([&target], &expected, || format!("{root} for {point:?}"));
            }
        }
    });
}

#[test]
fn a_knot_s_value_gives_the_knot_and_a_flat_stretch_its_low_end() {
    let x = Random(6).uneven_knots(9);
    let y = [0.1, 0.2, 0.7, 0.7, 0.7, 0.7, 1.3, 1.9, 2.0];
    for (method, sign) in [Linear, Pchip, Akima].into_iter().flat_map(|method| [(method, 1.0), (method, -1.0)]) {
        let mut spline = curve(&x, &y.map(|y| sign * y), Boundary::Natural);
        spline.set_method(0, method).unwrap();
        let beside = y.map(|y| vec![sign * y * (1.0 + f64::EPSILON)]);
        assert_eq!(solve(&spline, (0, 0), &beside), aview1(&[0, 1, 2, 2, 2, 2, 6, 7, 8].map(|knot| x[knot])));
    }
    // Along this line the table is 0, but for what is left of the terms that cancel.
    let knots = [x.clone(), vec![-1.0, -0.3, 0.4, 1.0]];
    let spline = Spline::from_table(&knots, &tabulate(&knots, |p| (p[1] - 0.1) * p[0].cos())).unwrap();
    assert_eq!(solve(&spline, (0, 0), &[vec![0.0, 0.1]])[0], x[0]);
}

#[test]
fn threads_and_strides_do_not_change_a_root() {
    let mut random = Random(7);
    let knots = [random.uneven_knots(30), Vec::from_iter((0..200).map(f64::from))];
    let spline = Spline::from_table(&knots, &tabulate(&knots, |p| p[0].sin() + p[1] * p[1].sqrt())).unwrap();
    let x = Array1::from_shape_simple_fn(30_001, || random.between(knots[0][0], knots[0][29]));
    let targets = Array1::from_shape_simple_fn(x.len(), || random.between(2.0, 2000.0));
    let (mut serial, mut spread) = (Array1::zeros(x.len()), Array1::zeros(2 * x.len()));
    with_threads(1, || spline.solve_batch(1, 0, &[x.view(), targets.view()], serial.view_mut())).unwrap();
    let reversed = [x.slice(s![..;-1]), targets.slice(s![..;-1])];
    with_threads(3, || spline.solve_batch(1, 0, &reversed, spread.slice_mut(s![..;-2]))).unwrap();
    assert!(bits(&serial) == bits(spread.slice(s![1..;2])));
}
