//! Blossoms of B-splines on an explicit sequence of knots.
//!
//! A spline's coefficient for the B-spline on `t[j], …, t[j + k + 1]` is the blossom at `t[j + 1], …, t[j + k]` of any
//! polynomial piece under it, and its value at `x` is the blossom at `x, …, x`. See Ramshaw, *Blossoms are polar
//! forms*, CAGD 6 (1989).

use super::knots::Knots;

/// The most coefficients of one axis that a point depends on.
pub const MAX_WIDTH: usize = crate::MAX_DEGREE + 1;

/// Weights for the coefficients of an axis from `first` on.
#[derive(Clone, Copy, Default)]
pub struct Stencil {
    pub first: usize,
    pub weights: [f64; MAX_WIDTH],
}

/// The degree of some B-splines, and how often each inner breakpoint occurs among their knots. Where that varies, the
/// multiplicity is 1 and the breakpoints repeat.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub degree: usize,
    pub multiplicity: usize,
}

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

/// The first coefficient of the piece that holds `x`, or of the nearest. The top knot belongs to the last piece.
pub fn first_at(t: &[f64], degree: usize, x: f64) -> usize {
    let top = t[t.len() - 1 - degree];
    t.partition_point(|&knot| knot <= x && knot < top).saturating_sub(1 + degree)
}

/// The weights in a derivative at `x` of the piece that starts at `t[first + degree]`, with distances in this unit.
pub fn derivative(t: &[f64], (degree, first): (usize, usize), x: f64, (order, unit): (usize, f64)) -> Stencil {
    let Some(lowest) = degree.checked_sub(order) else { return Stencil { first, ..Stencil::default() } };
    let mut weights = blossom(t, lowest, first + order, |_| x).weights;
    // A derivative's coefficients are divided differences of those of the next degree.
    for higher in lowest + 1..=degree {
        for j in (0..higher).rev() {
            let i = first + degree + 1 - higher + j;
            let share = weights[j] * (higher as f64 * (unit / (t[i + higher] - t[i])));
            (weights[j], weights[j + 1]) = (-share, weights[j + 1] + share);
        }
    }
    Stencil { first, weights }
}

impl Shape {
    /// The cubics with one continuous derivative, which values and slopes at the breakpoints determine.
    pub const HERMITE: Self = Self { degree: 3, multiplicity: 2 };

    #[inline]
    pub fn smooth(degree: usize) -> Self {
        Self { degree, multiplicity: 1 }
    }

    /// How many coefficients a point depends on.
    #[inline(always)]
    pub fn width(self) -> usize {
        self.degree + 1
    }

    /// How many coefficients at each end belong to no breakpoint.
    #[inline]
    pub fn margin(self) -> usize {
        if self.multiplicity == 1 { self.degree / 2 } else { (self.width() / self.multiplicity - 1) / 2 }
    }

    /// The number of coefficients on so many breakpoints.
    #[inline]
    pub fn len(self, breakpoints: usize) -> usize {
        self.width() + breakpoints.saturating_sub(2) * self.multiplicity
    }

    /// The `index`th of the `len + degree + 1` knots of the B-splines.
    pub fn knot(self, breakpoints: &Knots, index: usize) -> f64 {
        if let [only] = breakpoints.values {
            // The interval may not be empty.
            return only + index as f64 * only.abs().max(1.0);
        }
        let multiplicity = self.multiplicity as isize;
        breakpoints.continued((index as isize - self.degree as isize + multiplicity - 1).div_euclid(multiplicity))
    }

    /// One coefficient, from those on the knots `t` of a spline of the same degree that these B-splines can hold.
    pub fn conversion(self, breakpoints: &Knots, t: &[f64], row: usize) -> Stencil {
        let (degree, own) = (self.degree, |index| self.knot(breakpoints, index));
        // The widest piece keeps the blossom's arguments nearest, in its own terms.
        let spans = row.max(degree)..=(row + degree).min(self.len(breakpoints.len()) - 1);
        let widest = spans.max_by(|&a, &b| (own(a + 1) - own(a)).total_cmp(&(own(b + 1) - own(b)))).unwrap_or(degree);
        blossom(t, degree, if degree == 0 { row } else { first_at(t, degree, own(widest)) }, |level| own(row + level))
    }
}
