//! Integrals over a box.

use super::Spline;
use super::evaluate::check_len;
use crate::Result;
use crate::calculus::{cellwise, integral};
use crate::storage::filled;

impl Spline {
    /// Every field's integral over a box, with its periodic axes and extrapolation policies. Each axis whose
    /// limits are reversed changes the sign. A limit may be infinite where the fill is 0. A box that reaches into a
    /// hole gives NaN.
    pub fn integrate(&self, low: &[f64], high: &[f64]) -> Result<Vec<f64>> {
        let mut totals = filled(self.nfields(), 0.0)?;
        if let (&[from], &[to]) = (low, high)
            && self.ordinary_integral(from, to, &mut totals[0])
        {
            return Ok(totals);
        }
        self.integrate_into(low, high, &mut totals).map(|()| totals)
    }

    /// Writes the integral and returns true, if the spline has one axis and one field, and the limits need no care.
    #[inline(always)]
    pub(crate) fn ordinary_integral(&self, low: f64, high: f64, total: &mut f64) -> bool {
        self.model.record().mask().is_none() && cellwise::within_range(self.model.record(), low, high, total)
    }

    /// `totals` has a place for each field.
    pub(crate) fn integrate_into(&self, low: &[f64], high: &[f64], totals: &mut [f64]) -> Result<()> {
        let tensor = self.model.tensor()?;
        [low, high].iter().try_for_each(|limits| check_len("limits", limits.len(), self.ndim()))?;
        let _untrapped = tensor.untrapped();
        integral::over_box(tensor, low, high, totals)
    }
}
