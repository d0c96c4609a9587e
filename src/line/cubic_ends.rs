//! The end conditions of a cubic axis, as linear equations in a line's data and moments.
//!
//! Each is written once, looking inwards from its end. With `t` running from 0 at the end knot to 1 at the next, `Δ`
//! the rise between them and both moments scaled to that cell, the end cubic is
//!
//! ```text
//! S = y + (Δ - 2 m0 - m1) t + 3 m0 t² + (m1 - m0) t³.
//! ```

use crate::float::larger;
use crate::options::Equation;
use crate::space::Knots;
use crate::{Boundary, End};
use arrayvec::ArrayVec;

/// A quantity of one line. Knots are counted from the low end.
#[derive(Clone, Copy)]
pub enum Term {
    /// An end's datum, in this slot of the padded line, times a power of a step, which alone might overflow.
    Datum { slot: usize, step: f64, power: usize },
    /// The value at a knot.
    Value(usize),
    /// The difference between the values at two knots.
    Rise { from: usize, to: usize },
    /// The moment at a knot.
    Moment(usize),
}

/// Weighted terms whose sum must be zero. A linear condition away from the end knot has the most.
type Condition = ArrayVec<(Term, f64), 17>;

/// Calls `visit`, which should be `#[inline(always)]`, with each term of one end's condition and its weight.
#[inline(always)]
pub fn for_terms(knots: &Knots, boundaries: &[Boundary; 2], end: End, mut visit: impl FnMut((Term, f64))) {
    if matches!(boundaries[end as usize], Boundary::NotAKnot) && knots.len() > 4 {
        let [first, second, third] = EndView { knots, end }.not_a_knot();
        visit(first);
        visit(second);
        return visit(third);
    }
    let mut terms = Condition::new();
    list_terms(knots, boundaries, end, &mut terms);
    terms.iter().for_each(|&term| visit(term));
}

#[inline(never)]
fn list_terms(knots: &Knots, boundaries: &[Boundary; 2], end: End, terms: &mut Condition) {
    let (view, boundary, order) = (EndView { knots, end }, boundaries[end as usize], end as usize + 1);
    let both_free = boundaries.iter().all(|boundary| boundary.equation().is_none());
    match (boundary.equation(), knots.len()) {
        // The first and then the second derivatives agree, in the unit of the narrower end cell.
        _ if boundary == Boundary::Periodic => {
            let views = End::BOTH.map(|end| EndView { knots, end });
            let unit = views[0].step(0).min(views[1].step(0));
            for (view, sign) in views.iter().zip([1.0, -1.0]) {
                view.add_derivative(terms, order, sign * (unit / view.signed_step()).powi(order as i32));
            }
        }
        (Some(equation), _) => view.given(terms, equation),
        // With too few knots the degree drops. With four, the usual two equations can be nearly the same one.
        (None, 2) => view.add_derivative(terms, if both_free { 2 } else { 3 }, 1.0),
        (None, 3) if both_free || boundary == Boundary::EndCubic => view.add_derivative(terms, 3, 1.0),
        (None, count) if count == 4 && both_free || boundary == Boundary::EndCubic => view.end_cubic(terms),
        (None, _) => terms.extend(view.not_a_knot()),
    }
}

/// The wider of the cells beside a knot, which its moment is scaled to.
#[inline(always)]
pub fn scale(knots: &Knots, knot: usize) -> f64 {
    larger(knots.step(knot as isize - 1), knots.step(knot as isize))
}

/// The power of 2 that brings a positive normal number to between 1 and 2.
fn inverse_binade(size: f64) -> f64 {
    1.0 / f64::from_bits(size.to_bits() & f64::INFINITY.to_bits())
}

/// An axis as seen from one end, with knots and cells counted inwards.
struct EndView<'a> {
    knots: &'a Knots<'a>,
    end: End,
}

impl EndView<'_> {
    fn knot(&self, depth: usize) -> usize {
        self.knots.index_from(self.end, depth)
    }

    #[inline(always)]
    fn step(&self, depth: usize) -> f64 {
        self.knots.step_from(self.end, depth)
    }

    /// `dx / dt`
    fn signed_step(&self) -> f64 {
        if self.end == End::Low { self.step(0) } else { -self.step(0) }
    }

    /// The factor that scales a knot's moment to the end cell.
    #[inline(always)]
    fn rescale(&self, depth: usize) -> f64 {
        if depth == 0 {
            return 1.0;
        }
        (self.step(0) / scale(self.knots, self.knot(depth))).powi(2)
    }

    #[inline(always)]
    fn moment(&self, depth: usize, weight: f64) -> (Term, f64) {
        (Term::Moment(self.knot(depth)), weight * self.rescale(depth))
    }

    fn rise(&self, depth: usize, weight: f64) -> (Term, f64) {
        (Term::Rise { from: self.knot(depth), to: self.knot(depth + 1) }, weight)
    }

    /// Adds a multiple of the value, or of a derivative with respect to `t` at the end.
    #[inline(never)]
    fn add_derivative(&self, terms: &mut Condition, order: usize, factor: f64) {
        let own: &[_] = match order {
            0 => &[(Term::Value(self.knot(0)), 1.0)],
            1 => &[self.rise(0, 1.0), self.moment(0, -2.0), self.moment(1, -1.0)],
            2 => &[self.moment(0, 6.0)],
            _ => &[self.moment(0, -6.0), self.moment(1, 6.0)],
        };
        terms.extend(own.iter().map(|&(term, weight)| (term, weight * factor)));
    }

    /// The equation is multiplied through so that its highest derivative, with respect to `t`, has about unit weight.
    fn given(&self, terms: &mut Condition, equation: Equation) {
        let Some(highest) = equation.weights.iter().rposition(|&weight| weight != 0.0) else { return };
        let step = self.signed_step();
        let t = equation.at.map_or(0.0, |at| (at - self.knots.knot_from(self.end, 0)) / step);
        for order in (0..=highest).filter(|&order| equation.weights[order] != 0.0) {
            // The derivatives at the end make a Taylor series.
            let mut factor = equation.weights[order] * step.powi((highest - order) as i32);
            for higher in order..if t == 0.0 { order + 1 } else { 4 } {
                self.add_derivative(terms, higher, factor);
                factor *= t / (higher + 1 - order) as f64;
            }
        }
        let size = terms.iter().map(|(_, weight)| weight.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let (slot, unit) = (if self.end == End::Low { 0 } else { self.knots.len() + 1 }, inverse_binade(size));
        terms.push((Term::Datum { slot, step, power: highest }, -1.0));
        terms.iter_mut().for_each(|(_, weight)| *weight *= unit);
    }

    /// The second derivative is linear across the second knot.
    #[inline(always)]
    fn not_a_knot(&self) -> [(Term, f64); 3] {
        let (near, far) = (self.step(0), self.step(1));
        [self.moment(0, far / (near + far)), self.moment(1, -1.0), self.moment(2, near / (near + far))]
    }

    /// The third derivative is that of the cubic through the four end points: six times their divided difference.
    fn end_cubic(&self, terms: &mut Condition) {
        let [near, middle, far] = [0, 1, 2].map(|depth| self.step(depth) / self.step(0));
        let (first, second, whole) = (near + middle, middle + far, near + middle + far);
        let divided_difference = [1.0 / (near * first), -(1.0 / first + 1.0 / second) / middle, 1.0 / (far * second)];
        self.add_derivative(terms, 3, 1.0);
        terms.extend((0..3).map(|depth| self.rise(depth, divided_difference[depth] * (-6.0 / whole))));
    }
}
