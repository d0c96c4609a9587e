//! A second look at the few points whose contraction may be wrong.
//!
//! Those are the points that miss the table, that lie where the B-splines' weights cancel, or that multiply a hole by a
//! weight of 0. The last two kinds are summed again, slowly, with each space's most accurate functional.

use super::arrays::Output;
use super::block_sum::{AXIS_PITCH, GROUP, Step};
use super::tensor::Tensor;
use crate::float::{Real, is_finite, with_real};
use crate::series::{Orders, VALUES, magnitude};
use crate::simd::{Cursor, Isa, Points};
use crate::space::{Functional, Miss, Stencil};
use crate::{MAX_AXES, Scale};
use arrayvec::ArrayVec;

/// What is to become of a point's contraction. The lowest precedence among its axes decides.
#[derive(Clone, Copy)]
pub struct Outcome {
    precedence: u8,
    miss: Option<Miss>,
}

impl Outcome {
    pub const STANDS: Self = Self { precedence: u8::MAX, miss: None };
    pub const IN_DOUBT: Self = Self { precedence: u8::MAX - 1, miss: None };

    #[inline(always)]
    pub fn of_miss((axis, miss): (usize, Miss)) -> Self {
        Self { precedence: miss.precedence() * MAX_AXES as u8 + axis as u8, miss: Some(miss) }
    }

    /// Locates any coordinate on axis `k`, as the kernels of `S` would. A miss leaves the stencil as it is.
    #[inline(always)]
    pub fn locate<S: Isa>(tensor: Tensor, k: usize, (x, order): (f64, usize), stencil: &mut Stencil) -> Self {
        let space = tensor.space(k);
        match space.stencil::<S::Narrow>(x, order, stencil) {
            Err(miss) => Self::of_miss((k, miss)),
            _ if tensor.has_holes() && stencil.weights[..space.shape.width()].contains(&0.0) => Self::IN_DOUBT,
            _ if space.end_point(x, order).is_some() => Self::IN_DOUBT,
            _ => Self::STANDS,
        }
    }

    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        if self.precedence <= other.precedence { self } else { other }
    }

    #[inline(always)]
    pub fn stands(self) -> bool {
        self.precedence == Self::STANDS.precedence
    }

    pub fn is_miss(self) -> bool {
        self.miss.is_some()
    }

    pub fn is_refusal(self) -> bool {
        matches!(self.miss, Some(Miss::Refused))
    }

    /// Mends a point's results, and returns whether it is refused. A fill need not have a logarithm, so among
    /// logarithms it is left to the finish.
    ///
    /// # Safety
    /// The output must have the point, and hold the kernel's results for it unless it misses.
    #[inline(always)]
    pub unsafe fn settle(self, tensor: Tensor, orders: &Orders, point: &dyn Fn(usize) -> f64, output: &Output) -> bool {
        // SAFETY: the point has each field.
        unsafe {
            match self.miss {
                Some(_) if tensor.value_scale == Scale::Log => output.fill(tensor.fields, f64::NAN),
                Some(miss) => output.fill(tensor.fields, miss.result(*orders != VALUES)),
                None if self.stands() => {}
                None => sum_again(tensor, orders, point, output),
            }
        }
        self.is_refusal()
    }
}

/// Writes the results of some points, which miss the table only where it is filled. `fills` has one for each point.
#[inline(always)]
pub unsafe fn settle_fills(
    tensor: Tensor,
    orders: &Orders,
    (points, fills): (impl Iterator<Item = usize>, Cursor<f64>),
    &output: &Output,
) {
    // SAFETY: the caller vouches for the points, their fills and their results.
    unsafe {
        if tensor.fields == 1 && output.is_compact() && *orders == VALUES && tensor.value_scale == Scale::Plain {
            return points.for_each(|i| output.at(i).set(0, fills.get(i)));
        }
        for i in points {
            Outcome::of_miss((0, Miss::Fill(fills.get(i)))).settle(tensor, orders, &|_| 0.0, &output.of(i));
        }
    }
}

/// No weight within the range is above 1.
const LARGE_WEIGHT: f64 = 2.0;

/// One axis of [`sum_far`] for values, with a point in each lane.
pub struct FarWeights<V, const WIDTH: usize> {
    weights: [V; WIDTH],
    largest: V,
}

impl<V: Points, const WIDTH: usize> FarWeights<V, WIDTH> {
    /// The axis's weights must be there, for a vector of points.
    #[inline(always)]
    pub unsafe fn load(from: Cursor<f64>) -> Self {
        let (mut weights, mut largest) = ([V::splat(0.0); WIDTH], V::splat(0.0));
        for j in 0..WIDTH {
            // SAFETY: the caller vouches for it.
            weights[j] = unsafe { from.add(j * GROUP).load() };
            largest = largest.max(magnitude(weights[j]));
        }
        Self { weights, largest }
    }

    #[inline(always)]
    pub fn sum(&self, terms: [V; WIDTH]) -> V {
        let base = V::splat(LARGE_WEIGHT).if_below(self.largest, terms[0], V::splat(0.0));
        let mut change = (terms[0] - base) * self.weights[0];
        for j in 1..WIDTH {
            change = change + (terms[j] - base) * self.weights[j];
        }
        base + change
    }
}

/// Sums the block at an offset again, with one point's weights, where those of some axes are so large that they cancel.
#[inline(never)]
pub unsafe fn sum_far(tensor: Tensor, orders: &Orders, (offset, weights): (usize, Cursor<f64>), output: &Output) {
    /// Differences are exact where the table is flat. `far` has a bit for each axis that takes them.
    unsafe fn sum<T: Real>(block: Cursor<T>, steps: &[Step], weights: Cursor<f64>, far: u32) -> f64 {
        // SAFETY: the caller vouches for the block and the weights, of one axis or more.
        unsafe {
            let (step, inner) = steps.split_first().unwrap_unchecked();
            let term = |j: usize| match inner {
                [] => block.get(j * step.stride).widen(),
                _ => sum(block.add(j * step.stride), inner, weights.add(AXIS_PITCH), far >> 1),
            };
            let first = term(0);
            let base = if far & 1 == 1 { first } else { 0.0 };
            let change = (first - base) * weights.get(0);
            base + (1..step.width).fold(change, |change, j| change + (term(j) - base) * weights.get(j * GROUP))
        }
    }

    let steps = tensor.program().shape.steps();
    // SAFETY: the caller vouches for the block, the weights and the results.
    unsafe {
        let weight = |k: usize, j: usize| weights.get(k * AXIS_PITCH + j * GROUP).abs();
        let is_far = |k: usize| orders[k] == 0 && (0..steps[k].width).any(|j| weight(k, j) > LARGE_WEIGHT);
        let far = (0..steps.len()).fold(0, |far, k| far | u32::from(is_far(k)) << k);
        for field in 0..tensor.fields {
            let block = tensor.padded().offset((offset + field) as isize);
            output.set(field, with_real!(tensor.precision, T => sum(block.typed::<T>(), steps, weights, far)));
        }
    }
}

#[inline(never)]
unsafe fn sum_again(tensor: Tensor, orders: &Orders, point: &dyn Fn(usize) -> f64, output: &Output) {
    let is_at_end = tensor.spaces().enumerate().any(|(k, space)| space.end_point(point(k), orders[k].into()).is_some());
    let mut functionals = ArrayVec::<_, MAX_AXES>::new();
    for field in 0..tensor.fields {
        // SAFETY: the point has each field.
        if is_at_end || unsafe { output.start.get(field as isize * output.field_stride) }.is_nan() {
            for k in functionals.len()..tensor.rank {
                let mut functional = tensor.space(k).functional(point(k), orders[k].into()).unwrap_or_default();
                // An end's datum does not vary along the axes that are summed inside this one.
                if orders[k + 1..].iter().any(|&order| order > 0) {
                    functional.constant = 0.0;
                }
                functionals.push(functional);
            }
            // SAFETY: as above.
            unsafe { output.set(field, contract_functionals::<false>(tensor, &functionals, field).value) };
        }
    }
}

/// A number, and the sum of the magnitudes of its terms.
#[derive(Clone, Copy, Default)]
pub struct Sum {
    pub value: f64,
    pub size: f64,
}

/// Applies a functional along each of the last axes, to the coefficients from `offset` on. Sizes come only if asked for.
pub fn contract_functionals<const SIZES: bool>(tensor: Tensor, functionals: &[Functional], offset: usize) -> Sum {
    let [functional, inner @ ..] = functionals else {
        let value = tensor.coefficient(offset);
        return Sum { value, size: value.abs() };
    };
    let stride = tensor.stride(tensor.rank - functionals.len());
    let term = |j: usize| contract_functionals::<SIZES>(tensor, inner, offset + functional.indices[j] * stride);
    let first = (!functional.is_plain).then(|| term(0)).filter(|first| is_finite(first.value));
    let (base, mut change) = (first.unwrap_or_default(), Sum::default());
    for j in usize::from(first.is_some())..functional.len {
        let (term, weight) = (term(j), functional.weights[j]);
        change.value += weight * (term.value - base.value);
        if SIZES {
            change.size += weight.abs() * if functional.is_plain { term.size } else { (term.value - base.value).abs() };
        }
    }
    Sum {
        value: functional.of_one * base.value + change.value + functional.constant,
        size: if SIZES { base.size + change.size } else { 0.0 },
    }
}
