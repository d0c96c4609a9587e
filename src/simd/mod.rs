//! Vectors of doubles, and the one place that picks an instruction set.
//!
//! A kernel is written once, generic over [`Isa`], and inlined whole into [`Isa::enter`], which compiles it with that
//! set's instructions. Only [`dispatch!`] names a set, and only one that the processor has: that is why the vectors'
//! arithmetic is safe to call. All vector types of one set round alike, lane by lane.

mod cursor;
mod elementary;
mod portable;
mod singles;
mod vector;
mod words;
#[cfg(target_arch = "x86_64")]
pub mod x86;

pub use cursor::{Cursor, Indices, Reals, Scratch, transposed};
pub use elementary::{exp, ln, ln_of_normal};
pub use portable::{Pack, Portable, Scalar};
use std::sync::atomic::{AtomicU8, Ordering};
pub use vector::{Isa, MAX_LANES, Otherwise, Points, Shortcut, ShortcutFn, Vector};
pub(crate) use vector::{enter, operator};
pub use words::Words;

/// A family of vector instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimdLevel {
    /// What every processor of the target has.
    Portable,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512 F, DQ and VL.
    Avx512,
}

impl SimdLevel {
    const ASCENDING: [Self; 3] = [Self::Portable, Self::Avx2, Self::Avx512];

    /// The name that `GSPL_SIMD` takes: `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        self.c_name().to_str().unwrap_or_default()
    }

    pub(crate) fn c_name(self) -> &'static std::ffi::CStr {
        match self {
            Self::Portable => c"portable",
            Self::Avx2 => c"avx2",
            Self::Avx512 => c"avx512",
        }
    }
}

/// The instructions in use: the processor's best, capped by the environment variable `GSPL_SIMD` when first needed.
#[inline]
pub fn simd_level() -> SimdLevel {
    match CHOSEN.load(Ordering::Relaxed) {
        0 => SimdLevel::Portable,
        1 => SimdLevel::Avx2,
        2 => SimdLevel::Avx512,
        _ => choose_level(),
    }
}

/// Not a `OnceLock`, on which a child forked during the first call would wait for ever.
static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);

#[cold]
fn choose_level() -> SimdLevel {
    #[cfg(target_arch = "x86_64")]
    let best = x86::best_level();
    #[cfg(not(target_arch = "x86_64"))]
    let best = SimdLevel::Portable;
    let cap = std::env::var("GSPL_SIMD").unwrap_or_default();
    let is_chosen = |&level: &SimdLevel| level == best || cap.trim().eq_ignore_ascii_case(level.name());
    let level = SimdLevel::ASCENDING.into_iter().find(is_chosen).unwrap_or(best);
    CHOSEN.store(level as u8, Ordering::Relaxed);
    level
}

/// Evaluates the expression with the given name standing for the [`Isa`] in use.
macro_rules! dispatch {
    ($isa:ident => $body:expr) => {
        match $crate::simd::simd_level() {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::SimdLevel::Avx512 => {
                type $isa = $crate::simd::x86::Avx512;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::SimdLevel::Avx2 => {
                type $isa = $crate::simd::x86::Avx2;
                $body
            }
            _ => {
                type $isa = $crate::simd::Portable;
                $body
            }
        }
    };
}
pub(crate) use dispatch;

/// As [`dispatch!`] for the set's [`Isa::Narrow`], for work that wider vectors would not repay.
macro_rules! narrow {
    ($isa:ident => $body:expr) => {
        match $crate::simd::simd_level() {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::SimdLevel::Avx512 | $crate::simd::SimdLevel::Avx2 => {
                type $isa = $crate::simd::x86::Avx2;
                $body
            }
            _ => {
                type $isa = $crate::simd::Portable;
                $body
            }
        }
    };
}
pub(crate) use narrow;

/// Tells the compiler to lay the calling branch out of line.
#[cold]
pub fn seldom() {}

/// Starts loading the cache line of any address.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    x86::prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    let _ = address;
}

/// As `prefetch`, but only as far as the second-level cache.
#[inline(always)]
pub fn prefetch_far<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    x86::prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    let _ = address;
}
