//! The general route for weighted sums: locate a point or a run of them, contract, and review the doubtful ones.

use super::arrays::Output;
use super::block_sum::{AXIS_PITCH, GROUP, weights_index};
use super::contract::Located;
use super::review::Outcome;
use super::tensor::{Job, RUN, Tensor};
use crate::series::{Orders, VALUES};
use crate::simd::{Cursor, Indices, Isa, MIN_LANES, Points, Scratch, enter, prefetch_far};
use crate::space::{Cell, MAX_WIDTH, Stencil};
use crate::{MAX_AXES, Precision};

/// The tables of an axis with more cells than this miss the second-level cache.
pub const CACHED_CELLS: usize = 1 << 17;

/// Writes one point's weights as `[axis][order][coefficient]`, with the last `PITCH` apart, and returns its block's offset.
#[inline(always)]
pub unsafe fn locate_point<S: Isa, const N: usize, const PITCH: usize>(
    tensor: Tensor,
    point: Cursor<f64>,
    orders: impl Fn(usize) -> [usize; N],
    weights: Cursor<f64>,
) -> (usize, Outcome) {
    let (mut offset, mut outcome) = (0, if tensor.has_holes() { Outcome::IN_DOUBT } else { Outcome::STANDS });
    for (k, step) in tensor.program().shape.steps().iter().enumerate() {
        let (space, orders, to) = (tensor.space(k), orders(k), |i| weights.add((k * N + i) * MAX_WIDTH * PITCH));
        // SAFETY: the caller vouches for the point and the room. A folded coordinate is within the range.
        unsafe {
            if let (x, 0) = space.fold(point.add(k).load::<S::One>(), orders[N - 1]) {
                let cell = space.cell(x, orders[N - 1]);
                space.for_weights::<_, 0, 1, N>(
                    (Cursor::of(&[x]).cast(), &[cell]),
                    orders,
                    #[inline(always)]
                    |_, i, j, weight| to(i).add(j * PITCH).store(weight),
                );
                offset += space.first_of(cell) * step.stride;
                continue;
            }
            for i in 0..N {
                let mut stencil = Stencil::default();
                let own = Outcome::locate::<S>(tensor, k, (point.get(k), orders[i]), &mut stencil);
                (0..MAX_WIDTH).for_each(|j| to(i).set(j * PITCH, stencil.weights[j]));
                (offset, outcome) = (offset + if i == 0 { stencil.first * step.stride } else { 0 }, outcome.or(own));
                if own.is_miss() {
                    break;
                }
            }
        }
    }
    (offset, outcome)
}

pub unsafe fn point<S: Isa>(tensor: Tensor, orders: &Orders, point: Cursor<f64>, output: &Output) -> bool {
    // SAFETY: the conditions are those of a `PointKernel`, and a located block lies within the coefficients.
    enter!(S, |tensor, orders, point, output| unsafe {
        let (program, mut weights) = (tensor.program(), Scratch::<[f64; MAX_AXES * AXIS_PITCH]>::UNINIT);
        let weights = weights.cursor();
        let (offset, outcome) = locate_point::<S, 1, GROUP>(tensor, point, |k| [orders[k].into()], weights);
        if !outcome.is_miss() {
            let located = Located { count: 1, offsets: Cursor::new(&offset, 1), weights };
            (program.contract)(&program.shape, tensor.padded(), &located, output);
        }
        outcome.settle(tensor, orders, &|k| point.get(k), output)
    })
}

pub unsafe fn run<S: Isa>(job: &Job<Output>, start: usize, end: usize) -> bool {
    let (tensor, count) = (job.tensor, end - start);
    // SAFETY: the conditions are those of a `run` kernel, and the scratch has room for a run.
    enter!(S, |job, tensor, start, count| unsafe {
        let (mut weights, mut offsets) = (Scratch::<[f64; RUN * MAX_AXES * MAX_WIDTH]>::UNINIT, [0; RUN]);
        let (weights, program, output) = (weights.cursor(), tensor.program(), job.results.onward(start));
        let mut outcomes = Scratch::<[Outcome; RUN]>::UNINIT;
        let [outside, doubtful] =
            locate_run::<S, S::Wide>(job, (start, count), &mut offsets, weights, outcomes.cursor());
        if job.prefetches {
            program.distant_rows.prefetch(tensor.padded(), &offsets[..count]);
        }
        // The results may overwrite the coordinates.
        let mut points = Scratch::<[[f64; MAX_AXES]; RUN]>::UNINIT;
        let (points, outcomes) = (points.cursor::<f64>(), outcomes.cursor::<Outcome>());
        for i in bits(doubtful, count).filter(|&i| !outcomes.get(i).is_miss()) {
            (0..tensor.rank).for_each(|k| points.set(i * MAX_AXES + k, job.columns[k].at(start + i).get(0)));
        }
        let located = |i: usize, count| Located {
            count,
            offsets: Cursor::of(&offsets).add(i),
            weights: weights.add(weights_index(tensor.rank, i)),
        };
        // Only the values of points in the interior are means, which are safe to sum in floats.
        let in_singles = program.contract_in_singles.filter(|_| output.start.precision == Precision::Single);
        let kernel = in_singles.filter(|_| *job.orders == VALUES).unwrap_or(program.contract);
        if outside == 0 || in_singles.is_none() {
            kernel(&program.shape, tensor.padded(), &located(0, count), &output);
        } else {
            for i in 0..count {
                let kernel = if outside >> i & 1 == 0 { kernel } else { program.contract };
                kernel(&program.shape, tensor.padded(), &located(i, 1), &output.onward(i));
            }
        }
        let settle =
            |i: usize| outcomes.get(i).settle(tensor, job.orders, &|k| points.get(i * MAX_AXES + k), &output.of(i));
        bits(doubtful, count).fold(false, |any, i| any | settle(i))
    })
}

/// The positions below `count` of the bits that are set.
pub fn bits(mut mask: u32, count: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = mask.trailing_zeros() as usize;
        mask &= mask.wrapping_sub(1);
        (lowest < count).then_some(lowest)
    })
}

/// Writes the offsets and weights of a run. Returns a bit for each point outside the interior, and each that has an outcome.
#[inline(always)]
unsafe fn locate_run<S: Isa, V: Points>(
    job: &Job<Output>,
    (start, count): (usize, usize),
    offsets: &mut [usize; RUN],
    weights: Cursor<f64>,
    outcomes: Cursor<Outcome>,
) -> [u32; 2] {
    let (tensor, vectors, mut all_outside) = (job.tensor, count.div_ceil(V::LANES).min(RUN / V::LANES), 0);
    let (mut doubtful, mut weightless) = (0, 0);
    // SAFETY: the caller vouches for room for a run of outcomes, and a point's bit is set when its own is written.
    let mut note = |i: usize, outcome: Outcome| unsafe {
        outcomes.set(i, if doubtful >> i & 1 == 1 { outcomes.get(i).or(outcome) } else { outcome });
        doubtful |= u32::from(!outcome.stands()) << i;
    };
    let (mut x, mut cells) = (Scratch::<[f64; RUN]>::UNINIT, Scratch::<[f64; 2 * RUN]>::UNINIT);
    let (x, cells, mut indices) =
        (x.cursor::<V>(), cells.cursor::<Cell<V>>(), [const { Indices::UNINIT }; RUN / MIN_LANES]);
    for (k, step) in tensor.program().shape.steps().iter().enumerate() {
        let (space, order, mut outside) = (tensor.space(k), usize::from(job.orders[k]), 0);
        let (is_long, cell_stride) = (space.cell_count() > CACHED_CELLS, step.stride * space.shape.multiplicity);
        let weights = |point| weights.add(weights_index(tensor.rank, point) + k * AXIS_PITCH);
        // SAFETY: the caller vouches for the points and the room. Folded coordinates are within the range, and each
        // pass reads what the one before it wrote.
        unsafe {
            for v in 0..vectors {
                let (inside, mask) = job.folded(k, start + v * V::LANES, V::LANES.min(count - v * V::LANES));
                x.set(v, inside);
                outside |= mask << (v * V::LANES);
                if is_long {
                    space.prefetch_search(inside);
                }
            }
            for v in 0..vectors {
                cells.set(v, space.cell(x.get(v), order));
                indices[v].set(cells.get(v).index);
                for lane in 0..if is_long { V::LANES } else { 0 } {
                    space.prefetch_basis::<V>(indices[v].get::<V>(lane));
                    prefetch_far(tensor.padded().address(indices[v].get::<V>(lane) * cell_stride + 2));
                }
            }
            for v in 0..vectors {
                let to = weights(v * V::LANES);
                space.for_weights::<V, 0, 1, 1>(
                    (x.add(v).cast(), &[cells.get(v)]),
                    [order],
                    #[inline(always)]
                    |_, _, j, weight| to.add(j * GROUP).store(weight),
                );
                for lane in 0..V::LANES {
                    offsets[v * V::LANES + lane] += indices[v].get::<S::One>(lane) * cell_stride;
                }
                if tensor.has_holes() && step.width == 2 {
                    let have_weight = to.load::<V>().outside(0.0, 0.0) & to.add(GROUP).load::<V>().outside(0.0, 0.0);
                    weightless |= (have_weight ^ ((1 << V::LANES) - 1)) << (v * V::LANES);
                }
            }
            // These stood in the first cell, which added nothing to their offsets.
            for i in bits(outside, count) {
                let (x, mut stencil) = (job.columns[k].at(start + i).get(0), Stencil::default());
                note(i, Outcome::locate::<S>(tensor, k, (x, order), &mut stencil));
                (0..MAX_WIDTH).for_each(|j| weights(i).set(j * GROUP, stencil.weights[j]));
                offsets[i] += stencil.first * step.stride;
            }
        }
        all_outside |= outside;
    }
    bits(weightless, count).for_each(|i| note(i, Outcome::IN_DOUBT));
    [all_outside, doubtful]
}
