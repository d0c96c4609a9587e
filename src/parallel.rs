//! The one place that uses threads: a private pool that survives `fork`, and a serial path when there is none.

use crate::platform::{self, FloatEnvironment};
use ndarray::{ArrayViewMut1, Axis};
use rayon_core::{ThreadPool, ThreadPoolBuilder};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

const MAX_THREADS: usize = 1024;
/// Waking a thread takes tens of microseconds, so each must get several times that much work.
const MIN_NANOSECONDS_PER_WORKER: usize = 150_000;
const WORKER_STACK_BYTES: usize = 1 << 20;

/// The thread count is 0 until it is set or first needed.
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
        .unwrap_or_else(|| platform::with_all_cpus(std::thread::available_parallelism).map_or(1, usize::from))
        .min(MAX_THREADS);
    THREADS.compare_exchange(0, count, Ordering::Relaxed, Ordering::Relaxed).err().unwrap_or(count)
}

/// How many workers pay for themselves on a job that takes one thread about this long.
#[inline]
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
    let help = |worker| {
        environment.install();
        drain(worker);
    };
    Invitation::while_running(&pool, workers, &help, || drain(0));
}

type Help<'a> = &'a (dyn Fn(usize) + Sync);

/// A call's offer of work to the pool. The caller withdraws it when the work runs out, so it waits only for the workers
/// that joined, and never for those that are busy with another thread's call.
#[derive(Default)]
struct Invitation {
    state: Mutex<Attendance>,
    all_left: Condvar,
}

#[derive(Default)]
struct Attendance {
    /// The offer is `None` once it is withdrawn.
    help: Option<Help<'static>>,
    present: usize,
    panic: Option<Box<dyn Any + Send>>,
}

impl Invitation {
    /// Lets the workers `1..workers` call `help` if they come before `own_share` returns. Passes on any panic.
    fn while_running(pool: &ThreadPool, workers: usize, help: Help, own_share: impl FnOnce()) {
        let invitation = Arc::new(Self::default());
        // SAFETY: on every path, the reference is withdrawn below and those who took it have left before this returns.
        lock(&invitation.state).help = Some(unsafe { std::mem::transmute::<Help, Help<'static>>(help) });
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            for worker in 1..workers {
                let invitation = invitation.clone();
                pool.spawn(move || invitation.accept(worker));
            }
            own_share()
        }));
        let mut state = lock(&invitation.state);
        state.help = None;
        let left = invitation.all_left.wait_while(state, |state| state.present > 0);
        let workers_panic = left.unwrap_or_else(PoisonError::into_inner).panic.take();
        if let Some(panic) = outcome.err().or(workers_panic) {
            resume_unwind(panic);
        }
    }

    fn accept(&self, worker: usize) {
        let mut state = lock(&self.state);
        let Some(help) = state.help else { return };
        state.present += 1;
        drop(state);
        let panic = catch_unwind(AssertUnwindSafe(|| help(worker))).err();
        let mut state = lock(&self.state);
        (state.present, state.panic) = (state.present - 1, state.panic.take().or(panic));
        self.all_left.notify_one();
    }
}

/// Ignores poisoning, since `run` passes a worker's panic on to the caller.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `work` with each element's index and the element, on several threads if that much work for each pays.
#[inline]
pub fn for_each_mut(elements: ArrayViewMut1<f64>, nanoseconds: usize, work: impl Fn(usize, &mut f64) + Sync) {
    let each = |first, mut part: ArrayViewMut1<f64>| (0..part.len()).for_each(|i| work(first + i, &mut part[i]));
    for_each_view(elements, nanoseconds, &each)
}

/// The same for views of consecutive elements, each with the index of its first.
pub fn for_each_view(elements: ArrayViewMut1<f64>, nanoseconds: usize, work: ChunkWork) {
    match workers_for(elements.len().saturating_mul(nanoseconds)) {
        1 => work(0, elements),
        workers => in_chunks(elements, workers, (MIN_NANOSECONDS_PER_WORKER / 8).div_ceil(nanoseconds), work),
    }
}

/// The same for the parts of a slice, each with the index of its first element.
#[inline]
pub fn for_each_part(elements: &mut [f64], nanoseconds: usize, work: impl Fn(usize, &mut [f64]) + Sync) {
    let each = |first, part: ArrayViewMut1<f64>| work(first, part.into_slice().expect("it is part of a slice"));
    match workers_for(elements.len().saturating_mul(nanoseconds)) {
        1 => work(0, elements),
        workers => in_chunks(elements.into(), workers, (MIN_NANOSECONDS_PER_WORKER / 8).div_ceil(nanoseconds), &each),
    }
}

type ChunkWork<'a> = &'a (dyn Fn(usize, ArrayViewMut1<f64>) + Sync);

fn in_chunks(mut elements: ArrayViewMut1<f64>, workers: usize, len: usize, work: ChunkWork) {
    let tasks = elements.len().div_ceil(len);
    let chunks = Mutex::new(elements.axis_chunks_iter_mut(Axis(0), len).enumerate());
    run(workers, tasks, &|_, _| {
        let next = lock(&chunks).next();
        next.into_iter().for_each(|(task, chunk)| work(task * len, chunk));
    });
}

/// One process's pool and the thread count that it was built for. `None` records that threads could not be had.
struct Process {
    id: u32,
    pool: Mutex<(usize, Option<Arc<ThreadPool>>)>,
}

/// A forked child inherits its parent's record without the threads, and perhaps locked, so it starts its own.
fn this_process() -> &'static Process {
    static CURRENT: AtomicPtr<Process> = AtomicPtr::new(std::ptr::null_mut());
    let id = std::process::id();
    loop {
        let seen = CURRENT.load(Ordering::Acquire);
        // SAFETY: a published record is never freed.
        if let Some(process) = unsafe { seen.as_ref() }.filter(|process| process.id == id) {
            return process;
        }
        let fresh = Box::into_raw(Box::new(Process { id, pool: Mutex::new((1, None)) }));
        if CURRENT.compare_exchange(seen, fresh, Ordering::AcqRel, Ordering::Acquire).is_err() {
            // SAFETY: the exchange failed, so no other thread has seen this box.
            drop(unsafe { Box::from_raw(fresh) });
        }
    }
}

fn pool() -> Option<Arc<ThreadPool>> {
    let threads = num_threads();
    let mut current = lock(&this_process().pool);
    if current.0 != threads {
        *current = (threads, (threads > 1).then(|| start_pool(threads - 1)).flatten());
    }
    current.1.clone()
}

fn start_pool(threads: usize) -> Option<Arc<ThreadPool>> {
    platform::keep_library_loaded();
    let builder = ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(WORKER_STACK_BYTES + platform::stack_overhead())
        .thread_name(|_| "gridspline".into());
    platform::with_all_cpus(|| platform::with_signals_blocked(|| builder.build())).ok().map(Arc::new)
}

#[cfg(test)]
mod tests {
    use std::sync::{Barrier, mpsc};
    use std::time::Duration;

    #[test]
    fn a_call_does_not_wait_for_workers_that_another_call_holds() {
        super::set_num_threads(2);
        let (all_busy, released, (finished, news)) = (Barrier::new(3), Barrier::new(3), mpsc::channel());
        let hold = |_, _| [&all_busy, &released].into_iter().for_each(|barrier| _ = barrier.wait());
        std::thread::scope(|scope| {
            scope.spawn(|| super::run(2, 2, &hold));
            all_busy.wait();
            scope.spawn(|| {
                super::run(2, 2, &|_, _| {});
                finished.send(())
            });
            let short_call = news.recv_timeout(Duration::from_secs(60));
            released.wait();
            assert_eq!(short_call, Ok(()));
        });
    }
}
