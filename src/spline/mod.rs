//! The public spline: it checks arguments, and keeps itself whole when a call fails.

mod calculus;
mod chain;
mod configure;
mod description;
mod evaluate;
mod fitted;
mod forms;
mod saving;
mod transform;

pub use forms::BSplineForm;
pub use saving::SplineView;

use crate::axis::Knots;
use crate::error::{ensure, tuple};
use crate::eval::Tensor;
use crate::fit::{AxisSettings, Settings};
use crate::storage::Real;
use crate::{End, Error, MAX_AXES, Result};
use fitted::Fitted;
use ndarray::{ArrayView1, ArrayViewD, AsArray, Dimension};
use std::fmt;
use std::ops::RangeInclusive;

/// An interpolant of a table on a rectangular grid, with one or more fields at each node.
///
/// Create it, choose settings, fit and evaluate. A setting changed after the fit takes effect at once. A call that fails
/// changes nothing. Evaluation takes `&self`, so any number of threads may share one spline.
pub struct Spline {
    fitted: Option<Fitted>,
    settings: Settings,
}

impl Spline {
    /// A spline with these knots on each axis, not yet fitted. It is cubic, with not-a-knot ends, and refuses points
    /// outside. Knots are finite and strictly monotonic, up or down.
    pub fn new(knots: &[impl AsRef<[f64]>], nfields: usize) -> Result<Self> {
        check_ndim(knots.len())?;
        ensure!(nfields > 0, InvalidArgument, "a table needs at least one field");
        let axis = |(k, knots): (usize, &_)| Knots::new(k, AsRef::as_ref(knots)).map(AxisSettings::new);
        let axes = knots.iter().enumerate().map(axis).collect::<Result<_>>()?;
        Ok(Self { fitted: None, settings: Settings::new(axes, nfields) })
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
        self.fit_view(values.into().into_dyn())
    }

    /// As [`fit`](Self::fit), from single precision. How the table is stored is up to [`set_precision`](Self::set_precision).
    pub fn fit_f32<'a, D: Dimension>(&mut self, values: impl AsArray<'a, f32, D>) -> Result<()> {
        self.fit_view(values.into().into_dyn())
    }

    fn fit_view<T: Real>(&mut self, values: ArrayViewD<T>) -> Result<()> {
        let mut values = with_shape("the table", values, &self.settings.table_shape())?;
        self.settings.orient(&mut values);
        let mut settings = self.settings.clone();
        settings.axes.iter_mut().for_each(|axis| (axis.is_hermite, axis.has_given_ends) = (false, false));
        fitted::fit(&mut self.fitted, &self.settings, &settings, &values)?;
        self.settings = settings;
        Ok(())
    }

    /// An independent copy, or [`Error::OutOfMemory`].
    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            fitted: self.fitted.as_ref().map(|fitted| fitted.try_clone(&self.settings)).transpose()?,
            settings: self.settings.clone(),
        })
    }

    /// The number of axes.
    #[inline]
    pub fn ndim(&self) -> usize {
        self.settings.axes.len()
    }

    /// The number of values at each node.
    #[inline]
    pub fn nfields(&self) -> usize {
        self.settings.fields
    }

    /// The number of knots on each axis.
    pub fn sizes(&self) -> Vec<usize> {
        self.settings.table_shape()[..self.ndim()].to_vec()
    }

    /// The sizes, then the number of fields.
    pub fn table_shape(&self) -> Vec<usize> {
        self.settings.table_shape()
    }

    /// An axis's knots, in the order in which they were given.
    pub fn knots(&self, axis: usize) -> Result<ArrayView1<'_, f64>> {
        let knots = self.axis(axis)?.plain_knots();
        let mut view = ArrayView1::from(knots.given());
        if knots.descending() {
            view.invert_axis(ndarray::Axis(0));
        }
        Ok(view)
    }

    /// The coordinates that an axis covers: with [`set_period`](Self::set_period), a whole period.
    pub fn range(&self, axis: usize) -> Result<RangeInclusive<f64>> {
        let knots = self.axis(axis)?.plain_knots();
        Ok(knots.end(End::Low)..=knots.end(End::High))
    }

    /// How the table is stored.
    pub fn precision(&self) -> crate::Precision {
        self.settings.precision
    }

    /// Whether the spline has values.
    pub fn is_fitted(&self) -> bool {
        self.fitted.is_some()
    }

    /// The bytes of memory that the spline holds. Clones share those that depend on the knots alone.
    pub fn memory_size(&self) -> usize {
        let axes = self
            .settings
            .axes
            .iter()
            .map(|axis| size_of_val(axis) + axis.knots.bytes() + axis.plain_knots.as_ref().map_or(0, Knots::bytes));
        let faces = self.settings.faces.iter().map(|face| face.bytes());
        size_of::<Self>() + axes.chain(faces).chain(self.fitted.as_ref().map(Fitted::bytes)).sum::<usize>()
    }

    fn axis(&self, axis: usize) -> Result<&AxisSettings> {
        let ndim = self.ndim();
        ensure!(axis < ndim, InvalidArgument, "axis {axis} does not exist: the last is axis {}", ndim - 1);
        Ok(&self.settings.axes[axis])
    }

    #[inline(always)]
    pub(crate) fn tensor_if_fitted(&self) -> Option<&Tensor> {
        self.fitted.as_ref().map(|fitted| &fitted.tensor)
    }

    #[inline(always)]
    fn tensor(&self) -> Result<&Tensor> {
        self.tensor_if_fitted().ok_or(Error::NotFitted)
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

pub(crate) fn check_ndim(ndim: usize) -> Result<()> {
    ensure!((1..=MAX_AXES).contains(&ndim), InvalidArgument, "a table has 1 to {MAX_AXES} axes, not {ndim}");
    Ok(())
}

/// Checks an array's shape, first adding the dimension of a single field if it was left out.
fn with_shape<S: ndarray::RawData>(
    what: &str,
    mut array: ndarray::ArrayBase<S, ndarray::IxDyn>,
    shape: &[usize],
) -> Result<ndarray::ArrayBase<S, ndarray::IxDyn>> {
    let (given, wanted) =
        (array.shape(), shape.strip_suffix(&[1]).filter(|_| array.ndim() < shape.len()).unwrap_or(shape));
    ensure!(
        given == wanted,
        InvalidArgument,
        "{what} has the shape {}, and the spline needs {}",
        tuple(given.iter().copied()),
        tuple(wanted.iter().copied())
    );
    if array.ndim() < shape.len() {
        array.insert_axis_inplace(ndarray::Axis(array.ndim()));
    }
    Ok(array)
}
