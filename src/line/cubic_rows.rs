//! The factors of the cubic spline's equations, in three doubles a knot.

use crate::float::larger;
use crate::simd::{Points, seldom};
use crate::space::Knots;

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
    // The compiler would make a branch of a choice, which uneven knots would mispredict.
    let (square, sign) = (ratio * ratio, 1f64.copysign(ratio));
    [larger(square, sign), larger(square, -sign)]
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
pub fn factor<V: Points>(knots: &Knots, rows: &mut [Row]) {
    assert!(rows.len() == knots.len());
    let (last, one, mut minor, mut coupling) = (knots.len() - 1, V::splat(1.0), 1.0, 0.0);
    let mut above = V::splat(knots.step(0));
    for first in (1..last).step_by(V::LANES) {
        let below = above.advance(knots.steps(first));
        macro_rules! pick {
            ($if_widens:expr, $otherwise:expr) => {
                below.if_below(above, $if_widens, $otherwise)
            };
        }
        let ratio = below.min(above).divide(above.max(below));
        let (diagonal, b, a) = (V::splat(2.0) + V::splat(2.0) * ratio, pick!(ratio, one), pick!(one, ratio));
        let (before, mut minors) = (V::splat(minor), one);
        for lane in 0..V::LANES {
            (coupling, minor) = (a.lane(lane) * minor, diagonal.lane(lane) * minor - b.lane(lane) * coupling);
            minors.set_lane(lane, minor);
        }
        let of_narrow = minors.preceded(before).divide(minors * ratio);
        let of_wide = of_narrow * ratio;
        let columns = [pick!(of_wide, of_narrow), pick!(of_narrow, of_wide), pick!(V::splat(-0.0) - ratio, ratio)];
        for lane in 0..V::LANES {
            let Some(row) = rows[..last].get_mut(first + lane) else { break };
            *row = [columns[0].lane(lane), columns[1].lane(lane), columns[2].lane(lane)];
        }
        if minor > LARGE_MINOR {
            seldom();
            (coupling, minor) = (coupling / LARGE_MINOR, minor / LARGE_MINOR);
        }
    }
    (rows[0], rows[last]) = (END_ROW, END_ROW);
}
