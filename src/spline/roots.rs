//! Roots along one axis.

use super::Spline;
use super::evaluate::check_len;
use crate::calculus::inverse::{Inverse, MAX_GROUP};
use crate::calculus::roots::{Failure, Line};
use crate::error::{ensure, fail};
use crate::float::{barrier, is_finite, is_nan};
use crate::space::Miss;
use crate::storage::collect;
use crate::{Error, Extrapolation, MAX_AXES, Result, Scale, parallel};
use ndarray::{ArrayView1, ArrayViewMut1};
use std::sync::atomic::{AtomicUsize, Ordering};

impl Spline {
    /// Every coordinate along an axis, within the table, at which a field equals the target, ascending. The other
    /// coordinates are those of `point`, whose entry for the axis is ignored.
    ///
    /// A root on a knot, and a double root to within rounding, come once. A flat stretch at the target gives its two
    /// ends. The two ends of a period count as the low one. A jump across the target is no root, and holes have none.
    pub fn solve(&self, axis: usize, field: usize, point: &[f64], target: f64) -> Result<Vec<f64>> {
        self.check_solvable(axis, field)?;
        let _untrapped = self.model.record().untrapped();
        let has_steps = self.model.tensor()?.space(axis).shape.degree == 0;
        if let Some(last) = self.model.tensor()?.outermost_slope_rule().filter(|&last| last != axis && !has_steps) {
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
    /// that is not monotonic one of its roots. A jump across the target gives its knot. A target that is not between
    /// the values at the axis's ends, or lies in a hole, gives NaN, and the others their results. As for a point
    /// outside the table, the error names the first, unless the axis is filled with NaN at both ends.
    pub fn solve_batch(
        &self,
        axis: usize,
        field: usize,
        coordinates: &[ArrayView1<f64>],
        roots: ArrayViewMut1<f64>,
    ) -> Result<()> {
        self.check_solvable(axis, field)?;
        let _untrapped = self.model.record().untrapped();
        let count = self.count_points(coordinates)?;
        check_len("results", roots.len(), count)?;
        let gives_nan = |policy: &Extrapolation| matches!(*policy, Extrapolation::Fill(fill) if is_nan(fill));
        let allows_misses = self.model.axis(axis).policies.iter().all(gives_nan);
        let solve: &(dyn Fn(usize) -> Result<f64> + Sync) = &|point| {
            let target = coordinates[axis][point];
            let (line, scaled, constant) = self.line(axis, field, Some(point), &|k| coordinates[k][point], target)?;
            let plain = |end: f64| if self.model.record().value_scale == Scale::Log { barrier(end).exp() } else { end };
            let plain_ends = |ends: [f64; 2]| constant.map_or(ends.map(plain), |value| [value; 2]);
            let (ends, place) = match line.bracketed_root(scaled) {
                Ok(root) => return Ok(self.plain_root(axis, root)),
                Err(_) if allows_misses => return Ok(f64::NAN),
                Err(Failure::Outside(ends)) => (ends, "not between the end values"),
                Err(Failure::InHole(ends)) => (ends, "in a hole, between the values"),
            };
            Err(Error::NoRoot { point, axis, target, ends: plain_ends(ends), place })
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
        let last = self.model.tensor()?.fields - 1;
        self.axis(axis)?;
        ensure!(field <= last, InvalidArgument, "field {field} does not exist: the last is field {last}");
        Ok(())
    }
}
