//! One allocation that holds several arrays. They are named by offsets, so a copy of the bytes is a copy of them all.
//!
//! A [`Span`] may be used only on a block that was sized by its [`Layout`]. Test builds assert its bounds.

use crate::{Error, Result, platform};
use bytemuck::Pod;
use std::alloc::{self, alloc_zeroed, dealloc, realloc};
use std::marker::PhantomData;
use std::ptr::NonNull;

pub const CACHE_LINE: usize = 64;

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

    /// A size that overflows is refused by the allocation.
    #[inline(always)]
    pub fn add<T>(&mut self, len: usize) -> Span<T> {
        let offset = self.0.saturating_add(CACHE_LINE - 1) & !(CACHE_LINE - 1);
        self.0 = offset.saturating_add(len.saturating_mul(size_of::<T>()));
        Span { offset, len, elements: PhantomData }
    }

    /// Aligning by hand lets the allocator hand over fresh pages without writing to them, and move them without copying.
    fn with_slack(self) -> Result<alloc::Layout> {
        alloc::Layout::array::<u8>(self.0.saturating_add(CACHE_LINE)).map_err(|_| Error::OutOfMemory { bytes: None })
    }
}

/// The owner of a block. Large ones ask for huge pages.
pub struct Block {
    start: NonNull<u8>,
    allocation: NonNull<u8>,
}

// SAFETY: a block owns its bytes, as a `Box` does, and they change only through `&mut`.
unsafe impl Send for Block {}
// SAFETY: as for `Send`.
unsafe impl Sync for Block {}

impl Block {
    pub fn zeroed(layout: Layout) -> Result<Self> {
        // SAFETY: the size is not 0, and the result has the layout's size and slack.
        unsafe { Self::adopt(alloc_zeroed(layout.with_slack()?), layout, None) }
    }

    pub fn try_clone(&self) -> Result<Self> {
        let copy = Self::zeroed(Layout(self.base().size()))?;
        // SAFETY: the two blocks have the same size.
        unsafe { copy.start.copy_from_nonoverlapping(self.start, self.base().size()) };
        Ok(copy)
    }

    /// Keeps the contents, as far as they fit. Any new bytes must be written before they are read.
    pub fn resize(&mut self, layout: Layout) -> Result<()> {
        let (size, shift) = (self.base().size(), self.start.addr().get() - self.allocation.addr().get());
        if size != layout.0 {
            // SAFETY: this is the allocation's layout. If `realloc` fails, the old one stays; if not, it is forgotten.
            unsafe {
                let moved = realloc(self.allocation.as_ptr(), Layout(size).with_slack()?, layout.with_slack()?.size());
                std::ptr::write(self, Self::adopt(moved, layout, Some((shift, size.min(layout.0))))?);
            }
        }
        Ok(())
    }

    /// Takes an allocation for the layout, or null, with perhaps the offset and the length of contents to keep.
    unsafe fn adopt(allocation: *mut u8, layout: Layout, contents: Option<(usize, usize)>) -> Result<Self> {
        let allocation = NonNull::new(allocation).ok_or(Error::OutOfMemory { bytes: Some(layout.0) })?;
        platform::advise_huge_pages(allocation.as_ptr(), layout.0);
        let shift = allocation.align_offset(CACHE_LINE);
        // SAFETY: the slack has room for either shift.
        unsafe {
            let start = allocation.add(shift);
            contents.filter(|&(old, _)| old != shift).inspect(|&(old, len)| start.copy_from(allocation.add(old), len));
            start.cast().write(layout.0);
            Ok(Self { start, allocation })
        }
    }

    #[inline(always)]
    pub fn base(&self) -> Base<'_> {
        Base(self.start, PhantomData)
    }

    pub fn get_mut<T: Pod>(&mut self, span: Span<T>) -> &mut [T] {
        // SAFETY: nothing else is read.
        unsafe { self.split(span).1 }
    }

    /// One array to write, and the others to read.
    ///
    /// # Safety
    /// That array must not be read through the base.
    pub unsafe fn split<T: Pod>(&mut self, span: Span<T>) -> (Base<'_>, &mut [T]) {
        // SAFETY: the span lies within the block, whose borrow is exclusive, and any bits are a `T`.
        (self.base(), unsafe { &mut *self.base().locate(span) })
    }

    /// # Safety
    /// The span's first record must have been written.
    #[inline(always)]
    pub unsafe fn record_mut<T>(&mut self, span: Span<T>) -> &mut T {
        // SAFETY: it lies within the block, whose borrow is exclusive.
        unsafe { &mut (*self.base().locate(span))[0] }
    }

    /// Writes a record, which need not be valid as zeros.
    pub fn put<T: Copy>(&mut self, span: Span<T>, index: usize, record: T) {
        assert!(index < span.len);
        // SAFETY: the element lies within the block, whose borrow is exclusive.
        unsafe { self.base().locate(span).cast::<T>().add(index).write(record) }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: this is the allocation's layout, which was valid when it was made.
        unsafe { dealloc(self.allocation.as_ptr(), Layout(self.base().size()).with_slack().unwrap_unchecked()) }
    }
}

/// A borrowed block.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Base<'a>(NonNull<u8>, PhantomData<&'a Block>);

// SAFETY: it only reads, as a `&Block` does.
unsafe impl Sync for Base<'_> {}

impl<'a> Base<'a> {
    pub fn size(self) -> usize {
        // SAFETY: `adopt` wrote it.
        unsafe { self.0.cast().read() }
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
