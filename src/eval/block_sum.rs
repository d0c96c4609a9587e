//! The nested sum over a block of coefficients, unrolled at compile time for the innermost axes.

use crate::MAX_AXES;
use crate::float::Real;
use crate::simd::{Cursor, MAX_LANES, Scratch, Vector};
use crate::space::MAX_WIDTH;

/// Weights are stored as `[group of points][axis][coefficient][point]`, so that they can be written a vector of points
/// at a time and read back one number at a time.
pub const GROUP: usize = MAX_LANES;
pub const AXIS_PITCH: usize = MAX_WIDTH * GROUP;

/// As a `WIDTH`: the axes differ, and each one's, at most 4, is read at run time.
pub const ANY_WIDTH: usize = 0;
/// As a `WIDTH`: the same without the limit, in loops that are not unrolled.
pub const LONG_WIDTH: usize = usize::MAX;

/// Where a point's weights start, among those of points with `rank` axes.
#[inline(always)]
pub fn weights_index(rank: usize, point: usize) -> usize {
    point / GROUP * rank * AXIS_PITCH + point % GROUP
}

/// How a block extends along one axis.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub stride: usize,
    pub width: usize,
    /// The distance between the first coefficients of neighbouring cells, for one lane and for vectors.
    pub cell_step: usize,
    pub cell_stride: f64,
}

impl Step {
    #[inline(always)]
    pub fn width<const WIDTH: usize>(self) -> usize {
        match WIDTH {
            ANY_WIDTH => self.width.min(4),
            LONG_WIDTH => self.width,
            _ => WIDTH,
        }
    }
}

/// A number of axes to sum over.
pub trait BlockSum: 'static {
    /// That number, if it is fixed.
    const AXES: Option<usize>;

    /// `Σ block[i0 * steps[0].stride + …] * weights[0][i0] * …`, for the `V::LANES` blocks from `block` on.
    ///
    /// # Safety
    /// `steps` must hold one step per axis, and the blocks and one point's weights must be readable.
    unsafe fn sum<V: Vector, const WIDTH: usize>(block: Cursor<impl Real>, steps: &[Step], weights: Cursor<f64>) -> V;
}

pub struct Axes0;
/// One more axis, outside those of `Inner`.
pub struct Over<Inner>(Inner);
pub type Axes1 = Over<Axes0>;
pub type Axes2 = Over<Axes1>;
pub type Axes3 = Over<Axes2>;
/// Three axes or more.
pub struct ManyAxes;

impl BlockSum for Axes0 {
    const AXES: Option<usize> = Some(0);

    #[inline(always)]
    unsafe fn sum<V: Vector, const WIDTH: usize>(block: Cursor<impl Real>, _: &[Step], _: Cursor<f64>) -> V {
        // SAFETY: with no axes, each block is one coefficient.
        unsafe { block.load() }
    }
}

impl<Inner: BlockSum> BlockSum for Over<Inner> {
    const AXES: Option<usize> = Some(Inner::AXES.unwrap() + 1);

    #[inline(always)]
    unsafe fn sum<V: Vector, const WIDTH: usize>(block: Cursor<impl Real>, steps: &[Step], weights: Cursor<f64>) -> V {
        // SAFETY: there is a step for this axis, and each of its slices is a block of the inner axes.
        unsafe {
            let (step, inner) = steps.split_first().unwrap_unchecked();
            let mut total = Inner::sum::<V, WIDTH>(block, inner, weights.add(AXIS_PITCH)) * V::splat(weights.get(0));
            for j in 1..step.width::<WIDTH>() {
                let term = Inner::sum::<V, WIDTH>(block.add(j * step.stride), inner, weights.add(AXIS_PITCH));
                total = term.mul_add(V::splat(weights.get(j * GROUP)), total);
            }
            total
        }
    }
}

impl BlockSum for ManyAxes {
    const AXES: Option<usize> = None;

    /// An odometer over the outer axes, with a partial sum for each.
    #[inline(always)]
    unsafe fn sum<V: Vector, const WIDTH: usize>(
        mut block: Cursor<impl Real>,
        steps: &[Step],
        weights: Cursor<f64>,
    ) -> V {
        let (mut indices, mut partial_sums) = ([0u8; MAX_AXES], Scratch::<[V; MAX_AXES]>::UNINIT);
        let partial_sums = partial_sums.cursor::<V>();
        // SAFETY: there are at least three steps, and each index stays below its width. A sum is read only once written.
        unsafe {
            let (outer, inner) = steps.split_at_unchecked(steps.len() - 3);
            'blocks: loop {
                let mut total = Axes3::sum::<V, WIDTH>(block, inner, weights.add(outer.len() * AXIS_PITCH));
                for k in (0..outer.len().min(MAX_AXES)).rev() {
                    let j = usize::from(indices[k]);
                    let weight = V::splat(weights.get(k * AXIS_PITCH + j * GROUP));
                    total = if j == 0 { total * weight } else { total.mul_add(weight, partial_sums.get(k)) };
                    if j + 1 < outer[k].width::<WIDTH>() {
                        partial_sums.set(k, total);
                        indices[k] += 1;
                        block = block.add(outer[k].stride);
                        continue 'blocks;
                    }
                    indices[k] = 0;
                    block = block.offset(-((j * outer[k].stride) as isize));
                }
                return total;
            }
        }
    }
}

/// Evaluates the expression with the given name standing for the [`BlockSum`] of this many axes. Three have their own
/// only if the condition holds, since `ManyAxes` serves them nearly as well.
macro_rules! with_axes {
    ($count:expr, $three:expr, $sum:ident => $body:expr) => {
        with_axes!(@arms $count, $sum, $body, (0) Axes0, (1) Axes1, (2) Axes2, (3 if const { $three }) Axes3, (_) ManyAxes)
    };
    (@arms $count:expr, $sum:ident, $body:expr, $(($($pattern:tt)+) $type:ident),+) => {
        match $count {
            $($($pattern)+ => {
                type $sum = $crate::eval::block_sum::$type;
                $body
            })+
        }
    };
}
pub(super) use with_axes;

/// A loop over up to four axes, unrolled, which the compiler will not do for so long a body.
macro_rules! from_last_axis {
    ($k:ident < $rank:expr => $body:block) => { from_last_axis!(@each $k, $rank, $body, 3 2 1 0) };
    (@each $k:ident, $rank:expr, $body:block, $($axis:literal)+) => {$(
        if const { $axis < $rank } {
            let $k = $axis;
            $body
        }
    )+};
}
pub(super) use from_last_axis;
