//! Values at every combination of some coordinates, on a table that has a slope rule, by resampling one axis at a time.
//!
//! The axes go in the order of the [recursive route](super::recursive), each in one pass over all its lines. The grid is
//! cut into *blocks*, with one piece of each axis, so that what lies between two passes stays in the cache. A block copies
//! only the nodes that its coordinates read, and its last pass writes to the caller's array. A result is computed alike
//! in whichever block and lane it falls.

use super::resample_axis::{Axis, Piece};
use super::resample_pass::{Offsets, Pass};
use super::tensor::Tensor;
use crate::float::{Real, with_real};
use crate::series::Orders;
use crate::simd::Cursor;
use crate::space::Miss;
use crate::storage::{Buffer, element_count, reserve};
use crate::{MAX_AXES, Result, Scale, parallel};
use arrayvec::ArrayVec;

/// Something for each axis, or for each axis and then the fields.
type PerDimension<T> = ArrayVec<T, { MAX_AXES + 1 }>;

/// A block is so many times longer along the axis whose results lie side by side, and in the last pass's coordinates.
const ELONGATION: usize = 8;

/// Whether there is a kernel, and a grid has enough points to repay locating its coordinates in this way.
pub fn pays(x: &[&[f64]]) -> bool {
    let (points, coordinates) = x.iter().fold((1, 0), |(product, sum), x| (product * x.len(), sum + x.len()));
    Pass::is_compiled() && points >= 96 + 2 * coordinates
}

/// Evaluates every combination of the scaled coordinates, on two axes or more. Returns whether any point is refused.
///
/// # Safety
/// `out` must be an array of that shape and the fields, with these strides.
pub unsafe fn values(tensor: Tensor, _: &Orders, x: &[&[f64]], out: Cursor<f64>, strides: &[isize]) -> Result<bool> {
    let (rank, mut axes) = (tensor.rank, reserve(tensor.rank)?);
    for (k, x) in x.iter().enumerate() {
        axes.push(Axis::new(tensor, k, x)?);
    }
    let with_rule = |has_rule| (0..rank).rev().filter(move |&k| tensor.slope_rules[k].is_some() == has_rule);
    let (passes, mut layout) = (PerDimension::from_iter(with_rule(false).chain(with_rule(true))), PerDimension::new());
    let lens = PerDimension::from_iter(x.iter().map(|x| x.len()).chain([tensor.fields]));
    let spread = |k: usize| if lens[k] > 1 { strides[k].unsigned_abs() } else { usize::MAX };
    (0..=rank).for_each(|k| layout.insert(layout.partition_point(|&other| spread(other) >= spread(k)), k));

    let mut pieces = reserve(rank)?;
    for (axis, limits) in axes.iter().zip(block_limits(tensor, &axes, passes[rank - 1], layout[rank])) {
        pieces.push(axis.pieces(limits)?);
    }
    // SAFETY: the caller vouches for the array.
    unsafe {
        Job { tensor, pieces: &pieces, passes: &passes, layout: &layout, out, strides }.run()?;
        // The miss that decides a point is written last.
        for (precedence, k) in
            (0..=Miss::Fill(0.0).precedence()).rev().flat_map(|p| (0..rank).rev().map(move |k| (p, k)))
        {
            for &(i, miss) in axes[k].misses.iter().filter(|(_, miss)| miss.precedence() == precedence) {
                // A fill need not have a logarithm, so among logarithms it is left to the finish.
                let value = if tensor.value_scale == Scale::Log { f64::NAN } else { miss.result(false) };
                let others = layout.iter().filter(|&&j| j != k && lens[j] > 1).map(|&j| (lens[j], strides[j]));
                fill(out.offset(i as isize * strides[k]), &PerDimension::from_iter(others), value);
            }
        }
    }
    Ok(axes.iter().flat_map(|axis| &axis.misses).any(|(_, miss)| *miss == Miss::Refused))
}

/// The most nodes and coordinates of each axis in a block.
fn block_limits(tensor: Tensor, axes: &[Axis], last_pass: usize, side_by_side: usize) -> PerDimension<[usize; 2]> {
    // Neighbouring blocks share nodes, and the more so on more axes, so those have larger blocks.
    let budget = 1 << (9 + 2 * tensor.rank).clamp(15, 20);
    let gain = |k: usize| if k == last_pass { ELONGATION } else { 1 };
    let side = |(k, axis): (usize, &Axis)| {
        let [nodes, coordinates] = axis.extents();
        nodes.max(coordinates.div_ceil(gain(k)))
    };
    let mut sides = PerDimension::from_iter(axes.iter().enumerate().map(side));
    while sides.iter().fold(tensor.fields, |len, &side| len.saturating_mul(side)) > budget {
        let excess = |&k: &usize| if k == side_by_side { sides[k] / ELONGATION } else { sides[k] };
        let Some(k) = (0..tensor.rank).filter(|&k| sides[k] > ELONGATION).max_by_key(excess) else { break };
        sides[k] = sides[k].div_ceil(2);
    }
    sides.iter().enumerate().map(|(k, &side)| [side, side * gain(k)]).collect()
}

/// The array must have these lengths and strides.
unsafe fn fill(to: Cursor<f64>, dimensions: &[(usize, isize)], value: f64) {
    // SAFETY: the caller vouches for the elements.
    unsafe {
        match *dimensions {
            [] => to.set(0, value),
            [(len, stride)] => (0..len as isize).for_each(|i| to.offset(i * stride).set(0, value)),
            [(len, stride), ref inner @ ..] => {
                (0..len as isize).for_each(|i| fill(to.offset(i * stride), inner, value))
            }
        }
    }
}

struct Job<'a> {
    tensor: Tensor<'a>,
    pieces: &'a [Vec<Piece>],
    /// The axes in the order in which they are applied.
    passes: &'a [usize],
    /// The axes and the fields, as the results lie in memory, with the outermost first. A pass numbers its lines so too.
    layout: &'a [usize],
    out: Cursor<f64>,
    strides: &'a [isize],
}

impl Job<'_> {
    /// The array must be there.
    unsafe fn run(&self) -> Result<()> {
        let most = |k: usize, len: fn(&Piece) -> usize| self.pieces[k].iter().map(len).max().unwrap_or(0);
        let nodes = (0..self.tensor.rank).map(|k| most(k, |piece| piece.nodes.len()));
        let (mut lens, mut numbers, mut lines) = (PerDimension::from_iter(nodes.chain([self.tensor.fields])), 0, 0);
        for &k in self.passes {
            let len = element_count(lens.iter().copied())?;
            (numbers, lines) = (numbers.max(len), lines.max(len / lens[k].max(1)));
            lens[k] = most(k, |piece| piece.coordinates.len());
        }
        let blocks: usize = self.pieces.iter().map(Vec::len).product();
        let cost = blocks.saturating_mul(2 * numbers + lens.iter().product::<usize>() / 2);
        let workers = parallel::workers_for(cost).min(blocks);
        let mut arrays = Buffer::<f64>::zeroed(element_count([workers, 2, numbers])?)?;
        let mut offsets = Buffer::<isize>::zeroed(element_count([workers, lines])?)?;
        let (arrays, offsets) = (Cursor::of_mut(&mut arrays), Cursor::of_mut(&mut offsets));
        // SAFETY: each worker has its own scratch, as large as any block needs, and each block its own results.
        parallel::run(workers, blocks, &|worker, block| unsafe {
            let own = [0, 1].map(|i| arrays.add((2 * worker + i) * numbers));
            self.resample(block, own, offsets.add(worker * lines).slice_mut(lines))
        });
        Ok(())
    }

    /// The passes read and write the two arrays in turn. Each finds its input as `[node][line]`.
    unsafe fn resample(&self, mut block: usize, arrays: [Cursor<f64>; 2], room: &mut [isize]) {
        let (tensor, rank) = (self.tensor, self.tensor.rank);
        let mut pieces = PerDimension::from_iter(self.pieces.iter().map(|pieces| &pieces[0]));
        for &k in self.layout.iter().rev().filter(|&&k| k < rank) {
            (pieces[k], block) = (&self.pieces[k][block % self.pieces[k].len()], block / self.pieces[k].len());
        }
        let mut lens = PerDimension::from_iter(pieces.iter().map(|piece| piece.nodes.len()).chain([tensor.fields]));
        let in_table = |k: usize| match pieces.get(k) {
            Some(piece) => Offsets { listed: Some(&piece.nodes), stride: tensor.stride(k) as isize },
            None => Offsets { listed: None, stride: 1 },
        };
        let (first, lines) = (self.passes[0], self.line_offsets(self.passes[0], &lens, &in_table, room));
        // SAFETY: a piece's nodes are in the table, its coordinates have results, and the arrays have room for each pass.
        unsafe {
            with_real!(tensor.precision, T => {
                gather(tensor.padded().typed::<T>(), (in_table(first), lens[first]), lines, arrays[0])
            });
            for (n, &k) in self.passes.iter().enumerate() {
                lens[k] = pieces[k].coordinates.len();
                let next = self.passes.get(n + 1).copied();
                let in_results = |j: usize| match next {
                    Some(next) => Offsets { listed: None, stride: self.stride_for(next, &lens, j) as isize },
                    None => {
                        Offsets { listed: pieces.get(j).map(|piece| &piece.coordinates[..]), stride: self.strides[j] }
                    }
                };
                let (from, to) = (arrays[n % 2], if next.is_some() { arrays[1 - n % 2] } else { self.out });
                let lines = self.line_offsets(k, &lens, &in_results, room);
                let (rule, has_holes) = (&pieces[k].rule, tensor.has_holes());
                Pass { rule, has_holes, from, pitch: lines.len(), to, lines, coordinates: in_results(k) }.run();
            }
        }
    }

    /// The stride of dimension `k` in the input of the pass along `axis`.
    fn stride_for(&self, axis: usize, lens: &[usize], k: usize) -> usize {
        self.layout.iter().rev().filter(|&&j| j != axis).take_while(|&&j| j != k).map(|&j| lens[j]).product()
    }

    /// Where each line along an axis starts in an array.
    fn line_offsets<'a, 'r>(
        &self,
        axis: usize,
        lens: &[usize],
        along: &dyn Fn(usize) -> Offsets<'a>,
        room: &'r mut [isize],
    ) -> &'r [isize] {
        let mut count = 1;
        room[0] = 0;
        for &k in self.layout.iter().rev().filter(|&&k| k != axis) {
            let (offsets, (first, rest)) = (along(k), room[..count * lens[k]].split_at_mut(count));
            for (i, copy) in (1..).zip(rest.chunks_exact_mut(count)) {
                copy.iter_mut().zip(&*first).for_each(|(line, inner)| *line = inner + offsets.at(i));
            }
            first.iter_mut().for_each(|line| *line += offsets.at(0));
            count *= lens[k];
        }
        &room[..count]
    }
}

/// Copies so many nodes of each line from the table, as `to[node][line]`. Both must have those elements.
unsafe fn gather<T: Real>(table: Cursor<T>, (nodes, count): (Offsets, usize), lines: &[isize], to: Cursor<f64>) {
    /// The cache lines of so many lines are kept from one node to the next.
    const TILE: usize = 16;
    for (start, tile) in (0..).step_by(TILE).zip(lines.chunks(TILE)) {
        for node in 0..count {
            let (from, to) = (table.offset(nodes.at(node)), to.add(node * lines.len() + start));
            // SAFETY: the caller vouches for the elements.
            tile.iter().enumerate().for_each(|(i, &line)| unsafe { to.set(i, from.offset(line).get(0).widen()) });
        }
    }
}
