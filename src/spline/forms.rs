//! The other forms of the same spline: derivatives at the nodes, a cell's polynomial, and B-splines.

use super::evaluate::{check_len, zeros};
use super::fitted::{Fitted, TABLE};
use super::{Spline, check_ndim, with_shape};
use crate::Result;
use crate::calculus::bspline::{self, Conversion, Foreign};
use crate::calculus::separable::{self, Rows};
use crate::calculus::{FACTORIALS, Functional};
use crate::error::ensure;
use crate::fit::{self, Plan, Settings, table, validate};
use crate::storage::{Buffer, reserve};
use ndarray::{ArrayD, ArrayViewD, ArrayViewMut, AsArray, Dimension};

/// A spline as tensor-product B-splines, in the form of SciPy's `NdBSpline(knots, coefficients, degrees)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BSplineForm<'a> {
    /// For each axis, ascending: as many as its coefficients, plus its degree, plus one.
    pub knots: Vec<Vec<f64>>,
    /// With the fields last.
    pub coefficients: ArrayViewD<'a, f64>,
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
        let mut settings = self.settings.clone();
        settings.axes.iter_mut().for_each(|axis| axis.is_hermite = true);
        let plan = Plan::new(&settings, None)?;
        let mut oriented = reserve(tables.len())?;
        for (mask, given) in tables.iter().enumerate() {
            let what = if mask == 0 { TABLE.into() } else { format!("the derivative in table {mask}") };
            let mut given = with_shape("a table", given.view().into_dyn(), &settings.table_shape())?;
            settings.orient(&mut given);
            validate::finite(&settings, &what, &given, table::magnitude(&given))?;
            let mut periodic = (0..self.ndim()).filter(|&k| settings.axes[k].must_close());
            periodic.try_for_each(|axis| validate::closed(&settings, &what, axis, &given, &given))?;
            oriented.push(given);
        }
        let coefficients = fit::hermite::coefficients(&plan, &oriented)?;
        (self.fitted, self.settings) = (Some(Fitted::from_coefficients(plan, coefficients)?), settings);
        Ok(())
    }

    /// The degree along each axis: 0 where there is one knot.
    pub fn degrees(&self) -> Result<Vec<usize>> {
        Ok(self.tensor()?.axes().iter().map(|axis| axis.degree()).collect())
    }

    /// A partial derivative at every node, as a table in the order of the knots as given.
    pub fn node_derivatives(&self, orders: Option<&[usize]>) -> Result<ArrayD<f64>> {
        let mut out = zeros(&self.settings.table_shape())?;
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
        let tensor = self.tensor()?;
        check_len("cell indices", cell.len(), self.ndim())?;
        let mut maps = Vec::new();
        for (k, (axis, &cell)) in tensor.axes().iter().zip(cell).enumerate() {
            let last = axis.cell_count() - 1;
            ensure!(cell <= last, InvalidArgument, "axis {k}, cell {cell} does not exist: the last is cell {last}");
            let term = |order| {
                Functional::of(
                    axis,
                    axis.stencil_of_cell(cell, axis.knots.ascending()[cell], order),
                    1.0 / FACTORIALS[order],
                )
            };
            maps.push((0..=axis.degree()).map(term).collect::<Vec<_>>());
        }
        let mut out = zeros(&maps.iter().map(Vec::len).chain([self.nfields()]).collect::<Vec<_>>())?;
        let maps: Vec<_> = maps.iter().map(|map| Some(map as &dyn Rows)).collect();
        let powers = separable::apply(tensor.coefficients(), &tensor.shape(), &maps)?;
        out.iter_mut().zip(powers.iter()).for_each(|(slot, &power)| *slot = power);
        Ok(out)
    }

    /// The B-spline knots and coefficients. The knots continue beyond each end by the end step.
    pub fn to_bspline(&self) -> Result<BSplineForm<'_>> {
        let knots = (0..self.ndim()).map(|axis| self.bspline_knots(axis)).collect::<Result<_>>()?;
        Ok(BSplineForm { knots, coefficients: self.bspline_coefficients()?, degrees: self.degrees()? })
    }

    pub(crate) fn bspline_knots(&self, axis: usize) -> Result<Vec<f64>> {
        self.axis(axis)?;
        let axis = &self.tensor()?.axes()[axis];
        let mut knots = reserve(axis.len() + axis.degree() + 1)?;
        knots.extend((0..=axis.len() + axis.degree()).map(|index| bspline::knot(axis, index)));
        Ok(knots)
    }

    pub(crate) fn bspline_coefficients(&self) -> Result<ArrayViewD<'_, f64>> {
        self.tensor().map(|tensor| fit::view(&tensor.shape(), tensor.coefficients()))
    }

    /// The same function as a tensor-product B-spline, on the interval where its basis is complete. A dimension of
    /// `coefficients` beyond the axes holds the fields.
    ///
    /// An axis is linear or cubic, and its distinct knots become the spline's. A cubic one gets its own second
    /// derivatives as end conditions; if it has double inner knots, the spline is a Hermite one.
    pub fn from_bspline<'a, D: Dimension>(
        knots: &[impl AsRef<[f64]>],
        coefficients: impl AsArray<'a, f64, D>,
        degrees: &[usize],
    ) -> Result<Self> {
        let (given, ndim) = (coefficients.into().into_dyn(), knots.len());
        check_ndim(ndim)?;
        check_len("degrees", degrees.len(), ndim)?;
        let shape: Vec<_> = (0..=ndim).map(|k| given.shape().get(k).copied().unwrap_or(1)).collect();
        ensure!(shape[ndim] > 0, InvalidArgument, "a table needs at least one field");
        let given = with_shape("the array of coefficients", given, &shape)?;
        let foreign: Vec<_> =
            knots.iter().zip(degrees).map(|(knots, &degree)| Foreign { knots: knots.as_ref(), degree }).collect();
        let axes = foreign.iter().enumerate().map(|(k, axis)| axis.settings(k, shape[k])).collect::<Result<_>>()?;
        let settings = Settings { axes, fields: shape[ndim], faces: Vec::new() };
        let plan = Plan::new(&settings, None)?;
        let mut compact = Buffer::zeroed(given.len())?;
        validate::finite(
            &settings,
            "the coefficient",
            &given,
            table::copy(&given, &mut fit::view_mut(&shape, &mut compact)),
        )?;
        let conversions: Vec<_> = foreign.iter().zip(&plan.axes).map(|(from, to)| Conversion { from, to }).collect();
        let maps: Vec<_> = conversions.iter().map(|map| Some(map as &dyn Rows)).collect();
        let coefficients = separable::apply(&compact, &shape, &maps)?;
        Self::from_coefficients(settings, plan, coefficients, true)
    }

    /// With `has_varying_ends`, the end data become the spline's own, so that a refit leaves it as it is.
    pub(super) fn from_coefficients(
        mut settings: Settings,
        plan: Plan,
        coefficients: Buffer<f64>,
        has_varying_ends: bool,
    ) -> Result<Self> {
        let fitted = Fitted::from_coefficients(plan.clone(), coefficients)?;
        if has_varying_ends && !settings.is_hermite() {
            settings.faces = plan.end_data_of(&settings, fitted.tensor.coefficients())?;
        }
        Ok(Self { fitted: Some(fitted), settings })
    }
}
