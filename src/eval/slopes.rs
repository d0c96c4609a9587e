//! The slopes that PCHIP and modified Akima interpolation give a knot, from the secants of the cells around it.

use super::taylor::{Series, Truncation};

/// A cell's width and its secant's slope.
pub type Secant<const N: usize> = (f64, Series<N>);

fn sign<const N: usize>(series: &Series<N>) -> i8 {
    i8::from(series.value() > 0.0) - i8::from(series.value() < 0.0)
}

/// Fritsch and Butland's weighted harmonic mean, which is 0 at an extremum and at most three times either secant, so
/// that each cell is monotonic. An end takes the three-point estimate, cut to the same limits.
#[inline(always)]
pub fn pchip<const N: usize>(terms: &Truncation, around: [Option<Secant<N>>; 4]) -> Series<N> {
    match around {
        [_, Some((h0, m0)), Some((h1, m1)), _] if sign(&m0) * sign(&m1) > 0 => {
            let share = (2.0 * h1 + h0) / (3.0 * (h0 + h1));
            terms.multiply(m0, terms.divide(m1, m1 * share + m0 * (1.0 - share)))
        }
        [_, None, Some((h0, m0)), Some((h1, m1))] | [Some((h1, m1)), Some((h0, m0)), None, _] => {
            let estimate = m0 + (m0 - m1) * (h0 / (h0 + h1));
            if sign(&estimate) != sign(&m0) {
                Series::constant(0.0)
            } else if sign(&m0) != sign(&m1) && estimate.value().abs() > 3.0 * m0.value().abs() {
                m0 * 3.0
            } else {
                estimate
            }
        }
        [_, None, Some((_, only)), None] | [None, Some((_, only)), None, _] => only,
        _ => Series::constant(0.0),
    }
}

/// Akima's mean of the two nearest secants, each weighted by how much those on the other side vary, plus half their
/// sum's magnitude, which keeps flat stretches flat. Beyond an end the secants continue in a straight line.
#[inline(always)]
pub fn akima<const N: usize>(terms: &Truncation, around: [Option<Secant<N>>; 4]) -> Series<N> {
    let next = |far: Series<N>, near: Series<N>| near * 2.0 - far;
    let (b, c) = match around.map(|secant| secant.map(|(_, slope)| slope)) {
        [_, Some(b), Some(c), _] => (b, c),
        [_, None, Some(c), d] => (next(d.unwrap_or(c), c), c),
        [a, Some(b), None, _] => (b, next(a.unwrap_or(b), b)),
        _ => return Series::constant(0.0),
    };
    let (a, d) = (around[0].map_or(next(c, b), |(_, a)| a), around[3].map_or(next(b, c), |(_, d)| d));
    let weight = |p: Series<N>, q: Series<N>| (p - q).abs() + (p + q).abs() * 0.5;
    let (below, above) = (weight(a, b), weight(c, d));
    if below.value() + above.value() == 0.0 {
        (b + c) * 0.5
    } else {
        b + terms.multiply(c - b, terms.divide(below, below + above))
    }
}
