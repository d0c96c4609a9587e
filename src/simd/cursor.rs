//! The pointers that kernels read and write through. In test builds, each knows its array and asserts every access.

use super::vector::{MAX_LANES, Points, Vector};
use super::words::Words;
use crate::Precision;
use crate::float::{Real, with_real};
use std::mem::MaybeUninit;

/// A place in an array. It may move anywhere, but each unsafe method needs the elements that it touches to lie within
/// the array, to be written before they are read, and to be written by only one thread, which may mutate the array.
pub struct Cursor<T> {
    at: *mut T,
    #[cfg(debug_assertions)]
    bounds: [usize; 2],
}

impl<T> Clone for Cursor<T> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<T> Copy for Cursor<T> {}
// SAFETY: every access is unsafe, and its caller keeps the threads apart.
unsafe impl<T: Send> Sync for Cursor<T> {}

#[cfg(debug_assertions)]
#[inline(never)]
fn assert_within(start: usize, bytes: usize, low: usize, high: usize) {
    debug_assert!(low <= start && start + bytes <= high, "{bytes} bytes at {start:x} are not in {low:x}..{high:x}");
}

impl<T> Cursor<T> {
    /// At the first element of an array of any layout.
    #[inline(always)]
    pub fn strided(first: *const T, _shape: &[usize], _strides: &[isize]) -> Self {
        #[cfg(debug_assertions)]
        let reach = |pick: fn(isize, isize) -> isize| {
            _shape.iter().zip(_strides).map(|(&len, stride)| pick(0, (len as isize - 1) * stride)).sum::<isize>()
        };
        Self {
            at: first.cast_mut(),
            #[cfg(debug_assertions)]
            bounds: [reach(isize::min), reach(isize::max) + 1].map(|offset| first.wrapping_offset(offset).addr()),
        }
    }

    #[inline(always)]
    pub fn new(start: *const T, _len: usize) -> Self {
        Self {
            at: start.cast_mut(),
            #[cfg(debug_assertions)]
            bounds: [start.addr(), start.wrapping_add(_len).addr()],
        }
    }

    #[inline(always)]
    pub fn of(elements: &[T]) -> Self {
        Self::new(elements.as_ptr(), elements.len())
    }

    #[inline(always)]
    pub fn of_mut(elements: &mut [T]) -> Self {
        Self::new(elements.as_mut_ptr(), elements.len())
    }

    #[inline(always)]
    pub fn cast<U>(self) -> Cursor<U> {
        Cursor {
            at: self.at.cast(),
            #[cfg(debug_assertions)]
            bounds: self.bounds,
        }
    }

    #[inline(always)]
    pub fn offset(mut self, count: isize) -> Self {
        self.at = self.at.wrapping_offset(count);
        self
    }

    #[inline(always)]
    pub fn add(self, count: usize) -> Self {
        self.offset(count as isize)
    }

    /// The same place. Hiding it stops the compiler from keeping every address that is made from it across a loop.
    #[inline(always)]
    pub fn hidden(mut self) -> Self {
        self.at = crate::float::hidden(self.at);
        self
    }

    /// For prefetching, which may name any address.
    #[inline(always)]
    pub fn address(self) -> *const T {
        self.at
    }

    #[inline(always)]
    fn checked(self, _len: usize) -> *mut T {
        #[cfg(debug_assertions)]
        assert_within(self.at.addr(), _len * size_of::<T>(), self.bounds[0], self.bounds[1]);
        self.at
    }

    #[inline(always)]
    pub unsafe fn get(self, index: usize) -> T {
        // SAFETY: the caller vouches for the element, and `checked` asserts its bounds.
        unsafe { self.add(index).checked(1).read() }
    }

    #[inline(always)]
    pub unsafe fn set(self, index: usize, value: T) {
        // SAFETY: as in `get`.
        unsafe { self.add(index).checked(1).write(value) }
    }

    /// As `slice_mut`, after writing zero bits, which must be a `T`.
    #[inline(always)]
    pub unsafe fn zeroed<'a>(self, len: usize) -> &'a mut [T] {
        // SAFETY: as in `get`.
        unsafe {
            self.checked(len).write_bytes(0, len);
            self.slice_mut(len)
        }
    }

    /// As `slice`.
    #[inline(always)]
    pub unsafe fn slice_mut<'a>(self, len: usize) -> &'a mut [T] {
        // SAFETY: as in `get`.
        unsafe { std::slice::from_raw_parts_mut(self.checked(len), len) }
    }

    /// The slice must be dropped before anything else touches its elements.
    #[inline(always)]
    pub unsafe fn slice<'a>(self, len: usize) -> &'a [T] {
        // SAFETY: as in `get`.
        unsafe { std::slice::from_raw_parts(self.checked(len), len) }
    }
}

impl<T: Real> Cursor<T> {
    #[inline(always)]
    pub unsafe fn load<V: Vector>(self) -> V {
        let from = self.checked(V::LANES);
        // SAFETY: as in `get`, for a vector of elements.
        unsafe { if T::IS_DOUBLE { V::load(from.cast()) } else { V::load_single(from.cast()) } }
    }

    /// As `load`, for elements that have just been stored one by one, which one wide load would have to wait for.
    #[inline(always)]
    pub unsafe fn load_fresh<V: Vector>(self) -> V {
        let (from, mut vector) = (self.checked(V::LANES), V::splat(0.0));
        for lane in 0..V::LANES {
            // SAFETY: as in `load`.
            vector.set_lane(lane, unsafe { from.add(lane).read_volatile() }.widen());
        }
        vector
    }

    #[inline(always)]
    pub unsafe fn store<V: Vector>(self, vector: V) {
        let to = self.checked(V::LANES);
        // SAFETY: as in `load`.
        unsafe { if T::IS_DOUBLE { vector.store(to.cast()) } else { vector.store_single(to.cast()) } }
    }

    /// The element at `index(lane)` for each lane.
    #[inline(always)]
    pub unsafe fn pick<V: Points>(self, index: impl Fn(usize) -> usize) -> V {
        let mut elements = V::splat(0.0);
        // SAFETY: as in `get`, for each lane.
        unsafe {
            if T::IS_DOUBLE {
                return self.cast::<f64>().gather::<V, 1>(index)[0];
            }
            for lane in 0..V::LANES {
                elements.set_lane(lane, self.get(index(lane)).widen());
            }
        }
        elements
    }
}

impl Cursor<i32> {
    /// The integer at `index(lane)` for each lane.
    #[inline(always)]
    pub unsafe fn words<V: Points>(self, index: impl Fn(usize) -> usize) -> Words<V> {
        // SAFETY: as in `get`, for each lane.
        Words(unsafe { V::integers(|lane| self.add(index(lane)).checked(1)) })
    }
}

impl Cursor<f64> {
    /// As [`Points::spill`], at a place that is aligned for the vector.
    #[inline(always)]
    pub unsafe fn spill<V: Points>(self, vector: V) {
        debug_assert!(self.at.cast::<V>().is_aligned());
        // SAFETY: as in `load`, and the alignment was asserted.
        unsafe { vector.spill(self.checked(V::LANES)) }
    }

    /// Stores the first `count` lanes, one at least, `stride` apart.
    #[inline(always)]
    pub unsafe fn scatter<V: Vector>(self, vector: V, stride: isize, count: usize) {
        // SAFETY: the caller vouches for those elements.
        unsafe {
            if stride == 1 && count == V::LANES {
                return self.store(vector);
            }
            // A loop would become a call of `memcpy`.
            macro_rules! lanes {
                ($($lane:literal)+) => {$(
                    if const { V::LANES > $lane } {
                        self.offset($lane * stride).set(0, vector.lane($lane));
                        if count == $lane + 1 {
                            return;
                        }
                    }
                )+};
            }
            lanes!(0 1 2 3 4 5 6 7);
        }
    }

    /// Reads `N` consecutive doubles from `start(lane)` on for each lane, and returns them transposed.
    #[inline(always)]
    pub unsafe fn gather<V: Points, const N: usize>(self, start: impl Fn(usize) -> usize) -> [V; N] {
        let mut rows = [std::ptr::null(); MAX_LANES];
        for lane in 0..V::LANES {
            rows[lane] = self.add(start(lane)).checked(N).cast_const();
        }
        // SAFETY: as in `get`, for each lane's row.
        unsafe { V::columns(|lane| rows[lane]) }
    }
}

/// Vectors of four lanes, with their rows and columns exchanged.
#[inline(always)]
pub fn transposed<V: Points>(rows: [V; 4]) -> [V; 4] {
    assert!(V::LANES == 4);
    // SAFETY: there is a row of four for each lane.
    unsafe { Cursor::of(&rows).cast::<f64>().gather(|lane| 4 * lane) }
}

/// A cursor in an array whose precision is known only at run time.
#[derive(Clone, Copy)]
pub struct Reals {
    bytes: Cursor<u8>,
    pub precision: Precision,
}

impl<T: Real> From<Cursor<T>> for Reals {
    #[inline(always)]
    fn from(cursor: Cursor<T>) -> Self {
        Self::new(cursor.cast(), T::PRECISION)
    }
}

impl Reals {
    #[inline(always)]
    pub fn new(bytes: Cursor<u8>, precision: Precision) -> Self {
        Self { bytes, precision }
    }

    #[inline(always)]
    pub fn typed<T: Real>(self) -> Cursor<T> {
        debug_assert!(self.precision == T::PRECISION);
        self.bytes.cast()
    }

    #[inline(always)]
    pub fn offset(self, count: isize) -> Self {
        Self { bytes: self.bytes.offset(count.wrapping_mul(self.precision.bytes() as isize)), ..self }
    }

    #[inline(always)]
    pub fn address(self, index: usize) -> *const u8 {
        self.offset(index as isize).bytes.address()
    }

    #[inline(always)]
    pub unsafe fn get(self, index: isize) -> f64 {
        // SAFETY: the caller vouches for the element, as for a cursor's.
        with_real!(self.precision, T => unsafe { self.typed::<T>().offset(index).get(0) }.widen())
    }

    /// The element at each lane's index, which must be a whole number.
    #[inline(always)]
    pub unsafe fn gather<V: Points>(self, at: V) -> V {
        let mut indices = Indices::UNINIT;
        indices.set(Words::of_whole(at));
        // SAFETY: as in `get`, for each lane.
        with_real!(self.precision, T => unsafe { self.typed::<T>().pick(|lane| indices.get::<V>(lane)) })
    }

    #[inline(always)]
    pub unsafe fn set(self, index: isize, value: f64) {
        // SAFETY: as in `get`.
        with_real!(self.precision, T => unsafe { self.typed().offset(index).set(0, T::narrow(value)) })
    }
}

/// Room for a `T` on the stack, which starts on a cache line and is not cleared.
#[repr(C, align(64))]
pub struct Scratch<T>(MaybeUninit<T>);

impl<T> Scratch<T> {
    pub const UNINIT: Self = Self(MaybeUninit::uninit());

    #[inline(always)]
    pub fn cursor<U>(&mut self) -> Cursor<U> {
        Cursor::new(self.0.as_mut_ptr(), 1).cast()
    }
}

/// A vector's lanes on their way to integer registers.
pub type Indices = Scratch<[u64; MAX_LANES]>;

impl Indices {
    #[inline(always)]
    pub fn set<V: Points>(&mut self, indices: Words<V>) {
        // SAFETY: there is aligned room for any `Points`.
        unsafe {
            if V::LANES == 1 {
                return self.cursor().set(0, indices.0.lane(0).to_bits());
            }
            self.cursor().spill(indices.0)
        }
    }

    /// The lane must have been set, from a `V`.
    #[inline(always)]
    pub unsafe fn get<V: Points>(&self, lane: usize) -> usize {
        debug_assert!(lane < MAX_LANES);
        let value = self.0.as_ptr().cast::<u64>().wrapping_add(lane);
        // SAFETY: the lane was set. A volatile read stays a load, which is cheaper than the compiler's shuffles.
        unsafe { (if V::LANES > 1 { value.read_volatile() } else { *value }) as usize }
    }
}
