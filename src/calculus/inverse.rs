//! Inverse lookups whose root is an ordinary one, with a point in each lane.
//!
//! Bisection on a section's coefficients finds the cell or a neighbour of it, and Halley's method finds the root of that
//! cell's polynomial. Every other point is declined, and left to [`roots`](super::roots): a target that is near a knot's
//! value or not between those at the ends, a cell that may hold several roots, and a point that misses the table. No step
//! lets one lane affect another's result. An instruction set that few processors use declines every point.

use super::halley::{abs, at_one, only_root};
use super::roots::{TOLERANCE, stored_rounding};
use super::section::{Form, MAX_TERMS, MAX_VECTORS, Room, Sections, number};
use crate::eval::Tensor;
use crate::float::barrier;
use crate::simd::{Cursor, Isa, Points, Scalar, Scratch, Vector, enter, ln, narrow};
use crate::{End, MAX_AXES, Precision, Scale};
use ndarray::ArrayView1;
use std::ops::Range;

const LANES: usize = 4;
/// The most points that are solved at once.
pub const MAX_GROUP: usize = LANES * MAX_VECTORS;
/// A target is clear of a knot's value at this many tolerances, which allows for a coarser measure of their size.
const CLEARANCE: f64 = 32.0;
/// Between these, neither a difference from a target nor the reciprocal of a clearance overflows.
const MAX_TARGET: f64 = 1e250;
const MIN_CLEARANCE: f64 = 1e-290;
/// How many cells are tried after the bisection, each a neighbour of the last.
const MAX_CELLS_TRIED: usize = 4;

#[derive(Clone, Copy)]
pub struct Inverse<'a> {
    tensor: Tensor<'a>,
    along: usize,
    field: usize,
    form: Form,
    terms: usize,
    /// Two cubic axes in doubles have kernels of their own. Other tables do not repay the code of a wide one.
    is_bicubic: bool,
}

impl<'a> Inverse<'a> {
    /// It is `None` unless the axis and the field exist, and the sections along the axis have one of the forms.
    #[inline(always)]
    pub fn new(tensor: Tensor<'a>, along: usize, field: usize) -> Option<Self> {
        let exists = tensor.is_fitted && along < tensor.rank && field < tensor.fields;
        if !exists || tensor.has_holes() | tensor.mask().is_some() | tensor.space(along).spacing.has_repeats {
            return None;
        }
        if (tensor.rank, tensor.program().shape.width, tensor.precision) == (2, 4, Precision::Double) {
            debug_assert!(tensor.spaces().all(|space| space.has_quick_weights()));
            return Some(Self { tensor, along, field, form: Form::Cubic, terms: 4, is_bicubic: true });
        }
        let (mut terms, mut are_quick) = (1usize, true);
        for k in 0..tensor.rank {
            let space = tensor.space(k);
            terms = if k == along { terms } else { terms.wrapping_mul(space.shape.width()) };
            are_quick &= space.has_quick_weights() & tensor.slope_rules[k].is_none() & (terms <= MAX_TERMS);
        }
        let form = match tensor.space(along).shape.degree {
            _ if tensor.program().has_polynomials => Form::Polynomials,
            1 if are_quick => Form::Linear,
            3 if are_quick => Form::Cubic,
            _ => return None,
        };
        Some(Self { tensor, along, field, form, terms, is_bicubic: false })
    }

    /// Roughly what a point of a batch costs.
    pub fn nanoseconds(&self) -> usize {
        if self.is_bicubic { 40 } else { 70 + 12 * self.terms }
    }

    /// The scaled root for one point, whose coordinate along the axis is the target.
    #[cfg(feature = "capi")]
    #[inline(always)]
    pub fn root(&self, given: &[&f64]) -> Option<f64> {
        assert!(given.len() == self.tensor.rank);
        let mut root = [0.0];
        let declined = match self.tensor.has_logarithms {
            // SAFETY: there is a coordinate for each axis, and a place for the root.
            false => unsafe { self.solve_one(Cursor::of(given).cast(), Cursor::of_mut(&mut root)) },
            true => self.scale_and_solve(&|k, row| row[0] = *given[k], &mut root, 1),
        };
        (declined == 0).then_some(root[0])
    }

    /// The same for a group of points, with a bit for each that is declined.
    pub fn roots(&self, given: &[ArrayView1<f64>], points: Range<usize>, roots: &mut [f64; MAX_GROUP]) -> u32 {
        let copy = |k: usize, row: &mut [f64]| match given[k].as_slice() {
            Some(all) => row.copy_from_slice(&all[points.clone()]),
            None => row.iter_mut().zip(points.clone()).for_each(|(x, point)| *x = given[k][point]),
        };
        self.scale_and_solve(&copy, roots, points.len())
    }

    /// `copy` writes an axis's coordinates of so many points. If they are several, `roots` must fill whole vectors.
    #[inline(never)]
    fn scale_and_solve(&self, copy: &dyn Fn(usize, &mut [f64]), roots: &mut [f64], count: usize) -> u32 {
        let (mut scaled, mut rows) = (Scratch::<[[f64; MAX_GROUP]; MAX_AXES]>::UNINIT, [std::ptr::null(); MAX_AXES]);
        let (vectors, rows) = (count.div_ceil(LANES), &mut rows[..self.tensor.rank]);
        assert!((1..=MAX_GROUP).contains(&count) && roots.len() >= if count > 1 { vectors * LANES } else { 1 });
        for (k, start) in rows.iter_mut().enumerate() {
            // SAFETY: each axis has room for a group, and zero bits are a double.
            let row = unsafe { scaled.cursor::<f64>().add(k * MAX_GROUP).zeroed(MAX_GROUP) };
            copy(k, &mut row[..count]);
            if self.tensor.has_logarithms {
                row[..count].iter_mut().for_each(|x| *x = self.scaled(k, *x));
            }
            // The spare lanes repeat the last point.
            (count..vectors * LANES).for_each(|lane| row[lane] = row[count - 1]);
            *start = row.as_ptr();
        }
        let roots = Cursor::of_mut(roots);
        // SAFETY: the rows and the roots have the points, in whole vectors if they are several, and a group has room.
        narrow!(S => unsafe {
            if <S as Isa>::IS_COMMON && self.is_bicubic && count > 1 {
                return solve::<S, <S as Isa>::Quad, true, { 4 * MAX_VECTORS }>(self, Cursor::of(rows), roots, vectors);
            }
            (0..count).fold(0, |declined, i| {
                let own = self.solve_one(Cursor::of(rows), roots.add(i));
                rows.iter_mut().for_each(|row| *row = row.wrapping_add(1));
                declined | own << i
            })
        })
    }

    fn scaled(&self, k: usize, given: f64) -> f64 {
        match self.tensor.value_scale {
            _ if k != self.along => self.tensor.space(k).range.scaled(given),
            Scale::Log => ln(Scalar::<false>::splat(given)).lane(0),
            _ => given,
        }
    }

    /// As `solve`, for one point.
    #[inline(always)]
    unsafe fn solve_one(&self, rows: Cursor<*const f64>, root: Cursor<f64>) -> u32 {
        // SAFETY: the caller vouches for the point, and `new` saw that one point's terms have room.
        narrow!(S => unsafe {
            // The compiler may compare one lane by an instruction that signals on NaN.
            let is_nan = |k| (*rows.get(k)).abs().to_bits() > f64::INFINITY.to_bits();
            match self.is_bicubic {
                _ if !<S as Isa>::IS_COMMON || (0..self.tensor.rank).any(is_nan) => 1,
                true => solve::<S, <S as Isa>::One, true, 4>(self, rows, root, 1),
                false => solve::<S, <S as Isa>::One, false, MAX_TERMS>(self, rows, root, 1),
            }
        })
    }
}

/// Writes the roots of some vectors of points, and returns a bit for each point that is declined. Each stage takes all
/// the vectors in turn, so that their long chains of instructions overlap.
///
/// # Safety
/// Each axis must have a row of that many scaled coordinates, and `ROOM` must hold the terms of all the vectors.
#[inline(always)]
unsafe fn solve<S: Isa, V: Points, const IS_BICUBIC: bool, const ROOM: usize>(
    inverse: &Inverse,
    rows: Cursor<*const f64>,
    roots: Cursor<f64>,
    vectors: usize,
) -> u32 {
    // SAFETY: the caller vouches for the rows and the room, and each stage reads only what an earlier one has written.
    enter!(S, |inverse, rows, roots, vectors| unsafe {
        let (&Inverse { tensor, along, field, form, terms, .. }, mut room) = (inverse, Room::<V, ROOM>::UNINIT);
        let sections = Sections::<V, IS_BICUBIC>::new((tensor, along, field), (form, terms), &mut room);
        let (vectors, cells) = (if V::LANES == 1 { 1 } else { vectors }, sections.space().cell_count());
        let x = |k: usize, v: usize| Cursor::new(rows.get(k), vectors * V::LANES).add(v * V::LANES).load::<V>();
        let (mut searches, mut pieces) =
            (Scratch::<[Search<V>; MAX_VECTORS]>::UNINIT, Scratch::<[[V; 4]; MAX_VECTORS]>::UNINIT);
        let (searches, pieces) = (searches.cursor::<Search<V>>(), pieces.cursor::<[V; 4]>());
        for v in 0..vectors {
            let declined = sections.locate(
                v,
                #[inline(always)]
                |k| x(k, v),
            );
            searches.set(v, Search::new(&sections, v, x(along, v), declined));
        }
        let (searches, mut window) = (searches.slice_mut(vectors), cells);
        while window > 1 {
            for (v, search) in searches.iter_mut().enumerate() {
                search.advance_if_below(&sections, v, number(window / 2));
            }
            window -= window / 2;
        }
        let [coarseness, least] = stored_rounding(tensor);
        let tolerance = CLEARANCE * TOLERANCE * coarseness;
        for (v, search) in searches.iter_mut().enumerate() {
            pieces.set(v, search.settle(&sections, v, [tolerance, least * tolerance + MIN_CLEARANCE]));
        }
        let mut all_declined = 0;
        for (v, search) in searches.iter().enumerate() {
            let ((t, declined), [low, high]) = (only_root(pieces.get(v), search.declined), sections.knots(search.cell));
            roots.add(v * V::LANES).store(t.mul_add(high - low, low).min(high));
            // This waits for nothing, and so fills the time that the divisions take.
            all_declined |= (declined | search.out_of_reach(&sections, v)) << (v * V::LANES);
        }
        all_declined
    })
}

/// A vector of points on its way to their cells. The methods need its section to have been located.
struct Search<V> {
    target: V,
    /// The sign, -1 or 1, with which the section seems to rise.
    sign: V,
    cell: V,
    declined: u32,
}

impl<V: Points> Search<V> {
    #[inline(always)]
    unsafe fn new<const FOUR: bool>(sections: &Sections<V, FOUR>, v: usize, given: V, mut declined: u32) -> Self {
        let (mut target, zero) = (given, V::splat(0.0));
        if given.outside(-MAX_TARGET, MAX_TARGET) != 0 {
            declined |= given.outside(-MAX_TARGET, MAX_TARGET);
            target = given.if_within(-MAX_TARGET, MAX_TARGET, given, zero);
        }
        // SAFETY: the caller has located the section.
        let sign = unsafe { sections.trend(v, target) }.if_below(zero, V::splat(-1.0), V::splat(1.0));
        Self { target, sign, cell: zero, declined }
    }

    /// A bit for each lane whose target is not between the values at the ends, in the order of its sign.
    #[inline(always)]
    unsafe fn out_of_reach<const FOUR: bool>(&self, sections: &Sections<V, FOUR>, v: usize) -> u32 {
        // SAFETY: the caller has located the section.
        let [low, high] =
            unsafe { [sections.at_end(v, End::Low, self.target), sections.at_end(v, End::High, self.target)] };
        (low * (V::splat(0.0) - self.sign)).min(high * self.sign).signs()
    }

    /// Moves so many cells on, which must exist, if the knot there seems to come before the root.
    #[inline(always)]
    unsafe fn advance_if_below<const FOUR: bool>(&mut self, sections: &Sections<V, FOUR>, v: usize, cells: V) {
        let next = self.cell + cells;
        // SAFETY: the caller vouches for the cell.
        let (value, level) = (unsafe { sections.near_low_knot(v, next) } * self.sign, self.target * self.sign);
        if V::LANES > 1 {
            self.cell = value.if_below(level, next, self.cell);
        } else if value.lane(0) < level.lane(0) {
            // One point has nothing to overlap with but the next sum, which only a branch lets the processor start.
            barrier(());
            self.cell = next;
        }
    }

    /// Steps to the cell whose ends are on either side of the target, and declines the lanes where either is within
    /// `share` of the terms' size, plus `least`. Returns its polynomial less the target, scaled to rise by 1.
    #[inline(always)]
    unsafe fn settle<const FOUR: bool>(
        &mut self,
        sections: &Sections<V, FOUR>,
        v: usize,
        [share, least]: [f64; 2],
    ) -> [V; 4] {
        let (zero, one, last, mut tries) = (V::splat(0.0), V::splat(1.0), sections.space().cell_count() - 1, 0);
        loop {
            // SAFETY: the cells are kept within the axis.
            let (a, size) = unsafe { sections.piece(v, self.cell, self.target) };
            let (below, above) = (a[0] * (zero - self.sign), at_one(a) * self.sign);
            tries += 1;
            if below.min(above).signs() & !self.declined == 0 || tries == MAX_CELLS_TRIED {
                let clearance = (size + (abs(a[2]) + abs(a[3]))).mul_add(V::splat(share), V::splat(least));
                self.declined |= (below.min(above) - clearance).signs();
                let scale = self.sign.divide(abs(below).max(clearance) + abs(above).max(clearance));
                return [a[0] * scale, a[1] * scale, a[2] * scale, a[3] * scale];
            }
            let step = below.if_below(zero, zero - one, above.if_below(zero, one, zero));
            self.cell = (self.cell + step).max(zero).min(number(last));
        }
    }
}
