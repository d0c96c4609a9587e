//! The real zeros of a denominator.
//!
//! The line is walked in steps on which a Taylor polynomial is exact to rounding. That polynomial is monotonic between
//! its turning points, so each change of sign between them is one zero, and so is a stretch that is within rounding of 0.

use super::barycentric::Barycentric;
use super::quotient::Quotient;
use crate::Result;
use crate::calculus::polynomial::Polynomial;
use crate::error::fail;
use crate::float::barrier;
use crate::simd::{Scalar, Vector};
use crate::storage::push;

type One = Scalar<false>;

/// With steps of a fifth of the radius of convergence, the terms left out are below rounding.
const TERMS: usize = 26;
const STEP: f64 = 0.2;

/// A denominator's Taylor series about a point.
pub struct Expansion {
    /// The series is in powers of the distance over `step`. Its sign is the denominator's.
    series: [f64; TERMS],
    step: f64,
    /// Smaller values are rounding.
    noise: f64,
}

impl Expansion {
    pub fn of_quotient(form: &Quotient, x: f64) -> Self {
        let ((t, reach), mut series) = (form.reach(One::splat(x)), [[One::splat(0.0); 2]; TERMS]);
        let (denominator, shrink) = (&form.denominator, 1.0 / reach.lane(0));
        denominator.expand(t, One::splat(shrink), &mut series, 0);
        let step = (2.0 / denominator.degree() as f64).min(0.5) * STEP;
        let (mut size, mut power) = (0.0, 1.0);
        for (centre, c) in denominator.centres.iter().zip(&*denominator.coefficients).rev() {
            (size, power) = (size * ((t.lane(0) - centre) * shrink).abs() + c.abs() * power, power * shrink);
        }
        let series = std::array::from_fn(|m| series[m][0].lane(0) * step.powi(m as i32));
        Self { series, step: step * form.unit / shrink, noise: 64.0 * f64::EPSILON * size }
    }

    pub fn of_barycentric(form: &Barycentric, x: f64) -> Self {
        let (anchor, nodes, mut sums) = (form.anchor(x), &form.nodes.x, [[One::splat(0.0); 2]; TERMS]);
        form.sum(One::splat(x), &[anchor], &mut sums);
        let mut series = sums.map(|sum| sum[1].lane(0));
        form.expand(x, anchor, &mut [0.0], &mut series);
        // With the nearest node's factor it is smooth there, and this sign undoes the jump to the next one's.
        let sign = if anchor.node.is_multiple_of(2) { 1.0 } else { -1.0 };
        let (others, distance) = ((0..nodes.len()).filter(|&i| i != anchor.node), |i: usize| (x - nodes[i]).abs());
        let step = STEP * others.clone().map(distance).fold(f64::MAX, f64::min);
        let terms = others.map(|i| form.weights[i].abs() * (distance(anchor.node) / barrier(distance(i))));
        let size = form.weights[anchor.node].abs() + terms.sum::<f64>();
        let series = std::array::from_fn(|m| sign * series[m] * (step / anchor.unit).powi(m as i32));
        Self { series, step, noise: 16.0 * f64::EPSILON * size }
    }
}

/// Steps grow geometrically, so this many lead from a node across all the doubles, and back to the next.
const MAX_STEPS_PER_NODE: usize = 20_000;

/// `size` counts the denominator's nodes or terms.
pub fn zeros(low: f64, high: f64, size: usize, expand: &dyn Fn(f64) -> Expansion) -> Result<Vec<f64>> {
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
        let at = |t: f64| (x + t * (end - x)).min(end);
        let snapped = |value: f64, noise| if value.abs() <= noise { 0.0 } else { value };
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
            let last = stretch.filter(|&(from, ..)| from >= x);
            return last.map_or(Ok(()), |(.., place)| push(&mut found, place)).map(|()| found);
        }
        (x, here) = (end, next);
    }
    fail!(InvalidData, "the denominator is too badly scaled near {x:?} for its zeros to be found")
}
