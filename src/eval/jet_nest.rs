//! The nested sum over a block that yields a value and its first and second derivatives together.
//!
//! A *jet* lists the derivatives up to the second along the axes summed so far. Summing one more axis, the `n`th,
//! appends `∂n, ∂n∂1, …, ∂n∂(n-1), ∂n∂n` to the list, so each jet starts with the one inside it.

use super::nest::{Deep, Depth0, Nest, Over, Step};
use crate::MAX_AXES;
use crate::axis::MAX_WIDTH;
use crate::simd::Vector;
use crate::storage::Real;
use std::mem::MaybeUninit;

/// One point's weights, among `[axis][order][coefficient][point]`.
#[derive(Clone, Copy)]
pub struct Weights {
    pub start: *mut f64,
    pub points: usize,
}

impl Weights {
    #[inline(always)]
    pub fn at(self, axis: usize, order: usize, j: usize) -> *mut f64 {
        self.start.wrapping_add(((axis * 3 + order) * MAX_WIDTH + j) * self.points)
    }

    #[inline(always)]
    fn skip(self, axes: usize) -> Self {
        Self { start: self.at(axes, 0, 0), ..self }
    }

    /// The three orders' weights for a coefficient, in every lane.
    #[inline(always)]
    unsafe fn splat<V: Vector>(self, axis: usize, j: usize) -> [V; 3] {
        unsafe { [V::splat(*self.at(axis, 0, j)), V::splat(*self.at(axis, 1, j)), V::splat(*self.at(axis, 2, j))] }
    }
}

/// The length of a jet over this many axes.
pub const fn terms(axes: usize) -> usize {
    (axes + 1) * (axes + 2) / 2
}

/// The total length of the jets over fewer than this many axes.
const fn terms_below(axes: usize) -> usize {
    axes * (axes + 1) * (axes + 2) / 6
}

/// Adds the `j`th slice of an axis, whose jet over `axes` axes is `inner`, to the jet `outer`.
#[inline(always)]
pub unsafe fn absorb<V: Vector>(
    outer: *mut V,
    inner: *const V,
    axes: usize,
    [value, slope, curvature]: [V; 3],
    j: usize,
) {
    #[inline(always)]
    unsafe fn add<V: Vector>(to: *mut V, term: V, weight: V, is_first: bool) {
        unsafe { *to = if is_first { term * weight } else { term.mul_add(weight, *to) } }
    }
    unsafe {
        for term in 0..terms(axes) {
            add(outer.add(term), *inner.add(term), value, j == 0);
        }
        let appended = outer.add(terms(axes));
        add(appended, *inner, slope, j == 0);
        for earlier in 0..axes {
            add(appended.add(1 + earlier), *inner.add(terms(earlier)), slope, j == 0);
        }
        add(appended.add(1 + axes), *inner, curvature, j == 0);
    }
}

pub trait JetNest: Nest {
    /// Has room for the jet over one more axis than this nest's.
    type Room<V>;

    /// Writes the jet of the `V::LANES` blocks from `block` on.
    unsafe fn jet<V: Vector, const WIDTH: usize>(block: *const impl Real, steps: &[Step], weights: Weights, to: *mut V);
}

impl JetNest for Depth0 {
    type Room<V> = [V; terms(1)];

    #[inline(always)]
    unsafe fn jet<V: Vector, const WIDTH: usize>(block: *const impl Real, _: &[Step], _: Weights, to: *mut V) {
        unsafe { *to = V::load_real(block) }
    }
}

impl<Inner: JetNest> JetNest for Over<Inner> {
    type Room<V> = [V; terms(4)];

    #[inline(always)]
    unsafe fn jet<V: Vector, const WIDTH: usize>(
        block: *const impl Real,
        steps: &[Step],
        weights: Weights,
        to: *mut V,
    ) {
        let mut slice = MaybeUninit::<Inner::Room<V>>::uninit();
        let slice = slice.as_mut_ptr().cast::<V>();
        unsafe {
            let (step, inner) = steps.split_first().unwrap_unchecked();
            for j in 0..step.width::<WIDTH>().max(1) {
                Inner::jet::<V, WIDTH>(block.add(j * step.stride), inner, weights.skip(1), slice);
                absorb(to, slice, Inner::DEPTH.unwrap_or(0), weights.splat(0, j), j);
            }
        }
    }
}

impl JetNest for Deep {
    type Room<V> = [V; terms(MAX_AXES)];

    /// An odometer over the outer axes, with a partial jet for each.
    #[inline(always)]
    unsafe fn jet<V: Vector, const WIDTH: usize>(
        mut block: *const impl Real,
        steps: &[Step],
        weights: Weights,
        to: *mut V,
    ) {
        let mut partial_jets = MaybeUninit::<[V; terms_below(MAX_AXES)]>::uninit();
        let partial_jets = partial_jets.as_mut_ptr().cast::<V>();
        let mut indices = [0; MAX_AXES];
        let (rank, outer) = (steps.len(), steps.len() - 2);
        unsafe {
            let jet_over = |axes| if axes == rank { to } else { partial_jets.add(terms_below(axes)) };
            'blocks: loop {
                Over::<Over<Depth0>>::jet::<V, WIDTH>(block, &steps[outer..], weights.skip(outer), jet_over(2));
                for k in (0..outer).rev() {
                    absorb(
                        jet_over(rank - k),
                        jet_over(rank - k - 1),
                        rank - k - 1,
                        weights.splat(k, indices[k]),
                        indices[k],
                    );
                    if indices[k] + 1 < steps[k].width {
                        indices[k] += 1;
                        block = block.add(steps[k].stride);
                        continue 'blocks;
                    }
                    block = block.sub(std::mem::take(&mut indices[k]) * steps[k].stride);
                }
                return;
            }
        }
    }
}
