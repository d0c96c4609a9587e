//! Akima's piecewise cubic: *A new method of interpolation and smooth curve fitting based on local procedures*, J. ACM
//! 17 (1970), and its modification by Ionita and Moler, *Makima piecewise cubic interpolation* (2019).
//!
//! A knot's slope is a mean of the two nearest secants, each weighted by how much those on the other side differ. The
//! modification adds half their sum's magnitude, which keeps flat stretches flat. Without it both weights vanish where
//! two straight stretches meet, and the mean is then the plain one. Beyond an end, the secants continue in a straight
//! line.

use super::definition::{Definition, SlopeRule};
use super::secants::{OWN, Secants};
use crate::series::{Rounded, Series};
use crate::simd::Points;

pub const DEFINITION: Definition = Definition::Slopes(SlopeRule { reach: 2, is_monotonic: false });
/// Below this share of the turn at a knot, the original weights count as 0, so that rounding does not decide their
/// ratio.
const STRAIGHT: f64 = 1e-9;

#[inline(always)]
pub fn continue_beyond_ends<V: Points, const N: usize>(secants: &mut Secants<V, N>) {
    let (exists, all) = (&secants.cells.exists, &mut secants.of_cells);
    let (own, two) = (all[OWN], V::splat(2.0));
    if secants.cells.has_end {
        for (near, far) in [(1, 3), (3, 1)] {
            all[near] =
                Rounded::if_set(exists[near], all[near], own * two - Rounded::if_set(exists[far], all[far], own));
        }
        for (next, near) in [(0, 1), (4, 3)] {
            all[next] = Rounded::if_set(exists[next], all[next], all[near] * two - own);
        }
    }
}

#[inline(always)]
pub fn slope<V: Points, const N: usize>(secants: &Secants<V, N>, side: usize, is_modified: bool) -> Series<V, N> {
    let of_sum = V::splat(if is_modified { 0.5 } else { 0.0 });
    let (below, above) = (variation(secants, side, of_sum), variation(secants, side + 2, of_sum));
    let (b, c) = (secants.of_cells[side + 1], secants.of_cells[side + 2]);
    let mut share = secants.terms.divide(below, below + above);
    if !is_modified {
        let excess = below + above - (c - b).cleaned(secants.ties).series.abs() * V::splat(STRAIGHT);
        share = Series::if_below(excess.leading(), V::splat(0.0), Series::constant(V::splat(0.5)), share);
    }
    b.series + secants.terms.multiply(c.series - b.series, share)
}

/// The weight that a cell's secant and the next one's give to the other side.
#[inline(always)]
fn variation<V: Points, const N: usize>(secants: &Secants<V, N>, cell: usize, of_sum: V) -> Series<V, N> {
    let (a, b) = (secants.of_cells[cell], secants.of_cells[cell + 1]);
    (a - b).cleaned(secants.ties).series.abs() + (a + b).cleaned(secants.ties).series.abs() * of_sum
}
