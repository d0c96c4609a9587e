//! The kernels for a table that has each cell's polynomial.

use super::arrays::{Output, VghOutput};
use super::block_sum::Axes0;
use super::entry::{self, assume_all};
use super::fused::{self, Fused, Rows};
use super::staged::bits;
use super::tensor::{Job, RUN, Results, Tensor};
use super::vgh::VGH_ORDERS;
use crate::Scale;
use crate::series::{Orders, VALUES};
use crate::simd::{Cursor, Indices, Isa, Points, Scratch, Shortcut, ShortcutFn, Vector, enter, prefetch_far, seldom};
use crate::space::{Cell, Site};
use crate::storage::Base;

/// What a value must respect, apart from its polynomial: nothing.
pub const SMOOTH: u8 = 0;
/// The coefficients are the table's values, which must come back exactly, even beside a hole.
pub const NODAL: u8 = 1;
/// Nor may rounding take a value beyond them.
pub const MONOTONIC: u8 = 2;

/// Each lane's cell's polynomial.
struct Piece<P> {
    low: P,
    terms: [P; 4],
    /// The value at the high knot, unless the table is smooth.
    next: P,
}

/// The cells of `COUNT` vectors of points, which must be within the range.
#[inline(always)]
unsafe fn cells<P: Points, const KIND: u8, const COUNT: usize>(
    tensor: Tensor,
    x: Cursor<f64>,
    order: usize,
) -> [Cell<P>; COUNT] {
    // SAFETY: the caller vouches for the points, and a slope rule's space is linear.
    unsafe {
        if KIND == SMOOTH {
            tensor.space(0).cells::<P, 0, COUNT>(x, order)
        } else {
            tensor.space(0).cells::<P, 2, COUNT>(x, 0)
        }
    }
}

impl<P: Points> Piece<P> {
    /// The cells must exist, and have been put in `indices`.
    #[inline(always)]
    unsafe fn new<const KIND: u8>(tensor: Tensor, cell: Cell<P>, indices: &Indices) -> Self {
        let table = Cursor::of(tensor.0.get(tensor.polynomials)).cast::<f64>();
        // SAFETY: each knot has an entry.
        unsafe {
            let (low, entry) = (tensor.space(0).low_knot(cell, indices), |lane| 4 * indices.get::<P>(lane));
            Self { low, terms: table.gather(entry), next: if KIND == SMOOTH { low } else { table.add(4).pick(entry) } }
        }
    }

    #[inline(always)]
    fn derivative(&self, x: P, order: u8) -> P {
        let ([a0, a1, a2, a3], distance) = (self.terms, x - self.low);
        match order {
            0 => a3.mul_add(distance, a2).mul_add(distance, a1).mul_add(distance, a0),
            1 => (a3 * P::splat(3.0)).mul_add(distance, a2 + a2).mul_add(distance, a1),
            2 => (a3 * P::splat(6.0)).mul_add(distance, a2 + a2),
            3 => a3 * P::splat(6.0),
            // A hole stays one.
            _ => a3.mul_add(P::splat(0.0), P::splat(0.0)),
        }
    }

    /// At points within the range.
    #[inline(always)]
    fn value<const KIND: u8>(&self, tensor: Tensor, x: P) -> P {
        let (value, own, next) = (self.derivative(x, 0), self.terms[0], self.next);
        if KIND == SMOOTH {
            return value;
        }
        let top = P::splat(tensor.space(0).range.high);
        if tensor.has_holes() {
            seldom();
            let (least, most) = (own.if_below(next, own, next), own.if_below(next, next, own));
            let bounded = value.if_below(least, least, most.if_below(value, most, value));
            let value = self.low.if_below(x, if KIND == MONOTONIC { bounded } else { value }, own);
            return x.if_below(top, value, next);
        }
        let value = x.if_below(top, value, next);
        if KIND == MONOTONIC { value.max(own.min(next)).min(own.max(next)) } else { value }
    }
}

/// A derivative at a site, with any fills.
#[inline(always)]
unsafe fn at_site<P: Points, const KIND: u8>(tensor: Tensor, site: &Site<P>, order: u8) -> P {
    let mut indices = Indices::UNINIT;
    // SAFETY: an anchor is within the range.
    let piece = unsafe {
        let [cell] = cells::<P, KIND, 1>(tensor, Cursor::of(&[site.anchor]).cast(), order.into());
        indices.set(cell.index);
        Piece::new::<KIND>(tensor, cell, &indices)
    };
    let mut result = piece.derivative(site.at, order);
    if KIND != SMOOTH {
        result = (site.at - site.anchor).if_within(0.0, 0.0, piece.value::<KIND>(tensor, site.anchor), result);
    }
    if let Some(distance) = site.along_tangent() {
        result = distance.if_within(0.0, 0.0, result, piece.derivative(site.anchor, 1).mul_add(distance, result));
    }
    if !site.is_inside && tensor.space(0).range.limits.has_fill {
        tensor.space(0).with_fills(site, result)
    } else {
        result
    }
}

/// A fill need not have a logarithm, so among logarithms it is left to the general kernels.
#[inline(always)]
fn left<P>(tensor: Tensor, site: &Site<P>) -> u32 {
    site.left | if tensor.value_scale == Scale::Log { site.filled } else { 0 }
}

/// Derivatives need no `KIND`.
pub struct Horner<const IS_DERIVATIVE: bool, const KIND: u8>;

impl<const IS_DERIVATIVE: bool, const KIND: u8> Fused for Horner<IS_DERIVATIVE, KIND> {
    type Results = Output;
    const RANK: usize = 1;
    const ORDERS: Option<&Orders> = if IS_DERIVATIVE { None } else { Some(&VALUES) };

    #[inline(always)]
    unsafe fn evaluate<S: Isa, P: Points, const COUNT: usize>(
        tensor: Tensor,
        orders: &Orders,
        x: &Rows,
        (output, first): (&Output, usize),
    ) -> bool {
        let mut indices = [const { Indices::UNINIT }; COUNT];
        // SAFETY: the caller vouches for the points and their results.
        unsafe {
            let cells = cells::<P, KIND, COUNT>(tensor, x[0], orders[0].into());
            for v in 0..COUNT {
                indices[v].set(cells[v].index);
            }
            for v in 0..COUNT {
                let (x, piece) = (x[0].add(v * P::LANES).load(), Piece::new::<KIND>(tensor, cells[v], &indices[v]));
                let result =
                    if IS_DERIVATIVE { piece.derivative(x, orders[0]) } else { piece.value::<KIND>(tensor, x) };
                output.store_points(first + v * P::LANES, result);
            }
        }
        true
    }
}

/// The value and the first two derivatives.
pub struct HornerVgh<const KIND: u8>;

impl<const KIND: u8> Fused for HornerVgh<KIND> {
    type Results = VghOutput;
    const RANK: usize = 1;
    const ORDERS: Option<&Orders> = Some(&VGH_ORDERS);

    #[inline(always)]
    unsafe fn evaluate<S: Isa, P: Points, const COUNT: usize>(
        tensor: Tensor,
        _: &Orders,
        x: &Rows,
        (to, first): (&VghOutput, usize),
    ) -> bool {
        const { assert!(COUNT == 1) };
        let mut indices = Indices::UNINIT;
        // SAFETY: the caller vouches for the points and their results.
        unsafe {
            let ([cell], x) = (cells::<P, KIND, 1>(tensor, x[0], 2), x[0].load());
            indices.set(cell.index);
            let piece = Piece::new::<KIND>(tensor, cell, &indices);
            let results = [piece.value::<KIND>(tensor, x), piece.derivative(x, 1), piece.derivative(x, 2)];
            for order in 0..3 {
                if let Some(part) = to.part(order) {
                    part.add(first).store(results[order]);
                }
            }
        }
        true
    }
}

/// The value at one point in the interior and, with `IS_SLOPED`, its derivative.
pub struct Entry<const KIND: u8, const IS_SLOPED: bool, const SPACING: u8>;

impl<const KIND: u8, const IS_SLOPED: bool, const SPACING: u8> Shortcut for Entry<KIND, IS_SLOPED, SPACING> {
    #[inline(always)]
    unsafe fn run<S: Isa>(base: Base, point: *const f64, results: [*mut f64; 2]) -> bool {
        let (tensor, point, to) = (Tensor(base), Cursor::new(point, 1), Cursor::new(results[0], 1));
        // SAFETY: the route has seen the spacing, and the caller vouches for the point and its results.
        unsafe {
            if KIND == SMOOTH {
                assume_all::<SPACING, 4, Axes0>(tensor)
            } else {
                assume_all::<SPACING, 2, Axes0>(tensor)
            }
            match IS_SLOPED {
                true => fused::if_interior::<S, HornerVgh<KIND>>(tensor, &VALUES, point, &entry::vgh(tensor, results)),
                false => fused::if_interior::<S, Horner<false, KIND>>(tensor, &VALUES, point, &Output::new(to, 0, 0)),
            }
        }
    }

    #[inline(always)]
    fn next<S: Isa>() -> Option<ShortcutFn> {
        if IS_SLOPED { None } else { Some(S::shortcut::<Anywhere<KIND>>()) }
    }
}

struct Anywhere<const KIND: u8>;

impl<const KIND: u8> Shortcut for Anywhere<KIND> {
    #[inline(always)]
    unsafe fn run<S: Isa>(base: Base, point: *const f64, [value, _]: [*mut f64; 2]) -> bool {
        let tensor = Tensor(base);
        // SAFETY: the caller vouches for the point and its value.
        unsafe {
            let site = tensor.space(0).site_anywhere(S::One::load(point), 0);
            let is_mine = left(tensor, &site) == 0;
            if is_mine && site.filled != 0 {
                tensor.space(0).with_fills(&site, site.at).store(value);
            } else if is_mine {
                at_site::<_, KIND>(tensor, &site, 0).store(value);
            }
            is_mine
        }
    }
}

/// A `PointKernel` for values, which rounds as `run` does.
pub unsafe fn point<S: Isa, const KIND: u8>(tensor: Tensor, orders: &Orders, x: Cursor<f64>, output: &Output) -> bool {
    // SAFETY: the conditions are those of a `PointKernel`.
    unsafe {
        !entry::call(S::shortcut::<Anywhere<KIND>>(), tensor, x, [output.at(0); 2])
            && (tensor.program().kernels[0].fallback)(tensor, orders, x, output)
    }
}

/// A `run` kernel. It takes a vector of points at a time, and leaves those that it cannot to the fallback.
pub unsafe fn run<S: Isa, const IS_DERIVATIVE: bool, const KIND: u8>(
    job: &Job<Output>,
    start: usize,
    end: usize,
) -> bool {
    let tensor = job.tensor;
    // SAFETY: the conditions are those of a `run` kernel.
    enter!(S, |job, tensor, start, end| unsafe {
        let (order, column) = (if IS_DERIVATIVE { job.orders[0] } else { 0 }, *job.columns.get_unchecked(0));
        let (mut given, mut others) = (Scratch::<[f64; RUN]>::UNINIT, 0);
        if job.prefetches {
            prefetch::<S>(job, start, end);
        }
        for first in (start..end).step_by(S::Wide::LANES) {
            let count = S::Wide::LANES.min(end - first);
            let x = column.load::<S::Wide>(first, count);
            let site = tensor.space(0).site(x, order.into());
            // The results may overwrite the coordinates.
            given.cursor::<f64>().add(first - start).store(x);
            job.results.at(first).scatter(at_site::<_, KIND>(tensor, &site, order), job.results.point_stride, count);
            others |= left(tensor, &site) << (first - start);
        }
        let (fallback, given) = (Output::kernels(tensor.program(), job.orders).fallback, given.cursor::<f64>());
        let settle = |i| fallback(tensor, job.orders, given.add(i), &job.results.onward(start + i));
        bits(others, end - start).fold(false, |any, i| any | settle(i))
    })
}

#[inline(never)]
unsafe fn prefetch<S: Isa>(job: &Job<Output>, start: usize, end: usize) {
    let (space, table) = (job.tensor.space(0), job.tensor.0.get(job.tensor.polynomials).as_ptr());
    // SAFETY: the caller vouches for the points.
    S::enter(
        #[inline(always)]
        || unsafe {
            job.prefetch_cells::<S::Wide>(
                0,
                start..end,
                #[inline(always)]
                |cell| {
                    space.prefetch_basis::<S::Wide>(cell);
                    prefetch_far(table.wrapping_add(cell));
                },
            )
        },
    )
}
