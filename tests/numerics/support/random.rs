//! Seeded random numbers, and the axes, tables and coordinates made from them.

use super::model::{AxisModel, Model, all_sides};
use gridspline::ndarray::{ArrayD, Axis};
use gridspline::{Boundary, Extrapolation, Method};

/// The SplitMix64 generator.
pub struct Random(pub u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.next() % limit as u64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn choose<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * ((self.next() >> 11) as f64 / (1u64 << 53) as f64)
    }

    /// Steps within a factor of four of each other, and exact in binary.
    pub fn uneven_knots(&mut self, count: usize) -> Vec<f64> {
        let mut knot = self.below(9) as f64 - 6.0;
        let step = |_| {
            knot += (16 + self.below(49)) as f64 / 64.0;
            knot
        };
        (0..count).map(step).collect()
    }

    pub fn knots(&mut self, count: usize) -> Vec<f64> {
        // The rounding of a decimal step grows with the number of cells.
        let step = if count < 16 { self.choose(&[0.1, 0.25, 3.0]) } else { 0.25 };
        if self.one_in(2) { (0..count).map(|i| (i as f64 - 2.0) * step).collect() } else { self.uneven_knots(count) }
    }

    /// A cubic axis with any ends and policies.
    pub fn cubic_axis(&mut self, count: usize) -> AxisModel {
        let ends = [(); 2].map(|()| {
            let value = self.between(-1.0, 1.0);
            use Boundary::*;
            self.choose(&[NotAKnot, Natural, FirstDerivative(value), SecondDerivative(value)])
        });
        let policies = [(); 2].map(|()| {
            let fill = if self.one_in(3) { f64::NAN } else { self.between(5.0, 9.0) };
            use Extrapolation::*;
            self.choose(&[Error, Clamp, Linear, Extend, Fill(fill)])
        });
        let ends = if self.one_in(5) { [Boundary::Periodic; 2] } else { ends };
        AxisModel { knots: self.knots(count), method: Method::Cubic, ends, policies, descending: self.one_in(3) }
    }

    /// All axes are cubic, or all linear, or mixed: each has its own kernels.
    pub fn model(&mut self, sizes: &[usize], fields: usize) -> Model {
        use Method::*;
        let methods = self.choose(&[[Cubic, Cubic], [Cubic, Cubic], [Linear, Linear], [Cubic, Linear]]);
        let axis = |&count| AxisModel { method: self.choose(&methods), ..self.cubic_axis(count) };
        let axes = sizes.iter().map(axis).collect();
        self.model_on(axes, fields)
    }

    pub fn model_on(&mut self, axes: Vec<AxisModel>, fields: usize) -> Model {
        let shape = axes.iter().map(|axis| axis.knots.len()).chain([fields]).collect();
        Model { values: self.table(&axes, shape), axes, faces: Vec::new() }
    }

    /// Gives varying data to most of the faces that take them, and to some of the edges and corners.
    pub fn add_faces(&mut self, model: &mut Model) {
        for sides in all_sides(&model.axes) {
            let is_face = sides.iter().flatten().count() == 1;
            if self.below(4) < if is_face { 3 } else { 1 } {
                let values = self.table(&model.axes, model.face_shape(&sides));
                model.faces.push((sides, values));
            }
        }
    }

    /// Values in [-1, 1] that close every period.
    fn table(&mut self, axes: &[AxisModel], shape: Vec<usize>) -> ArrayD<f64> {
        let mut table = ArrayD::from_shape_simple_fn(shape, || self.between(-1.0, 1.0));
        for (k, _) in axes.iter().enumerate().filter(|(_, axis)| axis.is_periodic()) {
            let (first, last) = (table.index_axis(Axis(k), 0).to_owned(), table.shape()[k] - 1);
            table.index_axis_mut(Axis(k), last).assign(&first);
        }
        table
    }

    pub fn inside(&mut self, axis: &AxisModel) -> f64 {
        let (low, high) = axis.range();
        match self.below(12) {
            0 => self.choose(&[low, high]),
            1 | 2 => self.choose(&axis.knots),
            _ => self.between(low, high),
        }
    }

    /// Up to two cells or periods outside, or not finite.
    pub fn outside(&mut self, axis: &AxisModel) -> f64 {
        let (low, high) = axis.range();
        let cells = axis.knots.len() - 1;
        let unit = if cells == 0 { 1.0 } else { (high - low) / if axis.is_periodic() { 1.0 } else { cells as f64 } };
        let distance = unit * self.between(0.01, 2.0);
        match self.below(8) {
            0 => self.choose(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY]),
            _ => self.choose(&[low - distance, high + distance]),
        }
    }

    pub fn point_inside(&mut self, model: &Model) -> Vec<f64> {
        model.axes.iter().map(|axis| self.inside(axis)).collect()
    }

    /// Outside on about one axis.
    pub fn point_anywhere(&mut self, model: &Model) -> Vec<f64> {
        let odds = model.axes.len().max(2);
        model.axes.iter().map(|axis| if self.one_in(odds) { self.outside(axis) } else { self.inside(axis) }).collect()
    }

    /// Seldom above an axis's degree, since that makes the whole result zero.
    pub fn orders(&mut self, model: &Model) -> Vec<usize> {
        let order = |axis: &AxisModel| match self.one_in(8 * model.axes.len()) {
            true => axis.degree() + 1,
            false => self.below(axis.degree() + 1),
        };
        model.axes.iter().map(order).collect()
    }
}
