//! The monotonic piecewise cubic: Fritsch and Butland, *A method for constructing local monotone piecewise cubic
//! interpolants*, SIAM J. Sci. Stat. Comput. 5 (1984).
//!
//! A knot's slope is a weighted harmonic mean of the secants beside it. That is 0 at an extremum and at most three
//! times either secant, so each cell is monotonic. An end takes the three-point estimate, cut to the same limits.

use super::definition::{Definition, SlopeRule};
use super::secants::{OWN, Secants};
use crate::series::{Rounded, Series};
use crate::simd::Points;

pub const DEFINITION: Definition = Definition::Slopes(SlopeRule { reach: 1, is_monotonic: true });

#[inline(always)]
pub fn slope<V: Points, const N: usize>(secants: &Secants<V, N>, side: usize) -> Series<V, N> {
    let Secants { of_cells, cells, terms, ties } = secants;
    let (zero, three, flat) = (V::splat(0.0), V::splat(3.0), Series::constant(V::splat(0.0)));
    let (near, far) = (OWN - 1 + 2 * side, OWN + 1 - 2 * side);
    let (is_inner, sign) = (cells.exists[near], of_cells[OWN].series.sign());
    let own = of_cells[OWN].with_sign(sign);
    let other = of_cells[near].with_sign(sign);

    let (share, alike) = (cells.shares[side], Series::if_below(zero, other.series.leading(), other.series, flat));
    let thrice_mix = alike * (V::splat(2.0) - share) + own.series * (V::splat(1.0) + share);
    let mut slope = terms.multiply(of_cells[OWN].series * three, terms.divide(alike, thrice_mix));
    if cells.has_end {
        let other = Rounded::if_set(is_inner, other, of_cells[far].with_sign(sign));
        let (estimate, limit) = ((own + (own - other) * cells.shares[1 - side]).cleaned(*ties), own * three);
        let room = (limit - estimate).cleaned(*ties).series;
        let estimate = Series::if_below(room.leading(), zero, limit.series, estimate.series);
        slope = Series::if_set(is_inner, slope, Series::if_below(estimate.leading(), zero, flat, estimate) * sign);
    }
    slope
}
