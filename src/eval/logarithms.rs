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
        type V = <S as Isa>::Oct;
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
        type V = <S as Isa>::Oct;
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
            let (x, stretches) = match RANK {
                1 => scaled::<S::One, RANK>(tensor, point),
                _ => scaled::<S::Quad, RANK>(tensor, point),
            };
            let inner = tensor.program().scaled_entries[usize::from(IS_SLOPED)];
            if !entry::call(inner, tensor, Cursor::of(&x), [values, gradients]) {
                return false;
            }
            let (fields, has_log_values) = (tensor.fields, tensor.value_scale == Scale::Log);
            if has_log_values && fields == 1 {
                values.store(exp(values.load::<S::One>()));
            } else if has_log_values {
                for first in (0..fields).step_by(4) {
                    // A load across two stores would wait for them.
                    let (count, values) = (4.min(fields - first), values.add(first));
                    values.scatter(exp(values.pick::<S::Quad>(|lane| lane.min(count - 1))), 1, count);
                }
            }
            for field in 0..if IS_SLOPED { fields } else { 0 } {
                let (factor, to) = (if has_log_values { values.get(field) } else { 1.0 }, gradients.add(field * RANK));
                let slopes = to.hidden().pick::<S::Quad>(|lane| lane.min(RANK - 1)) * S::Quad::splat(factor);
                to.scatter(slopes.divide(Cursor::of(&stretches).pick(|lane| lane.min(RANK - 1))), 1, RANK);
            }
        }
        true
    }
}

/// A point's scaled coordinates, and the derivatives of the given ones by those. `V` has a lane for each axis.
#[inline(always)]
unsafe fn scaled<V: Points, const RANK: usize>(tensor: Tensor, point: Cursor<f64>) -> ([f64; RANK], [f64; RANK]) {
    let (mut x, mut stretches) = ([0.0; RANK], [1.0; RANK]);
    // SAFETY: the caller vouches for the point.
    unsafe {
        let logarithms = ln_of_normal(point.pick::<V>(|lane| lane.min(RANK - 1)));
        for k in 0..RANK {
            let (range, given) = (&tensor.space(k).record.range, point.get(k));
            let [low, high] = range.given_ends.map(f64::to_bits);
            x[k] = given;
            if range.scale == Scale::Log {
                (x[k], stretches[k]) = (logarithms.lane(k), given);
                if given.to_bits() < low.max(f64::MIN_POSITIVE.to_bits()) || given.to_bits() > high {
                    seldom();
                    x[k] = scaled_outside(range, given);
                }
            }
        }
    }
    (x, stretches)
}

#[inline(never)]
fn scaled_outside(range: &Range, given: f64) -> f64 {
    range.scaled(given)
}
