//! The public spline: it checks arguments, and keeps itself whole when a call fails.

mod calculus;
mod configure;
mod evaluate;
mod forms;
mod saving;

pub use forms::BSplineForm;
pub use saving::SplineView;

use crate::Result;
use crate::error::{ensure, fail, tuple};
use crate::float::Real;
use crate::model::{AxisKnots, AxisRequest, Model, NODES, Request, Sides, check_ndim};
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
        ensure!(nfields > 0, InvalidArgument, "a table needs at least one field");
        let given = knots.iter().enumerate().map(|(k, knots)| AxisKnots::given(k, knots.as_ref()));
        let (axes, knots): (_, Vec<_>) = given.collect::<Result<_>>()?;
        Model::unfitted(&Request { axes, fields: nfields, ..Request::default() }, &knots).map(|model| Self { model })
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
        let request = self.model.request()?;
        let values = oriented(&request, "the table", values, &NODES)?;
        self.model.fit(request, &values)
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
        (0..self.ndim()).map(|k| self.model.axis(k).count).chain([self.nfields()]).collect()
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
    let mut data = with_shape(what, data, &request.face_shape(sides))?;
    (0..request.rank()).filter(|&k| request.axes[k].is_descending).for_each(|k| data.invert_axis(Axis(k)));
    Ok(data)
}

/// Checks an array's shape, first adding the dimension of a single field if it was left out.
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
