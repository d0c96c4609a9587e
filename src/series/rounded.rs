//! Bounds on the rounding in a series, so that rounding does not choose the branch of a slope's formula.
//!
//! Where the table crosses zero or two secants tie, the derivatives along the axes that were applied earlier depend on
//! which branch holds just beyond the point. That is read from a series' first term that is not 0, so a term that is 0
//! but for rounding must be made exactly 0.

use super::taylor::{Series, magnitude};
use crate::simd::{Points, operator};
use std::cell::Cell;

/// What is done about a quantity that chooses a branch, and is 0 but for rounding.
#[derive(Clone, Copy)]
pub enum Ties<'a, V, const N: usize> {
    /// Nothing, since no derivative passes through the branch.
    Ignored,
    /// It is made 0. For each term, the series says how much larger than the nodes it can be.
    Broken(&'a Series<V, N>),
    /// Its lane's bit is set, unless its whole series is 0.
    Noted(&'a Cell<u32>),
}

/// A series, and bounds on the rounding of its terms.
#[derive(Clone, Copy)]
pub struct Rounded<V, const N: usize> {
    pub series: Series<V, N>,
    /// The bound for the value, then that for the other terms, in units of the weights that made each.
    pub noise: Series<V, 2>,
}

impl<V: Points, const N: usize> Rounded<V, N> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self { series: Series::constant(V::splat(0.0)), noise: Series::constant(V::splat(0.0)) }
    }

    /// Turns zero into a coefficient whose rounding is this share of its magnitude. Values alone need no bounds.
    #[inline(always)]
    pub fn set_constant(&mut self, coefficient: V, tolerance: f64) {
        self.series.0[0] = coefficient;
        if N > 1 {
            self.noise = Series([magnitude(coefficient) * V::splat(tolerance); 2]);
        }
    }

    /// `yes` in the lanes where a flag, 0 or 1, is set.
    #[inline(always)]
    pub fn if_set(flag: V, yes: Self, no: Self) -> Self {
        let noise = if N > 1 { Series::if_set(flag, yes.noise, no.noise) } else { Self::zero().noise };
        Self { series: Series::if_set(flag, yes.series, no.series), noise }
    }

    /// The series times -1 or 1.
    #[inline(always)]
    pub fn with_sign(self, sign: V) -> Self {
        Self { series: self.series * sign, ..self }
    }

    /// Puts 0 for the leading terms that are within their rounding, if ties are broken.
    #[inline(always)]
    pub fn cleaned(mut self, ties: Ties<V, N>) -> Self {
        let (zero, mut is_leading) = (V::splat(0.0), V::splat(1.0));
        if N == 1 || matches!(ties, Ties::Ignored) {
            return self;
        }
        let close = (magnitude(self.series.value()) - self.noise.value()).outside(f64::MIN_POSITIVE, f64::INFINITY);
        let units = match ties {
            Ties::Broken(units) if close != 0 => units,
            Ties::Noted(lanes) if close != 0 => {
                let mut size = zero;
                for term in 0..N {
                    size = size + magnitude(self.series.0[term]);
                }
                lanes.set(lanes.get() | close & size.outside(0.0, 0.0) & !size.nans());
                return self;
            }
            _ => return self,
        };
        for term in 0..N {
            let (noise, found) = (self.noise.0[term.min(1)] * units.0[term], self.series.0[term]);
            is_leading = noise.if_below(magnitude(found), zero, is_leading);
            self.series.0[term] = zero.if_below(is_leading, zero, found);
        }
        self
    }
}

operator!([V: Points, const N: usize] Add::add for Rounded<V, N>,
    |a, b: Self| Self { series: a.series + b.series, noise: a.noise + b.noise });
operator!([V: Points, const N: usize] Sub::sub for Rounded<V, N>,
    |a, b: Self| Self { series: a.series - b.series, noise: a.noise + b.noise });
// The factor must not be negative.
operator!([V: Points, const N: usize] Mul::mul for Rounded<V, N>,
    |a, factor: V| Self { series: a.series * factor, noise: a.noise * factor });
