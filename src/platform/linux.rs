//! What a worker needs on Linux to start in any host: room for the host's thread-local data, and the host's CPUs.

use std::ffi::{CStr, c_int, c_void};
use std::mem::{MaybeUninit, transmute, zeroed};

/// A function of the process or of a loaded library, if there is one.
fn function(library: *mut c_void, name: &CStr) -> Option<*mut c_void> {
    // SAFETY: the name is terminated. Reading the error clears it, so that the host does not find it later.
    unsafe {
        let address = libc::dlsym(library, name.as_ptr());
        libc::dlerror();
        (!address.is_null()).then_some(address)
    }
}

/// How much of a new thread's stack the C library takes for the host's thread-local data.
pub fn stack_overhead() -> usize {
    let Some(least_stack) = function(libc::RTLD_DEFAULT, c"__pthread_get_minstack") else {
        return thread_local_bytes_of_the_program();
    };
    let mut attributes = MaybeUninit::uninit();
    // SAFETY: this is glibc's signature, and the attributes are initialised while it reads them.
    unsafe {
        let least_stack: unsafe extern "C" fn(*const libc::pthread_attr_t) -> usize = transmute(least_stack);
        libc::pthread_attr_init(attributes.as_mut_ptr());
        let bytes = least_stack(attributes.as_ptr());
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        bytes
    }
}

/// In a static program, which has no symbols to look up, the program's own thread-local data are all that there are.
fn thread_local_bytes_of_the_program() -> usize {
    #[cfg(target_pointer_width = "32")]
    use libc::Elf32_Phdr as Segment;
    #[cfg(target_pointer_width = "64")]
    use libc::Elf64_Phdr as Segment;
    // SAFETY: the kernel passes the place and the number of the program's segments, which stay mapped.
    let segments = unsafe {
        let (start, count) = (libc::getauxval(libc::AT_PHDR), libc::getauxval(libc::AT_PHNUM));
        if start == 0 { &[] } else { std::slice::from_raw_parts(start as *const Segment, count as usize) }
    };
    let thread_local = segments.iter().filter(|segment| segment.p_type == libc::PT_TLS);
    thread_local.map(|segment| (segment.p_memsz + 2 * segment.p_align) as usize).sum()
}

/// Runs `work` with the calling thread free to use all the process's CPUs. Threads that it starts inherit them.
pub fn with_all_cpus<R>(work: impl FnOnce() -> R) -> R {
    let Some(own) = Cpus::of_thread(0) else { return work() };
    let mut all = own;
    Cpus::of_thread(std::process::id() as libc::pid_t).inspect(|main_thread| all.include(main_thread));
    if is_bound_by_openmp() {
        openmp_places(&mut all);
        // A runtime that cannot be asked, such as a static one, has spread its own threads over its places.
        let threads = std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
        let cpus = threads.filter_map(|thread| Cpus::of_thread(thread.file_name().to_str()?.parse().ok()?));
        cpus.for_each(|cpus| all.include(&cpus));
    }
    if all == own {
        return work();
    }
    all.bind_this_thread();
    let result = work();
    own.bind_this_thread();
    result
}

/// An OpenMP runtime then ties the main thread to one place, often before `main` begins.
fn is_bound_by_openmp() -> bool {
    let is_set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.eq_ignore_ascii_case("false"));
    ["OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "KMP_AFFINITY"].iter().any(is_set)
}

/// Adds the CPUs of a loaded OpenMP runtime's places, which lie within those that the process was started with.
fn openmp_places(cpus: &mut Cpus) {
    for name in [c"libgomp.so.1", c"libomp.so", c"libomp.so.5", c"libiomp5.so"] {
        // SAFETY: `RTLD_NOLOAD` loads nothing new. The signatures are OpenMP 4.5's, and each list has its room.
        unsafe {
            let runtime = libc::dlopen(name.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
            if runtime.is_null() {
                libc::dlerror();
                continue;
            }
            let names = [c"omp_get_num_places", c"omp_get_place_num_procs", c"omp_get_place_proc_ids"];
            if let [Some(places), Some(size), Some(list)] = names.map(|name| function(runtime, name)) {
                let places: unsafe extern "C" fn() -> c_int = transmute(places);
                let size: unsafe extern "C" fn(c_int) -> c_int = transmute(size);
                let list: unsafe extern "C" fn(c_int, *mut c_int) = transmute(list);
                for place in 0..places() {
                    let mut members = vec![0; size(place).max(0) as usize];
                    list(place, members.as_mut_ptr());
                    members.into_iter().for_each(|cpu| cpus.insert(cpu as usize));
                }
            }
            libc::dlclose(runtime);
        }
    }
}

/// The kernel's mask, with room for its largest configuration.
#[derive(Clone, Copy, PartialEq)]
struct Cpus([libc::c_ulong; 8192 / Self::WORD]);

impl Cpus {
    const WORD: usize = libc::c_ulong::BITS as usize;

    /// The id 0 means the calling thread.
    fn of_thread(id: libc::pid_t) -> Option<Self> {
        // SAFETY: zeros are an empty mask, and the call writes no more than its size.
        unsafe {
            let mut cpus: Self = zeroed();
            (libc::sched_getaffinity(id, size_of::<Self>(), cpus.0.as_mut_ptr().cast()) == 0).then_some(cpus)
        }
    }

    fn bind_this_thread(&self) {
        // SAFETY: the call reads no more than the mask's size. If it fails, the thread stays where it was.
        unsafe { libc::sched_setaffinity(0, size_of::<Self>(), self.0.as_ptr().cast()) };
    }

    fn insert(&mut self, cpu: usize) {
        if let Some(word) = self.0.get_mut(cpu / Self::WORD) {
            *word |= 1 << (cpu % Self::WORD);
        }
    }

    fn include(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(word, more)| *word |= more);
    }
}
