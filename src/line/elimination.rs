//! Gaussian elimination on a collocation's band, one column at a time, with only the rows that have reached it in hand.
//!
//! Values alone give a totally positive matrix, which needs no pivoting: de Boor and Pinkus, *Backward error analysis
//! for totally positive linear systems*, Numer. Math. 27 (1977). End conditions and periods do need it. A period's
//! unknowns are taken from its two ends in turn, which makes its cyclic band a plain one of twice the width.

use super::collocation::{Collocation, Term};
use crate::Result;
use crate::error::fail;
use crate::float::barrier;
use crate::space::MAX_WIDTH;
use crate::storage::{filled, push};

/// No row reaches over more columns.
const WINDOW: usize = 2 * MAX_WIDTH;
/// Below this, what one end of a period does to the other is dropped, before it underflows.
const NEGLIGIBLE: f64 = 1e-100;
const NONE: usize = usize::MAX;

/// It is given a row, its gain and its terms.
type Substitution<'a> = &'a mut dyn FnMut(usize, f64, &[Term]) -> Result<()>;

/// A row in hand. Column `c` is at `c % WINDOW`.
#[derive(Clone, Copy)]
struct Row {
    index: usize,
    entries: [f64; WINDOW],
    /// The sum of the magnitudes that each entry is made of.
    sizes: [f64; WINDOW],
    /// The latest of its multipliers.
    multiplier: usize,
}

#[derive(Clone, Copy)]
struct Pivot {
    row: usize,
    reciprocal: f64,
    multiplier: usize,
    /// Where its entries to the right start.
    upper: usize,
}

pub struct Factors {
    is_cyclic: bool,
    /// One for each column.
    pivots: Vec<Pivot>,
    /// Each multiple of a pivot's row that was added to another, and the one that was added to that before.
    multipliers: Vec<(Term, usize)>,
    /// These name columns.
    upper: Vec<Term>,
}

fn column_of(unknown: usize, count: usize, is_cyclic: bool) -> usize {
    if is_cyclic { (2 * unknown).min(2 * (count - 1 - unknown) + 1) } else { unknown }
}

impl Factors {
    /// `axis` is for messages.
    pub fn new(axis: usize, problem: &Collocation) -> Result<Self> {
        let (count, is_cyclic) = (problem.equations.len(), problem.is_cyclic);
        let entries = |row: usize| {
            problem.entries(&problem.equations[row].stencil).map(|(j, weight)| (column_of(j, count, is_cyclic), weight))
        };
        // The rows that start in each column, as linked lists in their own order.
        let (mut starting, mut next) = (filled(count, NONE)?, filled(count, NONE)?);
        for row in (0..count).rev() {
            let first = entries(row).map(|(column, _)| column).min().unwrap_or(0);
            next[row] = std::mem::replace(&mut starting[first], row);
        }
        let mut factors = Self { is_cyclic, pivots: Vec::new(), multipliers: Vec::new(), upper: Vec::new() };
        let mut in_hand = Vec::<Row>::new();
        for column in 0..count {
            let (mut index, at) = (starting[column], column % WINDOW);
            while index != NONE {
                let mut row = Row { index, entries: [0.0; WINDOW], sizes: [0.0; WINDOW], multiplier: NONE };
                entries(index).for_each(|(column, weight)| row.entries[column % WINDOW] += weight);
                push(&mut in_hand, Row { sizes: row.entries.map(f64::abs), ..row })?;
                index = next[index];
            }
            let chosen = match is_cyclic || problem.has_conditions {
                true => (0..in_hand.len()).rev().max_by_key(|&i| in_hand[i].entries[at].abs().to_bits()),
                false => (0..in_hand.len()).min_by_key(|&i| in_hand[i].index),
            };
            let least = if problem.has_conditions { 64.0 * f64::EPSILON } else { 0.0 };
            let is_sound = |row: &Row| row.entries[at].abs() > (least * row.sizes[at]).max(f64::MIN_POSITIVE);
            let Some(chosen) = chosen.filter(|&i| is_sound(&in_hand[i])) else {
                fail!(Singular, "axis {axis}: {}", problem.why_singular(column));
            };
            let pivot = in_hand.remove(chosen);
            factors.eliminate(column, pivot, &mut in_hand)?;
        }
        Ok(factors)
    }

    fn eliminate(&mut self, column: usize, mut pivot: Row, others: &mut [Row]) -> Result<()> {
        let at = column % WINDOW;
        let reciprocal = 1.0 / barrier(std::mem::take(&mut pivot.entries[at]));
        push(
            &mut self.pivots,
            Pivot { row: pivot.index, reciprocal, multiplier: pivot.multiplier, upper: self.upper.len() },
        )?;
        let least = if self.is_cyclic { NEGLIGIBLE } else { 0.0 };
        for from in (column + 1..column + WINDOW).rev().filter(|from| pivot.entries[from % WINDOW].abs() > least) {
            push(&mut self.upper, Term { from, weight: -pivot.entries[from % WINDOW] })?;
        }
        for row in others {
            let weight = -std::mem::take(&mut row.entries[at]) * reciprocal;
            row.sizes[at] = 0.0;
            if weight.abs() > least {
                push(&mut self.multipliers, (Term { from: pivot.index, weight }, row.multiplier))?;
                row.multiplier = self.multipliers.len() - 1;
                for j in 0..WINDOW {
                    row.entries[j] += weight * pivot.entries[j];
                    row.sizes[j] += (weight * pivot.entries[j]).abs();
                }
            }
        }
        Ok(())
    }

    /// The row in which the substitutions leave an unknown.
    pub fn row_of(&self, unknown: usize) -> usize {
        self.pivots[column_of(unknown, self.pivots.len(), self.is_cyclic)].row
    }

    /// Calls `step` with each row, gain and terms of the substitutions, in order: `row = gain (row + Σ terms)`. The term
    /// that was computed last comes last.
    pub fn substitute(&self, step: Substitution) -> Result<()> {
        let (mut terms, mut end) = (Vec::new(), self.upper.len());
        for pivot in self.pivots.iter().filter(|pivot| pivot.multiplier != NONE) {
            let mut link = pivot.multiplier;
            terms.clear();
            while let Some(&(term, earlier)) = self.multipliers.get(link) {
                push(&mut terms, term)?;
                link = earlier;
            }
            terms.reverse();
            step(pivot.row, 1.0, &terms)?;
        }
        for pivot in self.pivots.iter().rev() {
            terms.clear();
            for term in &self.upper[pivot.upper..end] {
                push(&mut terms, Term { from: self.pivots[term.from].row, ..*term })?;
            }
            step(pivot.row, pivot.reciprocal, &terms)?;
            end = pivot.upper;
        }
        Ok(())
    }
}
