//! A linear functional on any few coefficients of an axis.

use super::blossom::{MAX_WIDTH, Stencil};
use std::ops::Range;

/// `of_one b + Σ weights[j] (cⱼ - b) + constant`, where `cⱼ` is the coefficient at `indices[j]`.
///
/// The base `b` is `c₀`, so that large weights act on differences, which are exact where the table is flat. In a plain
/// functional it is 0.
#[derive(Clone, Copy, Default)]
pub struct Functional {
    pub len: usize,
    pub indices: [usize; MAX_WIDTH],
    pub weights: [f64; MAX_WIDTH],
    pub is_plain: bool,
    /// What it makes of the constant 1.
    pub of_one: f64,
    /// The share of an end's datum, which is the same on every line.
    pub constant: f64,
}

impl Functional {
    /// A derivative of this order, from the chosen weights of a stencil.
    pub fn new(stencil: Stencil, chosen: Range<usize>, order: usize) -> Self {
        let mut result = Self { len: chosen.len(), of_one: f64::from(order == 0), ..Self::default() };
        for (j, i) in chosen.enumerate() {
            (result.indices[j], result.weights[j]) = (stencil.first + i, stencil.weights[i]);
        }
        result
    }

    /// Adds a multiple of another. The indices are kept even if the factor is 0, so that all orders share them.
    pub fn add(&mut self, other: &Self, factor: f64) {
        for (&index, weight) in other.indices[..other.len].iter().zip(other.weights) {
            let j = self.indices[..self.len].iter().position(|&own| own == index).unwrap_or(self.len);
            (self.indices[j], self.len) = (index, self.len.max(j + 1));
            self.weights[j] += factor * weight;
        }
        self.of_one += factor * other.of_one;
        self.constant += factor * other.constant;
    }

    pub fn times(&self, factor: f64) -> Self {
        let weights = self.weights.map(|weight| factor * weight);
        Self { weights, of_one: factor * self.of_one, constant: factor * self.constant, ..*self }
    }
}
