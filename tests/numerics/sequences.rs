//! A spline depends on its present settings and table, and not on how it came by them. Random setters, fits, slices,
//! imports, saves and loads are applied to a spline and to its model, from which another is then built directly.

use crate::support::compare::Comparison;
use crate::support::random::{METHODS, close_periods};
use crate::support::reference::{Expected, Rounding};
use crate::support::trial::Trial;
use crate::support::{AxisModel, EPSILONS, Layout, Model, Random, Reference, bits, for_seeds, model};
use gridspline::ndarray::ArrayD;
use gridspline::{Boundary, End, Error, Extrapolation, Method, Precision, Result, Scale, Side, Spline};

/// A larger table is not kept, so a setter recovers it from the coefficients.
const MOST_KEPT_VALUES: usize = 8192;

struct Life {
    random: Random,
    spline: Spline,
    model: Model,
    /// `None` while the spline has its table as it was given.
    rounding: Option<Rounding>,
    steps: Vec<String>,
}

impl Life {
    fn new(seed: u64, sizes: &[usize], fields: usize) -> Self {
        let mut random = Random(seed);
        let axis = |&count| {
            let (knots, shift) = (random.uneven_knots(count), random.choose(&[7.0, 7.0, 7.0, 0.0]));
            let axis = AxisModel::cubic(knots.iter().map(|knot| knot + shift).collect(), Default::default());
            AxisModel { descending: random.one_in(3), ..axis }
        };
        let axes = sizes.iter().map(axis).collect();
        let model = random.model_on(axes, fields);
        let mut life =
            Self { spline: model.create(), random, model, rounding: None, steps: vec![format!("seed {seed}")] };
        while !life.spline.is_fitted() {
            life.fit();
        }
        life
    }

    fn label(&self) -> String {
        format!("{}\n{}", self.steps.join("\n"), self.model.label())
    }

    fn reference(&self) -> Reference {
        self.rounding.map_or_else(|| Reference::new(&self.model), |rounding| Reference::after(&self.model, rounding))
    }

    /// From now on the table is known only to the rounding of its largest value, in the coarsest precision so far.
    fn lose_the_table(&mut self) {
        let before = self.rounding.unwrap_or(Rounding { precision: Precision::Double, least_size: 1.0 });
        let precision = if before.precision == Precision::Single { before.precision } else { self.model.precision };
        let least_size = self.model.values.fold(before.least_size, |size, value| size.max(value.abs()));
        self.rounding = Some(Rounding { precision, least_size });
    }

    /// A change must succeed just if a spline can be built directly with it, unless the spline `is_locked`.
    fn settle(&mut self, step: String, result: Result<()>, next: Model, is_locked: bool) -> bool {
        self.steps.push(format!("{step}: {result:?}"));
        let direct = next.try_build(Layout::C).map(drop);
        // Ends that were equal until they were stored as floats need not be so any longer.
        let was_single = self.rounding.is_some_and(|rounding| rounding.precision == Precision::Single);
        let is_excused = was_single && matches!(&result, Err(Error::InvalidData(text)) if text.contains("periodic"));
        assert!(is_excused || result.is_ok() == (direct.is_ok() && !is_locked), "{direct:?} after {}", self.label());
        if result.is_ok() {
            self.model = next;
        }
        result.is_ok()
    }

    /// Mostly positive, and closed on the periodic axes and on half the others, so that most setters can succeed.
    fn table(&mut self) -> ArrayD<f64> {
        let mut axes = self.model.axes.clone();
        axes.iter_mut().filter(|_| self.random.one_in(2)).for_each(|axis| axis.ends = [Boundary::Periodic; 2]);
        let mut table = self.random.table(&[], self.model.values.shape().to_vec());
        match self.random.below(10) {
            0 => table.mapv_inplace(|value| if value > 0.9 { f64::NAN } else { value.exp() }),
            1 => {}
            _ => table.mapv_inplace(f64::exp),
        }
        close_periods(if self.random.one_in(10) { &[] } else { &axes }, &mut table);
        table
    }

    fn fit(&mut self) {
        let mut next = Model { values: self.table(), derivatives: Vec::new(), ..self.model.clone() };
        if self.random.one_in(4) {
            let (same, other) = (next.values.mapv(f64::sin), self.table());
            let derivative =
                |_| if self.random.one_in(4) { other.clone() } else { &same * self.random.between(-1.0, 1.0) };
            next.derivatives = (1..1 << next.axes.len()).map(derivative).collect();
            // An axis of one knot has no use for a slope, and forgets it.
            for (k, _) in next.axes.iter().enumerate().filter(|(_, axis)| !axis.has_cells()) {
                (1..)
                    .zip(&mut next.derivatives)
                    .filter(|(mask, _)| mask >> k & 1 == 1)
                    .for_each(|(_, table)| table.fill(0.0));
            }
        }
        let result = next.fit(&mut self.spline, self.random.choose(&Layout::ALL));
        if self.settle(format!("fit {} tables", 1 + next.derivatives.len()), result, next, false) {
            // End data that came from coefficients keep their rounding.
            self.rounding = self.rounding.filter(|_| !self.model.faces.is_empty());
        }
    }

    fn set_something(&mut self, k: usize) {
        let (random, spline, mut next) = (&mut self.random, &mut self.spline, self.model.clone());
        let (side, ends): (_, &[usize]) =
            random.choose(&[(Side::Low, &[0][..]), (Side::High, &[1]), (Side::Both, &[0, 1])]);
        let (scale, axis) = (random.choose(&[Scale::Plain, Scale::Log]), &mut next.axes[k]);
        let mut drop_faces =
            |ends: &[usize]| next.faces.retain(|(sides, _)| sides[k].is_none_or(|end| !ends.contains(&(end as usize))));
        let (step, result, needs_a_refit) = match random.below(14) {
            0..=2 => {
                let method = if random.one_in(3) { Method::Cubic } else { random.choose(&METHODS) };
                (
                    format!("{method:?}"),
                    spline.set_method(k, method),
                    std::mem::replace(&mut axis.method, method) != method,
                )
            }
            3..=5 => {
                let mut boundary = random.boundary(&axis.knots, [End::Low, End::High][ends[0]]);
                if ends.len() == 2 && matches!(boundary, Boundary::Linear { .. }) {
                    boundary = Boundary::NotAKnot;
                }
                if axis.is_periodic() {
                    (axis.ends, axis.open_period) = Default::default();
                }
                ends.iter().for_each(|&end| axis.ends[end] = boundary);
                drop_faces(ends);
                (format!("{side:?} {boundary:?}"), spline.set_boundary(k, side, boundary), true)
            }
            6 => {
                axis.ends = [Boundary::Periodic; 2];
                drop_faces(&[0, 1]);
                ("periodic".into(), spline.set_boundary(k, Side::Both, Boundary::Periodic), false)
            }
            7 => {
                let period = random.open_period(&axis.knots);
                (axis.ends, axis.open_period) = ([Boundary::Periodic; 2], Some(period));
                drop_faces(&[0, 1]);
                (format!("period {period}"), spline.set_period(k, period), true)
            }
            8 => {
                let policy = random.policy();
                ends.iter().for_each(|&end| axis.policies[end] = policy);
                (format!("{side:?} {policy:?}"), spline.set_extrapolation(k, side, policy), false)
            }
            9 => {
                axis.scale = scale;
                (format!("{scale:?}"), spline.set_axis_scale(k, scale), false)
            }
            10 => {
                next.scale = scale;
                (format!("{scale:?} values"), spline.set_value_scale(scale), false)
            }
            11 => {
                next.precision = random.choose(&[Precision::Single, Precision::Double]);
                (
                    format!("{:?}", next.precision),
                    spline.set_precision(next.precision),
                    next.precision != self.model.precision,
                )
            }
            _ => {
                let all = model::all_sides(&next.axes);
                let Some(sides) = all.get(random.below(all.len().max(1))) else { return };
                let values = random.table(&next.axes, next.face_shape(sides));
                let result = spline.set_boundary_values(sides, &next.as_given(&values, Layout::C));
                next.faces.retain(|(other, _)| other != sides);
                next.faces.push((sides.clone(), values));
                (format!("data at {sides:?}"), result, true)
            }
        };
        self.settle(format!("axis {k}, {step}"), result, next, needs_a_refit && self.model.is_hermite());
    }

    fn is_linear(&self) -> bool {
        !self.model.has_holes() && (0..self.model.axes.len()).all(|k| !self.model.is_nonlinear(k))
    }

    fn limits(&mut self, k: usize) -> [f64; 2] {
        let ((low, high), share) = (self.model.axes[k].range(), self.random.between(0.0, 0.4));
        [low + share * (high - low), high - self.random.choose(&[0.0, share]) * (high - low)]
    }

    /// Fixes an axis, or integrates along it.
    fn slice(&mut self, k: usize) {
        let (limits, x) = (self.limits(k), self.random.inside(&self.model.axes[k]));
        let (is_integral, mut next) = (self.random.one_in(2), self.model.clone());
        let result =
            if is_integral { self.spline.integrate_axis(k, limits[0], limits[1]) } else { self.spline.fix_axis(k, x) };
        self.steps
            .push(format!("axis {k}, {}", if is_integral { format!("over {limits:?}") } else { format!("at {x}") }));
        if !self.is_linear() || is_integral && next.is_logarithmic(k) {
            // The reference has no model of such a slice, so only its values are compared.
            if let Some(slice) = result.ok().filter(|_| !is_integral) {
                let mut point = self.random.point_inside(&next);
                point[k] = x;
                let expected = self.reference().at(&point, &vec![0; point.len()]);
                point.remove(k);
                Comparison::new(&slice, self.label()).point(&point, &vec![0; point.len()], &expected);
            }
            return;
        }
        assert_eq!(result.is_ok(), next.axes.len() > 1, "{}", self.label());
        let Ok(slice) = result else { return };
        let weighs_value = |end: &Boundary| matches!(end, Boundary::Linear { weights, .. } if weights[0] != 0.0);
        let has_faces = !next.faces.is_empty() || next.axes.iter().flat_map(|axis| &axis.ends).any(weighs_value);
        let factor = if is_integral { limits[1] - limits[0] } else { 1.0 };
        next.axes.remove(k);
        for axis in &mut next.axes {
            for end in 0..2 {
                use Boundary::*;
                if let FirstDerivative(value)
                | SecondDerivative(value)
                | ThirdDerivative(value)
                | Linear { value, .. } = &mut axis.ends[end]
                {
                    *value *= factor;
                }
                if let Extrapolation::Fill(fill) = &mut axis.policies[end] {
                    *fill *= factor;
                }
            }
        }
        match is_integral {
            true => self.reference().integrate_axis(k, limits, &mut next, has_faces),
            false => self.reference().fix_axis(k, x, &mut next, has_faces),
        }
        self.lose_the_table();
        (self.spline, self.model) = (slice, next);
    }

    /// Through the B-spline form, which keeps the function and none of the settings.
    fn export_and_import(&mut self) {
        let is_imported_whole = |axis: &AxisModel| match self.model.is_hermite() {
            true => axis.knots.len() > 2,
            false => matches!(axis.method, Method::Cubic | Method::Linear) && axis.has_cells(),
        };
        if !self.model.axes.iter().all(is_imported_whole) || self.model.has_logarithms() || self.model.has_holes() {
            return;
        }
        self.steps.push("export and import".into());
        let (form, mut next) = (self.spline.to_bspline().unwrap(), self.model.closed());
        let imported = Spline::from_bspline(&form.knots, &form.coefficients, &form.degrees).unwrap();
        for (k, axis) in next.axes.iter_mut().enumerate() {
            let end =
                if self.model.uses_end_conditions(k) { Boundary::SecondDerivative(0.0) } else { Boundary::NotAKnot };
            let method = if self.model.is_hermite() { Method::Cubic } else { axis.method };
            *axis = AxisModel { method, ..AxisModel::cubic(axis.knots.clone(), [end; 2]) };
        }
        next.precision = Precision::Double;
        self.reference().restate(&mut next);
        self.lose_the_table();
        (self.spline, self.model) = (imported, next);
    }

    fn take_a_step(&mut self) {
        let k = self.random.below(self.model.axes.len());
        match self.random.below(24) {
            0..=2 => self.fit(),
            3 | 4 => self.slice(k),
            5 => self.export_and_import(),
            6 | 7 => {
                self.steps.push("save and load".into());
                self.spline = Spline::from_bytes(&self.spline.to_bytes().unwrap()).unwrap();
            }
            8 => {
                self.steps.push("clone".into());
                self.spline = self.spline.try_clone().unwrap();
            }
            _ => self.set_something(k),
        }
        if self.rounding.is_some() || self.model.values.len() > MOST_KEPT_VALUES {
            self.lose_the_table();
        }
    }

    /// With its table kept, it is the direct spline bit for bit.
    fn compare_values(&mut self) {
        let (direct, reference, label) = (self.model.build(Layout::C), self.reference(), self.label());
        assert_eq!((self.spline.degrees(), self.spline.precision()), (direct.degrees(), direct.precision()), "{label}");
        let mut comparison = Comparison::new(&self.spline, label.clone());
        for _ in 0..4 {
            let (point, orders) = (self.random.point_anywhere(&self.model), self.random.orders(&self.model));
            let (mut expected, mut found): (Expected, _) =
                (reference.at(&point, &orders), vec![0.0; self.model.fields()]);
            let status = direct.eval_derivative(&orders, &point, &mut expected.values);
            comparison.point(&point, &orders, &expected);
            assert_eq!(self.spline.eval_derivative(&orders, &point, &mut found).is_ok(), status.is_ok(), "{label}");
            assert!(
                self.rounding.is_some() || bits(&found) == bits(&expected.values),
                "{orders:?} at {point:?}: {label}"
            );
        }
        let mut trial = Trial::with_reference(&self.model, reference, &self.spline, &mut self.random);
        trial.comparison.label = label;
        trial.scattered(4, &[33]);
    }

    fn compare_integral(&mut self) {
        if self.is_linear() && !self.model.has_logarithms() {
            let limits = Vec::from_iter((0..self.model.axes.len()).map(|k| self.limits(k)));
            let (low, high): (Vec<_>, Vec<_>) = limits.iter().map(|&[low, high]| (low, high)).unzip();
            let (found, expected) = (self.spline.integrate(&low, &high).unwrap(), self.reference().integral(&limits));
            Comparison::new(&self.spline, self.label())
                .check(&found, &expected, || format!("integral over {limits:?}"));
        }
    }

    /// A value that the spline takes along an axis has a root there.
    fn compare_roots(&mut self) {
        let (model, k) = (&self.model, self.random.below(self.model.axes.len()));
        let (mut point, orders) = (self.random.point_inside(model), vec![0; model.axes.len()]);
        point[k] = self.random.between(model.axes[k].range().0, model.axes[k].range().1);
        let reference = self.reference();
        let mut own = reference.at(&point, &orders);
        self.spline.eval(&point, &mut own.values).unwrap();
        if own.values[0].is_nan() {
            return;
        }
        let roots = self.spline.solve(k, 0, &point, own.values[0]);
        let has_steps = !model.is_hermite() && model.axes[k].method == Method::Nearest || !model.axes[k].has_cells();
        let is_possible =
            has_steps || (0..model.axes.len()).find(|&j| model.is_nonlinear(j)).is_none_or(|first| first == k);
        assert_eq!(
            roots.as_ref().map(Vec::is_empty).ok(),
            is_possible.then_some(false),
            "{k}, {point:?}: {}",
            self.label()
        );
        for root in roots.unwrap_or_default().into_iter().take(3) {
            let is_root = |x: f64| {
                let Expected { values, sizes, .. } =
                    reference.at(&[&point[..k], &[x], &point[k + 1..]].concat(), &orders);
                (values[0] - own.values[0]).abs() <= EPSILONS * f64::EPSILON * (sizes[0] + own.sizes[0])
            };
            // A step at the target gives both its ends, of which it holds one.
            let is_beside = has_steps && (is_root(root - 1e-9) || is_root(root + 1e-9));
            assert!(is_root(root) || is_beside, "root {root} at {point:?}: {}", self.label());
        }
    }

    fn live(mut self, steps: usize) {
        for _ in 0..steps {
            self.take_a_step();
            self.compare_values();
            self.compare_integral();
            self.compare_roots();
        }
    }
}

#[test]
fn any_sequence_gives_the_spline_of_its_last_settings() {
    for_seeds(1, 250, |seed| {
        let random = &mut Random(!seed);
        let sizes =
            Vec::from_iter((0..=random.below(3)).map(|_| if random.one_in(16) { 1 } else { 2 + random.below(6) }));
        Life::new(seed, &sizes, 1 + random.below(2)).live(24);
    });
}

#[test]
fn any_sequence_gives_the_spline_of_its_last_settings_on_a_table_that_is_not_kept() {
    for_seeds(2, 12, |seed| {
        let (sizes, fields) = Random(!seed).choose(&[(&[21, 20, 20][..], 1), (&[47, 45], 4)]);
        Life::new(seed, sizes, fields).live(20);
    });
}
