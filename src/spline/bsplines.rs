//! A spline as B-splines, out and in.

use super::evaluate::check_len;
use super::{Spline, with_shape};
use crate::calculus::bspline::Splines;
use crate::error::ensure;
use crate::eval::Tensor;
use crate::line::{apply_matrices, copy, view, view_mut};
use crate::model::{
    AxisKnots, AxisRequest, Model, Request, Source, breakpoints_within, check_bspline_knots, check_ndim, finite,
};
use crate::storage::{Buffer, collect};
use crate::{Boundary, MAX_DEGREE, Method, Precision, Result};
use ndarray::{ArrayD, AsArray, CowArray, Dimension, IxDyn};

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

/// The method of a degree that a caller has chosen for axis `k`.
pub(super) fn method_of_degree(k: usize, degree: usize) -> Result<Method> {
    ensure!(
        degree <= MAX_DEGREE,
        InvalidArgument,
        "axis {k}: the degree is {degree}, and must be from 0 to {MAX_DEGREE}"
    );
    Ok(Method::of_degree(degree).unwrap_or_default())
}

impl Splines {
    /// Makes an axis one whose space holds these B-splines, on breakpoints of its own.
    pub(super) fn settle(&self, axis: &mut AxisRequest, knots: &mut AxisKnots) -> Result<()> {
        knots.own = match self.degree {
            0 => collect(self.knots.iter().copied())?,
            degree => breakpoints_within(self.axis, &self.knots, degree, self.base())?,
        }
        .into();
        (axis.method, axis.source) = (method_of_degree(self.axis, self.degree)?, Source::Breakpoints);
        axis.own_breakpoints = knots.own.len() as u32;
        if !axis.is_periodic() {
            axis.boundaries = [Boundary::NotAKnot; 2];
        }
        Ok(())
    }
}

/// The axis that holds some B-splines, given their distinct knots.
fn imported_axis<'a>(splines: &Splines, distinct: &'a [f64]) -> Result<(AxisRequest, AxisKnots<'a>)> {
    let ((mut axis, mut knots), [low, high]) = (AxisKnots::given(splines.axis, distinct, false)?, splines.base());
    let inner = splines.knots.chunk_by(|a, b| a == b).filter(|run| low < run[0] && run[0] < high);
    match (splines.degree, inner.map(<[_]>::len).max().unwrap_or(1)) {
        (0, _) if distinct.len() == 1 => {}
        (3, 2) => axis.source = Source::Hermite,
        (3, 1) => axis.boundaries = [Boundary::SecondDerivative(0.0); 2],
        (degree @ (1 | 5 | 7), 1) => {
            axis = AxisRequest { method: method_of_degree(splines.axis, degree)?, ..axis }.given(false)
        }
        _ => splines.settle(&mut axis, &mut knots)?,
    }
    Ok((axis, knots))
}

/// Checks the knots of `len` B-splines along axis `k`.
fn given_splines(k: usize, knots: &[f64], degree: usize, len: usize) -> Result<Splines> {
    method_of_degree(k, degree)?;
    ensure!(len > degree, InvalidArgument, "axis {k}: {len} coefficients are too few for the degree {degree}");
    let (given, wanted) = (knots.len(), len + degree + 1);
    ensure!(given == wanted, InvalidArgument, "axis {k} has {given} knots, and its coefficients need {wanted}");
    check_bspline_knots(k, knots)?;
    ensure!(knots[degree] < knots[len], InvalidData, "axis {k}: the knots leave no interval to evaluate on");
    Ok(Splines { axis: k, degree, knots: collect(knots.iter().copied())? })
}

impl Spline {
    /// The B-spline knots and coefficients. The knots continue beyond each end by the end step. The form has no mask,
    /// so a masked table gives that of the filled one.
    pub fn to_bspline(&self) -> Result<BSplineForm<'_>> {
        let knots = (0..self.ndim()).map(|axis| self.bspline_knots(axis)).collect::<Result<_>>()?;
        Ok(BSplineForm { knots, coefficients: self.bspline_coefficients()?, degrees: self.degrees()? })
    }

    pub(crate) fn bspline_knots(&self, axis: usize) -> Result<Vec<f64>> {
        let same = self.axis(axis).and_then(|_| self.as_bsplines())?;
        Ok(Splines::of(same.as_ref().unwrap_or(self).polynomial_tensor("the B-spline form")?.space(axis), axis)?.knots)
    }

    pub(crate) fn bspline_shape(&self) -> Result<Vec<usize>> {
        self.as_bsplines()?.as_ref().unwrap_or(self).polynomial_tensor("the B-spline form").map(Tensor::shape)
    }

    pub(crate) fn bspline_coefficients(&self) -> Result<CowArray<'_, f64, IxDyn>> {
        let same = self.as_bsplines()?;
        let shape = same.as_ref().unwrap_or(self).bspline_shape()?;
        if same.is_none() && self.precision() == Precision::Double {
            return Ok(view(&shape, self.model.record().elements()).into());
        }
        let doubles = same.as_ref().unwrap_or(self).model.record().to_doubles()?;
        Ok(ArrayD::from_shape_vec(shape, doubles).expect("it is the tensor's shape").into())
    }

    /// The same function as a tensor-product B-spline, on the interval where its basis is complete. A dimension of
    /// `coefficients` beyond the axes holds the fields.
    ///
    /// An axis has any degree up to [`MAX_DEGREE`], and its distinct knots become the spline's. A cubic one on simple
    /// knots gets its own second derivatives as end conditions; on double ones, the spline is a Hermite one.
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
        let (mut splines, mut distinct) = (Vec::new(), Vec::new());
        for (k, (knots, &degree)) in knots.iter().zip(degrees).enumerate() {
            splines.push(given_splines(k, knots, degree, shape[k])?);
            distinct.push(collect(knots[degree..=if shape[k] == 1 { 0 } else { shape[k] }].iter().copied())?);
            distinct[k].dedup();
        }
        let (mut request, mut own_knots) = (Request::new(shape[ndim]), Vec::new());
        for (splines, distinct) in splines.iter().zip(&distinct) {
            let (axis, knots) = imported_axis(splines, distinct)?;
            request.axes.push(axis);
            own_knots.push(knots);
        }
        if request.axes.iter().any(|axis| axis.source == Source::Breakpoints) {
            request.forget_end_data();
        }
        let mut compact = Buffer::<f64>::zeroed(given.len())?;
        finite(&request, "the coefficient", &given, copy(&given, &mut view_mut(&shape, &mut compact)))?;
        let model = Model::from_coefficients(&request, &own_knots, false, &mut |tensor, all| {
            let conversions = (0..ndim).map(|k| Ok((k, splines[k].conversion(tensor.space(k))?)));
            apply_matrices(&compact, &shape, conversions.collect::<Result<_>>()?, all)
        })?;
        model.with_own_end_data(request).map(|model| Self { model })
    }
}
