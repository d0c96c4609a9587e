//! The cubic spline of one column, by its second derivatives at the knots.
//!
//! See Ahlberg, Nilson and Walsh, *The Theory of Splines and Their Applications* (1967), section 2.1. With the steps `h` in
//! units of the widest, the secants `δ`, and `s` a sixth of the second derivative, continuity of the slope gives
//!
//! ```text
//! h[i-1] s[i-1] + 2 (h[i-1] + h[i]) s[i] + h[i] s[i+1] = δ[i] - δ[i-1].
//! ```
//!
//! The factors serve one line only, so their chain of divisions sets the pace. Eliminating from both ends towards the
//! middle halves it. Three lanes solve for the data with natural ends, and for no data with `s = 1` at each end in turn.
//! The end conditions then say how much of the last two to add.

use super::search::Cells;
use crate::float::barrier;
use crate::line::{Term, for_terms, scale};
use crate::simd::{Cursor, Isa, Points, Vector};
use crate::space::Knots;
use crate::{Boundary, End};

/// A knot's `s` in the three solutions, and a spare lane.
type Solutions = [f64; 4];
/// End conditions whose determinant cancels to this share of its terms are left to a spline, which may find them singular.
const NEARLY_SINGULAR: f64 = 1e-9;
/// So are those whose determinant is about to underflow, as it can beside two very short end cells.
const MIN_DETERMINANT: f64 = 1e-200;

pub struct Moments<'a> {
    solutions: &'a [Solutions],
    /// `s` at the two ends.
    ends: [f64; 2],
    /// The reciprocal of the widest step.
    per_unit: f64,
}

/// The elimination from one end, at a knot where `s = partial - step * inverse_pivot * s[the next knot]`.
///
/// The factors are held in every lane too. As scalars, the compiler packs them together and lengthens the chain.
struct Front<Q> {
    partial: Q,
    inverse_pivot: Q,
    /// The width of the cell ahead.
    step: Q,
    /// That cell's secant in the direction of travel, in the lane of the data.
    secant: Q,
}

impl<Q: Points> Front<Q> {
    #[inline(always)]
    fn at_end(lane: usize, [step, secant]: [Q; 2]) -> Self {
        Self { partial: unit_vector(lane), inverse_pivot: Q::splat(0.0), step, secant }
    }

    /// Moves to the next knot, beyond which lies this cell.
    #[inline(always)]
    fn advance(&mut self, [step, secant]: [Q; 2]) {
        let (minus_behind, sum) = (Q::splat(-0.0) - self.step, self.step + step);
        let inverse_pivot = Q::splat(1.0).divide(self.inverse_pivot.mul_add(minus_behind * self.step, sum + sum));
        let partial = self.partial.mul_add(minus_behind, secant - self.secant) * inverse_pivot;
        *self = Self { partial, inverse_pivot, step, secant };
    }

    #[inline(always)]
    fn coupling(&self) -> f64 {
        (self.step * self.inverse_pivot).lane(0)
    }
}

/// The step and the secant from a knot to a neighbour, both of which must exist. Downwards, `per_unit` is negated.
#[inline(always)]
unsafe fn cell<Q: Points>([x, y]: [Cursor<f64>; 2], per_unit: f64, from: usize, to: usize) -> [Q; 2] {
    // SAFETY: the caller vouches for the knots.
    let (run, rise) =
        unsafe { (Q::splat(x.get(to)) - Q::splat(x.get(from)), Q::splat(y.get(to)) - Q::splat(y.get(from))) };
    let step = run * Q::splat(per_unit);
    [step, (rise * unit_vector(0)).divide(step)]
}

#[inline(always)]
fn unit_vector<Q: Vector>(lane: usize) -> Q {
    let mut vector = Q::splat(0.0);
    vector.set_lane(lane, 1.0);
    vector
}

impl<'a> Moments<'a> {
    #[inline]
    pub fn scratch_len(knot_count: usize) -> usize {
        knot_count.saturating_mul(5)
    }

    /// There are two knots or more, and all numbers are moderate. It is `None` if the ends hardly determine the spline.
    #[inline(always)]
    pub fn solve<S: Isa>(knots: Knots, y: &[f64], boundary: Boundary, scratch: &'a mut [f64]) -> Option<Self> {
        let (count, per_unit) = (knots.len(), 1.0 / barrier(knots.spacing.widest));
        let (solutions, couplings) = scratch[..5 * count].split_at_mut(4 * count);
        eliminate::<S::Quad>([knots.values, y], per_unit, solutions, couplings);
        let mut moments = Self { solutions: solutions.as_chunks().0, ends: [0.0; 2], per_unit };
        if !matches!(boundary, Boundary::Natural) {
            moments.ends = moments.meet_conditions(knots, y, boundary)?;
        }
        Some(moments)
    }

    /// Solves the 2 × 2 system for `s` at the ends.
    #[inline(never)]
    fn meet_conditions(&self, knots: Knots, y: &[f64], boundary: Boundary) -> Option<[f64; 2]> {
        // Each row holds a condition's residual with natural ends, and its response to each end.
        let (mut rows, mut sizes) = ([[0.0; 3]; 2], [[0.0; 3]; 2]);
        for (i, end) in End::BOTH.into_iter().enumerate() {
            for_terms(
                &knots,
                &[boundary; 2],
                end,
                #[inline(always)]
                |(term, weight)| match term {
                    Term::Datum { step, power, .. } => {
                        let datum = boundary.equation().map_or(0.0, |equation| equation.value);
                        rows[i][0] += weight * (0..power).fold(datum, |datum, _| datum * step);
                    }
                    Term::Value(knot) => rows[i][0] += weight * y[knot],
                    Term::Rise { from, to } => rows[i][0] += weight * (y[to] - y[from]),
                    Term::Moment(knot) => {
                        let weight = weight * (scale(&knots, knot) * self.per_unit).powi(2);
                        for (j, s) in self.solutions[knot][..3].iter().enumerate() {
                            rows[i][j] += weight * s;
                            sizes[i][j] += (weight * s).abs();
                        }
                    }
                },
            );
        }
        let [[first, a, b], [second, c, d]] = rows;
        let (determinant, size) = (a * d - b * c, sizes[0][1] * sizes[1][2] + sizes[0][2] * sizes[1][1]);
        if determinant.abs() <= NEARLY_SINGULAR * size + MIN_DETERMINANT {
            return None;
        }
        let inverse = 1.0 / barrier(determinant);
        Some([(b * inverse) * second - (d * inverse) * first, (c * inverse) * first - (a * inverse) * second])
    }

    /// By how much the slopes at each cell's ends fall short of its rise, in units of its width.
    ///
    /// # Safety
    /// The cells must be the column's.
    #[inline(always)]
    pub unsafe fn lacks<V: Points>(&self, cells: &Cells, width: V) -> [V; 2] {
        let (solutions, step) = (Cursor::of(self.solutions).cast::<f64>(), width * V::splat(self.per_unit));
        let mut moments = [step; 2];
        for (side, moment) in moments.iter_mut().enumerate() {
            // SAFETY: both knots of a cell have their solutions.
            let [natural, low, high, _] = unsafe { solutions.gather::<V, 4>(|lane| 4 * (cells[lane] + side)) };
            *moment =
                high.mul_add(V::splat(self.ends[1]), low.mul_add(V::splat(self.ends[0]), natural)) * (step * step);
        }
        let [low, high] = moments;
        [low + low + high, V::splat(0.0) - (high + high + low)]
    }
}

/// What the elimination keeps for each knot: its solutions, at first partial ones, and their coupling to the next knot's.
#[derive(Clone, Copy)]
struct Rows {
    solutions: Cursor<f64>,
    couplings: Cursor<f64>,
}

/// The knot must have a row.
impl Rows {
    #[inline(always)]
    unsafe fn keep<Q: Vector>(self, knot: usize, solutions: Q, coupling: f64) {
        // SAFETY: the caller vouches for the row.
        unsafe {
            self.solutions.add(4 * knot).store(solutions);
            self.couplings.set(knot, coupling);
        }
    }

    /// Completes a knot's solutions from those of its neighbour towards the middle.
    #[inline(always)]
    unsafe fn substitute<Q: Vector>(self, knot: usize, inner: Q) -> Q {
        // SAFETY: the caller vouches for the row.
        unsafe {
            let solutions = inner.mul_add(Q::splat(-self.couplings.get(knot)), self.solutions.add(4 * knot).load());
            self.solutions.add(4 * knot).store(solutions);
            solutions
        }
    }
}

/// Writes each knot's [`Solutions`].
#[inline(always)]
fn eliminate<Q: Points>([x, y]: [&[f64]; 2], per_unit: f64, solutions: &mut [f64], couplings: &mut [f64]) {
    let last = x.len() - 1;
    assert!(last > 0 && y.len() == x.len() && solutions.len() == 4 * x.len() && couplings.len() == x.len());
    let rows = Rows { solutions: Cursor::of_mut(solutions), couplings: Cursor::of_mut(couplings) };
    let table = [Cursor::of(x), Cursor::of(y)];
    // SAFETY: the fronts stop at the two knots of the middle cell, so every knot that is named is at most `last`.
    unsafe {
        let mut up = Front::<Q>::at_end(1, cell(table, per_unit, 0, 1));
        let mut down = Front::<Q>::at_end(2, cell(table, -per_unit, last, last - 1));
        let (mut low, mut high) = (0, last);
        while high - low > 1 {
            rows.keep(high, down.partial, down.coupling());
            high -= 1;
            down.advance(cell(table, -per_unit, high, high - 1));
            if high - low > 1 {
                rows.keep(low, up.partial, up.coupling());
                low += 1;
                up.advance(cell(table, per_unit, low, low + 1));
            }
        }
        let (to_high, to_low) = (up.coupling(), down.coupling());
        let mut below = down.partial.mul_add(Q::splat(-to_high), up.partial) * Q::splat(1.0 / (1.0 - to_high * to_low));
        let mut above = below.mul_add(Q::splat(-to_low), down.partial);
        rows.keep(low, below, to_high);
        rows.keep(high, above, to_low);
        while high < last {
            high += 1;
            above = rows.substitute(high, above);
            if low > 0 {
                low -= 1;
                below = rows.substitute(low, below);
            }
        }
    }
}
