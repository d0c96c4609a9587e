//! Columns give what a spline of each would, in any layout and on any number of threads.

use crate::support::random::METHODS;
use crate::support::{EPSILONS, Random, assert_close, bits, for_seeds, with_threads};
use gridspline::ndarray::{Array1, Array2, ArrayView1, Axis, ShapeBuilder, array, s};
use gridspline::{Boundary, Columns, Error, Extrapolation, Method, Side, Spline};
use std::mem::discriminant;

#[derive(Clone, Copy, Debug)]
struct Settings(Method, Boundary, Extrapolation);

impl Settings {
    fn any(random: &mut Random) -> Self {
        use Boundary::*;
        let (method, datum) = (random.choose(&METHODS), random.between(-1.0, 1.0));
        let given = [FirstDerivative(datum), SecondDerivative(datum), ThirdDerivative(datum)];
        let ends = [NotAKnot, Periodic, Natural, EndCubic, given[0], given[1], given[2]];
        Self(method, random.choose(if method == Method::Quintic { &ends[..2] } else { &ends }), random.policy())
    }

    fn columns(self) -> Columns {
        Columns::new().method(self.0).boundary(self.1).extrapolation(self.2)
    }

    fn by_columns(self, x: &[f64], y: &[f64], at: &[f64]) -> (Array2<f64>, Option<Error>) {
        let mut out = Array2::zeros((1, at.len()));
        let cause = match self.columns().interpolate_into(x, y, at, out.view_mut()) {
            Err(Error::InColumn { column: 0, cause, .. }) => Some(*cause),
            result => result.map(|()| None).unwrap(),
        };
        (out, cause)
    }

    fn by_spline(self, x: &[f64], y: &[f64], at: &[f64]) -> (Array2<f64>, Option<Error>) {
        let mut out = Array2::from_elem((at.len(), 1), f64::NAN);
        let result = Spline::new(&[x], 1).and_then(|mut spline| {
            spline.set_method(0, self.0)?;
            spline.set_boundary(0, Side::Both, self.1)?;
            spline.set_extrapolation(0, Side::Both, self.2)?;
            spline.fit(y)?;
            spline.eval_batch_into(None, &[ArrayView1::from(at)], out.view_mut())
        });
        (out, result.err())
    }

    /// A table whose values are about `size`, with holes now and then.
    fn table(self, random: &mut Random, count: usize, [unit, size]: [f64; 2]) -> [Vec<f64>; 2] {
        let mut x = Vec::from_iter(random.knots(count).iter().map(|knot| unit * knot));
        let has_ties = random.one_in(4);
        let value = |_| size * if has_ties { random.below(3) as f64 - 1.0 } else { random.between(-1.0, 1.0) };
        let mut y = Vec::from_iter((0..count).map(value));
        if random.one_in(if matches!(self.0, Method::Cubic | Method::Quintic) { 20 } else { 3 }) {
            y[random.below(count)] = f64::NAN;
        }
        if self.1 == Boundary::Periodic {
            y[count - 1] = y[0] + size * random.choose(&[0.0, 0.0, 0.0, 1e-16, 3e-13, 1e-3]);
        }
        if random.one_in(3) {
            x.reverse();
        }
        [x, y]
    }
}

fn ends_of(x: &[f64]) -> [f64; 2] {
    [x[0].min(x[x.len() - 1]), x[0].max(x[x.len() - 1])]
}

fn any_point(random: &mut Random, x: &[f64], unit: f64) -> f64 {
    let ([low, high], knot) = (ends_of(x), random.below(x.len()));
    let far = unit * random.choose(&[-1e20, -1e6, -40.0, 40.0, 1e6, 1e20]);
    match random.below(16) {
        0 | 1 => x[knot],
        2 => 0.5 * (x[knot] + x[knot.saturating_sub(1)]),
        3 => random.choose(&[low.next_down(), high.next_up(), low, high]),
        4 | 5 => random.between(low - 2.0 * unit, high + 2.0 * unit),
        6 if random.one_in(2) => random.choose(&[far, far, f64::NAN, f64::INFINITY, f64::NEG_INFINITY]),
        _ => random.between(low, high),
    }
}

/// The narrowest cells are a tenth of `unit`, and the values about `size`.
fn assert_like_a_spline(settings: Settings, random: &mut Random, count: usize, [unit, size]: [f64; 2]) {
    let [x, y] = settings.table(random, count, [unit, size]);
    let at = Vec::from_iter((0..random.below(20)).map(|_| any_point(random, &x, unit)));
    let ((found, error), (expected, expected_error)) =
        (settings.by_columns(&x, &y, &at), settings.by_spline(&x, &y, &at));
    let case = format!("{settings:?} on {x:?} and {y:?}");
    assert_eq!(error.as_ref().map(discriminant), expected_error.as_ref().map(discriminant), "{case}");
    assert_eq!(error.map(|error| error.to_string()), expected_error.map(|error| error.to_string()), "{case}");
    let degree = match settings {
        Settings(_, Boundary::Periodic, _) | Settings(Method::Nearest, ..) => 0,
        Settings(_, _, Extrapolation::Linear) | Settings(Method::Linear, _, Extrapolation::Extend) => 1,
        Settings(method, _, Extrapolation::Extend) => 3 + 2 * i32::from(method == Method::Quintic),
        _ => 0,
    };
    let ([low, high], step) = (ends_of(&x), x.windows(2).map(|x| (x[1] - x[0]).abs()).fold(unit, f64::min));
    for ((&found, &expected), at) in found.iter().zip(&expected).zip(at) {
        let gain = (1.0 + (low - at).max(at - high).max(0.0) / step).powi(degree);
        let is_close = (found - expected).abs() <= EPSILONS * f64::EPSILON * size * gain;
        assert!(is_close || bits([&found]) == bits([&expected]), "{found:?} for {expected:?} at {at:?}: {case}");
    }
}

#[test]
fn ends_of_a_period_that_differ_slightly_give_the_slopes_of_a_spline() {
    let (x, at) = ([-0.5, 0.25, 1.125, 1.625, 1.75], [-0.3, 0.1, 1.3, 1.7]);
    for y in [[0.0, 1.0, 1.0, 0.0, 3e-13], [3e-13, 0.0, 1.0, 1.0, 0.0]] {
        for method in [Method::Pchip, Method::Akima] {
            let settings = Settings(method, Boundary::Periodic, Extrapolation::Clamp);
            let (found, expected) = (settings.by_columns(&x, &y, &at).0, settings.by_spline(&x, &y, &at).0);
            let are_close = found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= 8.0 * f64::EPSILON);
            assert!(are_close, "{found:?} for {expected:?} with {method:?} on {y:?}");
        }
    }
}

#[test]
fn a_column_gives_the_results_and_the_errors_of_its_spline() {
    for_seeds(61, 20_000, |seed| {
        let random = &mut Random(seed);
        let count = 1 + random.below(if seed % 2 == 0 { 5 } else { 45 });
        assert_like_a_spline(Settings::any(random), random, count, [1.0; 2]);
    });
}

#[test]
fn so_does_a_long_column_and_one_of_extreme_magnitudes() {
    for_seeds(62, 3000, |seed| {
        let random = &mut Random(seed);
        let Settings(method, boundary, policy) = Settings::any(random);
        let has_datum = !matches!(boundary, Boundary::NotAKnot | Boundary::Periodic | Boundary::EndCubic);
        let settings = Settings(method, if has_datum { Boundary::Natural } else { boundary }, policy);
        let count = if random.one_in(30) { 1500 } else { 2 + random.below(9) };
        let unit = 2f64.powi(random.choose(&[-600, -160, 0, 160, 600]));
        let size = random.choose(&[1e-280, 1e-90, 1.0, 1e99, 1e150]);
        assert_like_a_spline(settings, random, count, [unit, size]);
    });
}

#[test]
fn a_cubic_comes_back_from_beside_short_end_cells() {
    // All of these numbers are exact in binary, so only the method rounds. Its ends lose the ratio of the steps.
    let (cubic, ratio) = (|x: f64| (x - 3.0) * x * x + 2.0 * x, 4096.0);
    let x = array![-1.0 / ratio, 0.0, 1.0, 1.5, 3.0, 4.0, 4.0 + 1.0 / ratio];
    let at = array![-50.0, -2.0, -0.5 / ratio, 0.25, 2.0, 4.0 + 0.5 / ratio, 7.0, 100.0];
    for boundary in [Boundary::NotAKnot, Boundary::EndCubic, Boundary::ThirdDerivative(6.0)] {
        let columns = Columns::new().boundary(boundary).extrapolation(Extrapolation::Extend);
        for (&found, &at) in columns.interpolate(&x, &x.mapv(cubic), &at).unwrap().iter().zip(&at) {
            let size = if (0.0..4.0).contains(&at) { 24.0 } else { ratio * (1.0 + at.abs()).powi(3) };
            assert_close(found, cubic(at), size);
        }
    }
}

#[test]
fn nodes_come_back_exactly_and_monotonic_methods_stay_within_their_cells() {
    for_seeds(63, 300, |seed| {
        let random = &mut Random(seed);
        let x = random.knots(9);
        let y = Vec::from_iter((0..9).map(|_| 1.0 + random.below(4) as f64 * random.choose(&[f64::EPSILON, 0.1])));
        for method in [Method::Cubic, Method::Linear, Method::Nearest, Method::Pchip, Method::Akima] {
            assert_eq!(bits(&Columns::new().method(method).interpolate(&x, &y, &x).unwrap()), bits(&y));
        }
        for (method, cell) in [Method::Linear, Method::Pchip].into_iter().flat_map(|m| (0..8).map(move |i| (m, i))) {
            let ([low, high], at) =
                (ends_of(&y[cell..cell + 2]), Array1::linspace(x[cell], x[cell + 1].next_down(), 33));
            let values = Columns::new().method(method).interpolate(&x, &y, &at).unwrap();
            assert!(values.iter().all(|value| (low..=high).contains(value)), "{method:?} on {y:?}");
        }
    });
}

#[test]
fn a_result_depends_on_neither_the_layout_nor_the_threads_nor_its_neighbours() {
    for_seeds(64, 24, |seed| {
        let random = &mut Random(seed);
        let settings = Settings::any(random);
        let (count, knots, points) = (if settings.0 == Method::Quintic { 100 } else { 6001 }, 2 + random.below(12), 7);
        let (mut x, mut y) = (Array2::zeros((count, knots)), Array2::zeros((count, knots)));
        let (mut at, mut alone, mut first_failure) = (Array2::zeros((count, points)), Vec::new(), None);
        for column in 0..count {
            let [own_x, own_y] = settings.table(random, knots, [1.0; 2]);
            for point in at.row_mut(column) {
                *point = any_point(random, &own_x, 1.0);
                let (value, error) = settings.by_columns(&own_x, &own_y, &[*point]);
                alone.push(value[[0, 0]]);
                first_failure = first_failure.or(error.map(|_| column));
            }
            x.row_mut(column).assign(&Array1::from(own_x));
            y.row_mut(column).assign(&Array1::from(own_y));
        }
        for threads in [1, 3] {
            let [x, y, at, mut out] = [&x, &y, &at, &at].map(|array| {
                let mut copy = Array2::zeros(array.raw_dim().set_f(random.one_in(2)));
                (0..2).filter(|_| random.one_in(3)).for_each(|axis| copy.invert_axis(Axis(axis)));
                copy.assign(array);
                copy
            });
            let result = with_threads(threads, || settings.columns().interpolate_into(&x, &y, &at, out.view_mut()));
            let failure = result.err().map(|error| match error {
                Error::InColumn { column, .. } => column,
                other => panic!("{other}"),
            });
            assert!(failure == first_failure && bits(&out) == bits(&alone), "{settings:?} on {threads} threads");
        }
    });
}

#[test]
fn columns_share_an_input_of_one_row() {
    let (linear, y) = (Columns::new().method(Method::Linear), array![[0.0, 2.0], [4.0, 0.0]]);
    assert_eq!(linear.interpolate(&[0.0, 1.0], &y, &[0.25, 1.0]).unwrap(), array![[0.5, 2.0], [3.0, 0.0]]);
    assert_eq!(linear.interpolate(&y, y.slice(s![..1, ..]), &[1.0]).unwrap(), array![[1.0], [1.5]]);
    assert_eq!(linear.interpolate(&[0.0, 1.0], y.slice(s![..0, ..]), &[0.5]).unwrap().dim(), (0, 1));
}

#[test]
fn a_message_names_the_first_bad_column_in_the_callers_terms() {
    let (good, nan) = ([0.0, 1.0, 2.0], f64::NAN);
    let message = |columns: Columns, x: [f64; 3], y: [f64; 3], at: f64| {
        let (x, y, mut out) =
            (Array2::from(vec![good, x, x]), Array2::from(vec![[0.0; 3], y, y]), Array2::ones((3, 2)));
        let error = columns.interpolate_into(&x, &y, &array![[1.0, 1.0], [1.0, at], [1.0, at]], out.view_mut());
        assert!(out.row(0) == array![0.0, 0.0] && out[[1, 1]].is_nan() && out[[2, 1]].is_nan());
        error.unwrap_err().to_string()
    };
    let (cubic, periodic) = (Columns::new, Columns::new().boundary(Boundary::Periodic));
    for (found, expected) in [
        (message(cubic(), good, good, 2.5), "column 1, point 1: the coordinate 2.5 is outside the range [0.0, 2.0]"),
        (message(cubic(), [0.0, nan, 2.0], good, 1.0), "column 1, knot 1 is NaN: knots must be finite"),
        (
            message(cubic(), [2.0, 1.0, 1.0], good, 1.0),
            "column 1, knot 2 is 1.0 after 1.0: the knots must strictly decrease",
        ),
        (message(cubic(), [2.0, 1.0, 0.0], [nan, 0.0, 0.0], 1.0), "column 1: the value at knot 0 is NaN: holes need"),
        (message(cubic(), good, [0.0, f64::INFINITY, 0.0], 1.0), "column 1: the value at knot 1 is inf"),
        (message(periodic, good, good, 1.0), "column 1 is periodic, but its value is 0.0 at knot 0 and 2.0 at knot 2"),
    ] {
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn settings_and_shapes_that_no_column_could_have_are_refused() {
    let (x, linear) = ([0.0, 1.0], Boundary::Linear { weights: [0.0, 1.0, 0.0], at: 0.0, value: 0.0 });
    let with_ends = |method, boundary| Columns::new().method(method).boundary(boundary).interpolate(&x, &x, &x);
    for (result, words) in [
        (with_ends(Method::Cubic, linear), "no linear condition"),
        (with_ends(Method::Quintic, Boundary::EndCubic), "quintic, and the end-cubic condition is for cubic splines"),
        (Columns::new().interpolate(&x[..0], &x[..0], &x), "no knots"),
        (Columns::new().interpolate(&x, &x[..1], &x), "`y` has the shape (1), and needs (1, 2)"),
        (Columns::new().interpolate(&Array2::eye(2), &x, &Array2::eye(3)), "`at` has the shape (3, 3)"),
    ] {
        assert!(matches!(&result, Err(Error::InvalidArgument(message)) if message.contains(words)), "{result:?}");
    }
    assert!(matches!(with_ends(Method::Cubic, Boundary::FirstDerivative(f64::NAN)), Err(Error::InvalidData(_))));
}
