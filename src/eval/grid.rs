//! Every combination of some coordinates on each axis, by contracting one axis at a time.
//!
//! Fixing the first axis's coordinate leaves a *slab* of coefficients with one axis less; fixing the next one's leaves
//! a smaller slab, and so on down to a line, which is evaluated at all the last axis's coordinates. Slabs hold only the
//! coefficients that some coordinate uses, so a few coordinates on a huge table cost little.

use super::arrays::Output;
use super::block_sum::{GROUP, Step, weights_index};
use super::contract::{Contraction, Kernel, Located};
use super::review::Outcome;
use super::tensor::Tensor;
use crate::float::{Real, with_real};
use crate::series::Orders;
use crate::simd::{Cursor, Isa, Vector, dispatch};
use crate::space::{MAX_WIDTH, Stencil};
use crate::storage::{Buffer, collect, element_count, filled, reserve};
use crate::{MAX_AXES, Precision, Result, parallel};
use std::cmp::Reverse;
use std::ops::Range;

/// The most coordinates of the last axis in a task, and roughly the fewest results.
const TASK_LEN: usize = 4096;

/// Evaluates every combination of the scaled coordinates, on two axes or more. Returns whether any point is refused.
///
/// # Safety
/// `out` must be an array of that shape and the fields, with these strides.
pub unsafe fn separable(
    tensor: Tensor,
    orders: &Orders,
    x: &[&[f64]],
    out: Cursor<f64>,
    strides: &[isize],
) -> Result<bool> {
    let targets = |k| Targets::new(tensor, orders, k, x[k], strides[k]);
    let mut axes = (0..tensor.rank).map(targets).collect::<Result<Vec<_>>>()?;
    // Whichever is the larger, the result or the part of the table that it uses, is walked in memory order.
    if x.iter().map(|x| x.len()).product::<usize>() > axes.iter().map(|axis| axis.used.len()).product() {
        axes.sort_unstable_by_key(|axis| (axis.x.len() > 1, Reverse(axis.out_stride.unsigned_abs()), axis.axis));
    }
    let (any_refused, last) = (axes.iter().any(|axis| axis.worst.is_refusal()), &axes[tensor.rank - 1]);
    let output = Output::new(out, last.out_stride, strides[tensor.rank]);
    Job::new(tensor, orders, &axes, output)?.run().map(|()| any_refused)
}

/// One axis's coordinates, located.
struct Targets<'a> {
    axis: usize,
    x: &'a [f64],
    step: Step,
    out_stride: isize,
    /// The coefficients that some coordinate uses, ascending.
    used: Vec<usize>,
    /// Each has its `first` as a position in `used`.
    stencils: Vec<Stencil>,
    outcomes: Vec<Outcome>,
    /// The outcome that takes precedence.
    worst: Outcome,
}

impl<'a> Targets<'a> {
    fn new(tensor: Tensor, orders: &Orders, axis: usize, x: &'a [f64], out_stride: isize) -> Result<Self> {
        let (space, step, order) = (tensor.space(axis), tensor.program().shape.steps[axis], orders[axis].into());
        let mut stencils = filled(x.len(), Stencil::default())?;
        let locate = |(&x, stencil)| dispatch!(S => Outcome::locate::<S>(tensor, axis, (x, order), stencil));
        let outcomes = collect(x.iter().zip(&mut stencils).map(locate))?;
        let mut firsts = collect(stencils.iter().map(|stencil| stencil.first))?;
        firsts.sort_unstable();
        let mut used = reserve::<usize>(space.len().min(x.len() * step.width))?;
        for first in firsts {
            used.extend(first.max(used.last().map_or(0, |last| last + 1))..first + step.width);
        }
        for stencil in &mut stencils {
            stencil.first = used.partition_point(|&index| index < stencil.first);
        }
        let worst = outcomes.iter().copied().fold(Outcome::STANDS, Outcome::or);
        Ok(Self { axis, x, step, out_stride, used, stencils, outcomes, worst })
    }
}

struct Job<'a> {
    tensor: Tensor<'a>,
    orders: &'a Orders,
    /// The axes in the order of contraction, but for the last.
    outer: &'a [Targets<'a>],
    last: &'a Targets<'a>,
    /// `slabs[n]` is where, in a worker's scratch, the slab is that remains when the axes `0..=n` of those are fixed.
    slabs: Vec<Range<usize>>,
    /// The contiguous stretches of the tensor that make a line of the first slab.
    stretches: Vec<Range<usize>>,
    line: (Contraction, Kernel),
    line_offsets: Vec<usize>,
    line_weights: Buffer<f64>,
    output: Output,
}

/// The coordinate on each outer axis for which a worker's slabs stand.
type Fixed = [usize; MAX_AXES];

impl<'a> Job<'a> {
    fn new(tensor: Tensor<'a>, orders: &'a Orders, axes: &'a [Targets<'a>], output: Output) -> Result<Self> {
        let (fields, (last, outer), mut slabs) =
            (tensor.fields, axes.split_last().expect("there are axes"), Vec::<Range<_>>::new());
        for n in 1..axes.len() {
            let start = slabs.last().map_or(0, |slab| slab.end);
            slabs.push(start..start + axes[n..].iter().map(|axis| axis.used.len()).product::<usize>() * fields);
        }
        let mut stretches = reserve::<Range<usize>>(last.used.len())?;
        for start in last.used.iter().map(|index| index * last.step.stride) {
            match stretches.last_mut() {
                Some(stretch) if stretch.end == start => stretch.end += fields,
                _ => stretches.push(start..start + fields),
            }
        }
        let line_offsets = collect(last.stencils.iter().map(|stencil| stencil.first * fields))?;
        let mut line_weights = Buffer::zeroed(element_count([last.x.len().next_multiple_of(GROUP), MAX_WIDTH])?)?;
        for (i, stencil) in last.stencils.iter().enumerate() {
            (0..MAX_WIDTH).for_each(|j| line_weights[weights_index(1, i) + j * GROUP] = stencil.weights[j]);
        }
        let mut line = Contraction::BLANK;
        line.steps[0] = Step { stride: fields, ..last.step };
        line.complete(1, fields, Precision::Double);
        let line = (line, dispatch!(S => line.kernels::<S>()[usize::from(output.is_compact())]));
        Ok(Self { tensor, orders, outer, last, slabs, stretches, line, line_offsets, line_weights, output })
    }

    fn run(&self) -> Result<()> {
        let (lines, len) = (self.outer.iter().map(|axis| axis.x.len()).product::<usize>(), self.last.x.len());
        let pieces_per_line = len.div_ceil(TASK_LEN);
        let (pieces, pieces_per_task) = (lines * pieces_per_line, (TASK_LEN / len).max(1));
        let cost = (lines * len * self.tensor.fields)
            .saturating_add(self.outer[0].x.len().saturating_mul(self.slabs[0].len()));
        let workers = parallel::workers_for(cost / 2);

        // The padding keeps a vector that reads past a line out of the next worker's slabs.
        let scratch_len = (self.slabs[self.outer.len() - 1].end + GROUP).next_multiple_of(2 * GROUP);
        let (mut scratch, mut fixed) =
            (Buffer::zeroed(element_count([workers, scratch_len])?)?, filled(workers, [usize::MAX; MAX_AXES])?);
        let (scratch, fixed) = (Cursor::of_mut(&mut scratch), Cursor::of_mut(&mut fixed));
        parallel::run(workers, pieces.div_ceil(pieces_per_task), &|worker, task| {
            // SAFETY: each worker has its own scratch, and each piece its own results.
            dispatch!(S => S::enter(#[inline(always)] || unsafe {
                let mut own = fixed.get(worker);
                for piece in task * pieces_per_task..pieces.min((task + 1) * pieces_per_task) {
                    let (line, start) = (piece / pieces_per_line, piece % pieces_per_line * TASK_LEN);
                    self.evaluate::<S>(line, start..len.min(start + TASK_LEN), scratch.add(worker * scratch_len), &mut own);
                }
                fixed.set(worker, own);
            }));
        });
        Ok(())
    }

    /// Writes part of the `line`th line of results, first renewing the slabs that stand for other coordinates.
    #[inline(always)]
    unsafe fn evaluate<S: Isa>(&self, mut line: usize, range: Range<usize>, scratch: Cursor<f64>, fixed: &mut Fixed) {
        let outer = self.outer.len();
        let (mut output, mut outcome, mut stale) = (self.output, Outcome::STANDS, outer);
        for (n, axis) in self.outer.iter().enumerate().rev() {
            let i = line % axis.x.len();
            line /= axis.x.len();
            stale = if std::mem::replace(&mut fixed[n], i) == i { stale } else { n };
            (output.start, outcome) = (output.start.offset(i as isize * axis.out_stride), outcome.or(axis.outcomes[i]));
        }
        // SAFETY: each slab has a slice for every used coefficient of its first axis, and the output has the line.
        unsafe {
            for n in stale..outer {
                let (axis, slab) = (&self.outer[n], &self.slabs[n]);
                let (stencil, step) = (&axis.stencils[fixed[n]], Step { stride: slab.len(), ..axis.step });
                if n == 0 {
                    self.first_slab::<S>(stencil, scratch);
                } else {
                    let from = scratch.add(self.slabs[n - 1].start + stencil.first * slab.len());
                    blend::<S>(from, step, stencil, scratch.add(slab.start), slab.len());
                }
            }
            let offsets = Cursor::of(&self.line_offsets).add(range.start);
            let weights = Cursor::of(&self.line_weights).add(weights_index(1, range.start));
            let (slab, located) =
                (scratch.add(self.slabs[outer - 1].start), Located { count: range.len(), offsets, weights });
            (self.line.1)(&self.line.0, slab.into(), &located, &output.onward(range.start));
            for i in range.take_while(|_| !outcome.or(self.last.worst).stands()) {
                let on_outer = |k| self.outer.iter().zip(*fixed).find(|(axis, _)| axis.axis == k);
                let point = |k| on_outer(k).map_or(self.last.x[i], |(axis, i)| axis.x[i]);
                outcome.or(self.last.outcomes[i]).settle(self.tensor, self.orders, &point, &output.onward(i));
            }
        }
    }

    /// Contracts the first axis, picking the used coefficients out of the tensor.
    #[inline(always)]
    unsafe fn first_slab<S: Isa>(&self, stencil: &Stencil, mut to: Cursor<f64>) {
        let (first, middle, all) = (&self.outer[0], &self.outer[1..], self.tensor.padded());
        for line in 0..middle.iter().map(|axis| axis.used.len()).product() {
            let (mut offset, mut rest) = (first.used[stencil.first] * first.step.stride, line);
            for axis in middle.iter().rev() {
                offset += axis.used[rest % axis.used.len()] * axis.step.stride;
                rest /= axis.used.len();
            }
            for stretch in &self.stretches {
                // SAFETY: used coefficients exist, and the slab has room for all the stretches of every line.
                with_real!(all.precision, T => unsafe {
                    blend::<S>(all.typed::<T>().add(offset + stretch.start), first.step, stencil, to, stretch.len())
                });
                to = to.add(stretch.len());
            }
        }
    }
}

/// `to[i] = Σ weights[j] * from[i + j * step.stride]`, for `i < len`. Those elements must exist.
#[inline(always)]
unsafe fn blend<S: Isa>(from: Cursor<impl Real>, step: Step, stencil: &Stencil, to: Cursor<f64>, len: usize) {
    let whole = len - len % S::Wide::LANES;
    macro_rules! vectors {
        ($vector:ty, $range:expr) => {
            for i in $range.step_by(<$vector>::LANES) {
                let mut total = from.add(i).load::<$vector>() * Vector::splat(stencil.weights[0]);
                for j in 1..step.width.min(MAX_WIDTH) {
                    let term = from.add(i + j * step.stride).load::<$vector>();
                    total = term.mul_add(Vector::splat(stencil.weights[j]), total);
                }
                to.add(i).store(total);
            }
        };
    }
    // SAFETY: no vector passes `len`.
    unsafe {
        vectors!(S::Wide, (0..whole));
        vectors!(S::One, (whole..len));
    }
}
