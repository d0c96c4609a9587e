//! B-splines on an explicit sequence of knots, as other libraries hold them.

use super::separable::Rows;
use crate::axis::{Axis, Knots, is_finite};
use crate::error::{ensure, number};
use crate::fit::AxisSettings;
use crate::storage::reserve;
use crate::{Boundary, Method, Result};

/// An axis of someone else's B-spline.
pub struct Foreign<'a> {
    pub knots: &'a [f64],
    pub degree: usize,
}

impl Foreign<'_> {
    /// The axis that can hold it. `k` is its index, for messages.
    pub fn settings(&self, k: usize, len: usize) -> Result<AxisSettings> {
        let (knots, degree) = (self.knots, self.degree);
        let method = [(0, Method::Cubic), (1, Method::Linear), (3, Method::Cubic), (5, Method::Quintic)]
            .iter()
            .find(|method| method.0 == degree);
        ensure!(
            method.is_some() && (degree > 0 || len == 1),
            InvalidArgument,
            "axis {k}: the degree is {degree}, and must be 1, 3 or 5, or 0 with one coefficient"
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
        settings.has_given_ends = settings.method == Method::Quintic;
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
        let stencil = self.to.conversion(self.from.knots, row);
        use_row(stencil.first, &stencil.weights[..=self.from.degree]);
    }
}
