//! From a line of values and two end data to the coefficients of its cubic spline.
//!
//! See Ahlberg, Nilson and Walsh, *The Theory of Splines and Their Applications* (1967), section 2.1.
//!
//! The unknowns are the second derivatives `M` at the knots. Continuity of the slope gives
//!
//! ```text
//! μ M[i-1] + 2 M[i] + λ M[i+1] = 6 f[x[i-1], x[i], x[i+1]],      μ = h[i-1] / (h[i-1] + h[i]) = 1 - λ,
//! ```
//!
//! which is diagonally dominant on any knots, so it needs no pivoting, and which sees only differences of the data.
//! It is solved by elimination from the low end. That gives, for `M = 0` at both ends, the few `M` that any pair of end
//! conditions names, periodic ones too. The conditions are then a 2 × 2 system for `M` at the two ends, and the
//! substitution backwards starts from those.
//!
//! To be free of the axis's scale, the code holds the *moments* `m[i] = M[i] σ[i]² / 6`, where `σ[i]` is the wider of
//! the cells beside knot `i`. A B-spline coefficient is the blossom of that cell's cubic at three knots.

use super::cubic_rows::{Row, factor, squared_shares};
use super::cubic_system::{EndSystem, Influence, MAX_INFLUENCE, write_influences};
use super::sweep::{LineOperator, Lines};
use crate::simd::{Cursor, Isa, Vector, enter, narrow};
use crate::space::{Knots, Space};
use crate::storage::{Base, Block, Layout, Span, with_scratch};
use crate::{Boundary, Result};
use std::hint::select_unpredictable;

/// An axis of up to so many knots keeps its influences. A longer one computes them for each fit, to save their memory.
const MAX_KNOTS_WITH_INFLUENCES: usize = 128;

/// What depends on the knots alone.
#[derive(Clone, Copy)]
pub struct CubicFactors {
    rows: Span<Row>,
    is_even: bool,
    /// Room for the influences, and how many there are once they have been computed.
    influences: Span<Influence>,
    influence_count: usize,
}

impl CubicFactors {
    /// There must be two knots or more.
    #[inline]
    pub fn plan(layout: &mut Layout, knots: &Knots) -> Self {
        let (rows, is_even) = (layout.add(knots.len()), knots.spacing.is_even);
        let influences = if knots.len() <= MAX_KNOTS_WITH_INFLUENCES { layout.add(knots.len()) } else { Span::EMPTY };
        Self { rows, is_even, influences, influence_count: 0 }
    }

    #[inline]
    pub fn fill(&self, block: &mut Block, knots: &Knots) {
        let rows = block.get_mut(self.rows);
        narrow!(S => enter!(S, |knots, rows| factor::<<S as Isa>::Dividing>(knots, rows)))
    }

    /// Computes the influences if there is room for them. Natural ends never need them.
    #[inline]
    pub fn keep_influences(&mut self, block: &mut Block) {
        if self.influence_count == 0 && self.influences.len > 0 {
            // SAFETY: only the rows are read.
            let (base, room) = unsafe { block.split(self.influences) };
            self.influence_count = write_influences(base.get(self.rows), room);
        }
    }

    /// The doubles of scratch that a solver with an [`EndSystem`] needs.
    #[inline]
    pub fn scratch_len(&self) -> usize {
        if self.influence_count > 0 { 0 } else { 2 * self.rows.len.min(MAX_INFLUENCE) }
    }

    #[inline(always)]
    fn influences<'a>(&self, base: Base<'a>, scratch: &'a mut [f64]) -> &'a [Influence] {
        if self.influence_count > 0 {
            return &base.get(self.influences)[..self.influence_count];
        }
        let room = scratch[..self.scratch_len()].as_chunks_mut().0;
        let count = write_influences(base.get(self.rows), room);
        &room[..count]
    }

    /// Writes the system for some ends in place, since it is slow to move. `axis` is for messages.
    #[inline(never)]
    pub fn set_system(&self, system: &mut EndSystem, axis: usize, space: Space, ends: &[Boundary; 2]) -> Result<()> {
        with_scratch(
            self.scratch_len(),
            #[inline(always)]
            |scratch| {
                let tables = (space.base.get(self.rows), self.influences(space.base, scratch));
                system.set(axis, tables, &space.breakpoints(), ends)
            },
        )
    }

    /// Without a system for its ends, it solves for the natural spline and needs no scratch.
    #[inline(always)]
    pub fn solver<'a>(&self, base: Base<'a>, ends: Option<&'a EndSystem>, scratch: &'a mut [f64]) -> CubicSolver<'a> {
        let rows = base.get(self.rows);
        assert!(rows.len() > 1 && ends.is_none_or(|ends| ends.knots == rows.len()));
        let influences = if ends.is_some() { self.influences(base, scratch) } else { &[] };
        CubicSolver { rows, is_even: self.is_even, influences, ends }
    }
}

/// Its lines hold the low end's datum, the values and the high end's datum.
pub struct CubicSolver<'a> {
    rows: &'a [Row],
    is_even: bool,
    influences: &'a [Influence],
    ends: Option<&'a EndSystem>,
}

impl LineOperator for CubicSolver<'_> {
    const IS_IN_PLACE: bool = true;

    fn lengths(&self) -> [usize; 2] {
        [self.rows.len() + 2; 2]
    }

    #[inline(always)]
    unsafe fn apply<V: Vector>(&self, slots: Lines, z: Lines) {
        // SAFETY: the conditions are the same.
        unsafe {
            match (self.is_even, self.ends) {
                (true, _) => self.solve::<V, true>(slots, z),
                // Tests for the ends' influence would be a tenth of one line's work.
                (false, None) if V::LANES == 1 => {
                    Self { influences: &[], ends: None, ..*self }.solve::<V, false>(slots, z)
                }
                (false, _) => self.solve::<V, false>(slots, z),
            }
        }
    }
}

impl CubicSolver<'_> {
    /// As [`LineOperator::apply`]. On even knots every share is 1.
    #[inline(always)]
    unsafe fn solve<V: Vector, const IS_EVEN: bool>(&self, slots: Lines, z: Lines) {
        let (last, y) = (self.rows.len() - 1, slots.skip(1));
        // SAFETY: `y` and `z` have a row for each knot up to `last`, and `slots` one more at each end. The system is for
        // as many knots, as `CubicFactors::solver` asserted.
        unsafe {
            if self.ends.is_some_and(|ends| ends.is_periodic) {
                y.set(last, y.get::<V>(0));
            }
            let (sum, mut end_moments) = (self.eliminate::<V, IS_EVEN>(y, z), [V::splat(0.0); 2]);
            if let Some(ends) = self.ends {
                end_moments = ends.end_moments(slots, z, sum);
            }
            self.substitute::<V, IS_EVEN>(slots, z, end_moments);
        }
    }

    /// Writes `z`, and returns its sum under the influences. Both lines must have a row for each knot.
    #[inline(always)]
    unsafe fn eliminate<V: Vector, const IS_EVEN: bool>(&self, y: Lines, z: Lines) -> V {
        let (rows, last, influences, zero) =
            (Cursor::of(self.rows), self.rows.len() - 1, self.influences, V::splat(0.0));
        // SAFETY: no row is beyond the last knot's.
        unsafe {
            let (mut reduced, mut sum, mut square) = (zero, zero, 1.0);
            let mut rise = y.get::<V>(1) - y.get(0);
            for i in 1..last {
                y.prefetch_next::<V>(i, 0);
                let row @ [above, below, _] = rows.get(i);
                let below = if IS_EVEN { above } else { below };
                let from_below = rise * V::splat(-below);
                rise = y.get::<V>(i + 1) - y.get(i);
                reduced = reduced.mul_add(V::splat(-(below * square)), rise.mul_add(V::splat(above), from_below));
                z.set(i, reduced);
                if let Some(&[_, share]) = influences.get(i) {
                    sum = reduced.mul_add(V::splat(share), sum);
                }
                square = if IS_EVEN { 1.0 } else { squared_shares(row)[1] };
            }
            z.set(0, zero);
            z.set(last, zero);
            sum
        }
    }

    /// Finds the moments from the high end down, and turns the values into coefficients as it goes. `z` must have a row
    /// for each knot, and `slots` one more at each end.
    #[inline(always)]
    unsafe fn substitute<V: Vector, const IS_EVEN: bool>(&self, slots: Lines, z: Lines, [low, high]: [V; 2]) {
        let (rows, last, influences, y) = (Cursor::of(self.rows), self.rows.len() - 1, self.influences, slots.skip(1));
        // SAFETY: no row is beyond those.
        unsafe {
            // The moment at knot `i - 1`, from the moment and `B²` at knot `i`.
            macro_rules! moment_below {
                ($i:expr, $moment:expr, $square:expr) => {{
                    let mut reduced = z.get::<V>($i - 1);
                    if let Some(&[share, _]) = influences.get($i - 1) {
                        reduced = low.mul_add(V::splat(share), reduced);
                    }
                    $moment.mul_add(V::splat(-(rows.get($i - 1)[0] * $square)), reduced)
                }};
            }
            let squares_at = |i: usize| if IS_EVEN { [1.0; 2] } else { squared_shares(rows.get(i)) };
            // The coefficient one step beyond each end is the end cubic's value there less its moment.
            let (top, mut moment, [mut square, to_top]) =
                (y.get::<V>(last), moment_below!(last, high, 1.0), squares_at(last - 1));
            let rise = top - y.get(last - 1);
            slots.set(last + 2, top + high.mul_add(V::splat(4.0), moment.mul_add(V::splat(to_top), rise)));
            y.set(last, top - high);
            let mut from_above = rise - high;
            for i in (1..last).rev() {
                y.prefetch_next::<V>(last - i, 1);
                let (below, ratio, squares) = (moment_below!(i, moment, square), rows.get(i)[2], squares_at(i - 1));
                let (value, fall) = (y.get::<V>(i), y.get::<V>(i - 1) - y.get(i));
                if IS_EVEN {
                    y.set(i, value - moment);
                } else {
                    let from_below = below.mul_add(V::splat(-squares[1]), fall);
                    let wider = select_unpredictable(ratio < 0.0, from_above, from_below);
                    y.set(
                        i,
                        value
                            + (wider + moment)
                                .mul_add(V::splat((1.0 - ratio.abs()) * (1.0 / 3.0)), V::splat(-0.0) - moment),
                    );
                }
                (from_above, moment, square) =
                    (V::splat(-0.0) - moment.mul_add(V::splat(square), fall), below, squares[0]);
            }
            let bottom = y.get::<V>(0);
            slots.set(0, bottom + (moment * V::splat(4.0) - from_above));
            y.set(0, bottom - moment);
        }
    }
}
