//! Long sums by halves, whose rounding grows only with the logarithm of their length.

use std::ops::{Add, Range};

/// So many terms are summed in a row.
const BLOCK: usize = 64;

/// The total of `block` over parts of the range.
#[inline(always)]
pub fn pairwise<T: Add<Output = T>>(range: Range<usize>, block: impl Fn(Range<usize>) -> T + Copy) -> T {
    if range.len() <= BLOCK { block(range) } else { by_halves(range, &block) }
}

fn by_halves<T: Add<Output = T>>(range: Range<usize>, block: &dyn Fn(Range<usize>) -> T) -> T {
    if range.len() <= BLOCK {
        return block(range);
    }
    let middle = range.start + (range.len() / 2).next_multiple_of(BLOCK);
    by_halves(range.start..middle, block) + by_halves(middle..range.end, block)
}
