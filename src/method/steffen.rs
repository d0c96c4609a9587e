//! Steffen's piecewise cubic: *A simple method for monotonic interpolation in one dimension*, Astron. Astrophys. 239
//! (1990).
//!
//! A knot's slope is that of the parabola through it and its neighbours (equation 8), cut to twice either secant, and 0
//! at an extremum (equation 11). So each cell is monotonic. An end takes its cell's secant, which is also GSL's choice.

use super::definition::{Definition, SlopeRule};
use super::secants::{OWN, Secants};
use crate::series::{Rounded, Series};
use crate::simd::Points;

pub const DEFINITION: Definition = Definition::Slopes(SlopeRule { reach: 1, is_monotonic: true });

#[inline(always)]
pub fn slope<V: Points, const N: usize>(secants: &Secants<V, N>, side: usize) -> Series<V, N> {
    let Secants { of_cells, cells, ties, .. } = secants;
    let (zero, two, near, share) = (V::splat(0.0), V::splat(2.0), OWN - 1 + 2 * side, cells.shares[side]);
    let sign = of_cells[OWN].series.sign();
    let (own, other) = (of_cells[OWN].with_sign(sign), of_cells[near].with_sign(sign));
    let mut slope = other * share + own * (V::splat(1.0) - share);
    for limit in [own * two, other * two] {
        let room = (limit - slope).cleaned(*ties).series.leading();
        slope = Rounded::if_set(zero - room, limit, slope);
    }
    let inner = Series::if_below(zero, other.series.leading(), slope.series * sign, Series::constant(zero));
    Series::if_set(cells.exists[near], inner, of_cells[OWN].series)
}
