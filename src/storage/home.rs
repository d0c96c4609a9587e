//! A home is a block's owner that lies in a caller's words, and whose allocation the caller makes, copies and frees.
//!
//! A copy of both differs from a true home only in its first word, which still points into the original's allocation.

use super::block::{Base, Block, Resize};
use crate::Result;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicPtr, Ordering};

impl Base<'_> {
    /// # Safety
    /// A block must start there.
    #[inline(always)]
    pub unsafe fn at(start: *const u8) -> Self {
        // SAFETY: it is then not null.
        Self(unsafe { NonNull::new_unchecked(start.cast_mut()) }, PhantomData)
    }
}

impl Block {
    /// # Safety
    /// The result may only be read, while the base lasts, and must not be dropped.
    #[inline(always)]
    pub unsafe fn reading(base: Base) -> Self {
        Self { start: base.0, shift: 0, capacity: 0, resize: None }
    }

    /// Makes the words a home with a copy of this block, as `move_in` makes.
    ///
    /// # Safety
    /// There must be room for a block's owner, and `resize` must do as its type says.
    pub unsafe fn copy_into(&self, home: *mut Self, resize: Resize, is_spent: bool) -> Result<()> {
        let empty = Self { start: NonNull::dangling(), shift: 0, capacity: 0, resize: Some(resize) };
        // SAFETY: the caller has the room. The old words are only put back, and may be anything.
        unsafe {
            let old = home.cast::<MaybeUninit<Self>>().read();
            home.write(empty);
            (*home).move_in(self, is_spent).inspect_err(|_| home.cast::<MaybeUninit<Self>>().write(old))
        }
    }

    /// Points a copy of a home to the copy of its allocation. Threads may race to do so, and only one of them writes.
    ///
    /// # Safety
    /// They must be such copies, or the originals.
    pub unsafe fn attach(home: *mut Self, allocation: *mut u8) {
        // SAFETY: the start is a pointer, which nothing reads before it is right. The other words do not change.
        unsafe {
            let (start, right) = (AtomicPtr::from_ptr(home.cast()), allocation.add((*home).shift));
            _ = start.fetch_update(Ordering::AcqRel, Ordering::Acquire, |found| (found != right).then_some(right));
        }
    }
}
