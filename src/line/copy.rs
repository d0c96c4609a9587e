//! Reading a table, whatever its strides, and copying it to where a sweep can work on it.

use crate::float::Real;
use crate::parallel;
use crate::simd::{Cursor, Isa, Pack, Vector, enter, narrow};
use ndarray::{ArrayViewD, ArrayViewMutD};
use std::sync::atomic::{AtomicU64, Ordering};

/// The side of the squares in which a transposing copy goes.
const TILE: usize = 32;
const ELEMENTS_PER_TASK: usize = 1 << 14;
/// For so many doubles, the C library's copy uses a string instruction, which is slower than a loop within the cache.
const SLOW_TO_MOVE: std::ops::Range<usize> = 256..1 << 13;

#[inline(never)]
pub fn view<'a, T>(shape: &[usize], elements: &'a [T]) -> ArrayViewD<'a, T> {
    ArrayViewD::from_shape(shape, elements).expect("the buffer was sized for the shape")
}

#[inline(never)]
pub fn view_mut<'a, T>(shape: &[usize], elements: &'a mut [T]) -> ArrayViewMutD<'a, T> {
    ArrayViewMutD::from_shape(shape, elements).expect("the buffer was sized for the shape")
}

/// The largest magnitude in the table: infinite or NaN if any element is. Raises no floating-point exception.
#[inline(never)]
pub fn magnitude<T: Real>(table: &ArrayViewD<T>) -> f64 {
    let from = Cursor::strided(table.as_ptr(), table.shape(), table.strides());
    // SAFETY: the tiles lie within the table, and nothing is written.
    walk(table.shape(), [table.strides(); 2], &|[start, _], rows, columns| unsafe {
        narrow!(S => S::enter(#[inline(always)] || walk_tile::<T, T, false>(from.offset(start), from, rows, columns)))
    })
}

/// The [`magnitude`] of numbers side by side.
#[inline]
pub fn magnitude_of_slice(values: &[f64]) -> f64 {
    narrow!(S => S::enter(#[inline(always)] || walk_slice::<false>(values, &mut [])))
}

/// Copies numbers that lie side by side, and returns their [`magnitude`].
#[inline]
pub fn copy_and_measure(values: &[f64], copy: &mut [f64]) -> f64 {
    narrow!(S => S::enter(#[inline(always)] || walk_slice::<true>(values, copy)))
}

#[inline]
pub fn copy_slice(values: &[f64], copy: &mut [f64]) {
    if !SLOW_TO_MOVE.contains(&values.len()) {
        return copy.copy_from_slice(values);
    }
    assert!(copy.len() == values.len());
    narrow!(S => enter!(S, |values, copy| {
        type Group = Pack<<S as Isa>::Oct, 2>;
        let (from, to, last) = (Cursor::of(values), Cursor::of_mut(copy), values.len() - Group::LANES);
        // SAFETY: each group ends within the two slices. The last overlaps the one before it.
        let copy_group = |start: usize| unsafe { to.add(start).store(from.add(start).hidden().load::<Group>()) };
        (0..last).step_by(Group::LANES).for_each(copy_group);
        copy_group(last);
    }))
}

/// Magnitudes order as their bits do, with NaN above infinity.
#[inline(always)]
fn magnitude_bits(value: f64) -> i64 {
    value.to_bits() as i64 & i64::MAX
}

/// The last group overlaps the one before it, which spares a short slice a loop over what is left.
#[inline(always)]
fn walk_slice<const COPY: bool>(values: &[f64], copy: &mut [f64]) -> f64 {
    const GROUP: usize = 8;
    assert!(!COPY || copy.len() == values.len());
    let Some(last) = values.last_chunk::<GROUP>() else {
        if COPY {
            copy.copy_from_slice(values);
        }
        return f64::from_bits(values.iter().take(GROUP - 1).fold(0, |most, &x| most.max(magnitude_bits(x))) as u64);
    };
    let (mut most, (groups, _)) = (last.map(magnitude_bits), values.as_chunks::<GROUP>());
    let copies = Cursor::of_mut(copy);
    for (i, group) in groups.iter().enumerate() {
        for lane in 0..GROUP {
            most[lane] = most[lane].max(magnitude_bits(group[lane]));
        }
        if COPY {
            // SAFETY: the copy is as long as the values.
            unsafe { copies.cast().set(i, *group) };
        }
    }
    if COPY {
        // SAFETY: as above.
        unsafe { copies.add(values.len() - GROUP).cast().set(0, *last) };
    }
    f64::from_bits(most.into_iter().fold(0, i64::max) as u64)
}

/// Copies the table, and returns its [`magnitude`].
#[inline(never)]
pub fn copy<A: Real, B: Real>(table: &ArrayViewD<A>, copy: &mut ArrayViewMutD<B>) -> f64 {
    assert_eq!(table.shape(), copy.shape());
    let from = Cursor::strided(table.as_ptr(), table.shape(), table.strides());
    let to = Cursor::strided(copy.as_mut_ptr(), copy.shape(), copy.strides());
    // SAFETY: the shapes agree, so the tiles lie within both arrays, and no two tasks have the same tile.
    walk(table.shape(), [table.strides(), copy.strides()], &|[a, b], rows, columns| unsafe {
        narrow!(S => S::enter(#[inline(always)] || walk_tile::<A, B, true>(from.offset(a), to.offset(b), rows, columns)))
    })
}

#[derive(Clone, Copy)]
struct Loop {
    len: usize,
    from: isize,
    to: isize,
}

const ONCE: Loop = Loop { len: 1, from: 0, to: 0 };

/// Calls `visit` with the offsets, the rows and the columns of each tile, and returns the largest of its results.
fn walk(shape: &[usize], [from, to]: [&[isize]; 2], visit: &(dyn Fn([isize; 2], Loop, Loop) -> u64 + Sync)) -> f64 {
    let dimensions = shape.iter().zip(from).zip(to);
    let mut outer = Vec::<Loop>::with_capacity(shape.len());
    for next in dimensions.map(|((&len, &from), &to)| Loop { len, from, to }).filter(|l| l.len > 1) {
        outer.insert(outer.partition_point(|l| l.to.unsigned_abs() >= next.to.unsigned_abs()), next);
    }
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
    parallel::run(parallel::workers_for(shape.iter().product::<usize>() / 2), tiles, &|_, tile| {
        let (column, row) = (tile % across * tile_columns, tile / across % down * tile_rows);
        let (mut from, mut to, mut rest) = (0, 0, tile / across / down);
        let indices = outer.iter().rev().map(|l| {
            let index = rest % l.len;
            rest /= l.len;
            (l, index)
        });
        for (l, index) in indices.chain([(&rows, row), (&columns, column)]) {
            (from, to) = (from + index as isize * l.from, to + index as isize * l.to);
        }
        let rows = Loop { len: tile_rows.min(rows.len - row), ..rows };
        let columns = Loop { len: tile_columns.min(columns.len - column), ..columns };
        let bits = visit([from, to], rows, columns);
        if bits > largest.load(Ordering::Relaxed) {
            largest.fetch_max(bits, Ordering::Relaxed);
        }
    });
    f64::from_bits(largest.into_inner())
}

/// Returns the bits of the largest magnitude.
#[inline(always)]
unsafe fn walk_tile<A: Real, B: Real, const COPY: bool>(
    from: Cursor<A>,
    to: Cursor<B>,
    rows: Loop,
    columns: Loop,
) -> u64 {
    let mut largest = 0;
    for row in 0..rows.len as isize {
        let (from, to) = (from.offset(row * rows.from), to.offset(row * rows.to));
        let mut line = |from_step: isize, to_step: isize| {
            for i in 0..columns.len as isize {
                // SAFETY: the caller vouches for the tile.
                unsafe {
                    let value = from.offset(i * from_step).get(0).widen();
                    largest = largest.max(magnitude_bits(value));
                    if COPY {
                        to.offset(i * to_step).set(0, B::narrow(value));
                    }
                }
            }
        };
        if columns.from == 1 && columns.to == 1 { line(1, 1) } else { line(columns.from, columns.to) }
    }
    largest as u64
}
