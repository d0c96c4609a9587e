//! Jumps, steps, any degree, holes, infinities and tolerances, mixed at random with all the other settings, agree with
//! the reference on every path, and so does all that follows from such a spline.

use crate::support::compare::Comparison;
use crate::support::irregular::{LOCAL, SPLINES};
use crate::support::reference::Expected;
use crate::support::trial::Trial;
use crate::support::{Layout, Model, Random, Reference, for_seeds};
use gridspline::{Holes, Method, Precision, Scale, Spline};

fn model(random: &mut Random, methods: &[Method], has_logarithms: bool) -> Model {
    let rank = random.choose(&[1, 1, 1, 2, 2, 3]);
    let size = |_| if random.one_in(15) { 1 } else { 2 + random.below([14, 9, 5][rank - 1]) };
    let (sizes, fields) = (Vec::from_iter((0..rank).map(size)), random.choose(&[1, 1, 1, 2, 5]));
    random.irregular_model(&sizes, fields, methods, has_logarithms)
}

fn any_model(random: &mut Random) -> Model {
    let has_logarithms = random.one_in(3);
    model(random, &[&LOCAL[4..], &SPLINES].concat(), has_logarithms)
}

/// On every path, and after saving.
fn compare(seed: u64, model: &Model, reference: Reference, random: &mut Random) {
    let layout = random.choose(&Layout::ALL);
    let mut spline = if random.one_in(3) { model.build_late(layout) } else { model.build(layout) };
    if random.one_in(2) {
        spline = Spline::from_bytes(&spline.to_bytes().unwrap()).unwrap();
    }
    let grid = Vec::from_iter(model.axes.iter().map(|_| 1 + random.below(1 + 60 / model.axes.len().pow(2))));
    let mut trial = Trial::with_reference(model, reference, &spline, random);
    trial.comparison.label.insert_str(0, &format!("seed {seed}: "));
    trial.scattered(10, &[3, 17, 67]);
    trial.vgh(9);
    trial.grid(&grid, if grid.len() < 3 { 4 } else { 2 });
    trial.floats(33);
}

#[test]
fn any_settings_agree_with_the_reference() {
    for_seeds(160, 700, |seed| {
        let random = &mut Random(seed);
        let model = any_model(random);
        compare(seed, &model, Reference::new(&model), random);
    });
}

#[test]
fn holes_infinities_and_zeros_spoil_what_the_reference_says() {
    for_seeds(161, 400, |seed| {
        let random = &mut Random(seed);
        let has_logarithms = random.one_in(3);
        let mut model = model(random, &LOCAL, has_logarithms);
        model.axes.iter_mut().filter(|axis| axis.own_knots.is_some()).for_each(|axis| axis.own_knots = None);
        let least = if model.scale == Scale::Log { 0.0 } else { f64::NEG_INFINITY };
        let choices = random.choose(&[&[f64::NAN][..], &[least], &[least, f64::INFINITY]]).to_vec();
        random.spoil(&mut model, &choices);
        compare(seed, &model, Reference::new(&model), random);
    });
}

#[test]
fn masked_and_filled_tables_agree_with_the_reference() {
    for_seeds(162, 300, |seed| {
        let random = &mut Random(seed);
        let mut model = any_model(random);
        model.holes = random.choose(&[Holes::Mask, Holes::Mask, Holes::Fill]);
        random.spoil(&mut model, &[f64::NAN]);
        compare(seed, &model, model.filled_reference(), random);
    });
}

#[test]
fn integrals_slices_and_derived_splines_agree_with_the_reference() {
    for_seeds(163, 400, |seed| {
        let random = &mut Random(seed);
        let model = Model { precision: Precision::Double, ..model(random, &SPLINES, false) };
        let (spline, reference, rank) = (model.build(Layout::C), Reference::new(&model), model.axes.len());
        let label = format!("seed {seed}: {}", model.label());
        let corners = [(); 2].map(|()| random.point_inside(&model));
        let limits =
            Vec::from_iter((0..rank).map(|k| [corners[0][k].min(corners[1][k]), corners[0][k].max(corners[1][k])]));
        let [low, high] = [0, 1].map(|side| Vec::from_iter(limits.iter().map(|limits| limits[side])));
        let mut comparison = Comparison::new(&spline, label.clone());
        comparison
            .check(&spline.integrate(&low, &high).unwrap(), &reference.integral(&limits), || format!("{limits:?}"));

        let (orders, k) = (random.orders(&model), random.below(rank));
        let derivative = Spline::from_bytes(&spline.differentiate(&orders).unwrap().to_bytes().unwrap()).unwrap();
        let has_antiderivative = model.axes[k].has_cells() && model.axes[k].degree() < 7;
        let antiderivative = has_antiderivative.then(|| spline.antiderivative(k).unwrap());
        for _ in 0..10 {
            let mut point = random.point_anywhere(&model);
            // Beyond a clamp or a tangent the derived spline is a constant: even at infinity, or beyond a later axis's
            // NaN.
            if !point.iter().all(|x| x.is_finite()) || rank > 1 && reference.at(&point, &orders).values[0].is_nan() {
                point = random.point_inside(&model);
            }
            Comparison::new(&derivative, label.clone()).point(&point, &vec![0; rank], &reference.at(&point, &orders));
            let point = random.point_inside(&model);
            let (mut values, expected) = (vec![0.0; model.fields()], reference.at(&point, &vec![0; rank]));
            if rank > 1 {
                spline
                    .fix_axis(k, point[k])
                    .unwrap()
                    .eval(&[&point[..k], &point[k + 1..]].concat(), &mut values)
                    .unwrap();
                comparison.check(&values, &expected, || format!("the slice along {k} at {point:?}"));
            }
            if let Some(antiderivative) = &antiderivative {
                antiderivative.eval(&point, &mut values).unwrap();
                let (low, high) = model.axes[k].range();
                let [part, whole] =
                    [point[k], high].map(|end| reference.partial_integral(&point, &|j| (j == k).then_some([low, end])));
                let expected = Expected { sizes: whole.sizes, ..part };
                comparison.check(&values, &expected, || format!("along {k} to {point:?}"));
            }
        }
    });
}

/// Each root has the target's value, and none is missed where the spline is sampled on either side of it.
#[test]
fn roots_and_inverses_have_their_targets() {
    for_seeds(164, 400, |seed| {
        let random = &mut Random(seed);
        let mut model = Model { precision: Precision::Double, ..any_model(random) };
        if random.one_in(3) {
            model.holes = Holes::Mask;
            random.spoil(&mut model, &[f64::NAN]);
        }
        let k = (0..model.axes.len()).find(|&k| model.is_nonlinear(k)).unwrap_or(random.below(model.axes.len()));
        let (spline, point, axis) = (model.build(Layout::C), random.point_inside(&model), &model.axes[k]);
        let at = |x: f64| {
            let mut values = vec![0.0; model.fields()];
            spline.eval(&[&point[..k], &[x], &point[k + 1..]].concat(), &mut values).map(|()| values[0]).unwrap()
        };
        let (target, (low, high)) = (at(point[k]), axis.range());
        if target.is_nan() || !axis.has_cells() || !(1e-6..1e6).contains(&target.abs()) {
            return;
        }
        let (roots, label) = (spline.solve(k, 0, &point, target).unwrap(), model.label());
        let beside = |x: f64| [x - 1e-12, x, x + 1e-12].map(|x| at(x.clamp(low.next_down(), high)));
        let is_root = |x: f64| beside(x).iter().any(|value| (value - target).abs() <= 1e-7 * (1.0 + target.abs()));
        assert!(roots.is_sorted() && roots.iter().all(|&root| is_root(root)), "{roots:?} for {point:?}: {label}");
        let is_found =
            |&root: &f64| (root - point[k]).abs() < 1e-4 || axis.is_periodic() && (point[k], root) == (high, low);
        let is_in_stretch =
            roots.windows(2).any(|pair| pair[0] < point[k] && point[k] < pair[1] && is_root(0.5 * (pair[0] + pair[1])));
        assert!(roots.iter().any(is_found) || is_in_stretch, "{roots:?} for {point:?}: {label}");

        let (mut given, mut inverse) = (point.clone(), [0.0]);
        given[k] = target;
        let columns = Vec::from_iter(given.chunks(1).map(Into::into));
        if spline.solve_batch(k, 0, &columns, (&mut inverse[..]).into()).is_ok() && !inverse[0].is_nan() {
            let [below, on, above] = beside(inverse[0]).map(|value| value - target);
            assert!(is_root(inverse[0]) || below * on < 0.0 || on * above < 0.0, "{inverse:?} for {point:?}: {label}");
        }
    });
}
