//! The nested sum over a block of coefficients, unrolled at compile time for the innermost axes.

use crate::MAX_AXES;
use crate::axis::MAX_WIDTH;
use crate::simd::{MAX_LANES, Vector};
use crate::storage::Real;

/// Weights are stored as `[group of points][axis][coefficient][point]`, so that they can be written a vector of points
/// at a time and read back one number at a time.
pub const GROUP: usize = MAX_LANES;
pub const AXIS_PITCH: usize = MAX_WIDTH * GROUP;

/// As a `WIDTH`: the axes differ, and each one's, at most 4, is read at run time.
pub const ANY_WIDTH: usize = 0;
/// As a `WIDTH`: the same without the limit, in loops that are not unrolled.
pub const LONG_WIDTH: usize = usize::MAX;

/// How a block extends along one axis.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub stride: usize,
    pub width: usize,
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
pub trait Nest: 'static {
    /// That number, if it is fixed.
    const DEPTH: Option<usize>;

    /// `Σ block[i0 * steps[0].stride + …] * weights[0][i0] * …`, for the `V::LANES` blocks from `block` on.
    ///
    /// # Safety
    /// `steps` must hold one step per axis, and the blocks and one point's weights must be readable.
    unsafe fn sum<V: Vector, const WIDTH: usize>(block: *const impl Real, steps: &[Step], weights: *const f64) -> V;
}

pub struct Depth0;
/// One more axis, outside those of `Inner`.
pub struct Over<Inner>(Inner);
pub type Depth1 = Over<Depth0>;
pub type Depth2 = Over<Depth1>;
pub type Depth3 = Over<Depth2>;
/// Three axes or more.
pub struct Deep;

impl Nest for Depth0 {
    const DEPTH: Option<usize> = Some(0);

    #[inline(always)]
    unsafe fn sum<V: Vector, const WIDTH: usize>(block: *const impl Real, _: &[Step], _: *const f64) -> V {
        unsafe { V::load_real(block) }
    }
}

impl<Inner: Nest> Nest for Over<Inner> {
    const DEPTH: Option<usize> = Some(Inner::DEPTH.unwrap() + 1);

    #[inline(always)]
    unsafe fn sum<V: Vector, const WIDTH: usize>(block: *const impl Real, steps: &[Step], weights: *const f64) -> V {
        unsafe {
            let (step, inner) = steps.split_first().unwrap_unchecked();
            let mut total = Inner::sum::<V, WIDTH>(block, inner, weights.add(AXIS_PITCH)) * V::splat(*weights);
            for j in 1..step.width::<WIDTH>() {
                let term = Inner::sum::<V, WIDTH>(block.add(j * step.stride), inner, weights.add(AXIS_PITCH));
                total = term.mul_add(V::splat(*weights.add(j * GROUP)), total);
            }
            total
        }
    }
}

impl Nest for Deep {
    const DEPTH: Option<usize> = None;

    /// An odometer over the outer axes, with a partial sum for each.
    #[inline(always)]
    unsafe fn sum<V: Vector, const WIDTH: usize>(
        mut block: *const impl Real,
        steps: &[Step],
        weights: *const f64,
    ) -> V {
        let (outer, inner) = unsafe { steps.split_at_unchecked(steps.len() - 3) };
        let mut indices = [0u8; MAX_AXES];
        let mut partial_sums = [std::mem::MaybeUninit::<V>::uninit(); MAX_AXES];
        'blocks: loop {
            let mut total = unsafe { Depth3::sum::<V, WIDTH>(block, inner, weights.add(outer.len() * AXIS_PITCH)) };
            for k in (0..outer.len().min(MAX_AXES)).rev() {
                let j = usize::from(indices[k]);
                let weight = V::splat(unsafe { *weights.add(k * AXIS_PITCH + j * GROUP) });
                total = if j == 0 {
                    total * weight
                } else {
                    total.mul_add(weight, unsafe { partial_sums[k].assume_init() })
                };
                if j + 1 < outer[k].width::<WIDTH>() {
                    partial_sums[k].write(total);
                    indices[k] += 1;
                    block = unsafe { block.add(outer[k].stride) };
                    continue 'blocks;
                }
                indices[k] = 0;
                block = unsafe { block.sub(j * outer[k].stride) };
            }
            return total;
        }
    }
}

/// Evaluates the expression with the given name standing for the [`Nest`] of this many axes.
macro_rules! with_depth {
    ($depth:expr, $nest:ident => $body:expr) => {
        $crate::eval::nest::with_depth!(@arms $depth, $nest, $body, 0 Depth0, 1 Depth1, 2 Depth2, 3 Depth3, _ Deep)
    };
    (@arms $depth:expr, $nest:ident, $body:expr, $($pattern:tt $type:ident),+) => {
        match $depth {
            $($pattern => {
                type $nest = $crate::eval::nest::$type;
                $body
            })+
        }
    };
}
pub(super) use with_depth;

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
