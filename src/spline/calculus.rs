//! Integrals, splines of one dimension less, and roots.

use super::Spline;
use super::evaluate::check_len;
use crate::calculus::inverse::{Inverse, MAX_GROUP};
use crate::calculus::roots::Line;
use crate::calculus::stretches::Stretches;
use crate::calculus::weights::Weights;
use crate::calculus::{cellwise, integral};
use crate::error::{ensure, fail};
use crate::eval::Tensor;
use crate::float::{barrier, is_finite, with_real};
use crate::line::{Matrix, apply_matrices};
use crate::method::Definition;
use crate::model::{AxisRequest, Model, Source, not_too_small};
use crate::space::Miss;
use crate::storage::{collect, filled};
use crate::{Boundary, End, Error, Extrapolation, MAX_AXES, Result, Scale, parallel};
use ndarray::{ArrayView1, ArrayViewMut1};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Applies each matrix along its axis of the coefficients.
pub(super) fn sweep(tensor: Tensor, matrices: Vec<(usize, Matrix)>, to: &mut [f64]) -> Result<()> {
    with_real!(tensor.precision, T => apply_matrices(tensor.elements::<T>(), &tensor.shape(), matrices, to))
}

impl Spline {
    /// Every field's exact integral over a box, with its periodic axes and extrapolation policies. Each axis whose
    /// limits are reversed changes the sign. The limits must be finite.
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
        cellwise::within_range(self.model.record(), low, high, total)
    }

    /// `totals` has a place for each field.
    pub(crate) fn integrate_into(&self, low: &[f64], high: &[f64], totals: &mut [f64]) -> Result<()> {
        let tensor = self.model.tensor()?;
        if tensor.rank > 1 || tensor.has_holes() || tensor.has_logarithms {
            self.plain_tensor("an exact integral")?;
        }
        [low, high].iter().try_for_each(|limits| check_len("limits", limits.len(), self.ndim()))?;
        integral::over_box(tensor, low, high, totals)
    }

    /// The integral along one axis, as a spline of the others with their settings. The limits may not be in a fill.
    pub fn integrate_axis(&self, axis: usize, low: f64, high: f64) -> Result<Self> {
        let (scale, tensor) = (self.axis(axis)?.scale, self.linear_tensor("an exact integral")?);
        let (is_plain, range) = (tensor.value_scale == Scale::Plain && scale == Scale::Plain, tensor.space(axis).range);
        ensure!(is_plain, InvalidArgument, "an exact integral does not work with logarithms");
        let space = tensor.space(axis);
        let stretches = Stretches::new(space, axis, low, high)?;
        if !stretches.fills.is_empty() {
            return Err(range.refusal(None, axis, if range.miss(low).is_some() { low } else { high }));
        }
        not_too_small(tensor.precision, "the integral's", tensor.magnitude * stretches.length.abs().min(1.0))?;
        let mut room = filled(Weights::room(space, &stretches), 0.0)?;
        let mut weights = Weights::default();
        weights.set(space, &stretches, &mut &mut room[..]);
        self.without_axis(axis, weights.matrix(space)?, stretches.length)
    }

    /// The spline of the other axes, with their settings, at this coordinate. It may not be in a fill.
    pub fn fix_axis(&self, axis: usize, coordinate: f64) -> Result<Self> {
        let space = self.axis(axis).and_then(|_| self.linear_tensor("fixing a coordinate"))?.space(axis);
        let functional = space.functional(space.range.scaled(coordinate), 0);
        let mut matrix = Matrix::zeros(1, space.len())?;
        matrix.add_functional(0, &functional.map_err(|_| space.range.refusal(None, axis, coordinate))?)?;
        self.without_axis(axis, matrix, 1.0)
    }

    /// The matrix has one row, and `of_one` is what it makes of the constant 1.
    fn without_axis(&self, axis: usize, matrix: Matrix, of_one: f64) -> Result<Self> {
        ensure!(self.ndim() > 1, InvalidArgument, "a spline's only axis cannot be removed");
        let mut request = self.model.request()?;
        // Beside a condition on the value, a face's data are constant only at the nodes. Beside an axis of imported
        // double knots, they have not been read from the coefficients yet.
        let has_varying_ends = !request.faces.is_empty() || request.has_double_knots() || request.weighs_values();
        for (k, end) in (0..self.ndim()).flat_map(|k| End::BOTH.map(|end| (k, end))) {
            // Between the nodes, a corner's datum bends a natural end.
            let is_bent = request.has_data_at(k, end) && !request.acts_on_logarithms(k);
            if is_bent && request.boundary(k, end) == Boundary::Natural {
                request.axes[k].boundaries[end as usize] = Boundary::SecondDerivative(0.0);
            }
        }
        request.faces.clear();
        request.axes.remove(axis);
        let knots = Vec::from_iter((0..self.ndim()).filter(|&k| k != axis).map(|k| self.model.knots(k)));
        for kept in &mut request.axes {
            kept.boundaries = kept.boundaries.map(|boundary| boundary.scaled(of_one));
            let mut equations = kept.boundaries.iter().filter_map(|boundary| boundary.equation());
            ensure!(equations.all(|end| is_finite(end.value)), InvalidData, "the integral of an end's datum overflows");
            for policy in &mut kept.policies {
                if let Extrapolation::Fill(fill) = policy
                    && is_finite(*fill)
                {
                    *fill *= of_one;
                }
            }
        }
        let (tensor, constant) = (self.model.tensor()?, matrix.constants[0]);
        let model = Model::from_coefficients(&request, &knots, |_, all| {
            sweep(tensor, vec![(axis, matrix)], all)
                .map(|()| all.iter_mut().for_each(|coefficient| *coefficient += constant))
        })?;
        Ok(Self { model: if has_varying_ends { model.with_own_end_data(request)? } else { model } })
    }

    /// Every coordinate along an axis, within the table, at which a field equals the target, ascending. The other
    /// coordinates are those of `point`, whose entry for the axis is ignored.
    ///
    /// A root on a knot, and a double root to within rounding, come once. A flat stretch at the target gives its two
    /// ends. The two ends of a period count as the low one.
    pub fn solve(&self, axis: usize, field: usize, point: &[f64], target: f64) -> Result<Vec<f64>> {
        self.check_solvable(axis, field)?;
        if let Some(last) = self.model.tensor()?.outermost_slope_rule().filter(|&last| last != axis) {
            let which = format!("the {} axis that is applied last", self.model.axis(last).method.name());
            fail!(InvalidArgument, "all roots can be found only along axis {last}, {which}; a batch works along any");
        }
        check_len("coordinates", point.len(), self.ndim())?;
        ensure!(is_finite(target), InvalidArgument, "the target is {target}, and must be finite");
        let (line, target, _) = self.line(axis, field, None, &|k| point[k], target)?;
        collect(line.roots(target)?.into_iter().map(|root| self.plain_root(axis, root)))
    }

    /// The line through a point, the target in its terms, and its plain value if another coordinate misses the table.
    fn line(
        &self,
        axis: usize,
        field: usize,
        point: Option<usize>,
        given: &dyn Fn(usize) -> f64,
        target: f64,
    ) -> Result<(Line<'_>, f64, Option<f64>)> {
        let (tensor, mut x) = (self.model.tensor()?, [0.0; MAX_AXES]);
        for (k, space) in tensor.spaces().enumerate() {
            x[k] = if k == axis { space.range.low } else { space.range.scaled(given(k)) };
        }
        let constant = match tensor.verdict(&|k| x[k]) {
            Some((k, Miss::Refused)) => return Err(tensor.space(k).range.refusal(point, k, given(k))),
            verdict => verdict.map(|(_, miss)| miss.result(false)),
        };
        let (scaled_constant, target) = match tensor.value_scale {
            // A fill need not have a logarithm, and any number can stand for both.
            Scale::Log if constant == Some(target) => (Some(0.0), 0.0),
            Scale::Log if target.to_bits() as i64 > 0 => (constant.and(Some(f64::NAN)), barrier(target).ln()),
            Scale::Log => (constant.and(Some(f64::NAN)), f64::NAN),
            _ => (constant, target),
        };
        Ok((Line::new(tensor, axis, field, x, scaled_constant), target, constant))
    }

    #[inline(always)]
    fn plain_root(&self, axis: usize, root: f64) -> f64 {
        let is_plain = self.model.record().space(axis).range.scale == Scale::Plain;
        if is_plain { root } else { self.exponential_of_root(axis, root) }
    }

    fn exponential_of_root(&self, axis: usize, root: f64) -> f64 {
        let knots = self.model.knots(axis);
        let Some(&top) = knots.plain.last() else { return root };
        let on_knot = knots.scaled.binary_search_by(|knot| knot.total_cmp(&root));
        on_knot.map_or(root.exp().clamp(knots.plain[0], top), |knot| knots.plain[knot])
    }

    /// For a field that is monotonic along an axis, the coordinate at which it equals each target, by bisection.
    ///
    /// `coordinates[axis]` holds the targets, and the others the points. A flat stretch gives its low end, and a field
    /// that is not monotonic one of its roots. A target that is not between the values at the axis's ends gives NaN,
    /// as a refused point does, and the error names the first.
    pub fn solve_batch(
        &self,
        axis: usize,
        field: usize,
        coordinates: &[ArrayView1<f64>],
        roots: ArrayViewMut1<f64>,
    ) -> Result<()> {
        self.check_solvable(axis, field)?;
        let count = self.count_points(coordinates)?;
        check_len("results", roots.len(), count)?;
        let solve: &(dyn Fn(usize) -> Result<f64> + Sync) = &|point| {
            let target = coordinates[axis][point];
            let (line, scaled, constant) = self.line(axis, field, Some(point), &|k| coordinates[k][point], target)?;
            let plain = |end: f64| if self.model.record().value_scale == Scale::Log { barrier(end).exp() } else { end };
            let plain_ends = |ends: [f64; 2]| constant.map_or(ends.map(plain), |value| [value; 2]);
            let failure = |ends| Error::NoRoot { point, axis, target, ends: plain_ends(ends) };
            line.bracketed_root(scaled).map(|root| self.plain_root(axis, root)).map_err(failure)
        };
        let (first_failure, inverse) = (AtomicUsize::new(count), Inverse::new(self.model.record(), axis, field));
        let nanoseconds = inverse.as_ref().map_or(100 << self.ndim(), Inverse::nanoseconds);
        let carefully = |point| {
            solve(point).inspect_err(|_| _ = first_failure.fetch_min(point, Ordering::Relaxed)).unwrap_or(f64::NAN)
        };
        let solve_part = |first: usize, mut roots: ArrayViewMut1<f64>| {
            let mut found = [0.0; MAX_GROUP];
            for start in (0..roots.len()).step_by(MAX_GROUP) {
                let points = first + start..first + roots.len().min(start + MAX_GROUP);
                let declined =
                    inverse.map_or(u32::MAX, |inverse| inverse.roots(coordinates, points.clone(), &mut found));
                for (lane, point) in points.enumerate() {
                    roots[start + lane] =
                        if declined >> lane & 1 == 0 { self.plain_root(axis, found[lane]) } else { carefully(point) };
                }
            }
        };
        parallel::for_each_view(roots, nanoseconds, &solve_part);
        Some(first_failure.into_inner()).filter(|&point| point < count).map_or(Ok(()), |point| solve(point).map(drop))
    }

    /// What [`solve_batch`](Self::solve_batch) gives for one point, if it needs no care. `given` has each coordinate.
    #[cfg(feature = "capi")]
    #[inline(always)]
    pub(crate) fn ordinary_root(&self, axis: usize, field: usize, given: &[&f64]) -> Option<f64> {
        let root = Inverse::new(self.model.record(), axis, field)?.root(given)?;
        Some(self.plain_root(axis, root))
    }

    fn check_solvable(&self, axis: usize, field: usize) -> Result<()> {
        let last = self.tensor_without_holes("solving")?.fields - 1;
        let &AxisRequest { method, source, .. } = self.axis(axis)?;
        let has_steps = matches!(method.definition(), Definition::Steps { .. }) && source == Source::Table;
        ensure!(!has_steps, InvalidArgument, "axis {axis}: a {} axis has no roots to solve for", method.name());
        ensure!(field <= last, InvalidArgument, "field {field} does not exist: the last is field {last}");
        Ok(())
    }
}
