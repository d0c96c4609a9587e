//! The public spline: it checks arguments, and keeps itself whole when a call fails.

mod bsplines;
mod calculus;
mod configure;
mod derived;
mod evaluate;
mod forms;
mod roots;
mod saving;
mod settings;
mod slices;

pub use bsplines::BSplineForm;
pub use saving::SplineView;

use crate::error::{ensure, fail, tuple};
use crate::float::Real;
use crate::model::{AxisRequest, Model, Request, Sides, Table, check_ndim};
use crate::{MAX_AXES, Result};
use arrayvec::ArrayVec;
use ndarray::{ArrayBase, ArrayView1, ArrayViewD, AsArray, Axis, Dimension, IxDyn, RawData};
use std::fmt;
use std::ops::RangeInclusive;

/// An interpolant of a table on a rectangular grid, with one or more fields at each node.
///
/// Create it, choose settings, fit and evaluate. A setting changed after the fit takes effect at once. A call that
/// fails changes nothing. Evaluation takes `&self`, so any number of threads may share one spline.
pub struct Spline {
    pub(crate) model: Model,
}

impl Spline {
    /// A spline with these knots on each axis, not yet fitted. It is cubic, with not-a-knot ends, and refuses points
    /// outside. Knots are finite and strictly monotonic, up or down.
    pub fn new(knots: &[impl AsRef<[f64]>], nfields: usize) -> Result<Self> {
        check_ndim(knots.len())?;
        Self::of_axes(&knots.iter().map(AsRef::as_ref).collect::<ArrayVec<_, MAX_AXES>>(), nfields)
    }

    /// As [`new`](Self::new), where a knot may be given twice on each axis for which `jumps` is true. That splits the
    /// axis: each piece is fitted alone, with the axis's method and ends, and at the knot itself the upper piece holds.
    pub fn with_jumps(knots: &[impl AsRef<[f64]>], jumps: &[bool], nfields: usize) -> Result<Self> {
        check_ndim(knots.len()).and_then(|()| evaluate::check_len("flags for jumps", jumps.len(), knots.len()))?;
        ensure!(nfields > 0, InvalidArgument, "a table needs at least one field");
        let knots: ArrayVec<_, MAX_AXES> = knots.iter().map(AsRef::as_ref).collect();
        Model::on_any_axes(&knots, jumps, nfields).map(|model| Self { model })
    }

    /// As `new`, for a number of axes that has been checked.
    #[inline(always)]
    pub(crate) fn of_axes(knots: &[&[f64]], nfields: usize) -> Result<Self> {
        ensure!(nfields > 0, InvalidArgument, "a table needs at least one field");
        Model::with_knots(knots, nfields).map(|model| Self { model })
    }

    /// Creates a spline and fits it. A dimension of `values` beyond the axes holds the fields.
    pub fn from_table<'a, D: Dimension>(knots: &[impl AsRef<[f64]>], values: impl AsArray<'a, f64, D>) -> Result<Self> {
        let values = values.into();
        let mut spline = Self::new(knots, values.shape().get(knots.len()).copied().unwrap_or(1))?;
        spline.fit(values)?;
        Ok(spline)
    }

    /// Fits the spline to `values[[i0, …, ik, field]]`, in any memory layout. With one field, the last dimension may be
    /// left out. Fitting again reuses the factorisations and the storage.
    pub fn fit<'a, D: Dimension>(&mut self, values: impl AsArray<'a, f64, D>) -> Result<()> {
        let values = values.into();
        match values.as_slice() {
            Some(compact) if self.is_compact(values.shape()) => self.fit_compact(compact),
            _ => self.fit_view(values.into_dyn()),
        }
    }

    /// As [`fit`](Self::fit), from single precision. How the table is stored is up to [`set_precision`](Self::set_precision).
    pub fn fit_f32<'a, D: Dimension>(&mut self, values: impl AsArray<'a, f32, D>) -> Result<()> {
        self.fit_view(values.into().into_dyn())
    }

    /// Whether a table of this shape, in C order, is a [`Table::Compact`].
    fn is_compact(&self, shape: &[usize]) -> bool {
        let Some((sizes, fields)) = shape.split_at_checked(self.ndim()) else { return false };
        let has_the_fields = fields == [self.nfields()] || fields.is_empty() && self.nfields() == 1;
        let has_the_sizes = self.model.axes().iter().zip(sizes).all(|(axis, &size)| axis.count == size);
        has_the_fields && has_the_sizes && self.model.compact_len().is_some()
    }

    #[inline]
    pub(crate) fn fit_compact(&mut self, values: &[f64]) -> Result<()> {
        self.model.fit(Table::Compact(values))
    }

    pub(crate) fn fit_view<T: Real>(&mut self, values: ArrayViewD<T>) -> Result<()> {
        let values = ascending(self.model.axes(), with_shape("the table", values, &self.table_shape())?);
        self.model.fit(Table::strided(&values.view()))
    }

    /// An independent copy, or [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn try_clone(&self) -> Result<Self> {
        self.model.try_clone().map(|model| Self { model })
    }

    /// The number of axes.
    #[inline]
    pub fn ndim(&self) -> usize {
        self.model.record().rank
    }

    /// The number of values at each node.
    #[inline]
    pub fn nfields(&self) -> usize {
        self.model.record().fields
    }

    /// The number of knots on each axis.
    pub fn sizes(&self) -> Vec<usize> {
        (0..self.ndim()).map(|k| self.model.axis(k).count).collect()
    }

    /// The sizes, then the number of fields.
    pub fn table_shape(&self) -> Vec<usize> {
        self.model.table_shape()
    }

    /// An axis's knots, in the order in which they were given.
    pub fn knots(&self, axis: usize) -> Result<ArrayView1<'_, f64>> {
        let &AxisRequest { count, is_descending, .. } = self.axis(axis)?;
        let mut view = ArrayView1::from(&self.model.plain_knots(axis)[..count]);
        if is_descending {
            view.invert_axis(Axis(0));
        }
        Ok(view)
    }

    /// The coordinates that an axis covers: with [`set_period`](Self::set_period), a whole period.
    pub fn range(&self, axis: usize) -> Result<RangeInclusive<f64>> {
        let knots = self.axis(axis).map(|_| self.model.plain_knots(axis))?;
        Ok(knots[0]..=knots[knots.len() - 1])
    }

    /// How the table is stored.
    pub fn precision(&self) -> crate::Precision {
        self.model.record().precision
    }

    /// Whether the spline has values.
    pub fn is_fitted(&self) -> bool {
        self.model.record().is_fitted
    }

    /// The bytes of memory that the spline holds.
    pub fn memory_size(&self) -> usize {
        size_of::<Self>() + self.model.bytes()
    }

    #[inline]
    fn axis(&self, axis: usize) -> Result<&AxisRequest> {
        let ndim = self.ndim();
        ensure!(axis < ndim, InvalidArgument, "axis {axis} does not exist: the last is axis {}", ndim - 1);
        Ok(self.model.axis(axis))
    }
}

impl Clone for Spline {
    /// Panics if memory runs out. [`Spline::try_clone`] does not.
    fn clone(&self) -> Self {
        self.try_clone().unwrap_or_else(|error| panic!("{error}"))
    }
}

impl fmt::Debug for Spline {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut summary = formatter.debug_struct("Spline");
        summary.field("sizes", &self.sizes()).field("nfields", &self.nfields()).field("is_fitted", &self.is_fitted());
        summary.finish_non_exhaustive()
    }
}

/// Checks the shape of a caller's data for these sides, and turns them so that their axes ascend.
fn oriented<'a, T>(request: &Request, what: &str, data: ArrayViewD<'a, T>, sides: &Sides) -> Result<ArrayViewD<'a, T>> {
    with_shape(what, data, &request.face_shape(sides)).map(|data| ascending(&request.axes, data))
}

fn ascending<'a, T>(axes: &[AxisRequest], mut data: ArrayViewD<'a, T>) -> ArrayViewD<'a, T> {
    (0..axes.len()).filter(|&k| axes[k].is_descending).for_each(|k| data.invert_axis(Axis(k)));
    data
}

/// Checks an array's shape, first adding the dimension of a single field if it was left out.
#[inline(never)]
fn with_shape<S: RawData>(what: &str, mut array: ArrayBase<S, IxDyn>, shape: &[usize]) -> Result<ArrayBase<S, IxDyn>> {
    let wanted = shape.strip_suffix(&[1]).filter(|_| array.ndim() < shape.len()).unwrap_or(shape);
    if array.shape() != wanted {
        let [given, wanted] = [array.shape(), wanted].map(|sizes| tuple(sizes.iter().copied()));
        fail!(InvalidArgument, "{what} has the shape {given}, and the spline needs {wanted}");
    } else if array.ndim() < shape.len() {
        array.insert_axis_inplace(Axis(array.ndim()));
    }
    Ok(array)
}
