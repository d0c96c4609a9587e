//! A strictly ascending sequence of coordinates: a table's knots, or a space's breakpoints.

use crate::error::{ensure, number};
use crate::{End, Result};

/// Cells are counted in 32-bit lanes.
const MAX_KNOTS: usize = i32::MAX as usize;
/// Within these limits, sums and reciprocals of steps cannot overflow.
const MAX_MAGNITUDE: f64 = 1e300;
const MIN_STEP: f64 = 1e-300;
/// How far, in cells, a knot may be from an even lattice and still count as on it.
pub const LATTICE_TOLERANCE: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Spacing {
    /// The step, if the knots are evenly spaced to rounding.
    pub even_step: Option<f64>,
    pub narrowest: f64,
    pub widest: f64,
}

#[derive(Clone, Copy)]
pub struct Knots<'a> {
    pub values: &'a [f64],
    pub spacing: Spacing,
}

impl<'a> Knots<'a> {
    pub fn new(values: &'a [f64]) -> Self {
        let steps = values.windows(2).map(|pair| pair[1] - pair[0]);
        let (narrowest, widest) = steps.fold((f64::MAX, 0f64), |(least, most), step| (least.min(step), most.max(step)));
        Self { values, spacing: Spacing { even_step: even_step(values), narrowest, widest } }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The index of the knot that is so many in from an end.
    pub fn index_from(&self, end: End, depth: usize) -> usize {
        if end == End::Low { depth } else { self.len() - 1 - depth }
    }

    pub fn knot_from(&self, end: End, depth: usize) -> f64 {
        self.values[self.index_from(end, depth)]
    }

    /// The cell that is so many in from an end. One knot counts as one cell.
    pub fn cell_from(&self, end: End, depth: usize) -> usize {
        self.index_from(end, depth).saturating_sub(end as usize)
    }

    /// A cell's width as the B-splines take it. The end cells' widths repeat beyond the ends.
    #[inline]
    pub fn step(&self, cell: isize) -> f64 {
        let cell = cell.clamp(0, self.len() as isize - 2) as usize;
        self.spacing.even_step.unwrap_or_else(|| self.values[cell + 1] - self.values[cell])
    }

    pub fn step_from(&self, end: End, depth: usize) -> f64 {
        self.step(self.cell_from(end, depth) as isize)
    }

    /// The knot with this index, on the axis continued by its end steps.
    pub fn continued(&self, index: isize) -> f64 {
        let nearest = index.clamp(0, self.len() as isize - 1);
        self.values[nearest as usize] + (index - nearest) as f64 * self.step(nearest)
    }
}

/// Refuses a count that no axis can have, before anything is read. `axis` is for messages.
pub fn check_knot_count(axis: usize, count: usize) -> Result<()> {
    ensure!(count > 0, InvalidArgument, "axis {axis} has no knots");
    ensure!(count <= MAX_KNOTS, InvalidArgument, "axis {axis} has {count} knots, and the limit is {MAX_KNOTS}");
    Ok(())
}

/// Checks a caller's knots, and returns whether they descend.
pub fn check_knots(axis: usize, knots: &[f64]) -> Result<bool> {
    check_knot_count(axis, knots.len())?;
    for (i, &knot) in knots.iter().enumerate() {
        ensure!(
            knot.abs().to_bits() <= MAX_MAGNITUDE.to_bits(),
            InvalidData,
            "axis {axis}, knot {i} is {}: knots must be finite, and at most {MAX_MAGNITUDE:e} in magnitude",
            number(knot)
        );
    }
    // The fault is the pair that goes against the majority. In a tie, the ends decide.
    let count = |is_so: fn(&f64, &f64) -> bool| knots.windows(2).filter(|pair| is_so(&pair[0], &pair[1])).count();
    let (falls, rises) = (count(f64::gt), count(f64::lt));
    let descending = falls > rises || falls == rises && knots[knots.len() - 1] < knots[0];
    for (i, pair) in (1..).zip(knots.windows(2)) {
        let (before, knot) = (pair[0], pair[1]);
        let (step, direction) = if descending { (before - knot, "decrease") } else { (knot - before, "increase") };
        ensure!(
            step >= MIN_STEP,
            InvalidData,
            "axis {axis}, knot {i} is {knot:?} after {before:?}: the knots must strictly {direction}{}",
            if step > 0.0 { format!(", by at least {MIN_STEP:e}") } else { String::new() }
        );
    }
    Ok(descending)
}

/// Knots count as even only when they miss the lattice by no more than a rounding of the span would, so that taking
/// them as even is no worse than rounding a coordinate.
fn even_step(knots: &[f64]) -> Option<f64> {
    let cells = knots.len() - 1;
    let span = knots[cells] - knots[0];
    let step = span / cells.max(1) as f64;
    let tolerance = (LATTICE_TOLERANCE * step).min(2.0 * f64::EPSILON * span);
    let on_lattice = |(i, knot): (usize, &f64)| (knot - knots[0] - i as f64 * step).abs() <= tolerance;
    (cells > 0 && knots.iter().enumerate().all(on_lattice)).then_some(step)
}
