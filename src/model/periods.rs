//! Checks that data agree at the two ends of a periodic axis. All arrays have ascending axes.

use super::Model;
use super::request::{Face, Request, Source, ends};
use super::validate::{END_DATUM, TABLE, largest_finite, place};
use crate::error::{ensure, number};
use crate::eval::{self, Tensor};
use crate::float::{Real, barrier, with_real};
use crate::line::{view, view_mut};
use crate::series::VALUES;
use crate::space::Stencil;
use crate::storage::{element_count, filled};
use crate::{End, Error, Precision, Result};
use ndarray::{ArrayView1, ArrayViewD, Axis};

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
    let mut periodic = (0..request.axes.len()).filter(|&k| request.axes[k].must_close());
    periodic.try_for_each(|k| compare(request, (TABLE, HINT), k, values, (&|_| 0.0, 0.0, T::PRECISION)))
}

/// A table of derivatives may be 0 but for rounding, so the values count towards its size.
pub fn check_hermite_table(
    request: &Request,
    tensor: Tensor,
    what: &str,
    tables: &[ArrayViewD<f64>],
    mask: usize,
) -> Result<()> {
    let log_gain = -(0..tensor.rank).filter(|k| mask >> k & 1 == 1).map(|k| log_step(tensor, k)).sum::<f64>();
    let (words, size) = ((what, if mask == 0 { HINT } else { "" }), |field| size_of_field(&tables[0], field));
    let mut periodic = (0..tensor.rank).filter(|&k| request.axes[k].must_close());
    periodic.try_for_each(|k| compare(request, words, k, &tables[mask], (&size, log_gain, Precision::Double)))
}

/// End data are judged beside a spline's coefficients, if it has any.
pub fn check_face(request: &Request, tensor: Option<Tensor>, axis: usize, face: &Face) -> Result<()> {
    let log_gain = |tensor, (k, end): (usize, End)| {
        let weights = request.axes[k].boundary(end).equation().map_or([0.0; 4], |equation| equation.weights);
        let of_order =
            |order: usize| weights[order].abs().max(f64::MIN_POSITIVE).log2() - order as f64 * log_step(tensor, k);
        (0..4).filter(|&order| weights[order] != 0.0).map(of_order).fold(-1e4, f64::max)
    };
    let size = |field| tensor.map_or(0.0, |tensor| size_of_coefficients(tensor, field));
    let log_gain = tensor.map_or(0.0, |tensor| ends(&face.sides).map(|end| log_gain(tensor, end)).sum());
    let precision = tensor.map_or(Precision::Double, |tensor| tensor.precision);
    compare(request, (END_DATUM, ""), axis, &face.view(request), (&size, log_gain, precision))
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
    compare(request, (TABLE, HINT), axis, &view(&shape, &values), (&size, 0.0, tensor.precision))?;
    if request.source == Source::Table || knots.len() == 1 { Ok(()) } else { check_derivatives(tensor, axis) }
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
            ensure!(
                (low - high).abs() <= allowed * sizes[line % fields],
                InvalidData,
                "axis {axis} cannot be periodic: the derivatives that were given differ between its two ends{}",
                if fields > 1 { format!(", in field {}", line % fields) } else { String::new() }
            );
        }
    }
    Ok(())
}

/// Fails at the first pair that differs. The words name the data, and end the message.
fn compare<T: Real>(
    request: &Request,
    (what, hint): (&str, &str),
    axis: usize,
    data: &ArrayViewD<T>,
    beside: Yardstick,
) -> Result<()> {
    let (size, log_gain, precision) = beside;
    for field in 0..request.fields {
        let own = data.index_axis(Axis(data.ndim() - 1), field);
        let (low, high) = (own.index_axis(Axis(axis), 0), own.index_axis(Axis(axis), own.len_of(Axis(axis)) - 1));
        // The gain alone might overflow, so it is applied to a logarithm.
        let (other_size, mut allowed) =
            (|| (size(field).max(f64::from_bits(1)).log2() + log_gain).min(1023.0).exp2(), None);
        for (i, (low, high)) in low.iter().zip(&high).enumerate().filter(|(_, (low, high))| low != high) {
            let (low, high) = (low.widen(), high.widen());
            let allowed = *allowed.get_or_insert_with(|| tolerance(precision) * largest_finite(&own).max(other_size()));
            if low.is_nan() && high.is_nan() || (0.5 * low - 0.5 * high).abs().to_bits() <= (0.5 * allowed).to_bits() {
                continue;
            }
            let (mut shape, inner) = (data.shape().to_vec(), own.shape()[axis + 1..].iter().product::<usize>());
            shape[axis] = request.axes[axis].count;
            let node = place(
                request,
                &shape,
                (((i / inner + 1) * shape[axis] - 1) * inner + i % inner) * request.fields + field,
            );
            let (high, low) = (number(high), number(low));
            return Err(Error::InvalidData(format!(
                "axis {axis} is periodic, but {what} at {node} is {high} and at the other end {low}{hint}"
            )));
        }
    }
    Ok(())
}
