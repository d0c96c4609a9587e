//! A spline's values and derivatives.

use super::{Spline, with_shape};
use crate::error::ensure;
use crate::eval::taylor::{MAX_TERMS, Truncation};
use crate::eval::{self, JetOutputs, Orders, Tensor};
use crate::storage::{Real, element_count, filled};
use crate::{Error, Result};
use ndarray::{Array2, ArrayD, ArrayView1, ArrayViewMut, AsArray, Dimension, Ix2};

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
        let tensor = self.tensor()?;
        check_len("coordinates", point.len(), tensor.axes().len())?;
        check_len("results", values.len(), tensor.fields())?;
        self.check_orders(orders)?;
        match (T::as_doubles(point), T::as_doubles_mut(values)) {
            (Some(point), Some(values)) if !self.settings.has_logarithms() => {
                eval::point(tensor, orders, point, values)
            }
            _ => self.transformed_point(orders, point, values),
        }
    }

    /// As [`eval`](Self::eval), or with `orders` [`eval_derivative`](Self::eval_derivative), in single precision.
    pub fn eval_f32(&self, orders: Option<&[usize]>, point: &[f32], values: &mut [f32]) -> Result<()> {
        self.eval_point(self.packed_orders(orders)?, point, values)
    }

    /// The coordinate that the single-precision functions take a float for: the nearest end, if it is outside the range by
    /// no more than 4 of its ulps and the axis is not periodic.
    #[inline]
    pub fn widen_coordinate(&self, axis: usize, x: f32) -> f64 {
        if axis < self.ndim() { self.settings.within_slack(axis, x) } else { x.into() }
    }

    /// As [`eval_batch_into`](Self::eval_batch_into), in single precision.
    pub fn eval_batch_into_f32<D: Dimension>(
        &self,
        orders: Option<&[usize]>,
        coordinates: &[ArrayView1<f32>],
        out: ArrayViewMut<f32, D>,
    ) -> Result<()> {
        self.transformed_batch(&self.orders(orders)?, coordinates, self.batch_output(coordinates, out)?)
    }

    /// As [`eval_grid_into`](Self::eval_grid_into), in single precision.
    pub fn eval_grid_into_f32<D: Dimension>(
        &self,
        orders: Option<&[usize]>,
        coordinates: &[ArrayView1<f32>],
        out: ArrayViewMut<f32, D>,
    ) -> Result<()> {
        self.transformed_grid(
            &self.orders(orders)?,
            coordinates,
            with_shape("the output", out.into_dyn(), &self.grid_shape(coordinates)?)?,
        )
    }

    fn batch_output<'a, T, D: Dimension>(
        &self,
        coordinates: &[ArrayView1<T>],
        out: ArrayViewMut<'a, T, D>,
    ) -> Result<ArrayViewMut<'a, T, Ix2>> {
        let out = with_shape("the output", out.into_dyn(), &[self.count_points(coordinates)?, self.nfields()])?;
        Ok(out.into_dimensionality().expect("it has two dimensions"))
    }

    /// Whether the tensor's kernels for grids give the caller's results.
    #[inline]
    fn is_plain(&self, tensor: &Tensor) -> bool {
        !tensor.is_careful() && !self.settings.has_logarithms()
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
        let tensor = self.tensor()?;
        check_len("coordinates", point.len(), self.ndim())?;
        let mut parts = [values, gradients, hessians];
        let outputs = self.jet_outputs(1, &mut parts)?;
        if self.settings.has_logarithms() {
            return self.transformed_jet(point, parts);
        }
        // SAFETY: the lengths were checked.
        unsafe { eval::jet(tensor, point, &outputs) }
    }

    /// As [`eval_vgh`](Self::eval_vgh) for the points `coordinates[axis][point]`, with the points as each output's first
    /// dimension. Refused points are treated as in [`eval_batch_into`](Self::eval_batch_into).
    pub fn eval_vgh_batch(
        &self,
        coordinates: &[ArrayView1<f64>],
        values: Option<&mut [f64]>,
        gradients: Option<&mut [f64]>,
        hessians: Option<&mut [f64]>,
    ) -> Result<()> {
        let (tensor, count) = (self.tensor()?, self.count_points(coordinates)?);
        let mut parts = [values, gradients, hessians];
        let outputs = self.jet_outputs(count, &mut parts)?;
        if self.settings.has_logarithms() {
            return self.transformed_jets(coordinates, parts);
        }
        // SAFETY: the lengths were checked.
        unsafe { eval::jet_batch(tensor, coordinates, &outputs) }
    }

    #[inline(always)]
    fn jet_outputs(
        &self,
        points: usize,
        [values, gradients, hessians]: &mut [Option<&mut [f64]>; 3],
    ) -> Result<JetOutputs> {
        let (ndim, len) = (self.ndim(), points.saturating_mul(self.nfields()));
        let start = |what, part: &mut Option<&mut [f64]>, per_value| match part {
            Some(part) => check_len(what, part.len(), len.saturating_mul(per_value)).map(|()| part.as_mut_ptr()),
            None => Ok(std::ptr::null_mut()),
        };
        Ok(JetOutputs {
            values: start("values", values, 1)?,
            gradients: start("gradient entries", gradients, ndim)?,
            hessians: start("Hessian entries", hessians, ndim * ndim)?,
        })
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
        let (tensor, orders) = (self.tensor()?, self.orders(orders)?);
        let out = self.batch_output(coordinates, out)?;
        if self.settings.has_logarithms() {
            self.transformed_batch(&orders, coordinates, out)
        } else {
            eval::batch(tensor, &orders, coordinates, out)
        }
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
        let (tensor, orders) = (self.tensor()?, self.orders(orders)?);
        let out = with_shape("the output", out.into_dyn(), &self.grid_shape(coordinates)?)?;
        if self.is_plain(tensor) {
            eval::grid(tensor, &orders, coordinates, out)
        } else {
            self.transformed_grid(&orders, coordinates, out)
        }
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

    fn orders(&self, given: Option<&[usize]>) -> Result<Orders> {
        let orders = self.packed_orders(given)?;
        self.check_orders(orders).map(|()| orders.to_le_bytes())
    }

    #[inline(always)]
    fn packed_orders(&self, given: Option<&[usize]>) -> Result<u128> {
        let Some(given) = given else { return Ok(0) };
        check_len("derivative orders", given.len(), self.ndim()).map(|()| eval::pack_orders(given.iter().copied()))
    }

    #[inline(always)]
    fn check_orders(&self, orders: u128) -> Result<()> {
        if orders != 0 && self.tensor_if_fitted().is_some_and(|tensor| !self.is_plain(tensor)) {
            let limit =
                "with logarithms, holes or nonlinear methods, the product of the derivative's orders, each plus one,";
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
