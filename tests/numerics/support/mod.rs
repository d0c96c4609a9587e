//! What the tests share: a description of a spline, the reference that evaluates it, and ways to compare.

pub mod compare;
pub mod irregular;
pub mod layout;
pub mod model;
pub mod random;
pub mod reference;
pub mod trial;

pub use layout::Layout;
pub use model::{AxisModel, Model};
pub use random::{Random, close_periods};
pub use reference::Reference;

use gridspline::ndarray::{ArrayD, Dimension};
use gridspline::{Boundary, Side, Spline};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

/// The error allowed, in epsilons of a result's local size.
pub const EPSILONS: f64 = 1024.0;
/// The same in single precision, whose rounding is all the library's.
pub const SINGLE_EPSILONS: f64 = 16.0;

/// Runs a test on each seed of a family, and names those that fail. `GRIDSPLINE_TEST_ROUNDS` multiplies their number.
pub fn for_seeds(family: u64, count: u64, mut test: impl FnMut(u64)) {
    let rounds = std::env::var("GRIDSPLINE_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let fails = |&seed: &u64| catch_unwind(AssertUnwindSafe(|| test(seed))).is_err();
    let failures = Vec::from_iter((0..rounds * count).map(|i| 1_000_000 * family + i).filter(fails).take(10));
    assert!(failures.is_empty(), "these seeds failed: {failures:?}");
}

/// For results of a few operations on numbers of about this size.
#[track_caller]
pub fn assert_close(found: f64, expected: f64, size: f64) {
    let tolerance = 16.0 * f64::EPSILON * size;
    assert!((found - expected).abs() <= tolerance, "found {found:?}, expected {expected:?} within {tolerance:e}");
}

/// For comparisons that must be exact. All NaNs count as one.
pub fn bits<'a>(values: impl IntoIterator<Item = &'a f64>) -> Vec<u64> {
    values.into_iter().map(|value| if value.is_nan() { u64::MAX } else { value.to_bits() }).collect()
}

/// A spline of one axis, with the same condition at both ends.
pub fn curve(x: &[f64], y: &[f64], boundary: Boundary) -> Spline {
    let mut spline = Spline::new(&[x], 1).unwrap();
    spline.set_boundary(0, Side::Both, boundary).unwrap();
    spline.fit(y).unwrap();
    spline
}

/// A function's table, with one field.
pub fn tabulate(knots: &[Vec<f64>], function: impl Fn(&[f64]) -> f64) -> ArrayD<f64> {
    let shape: Vec<_> = knots.iter().map(Vec::len).chain([1]).collect();
    ArrayD::from_shape_fn(shape, |index| function(&pick(knots, index.slice())))
}

/// One element of each list.
pub fn pick<T: Copy>(lists: &[Vec<T>], index: &[usize]) -> Vec<T> {
    lists.iter().zip(index).map(|(list, &i)| list[i]).collect()
}

/// The thread count belongs to the process, so tests that set it take turns.
pub fn with_threads<R>(count: usize, work: impl FnOnce() -> R) -> R {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    gridspline::set_num_threads(count);
    let result = work();
    gridspline::set_num_threads(0);
    result
}
