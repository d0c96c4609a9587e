//! The two precisions in which numbers are stored and passed.

use super::{Buffer, Zeroable};
use crate::{Precision, Result};

pub trait Real: Zeroable + PartialEq + 'static {
    const IS_DOUBLE: bool = size_of::<Self>() == size_of::<f64>();
    const EPSILON: f64;
    const MAX: f64;

    fn widen(self) -> f64;

    fn as_doubles(_: &[Self]) -> Option<&[f64]> {
        None
    }

    fn as_doubles_mut(_: &mut [Self]) -> Option<&mut [f64]> {
        None
    }

    /// Too large a number gives infinity, and raises no exception.
    fn narrow(value: f64) -> Self;
}

impl Real for f64 {
    const EPSILON: f64 = f64::EPSILON;
    const MAX: f64 = f64::MAX;

    fn as_doubles(all: &[f64]) -> Option<&[f64]> {
        Some(all)
    }

    fn as_doubles_mut(all: &mut [f64]) -> Option<&mut [f64]> {
        Some(all)
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    const EPSILON: f64 = f32::EPSILON as f64;
    const MAX: f64 = f32::MAX as f64;

    #[inline(always)]
    fn widen(self) -> f64 {
        self.into()
    }

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        // Masks, since the compiler would convert both sides of a choice.
        let (bits, infinity) = (value.to_bits() as i64, f64::INFINITY.to_bits() as i64);
        let excess = bits & i64::MAX;
        let is_too_large = ((<f32 as Real>::MAX.to_bits() as i64 - excess) & (excess - infinity)) >> 63;
        f64::from_bits(((bits | is_too_large & infinity) & !(is_too_large as u64 >> 12) as i64) as u64) as f32
    }
}

/// A tensor's coefficients.
pub enum Coefficients {
    Double(Buffer<f64>),
    Single(Buffer<f32>),
}

/// Evaluates the expression with the given name bound to the coefficients' buffer, whichever its precision.
macro_rules! with_elements {
    ($coefficients:expr, $elements:ident => $body:expr) => {
        match $coefficients {
            $crate::storage::Coefficients::Double($elements) => $body,
            $crate::storage::Coefficients::Single($elements) => $body,
        }
    };
}
pub(crate) use with_elements;

impl Coefficients {
    pub fn zeroed(precision: Precision, len: usize) -> Result<Self> {
        match precision {
            Precision::Double => Buffer::zeroed(len).map(Self::Double),
            Precision::Single => Buffer::zeroed(len).map(Self::Single),
        }
    }

    pub fn try_clone(&self) -> Result<Self> {
        match self {
            Self::Double(all) => all.try_clone().map(Self::Double),
            Self::Single(all) => all.try_clone().map(Self::Single),
        }
    }

    #[inline(always)]
    pub fn precision(&self) -> Precision {
        if matches!(self, Self::Double(_)) { Precision::Double } else { Precision::Single }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        with_elements!(self, all => all.len())
    }

    pub fn is_borrowed(&self) -> bool {
        with_elements!(self, all => all.is_borrowed())
    }

    pub fn bytes(&self) -> usize {
        with_elements!(self, all => size_of_val(&**all))
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> f64 {
        with_elements!(self, all => all[index].widen())
    }

    /// Where an element is, for prefetching or for a kernel that knows its type. It may also read the padding.
    #[inline(always)]
    pub fn address(&self, index: usize) -> *const u8 {
        with_elements!(self, all => all.start().wrapping_add(index).cast())
    }

    /// # Safety
    /// They must be doubles.
    #[inline(always)]
    pub unsafe fn doubles(&self) -> *const f64 {
        let Self::Double(all) = self else { unsafe { std::hint::unreachable_unchecked() } };
        all.start()
    }
}
