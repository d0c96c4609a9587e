//! The logarithm and the exponential of each lane, to within one unit in the last place.
//!
//! Each reduces its argument by a power of 2 and sums a polynomial: Cody and Waite, *Software Manual for the Elementary
//! Functions* (1980). The coefficients are those of the Chebyshev interpolants on the reduced ranges.

use super::vector::Points;
use super::words::{TWO_TO_THE_52, Words};
use crate::float::{barrier, is_nan};
use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

/// The first part of ln 2 has 40 bits, so its product with an exponent is exact.
const LN_2: [f64; 2] = [0.6931471805592082, 7.371002565167799e-13];
/// `(2 atanh(s) / s - 2) / s²`, in powers of `s²`.
const ATANH: [f64; 7] = [
    0.666666666666667,
    0.3999999999989889,
    0.28571428626253836,
    0.22222211089379496,
    0.1818289243253687,
    0.15331611722055008,
    0.14617807153417325,
];
/// `(exp(r) - 1 - r) / r²`
const EXPONENTIAL: [f64; 10] = [
    0.5000000000000001,
    0.16666666666666669,
    0.041666666666623824,
    0.008333333333330039,
    0.0013888888917367081,
    0.00019841269863171557,
    2.4801521057868204e-05,
    2.7557268276905696e-06,
    2.7620201591031547e-07,
    2.5100472505694996e-08,
];
/// Within this magnitude, an exponential is a normal number.
const MAX_EXPONENT: f64 = 707.0;

/// A number that is not positive gives -∞, and no lane raises an exception.
#[inline(always)]
pub fn ln<V: Points>(x: V) -> V {
    let (low, high) = (f64::MIN_POSITIVE, f64::MAX);
    let (others, result) = (x.outside(low, high), ln_of_normal(x));
    if others == 0 {
        return result;
    }
    mend(result, x, others, |x| if is_nan(x) || barrier(x) > 0.0 { barrier(x).ln() } else { f64::NEG_INFINITY })
}

/// Any lane that is not a positive normal number gives a harmless wrong result.
///
/// It fuses no multiplication with an addition, so a saved knot's logarithm is that of a point on every processor.
#[inline(always)]
pub fn ln_of_normal<V: Points>(x: V) -> V {
    let (least, c) = (FRAC_1_SQRT_2.to_bits(), ATANH.map(V::splat));
    // With x = 2^k (1 + f) and 1 + f between 1/√2 and √2, ln(1 + f) = 2 atanh(s) for s = f / (2 + f).
    let moved = Words(x) + Words::splat(1f64.to_bits() - least);
    let k = ((moved >> 52) | Words(V::splat(TWO_TO_THE_52))).0 - V::splat(TWO_TO_THE_52 + 1023.0);
    let reduced = ((moved & Words::splat((1 << 52) - 1)) + Words::splat(least)).0;
    let f = reduced - V::splat(1.0);
    let s = f.divide(reduced + V::splat(1.0));
    let (s2, half_square) = (s * s, V::splat(0.5) * f * f);
    let (s3, s4) = (s2 * s, s2 * s2);
    let (first, second) = (c[0] + c[1] * s2 + (c[2] + c[3] * s2) * s4, c[4] + c[5] * s2 + c[6] * s4);
    // The leading term 2s is f - f²/2 + s f²/2, which keeps the rounding of s out of the largest parts.
    let small = (s * half_square + k * V::splat(LN_2[1]) - half_square) + (first * s3 + second * (s4 * s4 * s3));
    let whole = k * V::splat(LN_2[0]);
    let large = whole + f;
    large + (small + (whole - large + f))
}

/// A quiet NaN raises no exception.
#[inline(always)]
pub fn exp<V: Points>(x: V) -> V {
    let (low, high) = (-MAX_EXPONENT, MAX_EXPONENT);
    let (others, result) = (x.outside(low, high), exp_of_moderate(x.if_within(low, high, x, V::splat(0.0))));
    if others == 0 { result } else { mend(result, x, others, f64::exp) }
}

/// Each lane must be within [`MAX_EXPONENT`] of 0.
#[inline(always)]
fn exp_of_moderate<V: Points>(x: V) -> V {
    let c = EXPONENTIAL.map(V::splat);
    // With x = k ln 2 + r, exp(x) = 2^k exp(r). Rounding down keeps r small in any rounding mode.
    let k = x.mul_add(V::splat(LOG2_E), V::splat(0.5)).floor();
    let r = k.mul_add(V::splat(-LN_2[1]), k.mul_add(V::splat(-LN_2[0]), x));
    let r2 = r * r;
    let r4 = r2 * r2;
    let first = c[3].mul_add(r, c[2]).mul_add(r2, c[1].mul_add(r, c[0]));
    let second = c[9].mul_add(r, c[8]).mul_add(r4, c[7].mul_add(r, c[6]).mul_add(r2, c[5].mul_add(r, c[4])));
    let growth = second.mul_add(r4, first).mul_add(r2, r);
    let power = (Words(k + V::splat(TWO_TO_THE_52 + 1023.0)) << 52).0;
    (growth + V::splat(1.0)) * power
}

/// Replaces the results in some lanes by a function of those lanes of `x`.
#[cold]
#[inline(never)]
fn mend<V: Points>(mut results: V, x: V, lanes: u32, function: fn(f64) -> f64) -> V {
    (0..V::LANES).filter(|lane| lanes >> lane & 1 == 1).for_each(|lane| results.set_lane(lane, function(x.lane(lane))));
    results
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Scalar, Vector};

    fn assert_beside(found: f64, expected: f64, x: f64) {
        assert!(found.to_bits().abs_diff(expected.to_bits()) <= 1, "at {x:e}: {found:e} for {expected:e}");
    }

    fn fractions() -> impl Iterator<Item = f64> {
        (0..200_000).map(|i| (f64::from(i) * 0.618_033_988_749_894_9).fract())
    }

    #[test]
    fn a_logarithm_is_the_systems_or_next_to_it() {
        let spread = fractions().flat_map(|u| [0.3 + 3.0 * u, 1.0 + 1e-9 * (u - 0.5), (1450.0 * u - 744.0).exp()]);
        for x in spread.chain([1.0, 2.0, f64::MAX, f64::MIN_POSITIVE, f64::INFINITY, 0.0]) {
            assert_beside(ln(Scalar::<false>::splat(x)).lane(0), x.ln(), x);
        }
        assert_eq!(ln(Scalar::<false>::splat(-2.0)).lane(0), f64::NEG_INFINITY);
        assert!(ln(Scalar::<false>::splat(f64::NAN)).lane(0).is_nan());
    }

    #[test]
    fn an_exponential_is_the_systems_or_next_to_it() {
        let spread = fractions().flat_map(|u| [4.0 * u - 2.0, 1e-9 * (u - 0.5), 1500.0 * u - 750.0]);
        for x in spread.chain([0.0, f64::INFINITY, f64::NEG_INFINITY]) {
            assert_beside(exp(Scalar::<false>::splat(x)).lane(0), x.exp(), x);
        }
        assert!(exp(Scalar::<false>::splat(f64::NAN)).lane(0).is_nan());
    }
}
