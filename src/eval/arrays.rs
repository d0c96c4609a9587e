//! A call's coordinates and results, as the kernels read and write them. The unsafe methods need the points to exist.

use crate::Precision;
use crate::float::Real;
use crate::simd::{Cursor, MAX_LANES, Points, Reals, Scratch, Vector, prefetch};
use ndarray::{ArrayView1, ArrayViewMut2};

/// How many points ahead coordinates and results are prefetched. The processor stops at each page.
pub const READ_AHEAD: usize = 256;

/// One coordinate of consecutive points.
#[derive(Clone, Copy)]
pub struct Column<T = f64> {
    pub start: Cursor<T>,
    pub stride: isize,
}

impl<T: Real> Column<T> {
    #[inline(always)]
    pub fn of(x: &[T]) -> Self {
        Self { start: Cursor::of(x), stride: 1 }
    }

    #[inline(always)]
    pub fn of_view(x: &ArrayView1<T>) -> Self {
        Self { start: Cursor::strided(x.as_ptr(), x.shape(), x.strides()), stride: x.strides()[0] }
    }

    #[inline(always)]
    pub fn at(self, point: usize) -> Cursor<T> {
        self.start.offset((point as isize).wrapping_mul(self.stride))
    }

    /// `count <= V::LANES` coordinates, the last of which also fills the spare lanes.
    #[inline(always)]
    pub unsafe fn load<V: Points>(self, first: usize, count: usize) -> V {
        let (start, offset) = (self.at(first), |lane: usize| (lane as isize).wrapping_mul(self.stride) as usize);
        prefetch(self.at(first + READ_AHEAD).address());
        // SAFETY: no lane reads beyond the last of the points.
        unsafe {
            match (count == V::LANES, self.stride) {
                (true, 1) => start.load(),
                (true, _) => start.pick(offset),
                (false, _) => {
                    let mut lanes = Scratch::<[f64; MAX_LANES]>::UNINIT;
                    Self { start, ..self }.copy_few(count, lanes.cursor());
                    lanes.cursor::<f64>().load()
                }
            }
        }
    }

    /// Copies whole vectors of points from `first` on to a row, and returns whether all are within an interval.
    #[inline(always)]
    pub unsafe fn copy_if_within<V: Points>(
        self,
        (first, len): (usize, usize),
        [low, high]: [f64; 2],
        to: Cursor<f64>,
    ) -> bool {
        let (mut from, mut i, mut outside) = (self.at(first), 0, 0);
        while i < len {
            // SAFETY: the caller vouches for the points and the room.
            unsafe {
                let x = from.pick::<V>(|lane| (lane as isize).wrapping_mul(self.stride) as usize);
                to.add(i).store(x);
                outside |= x.outside(low, high);
            }
            prefetch(from.offset((READ_AHEAD as isize).wrapping_mul(self.stride)).address());
            (from, i) = (from.offset((V::LANES as isize).wrapping_mul(self.stride)).hidden(), i + V::LANES);
        }
        outside == 0
    }

    #[inline(never)]
    unsafe fn copy_few(self, count: usize, to: Cursor<f64>) {
        // SAFETY: as in `load`, with room for any vector.
        (0..MAX_LANES).for_each(|lane| unsafe { to.set(lane, self.at(lane.min(count - 1)).get(0).widen()) });
    }
}

/// Where one derivative of each field goes, for consecutive points.
#[derive(Clone, Copy)]
pub struct Output {
    /// Only the kernels for many fields can write floats.
    pub start: Reals,
    pub point_stride: isize,
    pub field_stride: isize,
    /// For points that were reordered, the bits of each one's index. Only the kernels for many fields heed this.
    pub places: Option<Column>,
}

impl Output {
    #[inline(always)]
    pub fn new(start: Cursor<f64>, point_stride: isize, field_stride: isize) -> Self {
        Self { start: start.into(), point_stride, field_stride, places: None }
    }

    /// `results[point][field]`
    #[inline(always)]
    pub fn compact(results: &mut [f64], fields: usize) -> Self {
        Self::new(Cursor::of_mut(results), fields as isize, 1)
    }

    pub fn of_view<T: Real>(out: &mut ArrayViewMut2<T>) -> Self {
        let start = Cursor::strided(out.as_mut_ptr(), out.shape(), out.strides()).into();
        let field_stride = if out.ncols() == 1 { 1 } else { out.strides()[1] };
        Self { start, point_stride: out.strides()[0], field_stride, places: None }
    }

    /// Whether it is of doubles, in order, with each point's fields next to each other.
    #[inline(always)]
    pub fn is_compact(&self) -> bool {
        self.field_stride == 1 && self.start.precision == Precision::Double && self.places.is_none()
    }

    /// The output of the points from this one on.
    #[inline(always)]
    pub fn onward(self, point: usize) -> Self {
        match self.places {
            None => Self { start: self.start.offset(point as isize * self.point_stride), ..self },
            Some(places) => Self { places: Some(Column { start: places.at(point), ..places }), ..self },
        }
    }

    /// The output of one point.
    #[inline(always)]
    pub unsafe fn of(self, point: usize) -> Self {
        // SAFETY: the point has a place, if any does.
        let place = self.places.map_or(point, |places| unsafe { places.at(point).cast::<u64>().get(0) } as usize);
        Self { places: None, ..self }.onward(place)
    }

    /// Where a point's first field goes, in an output of doubles that are in order.
    #[inline(always)]
    pub fn at(self, point: usize) -> Cursor<f64> {
        debug_assert!(self.places.is_none());
        self.start.typed().offset(point as isize * self.point_stride)
    }

    /// Stores the results of consecutive points, with one field, from the `first` on.
    #[inline(always)]
    pub unsafe fn store_points<V: Vector>(&self, first: usize, results: V) {
        // SAFETY: there is a point for each lane.
        unsafe {
            if V::LANES == 1 {
                self.at(first).store(results);
            } else if self.point_stride == 1 {
                prefetch(self.start.typed::<f64>().add(first + READ_AHEAD).address());
                self.start.typed::<f64>().add(first).store(results);
            } else {
                // Hiding the address stops the compiler from keeping one for every lane in memory.
                let to = std::hint::black_box(self.at(first));
                prefetch(to.offset(READ_AHEAD as isize * self.point_stride).address());
                to.scatter(results, self.point_stride, V::LANES);
            }
        }
    }

    /// Stores `count` lanes as the first point's fields from `first` on.
    #[inline(always)]
    pub unsafe fn store_fields<V: Vector>(self, first: usize, results: V, count: usize) {
        // SAFETY: the point has those fields.
        unsafe {
            match (self.field_stride == 1 && count == V::LANES, self.start.precision) {
                (true, Precision::Double) => self.start.typed::<f64>().add(first).store(results),
                (true, Precision::Single) => self.start.typed::<f32>().add(first).store(results),
                (false, _) => self.scatter(first, &{ results }, count),
            }
        }
    }

    /// It is not inlined, or the compiler keeps an address for every lane across the caller's loop.
    #[inline(never)]
    unsafe fn scatter(&self, first: usize, results: &impl Vector, count: usize) {
        // SAFETY: as in `store_fields`.
        (0..count).for_each(|lane| unsafe { self.set(first + lane, results.lane(lane)) });
    }

    /// Stores `results[point][field]` in an output of `T` that is in order.
    #[inline(always)]
    pub unsafe fn copy_from<T: Real>(&self, results: &[f64], fields: usize) {
        let start = self.start.typed::<T>();
        // SAFETY: the output has those points and fields.
        unsafe {
            if self.point_stride == fields as isize && (fields == 1 || self.field_stride == 1) {
                return start.slice_mut(results.len()).iter_mut().zip(results).for_each(|(to, &x)| *to = T::narrow(x));
            }
            for (point, results) in (0..).zip(results.chunks_exact(fields)) {
                for (field, &result) in (0..).zip(results) {
                    start.offset(point * self.point_stride + field * self.field_stride).set(0, T::narrow(result));
                }
            }
        }
    }

    /// Stores one field of the first point.
    #[inline(always)]
    pub unsafe fn set(&self, field: usize, value: f64) {
        // SAFETY: the point has that field.
        unsafe { self.start.set(field as isize * self.field_stride, value) }
    }

    #[inline(always)]
    pub unsafe fn fill(&self, fields: usize, value: f64) {
        // SAFETY: the first point has that many fields.
        (0..fields).for_each(|field| unsafe { self.set(field, value) });
    }
}

/// `values[point][field]`, `gradients[point][field][axis]` and `hessians[point][field][axis][axis]`, each or null.
#[derive(Clone, Copy)]
pub struct VghOutput(pub [Cursor<f64>; 3]);

impl VghOutput {
    #[inline(always)]
    pub fn new(parts: &mut [Option<&mut [f64]>; 3]) -> Self {
        Self(parts.each_mut().map(|part| part.as_deref_mut().map_or(Cursor::new(std::ptr::null(), 0), Cursor::of_mut)))
    }

    /// The derivatives of this order, if they are wanted.
    #[inline(always)]
    pub fn part(&self, order: usize) -> Option<Cursor<f64>> {
        Some(self.0[order]).filter(|part| !part.address().is_null())
    }
}
