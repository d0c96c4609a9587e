//! Checks that data agree at the two ends of a periodic axis. All arrays have ascending axes.

use super::Model;
use super::request::{Face, Request, ends};
use super::validate::{END_DATUM, TABLE, finite, largest_finite, place};
use crate::error::{fail, number};
use crate::eval::{self, Tensor};
use crate::float::{Real, barrier, with_real};
use crate::line::{copy, magnitude, view, view_mut};
use crate::series::VALUES;
use crate::space::Stencil;
use crate::storage::{element_count, filled};
use crate::{End, Precision, Result, Scale};
use ndarray::{ArrayView1, ArrayViewD, ArrayViewMutD, Axis, indices};

const HINT: &str = "; if the table leaves out the knot that closes the period, make it an open period: give set_period, \
    or Period in Python, a length beyond the knots' span";

/// How far the two ends may differ, relative to the largest of some numbers of this precision.
fn tolerance(precision: Precision) -> f64 {
    1e-12f64.max(16.0 * precision.epsilon())
}

/// What data are judged beside, besides themselves: each field's size, a gain as a power of 2, and their precision.
type Yardstick<'a> = (&'a dyn Fn(usize) -> f64, f64, Precision);

fn size_of_field<T: Real>(table: &ArrayViewD<T>, field: usize) -> f64 {
    largest_finite(&table.index_axis(Axis(table.ndim() - 1), field))
}

fn size_of_coefficients(tensor: Tensor, field: usize) -> f64 {
    with_real!(tensor.precision, T => size_of_field(&view(&tensor.shape(), tensor.elements::<T>()), field))
}

fn log_step(tensor: Tensor, k: usize) -> f64 {
    if tensor.space(k).breakpoints().len() > 1 { barrier(tensor.space(k).spacing.widest).log2() } else { 0.0 }
}

pub fn check_table<T: Real>(request: &Request, values: &ArrayViewD<T>) -> Result<()> {
    request.closed_axes().try_for_each(|k| compare(request, [TABLE, HINT], k, values, (&|_| 0.0, 0.0, T::PRECISION)))
}

/// Checks values that were recovered from coefficients of these local sizes and this scale, and makes their ends equal.
#[inline(never)]
pub fn close_recovered<T: Real, C: Real>(
    request: &Request,
    values: &mut ArrayViewMutD<T>,
    (sizes, scale): (&ArrayViewD<C>, Scale),
) -> Result<()> {
    for k in request.closed_axes().filter(|&k| request.axes[k].count > 1) {
        // An error in a logarithm is a relative error in the value.
        let (data, is_log) = (&values.view(), scale == Scale::Log);
        let size = |field| if is_log { size_of_field(data, field) } else { size_of_field(sizes, field) };
        let log_gain = if is_log { largest_finite(sizes).max(1.0).log2() } else { 0.0 };
        compare(request, [TABLE, HINT], k, data, (&size, log_gain, C::PRECISION))?;
        let (rest, mut top) = values.view_mut().split_at(Axis(k), request.axes[k].count - 1);
        copy(&rest.slice_axis(Axis(k), (..1).into()), &mut top);
    }
    Ok(())
}

/// Each table must be finite too. One of derivatives may be 0 but for rounding, so the values count towards its size.
pub fn check_hermite(request: &Request, tensor: Tensor, tables: &[ArrayViewD<f64>]) -> Result<()> {
    for (mask, table) in tables.iter().enumerate() {
        let what = if mask == 0 { TABLE.into() } else { format!("the derivative in table {mask}") };
        finite(request, &what, table, magnitude(table))?;
        let log_gain = -(0..tensor.rank).filter(|k| mask >> k & 1 == 1).map(|k| log_step(tensor, k)).sum::<f64>();
        let (words, size) = ([&*what, if mask == 0 { HINT } else { "" }], |field| size_of_field(&tables[0], field));
        for k in request.closed_axes() {
            compare(request, words, k, table, (&size, log_gain, Precision::Double))?;
        }
    }
    Ok(())
}

/// End data are judged beside a spline's coefficients, if it has any.
pub fn check_face(request: &Request, tensor: Option<Tensor>, axis: usize, face: &Face) -> Result<()> {
    let log_gain = |tensor, (k, end)| {
        let weights = request.boundary(k, end).equation().map_or([0.0; 4], |equation| equation.weights);
        let of_order = |n: usize| weights[n].abs().max(f64::MIN_POSITIVE).log2() - n as f64 * log_step(tensor, k);
        (0..4).filter(|&order| weights[order] != 0.0).map(of_order).fold(-1e4, f64::max)
    };
    let size = |field| tensor.map_or(0.0, |tensor| size_of_coefficients(tensor, field));
    let log_gain = tensor.map_or(0.0, |tensor| ends(&face.sides).map(|end| log_gain(tensor, end)).sum());
    let precision = tensor.map_or(Precision::Double, |tensor| tensor.precision);
    compare(request, [END_DATUM, ""], axis, &face.view(request), (&size, log_gain, precision))
}

/// Checks a fitted spline's own values. Given coefficients will not be fitted again, so their derivatives must agree too.
pub fn check_spline(request: &Request, model: &Model, axis: usize) -> Result<()> {
    let (tensor, knots) = (model.tensor()?, model.plain_knots(axis));
    let ends = [knots[0], knots[knots.len() - 1]];
    let along = |k| ArrayView1::from(if k == axis { &ends } else { &model.plain_knots(k)[..request.axes[k].count] });
    let nodes = Vec::from_iter((0..tensor.rank).map(along));
    let shape = Vec::from_iter(nodes.iter().map(|x| x.len()).chain([tensor.fields]));
    let mut values = filled(element_count(shape.iter().copied())?, 0.0)?;
    eval::grid(tensor, &VALUES, &nodes, view_mut(&shape, &mut values))?;
    let size = |field| size_of_coefficients(tensor, field);
    compare(request, [TABLE, HINT], axis, &view(&shape, &values), (&size, 0.0, tensor.precision))?;
    if request.is_from_table() || knots.len() == 1 { Ok(()) } else { check_derivatives(tensor, axis) }
}

/// Checks the continuous derivatives on every line of the coefficients, and so between the nodes too.
fn check_derivatives(tensor: Tensor, axis: usize) -> Result<()> {
    let (space, fields, stride) = (tensor.space(axis), tensor.fields, tensor.stride(axis));
    let (knots, mut sizes) = (space.breakpoints(), filled(fields, 0f64)?);
    (0..tensor.len).for_each(|i| sizes[i % fields] = sizes[i % fields].max(tensor.coefficient(i).abs()));
    let [first, last] = End::BOTH.map(|end| knots.step_from(end, 0));
    for order in 0..space.shape.width() - space.shape.multiplicity {
        // Derivatives are in units of the narrower end cell, so that they cannot overflow.
        let ends = End::BOTH.map(|end| space.stencil_of_cell(knots.cell_from(end, 0), knots.knot_from(end, 0), order));
        let unit = 0.125 * first.min(last).powi(order as i32);
        // A mismatch counts by what it does over the wider end cell, if the narrower one's rounding lets it show.
        let rounding: f64 = ends.iter().flat_map(|end| end.weights).map(|weight| (unit * weight).abs()).sum();
        let shown = (first.min(last) / first.max(last)).powi(order as i32);
        let allowed = 0.125 * tolerance(tensor.precision) * shown + 2.0 * tensor.precision.epsilon() * rounding;
        for line in (0..tensor.len).step_by(stride * space.len()).flat_map(|start| start..start + stride) {
            let term =
                |end: &Stencil, j: usize| unit * end.weights[j] * tensor.coefficient(line + (end.first + j) * stride);
            let [low, high] = ends.each_ref().map(|end| (0..space.shape.width()).map(|j| term(end, j)).sum::<f64>());
            if (low - high).abs() <= allowed * sizes[line % fields] {
                continue;
            }
            let field = if fields > 1 { format!(", in field {}", line % fields) } else { String::new() };
            let cause = "the derivatives that were given differ between its two ends";
            fail!(InvalidData, "axis {axis} cannot be periodic: {cause}{field}");
        }
    }
    Ok(())
}

/// Fails at the first pair along axis `k` that differs. The words name the data, and end the message.
#[inline(never)]
fn compare<T: Real>(request: &Request, words: [&str; 2], k: usize, data: &ArrayViewD<T>, by: Yardstick) -> Result<()> {
    let ([what, hint], (size, log_gain, precision)) = (words, by);
    for field in 0..request.fields {
        let own = data.index_axis(Axis(data.ndim() - 1), field);
        let (low, high) = (own.index_axis(Axis(k), 0), own.index_axis(Axis(k), own.len_of(Axis(k)) - 1));
        // The gain alone might overflow, so it is applied to a logarithm.
        let other_size = || (size(field).max(f64::from_bits(1)).log2() + log_gain).min(1023.0).exp2();
        let mut allowed = None;
        // Zipping the two views' iterators compiles to a test of unused bytes, which valgrind reports to our users.
        for (i, at) in indices(low.shape()).into_iter().enumerate().filter(|(_, at)| low[at] != high[at]) {
            let (low, high) = (low[&at].widen(), high[&at].widen());
            let allowed = *allowed.get_or_insert_with(|| tolerance(precision) * largest_finite(&own).max(other_size()));
            if low.is_nan() && high.is_nan() || (0.5 * low - 0.5 * high).abs().to_bits() <= (0.5 * allowed).to_bits() {
                continue;
            }
            let (mut shape, inner) = (data.shape().to_vec(), own.shape()[k + 1..].iter().product::<usize>());
            shape[k] = request.axes[k].count;
            let at_high_end = ((i / inner + 1) * shape[k] - 1) * inner + i % inner;
            let node = place(request, &shape, at_high_end * request.fields + field);
            let (high, low) = (number(high), number(low));
            fail!(InvalidData, "axis {k} is periodic, but {what} at {node} is {high} and at the other end {low}{hint}");
        }
    }
    Ok(())
}
