//! Splines of one dimension less.

use super::Spline;
use crate::calculus::stretches::Stretches;
use crate::calculus::weights::Weights;
use crate::error::{ensure, fail};
use crate::eval::Tensor;
use crate::float::{barrier, is_finite, with_real};
use crate::line::{Matrix, apply_matrices, view};
use crate::model::{Model, not_too_small};
use crate::space::{Miss, Place, Space};
use crate::storage::filled;
use crate::{Boundary, End, Extrapolation, Result, Scale};

/// Applies each matrix along its axis of the coefficients.
pub(super) fn sweep(tensor: Tensor, matrices: Vec<(usize, Matrix)>, to: &mut [f64]) -> Result<()> {
    with_real!(tensor.precision, T => apply_matrices(tensor.elements::<T>(), &tensor.shape(), matrices, to))
}

/// Takes the axis out of a tensor's coefficients, or out of its mask's.
type Reduction<'a> = &'a dyn Fn(Tensor, &mut [f64]) -> Result<()>;

/// Applies a matrix of one row.
fn reduce(tensor: Tensor, axis: usize, matrix: Matrix, to: &mut [f64]) -> Result<()> {
    let constant = matrix.constants[0];
    sweep(tensor, vec![(axis, matrix)], to).map(|()| to.iter_mut().for_each(|coefficient| *coefficient += constant))
}

fn matrix_at(space: Space, x: f64) -> Result<Matrix> {
    let mut matrix = Matrix::zeros(1, space.len())?;
    matrix.add_functional(0, &space.functional(x, 0).unwrap_or_default()).map(|()| matrix)
}

impl Spline {
    /// The integral along one axis, as a spline of the others with their settings. The limits may be in a fill only if
    /// that is 0.
    pub fn integrate_axis(&self, axis: usize, low: f64, high: f64) -> Result<Self> {
        let _untrapped = self.model.record().untrapped();
        let tensor = self.check_removable(axis).and_then(|()| self.linear_tensor("an integral along one axis"))?;
        let cause = "it would be no spline in the logarithms";
        let is_plain = tensor.value_scale == Scale::Plain;
        ensure!(is_plain, InvalidArgument, "an integral along one axis does not work with logarithmic values: {cause}");
        let (range, stretches) = (tensor.space(axis).range, Stretches::new(tensor.space(axis), axis, low, high)?);
        if stretches.fills.iter().any(|&(_, fill)| fill != 0.0) {
            let is_filled = |x| matches!(range.place(range.scaled(x)), Err(Miss::Fill(fill)) if fill != 0.0);
            return Err(range.refusal(None, axis, if is_filled(low) { low } else { high }));
        }
        if !tensor.has_holes() {
            not_too_small(tensor.precision, "the integral's", tensor.magnitude * stretches.length.abs().min(1.0))?;
        }
        self.without_axis(axis, [stretches.whole_length(), stretches.length], &|tensor, to| {
            let ([low, high], space) = (stretches.unfilled, tensor.space(axis));
            let stretches = Stretches::new(space, axis, low, high)?;
            let mut room = filled(Weights::room(space, &stretches), 0.0)?;
            let mut weights = Weights::default();
            weights.set(space, &stretches, &mut &mut room[..]);
            reduce(tensor, axis, weights.matrix(space, tensor.has_holes())?, to)
        })
    }

    /// The spline of the other axes, with their settings, at this coordinate. It may not be in a fill.
    ///
    /// An axis with a slope rule, such as PCHIP, can be fixed on its knots, and between them if it is applied first.
    pub fn fix_axis(&self, axis: usize, coordinate: f64) -> Result<Self> {
        let _untrapped = self.model.record().untrapped();
        self.check_removable(axis)?;
        let (settings, tensor) = (*self.axis(axis)?, self.model.tensor()?);
        let (space, x) = (tensor.space(axis), tensor.space(axis).range.scaled(coordinate));
        let place = space.range.place(x).map_err(|_| space.range.refusal(None, axis, coordinate))?;
        let is_on_knot = matches!(place, Place::Inside(at) | Place::Clamped(at) if space.edges().contains(&at))
            || matches!(place, Place::Clamped(_));
        if tensor.slope_rules[axis].is_none() || is_on_knot {
            return self.without_axis(axis, [1.0; 2], &|tensor, to| {
                reduce(tensor, axis, matrix_at(tensor.space(axis), x)?, to)
            });
        }
        let is_earlier = |&k: &usize| tensor.space(k).shape.degree > 0 && (k > axis || tensor.slope_rules[k].is_none());
        if let Some(k) = (0..tensor.rank).find(is_earlier) {
            let (name, remedy) = (settings.method.name(), "fix it on a knot, or evaluate on a grid");
            let cause = format!("its {name} rule is applied after axis {k}, so a slice between its knots is no spline");
            fail!(InvalidArgument, "axis {axis}: {cause}; {remedy}");
        }
        self.without_axis(axis, [1.0; 2], &|own, to| {
            if own.slope_rules[axis].is_none() {
                return reduce(own, axis, matrix_at(own.space(axis), x)?, to);
            }
            let (all, first) = (own.to_doubles()?, usize::from(settings.lone_ends()[0]));
            let mut nodes = view(&own.shape(), &all);
            nodes.slice_axis_inplace(ndarray::Axis(axis), (first..first + settings.count).into());
            Self { model: Model::of_lines(settings, self.model.knots(axis), axis, nodes)? }.eval(&[coordinate], to)
        })
    }

    fn check_removable(&self, axis: usize) -> Result<()> {
        self.axis(axis).and_then(|_| self.model.tensor())?;
        ensure!(self.ndim() > 1, InvalidArgument, "a spline's only axis cannot be removed");
        Ok(())
    }

    /// The reduction makes `of_one[1]` of the constant 1, and `of_one[0]` of an earlier axis's fill, which prevails over
    /// the axis's own.
    fn without_axis(&self, axis: usize, of_one: [f64; 2], reduction: Reduction) -> Result<Self> {
        let mut request = self.model.request()?;
        // Beside a condition on the value, a face's data are constant only at the nodes. Beside an axis of imported
        // double knots, they have not been read from the coefficients yet.
        let has_varying_ends = !request.faces.is_empty() || request.has_double_knots() || request.weighs_values();
        for (k, end) in (0..self.ndim()).flat_map(|k| End::BOTH.map(|end| (k, end))) {
            // Between the nodes, a corner's datum bends a natural end.
            let is_bent = request.has_data_at(k, end) && !request.acts_on_logarithms(k);
            if is_bent && request.boundary(k, end) == Boundary::Natural && request.shape(k).degree < 4 {
                request.axes[k].boundaries[end as usize] = Boundary::SecondDerivative(0.0);
            }
        }
        request.faces.clear();
        request.axes.remove(axis);
        let knots = Vec::from_iter((0..self.ndim()).filter(|&k| k != axis).map(|k| self.model.knots(k)));
        for (k, kept) in request.axes.iter_mut().enumerate() {
            kept.boundaries = kept.boundaries.map(|boundary| boundary.scaled(of_one[1]));
            let are_finite = kept.boundaries.iter().flat_map(|boundary| boundary.data()).all(is_finite);
            ensure!(are_finite, InvalidData, "the integral of an end's datum overflows");
            for policy in &mut kept.policies {
                if let Extrapolation::Fill(fill) = policy
                    && is_finite(*fill)
                    && *fill != 0.0
                {
                    *fill *= barrier(of_one[usize::from(k >= axis)]);
                }
            }
        }
        let tensor = self.model.tensor()?;
        let mut model =
            Model::from_coefficients(&request, &knots, tensor.has_holes(), &mut |_, all| reduction(tensor, all))?;
        if has_varying_ends && !tensor.has_holes() {
            model = model.with_own_end_data(request)?;
        }
        tensor
            .mask()
            .map_or(Ok(()), |mask| model.add_mask(&mut |flags| reduction(mask, flags)))
            .map(|()| Self { model })
    }
}
