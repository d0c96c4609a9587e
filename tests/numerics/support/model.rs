//! A spline as plain data, from which both the library and the reference start.

use super::Layout;
use gridspline::ndarray::{ArrayD, Axis, Slice, concatenate};
use gridspline::{Boundary, End, Extrapolation, Holes, Method, Precision, Result, Scale, Side, Spline};

pub type Sides = Vec<Option<End>>;

#[derive(Clone, Debug)]
pub struct AxisModel {
    /// Ascending, as the model's tables are.
    pub knots: Vec<f64>,
    pub method: Method,
    pub scale: Scale,
    pub ends: [Boundary; 2],
    /// Of a periodic axis whose tables leave out the closing knot.
    pub open_period: Option<f64>,
    pub policies: [Extrapolation; 2],
    /// Whether the library gets this axis from high to low.
    pub descending: bool,
    /// The inner B-spline knots, if they are the caller's.
    pub own_knots: Option<Vec<f64>>,
    pub tolerance: f64,
}

impl AxisModel {
    pub fn cubic(knots: Vec<f64>, ends: [Boundary; 2]) -> Self {
        let (method, scale, policies) = Default::default();
        Self {
            knots,
            method,
            scale,
            ends,
            open_period: None,
            policies,
            descending: false,
            own_knots: None,
            tolerance: 0.0,
        }
    }

    pub fn range(&self) -> (f64, f64) {
        (self.knots[0], self.open_period.map_or(self.knots[self.knots.len() - 1], |period| self.knots[0] + period))
    }

    pub fn is_periodic(&self) -> bool {
        self.ends[0] == Boundary::Periodic
    }

    /// With the knot that closes an open period.
    pub fn closed(&self) -> Self {
        let knots = self.knots.iter().copied().chain(self.open_period.map(|_| self.range().1)).collect();
        Self { knots, open_period: None, ..self.clone() }
    }

    /// The coordinate that is interpolated in.
    pub fn inner(&self, x: f64) -> f64 {
        match self.scale {
            Scale::Log if x <= 0.0 => f64::NEG_INFINITY,
            Scale::Log => x.ln(),
            _ => x,
        }
    }

    pub fn has_cells(&self) -> bool {
        self.knots.len() > 1 || self.open_period.is_some()
    }

    pub fn has_end_conditions(&self) -> bool {
        self.degree() > 1 && !self.has_slope_rule()
    }

    pub fn has_slope_rule(&self) -> bool {
        matches!(self.method, Method::Pchip | Method::Akima | Method::Akima1970 | Method::Steffen) && self.has_cells()
    }

    pub fn has_jumps(&self) -> bool {
        self.knots.windows(2).any(|pair| pair[0] == pair[1])
    }

    pub fn degree(&self) -> usize {
        match self.method {
            _ if !self.has_cells() => 0,
            Method::Nearest | Method::Previous | Method::Next => 0,
            Method::Linear => 1,
            Method::Quadratic => 2,
            Method::Quartic => 4,
            Method::Quintic => 5,
            Method::Sextic => 6,
            Method::Septic => 7,
            _ => 3,
        }
    }

    /// The order and the value of the derivative that an end is given.
    pub fn datum(&self, end: End) -> Option<(usize, f64)> {
        match self.ends[end as usize] {
            Boundary::FirstDerivative(value) | Boundary::Derivatives { first: value, .. } => Some((1, value)),
            Boundary::SecondDerivative(value) => Some((2, value)),
            Boundary::ThirdDerivative(value) => Some((3, value)),
            _ => None,
        }
    }

    /// An end's condition as `Σ weights[k] S⁽ᵏ⁾(at) = value`, in that order.
    pub fn equation(&self, end: End) -> Option<([f64; 4], f64, f64)> {
        let (order, value) = match self.ends[end as usize] {
            Boundary::Linear { weights: [a, b, c], at, value } => return Some(([a, b, c, 0.0], at, value)),
            Boundary::Natural => (2, 0.0),
            _ => self.datum(end)?,
        };
        let at = if end == End::Low { self.range().0 } else { self.range().1 };
        Some((std::array::from_fn(|k| f64::from(k == order)), at, value))
    }

    pub fn takes_data(&self, end: End) -> bool {
        self.equation(end).is_some() && self.ends[end as usize] != Boundary::Natural
    }
}

/// Every face, edge and corner that takes data, each after those that it bounds.
pub fn all_sides(axes: &[AxisModel]) -> Vec<Sides> {
    let mut all = vec![vec![None; axes.len()]];
    for (k, axis) in axes.iter().enumerate() {
        let earlier = all.clone();
        for end in [End::Low, End::High].into_iter().filter(|&end| axis.takes_data(end)) {
            all.extend(earlier.iter().map(|sides| with_side(sides, k, Some(end))));
        }
    }
    all.split_off(1)
}

pub fn with_side(sides: &[Option<End>], axis: usize, side: Option<End>) -> Sides {
    let mut sides = sides.to_vec();
    sides[axis] = side;
    sides
}

#[derive(Clone)]
pub struct Model {
    pub axes: Vec<AxisModel>,
    /// With the fields last.
    pub values: ArrayD<f64>,
    /// For a Hermite spline, the tables from mask 1 on.
    pub derivatives: Vec<ArrayD<f64>>,
    pub faces: Vec<(Sides, ArrayD<f64>)>,
    /// Of the values.
    pub scale: Scale,
    pub precision: Precision,
    pub holes: Holes,
}

impl Model {
    pub fn new(axes: Vec<AxisModel>, values: ArrayD<f64>) -> Self {
        let (derivatives, faces, scale, precision, holes) = Default::default();
        Self { axes, values, derivatives, faces, scale, precision, holes }
    }

    pub fn fields(&self) -> usize {
        self.values.shape()[self.values.ndim() - 1]
    }

    pub fn is_hermite(&self) -> bool {
        !self.derivatives.is_empty()
    }

    pub fn has_holes(&self) -> bool {
        self.values.iter().any(|&value| !value.is_finite() || value == 0.0 && self.scale == Scale::Log)
    }

    /// Whether the axis or the values are.
    pub fn is_logarithmic(&self, k: usize) -> bool {
        self.scale == Scale::Log || self.axes[k].scale == Scale::Log
    }

    pub fn has_logarithms(&self) -> bool {
        (0..self.axes.len()).any(|k| self.is_logarithmic(k))
    }

    pub fn is_nonlinear(&self, k: usize) -> bool {
        self.axes[k].has_slope_rule() && !self.is_hermite()
    }

    pub fn uses_end_conditions(&self, k: usize) -> bool {
        self.axes[k].has_end_conditions() && !self.is_hermite()
    }

    /// Says which spline failed.
    pub fn label(&self) -> String {
        let (fields, faces, Self { scale, precision, axes, .. }) = (self.fields(), self.faces.len(), self);
        let marks = [(self.is_hermite(), "Hermite, "), (self.has_holes(), "holes, ")];
        let marks: String = marks.into_iter().filter_map(|(has, mark)| has.then_some(mark)).collect();
        let label = format!("{fields} fields, {faces} faces, {marks}{scale:?}, {precision:?}, {axes:.3?}");
        label.chars().take(2000).collect()
    }

    /// The same spline, with the knots and the values that close its open periods.
    pub fn closed(&self) -> Self {
        let mut closed = Self { axes: self.axes.iter().map(AxisModel::closed).collect(), ..self.clone() };
        let faces = closed.faces.iter_mut().map(|(_, values)| values);
        for table in faces.chain(&mut closed.derivatives).chain([&mut closed.values]) {
            for k in (0..self.axes.len()).filter(|&k| self.axes[k].open_period.is_some()) {
                *table = concatenate![Axis(k), table.view(), table.slice_axis(Axis(k), Slice::from(..1))];
            }
        }
        closed
    }

    pub fn knots(&self) -> Vec<Vec<f64>> {
        self.axes.iter().map(|axis| axis.knots.clone()).collect()
    }

    pub fn face_shape(&self, sides: &[Option<End>]) -> Vec<usize> {
        let len = |(axis, side): (&AxisModel, &Option<End>)| if side.is_some() { 1 } else { axis.knots.len() };
        self.axes.iter().zip(sides).map(len).chain([self.fields()]).collect()
    }

    /// Settings first, then the fit.
    pub fn try_build(&self, layout: Layout) -> Result<Spline> {
        let mut spline = self.create();
        self.set_storage(&mut spline)?;
        self.set_methods(&mut spline)?;
        self.set_ends(&mut spline, layout)?;
        self.fit(&mut spline, layout).map(|()| spline)
    }

    pub fn build(&self, layout: Layout) -> Spline {
        self.try_build(layout).unwrap_or_else(|error| panic!("{error}\n{}", self.label()))
    }

    /// The fit as early as it may come, then the settings.
    pub fn build_late(&self, layout: Layout) -> Spline {
        if self.is_hermite() {
            return self.build(layout);
        }
        let mut spline = self.create();
        if self.has_holes() {
            self.set_methods(&mut spline).unwrap();
        }
        self.fit(&mut spline, layout).unwrap();
        self.set_methods(&mut spline).unwrap();
        self.set_ends(&mut spline, layout).unwrap();
        self.set_storage(&mut spline).unwrap();
        spline
    }

    pub fn create(&self) -> Spline {
        let mut knots = self.knots();
        knots.iter_mut().zip(&self.axes).filter(|(_, axis)| axis.descending).for_each(|(knots, _)| knots.reverse());
        let jumps = Vec::from_iter(self.axes.iter().map(AxisModel::has_jumps));
        let fields = self.fields();
        let spline = if jumps.contains(&true) {
            Spline::with_jumps(&knots, &jumps, fields)
        } else {
            Spline::new(&knots, fields)
        };
        let mut spline = spline.unwrap();
        spline.set_holes(self.holes).unwrap();
        spline
    }

    pub fn fit(&self, spline: &mut Spline, layout: Layout) -> Result<()> {
        let tables =
            Vec::from_iter([&self.values].into_iter().chain(&self.derivatives).map(|t| self.as_given(t, layout)));
        match &tables[..] {
            [values] => spline.fit(values),
            _ => spline.fit_hermite(&Vec::from_iter(tables.iter().map(|table| table.view()))),
        }
    }

    /// Scales and precision.
    fn set_storage(&self, spline: &mut Spline) -> Result<()> {
        self.axes.iter().enumerate().try_for_each(|(k, axis)| spline.set_axis_scale(k, axis.scale))?;
        spline.set_value_scale(self.scale)?;
        spline.set_precision(self.precision)
    }

    fn set_methods(&self, spline: &mut Spline) -> Result<()> {
        self.axes.iter().enumerate().try_for_each(|(k, axis)| spline.set_method(k, axis.method))
    }

    /// Conditions, policies and end data.
    fn set_ends(&self, spline: &mut Spline, layout: Layout) -> Result<()> {
        for (k, axis) in self.axes.iter().enumerate() {
            for (end, side) in [Side::Low, Side::High].into_iter().enumerate() {
                match axis.open_period {
                    Some(period) => spline.set_period(k, period),
                    None => spline.set_boundary(k, if axis.is_periodic() { Side::Both } else { side }, axis.ends[end]),
                }?;
                spline.set_extrapolation(k, side, axis.policies[end])?;
            }
            spline.set_tolerance(k, Side::Both, axis.tolerance)?;
            if let Some(inner) = &axis.own_knots {
                let [low, high] = [axis.range().0, axis.range().1].map(|end| vec![end; axis.degree() + 1]);
                spline.set_bspline_knots(k, axis.degree(), &[&low[..], inner, &high].concat())?;
            }
        }
        self.faces
            .iter()
            .try_for_each(|(sides, values)| spline.set_boundary_values(sides, &self.as_given(values, layout)))
    }

    pub fn as_given(&self, table: &ArrayD<f64>, layout: Layout) -> ArrayD<f64> {
        let mut table = table.clone();
        (0..self.axes.len()).filter(|&k| self.axes[k].descending).for_each(|k| table.invert_axis(Axis(k)));
        layout.copy(&table)
    }
}
