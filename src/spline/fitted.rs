//! Fitting and refitting as transactions. A refit overwrites the coefficients only once nothing can fail; when that
//! cannot be known, it works on new storage.

use crate::eval::{self, Tensor, VALUES};
use crate::fit::{self, Plan, Settings, table, validate};
use crate::storage::{Buffer, Shared, element_count};
use crate::{End, Result};
use ndarray::{ArrayView1, ArrayViewD};

/// A table of at most this many values is kept, so that refits start from its exact values. A larger one is recovered
/// from the coefficients, to their rounding.
const MAX_KEPT_VALUES: usize = 8192;

pub struct Fitted {
    pub tensor: Tensor,
    plan: Plan,
    table: Table,
}

/// What is known of the fitted table.
#[derive(Clone)]
struct Table {
    /// Of its largest value.
    magnitude: f64,
    /// In C order, with ascending axes.
    kept: Option<Shared<f64>>,
}

impl Fitted {
    fn new(plan: Plan, coefficients: Buffer<f64>, table: Table) -> Self {
        Self { tensor: Tensor::new(plan.axes.clone(), plan.shape[plan.axes.len()], coefficients), plan, table }
    }

    /// From coefficients that were not fitted to a table.
    pub fn from_coefficients(plan: Plan, coefficients: Buffer<f64>) -> Result<Self> {
        let magnitude = fit::check_coefficients(&coefficients)?;
        Ok(Self::new(plan, coefficients, Table { magnitude, kept: None }))
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { tensor: self.tensor.try_clone()?, plan: self.plan.clone(), table: self.table.clone() })
    }

    pub fn bytes(&self) -> usize {
        let kept = self.table.kept.as_deref().map_or(0, size_of_val);
        self.tensor.bytes() + size_of_val(&self.plan.axes[..]) + self.plan.bytes() + kept
    }

    /// Checks that the spline's own values agree at the two ends of an axis.
    fn check_closed(&self, settings: &Settings, axis: usize) -> Result<()> {
        let ends = [End::Low, End::High].map(|end| settings.axes[axis].knots.end(end));
        let mut nodes: Vec<_> = settings.axes.iter().map(|axis| ArrayView1::from(axis.knots.given())).collect();
        nodes[axis] = ArrayView1::from(&ends);
        let shape: Vec<_> = nodes.iter().map(|x| x.len()).chain([settings.fields]).collect();
        let mut values = Buffer::zeroed(element_count(shape.iter().copied())?)?;
        eval::grid(&self.tensor, &VALUES, &nodes, fit::view_mut(&shape, &mut values))?;
        let coefficients = fit::view(&self.plan.shape, self.tensor.coefficients());
        validate::closed(settings, TABLE, axis, &fit::view(&shape, &values), &coefficients)
    }
}

pub const TABLE: &str = "the table's value";

fn take_coefficients(slot: &mut Option<Fitted>) -> Buffer<f64> {
    slot.take().expect("the spline is fitted").tensor.into_coefficients()
}

/// `values` has ascending axes. `before` are the settings of the present fit, if there is one.
pub fn fit(slot: &mut Option<Fitted>, before: &Settings, settings: &Settings, values: &ArrayViewD<f64>) -> Result<()> {
    let validate = |magnitude| {
        validate::finite(settings, TABLE, values, magnitude)?;
        let mut periodic = (0..settings.axes.len()).filter(|&k| settings.axes[k].must_close());
        periodic.try_for_each(|axis| validate::closed(settings, TABLE, axis, values, values)).map(|()| magnitude)
    };
    let plan = Plan::new(settings, slot.as_ref().map(|fitted| (before, &fitted.plan)))?;
    let mut kept = (values.len() <= MAX_KEPT_VALUES).then(|| Buffer::zeroed(values.len())).transpose()?;
    let mut fit = plan.prepare(settings)?;
    let has_storage = slot.as_ref().is_some_and(|fitted| fitted.plan.shape == plan.shape);
    let validated = has_storage.then(|| validate(table::magnitude(values))).transpose()?;
    let in_place = validated.is_some_and(|magnitude| fit.cannot_overflow(magnitude));
    let mut coefficients = if in_place { take_coefficients(slot) } else { plan.allocate()? };
    let copied = table::copy(values, &mut plan.interior(&mut coefficients));
    let magnitude = validated.map_or_else(|| validate(copied), Ok)?;
    fit.solve(&mut coefficients, magnitude)?;
    if let Some(kept) = &mut kept {
        table::copy(values, &mut fit::view_mut(values.shape(), kept));
    }
    *slot = Some(Fitted::new(plan, coefficients, Table { magnitude, kept: kept.map(Shared::from) }));
    Ok(())
}

/// Fits the spline's own node values under new settings.
pub fn refit(slot: &mut Option<Fitted>, before: &Settings, settings: &Settings) -> Result<()> {
    let Some(fitted) = slot else { return Ok(()) };
    if let Some(kept) = fitted.table.kept.clone() {
        return fit(slot, before, settings, &fit::view(&settings.table_shape(), &kept));
    }
    for axis in (0..settings.axes.len()).filter(|&k| settings.axes[k].must_close() && !before.axes[k].must_close()) {
        fitted.check_closed(settings, axis)?;
    }
    if settings.is_hermite() {
        return keep_coefficients(slot, before, settings);
    }
    let (old_plan, magnitude) = (fitted.plan.clone(), fitted.table.magnitude);
    let plan = Plan::new(settings, Some((before, &old_plan)))?;
    let mut fit = plan.prepare(settings)?;
    // On the same bases the new fit can undo the old one, which saves a second set of scratch.
    let same_bases = before.axes.iter().zip(&settings.axes).all(|(old, new)| old.has_basis_of(new));
    let mut old_fit = (!same_bases).then(|| old_plan.prepare(before)).transpose()?;
    let resized = (!same_bases).then(|| plan.allocate()).transpose()?;
    let mut coefficients = match fit.cannot_overflow(magnitude) {
        true => take_coefficients(slot),
        false => fitted.tensor.try_clone()?.into_coefficients(),
    };
    old_fit.as_mut().unwrap_or(&mut fit).recover_values(&mut coefficients);
    if let Some(mut resized) = resized {
        table::copy(&old_plan.interior(&mut coefficients).view(), &mut plan.interior(&mut resized));
        coefficients = resized;
    }
    fit.solve(&mut coefficients, magnitude)?;
    *slot = Some(Fitted::new(plan, coefficients, Table { magnitude, kept: None }));
    Ok(())
}

/// Takes on settings that leave the coefficients as they are.
pub fn keep_coefficients(slot: &mut Option<Fitted>, before: &Settings, settings: &Settings) -> Result<()> {
    let Some(fitted) = slot else { return Ok(()) };
    let (plan, table) = (Plan::new(settings, Some((before, &fitted.plan)))?, fitted.table.clone());
    *slot = Some(Fitted::new(plan, take_coefficients(slot), table));
    Ok(())
}
