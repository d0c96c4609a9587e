//! B-splines on an explicit sequence of knots, as other libraries hold them.

use crate::Result;
use crate::error::{ensure, number};
use crate::float::{barrier, is_finite};
use crate::line::Matrix;
use crate::space::{Shape, Space};
use crate::storage::reserve;

/// The shape and the breakpoints of the space that can hold `len` B-splines on these knots. `k` is for messages.
pub fn space_of(k: usize, knots: &[f64], degree: usize, len: usize) -> Result<(Shape, Vec<f64>)> {
    let (is_offered, rule) = (matches!((degree, len), (1 | 3 | 5, _) | (0, 1)), "1, 3 or 5, or 0 with one coefficient");
    ensure!(is_offered, InvalidArgument, "axis {k}: the degree is {degree}, and must be {rule}");
    ensure!(len > degree, InvalidArgument, "axis {k}: {len} coefficients are too few for the degree {degree}");
    let (given, wanted) = (knots.len(), len + degree + 1);
    ensure!(given == wanted, InvalidArgument, "axis {k} has {given} knots, and its coefficients need {wanted}");
    for (i, &knot) in knots.iter().enumerate() {
        let is_valid = is_finite(knot) && (i == 0 || barrier(knot) >= knots[i - 1]);
        let rule = "knots must be finite and must not decrease";
        ensure!(is_valid, InvalidData, "axis {k}, knot {i} is {}: {rule}", number(knot));
    }
    let base = &knots[degree..=len];
    ensure!(base[0] < base[base.len() - 1], InvalidData, "axis {k}: the knots leave no interval to evaluate on");
    let (mut distinct, mut multiplicity) = (reserve(base.len())?, 1);
    for run in base.chunk_by(|a, b| a == b).take(if degree == 0 { 1 } else { usize::MAX }) {
        multiplicity = multiplicity.max(if base[0] < run[0] && run[0] < base[base.len() - 1] { run.len() } else { 1 });
        distinct.push(run[0]);
    }
    let shape = Shape { degree, multiplicity };
    let is_smooth_enough = multiplicity == 1 || shape == Shape::HERMITE;
    ensure!(is_smooth_enough, InvalidData, "axis {k}: an inner knot occurs {multiplicity} times, which is too often");
    Ok((shape, distinct))
}

/// From the coefficients on these knots to those of the space that `space_of` gave for them.
pub fn conversion(knots: &[f64], space: Space) -> Result<Matrix> {
    let mut matrix = Matrix::zeros(space.len(), knots.len() - space.shape.width())?;
    for row in 0..space.len() {
        let stencil = space.shape.conversion(&space.breakpoints(), knots, row);
        matrix.add(row, stencil.first, &stencil.weights[..space.shape.width()])?;
    }
    Ok(matrix)
}
