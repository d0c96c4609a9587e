//! The everyday shapes, from coordinates to result in registers: one field, up to four axes, one method, points inside.
//!
//! The same code serves a single point and a vector of them, and rounds exactly as the general paths do.

use super::batch::{Job, READ_AHEAD};
use super::contract::{Contraction, rows_at, weights_index};
use super::nest::{AXIS_PITCH, GROUP, Nest, with_depth};
use super::{Orders, Tensor, point};
use crate::simd::{Aligned, Isa, Lanes, Points, Vector, dispatch, prefetch};
use std::mem::MaybeUninit;

const MAX_RANK: usize = 4;
/// Vectors of points that a batch takes at once.
const VECTORS: usize = 4;

/// Evaluates whole vectors of the points `start..end` until one has a point outside, and returns where it stopped.
type BatchKernel = unsafe fn(&Job, usize, usize) -> usize;

pub struct Kernels {
    pub point: point::Kernel,
    pub batch: Option<BatchKernel>,
}

/// For values, then for derivatives.
pub fn kernels(shape: &Contraction) -> [Kernels; 2] {
    dispatch!(S => [choose::<S, false>(shape), choose::<S, true>(shape)])
}

fn choose<S: Isa, const DERIVATIVE: bool>(shape: &Contraction) -> Kernels {
    fn both<S: Isa, Row: Vector, N: Nest, const WIDTH: usize, const DERIVATIVE: bool>() -> Kernels {
        Kernels { point: one::<S, Row, N, WIDTH, DERIVATIVE>, batch: Some(many::<S, Row, N, WIDTH, DERIVATIVE>) }
    }
    with_depth!(shape.rank - 1, N => match (shape.fields, shape.width) {
        (1, 2) if N::DEPTH.is_some() => both::<S, S::Pair, N, 2, DERIVATIVE>(),
        (1, 4) if N::DEPTH.is_some() => both::<S, S::Quad, N, 4, DERIVATIVE>(),
        _ => Kernels { point: point::general::<S>, batch: None },
    })
}

const fn rank<N: Nest>() -> usize {
    match N::DEPTH {
        Some(depth) => depth + 1,
        None => MAX_RANK,
    }
}

/// The results at a point in each lane of `COUNT` vectors, whose coordinates must be within the range. Each stage takes
/// all the vectors in turn, so that their long chains of dependent instructions overlap.
#[inline(always)]
unsafe fn evaluate<P: Points, Row: Vector, N: Nest, const WIDTH: usize, const DERIVATIVE: bool, const COUNT: usize>(
    tensor: &Tensor,
    orders: &Orders,
    x: &[[P; COUNT]; MAX_RANK],
) -> [P; COUNT] {
    let mut weights = MaybeUninit::<Aligned<[[f64; MAX_RANK * AXIS_PITCH]; COUNT]>>::uninit();
    let weights = weights.as_mut_ptr().cast::<f64>();
    let weights = |vector: usize| unsafe { weights.add(weights_index(rank::<N>(), vector * P::LANES)) };
    let steps = &tensor.contraction.steps[..rank::<N>()];
    let (mut offsets, mut indices) = ([P::splat(0.0); COUNT], [const { Lanes::UNINIT }; COUNT]);
    unsafe {
        for k in (0..rank::<N>()).rev() {
            let (axis, order) = (tensor.axes.get_unchecked(k), if DERIVATIVE { orders[k].into() } else { 0 });
            std::hint::assert_unchecked(axis.basis.width() == WIDTH);
            let stride = P::splat(steps[k].stride as isize as f64);
            for v in 0..COUNT {
                let cells = axis.cells(x[k][v], order);
                indices[v].set(cells);
                offsets[v] = if k + 1 == rank::<N>() { cells } else { cells.mul_add(stride, offsets[v]) };
            }
            for v in 0..COUNT {
                let found = axis.basis.weights(&axis.knots, x[k][v], &indices[v], order);
                for j in 0..WIDTH {
                    found[j].store(weights(v).add(k * AXIS_PITCH + j * GROUP));
                }
            }
        }
        for v in 0..if rank::<N>() > 1 { COUNT } else { 0 } {
            indices[v].set(offsets[v]);
        }
        let mut results = [P::splat(0.0); COUNT];
        for v in 0..COUNT {
            let offset = |lane| indices[v].read::<P>(lane) as usize;
            results[v] = rows_at::<P, Row, N, WIDTH, WIDTH>(steps, tensor.coefficients.start(), offset, weights(v));
        }
        results
    }
}

unsafe fn one<S: Isa, Row: Vector, N: Nest, const WIDTH: usize, const DERIVATIVE: bool>(
    tensor: &Tensor,
    orders: &Orders,
    point: *const f64,
    value: *mut f64,
) -> Option<u8> {
    S::enter_with(
        tensor,
        orders,
        point,
        value,
        #[inline(always)]
        |tensor, orders, point, value| unsafe {
            let mut x = [[S::One::splat(0.0)]; MAX_RANK];
            for k in 0..rank::<N>() {
                let range = &tensor.axes.get_unchecked(k).range;
                x[k] = [S::One::load(point.add(k))];
                if x[k][0].outside(range.low, range.high) != 0 {
                    return point::general::<S>(tensor, orders, point, value);
                }
            }
            evaluate::<S::One, Row, N, WIDTH, DERIVATIVE, 1>(tensor, orders, &x)[0].store(value);
            None
        },
    )
}

unsafe fn many<S: Isa, Row: Vector, N: Nest, const WIDTH: usize, const DERIVATIVE: bool>(
    job: &Job,
    start: usize,
    end: usize,
) -> usize {
    S::enter_with(
        job,
        job.tensor,
        start,
        end,
        #[inline(always)]
        |job, tensor, mut start, end| unsafe {
            let lanes = S::Wide::LANES;
            while start + VECTORS * lanes <= end {
                let mut x = [[S::Wide::splat(0.0); VECTORS]; MAX_RANK];
                for k in 0..rank::<N>() {
                    if !job.all_coordinates(k, start, &mut x[k]) {
                        return start;
                    }
                }
                let results = evaluate::<S::Wide, Row, N, WIDTH, DERIVATIVE, VECTORS>(tensor, job.orders, &x);
                for v in 0..VECTORS {
                    prefetch(job.output.skip(start + v * lanes + READ_AHEAD).start);
                    results[v].store_strided(job.output.skip(start + v * lanes).start, job.output.point_stride, lanes);
                }
                start += VECTORS * lanes;
            }
            start
        },
    )
}
