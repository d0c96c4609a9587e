//! Derivatives and antiderivatives as splines of their own, and a slope rule's cubics as B-splines.

use super::Spline;
use super::evaluate::check_len;
use crate::calculus::bspline::{Coefficients, Splines};
use crate::error::ensure;
use crate::eval::{self, Tensor};
use crate::float::is_finite;
use crate::line::{apply_matrices, magnitude_of_slice};
use crate::model::{Model, Request, not_too_small};
use crate::storage::{filled, push};
use crate::{Boundary, Extrapolation, MAX_DEGREE, Precision, Result, Scale};

impl Spline {
    /// The partial derivative with these orders along the axes, as a spline on the same knots. Its degrees are lower by
    /// the orders, down to 0, and it extrapolates as this spline's derivative does.
    pub fn differentiate(&self, orders: &[usize]) -> Result<Self> {
        let _untrapped = self.model.record().untrapped();
        check_len("derivative orders", orders.len(), self.ndim())?;
        if orders.iter().all(|&order| order == 0) {
            return self.model.tensor().and_then(|_| self.try_clone());
        } else if let Some(same) = self.as_bsplines()? {
            return same.differentiate(orders);
        }
        let tensor = self.tensor_for("a derivative as a spline", &|k| orders[k] > 0)?;
        let (mut request, mut all, mut changed) = (self.model.request()?, Coefficients::of(tensor)?, Vec::new());
        for (k, (axis, &order)) in request.axes.iter_mut().zip(orders).enumerate() {
            axis.policies = axis.policies.map(|policy| match policy {
                Extrapolation::Fill(fill) => Extrapolation::Fill(if is_finite(fill) { 0.0 } else { f64::NAN }),
                Extrapolation::Linear if order == 1 => Extrapolation::Clamp,
                Extrapolation::Linear | Extrapolation::Clamp if order > 0 => Extrapolation::Fill(0.0),
                other => other,
            });
            let degree = tensor.space(k).shape.degree;
            if order > 0 && degree > 0 {
                let mut splines = Splines::of(tensor.space(k), k)?;
                (0..order.min(degree)).try_for_each(|_| splines.differentiate(&mut all))?;
                changed.push(splines);
            }
            if order > degree {
                all.values.iter_mut().for_each(|value| *value = if is_finite(*value) { 0.0 } else { f64::NAN });
            }
        }
        self.derived(request, &changed, all, None)
    }

    /// The integral along an axis from its low end, as a spline on the same knots, of the next degree.
    ///
    /// It is not periodic on that axis. A clamp becomes a tangent, and a fill of 0 a clamp. Where no policy could give
    /// the integral, as beyond a tangent or another fill, points are refused.
    pub fn antiderivative(&self, axis: usize) -> Result<Self> {
        let _untrapped = self.model.record().untrapped();
        if let Some(same) = self.axis(axis).and_then(|_| self.as_bsplines())? {
            return same.antiderivative(axis);
        }
        let tensor = self.tensor_for("an antiderivative", &|k| k == axis)?;
        let (space, mut request) = (tensor.space(axis), self.model.request()?);
        ensure!(space.edges().len() > 1, InvalidArgument, "axis {axis} has one knot, and nothing to integrate over");
        let rule = "is the highest, so its antiderivative can be had only by integrating";
        ensure!(space.shape.degree < MAX_DEGREE, InvalidArgument, "axis {axis}: the degree {MAX_DEGREE} {rule}");
        for (k, other) in request.axes.iter_mut().enumerate() {
            let wraps = k == axis && other.is_periodic();
            other.policies = other.policies.map(|policy| match policy {
                _ if wraps => Extrapolation::Error,
                Extrapolation::Fill(fill) if fill.is_nan() => policy,
                Extrapolation::Fill(0.0) if k == axis => Extrapolation::Clamp,
                Extrapolation::Fill(fill) if fill != 0.0 => Extrapolation::Error,
                Extrapolation::Clamp if k == axis => Extrapolation::Linear,
                Extrapolation::Linear if k == axis && space.shape.degree > 1 => Extrapolation::Error,
                Extrapolation::Linear if k == axis => Extrapolation::Extend,
                _ => policy,
            });
        }
        let own = &mut request.axes[axis];
        (own.count, own.closing_knot, own.boundaries) = (own.knot_count(), None, [Boundary::NotAKnot; 2]);
        own.count_jumps(&self.model.knots(axis).scaled);
        let (mut splines, mut all) = (Splines::of(space, axis)?, Coefficients::of(tensor)?);
        if splines.degree == 0 {
            // A step that holds only at an end needs a cell outside, to give the slope there.
            let (edges, last) = (space.edges(), space.edges().len() - 1);
            splines.knots.copy_from_slice(edges);
            if space.breakpoints().values[0] < space.breakpoints().values[1] && edges[0] == edges[1] {
                splines.knots[0] -= space.spacing.widest;
            }
            if edges[last - 1] == edges[last] {
                splines.knots[last] += space.spacing.widest;
            }
        }
        splines.integrate(&mut all, space.range.given_ends[0])?;
        self.derived(request, &[splines], all, Some(axis))
    }

    /// The tensor, if it is made of B-splines in the plain values, and in the plain coordinates of the chosen axes.
    fn tensor_for(&self, what: &str, is_chosen: &dyn Fn(usize) -> bool) -> Result<Tensor<'_>> {
        let tensor = self.model.tensor()?;
        let is_log = |k: usize| is_chosen(k) && tensor.space(k).range.scale == Scale::Log;
        if tensor.value_scale == Scale::Log || (0..tensor.rank).any(is_log) {
            return self.polynomial_tensor(what);
        }
        self.linear_tensor(what)
    }

    /// The spline with these coefficients, which along some axes are those of other B-splines. Along the axis that was
    /// integrated, a hole spoils all that lies beyond it.
    fn derived(
        &self,
        mut request: Request,
        changed: &[Splines],
        all: Coefficients,
        integrated: Option<usize>,
    ) -> Result<Self> {
        let (tensor, mut knots) = (self.model.record(), Vec::from_iter((0..self.ndim()).map(|k| self.model.knots(k))));
        changed
            .iter()
            .try_for_each(|splines| splines.settle(&mut request.axes[splines.axis], &mut knots[splines.axis]))?;
        request.forget_end_data();
        let mut model = Model::from_coefficients(&request, &knots, tensor.has_holes(), &mut |new, to| {
            if changed.is_empty() {
                to.copy_from_slice(&all.values);
                return Ok(());
            }
            let conversions =
                changed.iter().map(|splines| Ok((splines.axis, splines.conversion(new.space(splines.axis))?)));
            apply_matrices(&all.values, &all.shape, conversions.collect::<Result<_>>()?, to)?;
            not_too_small(request.precision, "the result's", magnitude_of_slice(to))
        })?;
        if let Some(mask) = tensor.mask() {
            model.add_mask(&mut |flags| {
                for i in 0..flags.len() {
                    let has_one_before = |&k: &usize| i / mask.stride(k) % mask.space(k).len() > 0;
                    let before = integrated.filter(has_one_before).map_or(0.0, |k| flags[i - mask.stride(k)]);
                    flags[i] = mask.coefficient(i) + before;
                }
                Ok(())
            })?;
        }
        Ok(Self { model })
    }

    /// On one axis, a slope rule's cubics are a spline on double knots, whose coefficients are their inner Bézier
    /// points. A jump, an end or a hole also needs the outer ones.
    pub(super) fn as_bsplines(&self) -> Result<Option<Self>> {
        let _untrapped = self.model.record().untrapped();
        let tensor = self.model.tensor()?;
        if tensor.rank > 1 || tensor.slope_rules[0].is_none() || tensor.has_logarithms {
            return Ok(None);
        }
        let (x, fields) = (tensor.space(0).breakpoints().values, tensor.fields);
        let (mut knots, mut values, mut slopes) = (filled(4, x[0])?, Vec::new(), filled(fields, [0.0; 2])?);
        for cell in (0..x.len() - 1).filter(|&cell| x[cell] < x[cell + 1]) {
            slopes
                .iter_mut()
                .enumerate()
                .for_each(|(field, slopes)| *slopes = eval::slopes_of_cell(tensor, cell, field));
            let starts = cell == 0 || x[cell - 1] == x[cell];
            let stops = x.get(cell + 2).is_none_or(|&next| next == x[cell + 1]);
            let count = if stops { 4 } else { 2 + usize::from(tensor.has_holes()) };
            (0..count).try_for_each(|_| push(&mut knots, x[cell + 1]))?;
            for point in usize::from(!starts)..if count > 2 { 4 } else { 3 } {
                for (field, slopes) in slopes.iter().enumerate() {
                    let node = tensor.coefficient((cell + point / 2) * fields + field);
                    push(&mut values, node + [0.0, slopes[0] / 3.0, slopes[1] / -3.0, 0.0][point])?;
                }
            }
        }
        let all = Coefficients { shape: vec![values.len() / fields, fields], values };
        let request = Request { precision: Precision::Double, ..self.model.request()? };
        self.derived(request, &[Splines { axis: 0, degree: 3, knots }], all, None).map(Some)
    }
}
