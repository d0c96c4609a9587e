//! Memory in proportion to a caller's input, which is always reserved fallibly.

mod real;

pub(crate) use real::with_elements;
pub use real::{Coefficients, Real};

use crate::{Error, Result, platform};
use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::ops::{Deref, DerefMut, Range};
use std::ptr::NonNull;
use std::sync::Arc;

const CACHE_LINE: usize = 64;

/// The product of `sizes`, if an array of that many doubles can be addressed.
pub fn element_count(sizes: impl IntoIterator<Item = usize>) -> Result<usize> {
    let count = sizes.into_iter().try_fold(1usize, usize::checked_mul);
    count.filter(|&count| count <= isize::MAX as usize / size_of::<f64>()).ok_or(Error::OutOfMemory { bytes: None })
}

/// An empty vector with room for `len` elements.
pub fn reserve<T>(len: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(len).map_err(|_| Error::OutOfMemory { bytes: len.checked_mul(size_of::<T>()) })?;
    Ok(vector)
}

/// A vector of `len` copies of `value`.
pub fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>> {
    let mut vector = reserve(len)?;
    vector.resize(len, value);
    Ok(vector)
}

/// A type without padding, of which any bits are a value.
///
/// # Safety
/// It must be so, and its alignment must not exceed a cache line.
pub unsafe trait Zeroable: Copy + Send + Sync {}
unsafe impl Zeroable for f64 {}
unsafe impl Zeroable for f32 {}
unsafe impl Zeroable for usize {}
unsafe impl Zeroable for u64 {}
unsafe impl Zeroable for u8 {}
unsafe impl<T: Zeroable, const N: usize> Zeroable for [T; N] {}

pub fn bytes_of<T: Zeroable>(elements: &[T]) -> &[u8] {
    // SAFETY: they have no padding.
    unsafe { std::slice::from_raw_parts(elements.as_ptr().cast(), size_of_val(elements)) }
}

/// An array that starts on a cache line, unless it is borrowed, and is followed by one of zeros, so that a vector may be loaded from any
/// element. Large ones ask for huge pages.
pub struct Buffer<T> {
    elements: NonNull<[T]>,
    /// None if the elements are borrowed.
    allocation: Option<(NonNull<u8>, Layout)>,
}

// SAFETY: a buffer owns its elements, like a `Box<[T]>`.
unsafe impl<T: Zeroable> Send for Buffer<T> {}
unsafe impl<T: Zeroable> Sync for Buffer<T> {}

impl<T: Zeroable> Buffer<T> {
    pub fn zeroed(len: usize) -> Result<Self> {
        let bytes = len.checked_mul(size_of::<T>());
        // Aligning by hand lets the allocator hand over fresh pages without writing to them.
        let layout = bytes.and_then(|bytes| Layout::array::<u8>(bytes.checked_add(2 * CACHE_LINE)?).ok());
        let layout = layout.ok_or(Error::OutOfMemory { bytes: None })?;
        // SAFETY: the layout is not empty, and it has room for the offset.
        let allocation = NonNull::new(unsafe { alloc_zeroed(layout) }).ok_or(Error::OutOfMemory { bytes })?;
        let start = unsafe { allocation.add(allocation.align_offset(CACHE_LINE)) };
        platform::advise_huge_pages(allocation.as_ptr(), layout.size());
        Ok(Self { elements: NonNull::slice_from_raw_parts(start.cast(), len), allocation: Some((allocation, layout)) })
    }

    pub fn from_fn(len: usize, mut element: impl FnMut(usize) -> T) -> Result<Self> {
        let mut buffer = Self::zeroed(len)?;
        buffer.iter_mut().enumerate().for_each(|(i, slot)| *slot = element(i));
        Ok(buffer)
    }

    pub fn copied(elements: &[T]) -> Result<Self> {
        let mut copy = Self::zeroed(elements.len())?;
        copy.copy_from_slice(elements);
        Ok(copy)
    }

    pub fn try_clone(&self) -> Result<Self> {
        Self::copied(self)
    }

    pub fn is_borrowed(&self) -> bool {
        self.allocation.is_none()
    }

    /// The first element, as a pointer that may also read the padding.
    #[inline(always)]
    pub fn start(&self) -> *const T {
        self.elements.as_ptr().cast()
    }
}

impl Buffer<u8> {
    /// # Safety
    /// A cache line of zeros must follow the range within `bytes`. The buffer must not outlive them, or be written to.
    pub unsafe fn borrowed(bytes: &[u8], range: Range<usize>) -> Self {
        unsafe { Self { elements: NonNull::from(bytes), allocation: None }.into_part(range) }
    }

    /// # Safety
    /// A cache line of zeros must follow the range within the buffer.
    pub unsafe fn into_part(mut self, range: Range<usize>) -> Self {
        self.elements =
            NonNull::slice_from_raw_parts(unsafe { self.elements.cast::<u8>().add(range.start) }, range.len());
        self
    }

    pub fn cast<T: Zeroable>(mut self) -> Buffer<T> {
        let (start, len) = (self.elements.cast::<T>(), self.len() / size_of::<T>());
        assert!(start.is_aligned());
        Buffer { elements: NonNull::slice_from_raw_parts(start, len), allocation: self.allocation.take() }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the elements are initialised, and live as long as the buffer.
        unsafe { self.elements.as_ref() }
    }
}

impl<T> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the borrow is exclusive.
        unsafe { self.elements.as_mut() }
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        if let Some((allocation, layout)) = self.allocation {
            // SAFETY: this is the allocation and the layout of `zeroed`.
            unsafe { dealloc(allocation.as_ptr(), layout) }
        }
    }
}

/// A read-only buffer that clones share, and that is read without going through the reference count.
#[derive(Clone)]
pub struct Shared<T> {
    elements: NonNull<[T]>,
    _owner: Arc<Buffer<T>>,
}

// SAFETY: the elements never change.
unsafe impl<T: Zeroable> Send for Shared<T> {}
unsafe impl<T: Zeroable> Sync for Shared<T> {}

impl<T: Zeroable> From<Buffer<T>> for Shared<T> {
    fn from(buffer: Buffer<T>) -> Self {
        Self { elements: buffer.elements, _owner: Arc::new(buffer) }
    }
}

impl<T> Deref for Shared<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `_owner` keeps the elements alive.
        unsafe { self.elements.as_ref() }
    }
}

/// Makes room for one more element.
pub fn reserve_more<T>(vector: &mut Vec<T>) -> Result<()> {
    vector.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes: Some(2 * size_of_val(&vector[..])) })
}

/// Appends to a vector whose final length is not known.
pub fn push<T>(vector: &mut Vec<T>, value: T) -> Result<()> {
    reserve_more(vector).map(|()| vector.push(value))
}

/// `elements` must know their number.
pub fn collect<T>(elements: impl Iterator<Item = T>) -> Result<Vec<T>> {
    let mut vector = reserve(elements.size_hint().0)?;
    vector.extend(elements);
    Ok(vector)
}
