//! From a line of coefficients back to the values at the knots: the inverse of a fit.

use super::sweep::{LineMap, Lines};
use crate::axis::Axis;
use crate::simd::{Portable, Vector};

pub struct NodeValues<'a>(pub &'a Axis);

impl LineMap for NodeValues<'_> {
    fn work_rows(&self) -> usize {
        self.0.knots.len()
    }

    /// The end slots keep their coefficients.
    #[inline(always)]
    unsafe fn apply<V: Vector>(&self, lines: Lines<V>, work: Lines<V>) {
        let axis = self.0;
        unsafe {
            for knot in 0..axis.knots.len() {
                let stencil = axis.stencil_at_knot::<Portable>(knot, 0);
                // The weights sum to one. Taking differences from the knot's own coefficient keeps that exact.
                let own = lines.get(knot + axis.basis.margin());
                let mut change = V::splat(0.0);
                for (j, &weight) in stencil.weights[..axis.basis.width()].iter().enumerate() {
                    change = (lines.get(stencil.first + j) - own).mul_add(V::splat(weight), change);
                }
                work.set(knot, own + change);
            }
            for knot in 0..axis.knots.len() {
                lines.set(knot + axis.basis.margin(), work.get(knot));
            }
        }
    }
}
