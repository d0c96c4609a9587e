//! From a line of values and end data to the coefficients of its spline of any degree, by solving a [`Collocation`].
//!
//! The weights in a value sum to one, so the system is solved for each unknown less a value near it. The right-hand
//! sides are then differences, and a constant comes back exactly, however far it is extended. All the steps are
//! recorded as a list of short sums that leaves out the zeros, and a sweep runs through that list.

use super::collocation::{Collocation, Term};
use super::elimination::Factors;
use super::sweep::{LineOperator, Lines};
use crate::Result;
use crate::simd::Vector;
use crate::storage::{Base, Block, Layout, Span, push};

/// One step. Its stage says what it computes, and its terms follow those of the step before.
#[derive(Clone, Copy)]
struct Sum {
    to: usize,
    base: usize,
    gain: f64,
    terms: usize,
}

/// In order: the right-hand sides, their end data, the substitutions, the nearby values, and the coefficients.
const STAGES: usize = 5;

/// The steps, before they have a place in a block.
#[derive(Default)]
pub struct BandSteps {
    sums: Vec<Sum>,
    terms: Vec<Term>,
    /// The number of sums up to the end of each stage.
    stops: [usize; STAGES],
}

impl BandSteps {
    /// `axis` is for messages.
    pub fn new(axis: usize, problem: &Collocation) -> Result<Self> {
        let Collocation { equations, data, nearby, conversions, .. } = problem;
        let (factors, mut steps, unknowns) = (Factors::new(axis, problem)?, Self::default(), equations.len());
        assert!(unknowns <= conversions.len() && nearby.len() == unknowns);
        for (row, equation) in equations.iter().enumerate() {
            for (j, weight) in problem.entries(&equation.stencil).filter(|&(j, _)| nearby[j] != equation.slot) {
                push(&mut steps.terms, Term { from: nearby[j], weight: -weight })?;
            }
            steps.end_sum(0, row, equation.slot, equation.gain)?;
        }
        data.iter().try_for_each(|&(row, Term { from, weight })| steps.end_sum(1, row, from, weight))?;
        factors.substitute(&mut |row, gain, terms| {
            terms.iter().try_for_each(|&term| push(&mut steps.terms, term))?;
            steps.end_sum(2, row, row, gain)
        })?;
        (0..unknowns).try_for_each(|j| steps.end_sum(3, factors.row_of(j), nearby[j], 1.0))?;
        for (row, stencil) in conversions.iter().enumerate() {
            let largest = problem.entries(stencil).max_by_key(|(_, weight)| weight.abs().to_bits());
            let base = largest.map_or(0, |(j, _)| j);
            for (j, weight) in problem.entries(stencil).filter(|&(j, _)| j != base) {
                push(&mut steps.terms, Term { from: factors.row_of(j), weight })?;
            }
            steps.end_sum(4, row, factors.row_of(base), 1.0)?;
        }
        let slots = equations.iter().map(|equation| equation.slot).chain(data.iter().map(|(_, term)| term.from));
        assert!(slots.chain(nearby.iter().copied()).all(|slot| slot < conversions.len()));
        steps.count_terms();
        Ok(steps)
    }

    /// Makes a sum of the terms that have been added since the last. For now it counts all the terms so far.
    #[inline(never)]
    fn end_sum(&mut self, stage: usize, to: usize, base: usize, gain: f64) -> Result<()> {
        push(&mut self.sums, Sum { to, base, gain, terms: self.terms.len() })?;
        self.stops[stage..].fill(self.sums.len());
        Ok(())
    }

    fn count_terms(&mut self) {
        (1..self.sums.len()).rev().for_each(|i| self.sums[i].terms -= self.sums[i - 1].terms);
    }
}

#[derive(Clone, Copy)]
pub struct BandFactors {
    sums: Span<Sum>,
    terms: Span<Term>,
    stops: [usize; STAGES],
}

impl BandFactors {
    pub fn plan(layout: &mut Layout, steps: &BandSteps) -> Self {
        Self { sums: layout.add(steps.sums.len()), terms: layout.add(steps.terms.len()), stops: steps.stops }
    }

    pub fn fill(&self, block: &mut Block, steps: &BandSteps) {
        steps.sums.iter().enumerate().for_each(|(i, &sum)| block.put(self.sums, i, sum));
        steps.terms.iter().enumerate().for_each(|(i, &term)| block.put(self.terms, i, term));
    }

    /// Its lines have the slots that the collocation was given.
    pub fn solver<'a>(&'a self, base: Base<'a>) -> impl LineOperator {
        BandSolver(self, base)
    }
}

struct BandSolver<'a>(&'a BandFactors, Base<'a>);

impl LineOperator for BandSolver<'_> {
    const IS_IN_PLACE: bool = true;

    fn lengths(&self) -> [usize; 2] {
        [self.0.stops[4] - self.0.stops[3]; 2]
    }

    #[inline(always)]
    unsafe fn apply<V: Vector>(&self, slots: Lines, work: Lines) {
        let (sums, mut terms, mut start) = (self.1.get(self.0.sums), self.1.get(self.0.terms), 0);
        for (stage, stop) in self.0.stops.into_iter().enumerate() {
            let (from, to) = if stage == 4 { (work, slots) } else { (slots, work) };
            for sum in &sums[start..stop] {
                let (own, gain) = (terms.split_off(..sum.terms).unwrap_or_default(), V::splat(sum.gain));
                // SAFETY: the lines have a row for each coefficient, and `BandSteps::new` saw that no index is beyond.
                unsafe {
                    let result = if stage == 2 {
                        let mut total = work.get::<V>(sum.to);
                        for term in own {
                            total = work.get::<V>(term.from).mul_add(V::splat(term.weight), total);
                        }
                        total * gain
                    } else {
                        let base = from.get::<V>(sum.base);
                        let mut total = if stage % 2 == 1 { work.get(sum.to) } else { V::splat(0.0) };
                        for term in own {
                            total = (from.get::<V>(term.from) - base).mul_add(V::splat(term.weight), total);
                        }
                        base.mul_add(gain, total)
                    };
                    to.set(sum.to, result);
                }
            }
            start = stop;
        }
    }
}
