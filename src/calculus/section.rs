//! One field along one axis, with the other coordinates fixed, for some vectors of points with one in each lane.
//!
//! That is a spline of one variable. Each of its coefficients is `Σ weights[term] c[offsets[term] + …]`, with a term for
//! each combination of the other axes' B-splines, and is summed only when it is asked for.

use super::halley::{abs, at_one};
use crate::End;
use crate::eval::Tensor;
use crate::float::{barrier, with_real};
use crate::simd::{Cursor, Indices, Points, Reals, Scratch, Words};
use crate::space::{MAX_WIDTH, Site, Space};

/// The most terms that a section can have: those of four other cubic axes.
pub const MAX_TERMS: usize = 256;
pub const MAX_VECTORS: usize = 8;

/// What the numbers along a section are.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Linear,
    Cubic,
    /// The cell polynomials of a table of one axis.
    Polynomials,
}

/// Room for the weights and the offsets of so many terms, and for the vectors' origins.
pub struct Room<V, const TERMS: usize>(Scratch<[V; TERMS]>, Scratch<[usize; TERMS]>, Scratch<[V; MAX_VECTORS]>);

impl<V, const TERMS: usize> Room<V, TERMS> {
    pub const UNINIT: Self = Self(Scratch::UNINIT, Scratch::UNINIT, Scratch::UNINIT);
}

/// With `HAS_FOUR_TERMS`, there is one other axis, which is cubic, and the coefficients are doubles.
pub struct Sections<'a, V, const HAS_FOUR_TERMS: bool> {
    tensor: Tensor<'a>,
    along: usize,
    field: usize,
    form: Form,
    numbers: Reals,
    /// The distance between neighbouring numbers, and between the first numbers of neighbouring cells.
    stride: usize,
    cell_stride: V,
    terms: usize,
    /// `weights[vector][term]`
    weights: Cursor<V>,
    offsets: Cursor<usize>,
    /// For each vector, where the first term has its first number.
    origins: Cursor<V>,
}

#[inline(always)]
pub fn number<V: Points>(index: usize) -> V {
    V::splat(index as isize as f64)
}

impl<'a, V: Points, const HAS_FOUR_TERMS: bool> Sections<'a, V, HAS_FOUR_TERMS> {
    /// The other methods are unsafe unless the axis and the field exist, the form and the number of terms are theirs,
    /// every vector has room, and the one that is named has been located.
    #[inline(always)]
    pub fn new<const TERMS: usize>(
        (tensor, along, field): (Tensor<'a>, usize, usize),
        (form, terms): (Form, usize),
        Room(weights, offsets, origins): &'a mut Room<V, TERMS>,
    ) -> Self {
        let (form, terms) = if HAS_FOUR_TERMS { (Form::Cubic, 4) } else { (form, terms) };
        let (mut numbers, mut stride) = (tensor.padded(), tensor.stride(along));
        let mut cell_stride = V::splat(tensor.program().shape.steps[along].cell_stride);
        if form == Form::Polynomials {
            let polynomials = Cursor::of(tensor.0.get(tensor.polynomials)).cast::<f64>();
            (numbers, stride, cell_stride) = (polynomials.into(), 1, number(4));
        }
        let (weights, offsets, origins) = (weights.cursor(), offsets.cursor(), origins.cursor());
        Self { tensor, along, field, form, numbers, stride, cell_stride, terms, weights, offsets, origins }
    }

    #[inline(always)]
    pub fn space(&self) -> Space<'a> {
        self.tensor.space(self.along)
    }

    /// Takes vector `v`'s scaled coordinates on each axis, and returns a bit for each lane that is outside the table,
    /// and neither wraps nor is clamped.
    #[inline(always)]
    pub unsafe fn locate(&self, v: usize, x: impl Fn(usize) -> V) -> u32 {
        let (tensor, weights, offsets) = (self.tensor, self.weights.add(v * self.terms), self.offsets);
        let (mut origin, mut count, mut declined) = (number::<V>(self.field), 1, 0);
        // SAFETY: a folded coordinate has a cell, and the widths multiply to the number of terms.
        unsafe {
            weights.set(0, V::splat(1.0));
            offsets.set(0, 0);
            for other in 0..if HAS_FOUR_TERMS { 1 } else { tensor.rank - 1 } {
                let k = other + usize::from(other >= self.along);
                let (space, step, mut own) = (tensor.space(k), tensor.program().shape.steps[k], [origin; MAX_WIDTH]);
                let (own, (folded, outside)) = (Cursor::of_mut(&mut own), space.fold(x(k), 0));
                let site = Site::inside(folded);
                let (cell, width) = match HAS_FOUR_TERMS {
                    true => (space.locate::<V, 4>(&site, 0, |j| own.add(j).cast()), 4),
                    false => (space.locate::<V, 0>(&site, 0, |j| own.add(j).cast()), step.width),
                };
                for term in 0..count {
                    let (weight, offset) = (weights.get(term), offsets.get(term));
                    for j in 0..width {
                        weights.set(j * count + term, if other == 0 { own.get(j) } else { weight * own.get(j) });
                        offsets.set(j * count + term, offset + j * step.stride);
                    }
                }
                origin = cell.number.mul_add(V::splat(step.cell_stride), origin);
                (count, declined) = (count * width, declined | outside);
            }
            self.origins.set(v, origin);
        }
        declined
    }

    /// `N` numbers of each lane's cell from the `first` on, and the sum of the magnitudes of the middle two's terms.
    #[inline(always)]
    unsafe fn sums<const N: usize>(&self, v: usize, cell: V, first: usize) -> ([V; N], V) {
        let (mut starts, mut sums, mut size) = (Indices::UNINIT, [V::splat(0.0); N], V::splat(0.0));
        // SAFETY: the caller vouches for the numbers, and each has all its terms.
        unsafe {
            starts.set(Words::floor_of(cell.mul_add(self.cell_stride, self.origins.get(v))));
            let (start, weights) = (|lane| starts.get::<V>(lane), self.weights.add(v * self.terms));
            let is_middle = |i: usize| i + 1 == N / 2 || i == N / 2;
            if HAS_FOUR_TERMS {
                let w = weights.cast::<[V; 4]>().get(0);
                // Hiding a count keeps a loop from being unrolled, which only one point would repay.
                for (i, sum) in sums.iter_mut().enumerate().take(if V::LANES > 1 && N > 1 { barrier(N) } else { N }) {
                    let from = self.numbers.typed::<f64>().add((first + i) * self.stride);
                    let c = four_terms::<V>(from, self.offsets.get(1), start);
                    *sum = c[1].mul_add(w[1], c[0] * w[0]) + c[3].mul_add(w[3], c[2] * w[2]);
                    if is_middle(i) {
                        size = size + (abs(c[0] * w[0]) + abs(c[1] * w[1])) + (abs(c[2] * w[2]) + abs(c[3] * w[3]));
                    }
                }
                return (sums, size);
            }
            let (mut weight, mut offset) = (weights, self.offsets);
            while offset.address() != self.offsets.add(self.terms).address() {
                with_real!(self.numbers.precision, T => for (i, sum) in sums.iter_mut().enumerate() {
                    let from = self.numbers.typed::<T>().add(offset.get(0) + (first + i) * self.stride);
                    let term = from.pick::<V>(start) * weight.get(0);
                    (*sum, size) = (*sum + term, if is_middle(i) { size + abs(term) } else { size });
                });
                (weight, offset) = (weight.add(1), offset.add(1).hidden());
            }
        }
        (sums, size)
    }

    /// The value at the low knot of each lane's cell, which must exist. A cubic's is only an estimate: the coefficient
    /// that weighs most there.
    #[inline(always)]
    pub unsafe fn near_low_knot(&self, v: usize, cell: V) -> V {
        // SAFETY: a cell has a second number.
        unsafe { self.sums::<1>(v, cell, usize::from(self.form == Form::Cubic)).0[0] }
    }

    /// The value at an end, less `level`.
    #[inline(always)]
    pub unsafe fn at_end(&self, v: usize, end: End, level: V) -> V {
        let side = end as usize;
        let cell = number(side * (self.space().cell_count() - 1));
        // SAFETY: a linear cell has two numbers, and any other four.
        unsafe {
            match self.form {
                Form::Cubic => self.space().cubic_at_end(end, self.sums(v, cell, side).0, level),
                Form::Polynomials if end == End::High => at_one(self.polynomial(cell, level).0),
                _ => self.sums::<1>(v, cell, side).0[0] - level,
            }
        }
    }

    /// A number that is positive where the section seems to rise from one end to the other past `level`.
    #[inline(always)]
    pub unsafe fn trend(&self, v: usize, level: V) -> V {
        // SAFETY: a cubic has a coefficient for its last knot, as if a cell started there.
        unsafe {
            let far =
                if self.form == Form::Cubic { self.near_low_knot(v, number(self.space().cell_count())) } else { level };
            far - self.near_low_knot(v, V::splat(0.0))
        }
    }

    /// The knots of each lane's cell, which must exist.
    #[inline(always)]
    pub unsafe fn knots(&self, cell: V) -> [V; 2] {
        let mut indices = Indices::UNINIT;
        indices.set(Words::floor_of(cell));
        // SAFETY: a cell has two knots.
        unsafe { Cursor::of(self.space().breakpoints().values).gather(|lane| indices.get::<V>(lane)) }
    }

    /// The polynomial of each lane's cell, which must exist, less `level`, in powers of a `t` that runs from 0 to 1.
    /// With it comes the size of the terms that it is summed from.
    #[inline(always)]
    pub unsafe fn piece(&self, v: usize, cell: V, level: V) -> ([V; 4], V) {
        // SAFETY: a linear cell has two numbers, and any other four.
        unsafe {
            match self.form {
                Form::Linear => {
                    let ([low, high], size) = self.sums(v, cell, 0);
                    ([low - level, high - low, V::splat(0.0), V::splat(0.0)], size)
                }
                Form::Cubic => {
                    let ((c, size), indices) = (self.sums(v, cell, 0), &mut { Indices::UNINIT });
                    indices.set(Words::floor_of(cell));
                    (self.space().cubic_powers(|lane| indices.get::<V>(lane), c, level), size)
                }
                Form::Polynomials => self.polynomial(cell, level),
            }
        }
    }

    /// `piece`, for a tensor that has its cell polynomials.
    #[inline(always)]
    unsafe fn polynomial(&self, cell: V, level: V) -> ([V; 4], V) {
        let mut indices = Indices::UNINIT;
        indices.set(Words::floor_of(cell));
        // SAFETY: the caller vouches for the cells.
        let (c, [low, high]) = unsafe {
            (self.numbers.typed::<f64>().gather::<V, 4>(|lane| 4 * indices.get::<V>(lane)), self.knots(cell))
        };
        let step = high - low;
        let (a1, a2, a3) = (c[1] * step, c[2] * (step * step), c[3] * (step * step * step));
        ([c[0] - level, a1, a2, a3], abs(c[0]) + abs(a1))
    }
}

/// Four numbers for each lane, `stride` apart from its `start` on. They must exist.
#[inline(always)]
unsafe fn four_terms<V: Points>(from: Cursor<f64>, stride: usize, start: impl Fn(usize) -> usize + Copy) -> [V; 4] {
    // SAFETY: the caller vouches for the numbers.
    unsafe {
        if V::LANES > 1 && stride == 1 {
            return from.gather(start);
        }
        let mut terms = [V::splat(0.0); 4];
        for (j, term) in terms.iter_mut().enumerate() {
            *term = from.add(j * stride).pick(start);
        }
        terms
    }
}
