//! Each kind of call, as its stages: scale the coordinates, locate and contract by the route, and finish.
//!
//! Where there is nothing to scale or to finish, the kernels work on the caller's own arrays. The shapes must be right.

use super::arrays::{Column, Output, VghOutput};
use super::contract::FEW_FIELDS;
use super::finish::{ChainRule, LOGARITHM_NANOSECONDS, finish_vgh};
use super::logarithms::scale;
use super::route::{Call, Route, route};
use super::tensor::{Job, RUN, Tensor};
use super::vgh::VGH_ORDERS;
use super::{entry, grid::separable, resample, sorted};
use crate::float::{Real, rounds_to_nearest};
use crate::line::{copy, view};
use crate::series::{Orders, VALUES};
use crate::simd::{Cursor, Scratch};
use crate::space::Miss;
use crate::storage::{Buffer, collect, element_count, filled};
use crate::{MAX_AXES, Result, parallel};
use arrayvec::ArrayVec;
use bytemuck::{cast_slice, cast_slice_mut};
use ndarray::{ArrayView1, ArrayViewMut2, ArrayViewMutD, Axis, Slice};
use std::ops::Range;

/// The most doubles that a call converts at a time, unless one slice of a grid has more.
const STAGED_LEN: usize = 1 << 20;
/// The most that it keeps on the stack.
const STACK_LEN: usize = 256;
/// This many stay in the first-level cache.
const CACHED_LEN: usize = 2048;

/// `Orders` as one little-endian integer, which stays in registers. An order too high for a byte is as good as 255.
#[inline(always)]
pub fn pack_orders(orders: impl DoubleEndedIterator<Item = usize>) -> u128 {
    orders.rfold(0, |packed, order| packed << 8 | order.min(u8::MAX.into()) as u128)
}

#[inline(always)]
fn with_scratch<R>(len: usize, work: impl FnOnce(&mut [f64]) -> Result<R>) -> Result<R> {
    let (mut on_stack, mut on_heap) = (Scratch::<[f64; STACK_LEN]>::UNINIT, None);
    // SAFETY: the room on the stack is that long, and zero bits are a double.
    work(if len <= STACK_LEN { unsafe { on_stack.cursor().zeroed(len) } } else { on_heap.insert(Buffer::zeroed(len)?) })
}

/// Offers a point to the entry for values, or to that for values and gradients. Returns whether it has written them.
#[inline(always)]
fn by_entry(tensor: Tensor, given: &[f64], values: &mut [f64], gradients: Option<&mut [f64]>) -> bool {
    let (entry, values_len) = (tensor.entries[usize::from(gradients.is_some())], values.len());
    let has_room = gradients.as_ref().is_none_or(|gradients| gradients.len() == values_len * given.len());
    let results = [Cursor::of_mut(values), Cursor::of_mut(gradients.unwrap_or_default())];
    let fits = given.len() == tensor.rank && values_len == tensor.fields && has_room;
    // SAFETY: the lengths are right.
    fits && unsafe { entry::call(entry, tensor, Cursor::of(given), results) }
}

/// Every field's derivative at one point. The orders come from `pack_orders`.
#[inline(always)]
pub fn point<T: Real>(tensor: Tensor, orders: u128, given: &[T], results: &mut [T]) -> Result<()> {
    assert!(given.len() == tensor.rank && results.len() == tensor.fields);
    if T::IS_DOUBLE && orders == 0 && by_entry(tensor, cast_slice(given), cast_slice_mut(results), None) {
        return Ok(());
    }
    let is_refused = match T::IS_DOUBLE && !tensor.has_logarithms {
        true => contract_point(tensor, orders, cast_slice(given), cast_slice_mut(results)),
        false => converted_point(tensor, &orders.to_le_bytes(), given, results)?,
    };
    if is_refused { refusal_of_point(tensor, given) } else { Ok(()) }
}

#[inline(always)]
fn contract_point(tensor: Tensor, orders: u128, x: &[f64], results: &mut [f64]) -> bool {
    debug_assert!(x.len() >= tensor.rank && results.len() == tensor.fields);
    let kernel = tensor.program().kernels[usize::from(orders != 0)].point;
    // SAFETY: the callers have asserted the lengths.
    unsafe { kernel(tensor, &orders.to_le_bytes(), Cursor::of(x), &Output::compact(results, 0)) }
}

#[inline(never)]
fn converted_point<T: Real>(tensor: Tensor, orders: &Orders, given: &[T], results: &mut [T]) -> Result<bool> {
    let x = scaled_point(tensor, given);
    let rule = ChainRule::new(tensor, orders);
    with_scratch(element_count([rule.part_count(), tensor.fields])?, |scratch| {
        let widened = |_, k: usize| tensor.space(k).range.widened(given[k]);
        let is_refused = rule.apply(scratch, &widened, |orders, part| {
            Ok(contract_point(tensor, u128::from_le_bytes(*orders), &x, part))
        });
        results.iter_mut().zip(scratch).for_each(|(result, value)| *result = T::narrow(*value));
        is_refused
    })
}

#[inline(always)]
fn scaled_point<T: Real>(tensor: Tensor, given: &[T]) -> [f64; MAX_AXES] {
    let mut x = [0.0; MAX_AXES];
    for k in 0..given.len() {
        x[k] = tensor.space(k).range.scaled(given[k]);
    }
    x
}

#[cold]
fn refusal_of_point<T: Real>(tensor: Tensor, given: &[T]) -> Result<()> {
    let Some((k, Miss::Refused)) = tensor.verdict(|k| tensor.space(k).range.scaled(given[k])) else { return Ok(()) };
    Err(tensor.space(k).range.refusal(None, k, given[k].widen()))
}

/// The given coordinates of a batch.
#[derive(Clone, Copy)]
pub struct Points<'a, T> {
    columns: &'a [Column<T>],
    count: usize,
}

impl<'a, T: Real> Points<'a, T> {
    /// # Safety
    /// Each column must have so many points, for as long as they are used.
    #[inline(always)]
    pub unsafe fn new(columns: &'a [Column<T>], count: usize) -> Self {
        Self { columns, count }
    }

    /// Calls `work` with the points of arrays of one length.
    #[inline(always)]
    pub fn of_views<R>(views: &[ArrayView1<T>], work: impl FnOnce(Points<T>) -> R) -> R {
        assert!(views.iter().all(|x| x.len() == views[0].len()));
        work(Points {
            columns: &ArrayVec::<_, MAX_AXES>::from_iter(views.iter().map(Column::of_view)),
            count: views[0].len(),
        })
    }

    #[inline(always)]
    fn get(self, point: usize, k: usize) -> T {
        assert!(point < self.count);
        // SAFETY: each column has the point.
        unsafe { self.columns[k].at(point).get(0) }
    }
}

/// A batch names its first refused point, and a grid the first refused coordinate of the first axis that has one.
#[cold]
fn refusal<T: Real>(
    tensor: Tensor,
    len: impl Fn(usize) -> usize,
    given: impl Fn(usize, usize) -> T,
    is_grid: bool,
) -> Result<()> {
    let first_along = |k: usize| {
        let range = &tensor.space(k).record.range;
        Some(((0..len(k)).find(|&i| range.miss(range.scaled(given(i, k))) == Some(Miss::Refused))?, k))
    };
    let first = (0..tensor.rank).filter_map(first_along).min_by_key(|&(i, _)| if is_grid { 0 } else { i });
    first.map_or(Ok(()), |(i, k)| Err(tensor.space(k).range.refusal(Some(i), k, given(i, k).widen())))
}

#[cold]
fn refusal_of_batch<T: Real>(tensor: Tensor, points: Points<T>) -> Result<()> {
    refusal(tensor, |_| points.count, |i, k| points.get(i, k), false)
}

/// Calls `work` for each part of a batch, with its scaled coordinates, and scratch of so many numbers for each point.
/// The work returns whether any point is refused.
#[inline(always)]
fn in_parts<T: Real>(
    tensor: Tensor,
    points: Points<T>,
    scratch_len: usize,
    mut work: impl FnMut(Range<usize>, &[Column], &mut [f64]) -> Result<bool>,
) -> Result<()> {
    let Points { columns: given, count } = points;
    assert!(given.len() == tensor.rank);
    let per_point = tensor.spaces().filter(|space| space.range.scales::<T>()).count().saturating_add(scratch_len);
    let part_len =
        if per_point.saturating_mul(count) <= STACK_LEN { count } else { part_len(tensor, count, per_point) };
    let any_refused = with_scratch(element_count([per_point, part_len])?, |scratch| {
        let (mut start, mut any_refused) = (0, false);
        while start < count {
            let (len, mut columns, mut rest) =
                (part_len.min(count - start), ArrayVec::<_, MAX_AXES>::new(), &mut *scratch);
            for (range, column) in tensor.spaces().map(|space| &space.record.range).zip(given) {
                let onward = |skipped: usize| Column { start: column.at(start + skipped), ..*column };
                columns.push(if range.scales::<T>() {
                    let x = rest.split_off_mut(..len).expect("each scaled axis has room");
                    // SAFETY: the column has these points.
                    parallel::for_each_part(x, LOGARITHM_NANOSECONDS, |i, x| unsafe { scale(range, onward(i), x) });
                    Column::of(x)
                } else {
                    Column { start: onward(0).start.cast(), stride: column.stride }
                });
            }
            any_refused |= work(start..start + len, &columns, &mut rest[..len * scratch_len])?;
            start += len;
        }
        Ok(any_refused)
    })?;
    if any_refused { refusal_of_batch(tensor, points) } else { Ok(()) }
}

/// Short parts stay in the cache. Only threads and sorting gain from longer ones.
fn part_len(tensor: Tensor, count: usize, per_point: usize) -> usize {
    let nanoseconds = per_point.saturating_mul(LOGARITHM_NANOSECONDS).saturating_add(tensor.program().nanoseconds);
    let is_serial = parallel::workers_for(count.saturating_mul(nanoseconds)) == 1;
    match CACHED_LEN / per_point / RUN * RUN {
        len if len > 0 && is_serial && route(tensor, Call::Batch(count)) != Route::Sorted => len.min(count),
        _ => (STAGED_LEN / per_point).clamp(1, count),
    }
}

/// The columns and the results must have the points. Returns whether any is refused.
#[inline(always)]
unsafe fn contract_batch(tensor: Tensor, orders: &Orders, columns: &[Column], results: Output, count: usize) -> bool {
    let (program, mut start) = (tensor.program(), 0);
    // SAFETY: the caller vouches for the points, and the entry is given a compact point and compact results.
    unsafe {
        if count <= program.few_points && *orders == VALUES && results.is_compact() && rounds_to_nearest() {
            let mut point = Scratch::<[f64; MAX_AXES]>::UNINIT;
            while start < count {
                for (k, column) in columns.iter().enumerate() {
                    point.cursor::<f64>().hidden().set(k, column.at(start).get(0));
                }
                if !entry::call(program.scaled_entries[0], tensor, point.cursor(), [results.at(start); 2]) {
                    break;
                }
                start += 1;
            }
        }
        let job = Job { tensor, orders, columns, results, count, prefetches: program.is_distant };
        if start > 0 || count <= RUN && tensor.fields <= RUN { job.evaluate(start..count) } else { contract_many(&job) }
    }
}

#[inline(never)]
unsafe fn contract_many(job: &Job<Output>) -> bool {
    let is_sorted = route(job.tensor, Call::Batch(job.count)) == Route::Sorted;
    // SAFETY: as in `contract_batch`.
    unsafe {
        let if_sorted = is_sorted.then(|| sorted::evaluate(job)).flatten();
        if_sorted.unwrap_or_else(|| job.in_parallel(|points| job.evaluate(points)))
    }
}

/// # Safety
/// The output must be of `T`, and have each field of each point.
#[inline(always)]
pub unsafe fn batch<T: Real>(tensor: Tensor, orders: &Orders, points: Points<T>, output: Output) -> Result<()> {
    assert!(points.columns.len() == tensor.rank);
    // SAFETY: the caller vouches for the output. Columns of doubles are cast to their own type.
    unsafe {
        if !T::IS_DOUBLE || tensor.has_logarithms {
            return converted_batch(tensor, orders, points, &output);
        }
        let columns = std::slice::from_raw_parts(points.columns.as_ptr().cast(), tensor.rank);
        if contract_batch(tensor, orders, columns, output, points.count) {
            refusal_of_batch(tensor, points)
        } else {
            Ok(())
        }
    }
}

/// `out[[point, field]]` from `coordinates[axis][point]`.
pub fn batch_of_views<T: Real>(
    tensor: Tensor,
    orders: &Orders,
    coordinates: &[ArrayView1<T>],
    mut out: ArrayViewMut2<T>,
) -> Result<()> {
    assert!(out.dim() == (coordinates[0].len(), tensor.fields));
    // SAFETY: the output's shape was asserted.
    Points::of_views(coordinates, |points| unsafe { batch(tensor, orders, points, Output::of_view(&mut out)) })
}

#[inline(never)]
unsafe fn converted_batch<T: Real>(tensor: Tensor, orders: &Orders, given: Points<T>, output: &Output) -> Result<()> {
    let (fields, rule) = (tensor.fields, ChainRule::new(tensor, orders));
    let kernels_narrow = || fields > FEW_FIELDS && tensor.outermost_slope_rule().is_none();
    let is_direct = rule.is_identity() && (T::IS_DOUBLE || kernels_narrow());
    let scratch_len = if is_direct { 0 } else { element_count([rule.part_count(), fields])? };
    // SAFETY: the caller vouches for the output, and each part of the scratch has the fields of these points.
    in_parts(tensor, given, scratch_len, |points, columns, scratch| unsafe {
        let output = output.onward(points.start);
        if is_direct {
            return Ok(contract_batch(tensor, orders, columns, output, points.len()));
        }
        let widened = |i, k: usize| tensor.space(k).range.widened(given.get(points.start + i, k));
        let any_refused = rule.apply(scratch, &widened, |orders, part| {
            Ok(contract_batch(tensor, orders, columns, Output::compact(part, fields), points.len()))
        });
        output.copy_from::<T>(&scratch[..points.len() * fields], fields);
        any_refused
    })
}

/// `out[[i0, …, ik, field]]` from `coordinates[0][i0], …, coordinates[k][ik]`.
pub fn grid<T: Real>(
    tensor: Tensor,
    orders: &Orders,
    coordinates: &[ArrayView1<T>],
    mut out: ArrayViewMutD<T>,
) -> Result<()> {
    assert!(coordinates.len() == tensor.rank);
    assert!(out.shape().iter().copied().eq(coordinates.iter().map(|x| x.len()).chain([tensor.fields])));
    if out.is_empty() {
        return Ok(());
    } else if tensor.rank == 1 {
        return batch_of_views(tensor, orders, coordinates, out.into_dimensionality().expect("the shape was asserted"));
    }
    let scale = |k: usize| collect(coordinates[k].iter().map(|&x| tensor.space(k).range.scaled(x)));
    let (scaled, rule) = ((0..tensor.rank).map(scale).collect::<Result<Vec<_>>>()?, ChainRule::new(tensor, orders));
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
                rule.apply(scratch, &widened, |orders, results| contract_grid(tensor, orders, &x, results))?;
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

/// Writes a grid in C order, and returns whether any point is refused.
fn contract_grid(tensor: Tensor, orders: &Orders, x: &[&[f64]], results: &mut [f64]) -> Result<bool> {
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

/// Values, gradients and Hessians, each as `[point][field][…]` if it is wanted.
type Vgh<'a> = [Option<&'a mut [f64]>; 3];

#[inline(always)]
fn assert_room(tensor: Tensor, parts: &Vgh, count: usize) {
    let lens = [1, tensor.rank, tensor.rank * tensor.rank]
        .map(|entries| count.saturating_mul(tensor.fields).saturating_mul(entries));
    assert!(parts.iter().zip(lens).all(|(part, len)| part.as_ref().is_none_or(|part| part.len() == len)));
}

/// Has `contract` write some points' results, and finishes them. The scratch stands in for values and gradients.
fn finished_vgh(
    tensor: Tensor,
    [values, gradients, hessians]: Vgh,
    scratch: &mut [f64],
    given: super::finish::Given,
    contract: impl FnOnce(VghOutput) -> bool,
) -> bool {
    let (spare_values, spare_gradients) = scratch.split_at_mut(scratch.len() / (1 + tensor.rank));
    let gradients = gradients.or(hessians.is_some().then_some(spare_gradients));
    let mut parts = [values.or(Some(spare_values)), gradients, hessians];
    let any_refused = contract(VghOutput::new(&mut parts));
    finish_vgh(tensor, parts.map(Option::unwrap_or_default), given);
    any_refused
}

#[inline(always)]
pub fn vgh_point(tensor: Tensor, given: &[f64], mut parts: Vgh) -> Result<()> {
    assert!(given.len() == tensor.rank);
    assert_room(tensor, &parts, 1);
    if let [Some(values), Some(gradients), None] = &mut parts
        && by_entry(tensor, given, values, Some(gradients))
    {
        return Ok(());
    }
    // SAFETY: the lengths were asserted.
    let contract = |x: &[f64], to| unsafe { (tensor.program().vgh.point)(tensor, &VGH_ORDERS, Cursor::of(x), &to) };
    let is_refused = match tensor.has_logarithms {
        false => contract(given, VghOutput::new(&mut parts)),
        true => with_scratch(element_count([tensor.fields, 1 + tensor.rank])?, |scratch| {
            Ok(finished_vgh(tensor, parts, scratch, &|_, k| given[k], |to| contract(&scaled_point(tensor, given), to)))
        })?,
    };
    if is_refused { refusal_of_point(tensor, given) } else { Ok(()) }
}

pub fn vgh_batch(tensor: Tensor, given: Points<f64>, mut parts: Vgh) -> Result<()> {
    assert_room(tensor, &parts, given.count);
    let scratch_per_point = if tensor.has_logarithms { element_count([tensor.fields, 1 + tensor.rank])? } else { 0 };
    in_parts(tensor, given, scratch_per_point, |points, columns, scratch| {
        let contract = |results| {
            let job = Job { tensor, orders: &VGH_ORDERS, columns, results, count: points.len(), prefetches: false };
            // SAFETY: the lengths were asserted, and each part of the results was cut to these points.
            job.in_parallel(|points| unsafe { job.evaluate(points) })
        };
        let mut own: Vgh = std::array::from_fn(|order| {
            parts[order].as_mut()?.split_off_mut(..points.len() * tensor.fields * tensor.rank.pow(order as u32))
        });
        Ok(match tensor.has_logarithms {
            false => contract(VghOutput::new(&mut own)),
            true => finished_vgh(tensor, own, scratch, &|i, k| given.get(points.start + i, k), contract),
        })
    })
}
