//! A call at every combination of some coordinates, by the kernel of its route or else in batches.

use super::arrays::{Column, Output};
use super::batch::{STAGED_LEN, batch_of_views, contract_batch, refusal};
use super::finish::ChainRule;
use super::route::{Call, Route, route};
use super::tensor::Tensor;
use super::{grid::separable, resample};
use crate::Result;
use crate::float::{Real, just_below};
use crate::line::{copy, view};
use crate::series::{Orders, VALUES};
use crate::simd::Cursor;
use crate::space::Range;
use crate::storage::{Buffer, collect, element_count, filled};
use ndarray::{ArrayView1, ArrayViewMutD, Axis, Slice};

/// `out[[i0, …, ik, field]]` from `coordinates[0][i0], …, coordinates[k][ik]`.
pub fn grid<T: Real>(
    tensor: Tensor,
    orders: &Orders,
    coordinates: &[ArrayView1<T>],
    out: ArrayViewMutD<T>,
) -> Result<()> {
    grid_or_nodes(tensor, orders, (coordinates, false), out)
}

/// The same at each axis's knots, in either order. Of a knot that is given twice, the lower one is on the jump's lower
/// side.
pub fn at_nodes(tensor: Tensor, orders: &Orders, knots: &[ArrayView1<f64>], out: ArrayViewMutD<f64>) -> Result<()> {
    grid_or_nodes(
        tensor,
        orders,
        (knots, tensor.spaces().any(|space| space.spacing.has_repeats || space.shape.degree == 0)),
        out,
    )
}

/// Moves the knot of each jump's lower side to where that side holds.
fn part_repeats(x: &mut [f64], range: &Range) {
    let descends = x[x.len() - 1] < x[0];
    for i in 1..x.len() {
        if x[i - 1] == x[i] {
            let is_on_seam = range.periodic && x[i] == range.low;
            x[i - usize::from(!descends)] = if is_on_seam { range.high } else { just_below(x[i]) };
        }
    }
}

fn grid_or_nodes<T: Real>(
    tensor: Tensor,
    orders: &Orders,
    (coordinates, parts_repeats): (&[ArrayView1<T>], bool),
    mut out: ArrayViewMutD<T>,
) -> Result<()> {
    assert!(coordinates.len() == tensor.rank);
    let len = |k: usize| coordinates.get(k).map_or(tensor.fields, |x| x.len());
    assert!(out.ndim() == tensor.rank + 1 && (0..=tensor.rank).all(|k| out.shape()[k] == len(k)));
    if out.is_empty() {
        return Ok(());
    } else if tensor.rank == 1 && !parts_repeats {
        return batch_of_views(tensor, orders, coordinates, out.into_dimensionality().expect("the shape was asserted"));
    }
    let _untrapped = tensor.untrapped();
    let scale = |k: usize| collect((0..len(k)).map(|i| tensor.space(k).range.scaled(coordinates[k][i])));
    let (mut scaled, rule) = ((0..tensor.rank).map(scale).collect::<Result<Vec<_>>>()?, ChainRule::new(tensor, orders));
    scaled
        .iter_mut()
        .zip(tensor.spaces())
        .filter(|_| parts_repeats)
        .for_each(|(x, space)| part_repeats(x, &space.range));
    let (mut x, mut any_refused) = (Vec::from_iter(scaled.iter().map(Vec::as_slice)), false);
    if let Some(kernel) = grid_kernel(tensor, orders, &x).filter(|_| T::IS_DOUBLE && rule.is_identity()) {
        let start = Cursor::strided(out.as_mut_ptr(), out.shape(), out.strides()).cast();
        // SAFETY: the output's shape was asserted, and its elements are doubles.
        any_refused = unsafe { kernel(tensor, orders, &x, start, out.strides()) }?;
    } else {
        let per_slice = element_count([rule.part_count(), out.len() / x[0].len()])?;
        let part_len = (STAGED_LEN / per_slice).clamp(1, x[0].len());
        let mut scratch = Buffer::zeroed(per_slice * part_len)?;
        for (start, part) in (0..).step_by(part_len).zip(scaled[0].chunks(part_len)) {
            x[0] = part;
            let widened = |point: usize, k: usize| {
                let i = point / x[k + 1..].iter().map(|x| x.len()).product::<usize>() % x[k].len();
                tensor.space(k).range.widened(coordinates[k][if k == 0 { start + i } else { i }])
            };
            let scratch = &mut scratch[..per_slice * part.len()];
            any_refused |=
                rule.apply(scratch, &widened, |tensor, orders, results| contract_grid(tensor, orders, &x, results))?;
            let mut out = out.slice_axis_mut(Axis(0), Slice::from(start..start + part.len()));
            copy(&view(out.shape(), &scratch[..out.len()]), &mut out);
        }
    }
    if any_refused { refusal(tensor, |k| coordinates[k].len(), |i, k| coordinates[k][i], true) } else { Ok(()) }
}

type GridKernel = unsafe fn(Tensor, &Orders, &[&[f64]], Cursor<f64>, &[isize]) -> Result<bool>;

/// What writes a grid one axis at a time, unless it must go point by point.
fn grid_kernel(tensor: Tensor, orders: &Orders, x: &[&[f64]]) -> Option<GridKernel> {
    match route(tensor, Call::Grid) {
        Route::Separable => Some(separable),
        Route::Resampled if *orders == VALUES && resample::pays(x) => Some(resample::values),
        _ => None,
    }
}

/// Writes the unfinished results at a grid of scaled coordinates in C order, and returns whether any point is refused.
pub fn contract_grid(tensor: Tensor, orders: &Orders, x: &[&[f64]], results: &mut [f64]) -> Result<bool> {
    const POINTS_PER_BATCH: usize = 1 << 14;
    let (rank, fields) = (tensor.rank, tensor.fields);
    let later_points = Vec::from_iter((0..=rank).map(|k| x[k..].iter().map(|x| x.len()).product::<usize>()));
    assert!(results.len() == later_points[0] * fields);
    if let Some(kernel) = grid_kernel(tensor, orders, x) {
        let strides = Vec::from_iter(later_points[1..].iter().map(|points| (points * fields) as isize).chain([1]));
        // SAFETY: the length was asserted, and these are the strides of C order.
        return unsafe { kernel(tensor, orders, x, Cursor::of_mut(results), &strides) };
    }
    let (mut points, mut any_refused) = (filled(rank * POINTS_PER_BATCH.min(later_points[0]), 0.0)?, false);
    for (start, results) in (0..).step_by(POINTS_PER_BATCH).zip(results.chunks_mut(POINTS_PER_BATCH * fields)) {
        let count = results.len() / fields;
        for (k, column) in points.chunks_exact_mut(count).take(rank).enumerate() {
            (start..).zip(column).for_each(|(point, slot)| *slot = x[k][point / later_points[k + 1] % x[k].len()]);
        }
        let columns = Vec::from_iter(points.chunks_exact(count).take(rank).map(Column::of));
        // SAFETY: the columns and the results have that many points.
        any_refused |= unsafe { contract_batch(tensor, orders, &columns, Output::compact(results, fields), count) };
    }
    Ok(any_refused)
}
