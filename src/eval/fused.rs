//! Locating and contracting in one piece, in registers, at points in the interior.
//!
//! The same code serves a single point and a stream of them. Any other point is left to a general kernel.

use super::arrays::{Output, READ_AHEAD};
use super::block_sum::{AXIS_PITCH, BlockSum, GROUP, from_last_axis, weights_index};
use super::contract::{few_fields_at, rows_at};
use super::tensor::{Job, Results, Tensor};
use crate::float::{Real, are_clear};
use crate::series::{Orders, VALUES};
use crate::simd::{Cursor, Indices, Isa, Points, Scratch, Vector, Words, enter, prefetch, seldom};

pub const MAX_RANK: usize = 4;
/// For each axis, where the coordinates of some vectors of points lie in a row.
pub type Rows = [Cursor<f64>; MAX_RANK];

pub trait Fused {
    type Results: Results;
    const RANK: usize;
    const HAS_FIELDS: bool = false;
    /// The orders, if it is compiled for no others.
    const ORDERS: Option<&Orders>;

    /// Writes the results of `COUNT` vectors of points, as those from `first` on. It must be `#[inline(always)]`.
    /// It writes nothing, and returns false, if a weight of 0 may meet a hole.
    ///
    /// # Safety
    /// The tensor must be one that its route is for, and the points must exist and be in the interior.
    unsafe fn evaluate<S: Isa, P: Points, const COUNT: usize>(
        tensor: Tensor,
        orders: &Orders,
        x: &Rows,
        results: (&Self::Results, usize),
    ) -> bool;
}

/// Writes the results at one point, and returns true, if it is in the interior.
#[inline(always)]
pub unsafe fn if_interior<S: Isa, K: Fused>(
    tensor: Tensor,
    orders: &Orders,
    point: Cursor<f64>,
    results: &K::Results,
) -> bool {
    let orders = K::ORDERS.unwrap_or(orders);
    // SAFETY: the point has a coordinate for each axis, and each is checked first.
    unsafe {
        let mut outside = 0;
        for k in 0..K::RANK {
            let [low, high] = tensor.space(k).ends.interior(orders[k].into());
            outside |= point.add(k).load::<S::One>().outside(low, high);
        }
        (if K::RANK == 1 { outside == 0 } else { are_clear(outside) })
            && K::evaluate::<S, S::One, 1>(tensor, orders, &[0, 1, 2, 3].map(|k| point.add(k)), (results, 0))
    }
}

pub unsafe fn point<S: Isa, K: Fused>(
    tensor: Tensor,
    orders: &Orders,
    point: Cursor<f64>,
    results: &K::Results,
) -> bool {
    // SAFETY: the conditions are those of a `PointKernel`.
    enter!(S, |tensor, orders, point, results| unsafe {
        !if_interior::<S, K>(tensor, orders, point, results) && point_outside::<S, _>(tensor, orders, point, results)
    })
}

/// A point that wraps or is clamped into the interior is tried again, so that it is rounded as in a stream.
#[inline(never)]
unsafe fn point_outside<S: Isa, R: Results>(tensor: Tensor, orders: &Orders, point: Cursor<f64>, results: &R) -> bool {
    // SAFETY: the conditions are those of a `PointKernel`, and a fused route has no more axes than `folded`.
    enter!(S, |tensor, orders, point, results| unsafe {
        let (kernels, mut folded, mut is_moved) = (R::kernels(tensor.program(), orders), [0.0; MAX_RANK], false);
        for k in 0..tensor.rank {
            let (x, outside) = tensor.space(k).fold(point.add(k).load::<S::One>(), orders[k].into());
            if outside != 0 {
                return (kernels.fallback)(tensor, orders, point, results);
            }
            (folded[k], is_moved) = (x.lane(0), is_moved || x.lane(0) != point.get(k));
        }
        (if is_moved { kernels.point } else { kernels.fallback })(tensor, orders, Cursor::of(&folded), results)
    })
}

/// Whether a stream goes on with single vectors. For values on one axis, other kernels would take longer to start than
/// a few points take.
pub const fn has_short_stream<S: Isa, K: Fused>() -> bool {
    S::IS_COMMON && K::RANK == 1 && K::ORDERS.is_some()
}

/// Takes `COUNT` vectors of points at a time.
pub unsafe fn stream<S: Isa, K: Fused, const COUNT: usize>(job: &Job<K::Results>, start: usize, end: usize) -> usize {
    // SAFETY: the conditions are those of a `stream` kernel.
    unsafe {
        let is_long = |start: usize| start + COUNT * S::Wide::LANES <= end;
        let start = if is_long(start) { stream_by::<S, K, COUNT>(job, start, end) } else { start };
        if const { has_short_stream::<S, K>() && COUNT > 1 } && !is_long(start) {
            stream_by::<S, K, 1>(job, start, end)
        } else {
            start
        }
    }
}

#[inline(always)]
unsafe fn stream_by<S: Isa, K: Fused, const COUNT: usize>(job: &Job<K::Results>, start: usize, end: usize) -> usize {
    let tensor = job.tensor;
    // SAFETY: the loop stops before `end`, and at the first point that is not in the interior once it is folded.
    enter!(S, |job, tensor, start, end| unsafe {
        let (lanes, orders, results, mut start) = (S::Wide::LANES, K::ORDERS.unwrap_or(job.orders), job.results, start);
        let mut spare = [const { Scratch::<[S::Wide; COUNT]>::UNINIT }; MAX_RANK];
        while start + COUNT * lanes <= end {
            let mut x = [Cursor::of(&[]); MAX_RANK];
            for k in 0..K::RANK {
                let ([low, high], column) =
                    (tensor.space(k).ends.interior(orders[k].into()), job.columns.get_unchecked(k));
                let mut outside = u32::from(column.stride != 1);
                x[k] = column.start.add(start);
                for i in (0..if column.stride == 1 { COUNT } else { 0 }).map(|v| v * lanes) {
                    prefetch(x[k].add(i + READ_AHEAD).address());
                    outside |= x[k].add(i).load::<S::Wide>().outside(low, high);
                }
                if outside != 0 {
                    x[k] = spare[k].cursor();
                    if !fold_into::<S, _, COUNT>(job, k, start, x[k]) {
                        return start;
                    }
                }
            }
            if !K::evaluate::<S, S::Wide, COUNT>(tensor, orders, &x, (&results, start)) {
                break;
            }
            start += COUNT * lanes;
        }
        start
    })
}

/// Puts axis `k`'s folded coordinates of `COUNT` vectors of points in a row, and returns whether all are in the interior.
#[inline(never)]
unsafe fn fold_into<S: Isa, R: Results, const COUNT: usize>(
    job: &Job<R>,
    k: usize,
    first: usize,
    to: Cursor<f64>,
) -> bool {
    // SAFETY: the caller vouches for the points and the room.
    enter!(S, |job, k, first, to| unsafe {
        let (column, interior) =
            (*job.columns.get_unchecked(k), job.tensor.space(k).ends.interior(job.orders[k % MAX_RANK].into()));
        if column.stride != 1 && column.copy_if_within::<S::Wide>((first, COUNT * S::Wide::LANES), interior, to) {
            return true;
        }
        let mut outside = 0;
        for i in (0..COUNT).map(|v| v * S::Wide::LANES) {
            let (x, mask) = job.folded::<S::Wide>(k, first + i, S::Wide::LANES);
            to.add(i).store(x);
            outside |= mask;
        }
        outside == 0
    })
}

/// Locates vectors of points in the interior, on axes of one width. It stores their weights at
/// `place(axis, vector, order's index, coefficient)`, and their blocks' offsets in `offsets`. It returns false if a
/// weight of 0 may meet a hole.
#[inline(always)]
pub unsafe fn locate<P: Points, K: Fused, const WIDTH: usize, const COUNT: usize, const N: usize>(
    tensor: Tensor,
    x: &Rows,
    orders: impl Fn(usize) -> [usize; N],
    offsets: &mut [Indices; COUNT],
    place: impl Fn(usize, usize, usize, usize) -> Cursor<f64>,
) -> bool {
    let (mut sums, mut offset) = ([P::splat(0.0); COUNT], 0);
    from_last_axis!(k < K::RANK => {
        let (space, step) = (tensor.space(k), &tensor.program().shape.steps[k]);
        let is_unit = k + 1 == K::RANK && WIDTH <= 2 && !K::HAS_FIELDS;
        // SAFETY: the caller vouches for the points, the width and the places, which are aligned.
        unsafe {
            let cells = space.cells::<P, WIDTH, COUNT>(x[k], orders(k)[N - 1]);
            // One lane's offset is quicker to sum as an integer.
            offset += cells[0].index.lane(0) * if is_unit { 1 } else { step.cell_step };
            for v in 0..COUNT {
                sums[v] = match (is_unit, k + 1 == K::RANK) {
                    (true, _) => cells[v].number,
                    (_, true) => cells[v].number * P::splat(step.cell_stride),
                    _ => cells[v].number.mul_add(P::splat(step.cell_stride), sums[v]),
                };
            }
            space.for_weights::<P, WIDTH, COUNT, N>(
                (x[k], &cells),
                orders(k),
                #[inline(always)]
                |v, i, j, weight| match k + 1 == K::RANK {
                    true => place(k, v, i, j).store(weight),
                    false => place(k, v, i, j).spill(weight),
                },
            );
        }
    });
    for v in 0..COUNT {
        offsets[v].set(if P::LANES == 1 { Words::splat(offset as u64) } else { Words::of_whole(sums[v]) });
    }
    if WIDTH != 2 || !tensor.has_holes() {
        return true;
    }
    seldom();
    let mut weightless = 0;
    from_last_axis!(k < K::RANK => {
        for v in 0..COUNT {
            // SAFETY: they have just been written.
            weightless |= unsafe { weightless_lanes::<P>([place(k, v, 0, 0), place(k, v, 0, 1)]) };
        }
    });
    weightless == 0
}

/// A bit for each lane in which the first or the last weight of an axis, which must be there, is 0.
#[inline(always)]
pub unsafe fn weightless_lanes<P: Points>([low, high]: [Cursor<f64>; 2]) -> u32 {
    // SAFETY: the caller vouches for them.
    let have_weight = unsafe { low.load::<P>().outside(0.0, 0.0) & high.load::<P>().outside(0.0, 0.0) };
    have_weight ^ ((1 << P::LANES) - 1)
}

/// The sum over a block whose axes all have this width, rounded as the staged route rounds it. `N` sums all but the last.
/// With fields it takes one point, whose results must be next to each other.
pub struct Blocks<N, T, const WIDTH: usize, const HAS_FIELDS: bool, const IS_DERIVATIVE: bool>(N, T);

impl<N: BlockSum, T: Real, const WIDTH: usize, const HAS_FIELDS: bool, const IS_DERIVATIVE: bool> Fused
    for Blocks<N, T, WIDTH, HAS_FIELDS, IS_DERIVATIVE>
{
    type Results = Output;
    const RANK: usize = N::AXES.unwrap() + 1;
    const HAS_FIELDS: bool = HAS_FIELDS;
    const ORDERS: Option<&Orders> = if IS_DERIVATIVE { None } else { Some(&VALUES) };

    #[inline(always)]
    unsafe fn evaluate<S: Isa, P: Points, const COUNT: usize>(
        tensor: Tensor,
        orders: &Orders,
        x: &Rows,
        (output, first): (&Output, usize),
    ) -> bool {
        const { assert!(!HAS_FIELDS || COUNT * P::LANES == 1) };
        let (mut weights, mut offsets) =
            (Scratch::<[[f64; MAX_RANK * AXIS_PITCH]; COUNT]>::UNINIT, [const { Indices::UNINIT }; COUNT]);
        let (weights, shape) = (weights.cursor::<f64>(), &tensor.program().shape);
        let weights = |vector: usize| weights.add(weights_index(Self::RANK, vector * P::LANES));
        let place = |k: usize, v, _, j: usize| weights(v).add(k * AXIS_PITCH + j * GROUP);
        // SAFETY: the caller vouches for the points, whose blocks lie within the coefficients. The scratch is aligned.
        unsafe {
            if !locate::<P, Self, WIDTH, COUNT, 1>(tensor, x, |k| [orders[k].into()], &mut offsets, place) {
                return false;
            }
            let all = tensor.padded().typed::<T>();
            if const { HAS_FIELDS } {
                few_fields_at::<S, N, WIDTH>(shape, all.add(offsets[0].get::<P>(0)), weights(0), output.at(first));
                return true;
            }
            for v in 0..COUNT {
                let offset = |lane| offsets[v].get::<P>(lane);
                let results = match const { WIDTH } {
                    1 => rows_at::<T, P, S::One, N, 1, 1>(shape, all, offset, weights(v)),
                    2 => rows_at::<T, P, S::Pair, N, 2, 2>(shape, all, offset, weights(v)),
                    _ => rows_at::<T, P, S::Quad, N, 4, 4>(shape, all, offset, weights(v)),
                };
                output.store_points(first + v * P::LANES, results);
            }
        }
        true
    }
}
