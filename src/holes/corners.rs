//! Makes the minimum unique where a block has too few given values.
//!
//! The functions without bends are the multilinear ones that are constant along rings, and such a function is fixed by
//! its values at the block's corners. If one vanishes at every given node, any multiple of it can be added to a
//! minimum. Holding just enough corners on the plane removes that freedom and adds no bend.

use super::block::Piece;
use super::vectors::{add_multiple, counters, largest, zeros};
use crate::Result;
use crate::float::barrier;

/// The most multiplications in a pass over the given nodes. Only many axes reach it. Those are mostly short, and then
/// the minimum that the iteration finds by itself is near the plane too.
const MAX_WORK: usize = 1 << 29;
/// The smallest pivot in each pass of the elimination. The barrier around it keeps the passes from being unrolled.
const MIN_PIVOTS: [f64; 3] = [1e-2, 1e-6, 1e-11];

/// A quick test that proves most minima unique: two slices must pass it, or one slice of a ring.
pub fn has_nested_pairs(pieces: &[Piece], is_hole: &[bool]) -> bool {
    let Some((piece, rest)) = pieces.split_first() else { return !is_hole[0] };
    let mut needed = if has_two_ends(piece) { 2 } else { 1 };
    is_hole.chunks(is_hole.len() / piece.len).any(|slice| {
        needed -= usize::from(has_nested_pairs(rest, slice));
        needed == 0
    })
}

fn has_two_ends(piece: &Piece) -> bool {
    piece.len > 1 && !piece.is_ring
}

/// Takes from the holes the corners that the given nodes leave free.
///
/// Each given node makes a row of the corners' weights in its multilinear interpolation. The free corners are the
/// columns in which Gaussian elimination finds no pivot.
#[inline(never)]
pub fn pin(pieces: &[Piece], is_hole: &mut [bool], hole_count: usize) -> Result<()> {
    // How far each place lies along its piece, for one piece after another.
    let (mut distances, mut corners, mut next) = (zeros(pieces.iter().map(|piece| piece.len).sum())?, 1usize, 0);
    for piece in pieces {
        corners <<= u32::from(has_two_ends(piece));
        for i in 1..piece.len {
            distances[next + i] = distances[next + i - 1] + piece.step(i - 1);
        }
        next += piece.len;
    }
    let given = is_hole.len() - hole_count;
    let max_rank = given.min(corners);
    if given.saturating_mul(max_rank).saturating_mul(corners) > MAX_WORK {
        return Ok(());
    }
    let (mut rows, mut pivots, mut rank) = (zeros(max_rank * corners)?, counters(max_rank)?, 0);
    // Each pass takes only the larger pivots, which keeps rounding from passing for one.
    for &min_pivot in barrier(&MIN_PIVOTS[..]) {
        for (node, _) in is_hole.iter().enumerate().filter(|(_, is_hole)| !**is_hole) {
            let Some((earlier, row)) =
                rows.get_mut(..(rank + 1) * corners).map(|rows| rows.split_at_mut(rank * corners))
            else {
                break;
            };
            write_weights(pieces, &distances, node, row);
            for (i, &pivot) in pivots[..rank].iter().enumerate() {
                let (above, pivot) = (&earlier[i * corners..], pivot as usize);
                add_multiple(row, -row[pivot] / above[pivot], above);
                row[pivot] = 0.0;
            }
            let (pivot, size) = largest(row);
            if size > min_pivot {
                pivots[rank] = pivot as u32;
                rank += 1;
            }
        }
    }
    for corner in 0..corners {
        if pivots[..rank].iter().all(|&pivot| pivot as usize != corner) {
            is_hole[corner_node(pieces, corner)] = false;
        }
    }
    Ok(())
}

/// A corner's number has a bit for each piece with two ends, the lowest for the last piece.
fn corner_node(pieces: &[Piece], mut corner: usize) -> usize {
    let (mut node, mut stride) = (0, 1);
    for piece in pieces.iter().rev() {
        if has_two_ends(piece) {
            node += corner % 2 * (piece.len - 1) * stride;
            corner /= 2;
        }
        stride *= piece.len;
    }
    node
}

/// Writes each corner's weight at a node.
#[inline(never)]
fn write_weights(pieces: &[Piece], mut distances: &[f64], mut node: usize, weights: &mut [f64]) {
    let mut count = 1;
    weights.fill(0.0);
    weights[0] = 1.0;
    for piece in pieces.iter().rev() {
        let own;
        (distances, own) = distances.split_at(distances.len() - piece.len);
        if has_two_ends(piece) {
            let (low, high) = weights[..2 * count].split_at_mut(count);
            add_multiple(high, own[node % piece.len] / own[piece.len - 1], low);
            add_multiple(low, -1.0, high);
            count *= 2;
        }
        node /= piece.len;
    }
}
