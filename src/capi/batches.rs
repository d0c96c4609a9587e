//! A batch's coordinates and results. Making array views of them would take longer than evaluating a few points, so
//! arguments that are plainly right skip that.

use super::arguments::{coordinates, view_mut};
use crate::Result;
use crate::eval::{Column, Output, Points};
use crate::float::Real;
use crate::simd::Cursor;
use ndarray::Ix2;

/// No count or stride below this can make an offset overflow.
const MODEST: usize = 1 << (usize::BITS / 2 - 4);

#[inline(always)]
fn is_usable<T>(pointer: *const T) -> bool {
    !pointer.is_null() && pointer.is_aligned()
}

/// As [`coordinates`]. There must be room for `ndim` columns, which outlives the points.
#[inline(always)]
pub unsafe fn points<'a, T: Real>(
    ndim: usize,
    count: usize,
    starts: *const *const T,
    strides: *const isize,
    room: Cursor<Column<T>>,
) -> Result<Points<'a, T>> {
    // SAFETY: the caller has `ndim` pointers and any strides, with `count` coordinates at each.
    unsafe {
        let mut is_plain = is_usable(starts) && strides.is_aligned() && count.wrapping_sub(1) < MODEST;
        for k in 0..if is_plain { ndim } else { 0 } {
            let (start, stride) = (*starts.add(k), if strides.is_null() { 1 } else { *strides.add(k) });
            if !is_usable(start) || stride as usize >= MODEST {
                is_plain = false;
                break;
            }
            room.set(k, Column { start: Cursor::strided(start, &[count], &[stride]), stride });
        }
        if !is_plain {
            checked_columns(ndim, count, starts, strides, room)?;
        }
        Ok(Points::new(room.slice(ndim), count))
    }
}

#[inline(never)]
unsafe fn checked_columns<T: Real>(
    ndim: usize,
    count: usize,
    starts: *const *const T,
    strides: *const isize,
    room: Cursor<Column<T>>,
) -> Result<()> {
    // SAFETY: as in `points`.
    unsafe {
        let views = coordinates(ndim, |_| count, starts, strides)?;
        (0..ndim).for_each(|k| room.set(k, Column::of_view(&views[k])));
    }
    Ok(())
}

/// As [`view_mut`], for `out[point][field]`.
#[inline(always)]
pub unsafe fn output<T: Real>([count, fields]: [usize; 2], start: *mut T, strides: *const isize) -> Result<Output> {
    // SAFETY: the caller has two strides unless they are NULL, and an element at each index.
    unsafe {
        let steps = if strides.is_null() { [fields, 1] } else { strides.cast::<[usize; 2]>().read_unaligned() };
        let are_apart = steps[1] == 1 && steps[0] >= fields || steps[0] == 1 && steps[1] >= count;
        if is_usable(start) && strides.is_aligned() && count | fields | steps[0] | steps[1] < MODEST && are_apart {
            let [point_stride, field_stride] = steps.map(|step| step as isize);
            let start = Cursor::strided(start, &[count, fields], &[point_stride, field_stride]).into();
            return Ok(Output { start, point_stride, field_stride, places: None });
        }
        checked_output([count, fields], start, strides)
    }
}

#[inline(never)]
unsafe fn checked_output<T: Real>([count, fields]: [usize; 2], start: *mut T, strides: *const isize) -> Result<Output> {
    // SAFETY: as in `output`.
    unsafe { view_mut("out", start, Ix2(count, fields), strides) }.map(|mut view| Output::of_view(&mut view))
}
