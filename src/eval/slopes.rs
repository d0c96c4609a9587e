//! The slopes that PCHIP and modified Akima interpolation give a cell's two knots, from the secants around it.
//!
//! Lanes take different branches of the formulae, so every branch is computed, and made harmless where it does not apply.
//! A point that lies between two branches takes the one that holds just beyond it, so its derivatives are one-sided.

use super::taylor::{Series, Truncation};
use crate::simd::Points;

/// The cells from two below a point's own to two above.
pub const CELLS: usize = 5;
pub const OWN: usize = 2;

/// What the knots say of those cells.
pub struct Spacing<V> {
    /// 1 if the cell exists, and else 0.
    pub exists: [V; CELLS],
    /// The width of the point's own cell over this one's, or 0.
    pub ratios: [V; CELLS],
    /// Below and above, the own cell's share of its width and its neighbour's together, or 0.
    pub shares: [V; 2],
}

/// Fritsch and Butland's weighted harmonic mean, which is 0 at an extremum and at most three times either secant, so
/// that each cell is monotonic. An end takes the three-point estimate, cut to the same limits. `side` is 0 or 1.
#[inline(always)]
pub fn pchip<V: Points, const N: usize>(
    terms: &Truncation,
    spacing: &Spacing<V>,
    secants: &[Series<V, N>; CELLS],
    side: usize,
) -> Series<V, N> {
    let (zero, three, flat) = (V::splat(0.0), V::splat(3.0), Series::constant(V::splat(0.0)));
    let (near, far) = (OWN - 1 + 2 * side, OWN + 1 - 2 * side);
    let is_inner = spacing.exists[near];
    let mut pair = [secants[OWN], Series::if_set(is_inner, secants[near], secants[far])];
    let is_sloping = lift(terms, &mut pair);
    let sign = pair[0].sign();
    let (own, other) = (pair[0] * sign, pair[1] * sign);

    let (share, alike) = (spacing.shares[side], Series::if_below(zero, other.leading(), other, flat));
    let thrice_mix = alike * (V::splat(2.0) - share) + own * (V::splat(1.0) + share);
    let mut slope = terms.multiply(own, terms.divide(alike * three, thrice_mix));
    if is_inner.outside(1.0, 1.0) != 0 {
        let (estimate, limit) = (own + (own - other) * spacing.shares[1 - side], own * three);
        let estimate = Series::if_below((limit - estimate).leading(), zero, limit, estimate);
        slope = Series::if_set(is_inner, slope, Series::if_below(estimate.leading(), zero, flat, estimate));
    }
    lower(slope * sign, is_sloping)
}

/// Continues the secants beyond an end in a straight line.
#[inline(always)]
pub fn continue_secants<V: Points, const N: usize>(spacing: &Spacing<V>, secants: &mut [Series<V, N>; CELLS]) {
    let (own, two) = (secants[OWN], V::splat(2.0));
    for (near, far) in [(1, 3), (3, 1)] {
        let opposite = Series::if_set(spacing.exists[far], secants[far], own);
        secants[near] = Series::if_set(spacing.exists[near], secants[near], own * two - opposite);
    }
    for (next, near) in [(0, 1), (4, 3)] {
        secants[next] = Series::if_set(spacing.exists[next], secants[next], secants[near] * two - own);
    }
}

/// Akima's mean of the two nearest secants, each weighted by how much those on the other side vary, plus half their
/// sum's magnitude, which keeps flat stretches flat.
#[inline(always)]
pub fn akima<V: Points, const N: usize>(
    terms: &Truncation,
    secants: &[Series<V, N>; CELLS],
    side: usize,
) -> Series<V, N> {
    let mut around = [secants[side], secants[side + 1], secants[side + 2], secants[side + 3]];
    let (is_sloping, half) = (lift(terms, &mut around), V::splat(0.5));
    let [a, b, c, d] = around;
    let (below, above) = ((a - b).abs() + (a + b).abs() * half, (c - d).abs() + (c + d).abs() * half);
    lower(b + terms.multiply(c - b, terms.divide(below, below + above)), is_sloping)
}

/// Where all the secants vanish, the formulae are 0 / 0, yet a slope has derivatives along the other axes. It is
/// homogeneous in the secants, so it has the same ones if their leading terms stand in for their values. This puts them
/// there, and returns a number that is positive in the other lanes.
#[inline(always)]
fn lift<V: Points, const N: usize, const COUNT: usize>(terms: &Truncation, secants: &mut [Series<V, N>; COUNT]) -> V {
    let (zero, mut first_size) = (V::splat(0.0), V::splat(1.0));
    for term in 1..N {
        let mut size = zero;
        for i in 0..COUNT {
            size = size + secants[i].value() * secants[i].sign();
        }
        first_size = if term == 1 { size } else { first_size };
        if term == terms.len || size.outside(f64::MIN_POSITIVE, f64::INFINITY) == 0 {
            break;
        }
        for i in 0..COUNT {
            secants[i].0[0] = zero.if_below(size, secants[i].value(), secants[i].0[term]);
        }
    }
    first_size
}

/// Undoes `lift` in a slope.
#[inline(always)]
fn lower<V: Points, const N: usize>(mut slope: Series<V, N>, is_sloping: V) -> Series<V, N> {
    if N > 1 {
        slope.0[0] = V::splat(0.0).if_below(is_sloping, slope.value(), V::splat(0.0));
    }
    slope
}
