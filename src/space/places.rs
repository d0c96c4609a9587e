//! Where a vector of coordinates lies under a range's policies, for an evaluator that must know more than weights.

use super::range::{Place, Range};
use crate::float::barrier;
use crate::simd::Points;

/// Flags are 0 or 1 in each lane.
#[derive(Clone, Copy)]
pub struct Places<V> {
    /// The nearest coordinate within the range.
    pub anchor: V,
    /// Where the polynomial of the anchor's cell is evaluated.
    pub at: V,
    /// The distance along a tangent, or 0.
    pub along_tangent: V,
    /// Whether the cell's polynomial holds, as it does unless the point is clamped or on a tangent.
    pub is_curved: V,
    pub is_tangent: V,
    /// Whether the result is one of the table's own, and not extrapolated.
    pub is_bounded: V,
    /// The coordinate's change for a unit of the axis's variable: 1, but -1 on the top knot, beyond which there is no table.
    pub direction: V,
}

impl<V: Points> Places<V> {
    /// A lane that misses the table stands at the low end, and sets its bit in `missed`.
    #[inline(always)]
    pub fn new(range: &Range, x: V, missed: &mut u32) -> Self {
        let (zero, one) = (V::splat(0.0), V::splat(1.0));
        let mut parts = [x, x, zero, one, zero, one];
        if x.outside(range.low, range.high) != 0 {
            *missed |= place_lanes(range, &mut parts);
        }
        let [anchor, at, along_tangent, is_curved, is_tangent, is_bounded] = parts;
        let direction = at.if_within(range.high, range.high, zero - one, one);
        Self { anchor, at, along_tangent, is_curved, is_tangent, is_bounded, direction }
    }

    #[inline(always)]
    pub fn has_tangent(&self) -> bool {
        self.is_tangent.outside(0.0, 0.0) != 0
    }
}

#[inline(never)]
fn place_lanes<V: Points>(range: &Range, parts: &mut [V; 6]) -> u32 {
    (0..V::LANES).fold(0, |missed, lane| {
        let (x, place) = (parts[0].lane(lane), range.place(parts[0].lane(lane)));
        let numbers = match *place.as_ref().unwrap_or(&Place::Inside(range.low)) {
            Place::Inside(at) => [at, at, 0.0, 1.0, 0.0, 1.0],
            Place::Clamped(end) => [end, end, 0.0, 0.0, 0.0, 1.0],
            Place::Tangent(end) => [end, end, barrier(x) - end, 0.0, 1.0, 0.0],
            Place::Extended(end) => [end, x, 0.0, 1.0, 0.0, 0.0],
        };
        parts.iter_mut().zip(numbers).for_each(|(part, number)| part.set_lane(lane, number));
        missed | u32::from(place.is_err()) << lane
    })
}
