//! B-splines on an explicit sequence of knots, as other libraries hold them.
//!
//! A spline's coefficient for the B-spline on `t[j], …, t[j + k + 1]` is the blossom at `t[j + 1], …, t[j + k]` of any
//! polynomial piece under it. So converting to an axis's basis takes one blossom per coefficient.

use super::separable::Rows;
use crate::axis::{Axis, Knots, MAX_WIDTH, is_finite};
use crate::error::{ensure, number};
use crate::fit::AxisSettings;
use crate::storage::reserve;
use crate::{Boundary, Method, Result};

/// The `index`th of an axis's `len + degree + 1` knots.
pub fn knot(axis: &Axis, index: usize) -> f64 {
    if axis.degree() == 0 {
        // The interval may not be empty.
        return axis.range.low + index as f64 * axis.range.low.abs().max(1.0);
    }
    let multiplicity = axis.basis.multiplicity() as isize;
    axis.knots.continued((index as isize - axis.degree() as isize + multiplicity - 1).div_euclid(multiplicity))
}

/// An axis of someone else's B-spline.
pub struct Foreign<'a> {
    pub knots: &'a [f64],
    pub degree: usize,
}

impl Foreign<'_> {
    /// The axis that can hold it. `k` is its index, for messages.
    pub fn settings(&self, k: usize, len: usize) -> Result<AxisSettings> {
        let (knots, degree) = (self.knots, self.degree);
        let method =
            [(0, Method::Cubic), (1, Method::Linear), (3, Method::Cubic)].iter().find(|method| method.0 == degree);
        ensure!(
            method.is_some() && (degree > 0 || len == 1),
            InvalidArgument,
            "axis {k}: the degree is {degree}, and must be 1 or 3, or 0 with one coefficient"
        );
        ensure!(len > degree, InvalidArgument, "axis {k}: {len} coefficients are too few for the degree {degree}");
        let (given, wanted) = (knots.len(), len + degree + 1);
        ensure!(given == wanted, InvalidArgument, "axis {k} has {given} knots, and its coefficients need {wanted}");
        for (i, &knot) in knots.iter().enumerate() {
            let is_valid = is_finite(knot) && (i == 0 || crate::axis::guarded(knot) >= knots[i - 1]);
            ensure!(
                is_valid,
                InvalidData,
                "axis {k}, knot {i} is {}: knots must be finite and must not decrease",
                number(knot)
            );
        }
        let base = &knots[degree..=len];
        ensure!(base[0] < base[base.len() - 1], InvalidData, "axis {k}: the knots leave no interval to evaluate on");
        let (mut distinct, mut multiplicity) = (reserve(base.len())?, 1);
        for run in base.chunk_by(|a, b| a == b).take(if degree == 0 { 1 } else { usize::MAX }) {
            multiplicity =
                multiplicity.max(if base[0] < run[0] && run[0] < base[base.len() - 1] { run.len() } else { 1 });
            distinct.push(run[0]);
        }
        let is_hermite = degree == 3 && multiplicity == 2;
        ensure!(
            multiplicity == 1 || is_hermite,
            InvalidData,
            "axis {k}: an inner knot occurs {multiplicity} times, which is too often"
        );
        let mut settings = AxisSettings::new(Knots::new(k, &distinct)?);
        (settings.method, settings.is_hermite) = (method.map_or(Method::Cubic, |method| method.1), is_hermite);
        if settings.is_cubic() {
            settings.boundaries = [Boundary::SecondDerivative(0.0); 2];
        }
        Ok(settings)
    }
}

/// From a foreign axis's coefficients to those of the axis that its `settings` made.
pub struct Conversion<'a> {
    pub from: &'a Foreign<'a>,
    pub to: &'a Axis,
}

impl Rows for Conversion<'_> {
    fn count(&self) -> usize {
        self.to.len()
    }

    fn with_row(&self, row: usize, use_row: &mut dyn FnMut(usize, &[f64])) {
        let (t, degree, own) = (self.from.knots, self.from.degree, |index| knot(self.to, index));
        // The widest piece keeps the blossom's arguments nearest, in its own terms.
        let spans = row.max(degree)..=(row + degree).min(self.to.len() - 1);
        let widest = spans.max_by(|&a, &b| (own(a + 1) - own(a)).total_cmp(&(own(b + 1) - own(b)))).unwrap_or(degree);
        let first = t.partition_point(|&knot| knot <= own(widest)) - 1 - degree;
        // De Boor's algorithm, transposed to give each coefficient's weight.
        let mut weights = [0.0; MAX_WIDTH];
        weights[degree] = 1.0;
        for level in (1..=degree).rev() {
            for j in level..=degree {
                let (left, right, x) = (t[first + j], t[first + j + degree + 1 - level], own(row + level));
                weights[j - 1] += weights[j] * ((right - x) / (right - left));
                weights[j] *= (x - left) / (right - left);
            }
        }
        use_row(first, &weights[..=degree]);
    }
}
