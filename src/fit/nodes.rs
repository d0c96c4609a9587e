//! From a line of coefficients back to the values at the knots: the inverse of a fit.

use super::sweep::{LineMap, Lines};
use crate::axis::{Axis, Stencil};
use crate::simd::{Portable, Vector};

pub struct NodeValues<'a> {
    pub axis: &'a Axis,
    /// What to leave in each end slot, if not its coefficient.
    pub ends: [Option<Stencil>; 2],
}

impl LineMap for NodeValues<'_> {
    fn work_rows(&self) -> usize {
        self.axis.knots.len()
    }

    #[inline(always)]
    unsafe fn apply<V: Vector>(&self, lines: Lines<V>, work: Lines<V>) {
        let axis = self.axis;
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
            let mut data = [lines.get(0), lines.get(axis.len() - 1)];
            for (datum, stencil) in data.iter_mut().zip(&self.ends) {
                let Some(stencil) = stencil else { continue };
                *datum = V::splat(0.0);
                for (j, &weight) in stencil.weights[..axis.basis.width()].iter().enumerate() {
                    *datum = lines.get(stencil.first + j).mul_add(V::splat(weight), *datum);
                }
            }
            lines.set(0, data[0]);
            lines.set(axis.len() - 1, data[1]);
            for knot in 0..axis.knots.len() {
                lines.set(knot + axis.basis.margin(), work.get(knot));
            }
        }
    }
}
