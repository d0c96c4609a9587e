//! A spline's values and derivatives.

use super::{Spline, with_shape};
use crate::error::ensure;
use crate::eval::{self, Call, Points, Route};
use crate::float::Real;
use crate::series::{MAX_TERMS, Truncation};
use crate::storage::{element_count, filled};
use crate::{Error, Result};
use ndarray::{Array2, ArrayD, ArrayView1, ArrayViewMut, ArrayViewMut2, ArrayViewMutD, AsArray, Dimension, Ix2};

/// Checks a slice's length.
#[inline(always)]
pub(super) fn check_len(what: &str, given: usize, wanted: usize) -> Result<()> {
    #[cold]
    fn mismatch(what: &str, given: usize, wanted: usize) -> Error {
        Error::InvalidArgument(format!("the number of {what} is {given}, and the spline needs {wanted}"))
    }
    if given == wanted { Ok(()) } else { Err(mismatch(what, given, wanted)) }
}

impl Spline {
    /// The value at a point, for a spline of one field.
    #[inline]
    pub fn value(&self, point: &[f64]) -> Result<f64> {
        let mut value = [0.0];
        self.eval(point, &mut value).map(|()| value[0])
    }

    /// A partial derivative at a point, for a spline of one field. `orders` has the order along each axis.
    #[inline]
    pub fn derivative(&self, orders: &[usize], point: &[f64]) -> Result<f64> {
        let mut value = [0.0];
        self.eval_derivative(orders, point, &mut value).map(|()| value[0])
    }

    /// Every field's value at a point. A point that is refused gives NaN as well as the error.
    #[inline(always)]
    pub fn eval(&self, point: &[f64], values: &mut [f64]) -> Result<()> {
        self.eval_point(0, point, values)
    }

    /// A partial derivative of every field at a point. An order above the degree gives 0.
    #[inline]
    pub fn eval_derivative(&self, orders: &[usize], point: &[f64], values: &mut [f64]) -> Result<()> {
        self.eval_point(self.packed_orders(Some(orders))?, point, values)
    }

    /// The orders come from `pack_orders`.
    #[inline(always)]
    pub(crate) fn eval_point<T: Real>(&self, orders: u128, point: &[T], values: &mut [T]) -> Result<()> {
        let tensor = self.model.tensor()?;
        check_len("coordinates", point.len(), tensor.rank)?;
        check_len("results", values.len(), tensor.fields)?;
        self.check_orders(orders)?;
        eval::point(tensor, orders, point, values)
    }

    /// As [`eval`](Self::eval), or with `orders` [`eval_derivative`](Self::eval_derivative), in single precision.
    pub fn eval_f32(&self, orders: Option<&[usize]>, point: &[f32], values: &mut [f32]) -> Result<()> {
        self.eval_point(self.packed_orders(orders)?, point, values)
    }

    /// The coordinate that the single-precision functions take a float for: the nearest end, if it is outside the range
    /// by no more than 4 of its ulps and the axis is not periodic.
    #[inline]
    pub fn widen_coordinate(&self, axis: usize, x: f32) -> f64 {
        match self.model.tensor() {
            _ if axis >= self.ndim() => x.into(),
            Ok(tensor) => tensor.space(axis).range.widened(x),
            Err(_) => self.model.range(axis).widened(x),
        }
    }

    /// As [`eval_batch_into`](Self::eval_batch_into), in single precision.
    pub fn eval_batch_into_f32<D: Dimension>(
        &self,
        orders: Option<&[usize]>,
        coordinates: &[ArrayView1<f32>],
        out: ArrayViewMut<f32, D>,
    ) -> Result<()> {
        self.any_batch(orders, coordinates, out.into_dyn())
    }

    /// As [`eval_grid_into`](Self::eval_grid_into), in single precision.
    pub fn eval_grid_into_f32<D: Dimension>(
        &self,
        orders: Option<&[usize]>,
        coordinates: &[ArrayView1<f32>],
        out: ArrayViewMut<f32, D>,
    ) -> Result<()> {
        self.grid(self.packed_orders(orders)?, coordinates, out.into_dyn())
    }

    /// The orders come from `pack_orders`.
    ///
    /// # Safety
    /// The points must have a column for each axis. The output must be of `T`, and have each field of each of them.
    #[cfg(feature = "capi")]
    #[inline(always)]
    pub(crate) unsafe fn batch<T: Real>(&self, orders: u128, points: Points<T>, output: eval::Output) -> Result<()> {
        let tensor = self.model.tensor()?;
        self.check_orders(orders)?;
        // SAFETY: the caller vouches for the output.
        unsafe { eval::batch(tensor, &orders.to_le_bytes(), points, output) }
    }

    fn any_batch<T: Real>(&self, orders: Option<&[usize]>, x: &[ArrayView1<T>], out: ArrayViewMutD<T>) -> Result<()> {
        let (fields, orders) = (self.model.tensor()?.fields, self.packed_orders(orders)?);
        let out = with_shape("the output", out, &[self.count_points(x)?, fields])?;
        self.batch_of_views(orders, x, out.into_dimensionality().expect("it has two dimensions"))
    }

    /// The shapes must be right, and the orders come from `pack_orders`.
    pub(crate) fn batch_of_views<T: Real>(
        &self,
        orders: u128,
        x: &[ArrayView1<T>],
        out: ArrayViewMut2<T>,
    ) -> Result<()> {
        let tensor = self.model.tensor()?;
        self.check_orders(orders).and_then(|()| eval::batch_of_views(tensor, &orders.to_le_bytes(), x, out))
    }

    pub(crate) fn grid<T: Real>(&self, orders: u128, x: &[ArrayView1<T>], out: ArrayViewMutD<T>) -> Result<()> {
        let tensor = self.model.tensor()?;
        self.check_orders(orders)?;
        eval::grid(tensor, &orders.to_le_bytes(), x, with_shape("the output", out, &self.grid_shape(x)?)?)
    }

    /// The route that a call takes, for tests. It is no part of the stable interface.
    #[doc(hidden)]
    pub fn route(&self, call: Call) -> Result<Route> {
        self.model.tensor().map(|tensor| eval::route(tensor, call))
    }

    /// Any of `values[field]`, `gradients[field][axis]` and `hessians[field][axis][axis]` at a point, in one pass.
    #[inline]
    pub fn eval_vgh(
        &self,
        point: &[f64],
        values: Option<&mut [f64]>,
        gradients: Option<&mut [f64]>,
        hessians: Option<&mut [f64]>,
    ) -> Result<()> {
        let (tensor, parts) = (self.model.tensor()?, [values, gradients, hessians]);
        check_len("coordinates", point.len(), tensor.rank)?;
        self.check_vgh_lens(1, &parts).and_then(|()| eval::vgh_point(tensor, point, parts))
    }

    /// As [`eval_vgh`](Self::eval_vgh) for the points `coordinates[axis][point]`, with the points as each output's
    /// first dimension. Refused points are treated as in [`eval_batch_into`](Self::eval_batch_into).
    pub fn eval_vgh_batch(
        &self,
        coordinates: &[ArrayView1<f64>],
        values: Option<&mut [f64]>,
        gradients: Option<&mut [f64]>,
        hessians: Option<&mut [f64]>,
    ) -> Result<()> {
        let (tensor, parts) = (self.model.tensor()?, [values, gradients, hessians]);
        self.check_vgh_lens(self.count_points(coordinates)?, &parts)
            .and_then(|()| Points::of_views(coordinates, |points| eval::vgh_batch(tensor, points, parts)))
    }

    #[inline(always)]
    fn check_vgh_lens(&self, points: usize, [values, gradients, hessians]: &[Option<&mut [f64]>; 3]) -> Result<()> {
        let (ndim, len) = (self.ndim(), points.saturating_mul(self.nfields()));
        let check = |what, part: &Option<&mut [f64]>, entries| {
            part.as_ref().map_or(Ok(()), |part| check_len(what, part.len(), len.saturating_mul(entries)))
        };
        check("values", values, 1)?;
        check("gradient entries", gradients, ndim)?;
        check("Hessian entries", hessians, ndim * ndim)
    }

    /// `result[[point, field]]` for `points[[point, axis]]`: values, or with `orders` a partial derivative.
    pub fn eval_batch<'a>(&self, orders: Option<&[usize]>, points: impl AsArray<'a, f64, Ix2>) -> Result<Array2<f64>> {
        let points = points.into();
        let mut out = zeros(&[points.nrows(), self.nfields()])?;
        self.eval_batch_into(orders, &points.columns().into_iter().collect::<Vec<_>>(), out.view_mut())?;
        Ok(out.into_dimensionality().expect("it has two dimensions"))
    }

    /// Writes `out[[point, field]]` for `coordinates[axis][point]`, all in any memory layout. With one field, the last
    /// dimension may be left out. If points are refused, they get NaN, the others their results, and the error names
    /// the first.
    pub fn eval_batch_into<D: Dimension>(
        &self,
        orders: Option<&[usize]>,
        coordinates: &[ArrayView1<f64>],
        out: ArrayViewMut<f64, D>,
    ) -> Result<()> {
        self.any_batch(orders, coordinates, out.into_dyn())
    }

    /// `result[[i0, …, ik, field]]` at every combination of `coordinates[0][i0], …, coordinates[k][ik]`, which need
    /// not be sorted. Far cheaper than a batch of the same points.
    pub fn eval_grid(&self, orders: Option<&[usize]>, coordinates: &[impl AsRef<[f64]>]) -> Result<ArrayD<f64>> {
        let coordinates: Vec<_> = coordinates.iter().map(|x| ArrayView1::from(x.as_ref())).collect();
        let mut out = zeros(&self.grid_shape(&coordinates)?)?;
        self.eval_grid_into(orders, &coordinates, out.view_mut())?;
        Ok(out)
    }

    /// As [`eval_grid`](Self::eval_grid), into an array of any layout. Refused points are treated as in a batch.
    pub fn eval_grid_into<D: Dimension>(
        &self,
        orders: Option<&[usize]>,
        coordinates: &[ArrayView1<f64>],
        out: ArrayViewMut<f64, D>,
    ) -> Result<()> {
        self.grid(self.packed_orders(orders)?, coordinates, out.into_dyn())
    }

    pub(super) fn count_points<T>(&self, coordinates: &[ArrayView1<T>]) -> Result<usize> {
        check_len("coordinates", coordinates.len(), self.ndim())?;
        let count = coordinates[0].len();
        for (axis, len) in coordinates.iter().map(|column| column.len()).enumerate() {
            ensure!(len == count, InvalidArgument, "axis {axis} has {len} coordinates, but axis 0 has {count}");
        }
        Ok(count)
    }

    fn grid_shape<T>(&self, coordinates: &[ArrayView1<T>]) -> Result<Vec<usize>> {
        check_len("coordinate arrays", coordinates.len(), self.ndim())?;
        Ok(coordinates.iter().map(|x| x.len()).chain([self.nfields()]).collect())
    }

    #[inline(always)]
    pub(super) fn packed_orders(&self, given: Option<&[usize]>) -> Result<u128> {
        let Some(given) = given else { return Ok(0) };
        check_len("derivative orders", given.len(), self.ndim()).map(|()| eval::pack_orders(given.iter().copied()))
    }

    #[inline(always)]
    pub(super) fn check_orders(&self, orders: u128) -> Result<()> {
        let tensor = self.model.record();
        if orders != 0 && (tensor.has_logarithms || tensor.outermost_slope_rule().is_some()) {
            let limit = "with logarithms or nonlinear methods, the product of the derivative's orders, each plus one,";
            let is_allowed = Truncation::allows(&orders.to_le_bytes()[..self.ndim()]);
            ensure!(is_allowed, InvalidArgument, "{limit} may not exceed {MAX_TERMS}");
        }
        Ok(())
    }
}

pub(super) fn zeros(shape: &[usize]) -> Result<ArrayD<f64>> {
    let elements = filled(element_count(shape.iter().copied())?, 0.0)?;
    ArrayD::from_shape_vec(shape, elements).map_err(|_| Error::OutOfMemory { bytes: None })
}
