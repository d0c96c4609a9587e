//! The polynomial on each cell of a column, with a point in each lane.
//!
//! Each is expanded about the nearer node, so that it meets both exactly. With `u` the distance from that node in cell
//! widths, `Δ` the cell's rise, and the *lacks* `a` and `b` by which the low and the high slope fall short of `Δ`,
//!
//! ```text
//! S = y_low  + (Δ - a) u + (2a + b) u² - (a + b) u³,
//! S = y_high + (Δ - b) u - (a + 2b) u² - (a + b) u³.
//! ```

use super::moments::Moments;
use super::search::Cells;
use super::slopes::Slopes;
use crate::End;
use crate::series::Series;
use crate::simd::{Cursor, Points};

pub enum Pieces<'a> {
    Steps { boundary: fn(f64, f64) -> f64, includes: End },
    Lines,
    Slopes(Slopes<'a>),
    Moments(Moments<'a>),
}

impl Pieces<'_> {
    /// The values at `at`, on the tangent at `curved`. Either they are equal, or `curved` is an end knot.
    ///
    /// # Safety
    /// The cells must be those of the table that the pieces were made for.
    #[inline(always)]
    pub unsafe fn values<V: Points>(&self, table: [&[f64]; 2], cells: &Cells, [at, curved]: [V; 2]) -> V {
        // SAFETY: each cell has two knots and two values.
        let ([x_low, x_high], [y_low, y_high]) = unsafe {
            (Cursor::of(table[0]).gather::<V, 2>(|lane| cells[lane]), Cursor::of(table[1]).gather(|lane| cells[lane]))
        };
        if let Self::Steps { boundary, includes } = *self {
            let mut edge = x_low;
            for lane in 0..V::LANES {
                edge.set_lane(lane, boundary(x_low.lane(lane), x_high.lane(lane)));
            }
            return if includes == End::High {
                edge.if_below(at, y_high, y_low)
            } else {
                at.if_below(edge, y_low, y_high)
            };
        }
        let (width, rise, zero) = (x_high - x_low, y_high - y_low, V::splat(0.0));
        let (behind, ahead) = (curved - x_low, x_high - curved);
        let (knot, node) = (behind.if_below(ahead, x_low, x_high), behind.if_below(ahead, y_low, y_high));
        let u = (at - knot).divide(width);
        // SAFETY: the caller vouches for the cells.
        let lacks = unsafe {
            match self {
                Self::Slopes(slopes) => Some(slopes.lacks::<V>(cells)),
                Self::Moments(moments) => Some(moments.lacks(cells, width)),
                _ => None,
            }
        };
        let mut value = match lacks {
            None => rise.mul_add(u, node),
            Some([a, b]) => {
                let (both, u_curved) = (a + b, (curved - knot).if_within(0.0, 0.0, zero, u));
                let quadratic = behind.if_below(ahead, a + both, zero - (b + both)) - both * u_curved;
                quadratic.mul_add(u_curved, rise - behind.if_below(ahead, a, b)).mul_add(u, node)
            }
        };
        if matches!(self, Self::Slopes(slopes) if slopes.rule.is_monotonic) {
            let is_in_cell =
                behind.min(ahead).if_below(zero, zero, (at - curved).if_within(0.0, 0.0, V::splat(1.0), zero));
            value = Series([value]).bounded(is_in_cell, y_low, y_high).value();
        }
        // A node keeps its value beside a hole.
        (at - knot).if_within(0.0, 0.0, node, value)
    }
}
