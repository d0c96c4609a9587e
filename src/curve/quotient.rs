//! Polynomials in Newton's form, and quotients of two.

use super::scaled::Scaled;
use super::series::derivative_of_quotient;
use crate::Result;
use crate::error::ensure;
use crate::float::is_finite;
use crate::simd::{Points, Vector};
use crate::storage::{append, filled, reserve};
use std::borrow::Cow;

/// `Σ coefficients[j] Π (t - centres[i])`, over `i < j`.
#[derive(Default)]
pub struct Newton<'a> {
    pub centres: Cow<'a, [f64]>,
    pub coefficients: Cow<'a, [f64]>,
    /// The divided differences that end at the last centre, by order, if they are known.
    pub diagonal: Cow<'a, [f64]>,
}

impl Newton<'_> {
    pub fn in_powers(coefficients: Vec<f64>) -> Result<Self> {
        let centres = filled(coefficients.len(), 0.0)?.into();
        Ok(Self { centres, coefficients: coefficients.into(), diagonal: Cow::default() })
    }

    pub fn arrays(&self) -> [&[f64]; 3] {
        [&self.centres, &self.coefficients, &self.diagonal]
    }

    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// Adds a node, distinct from the others, in linear time. If that fails, the polynomial is spoilt.
    pub fn push(&mut self, t: f64, value: f64) -> Result<()> {
        let (point, mut diagonal) = (self.centres.len(), reserve(self.centres.len() + 1)?);
        let fault = "leave the range of a double";
        ensure!(is_finite(value), InvalidData, "the divided differences at point {point} {fault}");
        diagonal.push(value);
        for (order, (centre, earlier)) in self.centres.iter().rev().zip(&*self.diagonal).enumerate() {
            let rise = 0.5 * diagonal[order] - 0.5 * earlier;
            let difference = (Scaled::new(rise) * Scaled::new(2.0) / Scaled::new(t - centre)).value();
            // Underflow loses the term, unless the difference of those before it was only rounding.
            let is_lost =
                difference.abs() < f64::MIN_POSITIVE && rise.abs() > 1e-13 * earlier.abs() && (t - centre).abs() > 1.0;
            ensure!(is_finite(difference) && !is_lost, InvalidData, "the divided differences at point {point} {fault}");
            diagonal.push(difference);
        }
        append(&mut self.centres, t)?;
        append(&mut self.coefficients, diagonal[diagonal.len() - 1])?;
        self.diagonal = diagonal.into();
        Ok(())
    }

    /// Horner's scheme, for the series of `p(t + e / shrink) shrink^degree` in `e`.
    #[inline(always)]
    pub fn expand<V: Vector>(&self, t: V, shrink: V, series: &mut [[V; 2]], part: usize) {
        let (mut value, mut power) = (V::splat(0.0), V::splat(1.0));
        series.iter_mut().for_each(|term| term[part] = value);
        for (&centre, &coefficient) in self.centres.iter().zip(&*self.coefficients).rev() {
            let (factor, mut below) = ((t - V::splat(centre)) * shrink, value);
            for term in &mut series[1..] {
                term[part] = term[part].mul_add(factor, std::mem::replace(&mut below, term[part]));
            }
            value = value.mul_add(factor, V::splat(coefficient) * power);
            power = power * shrink;
        }
        series[0][part] = value;
    }
}

/// `numerator(t) / denominator(t)`, where `t = (x - origin) / unit`.
pub struct Quotient<'a> {
    pub numerator: Newton<'a>,
    pub denominator: Newton<'a>,
    pub origin: f64,
    pub unit: f64,
}

impl Quotient<'_> {
    /// Far out, both polynomials are divided by powers of the reach, so neither overflows unless the quotient does.
    #[inline(always)]
    pub fn reach<V: Points>(&self, x: V) -> (V, V) {
        let t = (x - V::splat(self.origin)).divide(V::splat(self.unit));
        (t, if self.denominator.degree() == 0 { V::splat(1.0) } else { t.max(V::splat(0.0) - t).max(V::splat(1.0)) })
    }

    /// For the point in each lane, the series of the numerator and the denominator.
    #[inline(always)]
    pub fn expand<V: Points>(&self, x: V, series: &mut [[V; 2]]) {
        let (t, reach) = self.reach(x);
        let shrink = V::splat(1.0).divide(reach);
        self.numerator.expand(t, shrink, series, 0);
        self.denominator.expand(t, shrink, series, 1);
    }

    /// The derivative whose order is one less than the length of the series.
    pub fn finish(&self, reach: f64, numerator: &mut [f64], denominator: &[f64]) -> f64 {
        if !numerator.iter().all(|&term| is_finite(term)) {
            return numerator[numerator.len() - 1];
        }
        let excess = self.numerator.degree() as i64 - self.denominator.degree() as i64 + 1 - numerator.len() as i64;
        let factor = Scaled::new(reach).power(if reach > 1.0 { excess } else { 0 });
        derivative_of_quotient(numerator, denominator, self.unit, factor)
    }
}
