//! Small tables with one method on every axis, which have the quickest kernels, under every other setting.

use crate::support::compare::{batch, vgh_batch};
use crate::support::trial::Trial;
use crate::support::{Layout, Model, Random, assert_close, bits, close_periods, for_seeds};
use gridspline::Method::{Akima, Cubic, Linear, Nearest, Pchip};
use gridspline::ndarray::{Array2, Array3, ArrayD, Axis, concatenate};
use gridspline::{Call, Extrapolation, Precision, Route, Scale, Side, Spline};

fn everyday_table(random: &mut Random) -> Model {
    let (rank, method) = (random.choose(&[1, 1, 2, 2, 3, 4]), random.choose(&[Cubic, Linear, Pchip, Akima, Nearest]));
    let has_logarithms = random.one_in(3);
    let scale = |random: &mut Random| if has_logarithms && !random.one_in(3) { Scale::Log } else { Scale::Plain };
    let of_values = scale(random);
    let axis = |_| {
        let (count, scales) = (2 + random.below([14, 8, 5, 3][rank - 1]), [scale(random), of_values]);
        random.any_axis(count, &[method], scales)
    };
    let (axes, fields) = ((0..rank).map(axis).collect(), random.choose(&[1, 1, 1, 2, 3, 4, 5, 6, 9, 12, 13]));
    let precision = if random.one_in(4) { Precision::Single } else { Precision::Double };
    let mut model =
        Model { scale: of_values, precision, ..random.model_on(axes, if rank < 4 { fields } else { fields.min(5) }) };
    if random.one_in(4) {
        model.values.mapv_inplace(|value| (2.0 * value).round());
    }
    if of_values == Scale::Log {
        model.values.mapv_inplace(f64::exp2);
    }
    if method != Cubic && random.one_in(3) {
        model.values.mapv_inplace(|value| if random.one_in(4 << (2 * rank)) { f64::NAN } else { value });
        close_periods(&model.axes, &mut model.values);
    }
    model
}

#[test]
fn everyday_tables_agree_with_the_reference() {
    for_seeds(41, 300, |seed| {
        let random = &mut Random(seed);
        let model = everyday_table(random);
        let (spline, counts) = (model.build(Layout::C), [1 + random.below(13), 8, 37]);
        let mut trial = Trial::new(&model, &spline, random);
        trial.scattered(8, &counts);
        trial.vgh(5);
    });
}

/// All NaNs count as one.
fn canonical(numbers: impl IntoIterator<Item = f64>) -> Vec<u64> {
    bits(&Vec::from_iter(numbers.into_iter().map(|x| if x.is_nan() { f64::NAN } else { x })))
}

#[test]
fn a_value_has_the_same_bits_alone_and_in_batches_of_any_length_inside_the_table_or_not() {
    for_seeds(42, 400, |seed| {
        let random = &mut Random(seed);
        let model = everyday_table(random);
        let (spline, fields, orders) = (model.build(Layout::C), model.fields(), vec![0; model.axes.len()]);
        let odds = random.choose(&[1, 30]);
        let draw = |_| if random.one_in(odds) { random.point_anywhere(&model) } else { random.point_inside(&model) };
        let points = Vec::from_iter((0..75).map(draw));
        let mut alone = vec![0.0; points.len() * fields];
        points.iter().zip(alone.chunks_mut(fields)).for_each(|(point, values)| _ = spline.eval(point, values));
        for count in [1, 3, 4, 8, 11, 33, 75] {
            let last = Vec::from_iter(points[75 - count..].iter().map(Vec::as_slice));
            let found = batch(&spline, &orders, &last, [random.choose(&Layout::ALL); 2]).0;
            let expected = canonical(alone[(75 - count) * fields..].iter().copied());
            assert!(canonical(found) == expected, "the last {count} on {}", model.label());
        }
    });
}

fn values_of_batch(spline: &Spline, points: &[Vec<f64>]) -> ArrayD<f64> {
    batch(spline, &vec![0; spline.ndim()], &Vec::from_iter(points.iter().map(Vec::as_slice)), [Layout::C; 2]).0
}

/// The axes are long enough for most points to be clear of the end cells, where one field has its own entries.
#[test]
fn one_pchip_field_gives_a_point_the_bits_that_it_has_among_two() {
    for_seeds(44, 60, |seed| {
        let random = &mut Random(seed);
        let axes =
            Vec::from_iter((0..2 + random.below(2)).map(|k| random.any_axis(9 - k, &[Pchip], [Scale::Plain; 2])));
        let (rank, precision) = (axes.len(), random.choose(&[Precision::Double, Precision::Single]));
        let mut one = Model { precision, ..random.model_on(axes, 1) };
        if random.one_in(3) {
            one.values.mapv_inplace(|value| if random.one_in(100) { f64::NAN } else { (2.0 * value).round() });
            close_periods(&one.axes, &mut one.values);
        }
        let twice = concatenate![Axis(rank), one.values, one.values];
        let splines =
            [one.build(Layout::C), Model { precision, ..Model::new(one.axes.clone(), twice) }.build(Layout::C)];
        Trial::new(&one, &splines[0], random).vgh(5);
        for point in (0..40).map(|_| random.point_inside(&one)) {
            let [alone, among_two] = splines.each_ref().map(|spline| {
                let (mut values, mut gradients) = (vec![0.0; spline.nfields()], vec![0.0; rank * spline.nfields()]);
                spline.eval(&point, &mut values).unwrap();
                let mut with_gradient = values.clone();
                spline.eval_vgh(&point, Some(&mut with_gradient), Some(&mut gradients), None).unwrap();
                canonical([values[0], with_gradient[0]].into_iter().chain(gradients[..rank].iter().copied()))
            });
            assert!(alone == among_two, "at {point:?} on {}", one.label());
        }
    });
}

/// One field sums such points in vectors, and two take them one by one.
#[test]
fn a_point_far_outside_has_the_same_bits_alone_in_a_batch_and_among_two_fields() {
    for_seeds(45, 40, |seed| {
        let random = &mut Random(seed);
        let (knots, method) = ([random.knots(7), random.knots(9)], random.choose(&[Cubic, Linear]));
        let table = Array3::from_shape_simple_fn((7, 9, 1), || random.between(-1.0, 1.0));
        let [one, two] = [table.clone(), concatenate![Axis(2), table, table]].map(|table| {
            let mut spline = Spline::from_table(&knots, &table).unwrap();
            for k in 0..2 {
                spline.set_method(k, method).unwrap();
                spline.set_extrapolation(k, Side::Both, Extrapolation::Extend).unwrap();
            }
            spline
        });
        let mut draw =
            |k: usize, reach: f64| knots[k][3] + (knots[k][6] - knots[k][0]) * reach * random.between(1.0, 2.0);
        let reaches = [[3e3, 0.01], [0.01, -3e3], [0.01, 0.01], [-3e3, 3e3]];
        let points = Vec::from_iter((0..27).map(|i| vec![draw(0, reaches[i % 4][0]), draw(1, reaches[i % 4][1])]));
        let (of_one, of_two) = (values_of_batch(&one, &points), values_of_batch(&two, &points));
        for (i, point) in points.iter().enumerate() {
            assert_eq!(one.value(point).unwrap(), of_one[[i, 0]], "at {point:?}");
            assert!(i % 4 == 2 || of_one[[i, 0]] == of_two[[i, 1]], "at {point:?}");
        }
    });
}

#[test]
fn a_gradient_has_the_same_bits_anywhere_in_a_batch() {
    for_seeds(43, 150, |seed| {
        let random = &mut Random(seed);
        let model = everyday_table(random);
        let (spline, points) = (model.build(Layout::C), Vec::from_iter((0..21).map(|_| random.point_inside(&model))));
        let gradients = |skipped: usize| {
            let points = Vec::from_iter(points[skipped..].iter().map(Vec::as_slice));
            let [_, gradients, _] = vgh_batch(&spline, &points, Layout::C, false).0;
            canonical(gradients)
        };
        assert!([1, 6, 20].into_iter().all(|skipped| gradients(0).ends_with(&gradients(skipped))), "{}", model.label());
    });
}

#[test]
fn a_refit_that_adds_or_removes_a_hole_changes_what_a_knot_beside_it_gives() {
    for method in [Linear, Pchip, Akima] {
        let mut spline = Spline::new(&[[0.0, 1.0, 2.0, 3.0]], 1).unwrap();
        spline.set_method(0, method).unwrap();
        for last in [6.0, f64::NAN, 6.0] {
            spline.fit(&[0.0, 2.0, 4.0, last]).unwrap();
            assert_eq!(spline.value(&[2.0]), Ok(4.0), "{method:?}");
            assert_eq!(canonical([spline.value(&[2.5]).unwrap()]), canonical([0.5 * (4.0 + last)]), "{method:?}");
        }
    }
}

/// Such an axis misses the cache, so its batches are prefetched.
#[test]
fn the_polynomials_of_a_long_axis_reproduce_a_line_inside_and_beyond() {
    let random = &mut Random(44);
    let (knots, line) = (random.uneven_knots(140_001), |x: f64| 3.0 - 0.25 * x);
    let points = Array2::from_shape_simple_fn((999, 1), || random.between(knots[0] - 900.0, knots[140_000] + 900.0));
    for method in [Cubic, Pchip, Akima] {
        let mut spline = Spline::from_table(&[&knots], &Vec::from_iter(knots.iter().copied().map(line))).unwrap();
        spline.set_method(0, method).unwrap();
        spline.set_extrapolation(0, Side::Both, Extrapolation::Linear).unwrap();
        assert_eq!(spline.route(Call::Batch(999)), Ok(Route::CellPolynomials));
        for (&x, &found) in points.iter().zip(&spline.eval_batch(None, &points).unwrap()) {
            assert_close(found, line(x), 1e5);
            assert_eq!(spline.value(&[x]), Ok(found));
        }
    }
}
