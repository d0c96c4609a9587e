//! A line operator that is written out, as a sparse matrix.

use super::copy::{copy, view, view_mut};
use super::sweep::{LineOperator, Lines, Sweeper};
use crate::Result;
use crate::float::Real;
use crate::simd::Vector;
use crate::space::Functional;
use crate::storage::{Buffer, element_count, filled, push};
use ndarray::{Axis, Slice};
use std::ops::Range;

/// Long sums go by blocks of this many terms, which keeps their rounding error small.
const BLOCK: usize = 256;

pub struct Matrix {
    /// The columns that the lines have. Those outside must have no weight.
    columns: Range<usize>,
    parts: Vec<Part>,
    weights: Vec<f64>,
    /// What each row adds whatever the line holds. That is not linear, so a sweep leaves it to its caller.
    pub constants: Vec<f64>,
}

/// A share of a row: `of_one b + Σ weights[j] (c[first + j] - b)`, where `b` is the base's element, or else 0.
struct Part {
    row: usize,
    first: usize,
    weights: Range<usize>,
    base: Option<usize>,
    of_one: f64,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Result<Self> {
        Ok(Self { columns: 0..columns, parts: Vec::new(), weights: Vec::new(), constants: filled(rows, 0.0)? })
    }

    /// Weights of 0 are left out, since their coefficients may be holes.
    pub fn add(&mut self, row: usize, mut first: usize, weights: &[f64]) -> Result<()> {
        for run in weights.split(|&weight| weight == 0.0) {
            if !run.is_empty() {
                self.add_part(row, first, run, None, 0.0)?;
            }
            first += run.len() + 1;
        }
        Ok(())
    }

    /// Adds weights that sum to 1. They act on differences from one element, which keeps that sum exact.
    pub fn add_mean(&mut self, row: usize, first: usize, weights: &[f64], base: usize) -> Result<()> {
        self.add_part(row, first, weights, Some(base), 1.0)
    }

    pub fn add_functional(&mut self, row: usize, functional: &Functional) -> Result<()> {
        let Functional { len, indices, weights, is_plain, of_one, constant } = *functional;
        self.constants[row] += constant;
        if is_plain {
            return (0..len).rev().try_for_each(|j| self.add(row, indices[j], &weights[j..=j]));
        }
        let base = Some(indices[0]);
        (0..len)
            .rev()
            .try_for_each(|j| self.add_part(row, indices[j], &weights[j..=j], base, if j == 0 { of_one } else { 0.0 }))
    }

    fn add_part(&mut self, row: usize, first: usize, weights: &[f64], base: Option<usize>, of_one: f64) -> Result<()> {
        let (start, last) = (self.weights.len(), base.unwrap_or(0).max(first + weights.len() - 1));
        assert!(row < self.constants.len() && last < self.columns.end && self.columns.start == 0);
        weights.iter().try_for_each(|&weight| push(&mut self.weights, weight))?;
        push(&mut self.parts, Part { row, first, weights: start..self.weights.len(), base, of_one })
    }

    /// The columns that have any weight.
    fn reach(&self) -> Range<usize> {
        let ends = self.parts.iter().flat_map(|p| [p.first, p.first + p.weights.len() - 1, p.base.unwrap_or(p.first)]);
        ends.clone().min().unwrap_or(0)..ends.max().unwrap_or(0) + 1
    }
}

impl LineOperator for Matrix {
    const IS_IN_PLACE: bool = false;

    fn lengths(&self) -> [usize; 2] {
        [self.columns.len(), self.constants.len()]
    }

    #[inline(always)]
    unsafe fn apply<V: Vector>(&self, line: Lines, results: Lines) {
        let (zero, skipped) = (V::splat(0.0), self.columns.start);
        // SAFETY: `add_part` checked each part's row and columns, and the columns are never cut to less than the reach.
        unsafe {
            for row in 0..self.constants.len() {
                results.set(row, zero);
            }
            for part in &self.parts {
                let (mut base, mut total) = (zero, results.get::<V>(part.row));
                if let Some(index) = part.base {
                    base = line.get(index - skipped);
                }
                for (first, weights) in
                    (part.first - skipped..).step_by(BLOCK).zip(self.weights[part.weights.clone()].chunks(BLOCK))
                {
                    let mut sum = zero;
                    for (j, &weight) in weights.iter().enumerate() {
                        sum = (line.get::<V>(first + j) - base).mul_add(V::splat(weight), sum);
                    }
                    total = total + sum;
                }
                results.set(part.row, base.mul_add(V::splat(part.of_one), total));
            }
        }
    }
}

/// Applies one or more matrices, each along its own axis, to a tensor of this shape in C order.
pub fn apply_matrices<T: Real>(
    tensor: &[T],
    shape: &[usize],
    mut matrices: Vec<(usize, Matrix)>,
    to: &mut [f64],
) -> Result<()> {
    let (mut part, mut shape, mut current) = (view(shape, tensor), shape.to_vec(), None::<Buffer<f64>>);
    matrices.iter().for_each(|(k, matrix)| part.slice_axis_inplace(Axis(*k), Slice::from(matrix.reach())));
    // A small part is first copied out, so that the work does not grow with the rest.
    if !T::IS_DOUBLE || part.len() <= tensor.len() / 4 {
        matrices.iter_mut().for_each(|(_, matrix)| matrix.columns = matrix.reach());
        shape = part.shape().to_vec();
        copy(&part, &mut view_mut(&shape, current.insert(Buffer::zeroed(part.len())?)));
    }
    for (i, (k, matrix)) in matrices.iter().enumerate() {
        let mut sweeper = Sweeper::new(&shape, [(*k, matrix.lengths()[1])].into_iter())?;
        shape[*k] = matrix.lengths()[1];
        let len = element_count(shape.iter().copied())?;
        let mut next = (i + 1 < matrices.len()).then(|| Buffer::zeroed(len)).transpose()?;
        let from = current.as_deref().unwrap_or_else(|| bytemuck::cast_slice(tensor));
        sweeper.sweep_into(from, next.as_deref_mut().unwrap_or(to), *k, matrix);
        current = next;
    }
    Ok(())
}
