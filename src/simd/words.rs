//! A whole number of 64 bits in each lane of a vector: an index, or the bits of a double.

use super::vector::{Points, WordOperation, operator};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Words<V>(pub V);

/// Whole numbers below this lie in the low bits of their sum with it.
pub const TWO_TO_THE_52: f64 = (1u64 << 52) as f64;

impl<V: Points> Words<V> {
    #[inline(always)]
    pub fn splat(word: u64) -> Self {
        Self(V::splat(f64::from_bits(word)))
    }

    /// The whole parts of numbers in `[0, 2^52)`.
    #[inline(always)]
    pub fn floor_of(numbers: V) -> Self {
        Self(numbers.to_integers())
    }

    /// The same for numbers that are whole.
    #[inline(always)]
    pub fn of_whole(numbers: V) -> Self {
        if V::LANES == 1 {
            Self::floor_of(numbers)
        } else {
            Self(numbers + V::splat(TWO_TO_THE_52)) & Self::splat((1 << 52) - 1)
        }
    }

    /// The words, which must be below 2^52, as numbers.
    #[inline(always)]
    pub fn to_numbers(self) -> V {
        (self | Words(V::splat(TWO_TO_THE_52))).0 - V::splat(TWO_TO_THE_52)
    }

    #[inline(always)]
    pub fn lane(self, index: usize) -> usize {
        self.0.lane(index).to_bits() as usize
    }

    #[inline(always)]
    fn with(self, operation: WordOperation, other: Self) -> Self {
        Self(self.0.on_words(operation, other.0))
    }
}

operator!([V: Points] BitAnd::bitand for Words<V>, |a, b: Self| a.with(WordOperation::And, b));
operator!([V: Points] BitOr::bitor for Words<V>, |a, b: Self| a.with(WordOperation::Or, b));
operator!([V: Points] Add::add for Words<V>, |a, b: Self| a.with(WordOperation::Add, b));
operator!([V: Points] Sub::sub for Words<V>, |a, b: Self| a.with(WordOperation::Subtract, b));
operator!([V: Points] Shl::shl for Words<V>, |a, by: u32| a.with(WordOperation::ShiftLeft, Self::splat(by.into())));
operator!([V: Points] Shr::shr for Words<V>, |a, by: u32| a.with(WordOperation::ShiftRight, Self::splat(by.into())));
