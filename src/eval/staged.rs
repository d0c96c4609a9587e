//! The general route for weighted sums: locate a point or a run of them, contract, and review the doubtful ones.

use super::arrays::{Column, Output};
use super::block_sum::{AXIS_PITCH, GROUP, weights_index};
use super::contract::Located;
use super::entry::{ANY_SPACING, EVEN, UNEVEN, assume_spacing};
use super::fused::weightless_lanes;
use super::review::{Outcome, settle_fills, sum_far};
use super::tensor::{Job, RUN, Tensor};
use crate::series::{Orders, VALUES};
use crate::simd::{Cursor, Isa, Points, Scratch, Vector, Words, enter, prefetch_far};
use crate::space::{Cell, MAX_WIDTH, Misses, Site, Stencil};
use crate::{MAX_AXES, Precision};
use std::ops::Range;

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
            program.contract[usize::from(output.is_compact())](&program.shape, tensor.padded(), &located, output);
        }
        outcome.settle(tensor, orders, &|k| point.get(k), output)
    })
}

/// A vector of points while it is located, from the last axis to the first.
pub struct Group<V> {
    /// Each block's first coefficient.
    pub offsets: V,
    /// Lanes in which a weight of 0 may meet a hole count as left.
    pub misses: Misses<V>,
}

impl<V: Points> Group<V> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { offsets: V::splat(0.0), misses: Misses::none() }
    }

    /// Writes axis `k`'s weights, among those of the group. `WIDTH` must be its own, or 0.
    #[inline(always)]
    pub unsafe fn locate<const WIDTH: usize>(
        &mut self,
        tensor: Tensor,
        k: usize,
        (site, order): (&Site<V>, usize),
        weights: Cursor<f64>,
    ) {
        // SAFETY: an anchor is within the range, and the conditions are the same.
        unsafe {
            let cell = tensor.space(k).cell_of_width::<V, WIDTH>(site.anchor, order);
            self.weigh::<WIDTH>(tensor, k, (site, cell, order), weights);
        }
    }

    /// The same, given the cells of the site's anchors.
    #[inline(always)]
    unsafe fn weigh<const WIDTH: usize>(
        &mut self,
        tensor: Tensor,
        k: usize,
        (site, cell, order): (&Site<V>, Cell<V>, usize),
        weights: Cursor<f64>,
    ) {
        let (space, step) = (tensor.space(k), &tensor.program().shape.steps[k % MAX_AXES]);
        let place = |j: usize| weights.add(k * AXIS_PITCH + j * GROUP);
        self.misses.add(space, site);
        // SAFETY: the caller vouches for the width and the room.
        unsafe {
            space.weigh::<V, WIDTH>((site, cell), order, place);
            self.offsets = cell.number.mul_add(V::splat(step.cell_stride), self.offsets);
            if WIDTH != 4 && tensor.has_holes() && step.width > 1 {
                self.misses.left |= weightless_lanes::<V>([place(0), place(step.width - 1)]);
                // Differences would lose an infinity's sign.
                self.misses.left |= if tensor.has_infinities { site.far } else { 0 };
            }
        }
    }
}

/// A run of points while it is located.
#[derive(Clone, Copy)]
struct Run {
    start: usize,
    count: usize,
    /// The offsets are doubles until every axis is done.
    offsets: Cursor<f64>,
    weights: Cursor<f64>,
    fills: Cursor<f64>,
    /// A bit for each point that is filled, that must be located again by itself, and that is extrapolated, and far.
    filled: u32,
    left: u32,
    extrapolated: u32,
    far: u32,
}

/// A `run` kernel for up to `RANK` axes. Room for the most would make a short run probe a deep stack.
pub unsafe fn run<S: Isa, const RANK: usize>(job: &Job<Output>, start: usize, end: usize) -> bool {
    let (tensor, count, program) = (job.tensor, end - start, job.tensor.program());
    let mut weights = Scratch::<[[f64; RUN * MAX_WIDTH]; RANK]>::UNINIT;
    let (mut offsets, mut fills) = (Scratch::<[f64; RUN]>::UNINIT, Scratch::<[f64; RUN]>::UNINIT);
    let (weights, offsets, fills) = (weights.cursor(), offsets.cursor(), fills.cursor());
    let mut run = Run { start, count, offsets, weights, fills, filled: 0, left: 0, extrapolated: 0, far: 0 };
    // SAFETY: the conditions are those of a `run` kernel, and the scratch has room for a run.
    unsafe {
        if job.prefetches {
            prefetch_long_axes::<S>(job, start..end);
        }
        for k in (0..tensor.rank).rev() {
            let (space, width) = (tensor.space(k), tensor.space(k).shape.width());
            let is_plain = job.orders[k % MAX_AXES] == 0 && space.has_quick_weights();
            match (is_plain, width, space.is_even(width), space.is_uneven()) {
                (true, 2, true, _) if const { S::IS_COMMON } => locate_axis::<S, 2, EVEN>(job, k, &mut run),
                (true, 2, _, true) if const { S::IS_COMMON } => locate_axis::<S, 2, UNEVEN>(job, k, &mut run),
                (true, 4, true, _) if const { S::IS_COMMON } => locate_axis::<S, 4, EVEN>(job, k, &mut run),
                (true, 4, _, true) if const { S::IS_COMMON } => locate_axis::<S, 4, UNEVEN>(job, k, &mut run),
                (true, ..) if const { S::IS_COMMON } && space.has_powers() => {
                    locate_axis::<S, MAX_WIDTH, ANY_SPACING>(job, k, &mut run)
                }
                (true, 2, ..) if const { !S::IS_COMMON } => locate_axis::<S, 2, ANY_SPACING>(job, k, &mut run),
                (true, 4, ..) if const { !S::IS_COMMON } => locate_axis::<S, 4, ANY_SPACING>(job, k, &mut run),
                _ => locate_axis::<S, 0, ANY_SPACING>(job, k, &mut run),
            }
        }
        if const { size_of::<usize>() < size_of::<u64>() } {
            (0..count).for_each(|i| offsets.cast().set(i, offsets.cast::<u64>().get(i) as usize));
        }
        if job.prefetches {
            program.distant_rows.prefetch(tensor.padded(), offsets.cast().slice(count));
        }
        if run.filled | run.left | run.far != 0 || program.contract_in_singles.is_some() {
            return contract_with_care::<S::Narrow>(job, &run);
        }
        let (kernel, output) = (program.contract[usize::from(job.results.is_compact())], job.results.onward(start));
        kernel(&program.shape, tensor.padded(), &Located { count, offsets: offsets.cast(), weights }, &output);
    }
    false
}

/// The axes must come from the last to the first. With a `WIDTH` other than 0, this is for values.
#[inline(always)]
unsafe fn locate_axis<S: Isa, const WIDTH: usize, const SPACING: u8>(job: &Job<Output>, k: usize, run: &mut Run) {
    let tensor = job.tensor;
    // SAFETY: the caller has seen the axis, and vouches for the points and the room. Each offset is written before it is read.
    enter!(S, |job, tensor, k, run| unsafe {
        let (order, column) =
            (if WIDTH == 0 { job.orders[k % MAX_AXES].into() } else { 0 }, *job.columns.get_unchecked(k));
        if matches!(WIDTH, 2 | 4) && locate_inside::<S::Wide, WIDTH, SPACING>(tensor, (k, column), run) {
            return;
        }
        // All the cells come first, so that no vector's weights wait for its search.
        type Found<V> = (Site<V>, Cell<V>);
        const { assert!(size_of::<Found<S::Wide>>() <= S::Wide::LANES * size_of::<Found<S::One>>()) };
        let mut found = Scratch::<[Found<S::One>; RUN]>::UNINIT;
        let (found, mut i) = (found.cursor::<Found<S::Wide>>(), 0);
        while i < run.count {
            // Were it not hidden, all of the space would be copied to the stack before the first vector.
            let space = Tensor(tensor.0.hidden()).space(k);
            assume_spacing::<SPACING>(space, WIDTH);
            let site = space.site(column.load(run.start + i, S::Wide::LANES.min(run.count - i)), order);
            found.set(i / S::Wide::LANES, (site, space.cell_of_width::<_, WIDTH>(site.anchor, order)));
            i += S::Wide::LANES;
        }
        i = 0;
        while i < run.count {
            let (tensor, mut group) = (Tensor(tensor.0.hidden()), Group::<S::Wide>::new());
            let (site, cell) = &found.add(i / S::Wide::LANES).slice(1)[0];
            assume_spacing::<SPACING>(tensor.space(k), WIDTH);
            if k + 1 < tensor.rank {
                group.offsets = run.offsets.add(i).load();
            }
            group.weigh::<WIDTH>(tensor, k, (site, *cell, order), run.weights.add(weights_index(tensor.rank, i)));
            store_offsets(group.offsets, k, run.offsets.add(i));
            if !site.is_inside || group.misses.left != 0 {
                if !site.is_inside && tensor.space(k).range.limits.has_fill {
                    let earlier = if run.filled >> i & ((1 << S::Wide::LANES) - 1) == 0 {
                        site.at
                    } else {
                        run.fills.add(i).load()
                    };
                    run.fills.add(i).store(tensor.space(k).with_fills(site, earlier));
                }
                (run.filled, run.left) = (run.filled | site.filled << i, run.left | group.misses.left << i);
                run.far |= site.far << i;
                if tensor.program().contract_in_singles.is_some() {
                    run.extrapolated |= site.extrapolated() << i;
                }
            }
            i += S::Wide::LANES;
        }
    })
}

/// As `locate_axis`, in a far shorter loop, if the run is of whole vectors in the interior. Returns whether it is.
#[inline(always)]
unsafe fn locate_inside<V: Points, const WIDTH: usize, const SPACING: u8>(
    tensor: Tensor,
    (k, column): (usize, Column),
    run: &mut Run,
) -> bool {
    let (Run { start, count, offsets, weights, .. }, mut x) = (*run, Scratch::<[f64; RUN]>::UNINIT);
    let (x, rank, interior) = (x.cursor::<f64>(), tensor.rank, tensor.space(k).ends.interior(0));
    // SAFETY: the conditions are the same.
    unsafe {
        if !count.is_multiple_of(V::LANES) || !column.copy_if_within::<V>((start, count), interior, x) {
            return false;
        }
        let mut i = 0;
        while i < count {
            let mut group = Group::<V>::new();
            assume_spacing::<SPACING>(tensor.space(k), WIDTH);
            if k + 1 < rank {
                group.offsets = offsets.add(i).load();
            }
            group.locate::<WIDTH>(tensor, k, (&Site::inside(x.add(i).load()), 0), weights.add(weights_index(rank, i)));
            store_offsets(group.offsets, k, offsets.add(i));
            if group.misses.left != 0 {
                run.left |= group.misses.left << i;
            }
            i += V::LANES;
        }
    }
    true
}

/// With the first axis they are whole, and become integers.
#[inline(always)]
unsafe fn store_offsets<V: Points>(offsets: V, k: usize, to: Cursor<f64>) {
    // SAFETY: the caller has aligned room for a vector.
    unsafe { to.spill(if k == 0 { Words::of_whole(offsets).0 } else { offsets }) }
}

/// Returns whether any point is refused.
#[inline(never)]
unsafe fn contract_with_care<S: Isa>(job: &Job<Output>, run: &Run) -> bool {
    let (tensor, output) = (job.tensor, &job.results.onward(run.start));
    // SAFETY: the run's points exist, and have been located.
    enter!(S, |job, tensor, run, output| unsafe {
        let (program, Run { start, count, .. }, offsets) = (tensor.program(), *run, run.offsets.cast::<usize>());
        let located = |i, count| Located {
            count,
            offsets: offsets.add(i),
            weights: run.weights.add(weights_index(tensor.rank, i)),
        };
        // The results may overwrite the coordinates.
        let mut points = Scratch::<[[f64; MAX_AXES]; RUN]>::UNINIT;
        let mut outcomes = Scratch::<[Outcome; RUN]>::UNINIT;
        let (points, outcomes) = (points.cursor::<f64>(), outcomes.cursor::<Outcome>());
        for i in bits(run.left, count) {
            let (point, orders) = (points.add(i * MAX_AXES), |k: usize| [job.orders[k].into()]);
            (0..tensor.rank).for_each(|k| point.set(k, job.columns[k].at(start + i).get(0)));
            let (offset, outcome) = locate_point::<S, 1, GROUP>(tensor, point, orders, located(i, 1).weights);
            offsets.set(i, offset);
            outcomes.set(i, outcome);
        }
        // Only the values of points in the interior are means, which are safe to sum in floats.
        let in_doubles = program.contract[usize::from(output.is_compact())];
        let are_means = output.start.precision == Precision::Single && *job.orders == VALUES;
        match (program.contract_in_singles.filter(|_| are_means), run.extrapolated | run.left) {
            (None, _) => in_doubles(&program.shape, tensor.padded(), &located(0, count), output),
            (Some(in_singles), 0) => in_singles(&program.shape, tensor.padded(), &located(0, count), output),
            (Some(in_singles), outside) => (0..count).for_each(|i| {
                let kernel = if outside >> i & 1 == 0 { in_singles } else { in_doubles };
                kernel(&program.shape, tensor.padded(), &located(i, 1), &output.onward(i));
            }),
        }
        for i in bits(run.far & !(run.left | run.filled), count) {
            sum_far(tensor, job.orders, (offsets.get(i), located(i, 1).weights), &output.of(i));
        }
        settle_fills(tensor, job.orders, (bits(run.filled & !run.left, count), run.fills), output);
        let settle =
            |i: usize| outcomes.get(i).settle(tensor, job.orders, &|k| points.get(i * MAX_AXES + k), &output.of(i));
        bits(run.left, count).fold(false, |any, i| any | settle(i))
    })
}

#[inline(never)]
unsafe fn prefetch_long_axes<S: Isa>(job: &Job<Output>, points: Range<usize>) {
    let tensor = job.tensor;
    for (k, space) in tensor.spaces().enumerate().filter(|(_, space)| space.cell_count() > CACHED_CELLS) {
        let cell_step = tensor.program().shape.steps[k].cell_step;
        // SAFETY: the caller vouches for the points.
        S::enter(
            #[inline(always)]
            || unsafe {
                job.prefetch_cells::<S::Wide>(
                    k,
                    points.clone(),
                    #[inline(always)]
                    |cell| {
                        space.prefetch_basis::<S::Wide>(cell);
                        prefetch_far(tensor.padded().address(cell * cell_step + 2));
                    },
                )
            },
        );
    }
}

/// The positions below `count` of the bits that are set.
#[inline(always)]
pub fn bits(mut mask: u32, count: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = mask.trailing_zeros() as usize;
        mask &= mask.wrapping_sub(1);
        (lowest < count).then_some(lowest)
    })
}
