//! A column's points, a vector at a time: apply the policy, find the cells, and evaluate the pieces.

use super::pieces::Pieces;
use super::search::search;
use super::settings::Settings;
use crate::simd::{Cursor, Isa, Points, Portable, Vector};
use crate::space::Range;
use crate::{Extrapolation, Scale};

/// Within so many widths of the end cell, its cubic cannot overflow.
const MAX_CELLS_BEYOND: f64 = 1e15;
/// Within so many periods, [`Range::fold`] wraps a coordinate.
const MAX_PERIODS: f64 = 1e6;

/// What a column's policy makes of a coordinate.
pub struct Placing {
    ends: [f64; 2],
    /// The coordinates that the kernel gives results for.
    covered: [f64; 2],
    inside: [f64; 2],
    policy: Extrapolation,
    is_periodic: bool,
}

impl Placing {
    /// There are two knots or more, which ascend by moderate steps.
    #[inline(always)]
    pub fn new(settings: &Settings, x: &[f64]) -> Self {
        let (last, is_periodic) = (x.len() - 1, settings.is_periodic());
        let (ends, policy) = ([x[0], x[last]], if is_periodic { Extrapolation::Clamp } else { settings.policy });
        let inside = Range::new(Scale::Plain, [ends, ends, [0.0; 2]], false, [Extrapolation::Error; 2]).limits.inside;
        let beyond = |[below, above]: [f64; 2], times: f64| [ends[0] - times * below, ends[1] + times * above];
        let covered = match policy {
            _ if is_periodic => beyond([ends[1] - ends[0]; 2], MAX_PERIODS),
            Extrapolation::Error => inside,
            Extrapolation::Clamp | Extrapolation::Fill(_) => [f64::NEG_INFINITY, f64::INFINITY],
            Extrapolation::Linear | Extrapolation::Extend => {
                let [from, to] = beyond([x[1] - x[0], x[last] - x[last - 1]], MAX_CELLS_BEYOND);
                [from.min(inside[0]), to.max(inside[1])]
            }
        };
        Self { ends, covered, inside, policy, is_periodic }
    }

    #[inline(always)]
    pub fn range(&self) -> Range {
        Range::new(Scale::Plain, [self.ends, self.ends, [0.0; 2]], self.is_periodic, [self.policy; 2])
    }

    pub fn covers(&self, x: f64) -> bool {
        <Portable as Isa>::One::splat(x).outside(self.covered[0], self.covered[1]) == 0
    }

    /// Where the function is read, and where its cell's polynomial is. They differ on a tangent. A lane that is not
    /// covered stands at the low end.
    #[inline(always)]
    fn place<V: Points>(&self, given: V) -> [V; 2] {
        let (low, high) = (V::splat(self.ends[0]), V::splat(self.ends[1]));
        let x = given.if_within(self.covered[0], self.covered[1], given, low);
        if self.is_periodic {
            return [self.range().fold(x, 0); 2];
        }
        let nearest = x.max(low).min(high);
        let beyond = x.if_within(self.inside[0], self.inside[1], nearest, x);
        match self.policy {
            Extrapolation::Linear => [beyond, nearest],
            Extrapolation::Extend => [beyond; 2],
            _ => [nearest; 2],
        }
    }
}

/// Writes a result for each point that the placing covers, and returns whether there are others.
#[inline(always)]
pub fn evaluate<V: Points>(
    pieces: &Pieces,
    [x, y]: [&[f64]; 2],
    placing: &Placing,
    at: &[f64],
    out: &mut [f64],
) -> bool {
    assert!(x.len() > 1 && y.len() == x.len() && out.len() == at.len());
    let (count, from, to, mut strays) = (at.len(), Cursor::of(at), Cursor::of_mut(out), 0);
    let mut done = 0;
    while done < count {
        // The last vector overlaps the one before it, or if there is none repeats the last point.
        let first = done.min(count.saturating_sub(V::LANES));
        // SAFETY: each lane has a point, with a place for its result, and `search` gives cells of these knots.
        unsafe {
            let given: V = if count < V::LANES {
                from.gather::<V, 1>(|lane| lane.min(count - 1))[0]
            } else {
                from.add(first).load()
            };
            let is_inside = given.outside(placing.ends[0], placing.ends[1]) == 0;
            let place = if is_inside { [given; 2] } else { placing.place(given) };
            let mut values = pieces.values([x, y], &search(x, place[1]), place);
            if !is_inside {
                strays |= given.outside(placing.covered[0], placing.covered[1]);
                if let Extrapolation::Fill(fill) = placing.policy {
                    values = given.if_within(placing.inside[0], placing.inside[1], values, V::splat(fill));
                }
            }
            to.add(first).scatter(values, 1, count.min(V::LANES));
        }
        done += V::LANES;
    }
    strays != 0
}
