//! Building the model of a new request, as a transaction.
//!
//! A block whose tables serve the request is overwritten, but only once nothing can fail. Otherwise a new block replaces it.

use super::fit::{self, Fit, NodeValues};
use super::request::{AxisRequest, Face, NODES, Request, Sides, Source};
use super::{AxisKnots, Contents, Model, end_data, periods, validate};
use crate::eval::{Tensor, activate};
use crate::float::{Real, with_real};
use crate::line::{copy, magnitude, view, view_mut};
use crate::storage::{Buffer, collect, push};
use crate::{Precision, Result, Scale};
use ndarray::ArrayViewD;

/// A table of up to this many values is kept, so that refits start from it exactly, and so is one that is cheap beside
/// the axes' own tables. A larger one is recovered from the coefficients, to their rounding.
const MAX_KEPT_VALUES: usize = 8192;

/// Writes a model's coefficients, and returns the magnitude of its values.
type Write<'a> = &'a mut dyn FnMut(&mut Model) -> Result<f64>;

impl Model {
    /// Fits a table whose axes ascend.
    pub fn fit<T: Real>(&mut self, mut request: Request, values: &ArrayViewD<T>) -> Result<()> {
        request.axes.iter_mut().for_each(|axis| axis.source = Source::Table);
        let is_kept = values.len() <= MAX_KEPT_VALUES.max(request.axes.iter().map(AxisRequest::knot_count).sum());
        let (table_len, has_logarithms) = (if is_kept { values.len() } else { 0 }, request.value_scale == Scale::Log);
        let is_reusable = self.record().is_fitted && self.serves(&request) && self.table().len() == table_len;
        let fresh = (!is_reusable).then(|| self.renewed(&request, Contents::Zeros, table_len)).transpose()?;
        let target = fresh.as_ref().unwrap_or(self);
        let mut fit = Fit::new(&request, target)?;
        let check = |tensor: Tensor, size| {
            validate::table(&request, tensor, values, size)?;
            periods::check_table(&request, values).map(|()| size)
        };
        // Fresh storage may be spoilt, so its values are checked as they are copied.
        let checked = (is_reusable || has_logarithms).then(|| check(target.record(), magnitude(values))).transpose()?;
        let cannot_fail = checked.is_some_and(|size| fit.cannot_overflow(if has_logarithms { 1e3 } else { size }));
        self.commit(fresh, cannot_fail, &request, &mut |model| {
            let size = with_real!(request.precision, S => {
                let mut interior = end_data::region(&request, model.coefficients_mut::<S>(), &NODES);
                if !has_logarithms {
                    copy(values, &mut interior)
                } else {
                    interior.iter_mut().zip(values).for_each(|(slot, value)| *slot = S::narrow(value.widen().ln()));
                    magnitude(&interior.view())
                }
            });
            checked.map_or_else(|| check(model.record(), size), Ok)?;
            if is_kept {
                copy(values, &mut view_mut(values.shape(), model.table_mut()));
            }
            fit.solve(model, size).map(|()| size)
        })
    }

    /// Takes on a request, with the same values at the nodes.
    pub fn revise(&mut self, request: Request) -> Result<()> {
        request.check()?;
        let newly_closed = Vec::from_iter(request.closed_axes().filter(|&k| !self.axis(k).must_close()));
        for &k in &newly_closed {
            request.faces.iter().try_for_each(|face| periods::check_face(&request, self.tensor().ok(), k, face))?;
        }
        let tensor = match self.tensor() {
            Ok(tensor) => tensor,
            Err(_) if self.serves(&request) => return self.record_request(&request),
            Err(_) => return self.renewed(&request, Contents::Unfitted, 0).map(|new| *self = new),
        };
        if !self.table().is_empty() {
            let (shape, table) = (request.table_shape(), collect(self.table().iter().copied())?);
            return self.fit(request, &view(&shape, &table));
        } else if !self.serves(&request) || request.value_scale == Scale::Log && !newly_closed.is_empty() {
            return with_real!(tensor.precision, T => self.fit_recovered::<T>(request));
        }
        newly_closed.iter().try_for_each(|&k| periods::check_spline(&request, self, k))?;
        if !request.is_from_table() {
            return self.record_request(&request);
        }
        // On the same spaces, the old fit can be undone in place.
        let undo = NodeValues::new(&request, tensor, false)?;
        let (mut fit, size) = (Fit::new(&request, self)?, tensor.magnitude);
        self.commit(None, fit.cannot_overflow(size), &request, &mut |model| {
            with_real!(request.precision, T => undo.apply(&request, &mut fit.sweeper, model.coefficients_mut::<T>()));
            fit.solve(model, size).map(|()| size)
        })
    }

    /// Takes on data for a face, an edge or a corner, with ascending axes, in place of any that it has.
    pub fn revise_face(&mut self, mut request: Request, sides: Sides, values: &ArrayViewD<f64>) -> Result<()> {
        let face = Face::new(sides, values)?;
        validate::finite(&request, validate::END_DATUM, values, face.magnitude)?;
        request.closed_axes().try_for_each(|k| periods::check_face(&request, self.tensor().ok(), k, &face))?;
        request.faces.retain(|other| other.sides != sides);
        push(&mut request.faces, face).and_then(|()| self.revise(request))
    }

    /// Fits the values that the coefficients, which are of this type, give at the nodes.
    fn fit_recovered<T: Real>(&mut self, request: Request) -> Result<()> {
        let (before, tensor) = (self.request()?, self.tensor()?);
        let undo = NodeValues::new(&before, tensor, false)?;
        let recover = |convert: fn(f64) -> f64| {
            let mut all = Buffer::<T>::zeroed(tensor.len)?;
            all.iter_mut().zip(tensor.elements::<T>()).for_each(|(slot, c)| *slot = T::narrow(convert(c.widen())));
            undo.apply(&before, &mut fit::sweeper(&before)?, &mut all);
            Ok(all)
        };
        let is_newly_log = (before.value_scale, request.value_scale) == (Scale::Plain, Scale::Log);
        let needs_sizes = is_newly_log || request.closed_axes().next().is_some();
        let (mut all, mut sizes) = (recover(|c| c)?, needs_sizes.then(|| recover(f64::abs)).transpose()?);
        let mut values = end_data::region(&before, &mut all, &NODES);
        let sizes = sizes.as_mut().map(|all| end_data::region(&before, all, &NODES));
        if before.value_scale == Scale::Log {
            let mut plain = collect(values.iter().map(|value| value.widen().exp()))?;
            let mut plain = view_mut(values.shape(), &mut plain);
            sizes
                .map_or(Ok(()), |sizes| periods::close_recovered(&request, &mut plain, (&sizes.view(), Scale::Log)))?;
            return self.fit(request, &plain.view());
        } else if let Some(sizes) = sizes {
            if is_newly_log {
                validate::recovered(&request, &values.view(), &sizes.view())?;
            }
            periods::close_recovered(&request, &mut values, (&sizes.view(), Scale::Plain))?;
        }
        self.fit(request, &values.view())
    }

    /// `tables[mask]` has ascending axes, and is differentiated along the axes whose bits are set.
    pub fn fit_hermite(&mut self, mut request: Request, tables: &[ArrayViewD<f64>]) -> Result<()> {
        request.axes.iter_mut().for_each(|axis| axis.source = Source::Hermite);
        request.check()?;
        let model = Self::from_coefficients(&request, &self.knots_for(&request)?, |tensor, all| {
            periods::check_hermite(&request, tensor, tables)?;
            fit::hermite(&request, tensor, tables, all)?;
            validate::not_too_small(request.precision, "the Hermite data's", magnitude(&view(&[all.len()], all)))
        });
        model.map(|model| *self = model)
    }

    /// A model whose coefficients `write` gives, as doubles. It may read only the spaces of its tensor.
    pub fn from_coefficients(
        request: &Request,
        knots: &[AxisKnots],
        write: impl FnOnce(Tensor, &mut [f64]) -> Result<()>,
    ) -> Result<Self> {
        let mut model = Self::new(request, knots, Contents::Zeros, 0)?;
        let (span, len) = (model.record().coefficients, model.record().len);
        // SAFETY: `write` does not read the coefficients through the tensor.
        let (base, bytes) = unsafe { model.0.split(span) };
        let mut doubles = (request.precision == Precision::Single).then(|| Buffer::zeroed(len)).transpose()?;
        write(Tensor(base), doubles.as_deref_mut().unwrap_or_else(|| bytemuck::cast_slice_mut(bytes)))?;
        doubles.inspect(|all| _ = copy(&view(&[len], all), &mut view_mut::<f32>(&[len], model.coefficients_mut())));
        let size = fit::check_coefficients(model.record())?;
        activate(&mut model.0, size);
        Ok(model)
    }

    /// Makes the end data the spline's own, so that a refit leaves it as it is.
    pub fn with_own_end_data(mut self, mut request: Request) -> Result<Self> {
        if !request.has_double_knots() {
            request.faces = fit::end_data_of(&request, self.record())?;
        }
        self.record_request(&request).map(|()| self)
    }

    /// The knots that a request has for these axes.
    fn knots_for(&self, request: &Request) -> Result<Vec<AxisKnots<'_>>> {
        let for_axis = |(k, wanted): (usize, &AxisRequest)| match self.axis(k) {
            own if (own.scale, own.closing_knot) == (wanted.scale, wanted.closing_knot) => Ok(self.knots(k)),
            own => AxisKnots::derived(k, &self.plain_knots(k)[..own.count], wanted),
        };
        request.axes.iter().enumerate().map(for_axis).collect()
    }

    pub(super) fn renewed(&self, request: &Request, contents: Contents, table_len: usize) -> Result<Self> {
        Self::new(request, &self.knots_for(request)?, contents, table_len)
    }

    /// Has `write` put the coefficients in a fresh block, in this one if it cannot fail, or else in a copy of this one.
    fn commit(&mut self, fresh: Option<Self>, cannot_fail: bool, request: &Request, write: Write) -> Result<()> {
        let is_fresh = fresh.is_some();
        let mut replacement = if is_fresh || cannot_fail { fresh } else { Some(self.try_clone()?) };
        let model = replacement.as_mut().unwrap_or(self);
        if !is_fresh {
            model.record_request(request)?;
        }
        let size = write(model)?;
        activate(&mut model.0, size);
        replacement.into_iter().for_each(|model| *self = model);
        Ok(())
    }
}
