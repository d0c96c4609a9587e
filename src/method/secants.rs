//! What a slope rule sees: the secants of the cells around a point's own, as series, with a point in each lane.
//!
//! Lanes take different branches of a rule, so every branch is computed, and made harmless where it does not apply.
//! A point that lies between two branches takes the one that holds just beyond it, so its derivatives are one-sided.

use crate::series::{Rounded, Ties, Truncation};

/// The cells from two below a point's own to two above.
pub const CELLS: usize = 5;
pub const OWN: usize = 2;
pub const NODES_OF_A_RULE: usize = CELLS + 1;

/// What the knots say of those cells.
#[derive(Clone, Copy)]
pub struct Neighbours<V> {
    /// 1 if the cell exists, and else 0.
    pub exists: [V; CELLS],
    /// The width of the point's own cell over this one's, or 0.
    pub ratios: [V; CELLS],
    /// Below and above, the own cell's share of its width and its neighbour's together, or 0.
    pub shares: [V; 2],
    /// Whether any lane lacks a cell that the rule reads.
    pub has_end: bool,
}

impl<V: Copy> Neighbours<V> {
    /// `convert` must be `#[inline(always)]`.
    #[inline(always)]
    pub fn map<W: Copy>(&self, convert: impl Fn(V) -> W) -> Neighbours<W> {
        let shares = [convert(self.shares[0]), convert(self.shares[1])];
        let mut all =
            Neighbours { exists: [shares[0]; CELLS], ratios: [shares[0]; CELLS], shares, has_end: self.has_end };
        for i in 0..CELLS {
            (all.exists[i], all.ratios[i]) = (convert(self.exists[i]), convert(self.ratios[i]));
        }
        all
    }
}

pub struct Secants<'a, V, const N: usize> {
    /// Secants and slopes are in units of the own cell's width. A cell that does not exist has a secant of 0.
    pub of_cells: [Rounded<V, N>; CELLS],
    pub cells: &'a Neighbours<V>,
    pub terms: &'a Truncation,
    /// What [`Rounded::cleaned`] needs. A rule cleans each quantity whose sign chooses a branch.
    pub ties: Ties<'a, V, N>,
}
