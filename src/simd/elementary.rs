//! The logarithm and the exponential of each lane, to within two units in the last place, and nearly always one.
//!
//! Each reduces its argument by a power of 2 and a table, and sums a short Taylor series: Tang, *Table-lookup algorithms
//! for elementary functions and their error analysis*, Proc. 10th Symposium on Computer Arithmetic (1991).

use super::cursor::{Cursor, Indices};
use super::seldom;
use super::vector::Points;
use super::words::{TWO_TO_THE_52, Words};
use crate::float::{barrier, is_nan};
use std::f64::consts::LOG2_E;

/// A table has an entry for each value of this many leading bits of a double's fraction.
const INDEX_BITS: u32 = 7;
const ENTRIES: usize = 1 << INDEX_BITS;
const BELOW_INDEX: u32 = 52 - INDEX_BITS;
/// The reduced arguments of the logarithm start here, near 1/√2.
const FIRST_CENTRE: f64 = 181.0 / 256.0;
/// Within this magnitude, an exponential and the terms of its sum are normal numbers.
const MAX_EXPONENT: f64 = 660.0;

/// The tables are worked out in fixed point, with this many bits.
const BITS: u32 = 100;

/// `ln(m / 256)`, as twice the inverse hyperbolic tangent of `(m - 256) / (m + 256)`.
const fn fixed_logarithm(m: i128) -> i128 {
    let (top, bottom) = (m - 256, m + 256);
    let (mut term, mut sum, mut power) = ((top << (BITS + 1)) / bottom, 0, 1);
    while term != 0 {
        (sum, term, power) = (sum + term / power, term * top * top / (bottom * bottom), power + 2);
    }
    sum
}

/// Two doubles whose sum is the number. The first has only 35 bits after the point, so its multiples are exact.
const fn split(fixed: i128) -> [f64; 2] {
    let (high, unit) = (fixed >> (BITS - 35) << (BITS - 35), (1u128 << BITS) as f64);
    [high as f64 / unit, (fixed - high) as f64 / unit]
}

const LN_2: [f64; 2] = split(fixed_logarithm(512));

/// For each centre `c`: itself, `1 / c`, and `ln c` in two parts.
static LOGARITHMS: [[f64; 4]; ENTRIES] = {
    let (mut table, mut i) = ([[0.0; 4]; ENTRIES], 0);
    while i < ENTRIES {
        let centre = f64::from_bits(FIRST_CENTRE.to_bits() + ((i as u64) << BELOW_INDEX));
        let [high, low] = split(fixed_logarithm((256.0 * centre) as i128));
        (table[i], i) = ([centre, 1.0 / centre, high, low], i + 1);
    }
    table
};

/// For each `i`: the double nearest to `2^(i / ENTRIES)`, less `i` in its leading bits, and its relative error.
static POWERS: [[f64; 2]; ENTRIES] = {
    let (mut table, mut i, one) = ([[0.0; 2]; ENTRIES], 0, 1i128 << 62);
    while i < ENTRIES {
        let x = (fixed_logarithm(512) * i as i128) >> (BITS - 62 + INDEX_BITS);
        let (mut term, mut sum, mut power) = (one, 0, 1);
        while term != 0 {
            (sum, term, power) = (sum + term, term * x / one / power, power + 1);
        }
        let nearest = sum as f64;
        let bits = (nearest / one as f64).to_bits() - ((i as u64) << BELOW_INDEX);
        (table[i], i) = ([f64::from_bits(bits), (sum - nearest as i128) as f64 / nearest], i + 1);
    }
    table
};

/// The entry that the low bits of each lane name.
#[inline(always)]
fn look_up<V: Points, const N: usize>(table: &[[f64; N]; ENTRIES], index: Words<V>) -> [V; N] {
    let mut starts = Indices::UNINIT;
    starts.set((index & Words::splat(ENTRIES as u64 - 1)) << N.ilog2());
    // SAFETY: the index was cut to the table.
    unsafe { Cursor::of(table.as_flattened()).gather(|lane| starts.get::<V>(lane)) }
}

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
#[inline(always)]
pub fn ln_of_normal<V: Points>(x: V) -> V {
    let start = FIRST_CENTRE.to_bits() - (1 << (BELOW_INDEX - 1));
    // With x = 2^k c (1 + r), ln x = k ln 2 + ln c + ln(1 + r).
    let moved = Words(x) + Words::splat(1f64.to_bits() - start);
    let k = ((moved >> 52) | Words(V::splat(TWO_TO_THE_52))).0 - V::splat(TWO_TO_THE_52 + 1023.0);
    let reduced = ((moved & Words::splat((1 << 52) - 1)) + Words::splat(start)).0;
    let [centre, inverse, high, low] = look_up(&LOGARITHMS, moved >> BELOW_INDEX);
    let r = (reduced - centre) * inverse;
    let (square, small) = (r * r, k.mul_add(V::splat(LN_2[1]), low) + r);
    let first = r.mul_add(V::splat(1.0 / 3.0), V::splat(-1.0 / 2.0)).mul_add(square, small);
    let last = r.mul_add(V::splat(1.0 / 7.0), V::splat(-1.0 / 6.0));
    let rest = last.mul_add(square, r.mul_add(V::splat(1.0 / 5.0), V::splat(-1.0 / 4.0)));
    k.mul_add(V::splat(LN_2[0]), high) + rest.mul_add(square * square, first)
}

/// A quiet NaN raises no exception.
#[inline(always)]
pub fn exp<V: Points>(x: V) -> V {
    let (low, high) = (-MAX_EXPONENT, MAX_EXPONENT);
    if x.outside(low, high) == 0 {
        return exp_of_moderate(x);
    }
    seldom();
    mend(exp_of_moderate(x.if_within(low, high, x, V::splat(0.0))), x, x.outside(low, high), f64::exp)
}

/// Each lane must be within [`MAX_EXPONENT`] of 0.
#[inline(always)]
fn exp_of_moderate<V: Points>(x: V) -> V {
    let (entries, shift) = (ENTRIES as f64, V::splat(1.5 * TWO_TO_THE_52));
    // With x = k ln 2 / ENTRIES + r, exp x = 2^(k / ENTRIES) exp r. The shift leaves k in the low bits.
    let shifted = x.mul_add(V::splat(LOG2_E * entries), shift);
    let k = shifted - shift;
    let r = k.mul_add(V::splat(-LN_2[1] / entries), k.mul_add(V::splat(-LN_2[0] / entries), x));
    let [bits, error] = look_up(&POWERS, Words(shifted));
    let (square, power) = (r * r, (Words(bits) + (Words(shifted) << BELOW_INDEX)).0);
    let first = r.mul_add(V::splat(1.0 / 6.0), V::splat(1.0 / 2.0)).mul_add(square, r + error);
    let rest = r.mul_add(V::splat(1.0 / 120.0), V::splat(1.0 / 24.0));
    rest.mul_add(square * square, first).mul_add(power, power)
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
