//! The null space of a small matrix, by one-sided Jacobi rotations, which find even tiny singular values accurately.

use super::nodes::ascending_order;
use crate::Result;
use crate::storage::{collect, filled, reserve};

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub struct NullSpace {
    /// How many singular values are within the tolerance, counting those that too few rows leave out. At least 1.
    pub dimension: usize,
    /// The unit vector that the matrix shrinks most.
    pub vector: Vec<f64>,
    /// About how far rounding may have moved that vector's entries.
    pub uncertainty: f64,
}

impl NullSpace {
    /// `size` is that of the data that the entries came from, which must be moderate.
    pub fn new(rows: usize, columns: usize, entry: &dyn Fn(usize, usize) -> f64, size: f64) -> Result<Self> {
        // Each column of the matrix, followed by that of the rotations so far.
        let mut stacked = reserve(columns)?;
        for j in 0..columns {
            let mut column = filled(rows + columns, 0.0)?;
            column[..rows].iter_mut().enumerate().for_each(|(i, slot)| *slot = entry(i, j));
            column[rows + j] = 1.0;
            stacked.push(column);
        }
        for _ in 0..60 {
            let mut has_rotated = false;
            for j in 1..columns {
                let (earlier, later) = stacked.split_at_mut(j);
                earlier.iter_mut().for_each(|other| has_rotated |= rotate(other, &mut later[0], rows, 1e-20 * size));
            }
            if !has_rotated {
                break;
            }
        }
        let norms = collect(stacked.iter().map(|column| dot(&column[..rows], &column[..rows]).sqrt()))?;
        let order = ascending_order(&norms)?;
        let dimension = order.iter().take_while(|&&j| norms[j] <= TOLERANCE * size).count().max(1);
        let gap = order.get(dimension).map_or(size, |&j| norms[j]).max(f64::MIN_POSITIVE);
        let uncertainty = (8.0 * f64::EPSILON * size / gap).clamp(TOLERANCE, 1e-8);
        let mut vector = stacked.swap_remove(order[0]);
        vector.drain(..rows);
        Ok(Self { dimension, vector, uncertainty })
    }
}

/// What counts as zero, relative to the data.
pub const TOLERANCE: f64 = 1e-14;

/// Makes two columns orthogonal, unless they are already or one is negligible.
fn rotate(a: &mut [f64], b: &mut [f64], rows: usize, negligible: f64) -> bool {
    let (aa, bb, ab) = (dot(&a[..rows], &a[..rows]), dot(&b[..rows], &b[..rows]), dot(&a[..rows], &b[..rows]));
    if aa.min(bb) <= negligible * negligible || ab.abs() <= 4.0 * f64::EPSILON * aa.sqrt() * bb.sqrt() {
        return false;
    }
    let cotangent = (bb - aa) / (2.0 * crate::float::barrier(ab));
    let tangent = 1.0f64.copysign(cotangent) / (cotangent.abs() + cotangent.hypot(1.0));
    let cosine = 1.0 / tangent.hypot(1.0);
    a.iter_mut().zip(b).for_each(|(a, b)| (*a, *b) = (cosine * (*a - tangent * *b), cosine * (tangent * *a + *b)));
    true
}
