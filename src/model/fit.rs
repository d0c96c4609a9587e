//! From values to coefficients and back: one sweep per axis, in place, over the table padded with its end data.

use super::end_data::{self, EndData};
use super::request::{Face, NODES, Request};
use super::{Factors, Model};
use crate::error::ensure;
use crate::eval::Tensor;
use crate::float::{Real, is_finite, with_real};
use crate::line::{EndSystem, Matrix, Sweeper, Tangents, copy, magnitude, view};
use crate::space::{Space, Spacing};
use crate::storage::{collect, push};
use crate::{Boundary, End, Precision, Result};
use ndarray::{ArrayViewD, Axis, Slice};

/// A fit whose intermediate values are bounded by 2 to this power cannot overflow, with a wide margin.
const SAFE_EXPONENT: f64 = 900.0;
const SAFE_SINGLE_EXPONENT: f64 = 120.0;
/// A mean of coefficients above this share of the largest number could round up to infinity.
const MAX_SHARE: f64 = 0.75;

/// All that a fit needs besides the values. It is gathered first, so that nothing is overwritten by one that then fails.
pub struct Fit<'a> {
    request: &'a Request,
    /// Each axis that is solved along, with its factors, and the system for its ends if it is cubic.
    axes: Vec<(usize, Factors, Option<EndSystem>)>,
    end_data: EndData<'a>,
    pub sweeper: Sweeper,
    /// The base-2 logarithm of a generous bound on how much the fit can magnify its data.
    growth: f64,
}

impl<'a> Fit<'a> {
    /// The model's tables must serve the request.
    pub fn new(request: &'a Request, model: &Model) -> Result<Self> {
        let (tensor, mut axes, mut growth) = (model.record(), Vec::new(), 0.0);
        for k in request.solved_axes() {
            let (space, boundaries, factors) = (tensor.space(k), request.axes[k].boundaries, model.axes()[k].factors);
            let cubic = if let Factors::Cubic(cubic) = &factors { Some((cubic, tensor.0)) } else { None };
            let ends = cubic.map(|cubic| EndSystem::new(k, cubic, space.breakpoints(), boundaries)).transpose()?;
            axes.push((k, factors, ends));
            growth += growth_along(space, boundaries);
        }
        Ok(Self { request, axes, sweeper: sweeper(request)?, end_data: EndData::new(request, model)?, growth })
    }

    /// Whether `solve` is sure to succeed on values of this magnitude.
    pub fn cannot_overflow(&self, magnitude: f64) -> bool {
        let safe = if self.request.precision == Precision::Double { SAFE_EXPONENT } else { SAFE_SINGLE_EXPONENT };
        let ends = self.end_data.magnitude();
        self.axes.is_empty() || is_finite(ends) && magnitude.max(ends).max(1.0).log2() + self.growth < safe
    }

    /// Turns the values in the interior of a model's coefficients, which have this magnitude, into its coefficients.
    pub fn solve(&mut self, model: &mut Model, magnitude: f64) -> Result<()> {
        // SAFETY: the solvers read only their own factors.
        let (base, bytes) = unsafe { model.0.split(model.record().coefficients) };
        with_real!(self.request.precision, T => {
            let all: &mut [T] = bytemuck::cast_slice_mut(bytes);
            self.end_data.place(all);
            end_data::close_periods(self.request, all, &|axis| axis.closing_knot.is_some());
            for (k, factors, ends) in self.axes.iter().rev() {
                match (factors, ends) {
                    (Factors::Cubic(factors), Some(ends)) => self.sweeper.sweep(all, *k, &factors.solver(base, ends)),
                    (Factors::Banded(factors), _) => self.sweeper.sweep(all, *k, &factors.solver(base)),
                    _ => unreachable!("a solved axis has factors"),
                }
            }
        });
        if self.cannot_overflow(magnitude) { Ok(()) } else { check_coefficients(model.record()).map(drop) }
    }
}

/// One sweeper serves a fit and its inverse.
pub fn sweeper(request: &Request) -> Result<Sweeper> {
    let shape = request.coefficient_shape();
    Sweeper::new(&shape, request.solved_axes().map(|k| (k, shape[k])))
}

/// Coefficients grow at most as a power of the ratio of two steps, and end data as a power of a step.
fn growth_along(space: Space, boundaries: [Boundary; 2]) -> f64 {
    let (Spacing { narrowest, widest, .. }, degree) = (space.spacing, space.shape.degree);
    if boundaries.iter().any(|boundary| matches!(boundary, Boundary::Linear { .. })) {
        // Its weights can be anything.
        return f64::INFINITY;
    }
    let orders = boundaries.iter().filter_map(|boundary| boundary.equation()?.weights.iter().position(|&w| w != 0.0));
    let (order, power) = (orders.max().unwrap_or(0), if degree == 3 { 2 } else { degree });
    6.0 + power as f64 * (widest.log2() - narrowest.log2()) + order as f64 * widest.log2().max(0.0)
}

pub fn magnitude_of_coefficients(tensor: Tensor) -> f64 {
    with_real!(tensor.precision, T => magnitude(&view(&[tensor.len], tensor.elements::<T>())))
}

/// Refuses coefficients that are near overflow, and else returns their magnitude.
pub fn check_coefficients(tensor: Tensor) -> Result<f64> {
    let (size, most) = (magnitude_of_coefficients(tensor), with_real!(tensor.precision, T => <T as Real>::MAX));
    let cause = "its values or their derivatives are too large for the knots' spacing";
    ensure!(size.to_bits() <= (MAX_SHARE * most).to_bits(), InvalidData, "the spline overflows: {cause}");
    Ok(size)
}

/// The inverse of a fit, which leaves the values at the nodes in the interior of the coefficients.
pub struct NodeValues(Vec<(usize, Matrix)>);

impl NodeValues {
    /// With `recovers_end_data`, the data of the end conditions come back too, in their slots.
    pub fn new(request: &Request, tensor: Tensor, recovers_end_data: bool) -> Result<Self> {
        let mut matrices = Vec::new();
        for (k, space) in request.solved_axes().map(|k| (k, tensor.space(k))) {
            let (width, margin) = (space.shape.width(), space.shape.margin());
            let mut matrix = Matrix::zeros(space.len(), space.len())?;
            for (knot, &x) in space.breakpoints().values.iter().enumerate() {
                let stencil = space.stencil_of_cell(knot.min(space.cell_count() - 1), x, 0);
                matrix.add_mean(margin + knot, stencil.first, &stencil.weights[..width], margin + knot)?;
            }
            for (end, row) in End::BOTH.into_iter().zip([0, space.len() - 1]).filter(|_| recovers_end_data) {
                if let Some(equation) = request.boundary(k, end).equation() {
                    let stencil = space.stencil_of_equation(end, &equation);
                    matrix.add(row, stencil.first, &stencil.weights[..width])?;
                }
            }
            matrices.push((k, matrix));
        }
        Ok(Self(matrices))
    }

    pub fn apply<T: Real>(&self, request: &Request, sweeper: &mut Sweeper, coefficients: &mut [T]) {
        self.0.iter().for_each(|(k, matrix)| sweeper.sweep(coefficients, *k, matrix));
        // Rounding must not reopen a period.
        end_data::close_periods(request, coefficients, &|axis| axis.is_periodic() && !self.0.is_empty());
    }
}

/// The data on every face, edge and corner with which a fit would give a tensor's coefficients.
pub fn end_data_of(request: &Request, tensor: Tensor) -> Result<Vec<Face>> {
    let (mut data, mut faces) = (collect((0..tensor.len).map(|i| tensor.coefficient(i)))?, Vec::new());
    NodeValues::new(request, tensor, true)?.apply(request, &mut sweeper(request)?, &mut data);
    let takes_data = |k, end| request.boundary(k, end).has_datum() && !request.acts_on_logarithms(k);
    for sides in end_data::combinations(request, &takes_data)? {
        let face = Face::new(sides, &end_data::region(request, &mut data, &sides).view())?;
        let is_in_range = is_finite(face.magnitude);
        ensure!(is_in_range, InvalidData, "the spline overflows: its derivatives at the ends are too large");
        push(&mut faces, face)?;
    }
    Ok(faces)
}

/// Writes the coefficients of the C¹ cubic with these values and derivatives, over zeros.
pub fn hermite(request: &Request, tensor: Tensor, tables: &[ArrayViewD<f64>], all: &mut [f64]) -> Result<()> {
    let (shape, doubled) = (tensor.shape(), || (0..tensor.rank).filter(|&k| request.shape(k).multiplicity == 2));
    let usable: usize = doubled().map(|k| 1 << k).sum();
    for (mask, given) in tables.iter().enumerate().filter(|(mask, _)| mask & !usable == 0) {
        let mut slots = end_data::region(request, all, &NODES);
        doubled().for_each(|k| slots.slice_axis_inplace(Axis(k), Slice::new((mask >> k & 1) as isize, None, 2)));
        copy(given, &mut slots);
    }
    end_data::close_periods(request, all, &|axis| axis.closing_knot.is_some());
    let mut sweeper = Sweeper::new(&shape, doubled().map(|k| (k, shape[k])))?;
    doubled().for_each(|k| sweeper.sweep(all, k, &Tangents(tensor.space(k).breakpoints())));
    Ok(())
}
