//! The end conditions of a cubic axis, as linear equations in a line's data and moments.
//!
//! Each is written once, looking inwards from its end. With `t` running from 0 at the end knot to 1 at the next, `Δ` the
//! rise between them and both moments scaled to that cell, the end cubic is
//!
//! ```text
//! S = y + (Δ - 2 m0 - m1) t + 3 m0 t² + (m1 - m0) t³.
//! ```

use super::cubic::scale;
use crate::axis::Knots;
use crate::options::Equation;
use crate::{Boundary, End};

/// A quantity of one line. Knots are counted from the low end.
#[derive(Clone, Copy)]
pub enum Source {
    /// An end's datum, in this slot of the padded line, times a power of a step, which alone might overflow.
    Datum {
        slot: usize,
        step: f64,
        power: usize,
    },
    Value(usize),
    /// The difference between the values at two knots.
    Rise {
        from: usize,
        to: usize,
    },
    Moment(usize),
}

/// Terms whose sum must be zero.
pub type Condition = Vec<(Source, f64)>;

pub fn conditions(knots: &Knots, boundaries: [Boundary; 2]) -> [Condition; 2] {
    let [low, high] = [End::Low, End::High].map(|end| EndView::new(knots, end));
    if boundaries[0] == Boundary::Periodic {
        let unit = low.step(0).min(high.step(0));
        let in_common_unit =
            |view: &EndView, order| view.derivative(order, (unit / view.signed_step()).powi(order as i32));
        return [1, 2].map(|order| [in_common_unit(&low, order), scaled(in_common_unit(&high, order), -1.0)].concat());
    }
    let both_free = boundaries.iter().all(|boundary| boundary.equation().is_none());
    [(low, boundaries[0]), (high, boundaries[1])].map(|(view, boundary)| match (boundary.equation(), knots.len()) {
        (Some(equation), _) => view.given(equation),
        // With too few knots the degree drops. With four, the usual two equations can be nearly the same one.
        (None, 2) if both_free => view.derivative(2, 1.0),
        (None, 2) => view.derivative(3, 1.0),
        (None, 3) if both_free || boundary == Boundary::EndCubic => view.derivative(3, 1.0),
        (None, count) if count == 4 && both_free || boundary == Boundary::EndCubic => view.end_cubic(),
        (None, _) => view.not_a_knot(),
    })
}

fn scaled(terms: Condition, factor: f64) -> Condition {
    terms.into_iter().map(|(source, weight)| (source, weight * factor)).collect()
}

/// An axis as seen from one end, with knots and cells counted inwards.
pub struct EndView<'a> {
    knots: &'a Knots,
    end: End,
}

impl<'a> EndView<'a> {
    pub fn new(knots: &'a Knots, end: End) -> Self {
        Self { knots, end }
    }

    fn knot(&self, depth: usize) -> usize {
        if self.end == End::Low { depth } else { self.knots.len() - 1 - depth }
    }

    fn step(&self, depth: usize) -> f64 {
        self.knots.step(self.knot(depth).min(self.knot(depth + 1)) as isize)
    }

    /// `dx / dt`
    fn signed_step(&self) -> f64 {
        if self.end == End::Low { self.step(0) } else { -self.step(0) }
    }

    /// The factor that scales a knot's moment to the end cell.
    pub fn rescale(&self, depth: usize) -> f64 {
        (self.step(0) / scale(self.knots, self.knot(depth))).powi(2)
    }

    fn moment(&self, depth: usize, weight: f64) -> (Source, f64) {
        (Source::Moment(self.knot(depth)), weight * self.rescale(depth))
    }

    fn rise(&self, depth: usize, weight: f64) -> (Source, f64) {
        (Source::Rise { from: self.knot(depth), to: self.knot(depth + 1) }, weight)
    }

    /// A multiple of the value, or of a derivative with respect to `t` at the end.
    fn derivative(&self, order: usize, factor: f64) -> Condition {
        let terms = match order {
            0 => vec![(Source::Value(self.knot(0)), 1.0)],
            1 => vec![self.rise(0, 1.0), self.moment(0, -2.0), self.moment(1, -1.0)],
            2 => vec![self.moment(0, 6.0)],
            _ => vec![self.moment(0, -6.0), self.moment(1, 6.0)],
        };
        scaled(terms, factor)
    }

    /// Multiplied through so that its highest derivative, with respect to `t`, has about unit weight.
    fn given(&self, equation: Equation) -> Condition {
        let (step, mut terms) = (self.signed_step(), Condition::new());
        let Some(highest) = equation.weights.iter().rposition(|&weight| weight != 0.0) else { return terms };
        let t = equation.at.map_or(0.0, |at| (at - self.knots.end(self.end)) / step);
        for order in (0..=highest).filter(|&order| equation.weights[order] != 0.0) {
            // The derivatives at the end make a Taylor series.
            let mut factor = equation.weights[order] * step.powi((highest - order) as i32);
            for higher in order..if t == 0.0 { order + 1 } else { 4 } {
                terms.extend(self.derivative(higher, factor));
                factor *= t / (higher + 1 - order) as f64;
            }
        }
        let size = terms.iter().map(|(_, weight)| weight.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let slot = if self.end == End::Low { 0 } else { self.knots.len() + 1 };
        terms.push((Source::Datum { slot, step, power: highest }, -1.0));
        scaled(terms, (-size.log2().floor()).exp2())
    }

    /// The second derivative is linear across the second knot.
    fn not_a_knot(&self) -> Condition {
        let (near, far) = (self.step(0), self.step(1));
        vec![self.moment(0, far / (near + far)), self.moment(1, -1.0), self.moment(2, near / (near + far))]
    }

    /// The third derivative is that of the cubic through the four end points: six times their divided difference.
    fn end_cubic(&self) -> Condition {
        let [near, middle, far] = [0, 1, 2].map(|depth| self.step(depth) / self.step(0));
        let (first, second, whole) = (near + middle, middle + far, near + middle + far);
        let divided_difference = vec![
            self.rise(0, 1.0 / (near * first)),
            self.rise(1, -(1.0 / first + 1.0 / second) / middle),
            self.rise(2, 1.0 / (far * second)),
        ];
        [self.derivative(3, 1.0), scaled(divided_difference, -6.0 / whole)].concat()
    }
}
