//! An axis that is linear in its data. It shares no formula with the library, which solves for B-splines: here a dense
//! system gives the derivatives at the knots, and each cell is the Hermite polynomial through those at its ends.
//!
//! An axis's *data* are its n values, then a smooth spline's low and high end datum and any second ones, or a Hermite
//! axis's n slopes. Everything about a line is held as a `Form`: one weight for each.

use super::pieces::Pieces;
use super::place::{Place, cell_of};
use crate::support::AxisModel;
use gridspline::ndarray::{Array1, s};
use gridspline::{Boundary, End, Method};

pub type Form = Array1<f64>;

pub fn unit(len: usize, index: usize) -> Form {
    Form::from_shape_fn(len, |i| f64::from(i == index))
}

/// The `order`th derivative of `t^power`.
pub fn monomial(power: usize, order: usize, t: f64) -> f64 {
    if order > power {
        return 0.0;
    }
    (power - order + 1..=power).product::<usize>() as f64 * t.powi((power - order) as i32)
}

/// For the degrees 1, 3 and 5, the polynomials on [0, 1] of which each has one of `f(0), f(1), f'(0), f'(1), …` equal to 1
/// and the others 0.
const HERMITE: [&[&[f64]]; 3] = [
    &[&[1.0, -1.0], &[0.0, 1.0]],
    &[&[1.0, 0.0, -3.0, 2.0], &[0.0, 0.0, 3.0, -2.0], &[0.0, 1.0, -2.0, 1.0], &[0.0, 0.0, -1.0, 1.0]],
    &[
        &[1.0, 0.0, 0.0, -10.0, 15.0, -6.0],
        &[0.0, 0.0, 0.0, 10.0, -15.0, 6.0],
        &[0.0, 1.0, 0.0, -6.0, 8.0, -3.0],
        &[0.0, 0.0, 0.0, -4.0, 7.0, -3.0],
        &[0.0, 0.0, 0.5, -1.5, 1.5, -0.5],
        &[0.0, 0.0, 0.0, 0.5, -1.0, 0.5],
    ],
];

pub struct Line {
    axis: AxisModel,
    /// As `[order][knot]`: the values, and the derivatives that neighbouring cells share.
    at_knots: Vec<Vec<Form>>,
    /// What stands for those, if the cells are not the table's or the spline is not of the degree 1, 3 or 5.
    pieces: Option<Pieces>,
}

impl Line {
    pub fn new(axis: AxisModel, is_hermite: bool) -> Self {
        let n = axis.knots.len();
        let len = if is_hermite { 2 * n } else { n + 2 * usize::from(axis.has_end_conditions()) };
        let has_second_data = axis.ends.iter().any(|end| matches!(end, Boundary::Derivatives { .. }));
        let len = len + 2 * usize::from(has_second_data && axis.has_end_conditions() && !is_hermite);
        let given = |first: usize| Vec::from_iter((first..first + n).map(|i| unit(len, i)));
        let is_free = axis.ends.iter().all(|end| matches!(end, Boundary::NotAKnot | Boundary::Periodic));
        let is_simple = match axis.method {
            _ if is_hermite || n == 1 || axis.has_slope_rule() => true,
            _ if axis.has_jumps() || axis.own_knots.is_some() => false,
            method => {
                matches!(method, Method::Nearest | Method::Linear | Method::Cubic)
                    || method == Method::Quintic && is_free
            }
        };
        let pieces = (!is_simple).then(|| Pieces::new(&axis, len));
        let derivatives = match axis.method {
            _ if !is_simple => Vec::new(),
            _ if is_hermite => vec![given(n)],
            Method::Cubic | Method::Quintic if n > 1 => derivatives_of_the_spline(&axis, len),
            _ => Vec::new(),
        };
        Self { at_knots: [vec![given(0)], derivatives].concat(), axis, pieces }
    }

    pub fn data_len(&self) -> usize {
        self.at_knots[0][0].len()
    }

    pub fn knots(&self) -> &[f64] {
        &self.axis.knots
    }

    /// A derivative of the piece nearest to `x`, and a form whose sum over the data's magnitudes is its local size.
    pub fn piece(&self, x: f64, order: usize) -> [Form; 2] {
        let knots = self.knots();
        let constant = |knot: usize| [&self.at_knots[0][knot] * monomial(0, order, x), self.at_knots[0][knot].clone()];
        if knots.len() == 1 {
            return constant(0);
        } else if let Some(pieces) = &self.pieces {
            return pieces.at(x, order);
        }
        let cell = cell_of(knots, x);
        if self.axis.method == Method::Nearest && self.at_knots.len() == 1 {
            return constant(cell + usize::from(x - knots[cell] > knots[cell + 1] - x));
        }
        let (h, degree) = (knots[cell + 1] - knots[cell], 2 * self.at_knots.len() - 1);
        let t = (x - knots[cell]) / h;
        // The size of the highest power's derivative, at the far side of the cell or beyond.
        let scale = h.powi(-(order as i32)) * monomial(degree, order.min(degree), t.max(1.0 - t).max(1.0));
        let term = |i: usize| self.at_knots[i / 2][cell + i % 2].abs() * (0.5 * scale * h.powi(i as i32 / 2));
        [self.in_cell(cell, t, order), (1..=degree).fold(term(0), |size, i| size + term(i))]
    }

    fn in_cell(&self, cell: usize, t: f64, order: usize) -> Form {
        let (h, mut sum) = (self.knots()[cell + 1] - self.knots()[cell], Form::zeros(self.data_len()));
        for (i, polynomial) in HERMITE[self.at_knots.len() - 1].iter().enumerate() {
            let weight: f64 = polynomial.iter().enumerate().map(|(power, c)| c * monomial(power, order, t)).sum();
            sum.scaled_add(weight * h.powi(i as i32 / 2 - order as i32), &self.at_knots[i / 2][cell + i % 2]);
        }
        sum
    }

    /// As `piece`, at any place.
    pub fn forms(&self, place: Place, order: usize) -> [Form; 2] {
        let (end, degree, distance) = match place {
            Place::OnPiece(x) => return self.piece(x, order),
            Place::Beyond { end, degree, distance } => (end, degree, distance),
        };
        let mut sum = [Form::zeros(self.data_len()), Form::zeros(self.data_len())];
        for power in 0..=degree {
            let (factor, [form, size]) = (monomial(power, order, distance), self.piece(end, power));
            sum[0].scaled_add(factor, &form);
            sum[1].scaled_add(factor.abs(), &size);
        }
        sum
    }

    /// The left-hand side of an end's condition on another axis with the same knots.
    pub fn under_condition(&self, axis: &AxisModel, end: End) -> Form {
        let (weights, at, _) = axis.equation(end).unwrap();
        if let Some(pieces) = &self.pieces {
            let term = |order: usize| &pieces.at(at, order)[0] * weights[order];
            return (1..4).fold(term(0), |sum, order| sum + term(order));
        }
        let (knots, cell) = (self.knots(), end as usize * (self.knots().len() - 2));
        let t = (at - knots[cell]) / (knots[cell + 1] - knots[cell]);
        (0..4).fold(Form::zeros(self.data_len()), |sum, order| sum + self.in_cell(cell, t, order) * weights[order])
    }

    /// Between limits within the range, by Gauss's rule of four points on each half of each cell.
    pub fn integral(&self, low: f64, high: f64) -> [Form; 2] {
        let mut sums = [Form::zeros(self.data_len()), Form::zeros(self.data_len())];
        let mut edges = [self.knots(), self.axis.own_knots.as_deref().unwrap_or_default()].concat();
        edges.extend(self.knots().windows(2).map(|x| 0.5 * (x[0] + x[1])));
        edges.sort_by(f64::total_cmp);
        for [a, b] in edges.windows(2).map(|x| [x[0], x[1]].map(|x| x.clamp(low, high))) {
            for [side, root] in [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]] {
                let node = side * ((3.0 + root * 4.8f64.sqrt()) / 7.0).sqrt();
                let (forms, weight) = (self.piece(0.5 * (a + b + node * (b - a)), 0), 18.0 - root * 30f64.sqrt());
                sums.iter_mut().zip(forms).for_each(|(sum, form)| sum.scaled_add((b - a) * weight / 72.0, &form));
            }
        }
        sums
    }
}

/// For a spline of degree 2m + 1, its first m derivatives at each knot, as forms on data of this length.
fn derivatives_of_the_spline(axis: &AxisModel, len: usize) -> Vec<Vec<Form>> {
    // An equation is a form that must be zero, on the unknowns and then the data.
    let (n, m) = (axis.knots.len(), axis.degree() / 2);
    let unknowns = n * m;
    let index = |order: usize, knot: usize| if order == 0 { unknowns + knot } else { m * knot + order - 1 };
    let at_knots = (0..=m).map(|order| (0..n).map(|knot| unit(unknowns + len, index(order, knot))).collect()).collect();
    let line = Line { axis: axis.clone(), at_knots, pieces: None };
    let smoothness = (1..n - 1).flat_map(|knot| (m + 1..=2 * m).map(move |order| (knot, order)));
    let mut rows = Vec::from_iter(smoothness.map(|(knot, order)| line.jump(knot, order)));
    rows.extend(line.end_conditions(unknowns));

    // The equations and the unknowns are brought to one scale.
    let step = (axis.knots[n - 1] - axis.knots[0]) / (n - 1) as f64;
    for row in &mut rows {
        *row /= (0..unknowns).map(|i| row[i].abs() / step.powi((i % m) as i32)).sum::<f64>();
    }
    solve(&mut rows);
    (1..=m).map(|order| (0..n).map(|knot| -&rows[index(order, knot)].slice(s![unknowns..])).collect()).collect()
}

/// Gaussian elimination with partial pivoting, then back substitution. The rows start with an unknown for each.
pub fn solve(rows: &mut [Form]) {
    let unknowns = rows.len();
    for i in 0..unknowns {
        let best = (i..unknowns).max_by(|&a, &b| rows[a][i].abs().total_cmp(&rows[b][i].abs())).unwrap();
        rows.swap(i, best);
        eliminate(rows, i, i + 1..unknowns);
    }
    (0..unknowns).rev().for_each(|i| eliminate(rows, i, 0..i));
}

fn eliminate(rows: &mut [Form], i: usize, others: std::ops::Range<usize>) {
    let pivot = &rows[i] / rows[i][i];
    for row in rows[others].iter_mut().filter(|row| row[i] != 0.0) {
        let factor = -row[i];
        row.scaled_add(factor, &pivot);
    }
    rows[i] = pivot;
}

/// The equations of a line whose forms start with so many unknowns.
impl Line {
    fn jump(&self, knot: usize, order: usize) -> Form {
        self.in_cell(knot, 0.0, order) - self.in_cell(knot - 1, 1.0, order)
    }

    fn at_end(&self, end: End, order: usize) -> Form {
        self.in_cell(end as usize * (self.knots().len() - 2), end as usize as f64, order)
    }

    fn end_conditions(&self, unknowns: usize) -> Vec<Form> {
        let (axis, x) = (&self.axis, self.knots());
        let (n, degree, ends) = (x.len(), axis.degree(), [End::Low, End::High]);
        if axis.is_periodic() {
            return (1..degree).map(|order| self.at_end(End::Low, order) - self.at_end(End::High, order)).collect();
        }
        if n <= degree + 1 && ends.iter().all(|&end| axis.equation(end).is_none()) {
            // One polynomial, of the lowest degree.
            let jumps = (1..n - 1).map(|knot| self.jump(knot, degree));
            let widest = (0..n - 1).max_by(|&a, &b| (x[a + 1] - x[a]).total_cmp(&(x[b + 1] - x[b]))).unwrap();
            return jumps.chain((n..=degree).map(|order| self.in_cell(widest, 0.0, order))).collect();
        }
        let conditions = |end: End| {
            let knot = |depth: usize| if end == End::Low { depth } else { n - 1 - depth };
            match axis.ends[end as usize] {
                Boundary::NotAKnot if n > 2 => (1..=degree / 2).map(|depth| self.jump(knot(depth), degree)).collect(),
                Boundary::EndCubic if n > 3 => {
                    let gaps = |i| (0..4).filter(|&j| j != i).map(|j| x[knot(i)] - x[knot(j)]).product::<f64>();
                    let term = |i| &self.at_knots[0][knot(i)] * (6.0 / gaps(i));
                    vec![(0..4).fold(self.at_end(end, 3), |sum, i| sum - term(i))]
                }
                Boundary::NotAKnot | Boundary::EndCubic => vec![self.at_end(end, 3)],
                _ => vec![self.under_condition(axis, end) - unit(self.data_len(), unknowns + n + end as usize)],
            }
        };
        ends.into_iter().flat_map(conditions).collect()
    }
}
