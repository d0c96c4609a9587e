//! The one place that uses threads: a private pool that survives `fork`, and a serial path when there is none.

use crate::platform::{self, FloatEnvironment};
use ndarray::{ArrayViewMut, Axis, Dimension};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

const MAX_THREADS: usize = 1024;
/// Waking a thread takes tens of microseconds, so each must get several times that much work.
const MIN_NANOSECONDS_PER_WORKER: usize = 150_000;
const WORKER_STACK_BYTES: usize = 1 << 20;

/// 0 until it is set or first needed.
static THREADS: AtomicUsize = AtomicUsize::new(0);

/// Sets how many threads a large call may use, the caller's included, for the whole process. 1 starts no thread.
///
/// 0 restores the default: `GSPL_NUM_THREADS`, else `OMP_NUM_THREADS`, else the CPUs that the process may use.
pub fn set_num_threads(count: usize) {
    THREADS.store(count.min(MAX_THREADS), Ordering::Relaxed);
}

/// How many threads a large call may use, the caller's included.
pub fn num_threads() -> usize {
    let count = THREADS.load(Ordering::Relaxed);
    if count > 0 {
        return count;
    }
    // OpenMP allows a list, with a count for each level of nesting.
    let variable = |name| std::env::var(name).ok()?.split(',').next()?.trim().parse().ok().filter(|&count| count > 0);
    let count = variable("GSPL_NUM_THREADS")
        .or_else(|| variable("OMP_NUM_THREADS"))
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
        .min(MAX_THREADS);
    THREADS.compare_exchange(0, count, Ordering::Relaxed, Ordering::Relaxed).err().unwrap_or(count)
}

/// How many workers pay for themselves on a job that takes one thread about this long.
pub fn workers_for(nanoseconds: usize) -> usize {
    match nanoseconds / MIN_NANOSECONDS_PER_WORKER {
        0 | 1 => 1,
        most => most.min(num_threads()),
    }
}

/// Calls `work(worker, task)` once for each task. `worker < workers`, and no two calls at a time share one.
pub fn run(workers: usize, tasks: usize, work: &(dyn Fn(usize, usize) + Sync)) {
    let workers = workers.min(tasks);
    let Some(pool) = (workers > 1).then(pool).flatten() else {
        return (0..tasks).for_each(|task| work(0, task));
    };
    // Each claim takes a share of what is left, so that workers stay far apart in memory yet finish together.
    let next = AtomicUsize::new(0);
    let claim_end = |start: usize| start + (tasks - start).div_ceil(2 * workers);
    let drain = |worker| {
        let claim = |start| (start < tasks).then(|| claim_end(start));
        while let Ok(start) = next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, claim) {
            (start..claim_end(start)).for_each(|task| work(worker, task));
        }
    };
    // Under the caller's rounding mode and flush-to-zero setting, a result does not depend on who computed it.
    let environment = FloatEnvironment::current();
    pool.in_place_scope(|scope| {
        for worker in 1..workers {
            let (drain, environment) = (&drain, &environment);
            scope.spawn(move |_| {
                environment.install();
                drain(worker);
            });
        }
        drain(0);
    });
}

/// Shares out the rows of an array, each about this much work. `work` takes some, and the index of their first.
pub fn for_rows<T: Send, D: Dimension>(
    mut array: ArrayViewMut<T, D>,
    nanoseconds_per_row: usize,
    work: impl Fn(usize, ArrayViewMut<T, D>) + Sync,
) {
    let (rows, cost) = (array.len_of(Axis(0)), nanoseconds_per_row.max(1));
    let workers = workers_for(rows.saturating_mul(cost));
    if workers == 1 {
        return work(0, array);
    }
    let len = (MIN_NANOSECONDS_PER_WORKER / 8).div_ceil(cost);
    let parts = Mutex::new(array.axis_chunks_iter_mut(Axis(0), len).enumerate());
    run(workers, rows.div_ceil(len), &|_, _| {
        let next = parts.lock().unwrap_or_else(PoisonError::into_inner).next();
        next.into_iter().for_each(|(task, part)| work(task * len, part));
    });
}

/// A pointer that tasks share, each touching its own elements.
pub struct Disjoint<T>(*mut T);

// SAFETY: the code that dereferences it keeps the tasks apart.
unsafe impl<T: Send> Sync for Disjoint<T> {}

impl<T> Disjoint<T> {
    pub fn new(pointer: *mut T) -> Self {
        Self(pointer)
    }

    #[inline(always)]
    pub fn get(&self) -> *mut T {
        self.0
    }
}

/// One process's pool and the thread count that it was built for. `None` records that threads could not be had.
struct Process {
    id: u32,
    pool: Mutex<(usize, Option<Arc<ThreadPool>>)>,
}

/// A forked child inherits its parent's record without the threads, and perhaps locked, so it starts its own.
fn this_process() -> &'static Process {
    static CURRENT: AtomicPtr<Process> = AtomicPtr::new(std::ptr::null_mut());
    let id = platform::process_id();
    loop {
        let seen = CURRENT.load(Ordering::Acquire);
        // SAFETY: a published record is never freed.
        if let Some(process) = unsafe { seen.as_ref() }.filter(|process| process.id == id) {
            return process;
        }
        let fresh = Box::into_raw(Box::new(Process { id, pool: Mutex::new((1, None)) }));
        if CURRENT.compare_exchange(seen, fresh, Ordering::AcqRel, Ordering::Acquire).is_err() {
            // SAFETY: it was never published.
            drop(unsafe { Box::from_raw(fresh) });
        }
    }
}

fn pool() -> Option<Arc<ThreadPool>> {
    let threads = num_threads();
    let mut current = this_process().pool.lock().unwrap_or_else(PoisonError::into_inner);
    if current.0 != threads {
        *current = (threads, (threads > 1).then(|| start_pool(threads - 1)).flatten());
    }
    current.1.clone()
}

fn start_pool(threads: usize) -> Option<Arc<ThreadPool>> {
    platform::keep_library_loaded();
    let builder = ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(WORKER_STACK_BYTES)
        .thread_name(|_| "gridspline".into());
    platform::with_signals_blocked(|| builder.build()).ok().map(Arc::new)
}
