//! The slope rules along one axis, whose nodes are series in the steps along the axes that were applied earlier.

use super::place::{Place, cell_of};
use super::series::Series;
use crate::support::{AxisModel, EPSILONS};
use gridspline::Method;
use std::cell::Cell;

/// A term within this many of the reference's own epsilons of 0 is 0.
const TIE_EPSILONS: f64 = 8.0;

/// Chooses between the branches of a formula: the one that holds just beyond the point.
pub struct Branches {
    /// For each axis, 1, or -1 where derivatives are from below.
    pub directions: Vec<f64>,
    /// How many times the terms' sizes exceed the reference's own, for the library's coarser storage.
    pub coarseness: f64,
    /// Whether the nodes are the table's own doubles.
    pub has_exact_nodes: bool,
    pub has_infinities: bool,
    /// Set if a choice lies within the library's rounding, or at a kink in two steps, which has no mixed derivative.
    pub is_in_doubt: Cell<bool>,
}

impl Branches {
    /// The first term that is not 0, and its sign just beyond the point.
    fn leading(&self, series: &Series) -> Option<(usize, f64)> {
        let within = |i: usize, epsilons| series.terms[i].value.abs() <= epsilons * f64::EPSILON * series.terms[i].size;
        let first = (0..series.terms.len()).find(|&i| !within(i, TIE_EPSILONS / self.coarseness))?;
        let axes = 0..series.orders.len();
        let varies = |&k: &usize| (0..series.terms.len()).any(|i| series.power(i, k) > 0 && series.terms[i].size > 0.0);
        let steps = axes.clone().filter(varies).count();
        // Beside a small slope, a value that is 0 to rounding may yet be far from its zero.
        let is_vague = first > 0 && (steps > 1 || within(first, 1e9 / self.coarseness));
        self.is_in_doubt.set(self.is_in_doubt.get() || is_vague || steps > 0 && within(first, EPSILONS));
        let direction: f64 = axes.map(|k| self.directions[k].powi(series.power(first, k) as i32)).product();
        Some((first, series.terms[first].value.signum() * direction))
    }

    fn sign(&self, series: &Series) -> f64 {
        self.leading(series).map_or(0.0, |(_, sign)| sign)
    }

    fn abs<'a>(&self, series: &Series<'a>) -> Series<'a> {
        series * self.sign(series).signum()
    }

    /// `factor · part / whole`, where the others vanish at least as fast as `whole`.
    fn share<'a>(&self, factor: &Series<'a>, part: &Series<'a>, whole: &Series<'a>) -> Series<'a> {
        match self.leading(whole) {
            Some((first, _)) => factor * &part.lowered(first).over(&whole.lowered(first)),
            None => factor.clone(),
        }
    }
}

/// A cell's width, and the slope of its chord.
type Secant<'a> = (f64, Series<'a>);

/// Fritsch and Butland's weighted harmonic mean, or 0 at an extremum.
fn pchip_inside<'a>(branches: &Branches, (h0, m0): &Secant<'a>, (h1, m1): &Secant<'a>) -> Series<'a> {
    let (w0, w1) = (2.0 * h1 + h0, h1 + 2.0 * h0);
    match branches.sign(m0) * branches.sign(m1) > 0.0 {
        true => branches.share(m0, &(m1 * (w0 + w1)), &(&(m1 * w0) + &(m0 * w1))),
        false => m0 * 0.0,
    }
}

/// The parabola's slope, kept to the end secant's sign and to three times its size.
fn pchip_at_end<'a>(branches: &Branches, (h0, m0): &Secant<'a>, (h1, m1): &Secant<'a>) -> Series<'a> {
    let (slope, most) = (&(m0 * ((2.0 * h0 + h1) / (h0 + h1))) - &(m1 * (h0 / (h0 + h1))), m0 * 3.0);
    match branches.sign(m0) {
        sign if sign * branches.sign(&slope) <= 0.0 => m0 * 0.0,
        sign if sign * branches.sign(&(&slope - &most)) > 0.0 => most,
        _ => slope,
    }
}

/// Steffen's parabola, kept to twice either secant, or 0 at an extremum.
fn steffen_inside<'a>(branches: &Branches, (h0, m0): &Secant<'a>, (h1, m1): &Secant<'a>) -> Series<'a> {
    let (sign, parabola) = (branches.sign(m0), &(m0 * (h1 / (h0 + h1))) + &(m1 * (h0 / (h0 + h1))));
    let least = |a: Series<'a>, b: Series<'a>| if sign * branches.sign(&(&a - &b)) > 0.0 { b } else { a };
    if sign * branches.sign(m1) > 0.0 { least(least(parabola, m0 * 2.0), m1 * 2.0) } else { m0 * 0.0 }
}

/// From the two secants on each side of a knot. The modified weights add a share of their sum.
fn akima<'a>(branches: &Branches, [a, b, c, d]: [Series<'a>; 4], is_modified: bool) -> Series<'a> {
    let weight = |p: &Series<'a>, q: &Series<'a>| match is_modified {
        true => &branches.abs(&(p - q)) + &(&branches.abs(&(p + q)) * 0.5),
        false => branches.abs(&(p - q)),
    };
    let (of_b, of_c) = (weight(&c, &d), weight(&a, &b));
    if !is_modified && branches.leading(&(&of_b + &of_c)).is_none_or(|(first, _)| first > 0) {
        // The original slope jumps where both weights vanish, so there any rounding of the nodes decides it.
        let are_exact = branches.has_exact_nodes && branches.leading(&(&of_b + &of_c)).is_none();
        branches.is_in_doubt.set(branches.is_in_doubt.get() || !are_exact);
        return &(&b + &c) * 0.5;
    }
    &b + &branches.share(&(&c - &b), &of_c, &(&of_b + &of_c))
}

/// As `on_whole_axis`, on just the nodes that no jump or infinity parts from the place's cell.
pub fn interpolate<'a>(
    axis: &AxisModel,
    branches: &Branches,
    (place, step): (Place, &Series<'a>),
    node: &dyn Fn(usize) -> Series<'a>,
) -> Series<'a> {
    let (Place::OnPiece(at) | Place::Beyond { end: at, .. }, x) = (place, &axis.knots);
    let (cell, cells) = (cell_of(x, at), x.len() - 1);
    if x[cell] == x[cell + 1] {
        return node(cell + usize::from(at >= x[cell]));
    } else if !axis.has_jumps() && !branches.has_infinities {
        return on_whole_axis(axis, cell, branches, (place, step), node);
    }
    let (mut knots, mut nodes) = (vec![x[cell], x[cell + 1]], vec![node(cell), node(cell + 1)]);
    let is_infinite = |node: &Series| node.terms[0].value.is_infinite();
    let is_held = matches!(place, Place::Beyond { degree: 0, .. });
    let is_inside = matches!(place, Place::OnPiece(_)) && (knots[0]..=knots[1]).contains(&at);
    let is_on_node = is_held || is_inside && step.terms.iter().all(|term| term.value == 0.0) && knots.contains(&at);
    if nodes.iter().any(is_infinite) && !is_on_node {
        // On its finite node the spline is not continuous, and beyond the table it has no limit.
        branches.is_in_doubt.set(branches.is_in_doubt.get() || knots.contains(&at));
        return &(&nodes[0] + &nodes[1]) * if is_inside { 1.0 } else { f64::NAN };
    }
    for (is_above, depth) in [false, true].into_iter().flat_map(|is_above| [(is_above, 1), (is_above, 2)]) {
        let other = if is_above { cell + 2 * cells + depth } else { cell + 2 * cells - depth };
        let (width, next) = (x[other % cells + 1] - x[other % cells], other % cells + usize::from(is_above));
        let is_joined =
            depth == 1 || knots[if is_above { knots.len() - 1 } else { 0 }] != x[cell + usize::from(is_above)];
        if is_joined && width > 0.0 && (other / cells == 2 || axis.is_periodic()) && !is_infinite(&node(next)) {
            let (place, knot) =
                if is_above { (knots.len(), knots[knots.len() - 1] + width) } else { (0, knots[0] - width) };
            knots.insert(place, if other / cells == 2 { x[next] } else { knot });
            nodes.insert(place, node(next));
        }
    }
    let cell = knots.iter().position(|&knot| knot == x[cell]).unwrap();
    let part = AxisModel { knots, ends: Default::default(), ..axis.clone() };
    on_whole_axis(&part, cell, branches, (place, step), &|i| nodes[i].clone())
}

/// The interpolant at a place plus `step`, of the series that `node` gives for each knot.
fn on_whole_axis<'a>(
    axis: &AxisModel,
    cell: usize,
    branches: &Branches,
    (place, step): (Place, &Series<'a>),
    node: &dyn Fn(usize) -> Series<'a>,
) -> Series<'a> {
    let (x, constant) = (&axis.knots, |value| Series::constant(step.orders, value));
    let (Place::OnPiece(at) | Place::Beyond { end: at, .. }) = place;
    let is_fixed = match place {
        Place::OnPiece(_) => step.terms.iter().all(|term| term.value == 0.0),
        Place::Beyond { degree, .. } => degree == 0,
    };
    if let Some(knot) = x.iter().position(|&knot| knot == at).filter(|_| is_fixed) {
        return node(knot);
    }
    let (cell, cells) = (cell as isize, x.len() as isize - 1);
    let (reach, exists) = (1 + isize::from(matches!(axis.method, Method::Akima | Method::Akima1970)), |i| {
        axis.is_periodic() || (0..cells).contains(&i)
    });
    let wrapped = |i: isize| i.rem_euclid(cells) as usize;
    let knot_at = |i: isize| exists(i).then(|| wrapped(i)).or((i == cells).then_some(cells as usize));
    let nodes = Vec::from_iter((cell - reach..=cell + reach + 1).map(|i| knot_at(i).map(node)));
    if nodes.iter().flatten().any(Series::has_nan) {
        return constant(f64::NAN);
    }
    let y = |i: isize| nodes[(i - cell + reach) as usize].as_ref().unwrap();
    let secant = |i: isize| {
        let width = x[wrapped(i) + 1] - x[wrapped(i)];
        (width, &(y(i + 1) - y(i)) * (1.0 / width))
    };
    // Beyond an end, the secants go on in a straight line.
    let continued = |i: isize| match (exists(i), if i < 0 { [0, 1] } else { [cells - 1, cells - 2] }) {
        (true, _) => secant(i).1,
        (false, [end, next]) => &secant(end).1 + &(&(&secant(end).1 - &secant(next).1) * (i - end).abs() as f64),
    };
    let slope = |knot: isize| match axis.method {
        _ if cells == 1 => secant(0).1,
        Method::Akima | Method::Akima1970 => {
            akima(branches, [-2, -1, 0, 1].map(|i| continued(knot + i)), axis.method == Method::Akima)
        }
        Method::Steffen if !exists(knot - 1) || !exists(knot) => secant(knot.min(cells - 1)).1,
        Method::Steffen => steffen_inside(branches, &secant(knot - 1), &secant(knot)),
        _ if !exists(knot - 1) => pchip_at_end(branches, &secant(0), &secant(1)),
        _ if !exists(knot) => pchip_at_end(branches, &secant(knot - 1), &secant(knot - 2)),
        _ => pchip_inside(branches, &secant(knot - 1), &secant(knot)),
    };
    // Even a slope of 0 is only as sure as the secants that it was chosen from.
    let doubt = (cell - reach..=cell + reach).filter(|&i| exists(i)).fold(constant(0.0), |sum, i| &sum + &secant(i).1);
    let [d0, d1] = [cell, cell + 1].map(|knot| &slope(knot) + &(&doubt.rounding() * 0.25));
    let ((h, m), low) = (secant(cell), x[cell as usize]);
    let (coefficients, distance) = match place {
        Place::Beyond { distance, .. } if at == low => (vec![y(cell).clone(), d0], distance),
        Place::Beyond { distance, .. } => (vec![y(cell + 1).clone(), d1], distance),
        Place::OnPiece(_) => {
            let cubic = &(&d0 + &d1) - &(&m * 2.0);
            (vec![y(cell).clone(), d0.clone(), &(&(&m - &d0) - &cubic) * (1.0 / h), &cubic * (1.0 / h / h)], at - low)
        }
    };
    let variable = &constant(distance) + step;
    coefficients.into_iter().rev().reduce(|sum, coefficient| &(&sum * &variable) + &coefficient).unwrap()
}
