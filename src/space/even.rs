//! Knots that are evenly spaced to rounding, whose cells are computed and need no search.

use super::knots::{EVEN_TOLERANCE, Knots, for_cells};
use crate::float::rounds_to_nearest;
use crate::simd::{Cursor, Indices, Isa, Points, Vector, Words, narrow, seldom};

/// Far more than the rounding of a position among 2^31 cells.
const SAFE_BIAS: f64 = 1.0 / 65536.0;

/// A cell in each lane.
#[derive(Clone, Copy)]
pub struct Cell<V> {
    pub index: Words<V>,
    /// The same, as a double. Whichever is not used is not computed.
    pub number: V,
}

impl<V: Points> Cell<V> {
    #[inline(always)]
    pub fn at(position: V) -> Self {
        let index = Words::floor_of(position);
        if V::IS_NATIVE || V::LANES == 1 { Self { index, number: position.floor() } } else { Self::with_index(index) }
    }

    #[inline(always)]
    pub fn with_index(index: Words<V>) -> Self {
        Self { index, number: index.to_numbers() }
    }
}

#[derive(Clone, Copy)]
pub struct Even {
    origin: f64,
    pub inverse_step: f64,
    last_cell: f64,
    top: f64,
    /// Whether `origin + i * step`, rounded to nearest, gives every knot but the top one bit for bit. Most programs make
    /// their knots so.
    is_exact: bool,
    step: f64,
}

impl Even {
    /// `mean_step` is the knots' even step.
    pub fn new(Knots { values: knots, .. }: Knots, mean_step: f64) -> Self {
        let (origin, cells) = (knots[0], knots.len() - 1);
        let steps = [mean_step, knots[1] - origin, mean_step.next_down(), mean_step.next_up()];
        let exact_step = steps.into_iter().find(|&step| narrow!(S => gives_the_knots::<S>(knots, step)));
        let (is_exact, step) = (exact_step.is_some() && rounds_to_nearest(), exact_step.unwrap_or(mean_step));
        Self { origin, inverse_step: 1.0 / mean_step, last_cell: (cells - 1) as f64, top: knots[cells], is_exact, step }
    }

    /// For each lane between the end knots, the last cell that starts at or below it. A point a hair below a knot may
    /// get the cell above, which only a discontinuous derivative could tell.
    #[inline(always)]
    pub fn near_cell<V: Points>(&self, x: V) -> Cell<V> {
        self.biased_cell(x, 4.0 * EVEN_TOLERANCE)
    }

    /// The same without that licence. The knots must be those of `new`.
    #[inline(always)]
    pub unsafe fn cell<V: Points>(&self, knots: &[f64], x: V) -> Cell<V> {
        let cell = self.biased_cell(x, SAFE_BIAS);
        // SAFETY: it is a cell of these knots.
        let [low] = unsafe { self.ends(knots, cell) };
        if (x - low).signs() == 0 {
            return cell;
        }
        seldom();
        Cell::at(x.if_below(low, cell.number - V::splat(1.0), cell.number))
    }

    #[inline(always)]
    fn biased_cell<V: Points>(&self, x: V, bias: f64) -> Cell<V> {
        let position = (x - V::splat(self.origin)).mul_add(V::splat(self.inverse_step), V::splat(bias));
        Cell::at(position.min(V::splat(self.last_cell)))
    }

    /// Whether `ends` computes the knots for such vectors. Lane by lane, reading them is faster.
    #[inline(always)]
    pub fn computes_knots<V: Points>(&self) -> bool {
        V::IS_NATIVE && self.is_exact
    }

    /// The low knot of each lane's cell, which must exist, and with `N` of 2 the high one.
    #[inline(always)]
    pub unsafe fn ends<V: Points, const N: usize>(&self, knots: &[f64], cell: Cell<V>) -> [V; N] {
        if !self.computes_knots::<V>() {
            let mut indices = Indices::UNINIT;
            indices.set(cell.index);
            // SAFETY: each cell has two knots.
            return unsafe { Cursor::of(knots).gather(|lane| indices.get::<V>(lane)) };
        }
        let (step, origin) = (V::splat(self.step), V::splat(self.origin));
        let mut ends = [cell.number * step + origin; N];
        if N > 1 {
            let high = (cell.number + V::splat(1.0)) * step + origin;
            ends[N - 1] = cell.number.if_below(V::splat(self.last_cell), high, V::splat(self.top));
        }
        ends
    }
}

fn gives_the_knots<S: Isa>(knots: &[f64], step: f64) -> bool {
    S::enter(
        #[inline(always)]
        || {
            let (step, origin) = (S::Quad::splat(step), S::Quad::splat(knots[0]));
            for_cells(
                knots,
                #[inline(always)]
                |cells: S::Quad, low, _| (cells * step + origin - low).outside(0.0, 0.0) == 0,
            )
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn computed_cells_agree_with_bisection_and_have_their_knots() {
        for (origin, step) in [(0.0, 0.1), (-1.0, 1.0 / 3.0), (1.7e9, 60.0), (0.0, 1e-290), (-3e290, 1e290)] {
            for count in [2, 3, 7, 64, 1001] {
                let knots = Vec::from_iter((0..count).map(|i| origin + i as f64 * step));
                let even = Even::new(Knots::new(&knots), Knots::new(&knots).spacing.even_step().unwrap());
                assert!(even.is_exact);
                for x in knots.iter().flat_map(|&knot| [knot.next_down(), knot, knot.next_up()]) {
                    let x = x.clamp(knots[0], knots[count - 1]);
                    let expected = (knots.partition_point(|&knot| knot <= x) - 1).min(count - 2);
                    // SAFETY: the point is between the ends.
                    let (index, ends) = narrow!(S => S::enter(#[inline(always)] || unsafe {
                        let cell = even.cell(&knots, <S as Isa>::Quad::splat(x));
                        let [low, high] = even.ends(&knots, cell);
                        (cell.index.lane(1), [low.lane(1), high.lane(1)])
                    }));
                    assert_eq!(index, expected, "{x:e} among {count} knots");
                    assert_eq!(ends, knots[expected..][..2]);
                }
            }
        }
    }
}
