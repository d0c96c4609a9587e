//! The everyday shapes, from coordinates to result in registers: one field, up to four axes, one method, points inside.
//!
//! The same code serves a single point and a vector of them, and rounds exactly as the general paths do.

use super::batch::Job;
use super::contract::{Contraction, rows_at, weights_index};
use super::nest::{AXIS_PITCH, GROUP, Nest, from_last_axis, with_depth};
use super::{Orders, Tensor, VALUES, point};
use crate::simd::{Aligned, Isa, Lanes, Points, Portable, Shortcut, ShortcutFn, Vector, dispatch};
use std::mem::MaybeUninit;

const MAX_RANK: usize = 4;
/// Vectors of points that a batch takes at once.
pub const VECTORS: usize = 4;

/// Evaluates whole vectors of the points `start..end` until one has a point outside, and returns where it stopped.
pub type BatchKernel = unsafe fn(&Job, usize, usize) -> usize;

pub struct Kernels {
    /// The value at one point.
    pub value: ShortcutFn<Tensor>,
    /// The value at a point that the shortcut declines.
    pub general: point::Kernel,
    pub derivative: point::Kernel,
    /// For values, then for derivatives.
    pub batches: [Option<BatchKernel>; 2],
}

impl Kernels {
    pub fn only(general: point::Kernel) -> Self {
        Self { value: Portable::shortcut::<Never>(), general, derivative: general, batches: [None; 2] }
    }
}

pub fn kernels(shape: &Contraction, is_everyday: bool) -> Kernels {
    fn all<S: Isa, N: Nest, const WIDTH: usize>() -> Kernels {
        Kernels {
            value: S::shortcut::<Value<N, WIDTH>>(),
            general: point::general::<S>,
            derivative: derivative::<S, N, WIDTH>,
            batches: [Some(many::<S, N, WIDTH, false>), Some(many::<S, N, WIDTH, true>)],
        }
    }
    dispatch!(S => with_depth!(shape.rank - 1, N => match (shape.fields, shape.width) {
        (1, 2) if is_everyday && N::DEPTH.is_some() => all::<S, N, 2>(),
        (1, 4) if is_everyday && N::DEPTH.is_some() => all::<S, N, 4>(),
        _ => Kernels::only(point::general::<S>),
    }))
}

struct Never;

impl Shortcut for Never {
    type Data = Tensor;

    #[inline(always)]
    unsafe fn run<S: Isa>(_: &Tensor, _: *const f64, _: *mut f64) -> bool {
        false
    }
}

/// Of a table whose axes `N` nests, all but the last.
pub const fn rank<N: Nest>() -> usize {
    match N::DEPTH {
        Some(depth) => depth + 1,
        None => MAX_RANK,
    }
}

/// Calls `done(vector, results)` for `COUNT` vectors of points, whose coordinates on axis `k` lie in a row at `x[k]` and
/// must be within the range.
#[inline(always)]
unsafe fn evaluate<S: Isa, P: Points, N: Nest, const WIDTH: usize, const DERIVATIVE: bool, const COUNT: usize>(
    tensor: &Tensor,
    orders: &Orders,
    x: &[*const f64; MAX_RANK],
    done: impl Fn(usize, P),
) {
    let mut weights = MaybeUninit::<Aligned<[[f64; MAX_RANK * AXIS_PITCH]; COUNT]>>::uninit();
    let weights = weights.as_mut_ptr().cast::<f64>();
    let weights = |vector: usize| unsafe { weights.add(weights_index(rank::<N>(), vector * P::LANES)) };
    let steps = &tensor.contraction.steps[..rank::<N>()];
    let (mut offsets, mut indices) = ([P::splat(0.0); COUNT], [const { Lanes::UNINIT }; COUNT]);
    unsafe {
        from_last_axis!(k < rank::<N>() => {
            let (axis, order) = (tensor.axes.get_unchecked(k), if DERIVATIVE { orders[k].into() } else { 0 });
            let (stride, is_last) = (P::splat(steps[k].stride as isize as f64), k + 1 == rank::<N>());
            std::hint::assert_unchecked(axis.basis.width() == WIDTH);
            let cells = axis.cells_of_vectors::<P, COUNT>(x[k], order);
            for v in 0..COUNT {
                offsets[v] = if is_last { cells[v] } else { cells[v].mul_add(stride, offsets[v]) };
            }
            axis.basis.for_vectors::<P, WIDTH, COUNT, 1>(
                &axis.knots,
                x[k],
                &cells,
                [order],
                #[inline(always)]
                |v, _, j, weight| {
                    let to = weights(v).add(k * AXIS_PITCH + j * GROUP);
                    if is_last { weight.store(to) } else { weight.spill(to) }
                },
            );
        });
        for v in 0..COUNT {
            indices[v].set(offsets[v]);
        }
        for v in 0..COUNT {
            let offset = |lane| indices[v].read::<P>(lane) as usize;
            let results = match WIDTH {
                2 => rows_at::<P, S::Pair, N, 2, 2>(steps, tensor.coefficients.doubles(), offset, weights(v)),
                _ => rows_at::<P, S::Quad, N, 4, 4>(steps, tensor.coefficients.doubles(), offset, weights(v)),
            };
            done(v, results);
        }
    }
}

/// Writes the result at one point, and returns true, if it is inside.
#[inline(always)]
unsafe fn one<S: Isa, N: Nest, const WIDTH: usize, const DERIVATIVE: bool>(
    tensor: &Tensor,
    orders: &Orders,
    point: *const f64,
    result: *mut f64,
) -> bool {
    let x = [0, 1, 2, 3].map(|k| point.wrapping_add(k));
    unsafe {
        for k in 0..rank::<N>() {
            let range = &tensor.axes.get_unchecked(k).range;
            if S::One::load(x[k]).outside(range.low, range.high) != 0 {
                return false;
            }
        }
        evaluate::<S, S::One, N, WIDTH, DERIVATIVE, 1>(tensor, orders, &x, |_, value| value.store(result));
    }
    true
}

struct Value<N, const WIDTH: usize>(N);

impl<N: Nest, const WIDTH: usize> Shortcut for Value<N, WIDTH> {
    type Data = Tensor;

    #[inline(always)]
    unsafe fn run<S: Isa>(tensor: &Tensor, point: *const f64, value: *mut f64) -> bool {
        unsafe { one::<S, N, WIDTH, false>(tensor, &VALUES, point, value) }
    }
}

unsafe fn derivative<S: Isa, N: Nest, const WIDTH: usize>(
    tensor: &Tensor,
    orders: &Orders,
    point: *const f64,
    result: *mut f64,
) -> Option<u8> {
    S::enter_with(
        tensor,
        orders,
        point,
        result,
        #[inline(always)]
        |tensor, orders, point, result| unsafe {
            let is_inside = one::<S, N, WIDTH, true>(tensor, orders, point, result);
            if is_inside { None } else { point::general::<S>(tensor, orders, point, result) }
        },
    )
}

unsafe fn many<S: Isa, N: Nest, const WIDTH: usize, const DERIVATIVE: bool>(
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
            let (lanes, output) = (S::Wide::LANES, job.output);
            let mut spare = [const { MaybeUninit::<[S::Wide; VECTORS]>::uninit() }; MAX_RANK];
            while start + VECTORS * lanes <= end {
                let mut x = [std::ptr::null(); MAX_RANK];
                for k in 0..rank::<N>() {
                    let Some(row) = job.all_coordinates::<S>(k, start, spare[k].as_mut_ptr().cast()) else {
                        return start;
                    };
                    x[k] = row;
                }
                evaluate::<S, S::Wide, N, WIDTH, DERIVATIVE, VECTORS>(
                    tensor,
                    job.orders,
                    &x,
                    #[inline(always)]
                    |v, results| output.store_points(start + v * lanes, results),
                );
                start += VECTORS * lanes;
            }
            start
        },
    )
}
