//! Padé approximants that survive degenerate tables, after Gonnet, Güttel and Trefethen (2013).
//!
//! The denominator is a null vector of the Toeplitz equations for the powers above the numerator's. A larger null space
//! means that the degrees lie inside a block of equal approximants, and lowering both by its excess leads to its edge.

use super::null_space::{NullSpace, TOLERANCE, dot};
use super::quotient::{Newton, Quotient};
use super::scaled::Scaled;
use crate::Result;
use crate::storage::collect;

pub fn approximant(taylor: &[f64], mut m: usize, mut n: usize) -> Result<Quotient<'static>> {
    let unit = balancing_unit(taylor);
    let terms = collect(taylor.iter().enumerate().map(|(j, &c)| Scaled::new(c) * Scaled::new(unit).power(j as i64)))?;
    let c = collect(Scaled::normalised(&terms))?;
    let size = dot(&c, &c).sqrt();
    let quotient =
        |p, q| Ok(Quotient { numerator: Newton::in_powers(p)?, denominator: Newton::in_powers(q)?, origin: 0.0, unit });
    let Some(leading) = c[..=m].iter().position(|term| term.abs() > TOLERANCE * size) else {
        return quotient(vec![0.0], vec![1.0]);
    };
    let term = |power: usize, less: usize| power.checked_sub(less).map_or(0.0, |j| c[j]);
    let null = loop {
        let null = NullSpace::new(n, n + 1, &|i, j| term(m + 1 + i, j), size)?;
        if null.dimension == 1 {
            break null;
        }
        (m, n) = (m.saturating_sub(null.dimension - 1).max(leading), n + 1 - null.dimension);
    };
    // A power of x that divides the denominator divides the numerator too.
    let is_significant = |entry: &f64| entry.abs() > null.uncertainty;
    let first = null.vector.iter().position(is_significant).unwrap_or(0);
    let q = &null.vector[first..=null.vector.iter().rposition(is_significant).unwrap_or(0)];
    let q = collect(q.iter().map(|entry| entry / q[0]))?;
    let product = |power: usize| q.iter().enumerate().map(move |(j, q)| q * term(power, j));
    let is_rounding = |&power: &usize| {
        product(power).sum::<f64>().abs() <= null.uncertainty * product(power).map(f64::abs).sum::<f64>()
    };
    let degree = (0..=m.saturating_sub(first)).rfind(|power| !is_rounding(power)).unwrap_or(0);
    let scale = terms[leading] / Scaled::new(c[leading]);
    quotient(collect((0..=degree).map(|power| (Scaled::new(product(power).sum()) * scale).value()))?, q)
}

/// The unit of x in which the coefficients are most level: it undoes the slope, at the middle power, of the upper hull
/// of their logarithms. It changes in step with a rescaling of x, and ignores coefficients that are only rounding.
fn balancing_unit(taylor: &[f64]) -> f64 {
    let nonzero = || taylor.iter().enumerate().filter(|(_, c)| **c != 0.0);
    let points = || nonzero().map(|(j, &c)| (j as f64, Scaled::new(crate::float::barrier(c)).log2()));
    let (Some(first), Some(last)) = (points().next(), points().next_back()) else { return 1.0 };
    let middle = 0.5 * (first.0 + last.0) + 0.25;
    let steepest_from = |low: (f64, f64)| {
        points().filter(|high| high.0 > middle).map(|high| (high.1 - low.1) / (high.0 - low.0)).reduce(f64::max)
    };
    let slope = points().filter(|low| low.0 < middle).filter_map(steepest_from).reduce(f64::min);
    (-slope.unwrap_or(0.0)).clamp(-1000.0, 1000.0).exp2()
}
