//! The barycentric form `r(x) = Σ w y / (x - x[i]) / Σ w / (x - x[i])`, and its derivatives.
//!
//! The nearest node `k` is taken out of both sums. With `δ = x - x[k]`,
//!
//! ```text
//! r = y[k] + δ Σ w (y - y[k]) / (x - x[i])  /  (w[k] + δ Σ w / (x - x[i])),
//! ```
//!
//! which is exact on a node and has nothing to cancel beside one. Distances are in units of `h`, the larger of `|δ|` and
//! the node's gap, so no term overflows at any scale. Putting `x + h e` for `x` gives the same as power series in `e`.

use super::nodes::Nodes;
use super::scaled::Scaled;
use super::series::{derivative_of_quotient, divide_linear, multiply_linear};
use crate::simd::Points;
use std::borrow::Cow;

pub struct Barycentric<'a> {
    pub nodes: Nodes<'a>,
    pub weights: Cow<'a, [f64]>,
    /// For Floater and Hormann's weights, the degree of the local polynomials. The highest is the polynomial itself.
    pub blended_degree: Option<usize>,
}

/// A point's nearest node, and its unit `h`.
#[derive(Clone, Copy, Default)]
pub struct Anchor {
    pub node: usize,
    pub unit: f64,
}

impl Barycentric<'_> {
    #[inline(always)]
    pub fn anchor(&self, x: f64) -> Anchor {
        let node = self.nodes.nearest(x);
        Anchor { node, unit: self.nodes.gap(node).max((x - self.nodes.x[node]).abs()) }
    }

    /// For the point in each lane, `sums[m] = [Σ w (y - y[k]) q^(m+1), Σ w q^(m+1)]`, where `q = h / (x - x[i])`.
    #[inline(always)]
    pub fn sum<V: Points>(&self, x: V, anchors: &[Anchor], sums: &mut [[V; 2]]) {
        let [zero, mut own_x, mut own_y, mut unit] = [V::splat(0.0); 4];
        for (lane, anchor) in anchors[..V::LANES].iter().enumerate() {
            own_x.set_lane(lane, self.nodes.x[anchor.node]);
            own_y.set_lane(lane, self.nodes.y[anchor.node]);
            unit.set_lane(lane, anchor.unit);
        }
        sums.fill([zero; 2]);
        let mut first = [zero; 2];
        for ((&node, &value), &weight) in self.nodes.x.iter().zip(&*self.nodes.y).zip(&*self.weights) {
            let ratio = unit.divide(own_x.if_within(node, node, unit, x - V::splat(node)));
            let mut term = ratio * own_x.if_within(node, node, zero, V::splat(weight));
            let rise = V::splat(value) - own_y;
            first = [term.mul_add(rise, first[0]), term + first[1]];
            for sum in &mut sums[1..] {
                term = term * ratio;
                *sum = [term.mul_add(rise, sum[0]), term + sum[1]];
            }
        }
        sums[0] = first;
    }

    /// Turns one point's sums into the series of the numerator and the denominator.
    #[inline(always)]
    pub fn expand(&self, x: f64, anchor: Anchor, numerator: &mut [f64], denominator: &mut [f64]) {
        for series in [&mut *numerator, &mut *denominator] {
            series.iter_mut().skip(1).step_by(2).for_each(|term| *term = -*term);
            multiply_linear(series, (x - self.nodes.x[anchor.node]) / anchor.unit, 1.0);
        }
        denominator[0] += self.weights[anchor.node];
    }

    /// The derivative whose order is one less than the length of the two sums. It overwrites them and the spare series.
    #[inline(always)]
    pub fn finish(&self, x: f64, anchor: Anchor, [numerator, denominator, spare]: [&mut [f64]; 3]) -> f64 {
        self.expand(x, anchor, numerator, denominator);
        let ((low, high), mut factor) = (self.nodes.ends(), Scaled::ONE);
        if let Some(degree) = self.blended_degree.filter(|_| x < low || x > high) {
            factor = self.denominator_outside(x, anchor, degree, [denominator, spare]);
        }
        let base = if numerator.len() == 1 { self.nodes.y[anchor.node] } else { 0.0 };
        base + derivative_of_quotient(numerator, denominator, anchor.unit, factor)
    }

    /// Beyond the nodes the denominator's terms cancel. It is also `Σ ±1 / Π (x - x[i])` over the runs of `degree + 1`
    /// nodes, whose pairs have one sign. Returns the reciprocal of a factor that is left out of `series`.
    fn denominator_outside(&self, x: f64, anchor: Anchor, degree: usize, [series, term]: [&mut [f64]; 2]) -> Scaled {
        let (count, is_below) = (self.nodes.len(), x < self.nodes.x[0]);
        let node = |depth: usize| self.nodes.x[if is_below { depth } else { count - 1 - depth }];
        let slope = |depth: usize| anchor.unit / (x - node(depth));
        series.fill(0.0);
        term.fill(0.0);
        term[0] = 1.0;
        let mut factor = Scaled::ONE / Scaled::new(self.weights[anchor.node]);
        for depth in 1..=degree {
            factor = factor * Scaled::new(x - node(depth)) / Scaled::new(node(0) - node(depth));
            divide_linear(term, 1.0, slope(depth));
        }
        for first in 0..count - degree {
            let next = first + degree + 1;
            if next == count {
                series.iter_mut().zip(&*term).filter(|_| first % 2 == 0).for_each(|(sum, term)| *sum += term);
                break;
            }
            divide_linear(term, 1.0, slope(next));
            let (share, ratio) = ((node(first) - node(next)) / (x - node(next)), (x - node(first)) / (x - node(next)));
            series.iter_mut().zip(&*term).filter(|_| first % 2 == 0).for_each(|(sum, term)| *sum += share * term);
            multiply_linear(term, ratio, slope(next));
        }
        factor
    }

    /// Each node's cardinal function at a finite `x`.
    pub fn basis(&self, x: f64, values: &mut [f64]) {
        let (anchor, nodes) = (self.anchor(x), &self.nodes.x);
        let (k, (low, high)) = (anchor.node, self.nodes.ends());
        for (i, value) in values.iter_mut().enumerate() {
            *value = self.weights[i] * if i == k { 1.0 } else { (x - nodes[k]) / crate::float::barrier(x - nodes[i]) };
        }
        let mut denominator = [values.iter().sum()];
        let mut factor = Scaled::ONE;
        match self.blended_degree {
            // The product stays accurate where the nodes are so ill conditioned that the sum is all rounding.
            Some(degree) if degree + 1 == nodes.len() => {
                let others = || nodes.iter().filter(|&&node| node != nodes[k]);
                factor =
                    others().map(|node| x - node).product::<Scaled>() / others().map(|node| nodes[k] - node).product();
                denominator = [self.weights[k]];
            }
            Some(degree) if x < low || x > high => {
                factor = self.denominator_outside(x, anchor, degree, [&mut denominator, &mut [0.0]])
            }
            _ => {}
        }
        values.iter_mut().for_each(|value| *value = derivative_of_quotient(&mut [*value], &denominator, 1.0, factor));
    }
}
