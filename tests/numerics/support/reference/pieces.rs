//! A spline of any degree with any jumps, from its definition: each cell's powers are the unknowns of one dense system.

use super::line::{Form, monomial, solve, unit};
use super::place::cell_of;
use crate::support::AxisModel;
use gridspline::ndarray::s;
use gridspline::{Boundary, Method};

struct Cell {
    /// The least coordinate that it holds.
    start: f64,
    middle: f64,
    width: f64,
    /// The coefficients of the powers of the distance from the middle, in widths.
    powers: Vec<Form>,
}

pub struct Pieces {
    /// Ascending.
    cells: Vec<Cell>,
    /// The axis's, whose rounding a short piece of a lower degree has too.
    degree: usize,
    /// The table's distinct knots.
    knots: Vec<f64>,
}

impl Pieces {
    /// The data have this length.
    pub fn new(axis: &AxisModel, len: usize) -> Self {
        let (x, n) = (&axis.knots, axis.knots.len());
        let constant = |start, knot| Cell { start, middle: 0.0, width: 1.0, powers: vec![unit(len, knot)] };
        let knots = Vec::from_iter(x.chunk_by(|a, b| a == b).map(|run| run[0]));
        if axis.degree() == 0 {
            let start = |i: usize| match (&axis.own_knots, axis.method) {
                _ if i == 0 || x[i - 1] == x[i] => x[i],
                (Some(own), _) => own[i - 1],
                (_, Method::Previous) => x[i],
                (_, Method::Next) => x[i - 1].next_up(),
                _ => (0.5 * (x[i - 1] + x[i])).next_up(),
            };
            return Self { cells: (0..n).map(|i| constant(start(i), i)).collect(), degree: 0, knots };
        }
        let (all, period, mut cells) = (Vec::from_iter(0..n), x[n - 1] - x[0], Vec::new());
        let runs = Vec::from_iter(all.chunk_by(|&a, &b| x[a] != x[b]));
        for (number, &run) in runs.iter().enumerate() {
            let mut sites = Vec::from_iter(run.iter().map(|&i| (x[i], i)));
            if axis.is_periodic() && runs.len() > 1 && number == 0 {
                sites.splice(..0, runs[runs.len() - 1].iter().filter(|&&i| i < n - 1).map(|&i| (x[i] - period, i)));
            } else if axis.is_periodic() && number > 0 && number + 1 == runs.len() {
                sites.extend(runs[0][1..].iter().map(|&i| (x[i] + period, i)));
            }
            let (low, high) = (x[run[0]], x[run[run.len() - 1]]);
            let own = match sites[..] {
                [(_, only)] => vec![constant(low, only)],
                _ => System::new(axis, &sites, axis.is_periodic() && runs.len() == 1, len).cells(),
            };
            let first = own.iter().rposition(|cell| cell.start <= low).unwrap();
            let holds = |(i, cell): &(usize, Cell)| *i == first || *i > first && cell.start < high;
            cells.extend(
                own.into_iter().enumerate().filter(holds).map(|(_, cell)| Cell { start: cell.start.max(low), ..cell }),
            );
        }
        Self { cells, degree: axis.degree(), knots }
    }

    /// As [`Line::piece`](super::line::Line::piece).
    pub fn at(&self, x: f64, order: usize) -> [Form; 2] {
        let cell = self.cells.iter().rfind(|cell| cell.start <= x).unwrap_or(&self.cells[0]);
        let (t, degree, i) = ((x - cell.middle) / cell.width, self.degree, cell_of(&self.knots, x));
        // The size of the highest power's derivative, on the table's own step, which an even degree's knots halve.
        let step = (self.knots[i + 1] - self.knots[i]) / if degree % 2 == 0 { 2.0 } else { 1.0 };
        let reach = 1.0 + (x - x.clamp(self.knots[i], self.knots[i + 1])).abs() / step;
        let scale = step.powi(-(order as i32)) * monomial(degree, order.min(degree), reach);
        let (mut form, mut size) = (Form::zeros(cell.powers[0].len()), Form::zeros(cell.powers[0].len()));
        for (power, term) in cell.powers.iter().enumerate() {
            form.scaled_add(cell.width.powi(-(order as i32)) * monomial(power, order, t), term);
            size.scaled_add(scale, &term.abs());
        }
        // A node's weight is exactly 0 on the other node, since it may be a hole.
        form.mapv_inplace(|weight| if degree == 1 && order == 0 && weight.abs() < 1e-14 { 0.0 } else { weight });
        [form, size]
    }
}

/// The equations of one piece, as forms that must be 0, on the unknowns and then the data.
struct System {
    degree: usize,
    edges: Vec<f64>,
    len: usize,
    rows: Vec<Form>,
}

impl System {
    /// Each site is a coordinate and the index of its value.
    fn new(axis: &AxisModel, sites: &[(f64, usize)], is_periodic: bool, len: usize) -> Self {
        let (x, n, half) = (Vec::from_iter(sites.iter().map(|site| site.0)), sites.len(), axis.degree() / 2);
        let is_given = |end: &Boundary| {
            !matches!(end, Boundary::NotAKnot | Boundary::Natural | Boundary::Periodic | Boundary::EndCubic)
        };
        let given: usize = axis
            .ends
            .iter()
            .map(|end| usize::from(is_given(end)) + usize::from(matches!(end, Boundary::Derivatives { .. })))
            .sum();
        let is_free = axis.ends.iter().all(|end| matches!(end, Boundary::NotAKnot | Boundary::EndCubic));
        let orders = axis.ends.map(|end| match end {
            _ if half == 0 => vec![],
            Boundary::NotAKnot | Boundary::Periodic => vec![],
            Boundary::Natural if n + given <= half => vec![],
            Boundary::Natural => Vec::from_iter(half + 1..=2 * half),
            Boundary::EndCubic if n == 2 || n == 3 && is_free => vec![],
            Boundary::Derivatives { .. } => vec![1, 2],
            _ => vec![3],
        });
        let unknowns = n + orders[0].len() + orders[1].len();
        let possible = match axis.degree() % 2 {
            1 => x[1..n - 1].to_vec(),
            _ => x.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect(),
        };
        let (degree, inner) = match &axis.own_knots {
            Some(own) => (axis.degree(), &own[..]),
            None if is_periodic => (axis.degree(), &possible[..n - 2]),
            None if unknowns <= axis.degree() + 1 => (unknowns - 1, &[][..]),
            None => (axis.degree(), &possible[half - orders[0].len()..possible.len() - (half - orders[1].len())]),
        };
        let mut system = Self { degree, edges: [&x[..1], inner, &x[n - 1..]].concat(), len, rows: Vec::new() };
        let last = system.edges.len() - 2;
        for &(x, i) in &sites[..n - usize::from(is_periodic)] {
            let cell = inner.iter().filter(|&&knot| knot <= x).count();
            system.rows.push(system.derivative(cell, x, 0) - system.datum(i));
        }
        for order in 0..degree {
            for cell in 1..=last {
                let knot = system.edges[cell];
                system.rows.push(system.derivative(cell, knot, order) - system.derivative(cell - 1, knot, order));
            }
            if is_periodic {
                system.rows.push(system.derivative(0, x[0], order) - system.derivative(last, x[n - 1], order));
            }
        }
        for (side, end) in [gridspline::End::Low, gridspline::End::High].into_iter().enumerate() {
            let (at_end, slot) =
                (|order| system.derivative(side * last, x[side * (n - 1)], order), axis.knots.len() + side);
            let condition = |(depth, &order): (usize, &usize)| match axis.ends[side] {
                Boundary::Natural if half > 1 => at_end(order),
                Boundary::EndCubic => {
                    let four = &sites[if n < 4 { 0..0 } else { side * (n - 4)..side * (n - 4) + 4 }];
                    let gaps =
                        |x: f64| four.iter().filter(|other| other.0 != x).map(|other| x - other.0).product::<f64>();
                    four.iter().fold(at_end(3), |row, &(x, i)| row - system.datum(i) * (6.0 / gaps(x)))
                }
                _ if depth == 1 => at_end(2) - system.datum(slot + 2),
                boundary => {
                    let (weights, at, _) = axis.equation(end).unwrap();
                    let at = if matches!(boundary, Boundary::Linear { .. }) { at } else { x[side * (n - 1)] };
                    (0..4).fold(-system.datum(slot), |row, order| {
                        row + system.derivative(side * last, at, order) * weights[order]
                    })
                }
            };
            let rows = Vec::from_iter(orders[side].iter().enumerate().map(condition));
            system.rows.extend(rows);
        }
        system
    }

    fn unknowns(&self) -> usize {
        (self.edges.len() - 1) * (self.degree + 1)
    }

    fn datum(&self, index: usize) -> Form {
        unit(self.unknowns() + self.len, self.unknowns() + index)
    }

    fn derivative(&self, cell: usize, x: f64, order: usize) -> Form {
        let (low, width) = (self.edges[cell], self.edges[cell + 1] - self.edges[cell]);
        let mut form = Form::zeros(self.unknowns() + self.len);
        for power in 0..=self.degree {
            form[cell * (self.degree + 1) + power] =
                monomial(power, order, (x - low) / width - 0.5) / width.powi(order as i32);
        }
        form
    }

    fn cells(mut self) -> Vec<Cell> {
        let unknowns = self.unknowns();
        assert_eq!(self.rows.len(), unknowns);
        self.rows.iter_mut().for_each(|row| *row /= row.slice(s![..unknowns]).abs().sum());
        solve(&mut self.rows);
        let cell = |(edges, rows): (&[f64], &[Form])| Cell {
            start: edges[0],
            middle: 0.5 * (edges[0] + edges[1]),
            width: edges[1] - edges[0],
            powers: rows.iter().map(|row| -&row.slice(s![unknowns..])).collect(),
        };
        self.edges.windows(2).zip(self.rows.chunks(self.degree + 1)).map(cell).collect()
    }
}
