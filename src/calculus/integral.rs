//! The integrals of a space's B-splines between two limits, under its policies.

use super::FACTORIALS;
use crate::float::is_finite;
use crate::line::Matrix;
use crate::space::{Functional, Miss, Place, Space};
use crate::storage::filled;
use crate::{End, Extrapolation, Result};

pub struct Integral {
    /// Its one row integrates a line of coefficients.
    pub matrix: Matrix,
    /// The signed length that the matrix covers.
    pub length: f64,
    /// The signed length and the value of each stretch that is filled.
    pub fills: Vec<(f64, f64)>,
}

impl Integral {
    /// `k` is the axis's index, for messages.
    pub fn new(space: Space, k: usize, from: f64, to: f64) -> Result<Self> {
        let place = |x| space.range.place(x);
        if let Some(&limit) = [from, to].iter().find(|&&x| !is_finite(x) || matches!(place(x), Err(Miss::Refused))) {
            return Err(space.range.refusal(None, k, limit));
        }
        let (start, end, sign) = if from <= to { (from, to, 1.0) } else { (to, from, -1.0) };
        let (low, high) = (space.range.low, space.range.high);
        let inside = |x: f64| if let Ok(Place::Inside(at)) = place(x) { at } else { x.clamp(low, high) };
        let (first, last) = (inside(start), inside(end));
        let turns = if space.range.periodic { (((end - start) - (last - first)) / (high - low)).round() } else { 0.0 };

        let covered = if turns > 0.0 { [low, high] } else { [first.min(last), last.max(first)] };
        let cells = covered.map(|x| cell_of(space, x));
        let (skipped, mut matrix) = (cells[0] * space.shape.multiplicity, Matrix::zeros(1, space.len())?);
        let mut weights = filled((cells[1] - cells[0]) * space.shape.multiplicity + space.shape.width(), 0.0)?;
        let mut add = |from, to, factor| add_inside(space, [from, to], factor, &mut weights, skipped);
        if turns > 0.0 {
            add(first, high, sign);
            add(low, high, sign * (turns - 1.0));
        }
        add(if turns > 0.0 { low } else { first }, last, sign);
        matrix.add(0, skipped, &weights)?;

        let (mut length, mut fills) = (to - from, Vec::new());
        for (side, knot) in [(End::Low, low), (End::High, high)] {
            // The stretch beyond this end, as distances from it.
            let [near, far] = [start, end].map(|x| match place(x) {
                Ok(Place::Inside(_)) => 0.0,
                _ if side == End::Low => (x - knot).min(0.0),
                _ => (x - knot).max(0.0),
            });
            let degree = match space.range.policies[side as usize] {
                _ if near == far => continue,
                Extrapolation::Fill(fill) => {
                    fills.push((sign * (far - near), fill));
                    length -= sign * (far - near);
                    continue;
                }
                Extrapolation::Clamp => 0,
                Extrapolation::Linear => 1,
                _ => space.shape.degree,
            };
            // This integrates the Taylor series about the end, up to that degree.
            let mut beyond = Functional::default();
            for (order, [mean, scale]) in integrals_of_terms([near, far], sign).take(degree + 1).enumerate() {
                beyond.add(&space.end_polynomial(side, knot, order).times(mean), scale);
            }
            matrix.add_functional(0, &beyond)?;
        }
        Ok(Self { matrix, length, fills })
    }
}

/// What the ends' data add to the integral over a box.
pub fn constant_part(integrals: &[Integral]) -> f64 {
    let along = |k: usize| {
        let others = integrals.iter().enumerate().filter(|&(j, _)| j != k).map(|(_, integral)| integral.length);
        others.fold(integrals[k].matrix.constants[0], |part, length| part * length)
    };
    (0..integrals.len()).map(along).sum()
}

/// What the filled stretches add to the integral over a box. Where several overlap, the first axis's fill holds.
pub fn filled_part(integrals: &[Integral]) -> f64 {
    let whole = |integral: &Integral| integral.length + integral.fills.iter().map(|(length, _)| length).sum::<f64>();
    let along = |k: usize| {
        let others: f64 =
            integrals[..k].iter().map(|integral| integral.length).chain(integrals[k + 1..].iter().map(whole)).product();
        integrals[k].fills.iter().filter(move |_| others != 0.0).map(move |(length, fill)| others * length * fill)
    };
    (0..integrals.len()).flat_map(along).sum()
}

fn cell_of(space: Space, x: f64) -> usize {
    (space.breakpoints().values.partition_point(|&knot| knot <= x).max(1) - 1).min(space.cell_count() - 1)
}

/// Adds a multiple of the integrals between two coordinates within the range, to weights that skip so many coefficients.
fn add_inside(space: Space, [from, to]: [f64; 2], factor: f64, weights: &mut [f64], skipped: usize) {
    for cell in (cell_of(space, from)..=cell_of(space, to)).filter(|_| from < to && factor != 0.0) {
        let [low, high] = space.cell_ends(cell);
        let (start, width) = (from.max(low), space.shape.width());
        for (order, [mean, scale]) in integrals_of_terms([0.0, to.min(high) - start], factor).take(width).enumerate() {
            let stencil = space.stencil_of_cell(cell, start, order);
            let sums = &mut weights[stencil.first - skipped..][..width];
            sums.iter_mut().zip(stencil.weights).for_each(|(sum, weight)| *sum += weight * mean * scale);
        }
    }
}

/// `factor` times the integral of `xⁿ / n!` from `a` to `b`, for each `n`, as two numbers whose product alone might
/// overflow. A quadrature rule would round its nodes, which on timestamps costs half the digits.
fn integrals_of_terms([a, b]: [f64; 2], factor: f64) -> impl Iterator<Item = [f64; 2]> {
    let (mut power_sum, mut power_of_a) = (0.0, 1.0);
    (0..).map(move |n| {
        // (b^(n+1) - a^(n+1)) / (b - a), without the cancellation.
        power_sum = power_sum * b + power_of_a;
        power_of_a *= a;
        [power_sum, factor * (b - a) / FACTORIALS[n + 1]]
    })
}
