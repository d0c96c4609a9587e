//! Cell search on knots that serve too few points to repay a table.

use crate::simd::{Cursor, MAX_LANES, Points};
use std::hint::select_unpredictable;

/// Each lane's cell.
pub type Cells = [usize; MAX_LANES];

/// Each lane's cell, or the nearer end cell, by bisection without a branch. No lane is NaN.
#[inline(always)]
pub fn search<V: Points>(knots: &[f64], x: V) -> Cells {
    let (mut cells, mut candidates) = ([0; MAX_LANES], knots.len() - 1);
    while candidates > 1 {
        let half = candidates / 2;
        for (lane, cell) in cells.iter_mut().enumerate().take(V::LANES) {
            // SAFETY: `cell + candidates` never exceeds the number of cells.
            let knot = unsafe { Cursor::of(knots).get(*cell + half) };
            *cell = select_unpredictable(knot <= x.lane(lane), *cell + half, *cell);
        }
        candidates -= half;
    }
    cells
}
