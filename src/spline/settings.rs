//! A spline's settings, read back.

use super::evaluate::{check_len, zeros};
use super::{Spline, ascending};
use crate::line::copy;
use crate::model::Source;
use crate::storage::collect;
use crate::{Boundary, End, Extrapolation, Holes, Method, Result, Scale};
use ndarray::ArrayD;

impl Spline {
    /// An axis's method. That of a Hermite spline is the one that the next fit will use.
    pub fn method(&self, axis: usize) -> Result<Method> {
        Ok(self.axis(axis)?.method)
    }

    /// Whether an axis is interpolated in its coordinate or in the logarithm.
    pub fn axis_scale(&self, axis: usize) -> Result<Scale> {
        Ok(self.axis(axis)?.scale)
    }

    /// Whether the values or their logarithms are interpolated.
    pub fn value_scale(&self) -> Scale {
        self.model.record().value_scale
    }

    /// What is made of the NaNs in a table.
    pub fn holes(&self) -> Holes {
        self.model.holes()
    }

    /// The number of knots that are given twice on an axis.
    pub fn jumps(&self, axis: usize) -> Result<usize> {
        Ok(self.axis(axis)?.jumps as usize)
    }

    /// The condition at an end. Data from [`boundary_values`](Self::boundary_values) take the place of its datum.
    pub fn boundary(&self, axis: usize, end: End) -> Result<Boundary> {
        Ok(self.axis(axis)?.boundaries[end as usize])
    }

    /// The data that vary over a face, an edge or a corner, as [`set_boundary_values`](Self::set_boundary_values) takes
    /// them, if it has any.
    pub fn boundary_values(&self, sides: &[Option<End>]) -> Result<Option<ArrayD<f64>>> {
        check_len("sides", sides.len(), self.ndim())?;
        let request = self.model.request()?;
        let Some(face) = request.faces.iter().find(|face| face.sides.starts_with(sides)) else { return Ok(None) };
        let given = ascending(&request.axes, face.view(&request));
        let mut values = zeros(given.shape())?;
        copy(&given, &mut values.view_mut());
        Ok(Some(values))
    }

    /// The period of a periodic axis. If it exceeds the knots' span, it came from [`set_period`](Self::set_period).
    pub fn period(&self, axis: usize) -> Result<Option<f64>> {
        let range = self.range(axis)?;
        Ok(self.axis(axis)?.is_periodic().then(|| range.end() - range.start()))
    }

    /// What coordinates beyond an end give.
    pub fn extrapolation(&self, axis: usize, end: End) -> Result<Extrapolation> {
        Ok(self.axis(axis)?.policies[end as usize])
    }

    /// How far beyond an end a coordinate still counts as on it.
    pub fn tolerance(&self, axis: usize, end: End) -> Result<f64> {
        Ok(self.axis(axis)?.tolerances[end as usize])
    }

    /// The knots from [`set_bspline_knots`](Self::set_bspline_knots), with the outer ones on the ends, or else none.
    pub fn own_bspline_knots(&self, axis: usize) -> Result<Vec<f64>> {
        let (settings, own) = (self.axis(axis)?, self.model.knots(axis).own);
        let degree = settings.method.definition().degree();
        let len = if own.is_empty() || settings.source == Source::Breakpoints { 0 } else { own.len() + 2 * degree };
        collect((0..len).map(|i| own[i.saturating_sub(degree).min(own.len() - 1)]))
    }
}
