//! A spline as plain data, from which both the library and the reference start.

use super::Layout;
use gridspline::ndarray::{ArrayD, Axis};
use gridspline::{Boundary, End, Extrapolation, Method, Side, Spline};

pub type Sides = Vec<Option<End>>;

#[derive(Clone, Debug)]
pub struct AxisModel {
    /// Ascending, as the model's tables are.
    pub knots: Vec<f64>,
    pub method: Method,
    pub ends: [Boundary; 2],
    pub policies: [Extrapolation; 2],
    /// Whether the library gets this axis from high to low.
    pub descending: bool,
}

impl AxisModel {
    pub fn cubic(knots: Vec<f64>, ends: [Boundary; 2]) -> Self {
        Self { knots, method: Method::Cubic, ends, policies: Default::default(), descending: false }
    }

    pub fn range(&self) -> (f64, f64) {
        (self.knots[0], self.knots[self.knots.len() - 1])
    }

    pub fn is_periodic(&self) -> bool {
        self.ends[0] == Boundary::Periodic
    }

    pub fn degree(&self) -> usize {
        match self.method {
            _ if self.knots.len() == 1 => 0,
            Method::Linear => 1,
            _ => 3,
        }
    }

    /// The order and the value of the derivative that an end is given.
    pub fn datum(&self, end: End) -> Option<(usize, f64)> {
        match self.ends[end as usize] {
            Boundary::FirstDerivative(value) => Some((1, value)),
            Boundary::SecondDerivative(value) => Some((2, value)),
            _ => None,
        }
    }
}

/// Every face, edge and corner that takes data, each after those that it bounds.
pub fn all_sides(axes: &[AxisModel]) -> Vec<Sides> {
    let mut all = vec![vec![None; axes.len()]];
    for (k, axis) in axes.iter().enumerate() {
        let earlier = all.clone();
        for end in [End::Low, End::High].into_iter().filter(|&end| axis.datum(end).is_some()) {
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
    pub faces: Vec<(Sides, ArrayD<f64>)>,
}

impl Model {
    pub fn fields(&self) -> usize {
        self.values.shape()[self.axes.len()]
    }

    pub fn knots(&self) -> Vec<Vec<f64>> {
        self.axes.iter().map(|axis| axis.knots.clone()).collect()
    }

    pub fn face_shape(&self, sides: &[Option<End>]) -> Vec<usize> {
        let len = |(axis, side): (&AxisModel, &Option<End>)| if side.is_some() { 1 } else { axis.knots.len() };
        self.axes.iter().zip(sides).map(len).chain([self.fields()]).collect()
    }

    /// Settings first, then the fit.
    pub fn build(&self, layout: Layout) -> Spline {
        let mut spline = self.create();
        self.set_methods(&mut spline);
        self.set_ends(&mut spline, layout);
        self.fit(&mut spline, layout);
        spline
    }

    /// The fit first, then the settings.
    pub fn build_late(&self, layout: Layout) -> Spline {
        let mut spline = self.create();
        self.fit(&mut spline, layout);
        self.set_methods(&mut spline);
        self.set_ends(&mut spline, layout);
        spline
    }

    pub fn create(&self) -> Spline {
        let mut knots = self.knots();
        knots.iter_mut().zip(&self.axes).filter(|(_, axis)| axis.descending).for_each(|(knots, _)| knots.reverse());
        Spline::new(&knots, self.fields()).unwrap()
    }

    pub fn fit(&self, spline: &mut Spline, layout: Layout) {
        spline.fit(&self.as_given(&self.values, layout)).unwrap();
    }

    pub fn set_methods(&self, spline: &mut Spline) {
        self.axes.iter().enumerate().for_each(|(k, axis)| spline.set_method(k, axis.method).unwrap());
    }

    /// Conditions, policies and end data.
    pub fn set_ends(&self, spline: &mut Spline, layout: Layout) {
        for (k, axis) in self.axes.iter().enumerate() {
            for (end, side) in [Side::Low, Side::High].into_iter().enumerate() {
                spline.set_boundary(k, if axis.is_periodic() { Side::Both } else { side }, axis.ends[end]).unwrap();
                spline.set_extrapolation(k, side, axis.policies[end]).unwrap();
            }
        }
        for (sides, values) in &self.faces {
            spline.set_boundary_values(sides, &self.as_given(values, layout)).unwrap();
        }
    }

    fn as_given(&self, table: &ArrayD<f64>, layout: Layout) -> ArrayD<f64> {
        let mut table = table.clone();
        (0..self.axes.len()).filter(|&k| self.axes[k].descending).for_each(|k| table.invert_axis(Axis(k)));
        layout.copy(&table)
    }
}
