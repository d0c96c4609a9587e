//! Grids on tables with slope rules, which are resampled one axis at a time.

use crate::support::random::{METHODS, close_periods};
use crate::support::trial::Trial;
use crate::support::{AxisModel, Layout, Model, Random, assert_close, bits, for_seeds, pick, with_threads};
use gridspline::Method::{Akima, Cubic, Linear, Nearest, Pchip};
use gridspline::ndarray::{ArrayD, ArrayView1, Dimension};
use gridspline::{Call, Method, Precision, Route, Scale, Spline};

/// One axis at least has a slope rule.
fn any_model(random: &mut Random, sizes: &[usize], methods: &[Method], scales: [Scale; 2]) -> Model {
    let (ruled, fields) = (random.below(sizes.len()), random.choose(&[1, 1, 2, 9]));
    let rules = Vec::from_iter(methods.iter().copied().filter(|method| matches!(method, Pchip | Akima)));
    let axis = |(k, &count): (usize, &usize)| match k == ruled {
        true => random.any_axis(count.max(2), &rules, scales),
        false => random.any_axis(count, methods, scales),
    };
    let axes = sizes.iter().enumerate().map(axis).collect();
    random.model_on(axes, fields)
}

fn add_holes(random: &mut Random, model: &mut Model) {
    model.values.mapv_inplace(|value| if random.one_in(30) { f64::NAN } else { value });
    close_periods(&model.axes, &mut model.values);
}

fn grid(spline: &Spline, x: &[Vec<f64>], layout: Layout) -> ArrayD<f64> {
    let mut out = layout.blank(&Vec::from_iter(x.iter().map(Vec::len).chain([spline.nfields()])));
    spline.eval_grid_into(None, &Vec::from_iter(x.iter().map(ArrayView1::from)), out.view_mut()).unwrap();
    out
}

#[test]
fn any_mixture_of_methods_policies_and_holes_agrees_with_the_reference() {
    for_seeds(71, 150, |seed| {
        let random = &mut Random(seed);
        let (rank, has_holes) = (random.choose(&[2, 2, 3, 4]), random.one_in(3));
        let sizes = Vec::from_iter((0..rank).map(|_| 1 + random.below(20 / rank)));
        let scales = [(); 2].map(|()| if random.one_in(6) { Scale::Log } else { Scale::Plain });
        let mut model = any_model(random, &sizes, &METHODS[if has_holes { 2 } else { 0 }..], scales);
        if scales[1] == Scale::Log {
            (model.scale, model.values) = (Scale::Log, model.values.exp2());
        }
        if has_holes {
            add_holes(random, &mut model);
        }
        model.precision = if random.one_in(4) { Precision::Single } else { Precision::Double };
        let spline = model.build(Layout::C);
        assert_eq!(spline.route(Call::Grid), Ok(Route::Resampled));
        let counts = Vec::from_iter((0..rank).map(|_| [13, 6, 4][rank - 2] + random.below(40 / (rank * rank))));
        Trial::new(&model, &spline, random).grid(&counts, 12 / rank);
    });
}

#[test]
fn a_grid_of_many_blocks_agrees_with_its_points_and_has_the_same_bits_on_any_threads_and_layout() {
    let shapes: [(&[usize], &[usize]); 4] =
        [(&[9, 12], &[700, 601]), (&[300, 290], &[310, 333]), (&[40, 37, 45], &[41, 50, 39]), (&[2000, 9], &[5, 9001])];
    for_seeds(72, 8, |seed| {
        let (random, (sizes, counts)) = (&mut Random(seed), shapes[seed as usize % shapes.len()]);
        let spline_model = any_model(random, sizes, &[Pchip, Akima, Cubic, Linear], Default::default());
        let model = random.model_on(spline_model.axes, 1 + seed as usize / shapes.len() % 2);
        let coordinates = |(axis, &count): (&AxisModel, &usize)| {
            let mut x = Vec::from_iter((0..count).map(|_| random.between(axis.range().0, axis.range().1)));
            match random.below(3) {
                0 => x.sort_by(f64::total_cmp),
                1 => x.sort_by(|a, b| b.total_cmp(a)),
                _ => {}
            }
            x
        };
        let (spline, x) = (model.build(Layout::C), Vec::from_iter(model.axes.iter().zip(counts).map(coordinates)));
        let found = with_threads(1, || grid(&spline, &x, Layout::C));
        let other = with_threads(3, || grid(&spline, &x, random.choose(&Layout::ALL[1..])));
        assert!(bits(&found) == bits(&other), "{}", model.label());
        for _ in 0..2000 {
            let (index, mut alone) =
                (Vec::from_iter(counts.iter().map(|&n| random.below(n))), vec![0.0; model.fields()]);
            spline.eval(&pick(&x, &index), &mut alone).unwrap();
            for (field, &expected) in alone.iter().enumerate() {
                assert_close(found[&[&index[..], &[field]].concat()[..]], expected, 16.0);
            }
        }
    });
}

#[test]
fn nodes_come_back_exactly_even_beside_holes() {
    for_seeds(73, 20, |seed| {
        let random = &mut Random(seed);
        let sizes = Vec::from_iter((0..2 + random.below(2)).map(|_| 13 + random.below(6)));
        let mut model = any_model(random, &sizes, &[Pchip, Akima, Linear, Nearest], Default::default());
        add_holes(random, &mut model);
        let found = grid(&model.build(Layout::C), &model.knots(), random.choose(&Layout::ALL));
        assert_eq!(bits(&found), bits(&model.values), "{}", model.label());
    });
}

#[test]
fn pchip_stays_between_the_corners_of_its_cell() {
    for_seeds(74, 20, |seed| {
        let random = &mut Random(seed);
        let mut model = any_model(random, &[7, 6], &[Pchip, Pchip, Linear], Default::default());
        // Steps of a few ulps, and points beside the knots, are where rounding would overshoot.
        model.values.mapv_inplace(|value| 0.7 + (3.0 * value).round() * if seed % 2 == 0 { 2e-16 } else { 0.1 });
        let in_cell = |cell: &[f64]| [1e-13, 1e-8, 0.4, 0.5, 1.0 - 1e-8].map(|t| cell[0] + t * (cell[1] - cell[0]));
        let x = Vec::from_iter(model.axes.iter().map(|axis| axis.knots.windows(2).flat_map(in_cell).collect()));
        for (index, value) in grid(&model.build(Layout::C), &x, Layout::C).indexed_iter() {
            let &[i, j, field] = index.slice() else { unreachable!() };
            let corners = [0, 1, 2, 3].map(|corner| model.values[[i / 5 + corner / 2, j / 5 + corner % 2, field]]);
            assert!(corners.iter().any(|corner| corner <= value) && corners.iter().any(|corner| corner >= value));
        }
    });
}
