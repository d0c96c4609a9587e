//! One allocation that holds several arrays. They are named by offsets, so a copy of the bytes is a copy of them all.
//!
//! A [`Span`] may be used only on a block that was sized by its [`Layout`]. Test builds assert its bounds.

use crate::{Error, Result, platform};
use bytemuck::Pod;
use std::alloc::{self, alloc, alloc_zeroed, dealloc, realloc};
use std::ffi::c_void;
use std::marker::PhantomData;
use std::ptr::NonNull;

pub const CACHE_LINE: usize = 64;
/// The most bytes that a block keeps beyond its size when it is resized.
const MAX_SPARE: usize = 3968;
/// Growth in this range is reserved whole, since it is cheaper to give some back than to move a block. Beyond it, the
/// allocator would map fresh pages each time.
const RESERVED_GROWTH: std::ops::Range<usize> = 4 * MAX_SPARE..96 << 10;
/// A block that is given up is copied in aligned pieces of this size, so that the two together hold little more than one.
const PIECE: usize = 4 << 20;
/// An allocator may keep the pages of a smaller block for the next one.
const MAX_REUSED: usize = 32 << 20;

/// Where an array lies in a block.
#[derive(Clone, Copy)]
pub struct Span<T> {
    pub offset: usize,
    pub len: usize,
    elements: PhantomData<T>,
}

impl<T> Span<T> {
    pub const EMPTY: Self = Self { offset: 0, len: 0, elements: PhantomData };
}

/// Hands out the spans of a block that is yet to be allocated, each on a cache line of its own.
#[derive(Clone, Copy)]
pub struct Layout(usize);

impl Layout {
    /// A block's first word holds its size.
    pub const START: Self = Self(size_of::<usize>());

    /// The layout as it was when it had handed out this span.
    pub fn after<T>(span: Span<T>) -> Self {
        Self(span.offset + span.len * size_of::<T>())
    }

    /// A size that overflows is refused by the allocation.
    #[inline(always)]
    pub fn add<T>(&mut self, len: usize) -> Span<T> {
        const { assert!(align_of::<T>() <= align_of::<f64>(), "a copy in a home keeps no other alignment") };
        let offset = self.0.saturating_add(CACHE_LINE - 1) & !(CACHE_LINE - 1);
        self.0 = offset.saturating_add(len.saturating_mul(size_of::<T>()));
        Span { offset, len, elements: PhantomData }
    }

    /// Aligning by hand lets the allocator hand over fresh pages without writing to them, and move them without copying.
    #[inline]
    fn with_slack(capacity: usize) -> Result<alloc::Layout> {
        alloc::Layout::array::<u8>(capacity.saturating_add(CACHE_LINE)).map_err(|_| Error::OutOfMemory { bytes: None })
    }
}

/// Gives a home other memory, of so many bytes and with so many of the old ones, or returns null.
pub type Resize = unsafe extern "C" fn(home: *mut usize, size: usize, kept: usize) -> *mut c_void;

/// The owner of a block. Large ones ask for huge pages.
#[repr(C)]
pub struct Block {
    pub(super) start: NonNull<u8>,
    /// How far the start is into the allocation.
    pub(super) shift: usize,
    pub(super) capacity: usize,
    /// Set if this is a home, whose allocation is the caller's. It must then stay where it is.
    pub(super) resize: Option<Resize>,
}

// SAFETY: a block owns its bytes, as a `Box` does, and they change only through `&mut`.
unsafe impl Send for Block {}
// SAFETY: as for `Send`.
unsafe impl Sync for Block {}

impl Block {
    /// Its bytes must be written before they are read.
    #[inline]
    pub fn new(layout: Layout) -> Result<Self> {
        Self::growing(layout, 0)
    }

    /// As `new`, for a block that will grow by about so many bytes. A little growth then needs no second allocation.
    #[inline]
    pub fn growing(layout: Layout, growth: usize) -> Result<Self> {
        let capacity =
            layout.0.saturating_add(if RESERVED_GROWTH.contains(&growth) { growth } else { growth.min(MAX_SPARE) });
        // SAFETY: the size is not 0, and the result has the capacity and the slack.
        let mut block = unsafe { Self::adopt(alloc(Layout::with_slack(capacity)?), capacity, None) }?;
        block.set_size(Layout::START.0, layout);
        Ok(block)
    }

    pub fn zeroed(layout: Layout) -> Result<Self> {
        // SAFETY: as in `growing`.
        let mut block = unsafe { Self::adopt(alloc_zeroed(Layout::with_slack(layout.0)?), layout.0, None) }?;
        block.set_size(layout.0, layout);
        Ok(block)
    }

    pub fn try_clone(&self) -> Result<Self> {
        let copy = Self::new(Layout(self.base().size()))?;
        // SAFETY: the two blocks have the same size.
        unsafe { copy.start.copy_from_nonoverlapping(self.start, self.base().size()) };
        Ok(copy)
    }

    /// Takes on another block's contents. If that fails, nothing changes.
    #[inline]
    pub fn replace(&mut self, other: Self) -> Result<()> {
        if self.is_home() {
            return self.move_in(&other, true);
        }
        *self = other;
        Ok(())
    }

    #[inline(always)]
    pub fn is_home(&self) -> bool {
        self.resize.is_some()
    }

    /// Replaces the contents with a copy of another block's, which are lost if it `is_spent` and the copy is made.
    #[inline(never)]
    pub(super) fn move_in(&mut self, other: &Self, is_spent: bool) -> Result<()> {
        let size = other.base().size();
        self.reallocate(other.capacity.min(size + MAX_SPARE), 0)?;
        let mut first = 0;
        while first < size {
            let len = (PIECE - (other.start.addr().get() + first) % PIECE).min(size - first);
            // SAFETY: both allocations hold the piece, and nothing reads a spent one's again.
            unsafe {
                self.start.add(first).copy_from_nonoverlapping(other.start.add(first), len);
                if is_spent && size > MAX_REUSED {
                    platform::discard_pages(other.start.add(first).as_ptr(), len);
                }
            }
            first += len;
        }
        Ok(())
    }

    /// Keeps the contents, as far as they fit. Any new bytes must be written before they are read. Shrinking cannot fail.
    #[inline]
    pub fn resize(&mut self, layout: Layout) -> Result<()> {
        let kept = self.base().size().min(layout.0);
        if self.capacity.checked_sub(layout.0).is_none_or(|spare| spare > MAX_SPARE) {
            self.reallocate(layout.0, kept)
                .or_else(|error| if layout.0 > self.capacity { Err(error) } else { Ok(()) })?;
        }
        self.set_size(kept, layout);
        Ok(())
    }

    /// Moves so many of the bytes to an allocation of another capacity.
    #[inline(never)]
    fn reallocate(&mut self, capacity: usize, kept: usize) -> Result<()> {
        let (old, size, shift) = (Layout::with_slack(self.capacity)?, Layout::with_slack(capacity)?.size(), self.shift);
        // SAFETY: `old` is the allocation's layout. If a call fails, the allocation stays; if not, it is forgotten.
        // The slack has room for either shift.
        unsafe {
            let allocation = match self.resize {
                Some(resize) => resize(std::ptr::from_mut(self).cast(), size, shift + kept).cast(),
                None => realloc(self.allocation(), old, size),
            };
            std::ptr::write(self, Self::adopt(allocation, capacity, self.resize)?);
            if self.shift != shift {
                self.start.as_ptr().copy_from(allocation.add(shift), kept);
            }
        }
        Ok(())
    }

    /// Takes an allocation with the capacity and the slack, or null.
    #[inline]
    unsafe fn adopt(allocation: *mut u8, capacity: usize, resize: Option<Resize>) -> Result<Self> {
        let Some(allocation) = NonNull::new(allocation) else {
            return Err(Error::OutOfMemory { bytes: Some(capacity) });
        };
        platform::advise_huge_pages(allocation.as_ptr(), capacity);
        let shift = allocation.align_offset(CACHE_LINE);
        // SAFETY: the slack has room for the shift.
        Ok(Self { start: unsafe { allocation.add(shift) }, shift, capacity, resize })
    }

    #[inline]
    fn allocation(&self) -> *mut u8 {
        self.start.as_ptr().wrapping_sub(self.shift)
    }

    /// Test builds spoil the bytes after those that have been written, so that a number read from them is NaN.
    #[inline]
    fn set_size(&mut self, written: usize, layout: Layout) {
        debug_assert!(written <= layout.0 && layout.0 <= self.capacity);
        // SAFETY: the block has the capacity, and its first word is for its size.
        unsafe {
            if cfg!(debug_assertions) {
                self.start.add(written).write_bytes(u8::MAX, (layout.0 - written).min(1 << 24));
            }
            self.start.cast().write(layout.0);
        }
    }

    /// The bytes that it holds, which may be more than its size.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    #[inline(always)]
    pub fn base(&self) -> Base<'_> {
        Base(self.start, PhantomData)
    }

    #[inline(always)]
    pub fn get_mut<T: Pod>(&mut self, span: Span<T>) -> &mut [T] {
        // SAFETY: nothing else is read.
        unsafe { self.split(span).1 }
    }

    /// A record to change in place, and the other arrays to read.
    ///
    /// # Safety
    /// The record must have been written, and must not be read through the base.
    #[inline(always)]
    pub unsafe fn edit<T: Copy>(&mut self, span: Span<T>, index: usize) -> (Base<'_>, &mut T) {
        // SAFETY: the span lies within the block, whose borrow is exclusive, and the caller vouches for the record.
        (self.base(), unsafe { &mut (*self.base().locate(span))[index] })
    }

    /// An array to read while others are written.
    ///
    /// # Safety
    /// For as long as the result is used, the array must not be written, nor the block resized or dropped.
    #[inline(always)]
    pub unsafe fn detach<'a, T>(&self, span: Span<T>) -> &'a [T] {
        // SAFETY: the span lies within the block, and the caller keeps it in place.
        unsafe { &*self.base().locate(span) }
    }

    /// As `detach`, for a record to change. It must have been written, and must not be read in any other way.
    #[inline(always)]
    pub unsafe fn detach_mut<'a, T>(&mut self, span: Span<T>, index: usize) -> &'a mut T {
        // SAFETY: as in `detach`.
        unsafe { &mut (*self.base().locate(span))[index] }
    }

    /// One array to write, and the others to read.
    ///
    /// # Safety
    /// That array must not be read through the base.
    #[inline(always)]
    pub unsafe fn split<T: Pod>(&mut self, span: Span<T>) -> (Base<'_>, &mut [T]) {
        // SAFETY: the span lies within the block, whose borrow is exclusive, and any bits are a `T`.
        (self.base(), unsafe { &mut *self.base().locate(span) })
    }

    /// Copies another block to a span of its size.
    pub fn embed(&mut self, span: Span<u8>, other: Base) {
        assert!(span.len == other.size());
        // SAFETY: the span lies within this block, whose borrow is exclusive, and the other has as many bytes.
        unsafe { self.base().locate(span).cast::<u8>().copy_from_nonoverlapping(other.0.as_ptr(), span.len) }
    }

    /// Writes a record, which need not be valid as zeros.
    #[inline(always)]
    pub fn put<T: Copy>(&mut self, span: Span<T>, index: usize, record: T) {
        assert!(index < span.len);
        // SAFETY: the element lies within the block, whose borrow is exclusive.
        unsafe { self.base().locate(span).cast::<T>().add(index).write(record) }
    }
}

impl Drop for Block {
    #[inline]
    fn drop(&mut self) {
        debug_assert!(!self.is_home());
        // SAFETY: this is the allocation's layout, which was valid when it was made.
        unsafe { dealloc(self.allocation(), Layout::with_slack(self.capacity).unwrap_unchecked()) }
    }
}

/// A borrowed block.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Base<'a>(pub(super) NonNull<u8>, pub(super) PhantomData<&'a Block>);

// SAFETY: it only reads, as a `&Block` does.
unsafe impl Sync for Base<'_> {}

impl<'a> Base<'a> {
    #[inline(always)]
    pub fn size(self) -> usize {
        // SAFETY: `set_size` wrote it.
        unsafe { self.0.cast().read() }
    }

    /// The block that [`Block::embed`] has put at a span.
    #[inline(always)]
    pub fn embedded(self, span: Span<u8>) -> Self {
        // SAFETY: the span lies within the block, so its start is not null.
        Self(unsafe { NonNull::new_unchecked(self.locate(span).cast()) }, PhantomData)
    }

    /// The same block, though the compiler cannot tell.
    #[inline(always)]
    pub fn hidden(self) -> Self {
        Self(
            // SAFETY: the address is the same.
            unsafe { NonNull::new_unchecked(crate::float::hidden(self.0.as_ptr())) },
            PhantomData,
        )
    }

    /// An array, whose records must have been written.
    #[inline(always)]
    pub fn get<T>(self, span: Span<T>) -> &'a [T] {
        // SAFETY: the span came from this block's layout, so it lies within the block and is aligned.
        unsafe { &*self.locate(span) }
    }

    #[inline(always)]
    fn locate<T>(self, span: Span<T>) -> *mut [T] {
        debug_assert!(span.offset + span.len * size_of::<T>() <= self.size());
        std::ptr::slice_from_raw_parts_mut(self.0.as_ptr().wrapping_add(span.offset).cast(), span.len)
    }
}
