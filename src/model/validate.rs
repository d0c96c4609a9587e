//! Checks on a caller's numbers, which name the node at fault as the caller counts it.

use super::request::{Request, ends};
use crate::error::{ensure, number, tuple};
use crate::eval::Tensor;
use crate::float::{Real, barrier, is_finite, is_nan};
use crate::options::Equation;
use crate::{End, Error, MAX_AXES, Precision, Result, Scale};
use ndarray::ArrayViewD;

pub const TABLE: &str = "the table's value";
pub const END_DATUM: &str = "the end datum";

pub fn check_ndim(ndim: usize) -> Result<()> {
    ensure!((1..=MAX_AXES).contains(&ndim), InvalidArgument, "a table has 1 to {MAX_AXES} axes, not {ndim}");
    Ok(())
}

/// The knots are those that were given, ascending.
pub fn check_equation(axis: usize, knots: &[f64], end: End, equation: &Equation) -> Result<()> {
    let Equation { weights, at, value } = *equation;
    ensure!(is_finite(value), InvalidData, "axis {axis}: the datum at the end is {value}, and must be finite");
    let are_finite = weights.into_iter().chain(at).all(is_finite);
    ensure!(are_finite, InvalidArgument, "axis {axis}: a linear condition's weights and coordinate must be finite");
    if let (Some(at), [_, second, ..], [.., last_but_one, _]) = (barrier(at), knots, knots) {
        let (is_valid, inner) =
            if end == End::Low { (at <= *second, second) } else { (at >= *last_but_one, last_but_one) };
        ensure!(
            is_valid,
            InvalidArgument,
            "axis {axis}: a linear condition at {at:?} lies past its end cell, which stops at {inner:?}"
        );
    }
    Ok(())
}

/// Names the element with this index in C order, of an array whose axes ascend.
pub fn place(request: &Request, shape: &[usize], flat: usize) -> String {
    let index = |k: usize| flat / shape[k + 1..].iter().product::<usize>() % shape[k];
    let as_given = |k: usize| if request.axes[k].is_descending { shape[k] - 1 - index(k) } else { index(k) };
    let node = tuple((0..request.axes.len()).map(as_given));
    if request.fields > 1 { format!("node {node}, field {}", index(shape.len() - 1)) } else { format!("node {node}") }
}

/// Fails at the first element that is at fault. `values` has ascending axes, and `what` names it.
fn each<T: Real>(
    request: &Request,
    what: &str,
    values: &ArrayViewD<T>,
    is_fault: &dyn Fn(f64) -> bool,
    rule: &str,
) -> Result<()> {
    let Some((flat, value)) = values.iter().enumerate().find(|(_, value)| is_fault(value.widen())) else {
        return Ok(());
    };
    Err(Error::InvalidData(format!(
        "{what} at {} is {}: {rule}",
        place(request, values.shape(), flat),
        number(value.widen())
    )))
}

/// `magnitude` is that of the values.
pub fn finite<T: Real>(request: &Request, what: &str, values: &ArrayViewD<T>, magnitude: f64) -> Result<()> {
    if is_finite(magnitude) {
        Ok(())
    } else {
        each(request, what, values, &|value| !is_finite(value), "it must be finite")
    }
}

/// The largest value for which slope rules cannot overflow. Secants are scaled by the ratio of two steps.
fn most_for_slopes(tensor: Tensor) -> f64 {
    let unevenness = |x: &[f64]| (x[1] - x[0]).min(x[2] - x[1]) / (x[1] - x[0]).max(x[2] - x[1]);
    let least = |k: usize| tensor.space(k).breakpoints().values.windows(3).map(unevenness).fold(1.0, f64::min);
    (0..tensor.rank)
        .filter(|&k| tensor.slope_rules[k].is_some())
        .map(least)
        .fold(f64::MAX, |most, least| most / 64.0 * least * least)
}

/// Checks all that a table must satisfy but its periods, on the spaces of a tensor. `magnitude` is that of the values.
pub fn table<T: Real>(request: &Request, tensor: Tensor, values: &ArrayViewD<T>, magnitude: f64) -> Result<()> {
    if is_nan(magnitude) && request.solved_axes().next().is_some() {
        let rule =
            "a cubic or quintic spline needs finite values; holes need linear, nearest, PCHIP or Akima on every axis";
        each(request, TABLE, values, &is_nan, rule)?;
    }
    let has_log_values = request.value_scale == Scale::Log;
    let is_narrowed = request.precision == Precision::Single && !has_log_values;
    let most = if has_log_values { f64::MAX } else { most_for_slopes(tensor) };
    let (limit, rule) = match (is_narrowed && most > f32::MAX.into(), most < f64::MAX) {
        (true, _) => (f32::MAX.into(), "it must fit in single precision"),
        (false, true) => (most, "it must be finite, and small enough that the slopes cannot overflow"),
        (false, false) => (most, "it must be finite"),
    };
    if is_narrowed {
        let magnitude = if is_nan(magnitude) { largest_finite(values) } else { magnitude };
        not_too_small(request.precision, "the table's", magnitude)?;
        end_data_survive_narrowing(request, tensor, magnitude)?;
    }
    if magnitude.to_bits() > limit.to_bits() {
        each(request, TABLE, values, &|value| !is_nan(value) && value.abs().to_bits() > limit.to_bits(), rule)?;
    }
    let is_not_positive = |value: f64| !is_nan(value) && value.to_bits() as i64 <= 0;
    if has_log_values {
        each(request, TABLE, values, &is_not_positive, "logarithmic values must be positive")
    } else {
        Ok(())
    }
}

pub fn largest_finite<T: Real>(values: &ArrayViewD<T>) -> f64 {
    let magnitudes = values.iter().map(|value| value.widen().abs()).filter(|&value| is_finite(value));
    f64::from_bits(magnitudes.map(f64::to_bits).max().unwrap_or(0))
}

fn is_subnormal_in_single_precision(magnitude: f64) -> bool {
    (1..f64::from(f32::MIN_POSITIVE).to_bits()).contains(&magnitude.to_bits())
}

/// Refuses numbers of this magnitude if they are to be stored as floats, which would lose them all.
pub fn not_too_small(precision: Precision, whose: &str, magnitude: f64) -> Result<()> {
    ensure!(
        precision == Precision::Double || !is_subnormal_in_single_precision(magnitude),
        InvalidData,
        "{whose} largest magnitude is {}: that is too small for single precision",
        number(magnitude)
    );
    Ok(())
}

/// End data pass through the floats too, and over a wide cell a tiny derivative counts beside values of this magnitude.
fn end_data_survive_narrowing(request: &Request, tensor: Tensor, magnitude: f64) -> Result<()> {
    let log_reach = |(k, end): (usize, End)| {
        let weights = request.axes[k].boundary(end).equation().map(|end| end.weights);
        let order = weights.and_then(|weights| weights.iter().rposition(|&weight| weight != 0.0));
        order.unwrap_or(0) as f64 * tensor.space(k).spacing.widest.log2()
    };
    let check = |datum: f64, ends: &mut dyn Iterator<Item = (usize, End)>| {
        let least = || magnitude.max(f64::MIN_POSITIVE).log2() + f64::from(f32::EPSILON).log2();
        ensure!(
            !is_subnormal_in_single_precision(datum)
                || barrier(datum).log2() + ends.map(log_reach).sum::<f64>() < least(),
            InvalidData,
            "an end datum of the magnitude {} is too small for single precision",
            number(datum)
        );
        Ok(())
    };
    for (k, axis) in request.axes.iter().enumerate().filter(|&(k, _)| request.takes_end_data(k)) {
        for (end, equation) in End::BOTH.into_iter().filter_map(|end| Some((end, axis.boundary(end).equation()?))) {
            check(equation.value.abs(), &mut std::iter::once((k, end)))?;
        }
    }
    let mut faces = request.faces.iter().filter(|face| face.is_active(request));
    faces.try_for_each(|face| check(face.magnitude, &mut ends(&face.sides)))
}

/// Values that were recovered from coefficients have errors in proportion to those, whose local magnitudes are `sizes`.
/// Logarithms need each to be right in proportion to itself.
pub fn recovered<T: Real>(request: &Request, values: &ArrayViewD<T>, sizes: &ArrayViewD<T>) -> Result<()> {
    let least_share = if T::IS_DOUBLE { 1e-6 } else { 1e-3 };
    let is_lost =
        |(value, size): (&T, &T)| value.widen().abs().to_bits() < (least_share * size.widen().abs()).to_bits();
    let Some(flat) = values.iter().zip(sizes).position(is_lost) else { return Ok(()) };
    Err(Error::InvalidArgument(format!(
        "the fit has not kept the value at {} well enough for its logarithm: set the scale of the values before the fit",
        place(request, values.shape(), flat)
    )))
}
