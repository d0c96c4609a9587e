//! The last step for a table with a mask: results become NaN where that is not 0, unless their points miss the table.

use super::contract::SHORT_FIELDS;
use super::entry;
use super::tensor::Tensor;
use crate::float::is_zero;
use crate::simd::{Cursor, Otherwise, ShortcutFn};
use crate::storage::Base;
use std::ffi::c_void;

pub const ENTRIES: [ShortcutFn; 2] = [masked_entry::<0>, masked_entry::<1>];

/// Takes the points that are clear of the mask, and the masked ones if no fill could hold there.
unsafe extern "C" fn masked_entry<const ORDER: usize>(
    context: *const c_void,
    x: *const f64,
    values: *mut f64,
    gradients: *mut f64,
    base: Base,
    next: Otherwise,
) -> i32 {
    let (tensor, mut flags) = (Tensor(base), [0.0; SHORT_FIELDS]);
    // SAFETY: the caller vouches for the point and its results, and the mask has the tensor's axes and fields.
    unsafe {
        let (mask, point) = (tensor.mask().unwrap_unchecked(), Cursor::new(x, tensor.rank));
        if tensor.fields > SHORT_FIELDS || !entry::call(mask.entries[0], mask, point, [Cursor::of_mut(&mut flags); 2]) {
            return next(context, x, values, gradients);
        }
        let (flags, unmasked) = (&flags[..tensor.fields], tensor.program().wrapped_entries[ORDER]);
        if flags.iter().copied().all(is_zero) {
            return unmasked(context, x, values, gradients, base, next);
        }
        let values = Cursor::new(values, tensor.fields);
        if ORDER > 0 || has_fill(tensor) || !entry::call(unmasked, tensor, point, [values; 2]) {
            return next(context, x, values.address().cast_mut(), gradients);
        }
        (0..flags.len()).filter(|&field| !is_zero(flags[field])).for_each(|field| values.set(field, f64::NAN));
        0
    }
}

fn has_fill(tensor: Tensor) -> bool {
    tensor.spaces().any(|space| space.range.limits.has_fill)
}

/// The flags are the mask's values as `[point][field]`, and the results have the same number of entries for each.
pub fn apply(tensor: Tensor, flags: &[f64], given: &dyn Fn(usize, usize) -> f64, results: &mut [f64]) {
    let (entries, has_fill) = (results.len() / flags.len().max(1), has_fill(tensor));
    for (i, own) in results.chunks_exact_mut(entries.max(1)).enumerate() {
        // A point that misses has its result already.
        if !(is_zero(flags[i]) || has_fill && misses(tensor, |k| given(i / tensor.fields, k))) {
            own.fill(f64::NAN);
        }
    }
}

fn misses(tensor: Tensor, given: impl Fn(usize) -> f64) -> bool {
    tensor.verdict(&|k| tensor.space(k).range.scaled(given(k))).is_some()
}
