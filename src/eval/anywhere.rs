//! Values of weighted sums at points that may be extrapolated or filled, rounded as the staged route rounds them.

use super::arrays::Output;
use super::block_sum::{AXIS_PITCH, BlockSum, from_last_axis};
use super::contract::{Located, rows_at};
use super::entry::fill;
use super::fused::MAX_RANK;
use super::review::{FarWeights, sum_far};
use super::staged::{self, Group};
use super::tensor::{Job, Tensor};
use crate::float::are_clear;
use crate::series::VALUES;
use crate::simd::{Cursor, Indices, Isa, Points, Scratch, Shortcut, ShortcutFn, Vector, Words, enter};
use crate::storage::Base;
use crate::{MAX_AXES, Scale};

/// One field of doubles on axes of one width, whose sum is so short that stages would double it. `N` sums all but the last.
pub struct Anywhere<N, const WIDTH: usize>(N);

impl<N: BlockSum, const WIDTH: usize> Anywhere<N, WIDTH> {
    /// The tensor must be such a one, the weights must have room, and `x(axis)` must be `#[inline(always)]`.
    #[inline(always)]
    unsafe fn locate<P: Points>(tensor: Tensor, x: impl Fn(usize) -> P, weights: Cursor<f64>) -> Group<P> {
        let mut group = Group::new();
        from_last_axis!(k < N::AXES.unwrap() + 1 => {
            // One point is here because it is outside, though on which axis cannot be predicted.
            let site = if P::LANES == 1 { tensor.space(k).site_anywhere(x(k), 0) } else { tensor.space(k).site(x(k), 0) };
            // SAFETY: the caller vouches for the width and the room.
            unsafe { group.locate::<WIDTH>(tensor, k, (&site, 0), weights) };
        });
        group
    }

    #[inline(always)]
    unsafe fn contract<S: Isa, P: Points>(tensor: Tensor, offsets: &Indices, weights: Cursor<f64>) -> P {
        let (shape, all) = (&tensor.program().shape, tensor.padded().typed::<f64>());
        // SAFETY: the caller has located the points, and a located block lies within the coefficients.
        unsafe {
            match const { WIDTH } {
                2 => rows_at::<f64, P, S::Pair, N, 2, 2>(shape, all, |lane| offsets.get::<P>(lane), weights),
                _ => rows_at::<f64, P, S::Quad, N, 4, 4>(shape, all, |lane| offsets.get::<P>(lane), weights),
            }
        }
    }

    /// Replaces the results of the far lanes by what [`sum_far`] would give, on one axis or two.
    #[inline(always)]
    unsafe fn mend_far<P: Points>(
        tensor: Tensor,
        offsets: &Indices,
        weights: Cursor<f64>,
        (far, results): (u32, P),
    ) -> P {
        let (all, last) = (tensor.padded().typed::<f64>(), N::AXES.unwrap());
        // SAFETY: as in `contract`.
        unsafe {
            let (along_last, mut rows) =
                (FarWeights::<P, WIDTH>::load(weights.add(last * AXIS_PITCH)), [results; WIDTH]);
            for j in 0..if last == 0 { 1 } else { WIDTH } {
                let row = all.add(j * tensor.program().shape.steps[0].stride);
                rows[j] = along_last.sum(row.gather(|lane| offsets.get::<P>(lane)));
            }
            let sums = if last == 0 { rows[0] } else { FarWeights::<P, WIDTH>::load(weights).sum(rows) };
            // Adding its own bit of `far` to the bits of 1 makes a lane greater than 1.
            let mut chosen = P::splat(0.0);
            for lane in 0..P::LANES {
                chosen.set_lane(lane, f64::from_bits(1 << lane));
            }
            let is_far = ((Words(chosen) & Words::splat(far.into())) + Words(P::splat(1.0))).0;
            P::splat(1.0).if_below(is_far, sums, results)
        }
    }

    /// A `run` kernel for values.
    pub unsafe fn run<S: Isa>(job: &Job<Output>, start: usize, end: usize) -> bool {
        let tensor = job.tensor;
        if job.prefetches
            || tensor.value_scale == Scale::Log && tensor.spaces().any(|space| space.range.limits.has_fill)
        {
            // SAFETY: the conditions are the same.
            return unsafe { staged::run::<S, MAX_AXES>(job, start, end) };
        }
        // SAFETY: the conditions are those of a `run` kernel, and each lane that is stored is a point.
        enter!(S, |job, tensor, start, end| unsafe {
            let (mut weights, mut offsets) = (Scratch::<[f64; MAX_RANK * AXIS_PITCH]>::UNINIT, Indices::UNINIT);
            let (weights, mut first, mut any_refused) = (weights.cursor(), start, false);
            while first < end {
                let (tensor, count) = (Tensor(tensor.0.hidden()), S::Wide::LANES.min(end - first));
                let group = Self::locate::<S::Wide>(
                    tensor,
                    #[inline(always)]
                    |k| job.columns.get_unchecked(k).load(first, count),
                    weights,
                );
                if group.misses.left != 0 {
                    any_refused |= staged::run::<S, MAX_AXES>(job, first, first + count);
                } else {
                    offsets.set(Words::of_whole(group.offsets));
                    let mut results = Self::contract::<S, S::Wide>(tensor, &offsets, weights);
                    if group.misses.far & !group.misses.filled != 0 {
                        results = Self::mend_far(tensor, &offsets, weights, (group.misses.far, results));
                    }
                    job.results.at(first).scatter(group.misses.with_fills(results), job.results.point_stride, count);
                }
                first += count;
            }
            any_refused
        })
    }
}

impl<N: BlockSum, const WIDTH: usize> Shortcut for Anywhere<N, WIDTH> {
    #[inline(always)]
    unsafe fn run<S: Isa>(base: Base, point: *const f64, [value, _]: [*mut f64; 2]) -> bool {
        let (tensor, mut weights) = (Tensor(base), Scratch::<[f64; MAX_RANK * AXIS_PITCH]>::UNINIT);
        let (point, weights, mut offsets) = (Cursor::new(point, tensor.rank), weights.cursor(), Indices::UNINIT);
        // SAFETY: the caller vouches for the point and its one value.
        unsafe {
            std::hint::assert_unchecked(tensor.fields == 1);
            let group = Self::locate::<S::One>(
                tensor,
                #[inline(always)]
                |k| point.add(k).load(),
                weights,
            );
            let mends = N::AXES.unwrap() < 2;
            if !are_clear(group.misses.left | group.misses.filled | if mends { 0 } else { group.misses.far }) {
                return !are_clear(group.misses.filled) && fill(tensor, &group.misses, Cursor::new(value, 1));
            }
            offsets.set(Words::of_whole(group.offsets));
            match mends && group.misses.far != 0 {
                true => Self::mend_far(tensor, &offsets, weights, (1, S::One::splat(0.0))).store(value),
                false => Self::contract::<S, S::One>(tensor, &offsets, weights).store(value),
            }
        }
        true
    }

    #[inline(always)]
    fn next<S: Isa>() -> Option<ShortcutFn> {
        Some(S::shortcut::<AnySum>())
    }
}

/// The entry for any weighted sum, in stages.
pub struct AnySum;

impl Shortcut for AnySum {
    #[inline(always)]
    unsafe fn run<S: Isa>(base: Base, point: *const f64, [values, _]: [*mut f64; 2]) -> bool {
        let (tensor, mut weights) = (Tensor(base), Scratch::<[f64; MAX_AXES * AXIS_PITCH]>::UNINIT);
        let (point, values) = (Cursor::new(point, tensor.rank), Cursor::new(values, tensor.fields));
        let (program, weights, mut group) = (tensor.program(), weights.cursor(), Group::<S::One>::new());
        // SAFETY: the caller vouches for the point and its values, and a located block lies within the coefficients.
        unsafe {
            for k in (0..tensor.rank).rev() {
                group.locate::<0>(tensor, k, (&tensor.space(k).site(point.add(k).load(), 0), 0), weights);
            }
            if group.misses.left | group.misses.filled != 0 {
                return fill(tensor, &group.misses, values);
            }
            let (offset, output) = (Words::of_whole(group.offsets).lane(0), Output::new(values, 0, 1));
            let located = Located { count: 1, offsets: Cursor::new(&offset, 1), weights };
            match group.misses.far {
                0 => program.contract[1](&program.shape, tensor.padded(), &located, &output),
                _ => sum_far(tensor, &VALUES, (offset, weights), &output),
            }
        }
        true
    }
}
