//! A caller's coordinates and results, as the kernels read and write them.

use crate::MAX_AXES;
use crate::simd::{Points, Vector, prefetch};
use crate::storage::Real;

/// How many points ahead coordinates and results are prefetched. The processor stops at each page.
pub const READ_AHEAD: usize = 256;

/// One coordinate of consecutive points.
#[derive(Clone, Copy)]
pub struct Column {
    pub start: *const f64,
    pub stride: isize,
}

// SAFETY: it is only read.
unsafe impl Sync for Column {}

impl Column {
    /// For a batch of one point. Only as many as it has axes may be read.
    pub fn of_point(point: *const f64) -> [Self; MAX_AXES] {
        std::array::from_fn(|k| Self { start: point.wrapping_add(k), stride: 0 })
    }
    #[inline(always)]
    pub fn at(self, point: usize) -> *const f64 {
        self.start.wrapping_offset(point as isize * self.stride)
    }

    /// `count <= V::LANES` coordinates, the last of which also fills the spare lanes.
    #[inline(always)]
    pub unsafe fn load<V: Points>(self, first: usize, count: usize) -> V {
        let start = self.at(first);
        match (count == V::LANES, self.stride) {
            (true, 1) => unsafe { V::load(start) },
            (true, stride) => unsafe { V::columns::<1>(|lane| start.offset(lane as isize * stride))[0] },
            (false, _) => unsafe { V::columns::<1>(|lane| self.at(first + lane.min(count - 1)))[0] },
        }
    }
}

/// Where the results of consecutive points go.
#[derive(Clone, Copy)]
pub struct Output {
    pub start: *mut f64,
    pub point_stride: isize,
    pub field_stride: isize,
    /// For points that were reordered, the bits of each one's index. Only tables of many fields have this.
    pub places: Option<Column>,
    /// Whether the elements are `f32`. Only tables of many fields have this.
    pub is_single: bool,
}

// SAFETY: tasks write to different points.
unsafe impl Sync for Output {}

impl Output {
    pub fn new(start: *mut f64, point_stride: isize, field_stride: isize) -> Self {
        Self { start, point_stride, field_stride, places: None, is_single: false }
    }

    /// From this point on, with regard to `places`.
    #[inline(always)]
    pub fn onward(self, point: usize) -> Self {
        match self.places {
            None => self.skip(point),
            Some(places) => Self { places: Some(Column { start: places.at(point), ..places }), ..self },
        }
    }

    /// That of one point, with regard to `places`.
    ///
    /// # Safety
    /// The point must have a place.
    #[inline(always)]
    pub unsafe fn of(self, point: usize) -> Self {
        self.skip(self.places.map_or(point, |places| unsafe { *places.at(point).cast::<u64>() } as usize))
    }

    #[inline(always)]
    pub fn skip(self, points: usize) -> Self {
        Self {
            start: self
                .start
                .wrapping_byte_offset(points as isize * self.point_stride * if self.is_single { 4 } else { 8 }),
            ..self
        }
    }

    /// Stores the results of consecutive points, with one field, from the `first` on.
    #[inline(always)]
    pub unsafe fn store_points<V: Vector>(&self, first: usize, results: V) {
        unsafe {
            if self.point_stride == 1 {
                prefetch(self.start.wrapping_add(first + READ_AHEAD));
                results.store(self.start.add(first));
            } else {
                // Hiding the address stops the compiler from keeping one for every lane in memory.
                let to = std::hint::black_box(self.start.offset(first as isize * self.point_stride));
                prefetch(to.wrapping_offset(READ_AHEAD as isize * self.point_stride));
                results.store_strided(to, self.point_stride, V::LANES);
            }
        }
    }

    /// Starts loading the place of the first point's fields from `first` on, if they are contiguous.
    #[inline(always)]
    pub fn prefetch_fields(&self, first: usize, count: usize) {
        for field in (first..first + count).step_by(8) {
            prefetch(self.start.wrapping_byte_add(field * if self.is_single { 4 } else { 8 }));
        }
    }

    /// Stores `count` lanes as the first point's fields from `first` on.
    #[inline(always)]
    pub unsafe fn store_fields<V: Vector>(self, first: usize, results: V, count: usize) {
        unsafe {
            match (self.field_stride == 1 && count == V::LANES, self.is_single) {
                (true, false) => results.store(self.start.add(first)),
                (true, true) => results.store_single(self.start.cast::<f32>().add(first)),
                (false, _) => self.scatter(first, &{ results }, count),
            }
        }
    }

    /// Not inlined, or the compiler keeps an address for every lane across the caller's loop.
    #[inline(never)]
    unsafe fn scatter(&self, first: usize, results: &impl Vector, count: usize) {
        for lane in 0..count {
            let (field, result) = ((first + lane) as isize, results.lane(lane));
            match self.is_single {
                true => unsafe { *self.start.cast::<f32>().offset(field * self.field_stride) = result as f32 },
                false => unsafe { *self.start.offset(field * self.field_stride) = result },
            }
        }
    }

    /// # Safety
    /// The first point's fields must be writable.
    #[inline(always)]
    pub unsafe fn fill(self, fields: usize, value: f64) {
        for field in 0..fields as isize {
            match self.is_single {
                true => unsafe { *self.start.cast::<f32>().offset(field * self.field_stride) = f32::narrow(value) },
                false => unsafe { *self.start.offset(field * self.field_stride) = value },
            }
        }
    }
}
