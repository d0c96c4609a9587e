//! From a line of values and two end data to the coefficients of its cubic spline.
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

use super::ends::{Condition, EndView, Source, conditions};
use super::sweep::{LineMap, Lines};
use crate::axis::Knots;
use crate::simd::{Scalar, Vector};
use crate::storage::{Buffer, filled, push};
use crate::{Boundary, End, Error, Result};

/// Below this, an end's influence is dropped, before it underflows. On even knots that is 490 knots in.
const NEGLIGIBLE: f64 = 1e-280;

/// What the solver keeps for an inner knot `i`: `[above, below, lower, upper, lean, far]`.
///
/// ```text
/// forward     z[i] = above (y[i+1] - y[i]) - below (y[i] - y[i-1]) - lower z[i-1]
/// backward    m[i] = z[i] - upper m[i+1]
/// blossom     c[i] = y[i] - m[i] + |lean| (y[j] - y[i] + m[i]) - far m[j],   j = i + sign(lean)
/// ```
type Row = [f64; 6];

pub struct CubicSolver {
    /// Empty at the end knots.
    rows: Buffer<Row>,
    /// The moments that a unit moment at each end causes, from that end inwards, while they matter.
    influences: [Vec<f64>; 2],
    conditions: [Condition; 2],
    /// From the conditions' residuals to the two end moments.
    inverse: [[f64; 2]; 2],
    /// Rescales the moment next to each end to the end cell's width.
    end_scales: [f64; 2],
    periodic: bool,
}

impl CubicSolver {
    /// There must be two knots or more. `axis` is for messages.
    pub fn new(axis: usize, knots: &Knots, boundaries: [Boundary; 2]) -> Result<Self> {
        let n = knots.len();
        let rows = factor(knots)?;
        let influences = [influence(&rows, End::Low)?, influence(&rows, End::High)?];
        let conditions = conditions(knots, boundaries);
        // Each condition's response to a unit moment at each end, and the size of the terms that it is summed from.
        let response = |condition: &Condition, end: usize| {
            let terms = condition.iter().filter_map(|&(source, weight)| match source {
                Source::Moment(i) => Some(weight * influences[end].get([i, n - 1 - i][end])?),
                _ => None,
            });
            terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()))
        };
        let [[a, b], [c, d]] = conditions.each_ref().map(|condition| [response(condition, 0), response(condition, 1)]);
        let determinant = a.0 * d.0 - b.0 * c.0;
        if determinant.abs() <= 64.0 * f64::EPSILON * (a.1 * d.1 + b.1 * c.1) {
            return Err(Error::Singular(format!("axis {axis}: the end conditions do not determine one spline")));
        }
        Ok(Self {
            inverse: [[-d.0, b.0], [c.0, -a.0]].map(|row| row.map(|entry| entry / determinant)),
            end_scales: [End::Low, End::High].map(|end| EndView::new(knots, end).rescale(1)),
            periodic: boundaries[0] == Boundary::Periodic,
            rows,
            influences,
            conditions,
        })
    }

    /// Solves one line in place. It holds the low end's datum, the values and the high end's datum.
    pub fn solve_line(&self, line: &mut [f64]) -> Result<()> {
        assert_eq!(line.len(), self.rows.len() + 2);
        let mut work = filled(self.rows.len(), 0.0)?;
        // SAFETY: both have the rows that `apply` needs.
        unsafe { self.apply::<Scalar<false>>(Lines::new(line.as_mut_ptr(), 1), Lines::new(work.as_mut_ptr(), 1)) };
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.rows)
            + self.influences.iter().map(|moments| moments.capacity() * size_of::<f64>()).sum::<usize>()
    }
}

/// The wider of the cells beside a knot.
pub fn scale(knots: &Knots, knot: usize) -> f64 {
    knots.step(knot as isize - 1).max(knots.step(knot as isize))
}

fn factor(knots: &Knots) -> Result<Buffer<Row>> {
    let mut rows = Buffer::zeroed(knots.len())?;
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
    Ok(rows)
}

/// The moments for zero data, a unit moment at this end and none at the other, from this end inwards.
fn influence(rows: &[Row], end: End) -> Result<Vec<f64>> {
    let inner = &rows[1..rows.len() - 1];
    let decay = |factors: &mut dyn Iterator<Item = f64>| {
        let mut moments = vec![1.0];
        for factor in factors {
            let next: f64 = -factor * moments[moments.len() - 1];
            if next.abs() < NEGLIGIBLE {
                break;
            }
            push(&mut moments, next)?;
        }
        Ok(moments)
    };
    if end == End::High {
        return decay(&mut inner.iter().rev().map(|&[_, _, _, upper, ..]| upper));
    }
    let mut moments = decay(&mut inner.iter().map(|&[_, _, lower, ..]| lower))?;
    for i in (1..moments.len() - 1).rev() {
        let [_, _, _, upper, ..] = rows[i];
        moments[i] -= upper * moments[i + 1];
    }
    Ok(moments)
}

impl LineMap for CubicSolver {
    fn work_rows(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    unsafe fn apply<V: Vector>(&self, slots: Lines<V>, m: Lines<V>) {
        let (rows, last) = (&self.rows[..], self.rows.len() - 1);
        let zero = V::splat(0.0);
        unsafe {
            let y = slots.skip(1);
            if self.periodic {
                y.set(last, y.get(0));
            }
            let (mut value, mut moment) = (y.get(1), zero);
            let mut rise = value - y.get(0);
            for i in 1..last {
                y.prefetch_next(i, 0);
                let [above, below, lower, ..] = rows[i];
                let next = y.get(i + 1);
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
            let ends = self.end_moments(slots, m);
            macro_rules! moment {
                ($i:expr) => {
                    self.corrected(m.get($i), $i, ends)
                };
            }

            // One step beyond each end, the end cubic's value less its moment.
            for (slot, end, inner, scale) in
                [(0, 0, 1, self.end_scales[0]), (last + 2, last, last - 1, self.end_scales[1])]
            {
                let bend = moment!(end).mul_add(V::splat(4.0), moment!(inner) * V::splat(scale));
                slots.set(slot, y.get(end) + (y.get(end) - y.get(inner) + bend));
            }
            let (mut previous, mut value) = (y.get(0), y.get(1));
            let (mut previous_moment, mut moment) = (moment!(0), moment!(1));
            y.set(0, previous - previous_moment);
            for i in 1..last {
                y.prefetch_next(i, 1);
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

impl CubicSolver {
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

    /// Those that meet the end conditions, given the natural spline's moments.
    #[inline(always)]
    unsafe fn end_moments<V: Vector>(&self, slots: Lines<V>, m: Lines<V>) -> [V; 2] {
        let mut residuals = [V::splat(0.0); 2];
        unsafe {
            for (residual, condition) in residuals.iter_mut().zip(&self.conditions) {
                for &(source, weight) in condition {
                    let term = match source {
                        Source::Datum { slot, step, power } => {
                            let mut datum = slots.get(slot);
                            for _ in 0..power {
                                datum = datum * V::splat(step);
                            }
                            datum
                        }
                        Source::Rise { from, to } => slots.get(to + 1) - slots.get(from + 1),
                        Source::Value(i) => slots.get(i + 1),
                        Source::Moment(i) => m.get(i),
                    };
                    *residual = term.mul_add(V::splat(weight), *residual);
                }
            }
        }
        let ([first, second], [[a, b], [c, d]]) = (residuals, self.inverse);
        [first.mul_add(V::splat(a), second * V::splat(b)), first.mul_add(V::splat(c), second * V::splat(d))]
    }
}
