//! The real zeros of a denominator.
//!
//! The line is walked in steps on which a Taylor polynomial is exact to rounding. That polynomial is monotonic between
//! its turning points, so each change of sign between them is one zero, and so is a stretch that is within rounding of 0.

use crate::calculus::polynomial::Polynomial;
use crate::storage::push;
use crate::{Error, Result};

/// With steps of a fifth of the radius of convergence, the terms left out are below rounding.
pub const TERMS: usize = 26;
pub const STEP: f64 = 0.2;

/// A denominator's Taylor series about a point.
pub struct Expansion {
    /// The series is in powers of the distance over `step`. Its sign is the denominator's.
    pub series: [f64; TERMS],
    pub step: f64,
    /// Smaller values are rounding.
    pub noise: f64,
}

/// Steps grow geometrically, so this many lead from a node across all the doubles, and back to the next.
const MAX_STEPS_PER_NODE: usize = 20_000;

/// `size` counts the denominator's nodes or terms.
pub fn zeros(low: f64, high: f64, size: usize, expand: impl Fn(f64) -> Expansion) -> Result<Vec<f64>> {
    let mut found = Vec::new();
    // The present stretch within rounding of 0: its start, and its smallest value with where that is.
    let mut stretch: Option<(f64, f64, f64)> = None;
    let (mut x, mut here) = (low, expand(low));
    for _ in 0..MAX_STEPS_PER_NODE.saturating_mul(size) {
        let end = (x + here.step).max(x.next_up()).min(high);
        let (next, reach) = (expand(end), ((end - x) / here.step).min(1.0));
        let piece = Polynomial::<TERMS>(std::array::from_fn(|m| here.series[m] * reach.powi(m as i32)));
        let (mut stops, mut count) = ([1.0; TERMS], 0);
        if piece.0[0].abs() <= here.noise + piece.0[1..].iter().map(|term| term.abs()).sum::<f64>() {
            piece.turning_points(&mut |t| (stops[count], count) = (t, count + 1));
        }
        let (at, snapped) =
            (|t: f64| (x + t * (end - x)).min(end), |value: f64, noise| if value.abs() <= noise { 0.0 } else { value });
        let (mut start, mut before) = (0.0, snapped(here.series[0], here.noise));
        if x == low && before == 0.0 {
            stretch = Some((low, here.series[0].abs(), low));
        }
        for (i, &t) in stops[..=count].iter().enumerate() {
            let (value, noise) = if i == count { (next.series[0], next.noise) } else { (piece.at(t), here.noise) };
            let after = snapped(value, noise);
            if after == 0.0 {
                let (from, least, place) = stretch.unwrap_or((at(t), f64::MAX, x));
                stretch = Some(if value.abs() < least { (from, value.abs(), at(t)) } else { (from, least, place) });
            } else if let Some((from, _, place)) = stretch.take() {
                // Far out, a denominator whose weights cancel fades into rounding without any pole.
                if from > low || x == low {
                    push(&mut found, place)?;
                }
            } else if (before < 0.0) != (after < 0.0) {
                push(&mut found, at(piece.root_between(start, t, before < 0.0)))?;
            }
            (start, before) = (t, after);
        }
        if end == high {
            return match stretch.filter(|&(from, ..)| from >= x) {
                Some((.., place)) => push(&mut found, place).map(|()| found),
                None => Ok(found),
            };
        }
        (x, here) = (end, next);
    }
    Err(Error::InvalidData(format!("the denominator is too badly scaled near {x:?} for its zeros to be found")))
}
