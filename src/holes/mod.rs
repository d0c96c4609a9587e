//! Fills the NaNs of a table with a smooth extension of its other values.
//!
//! See Briggs, *Machine contouring using minimum curvature*, Geophysics 39 (1974). The filled values minimise the sum,
//! over all axes and all triples of neighbouring nodes that span no jump, of the squared *bend*
//!
//! ```text
//! (h₊ u[i-1] + h₋ u[i+1]) / (h₋ + h₊) - u[i]  =  h₋ h₊ u[x[i-1], x[i], x[i+1]],
//! ```
//!
//! where `h₋` and `h₊` are the steps beside node `i`. Triples wrap around a period. A bend is a node's distance from
//! the chord of its neighbours, so it has the units of the values and no coefficient above 1 on any knots. Noise
//! between two very close knots therefore does not become a steep slope in a hole; in return the extension may turn at
//! such a pair.
//!
//! No triple joins two *blocks*, the boxes between jumps, so each is filled by itself: `plane` takes out the trend,
//! `corners` makes the minimum unique where the given values do not, and `solver` finds it.

mod block;
mod corners;
mod energy;
mod line;
mod multigrid;
mod plane;
mod solver;
#[cfg(test)]
mod tests;
mod vectors;

use crate::Result;
use crate::error::ensure;
use crate::float::{barrier, is_nan};
use crate::storage::{filled, reserve};
use block::{Block, Walk};
use energy::LANES;
use line::Line;
use plane::Plane;
use vectors::{largest, zeros};

/// The iteration ends with steps of this share of the given values' distance from their plane.
const TOLERANCE: f64 = 1e-10;

/// One axis of a table.
pub struct Axis<'a> {
    /// Ascending. A knot that occurs twice is a jump, across which nothing is smoothed. It may be the first or last
    /// knot.
    pub knots: &'a [f64],
    /// The table's nodes along it: `knots.len()`, or one less if the last knot closes a period and the table leaves it
    /// out.
    pub count: usize,
    /// If so, the last knot is the first one again. If the table holds that slice too, it has NaN at the same places as
    /// the first slice, and gets the same filled values bit for bit.
    pub is_periodic: bool,
}

/// Replaces every NaN. After an error, some may have been replaced.
///
/// `table` is in C order with the fields last. Values are finite or NaN. Each field is filled by itself, and given
/// values keep their bits. A field with no value at all is filled with 0.
pub fn fill(axes: &[Axis], fields: usize, table: &mut [f64]) -> Result<()> {
    if !table.iter().any(|&value| is_nan(value)) {
        return Ok(());
    }
    let whole = Block::whole(axes, fields);
    let mut part = whole.first_part();
    for field in 0..fields {
        let values = &mut table[field..];
        // This fit comes first, so that it sees no filled values.
        let mut overall = Plane::ZERO;
        if part.len() < whole.len() {
            overall.fit(&whole, values);
        }
        loop {
            let mut block = part.clone();
            if block.shrink_to_holes(values) {
                fill_block(&block, values, &overall)?;
            }
            if !whole.next_part(&mut part) {
                break;
            }
        }
    }
    close_periods(axes, table);
    Ok(())
}

/// A slope that the block's own values leave open is 0. If it has no values at all, it is filled with `overall`.
fn fill_block(block: &Block, values: &mut [f64], overall: &Plane) -> Result<()> {
    let len = block.len();
    ensure!(len < u32::MAX as usize, InvalidData, "holes cannot be filled in a region of {len} values");
    let (mut is_hole, mut hole_count) = (filled(len, false)?, 0);
    for (is_hole, offset) in is_hole.iter_mut().zip(Walk::new(block)) {
        *is_hole = is_nan(values[offset]);
        hole_count += usize::from(*is_hole);
    }
    let is_determined = corners::has_nested_pairs(block.pieces(), &is_hole);
    let mut plane = if hole_count < len { &Plane::ZERO } else { overall }.clone();
    plane.fit(block, values);

    let mut deviations = zeros(len + LANES)?;
    if hole_count < len {
        let mut walk = Walk::new(block);
        for deviation in &mut deviations[..len] {
            if let Some(offset) = walk.next().filter(|&offset| !is_nan(values[offset])) {
                *deviation = plane.deviation(&walk, barrier(values[offset]));
            }
        }
        if !is_determined {
            corners::pin(block.pieces(), &mut is_hole, hole_count)?;
        }
        let (mut lines, mut holes) = (reserve(block.pieces().len())?, reserve(hole_count)?);
        for piece in block.pieces().iter().filter(|piece| piece.len > 1) {
            lines.push(Line::of_piece(piece)?);
        }
        holes.extend((0..len as u32).filter(|&node| is_hole[node as usize]));
        // The values have been scaled to about 1, so the second term is their rounding.
        let tolerance = TOLERANCE * largest(&deviations).1 + f64::EPSILON;
        solver::minimise(&mut lines, holes, &mut deviations, tolerance)?;
    }

    let mut walk = Walk::new(block);
    for &deviation in &deviations[..len] {
        if let Some(offset) = walk.next().filter(|&offset| is_nan(values[offset])) {
            values[offset] = plane.value(&walk, deviation);
        }
    }
    Ok(())
}

/// Fills the holes of each slice that closes a period from the slice that opens it.
fn close_periods(axes: &[Axis], table: &mut [f64]) {
    let mut len = table.len();
    for axis in axes {
        let stride = len / axis.count;
        if axis.is_periodic && axis.count == axis.knots.len() {
            for period in table.chunks_exact_mut(len) {
                for first in 0..stride {
                    if is_nan(period[first + len - stride]) {
                        period[first + len - stride] = period[first];
                    }
                }
            }
        }
        len = stride;
    }
}

/// The power of two that takes `magnitude` to about 1. It and its reciprocal are normal numbers.
fn normaliser(magnitude: f64) -> f64 {
    f64::from_bits((2046 - (magnitude.to_bits() >> 52).clamp(1, 2045)) << 52)
}
