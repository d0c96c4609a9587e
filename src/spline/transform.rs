//! Between the caller's quantities and the tensor's: logarithmic axes and values, and single-precision arguments.

use super::Spline;
use crate::axis::{Miss, guarded};
use crate::eval::taylor::{MAX_TERMS, Series, Truncation};
use crate::eval::{self, Orders, VALUES};
use crate::fit::{self, Settings};
use crate::storage::{Buffer, Real, element_count, filled};
use crate::{Error, MAX_AXES, Result};
use ndarray::{ArrayView1, ArrayViewMut2, ArrayViewMutD, Axis, Slice, s};

/// The most doubles that a call converts at a time, unless one slice of a grid has more.
const STAGED_LEN: usize = 1 << 20;

impl Settings {
    /// The tensor's coordinate for a caller's. One within 4 of its own ulps of the range is on it.
    #[inline]
    pub(super) fn inner_coordinate<T: Real>(&self, k: usize, given: T) -> f64 {
        let (axis, x) = (&self.axes[k], given.widen());
        if x.is_nan() || T::IS_DOUBLE && axis.plain_knots.is_none() {
            return x;
        }
        let (x, knots) = (guarded(x), axis.plain_knots().ascending());
        let (low, high) = (knots[0], knots[knots.len() - 1]);
        let slack = 4.0 * T::EPSILON * low.abs().max(high.abs());
        // On a logarithmic axis the low end has its own scale.
        let below = if axis.plain_knots.is_some() { 4.0 * T::EPSILON * low } else { slack };
        let x = if low - below <= x && x <= high + slack { x.clamp(low, high) } else { x };
        match axis.plain_knots {
            None => x,
            Some(_) if x > 0.0 => guarded(x).ln(),
            Some(_) => f64::NEG_INFINITY,
        }
    }

    /// The caller's value for the tensor's.
    #[inline]
    pub(super) fn plain_value(&self, inner: f64) -> f64 {
        if self.has_log_values { self.fill_of(inner).unwrap_or_else(|| inner.exp()) } else { inner }
    }

    /// Restates a refusal in the caller's quantities, given the coordinate at a point and an axis.
    pub(super) fn restate(&self, mut error: Error, skipped: usize, given: impl Fn(usize, usize) -> f64) -> Error {
        if let Error::OutOfRange { point, axis, value, low, high } = &mut error {
            point.iter_mut().for_each(|point| *point += skipped);
            let knots = self.axes[*axis].plain_knots().ascending();
            (*value, *low, *high) = (given(point.unwrap_or(0), *axis), knots[0], knots[knots.len() - 1]);
        }
        error
    }
}

/// Keeps the first refusal, and passes on any other error.
fn note(first: &mut Result<()>, result: Result<()>) -> Result<()> {
    match result {
        Err(Error::OutOfRange { .. }) if first.is_ok() => *first = result,
        Err(Error::OutOfRange { .. }) => {}
        _ => return result,
    }
    Ok(())
}

impl Spline {
    /// Whether a derivative needs the chain rule.
    fn is_chained(&self, orders: &Orders) -> bool {
        self.settings
            .axes
            .iter()
            .zip(orders)
            .any(|(axis, &order)| order > 0 && (self.settings.has_log_values || axis.plain_knots.is_some()))
    }

    pub(super) fn transformed_point<T: Real>(&self, orders: &Orders, point: &[T], values: &mut [T]) -> Result<()> {
        let (mut inner, mut few) = ([0.0; MAX_AXES], [0.0; 16]);
        point.iter().enumerate().for_each(|(k, &x)| inner[k] = self.settings.inner_coordinate(k, x));
        let mut many = filled(if values.len() > few.len() { values.len() } else { 0 }, 0.0)?;
        let (inner, results) = (&inner[..point.len()], few.get_mut(..values.len()).unwrap_or(&mut many));
        let status = if self.is_chained(orders) {
            self.chained(orders, inner, results)
        } else {
            let status = eval::point(self.tensor()?, Some(orders), inner, results);
            results.iter_mut().for_each(|result| *result = self.settings.plain_value(*result));
            status
        };
        values.iter_mut().zip(results).for_each(|(value, result)| *value = T::narrow(*result));
        status.map_err(|error| self.settings.restate(error, 0, |_, k| point[k].widen()))
    }

    /// The tensor's Taylor series, with `ln(1 + e)` put for the step along each logarithmic axis, and exponentiated.
    fn chained(&self, orders: &Orders, inner: &[f64], results: &mut [f64]) -> Result<()> {
        let (tensor, terms) = (self.tensor()?, Truncation::new(orders).expect("the orders were checked"));
        let is_log = |k: usize| self.settings.axes[k].plain_knots.is_some();
        let mut series = filled(results.len(), Series::<MAX_TERMS>::constant(0.0))?;
        for term in 0..terms.len {
            let powers: Orders = std::array::from_fn(|k| terms.power(term, k) as u8);
            if self.settings.has_log_values || (0..inner.len()).all(|k| is_log(k) || powers[k] == orders[k]) {
                eval::point(tensor, Some(&powers), inner, results)?;
                let factorials: f64 = powers.iter().flat_map(|&power| 1..=power).map(f64::from).product();
                series.iter_mut().zip(&*results).for_each(|(series, result)| series.0[term] = result / factorials);
            }
        }
        for (result, mut series) in results.iter_mut().zip(series) {
            if let Some(fill) = self.settings.fill_of(series.value()) {
                *result = Miss::Fill(fill).result(true);
                continue;
            }
            let mut scale = terms.factorials();
            for k in (0..inner.len()).filter(|&k| is_log(k) && orders[k] > 0) {
                substitute_logarithm(&terms, k, &mut series);
                // At zero the coordinate is clamped or filled, and the terms are zero.
                scale *= if inner[k] == f64::NEG_INFINITY { 1.0 } else { (-inner[k]).exp().powi(orders[k].into()) };
            }
            *result = if self.settings.has_log_values { terms.exp(series) } else { series }.0[terms.len - 1] * scale;
        }
        Ok(())
    }

    pub(super) fn transformed_batch<T: Real>(
        &self,
        orders: &Orders,
        coordinates: &[ArrayView1<T>],
        mut out: ArrayViewMut2<T>,
    ) -> Result<()> {
        let (tensor, (count, fields), mut first) = (self.tensor()?, out.dim(), Ok(()));
        let given = |point: usize, k: usize| coordinates[k][point].widen();
        if self.is_chained(orders) {
            return self.point_by_point(orders, count, |i, k| (i, coordinates[k][i]), out.iter_mut());
        }
        let is_direct = !self.settings.has_log_values && eval::can_write::<T>(tensor);
        let part_len = (STAGED_LEN / (coordinates.len() + if is_direct { 0 } else { fields })).clamp(1, count.max(1));
        let (mut inner, mut staged) = (
            Buffer::zeroed(coordinates.len() * part_len)?,
            Buffer::zeroed(if is_direct { 0 } else { part_len * fields })?,
        );
        for start in (0..count).step_by(part_len) {
            let (len, mut columns) = (part_len.min(count - start), Vec::new());
            for (k, column) in inner.chunks_exact_mut(part_len).enumerate() {
                column
                    .iter_mut()
                    .zip(coordinates[k].slice(s![start..]))
                    .for_each(|(slot, &x)| *slot = self.settings.inner_coordinate(k, x));
                columns.push(ArrayView1::from(&column[..len]));
            }
            let mut part = out.slice_mut(s![start..start + len, ..]);
            let status = if is_direct {
                eval::batch(tensor, orders, &columns, part)
            } else {
                let mut results = ArrayViewMut2::<f64>::from_shape((len, fields), &mut staged[..len * fields])
                    .expect("it has that length");
                let status = eval::batch(tensor, orders, &columns, results.view_mut());
                part.zip_mut_with(&results, |value, &result| *value = T::narrow(self.settings.plain_value(result)));
                status
            };
            note(&mut first, status.map_err(|error| self.settings.restate(error, start, given)))?;
        }
        first
    }

    pub(super) fn transformed_grid<T: Real>(
        &self,
        orders: &Orders,
        coordinates: &[ArrayView1<T>],
        mut out: ArrayViewMutD<T>,
    ) -> Result<()> {
        let (tensor, shape, mut first) = (self.tensor()?, out.shape().to_vec(), Ok(()));
        if out.is_empty() || self.is_chained(orders) || tensor.is_careful() {
            let index = |i: usize, k: usize| i / shape[k + 1..coordinates.len()].iter().product::<usize>() % shape[k];
            let count = out.len() / self.nfields();
            return self.point_by_point(
                orders,
                count,
                |i, k| (index(i, k), coordinates[k][index(i, k)]),
                out.iter_mut(),
            );
        }
        let inner = |(k, given): (usize, &ArrayView1<T>)| {
            Buffer::from_fn(given.len(), |i| self.settings.inner_coordinate(k, given[i]))
        };
        let inner = coordinates.iter().enumerate().map(inner).collect::<Result<Vec<_>>>()?;
        let slice_len = out.len() / shape[0];
        let part_len = (STAGED_LEN / slice_len).clamp(1, shape[0]);
        let mut staged = Buffer::zeroed(element_count([part_len, slice_len])?)?;
        for start in (0..shape[0]).step_by(part_len) {
            let range = start..shape[0].min(start + part_len);
            let columns: Vec<_> = inner
                .iter()
                .enumerate()
                .map(|(k, x)| ArrayView1::from(if k == 0 { &x[range.clone()] } else { &x[..] }))
                .collect();
            let mut part = out.slice_axis_mut(Axis(0), Slice::from(range));
            let mut results = fit::view_mut(part.shape(), &mut staged[..part.len()]);
            let status = eval::grid(tensor, orders, &columns, results.view_mut());
            part.zip_mut_with(&results, |value, &result| *value = T::narrow(self.settings.plain_value(result)));
            let skipped = if matches!(status, Err(Error::OutOfRange { axis: 0, .. })) { start } else { 0 };
            note(
                &mut first,
                status.map_err(|error| self.settings.restate(error, skipped, |i, k| coordinates[k][i].widen())),
            )?;
        }
        first
    }

    /// `coordinate(point, axis)` also gives the index that a refusal names.
    fn point_by_point<'a, T: Real>(
        &self,
        orders: &Orders,
        count: usize,
        coordinate: impl Fn(usize, usize) -> (usize, T),
        mut out: impl Iterator<Item = &'a mut T>,
    ) -> Result<()> {
        let (mut point, mut values, mut first) =
            ([T::narrow(0.0); MAX_AXES], filled(self.nfields(), T::narrow(0.0))?, Ok(()));
        for i in 0..count {
            (0..self.ndim()).for_each(|k| point[k] = coordinate(i, k).1);
            let mut status = self.transformed_point(orders, &point[..self.ndim()], &mut values);
            if let Err(Error::OutOfRange { point, axis, .. }) = &mut status {
                *point = Some(coordinate(i, *axis).0);
            }
            note(&mut first, status)?;
            values.iter().zip(&mut out).for_each(|(&value, slot)| *slot = value);
        }
        first
    }

    /// Value, gradient and Hessian as separate derivatives, for tables that the one-pass kernels do not take.
    pub(super) fn jets_by_parts(
        &self,
        count: usize,
        coordinate: impl Fn(usize, usize) -> f64,
        outputs: [Option<&mut [f64]>; 3],
    ) -> Result<()> {
        let (ndim, fields, mut first) = (self.ndim(), self.nfields(), Ok(()));
        for (order, out) in outputs.into_iter().enumerate().filter_map(|(order, out)| Some((order, out?))) {
            let entries = ndim.pow(order as u32);
            for entry in 0..entries {
                let mut orders = VALUES;
                [entry % ndim, entry / ndim].into_iter().take(order).for_each(|k| orders[k] += 1);
                debug_assert_eq!(out.len(), count * fields * entries);
                note(
                    &mut first,
                    self.point_by_point(
                        &orders,
                        count,
                        |i, k| (i, coordinate(i, k)),
                        out.iter_mut().skip(entry).step_by(entries),
                    ),
                )?;
            }
        }
        first
    }
}

/// Puts `ln(1 + e)` for variable `k`, by Horner's scheme.
fn substitute_logarithm(terms: &Truncation, k: usize, series: &mut Series<MAX_TERMS>) {
    let (order, stride) = (usize::from(terms.orders[k]), terms.strides[k]);
    let (mut logarithm, mut total) = (Series::constant(0.0), Series::constant(0.0));
    (1..=order).for_each(|power| logarithm.0[power * stride] = if power % 2 == 1 { 1.0 } else { -1.0 } / power as f64);
    for power in (0..=order).rev() {
        total = terms.multiply(total, logarithm);
        (0..terms.len)
            .filter(|&term| terms.power(term, k) == 0)
            .for_each(|term| total.0[term] += series.0[term + power * stride]);
    }
    *series = total;
}
