//! Blossoms of B-splines on an explicit sequence of knots.
//!
//! A spline's coefficient for the B-spline on `t[j], …, t[j + k + 1]` is the blossom at `t[j + 1], …, t[j + k]` of any
//! polynomial piece under it, and its value at `x` is the blossom at `x, …, x`.

use super::{Axis, MAX_WIDTH, Stencil};

/// The weights of the coefficients in the blossom at `argument(1), …, argument(degree)` of the piece that starts at
/// `t[first + degree]`: de Boor's algorithm, transposed.
pub fn blossom(t: &[f64], degree: usize, first: usize, argument: impl Fn(usize) -> f64) -> Stencil {
    let mut weights = [0.0; MAX_WIDTH];
    weights[degree] = 1.0;
    for level in (1..=degree).rev() {
        for j in level..=degree {
            let (left, right, x) = (t[first + j], t[first + j + degree + 1 - level], argument(level));
            weights[j - 1] += weights[j] * ((right - x) / (right - left));
            weights[j] *= (x - left) / (right - left);
        }
    }
    Stencil { first, weights }
}

/// The first coefficient of the piece that holds `x`, where the top knot belongs to the last piece.
pub fn first_at(t: &[f64], degree: usize, x: f64) -> usize {
    let top = t[t.len() - 1 - degree];
    t.partition_point(|&knot| knot <= x && knot < top) - 1 - degree
}

impl Axis {
    /// The `index`th of the `len + degree + 1` knots of its B-splines.
    pub fn bspline_knot(&self, index: usize) -> f64 {
        if self.degree() == 0 {
            // The interval may not be empty.
            return self.range.low + index as f64 * self.range.low.abs().max(1.0);
        }
        let multiplicity = self.basis.multiplicity() as isize;
        self.knots.continued((index as isize - self.degree() as isize + multiplicity - 1).div_euclid(multiplicity))
    }

    /// One of its coefficients, from those on the knots `t` of a spline of the same degree that it can hold.
    pub fn conversion(&self, t: &[f64], row: usize) -> Stencil {
        let (degree, own) = (self.degree(), |index| self.bspline_knot(index));
        // The widest piece keeps the blossom's arguments nearest, in its own terms.
        let spans = row.max(degree)..=(row + degree).min(self.len() - 1);
        let widest = spans.max_by(|&a, &b| (own(a + 1) - own(a)).total_cmp(&(own(b + 1) - own(b)))).unwrap_or(degree);
        blossom(t, degree, first_at(t, degree, own(widest)), |level| own(row + level))
    }
}
