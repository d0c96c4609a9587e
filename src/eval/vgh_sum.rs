//! The nested sum over a block that yields a value, its gradient and its Hessian ("vgh") together.
//!
//! A partial sum is a list of the derivatives up to the second along the axes summed so far. Summing one more axis, the
//! `n`th, appends `∂n, ∂n∂1, …, ∂n∂(n-1), ∂n∂n`, so each list starts with the one inside it. A list of `ORDER` 1
//! has no second derivatives.

use super::block_sum::{Axes0, Axes2, BlockSum, ManyAxes, Over, Step};
use crate::MAX_AXES;
use crate::float::Real;
use crate::simd::{Cursor, Scratch, Vector};
use crate::space::MAX_WIDTH;

/// One point's weights, among `[axis][order][coefficient][point]`.
#[derive(Clone, Copy)]
pub struct Weights {
    pub start: Cursor<f64>,
    pub points: usize,
}

impl Weights {
    #[inline(always)]
    pub fn at(self, axis: usize, order: usize, j: usize) -> Cursor<f64> {
        self.start.add(((axis * 3 + order) * MAX_WIDTH + j) * self.points)
    }

    #[inline(always)]
    fn skip(self, axes: usize) -> Self {
        Self { start: self.at(axes, 0, 0), ..self }
    }

    /// The weights of each order for a coefficient, which must be there, in every lane.
    #[inline(always)]
    unsafe fn splat<V: Vector, const ORDER: usize>(self, axis: usize, j: usize) -> [V; 3] {
        // SAFETY: the caller vouches for them.
        let weight = |order| unsafe { self.at(axis, order, j).get(0) };
        [V::splat(weight(0)), V::splat(weight(1)), V::splat(weight(ORDER))]
    }
}

/// The length of the list over this many axes, with derivatives up to the first or the second order.
pub const fn terms(order: usize, axes: usize) -> usize {
    if order == 1 { axes + 1 } else { (axes + 1) * (axes + 2) / 2 }
}

/// The total length of the lists over fewer than this many axes.
const fn terms_below(axes: usize) -> usize {
    axes * (axes + 1) * (axes + 2) / 6
}

/// Adds the `j`th slice of an axis, whose list over `axes` axes is `inner`, to the list `outer`, which slice 0 starts.
#[inline(always)]
pub unsafe fn absorb<V: Vector, const ORDER: usize>(
    outer: Cursor<V>,
    inner: Cursor<V>,
    axes: usize,
    [value, slope, bend]: [V; 3],
    j: usize,
) {
    // SAFETY: the caller vouches for both lists, and each index is within its own.
    unsafe {
        macro_rules! add {
            ($to:expr, $from:expr, $weight:expr) => {
                outer.set(
                    $to,
                    if j == 0 { inner.get($from) * $weight } else { inner.get($from).mul_add($weight, outer.get($to)) },
                )
            };
        }
        let len = terms(ORDER, axes);
        for term in 0..len {
            add!(term, term, value);
        }
        add!(len, 0, slope);
        if ORDER == 2 {
            for earlier in 0..axes {
                add!(len + 1 + earlier, terms(2, earlier), slope);
            }
            add!(len + 1 + axes, 0, bend);
        }
    }
}

pub trait VghSum: BlockSum {
    /// Has room for the list over one more axis than these.
    type Room<V>;

    /// Writes the list of the `V::LANES` blocks from `block` on, under the conditions of [`BlockSum::sum`].
    unsafe fn vgh<V: Vector, const WIDTH: usize, const ORDER: usize>(
        block: Cursor<impl Real>,
        steps: &[Step],
        weights: Weights,
        to: Cursor<V>,
    );
}

impl VghSum for Axes0 {
    type Room<V> = [V; terms(2, 1)];

    #[inline(always)]
    unsafe fn vgh<V: Vector, const WIDTH: usize, const ORDER: usize>(
        block: Cursor<impl Real>,
        _: &[Step],
        _: Weights,
        to: Cursor<V>,
    ) {
        // SAFETY: with no axes, each block is one coefficient, and the list one term.
        unsafe { to.set(0, block.load()) }
    }
}

impl<Inner: VghSum> VghSum for Over<Inner> {
    type Room<V> = [V; terms(2, 4)];

    #[inline(always)]
    unsafe fn vgh<V: Vector, const WIDTH: usize, const ORDER: usize>(
        block: Cursor<impl Real>,
        steps: &[Step],
        weights: Weights,
        to: Cursor<V>,
    ) {
        let mut slice = Scratch::<Inner::Room<V>>::UNINIT;
        // SAFETY: there is a step for this axis, and each of its slices is a block of the inner axes.
        unsafe {
            let (step, inner) = steps.split_first().unwrap_unchecked();
            for j in 0..step.width::<WIDTH>().max(1) {
                Inner::vgh::<V, WIDTH, ORDER>(block.add(j * step.stride), inner, weights.skip(1), slice.cursor());
                absorb::<V, ORDER>(to, slice.cursor(), Inner::AXES.unwrap_or(0), weights.splat::<V, ORDER>(0, j), j);
            }
        }
    }
}

impl VghSum for ManyAxes {
    type Room<V> = [V; terms(2, MAX_AXES)];

    /// An odometer over the outer axes, with a partial list for each.
    #[inline(always)]
    unsafe fn vgh<V: Vector, const WIDTH: usize, const ORDER: usize>(
        mut block: Cursor<impl Real>,
        steps: &[Step],
        weights: Weights,
        to: Cursor<V>,
    ) {
        let (mut partial_lists, mut indices) = (Scratch::<[V; terms_below(MAX_AXES)]>::UNINIT, [0; MAX_AXES]);
        let (rank, outer, partial_lists) = (steps.len(), steps.len() - 2, partial_lists.cursor());
        let over = |axes| if axes == rank { to } else { partial_lists.add(terms_below(axes)) };
        // SAFETY: each index stays below its width, and each list is written before it is read.
        unsafe {
            'blocks: loop {
                Axes2::vgh::<V, WIDTH, ORDER>(block, &steps[outer..], weights.skip(outer), over(2));
                for k in (0..outer).rev() {
                    absorb::<V, ORDER>(
                        over(rank - k),
                        over(rank - k - 1),
                        rank - k - 1,
                        weights.splat::<V, ORDER>(k, indices[k]),
                        indices[k],
                    );
                    if indices[k] + 1 < steps[k].width {
                        indices[k] += 1;
                        block = block.add(steps[k].stride);
                        continue 'blocks;
                    }
                    block = block.offset(-((std::mem::take(&mut indices[k]) * steps[k].stride) as isize));
                }
                return;
            }
        }
    }
}
