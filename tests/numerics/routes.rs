//! Each evaluation route is taken by the calls that it is for, and agrees with the reference on them.

use crate::large;
use crate::support::trial::Trial;
use crate::support::{Layout, Model, Random, with_threads};
use gridspline::Method::{Akima, Cubic, Linear, Nearest, Pchip, Quintic};
use gridspline::{Call, Lanes, Method, Precision, Route};

const BATCH: Call = Call::Batch(67);
const EVERY_CALL: &[Call] = &[Call::Point, BATCH, Call::Vgh];
const SINGLE_RESULTS: &[Call] = &[Call::Point, BATCH];

/// Some calls, and the knot counts, the method and the fields of a table on which they take a route.
type Example = (&'static [Call], &'static [usize], Method, usize);

/// A new route does not compile until it has examples here.
fn examples(route: Route) -> Vec<Example> {
    match route {
        Route::CellPolynomials => {
            let calls = &[Call::Point, BATCH, Call::Grid, Call::Vgh][..];
            [Cubic, Pchip, Akima].map(|method| (calls, &[13][..], method, 1)).into()
        }
        Route::Fused => vec![
            (EVERY_CALL, &[9, 8], Cubic, 1),
            (EVERY_CALL, &[6, 5, 7], Cubic, 1),
            (EVERY_CALL, &[4, 5, 4, 5], Cubic, 1),
            (SINGLE_RESULTS, &[13], Linear, 1),
            (SINGLE_RESULTS, &[4, 3, 2, 5], Linear, 1),
            (SINGLE_RESULTS, &[9, 8], Nearest, 1),
        ],
        Route::Staged(Lanes::Row) => vec![
            (SINGLE_RESULTS, &[9, 8], Quintic, 1),
            (EVERY_CALL, &[3, 4, 3, 2, 4], Cubic, 1),
            (&[Call::Vgh], &[9, 8], Linear, 1),
        ],
        Route::Staged(Lanes::RowOfFields) => {
            [2, 3, 4].map(|fields| (SINGLE_RESULTS, &[6, 5, 7][..], Cubic, fields)).into()
        }
        Route::Staged(Lanes::Fields) => vec![
            (EVERY_CALL, &[9, 8], Linear, 3),
            (EVERY_CALL, &[9, 8], Cubic, 2),
            (EVERY_CALL, &[6, 5, 7], Cubic, 9),
            (EVERY_CALL, &[13], Cubic, 32),
            (&[Call::Vgh], &[9, 8], Quintic, 1),
        ],
        Route::Prefetched => vec![(&[BATCH], &[500, 450], Cubic, 1), (&[BATCH], &[50, 51, 52], Linear, 2)],
        Route::Sorted => {
            vec![(&[Call::Batch(12_001)], &[900, 901], Cubic, 1), (&[Call::Batch(3_001)], &[30, 28], Cubic, 33)]
        }
        Route::Separable => vec![(&[Call::Grid], &[9, 8], Cubic, 1), (&[Call::Grid], &[6, 5, 7], Linear, 5)],
        Route::Resampled => vec![(&[Call::Grid], &[9, 8], Pchip, 1), (&[Call::Grid], &[6, 5, 7], Akima, 3)],
        Route::SlopeBlocks => vec![
            (SINGLE_RESULTS, &[9, 8], Pchip, 1),
            (SINGLE_RESULTS, &[13], Akima, 2),
            (SINGLE_RESULTS, &[6, 2, 7], Akima, 5),
            (SINGLE_RESULTS, &[4, 3, 5, 4], Pchip, 3),
        ],
        Route::Recursive => vec![(SINGLE_RESULTS, &[3, 4, 3, 2, 4], Pchip, 1)],
        Route::ByDerivatives => vec![(&[Call::Vgh], &[13], Pchip, 2), (&[Call::Vgh], &[9, 8], Akima, 2)],
    }
}

fn compare(route: Route, calls: &[Call], model: &Model, random: &mut Random) {
    let spline = model.build(random.choose(&Layout::ALL));
    let mut trial = Trial::new(model, &spline, random);
    for &call in calls {
        assert_eq!(spline.route(call), Ok(route), "{call:?} on {}", model.label());
        match call {
            Call::Point => trial.scattered(24, &[]),
            Call::Batch(count) => with_threads(2, || trial.scattered(12, &[count])),
            Call::Grid => trial.grid(&vec![13; model.axes.len()], 4),
            Call::Vgh => trial.vgh(37),
        }
    }
}

fn compare_examples(route: Route) {
    let random = &mut Random(1);
    for (calls, sizes, method, fields) in examples(route) {
        compare(route, calls, &any_table(random, sizes, method, fields), random);
    }
}

fn any_table(random: &mut Random, sizes: &[usize], method: Method, fields: usize) -> Model {
    if sizes.iter().product::<usize>() > 1000 {
        return large::model(random, sizes, method, fields);
    }
    let axes = sizes.iter().map(|&count| random.any_axis(count, &[method], Default::default())).collect();
    random.model_on(axes, fields)
}

#[test]
fn cell_polynomials_agree_with_the_reference() {
    compare_examples(Route::CellPolynomials);
}

#[test]
fn the_fused_route_agrees_with_the_reference() {
    compare_examples(Route::Fused);
}

#[test]
fn the_staged_route_agrees_with_the_reference_whatever_its_lanes_hold() {
    [Lanes::Row, Lanes::RowOfFields, Lanes::Fields].map(Route::Staged).into_iter().for_each(compare_examples);
}

#[test]
fn the_prefetched_route_agrees_with_the_reference() {
    compare_examples(Route::Prefetched);
}

#[test]
fn the_sorted_route_agrees_with_the_reference() {
    compare_examples(Route::Sorted);
}

#[test]
fn the_separable_route_agrees_with_the_reference() {
    compare_examples(Route::Separable);
}

#[test]
fn the_resampled_route_agrees_with_the_reference() {
    compare_examples(Route::Resampled);
}

#[test]
fn slope_blocks_agree_with_the_reference() {
    compare_examples(Route::SlopeBlocks);
}

#[test]
fn the_recursive_route_agrees_with_the_reference() {
    compare_examples(Route::Recursive);
}

#[test]
fn gradients_by_separate_derivatives_agree_with_the_reference() {
    compare_examples(Route::ByDerivatives);
}

#[test]
fn logarithms_and_holes_keep_the_fused_route_and_floats_on_two_axes_take_the_staged_one() {
    let random = &mut Random(2);
    let plain = any_table(random, &[9, 8], Linear, 1);
    let logarithmic = Model { scale: gridspline::Scale::Log, values: plain.values.exp2(), ..plain.clone() };
    compare(Route::Fused, SINGLE_RESULTS, &logarithmic, random);
    compare(
        Route::Staged(Lanes::Row),
        SINGLE_RESULTS,
        &Model { precision: Precision::Single, ..plain.clone() },
        random,
    );
    let mut with_hole = plain;
    with_hole.values[[4, 4, 0]] = f64::NAN;
    compare(Route::Fused, SINGLE_RESULTS, &with_hole, random);
}
