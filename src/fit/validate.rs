//! Checks on a table's values, which name the node at fault as the caller counts it.

use super::settings::Settings;
use super::table;
use crate::axis::is_finite;
use crate::error::{ensure, tuple};
use crate::{Error, Result};
use ndarray::{ArrayViewD, Axis, Dimension};

/// How far the two ends of a period may differ, relative to the field's largest value.
const CLOSURE_TOLERANCE: f64 = 1e-12;

/// Names an element of an array whose axes ascend.
fn place(settings: &Settings, shape: &[usize], index: &[usize]) -> String {
    let as_given = |(k, axis): (usize, &super::AxisSettings)| match axis.knots.descending() {
        true => shape[k] - 1 - index[k],
        false => index[k],
    };
    let node = tuple(settings.axes.iter().enumerate().map(as_given));
    if settings.fields > 1 { format!("node {node}, field {}", index[shape.len() - 1]) } else { format!("node {node}") }
}

/// `values` has ascending axes and this `magnitude`. `what` names it.
pub fn finite(settings: &Settings, what: &str, values: &ArrayViewD<f64>, magnitude: f64) -> Result<()> {
    if is_finite(magnitude) {
        return Ok(());
    }
    let (index, value) = values.indexed_iter().find(|&(_, &value)| !is_finite(value)).expect("the magnitude says so");
    let place = place(settings, values.shape(), index.slice());
    Err(Error::InvalidData(format!("{what} at {place} is {value}: a spline needs finite values")))
}

/// Checks that `values`, with ascending axes, agree at the two ends of a periodic axis. `data` sets each field's size.
pub fn closed(
    settings: &Settings,
    what: &str,
    axis: usize,
    values: &ArrayViewD<f64>,
    data: &ArrayViewD<f64>,
) -> Result<()> {
    let (along, fields) = (Axis(axis), Axis(settings.axes.len()));
    for (field, (values, data)) in values.axis_iter(fields).zip(data.axis_iter(fields)).enumerate() {
        let (low, high) = (values.index_axis(along, 0), values.index_axis(along, values.len_of(along) - 1));
        let mut size = None;
        for ((index, &low_value), &high_value) in low.indexed_iter().zip(&high).filter(|((_, low), high)| low != high) {
            let tolerance = CLOSURE_TOLERANCE * *size.get_or_insert_with(|| table::magnitude(&data));
            let place = || {
                let shape =
                    [&low.shape()[..axis], &[settings.axes[axis].knots.given().len()], &low.shape()[axis..], &[0]]
                        .concat();
                place(
                    settings,
                    &shape,
                    &[&index.slice()[..axis], &[shape[axis] - 1], &index.slice()[axis..], &[field]].concat(),
                )
            };
            ensure!(
                (0.5 * low_value - 0.5 * high_value).abs() <= 0.5 * tolerance,
                InvalidData,
                "axis {axis} is periodic, but {what} at {} is {high_value:?} and at the other end {low_value:?}",
                place()
            );
        }
    }
    Ok(())
}
