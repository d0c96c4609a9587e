//! Columns share a spline's checks, whose messages speak of an axis, its nodes and its setters. Their caller has none.

use super::column::closes_period;
use super::settings::Settings;
use crate::Error;
use crate::error::number;
use crate::float::{barrier, is_finite, is_nan};
use ndarray::ArrayView1;

/// The error of a call whose first failure was this one. The common causes are found again, in the caller's terms.
#[cold]
pub fn in_column(settings: &Settings, column: usize, [x, y]: [ArrayView1<f64>; 2], cause: Error) -> Error {
    let fault = match cause {
        Error::OutOfRange { point: Some(point), value, low, high, remark, .. } => Some(format!(
            ", point {point}: the coordinate {} is outside the range [{low:?}, {high:?}]{remark}",
            number(value)
        )),
        Error::InvalidData(_) => in_knots(x).or_else(|| in_values(settings, y)),
        Error::Singular(_) => Some(": the end conditions do not determine one spline".into()),
        _ => None,
    };
    let message = format!("column {column}{}", fault.unwrap_or_else(|| format!(": {cause}")));
    Error::InColumn { column, cause: Box::new(cause), message }
}

fn in_knots(x: ArrayView1<f64>) -> Option<String> {
    if let Some(i) = x.iter().position(|&knot| !is_finite(knot)) {
        return Some(format!(", knot {i} is {}: knots must be finite", number(x[i])));
    }
    // The fault is the pair that goes against the majority. In a tie, the ends decide.
    let (x, last) = (barrier(x), x.len() - 1);
    let lead: isize = (0..last).map(|i| isize::from(x[i] < x[i + 1]) - isize::from(x[i] > x[i + 1])).sum();
    let descends = lead < 0 || lead == 0 && x[last] < x[0];
    let i = (1..=last).find(|&i| if descends { x[i] >= x[i - 1] } else { x[i] <= x[i - 1] })?;
    let direction = if descends { "decrease" } else { "increase" };
    Some(format!(", knot {i} is {:?} after {:?}: the knots must strictly {direction}", x[i], x[i - 1]))
}

fn in_values(settings: &Settings, y: ArrayView1<f64>) -> Option<String> {
    let allows_holes = !settings.method.definition().is_solved();
    if let Some(i) = y.iter().position(|&value| !is_finite(value) && !allows_holes) {
        let rule = if is_nan(y[i]) {
            "holes need a local method, such as linear"
        } else {
            "infinities need a local method, such as linear"
        };
        return Some(format!(": the value at knot {i} is {}: {rule}", number(y[i])));
    }
    let last = y.len() - 1;
    (settings.is_periodic() && !closes_period(y)).then(|| {
        let (first, other) = (number(y[0]), number(y[last]));
        format!(" is periodic, but its value is {first} at knot 0 and {other} at knot {last}: the last must close the period")
    })
}
