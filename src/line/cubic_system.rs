//! The 2 × 2 system that gives a cubic line's two end moments from its end conditions.
//!
//! A condition names moments up to two knots in from an end. With `z` the line after elimination, and `L` and `H` the
//! moments at the low and the high end,
//!
//! ```text
//! m[i] = z[i] + L f[i] - upper m[i+1],          f[0] = 1,   f[i] = -lower f[i-1]
//! m[2] = Σ g[i] (z[i] + L f[i]) + g[last] H,    g[2] = 1,   g[i+1] = -upper g[i]
//! ```
//!
//! So `z[1]`, the sum `Σ g[i] z[i]` and the last two `z` give all those moments before any substitution backwards.

use super::cubic_ends::{Term, for_terms};
use super::cubic_rows::{Row, lower, upper};
use super::sweep::Lines;
use crate::float::barrier;
use crate::simd::{Isa, Vector, enter, narrow, seldom};
use crate::space::Knots;
use crate::{Boundary, End, Error, Result};

/// Below this, an influence is dropped, before it underflows. On even knots that is 490 knots in.
const NEGLIGIBLE: f64 = 1e-280;
/// An influence at least halves at each knot, so it is negligible by here, whatever the ratio of the steps.
pub const MAX_INFLUENCE: usize = 5000;

/// `[f[i], g[i]]` from the low end, for as long as either matters.
pub type Influence = [f64; 2];

/// Returns how many it has written.
#[inline(never)]
pub fn write_influences(rows: &[Row], room: &mut [Influence]) -> usize {
    narrow!(S => enter!(S, |rows, room| {
        let unless_negligible = |share: f64| if share.abs() < NEGLIGIBLE { seldom(); barrier(0.0) } else { share };
        let (mut f, mut g, len) = (-lower(rows[0], rows[1]), 1.0f64, rows.len().min(room.len()));
        (room[0], room[1]) = ([1.0, 0.0], [f, 0.0]);
        for i in 2..len {
            f *= -lower(rows[i - 1], rows[i]);
            if i > 2 {
                g *= -upper(rows[i - 1], rows[i]);
            }
            if f.abs() < NEGLIGIBLE || g.abs() < NEGLIGIBLE {
                (f, g) = (unless_negligible(f), unless_negligible(g));
                if f == 0.0 && g == 0.0 {
                    return i;
                }
            }
            room[i] = [f, g];
        }
        len
    }))
}

/// A condition, with the weights of like terms summed. Unused places have a weight of 0.
#[derive(Clone, Copy, Default)]
struct Residual {
    /// The datum's slot and weight, and the step and the power of it that the datum is multiplied by.
    datum: (usize, f64, f64, usize),
    value: (usize, f64),
    /// Each rise is that of the cell above a knot.
    rises: [(usize, f64); 3],
    /// The weights of `z[1]`, `Σ g[i] z[i]`, `z[last - 2]` and `z[last - 1]`.
    moments: [f64; 4],
}

impl Residual {
    /// Adds the terms of an end's condition. Returns its response to a unit moment at each end, with the size of the
    /// terms in that sum.
    #[inline(always)]
    fn gather(&mut self, knots: &Knots, (ends, end): (&[Boundary; 2], End), near: &[Moment; 6]) -> [(f64, f64); 2] {
        let (last, mut responses) = (knots.len() - 1, [(0.0, 0.0); 2]);
        for_terms(
            knots,
            ends,
            end,
            #[inline(always)]
            |(term, weight)| match term {
                Term::Datum { slot, step, power } => self.datum = (slot, weight, step, power),
                Term::Value(knot) => self.value = (knot, self.value.1 + weight),
                Term::Rise { from, to } => {
                    let (knot, mut places) = (from.min(to), self.rises.iter_mut());
                    let rise =
                        places.find(|rise| rise.0 == knot || rise.1 == 0.0).expect("a condition has three rises");
                    *rise = (knot, rise.1 + if from < to { weight } else { -weight });
                }
                Term::Moment(knot) => {
                    let moment = &near[if knot <= 2 && knot < last { knot } else { 5 - (last - knot) }];
                    self.moments.iter_mut().zip(moment.of_line).for_each(|(sum, share)| *sum += weight * share);
                    for ((sum, size), share) in responses.iter_mut().zip(moment.of_ends) {
                        (*sum, *size) = (*sum + weight * share, *size + (weight * share).abs());
                    }
                }
            },
        );
        responses
    }

    /// The knots and the slot must be those of the lines.
    #[inline(always)]
    unsafe fn of<V: Vector>(&self, slots: Lines, moments: &[V; 4]) -> V {
        let ((slot, weight, step, power), y) = (self.datum, slots.skip(1));
        // SAFETY: the caller vouches for the knots, and a cell has two.
        unsafe {
            let mut sum = y.get::<V>(self.value.0) * V::splat(self.value.1);
            for (knot, weight) in self.rises {
                sum = (y.get::<V>(knot + 1) - y.get(knot)).mul_add(V::splat(weight), sum);
            }
            for j in 0..moments.len() {
                sum = moments[j].mul_add(V::splat(self.moments[j]), sum);
            }
            let mut datum = slots.get::<V>(slot);
            for _ in 0..power {
                datum = datum * V::splat(step);
            }
            datum.mul_add(V::splat(weight), sum)
        }
    }
}

/// What a moment near an end is made of.
#[derive(Clone, Copy)]
struct Moment {
    /// As in [`Residual`].
    of_line: [f64; 4],
    /// The weights of `L` and `H`.
    of_ends: [f64; 2],
}

/// The moments at the knots 0, 1, 2, `last - 2`, `last - 1` and `last`. One that is not at an inner knot is of no use.
#[inline(always)]
fn moments_near_ends(rows: &[Row], influences: &[Influence]) -> [Moment; 6] {
    let (last, at) = (rows.len() - 1, |i: usize| influences.get(i).copied().unwrap_or_default());
    let minus_upper = |i: usize| if i < last { -upper(rows[i], rows[i + 1]) } else { 0.0 };
    let before = |next: &Moment, i: usize, place: usize| {
        let factor = minus_upper(i);
        let mut of_line = next.of_line.map(|weight| factor * weight);
        of_line[place] = 1.0;
        Moment { of_line, of_ends: [at(i)[0] + factor * next.of_ends[0], factor * next.of_ends[1]] }
    };
    let [low, high] = [[1.0, 0.0], [0.0, 1.0]].map(|of_ends| Moment { of_line: [0.0; 4], of_ends });
    // The terms fall as the square of an influence, and the smallest come first.
    let of_low = influences.iter().rev().fold(0.0, |sum, [f, g]| sum + f * g);
    let third = Moment { of_line: [0.0, 1.0, 0.0, 0.0], of_ends: [of_low, at(last)[1]] };
    let last_inner = before(&high, last - 1, 3);
    [low, before(&third, 1, 0), third, before(&last_inner, last.saturating_sub(2), 2), last_inner, high]
}

/// What depends on the kinds of end condition, as well as on the knots.
#[derive(Clone, Copy, Default)]
pub struct EndSystem {
    pub knots: usize,
    pub is_periodic: bool,
    residuals: [Residual; 2],
    /// The matrix from the conditions' residuals to the two end moments.
    inverse: [[f64; 2]; 2],
}

impl EndSystem {
    /// Completes a default system. `axis` is for messages.
    #[inline(always)]
    pub fn set(
        &mut self,
        axis: usize,
        (rows, influences): (&[Row], &[Influence]),
        knots: &Knots,
        ends: &[Boundary; 2],
    ) -> Result<()> {
        assert!(rows.len() == knots.len() && rows.len() > 1);
        let near = moments_near_ends(rows, influences);
        let [a, b] = self.residuals[0].gather(knots, (ends, End::Low), &near);
        let [c, d] = self.residuals[1].gather(knots, (ends, End::High), &near);
        let determinant = a.0 * d.0 - b.0 * c.0;
        if determinant.abs() <= 64.0 * f64::EPSILON * (a.1 * d.1 + b.1 * c.1) {
            return Err(Error::Singular(format!("axis {axis}: the end conditions do not determine one spline")));
        }
        let determinant = barrier(determinant);
        self.inverse = [[-d.0 / determinant, b.0 / determinant], [c.0 / determinant, -a.0 / determinant]];
        (self.knots, self.is_periodic) = (rows.len(), matches!(ends[0], Boundary::Periodic));
        Ok(())
    }

    /// `[L, H]`, from padded lines, their `z` and its sum.
    ///
    /// # Safety
    /// `z` must have a row for each knot, and `slots` one more at each end.
    #[inline(always)]
    pub unsafe fn end_moments<V: Vector>(&self, slots: Lines, z: Lines, sum: V) -> [V; 2] {
        // SAFETY: the conditions name only knots and slots of this axis, which has two knots or more.
        let (first, second) = unsafe {
            let moments = [z.get(1), sum, z.get(self.knots.saturating_sub(3)), z.get(self.knots - 2)];
            (self.residuals[0].of(slots, &moments), self.residuals[1].of(slots, &moments))
        };
        let [[a, b], [c, d]] = self.inverse;
        [first.mul_add(V::splat(a), second * V::splat(b)), first.mul_add(V::splat(c), second * V::splat(d))]
    }
}
