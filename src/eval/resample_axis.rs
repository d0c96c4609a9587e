//! One axis of a grid that is resampled: its coordinates, located, and cut into pieces that each read a few nodes.

use super::cell_cubic::SharedCell;
use super::tensor::Tensor;
use crate::method::SlopeRule;
use crate::simd::{Isa, Portable, Vector};
use crate::space::{Functional, MAX_WIDTH, Miss, Place, Space};
use crate::storage::{collect, element_count, push, reserve};
use crate::{End, Method, Result};
use std::ops::Range;

/// Some coordinates of an axis, and the nodes that they read. Its rule names both by their positions in these lists.
pub struct Piece {
    /// Ascending.
    pub nodes: Vec<usize>,
    /// The indices of the coordinates, ascending.
    pub coordinates: Vec<usize>,
    pub rule: Rule,
}

pub enum Rule {
    /// One for each coordinate, and whether it is a mean of two nodes, which rounding must not take it beyond.
    Sums(Vec<(Functional, bool)>),
    /// Each cell has a range of the targets.
    Cubics { cells: Vec<(SharedCell, Range<usize>)>, targets: Vec<Target> },
}

/// A coordinate on an axis with a slope rule.
pub struct Target {
    pub position: usize,
    /// The nearer end of its cell, about which the cubic is expanded so that it meets both nodes exactly.
    pub end: End,
    /// From that end, in widths of the cell.
    pub distance: f64,
    pub curve: Curve,
}

#[derive(Clone, Copy)]
pub enum Curve {
    /// The cubic, held between the cell's two values.
    Bounded,
    Cubic,
    Tangent,
    /// The node's value, whatever the others hold.
    Node,
}

pub struct Axis<'a> {
    space: Space<'a>,
    slope_rule: Option<(Method, SlopeRule)>,
    x: &'a [f64],
    /// The cell and the index of each coordinate that has one, ascending, as the high and the low bits of a key.
    located: Vec<usize>,
    index_bits: u32,
    /// The index of each other coordinate, and why it has no cell.
    pub misses: Vec<(usize, Miss)>,
}

impl<'a> Axis<'a> {
    pub fn new(tensor: Tensor<'a>, k: usize, x: &'a [f64]) -> Result<Self> {
        let (space, mut located, mut misses) = (tensor.space(k), reserve(x.len())?, Vec::new());
        let index_bits = x.len().next_power_of_two().ilog2();
        element_count([space.cell_count(), 1 << index_bits])?;
        for (i, &x) in x.iter().enumerate() {
            match space.range.place(x) {
                Ok(Place::Inside(at) | Place::Clamped(at) | Place::Tangent(at) | Place::Extended(at)) => {
                    // SAFETY: a place's coordinate is within the range.
                    let cell = unsafe { space.cell(<Portable as Isa>::One::splat(at), MAX_WIDTH) };
                    located.push(cell.index.lane(0) << index_bits | i);
                }
                Err(miss) => push(&mut misses, (i, miss))?,
            }
        }
        located.sort_unstable();
        Ok(Self { space, slope_rule: tensor.slope_rule(k), x, located, index_bits, misses })
    }

    fn cell_of(&self, key: usize) -> usize {
        key >> self.index_bits
    }

    fn index_of(&self, key: usize) -> usize {
        key & ((1 << self.index_bits) - 1)
    }

    /// About how many nodes the coordinates read, and how many of those there are.
    pub fn extents(&self) -> [usize; 2] {
        [(0..self.located.len()).map(|i| self.new_nodes(0, i)).sum::<usize>().min(self.space.len()), self.located.len()]
    }

    /// How many nodes the `i`th located coordinate reads that those from `start` up to it do not, away from the ends.
    fn new_nodes(&self, start: usize, i: usize) -> usize {
        let width = self.slope_rule.map_or(self.space.shape.width(), |(_, rule)| 2 + 2 * rule.reach);
        if i == start { width } else { width.min(self.cell_of(self.located[i]) - self.cell_of(self.located[i - 1])) }
    }

    /// Pieces of about so many nodes and coordinates at most.
    pub fn pieces(&self, [most_nodes, most_coordinates]: [usize; 2]) -> Result<Vec<Piece>> {
        let (mut pieces, mut start) = (Vec::new(), 0);
        while start < self.located.len() {
            let (mut end, mut nodes) = (start + 1, self.new_nodes(start, start));
            while end < self.located.len() && end - start < most_coordinates {
                let more = self.new_nodes(start, end);
                if more > 0 && (nodes + more).min(self.space.len()) > most_nodes {
                    break;
                }
                (end, nodes) = (end + 1, nodes + more);
            }
            push(&mut pieces, self.piece(&self.located[start..end])?)?;
            start = end;
        }
        Ok(pieces)
    }

    fn piece(&self, located: &[usize]) -> Result<Piece> {
        let mut coordinates = reserve(located.len())?;
        coordinates.extend(located.iter().map(|&key| self.index_of(key)));
        coordinates.sort_unstable();
        let mut rule = match self.slope_rule {
            Some(rule) => self.cubics(rule, located, &coordinates)?,
            None => Rule::Sums(collect(coordinates.iter().map(|&i| self.sum(self.x[i])))?),
        };
        let mut nodes = reserve(MAX_WIDTH * located.len())?;
        // Neighbouring cells share most of their nodes, and leaving out recent ones keeps the list nearly sorted.
        rule.for_nodes(&mut |node| {
            if !nodes.iter().rev().take(MAX_WIDTH).any(|recent| recent == node) {
                nodes.push(*node);
            }
        });
        nodes.sort_unstable();
        nodes.dedup();
        rule.for_nodes(&mut |node| *node = position(&nodes, *node));
        Ok(Piece { nodes, coordinates, rule })
    }

    fn sum(&self, x: f64) -> (Functional, bool) {
        let functional = self.space.functional(x, 0).unwrap_or_default();
        (functional, functional.len == 2 && matches!(self.space.range.place(x), Ok(Place::Inside(_))))
    }

    fn cubics(&self, (method, rule): (Method, SlopeRule), located: &[usize], coordinates: &[usize]) -> Result<Rule> {
        let (mut cells, mut targets) = (Vec::new(), reserve(located.len())?);
        for run in located.chunk_by(|&a, &b| self.cell_of(a) == self.cell_of(b)) {
            let (cell, start) = (self.cell_of(run[0]), targets.len());
            push(&mut cells, (SharedCell::new(self.space, (method, rule), cell), start..start + run.len()))?;
            let [low, high] = self.space.cell_ends(cell);
            for i in run.iter().map(|&key| self.index_of(key)) {
                let (at, curve) = match self.space.range.place(self.x[i]) {
                    Ok(Place::Inside(at) | Place::Clamped(at)) if at == low || at == high => (at, Curve::Node),
                    Ok(Place::Inside(at)) => (at, if rule.is_monotonic { Curve::Bounded } else { Curve::Cubic }),
                    Ok(Place::Clamped(at)) => (at, Curve::Bounded),
                    Ok(Place::Tangent(_)) => (self.x[i], Curve::Tangent),
                    _ => (self.x[i], Curve::Cubic),
                };
                let t = (at - low) / (high - low);
                let (end, distance) = if t < 0.5 { (End::Low, t) } else { (End::High, (at - high) / (high - low)) };
                targets.push(Target { position: position(coordinates, i), end, distance, curve });
            }
        }
        Ok(Rule::Cubics { cells, targets })
    }
}

/// Where an index is in an ascending list that has it. Most lists have no gaps.
fn position(list: &[usize], index: usize) -> usize {
    let without_gaps = index - list[0];
    if list.get(without_gaps) == Some(&index) { without_gaps } else { list.partition_point(|&other| other < index) }
}

impl Rule {
    /// Visits each mention of a node.
    fn for_nodes(&mut self, visit: &mut impl FnMut(&mut usize)) {
        match self {
            Self::Sums(sums) => sums.iter_mut().flat_map(|(sum, _)| &mut sum.indices[..sum.len]).for_each(visit),
            Self::Cubics { cells, .. } => cells.iter_mut().flat_map(|(cell, _)| cell.nodes()).for_each(visit),
        }
    }
}
