//! A call at many scattered points, in parts that are each scaled, contracted and finished. The shapes must be right.

use super::arrays::{Column, Output, VghOutput};
use super::calls::{STACK_LEN, Vgh, assert_room, finished_vgh, vgh_scratch_len};
use super::contract::FEW_FIELDS;
use super::finish::{ChainRule, LOGARITHM_NANOSECONDS};
use super::logarithms::scale;
use super::route::{Call, Route, route};
use super::tensor::{Job, RUN, Tensor};
use super::vgh::VGH_ORDERS;
use super::{entry, sorted};
use crate::float::{Real, rounds_to_nearest};
use crate::series::{Orders, VALUES};
use crate::simd::Scratch;
use crate::space::Miss;
use crate::storage::{element_count, with_zeros};
use crate::{MAX_AXES, Result, parallel};
use arrayvec::ArrayVec;
use ndarray::{ArrayView1, ArrayViewMut2};
use std::ops::Range;

/// The most doubles that a call converts at a time, unless one slice of a grid has more.
pub const STAGED_LEN: usize = 1 << 20;
/// This many stay in the first-level cache.
const CACHED_LEN: usize = 2048;

/// The given coordinates of a batch.
#[derive(Clone, Copy)]
pub struct Points<'a, T> {
    columns: &'a [Column<T>],
    count: usize,
}

impl<'a, T: Real> Points<'a, T> {
    /// # Safety
    /// Each column must have so many points, for as long as they are used.
    #[cfg(feature = "capi")]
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
pub fn refusal<T: Real>(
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
    let _untrapped = tensor.untrapped();
    let per_point = tensor.spaces().filter(|space| space.range.scales::<T>()).count().saturating_add(scratch_len);
    let part_len =
        if per_point.saturating_mul(count) <= STACK_LEN { count } else { part_len(tensor, count, per_point) };
    let any_refused = with_zeros::<STACK_LEN, _>(element_count([per_point, part_len])?, |scratch| {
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
pub unsafe fn contract_batch(
    tensor: Tensor,
    orders: &Orders,
    columns: &[Column],
    results: Output,
    count: usize,
) -> bool {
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
        if !T::IS_DOUBLE || tensor.needs_finish {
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
        let any_refused = rule.apply(scratch, &widened, |tensor, orders, part| {
            Ok(contract_batch(tensor, orders, columns, Output::compact(part, fields), points.len()))
        });
        output.copy_from::<T>(&scratch[..points.len() * fields], fields);
        any_refused
    })
}

pub fn vgh_batch(tensor: Tensor, given: Points<f64>, mut parts: Vgh) -> Result<()> {
    assert_room(tensor, &parts, given.count);
    let scratch_per_point = if tensor.needs_finish { vgh_scratch_len(tensor)? } else { 0 };
    in_parts(tensor, given, scratch_per_point, |points, columns, scratch| {
        let contract = |tensor: Tensor, results| {
            let job = Job { tensor, orders: &VGH_ORDERS, columns, results, count: points.len(), prefetches: false };
            // SAFETY: the lengths were asserted, and each part of the results was cut to these points.
            job.in_parallel(|points| unsafe { job.evaluate(points) })
        };
        let mut own: Vgh = std::array::from_fn(|order| {
            parts[order].as_mut()?.split_off_mut(..points.len() * tensor.fields * tensor.rank.pow(order as u32))
        });
        Ok(match tensor.needs_finish {
            false => contract(tensor, VghOutput::new(&mut own)),
            true => finished_vgh(tensor, own, scratch, &|i, k| given.get(points.start + i, k), &contract),
        })
    })
}
