//! The spline from its definition, slowly. It shares no formula with the library, which solves for second derivatives
//! and stores B-splines: here each axis solves densely for the slopes at its knots, and each cell is a Hermite cubic.
//!
//! An axis's *data* are its n values, then its low and its high end datum. Everything about a line is linear in them,
//! and is held as a `Form`: one weight for each.

use super::model::{AxisModel, Model, Sides, all_sides, with_side};
use gridspline::ndarray::{Array1, Array2, ArrayD, Axis, Slice, s};
use gridspline::{Boundary, End, Extrapolation};

type Form = Array1<f64>;

fn unit(len: usize, index: usize) -> Form {
    Form::from_shape_fn(len, |i| f64::from(i == index))
}

/// The `order`th derivative of `t^power`.
pub fn monomial(power: usize, order: usize, t: f64) -> f64 {
    if order > power {
        return 0.0;
    }
    (power - order + 1..=power).product::<usize>() as f64 * t.powi((power - order) as i32)
}

/// The weights of `[y0, y1, s0, s1]` in a derivative of the cubic with those values and slopes on a cell of width `h`.
fn hermite(h: f64, t: f64, order: usize) -> [f64; 4] {
    let polynomials = [[1.0, 0.0, -3.0, 2.0], [0.0, 0.0, 3.0, -2.0], [0.0, h, -2.0 * h, h], [0.0, 0.0, -h, h]];
    polynomials.map(|p| (0..4).map(|power| p[power] * monomial(power, order, t)).sum::<f64>() / h.powi(order as i32))
}

/// Each knot's slope, as a row of weights on the data.
fn slopes(x: &[f64], ends: [Boundary; 2]) -> Array2<f64> {
    // An equation is a sum that must be zero, over the n slopes and then the data.
    let (n, last) = (x.len(), x.len() - 2);
    let derivative = |cell: usize, t: f64, order: usize| {
        let (mut sum, weights) = (Form::zeros(2 * n + 2), hermite(x[cell + 1] - x[cell], t, order));
        [n + cell, n + cell + 1, cell, cell + 1].into_iter().zip(weights).for_each(|(i, weight)| sum[i] = weight);
        sum
    };
    let jump = |knot: usize, order| derivative(knot, 0.0, order) - derivative(knot - 1, 1.0, order);
    let both_free = ends == [Boundary::NotAKnot; 2];
    let condition = |end: usize| {
        let (at_end, datum) = (|order| derivative(end * last, end as f64, order), unit(2 * n + 2, 2 * n + end));
        match ends[end] {
            Boundary::Periodic => derivative(0, 0.0, end + 1) - derivative(last, 1.0, end + 1),
            Boundary::Natural => at_end(2),
            Boundary::FirstDerivative(_) => at_end(1) - datum,
            Boundary::SecondDerivative(_) => at_end(2) - datum,
            Boundary::NotAKnot if n == 2 && both_free => at_end(2),
            Boundary::NotAKnot if n == 2 || n == 3 && both_free => at_end(3),
            Boundary::NotAKnot => jump([1, last][end], 3),
            other => unimplemented!("{other:?}"),
        }
    };
    let mut rows: Vec<_> = [condition(0)].into_iter().chain((1..=last).map(|knot| jump(knot, 2))).collect();
    rows.push(condition(1));

    // Gaussian elimination with partial pivoting, on equations of one scale, then back substitution.
    for row in &mut rows {
        *row /= row.slice(s![..n]).abs().sum();
    }
    for i in 0..n {
        let best = (i..n).max_by(|&a, &b| rows[a][i].abs().total_cmp(&rows[b][i].abs())).unwrap();
        rows.swap(i, best);
        eliminate(&mut rows, i, i + 1..n);
    }
    (0..n).rev().for_each(|i| eliminate(&mut rows, i, 0..i));
    Array2::from_shape_fn((n, n + 2), |(knot, datum)| -rows[knot][n + datum])
}

fn eliminate(rows: &mut [Form], i: usize, others: std::ops::Range<usize>) {
    let pivot = &rows[i] / rows[i][i];
    for row in rows[others].iter_mut().filter(|row| row[i] != 0.0) {
        let factor = -row[i];
        row.scaled_add(factor, &pivot);
    }
    rows[i] = pivot;
}

/// In order of precedence.
#[derive(Clone, Copy)]
enum Miss {
    Refused,
    NotANumber,
    Fill(f64),
}

struct Line {
    axis: AxisModel,
    slopes: Option<Array2<f64>>,
}

impl Line {
    fn new(axis: AxisModel) -> Self {
        Self { slopes: (axis.degree() == 3).then(|| slopes(&axis.knots, axis.ends)), axis }
    }

    /// A derivative of the piece nearest to `x`, and a form whose sum over the data's magnitudes is its local size.
    fn piece(&self, x: f64, order: usize) -> [Form; 2] {
        let (knots, n) = (&self.axis.knots, self.axis.knots.len());
        if n == 1 {
            return [unit(3, 0) * monomial(0, order, x), unit(3, 0)];
        }
        let cell = knots[1..n - 1].iter().filter(|&&knot| knot <= x).count();
        let (h, y0, y1) = (knots[cell + 1] - knots[cell], unit(n + 2, cell), unit(n + 2, cell + 1));
        let (t, per_length) = ((x - knots[cell]) / h, h.powi(-(order as i32)));
        // The size of the highest power's derivative, at the far side of the cell or beyond.
        let (degree, reach) = (self.axis.degree(), t.max(1.0 - t).max(1.0));
        let scale = per_length * monomial(degree, order.min(degree), reach);
        let Some(slopes) = &self.slopes else {
            let form = &y0 * monomial(0, order, t) + (&y1 - &y0) * monomial(1, order, t);
            return [form * per_length, (y0 + y1) * (0.5 * scale)];
        };
        let ([a, b, c, d], s0, s1) = (hermite(h, t, order), slopes.row(cell), slopes.row(cell + 1));
        [&y0 * a + &y1 * b + &s0 * c + &s1 * d, (y0 + y1 + (s0.abs() + s1.abs()) * h) * (0.5 * scale)]
    }

    /// As `piece`, under the axis's policies.
    fn forms(&self, x: f64, order: usize) -> Result<[Form; 2], Miss> {
        let (axis, (low, high)) = (&self.axis, self.axis.range());
        if x.is_nan() {
            let is_strict = !axis.is_periodic() && axis.policies.contains(&Extrapolation::Error);
            return Err(if is_strict { Miss::Refused } else { Miss::NotANumber });
        }
        let end = x.clamp(low, high);
        if x == end || axis.is_periodic() && low == high {
            return Ok(self.piece(end, order));
        }
        if axis.is_periodic() {
            return x
                .is_finite()
                .then(|| self.piece(low + (x - low).rem_euclid(high - low), order))
                .ok_or(Miss::Refused);
        }
        // The Taylor polynomial of this degree at the end.
        let taylor = |degree: usize| {
            let mut sum = self.piece(end, 0).map(|form| form * monomial(0, order, 0.0));
            for power in 1..=degree {
                let (factor, [form, size]) = (monomial(power, order, x - end), self.piece(end, power));
                sum[0].scaled_add(factor, &form);
                sum[1].scaled_add(factor.abs(), &size);
            }
            Ok(sum)
        };
        match axis.policies[usize::from(x > high)] {
            Extrapolation::Fill(fill) => Err(Miss::Fill(fill)),
            Extrapolation::Clamp => taylor(0),
            Extrapolation::Linear if x.is_finite() => taylor(1),
            Extrapolation::Extend if x.is_finite() => Ok(self.piece(x, order)),
            _ => Err(Miss::Refused),
        }
    }
}

/// What a point should give, for each field.
#[derive(Clone)]
pub struct Expected {
    pub values: Vec<f64>,
    /// The size of the terms that the value is summed from. Rounding errors are in proportion to it.
    pub sizes: Vec<f64>,
    pub refusing_axis: Option<usize>,
}

pub struct Reference {
    lines: Vec<Line>,
    /// In C order: the table, with the end data after the values on each cubic axis.
    data: ArrayD<f64>,
}

impl Reference {
    pub fn new(model: &Model) -> Self {
        let len = |axis: &AxisModel| axis.knots.len() + if axis.degree() == 3 { 2 } else { 0 };
        let mut data = ArrayD::zeros(model.axes.iter().map(len).chain([model.fields()]).collect::<Vec<_>>());
        for (sides, values) in [(vec![None; model.axes.len()], model.values.clone())].into_iter().chain(faces(model)) {
            let mut region = data.view_mut();
            for (k, n) in model.axes.iter().map(|axis| axis.knots.len()).enumerate() {
                let range = sides[k].map_or(0..n, |end| n + end as usize..n + end as usize + 1);
                region.slice_axis_inplace(Axis(k), Slice::from(range));
            }
            region.assign(&values);
        }
        Self { lines: model.axes.iter().cloned().map(Line::new).collect(), data }
    }

    pub fn at(&self, point: &[f64], orders: &[usize]) -> Expected {
        let fields = self.data.shape()[self.lines.len()];
        let forms: Vec<_> = self.lines.iter().enumerate().map(|(k, line)| line.forms(point[k], orders[k])).collect();
        let misses = || forms.iter().filter_map(|form| form.as_ref().err());
        let precedence = |miss: &&Miss| match miss {
            Miss::Refused => 0,
            Miss::NotANumber => 1,
            Miss::Fill(_) => 2,
        };
        let (values, sizes) = match misses().min_by_key(precedence) {
            None => contract(self.data.as_slice().unwrap(), self.data.shape(), &forms),
            Some(&Miss::Fill(fill)) if orders.iter().all(|&order| order == 0) => {
                (vec![fill; fields], vec![0.0; fields])
            }
            Some(Miss::Fill(fill)) if fill.is_finite() => (vec![0.0; fields], vec![0.0; fields]),
            Some(_) => (vec![f64::NAN; fields], vec![0.0; fields]),
        };
        Expected { values, sizes, refusing_axis: forms.iter().position(|form| matches!(form, Err(Miss::Refused))) }
    }
}

/// The tensor product, by recursion on the axes: each field's value and size.
fn contract(data: &[f64], shape: &[usize], forms: &[Result<[Form; 2], Miss>]) -> (Vec<f64>, Vec<f64>) {
    let Some((Ok([form, size]), inner)) = forms.split_first() else {
        return (data.to_vec(), data.iter().map(|datum| datum.abs()).collect());
    };
    let (mut values, mut sizes) = (vec![0.0; shape[forms.len()]], vec![0.0; shape[forms.len()]]);
    // Far values cannot reach the last bit, and leaving them out makes large tables affordable. End data have other units.
    let negligible = f64::EPSILON.powf(1.5) * size.slice(s![..size.len() - 2]).sum();
    let matters = |i: usize| size[i] > if i + 2 < size.len() { negligible } else { 0.0 };
    for (i, slice) in data.chunks(data.len() / shape[0]).enumerate().filter(|&(i, _)| matters(i)) {
        let (inner_values, inner_sizes) = contract(slice, &shape[1..], inner);
        values.iter_mut().zip(inner_values).for_each(|(sum, value)| *sum += form[i] * value);
        sizes.iter_mut().zip(inner_sizes).for_each(|(sum, value)| *sum += size[i] * value);
    }
    (values, sizes)
}

/// The end data that are not zero: given, constant, or derived as docs/end-conditions.md says.
fn faces(model: &Model) -> Vec<(Sides, ArrayD<f64>)> {
    let ends = |sides: &Sides| -> Vec<(usize, End)> {
        sides.iter().enumerate().filter_map(|(k, side)| Some((k, (*side)?))).collect()
    };
    let is_active = |sides: &Sides| ends(sides).iter().all(|&(k, _)| model.axes[k].degree() == 3);
    let varies = |end: &(usize, End)| model.faces.iter().any(|(sides, _)| ends(sides) == [*end]);
    let mut faces: Vec<_> = model.faces.iter().filter(|(sides, _)| is_active(sides)).cloned().collect();
    let cubic_only = |axis: &AxisModel| match axis.degree() {
        3 => axis.clone(),
        _ => AxisModel { ends: Default::default(), ..axis.clone() },
    };
    for sides in all_sides(&model.axes.iter().map(cubic_only).collect::<Vec<_>>()) {
        let (ends, mut values) = (ends(&sides), ArrayD::zeros(model.face_shape(&sides)));
        if faces.iter().any(|(given, _)| *given == sides) {
            continue;
        } else if let [(k, end)] = ends[..] {
            values.fill(model.axes[k].datum(end).unwrap().1);
        } else if ends.iter().all(varies) {
            let length = |k: usize| model.axes[k].knots.len().min(4);
            let sources: Vec<_> =
                ends.iter().filter(|(k, _)| ends.iter().all(|(j, _)| length(*j) <= length(*k))).collect();
            for &&(k, end) in &sources {
                let (axis, n) = (&model.axes[k], model.axes[k].knots.len());
                let line = Line::new(AxisModel::cubic(axis.knots.clone(), Default::default()));
                let [form, _] = line.piece(axis.knots[end as usize * (n - 1)], axis.datum(end).unwrap().0);
                let (_, adjoining) = faces.iter().find(|(other, _)| *other == with_side(&sides, k, None)).unwrap();
                let estimate = adjoining.map_axis(Axis(k), |lane| lane.dot(&form.slice(s![..n])));
                values.scaled_add(1.0 / sources.len() as f64, &estimate.insert_axis(Axis(k)));
            }
        }
        faces.push((sides, values));
    }
    faces
}
