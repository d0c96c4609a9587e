//! From values and slopes at the knots to the coefficients of the C¹ cubic that takes them. One sweep along each axis
//! is Lemma 3 of de Boor, *Bicubic spline interpolation*, J. Math. and Physics 41 (1962).

use super::sweep::{LineOperator, Lines};
use crate::simd::Vector;
use crate::space::Knots;

/// Turns each knot's value and slope into the points on its tangent a third of the way into the cells beside it.
pub struct Tangents<'a>(pub Knots<'a>);

impl LineOperator for Tangents<'_> {
    const IS_IN_PLACE: bool = true;

    fn lengths(&self) -> [usize; 2] {
        [2 * self.0.len(); 2]
    }

    #[inline(always)]
    unsafe fn apply<V: Vector>(&self, line: Lines, _: Lines) {
        for knot in 0..self.0.len() {
            // SAFETY: the line has two rows for each knot.
            unsafe {
                let (value, slope) = (line.get::<V>(2 * knot), line.get::<V>(2 * knot + 1));
                line.set(2 * knot, slope.mul_add(V::splat(self.0.step(knot as isize - 1) / -3.0), value));
                line.set(2 * knot + 1, slope.mul_add(V::splat(self.0.step(knot as isize) / 3.0), value));
            }
        }
    }
}
