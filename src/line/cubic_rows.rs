//! The factors of the cubic spline's equations, in three doubles a knot.

use crate::simd::seldom;
use std::hint::select_unpredictable;

/// A power of 2 at which the leading minors are scaled down, long before they overflow.
const LARGE_MINOR: f64 = f64::from_bits((1023 + 512) << 52);

/// What the solver keeps for a knot `i`: `[above, below, ratio]`.
///
/// The cells below and above the knot are `B σ` and `A σ` wide, and one of those shares is 1. `ratio` is `A` or `-B`,
/// whichever is the other. With `Δ[i] = y[i+1] - y[i]`,
///
/// ```text
/// forward     z[i] = above Δ[i] - below Δ[i-1] - lower z[i-1],      lower = below A[i-1]²
/// backward    m[i] = z[i] - upper m[i+1],                           upper = above B[i+1]²
/// blossom     c[i] = y[i] - m[i] + (1 - B) / 3 (m[i] + Δ[i] - B[i+1]² m[i+1])
///                                + (1 - A) / 3 (m[i] - Δ[i-1] - A[i-1]² m[i-1])
/// ```
pub type Row = [f64; 3];
const END_ROW: Row = [0.0, 0.0, 1.0];

/// `[B², A²]`
#[inline(always)]
pub fn squared_shares([.., ratio]: Row) -> [f64; 2] {
    let (square, widens) = (ratio * ratio, ratio < 0.0);
    [select_unpredictable(widens, square, 1.0), select_unpredictable(widens, 1.0, square)]
}

/// `lower` of the second of two neighbouring rows.
#[inline(always)]
pub fn lower(before: Row, row: Row) -> f64 {
    row[1] * squared_shares(before)[1]
}

/// `upper` of the first of two neighbouring rows.
#[inline(always)]
pub fn upper(row: Row, after: Row) -> f64 {
    row[0] * squared_shares(after)[0]
}

/// In the shares, a knot's equation has the entries `B, 2 (A + B), A`. Each pivot is the ratio of two of that matrix's
/// leading minors, whose recurrence `D[i] = 2 (A + B) D[i-1] - B A[i-1] D[i-2]` does not wait for a division.
#[inline(always)]
pub fn factor(knots: &[f64], is_even: bool, rows: &mut [Row]) {
    let step = |cell: usize| if is_even { 1.0 } else { knots[cell + 1] - knots[cell] };
    assert!(rows.len() == knots.len());
    let (last, mut below, mut minor, mut coupling) = (knots.len() - 1, step(0), 1.0, 0.0);
    (rows[0], rows[last]) = (END_ROW, END_ROW);
    for i in 1..last {
        let above = step(i);
        let pick = |if_widens, otherwise| select_unpredictable(below < above, if_widens, otherwise);
        let ratio = pick(below, above) / pick(above, below);
        let next_minor = (2.0 + 2.0 * ratio) * minor - pick(ratio, 1.0) * coupling;
        let of_narrow = minor / (next_minor * ratio);
        let of_wide = of_narrow * ratio;
        rows[i] = [pick(of_wide, of_narrow), pick(of_narrow, of_wide), pick(-ratio, ratio)];
        (coupling, minor, below) = (pick(1.0, ratio) * minor, next_minor, above);
        if minor > LARGE_MINOR {
            seldom();
            (coupling, minor) = (coupling / LARGE_MINOR, minor / LARGE_MINOR);
        }
    }
}
