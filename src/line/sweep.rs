//! Applies a line operator to every line of a tensor along one axis, with a line in each vector lane.

use crate::float::{Real, with_real};
use crate::parallel;
use crate::simd::{Cursor, Isa, MAX_LANES, Pack, Reals, Vector, dispatch, narrow, prefetch_far};
use crate::storage::{Buffer, element_count};
use crate::{Precision, Result};
use std::ops::Range;

/// Two vectors side by side hide the latency of a recurrence.
type Tile<S> = Pack<<S as Isa>::Wide, 2>;
const MAX_TILE_LANES: usize = 2 * MAX_LANES;
/// Scratch for whole tiles is taken if it is below this size, or a small share of the tensor.
const AFFORDABLE_SCRATCH: usize = 1 << 18;
const ELEMENTS_PER_TASK: usize = 1 << 14;

/// Some lines whose elements lie side by side, in rows `stride` apart.
#[derive(Clone, Copy)]
pub struct Lines {
    start: Cursor<f64>,
    stride: usize,
    /// Where the next tile is in the tensor, in pieces as long as a row, and how far apart those are.
    next: (*const f64, usize),
}

impl Lines {
    #[inline(always)]
    pub fn new(start: Cursor<f64>, stride: usize) -> Self {
        Self { start, stride, next: (start.address(), 0) }
    }

    #[inline(always)]
    pub fn skip(self, rows: usize) -> Self {
        Self { start: self.start.add(rows * self.stride), ..self }
    }

    /// The row must exist, with a line for each lane.
    #[inline(always)]
    pub unsafe fn get<V: Vector>(self, row: usize) -> V {
        // SAFETY: the caller vouches for the row.
        unsafe { self.skip(row).start.load() }
    }

    /// As for `get`.
    #[inline(always)]
    pub unsafe fn set<V: Vector>(self, row: usize, value: V) {
        // SAFETY: the caller vouches for the row.
        unsafe { self.skip(row).start.store(value) }
    }

    /// Starts loading one vector of the next tile. An operator spreads these over its passes, so memory works meanwhile.
    #[inline(always)]
    pub fn prefetch_next<V: Vector>(self, row: usize, half: usize) {
        if V::LANES > half * MAX_LANES && V::LANES > 1 {
            prefetch_far(self.next.0.wrapping_add(row * self.next.1 + V::LANES - 1 - half * MAX_LANES));
        }
    }
}

pub trait LineOperator: Sync {
    /// Whether it leaves its results in place of the line, and not in the spare one.
    const IS_IN_PLACE: bool;

    /// The length of the lines that it takes, and of those that it gives.
    fn lengths(&self) -> [usize; 2];

    /// It must be `#[inline(always)]`, and treat every lane alike.
    ///
    /// # Safety
    /// `line` must have the first of the lengths, and `spare` the second, in each lane of `V`.
    unsafe fn apply<V: Vector>(&self, line: Lines, spare: Lines);
}

/// Sweeps tensors of one shape. It reserves all its memory first, so a sweep cannot fail half way.
pub struct Sweeper {
    /// The tensors are in C order, with the fields last.
    shape: Vec<usize>,
    workers: usize,
    scratch: Buffer<f64>,
}

impl Sweeper {
    /// Prepares for the given axes, each with the length of its lines afterwards.
    pub fn new(shape: &[usize], axes: impl Iterator<Item = (usize, usize)>) -> Result<Self> {
        let workers = parallel::workers_for(element_count(shape.iter().copied())?);
        let scratch_len = axes.map(|(k, len)| Sweep::along(shape, k, len, workers).scratch_len());
        Ok(Self { shape: shape.to_vec(), workers, scratch: Buffer::new(scratch_len.max().unwrap_or(0))? })
    }

    /// Replaces each line along an axis by its image, which has the same length.
    pub fn sweep<T: Real, O: LineOperator>(&mut self, tensor: &mut [T], axis: usize, operator: &O) {
        Sweep::along(&self.shape, axis, self.shape[axis], self.workers).apply(tensor, operator, &mut self.scratch);
    }

    /// Writes the images to another tensor.
    pub fn sweep_into<O: LineOperator>(&mut self, from: &[f64], to: &mut [f64], axis: usize, operator: &O) {
        assert!(!O::IS_IN_PLACE);
        let tensors = [(Cursor::of(from).into(), from.len()), (Cursor::of_mut(to).into(), to.len())];
        Sweep::along(&self.shape, axis, operator.lengths()[1], self.workers).run(tensors, operator, &mut self.scratch);
    }
}

/// A tensor seen as `[outer][len][inner]`, before and after a sweep. Its lines are numbered `outer * inner + i`.
#[derive(Clone, Copy)]
pub struct Sweep {
    lens: [usize; 2],
    inner: usize,
    lines: usize,
    workers: usize,
    /// A few very long lines go one at a time, with far less scratch.
    is_tiled: bool,
}

impl Sweep {
    #[inline]
    pub fn new(outer: usize, lens: [usize; 2], inner: usize, workers: usize) -> Self {
        let lines = outer * inner;
        let is_affordable = MAX_TILE_LANES * (lens[0] + lens[1]) <= AFFORDABLE_SCRATCH || lines >= 32 * MAX_TILE_LANES;
        Self { lens, inner, lines, workers: workers.min(lines), is_tiled: lines > 2 && is_affordable }
    }

    fn along(shape: &[usize], axis: usize, new_len: usize, workers: usize) -> Self {
        Self::new(shape[..axis].iter().product(), [shape[axis], new_len], shape[axis + 1..].iter().product(), workers)
    }

    #[inline]
    pub fn scratch_len(&self) -> usize {
        self.workers * self.scratch_of_a_worker()
    }

    #[inline]
    fn scratch_of_a_worker(&self) -> usize {
        (self.lens[0] + self.lens[1]) * if self.is_tiled { MAX_TILE_LANES } else { 1 }
    }

    /// Replaces each line of a tensor by its image, which has the same length.
    #[inline(always)]
    pub fn apply<T: Real, O: LineOperator>(&self, tensor: &mut [T], operator: &O, scratch: &mut [f64]) {
        self.run([(Cursor::of_mut(tensor).into(), tensor.len()); 2], operator, scratch);
    }

    #[inline(always)]
    fn run<O: LineOperator>(&self, tensors: [(Reals, usize); 2], operator: &O, scratch: &mut [f64]) {
        assert!(self.lens == operator.lengths() && self.scratch_len() <= scratch.len());
        assert!((0..2).all(|side| tensors[side].1 == self.lines * self.lens[side]));
        let (tensors, scratch) = ([tensors[0].0, tensors[1].0], Cursor::of_mut(scratch));
        // SAFETY: the lines have the lengths that were just asserted, and come by tiles or one by one as the sweep says.
        let apply = |line, spare| unsafe { apply(operator, &line, spare, self.is_tiled) };
        if self.lines == 1 && O::IS_IN_PLACE && tensors[0].precision == Precision::Double {
            // The tensor is its own tile.
            return apply(Lines::new(tensors[0].typed(), 1), scratch);
        }
        Tiles { tensors, sweep: *self, is_in_place: O::IS_IN_PLACE }.run(scratch, &apply);
    }
}

/// As [`LineOperator::apply`], to a tile or to one line.
#[inline]
unsafe fn apply<O: LineOperator>(operator: &O, line: &Lines, spare: Cursor<f64>, is_tiled: bool) {
    // SAFETY: the caller vouches for the lines.
    unsafe {
        if is_tiled {
            dispatch!(S => S::enter(#[inline(always)] || {
                operator.apply::<Tile<S>>(*line, Lines::new(spare, Tile::<S>::LANES))
            }))
        } else {
            narrow!(S => S::enter(#[inline(always)] || operator.apply::<<S as Isa>::One>(*line, Lines::new(spare, 1))))
        }
    }
}

/// All of a sweep but its operator, so that it is compiled once.
struct Tiles {
    /// The source and the destination, which may be the same.
    tensors: [Reals; 2],
    sweep: Sweep,
    is_in_place: bool,
}

type Operator<'a> = &'a (dyn Fn(Lines, Cursor<f64>) + Sync);

impl Tiles {
    fn run(&self, scratch: Cursor<f64>, operator: Operator) {
        let Sweep { lens, lines, workers, is_tiled, .. } = self.sweep;
        let per_task = (ELEMENTS_PER_TASK / lens[0]).max(1).next_multiple_of(if is_tiled { MAX_TILE_LANES } else { 1 });
        parallel::run(workers, lines.div_ceil(per_task), &|worker, task| {
            let (range, own) =
                (task * per_task..lines.min((task + 1) * per_task), worker * self.sweep.scratch_of_a_worker());
            // SAFETY: each worker has its own scratch, and each task its own lines.
            dispatch!(S => S::enter(#[inline(always)] || unsafe { self.by_tiles::<S>(range, scratch.add(own), operator) }));
        });
    }

    #[inline(always)]
    fn start_of(&self, side: usize, line: usize) -> Reals {
        let Sweep { lens, inner, .. } = self.sweep;
        self.tensors[side].offset((line / inner * lens[side] * inner + line % inner) as isize)
    }

    /// Lines that do not lie side by side in the tensor, as doubles, are copied to where they do, and back.
    #[inline(always)]
    unsafe fn by_tiles<S: Isa>(&self, lines: Range<usize>, scratch: Cursor<f64>, operator: Operator) {
        let Sweep { lens, inner, is_tiled, .. } = self.sweep;
        let (lanes, is_double) =
            (if is_tiled { Tile::<S>::LANES } else { 1 }, self.tensors[0].precision == Precision::Double);
        let (spare, copy) = (scratch, scratch.add(lens[1] * lanes));
        for first in lines.clone().step_by(lanes) {
            let (count, start) = (lanes.min(lines.end - first), self.start_of(0, first));
            let is_side_by_side = is_double && count == lanes && first % inner + lanes <= inner;
            let mut tile = if is_side_by_side { Lines::new(start.typed(), inner) } else { Lines::new(copy, lanes) };
            let is_contiguous = is_double && count == lanes && inner == 1;
            tile.next = (self.start_of(0, first + lanes).address(0).cast(), if is_contiguous { lanes } else { inner });
            // SAFETY: these lines are in both tensors, and the scratch has room for a tile of each.
            unsafe {
                if !is_side_by_side {
                    self.transfer::<S, 0>(first..first + count, copy, lanes, is_contiguous);
                }
                operator(tile, spare);
                if is_side_by_side && is_tiled && !self.is_in_place {
                    let to = Lines::new(self.start_of(1, first).typed(), inner);
                    for row in 0..lens[1] {
                        to.set(row, spare.add(row * lanes).load::<Tile<S>>());
                    }
                } else if !(is_side_by_side && self.is_in_place) {
                    let results = if self.is_in_place { copy } else { spare };
                    self.transfer::<S, 1>(first..first + count, results, lanes, is_contiguous);
                }
            }
        }
    }

    /// Copies lines from side 0 to a tile, or from a tile to side 1. Spare lanes repeat the last line.
    #[inline(always)]
    unsafe fn transfer<S: Isa, const SIDE: usize>(
        &self,
        lines: Range<usize>,
        tile: Cursor<f64>,
        lanes: usize,
        is_contiguous: bool,
    ) {
        let (len, mut starts) = (self.sweep.lens[SIDE], [self.start_of(SIDE, lines.start); MAX_TILE_LANES]);
        // SAFETY: the caller vouches for the lines and the tile.
        unsafe {
            match SIDE {
                0 if is_contiguous => return transpose::<S>(starts[0].typed(), tile, lanes, len),
                _ if is_contiguous => return transpose::<S>(tile, starts[0].typed(), len, lanes),
                _ => (1..lanes).for_each(|i| starts[i] = self.start_of(SIDE, (lines.start + i).min(lines.end - 1))),
            }
            with_real!(starts[0].precision, T => {
                let starts = starts.map(Reals::typed::<T>);
                for row in 0..len {
                    for (lane, start) in starts[..lanes].iter().enumerate() {
                        match SIDE {
                            0 => tile.set(row * lanes + lane, start.get(row * self.sweep.inner).widen()),
                            _ => start.set(row * self.sweep.inner, T::narrow(tile.get(row * lanes + lane))),
                        }
                    }
                }
            })
        }
    }
}

/// `to[column][row] = from[row][column]`, for two compact matrices.
#[inline(always)]
unsafe fn transpose<S: Isa>(from: Cursor<f64>, to: Cursor<f64>, rows: usize, columns: usize) {
    let lanes = S::Wide::LANES;
    // SAFETY: every row and column is below its count, since the last block each way overlaps the one before it.
    unsafe {
        if rows < lanes || columns < 4 {
            return (0..rows * columns).for_each(|i| to.set(i % columns * rows + i / columns, from.get(i)));
        }
        for row in (0..rows).step_by(lanes).map(|row| row.min(rows - lanes)) {
            for column in (0..columns).step_by(4).map(|column| column.min(columns - 4)) {
                let block = from.gather::<S::Wide, 4>(|lane| (row + lane) * columns + column);
                for (j, vector) in block.into_iter().enumerate() {
                    to.add((column + j) * rows + row).store(vector);
                }
            }
        }
    }
}
