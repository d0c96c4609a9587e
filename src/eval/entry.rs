//! Entries: the whole evaluation of one point, as a function that a C entry point can jump to.
//!
//! An entry takes a point, a place for each field's value and, if it is for gradients, a place for those. It declines
//! what it cannot do quickly. This is what all entries share.

use super::arrays::VghOutput;
use super::block_sum::{BlockSum, from_last_axis};
use super::tensor::Tensor;
use crate::Scale;
use crate::simd::{Cursor, Otherwise, Points, ShortcutFn};
use crate::space::{Misses, Space};
use crate::storage::Base;
use std::ffi::c_void;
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
    extern "C" fn declined(_: *const c_void, _: *const f64, _: *mut f64, _: *mut f64) -> i32 {
        1
    }
    let [values, gradients] = results.map(|part| part.address().cast_mut());
    // SAFETY: the caller vouches for the point and the results.
    unsafe { entry(std::ptr::null(), point.address(), values, gradients, tensor.0, declined) == 0 }
}

pub const UNTRAPPED: [ShortcutFn; 2] = [untrapped::<0>, untrapped::<1>];

unsafe extern "C" fn untrapped<const ORDER: usize>(
    context: *const c_void,
    x: *const f64,
    values: *mut f64,
    gradients: *mut f64,
    base: Base,
    next: Otherwise,
) -> i32 {
    let _untrapped = Tensor(base).untrapped();
    // SAFETY: the caller vouches for the arguments.
    unsafe { Tensor(base).program().wrapped_entries[ORDER](context, x, values, gradients, base, next) }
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
