//! A batch's coordinates and results. Making array views of them would take longer than evaluating a few points, so
//! arguments that are plainly right skip that.

use super::arguments::is_usable;
use crate::eval::{Column, Output, Points};
use crate::float::Real;
use crate::simd::Cursor;

/// No count or stride below this can make an offset overflow.
const MODEST: usize = 1 << (usize::BITS / 2 - 4);

/// The caller has `ndim` pointers and any strides, with `count` coordinates at each, and room for `ndim` columns.
#[inline(always)]
pub unsafe fn plain_points<'a, T: Real>(
    ndim: usize,
    count: usize,
    starts: *const *const T,
    strides: *const isize,
    room: Cursor<Column<T>>,
) -> Option<Points<'a, T>> {
    if !is_usable(starts) || !strides.is_aligned() || count.wrapping_sub(1) >= MODEST {
        return None;
    }
    // SAFETY: the caller vouches for all that is not NULL.
    unsafe {
        for k in 0..ndim {
            let (start, stride) = (*starts.add(k), if strides.is_null() { 1 } else { *strides.add(k) });
            if !is_usable(start) || stride as usize >= MODEST {
                return None;
            }
            room.set(k, Column { start: Cursor::strided(start, &[count], &[stride]), stride });
        }
        Some(Points::new(room.slice(ndim), count))
    }
}

/// `out[point][field]`, for which the caller has two strides unless they are NULL.
#[inline(always)]
pub unsafe fn plain_output<T: Real>(
    [count, fields]: [usize; 2],
    start: *mut T,
    strides: *const isize,
) -> Option<Output> {
    let mut steps = [fields, 1];
    if !strides.is_null() {
        // SAFETY: the caller vouches for them.
        steps = strides.is_aligned().then(|| unsafe { strides.cast::<[usize; 2]>().read() })?;
        let are_apart = steps[1] == 1 && steps[0] >= fields || steps[0] == 1 && steps[1] >= count;
        steps = (are_apart && steps[0] | steps[1] < MODEST).then_some(steps)?;
    }
    let (point_stride, field_stride) = (steps[0] as isize, steps[1] as isize);
    (is_usable(start) && count | fields < MODEST).then(|| {
        let start = Cursor::strided(start, &[count, fields], &[point_stride, field_stride]).into();
        Output { start, point_stride, field_stride, places: None }
    })
}
