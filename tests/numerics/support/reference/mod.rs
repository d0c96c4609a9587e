//! The spline from its definition, slowly. The axes that are linear in the data are applied first, then PCHIP and Akima
//! from the last to the first. Derivatives pass through those, and through logarithms, as Taylor series.

mod data;
mod line;
mod local;
mod pieces;
mod place;
mod series;

pub use line::monomial;

use super::{AxisModel, EPSILONS, Model, SINGLE_EPSILONS};
use gridspline::ndarray::{ArrayD, Axis, s};
use gridspline::{End, Precision, Scale};
use line::{Form, Line, unit};
use local::Branches;
use place::{Miss, Place};
use series::{Series, Term};

/// Sizes are this many times larger in single precision, so that one tolerance serves both.
pub const SINGLE_COARSENESS: f64 = SINGLE_EPSILONS * f32::EPSILON as f64 / (EPSILONS * f64::EPSILON);
/// Beyond this, a logarithm's value or its derivatives may overflow a float.
const MAX_LOGARITHM: f64 = 50.0;

/// What a point should give, for each field.
#[derive(Clone)]
pub struct Expected {
    pub values: Vec<f64>,
    /// The size of the terms that the value is summed from. Rounding errors are in proportion to it. It is infinite
    /// where there is no one right answer.
    pub sizes: Vec<f64>,
    pub refusing_axis: Option<usize>,
}

/// What a table's numbers have been through.
#[derive(Clone, Copy)]
pub struct Rounding {
    pub precision: Precision,
    /// Each datum is rounded as if it were this much larger.
    pub least_size: f64,
}

pub struct Reference {
    /// With closed periods, and logarithms for the knots of logarithmic axes.
    model: Model,
    lines: Vec<Line>,
    /// The axes that are linear in the data, then the others.
    order: [Vec<usize>; 2],
    /// In C order, with its axes in that order.
    data: ArrayD<f64>,
    has_holes: bool,
    rounding: Rounding,
    /// In plain coordinates.
    ranges: Vec<(f64, f64)>,
    /// A linear spline whose NaNs are this one's too.
    pub mask: Option<Box<Reference>>,
}

impl Reference {
    pub fn new(model: &Model) -> Self {
        Self::after(model, Rounding { precision: model.precision, least_size: 0.0 })
    }

    pub fn after(model: &Model, rounding: Rounding) -> Self {
        let (ranges, mut model) = (model.axes.iter().map(AxisModel::range).collect(), model.closed());
        for axis in &mut model.axes {
            axis.knots = axis.knots.iter().map(|&knot| axis.inner(knot)).collect();
            axis.own_knots = axis.own_knots.as_ref().map(|own| own.iter().map(|&knot| axis.inner(knot)).collect());
        }
        let lines = Vec::from_iter(model.axes.iter().map(|axis| Line::new(axis.clone(), model.is_hermite())));
        let (local, linear): (Vec<_>, _) = (0..lines.len()).partition(|&k| model.is_nonlinear(k));
        let data = data::gather(&model, &lines).permuted_axes([&linear[..], &local, &[lines.len()]].concat());
        let (data, has_holes) = (data.as_standard_layout().into_owned(), model.has_holes());
        Self { model, lines, order: [linear, local], data, has_holes, rounding, ranges, mask: None }
    }

    fn place(&self, k: usize, x: f64) -> Result<Place, Miss> {
        Place::new(&self.model.axes[k], self.model.axes[k].inner(x))
    }

    fn coarseness(&self) -> f64 {
        if self.rounding.precision == Precision::Single { SINGLE_COARSENESS } else { 1.0 }
    }

    pub fn at(&self, point: &[f64], orders: &[usize]) -> Expected {
        let on_range = |((&x, &(low, high)), axis): ((&f64, &(f64, f64)), &AxisModel)| {
            if (x - x.clamp(low, high)).abs() <= axis.tolerance && !axis.is_periodic() { x.clamp(low, high) } else { x }
        };
        let point = &Vec::from_iter(point.iter().zip(&self.ranges).zip(&self.model.axes).map(on_range));
        let places = Vec::from_iter(point.iter().enumerate().map(|(k, &x)| self.place(k, x)));
        let precedence = |miss: &Miss| match miss {
            Miss::Refused => 0,
            Miss::NotANumber => 1,
            Miss::Fill(_) => 2,
        };
        let exactly = |value| vec![Term { value, size: 0.0 }; self.model.fields()];
        let mut terms = match places.iter().filter_map(|place| place.err()).min_by_key(precedence) {
            None => self.derivative(point, &Vec::from_iter(places.iter().flatten().copied()), orders),
            Some(Miss::Fill(fill)) if orders.iter().all(|&order| order == 0) => exactly(fill),
            Some(Miss::Fill(fill)) if fill.is_finite() => exactly(0.0),
            Some(_) => exactly(f64::NAN),
        };
        if let Some(mask) = self.mask.as_ref().filter(|_| places.iter().all(Result::is_ok)) {
            for (term, flag) in terms.iter_mut().zip(mask.at(point, &vec![0; point.len()]).values) {
                *term = if flag.is_nan() { Term { value: flag, size: 0.0 } } else { *term };
            }
        }
        let (values, sizes) = terms.iter().map(|term| (term.value, term.size)).unzip();
        Expected { values, sizes, refusing_axis: places.iter().position(|place| matches!(place, Err(Miss::Refused))) }
    }

    fn derivative(&self, point: &[f64], places: &[Place], orders: &[usize]) -> Vec<Term> {
        if self.order[1].is_empty() && !self.has_holes && !self.model.has_logarithms() {
            return self.linear_part(places, orders);
        }
        // The step in each axis's own coordinate, which is ln(1 + δ / x) on a logarithmic one.
        let step = |k: usize| match self.model.axes[k].scale {
            Scale::Log if point[k] > 0.0 => Series::along(orders, k, |p| -(-point[k]).powi(-(p as i32)) / p as f64),
            _ => Series::along(orders, k, |power| f64::from(power == 1)),
        };
        let steps = Vec::from_iter((0..orders.len()).map(step));
        // The linear axes' Taylor series, as the powers of their steps and a coefficient for each of the other nodes.
        let (one, mut parts) = (Series::constant(orders, 1.0), Vec::new());
        for term in (0..one.terms.len()).filter(|&term| self.order[1].iter().all(|&k| one.power(term, k) == 0)) {
            let powers = Vec::from_iter((0..orders.len()).map(|k| one.power(term, k)));
            let factors =
                steps.iter().zip(&powers).flat_map(|(step, &power)| (1..=power).map(move |i| step * (1.0 / i as f64)));
            parts.push((
                factors.fold(one.clone(), |product, factor| &product * &factor),
                self.linear_part(places, &powers),
            ));
        }
        let leaf = |index: usize| {
            parts.iter().fold(&one * 0.0, |sum, (powers, coefficients)| {
                let (mut coefficient, Term { value, size }) = (powers.clone(), coefficients[index]);
                coefficient
                    .terms
                    .iter_mut()
                    .for_each(|t| *t = Term { value: t.value * value, size: t.value.abs() * size });
                &sum + &coefficient
            })
        };
        let is_on_top = |k: usize| matches!(places[k], Place::OnPiece(x) if x == self.model.axes[k].range().1);
        let directions = Vec::from_iter((0..orders.len()).map(|k| if is_on_top(k) { -1.0 } else { 1.0 }));
        let factorials: f64 = orders.iter().map(|&order| monomial(order, order, 1.0)).product();
        // Beside a hole, a derivative that would be 0 on any table may be 0 or NaN.
        let is_flat =
            (0..orders.len()).any(|k| matches!(places[k], Place::Beyond { degree, .. } if orders[k] > degree));
        let has_infinities = self.has_holes && self.data.iter().any(|value| value.is_infinite());
        let is_inside = |(x, (low, high)): (&f64, &(f64, f64))| (low..=high).contains(&x);
        let is_plain_value = one.terms.len() == 1 && point.iter().zip(&self.ranges).all(is_inside);
        let of_field = |field| {
            let (directions, coarseness) = (directions.clone(), self.coarseness());
            let has_exact_nodes = self.lines.len() == 1 && coarseness == 1.0;
            let branches =
                Branches { directions, coarseness, has_exact_nodes, has_infinities, is_in_doubt: false.into() };
            let leaf = |node| leaf(node * self.model.fields() + field);
            let inner = self.nonlinear_part(&self.order[1], 0, (places, &steps), &branches, &leaf);
            let is_log = self.model.scale == Scale::Log;
            let overflows =
                is_log && inner.terms[0].value.abs() + f64::EPSILON * EPSILONS * inner.terms[0].size > MAX_LOGARITHM;
            let series = &if is_log { inner.exp() } else { inner.clone() } * factorials;
            match series.terms[series.terms.len() - 1] {
                // In a cell that touches an infinity, only the value within the table has one right answer.
                _ if has_infinities && !inner.terms.iter().all(|term| term.value.is_finite()) => {
                    let value = if is_log { inner.terms[0].value.exp() } else { inner.terms[0].value };
                    Term { value, size: if is_plain_value { 0.0 } else { f64::INFINITY } }
                }
                _ if inner.has_nan() => Term { value: f64::NAN, size: if is_flat { f64::INFINITY } else { 0.0 } },
                Term { value, .. } if overflows || branches.is_in_doubt.get() => Term { value, size: f64::INFINITY },
                term => term,
            }
        };
        (0..self.model.fields()).map(of_field).collect()
    }

    /// Over a box within the table, if every axis is linear in the data and nothing is logarithmic.
    pub fn integral(&self, limits: &[[f64; 2]]) -> Expected {
        self.partial_integral(&[], &|k| Some(limits[k]))
    }

    /// The same along the axes that have limits, at a point within the table on the others.
    pub fn partial_integral(&self, point: &[f64], limits: &dyn Fn(usize) -> Option<[f64; 2]>) -> Expected {
        let forms = |(k, line): (usize, &Line)| match limits(k) {
            Some([low, high]) => line.integral(low, high),
            None => line.piece(point[k], 0),
        };
        let forms = Vec::from_iter(self.lines.iter().enumerate().map(forms));
        let (values, sizes) =
            self.contract(self.data.as_slice().unwrap(), &forms).iter().map(|t| (t.value, t.size)).unzip();
        Expected { values, sizes, refusing_axis: None }
    }

    /// Applies these axes. `node` counts, in C order, the nodes of those that are applied later.
    fn nonlinear_part<'a>(
        &self,
        axes: &[usize],
        node: usize,
        (places, steps): (&[Place], &[Series<'a>]),
        branches: &Branches,
        leaf: &dyn Fn(usize) -> Series<'a>,
    ) -> Series<'a> {
        let Some((&k, inner)) = axes.split_first() else { return leaf(node) };
        let axis = &self.model.axes[k];
        let at_knot =
            |knot| self.nonlinear_part(inner, node * axis.knots.len() + knot, (places, steps), branches, leaf);
        local::interpolate(axis, branches, (places[k], &steps[k]), &at_knot)
    }

    /// A derivative along the linear axes, at each node of the others and for each field.
    fn linear_part(&self, places: &[Place], orders: &[usize]) -> Vec<Term> {
        let forms = Vec::from_iter(self.order[0].iter().map(|&k| self.lines[k].forms(places[k], orders[k])));
        self.contract(self.data.as_slice().unwrap(), &forms)
    }

    /// The tensor product, by recursion on the last linear axes, which have these forms.
    fn contract(&self, data: &[f64], forms: &[[Form; 2]]) -> Vec<Term> {
        let Some(([form, size], inner)) = forms.split_first() else {
            let size = |value: f64| (value.abs() + self.rounding.least_size) * self.coarseness();
            return data.iter().map(|&value| Term { value, size: size(value) }).collect();
        };
        let n = self.lines[self.order[0][self.order[0].len() - forms.len()]].knots().len();
        let mut sums = vec![Term::default(); data.len() / forms.iter().map(|[form, _]| form.len()).product::<usize>()];
        // Far values cannot reach the last bit, and leaving them out makes large tables affordable. Other data have other units.
        let negligible = f64::EPSILON.powf(1.5) * size.slice(s![..n]).sum();
        let matters = |i: usize| size[i] > if i < n { negligible } else { 0.0 };
        for (i, slice) in data.chunks(data.len() / form.len()).enumerate().filter(|&(i, _)| matters(i)) {
            // A hole does not count through a weight of zero.
            for (sum, term) in sums.iter_mut().zip(self.contract(slice, inner)) {
                if form[i] != 0.0 || term.value.is_finite() {
                    *sum = Term { value: sum.value + form[i] * term.value, size: sum.size + size[i] * term.size };
                }
            }
        }
        sums
    }
}

/// The models that follow from one with no PCHIP or Akima axis. Each takes the new settings, and gives them their numbers.
impl Reference {
    pub fn fix_axis(&self, k: usize, x: f64, slice: &mut Model, has_faces: bool) {
        let [form, _] = self.lines[k].forms(self.place(k, x).ok().unwrap(), 0);
        data::scatter(data::mapped(&self.data, k, &[form]).index_axis(Axis(k), 0), slice, has_faces);
    }

    pub fn integrate_axis(&self, k: usize, [low, high]: [f64; 2], slice: &mut Model, has_faces: bool) {
        let [form, _] = self.lines[k].integral(low, high);
        data::scatter(data::mapped(&self.data, k, &[form]).index_axis(Axis(k), 0), slice, has_faces);
    }

    /// The same function, under other conditions at the ends of its cubic axes.
    pub fn restate(&self, model: &mut Model) {
        let restate = |data, k: usize| {
            let (line, axis): (_, &AxisModel) = (&self.lines[k], &model.axes[k]);
            let ends = [End::Low, End::High].map(|end| line.under_condition(axis, end));
            data::mapped(&data, k, &Vec::from_iter((0..axis.knots.len()).map(|i| unit(line.data_len(), i)).chain(ends)))
        };
        let cubic = (0..self.lines.len()).filter(|&k| model.uses_end_conditions(k));
        data::scatter(cubic.fold(self.data.clone(), restate).view(), model, true);
    }
}
