//! From values to coefficients: one sweep per axis, in place, over the table padded with its end data.

use super::end_data::EndData;
use super::padding::{Slots, for_runs, region};
use super::request::{AxisRequest, NODES, Request, face_at};
use super::{Model, Solver};
use crate::error::ensure;
use crate::eval::Tensor;
use crate::eval::form::LINEAR_LINE;
use crate::float::{Real, with_real};
use crate::line::{EndSystem, Sweeper, Tangents, copy, magnitude, view};
use crate::space::{Space, Spacing};
use crate::storage::{CACHE_LINE, with_scratch};
use crate::{Boundary, End, Holes, Precision, Result, Scale, parallel};
use ndarray::{ArrayViewD, Axis, Slice};

/// A fit whose intermediate values are bounded by 2 to this power cannot overflow, with a wide margin.
const SAFE_EXPONENT: i64 = 900;
const SAFE_SINGLE_EXPONENT: i64 = 120;
/// A mean of coefficients above this share of the largest number could round up to infinity.
const MAX_SHARE: f64 = 0.75;

/// What a request's fit needs besides the values and the scratch. It is gathered first, so that nothing is overwritten
/// by a fit that then fails. Limits are the bits of a magnitude that is too large.
pub struct Fit<'a> {
    /// End data that vary, or that have corners.
    pub end_data: Option<Box<EndData<'a>>>,
    /// Below this, the solvers cannot overflow.
    safe_limit: u64,
    /// Below this, a table has no fault either.
    valid_limit: u64,
}

/// The threads and the memory of a fit's sweeps, or of their inverses.
pub struct Workspace<'a> {
    pub workers: usize,
    pub scratch: &'a mut [f64],
}

impl<'a> Fit<'a> {
    /// Sets the ends of a model's solvers, which no caller can see. Its tables must serve the request.
    #[inline(always)]
    pub fn new<const FORM: u8>(request: &'a Request, model: &mut Model<FORM>) -> Result<Self> {
        model.description_mut().routine_limit = 0;
        let (mut growth, mut slope_growth, mut end_bits, mut is_solved) = (0, 0, 0, false);
        for (k, axis) in request.axes.iter().enumerate() {
            if matches!(model.solvers()[k], Solver::Cubic { .. }) {
                let is_natural = |end| request.is_natural_on_every_line(k, end);
                let datum = |boundary: Boundary| boundary.equation().map_or(0.0, |equation| equation.value);
                let data = [datum(axis.boundaries[0]), datum(axis.boundaries[1])];
                end_bits = end_bits.max(data[0].abs().to_bits()).max(data[1].abs().to_bits());
                model.set_ends(
                    k,
                    (!is_natural(End::Low) || !is_natural(End::High)).then_some(&axis.boundaries),
                    data,
                )?;
            }
            model.assume_fitted_form();
            if let Solver::Banded { data, .. } = &model.solvers()[k] {
                end_bits = data.as_flattened().iter().fold(end_bits, |bits, datum| bits.max(datum.abs().to_bits()));
            }
            let (solver, tensor) = (&model.solvers()[k], model.record());
            let space = tensor.space(k);
            if !matches!(solver, Solver::None) {
                (growth, is_solved) = (growth + growth_along(space, axis), true);
            } else if tensor.slope_rules[k].is_some() {
                slope_growth += 7 + 2 * unevenness(&space.spacing);
            }
        }
        let mut end_data = None;
        if is_solved && (!request.faces.is_empty() || request.weighs_values()) {
            end_bits =
                end_bits.max(end_data.insert(Box::new(EndData::new(request, model.any())?)).magnitude().to_bits());
        }
        let is_double = request.precision == Precision::Double;
        let limit = limit_for(if is_double { SAFE_EXPONENT } else { SAFE_SINGLE_EXPONENT } - growth);
        let safe_limit = if !is_solved {
            u64::MAX
        } else if end_bits < limit {
            limit
        } else {
            0
        };
        let is_any_size_valid = (is_double && request.value_scale == Scale::Plain && request.holes == Holes::Propagate)
            && request.closed_axes().next().is_none();
        let valid_limit = if is_any_size_valid { safe_limit.min(limit_for(1023 - slope_growth)) } else { 0 };
        Ok(Self { end_data, safe_limit, valid_limit })
    }

    /// Whether the solvers are sure to succeed on values of this magnitude.
    #[inline]
    pub fn cannot_overflow(&self, magnitude: f64) -> bool {
        magnitude.to_bits() < self.safe_limit
    }

    /// Whether a table of this magnitude is sure to pass every check.
    #[inline]
    pub fn needs_no_checks(&self, magnitude: f64) -> bool {
        magnitude.to_bits() < self.valid_limit
    }

    /// Below this, the model alone can fit another table.
    #[inline]
    pub fn routine_limit(&self) -> u64 {
        if self.end_data.is_none() { self.valid_limit } else { 0 }
    }
}

/// The bits of 2 to a power, or 0 if that is not above 1.
#[inline]
fn limit_for(exponent: i64) -> u64 {
    if exponent > 0 { ((1023 + exponent) as u64) << 52 } else { 0 }
}

/// The base-2 logarithm of a positive normal number, rounded down.
#[inline]
fn exponent(number: f64) -> i64 {
    (number.to_bits() >> 52) as i64 - 1023
}

/// A bound on the base-2 logarithm of the ratio of two steps.
#[inline]
fn unevenness(spacing: &Spacing) -> i64 {
    exponent(spacing.widest) - exponent(spacing.narrowest) + 1
}

/// The base-2 logarithm of a generous bound on how much a solver can magnify its data. Coefficients grow at most as a
/// power of the ratio of two steps, and end data as a power of a step.
#[inline]
fn growth_along(space: Space, AxisRequest { boundaries, own_breakpoints, .. }: &AxisRequest) -> i64 {
    if *own_breakpoints > 0 || boundaries.iter().any(|boundary| matches!(boundary, Boundary::Linear { .. })) {
        // The knots or the weights can be anything.
        return SAFE_EXPONENT;
    }
    let order = |boundary: &Boundary| match boundary {
        Boundary::FirstDerivative(_) => 1,
        Boundary::Natural | Boundary::SecondDerivative(_) | Boundary::Derivatives { .. } => 2,
        Boundary::ThirdDerivative(_) => 3,
        _ => 0,
    };
    let order = order(&boundaries[0]).max(order(&boundaries[1]));
    let power = if space.shape.degree == 3 { 2 } else { space.shape.degree as i64 };
    2 * space.shape.degree.max(3) as i64
        + power * unevenness(&space.spacing)
        + order * (exponent(space.spacing.widest) + 1).max(0)
}

impl Model {
    /// Gives a cubic axis's solver the system for some ends. A failure leaves it half written, but with a `routine_limit`
    /// of 0 no fit can start without setting it again.
    #[inline(never)]
    fn set_end_system(&mut self, k: usize, boundaries: &[Boundary; 2]) -> Result<()> {
        let solvers = self.records().solvers;
        // SAFETY: a fitted model has its solvers, and only other arrays are read and written through the block.
        let Solver::Cubic { factors, ends, .. } = (unsafe { self.0.detach_mut(solvers, k) }) else {
            unreachable!("the axis is cubic")
        };
        factors.keep_influences(&mut self.0);
        factors.set_system(ends.insert(EndSystem::default()), k, self.record().space(k), boundaries)
    }
}

impl<const FORM: u8> Model<FORM> {
    /// Gives a cubic axis's solver its ends, unless they are natural, and their constant data.
    #[inline(always)]
    fn set_ends(&mut self, k: usize, boundaries: Option<&[Boundary; 2]>, constants: [f64; 2]) -> Result<()> {
        // SAFETY: a fitted model has its solvers, and nothing else is read.
        if let Solver::Cubic { ends, data, .. } = unsafe { self.0.edit(self.records().solvers, k).1 } {
            (*ends, *data) = (None, constants);
        }
        boundaries.map_or(Ok(()), |boundaries| self.any().set_end_system(k, boundaries))
    }

    /// Calls `work` with the model and a workspace for its sweeps.
    #[inline(always)]
    pub(super) fn with_workspace(&mut self, work: impl FnOnce(&mut Self, &mut Workspace) -> Result<()>) -> Result<()> {
        let (workers, mut len) = (parallel::workers_for(self.record().len), 0);
        for (slots, solver) in self.slots().iter().zip(self.solvers()) {
            if !matches!(solver, Solver::None) {
                len = len.max(own_scratch_len(solver) + slots.sweep(workers).scratch_len());
            }
        }
        with_scratch(
            len,
            #[inline(always)]
            |scratch| work(self, &mut Workspace { workers, scratch }),
        )
    }

    /// Turns the values in the interior of the coefficients into the coefficients.
    #[inline(always)]
    pub(super) fn solve(&mut self, end_data: Option<&EndData>, workspace: &mut Workspace) {
        match self.record().precision {
            _ if FORM == LINEAR_LINE => {}
            Precision::Double => self.solve_in::<f64>(end_data, workspace),
            Precision::Single => self.any().solve_in::<f32>(end_data, workspace),
        }
    }

    #[inline(never)]
    fn solve_in<T: Real>(&mut self, end_data: Option<&EndData>, workspace: &mut Workspace) {
        let (slots, solvers) = (self.records().slots, self.records().solvers);
        // SAFETY: the solvers read only their own records and factors.
        let (base, bytes) = unsafe { self.0.split(self.record().coefficients) };
        // SAFETY: the model has the form.
        let records =
            || unsafe { (Slots::of_form::<FORM>(base.get(slots)), Solver::of_form::<FORM>(base.get(solvers))) };
        let (all, (axes, solvers)) = (bytemuck::cast_slice_mut::<_, T>(bytes), records());
        pad(all, axes, solvers, end_data);
        // Those stores have made the compiler forget the form.
        let (axes, solvers) = records();
        for (slots, solver) in axes.iter().zip(solvers).rev() {
            let sweep = || slots.sweep(workspace.workers);
            match solver {
                Solver::None => {}
                Solver::Cubic { factors, ends, .. } => {
                    let (own, scratch) = workspace.scratch.split_at_mut(own_scratch_len(solver));
                    sweep().apply(all, &factors.solver(base, ends.as_ref(), own), scratch);
                }
                Solver::Banded { factors, .. } => sweep().apply(all, &factors.solver(base), workspace.scratch),
            }
        }
    }
}

/// What a solver needs besides its sweep's scratch, in whole cache lines.
#[inline(always)]
fn own_scratch_len(solver: &Solver) -> usize {
    let Solver::Cubic { factors, ends: Some(_), .. } = solver else { return 0 };
    factors.scratch_len().next_multiple_of(CACHE_LINE / size_of::<f64>())
}

/// Writes every slot that is not the table's.
#[inline(always)]
fn pad<T: Real>(all: &mut [T], axes: &[Slots], solvers: &[Solver], end_data: Option<&EndData>) {
    let mut is_more_than_zeros = end_data.is_some();
    for (slots, solver) in axes.iter().zip(solvers) {
        if !matches!(solver, Solver::None) {
            slots.clear_margins(all);
        }
        is_more_than_zeros |=
            slots.has_copies() || constants(solver).as_flattened().iter().any(|datum| datum.to_bits() != 0);
    }
    if is_more_than_zeros {
        place_end_data(all, axes, solvers, end_data);
    }
}

/// The first and the second constant datum of each end.
#[inline(always)]
fn constants(solver: &Solver) -> [[f64; 2]; 2] {
    match *solver {
        Solver::None => [[0.0; 2]; 2],
        Solver::Cubic { data: [low, high], .. } => [[low, 0.0], [high, 0.0]],
        Solver::Banded { data, .. } => data,
    }
}

#[inline(never)]
fn place_end_data<T: Real>(all: &mut [T], axes: &[Slots], solvers: &[Solver], end_data: Option<&EndData>) {
    for (k, solver) in solvers.iter().enumerate() {
        for (i, &datum) in constants(solver).as_flattened().iter().enumerate().filter(|(_, datum)| datum.to_bits() != 0)
        {
            let inwards = (i % 2 == 1).then(|| [&axes[..k], &[axes[k].inwards()], &axes[k + 1..]].concat());
            let sides = face_at(k, End::BOTH[i / 2]);
            for_runs(inwards.as_deref().unwrap_or(axes), all, &sides, |run| run.fill(T::narrow(datum)));
        }
    }
    end_data.inspect(|end_data| end_data.place(all, axes));
    axes.iter().filter(|slots| slots.has_copies()).for_each(|slots| slots.write_copies(all));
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

/// Writes the coefficients of the C¹ cubic with these values and derivatives, over zeros.
pub fn hermite(request: &Request, tensor: Tensor, tables: &[ArrayViewD<f64>], all: &mut [f64]) -> Result<()> {
    let (shape, doubled) = (tensor.shape(), || (0..tensor.rank).filter(|&k| request.shape(k).multiplicity == 2));
    let axes = Vec::from_iter((0..tensor.rank).map(|k| Slots::new(request, k)));
    let usable: usize = doubled().map(|k| 1 << k).sum();
    for (mask, given) in tables.iter().enumerate().filter(|(mask, _)| mask & !usable == 0) {
        let mut slots = region(&axes, all, &NODES);
        doubled().for_each(|k| slots.slice_axis_inplace(Axis(k), Slice::new((mask >> k & 1) as isize, None, 2)));
        copy(given, &mut slots);
    }
    axes.iter().for_each(|slots| slots.write_copies(all));
    let mut sweeper = Sweeper::new(&shape, doubled().map(|k| (k, shape[k])))?;
    doubled().for_each(|k| sweeper.sweep(all, k, &Tangents(tensor.space(k).breakpoints())));
    Ok(())
}
