//! Checks on a caller's numbers, which name the node at fault as the caller counts it.

use super::request::{Request, ends, face_at};
use crate::error::{ensure, fail, number, tuple};
use crate::eval::Tensor;
use crate::float::{Real, barrier, is_finite, is_nan, is_zero};
use crate::options::Equation;
use crate::{Boundary, End, MAX_AXES, Precision, Result, Scale};
use ndarray::ArrayViewD;

pub const TABLE: &str = "the table's value";
pub const END_DATUM: &str = "the end datum";

#[inline]
pub fn check_ndim(ndim: usize) -> Result<()> {
    ensure!((1..=MAX_AXES).contains(&ndim), InvalidArgument, "a table has 1 to {MAX_AXES} axes, not {ndim}");
    Ok(())
}

/// The knots are those that were given, ascending.
pub fn check_boundary(axis: usize, knots: &[f64], end: End, boundary: Boundary) -> Result<()> {
    let Some(Equation { weights, at, .. }) = boundary.equation() else { return Ok(()) };
    for value in boundary.data() {
        ensure!(is_finite(value), InvalidData, "axis {axis}: the datum at the end is {value}, and must be finite");
    }
    let are_finite = weights.into_iter().chain(at).all(is_finite);
    ensure!(are_finite, InvalidArgument, "axis {axis}: a linear condition's weights and coordinate must be finite");
    if let (Some(at), [_, second, ..], [.., last_but_one, _]) = (barrier(at), knots, knots) {
        let inner = if end == End::Low { *second } else { *last_but_one };
        if end == End::Low && at > inner || end == End::High && at < inner {
            let condition = format!("axis {axis}: a linear condition at {at:?}");
            fail!(InvalidArgument, "{condition} lies past its end cell, which stops at {inner:?}");
        }
    }
    Ok(())
}

pub fn check_tolerance(axis: usize, tolerance: f64) -> Result<()> {
    let is_valid = is_finite(tolerance) && (0.0..=1e300).contains(&barrier(tolerance));
    ensure!(
        is_valid,
        InvalidArgument,
        "axis {axis}: the tolerance is {}, and must be from 0 to 1e300",
        number(tolerance)
    );
    Ok(())
}

/// Names the element with this index in C order, of an array whose axes ascend.
#[inline(never)]
pub fn place(request: &Request, shape: &[usize], flat: usize) -> String {
    let index = |k: usize| flat / shape[k + 1..].iter().product::<usize>() % shape[k];
    let as_given = |k: usize| if request.axes[k].is_descending { shape[k] - 1 - index(k) } else { index(k) };
    let node = tuple((0..request.rank()).map(as_given));
    if request.fields > 1 { format!("node {node}, field {}", index(shape.len() - 1)) } else { format!("node {node}") }
}

/// A test for values that are at fault, and the rule that they break.
type Fault<'a> = (&'a dyn Fn(f64) -> bool, &'a str);

/// Fails at the first element that is at fault. `values` has ascending axes, and `what` names it.
fn each<T: Real>(request: &Request, what: &str, values: &ArrayViewD<T>, (is_fault, rule): Fault) -> Result<()> {
    if let Some((flat, value)) = values.iter().map(|value| value.widen()).enumerate().find(|&(_, x)| is_fault(x)) {
        fail!(InvalidData, "{what} at {} is {}: {rule}", place(request, values.shape(), flat), number(value));
    }
    Ok(())
}

/// `magnitude` is that of the values.
pub fn finite<T: Real>(request: &Request, what: &str, values: &ArrayViewD<T>, magnitude: f64) -> Result<()> {
    if is_finite(magnitude) { Ok(()) } else { each(request, what, values, (&|x| !is_finite(x), "it must be finite")) }
}

/// The largest value for which slope rules cannot overflow. Secants are scaled by the ratio of two steps.
fn most_for_slopes(tensor: Tensor) -> f64 {
    let unevenness = |x: &[f64]| (x[1] - x[0]).min(x[2] - x[1]) / (x[1] - x[0]).max(x[2] - x[1]);
    let ratios = |k: usize| tensor.space(k).breakpoints().values.windows(3).map(unevenness);
    let least =
        |k: usize| ratios(k).filter(|&ratio| ratio > 0.0 || !tensor.space(k).spacing.has_repeats).fold(1.0, f64::min);
    let axes = (0..tensor.rank).filter(|&k| tensor.slope_rules[k].is_some());
    axes.map(least).fold(f64::MAX, |most, least| most / 64.0 * least * least)
}

/// Checks all that a table must satisfy but its periods, on the spaces of a tensor. `magnitude` is that of the values.
pub fn table<T: Real>(request: &Request, tensor: Tensor, values: &ArrayViewD<T>, magnitude: f64) -> Result<()> {
    let (has_log_values, is_smooth) = (request.value_scale == Scale::Log, request.solved_axes().next().is_some());
    let remedy = "use a local method, such as linear or pchip, on every axis";
    if !is_finite(magnitude) && is_smooth {
        let rule =
            format!("a smooth spline needs finite values; mask or fill the holes with the option `holes`, or {remedy}");
        each(request, TABLE, values, (&is_nan, &rule))?;
        each(request, TABLE, values, (&|value| !is_finite(value), &format!("it must be finite, unless you {remedy}")))?;
    }
    let magnitude = if is_finite(magnitude) { magnitude } else { largest_finite(values) };
    let is_narrowed = request.precision == Precision::Single && !has_log_values;
    let most = if has_log_values { f64::MAX } else { most_for_slopes(tensor) };
    let (limit, rule) = match is_narrowed && most > f32::MAX.into() {
        true => (f32::MAX.into(), "it must fit in single precision"),
        false => (most, "it must be small enough that the slopes cannot overflow"),
    };
    if is_narrowed {
        not_too_small(request.precision, "the table's", magnitude)?;
        end_data_survive_narrowing(request, tensor, magnitude)?;
    }
    if magnitude.to_bits() > limit.to_bits() {
        each(request, TABLE, values, (&|value| is_finite(value) && value.abs().to_bits() > limit.to_bits(), rule))?;
    }
    if has_log_values {
        let is_negative = |value: f64| !is_nan(value) && value.to_bits() > (-0f64).to_bits();
        each(request, TABLE, values, (&is_negative, "logarithmic values must be positive, or 0 with local methods"))?;
        if is_smooth {
            let rule = format!("logarithmic values must be positive, unless you {remedy}");
            each(request, TABLE, values, (&is_zero, &rule))?;
        }
    }
    Ok(())
}

#[inline(never)]
pub fn largest_finite<T: Real>(values: &ArrayViewD<T>) -> f64 {
    let magnitudes = values.iter().map(|value| value.widen().abs()).filter(|&value| is_finite(value));
    f64::from_bits(magnitudes.map(f64::to_bits).max().unwrap_or(0))
}

fn is_subnormal_in_single_precision(magnitude: f64) -> bool {
    (1..f64::from(f32::MIN_POSITIVE).to_bits()).contains(&magnitude.to_bits())
}

/// Refuses numbers of this magnitude if they are to be stored as floats, which would lose them all.
pub fn not_too_small(precision: Precision, whose: &str, magnitude: f64) -> Result<()> {
    if precision == Precision::Single && is_subnormal_in_single_precision(magnitude) {
        let largest = number(magnitude);
        fail!(InvalidData, "{whose} largest magnitude is {largest}: that is too small for single precision");
    }
    Ok(())
}

/// End data pass through the floats too, and over a wide cell a tiny derivative counts beside values of this magnitude.
fn end_data_survive_narrowing(request: &Request, tensor: Tensor, magnitude: f64) -> Result<()> {
    let log_reach = |(k, end)| {
        let weights = request.boundary(k, end).equation().map(|equation| equation.weights);
        let order = weights.and_then(|weights| weights.iter().rposition(|&weight| weight != 0.0));
        order.unwrap_or(0) as f64 * tensor.space(k).spacing.widest.log2()
    };
    let constants = request.equations().map(|(k, end, equation)| (equation.value.abs(), face_at(k, end)));
    let faces = request.faces.iter().filter(|face| face.is_active(request)).map(|face| (face.magnitude, face.sides));
    for (datum, sides) in constants.chain(faces).filter(|&(datum, _)| is_subnormal_in_single_precision(datum)) {
        let least = barrier(magnitude).max(f64::MIN_POSITIVE).log2() + f64::from(f32::EPSILON).log2();
        let is_negligible = barrier(datum).log2() + ends(&sides).map(log_reach).sum::<f64>() < least;
        let datum = number(datum);
        ensure!(is_negligible, InvalidData, "an end datum of the magnitude {datum} is too small for single precision");
    }
    Ok(())
}

/// Values that were recovered from coefficients have errors in proportion to those, whose local magnitudes are `sizes`.
/// Logarithms need each to be right in proportion to itself.
#[inline(never)]
pub fn recovered<T: Real>(request: &Request, values: &ArrayViewD<T>, sizes: &ArrayViewD<T>) -> Result<()> {
    let share = if T::IS_DOUBLE { 1e-6 } else { 1e-3 };
    let is_lost = |(value, size): (&T, &T)| value.widen().abs().to_bits() < (share * size.widen().abs()).to_bits();
    let Some(flat) = values.iter().zip(sizes).position(is_lost) else { return Ok(()) };
    let (node, remedy) = (place(request, values.shape(), flat), "set the scale of the values before the fit");
    fail!(InvalidArgument, "the fit has not kept the value at {node} well enough for its logarithm: {remedy}")
}
