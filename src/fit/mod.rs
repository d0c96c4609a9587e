//! From values to coefficients: one sweep per axis, in place, over the table padded with its end data.

mod cubic;
mod ends;
mod faces;
pub mod hermite;
mod nodes;
mod settings;
mod sweep;
pub mod table;
pub mod validate;

pub use faces::{Face, ends};
pub use settings::{AxisSettings, Settings};

use crate::axis::{Axis, Basis, is_finite};
use crate::error::ensure;
use crate::storage::{Buffer, element_count};
use crate::{Boundary, End, Result};
use cubic::CubicSolver;
use faces::EndData;
use ndarray::{ArrayViewD, ArrayViewMutD};
use nodes::NodeValues;
use std::sync::Arc;
use sweep::Sweeper;

/// A fit whose intermediate values are bounded by 2 to this power cannot overflow, with a wide margin.
const SAFE_EXPONENT: f64 = 900.0;
/// A mean of larger coefficients could round up to infinity.
const MAX_COEFFICIENT: f64 = 0.75 * f64::MAX;

pub fn view<'a>(shape: &[usize], elements: &'a [f64]) -> ArrayViewD<'a, f64> {
    ArrayViewD::from_shape(shape, elements).expect("the buffer was sized for the shape")
}

pub fn view_mut<'a>(shape: &[usize], elements: &'a mut [f64]) -> ArrayViewMutD<'a, f64> {
    ArrayViewMutD::from_shape(shape, elements).expect("the buffer was sized for the shape")
}

/// What a fit needs that does not depend on the values: each axis's basis and factorisation.
#[derive(Clone)]
pub struct Plan {
    pub axes: Vec<Axis>,
    solvers: Vec<Option<Arc<CubicSolver>>>,
    /// Of the coefficients, with the fields last.
    pub shape: Vec<usize>,
    /// The base-2 logarithm of a generous bound on how much a fit can magnify its data.
    growth: f64,
}

impl Plan {
    /// Takes over from an earlier plan whatever the settings have not changed.
    pub fn new(settings: &Settings, earlier: Option<(&Settings, &Plan)>) -> Result<Self> {
        let mut plan = Self { axes: Vec::new(), solvers: Vec::new(), shape: Vec::new(), growth: 0.0 };
        for (k, axis) in settings.axes.iter().enumerate() {
            let same_basis = earlier.filter(|(before, _)| before.axes[k].has_basis_of(axis));
            let basis = match same_basis {
                Some((_, plan)) => plan.axes[k].basis.clone(),
                None => Basis::new(&axis.knots, axis.method, axis.is_hermite)?,
            };
            plan.solvers.push(match same_basis.filter(|(before, _)| before.axes[k].boundaries == axis.boundaries) {
                Some((_, plan)) => plan.solvers[k].clone(),
                None if axis.is_cubic() => Some(Arc::new(CubicSolver::new(k, &axis.knots, axis.boundaries)?)),
                None => None,
            });
            plan.axes.push(Axis { range: axis.range(), basis, knots: axis.knots.clone() });
            plan.growth += if axis.is_cubic() { growth(axis) } else { 0.0 };
        }
        plan.shape = plan.axes.iter().map(Axis::len).chain([settings.fields]).collect();
        Ok(plan)
    }

    pub fn allocate(&self) -> Result<Buffer<f64>> {
        Buffer::zeroed(element_count(self.shape.iter().copied())?)
    }

    /// Where the table's values go among the coefficients.
    pub fn interior<'a>(&self, coefficients: &'a mut [f64]) -> ArrayViewMutD<'a, f64> {
        faces::region(view_mut(&self.shape, coefficients), &self.axes, &[])
    }

    /// Reserves all that a fit needs, so that nothing is overwritten by one that then fails.
    pub fn prepare<'a>(&'a self, settings: &'a Settings) -> Result<Fit<'a>> {
        element_count(self.shape.iter().copied())?;
        let swept = (0..self.axes.len()).filter(|&k| self.solvers[k].is_some());
        let sweeper = Sweeper::new(&self.shape, swept)?;
        Ok(Fit { plan: self, end_data: EndData::new(settings, &self.axes)?, sweeper })
    }

    /// The data on every face, edge and corner with which a fit would give these coefficients.
    pub fn end_data_of(&self, settings: &Settings, coefficients: &Buffer<f64>) -> Result<Vec<Arc<Face>>> {
        let cubic = || (0..self.axes.len()).filter(|&k| settings.axes[k].is_cubic());
        let (mut data, mut sweeper) = (coefficients.try_clone()?, Sweeper::new(&self.shape, cubic())?);
        for (k, axis) in cubic().map(|k| (k, &self.axes[k])) {
            let ends =
                End::BOTH.map(|end| Some(axis.stencil_of_equation(end, &settings.axes[k].boundary(end).equation()?)));
            // SAFETY: the map is for this axis.
            unsafe { sweeper.sweep(&mut data, k, &NodeValues { axis, ends }) };
        }
        let takes_data = |boundary: Boundary| boundary.equation().is_some() && boundary != Boundary::Natural;
        let all_sides = faces::combinations(settings, |k, end| takes_data(settings.axes[k].boundary(end)));
        let face = |sides: Vec<_>| {
            let region = faces::region(view_mut(&self.shape, &mut data), &self.axes, &sides);
            Face::new(sides, &region.view()).map(Arc::new)
        };
        all_sides.into_iter().map(face).collect()
    }

    pub fn bytes(&self) -> usize {
        let solvers = self.solvers.iter().flatten().map(|solver| solver.bytes());
        self.axes.iter().map(|axis| axis.basis.bytes()).chain(solvers).sum()
    }
}

/// Moments and coefficients grow at most as the square of the ratio of two steps, and end data as a step's power.
fn growth(axis: &AxisSettings) -> f64 {
    let (narrowest, widest) = axis.knots.extreme_steps();
    if axis.boundaries.iter().any(|boundary| matches!(boundary, Boundary::Linear { .. })) {
        // Its weights can be anything.
        return f64::INFINITY;
    }
    let orders =
        axis.boundaries.iter().filter_map(|boundary| boundary.equation()?.weights.iter().position(|&w| w != 0.0));
    let order = orders.max().unwrap_or(0);
    6.0 + 2.0 * (widest.log2() - narrowest.log2()) + order as f64 * widest.log2().max(0.0)
}

pub struct Fit<'a> {
    plan: &'a Plan,
    end_data: EndData<'a>,
    sweeper: Sweeper,
}

impl Fit<'_> {
    /// Whether `solve` is sure to succeed on values of this magnitude.
    pub fn cannot_overflow(&self, magnitude: f64) -> bool {
        let ends = self.end_data.magnitude();
        let exponent = || magnitude.max(ends).max(1.0).log2() + self.plan.growth;
        self.plan.growth == 0.0 || is_finite(ends) && exponent() < SAFE_EXPONENT
    }

    /// Turns the plan's coefficients back into the table's values, in its interior.
    pub fn recover_values(&mut self, coefficients: &mut [f64]) {
        for (k, axis) in self.plan.axes.iter().enumerate().filter(|&(k, _)| self.plan.solvers[k].is_some()) {
            // SAFETY: the map is for this axis.
            unsafe { self.sweeper.sweep(coefficients, k, &NodeValues { axis, ends: [None; 2] }) };
        }
    }

    /// Turns a tensor whose interior holds values of this magnitude into coefficients.
    pub fn solve(&mut self, coefficients: &mut [f64], magnitude: f64) -> Result<()> {
        let plan = self.plan;
        faces::clear(coefficients, &plan.axes);
        self.end_data.place(&mut view_mut(&plan.shape, coefficients), &plan.axes);
        faces::close_periods(coefficients, &plan.axes);
        for (k, solver) in plan.solvers.iter().enumerate().rev() {
            if let Some(solver) = solver {
                // SAFETY: the solver is for this axis.
                unsafe { self.sweeper.sweep(coefficients, k, &**solver) };
            }
        }
        if self.cannot_overflow(magnitude) { Ok(()) } else { check_coefficients(coefficients).map(drop) }
    }
}

/// Returns their magnitude.
pub fn check_coefficients(coefficients: &[f64]) -> Result<f64> {
    let magnitude = table::magnitude(&view(&[coefficients.len()], coefficients));
    ensure!(
        magnitude.to_bits() <= MAX_COEFFICIENT.to_bits(),
        InvalidData,
        "the spline overflows: its values or their derivatives are too large for the knots' spacing"
    );
    Ok(magnitude)
}
