//! B-splines on an explicit sequence of knots, as other libraries hold them, and their derivatives and antiderivatives.
//!
//! The formulae are those of de Boor, *A Practical Guide to Splines* (2001), chapter X.

use crate::Result;
use crate::eval::Tensor;
use crate::float::{barrier, is_finite};
use crate::line::Matrix;
use crate::space::{Space, blossom, first_at};
use crate::storage::{collect, element_count, filled, push};

/// A tensor of coefficients in C order, with the fields last.
pub struct Coefficients {
    pub values: Vec<f64>,
    pub shape: Vec<usize>,
}

/// The B-splines along one axis.
pub struct Splines {
    pub axis: usize,
    pub degree: usize,
    pub knots: Vec<f64>,
}

/// It is given the lines that lie side by side, the place for its results, which start as 0, and the number of lines.
type LineMap<'a> = &'a mut dyn FnMut(&[f64], &mut [f64], usize);

impl Coefficients {
    pub fn of(tensor: Tensor) -> Result<Self> {
        Ok(Self { values: tensor.to_doubles()?, shape: tensor.shape() })
    }

    /// Replaces each line along an axis by one of another length.
    fn map(&mut self, k: usize, len: usize, map: LineMap) -> Result<()> {
        let (inner, before) =
            (self.shape[k + 1..].iter().product::<usize>(), std::mem::replace(&mut self.shape[k], len));
        let mut values = filled(element_count(self.shape.iter().copied())?, 0.0)?;
        self.values
            .chunks(before * inner)
            .zip(values.chunks_mut(len * inner))
            .for_each(|(from, to)| map(from, to, inner));
        self.values = values;
        Ok(())
    }
}

impl Splines {
    /// Those of a space, whose knots continue beyond each end by the end step.
    pub fn of(space: Space, axis: usize) -> Result<Self> {
        let knots = (0..space.len() + space.shape.width()).map(|index| space.shape.knot(&space.breakpoints(), index));
        Ok(Self { axis, degree: space.shape.degree, knots: collect(knots)? })
    }

    fn len(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    /// The interval on which they are complete.
    pub fn base(&self) -> [f64; 2] {
        [self.knots[self.degree], self.knots[self.len()]]
    }

    /// From their coefficients to those of a space that can hold them.
    pub fn conversion(&self, space: Space) -> Result<Matrix> {
        let mut matrix = Matrix::zeros(space.len(), self.len())?;
        for row in 0..space.len() {
            let stencil = space.shape.conversion(&space.breakpoints(), &self.knots, row);
            matrix.add(row, stencil.first, &stencil.weights)?;
        }
        Ok(matrix)
    }

    /// Leaves out the B-splines that have no width. Returns the indices of the others.
    fn drop_empty(&mut self) -> Result<Vec<usize>> {
        let (mut kept, width) = (Vec::new(), self.degree + 1);
        (0..self.len()).filter(|&j| self.knots[j] < self.knots[j + width]).try_for_each(|j| push(&mut kept, j))?;
        self.knots = collect(kept.iter().copied().chain(self.len()..self.knots.len()).map(|j| self.knots[j]))?;
        Ok(kept)
    }

    /// The degree must not be 0. A jump adds nothing to the derivative.
    pub fn differentiate(&mut self, all: &mut Coefficients) -> Result<()> {
        let degree = self.degree;
        (self.degree, self.knots) = (degree - 1, collect(self.knots[1..self.knots.len() - 1].iter().copied())?);
        let kept = self.drop_empty()?;
        all.map(self.axis, kept.len(), &mut |from, to, inner| {
            for ((row, &j), t) in to.chunks_mut(inner).zip(&kept).zip(self.knots.windows(degree + 1)) {
                let (low, high, step) =
                    (&from[j * inner..], &from[(j + 1) * inner..], (t[degree] - t[0]) / degree as f64);
                row.iter_mut().zip(low.iter().zip(high)).for_each(|(slope, (low, high))| *slope = (high - low) / step);
            }
        })
    }

    /// The antiderivative that is 0 at `low`, by compensated summation. Steps must be given by their edges.
    pub fn integrate(&mut self, all: &mut Coefficients, low: f64) -> Result<()> {
        let (kept, degree) = (self.drop_empty()?, self.degree + 1);
        let (first, last) = (self.knots[0], self.knots[self.knots.len() - 1]);
        (self.degree, self.knots) =
            (degree, collect([first].into_iter().chain(self.knots.iter().copied()).chain([last]))?);
        let start = blossom(&self.knots, degree, first_at(&self.knots, degree, low), |_| low);
        let mut lost = filled(all.shape[self.axis + 1..].iter().product(), 0.0)?;
        all.map(self.axis, kept.len() + 1, &mut |from, to, inner| {
            lost.fill(0.0);
            for (n, (&j, t)) in kept.iter().zip(self.knots[1..].windows(degree + 1)).enumerate() {
                let step = (t[degree] - t[0]) / degree as f64;
                for (i, lost) in lost.iter_mut().enumerate() {
                    let (sum, term) = (to[n * inner + i], from[j * inner + i] * step + *lost);
                    to[(n + 1) * inner + i] = sum + term;
                    *lost = if is_finite(sum + term) { barrier(term) - ((sum + term) - sum) } else { 0.0 };
                }
            }
            for (i, at_low) in lost.iter_mut().enumerate() {
                let terms = (start.first..).zip(start.weights).filter(|&(_, weight)| weight != 0.0);
                *at_low = terms.map(|(j, weight)| weight * to[j * inner + i]).sum();
            }
            to.chunks_mut(inner).for_each(|row| row.iter_mut().zip(&lost).for_each(|(sum, at_low)| *sum -= at_low));
        })
    }
}
