//! Locating and contracting in one piece, in registers, for one field of doubles at points in the interior.
//!
//! The same code serves a single point and a stream of them. Any other point is left to a general kernel.

use super::arrays::{Output, READ_AHEAD};
use super::block_sum::{AXIS_PITCH, BlockSum, GROUP, from_last_axis, weights_index};
use super::contract::rows_at;
use super::staged::bits;
use super::tensor::{Job, RUN, Results, Tensor};
use crate::series::{Orders, VALUES};
use crate::simd::{Cursor, Indices, Isa, Points, Scratch, Shortcut, ShortcutFn, Vector, Words, enter, prefetch};
use crate::storage::Base;

pub const MAX_RANK: usize = 4;
/// For each axis, where the coordinates of some vectors of points lie in a row.
pub type Rows = [Cursor<f64>; MAX_RANK];

pub trait Fused {
    type Results: Results;
    const RANK: usize;
    /// The orders, if it is compiled for no others.
    const ORDERS: Option<&Orders>;

    /// Writes the results of `COUNT` vectors of points, as those from `first` on. It must be `#[inline(always)]`.
    ///
    /// # Safety
    /// The tensor must be one that its route is for, and the points must exist and be in the interior.
    unsafe fn evaluate<S: Isa, P: Points, const COUNT: usize>(
        tensor: Tensor,
        orders: &Orders,
        x: &Rows,
        results: (&Self::Results, usize),
    );
}

/// Writes the results at one point, and returns true, if it is in the interior.
#[inline(always)]
unsafe fn if_interior<S: Isa, K: Fused>(
    tensor: Tensor,
    orders: &Orders,
    point: Cursor<f64>,
    results: &K::Results,
) -> bool {
    let orders = K::ORDERS.unwrap_or(orders);
    // SAFETY: the point has a coordinate for each axis, and each is checked first.
    unsafe {
        for k in 0..K::RANK {
            let [low, high] = tensor.space(k).ends.interior(orders[k].into());
            if point.add(k).load::<S::One>().outside(low, high) != 0 {
                return false;
            }
        }
        K::evaluate::<S, S::One, 1>(tensor, orders, &[0, 1, 2, 3].map(|k| point.add(k)), (results, 0));
    }
    true
}

/// The whole evaluation of a value, where there is nothing to scale or to finish.
struct Entry<K>(K);

pub fn entry<S: Isa, K: Fused<Results = Output>>(_: Tensor) -> ShortcutFn {
    S::shortcut::<Entry<K>>()
}

impl<K: Fused<Results = Output>> Shortcut for Entry<K> {
    #[inline(always)]
    unsafe fn run<S: Isa>(block: Base, point: *const f64, [value, _]: [*mut f64; 2]) -> bool {
        let output = Output::new(Cursor::new(value, 1), 0, 0);
        // SAFETY: the caller vouches for the point and the one value.
        unsafe { if_interior::<S, K>(Tensor(block), &VALUES, Cursor::new(point, K::RANK), &output) }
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
        let (kernels, mut folded) = (R::kernels(tensor.program(), orders), [0.0; MAX_RANK]);
        for k in 0..tensor.rank {
            match tensor.space(k).fold(point.add(k).load::<S::One>(), orders[k].into()) {
                (x, 0) => folded[k] = x.lane(0),
                _ => return (kernels.fallback)(tensor, orders, point, results),
            }
        }
        (kernels.point)(tensor, orders, Cursor::of(&folded), results)
    })
}

/// Takes `COUNT` vectors of points at a time.
pub unsafe fn stream<S: Isa, K: Fused, const COUNT: usize>(job: &Job<K::Results>, start: usize, end: usize) -> usize {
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
            K::evaluate::<S, S::Wide, COUNT>(tensor, orders, &x, (&results, start));
            start += COUNT * lanes;
        }
        start
    })
}

/// Takes a vector of points at a time, and then leaves those that are not in the interior to the fallback.
pub unsafe fn run_on_one_axis<S: Isa, K: Fused<Results = Output>>(job: &Job<Output>, start: usize, end: usize) -> bool {
    let tensor = job.tensor;
    // SAFETY: the conditions are those of a `run` kernel. Folded coordinates are within the range.
    enter!(S, |job, tensor, start, end| unsafe {
        let (orders, mut results, mut outside) = (K::ORDERS.unwrap_or(job.orders), [0.0; RUN], 0);
        for first in (0..end - start).step_by(S::Wide::LANES) {
            let (x, mask) = job.folded::<S::Wide>(0, start + first, S::Wide::LANES.min(end - start - first));
            let output = Output::compact(&mut results, 1);
            K::evaluate::<S, S::Wide, 1>(tensor, orders, &[Cursor::of(&[x]).cast(); MAX_RANK], (&output, first));
            outside |= mask << first;
        }
        (start..end).zip(results).for_each(|(i, result)| job.results.at(i).set(0, result));
        let fallback = Output::kernels(tensor.program(), orders).fallback;
        let others = bits(outside, end - start).map(|i| start + i);
        others.fold(false, |any, i| any | fallback(tensor, orders, job.columns[0].at(i), &job.results.onward(i)))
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
        let mut outside = 0;
        for i in (0..COUNT).map(|v| v * S::Wide::LANES) {
            let (x, mask) = job.folded::<S::Wide>(k, first + i, S::Wide::LANES);
            to.add(i).store(x);
            outside |= mask;
        }
        outside == 0
    })
}

/// Locates vectors of points in the interior, on axes of one width. It stores their weights with
/// `store(axis, vector, order's index, coefficient, weight)`, and their blocks' offsets in `offsets`.
#[inline(always)]
pub unsafe fn locate<P: Points, K: Fused, const WIDTH: usize, const COUNT: usize, const N: usize>(
    tensor: Tensor,
    x: &Rows,
    orders: impl Fn(usize) -> [usize; N],
    offsets: &mut [Indices; COUNT],
    store: impl Fn(usize, usize, usize, usize, P),
) {
    let mut sums = [P::splat(0.0); COUNT];
    from_last_axis!(k < K::RANK => {
        let (space, stride) = (tensor.space(k), P::splat(tensor.program().shape.steps[k].cell_stride));
        // SAFETY: the caller vouches for the points and the width.
        unsafe {
            let cells = space.cells::<P, WIDTH, COUNT>(x[k], orders(k)[N - 1]);
            for v in 0..COUNT {
                sums[v] = match (k + 1 == K::RANK, WIDTH) {
                    (true, ..=2) => cells[v].number,
                    (true, _) => cells[v].number * stride,
                    (false, _) => cells[v].number.mul_add(stride, sums[v]),
                };
            }
            space.for_weights::<P, WIDTH, COUNT, N>(
                (x[k], &cells),
                orders(k),
                #[inline(always)]
                |v, i, j, weight| store(k, v, i, j, weight),
            );
        }
    });
    for v in 0..COUNT {
        offsets[v].set(Words::floor_of(sums[v]));
    }
}

/// The sum over a block whose axes all have this width, rounded as the staged route rounds it. `N` sums all but the last.
pub struct Blocks<N, const WIDTH: usize, const IS_DERIVATIVE: bool>(N);

impl<N: BlockSum, const WIDTH: usize, const IS_DERIVATIVE: bool> Fused for Blocks<N, WIDTH, IS_DERIVATIVE> {
    type Results = Output;
    const RANK: usize = N::AXES.unwrap() + 1;
    const ORDERS: Option<&Orders> = if IS_DERIVATIVE { None } else { Some(&VALUES) };

    #[inline(always)]
    unsafe fn evaluate<S: Isa, P: Points, const COUNT: usize>(
        tensor: Tensor,
        orders: &Orders,
        x: &Rows,
        (output, first): (&Output, usize),
    ) {
        let (mut weights, mut offsets) =
            (Scratch::<[[f64; MAX_RANK * AXIS_PITCH]; COUNT]>::UNINIT, [const { Indices::UNINIT }; COUNT]);
        let (weights, shape, all) = (weights.cursor::<f64>(), &tensor.program().shape, tensor.padded().typed::<f64>());
        let weights = |vector: usize| weights.add(weights_index(Self::RANK, vector * P::LANES));
        // SAFETY: the caller vouches for the points, whose blocks lie within the coefficients. The scratch is aligned.
        unsafe {
            locate::<P, Self, WIDTH, COUNT, 1>(
                tensor,
                x,
                |k| [orders[k].into()],
                &mut offsets,
                #[inline(always)]
                |k, v, _, j, weight| {
                    let to = weights(v).add(k * AXIS_PITCH + j * GROUP);
                    if k + 1 == Self::RANK { to.store(weight) } else { to.spill(weight) }
                },
            );
            for v in 0..COUNT {
                let offset = |lane| offsets[v].get::<P>(lane);
                let results = match WIDTH {
                    1 => rows_at::<f64, P, S::One, N, 1, 1>(shape, all, offset, weights(v)),
                    2 => rows_at::<f64, P, S::Pair, N, 2, 2>(shape, all, offset, weights(v)),
                    _ => rows_at::<f64, P, S::Quad, N, 4, 4>(shape, all, offset, weights(v)),
                };
                output.store_points(first + v * P::LANES, results);
            }
        }
    }
}
