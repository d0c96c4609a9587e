//! A slope rule on one column, applied only at the cells that hold points.

use super::search::Cells;
use crate::Method;
use crate::method::{CELLS, Neighbours, OWN, Secants, SlopeRule};
use crate::series::{Rounded, Ties, Truncation, VALUES};
use crate::simd::{Cursor, Points};

/// Both arrays have `OWN` more cells beyond each end. Those wrap in a period, and are otherwise flat and infinitely wide.
pub struct Slopes<'a> {
    method: Method,
    pub rule: SlopeRule,
    widths: &'a [f64],
    rises: &'a [f64],
}

impl<'a> Slopes<'a> {
    #[inline]
    pub fn scratch_len(knot_count: usize) -> usize {
        knot_count.saturating_add(2 * OWN).saturating_mul(2)
    }

    #[inline(always)]
    pub fn new(
        (method, rule): (Method, SlopeRule),
        [x, y]: [&[f64]; 2],
        is_periodic: bool,
        scratch: &'a mut [f64],
    ) -> Self {
        let (widths, rises) = scratch.split_at_mut(x.len() + 2 * OWN);
        let widths = differences(x, widths, (!is_periodic).then_some(f64::INFINITY));
        let (rises, last) = (differences(y, rises, (!is_periodic).then_some(0.0)), y.len() - 1);
        if is_periodic {
            // The two ends may differ slightly. As in a spline, each has its own rise to the node beyond it.
            (rises[OWN - 1], rises[OWN + last]) = (y[0] - y[last - 1], y[1] - y[last]);
        }
        Self { method, rule, widths, rises }
    }

    /// By how much the slopes at each cell's ends fall short of its rise. They are NaN if the rule reads a hole.
    ///
    /// # Safety
    /// The cells must be the column's.
    #[inline(always)]
    pub unsafe fn lacks<V: Points>(&self, cells: &Cells) -> [V; 2] {
        // SAFETY: the padding gives each cell `OWN` neighbours on each side.
        let (widths, rises): ([V; CELLS], [V; CELLS]) = unsafe {
            (Cursor::of(self.widths).gather(|lane| cells[lane]), Cursor::of(self.rises).gather(|lane| cells[lane]))
        };
        let (zero, one) = (V::splat(0.0), V::splat(1.0));
        let (mut exists, mut ratios, mut of_cells) = ([zero; CELLS], [zero; CELLS], [Rounded::<V, 1>::zero(); CELLS]);
        let mut hole = zero;
        for i in 0..CELLS {
            if i.abs_diff(OWN) <= self.rule.reach.max(1) {
                ratios[i] = if i == OWN { one } else { widths[OWN].divide(widths[i]) };
                exists[i] = widths[i].if_below(V::splat(f64::INFINITY), one, zero);
                of_cells[i].set_constant(rises[i] * ratios[i], 0.0);
                hole = rises[i].mul_add(zero, hole);
            }
        }
        let (own, below, above) = (widths[OWN], widths[OWN - 1], widths[OWN + 1]);
        let shares = [own.divide(own + below), own.divide(own + above)];
        let outermost =
            if self.rule.reach > 1 { exists[0] * exists[CELLS - 1] } else { exists[OWN - 1] * exists[OWN + 1] };
        let cells = &Neighbours { exists, ratios, shares, has_end: outermost.outside(1.0, 1.0) != 0 };
        let terms = &Truncation::new(&VALUES);
        let [low, high] =
            self.method.slopes(self.rule.reach, &mut Secants { of_cells, cells, terms, ties: Ties::Ignored });
        // A branch of the rule may have dropped a NaN.
        let rise = rises[OWN] + hole;
        [rise - low.value(), rise - high.value()]
    }
}

/// The differences of neighbours, padded with a constant, or without one periodically.
#[inline(always)]
fn differences<'a>(numbers: &[f64], room: &'a mut [f64], padding: Option<f64>) -> &'a mut [f64] {
    let count = numbers.len() - 1;
    let padded = &mut room[..count + 2 * OWN];
    for (difference, (low, high)) in padded[OWN..].iter_mut().zip(numbers.iter().zip(&numbers[1..])) {
        *difference = high - low;
    }
    for depth in 0..OWN {
        let (below, above) = (OWN - 1 - depth, OWN + count + depth);
        padded[below] = padding.unwrap_or(padded[below + count]);
        padded[above] = padding.unwrap_or(padded[above - count]);
    }
    padded
}
