//! The logarithms of coordinates and the exponentials of results, a vector at a time.

use super::arrays::Column;
use super::entry;
use super::fused::MAX_RANK;
use super::tensor::{Tensor, TensorRecord};
use crate::Scale;
use crate::float::Real;
use crate::simd::{Cursor, Isa, Points, Shortcut, ShortcutFn, Vector, dispatch, exp, ln_of_normal, narrow, seldom};
use crate::space::Range;
use crate::storage::Base;

/// Writes the scaled coordinates of the first points of a column, which must exist.
pub unsafe fn scale<T: Real>(range: &Range, given: Column<T>, to: &mut [f64]) {
    let (len, to) = (to.len(), Cursor::of_mut(to));
    // SAFETY: no vector goes beyond the points.
    dispatch!(S => S::enter(#[inline(always)] || unsafe {
        type V = <S as Isa>::Wide;
        for first in (0..len).step_by(V::LANES) {
            let count = V::LANES.min(len - first);
            to.add(first).scatter(range.scaled_lanes::<T, V>(given.load(first, count)), 1, count);
        }
    }))
}

/// Replaces each number by its exponential, and returns whether any is NaN.
pub fn exponentiate(numbers: &mut [f64]) -> bool {
    let (len, all) = (numbers.len(), Column { start: Cursor::of_mut(numbers), stride: 1 });
    // SAFETY: no vector goes beyond the numbers.
    dispatch!(S => S::enter(#[inline(always)] || unsafe {
        type V = <S as Isa>::Wide;
        let mut nans = 0;
        for first in (0..len).step_by(V::LANES) {
            let count = V::LANES.min(len - first);
            let results = exp(all.load::<V>(first, count));
            all.at(first).scatter(results, 1, count);
            nans |= results.nans();
        }
        nans != 0
    }))
}

/// The same for one number.
pub fn exponential(x: f64) -> f64 {
    narrow!(S => S::enter(#[inline(always)] || exp(<S as Isa>::One::splat(x)).lane(0)))
}

/// The entries of a tensor with logarithms, which call its program's.
#[inline]
pub fn entries<S: Isa>(rank: usize) -> [ShortcutFn; 2] {
    if const { !S::IS_COMMON } {
        return [TensorRecord::decline; 2];
    }
    match rank {
        1 => [S::shortcut::<Entry<1, false>>(), S::shortcut::<Entry<1, true>>()],
        2 => [S::shortcut::<Entry<2, false>>(), S::shortcut::<Entry<2, true>>()],
        3 => [S::shortcut::<Entry<3, false>>(), S::shortcut::<Entry<3, true>>()],
        MAX_RANK => [S::shortcut::<Entry<MAX_RANK, false>>(), S::shortcut::<Entry<MAX_RANK, true>>()],
        _ => [TensorRecord::decline; 2],
    }
}

struct Entry<const RANK: usize, const IS_SLOPED: bool>;

impl<const RANK: usize, const IS_SLOPED: bool> Shortcut for Entry<RANK, IS_SLOPED> {
    #[inline(always)]
    unsafe fn run<S: Isa>(base: Base, point: *const f64, [values, gradients]: [*mut f64; 2]) -> bool {
        let (tensor, point) = (Tensor(base), Cursor::new(point, RANK));
        let (values, gradients) = (Cursor::new(values, tensor.fields), Cursor::new(gradients, tensor.fields * RANK));
        // SAFETY: the caller vouches for the point and the results.
        unsafe {
            let (mut x, mut paces) = ([0.0; RANK], [1.0; RANK]);
            for k in 0..RANK {
                let (range, given) = (&tensor.space(k).record.range, point.get(k));
                let [low, high] = [range.given_ends[0].to_bits(), range.given_ends[1].to_bits()];
                if range.scale != Scale::Log {
                    x[k] = given;
                } else if (low.max(f64::MIN_POSITIVE.to_bits())..=high).contains(&given.to_bits()) {
                    x[k] = ln_of_normal(S::One::splat(given)).lane(0);
                    paces[k] = 1.0 / point.hidden().get(k);
                } else if IS_SLOPED {
                    return false;
                } else {
                    seldom();
                    x[k] = range.scaled(given);
                }
            }
            let inner = tensor.program().scaled_entries[usize::from(IS_SLOPED)];
            if !entry::call(inner, tensor, Cursor::of(&x), [values, gradients]) {
                return false;
            }
            let finish_gradient = |field: usize, factor: f64| {
                for k in 0..if IS_SLOPED { RANK } else { 0 } {
                    // A load across two stores would wait for them.
                    let slope = gradients.add(field * RANK + k).hidden();
                    slope.set(0, slope.get(0) * factor * paces[k]);
                }
            };
            match (tensor.value_scale, tensor.fields) {
                (Scale::Log, 1) => {
                    let value = exp(values.load::<S::One>());
                    values.store(value);
                    finish_gradient(0, value.lane(0));
                }
                (Scale::Log, fields) => {
                    for first in (0..fields).step_by(4) {
                        let (count, values) = (4.min(fields - first), values.add(first));
                        values.scatter(exp(values.pick::<S::Quad>(|lane| lane.min(count - 1))), 1, count);
                    }
                    (0..fields).for_each(|field| finish_gradient(field, values.get(field)));
                }
                (_, fields) => (0..fields).for_each(|field| finish_gradient(field, 1.0)),
            }
        }
        true
    }
}
