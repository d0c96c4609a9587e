//! One axis's part of the energy, and the same on fewer nodes.
//!
//! A line is a chain of hinges. The bend at node `i` is `σ[i] (s₊ - s₋)`, where `s₋` and `s₊` are the slopes beside it.
//! On the table's own nodes the *lever* `σ` is `h₋ h₊ / (h₋ + h₊)`, and it is 0 at an end.
//!
//! A coarser line replaces two neighbouring hinges by one between them, and the fine nodes lie on its polygon. A turn
//! at the coarse hinge is then shared between the fine ones, which costs least if it lies at their mean under the
//! weights `1 / σ²`. The coarse line's energy is exactly that of the fine one if those weights add. On even knots this
//! is Chaikin's corner cutting, whose limits are quadratic splines and so have finite curvature.

use super::block::Piece;
use crate::Result;
use crate::storage::{filled, reserve};

/// A larger mass only weakens a coarse correction, and this one is safe to divide by.
const MIN_MASS: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Node {
    /// The distance to the next node. It means nothing at the high end.
    step: f64,
    lever: f64,
    /// How many of the table's nodes it stands for. That is its weight in the bends along other axes.
    pub mass: f64,
}

pub struct Line {
    pub nodes: Vec<Node>,
    is_ring: bool,
}

/// The two coarse nodes that a fine one lies between, and the weight of the second.
#[derive(Clone, Copy)]
pub struct Parents {
    pub nodes: [u32; 2],
    pub share: f64,
}

impl Line {
    #[inline(never)]
    pub fn of_piece(piece: &Piece) -> Result<Self> {
        let (len, is_ring) = (piece.len, piece.is_ring);
        let mut nodes = filled(len, Node { step: 1.0, lever: 0.0, mass: 1.0 })?;
        let mut before = if is_ring { piece.step(len - 1) } else { 0.0 };
        for (i, node) in nodes[..len - usize::from(!is_ring)].iter_mut().enumerate() {
            node.step = piece.step(i);
            node.lever = before.min(node.step) * (before.max(node.step) / (before + node.step));
            before = node.step;
        }
        Ok(Self { nodes, is_ring })
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Neighbours wrap even around ends, where no bend reaches across.
    pub fn before(&self, i: usize) -> usize {
        if i > 0 { i - 1 } else { self.len() - 1 }
    }

    pub fn after(&self, i: usize) -> usize {
        if i + 1 < self.len() { i + 1 } else { 0 }
    }

    /// The weights of `u[i-1] - u[i]` and `u[i+1] - u[i]` in the bend at node `i`. Neither exceeds 1.
    #[inline(never)]
    pub fn weights(&self, i: usize) -> [f64; 2] {
        let Node { step, lever, .. } = self.nodes[i];
        [lever / self.nodes[self.before(i)].step, lever / step]
    }

    pub fn has_bends(&self) -> bool {
        self.len() > if self.is_ring { 1 } else { 2 }
    }

    /// The most energy per mass that the bend at node `i` can hold.
    #[inline(never)]
    fn stiffness(&self, i: usize) -> f64 {
        let [below, above] = self.weights(i);
        let [before, own, after] = [self.before(i), i, self.after(i)].map(|i| self.nodes[i].mass);
        below * below / before + (below + above) * (below + above) / own + above * above / after
    }

    /// Merges each hinge that is stiffer than `threshold` with a neighbour, if any can be. Leaving the softer ones
    /// keeps all axes equally stiff at every place, which the smoother relies on.
    #[inline(never)]
    pub fn coarsen(&mut self, threshold: f64) -> Result<Option<Vec<Parents>>> {
        let (len, ends) = (self.len(), usize::from(!self.is_ring));
        if !self.has_bends() {
            return Ok(None);
        }
        // Until the coarse steps are known, `share` is the distance past the first parent.
        let mut parents = filled(len, Parents { nodes: [0; 2], share: 0.0 })?;
        let mut nodes: Vec<Node> = reserve(len)?;
        let (mut i, mut overhang, mut has_yielded) = (0, 0.0, false);
        while i < len {
            let (node, number) = (self.nodes[i], nodes.len() as u32);
            let can_pair = i >= ends && i + 1 + ends < len && self.stiffness(i).max(self.stiffness(i + 1)) > threshold;
            // Close hinges belong together, so a hinge leaves its neighbour to a closer one. Two in a row never do.
            has_yielded = can_pair && !has_yielded && i + 2 + ends < len && 2.0 * self.nodes[i + 1].step < node.step;
            let is_pair = can_pair && !has_yielded;
            parents[i].nodes = [number; 2];
            if is_pair {
                let next = self.nodes[i + 1];
                let softer = node.lever.min(next.lever);
                let [low, high] = [softer / node.lever, softer / next.lever].map(|ratio| ratio * ratio);
                let [lead, trail] = [high, low].map(|weight| node.step * (weight / (low + high)));
                let reach = nodes.last_mut().map_or(&mut overhang, |previous| &mut previous.step);
                parents[i] = Parents { nodes: [number.wrapping_sub(1), number], share: *reach };
                *reach += lead;
                parents[i + 1] = Parents { nodes: [number, number + 1], share: trail };
                nodes.push(Node { step: trail + next.step, lever: softer / (low + high).sqrt(), mass: 0.0 });
            } else if len == 3 && i == 1 && !self.is_ring && self.stiffness(i) > threshold {
                // The only hinge is straightened.
                parents[i] = Parents { nodes: [0, 1], share: nodes[0].step };
                nodes[0].step += node.step;
            } else {
                nodes.push(Node { mass: 0.0, ..node });
            }
            i += 1 + usize::from(is_pair);
        }
        let last = nodes.len() - 1;
        if last + 1 == len {
            return Ok(None);
        }
        // A ring may start or end with a pair.
        if parents[0].nodes[0] == u32::MAX {
            (parents[0].nodes[0], parents[0].share) = (last as u32, nodes[last].step);
            nodes[last].step += overhang;
        }
        parents[len - 1].nodes[1] %= last as u32 + 1;
        for (parents, fine) in parents.iter_mut().zip(&self.nodes) {
            let [low, high] = parents.nodes.map(|node| node as usize);
            parents.share /= nodes[low].step;
            nodes[low].mass += (1.0 - parents.share) * fine.mass;
            nodes[high].mass += parents.share * fine.mass;
        }
        for node in &mut nodes {
            node.mass = node.mass.max(MIN_MASS);
            node.lever = if last > 0 { node.lever } else { 0.0 };
        }
        self.nodes = nodes;
        Ok(Some(parents))
    }
}
