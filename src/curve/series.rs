//! Truncated power series, in ascending powers. Derivatives come from arithmetic on these.

use super::scaled::Scaled;
use crate::float::barrier;

/// Multiplies by `constant + slope e`.
#[inline]
pub fn multiply_linear(series: &mut [f64], constant: f64, slope: f64) {
    let mut below = 0.0;
    for term in series {
        *term = constant * *term + slope * std::mem::replace(&mut below, *term);
    }
}

/// Divides by `constant + slope e`.
pub fn divide_linear(series: &mut [f64], constant: f64, slope: f64) {
    let mut below = 0.0;
    for term in series {
        *term = (*term - slope * below) / constant;
        below = *term;
    }
}

/// The highest derivative of a quotient of series in `e = distance / unit`, times `factor`. It overwrites the
/// numerator. A pole gives infinity, and raises no exception.
#[inline(always)]
pub fn derivative_of_quotient(numerator: &mut [f64], denominator: &[f64], unit: f64, factor: Scaled) -> f64 {
    let (order, leading) = (numerator.len() - 1, denominator[0]);
    if leading == 0.0 {
        return if numerator.iter().all(|&term| term == 0.0) { 0.0 } else { f64::INFINITY };
    }
    let leading = barrier(leading);
    if order == 0 && factor.is_one() && leading.abs() > 1e-8 {
        return numerator[0] / leading;
    }
    scaled_derivative(numerator, denominator, unit, factor)
}

/// The derivative of a quotient with a denominator that does not vanish, with no overflow on the way.
fn scaled_derivative(numerator: &mut [f64], denominator: &[f64], unit: f64, factor: Scaled) -> f64 {
    let (order, leading) = (numerator.len() - 1, denominator[0]);
    for m in 1..=order {
        numerator[m] -= (1..=m).map(|j| denominator[j] / leading * numerator[m - j]).sum::<f64>();
    }
    let factorial: Scaled = (1..=order).map(|k| k as f64).product();
    let term = Scaled::new(numerator[order]) / Scaled::new(leading);
    (term * factor * factorial * Scaled::new(unit).power(-(order as i64))).value()
}
