//! Applies a linear map to every line of a tensor along one axis, in place, with a line in each vector lane.

use crate::Result;
use crate::parallel::{self, Disjoint};
use crate::simd::{Isa, MAX_LANES, Pack, Points, Vector, dispatch, prefetch_far};
use crate::storage::{Buffer, Real, element_count};
use std::marker::PhantomData;
use std::ops::Range;

/// Two vectors side by side hide the latency of a recurrence.
type Tile<S> = Pack<<S as Isa>::Wide, 2>;
const MAX_TILE_LANES: usize = 2 * MAX_LANES;
/// Scratch for whole tiles is taken if it is below this size, or a small share of the tensor.
const AFFORDABLE_SCRATCH: usize = 1 << 18;
const ELEMENTS_PER_TASK: usize = 1 << 14;

/// `V::LANES` lines whose elements lie side by side, in rows `stride` apart.
pub struct Lines<V> {
    start: *mut f64,
    stride: usize,
    /// Where the next tile is in the tensor, in pieces as long as a row, and how far apart those are.
    next: (*const f64, usize),
    lanes: PhantomData<V>,
}

impl<V> Clone for Lines<V> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<V> Copy for Lines<V> {}

impl<V: Vector> Lines<V> {
    #[inline(always)]
    pub fn new(start: *mut f64, stride: usize) -> Self {
        Self { start, stride, next: (start, 0), lanes: PhantomData }
    }

    #[inline(always)]
    pub fn skip(self, rows: usize) -> Self {
        Self { start: self.start.wrapping_add(rows * self.stride), ..self }
    }

    #[inline(always)]
    pub unsafe fn get(self, row: usize) -> V {
        unsafe { V::load(self.start.add(row * self.stride)) }
    }

    #[inline(always)]
    pub unsafe fn set(self, row: usize, value: V) {
        unsafe { value.store(self.start.add(row * self.stride)) }
    }

    /// Starts loading one vector of the next tile. A map spreads these over its passes, so that memory works meanwhile.
    #[inline(always)]
    pub fn prefetch_next(self, row: usize, half: usize) {
        if V::LANES > half * MAX_LANES && V::LANES > 1 {
            prefetch_far(self.next.0.wrapping_add(row * self.next.1 + V::LANES - 1 - half * MAX_LANES));
        }
    }
}

pub trait LineMap: Sync {
    /// At most the length of a line.
    fn work_rows(&self) -> usize;

    /// Must be `#[inline(always)]`, and treat every lane alike.
    ///
    /// # Safety
    /// `lines` must have the length that the map is for, and `work` must have `work_rows` rows.
    unsafe fn apply<V: Vector>(&self, lines: Lines<V>, work: Lines<V>);
}

/// Sweeps tensors of one shape. It reserves all its memory first, so a sweep cannot fail half way.
pub struct Sweeper {
    /// In C order, with the fields last.
    shape: Vec<usize>,
    workers: usize,
    scratch: Buffer<f64>,
}

impl Sweeper {
    /// For the given axes.
    pub fn new(shape: &[usize], axes: impl Iterator<Item = usize>) -> Result<Self> {
        let len = element_count(shape.iter().copied())?;
        let mut sweeper =
            Self { shape: shape.to_vec(), workers: parallel::workers_for(len), scratch: Buffer::zeroed(0)? };
        let scratch_len = axes.map(|k| sweeper.workers_along(k) * sweeper.scratch_per_worker(k)).max();
        sweeper.scratch = Buffer::zeroed(scratch_len.unwrap_or(0))?;
        Ok(sweeper)
    }

    fn lines_along(&self, axis: usize) -> usize {
        self.shape.iter().product::<usize>() / self.shape[axis]
    }

    /// Whether to go by tiles. A few very long lines go one at a time, with far less scratch.
    fn is_tiled(&self, axis: usize) -> bool {
        let lines = self.lines_along(axis);
        lines > 2 && (2 * MAX_TILE_LANES * self.shape[axis] <= AFFORDABLE_SCRATCH || lines >= 32 * MAX_TILE_LANES)
    }

    fn scratch_per_worker(&self, axis: usize) -> usize {
        if self.is_tiled(axis) { 2 * MAX_TILE_LANES * self.shape[axis] } else { 2 * self.shape[axis] }
    }

    fn workers_along(&self, axis: usize) -> usize {
        self.workers.min(self.lines_along(axis))
    }

    /// # Safety
    /// `map` must be for lines of this axis's length.
    pub unsafe fn sweep<T: Real>(&mut self, tensor: &mut [T], axis: usize, map: &impl LineMap) {
        let (len, inner) = (self.shape[axis], self.shape[axis + 1..].iter().product());
        let (lines, workers, is_tiled) = (self.lines_along(axis), self.workers_along(axis), self.is_tiled(axis));
        let scratch_len = self.scratch_per_worker(axis);
        assert!(tensor.len() == lines * len && workers * scratch_len <= self.scratch.len() && map.work_rows() <= len);
        let per_task = (ELEMENTS_PER_TASK / len).max(1).next_multiple_of(if is_tiled { MAX_TILE_LANES } else { 1 });
        let sweep = Sweep { tensor: Disjoint::new(tensor.as_mut_ptr()), len, inner, map };
        let scratch = Disjoint::new(self.scratch.as_mut_ptr());
        parallel::run(workers, lines.div_ceil(per_task), &|worker, task| {
            let range = task * per_task..lines.min((task + 1) * per_task);
            // SAFETY: each worker has its own scratch, and each task its own lines.
            dispatch!(S => S::enter(#[inline(always)] || unsafe {
                let scratch = scratch.get().add(worker * scratch_len);
                if is_tiled { sweep.by_tiles::<S>(range, scratch) } else { sweep.one_by_one::<S>(range, scratch) }
            }));
        });
    }
}

/// A tensor seen as `[outer][len][inner]`. Its lines are numbered `outer * inner + i`.
struct Sweep<'a, T, M> {
    tensor: Disjoint<T>,
    len: usize,
    inner: usize,
    map: &'a M,
}

impl<T: Real, M: LineMap> Sweep<'_, T, M> {
    #[inline(always)]
    fn start_of(&self, line: usize) -> *mut T {
        self.tensor.get().wrapping_add(line / self.inner * self.len * self.inner + line % self.inner)
    }

    #[inline(always)]
    unsafe fn one_by_one<S: Isa>(&self, lines: Range<usize>, scratch: *mut f64) {
        for start in lines.map(|line| self.start_of(line)) {
            let (work, copy) = (Lines::new(scratch, 1), scratch.wrapping_add(self.len));
            unsafe {
                if T::IS_DOUBLE {
                    self.map.apply::<S::One>(Lines::new(start.cast(), self.inner), work);
                } else {
                    (0..self.len).for_each(|row| *copy.add(row) = (*start.add(row * self.inner)).widen());
                    self.map.apply::<S::One>(Lines::new(copy, 1), work);
                    (0..self.len).for_each(|row| *start.add(row * self.inner) = T::narrow(*copy.add(row)));
                }
            }
        }
    }

    /// Lines that do not lie side by side in the tensor, as doubles, are copied to where they do, and back.
    #[inline(always)]
    unsafe fn by_tiles<S: Isa>(&self, lines: Range<usize>, scratch: *mut f64) {
        let lanes = Tile::<S>::LANES;
        let (work, copy) = (Lines::new(scratch, lanes), scratch.wrapping_add(self.len * lanes));
        for first in lines.clone().step_by(lanes) {
            let count = lanes.min(lines.end - first);
            let start = self.start_of(first);
            let in_place = T::IS_DOUBLE && count == lanes && first % self.inner + lanes <= self.inner;
            let contiguous = T::IS_DOUBLE && count == lanes && self.inner == 1;
            // Spare lanes repeat the last line, and write the same results over it.
            let mut starts = [start; MAX_TILE_LANES];
            unsafe {
                if contiguous {
                    transpose::<S>(start.cast(), self.len, copy, lanes, lanes, self.len);
                } else if !in_place {
                    for (lane, start) in starts[..lanes].iter_mut().enumerate() {
                        *start = self.start_of(first + lane.min(count - 1));
                    }
                    for row in 0..self.len {
                        for (lane, start) in starts[..lanes].iter().enumerate() {
                            *copy.add(row * lanes + lane) = (*start.add(row * self.inner)).widen();
                        }
                    }
                }
                let tile = if in_place { Lines::new(start.cast(), self.inner) } else { Lines::new(copy, lanes) };
                let next =
                    (self.start_of(first + lanes).cast_const().cast(), if contiguous { lanes } else { self.inner });
                self.map.apply::<Tile<S>>(Lines { next, ..tile }, work);
                if contiguous {
                    transpose::<S>(copy, lanes, start.cast(), self.len, self.len, lanes);
                } else if !in_place {
                    for row in 0..self.len {
                        for (lane, start) in starts[..lanes].iter().enumerate() {
                            *start.add(row * self.inner) = T::narrow(*copy.add(row * lanes + lane));
                        }
                    }
                }
            }
        }
    }
}

/// `to[column * to_stride + row] = from[row * from_stride + column]`
#[inline(always)]
unsafe fn transpose<S: Isa>(
    from: *const f64,
    from_stride: usize,
    to: *mut f64,
    to_stride: usize,
    rows: usize,
    columns: usize,
) {
    let lanes = S::Wide::LANES;
    unsafe {
        if rows < lanes || columns < 4 {
            for row in 0..rows {
                for column in 0..columns {
                    *to.add(column * to_stride + row) = *from.add(row * from_stride + column);
                }
            }
            return;
        }
        // The last block in each direction overlaps the one before it.
        for row in (0..rows).step_by(lanes).map(|row| row.min(rows - lanes)) {
            for column in (0..columns).step_by(4).map(|column| column.min(columns - 4)) {
                let block = S::Wide::columns::<4>(|lane| from.add((row + lane) * from_stride + column));
                for (j, vector) in block.into_iter().enumerate() {
                    vector.store(to.add((column + j) * to_stride + row));
                }
            }
        }
    }
}
