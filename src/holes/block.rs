//! Boxes of a table's nodes, and how jumps cut a table into them.

use super::{Axis, normaliser};
use crate::MAX_AXES;
use crate::float::is_nan;

/// Keeps the ratios of steps finite, beside knots that have been scaled to about 1.
const MIN_STEP: f64 = 1e-280;
/// A last axis with fewer nodes changes places with the longest, since the work is vectorised along the last.
const SHORT_AXIS: usize = 16;

/// Consecutive nodes of an axis, which may wrap around its period.
#[derive(Clone, Copy, Default)]
pub struct Piece<'a> {
    knots: &'a [f64],
    /// It scales the knots to about 1.
    scale: f64,
    /// The axis's nodes, without one that closes a period.
    node_count: usize,
    is_periodic: bool,
    /// The distance in the table from one node to the next.
    stride: usize,
    first: usize,
    pub len: usize,
    /// Whether the first node follows the last.
    pub is_ring: bool,
}

impl<'a> Piece<'a> {
    /// All nodes but one that closes a period. A period with a jump starts after it.
    #[inline(never)]
    fn whole(&Axis { knots, is_periodic, .. }: &Axis<'a>, stride: usize) -> Self {
        let len = knots.len() - usize::from(is_periodic && knots.len() > 1);
        let scale = normaliser(knots[0].abs().max(knots[knots.len() - 1].abs()));
        let piece = Self { knots, scale, node_count: len, is_periodic, stride, first: 0, len, is_ring: false };
        match (0..len).rfind(|&node| piece.ends_at(node)) {
            Some(node) => Self { first: piece.node(node + 1), ..piece },
            None => Self { is_ring: len > 1, ..piece },
        }
    }

    fn ends_at(&self, node: usize) -> bool {
        node + 1 == self.knots.len() || self.knots[node] == self.knots[node + 1]
    }

    /// The nodes from `first` up to the next jump or end. Two nodes make no triple, so each is a piece.
    #[inline(never)]
    fn starting_at(mut self, first: usize) -> Self {
        self.first = first;
        if let Some(last) = (0..self.len).find(|&i| self.ends_at(self.node(i))) {
            self.len = if last > 1 { last + 1 } else { 1 };
        }
        self
    }

    /// The axis's node at the piece's place `i`.
    fn node(&self, i: usize) -> usize {
        if self.first + i < self.node_count { self.first + i } else { self.first + i - self.node_count }
    }

    /// The scaled distance from place `i` to the next.
    #[inline(never)]
    pub fn step(&self, i: usize) -> f64 {
        let node = self.node(i);
        (self.knots[node + 1] * self.scale - self.knots[node] * self.scale).max(MIN_STEP)
    }

    /// The scaled coordinate of place `i` in a plane, which is level along a periodic axis.
    pub fn coordinate(&self, i: usize) -> f64 {
        if self.is_periodic { 0.0 } else { self.knots[self.first + i] * self.scale }
    }
}

/// The product of one piece of each axis.
#[derive(Clone)]
pub struct Block<'a> {
    pieces: [Piece<'a>; MAX_AXES],
    axis_count: usize,
}

impl<'a> Block<'a> {
    /// All nodes but those that close a period. The axes may be in another order.
    #[inline(never)]
    pub fn whole(axes: &[Axis<'a>], fields: usize) -> Self {
        let (mut pieces, last) = ([Piece::default(); MAX_AXES], axes.len() - 1);
        let (mut stride, mut longest) = (fields, last);
        for (number, axis) in axes.iter().enumerate().rev() {
            pieces[number] = Piece::whole(axis, stride);
            stride *= axis.count;
            if pieces[last].len < SHORT_AXIS && pieces[number].len > pieces[longest].len {
                longest = number;
            }
        }
        pieces.swap(longest, last);
        Self { pieces, axis_count: axes.len() }
    }

    /// It and `pieces_mut` are out of line, or every loop over the axes would be unrolled 16 times.
    #[inline(never)]
    pub fn pieces(&self) -> &[Piece<'a>] {
        &self.pieces[..self.axis_count]
    }

    #[inline(never)]
    fn pieces_mut(&mut self) -> &mut [Piece<'a>] {
        &mut self.pieces[..self.axis_count]
    }

    #[inline(never)]
    pub fn len(&self) -> usize {
        self.pieces().iter().map(|piece| piece.len).product()
    }

    /// The first of the blocks that jumps cut the whole table into.
    pub fn first_part(&self) -> Self {
        let mut part = self.clone();
        for piece in part.pieces_mut() {
            *piece = piece.starting_at(piece.first);
        }
        part
    }

    /// Turns `part` into the next one. After the last, it turns it into the first and returns false.
    pub fn next_part(&self, part: &mut Self) -> bool {
        self.pieces().iter().zip(part.pieces_mut()).any(|(whole, piece)| {
            *piece = whole.starting_at(piece.node(piece.len));
            piece.first != whole.first
        })
    }

    /// Leaves out the slices that share no triple with a hole, except within a ring. Returns whether there is a hole.
    #[inline(never)]
    pub fn shrink_to_holes(&mut self, values: &[f64]) -> bool {
        let (mut ranges, mut walk) = ([(usize::MAX, 0); MAX_AXES], Walk::new(self));
        while let Some(offset) = walk.next() {
            if is_nan(values[offset]) {
                for (range, &place) in ranges[..self.axis_count].iter_mut().zip(&walk.places) {
                    *range = (range.0.min(place), range.1.max(place + 1));
                }
            }
        }
        let has_hole = ranges[0].1 > 0;
        for (piece, &(start, end)) in self.pieces_mut().iter_mut().zip(&ranges) {
            if has_hole && !piece.is_ring {
                let start = start.saturating_sub(2);
                (piece.first, piece.len) = (piece.node(start), piece.len.min(end + 2) - start);
            }
        }
        has_hole
    }
}

/// Yields the offset in the table of each node of a block, in C order.
pub struct Walk<'a> {
    pub pieces: &'a [Piece<'a>],
    /// The latest node's place in each piece.
    pub places: [usize; MAX_AXES],
    offset: Option<usize>,
}

impl<'a> Walk<'a> {
    #[inline(never)]
    pub fn new(block: &'a Block) -> Self {
        Self { pieces: block.pieces(), places: [0; MAX_AXES], offset: None }
    }
}

impl Iterator for Walk<'_> {
    type Item = usize;

    #[inline(never)]
    fn next(&mut self) -> Option<usize> {
        let Some(offset) = &mut self.offset else {
            return Some(*self.offset.insert(self.pieces.iter().map(|piece| piece.first * piece.stride).sum()));
        };
        for (piece, place) in self.pieces.iter().zip(&mut self.places).rev() {
            *offset -= piece.node(*place) * piece.stride;
            *place = if *place + 1 < piece.len { *place + 1 } else { 0 };
            *offset += piece.node(*place) * piece.stride;
            if *place > 0 {
                return Some(*offset);
            }
        }
        None
    }
}
