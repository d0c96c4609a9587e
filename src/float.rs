//! The two precisions, and tests of numbers that raise no floating-point exception, since a host may trap those.

use crate::Precision;

/// Keeps arithmetic on a value behind the test that makes it valid. The compiler takes floating-point operations to
/// have no side effects, and would otherwise move them ahead of the test.
pub use std::hint::black_box as barrier;

/// The same pointer, though the compiler cannot tell. Unlike the barrier, it stays in its register.
#[inline(always)]
#[allow(clippy::pointers_in_nomem_asm_block)]
pub fn hidden<T>(mut pointer: *mut T) -> *mut T {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) pointer, options(nomem, nostack, preserves_flags))
    };
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        pointer = barrier(pointer);
    }
    pointer
}

/// Whether none of the bits is set, in one branch. The compiler would test each of those that made them by itself.
#[inline(always)]
pub fn are_clear(bits: u32) -> bool {
    hidden(std::ptr::without_provenance_mut::<u8>(bits as usize)).is_null()
}

/// Whether the thread has the usual rounding mode. Reading the control register would take several times as long.
#[inline(always)]
pub fn rounds_to_nearest() -> bool {
    let quarter_ulp = barrier(0.25 * f64::EPSILON);
    (1.5 + quarter_ulp).to_bits() == (1.5 - quarter_ulp).to_bits()
}

pub fn is_finite(value: f64) -> bool {
    barrier(value.abs().to_bits()) < f64::INFINITY.to_bits()
}

pub fn is_nan(value: f64) -> bool {
    barrier(value.abs().to_bits()) > f64::INFINITY.to_bits()
}

#[inline(always)]
pub fn is_infinite(value: f64) -> bool {
    value.abs().to_bits() == f64::INFINITY.to_bits()
}

/// Whether it is 0 of either sign. A number that a host would flush is not.
#[inline(always)]
pub fn is_zero(value: f64) -> bool {
    value.to_bits() << 1 == 0
}

/// The next double up. A host may flush those next to 0, so they are skipped.
pub fn just_above(x: f64) -> f64 {
    if x.abs() < f64::MIN_POSITIVE && x >= 0.0 { f64::MIN_POSITIVE } else { x.next_up() }
}

pub fn just_below(x: f64) -> f64 {
    -just_above(-x)
}

/// A type in which numbers are stored or passed.
pub trait Real: bytemuck::Pod + PartialEq + Send + Sync + Into<f64> {
    const PRECISION: Precision;
    const IS_DOUBLE: bool = matches!(Self::PRECISION, Precision::Double);
    const MAX: f64;

    #[inline(always)]
    fn widen(self) -> f64 {
        self.into()
    }

    /// Too large a number gives infinity, and raises no exception.
    fn narrow(value: f64) -> Self;
}

impl Real for f64 {
    const PRECISION: Precision = Precision::Double;
    const MAX: f64 = f64::MAX;

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    const PRECISION: Precision = Precision::Single;
    const MAX: f64 = f32::MAX as f64;

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        // This uses masks, since the compiler would convert both sides of a choice.
        let (bits, infinity) = (value.to_bits() as i64, f64::INFINITY.to_bits() as i64);
        let excess = bits & i64::MAX;
        let is_too_large = ((<f32 as Real>::MAX.to_bits() as i64 - excess) & (excess - infinity)) >> 63;
        f64::from_bits(((bits | is_too_large & infinity) & !(is_too_large as u64 >> 12) as i64) as u64) as f32
    }
}

/// Evaluates the expression with the given name standing for a precision's [`Real`].
macro_rules! with_real {
    ($precision:expr, $real:ident => $body:expr) => {
        if $precision == $crate::Precision::Double {
            type $real = f64;
            $body
        } else {
            type $real = f32;
            $body
        }
    };
}
pub(crate) use with_real;

/// As `f64::max`, in one instruction, for numbers that are not NaN.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
