//! The least-squares plane of a block's given values.
//!
//! A plane has no bends, so taking it out changes no minimum. It makes planes come back to rounding, and it is where
//! the iteration starts. Values are scaled by a power of two to about 1 here, so that nothing later leaves the range of
//! doubles.

use super::block::{Block, Walk};
use super::normaliser;
use super::vectors::{add_multiple, dot};
use crate::MAX_AXES;
use crate::float::{barrier, is_nan};

/// A constant, and a slope for each axis.
const TERMS: usize = MAX_AXES + 1;
/// A term is left out if the earlier ones explain all but this share of its sum of squares.
const DEPENDENCE: f64 = 1e-10;
/// So is one with a smaller sum of squares than this, whose slope could overflow.
const MIN_SQUARES: f64 = 1e-200;

#[derive(Clone)]
pub struct Plane {
    /// The largest magnitude among the values, and the factor that scales it.
    magnitude: f64,
    scale: f64,
    /// The coordinates of a given node. A coordinate that all given nodes share is then exactly 0.
    origin: [f64; MAX_AXES],
    coefficients: [f64; TERMS],
}

impl Plane {
    pub const ZERO: Self = Self { magnitude: 0.0, scale: 1.0, origin: [0.0; MAX_AXES], coefficients: [0.0; TERMS] };

    /// Moves the plane as far as the block's values determine it. It must be zero, or have been fitted to a block that
    /// contains this one, so that its scale stands.
    #[inline(never)]
    pub fn fit(&mut self, block: &Block, values: &[f64]) {
        let count = block.pieces().len() + 1;
        let (mut matrix, mut terms, mut walk) = ([[0.0; TERMS]; TERMS], [1.0; TERMS], Walk::new(block));
        while let Some(value) = next_given(&mut walk, values) {
            if matrix[0][0] == 0.0 {
                self.coefficients[0] = self.height(&walk, &mut terms);
                for (axis, piece) in walk.pieces.iter().enumerate() {
                    self.origin[axis] = piece.coordinate(walk.places[axis]);
                }
            }
            self.magnitude = self.magnitude.max(value.abs());
            self.height(&walk, &mut terms);
            for (i, row) in matrix[..count].iter_mut().enumerate() {
                add_multiple(&mut row[i..count], terms[i], &terms[i..]);
            }
        }
        self.scale = normaliser(self.magnitude);

        factor(&mut matrix[..count]);
        // The second round removes the error of the first.
        for _ in 0..2 {
            let (mut sums, mut walk) = ([0.0; TERMS], Walk::new(block));
            while let Some(value) = next_given(&mut walk, values) {
                add_multiple(&mut sums[..count], value * self.scale - self.height(&walk, &mut terms), &terms);
            }
            solve(&matrix[..count], &mut sums[..count]);
            add_multiple(&mut self.coefficients, 1.0, &sums);
        }
    }

    /// The scaled value at a walk's node. Writes the node's coordinates after the first of `terms`.
    #[inline(never)]
    fn height(&self, walk: &Walk, terms: &mut [f64; TERMS]) -> f64 {
        let mut height = self.coefficients[0];
        for (axis, piece) in walk.pieces.iter().enumerate() {
            terms[axis + 1] = piece.coordinate(walk.places[axis]) - self.origin[axis];
            height += self.coefficients[axis + 1] * terms[axis + 1];
        }
        height
    }

    /// How far a value lies above the plane, scaled.
    pub fn deviation(&self, walk: &Walk, value: f64) -> f64 {
        value * self.scale - self.height(walk, &mut [0.0; TERMS])
    }

    /// The value that has this deviation, or the nearest finite one.
    pub fn value(&self, walk: &Walk, deviation: f64) -> f64 {
        let limit = f64::MAX * self.scale.min(1.0);
        (self.height(walk, &mut [0.0; TERMS]) + deviation).max(-limit).min(limit) / self.scale
    }
}

/// Turns the upper triangle of the normal equations into `U` in `Uᵀ diag(U)⁻¹ U`, and then each pivot into its
/// reciprocal. A reciprocal of 0 leaves a term out.
#[inline(never)]
fn factor(matrix: &mut [[f64; TERMS]]) {
    for i in 0..matrix.len() {
        let (earlier, rest) = matrix.split_at_mut(i);
        let (squares, row) = (rest[0][i], &mut rest[0][i..]);
        for (j, above) in earlier.iter().enumerate() {
            add_multiple(row, -above[i] * above[j], &above[i..]);
        }
        let is_independent = row[0] > DEPENDENCE * squares + MIN_SQUARES;
        row[0] = f64::from(u8::from(is_independent)) / row[0].max(MIN_SQUARES);
    }
}

#[inline(never)]
fn solve(factors: &[[f64; TERMS]], vector: &mut [f64]) {
    for (i, row) in factors.iter().enumerate() {
        let multiple = -vector[i] * row[i];
        add_multiple(&mut vector[i + 1..], multiple, &row[i + 1..]);
    }
    for (i, row) in factors.iter().enumerate().rev() {
        vector[i] = (vector[i] - dot(&row[i + 1..], &vector[i + 1..])) * row[i];
    }
}

/// Walks on to the next value that is not NaN.
#[inline(never)]
fn next_given(walk: &mut Walk, values: &[f64]) -> Option<f64> {
    walk.find(|&offset| !is_nan(values[offset])).map(|offset| barrier(values[offset]))
}
