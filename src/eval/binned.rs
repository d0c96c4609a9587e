//! Large batches on large tables, evaluated in the order of the table's memory.
//!
//! Scattered points spend their time waiting for coefficients. A counting sort by the cells of the leading axes makes
//! neighbours in time share cache lines and pages. Each point becomes a record that holds first its coordinates and
//! then its results, and replaying the sort's cursors puts those back in the caller's order.

use super::batch::{CACHED_BYTES, Column, Job, RUN};
use super::{Output, Tensor};
use crate::parallel::{self, Disjoint};
use crate::simd::{Aligned, Isa, Points, Vector, dispatch, prefetch};
use crate::storage::reserve;
use std::ops::Range;

/// More bins would write to more places at once than the cache holds.
const MAX_BINS: usize = 512;
const MIN_POINTS: usize = 256;
/// A larger batch is sorted a part at a time.
const MAX_RECORD_BYTES: usize = 24 << 20;
/// Within the second-level cache, sorting pays only for a block of at least this many cache lines.
const MIN_LINES_IF_CACHED: usize = 48;

/// Evaluates the batch and returns whether any point was refused, unless sorting would not pay or finds no memory.
///
/// # Safety
/// As for [`Job::run`].
pub unsafe fn run(job: &Job) -> Option<bool> {
    let (tensor, count) = (job.tensor, job.count);
    let record_len = tensor.axes.len().max(tensor.fields());
    if count < MIN_POINTS || !pays(tensor, count) {
        return None;
    }
    let bins = Bins::new(tensor);
    if unsafe { bins.are_in_order(job) } {
        return None;
    }
    let part_len = count.div_ceil(count.div_ceil((MAX_RECORD_BYTES / 8 / record_len).max(1)));
    let workers = parallel::workers_for(part_len.saturating_mul(job.nanoseconds_per_point()) / 2);
    let (mut records, mut keys) = (reserve::<f64>(part_len * record_len).ok()?, reserve::<u16>(part_len).ok()?);
    let mut cursors = reserve::<[usize; MAX_BINS]>(workers).ok()?;
    let (records, keys) = (Disjoint::new(records.as_mut_ptr()), Disjoint::new(keys.as_mut_ptr()));
    let mut any_refused = false;
    for start in (0..count).step_by(part_len) {
        let sort = Sort { job, points: start..count.min(start + part_len), record_len, records: &records, keys: &keys };
        cursors.clear();
        cursors.resize(workers, [0; MAX_BINS]);
        any_refused |= unsafe { sort.evaluate(&bins, &mut cursors) };
    }
    Some(any_refused)
}

fn pays(tensor: &Tensor, count: usize) -> bool {
    let (shape, bytes) = (&tensor.contraction, size_of_val(tensor.coefficients()));
    let row_width = shape.steps[shape.rank - 1].width;
    let lines = (shape.block_len() / row_width).saturating_mul(row_width * shape.fields + 7) / 8;
    let is_dense = count.saturating_mul(lines) >= bytes / 128;
    is_dense && if bytes > 4 * CACHED_BYTES { true } else { lines >= MIN_LINES_IF_CACHED && bytes > 1 << 17 }
}

/// A point's bin is the offset that its leading axes give, less the low bits.
struct Bins {
    axes: usize,
    shift: u32,
}

impl Bins {
    fn new(tensor: &Tensor) -> Self {
        let shift = tensor.coefficients().len().div_ceil(MAX_BINS).next_power_of_two().ilog2();
        let steps = tensor.contraction.steps();
        let axes = 1 + steps[..steps.len() - 1].iter().take_while(|step| step.stride >> shift > 2).count();
        Self { axes, shift }
    }

    /// The bins of up to a run of points.
    #[inline(always)]
    unsafe fn of<S: Isa>(&self, job: &Job, start: usize, count: usize) -> [u16; RUN] {
        let Aligned(offsets) = &mut Aligned([0; RUN]);
        for i in (0..count).step_by(S::Wide::LANES) {
            let mut offset = S::Wide::splat(0.0);
            for (k, (axis, step)) in
                job.tensor.axes.iter().zip(&job.tensor.contraction.steps).enumerate().take(self.axes)
            {
                let (x, _) = unsafe { job.coordinates::<S::Wide>(k, start + i, S::Wide::LANES.min(count - i)) };
                offset = unsafe { axis.cells(x, 0) }.mul_add(S::Wide::splat(step.stride as isize as f64), offset);
            }
            unsafe { offset.store_indices(offsets.as_mut_ptr().add(i)) };
        }
        let mut bins = [0; RUN];
        for i in 0..RUN {
            bins[i] = (offsets[i] >> self.shift) as u16;
        }
        bins
    }

    /// Whether, in a few samples, most points follow one of the same bin.
    unsafe fn are_in_order(&self, job: &Job) -> bool {
        const SAMPLES: usize = 4;
        let changes = (0..SAMPLES).map(|sample| {
            let start = sample * (job.count / SAMPLES);
            let bins = dispatch!(S => S::enter(#[inline(always)] || unsafe { self.of::<S>(job, start, RUN) }));
            bins.windows(2).filter(|pair| pair[0] != pair[1]).count()
        });
        changes.sum::<usize>() < SAMPLES * RUN / 2
    }
}

struct Sort<'a> {
    job: &'a Job<'a>,
    points: Range<usize>,
    record_len: usize,
    records: &'a Disjoint<f64>,
    /// Each point's bin.
    keys: &'a Disjoint<u16>,
}

impl Sort<'_> {
    /// `cursors` has a row of zeros for each worker's share of the points.
    unsafe fn evaluate(&self, bins: &Bins, cursors: &mut [[usize; MAX_BINS]]) -> bool {
        let (job, shares) = (self.job, cursors.len());
        let counts = Disjoint::new(cursors.as_mut_ptr());
        parallel::run(shares, shares, &|_, share| {
            let (points, counts) = (self.share(share, shares), unsafe { &mut *counts.get().add(share) });
            dispatch!(S => S::enter(#[inline(always)] || {
                for start in points.clone().step_by(RUN) {
                    let count = RUN.min(points.end - start);
                    for (i, &bin) in unsafe { bins.of::<S>(job, start, count) }[..count].iter().enumerate() {
                        unsafe { *self.key(start + i) = bin };
                        counts[usize::from(bin) % MAX_BINS] += self.record_len;
                    }
                }
            }));
        });
        let mut total = 0;
        for bin in 0..MAX_BINS {
            for share in cursors.iter_mut() {
                total += std::mem::replace(&mut share[bin], total);
            }
        }

        let (rank, fields) = (job.tensor.axes.len(), job.tensor.fields());
        self.visit(cursors, |point, record| unsafe {
            job.columns[..rank].iter().enumerate().for_each(|(k, column)| *record.add(k) = *column.at(point));
        });
        let (start, stride) = (self.records.get(), self.record_len as isize);
        let columns = std::array::from_fn(|k| Column { start: start.wrapping_add(k), stride });
        let output = Output { start, point_stride: stride, field_stride: 1 };
        let any_refused = unsafe { Job { columns, output, count: self.points.len(), ..*job }.run() };
        self.visit(cursors, |point, record| unsafe {
            let output = job.output.skip(point);
            (0..fields)
                .for_each(|field| *output.start.offset(field as isize * output.field_stride) = *record.add(field));
        });
        any_refused
    }

    fn share(&self, share: usize, shares: usize) -> Range<usize> {
        let boundary = |share| self.points.start + self.points.len() * share / shares;
        boundary(share)..boundary(share + 1)
    }

    #[inline(always)]
    fn key(&self, point: usize) -> *mut u16 {
        self.keys.get().wrapping_add(point - self.points.start)
    }

    /// Pairs each point with its record, given where each share's records start in each bin.
    fn visit(&self, starts: &[[usize; MAX_BINS]], action: impl Fn(usize, *mut f64) + Sync) {
        parallel::run(starts.len(), starts.len(), &|_, share| {
            let mut cursors = starts[share];
            for point in self.share(share, starts.len()) {
                // SAFETY: every key was written, and the bins' counts add up to the records.
                let cursor = &mut cursors[usize::from(unsafe { *self.key(point) }) % MAX_BINS];
                let record = unsafe { self.records.get().add(*cursor) };
                prefetch(record.wrapping_add(16));
                action(point, record);
                *cursor += self.record_len;
            }
        });
    }
}
