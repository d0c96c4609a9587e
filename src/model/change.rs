//! Building the model of a new request, as a transaction.
//!
//! A block whose tables serve the request is overwritten, but only once nothing can fail. Otherwise a new block replaces it.

use super::build::Contents;
use super::fit::{self, Fit, Workspace};
use super::node_values::{self, NodeValues};
use super::padding::region;
use super::request::{AxisRequest, Face, NODES, Request, Sides, Source};
use super::table::{self, Table};
use super::{AxisKnots, Model, periods, validate, with_form};
use crate::eval::{self, Tensor};
use crate::float::{Real, with_real};
use crate::line::{copy, copy_slice, magnitude, view, view_mut};
use crate::series::VALUES;
use crate::storage::{Buffer, collect, filled, push, with_scratch};
use crate::{Holes, Precision, Result, Scale};
use ndarray::{ArrayView1, ArrayViewD};

/// No logarithm of a double is larger.
const MAX_LOGARITHM: f64 = 1e3;

/// What a failed fit must not lose.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stake {
    /// The model's tables are new, and its request is the one that it has recorded.
    Nothing,
    /// Its coefficients and its request.
    Everything,
}

impl<const FORM: u8> Model<FORM> {
    /// As [`Model::fit`].
    #[inline(never)]
    fn fit_table(&mut self, table: Table) -> Result<()> {
        let limit = self.description().routine_limit;
        let size = (limit > 0).then(|| table.magnitude());
        let Some(size) = size.filter(|size| size.to_bits() < limit) else { return self.fit_by_request(table, size) };
        self.with_workspace(
            #[inline(always)]
            |model, workspace| {
                model.place(table, Some(size));
                model.solve(None, workspace);
                model.activate(size);
                Ok(())
            },
        )
    }

    /// The table's magnitude may be known.
    #[inline(never)]
    fn fit_by_request(&mut self, table: Table, size: Option<f64>) -> Result<()> {
        self.with_request(
            #[inline(always)]
            |model, request| {
                model.assume_form_of(request);
                if model.record().is_fitted || !request.is_from_table() || request.holes != Holes::Propagate {
                    return model.any().refit(request, table, size);
                }
                let outcome = model.add_tables(request, Contents::Fitted);
                let outcome = outcome.and_then(|()| model.take_table(request, (table, size), Stake::Nothing));
                outcome.inspect_err(|_| model.any().remove_tables(request))
            },
        )
    }

    /// Fits a table under a request that the model's tables serve.
    #[inline(never)]
    fn take_table(&mut self, request: &Request, (table, mut size): (Table, Option<f64>), stake: Stake) -> Result<()> {
        self.assume_form_of(request);
        let (fit, has_logarithms) = (Fit::new(request, self)?, request.value_scale == Scale::Log);
        let check = |model: &Self, size| match fit.needs_no_checks(size) {
            true => Ok(()),
            false => table.check(request, model.record(), size),
        };
        // Fresh storage may be spoilt, so its values are checked after they are copied, which finds their magnitude.
        let is_checked_first = stake == Stake::Everything || has_logarithms;
        if is_checked_first {
            check(self, *size.get_or_insert_with(|| table.magnitude()))?;
        }
        let bound = if has_logarithms { Some(MAX_LOGARITHM) } else { size };
        self.commit(
            request,
            &fit,
            bound.filter(|_| stake == Stake::Everything),
            #[inline(always)]
            |model, _| {
                let size = model.place(table, size);
                if is_checked_first { Ok(size) } else { check(model, size).map(|()| size) }
            },
        )?;
        self.description_mut().routine_limit = fit.routine_limit();
        Ok(())
    }

    /// Has `write` put the values in the interior of the coefficients and return their magnitude, and solves. If the
    /// model has anything to lose, the values have a `bound`, and unless that rules out failure a copy does the work.
    #[inline(always)]
    fn commit(
        &mut self,
        request: &Request,
        fit: &Fit,
        bound: Option<f64>,
        write: impl FnOnce(&mut Self, &mut Workspace) -> Result<f64>,
    ) -> Result<()> {
        let (mut copy, may_fail) = (None, bound.is_some_and(|bound| !fit.cannot_overflow(bound)));
        // SAFETY: a copy serves the same requests.
        let model = if may_fail { unsafe { copy.insert(self.any().try_clone()?).formed() } } else { &mut *self };
        model.with_workspace(
            #[inline(always)]
            |model, workspace| {
                if bound.is_some() {
                    model.record_settings(request)?;
                }
                let size = write(model, workspace)?;
                model.solve(fit.end_data.as_deref(), workspace);
                if !fit.cannot_overflow(size) {
                    fit::check_coefficients(model.record())?;
                }
                model.activate(size);
                Ok(())
            },
        )?;
        copy.map_or(Ok(()), |copy| self.0.replace(copy.0))
    }
}

impl Model {
    #[inline(always)]
    pub fn fit(&mut self, table: Table) -> Result<()> {
        // SAFETY: a model serves its own request.
        unsafe { with_form!(&mut *self, self.form(), model => model.fit_table(table)) }
    }

    /// Fits a table under any request for these axes.
    #[inline(never)]
    fn refit(&mut self, request: &mut Request, table: Table, size: Option<f64>) -> Result<()> {
        if !request.is_from_table() {
            request.axes.iter_mut().for_each(AxisRequest::take_from_table);
            request.check()?;
        }
        let is_reusable =
            self.record().is_fitted && request.holes == Holes::Propagate && self.record().mask().is_none();
        if is_reusable && self.serves(request) && self.table().len() == table::kept_len(request) {
            return self.take(request, (table, size), Stake::Everything);
        }
        let fresh = Self::fitted(request, &self.knots_for(request)?, (table, size));
        fresh.and_then(|fresh| self.0.replace(fresh.0))
    }

    /// The model's tables must serve the request.
    pub(super) fn take(&mut self, request: &Request, table: (Table, Option<f64>), stake: Stake) -> Result<()> {
        // SAFETY: it is called only on a model that serves the request.
        unsafe { with_form!(self, request.form(), model => model.take_table(request, table, stake)) }
    }

    /// A new model of a table, whose magnitude may be known.
    #[inline(never)]
    pub(super) fn fitted(request: &Request, knots: &[AxisKnots], table: (Table, Option<f64>)) -> Result<Self> {
        let mut fresh = Self::new(request, knots, Contents::Fitted)?;
        if request.holes == Holes::Propagate {
            fresh.take(request, table, Stake::Nothing)?;
        } else {
            fresh.fit_around_holes(request, table.0)?;
        }
        Ok(fresh)
    }

    /// The spline of one axis whose fields are all the lines of an array along its dimension `k`, in C order.
    pub fn of_lines(axis: AxisRequest, knots: AxisKnots, k: usize, array: ArrayViewD<f64>) -> Result<Self> {
        let mut request = Request::new(array.len() / array.shape()[k]);
        request.axes.push(AxisRequest { source: Source::Table, ..axis });
        let order = Vec::from_iter([k].into_iter().chain((0..array.ndim()).filter(|&j| j != k)));
        let (array, mut values) = (array.permuted_axes(order), Buffer::new(request.fields * axis.count)?);
        copy(&array, &mut view_mut(array.shape(), &mut values));
        Self::fitted(&request, &[knots], (Table::Doubles(&view(&request.table_shape(), &values)), None))
    }

    /// Takes on a request that has been checked, on other knots, with the same values at the nodes.
    pub fn rebuilt(&self, request: &Request, knots: &[AxisKnots]) -> Result<Self> {
        let Ok(tensor) = self.tensor() else { return Self::unfitted(request, knots) };
        let (shape, mut found) = (self.table_shape(), Vec::new());
        if self.table().is_empty() {
            found = filled(shape.iter().product(), 0.0)?;
            let nodes = Vec::from_iter((0..tensor.rank).map(|k| ArrayView1::from(&self.plain_knots(k)[..shape[k]])));
            eval::at_nodes(tensor, &VALUES, &nodes, view_mut(&shape, &mut found))?;
        }
        let values = view(&shape, if found.is_empty() { self.table() } else { &found });
        Self::fitted(request, knots, (Table::Doubles(&values), None))
    }

    /// Takes on a request that has been checked, with the same values at the nodes.
    pub fn revise(&mut self, request: &mut Request) -> Result<()> {
        assert!(request.rank() == self.rank());
        for k in self.newly_closed(request).filter(|_| !request.faces.is_empty()) {
            request.faces.iter().try_for_each(|face| periods::check_face(request, self.tensor().ok(), k, face))?;
        }
        if self.table().is_empty() {
            return self.revise_without_table(request);
        }
        with_scratch(self.table().len(), |values| {
            copy_slice(self.table(), values);
            if values.len() > table::MAX_COMPACT_VALUES {
                return self.refit(request, Table::Doubles(&view(&self.table_shape(), values)), None);
            }
            self.refit(request, Table::Compact(values), None)
        })
    }

    /// The axes whose two ends a request asks to agree, and that have not had to.
    fn newly_closed(&self, request: &Request) -> impl Iterator<Item = usize> {
        request.closed_axes().filter(|&k| !self.axis(k).must_close())
    }

    #[inline(never)]
    fn revise_without_table(&mut self, request: &mut Request) -> Result<()> {
        let tensor = match self.tensor() {
            Ok(tensor) => tensor,
            Err(_) if self.serves(request) => return self.record_request(request),
            Err(_) => {
                let new = Self::unfitted(request, &self.knots_for(request)?);
                return new.and_then(|new| self.0.replace(new.0));
            }
        };
        if tensor.mask().is_some() || self.axes().iter().any(|axis| axis.source == Source::Breakpoints) {
            let new = self.rebuilt(request, &self.knots_for(request)?);
            return new.and_then(|new| self.0.replace(new.0));
        }
        if !self.serves(request) || request.value_scale == Scale::Log && self.newly_closed(request).next().is_some() {
            return with_real!(tensor.precision, T => self.fit_recovered::<T>(request));
        }
        self.newly_closed(request).try_for_each(|k| periods::check_spline(request, self, k))?;
        if !request.is_from_table() {
            return self.record_request(request);
        }
        // On the same spaces, the old fit can be undone in place.
        let (undo, size) = (NodeValues::new(request, self, false)?, tensor.magnitude);
        let fit = Fit::new(request, self)?;
        self.commit(request, &fit, Some(size), |model, workspace| {
            with_real!(request.precision, T => undo.apply(request, model.coefficients_mut::<T>(), workspace));
            Ok(size)
        })
    }

    /// Takes on data for a face, an edge or a corner, with ascending axes, in place of any that it has.
    pub fn revise_face(&mut self, mut request: Request, sides: Sides, values: &ArrayViewD<f64>) -> Result<()> {
        let face = Face::new(sides, values)?;
        validate::finite(&request, validate::END_DATUM, values, face.magnitude)?;
        request.closed_axes().try_for_each(|k| periods::check_face(&request, self.tensor().ok(), k, &face))?;
        request.faces.retain(|other| other.sides != sides);
        push(&mut request.faces, face)?;
        request.check().and_then(|()| self.revise(&mut request))
    }

    /// Fits the values that the coefficients, which are of this type, give at the nodes.
    fn fit_recovered<T: Real>(&mut self, request: &mut Request) -> Result<()> {
        let (before, tensor) = (self.request()?, self.tensor()?);
        let undo = NodeValues::new(&before, self, false)?;
        let recover = |convert: fn(f64) -> f64| {
            let mut all = Buffer::<T>::new(tensor.len)?;
            all.iter_mut().zip(tensor.elements::<T>()).for_each(|(slot, c)| *slot = T::narrow(convert(c.widen())));
            undo.apply_to_copy(&before, self, &mut all).map(|()| all)
        };
        let is_newly_log = (before.value_scale, request.value_scale) == (Scale::Plain, Scale::Log);
        let needs_sizes = is_newly_log || request.closed_axes().next().is_some();
        let (mut all, mut sizes) = (recover(|c| c)?, needs_sizes.then(|| recover(f64::abs)).transpose()?);
        let mut values = region(self.slots(), &mut all, &NODES);
        let sizes = sizes.as_mut().map(|all| region(self.slots(), all, &NODES));
        if before.value_scale == Scale::Log {
            let mut plain = collect(table::widened(&values.view()).map(f64::exp))?;
            let mut plain = view_mut(values.shape(), &mut plain);
            sizes.map_or(Ok(()), |sizes| periods::close_recovered(request, &mut plain, (&sizes.view(), Scale::Log)))?;
            return self.refit(request, Table::strided(&plain.view()), None);
        } else if let Some(sizes) = sizes {
            if is_newly_log {
                validate::recovered(request, &values.view(), &sizes.view())?;
            }
            periods::close_recovered(request, &mut values, (&sizes.view(), Scale::Plain))?;
        }
        self.refit(request, Table::strided(&values.view()), None)
    }

    /// `tables[mask]` has ascending axes, and is differentiated along the axes whose bits are set.
    pub fn fit_hermite(&mut self, mut request: Request, tables: &[ArrayViewD<f64>]) -> Result<()> {
        request.axes.iter_mut().for_each(|axis| (axis.source, axis.own_breakpoints) = (Source::Hermite, 0));
        request.check()?;
        let model = Self::from_coefficients(&request, &self.knots_for(&request)?, false, &mut |tensor, all| {
            periods::check_hermite(&request, tensor, tables)?;
            fit::hermite(&request, tensor, tables, all)?;
            validate::not_too_small(request.precision, "the Hermite data's", magnitude(&view(&[all.len()], all)))
        });
        model.and_then(|model| self.0.replace(model.0))
    }

    /// A model whose coefficients `write` gives, as doubles. It may read only the spaces of its tensor.
    pub fn from_coefficients(
        request: &Request,
        knots: &[AxisKnots],
        may_have_holes: bool,
        write: &mut dyn FnMut(Tensor, &mut [f64]) -> Result<()>,
    ) -> Result<Self> {
        let mut model = Self::new(request, knots, Contents::Written(0))?;
        let (span, len) = (model.record().coefficients, model.record().len);
        // SAFETY: `write` does not read the coefficients through the tensor.
        let (base, bytes) = unsafe { model.0.split(span) };
        bytes.fill(0);
        let mut doubles = (request.precision == Precision::Single).then(|| Buffer::zeroed(len)).transpose()?;
        write(Tensor(base), doubles.as_deref_mut().unwrap_or_else(|| bytemuck::cast_slice_mut(bytes)))?;
        doubles.inspect(|all| _ = copy(&view(&[len], all), &mut view_mut::<f32>(&[len], model.coefficients_mut().0)));
        let size = match may_have_holes {
            true => fit::magnitude_of_coefficients(model.record()),
            false => fit::check_coefficients(model.record())?,
        };
        model.activate(size);
        Ok(model)
    }

    /// Makes the end data the spline's own, so that a refit leaves it as it is.
    pub fn with_own_end_data(mut self, mut request: Request) -> Result<Self> {
        if request.axes.iter().all(|axis| matches!(axis.source, Source::Table | Source::BSplines)) {
            request.faces = node_values::end_data_of(&request, &self)?;
        }
        self.record_request(&request).map(|()| self)
    }
}
