//! One step of reducing a block under a slope rule: from each row of nodes along an axis to one node.

use super::fused::MAX_RANK;
use super::recursive;
use super::slope_cell::{SlopeCell, Slopes};
use super::tensor::Tensor;
use crate::series::{Rounded, Series, Ties, magnitude};
use crate::simd::{Cursor, Points};
use std::cell::Cell;

/// With a gradient, a node is a bound on its rounding, its value, and its derivatives from the last axis's on.
pub const SLOPED_NODE: usize = 2 + MAX_RANK;

/// With `IS_SLOPED`, gradients are wanted.
pub struct Reducer<const WIDTH: usize, const IS_SLOPED: bool> {
    pub slopes: Slopes<WIDTH>,
    tolerance: f64,
    /// A bit for each lane in which the rule's branches tie.
    pub ties: Cell<u32>,
}

impl<const WIDTH: usize, const IS_SLOPED: bool> Reducer<WIDTH, IS_SLOPED> {
    /// The vectors in a node.
    pub const NODE: usize = if IS_SLOPED { SLOPED_NODE } else { 1 };

    /// The tensor's first axis must have a rule of this width.
    #[inline(always)]
    pub unsafe fn new(tensor: Tensor) -> Self {
        // SAFETY: the caller vouches for the rule.
        let slopes = unsafe { Slopes::new(tensor.slope_rules[0].unwrap_unchecked(), tensor.has_holes()) };
        Self { slopes, tolerance: recursive::tolerance(tensor), ties: Cell::new(0) }
    }

    /// Makes a node of a row of coefficients. There must be room for it.
    #[inline(always)]
    pub unsafe fn of_coefficients<C: Points, V: Points>(&self, cell: &SlopeCell<C>, row: [V; WIDTH], to: Cursor<V>) {
        let mut leaves = [Rounded::zero(); WIDTH];
        for j in 0..WIDTH {
            leaves[j].series = Series([row[j]]);
        }
        let size = magnitude(row[WIDTH / 2 - 1]) + magnitude(row[WIDTH / 2]);
        // SAFETY: the caller has the room.
        unsafe { self.combine(cell, &leaves, size * V::splat(self.tolerance), to) }
    }

    /// Replaces each of `count` rows of nodes by one node. They must be there, each with a value and `N - 1` derivatives.
    #[inline(always)]
    pub unsafe fn of_nodes<C: Points, V: Points, const N: usize>(
        &self,
        cell: &SlopeCell<C>,
        count: usize,
        nodes: Cursor<V>,
    ) {
        for i in 0..count {
            let mut row = [Rounded::<V, N>::zero(); WIDTH];
            // SAFETY: the caller vouches for the nodes.
            unsafe {
                for j in 0..WIDTH {
                    let node = nodes.add((i * WIDTH + j) * Self::NODE);
                    row[j].noise.0[0] = node.get(0);
                    for term in 0..N {
                        row[j].series.0[term] = node.get(usize::from(IS_SLOPED) + term);
                    }
                }
                let noise = row[WIDTH / 2 - 1].noise.value() + row[WIDTH / 2].noise.value();
                self.combine(cell, &row, noise, nodes.add(i * Self::NODE));
            }
        }
    }

    /// `noise` is that of the cell's own two nodes together.
    #[inline(always)]
    unsafe fn combine<C: Points, V: Points, const N: usize>(
        &self,
        cell: &SlopeCell<C>,
        row: &[Rounded<V, N>; WIDTH],
        noise: V,
        to: Cursor<V>,
    ) {
        let result = cell.interpolate(self.slopes, row, Ties::Noted(&self.ties));
        // SAFETY: the caller has room for a node.
        unsafe {
            for term in 0..N {
                to.set(usize::from(IS_SLOPED) + term, result.series.0[term]);
            }
            if IS_SLOPED {
                to.set(0, result.steepness.mul_add(V::splat(self.tolerance), noise + noise));
                to.set(1 + N, result.derivative);
            }
        }
    }
}
