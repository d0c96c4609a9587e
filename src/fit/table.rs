//! Reading a caller's table, whatever its strides.

use crate::parallel::{self, Disjoint};
use crate::simd::{Isa, dispatch};
use crate::storage::Real;
use ndarray::{ArrayViewD, ArrayViewMutD};
use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering};

/// The side of the squares in which a transposing copy goes.
const TILE: usize = 32;
const ELEMENTS_PER_TASK: usize = 1 << 14;

/// The largest magnitude in the table: infinite or NaN if any element is. Raises no floating-point exception.
pub fn magnitude<T: Real>(table: &ArrayViewD<T>) -> f64 {
    // SAFETY: nothing is written.
    unsafe { walk::<T, T, false>(table, std::ptr::null_mut(), table.strides()) }
}

/// Copies the table, and returns its [`magnitude`].
pub fn copy<A: Real, B: Real>(table: &ArrayViewD<A>, to: &mut ArrayViewMutD<B>) -> f64 {
    assert_eq!(table.shape(), to.shape());
    // SAFETY: the shapes agree.
    unsafe { walk::<A, B, true>(table, to.as_mut_ptr(), to.strides()) }
}

#[derive(Clone, Copy)]
struct Loop {
    len: usize,
    from: isize,
    to: isize,
}

const ONCE: Loop = Loop { len: 1, from: 0, to: 0 };

unsafe fn walk<A: Real, B: Real, const COPY: bool>(table: &ArrayViewD<A>, to: *mut B, to_strides: &[isize]) -> f64 {
    let dimensions = table.shape().iter().zip(table.strides()).zip(to_strides);
    let mut outer: Vec<_> =
        dimensions.map(|((&len, &from), &to)| Loop { len, from, to }).filter(|l| l.len > 1).collect();
    outer.sort_by_key(|l| Reverse(l.to.unsigned_abs()));
    outer.dedup_by(|inner, outer| {
        let joins = outer.from == inner.from * inner.len as isize && outer.to == inner.to * inner.len as isize;
        if joins {
            *outer = Loop { len: outer.len * inner.len, ..*inner };
        }
        joins
    });
    // Columns run along the target's memory, and rows along the source's if that is another direction.
    let columns = outer.pop().unwrap_or(ONCE);
    let nearest = (0..outer.len()).min_by_key(|&k| outer[k].from.unsigned_abs());
    let rows = nearest.map_or(ONCE, |k| outer.remove(k));
    let transposes = rows.len > 1 && rows.from.unsigned_abs() < columns.from.unsigned_abs();
    let tile_columns = columns.len.min(if transposes { TILE } else { ELEMENTS_PER_TASK });
    let tile_rows = (ELEMENTS_PER_TASK / tile_columns).min(if transposes { 2 * TILE } else { usize::MAX });
    let (across, down) = (columns.len.div_ceil(tile_columns), rows.len.div_ceil(tile_rows));
    let tiles = across * down * outer.iter().map(|l| l.len).product::<usize>();

    let largest = AtomicU64::new(0);
    let (from, to) = (Disjoint::new(table.as_ptr().cast_mut()), Disjoint::new(to));
    parallel::run(parallel::workers_for(table.len() / 2), tiles, &|_, tile| {
        let (column, row) = (tile % across * tile_columns, tile / across % down * tile_rows);
        let (mut from, mut to, mut rest) = (from.get().cast_const(), to.get(), tile / across / down);
        let indices = outer.iter().rev().map(|l| {
            let index = rest % l.len;
            rest /= l.len;
            (l, index)
        });
        for (l, index) in indices.chain([(&rows, row), (&columns, column)]) {
            (from, to) = (from.wrapping_offset(index as isize * l.from), to.wrapping_offset(index as isize * l.to));
        }
        let rows = Loop { len: tile_rows.min(rows.len - row), ..rows };
        let columns = Loop { len: tile_columns.min(columns.len - column), ..columns };
        // SAFETY: the tile lies within both arrays, and no other task has it.
        let bits =
            dispatch!(S => S::enter(#[inline(always)] || unsafe { walk_tile::<A, B, COPY>(from, to, rows, columns) }));
        if bits > largest.load(Ordering::Relaxed) {
            largest.fetch_max(bits, Ordering::Relaxed);
        }
    });
    f64::from_bits(largest.into_inner())
}

/// Magnitudes order as their bits do, with NaN above infinity.
#[inline(always)]
unsafe fn walk_tile<A: Real, B: Real, const COPY: bool>(from: *const A, to: *mut B, rows: Loop, columns: Loop) -> u64 {
    let mut largest = 0;
    for row in 0..rows.len as isize {
        let (from, to) = (from.wrapping_offset(row * rows.from), to.wrapping_offset(row * rows.to));
        let mut line = |from_step: isize, to_step: isize| {
            for i in 0..columns.len as isize {
                let value = unsafe { *from.offset(i * from_step) }.widen();
                largest = largest.max(value.to_bits() as i64 & i64::MAX);
                if COPY {
                    unsafe { *to.offset(i * to_step) = B::narrow(value) };
                }
            }
        };
        if columns.from == 1 && columns.to == 1 { line(1, 1) } else { line(columns.from, columns.to) }
    }
    largest as u64
}
