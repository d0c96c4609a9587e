//! The operations on vectors that the module shares. They are out of line, so that each is compiled once.

use crate::Result;
use crate::storage::filled;

#[inline(never)]
pub fn zeros(len: usize) -> Result<Vec<f64>> {
    filled(len, 0.0)
}

#[inline(never)]
pub fn counters(len: usize) -> Result<Vec<u32>> {
    filled(len, 0)
}

/// `sum += factor * addend`, as far as both reach.
#[inline(never)]
pub fn add_multiple(sum: &mut [f64], factor: f64, addend: &[f64]) {
    for (sum, addend) in sum.iter_mut().zip(addend) {
        *sum += factor * addend;
    }
}

#[inline(never)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// The place and the magnitude of the first entry of largest magnitude.
#[inline(never)]
pub fn largest(vector: &[f64]) -> (usize, f64) {
    let mut largest = (0, 0.0);
    for (place, entry) in vector.iter().enumerate() {
        if entry.abs() > largest.1 {
            largest = (place, entry.abs());
        }
    }
    largest
}
