//! A curve's nodes, checked and sorted, and what needs only them: weights, Neville's scheme, Chebyshev points.

use super::scaled::Scaled;
use crate::Result;
use crate::error::{ensure, fail, number};
use crate::float::{barrier, is_finite};
use crate::storage::{collect, filled};
use std::borrow::Cow;

/// Below this, differences cannot overflow.
const MAX_MAGNITUDE: f64 = 1e300;

pub fn check_point(point: usize, x: f64, y: f64) -> Result<()> {
    for (what, given) in [("the coordinate", x), ("the value", y)] {
        if given.abs().to_bits() > MAX_MAGNITUDE.to_bits() {
            let rule = format!("it must be finite, and at most {MAX_MAGNITUDE:e} in magnitude");
            fail!(InvalidData, "{what} of point {point} is {}: {rule}", number(given));
        }
    }
    Ok(())
}

/// A curve's nodes, in ascending order.
pub struct Nodes<'a> {
    pub x: Cow<'a, [f64]>,
    pub y: Cow<'a, [f64]>,
    /// Each node's place among the caller's.
    pub places: Cow<'a, [usize]>,
}

/// The indices of some numbers, from that of the smallest up. Ties keep their order.
#[inline(never)]
pub fn ascending_order(numbers: &[f64]) -> Result<Vec<usize>> {
    let mut places = collect(0..numbers.len())?;
    places.sort_unstable_by(|&a, &b| numbers[a].total_cmp(&numbers[b]).then(a.cmp(&b)));
    Ok(places)
}

pub fn sorted(numbers: &[f64]) -> Result<Vec<f64>> {
    collect(ascending_order(numbers)?.into_iter().map(|i| numbers[i]))
}

impl Nodes<'_> {
    pub fn new(x: &[f64], y: &[f64]) -> Result<Self> {
        ensure!(!x.is_empty(), InvalidArgument, "a curve needs at least one point");
        ensure!(x.len() == y.len(), InvalidArgument, "there are {} coordinates and {} values", x.len(), y.len());
        (0..x.len()).try_for_each(|i| check_point(i, x[i], y[i]))?;
        let places = ascending_order(x)?;
        for (&a, &b) in places.iter().zip(&places[1..]) {
            ensure!(x[a] != x[b], InvalidData, "point {a} and point {b} share the coordinate {:?}", x[a]);
        }
        let in_order = |given: &[f64]| collect(places.iter().map(|&i| given[i])).map(Cow::Owned);
        Ok(Self { x: in_order(x)?, y: in_order(y)?, places: places.into() })
    }

    pub fn len(&self) -> usize {
        self.x.len()
    }

    /// The lowest and the highest coordinate.
    pub fn ends(&self) -> (f64, f64) {
        (self.x[0], self.x[self.len() - 1])
    }

    /// Puts a number for each node back in the caller's order.
    pub fn unsorted(&self, sorted: &[f64]) -> Result<Vec<f64>> {
        let mut given = filled(self.len(), 0.0)?;
        self.places.iter().zip(sorted).for_each(|(&place, &value)| given[place] = value);
        Ok(given)
    }

    /// `x` must be finite.
    #[inline]
    pub fn nearest(&self, x: f64) -> usize {
        let above = self.x.partition_point(|&node| node < x).min(self.len() - 1);
        let below = above.saturating_sub(1);
        std::hint::select_unpredictable(x - self.x[below] < self.x[above] - x, below, above)
    }

    /// The distance from a node to its nearest neighbour, or 1 if it has none.
    #[inline]
    pub fn gap(&self, k: usize) -> f64 {
        let around = &self.x[k.saturating_sub(1)..self.len().min(k + 2)];
        around.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min).unwrap_or(1.0)
    }

    /// The weights are `1 / Π (x[i] - x[j])`, to a common factor.
    pub fn polynomial_weights(&self) -> Result<Vec<f64>> {
        let others = |i: usize| self.x[..i].iter().chain(&self.x[i + 1..]);
        let weights =
            collect((0..self.len()).map(|i| Scaled::ONE / others(i).map(|other| self.x[i] - other).product()))?;
        collect(Scaled::normalised(&weights).map(never_zero))
    }

    /// The weights take `O(n d)` time, by the pyramid of Hormann and Schaefer: each level spreads a local
    /// polynomial's share over the two of one degree less, as Neville's scheme combines them.
    pub fn floater_hormann_weights(&self, d: usize) -> Result<Vec<f64>> {
        let mut shares = filled(self.len(), 0.0)?;
        shares[..self.len() - d].fill(1.0);
        for degree in (1..=d).rev() {
            let widths = || self.x.iter().zip(&self.x[degree..]).map(|(low, high)| high - low);
            let (narrowest, mut carried) = (widths().fold(f64::MAX, f64::min), 0.0);
            for (share, width) in shares.iter_mut().zip(widths()) {
                let own = *share * (narrowest / width);
                *share = own + std::mem::replace(&mut carried, own);
            }
            shares[self.len() - degree] = carried;
            let scale = (-shares.iter().copied().fold(f64::MIN_POSITIVE, f64::max).log2().floor()).exp2();
            shares.iter_mut().for_each(|share| *share *= scale);
        }
        for (i, share) in shares.iter_mut().enumerate() {
            *share = never_zero(if i % 2 == 0 { *share } else { -*share });
        }
        Ok(shares)
    }
}

/// A weight that has underflowed must still hold the curve to its node.
pub fn never_zero(weight: f64) -> f64 {
    weight.abs().max(f64::MIN_POSITIVE).copysign(weight)
}

/// The value at one coordinate of the polynomial through the points, by Neville's scheme, and an estimate of its error:
/// the change that the farthest point made.
pub fn neville(x: &[f64], y: &[f64], at: f64) -> Result<(f64, f64)> {
    let Nodes { x, y, .. } = Nodes::new(x, y)?;
    let mut values = y.into_owned();
    if !is_finite(at) {
        return Ok((f64::NAN, f64::NAN));
    }
    let (at, last) = (barrier(at), x.len() - 1);
    let mut without_farthest = values[0];
    for degree in 1..=last {
        without_farthest = values[usize::from((at - x[0]).abs() > (at - x[last]).abs())];
        for i in 0..=last - degree {
            // The step starts from the nearer end, so that a node's value comes back exactly.
            let (low, high, rise) = (at - x[i], at - x[i + degree], values[i + 1] - values[i]);
            let (base, distance) = if low.abs() <= high.abs() { (values[i], low) } else { (values[i + 1], high) };
            values[i] = base + distance / (x[i + degree] - x[i]) * rise;
        }
    }
    Ok((values[0], values[0] - without_farthest))
}

/// The two kinds of Chebyshev points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChebyshevKind {
    /// The zeros of a Chebyshev polynomial, which stay inside the interval.
    First,
    /// The extrema of a Chebyshev polynomial, which include both ends.
    Second,
}

/// Ascending points of an interval at which polynomial interpolation is well conditioned.
pub fn chebyshev_nodes(count: usize, low: f64, high: f64, kind: ChebyshevKind) -> Result<Vec<f64>> {
    let is_valid = is_finite(low) && is_finite(high) && barrier(low) < barrier(high);
    ensure!(is_valid, InvalidArgument, "the interval [{}, {}] must be finite and ascending", number(low), number(high));
    let parts = if kind == ChebyshevKind::First { count } else { count.saturating_sub(1) }.max(1);
    let (middle, half) = (0.5 * low + 0.5 * high, 0.5 * high - 0.5 * low);
    // A sine, where the formula has a cosine, makes the points exactly symmetric.
    collect((0..count).map(|i| {
        match (std::f64::consts::FRAC_PI_2 * ((2.0 * i as f64 + 1.0 - count as f64) / parts as f64)).sin() {
            -1.0 => low,
            1.0 => high,
            unit => middle + half * unit,
        }
    }))
}
