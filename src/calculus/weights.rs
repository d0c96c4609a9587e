//! The integrals of a space's B-splines between two limits, which are the weights of its coefficients.
//!
//! The B-spline of degree `k` on the knots `t[j], …, t[j + k + 1]` has the integral `(t[j + k + 1] - t[j]) / (k + 1)`.
//! Inserting each limit `k` times as a knot leaves only whole B-splines between the limits. Their coefficients are means
//! of the old ones, by de Boor's algorithm, so its transpose takes their integrals back to the old B-splines. No step
//! cancels, however close the limits are. See de Boor, *A Practical Guide to Splines* (2001), chapters X and XI.

use super::exponential::moments;
use super::stretches::{Inside, Stretches};
use crate::float::barrier;
use crate::line::Matrix;
use crate::space::{Functional, MAX_WIDTH, Shape, Space};
use crate::{End, Result, Scale};
use arrayvec::ArrayVec;

/// The weights of consecutive coefficients.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub first: usize,
    pub weights: &'a [f64],
}

/// An axis's integral, as a sum of runs and of functionals for the stretches beyond its ends.
#[derive(Default)]
pub struct Weights<'a> {
    pub runs: ArrayVec<Run<'a>, 3>,
    pub ends: ArrayVec<Functional, 2>,
}

impl<'a> Weights<'a> {
    /// How many numbers `set` takes.
    pub fn room(space: Space, stretches: &Stretches) -> usize {
        stretches.inside.iter().map(|inside| run_len(space.shape, inside)).sum()
    }

    /// It is large, and so is made in place. The runs are split off the front of `room`.
    pub fn set(&mut self, space: Space, stretches: &Stretches, room: &mut &'a mut [f64]) {
        for inside in &stretches.inside {
            let weights = room.split_off_mut(..run_len(space.shape, inside)).expect("each run has room");
            if space.range.scale == Scale::Log {
                write_exponential_run(space, inside, weights)
            } else {
                write_run(space, inside, weights)
            }
            self.runs.push(Run { first: inside.cells[0] * space.shape.multiplicity, weights });
        }
        for beyond in &stretches.beyond {
            let (knot, mut sum) = (space.breakpoints().knot_from(beyond.end, 0), Functional::default());
            for (order, [mean, scale]) in beyond.integrals_of_terms(space.shape.degree, 1.0).enumerate() {
                sum.add(&space.end_polynomial(beyond.end, knot, order).times(mean), scale);
            }
            self.ends.push(sum);
        }
    }

    /// What the ends' data add, whatever the coefficients are.
    pub fn constant(&self) -> f64 {
        self.ends.iter().map(|end| end.constant).sum()
    }

    /// The same as a matrix of one row. Beside holes, it reads no coefficient that has no weight.
    pub fn matrix(&self, space: Space, has_holes: bool) -> Result<Matrix> {
        let mut matrix = Matrix::zeros(1, space.len())?;
        self.runs.iter().try_for_each(|run| matrix.add(0, run.first, run.weights))?;
        self.ends
            .iter()
            .try_for_each(|&end| matrix.add_functional(0, &Functional { is_plain: has_holes, ..end }))
            .map(|()| matrix)
    }
}

fn run_len(shape: Shape, inside: &Inside) -> usize {
    (inside.cells[1] - inside.cells[0]) * shape.multiplicity + shape.width()
}

/// Knots are counted from the run's first, so `t[k]` starts the first cell and `t[len]` ends the last.
#[inline(never)]
fn write_run(space: Space, &Inside { limits: [a, b], cells, factor }: &Inside, weights: &mut [f64]) {
    let (k, len, halving) = (space.shape.degree, weights.len(), space.shape.multiplicity - 1);
    let (knots, share) = (&space.breakpoints().values[cells[0]..], factor / (k + 1) as f64);
    let t = |j: usize| if k == 0 { space.cell_ends(cells[0] + j)[0] } else { knots[(j + halving - k) >> halving] };
    // The spans of the B-splines, cut at the limits. Most need neither a test nor a shift.
    let whole = if k > 0 && halving == 0 { len.saturating_sub(2 * k + 2) } else { 0 };
    for i in 0..len - whole {
        let j = if i > k { i + whole } else { i };
        weights[j] = if j + k + 1 < len { t(j + k + 1) } else { b } - if j > k { t(j) } else { a };
    }
    if whole > 0 {
        let ends = knots[1..].iter().zip(&knots[k + 2..]);
        weights[k + 1..][..whole].iter_mut().zip(ends).for_each(|(span, (low, high))| *span = high - low);
    }
    // The upper limit is inserted last, when the knots below the lower one have moved to that.
    let [mut below, above] = distances(space, b, cells[1]);
    below.iter_mut().for_each(|distance| *distance = if *distance < b - a { *distance } else { b - a });
    undo_insertion(weights, End::High, k, &above, &below);
    let [below, above] = distances(space, a, cells[0]);
    undo_insertion(weights, End::Low, k, &below, &above);
    weights.iter_mut().for_each(|weight| *weight *= share);
}

/// The same on a logarithmic axis, cell by cell. The weights start as 0.
#[inline(never)]
fn write_exponential_run(space: Space, &Inside { limits: [a, b], cells, factor }: &Inside, weights: &mut [f64]) {
    for (cell, first) in (cells[0]..=cells[1]).zip(0..) {
        let [low, high] = space.cell_ends(cell);
        let (from, to) = (low.max(a), high.min(b));
        if from >= to {
            continue;
        }
        for (order, moment) in moments(to - from).into_iter().enumerate().take(space.shape.width()) {
            let (terms, scale) = (space.stencil_of_cell(cell, to, order).weights, factor * moment * to.exp());
            weights[first..][..space.shape.width()].iter_mut().zip(terms).for_each(|(sum, term)| *sum += scale * term);
        }
    }
}

/// From a place in a cell to the `degree` knots below it and to those above, nearest first. The knots beyond the ends
/// are not formed as coordinates, which would round them.
#[inline(never)]
fn distances(space: Space, x: f64, cell: usize) -> [[f64; MAX_WIDTH]; 2] {
    let (knots, halving) = (space.breakpoints(), space.shape.multiplicity - 1);
    let (mut below, mut above, last) = ([0.0; MAX_WIDTH], [0.0; MAX_WIDTH], knots.len() - 1);
    let beyond = [knots.step(0), knots.step(last as isize)];
    // Hiding the index keeps the loop from being unrolled.
    for i in (0..space.shape.degree).map(barrier) {
        let (down, up) = (i >> halving, cell + 1 + (i >> halving));
        below[i] = if down <= cell { x - knots.values[cell - down] } else { below[i - 1 - halving] + beyond[0] };
        above[i] = if up <= last { knots.values[up] - x } else { above[i - 1 - halving] + beyond[1] };
    }
    [below, above]
}

/// Takes the distances from the limit at one end of a run to its knots, either way. At each level of de Boor's
/// algorithm, a coefficient became a mean of itself and the next one in.
#[inline(never)]
fn undo_insertion(weights: &mut [f64], end: End, degree: usize, outwards: &[f64], inwards: &[f64]) {
    let last = weights.len() - 1;
    for means in 1..degree + 1 {
        for j in (0..means).rev() {
            let (own, next) = if end == End::Low { (j, j + 1) } else { (last - j, last - j - 1) };
            let (outward, inward) = (outwards[means - 1 - j], inwards[j]);
            let share = weights[own] / (outward + inward);
            (weights[own], weights[next]) = (share * inward, weights[next] + share * outward);
        }
    }
}
