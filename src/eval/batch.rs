//! Scattered points, in runs: locate a run along each axis, a vector of points at a time, then contract it.

use super::contract::{Located, store_stencil, weights_index};
use super::nest::{AXIS_PITCH, GROUP};
use super::{Orders, Output, Tensor, VALUES, Verdict, binned};
use crate::axis::{Axis, MAX_WIDTH, Miss, Stencil};
use crate::simd::{Isa, Points, Portable, Vector, dispatch, prefetch};
use crate::{MAX_AXES, Result, parallel};
use ndarray::{ArrayView1, ArrayViewMut2};
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

/// Points in a run. A bit mask of 32 covers them.
pub const RUN: usize = 32;
/// Tables above this size miss the second-level cache.
pub const CACHED_BYTES: usize = 3 << 19;
/// A block of more rows than this overlaps its own misses.
const MAX_PREFETCHED_ROWS: usize = 16;
const NANOSECONDS_PER_TASK: usize = 8_000;

/// `out[[point, field]]` from `coordinates[axis][point]`.
pub fn batch(
    tensor: &Tensor,
    orders: &Orders,
    coordinates: &[ArrayView1<f64>],
    mut out: ArrayViewMut2<f64>,
) -> Result<()> {
    let count = out.nrows();
    assert!(out.ncols() == tensor.fields() && coordinates.len() == tensor.axes.len());
    let mut columns = [Column { start: std::ptr::null(), stride: 0 }; MAX_AXES];
    for (column, given) in columns.iter_mut().zip(coordinates) {
        assert_eq!(given.len(), count);
        *column = Column { start: given.as_ptr(), stride: given.strides()[0] };
    }
    let output = Output { start: out.as_mut_ptr(), point_stride: out.strides()[0], field_stride: out.strides()[1] };
    let job = Job { tensor, orders, columns, output, count };
    // SAFETY: the shapes are right.
    let any_refused = unsafe { binned::run(&job).unwrap_or_else(|| job.run()) };
    if any_refused { first_refusal(&tensor.axes, coordinates) } else { Ok(()) }
}

#[cold]
fn first_refusal(axes: &[Axis], coordinates: &[ArrayView1<f64>]) -> Result<()> {
    let first_along = |(k, (axis, column)): (usize, (&Axis, &ArrayView1<f64>))| {
        let is_refused = |&x: &f64| matches!(axis.range.place(x), Err(Miss::Refused));
        let is_outside = |&x: &f64| <Portable as Isa>::One::splat(x).outside(axis.range.low, axis.range.high) != 0;
        column.iter().position(|x| is_outside(x) && is_refused(x)).map(|point| (point, k))
    };
    let first = axes.iter().zip(coordinates).enumerate().filter_map(first_along).min();
    first.map_or(Ok(()), |(point, k)| Err(axes[k].out_of_range(Some(point), k, coordinates[k][point])))
}

/// One coordinate of consecutive points.
#[derive(Clone, Copy)]
pub struct Column {
    pub start: *const f64,
    pub stride: isize,
}

// SAFETY: it is only read.
unsafe impl Sync for Column {}

impl Column {
    #[inline(always)]
    pub fn at(self, point: usize) -> *const f64 {
        self.start.wrapping_offset(point as isize * self.stride)
    }
}

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub tensor: &'a Tensor,
    pub orders: &'a Orders,
    pub columns: [Column; MAX_AXES],
    pub output: Output,
    pub count: usize,
}

#[repr(C, align(64))]
struct Run {
    offsets: [usize; RUN],
    /// A bit for each point that has a verdict.
    missed: u32,
    verdicts: [MaybeUninit<Verdict>; RUN],
}

#[repr(C, align(64))]
struct Aligned<T>(T);

impl Run {
    fn verdict(&self, i: usize) -> Option<Verdict> {
        // SAFETY: the bit is set when the verdict is written.
        (self.missed >> i & 1 == 1).then(|| unsafe { self.verdicts[i].assume_init() })
    }
}

/// The positions of the bits that are set.
fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

impl Job<'_> {
    /// Roughly, with the table in the cache.
    pub fn nanoseconds_per_point(&self) -> usize {
        let shape = &self.tensor.contraction;
        shape.rank + shape.block_len().saturating_mul(shape.fields.div_ceil(2)) / 8
    }

    /// Returns whether any point was refused. A run's coordinates are all read before its results are written.
    ///
    /// # Safety
    /// The columns and the output must have `count` points.
    pub unsafe fn run(&self) -> bool {
        let (count, cost) = (self.count, self.nanoseconds_per_point());
        let workers = parallel::workers_for(count.saturating_mul(cost));
        let task_len = match workers {
            1 => count.max(1),
            _ => (NANOSECONDS_PER_TASK / cost).max(1).next_multiple_of(GROUP),
        };
        let (rows, any_refused) = (Rows::new(self.tensor), AtomicBool::new(false));
        parallel::run(workers, count.div_ceil(task_len), &|_, task| {
            let points = task * task_len..count.min((task + 1) * task_len);
            if dispatch!(S => S::enter(#[inline(always)] || unsafe { self.evaluate::<S>(points, &rows) })) {
                any_refused.store(true, Ordering::Relaxed);
            }
        });
        any_refused.into_inner()
    }

    #[inline(always)]
    unsafe fn evaluate<S: Isa>(&self, points: Range<usize>, rows: &Option<Rows>) -> bool {
        let tensor = self.tensor;
        let mut weights = MaybeUninit::<Aligned<[f64; RUN * MAX_AXES * MAX_WIDTH]>>::uninit();
        let weights = weights.as_mut_ptr().cast::<f64>();
        let mut run = Run { offsets: [0; RUN], missed: 0, verdicts: [MaybeUninit::uninit(); RUN] };
        let mut any_refused = false;
        for start in points.clone().step_by(RUN) {
            let count = RUN.min(points.end - start);
            (run.offsets, run.missed) = ([0; RUN], 0);
            for k in 0..tensor.axes.len() {
                unsafe { self.locate::<S>(k, start, count, &mut run, weights.add(k * AXIS_PITCH)) };
            }
            if let Some(rows) = rows {
                rows.prefetch(tensor.coefficients.start(), &run.offsets[..count]);
            }
            let (located, output) =
                (Located { count, offsets: run.offsets.as_ptr(), weights }, self.output.skip(start));
            unsafe { tensor.contraction.run(tensor.coefficients.start(), &located, &output) };
            for (i, verdict) in bits(run.missed).filter_map(|i| Some((i, run.verdict(i)?))) {
                unsafe { output.skip(i).fill(tensor.fields(), verdict.miss.result(*self.orders != VALUES)) };
                any_refused |= verdict.is_refusal();
            }
        }
        any_refused
    }

    /// Finds the cells along axis `k` of up to a run of points, and writes their coordinates within the range to
    /// `inside`. Returns a bit for each point that has none; like spare lanes it takes a valid one, to raise no exception.
    #[inline(always)]
    pub unsafe fn find_cells<S: Isa>(
        &self,
        k: usize,
        start: usize,
        count: usize,
        inside: *mut f64,
        cells: &mut [u32; RUN],
    ) -> u32 {
        let (axis, column, order) = (&self.tensor.axes[k], self.columns[k], usize::from(self.orders[k]));
        let (low, high, lanes) = (axis.range.low, axis.range.high, S::Wide::LANES);
        let mut outside = 0;
        unsafe {
            for i in (0..count.div_ceil(lanes)).map(|vector| vector * lanes) {
                let mut x = match (i + lanes <= count, column.stride) {
                    (true, 1) => S::Wide::load(column.at(start + i)),
                    (true, _) => S::Wide::columns::<1>(|lane| column.at(start + i + lane))[0],
                    (false, _) => S::Wide::columns::<1>(|lane| column.at(start + (i + lane).min(count - 1)))[0],
                };
                if x.outside(low, high) != 0 {
                    x = axis.range.fold(x, order);
                    outside |= x.outside(low, high) << i;
                    x = x.if_within(low, high, x, S::Wide::splat(low));
                }
                x.store(inside.add(i));
            }
            axis.find_cells::<S::Wide>(inside, count.div_ceil(lanes), order, cells.as_mut_ptr());
        }
        outside
    }

    /// Adds axis `k` to the offsets of `count` points, and writes its weights.
    #[inline(always)]
    unsafe fn locate<S: Isa>(&self, k: usize, start: usize, count: usize, run: &mut Run, weights: *mut f64) {
        let (axis, order) = (&self.tensor.axes[k], usize::from(self.orders[k]));
        let (rank, stride) = (self.tensor.axes.len(), self.tensor.contraction.steps[k].stride);
        let mut inside = MaybeUninit::<Aligned<[f64; RUN]>>::uninit();
        let inside = inside.as_mut_ptr().cast::<f64>();
        let Aligned(cells) = &mut Aligned([0; RUN]);
        unsafe {
            let outside = self.find_cells::<S>(k, start, count, inside, cells);
            for i in (0..count.div_ceil(S::Wide::LANES)).map(|vector| vector * S::Wide::LANES) {
                let found = axis.basis.weights(&axis.knots, S::Wide::load(inside.add(i)), cells.as_ptr().add(i), order);
                for j in 0..MAX_WIDTH {
                    found[j].store(weights.add(weights_index(rank, i) + j * GROUP));
                }
            }
            for i in bits(outside).take_while(|&i| i < count) {
                let stencil = axis.stencil_outside::<S>(*self.columns[k].at(start + i), order).unwrap_or_else(|miss| {
                    run.verdicts[i] = MaybeUninit::new(Verdict { axis: k, miss }.or_earlier(run.verdict(i)));
                    run.missed |= 1 << i;
                    Stencil::default()
                });
                store_stencil(&stencil, weights.add(weights_index(rank, i)));
                cells[i] = stencil.first as u32;
            }
        }
        for i in 0..RUN {
            run.offsets[i] += cells[i] as usize * stride;
        }
    }
}

/// The contiguous rows of a block, for prefetching.
struct Rows {
    offsets: [usize; MAX_PREFETCHED_ROWS],
    count: usize,
    len: usize,
}

impl Rows {
    fn new(tensor: &Tensor) -> Option<Self> {
        let shape = &tensor.contraction;
        let (last, outer) = shape.steps().split_last()?;
        let (count, len) = (shape.block_len() / last.width, last.width * shape.fields);
        if size_of_val(tensor.coefficients()) <= CACHED_BYTES || count > MAX_PREFETCHED_ROWS || len > 8 {
            return None;
        }
        let offset = |row| outer.iter().fold((0, row), |(at, row), s| (at + row % s.width * s.stride, row / s.width)).0;
        Some(Self { offsets: std::array::from_fn(offset), count, len })
    }

    #[inline(always)]
    fn prefetch(&self, coefficients: *const f64, blocks: &[usize]) {
        for block in blocks {
            for row in &self.offsets[..self.count] {
                let start = coefficients.wrapping_add(block + row);
                prefetch(start);
                prefetch(start.wrapping_add(self.len - 1));
            }
        }
    }
}
