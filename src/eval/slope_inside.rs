//! The entries for one field on two or three axes that share a slope rule of four nodes, clear of the end cells.
//!
//! Each step for a point waits for the one before, so the processor can only overlap whole calls, and only short ones.
//! Here every row is contiguous, and one vector holds all the axes' cells, which takes less than half the instructions
//! of [`slope_blocks::Entry`]. The two round alike.

use super::block_sum::from_last_axis;
use super::slope_blocks;
use super::slope_cell::{SlopeCell, inner_neighbours};
use super::slope_nodes::{Reducer, SLOPED_NODE};
use super::tensor::Tensor;
use crate::float::with_real;
use crate::simd::{Cursor, Isa, Points, Scratch, Shortcut, ShortcutFn, Vector, transposed};
use crate::space::Site;
use crate::storage::Base;

const WIDTH: usize = 4;

/// The entries of a tensor whose axes share such a rule, if these serve it.
#[inline(always)]
pub fn entries<S: Isa>(tensor: Tensor) -> Option<[ShortcutFn; 2]> {
    match (tensor.fields, tensor.rank) {
        _ if tensor.spaces().any(|space| space.spacing.has_repeats) => None,
        (1, 2) => Some([S::shortcut::<Inside<2, false>>(), S::shortcut::<Inside<2, true>>()]),
        (1, 3) => Some([S::shortcut::<Inside<3, false>>(), S::shortcut::<Inside<3, true>>()]),
        _ => None,
    }
}

struct Inside<const RANK: usize, const IS_SLOPED: bool>;

impl<const RANK: usize, const IS_SLOPED: bool> Inside<RANK, IS_SLOPED> {
    /// The offset of a point's block, and its cells with an axis in each lane, if all their neighbours exist.
    #[inline(always)]
    unsafe fn locate<S: Isa>(tensor: Tensor, point: Cursor<f64>) -> Option<(usize, SlopeCell<S::Quad>)> {
        let (mut offset, mut x, mut knots) = (0, S::Quad::splat(0.0), [S::Quad::splat(0.0); WIDTH]);
        // SAFETY: the caller vouches for the point. A cell is sought only within the range, and its knots are counted.
        from_last_axis!(k < RANK => { unsafe {
            let (space, at) = (tensor.space(k), point.add(k).load::<S::One>());
            let ([from, to], all) = (space.ends.interior(0), space.breakpoints().values);
            if at.outside(from, to) != 0 {
                return None;
            }
            let first = space.cell_of_width::<S::One, 2>(at, 0).index.lane(0).checked_sub(1)?;
            if first + WIDTH > all.len() {
                return None;
            }
            offset += first * if k == RANK - 1 { 1 } else { tensor.program().shape.steps[k].stride };
            for lane in k..if k == RANK - 1 { WIDTH } else { k + 1 } {
                knots[lane] = Cursor::of(all).add(first).load();
                x.set_lane(lane, at.lane(0));
            }
        }});
        let knots = transposed(knots);
        Some((offset, SlopeCell::new::<IS_SLOPED>(inner_neighbours(knots), [knots[1], knots[2]], &Site::inside(x))))
    }

    /// Replaces a row of nodes along an axis by one node. Each must have `N - 1` derivatives if any are wanted.
    #[inline(always)]
    unsafe fn apply<V: Points, const N: usize>(
        reducer: &Reducer<WIDTH, IS_SLOPED>,
        cell: &SlopeCell<V>,
        nodes: Cursor<V>,
    ) {
        // SAFETY: the caller vouches for the nodes.
        unsafe {
            if const { IS_SLOPED } {
                reducer.of_nodes::<V, V, N>(cell, 1, nodes)
            } else {
                reducer.of_nodes::<V, V, 1>(cell, 1, nodes)
            }
        }
    }
}

impl<const RANK: usize, const IS_SLOPED: bool> Shortcut for Inside<RANK, IS_SLOPED> {
    #[inline(always)]
    unsafe fn run<S: Isa>(base: Base, point: *const f64, [value, gradient]: [*mut f64; 2]) -> bool {
        let (tensor, node_len) = (Tensor(base), Reducer::<WIDTH, IS_SLOPED>::NODE);
        let mut nodes = Scratch::<[[S::Quad; SLOPED_NODE]; WIDTH]>::UNINIT;
        let (nodes, steps) = (nodes.cursor::<S::Quad>(), &tensor.program().shape.steps);
        // SAFETY: the caller vouches for the point and the results, and a located block lies within the coefficients.
        unsafe {
            let Some((offset, cells)) = Self::locate::<S>(tensor, Cursor::new(point, RANK)) else { return false };
            let reducer = Reducer::<WIDTH, IS_SLOPED>::new(tensor);
            // On a knot, a hole beside it spoils some derivatives and not others.
            if IS_SLOPED && reducer.slopes.has_holes && cells.from_node.outside(0.0, 0.0) != 0xf {
                return false;
            }
            // The lanes hold the first axis's nodes, until it is applied.
            for line in 0..WIDTH.pow(RANK as u32 - 2) {
                let mut rows = [S::Quad::splat(0.0); WIDTH];
                let first = offset + line * steps[1].stride;
                with_real!(tensor.precision, T => for lane in 0..WIDTH {
                    rows[lane] = tensor.padded().typed::<T>().add(first + lane * steps[0].stride).load();
                });
                reducer.of_coefficients(&cells.of_lane(RANK - 1), transposed(rows), nodes.add(line * node_len));
            }
            if const { RANK == 3 } {
                Self::apply::<_, 2>(&reducer, &cells.of_lane(1), nodes);
            }
            for term in 0..if IS_SLOPED { RANK + 1 } else { 1 } {
                let along_first = nodes.get(term);
                for j in 0..WIDTH {
                    nodes.set(j * node_len + term, S::Quad::splat(along_first.lane(j)));
                }
            }
            Self::apply::<_, RANK>(&reducer, &cells.of_lane(0), nodes);
            if reducer.ties.get() != 0 {
                return false;
            }
            Cursor::new(value, 1).set(0, nodes.get(IS_SLOPED.into()).lane(0));
            for k in 0..if IS_SLOPED { RANK } else { 0 } {
                Cursor::new(gradient, RANK).set(k, nodes.get(1 + RANK - k).lane(0));
            }
        }
        true
    }

    #[inline(always)]
    fn next<S: Isa>() -> Option<ShortcutFn> {
        Some(S::shortcut::<slope_blocks::Entry<WIDTH, IS_SLOPED>>())
    }
}
