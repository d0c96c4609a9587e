//! The padded tensor: the table inside, and end data in the slots around it. A fit turns it into the coefficients.

use super::request::{Request, Sides};
use crate::End;
use crate::eval::form::line_method;
use crate::float::Real;
use crate::line::{Sweep, view_mut};
use crate::space::Shape;
use ndarray::{ArrayViewMutD, Axis, Slice};
use std::hint::assert_unchecked;
use std::ops::Range;

/// One axis of the padded tensor, which is in C order with the fields last.
#[derive(Clone, Copy)]
pub struct Slots {
    /// The tensor is `[blocks][len][stride]`.
    blocks: usize,
    len: usize,
    stride: usize,
    /// The slots before the table's.
    margin: usize,
    per_knot: usize,
    /// The knots that the table has.
    count: usize,
    /// Whether one more closes a period.
    has_closing_knot: bool,
    /// Whether the slot at each end repeats the next, for the cell of a lone knot under a local method.
    repeats_end: [bool; 2],
    /// Whether the high one repeats the table's second slot instead.
    goes_on_past_top: bool,
    /// Which of an end's data is meant by that end.
    depth: u8,
}

impl Slots {
    /// The request's coefficients must be few enough to count.
    #[inline(always)]
    pub fn new(request: &Request, k: usize) -> Self {
        let (mut blocks, mut stride, shape) = (1, request.fields, request.shape(k));
        for j in 0..request.rank() {
            let len = request.coefficient_count(j);
            (blocks, stride) = (if j < k { blocks * len } else { blocks }, if j > k { stride * len } else { stride });
        }
        let (len, axis) = (request.coefficient_count(k), &request.axes[k]);
        let repeats_end = if shape.degree == 1 { axis.lone_ends() } else { [false; 2] };
        let margin = match axis.own_breakpoints {
            0 => shape.margin() + usize::from(repeats_end[0]),
            _ => axis.boundaries[0].count(shape.degree),
        };
        let (per_knot, count, has_closing_knot) = (shape.multiplicity, axis.count, axis.closing_knot.is_some());
        let goes_on_past_top = repeats_end[1] && axis.goes_on_past_top();
        Self { blocks, len, stride, margin, per_knot, count, has_closing_knot, repeats_end, goes_on_past_top, depth: 0 }
    }

    /// The slot of the table's first value.
    pub fn margin(&self) -> usize {
        self.margin
    }

    /// The same axis, with its ends standing for their second data.
    pub fn inwards(self) -> Self {
        Self { depth: 1, ..self }
    }

    /// The same axes, which must be those of a model of this form.
    #[inline(always)]
    pub unsafe fn of_form<const FORM: u8>(axes: &[Self]) -> &[Self] {
        if let Some(method) = const { line_method(FORM) } {
            let (line, margin) = (&axes[0], Shape::smooth(method.definition().degree()).margin());
            // SAFETY: the caller vouches for it.
            unsafe {
                assert_unchecked(line.blocks == 1);
                assert_unchecked(line.stride == 1);
                assert_unchecked(line.per_knot == 1);
                assert_unchecked(line.margin == margin);
                assert_unchecked(line.len == line.count + 2 * margin);
                assert_unchecked(!line.has_copies());
            }
        }
        axes
    }

    /// The slot at an end, or else those of the table.
    #[inline(always)]
    fn at(&self, side: Option<End>) -> Range<usize> {
        match side {
            None => self.margin..self.margin + self.count * self.per_knot,
            Some(End::Low) => self.depth.into()..usize::from(self.depth) + 1,
            Some(End::High) => self.len - 1 - usize::from(self.depth)..self.len - usize::from(self.depth),
        }
    }

    #[inline(always)]
    pub fn sweep(&self, workers: usize) -> Sweep {
        Sweep::new(self.blocks, [self.len; 2], self.stride, workers)
    }

    /// Whether some slots are copies of the table's.
    #[inline(always)]
    pub fn has_copies(&self) -> bool {
        self.has_closing_knot | self.repeats_end[0] | self.repeats_end[1]
    }

    #[inline(never)]
    pub fn write_copies<T: Real>(&self, all: &mut [T]) {
        if self.has_closing_knot {
            self.close_period(all);
        }
        if self.repeats_end[0] {
            self.copy_knot(all, 1, 0);
        }
        if self.repeats_end[1] {
            self.copy_knot(all, if self.goes_on_past_top { 1 } else { self.len - 2 }, self.len - 1);
        }
    }

    /// Copies the low knot's slots to the high knot's.
    pub fn close_period<T: Real>(&self, all: &mut [T]) {
        let last = self.count + usize::from(self.has_closing_knot) - 1;
        self.copy_knot(all, self.margin, self.margin + last * self.per_knot);
    }

    #[inline(never)]
    fn copy_knot<T: Real>(&self, all: &mut [T], from: usize, to: usize) {
        for block in all.chunks_exact_mut(self.len * self.stride) {
            block.copy_within(from * self.stride..(from + self.per_knot) * self.stride, to * self.stride);
        }
    }

    #[inline(always)]
    pub fn clear_margins<T: Real>(&self, all: &mut [T]) {
        let (margin, len) = (self.margin * self.stride, self.len * self.stride);
        let rest = (self.margin + self.count) * self.stride;
        for block in 0..self.blocks {
            let block = &mut all[block * len..][..len];
            if margin == 1 && rest + 1 == len {
                (block[0], block[len - 1]) = (T::zeroed(), T::zeroed());
            } else {
                block[..margin].fill(T::zeroed());
                block[rest..].fill(T::zeroed());
            }
        }
    }
}

/// The part of the padded tensor that holds the data for these sides. With none, it holds the table.
#[inline(never)]
pub fn region<'a, T>(axes: &[Slots], all: &'a mut [T], sides: &Sides) -> ArrayViewMutD<'a, T> {
    let shape = Vec::from_iter(axes.iter().map(|axis| axis.len).chain([axes[axes.len() - 1].stride]));
    let mut tensor = view_mut(&shape, all);
    axes.iter().enumerate().for_each(|(k, axis)| tensor.slice_axis_inplace(Axis(k), Slice::from(axis.at(sides[k]))));
    tensor
}

/// Calls `visit` with each contiguous run of that region, in order.
#[inline(always)]
pub fn for_runs<T>(axes: &[Slots], all: &mut [T], sides: &[Option<End>], mut visit: impl FnMut(&mut [T])) {
    let (last, outer) = axes.split_last().expect("there is an axis");
    let slots = last.at(sides[outer.len()]);
    let run = |start: usize| start + slots.start * last.stride..start + slots.end * last.stride;
    if outer.is_empty() {
        return visit(&mut all[run(0)]);
    }
    for_lines(outer, sides, 0, &mut |start| visit(&mut all[run(start)]));
}

/// Calls `visit` with the start of each line of the last axis that crosses the region of the others.
fn for_lines(axes: &[Slots], sides: &[Option<End>], start: usize, visit: &mut dyn FnMut(usize)) {
    for start in axes[0].at(sides[0]).map(|slot| start + slot * axes[0].stride) {
        if axes.len() == 1 { visit(start) } else { for_lines(&axes[1..], &sides[1..], start, visit) }
    }
}
