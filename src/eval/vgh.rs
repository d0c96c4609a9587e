//! The kernels for a value, its gradient and its Hessian: in one pass over a block, or else as separate derivatives.

use super::arrays::{Output, VghOutput};
use super::block_sum::{ANY_WIDTH, LONG_WIDTH, Over, with_axes};
use super::contract::{Contraction, Lanes};
use super::entry;
use super::fused::{self, Fused, MAX_RANK, Rows};
use super::staged::locate_point;
use super::tensor::{Job, Results, Tensor};
use super::vgh_sum::{VghSum, Weights, absorb, terms};
use crate::float::Real;
use crate::series::{Orders, VALUES};
use crate::simd::{Cursor, Indices, Isa, MAX_LANES, Points, Scratch, Vector, enter};
use crate::space::MAX_WIDTH;
use crate::{MAX_AXES, Precision};

/// The highest order along each axis, which decides where the interior is.
pub const VGH_ORDERS: Orders = [2; MAX_AXES];

/// Unpacks a list of derivatives, whose `n`th axis summed is `axis_of(n)`, as the `index`th of all points' fields.
#[inline(always)]
unsafe fn write<const ORDER: usize>(
    to: &VghOutput,
    index: usize,
    rank: usize,
    axis_of: impl Fn(usize) -> usize,
    term: impl Fn(usize) -> f64,
) {
    // SAFETY: the caller vouches for that index in each part that is wanted.
    unsafe {
        if let Some(values) = to.part(0) {
            values.set(index, term(0));
        }
        if let Some(gradients) = to.part(1) {
            for n in 0..rank {
                gradients.set(index * rank + axis_of(n), term(terms(ORDER, n)));
            }
        }
        if let Some(hessians) = to.part(2).filter(|_| ORDER == 2) {
            for n in 0..rank {
                for m in 0..n + 1 {
                    let derivative = term(terms(2, n) + 1 + m);
                    hessians.set((index * rank + axis_of(n)) * rank + axis_of(m), derivative);
                    hessians.set((index * rank + axis_of(m)) * rank + axis_of(n), derivative);
                }
            }
        }
    }
}

/// Calls `evaluate` for each distinct derivative that is wanted of `count` points. Returns whether any may be refused.
unsafe fn by_derivatives(
    tensor: Tensor,
    to: &VghOutput,
    count: usize,
    evaluate: &dyn Fn(&Orders, Output) -> bool,
) -> bool {
    let (rank, mut any) = (tensor.rank, (0..3).all(|order| to.part(order).is_none()));
    for (order, start) in (0..3).filter_map(|order| Some((order, to.part(order)?))) {
        let entries = rank.pow(order as u32);
        for (entry, row, column) in (0..entries).map(|entry| (entry, entry / rank, entry % rank)) {
            if row > column {
                for hessian in (0..count * tensor.fields).map(|index| start.add(index * entries)) {
                    // SAFETY: the caller vouches for the points, and the mirrored entry came earlier.
                    unsafe { hessian.set(entry, hessian.get(column * rank + row)) };
                }
                continue;
            }
            let mut orders = VALUES;
            [column, row].into_iter().take(order).for_each(|k| orders[k] += 1);
            any |=
                evaluate(&orders, Output::new(start.add(entry), (tensor.fields * entries) as isize, entries as isize));
        }
    }
    any
}

pub unsafe fn point_by_derivatives(tensor: Tensor, _: &Orders, point: Cursor<f64>, to: &VghOutput) -> bool {
    let kernel = |orders: &Orders| Output::kernels(tensor.program(), orders).point;
    // SAFETY: each output is a part of this one, so the conditions of a `PointKernel` carry over.
    unsafe { by_derivatives(tensor, to, 1, &|orders, output| kernel(orders)(tensor, orders, point, &output)) }
}

pub unsafe fn run_by_derivatives(job: &Job<VghOutput>, start: usize, end: usize) -> bool {
    let Job { tensor, columns, count, prefetches, .. } = *job;
    // SAFETY: each output is a part of the job's, from the first of these points on, and is moved back by as many.
    unsafe {
        by_derivatives(tensor, &job.results.skip(tensor, start), end - start, &|orders, output| {
            let results = output.onward(start.wrapping_neg());
            Job { tensor, orders, columns, results, count, prefetches }.evaluate(start..end)
        })
    }
}

/// A `run` kernel that rounds as the one for a point does, and so as a fused stream does.
pub unsafe fn run_of_points(job: &Job<VghOutput>, start: usize, end: usize) -> bool {
    let (tensor, kernel) = (job.tensor, job.tensor.program().vgh.point);
    // SAFETY: the caller vouches for the points and their results.
    unsafe { job.point_by_point(start..end, |point, to| kernel(tensor, job.orders, point, to)) }
}

/// A `run` kernel that offers each point to the entry, if just what that writes is wanted.
pub unsafe fn run_by_entry(job: &Job<VghOutput>, start: usize, end: usize) -> bool {
    let (tensor, program) = (job.tensor, job.tensor.program());
    let is_gradient = [0, 1, 2].map(|order| job.results.part(order).is_some()) == [true, true, false];
    // SAFETY: the caller vouches for the points and their results.
    unsafe {
        if !is_gradient && tensor.outermost_slope_rule().is_some() {
            return run_by_derivatives(job, start, end);
        }
        job.point_by_point(start..end, |point, to| {
            !(is_gradient && entry::call(program.scaled_entries[1], tensor, point, [to.0[0], to.0[1]]))
                && (program.vgh.point)(tensor, job.orders, point, to)
        })
    }
}

pub unsafe fn staged_point<S: Isa>(tensor: Tensor, orders: &Orders, point: Cursor<f64>, to: &VghOutput) -> bool {
    // SAFETY: the conditions are those of a `PointKernel`, and a located block lies within the coefficients.
    enter!(S, |tensor, orders, point, to| unsafe {
        debug_assert!(*orders == VGH_ORDERS);
        let mut weights = Scratch::<[f64; MAX_AXES * 3 * MAX_WIDTH]>::UNINIT;
        let (offset, outcome) = locate_point::<S, 3, 1>(tensor, point, |_| [0, 1, 2], weights.cursor());
        if !outcome.is_miss() {
            (tensor.program().contract_vgh)(tensor, offset, weights.cursor(), to);
        }
        !outcome.stands()
            && by_derivatives(tensor, to, 1, &|orders, output| {
                outcome.settle(tensor, orders, &|k| point.get(k), &output)
            })
    })
}

/// What the lanes hold in a staged pass.
#[inline]
pub fn lanes(shape: &Contraction) -> Lanes {
    let is_row = shape.fields == 1 && shape.precision == Precision::Double && shape.width != LONG_WIDTH;
    if is_row { Lanes::Row } else { Lanes::Fields }
}

#[inline]
pub fn contraction<S: Isa>(shape: &Contraction) -> unsafe fn(Tensor, usize, Cursor<f64>, &VghOutput) {
    match (lanes(shape), shape.precision, shape.width) {
        (Lanes::Row, ..) => with_axes!(shape.rank - 1, false, N => along_row::<S, N>),
        (_, Precision::Single, _) => with_axes!(shape.rank, false, N => across_fields::<S, f32, N, LONG_WIDTH>),
        (_, _, width) if const { S::IS_COMMON } && width != LONG_WIDTH => {
            with_axes!(shape.rank, true, N => across_fields::<S, f64, N, ANY_WIDTH>)
        }
        _ => with_axes!(shape.rank, false, N => across_fields::<S, f64, N, LONG_WIDTH>),
    }
}

unsafe fn along_row<S: Isa, N: VghSum>(tensor: Tensor, offset: usize, start: Cursor<f64>, to: &VghOutput) {
    // SAFETY: the caller vouches for the block, the weights and the results.
    enter!(S, |tensor, offset, start, to| unsafe {
        rows_at::<f64, S::One, S::Quad, N, ANY_WIDTH, 2, 1>(tensor, |_| offset, Weights { start, points: 1 }, (to, 0))
    })
}

unsafe fn across_fields<S: Isa, T: Real, N: VghSum, const WIDTH: usize>(
    tensor: Tensor,
    offset: usize,
    start: Cursor<f64>,
    to: &VghOutput,
) {
    // SAFETY: as in `along_row`.
    enter!(S, |tensor, offset, start, to| unsafe {
        fields_at::<S::Quad, T, N, WIDTH, 2>(tensor, offset, Weights { start, points: 1 }, to)
    })
}

/// All the fields at one located point. `N` sums all the axes.
#[inline(always)]
unsafe fn fields_at<V: Vector, T: Real, N: VghSum, const WIDTH: usize, const ORDER: usize>(
    tensor: Tensor,
    offset: usize,
    weights: Weights,
    &to: &VghOutput,
) {
    let (rank, fields, mut first) = (N::AXES.unwrap_or(tensor.rank), tensor.fields, 0);
    let (block, mut list) = (tensor.padded().typed::<T>().add(offset), Scratch::<N::Room<V>>::UNINIT);
    let (steps, list) = (&tensor.program().shape.steps[..rank], list.cursor::<V>());
    // SAFETY: the caller vouches for the block, the weights and the results. Only lanes that hold fields are stored.
    unsafe {
        loop {
            let block = if WIDTH != 2 || rank > 2 { block.add(first).hidden() } else { block.add(first) };
            N::vgh::<V, WIDTH, ORDER>(block, steps, weights, list);
            if ORDER == 1 {
                let count = V::LANES.min(fields - first);
                to.0[0].add(first).scatter(list.get(0), 1, count);
                for n in 0..rank {
                    to.0[1].add(first * rank + rank - 1 - n).scatter(list.get(1 + n), rank as isize, count);
                }
            } else {
                for lane in 0..V::LANES.min(fields - first) {
                    let term = |term| list.add(term).cast::<f64>().get(lane);
                    write::<ORDER>(&to, first + lane, rank, |n| rank - 1 - n, term);
                }
            }
            first += V::LANES;
            if first >= fields {
                break;
            }
        }
    }
}

/// One field at `P::LANES <= MAX` located points. `N` sums all axes but the last, along which rows of 2 or 4 lie.
#[inline(always)]
unsafe fn rows_at<
    T: Real,
    P: Points,
    Row: Vector,
    N: VghSum,
    const WIDTH: usize,
    const ORDER: usize,
    const MAX: usize,
>(
    tensor: Tensor,
    offset: impl Fn(usize) -> usize,
    weights: Weights,
    (&to, first): (&VghOutput, usize),
) {
    let (last, steps) = (N::AXES.unwrap_or(tensor.rank - 1), &tensor.program().shape.steps);
    let (mut rows, mut lists) = (Scratch::<[N::Room<Row>; MAX]>::UNINIT, Scratch::<[N::Room<P>; 5]>::UNINIT);
    let (rows, lists, room) = (rows.cursor::<Row>(), lists.cursor::<P>(), size_of::<N::Room<u8>>());
    let (whole, all) = (lists.add(4 * room), tensor.padded().typed::<T>());
    // SAFETY: the caller vouches for the blocks, the weights and the results. Each list is written before it is read.
    unsafe {
        for lane in 0..P::LANES {
            let weights = Weights { start: weights.start.add(lane), ..weights };
            N::vgh::<Row, WIDTH, ORDER>(all.add(offset(lane)), &steps[..last], weights, rows.add(lane * room));
        }
        for term in 0..terms(ORDER, last) {
            let (rows, row) = (rows.add(term).cast::<f64>(), |lane| Row::LANES * lane * room);
            let columns: &[P] = if Row::LANES == 2 { &rows.gather::<P, 2>(row) } else { &rows.gather::<P, 4>(row) };
            for j in 0..Row::LANES {
                lists.set(j * room + term, columns[j]);
            }
        }
        for j in 0..steps[last].width::<WIDTH>().clamp(1, 4) {
            let weight = |order| weights.at(last, order, j);
            let weights = [weight(0).load(), weight(1).load(), weight(ORDER).load()];
            absorb::<P, ORDER>(whole, lists.add(j * room), last, weights, j);
        }
        for lane in 0..P::LANES {
            let axis_of = |n| if n == last { n } else { last - 1 - n };
            write::<ORDER>(&to, first + lane, last + 1, axis_of, |term| whole.add(term).cast::<f64>().get(lane));
        }
    }
}

/// One vector of points on axes of one width, rounded as the staged route rounds it. `N` sums all axes but the last.
/// With fields it takes one point. At `ORDER` 1 it writes no Hessians, and both other parts must be wanted.
pub struct VghBlocks<N, T, const WIDTH: usize, const HAS_FIELDS: bool, const ORDER: usize>(N, T);

impl<N: VghSum, T: Real, const WIDTH: usize, const HAS_FIELDS: bool, const ORDER: usize> Fused
    for VghBlocks<N, T, WIDTH, HAS_FIELDS, ORDER>
{
    type Results = VghOutput;
    const RANK: usize = N::AXES.unwrap() + 1;
    const HAS_FIELDS: bool = HAS_FIELDS;
    const ORDERS: Option<&Orders> = Some(&VGH_ORDERS);

    #[inline(always)]
    unsafe fn evaluate<S: Isa, P: Points, const COUNT: usize>(
        tensor: Tensor,
        _: &Orders,
        x: &Rows,
        to: (&VghOutput, usize),
    ) -> bool {
        const { assert!(COUNT == 1 && (!HAS_FIELDS || P::LANES == 1)) };
        let (mut weights, mut offsets) = (Scratch::<[P; MAX_RANK * 3 * MAX_WIDTH]>::UNINIT, [Indices::UNINIT]);
        let weights = Weights { start: weights.cursor(), points: P::LANES };
        let place = |k, _, order, j| weights.at(k, order, j);
        // SAFETY: the caller vouches for the points, whose blocks lie within the coefficients. The scratch is aligned.
        unsafe {
            let is_clear = match const { ORDER } {
                1 => fused::locate::<P, Self, WIDTH, 1, 2>(tensor, x, |_| [0, 1], &mut offsets, place),
                _ => fused::locate::<P, Self, WIDTH, 1, 3>(tensor, x, |_| [0, 1, 2], &mut offsets, place),
            };
            let offset = |lane| offsets[0].get::<P>(lane);
            if !is_clear {
                return false;
            } else if const { HAS_FIELDS } {
                fields_at::<S::Quad, T, Over<N>, WIDTH, ORDER>(tensor, offset(0), weights, to.0);
            } else if const { WIDTH == 2 } {
                rows_at::<T, P, S::Pair, N, 2, ORDER, MAX_LANES>(tensor, offset, weights, to);
            } else {
                rows_at::<T, P, S::Quad, N, 4, ORDER, MAX_LANES>(tensor, offset, weights, to);
            }
        }
        true
    }
}
