//! An allocator that counts, and can refuse. Its books are per thread, so that tests do not disturb one another.
//! That misses nothing that grows with a call: the caller reserves the workers' memory, and is a worker itself.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub allocations: usize,
    /// Bytes taken, less those given back.
    pub held: isize,
    pub peak: isize,
}

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { allocations: 0, held: 0, peak: 0 }) };
    /// How many more large requests are granted.
    static RATION: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// Smaller requests are for things of bounded size, which the library need not reserve fallibly.
const LARGE: usize = 1 << 16;

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(layout, || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        record(layout, || unsafe { System.alloc_zeroed(layout) })
    }

    /// The system moves a large block by its pages, so it is never held twice.
    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        USAGE.set(Usage { held: USAGE.get().held - layout.size() as isize, ..USAGE.get() });
        let wanted = Layout::from_size_align(size, layout.align()).unwrap();
        let moved = record(wanted, || unsafe { System.realloc(start, layout, size) });
        USAGE.set(Usage {
            held: USAGE.get().held + if moved.is_null() { layout.size() as isize } else { 0 },
            ..USAGE.get()
        });
        moved
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        USAGE.set(Usage { held: USAGE.get().held - layout.size() as isize, ..USAGE.get() });
        unsafe { System.dealloc(start, layout) }
    }
}

fn record(layout: Layout, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if layout.size() >= LARGE {
        let Some(rest) = RATION.get().checked_sub(1) else { return std::ptr::null_mut() };
        RATION.set(rest);
    }
    let (start, usage) = (allocate(), USAGE.get());
    if !start.is_null() {
        let held = usage.held + layout.size() as isize;
        USAGE.set(Usage { allocations: usage.allocations + 1, held, peak: usage.peak.max(held) });
    }
    start
}

/// Starts the books afresh.
pub fn measure(work: impl FnOnce()) -> Usage {
    USAGE.take();
    work();
    USAGE.get()
}

/// Grants only the first `count` large requests.
pub fn rationed<R>(count: usize, work: impl FnOnce() -> R) -> R {
    RATION.set(count);
    let result = work();
    RATION.set(usize::MAX);
    result
}
