//! From a line of values and two end data to the coefficients of its cubic spline.
//!
//! See Ahlberg, Nilson and Walsh, *The Theory of Splines and Their Applications* (1967), section 2.1.
//!
//! The unknowns are the second derivatives `M` at the knots. Continuity of the slope gives
//!
//! ```text
//! μ M[i-1] + 2 M[i] + λ M[i+1] = 6 f[x[i-1], x[i], x[i+1]],      μ = h[i-1] / (h[i-1] + h[i]) = 1 - λ,
//! ```
//!
//! which is diagonally dominant on any knots, so it needs no pivoting, and which sees only differences of the data.
//! It is solved with `M = 0` at both ends. Any pair of end conditions, periodic ones too, is then a 2 × 2 system for
//! how much to add of the two solutions that have zero data and `M = 1` at one end.
//!
//! To be free of the axis's scale, the code holds the *moments* `m[i] = M[i] σ[i]² / 6`, where `σ[i]` is the wider of
//! the cells beside knot `i`. A B-spline coefficient is the blossom of that cell's cubic at three knots.

use super::cubic_ends::{Condition, EndView, Term, conditions, scale};
use super::sweep::{LineOperator, Lines};
use crate::simd::Vector;
use crate::space::Knots;
use crate::storage::{Base, Block, Layout, Span};
use crate::{Boundary, End, Error, Result};

/// Below this, an end's influence is dropped, before it underflows. On even knots that is 490 knots in.
const NEGLIGIBLE: f64 = 1e-280;
/// An influence at least halves at each knot, so it is negligible by here, whatever the ratio of the steps.
const MAX_INFLUENCE: usize = 5000;

/// What the solver keeps for an inner knot `i`: `[above, below, lower, upper, lean, far]`.
///
/// ```text
/// forward     z[i] = above (y[i+1] - y[i]) - below (y[i] - y[i-1]) - lower z[i-1]
/// backward    m[i] = z[i] - upper m[i+1]
/// blossom     c[i] = y[i] - m[i] + |lean| (y[j] - y[i] + m[i]) - far m[j],   j = i + sign(lean)
/// ```
type Row = [f64; 6];

/// What depends on the knots alone.
#[derive(Clone, Copy)]
pub struct CubicFactors {
    /// The rows of the end knots are empty.
    rows: Span<Row>,
    /// The moments that a unit moment at each end causes, from that end inwards, while they matter.
    influences: [Span<f64>; 2],
}

impl CubicFactors {
    /// There must be two knots or more.
    pub fn plan(layout: &mut Layout, knots: usize) -> Self {
        Self { rows: layout.add(knots), influences: End::BOTH.map(|_| layout.add(knots.min(MAX_INFLUENCE))) }
    }

    pub fn fill(&mut self, block: &mut Block, knots: &Knots) {
        factor(knots, block.get_mut(self.rows));
        for (span, end) in self.influences.iter_mut().zip(End::BOTH) {
            // SAFETY: only the rows are read.
            let (base, moments) = unsafe { block.split(*span) };
            span.len = influence(base.get(self.rows), end, moments);
        }
    }

    pub fn solver<'a>(&self, base: Base<'a>, ends: &'a EndSystem) -> CubicSolver<'a> {
        assert_eq!(ends.knots, self.rows.len);
        CubicSolver { rows: base.get(self.rows), influences: self.influences.map(|span| base.get(span)), ends }
    }
}

/// What depends on the kinds of end condition too.
pub struct EndSystem {
    knots: usize,
    conditions: [Condition; 2],
    /// The matrix from the conditions' residuals to the two end moments.
    inverse: [[f64; 2]; 2],
    /// Rescales the moment next to each end to the end cell's width.
    end_scales: [f64; 2],
    periodic: bool,
}

impl EndSystem {
    /// `axis` is for messages.
    pub fn new(
        axis: usize,
        (factors, base): (&CubicFactors, Base),
        knots: Knots,
        boundaries: [Boundary; 2],
    ) -> Result<Self> {
        let conditions = conditions(knots, boundaries);
        // This is each condition's response to a unit moment at each end, with the size of the terms in that sum.
        let response = |condition: &Condition, end: End| {
            let terms = condition.iter().filter_map(|&(term, weight)| match term {
                Term::Moment(i) => {
                    Some(weight * base.get(factors.influences[end as usize]).get(knots.index_from(end, i))?)
                }
                _ => None,
            });
            terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()))
        };
        let [[a, b], [c, d]] = conditions.each_ref().map(|condition| End::BOTH.map(|end| response(condition, end)));
        let determinant = a.0 * d.0 - b.0 * c.0;
        if determinant.abs() <= 64.0 * f64::EPSILON * (a.1 * d.1 + b.1 * c.1) {
            return Err(Error::Singular(format!("axis {axis}: the end conditions do not determine one spline")));
        }
        Ok(Self {
            knots: knots.len(),
            inverse: [[-d.0, b.0], [c.0, -a.0]].map(|row| row.map(|entry| entry / determinant)),
            end_scales: End::BOTH.map(|end| EndView { knots, end }.rescale(1)),
            periodic: boundaries[0] == Boundary::Periodic,
            conditions,
        })
    }
}

/// Its lines hold the low end's datum, the values and the high end's datum.
pub struct CubicSolver<'a> {
    rows: &'a [Row],
    influences: [&'a [f64]; 2],
    ends: &'a EndSystem,
}

fn factor(knots: &Knots, rows: &mut [Row]) {
    let mut unscaled_upper = 0.0;
    for i in 1..knots.len() - 1 {
        let (below, above) = (knots.step(i as isize - 1), knots.step(i as isize));
        let (wide, sum) = (below.max(above), below + above);
        let (to_lower, to_upper) = ((wide / scale(knots, i - 1)).powi(2), (wide / scale(knots, i + 1)).powi(2));
        let inverse_pivot = 1.0 / (2.0 - below / sum * unscaled_upper);
        unscaled_upper = above / sum * inverse_pivot;
        let common = wide / sum * inverse_pivot;
        let lean = (above - below) / (3.0 * wide);
        rows[i] = [
            common * (wide / above),
            common * (wide / below),
            below / sum * inverse_pivot * to_lower,
            unscaled_upper * to_upper,
            lean,
            lean.abs() * if lean < 0.0 { to_lower } else { to_upper },
        ];
    }
}

/// Writes the moments for zero data, a unit moment at this end and none at the other, inwards. Returns how many matter.
fn influence(rows: &[Row], end: End, moments: &mut [f64]) -> usize {
    let (last, mut len) = (rows.len() - 1, 1);
    moments[0] = 1.0;
    while len < last.min(moments.len()) {
        let ([_, _, lower, ..], [_, _, _, upper, ..]) = (rows[len], rows[last - len]);
        moments[len] = -[lower, upper][end as usize] * moments[len - 1];
        if moments[len].abs() < NEGLIGIBLE {
            break;
        }
        len += 1;
    }
    for i in (1..len - 1).rev().filter(|_| end == End::Low) {
        let [_, _, _, upper, ..] = rows[i];
        moments[i] -= upper * moments[i + 1];
    }
    len
}

impl LineOperator for CubicSolver<'_> {
    const IS_IN_PLACE: bool = true;

    fn lengths(&self) -> [usize; 2] {
        [self.rows.len() + 2; 2]
    }

    #[inline(always)]
    unsafe fn apply<V: Vector>(&self, slots: Lines, m: Lines) {
        let (rows, last, zero, y) = (self.rows, self.rows.len() - 1, V::splat(0.0), slots.skip(1));
        // SAFETY: `y` and `m` have a row for each knot up to `last`, and `slots` one more at each end.
        unsafe {
            if self.ends.periodic {
                y.set(last, y.get::<V>(0));
            }
            let (mut value, mut moment) = (y.get::<V>(1), zero);
            let mut rise = value - y.get(0);
            for i in 1..last {
                y.prefetch_next::<V>(i, 0);
                let [above, below, lower, ..] = rows[i];
                let next = y.get::<V>(i + 1);
                let next_rise = next - value;
                moment = moment.mul_add(V::splat(-lower), rise.mul_add(V::splat(-below), next_rise * V::splat(above)));
                m.set(i, moment);
                (value, rise) = (next, next_rise);
            }
            moment = zero;
            for i in (1..last).rev() {
                let [_, _, _, upper, ..] = rows[i];
                moment = moment.mul_add(V::splat(-upper), m.get(i));
                m.set(i, moment);
            }
            m.set(0, zero);
            m.set(last, zero);
            // Each moment gets the ends' shares as it is read.
            let ends = self.end_moments::<V>(slots, m);
            macro_rules! moment {
                ($i:expr) => {
                    self.corrected(m.get($i), $i, ends)
                };
            }

            // The coefficient one step beyond each end is the end cubic's value there less its moment.
            let [low_scale, high_scale] = self.ends.end_scales;
            for (slot, end, inner, scale) in [(0, 0, 1, low_scale), (last + 2, last, last - 1, high_scale)] {
                let bend = moment!(end).mul_add(V::splat(4.0), moment!(inner) * V::splat(scale));
                slots.set(slot, y.get::<V>(end) + (y.get::<V>(end) - y.get(inner) + bend));
            }
            let (mut previous, mut value) = (y.get::<V>(0), y.get::<V>(1));
            let (mut previous_moment, mut moment) = (moment!(0), moment!(1));
            y.set(0, previous - previous_moment);
            for i in 1..last {
                y.prefetch_next::<V>(i, 1);
                let ([.., lean, far], next, next_moment) = (rows[i], y.get(i + 1), moment!(i + 1));
                let (far_value, far_moment) =
                    if lean < 0.0 { (previous, previous_moment) } else { (next, next_moment) };
                let bend = moment.mul_add(V::splat(lean.abs() - 1.0), far_moment * V::splat(-far));
                y.set(i, value + (far_value - value).mul_add(V::splat(lean.abs()), bend));
                (previous, value, previous_moment, moment) = (value, next, moment, next_moment);
            }
            y.set(last, value - moment);
        }
    }
}

impl CubicSolver<'_> {
    /// The moment at knot `i`, from the natural spline's.
    #[inline(always)]
    fn corrected<V: Vector>(&self, mut moment: V, i: usize, ends: [V; 2]) -> V {
        if let Some(&share) = self.influences[0].get(i) {
            moment = ends[0].mul_add(V::splat(share), moment);
        }
        if let Some(&share) = self.influences[1].get(self.rows.len() - 1 - i) {
            moment = ends[1].mul_add(V::splat(share), moment);
        }
        moment
    }

    /// The two end moments that meet the conditions, given the natural spline's moments.
    #[inline(always)]
    unsafe fn end_moments<V: Vector>(&self, slots: Lines, m: Lines) -> [V; 2] {
        let mut residuals = [V::splat(0.0); 2];
        // SAFETY: the conditions name only knots and slots of this axis, as `CubicFactors::solver` asserted.
        unsafe {
            for (residual, condition) in residuals.iter_mut().zip(&self.ends.conditions) {
                for &(kind, weight) in condition {
                    let term = match kind {
                        Term::Datum { slot, step, power } => {
                            let mut datum = slots.get::<V>(slot);
                            for _ in 0..power {
                                datum = datum * V::splat(step);
                            }
                            datum
                        }
                        Term::Rise { from, to } => slots.get::<V>(to + 1) - slots.get(from + 1),
                        Term::Value(i) => slots.get(i + 1),
                        Term::Moment(i) => m.get(i),
                    };
                    *residual = term.mul_add(V::splat(weight), *residual);
                }
            }
        }
        let ([first, second], [[a, b], [c, d]]) = (residuals, self.ends.inverse);
        [first.mul_add(V::splat(a), second * V::splat(b)), first.mul_add(V::splat(c), second * V::splat(d))]
    }
}
