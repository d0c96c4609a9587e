//! Knots that `origin + i * step` gives bit for bit, as most programs make even ones. They need no table.

use super::knots::Knots;
use crate::float::barrier;
use crate::simd::{Points, Scalar, Vector};

#[derive(Clone, Copy)]
pub struct Lattice {
    origin: f64,
    step: f64,
    inverse_step: f64,
    last_cell: f64,
    /// The top knot is often given, and not computed.
    top: f64,
}

impl Lattice {
    pub fn new(Knots { values: knots, spacing }: Knots) -> Option<Self> {
        let (mean_step, (&top, lows)) = (spacing.even_step?, knots.split_last()?);
        let (origin, inverse_step, last_cell) = (knots[0], 1.0 / barrier(mean_step), (lows.len() - 1) as f64);
        let gives_the_knots = |lattice: &Self| {
            lows.iter().enumerate().all(|(i, &knot)| lattice.low(Scalar::<false>::splat(i as f64)).lane(0) == knot)
        };
        let steps = [mean_step, knots[1] - origin, mean_step.next_down(), mean_step.next_up()];
        steps.into_iter().map(|step| Self { origin, step, inverse_step, last_cell, top }).find(gives_the_knots)
    }

    /// For each lane, the last cell that starts at or below `x`, which must lie between the end knots.
    #[inline(always)]
    pub fn cells<V: Points>(&self, x: V) -> V {
        let position = (x - V::splat(self.origin)).mul_add(V::splat(self.inverse_step), V::splat(0.5));
        let nearest = position.min(V::splat(self.last_cell)).floor();
        x.if_below(self.low(nearest), nearest - V::splat(1.0), nearest)
    }

    #[inline(always)]
    pub fn low<V: Vector>(&self, cell: V) -> V {
        cell * V::splat(self.step) + V::splat(self.origin)
    }

    #[inline(always)]
    pub fn high<V: Points>(&self, cell: V) -> V {
        cell.if_below(V::splat(self.last_cell), self.low(cell + V::splat(1.0)), V::splat(self.top))
    }
}
