//! Random tables with jumps, any degree, knots of their own, tolerances, holes and infinities.

use super::{AxisModel, Layout, Model, Random, Reference, close_periods};
use gridspline::Method::*;
use gridspline::{Boundary, Extrapolation, Holes, Method, Precision, Scale};

pub const LOCAL: [Method; 8] = [Previous, Next, Nearest, Linear, Pchip, Steffen, Akima, Akima1970];
pub const SPLINES: [Method; 10] = [Previous, Next, Nearest, Linear, Quadratic, Cubic, Quartic, Quintic, Sextic, Septic];

impl Random {
    /// An axis with one of these methods, and any other settings that go with it and with the values' scale.
    pub fn irregular_axis(&mut self, count: usize, methods: &[Method], scales: [Scale; 2]) -> AxisModel {
        let mut axis = self.any_axis(count, &[Cubic], scales);
        // Steps that differ by much would leave little of a high degree's digits, in the reference too.
        if axis.open_period.is_none() && !axis.ends.iter().any(|end| matches!(end, Boundary::Linear { .. })) {
            axis.knots =
                self.knots(count).iter().map(|&x| if scales[0] == Scale::Log { (0.5 * x).exp() } else { x }).collect();
            axis.method = self.choose(methods);
        } else {
            axis.method =
                self.choose(&Vec::from_iter(methods.iter().copied().filter(|m| ![Sextic, Septic].contains(m))));
        }
        for _ in 0..if count > 1 { self.choose(&[0, 0, 1, 2]) } else { 0 } {
            let knot = self.choose(&axis.knots);
            if axis.knots.iter().filter(|&&other| other == knot).count() == 1 {
                axis.knots.insert(axis.knots.partition_point(|&other| other < knot), knot);
            }
        }
        let (degree, has_logarithms) = (axis.degree(), scales.contains(&Scale::Log));
        for side in (0..2).filter(|_| !axis.is_periodic()).collect::<Vec<_>>() {
            let (first, second) = (self.between(-1.0, 1.0), self.between(-1.0, 1.0));
            axis.ends[side] = match axis.ends[side] {
                Boundary::EndCubic if degree != 3 => Boundary::NotAKnot,
                Boundary::ThirdDerivative(_) if axis.method != Cubic || axis.has_jumps() => Boundary::Natural,
                Boundary::Linear { .. } if axis.has_jumps() => Boundary::NotAKnot,
                Boundary::SecondDerivative(_) if axis.method == Quadratic => Boundary::NotAKnot,
                _ if degree > 3 && !has_logarithms && self.one_in(4) => Boundary::Derivatives { first, second },
                other => other,
            };
        }
        let is_spline = Method::of_degree(degree) == Some(axis.method) && degree > 0;
        if is_spline && count > degree && !axis.has_jumps() && !axis.is_periodic() && self.one_in(4) {
            // De Boor's averages of the sites always suit them.
            let mean = |sites: &[f64]| sites.iter().sum::<f64>() / degree as f64;
            axis.own_knots = Some(axis.knots[1..count - 1].windows(degree).map(mean).collect());
            axis.ends = Default::default();
        }
        if axis.knots.get(1) != Some(&axis.knots[0]) && self.one_in(4) {
            axis.tolerance = 0.1 * if scales[0] == Scale::Log { axis.knots[0] } else { 1.0 };
        }
        axis
    }

    pub fn irregular_model(
        &mut self,
        sizes: &[usize],
        fields: usize,
        methods: &[Method],
        has_logarithms: bool,
    ) -> Model {
        let scale = |random: &mut Self| if has_logarithms && random.one_in(2) { Scale::Log } else { Scale::Plain };
        let (of_values, methods) =
            (scale(self), if self.one_in(4) { &[self.choose(methods), Linear][..] } else { methods });
        let axis = |&count| {
            let scales = [scale(self), of_values];
            self.irregular_axis(count, methods, scales)
        };
        let axes = sizes.iter().map(axis).collect();
        let precision = if self.one_in(5) { Precision::Single } else { Precision::Double };
        let mut model = Model { scale: of_values, precision, ..self.model_on(axes, fields) };
        if self.one_in(4) {
            model.values.mapv_inplace(|value| (2.0 * value).round());
        }
        if of_values == Scale::Log {
            model.values.mapv_inplace(f64::exp2);
        }
        if !model.has_logarithms() && self.one_in(3) {
            self.add_faces(&mut model);
        }
        model
    }

    /// Replaces some of the values, but not the first of each field.
    pub fn spoil(&mut self, model: &mut Model, choices: &[f64]) {
        let (odds, fields) = (3 << model.axes.len(), model.fields());
        for value in model.values.iter_mut().skip(fields) {
            *value = if self.one_in(odds) { self.choose(choices) } else { *value };
        }
        close_periods(&model.axes, &mut model.values);
    }
}

impl Model {
    /// The reference for a table whose holes are masked or filled. The fill has tests of its own, and here it is taken
    /// from the library's linear spline, whose nodes keep their bits.
    pub fn filled_reference(&self) -> Reference {
        let linear = |axis: &AxisModel| AxisModel {
            method: Linear,
            own_knots: None,
            ends: if axis.is_periodic() { axis.ends } else { Default::default() },
            policies: [Extrapolation::Clamp; 2],
            ..axis.clone()
        };
        let lines =
            Model { scale: self.scale, ..Model::new(self.axes.iter().map(linear).collect(), self.values.clone()) };
        let filled = Model { holes: Holes::Fill, ..lines.clone() }.build(Layout::C).node_derivatives(None).unwrap();
        let mut values = self.as_given(&filled, Layout::C);
        values.zip_mut_with(&self.values, |value, &given| *value = if given.is_nan() { *value } else { given });
        close_periods(&self.axes, &mut values);
        let mut reference = Reference::new(&Model { values, ..self.clone() });
        reference.mask = (self.holes == Holes::Mask).then(|| Box::new(Reference::new(&lines)));
        reference
    }
}
