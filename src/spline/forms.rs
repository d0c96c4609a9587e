//! The other forms of the same spline: derivatives at the nodes, a cell's polynomial, and B-splines.

use super::calculus::sweep;
use super::evaluate::{check_len, zeros};
use super::{Spline, oriented, with_shape};
use crate::calculus::{FACTORIALS, bspline};
use crate::error::ensure;
use crate::eval::Tensor;
use crate::line::{Matrix, apply_matrices, copy, view, view_mut};
use crate::model::{AxisKnots, Model, NODES, Request, check_ndim, finite};
use crate::space::Shape;
use crate::storage::{Buffer, collect, reserve};
use crate::{Boundary, Error, Method, Precision, Result};
use ndarray::{ArrayD, ArrayViewMut, AsArray, CowArray, Dimension, IxDyn};

/// A spline as tensor-product B-splines, in the form of SciPy's `NdBSpline(knots, coefficients, degrees)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BSplineForm<'a> {
    /// For each axis, ascending: as many as its coefficients, plus its degree, plus one.
    pub knots: Vec<Vec<f64>>,
    /// With the fields last.
    pub coefficients: CowArray<'a, f64, IxDyn>,
    /// For each axis.
    pub degrees: Vec<usize>,
}

impl Spline {
    /// Fits the C¹ piecewise cubic with given values and derivatives at every node, whatever the methods and ends.
    ///
    /// There are `2^ndim` tables. `tables[mask]` is differentiated once along each axis whose bit is set: in two
    /// dimensions, f, ∂x f, ∂y f and ∂x∂y f. Until the next [`fit`](Self::fit), the only settings that can change are
    /// the extrapolation and [`Boundary::Periodic`](crate::Boundary::Periodic).
    pub fn fit_hermite<D: Dimension>(&mut self, tables: &[ndarray::ArrayView<f64, D>]) -> Result<()> {
        check_len("tables", tables.len(), 1 << self.ndim())?;
        let (request, mut ascending) = (self.model.request()?, reserve(tables.len())?);
        for given in tables {
            ascending.push(oriented(&request, "a table", given.view().into_dyn(), &NODES)?);
        }
        self.model.fit_hermite(request, &ascending)
    }

    /// The degree along each axis: 0 for nearest, and where there is one knot.
    pub fn degrees(&self) -> Result<Vec<usize>> {
        let tensor = self.model.tensor()?;
        Ok((0..tensor.rank).map(|k| tensor.slope_rules[k].map_or(tensor.space(k).shape.degree, |_| 3)).collect())
    }

    /// A partial derivative at every node, as a table in the order of the knots as given.
    pub fn node_derivatives(&self, orders: Option<&[usize]>) -> Result<ArrayD<f64>> {
        let mut out = zeros(&self.table_shape())?;
        self.node_derivatives_into(orders, out.view_mut()).map(|()| out)
    }

    /// As [`node_derivatives`](Self::node_derivatives), into an array of any layout.
    pub fn node_derivatives_into<D: Dimension>(
        &self,
        orders: Option<&[usize]>,
        out: ArrayViewMut<f64, D>,
    ) -> Result<()> {
        self.eval_grid_into(orders, &(0..self.ndim()).map(|k| self.knots(k)).collect::<Result<Vec<_>>>()?, out)
    }

    /// A cell's coefficients in powers of the distance from its low corner, as `[[power0, …, powerk, field]]`, with
    /// powers up to each axis's degree. Cells are counted from the low end.
    pub fn cell_polynomial(&self, cell: &[usize]) -> Result<ArrayD<f64>> {
        if let Some(hermite) = self.as_hermite()? {
            return hermite.cell_polynomial(cell);
        }
        let tensor = self.polynomial_tensor("a cell's polynomial")?;
        check_len("cell indices", cell.len(), self.ndim())?;
        let mut matrices = Vec::new();
        for (k, (space, &cell)) in tensor.spaces().zip(cell).enumerate() {
            let (last, mut matrix) = (space.cell_count() - 1, Matrix::zeros(space.shape.width(), space.len())?);
            ensure!(cell <= last, InvalidArgument, "axis {k}, cell {cell} does not exist: the last is cell {last}");
            for (order, factorial) in FACTORIALS.into_iter().enumerate().take(space.shape.width()) {
                matrix.add_functional(order, &space.at_low_end_of(cell, order).times(1.0 / factorial))?;
            }
            matrices.push((k, matrix));
        }
        let constants = Vec::from_iter(matrices.iter().map(|(_, matrix)| matrix.constants.clone()));
        let mut out = zeros(&Vec::from_iter(constants.iter().map(Vec::len).chain([tensor.fields])))?;
        let (powers, mut stride) = (out.as_slice_mut().expect("it is in C order"), tensor.fields);
        sweep(tensor, matrices, powers)?;
        // An end's datum adds to the powers of its own axis alone.
        for of_axis in constants.iter().rev() {
            for (power, constant) in of_axis.iter().enumerate() {
                powers[power * stride..][..tensor.fields].iter_mut().for_each(|term| *term += constant);
            }
            stride *= of_axis.len();
        }
        Ok(out)
    }

    /// The B-spline knots and coefficients. The knots continue beyond each end by the end step.
    pub fn to_bspline(&self) -> Result<BSplineForm<'_>> {
        let knots = (0..self.ndim()).map(|axis| self.bspline_knots(axis)).collect::<Result<_>>()?;
        Ok(BSplineForm { knots, coefficients: self.bspline_coefficients()?, degrees: self.degrees()? })
    }

    pub(crate) fn bspline_knots(&self, axis: usize) -> Result<Vec<f64>> {
        let space = self.axis(axis).and_then(|_| self.polynomial_tensor("the B-spline form"))?.space(axis);
        collect((0..space.len() + space.shape.width()).map(|index| space.shape.knot(&space.breakpoints(), index)))
    }

    pub(crate) fn bspline_shape(&self) -> Result<Vec<usize>> {
        self.polynomial_tensor("the B-spline form").map(Tensor::shape)
    }

    pub(crate) fn bspline_coefficients(&self) -> Result<CowArray<'_, f64, IxDyn>> {
        let (shape, tensor) = (self.bspline_shape()?, self.model.tensor()?);
        if tensor.precision == Precision::Double {
            return Ok(view(&shape, tensor.elements()).into());
        }
        let mut widened = zeros(&shape)?;
        copy(&view(&shape, tensor.elements::<f32>()), &mut widened.view_mut());
        Ok(widened.into())
    }

    /// The tensor, if it has no holes. `what` needs that.
    pub(super) fn tensor_without_holes(&self, what: &str) -> Result<Tensor<'_>> {
        ensure!(!self.model.record().has_holes(), InvalidArgument, "{what} does not work with holes");
        self.model.tensor()
    }

    /// The same, if its results are also weighted sums of its coefficients.
    pub(super) fn linear_tensor(&self, what: &str) -> Result<Tensor<'_>> {
        let tensor = self.tensor_without_holes(what)?;
        tensor.outermost_slope_rule().map_or(Ok(tensor), |axis| Err(self.unsuited(what, axis)))
    }

    fn unsuited(&self, what: &str, k: usize) -> Error {
        let name = self.model.axis(k).method.name();
        Error::InvalidArgument(format!("{what} does not work with the {name} method of axis {k}"))
    }

    /// The same, if it also has no logarithms.
    pub(super) fn plain_tensor(&self, what: &str) -> Result<Tensor<'_>> {
        ensure!(!self.model.record().has_logarithms, InvalidArgument, "{what} does not work with logarithms");
        self.linear_tensor(what)
    }

    /// The same, if the spline is also one polynomial between neighbouring knots.
    fn polynomial_tensor(&self, what: &str) -> Result<Tensor<'_>> {
        let tensor = self.plain_tensor(what)?;
        tensor.spaces().position(|space| space.has_steps()).map_or(Ok(tensor), |axis| Err(self.unsuited(what, axis)))
    }

    /// On one axis, a slope rule's interpolant is the Hermite spline of its own slopes.
    fn as_hermite(&self) -> Result<Option<Self>> {
        let tensor = self.model.tensor()?;
        if tensor.rank > 1 || tensor.slope_rules[0].is_none() || tensor.has_holes() || tensor.has_logarithms {
            return Ok(None);
        }
        let request = Request { precision: Precision::Double, ..self.model.request()? };
        let mut hermite = Self { model: Model::unfitted(&request, &[self.model.knots(0)])? };
        let mut tables = [self.node_derivatives(None)?, self.node_derivatives(Some(&[1]))?];
        // The two ends of a period differ by rounding, which is not small beside a slope near 0.
        for table in tables.iter_mut().filter(|_| request.axes[0].must_close()) {
            let all = table.as_slice_mut().expect("it is in C order");
            all.copy_within(..tensor.fields, all.len() - tensor.fields);
        }
        hermite.fit_hermite(&[tables[0].view(), tables[1].view()]).map(|()| Some(hermite))
    }

    /// The same function as a tensor-product B-spline, on the interval where its basis is complete. A dimension of
    /// `coefficients` beyond the axes holds the fields.
    ///
    /// An axis is linear, cubic or quintic, and its distinct knots become the spline's. A cubic one gets its own second
    /// derivatives as end conditions; if it has double inner knots, the spline is a Hermite one.
    pub fn from_bspline<'a, D: Dimension>(
        knots: &[impl AsRef<[f64]>],
        coefficients: impl AsArray<'a, f64, D>,
        degrees: &[usize],
    ) -> Result<Self> {
        Self::import(&Vec::from_iter(knots.iter().map(AsRef::as_ref)), coefficients.into().into_dyn(), degrees)
    }

    fn import(knots: &[&[f64]], given: ndarray::ArrayViewD<f64>, degrees: &[usize]) -> Result<Self> {
        let ndim = knots.len();
        check_ndim(ndim).and_then(|()| check_len("degrees", degrees.len(), ndim))?;
        let shape: Vec<_> = (0..=ndim).map(|k| given.shape().get(k).copied().unwrap_or(1)).collect();
        ensure!(shape[ndim] > 0, InvalidArgument, "a table needs at least one field");
        let given = with_shape("the array of coefficients", given, &shape)?;
        let space = |k: usize| bspline::space_of(k, knots[k], degrees[k], shape[k]);
        let spaces = (0..ndim).map(space).collect::<Result<Vec<_>>>()?;
        let axis = |k: usize| {
            let ((mut axis, own_knots), shape) = (AxisKnots::given(k, &spaces[k].1)?, spaces[k].0);
            let has_the_degree = |method: &Method| shape.degree > 0 && method.definition().degree() == shape.degree;
            axis.method = Method::ALL.iter().copied().find(has_the_degree).unwrap_or_default();
            if shape == Shape::smooth(3) {
                axis.boundaries = [Boundary::SecondDerivative(0.0); 2];
            }
            Ok((axis.given(shape == Shape::HERMITE), own_knots))
        };
        let (axes, own_knots): (_, Vec<_>) = (0..ndim).map(axis).collect::<Result<_>>()?;
        let request = Request { axes, fields: shape[ndim], ..Request::default() };
        let mut compact = Buffer::<f64>::zeroed(given.len())?;
        finite(&request, "the coefficient", &given, copy(&given, &mut view_mut(&shape, &mut compact)))?;
        let model = Model::from_coefficients(&request, &own_knots, |tensor, all| {
            let conversions = (0..ndim).map(|k| Ok((k, bspline::conversion(knots[k], tensor.space(k))?)));
            apply_matrices(&compact, &shape, conversions.collect::<Result<_>>()?, all)
        })?;
        model.with_own_end_data(request).map(|model| Self { model })
    }
}
