//! What concerns the library as a whole.

use super::status::{GSPL_OK, gspl_status};
use std::ffi::c_char;

/// Sets how many threads a large call may use, the caller's included, for the whole process. 1 starts no thread.
///
/// 0 restores the default: the environment's GSPL_NUM_THREADS, else OMP_NUM_THREADS, else the CPUs that the process may
/// use. More than 1024 counts as 1024. Results do not depend on the count.
#[unsafe(no_mangle)]
pub extern "C" fn gspl_set_num_threads(count: usize) -> gspl_status {
    crate::set_num_threads(count);
    GSPL_OK
}

/// How many threads a large call may use, the caller's included.
#[unsafe(no_mangle)]
pub extern "C" fn gspl_num_threads() -> usize {
    crate::num_threads()
}

/// The library's version, as "major.minor.patch". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn gspl_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The number in the library's SONAME. It would change only with a release that broke existing programs.
pub const GSPL_ABI_VERSION: i32 = 0;

/// The GSPL_ABI_VERSION of the library that is loaded.
#[unsafe(no_mangle)]
pub extern "C" fn gspl_abi_version() -> i32 {
    GSPL_ABI_VERSION
}

/// The vector instructions in use: "avx512", "avx2" or "portable". The text is static.
///
/// They are the processor's best, unless the environment's GSPL_SIMD names a lower level when they are first needed.
#[unsafe(no_mangle)]
pub extern "C" fn gspl_simd_level() -> *const c_char {
    crate::simd_level().c_name().as_ptr()
}
