//! The integrals of an axis's basis functions between two limits, under its policies.

use super::{FACTORIALS, Functional};
use crate::axis::{Axis, Miss, Place, is_finite};
use crate::storage::filled;
use crate::{End, Extrapolation, Method, Result};

pub struct Integral {
    pub functional: Functional,
    /// The signed length that `functional` covers.
    pub length: f64,
    /// The signed length and the value of each stretch that is filled.
    pub fills: Vec<(f64, f64)>,
}

impl Integral {
    /// `k` is the axis's index, for messages.
    pub fn new(axis: &Axis, k: usize, from: f64, to: f64) -> Result<Self> {
        let place = |x| axis.range.place(x);
        if let Some(&limit) = [from, to].iter().find(|&&x| !is_finite(x) || matches!(place(x), Err(Miss::Refused))) {
            return Err(axis.out_of_range(None, k, limit));
        }
        let (start, end, sign) = if from <= to { (from, to, 1.0) } else { (to, from, -1.0) };
        let (low, high) = (axis.range.low, axis.range.high);
        let inside = |x: f64| if let Ok(Place::Inside(at)) = place(x) { at } else { x.clamp(low, high) };
        let (first, last) = (inside(start), inside(end));
        let turns = if axis.range.periodic { (((end - start) - (last - first)) / (high - low)).round() } else { 0.0 };

        let cells = if turns > 0.0 {
            [0, axis.cell_count() - 1]
        } else {
            [first.min(last), last.max(first)].map(|x| cell_of(axis, x))
        };
        let multiplicity = axis.basis.multiplicity();
        let weights = filled((cells[1] - cells[0]) * multiplicity + axis.basis.width(), 0.0)?;
        let mut sum = Sum { axis, functional: Functional { first: cells[0] * multiplicity, weights } };
        if turns > 0.0 {
            sum.add_inside(first, high, sign);
            sum.add_inside(low, high, sign * (turns - 1.0));
            sum.add_inside(low, last, sign);
        } else {
            sum.add_inside(first, last, sign);
        }

        let (mut length, mut fills) = (to - from, Vec::new());
        for (side, knot, cell) in [(End::Low, low, 0), (End::High, high, axis.cell_count() - 1)] {
            // The stretch beyond this end, as distances from it.
            let [near, far] = [start, end].map(|x| match place(x) {
                Ok(Place::Inside(_)) => 0.0,
                _ if side == End::Low => (x - knot).min(0.0),
                _ => (x - knot).max(0.0),
            });
            match axis.range.policies[side as usize] {
                _ if near == far => {}
                Extrapolation::Fill(fill) => {
                    fills.push((sign * (far - near), fill));
                    length -= sign * (far - near);
                }
                Extrapolation::Clamp => sum.add_series(cell, knot, 0, [near, far], sign),
                Extrapolation::Linear => sum.add_series(cell, knot, 1, [near, far], sign),
                _ => sum.add_series(cell, knot, axis.degree(), [near, far], sign),
            }
        }
        Ok(Self { functional: sum.functional, length, fills })
    }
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

fn cell_of(axis: &Axis, x: f64) -> usize {
    (axis.knots.ascending().partition_point(|&knot| knot <= x).max(1) - 1).min(axis.cell_count() - 1)
}

struct Sum<'a> {
    axis: &'a Axis,
    functional: Functional,
}

impl Sum<'_> {
    fn add_inside(&mut self, from: f64, to: f64, factor: f64) {
        let knots = self.axis.knots.ascending();
        if from < to && factor != 0.0 {
            for cell in cell_of(self.axis, from)..=cell_of(self.axis, to) {
                let (start, end) = (from.max(knots[cell]), to.min(knots[cell + 1]));
                if self.axis.method == Method::Nearest {
                    let middle = (knots[cell] + 0.5 * (knots[cell + 1] - knots[cell])).clamp(start, end);
                    self.add_series(cell, knots[cell], 0, [0.0, middle - start], factor);
                    self.add_series(cell, knots[cell + 1], 0, [0.0, end - middle], factor);
                } else {
                    self.add_series(cell, start, self.axis.degree(), [0.0, end - start], factor);
                }
            }
        }
    }

    /// Integrates a cell's Taylor series about `centre`, up to this degree, between two distances from there. A
    /// quadrature rule would round its nodes, which on timestamps costs half the digits.
    fn add_series(&mut self, cell: usize, centre: f64, degree: usize, [a, b]: [f64; 2], factor: f64) {
        let (mut power_sum, mut power_of_a) = (0.0, 1.0);
        for order in 0..=degree {
            // (b^(n+1) - a^(n+1)) / (b - a), without the cancellation.
            power_sum = power_sum * b + power_of_a;
            power_of_a *= a;
            let stencil = self.axis.stencil_of_cell(cell, centre, order);
            let weights =
                &mut self.functional.weights[stencil.first - self.functional.first..][..self.axis.basis.width()];
            for (sum, weight) in weights.iter_mut().zip(stencil.weights) {
                *sum += weight * power_sum * (factor * (b - a) / FACTORIALS[order + 1]);
            }
        }
    }
}
