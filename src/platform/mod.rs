//! Everything that depends on the operating system, each with a fallback that does nothing.

const HUGE_PAGE: usize = 2 << 20;

/// Asks for huge pages under a fresh allocation: faulting in small ones costs more than a whole fit.
#[inline]
pub fn advise_huge_pages(start: *mut u8, bytes: usize) {
    if let Some((_start, _len)) = whole_huge_pages(start, bytes) {
        // SAFETY: the range lies within the allocation, and the advice does not change its contents.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(_start.cast(), _len, libc::MADV_HUGEPAGE)
        };
    }
}

/// Lets the system have most of the memory under these bytes, which must not be read again.
#[inline]
pub unsafe fn discard_pages(start: *mut u8, bytes: usize) {
    if let Some((_start, _len)) = whole_huge_pages(start, bytes) {
        // SAFETY: the range lies within those bytes.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(_start.cast(), _len, libc::MADV_DONTNEED)
        };
    }
}

#[inline]
fn whole_huge_pages(start: *mut u8, bytes: usize) -> Option<(*mut u8, usize)> {
    if bytes < HUGE_PAGE {
        return None;
    }
    let skipped = start.align_offset(HUGE_PAGE);
    let len = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    (len > 0).then(|| (start.wrapping_add(skipped), len))
}

pub use linux::{stack_overhead, with_all_cpus};
pub use system::{FloatEnvironment, keep_library_loaded, keep_owner, with_signals_blocked};
pub use traps::Untrapped;

mod traps;

#[cfg(target_os = "linux")]
mod linux;

#[cfg(not(target_os = "linux"))]
mod linux {
    pub fn stack_overhead() -> usize {
        0
    }

    pub fn with_all_cpus<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

#[cfg(unix)]
mod system {
    use std::mem::MaybeUninit;
    use std::ptr::null_mut;

    /// Gives a file the owner and the group of the one that it replaces, as far as this user may.
    pub fn keep_owner(file: &std::fs::File, old: &std::fs::Metadata) {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }

    /// Makes `dlclose` leave this code mapped, since sleeping workers will return into it.
    pub fn keep_library_loaded() {
        let mut info = MaybeUninit::<libc::Dl_info>::uninit();
        // SAFETY: `dladdr` fills `info` when it succeeds, and `RTLD_NOLOAD` loads nothing new.
        unsafe {
            if libc::dladdr(keep_library_loaded as *const libc::c_void, info.as_mut_ptr()) != 0 {
                let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
                if libc::dlopen(info.assume_init().dli_fname, flags).is_null() {
                    libc::dlerror(); // This code is in the main program. The host must not find the error later.
                }
            }
        }
    }

    /// Threads that `start` creates inherit a mask under which the host's signals go to the host's own threads.
    pub fn with_signals_blocked<R>(start: impl FnOnce() -> R) -> R {
        let (mut blocked, mut before) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        // SAFETY: each set is filled before it is read.
        unsafe {
            libc::sigfillset(blocked.as_mut_ptr());
            for fault in [libc::SIGFPE, libc::SIGSEGV, libc::SIGBUS, libc::SIGILL] {
                libc::sigdelset(blocked.as_mut_ptr(), fault);
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, blocked.as_ptr(), before.as_mut_ptr());
            let result = start();
            libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), null_mut());
            result
        }
    }

    /// A thread's rounding mode, traps and handling of subnormals: room for any system's `fenv_t`.
    #[repr(C, align(16))]
    pub struct FloatEnvironment([u8; 128]);

    #[link(name = "m")]
    unsafe extern "C" {
        fn fegetenv(environment: *mut FloatEnvironment) -> libc::c_int;
        fn fesetenv(environment: *const FloatEnvironment) -> libc::c_int;
        #[cfg(not(target_arch = "x86_64"))]
        fn feholdexcept(environment: *mut FloatEnvironment) -> libc::c_int;
    }

    impl FloatEnvironment {
        pub fn current() -> Self {
            let mut environment = Self([0; 128]);
            // SAFETY: the 128 aligned bytes have room for a `fenv_t`.
            unsafe { fegetenv(&mut environment) };
            environment
        }

        /// The current one, in place of which the thread gets one without traps.
        #[cfg(not(target_arch = "x86_64"))]
        pub(super) fn hold() -> Self {
            let mut environment = Self([0; 128]);
            // SAFETY: as above.
            unsafe { feholdexcept(&mut environment) };
            environment
        }

        pub fn install(&self) {
            // SAFETY: every environment was filled by the C library.
            unsafe { fesetenv(self) };
        }
    }
}

#[cfg(not(unix))]
mod system {
    pub fn keep_owner(_: &std::fs::File, _: &std::fs::Metadata) {}

    pub fn keep_library_loaded() {}

    pub fn with_signals_blocked<R>(start: impl FnOnce() -> R) -> R {
        start()
    }

    pub struct FloatEnvironment;

    impl FloatEnvironment {
        pub fn current() -> Self {
            Self
        }

        #[cfg(not(target_arch = "x86_64"))]
        pub(super) fn hold() -> Self {
            Self
        }

        pub fn install(&self) {}
    }
}
