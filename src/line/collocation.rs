//! The equations of an interpolating spline of any degree: de Boor, *A Practical Guide to Splines* (2001), chapter XIII.
//!
//! Jumps cut the axis into pieces, each with B-splines of its own. A piece of odd degree may have a knot at each inner
//! site, and one of even degree half way between each two. With `m` half the degree, rounded down, that leaves `m`
//! conditions at each end, and one knot is left out for each that is not given. These are the knots of SciPy's
//! `make_interp_spline`. A piece that runs out of knots is one polynomial of a lower degree.
//!
//! The solution is then converted to the B-splines of the axis's space, which has all those knots.

use crate::error::ensure;
use crate::float::barrier;
use crate::space::{Knots, MAX_WIDTH, Shape, Stencil, blossom, derivative, first_at};
use crate::storage::{collect, filled, push};
use crate::{Boundary, End, Result};
use std::ops::Range;

/// What an axis is to interpolate.
pub struct Problem<'a> {
    /// For messages.
    pub axis: usize,
    pub degree: usize,
    /// The table's knots, with any that closes a period.
    pub sites: &'a [f64],
    pub boundaries: [Boundary; 2],
    pub breakpoints: Knots<'a>,
    /// Whether the breakpoints are the caller's, and so are all knots.
    pub has_own_knots: bool,
    /// A line holds the values from this slot on, and each end's data from that end inwards.
    pub first_slot: usize,
}

/// `Σ stencil · unknowns` equals the value in a slot, or else the equation's data.
pub struct Equation {
    pub stencil: Stencil,
    pub slot: usize,
    /// What is left of the right-hand side if all the values and unknowns are 1, and all end data 0.
    pub gain: f64,
}

#[derive(Clone, Copy)]
pub struct Term {
    pub from: usize,
    pub weight: f64,
}

#[derive(Default)]
pub struct Collocation {
    /// One for each unknown.
    pub equations: Vec<Equation>,
    /// The slots that add to the right-hand sides of end conditions.
    pub data: Vec<(usize, Term)>,
    /// For each unknown, the slot of a value that is near it.
    pub nearby: Vec<usize>,
    /// These give each of the space's coefficients from the unknowns.
    pub conversions: Vec<Stencil>,
    /// Whether the unknowns' indices wrap.
    pub is_cyclic: bool,
    pub has_conditions: bool,
    /// The degree, if the knots are the caller's.
    own_knots: Option<usize>,
}

/// Where two neighbouring polynomials of an even degree meet.
pub fn midpoint(pair: &[f64]) -> f64 {
    0.5 * (pair[0] + pair[1])
}

/// The sites between two jumps.
pub fn pieces(sites: &[f64]) -> impl Iterator<Item = &[f64]> {
    sites.chunk_by(|a, b| a != b)
}

/// A piece's B-splines, whose unknowns start at `first`.
struct Basis {
    degree: usize,
    knots: Vec<f64>,
    first: usize,
}

impl Basis {
    /// The B-splines with these inner knots, and all the others on the two ends.
    fn clamped(degree: usize, [low, high]: [f64; 2], inner: &[f64], first: usize) -> Result<Self> {
        let mut knots = filled(inner.len() + 2 * (degree + 1), low)?;
        knots[degree + 1..][..inner.len()].copy_from_slice(inner);
        knots[degree + 1 + inner.len()..].fill(high);
        Ok(Self { degree, knots, first })
    }

    fn len(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    fn value_at(&self, x: f64) -> Stencil {
        let stencil = blossom(&self.knots, self.degree, first_at(&self.knots, self.degree, x), |_| x);
        Stencil { first: self.first + stencil.first, ..stencil }
    }
}

impl Problem<'_> {
    fn len(&self) -> usize {
        Shape::smooth(self.degree).len(self.breakpoints.len())
    }

    /// The conditions that a piece of so many sites can bear.
    fn boundaries_for(&self, count: usize) -> [Boundary; 2] {
        use Boundary::*;
        let (all, half) = (self.boundaries, self.degree / 2);
        let is_free = |end: &Boundary| matches!(end, NotAKnot | EndCubic);
        let of_low_order: usize = all.iter().filter(|end| end.has_datum()).map(|end| end.count(self.degree)).sum();
        all.map(|end| match end {
            _ if half == 0 || count == 1 || end == Periodic => NotAKnot,
            _ if self.has_own_knots => end,
            // Natural conditions cannot see a polynomial of degree `half`, which these few would not determine.
            Natural if count + of_low_order <= half => NotAKnot,
            EndCubic if count == 2 || count == 3 && all.iter().all(is_free) => NotAKnot,
            _ => end,
        })
    }

    fn basis(&self, sites: &[f64], first: usize) -> Result<Basis> {
        let (degree, ends) = (self.degree, [sites[0], sites[sites.len() - 1]]);
        let [low, high] = self.boundaries_for(sites.len()).map(|end| end.count(degree));
        let unknowns = sites.len() + low + high;
        if self.has_own_knots {
            let basis = Basis::clamped(degree, ends, &self.breakpoints.values[1..self.breakpoints.len() - 1], first)?;
            let (axis, given, wanted) = (self.axis, basis.knots.len(), unknowns + degree + 1);
            let cause = "its values and end conditions";
            ensure!(
                given == wanted,
                InvalidArgument,
                "axis {axis} has {given} B-spline knots, and {cause} need {wanted}"
            );
            return Ok(basis);
        } else if unknowns <= degree + 1 {
            return Basis::clamped(unknowns - 1, ends, &[], first);
        }
        let all = self.possible_knots(sites)?;
        Basis::clamped(degree, ends, &all[degree / 2 - low..all.len() - (degree / 2 - high)], first)
    }

    fn possible_knots(&self, sites: &[f64]) -> Result<Vec<f64>> {
        let is_odd = self.degree % 2 == 1;
        collect(sites.windows(2).skip(is_odd.into()).map(|pair| if is_odd { pair[0] } else { midpoint(pair) }))
    }

    /// The B-splines whose knots continue periodically.
    fn periodic_basis(&self) -> Result<Basis> {
        let (cells, low, high) = (self.sites.len() - 1, self.sites[0], self.sites[self.sites.len() - 1]);
        let (inner, degree) = (self.possible_knots(self.sites)?, self.degree as isize);
        let knot = |i: isize| match (i.div_euclid(cells as isize), i.rem_euclid(cells as isize) as usize) {
            (1, 0) => high,
            (turns, i) => (if i == 0 { low } else { inner[i - 1] }) + turns as f64 * (high - low),
        };
        Ok(Basis { degree: self.degree, knots: collect((-degree..cells as isize + degree + 1).map(knot))?, first: 0 })
    }

    fn check_distinct(&self, knots: &[f64]) -> Result<()> {
        let (axis, degree) = (self.axis, self.degree);
        let fault = "the knots are too close, for their magnitude, to carry a spline of degree";
        ensure!(knots.is_sorted_by(|a, b| a < b), InvalidData, "axis {axis}: {fault} {degree}");
        Ok(())
    }
}

impl Collocation {
    pub fn new(problem: &Problem) -> Result<Self> {
        let (&Problem { sites, degree, first_slot, .. }, mut all) = (problem, Self::default());
        all.own_knots = problem.has_own_knots.then_some(degree);
        let (is_periodic, mut runs) = (problem.boundaries[0] == Boundary::Periodic, Vec::<Range<usize>>::new());
        for piece in pieces(sites) {
            let start = runs.last().map_or(0, |run| run.end);
            push(&mut runs, start..start + piece.len())?;
        }
        if is_periodic && runs.len() == 1 {
            let (basis, cells) = (problem.periodic_basis()?, sites.len() - 1);
            problem.check_distinct(&basis.knots)?;
            for i in 0..cells {
                push(
                    &mut all.equations,
                    Equation { stencil: basis.value_at(sites[i]), slot: first_slot + i, gain: 0.0 },
                )?;
                push(&mut all.nearby, first_slot + (i + degree * cells - degree / 2) % cells)?;
            }
            all.is_cyclic = true;
            return all.convert(problem, &basis, problem.len()).map(|()| all);
        }
        for (n, run) in runs.iter().enumerate() {
            // The first and the last piece of a period are one, which each sees from its own side.
            let (is_first, is_last, period) = (n == 0, n + 1 == runs.len(), sites[sites.len() - 1] - sites[0]);
            let (before, after) = match is_periodic {
                true if is_first => (runs[runs.len() - 1].start..sites.len() - 1, 0..0),
                true if is_last => (0..0, 1..runs[0].end),
                _ => (0..0, 0..0),
            };
            let (mut own, mut slots) = (Vec::new(), Vec::new());
            for (indices, shift) in [(before, -period), (run.clone(), 0.0), (after, period)] {
                indices
                    .into_iter()
                    .try_for_each(|i| push(&mut own, sites[i] + shift).and(push(&mut slots, first_slot + i)))?;
            }
            problem.check_distinct(&own)?;
            let is_repeat = is_periodic && is_last;
            let basis = problem.basis(&own, if is_repeat { 0 } else { all.equations.len() })?;
            if !is_repeat {
                all.add_piece(problem, &basis, &own, &slots)?;
            }
            let cells = if degree % 2 == 1 { run.len().max(2) - 1 } else { run.len() };
            all.convert(problem, &basis, if runs.len() == 1 { problem.len() } else { cells + degree })?;
        }
        assert!(all.conversions.len() == problem.len());
        Ok(all)
    }

    fn add_piece(&mut self, problem: &Problem, basis: &Basis, sites: &[f64], slots: &[usize]) -> Result<()> {
        let [low, high] = problem.boundaries_for(sites.len());
        for j in 0..basis.len() {
            push(&mut self.nearby, slots[j.saturating_sub(low.count(problem.degree)).min(slots.len() - 1)])?;
        }
        for (&x, &slot) in sites.iter().zip(slots) {
            push(&mut self.equations, Equation { stencil: basis.value_at(x), slot, gain: 0.0 })?;
        }
        for (end, boundary) in [(End::Low, low), (End::High, high)] {
            for depth in 0..boundary.count(problem.degree) {
                self.add_condition(problem, basis, (sites, slots), (end, boundary, depth))?;
            }
        }
        Ok(())
    }

    /// Adds the `depth`th condition of an end, with distances in widths of the end cell, and 1 as its largest weight.
    fn add_condition(
        &mut self,
        problem: &Problem,
        Basis { degree, knots, first }: &Basis,
        (sites, slots): (&[f64], &[usize]),
        (end, boundary, depth): (End, Boundary, usize),
    ) -> Result<()> {
        let inwards = |i: usize, len: usize| if end == End::Low { i } else { len - 1 - i };
        let (mut weights, mut at) = ([0.0; MAX_WIDTH], sites[inwards(0, sites.len())]);
        let piece = first_at(knots, *degree, at);
        match (boundary, boundary.equation()) {
            (Boundary::Natural, _) => weights[problem.degree / 2 + 1 + depth] = 1.0,
            (_, Some(equation)) if depth == 0 => {
                weights[..4].copy_from_slice(&equation.weights);
                at = equation.at.unwrap_or(at);
            }
            _ => weights[if depth == 0 { 3 } else { 2 }] = 1.0,
        }
        let (unit, mut sum, mut of_datum) = (knots[piece + degree + 1] - knots[piece + degree], [0.0; MAX_WIDTH], 1.0);
        let highest = weights.iter().rposition(|&weight| weight != 0.0).unwrap_or(0);
        for order in (0..=highest).rev() {
            if weights[order] != 0.0 {
                let terms = derivative(knots, (*degree, piece), at, (order, unit)).weights;
                sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weights[order] * of_datum * term);
            }
            if order > 0 && (boundary != Boundary::Natural || problem.degree < 4) {
                of_datum *= barrier(unit);
            }
        }
        let (row, size) = (self.equations.len(), sum.iter().fold(f64::MIN_POSITIVE, |size, term| term.abs().max(size)));
        let stencil = Stencil { first: first + piece, weights: sum.map(|term| term / size) };
        let (slot, of_datum) =
            (slots[inwards(0, slots.len())], if size > f64::MIN_POSITIVE { of_datum / size } else { 0.0 });
        push(&mut self.equations, Equation { stencil, slot, gain: -weights[0] * of_datum })?;
        self.has_conditions = true;
        if boundary == Boundary::EndCubic {
            // The third derivative is six times the divided difference of four values, if there are so many.
            let four = [0, 1, 2, 3].into_iter().filter(|_| sites.len() > 3).map(|i| inwards(i, sites.len()));
            for i in four.clone() {
                let gaps: f64 = four.clone().filter(|&j| j != i).map(|j| (sites[i] - sites[j]) / unit).product();
                push(&mut self.data, (row, Term { from: slots[i], weight: 6.0 / gaps / size }))?;
            }
        } else if boundary != Boundary::Natural || problem.degree < 4 {
            push(&mut self.data, (row, Term { from: inwards(depth, problem.len()), weight: of_datum }))?;
        }
        Ok(())
    }

    /// Gives so many more of the space's coefficients from a piece's.
    fn convert(&mut self, problem: &Problem, basis: &Basis, count: usize) -> Result<()> {
        let ends = [basis.knots[0], basis.knots[basis.knots.len() - 1]];
        let raised = Basis::clamped(problem.degree, ends, &[], 0)?;
        let knots = if basis.degree < problem.degree { &raised.knots } else { &basis.knots };
        for row in self.conversions.len()..self.conversions.len() + count {
            let mut stencil = Stencil::default();
            stencil.weights[0] = 1.0;
            if ends[0] < ends[1] {
                stencil = Shape::smooth(problem.degree).conversion(&problem.breakpoints, knots, row);
            }
            // Raising the degree of Bernstein's polynomials makes each coefficient a mean of two. This is its transpose.
            for higher in (basis.degree + 1..=problem.degree).rev().filter(|_| ends[0] < ends[1]) {
                let weights = &mut stencil.weights;
                for i in 0..higher {
                    weights[i] = (weights[i] * (higher - i) as f64 + weights[i + 1] * (i + 1) as f64) / higher as f64;
                }
                weights[higher] = 0.0;
            }
            push(&mut self.conversions, Stencil { first: basis.first + stencil.first, ..stencil })?;
        }
        Ok(())
    }

    /// A stencil's unknowns and their weights, where those are not 0.
    pub fn entries(&self, stencil: &Stencil) -> impl Iterator<Item = (usize, f64)> {
        let count = self.equations.len();
        let weighted = (stencil.first..).zip(stencil.weights).filter(|&(_, weight)| weight != 0.0);
        weighted.map(move |(j, weight)| (if j < count { j } else { j % count }, weight))
    }

    /// What to say when no equation determines an unknown.
    pub fn why_singular(&self, unknown: usize) -> String {
        match self.own_knots {
            Some(degree) => format!(
                "the table does not determine the B-spline from knot {unknown} to knot {}: each needs a site of its own \
                 strictly between its knots",
                unknown + degree + 1
            ),
            None if self.has_conditions => "the end conditions do not determine one spline".into(),
            None => "the knots are too uneven for a spline of this degree".into(),
        }
    }
}
