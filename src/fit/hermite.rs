//! From values and derivatives at every node to the coefficients of the C¹ cubic that takes them: de Boor's Lemma 3,
//! one axis at a time.

use super::sweep::{LineMap, Lines, Sweeper};
use super::{Plan, faces, table};
use crate::Result;
use crate::axis::Knots;
use crate::simd::Vector;
use crate::storage::{Buffer, element_count};
use ndarray::{ArrayViewD, Axis, Slice};

/// `tables[mask]` has ascending axes, and is differentiated along the axes whose bits are set.
pub fn coefficients(plan: &Plan, tables: &[ArrayViewD<f64>]) -> Result<Buffer<f64>> {
    let mut coefficients = Buffer::zeroed(element_count(plan.shape.iter().copied())?)?;
    let doubled = || (0..plan.axes.len()).filter(|&k| plan.axes[k].basis.multiplicity() == 2);
    let usable: usize = doubled().map(|k| 1 << k).sum();
    for (mask, given) in tables.iter().enumerate().filter(|(mask, _)| mask & !usable == 0) {
        let mut slots = plan.interior(&mut coefficients);
        doubled().for_each(|k| slots.slice_axis_inplace(Axis(k), Slice::new((mask >> k & 1) as isize, None, 2)));
        table::copy(given, &mut slots);
    }
    faces::close_periods(&mut coefficients, &plan.axes, |k| plan.axes[k].knots.is_completed());
    let mut sweeper = Sweeper::new(&plan.shape, doubled())?;
    for k in doubled() {
        // SAFETY: the map is for this axis.
        unsafe { sweeper.sweep(&mut coefficients, k, &Tangents(&plan.axes[k].knots)) };
    }
    Ok(coefficients)
}

/// Turns each knot's value and slope into the points on its tangent a third of the way into the cells beside it.
struct Tangents<'a>(&'a Knots);

impl LineMap for Tangents<'_> {
    fn work_rows(&self) -> usize {
        0
    }

    #[inline(always)]
    unsafe fn apply<V: Vector>(&self, lines: Lines<V>, _: Lines<V>) {
        for knot in 0..self.0.len() {
            unsafe {
                let (value, slope) = (lines.get(2 * knot), lines.get(2 * knot + 1));
                lines.set(2 * knot, slope.mul_add(V::splat(self.0.step(knot as isize - 1) / -3.0), value));
                lines.set(2 * knot + 1, slope.mul_add(V::splat(self.0.step(knot as isize) / 3.0), value));
            }
        }
    }
}
