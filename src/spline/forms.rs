//! The other forms of the same spline: derivatives at the nodes, and a cell's polynomial.

use super::evaluate::{check_len, zeros};
use super::slices::sweep;
use super::{Spline, oriented, with_shape};
use crate::calculus::FACTORIALS;
use crate::error::{ensure, fail};
use crate::eval::{self, Tensor};
use crate::line::Matrix;
use crate::model::NODES;
use crate::space::Space;
use crate::storage::reserve;
use crate::{Error, Result};
use ndarray::{ArrayD, ArrayViewMut, Dimension};

/// The cell that has so many below it, apart from those that are empty or outside the range. `k` is for messages.
fn nth_cell(space: Space, k: usize, n: usize) -> Result<usize> {
    let (edges, range, mut last) = (space.edges(), &space.range, space.cell_count() - 1);
    let mut found = (n <= last).then_some(n);
    if space.spacing.has_repeats || edges[0] < range.low || range.high < edges[edges.len() - 1] {
        let counts = |&cell: &usize| range.low <= edges[cell] && edges[cell] < edges[cell + 1].min(range.high);
        (found, last) = ((0..=last).filter(counts).nth(n), (0..=last).filter(counts).count().saturating_sub(1));
    }
    found.ok_or_else(|| Error::InvalidArgument(format!("axis {k}, cell {n} does not exist: the last is cell {last}")))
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

    /// The degree along each axis: 0 for steps, and where there is one knot.
    pub fn degrees(&self) -> Result<Vec<usize>> {
        let tensor = self.model.tensor()?;
        Ok((0..tensor.rank).map(|k| tensor.slope_rules[k].map_or(tensor.space(k).shape.degree, |_| 3)).collect())
    }

    /// A partial derivative at every node, as a table in the order of the knots as given. Each of a jump's two nodes has
    /// that of its own side.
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
        let (tensor, orders) = (self.model.tensor()?, self.packed_orders(orders)?);
        let knots = self
            .check_orders(orders)
            .and_then(|()| (0..self.ndim()).map(|k| self.knots(k)).collect::<Result<Vec<_>>>())?;
        eval::at_nodes(
            tensor,
            &orders.to_le_bytes(),
            &knots,
            with_shape("the output", out.into_dyn(), &self.table_shape())?,
        )
    }

    /// A cell's coefficients in powers of the distance from its low corner, as `[[power0, …, powerk, field]]`, with
    /// powers up to each axis's degree. Cells lie between the distinct knots of [the B-spline form](Self::to_bspline),
    /// and are counted from the low end.
    pub fn cell_polynomial(&self, cell: &[usize]) -> Result<ArrayD<f64>> {
        let _untrapped = self.model.record().untrapped();
        if let Some(same) = self.as_bsplines()? {
            return same.cell_polynomial(cell);
        }
        let tensor = self.polynomial_tensor("a cell's polynomial")?;
        check_len("cell indices", cell.len(), self.ndim())?;
        let (mut matrices, mut middles) = (Vec::new(), Vec::new());
        for (k, (space, &cell)) in tensor.spaces().zip(cell).enumerate() {
            let (cell, mut matrix) = (nth_cell(space, k, cell)?, Matrix::zeros(space.shape.width(), space.len())?);
            middles.push(space.edges()[cell..].iter().take(2).sum::<f64>() / space.edges().len().min(2) as f64);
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
        if let Some(mask) = tensor.mask() {
            let mut flags = zeros(&[tensor.fields])?;
            eval::point(mask, 0, &middles, flags.as_slice_mut().expect("it is in C order"))?;
            powers
                .iter_mut()
                .enumerate()
                .filter(|(i, _)| flags[i % tensor.fields] != 0.0)
                .for_each(|(_, term)| *term = f64::NAN);
        }
        Ok(out)
    }

    /// The tensor, if its results are weighted sums of its coefficients. `what` needs that.
    pub(super) fn linear_tensor(&self, what: &str) -> Result<Tensor<'_>> {
        let tensor = self.model.tensor()?;
        let Some(k) = tensor.outermost_slope_rule() else { return Ok(tensor) };
        let (name, cause) =
            (self.model.axis(k).method.name(), "which is not linear in the values, so the result is no spline");
        fail!(InvalidArgument, "{what} does not work with the {name} method of axis {k} beside other axes, {cause}")
    }

    /// The same, if it also has no logarithms.
    pub(super) fn polynomial_tensor(&self, what: &str) -> Result<Tensor<'_>> {
        let cause = "since the spline is then no polynomial in the plain quantities";
        ensure!(!self.model.record().has_logarithms, InvalidArgument, "{what} does not work with logarithms, {cause}");
        self.linear_tensor(what)
    }
}
