//! Memory in proportion to a caller's input, which is always reserved fallibly.

mod block;
#[cfg(feature = "capi")]
mod home;

pub use block::{Base, Block, CACHE_LINE, Layout, Span};

use crate::{Error, Result};
use bytemuck::Pod;
use std::borrow::Cow;
use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

/// Scratch of up to this many doubles is on the stack.
const STACK_SCRATCH: usize = 1024;

/// The product of `sizes`, if an array of that many doubles can be addressed.
pub fn element_count(sizes: impl IntoIterator<Item = usize>) -> Result<usize> {
    let count = sizes.into_iter().try_fold(1usize, usize::checked_mul);
    match count {
        Some(count) if count <= isize::MAX as usize / size_of::<f64>() => Ok(count),
        _ => Err(Error::OutOfMemory { bytes: None }),
    }
}

/// An empty vector with room for `len` elements.
pub fn reserve<T>(len: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(len).map_err(|_| Error::OutOfMemory { bytes: len.checked_mul(size_of::<T>()) })?;
    Ok(vector)
}

/// A vector of `len` copies of `value`.
pub fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>> {
    collect(std::iter::repeat_n(value, len))
}

/// Appends to a vector whose final length is not known.
pub fn push<T>(vector: &mut Vec<T>, value: T) -> Result<()> {
    vector.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes: Some(2 * size_of_val(&vector[..])) })?;
    vector.push(value);
    Ok(())
}

/// As `push`, after copying numbers that are borrowed.
pub fn append(numbers: &mut Cow<[f64]>, number: f64) -> Result<()> {
    match numbers {
        Cow::Owned(vector) => push(vector, number),
        Cow::Borrowed(old) => collect(old.iter().copied().chain([number])).map(|new| *numbers = new.into()),
    }
}

/// Collects elements that know their number.
pub fn collect<T>(elements: impl Iterator<Item = T>) -> Result<Vec<T>> {
    let mut vector = reserve(elements.size_hint().0)?;
    vector.extend(elements);
    Ok(vector)
}

/// Calls `work` with so many doubles, which start on a cache line and must be written before they are read.
#[inline(always)]
pub fn with_scratch<R>(len: usize, work: impl FnOnce(&mut [f64]) -> Result<R>) -> Result<R> {
    with_room::<STACK_SCRATCH, false, R>(len, work)
}

/// The same with zeros, which lie on the stack if there are no more than `STACK_LEN`.
#[inline(always)]
pub fn with_zeros<const STACK_LEN: usize, R>(len: usize, work: impl FnOnce(&mut [f64]) -> Result<R>) -> Result<R> {
    with_room::<STACK_LEN, true, R>(len, work)
}

#[inline(always)]
fn with_room<const STACK_LEN: usize, const IS_ZEROED: bool, R>(
    len: usize,
    work: impl FnOnce(&mut [f64]) -> Result<R>,
) -> Result<R> {
    #[repr(C, align(64))]
    struct Aligned<T>(T);
    let (mut on_stack, mut on_heap) = (MaybeUninit::<Aligned<[f64; STACK_LEN]>>::uninit(), None);
    let start = on_stack.as_mut_ptr().cast::<f64>();
    work(match len <= STACK_LEN {
        // SAFETY: the array is that long, and any bits are a double.
        true => unsafe {
            start.write_bytes(0, if IS_ZEROED { len } else { 0 });
            std::slice::from_raw_parts_mut(start, len)
        },
        false => on_heap.insert(if IS_ZEROED { Buffer::zeroed(len) } else { Buffer::new(len) }?),
    })
}

/// A large array, which starts on a cache line.
pub struct Buffer<T>(Block, Span<T>);

impl<T: Pod> Buffer<T> {
    /// Its elements must be written before they are read.
    #[inline(never)]
    pub fn new(len: usize) -> Result<Self> {
        let mut layout = Layout::START;
        let span = layout.add(len);
        Ok(Self(Block::new(layout)?, span))
    }

    /// A large one gets its zeros from fresh pages.
    #[inline(never)]
    pub fn zeroed(len: usize) -> Result<Self> {
        let mut layout = Layout::START;
        let span = layout.add(len);
        Ok(Self(Block::zeroed(layout)?, span))
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        self.0.base().get(self.1)
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        self.0.get_mut(self.1)
    }
}
