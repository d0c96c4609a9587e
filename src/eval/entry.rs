//! Entries: the whole evaluation of one point, as a function that a C entry point can jump to.
//!
//! An entry takes a point, a place for each field's value and, if it is for gradients, a place for those. It declines
//! what it cannot do quickly. These are the entries for weighted sums.

use super::anywhere::{AnySum, Anywhere};
use super::arrays::{Output, VghOutput};
use super::block_sum::{Axes0, Axes1, Axes2, Axes3, BlockSum, from_last_axis};
use super::contract::{Contraction, SHORT_FIELDS};
use super::fused::{Blocks, MAX_RANK, if_interior};
use super::tensor::{Tensor, TensorRecord};
use super::vgh::VghBlocks;
use super::vgh_sum::VghSum;
use crate::Scale;
use crate::float::{Real, with_real};
use crate::series::VALUES;
use crate::simd::{Cursor, Isa, Points, Shortcut, ShortcutFn};
use crate::space::{Misses, Space};
use crate::storage::Base;
use std::hint::assert_unchecked;

/// What a kernel knows of every axis. Asking how each is searched would take a tenth of a call.
pub const ANY_SPACING: u8 = 0;
pub const EVEN: u8 = 1;
pub const UNEVEN: u8 = 2;

/// The spacing that all the axes have, for weights of this width. An entry that knows it also takes the tensor to have
/// its own coefficients, and no holes.
#[inline(always)]
pub fn spacing(tensor: Tensor, width: usize) -> u8 {
    let of_axis = |space: Space| u8::from(space.is_even(width)) * EVEN + u8::from(space.is_uneven()) * UNEVEN;
    let possible = if is_ordinary(tensor) { EVEN | UNEVEN } else { ANY_SPACING };
    tensor.spaces().fold(possible, |shared, space| shared & of_axis(space))
}

#[inline(always)]
fn is_ordinary(tensor: Tensor) -> bool {
    tensor.viewed.is_null() & !tensor.has_holes()
}

/// The tensor must have this `spacing`. `N` sums all its axes but the last.
#[inline(always)]
pub unsafe fn assume_all<const SPACING: u8, const WIDTH: usize, N: BlockSum>(tensor: Tensor) {
    // SAFETY: the caller vouches for it.
    unsafe {
        assert_unchecked(SPACING == ANY_SPACING || is_ordinary(tensor));
        from_last_axis!(k < N::AXES.unwrap() + 1 => { assume_spacing::<SPACING>(tensor.space(k), WIDTH) });
    }
}

/// The space must have that spacing.
#[inline(always)]
pub unsafe fn assume_spacing<const SPACING: u8>(space: Space, width: usize) {
    // SAFETY: the caller vouches for it.
    unsafe { assert_unchecked((SPACING != EVEN || space.is_even(width)) && (SPACING != UNEVEN || space.is_uneven())) }
}

/// Returns whether the entry, which must be one for this tensor, has written the results.
#[inline(always)]
pub unsafe fn call(entry: ShortcutFn, tensor: Tensor, point: Cursor<f64>, results: [Cursor<f64>; 2]) -> bool {
    extern "C" fn declined(_: *const std::ffi::c_void, _: *const f64, _: *mut f64, _: *mut f64) -> i32 {
        1
    }
    let [values, gradients] = results.map(|part| part.address().cast_mut());
    // SAFETY: the caller vouches for the point and the results.
    unsafe { entry(std::ptr::null(), point.address(), values, gradients, tensor.0, declined) == 0 }
}

/// An entry's values and gradients, neither of which may be null.
#[inline(always)]
pub unsafe fn vgh(tensor: Tensor, [values, gradients]: [*mut f64; 2]) -> VghOutput {
    // SAFETY: the caller vouches for them.
    unsafe { assert_unchecked(!values.is_null() && !gradients.is_null()) };
    let (fields, none) = (tensor.fields, Cursor::new(std::ptr::null(), 0));
    VghOutput([Cursor::new(values, fields), Cursor::new(gradients, fields * tensor.rank), none])
}

/// Gives each of the values the fill of a point that misses, if that is all that it needs.
#[inline(always)]
pub unsafe fn fill<V: Points>(tensor: Tensor, misses: &Misses<V>, values: Cursor<f64>) -> bool {
    let is_mine = misses.left == 0 && tensor.value_scale == Scale::Plain;
    for field in 0..if is_mine { tensor.fields } else { 0 } {
        // SAFETY: the caller has a place for each field.
        unsafe { values.hidden().set(field, misses.fills.lane(0)) };
    }
    is_mine
}

/// The entries of a tensor without a slope rule.
#[inline]
pub fn for_sums<S: Isa>(tensor: Tensor, shape: &Contraction) -> [ShortcutFn; 2] {
    let general = [S::shortcut::<AnySum>(), TensorRecord::decline];
    if shape.fields > SHORT_FIELDS || !tensor.space(0).has_quick_weights() {
        return general;
    }
    let own = match shape.rank {
        1 => of_rank::<S, Axes0>(tensor, shape),
        2 => of_rank::<S, Axes1>(tensor, shape),
        3 => of_rank::<S, Axes2>(tensor, shape),
        MAX_RANK => of_rank::<S, Axes3>(tensor, shape),
        _ => None,
    };
    own.unwrap_or(general)
}

#[inline(always)]
fn of_rank<S: Isa, N: VghSum>(tensor: Tensor, shape: &Contraction) -> Option<[ShortcutFn; 2]> {
    match shape.width {
        1 if shape.fields == 1 && shape.precision == f64::PRECISION => {
            Some([S::shortcut::<Inside<N, f64, 1, false, false, ANY_SPACING>>(), TensorRecord::decline])
        }
        2 => of_width::<S, N, 2>(tensor, shape),
        4 => of_width::<S, N, 4>(tensor, shape),
        _ => None,
    }
}

#[inline(always)]
fn of_width<S: Isa, N: VghSum, const WIDTH: usize>(tensor: Tensor, shape: &Contraction) -> Option<[ShortcutFn; 2]> {
    let is_simple = shape.fields == 1 && shape.precision == f64::PRECISION;
    if const { !S::IS_COMMON } {
        let values = S::shortcut::<Inside<N, f64, WIDTH, false, false, ANY_SPACING>>();
        return is_simple.then_some([values, TensorRecord::decline]);
    }
    let spacing = spacing(tensor, WIDTH);
    let mut entries = with_real!(shape.precision, T => match shape.fields {
        1 if const { N::AXES.unwrap() < 2 } && spacing == EVEN => both::<S, N, T, WIDTH, false, EVEN>(),
        1 => both::<S, N, T, WIDTH, false, ANY_SPACING>(),
        _ => both::<S, N, T, WIDTH, true, ANY_SPACING>(),
    });
    entries[0] = match spacing {
        EVEN if is_simple => S::shortcut::<Inside<N, f64, WIDTH, false, false, EVEN>>(),
        UNEVEN if is_simple => S::shortcut::<Inside<N, f64, WIDTH, false, false, UNEVEN>>(),
        _ => entries[0],
    };
    Some(entries)
}

#[inline(always)]
fn both<S: Isa, N: VghSum, T: Real, const WIDTH: usize, const HAS_FIELDS: bool, const SPACING: u8>() -> [ShortcutFn; 2]
{
    [
        S::shortcut::<Inside<N, T, WIDTH, HAS_FIELDS, false, SPACING>>(),
        S::shortcut::<Inside<N, T, WIDTH, HAS_FIELDS, true, SPACING>>(),
    ]
}

/// A point in the interior, by a fused kernel.
struct Inside<N, T, const WIDTH: usize, const HAS_FIELDS: bool, const IS_SLOPED: bool, const SPACING: u8>(N, T);

impl<N: VghSum, T: Real, const WIDTH: usize, const HAS_FIELDS: bool, const IS_SLOPED: bool, const SPACING: u8> Shortcut
    for Inside<N, T, WIDTH, HAS_FIELDS, IS_SLOPED, SPACING>
{
    #[inline(always)]
    unsafe fn run<S: Isa>(base: Base, point: *const f64, results: [*mut f64; 2]) -> bool {
        let tensor = Tensor(base);
        let (point, values) = (Cursor::new(point, tensor.rank), Cursor::new(results[0], tensor.fields));
        // SAFETY: `of_width` has seen the axes and the fields, and the caller vouches for the point and the results.
        unsafe {
            assume_all::<SPACING, WIDTH, N>(tensor);
            assert_unchecked(HAS_FIELDS == (tensor.fields > 1));
            if const { IS_SLOPED } {
                if_interior::<S, VghBlocks<N, T, WIDTH, HAS_FIELDS, 1>>(tensor, &VALUES, point, &vgh(tensor, results))
            } else {
                if_interior::<S, Blocks<N, T, WIDTH, HAS_FIELDS, false>>(
                    tensor,
                    &VALUES,
                    point,
                    &Output::new(values, 0, 1),
                )
            }
        }
    }

    #[inline(always)]
    fn next<S: Isa>() -> Option<ShortcutFn> {
        if const { IS_SLOPED } {
            None
        } else if const { S::IS_COMMON && T::IS_DOUBLE && !HAS_FIELDS && WIDTH > 1 && N::AXES.unwrap() < 3 } {
            Some(S::shortcut::<Anywhere<N, WIDTH>>())
        } else {
            Some(S::shortcut::<AnySum>())
        }
    }
}
