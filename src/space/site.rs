//! Where a vector of coordinates is evaluated, if that needs no more than a cell's own weights.

use super::Space;
use crate::Extrapolation;
use crate::simd::Points;

#[derive(Clone, Copy)]
pub struct Site<V> {
    /// The nearest coordinate within the range.
    pub anchor: V,
    /// Where the polynomial of the anchor's cell is evaluated.
    pub at: V,
    /// How far each lane then goes along the tangent, and whether any may.
    distance: V,
    has_tangent: bool,
    /// The coordinate, or the end that it counts as being on.
    x: V,
    /// A bit for each lane that takes a fill.
    pub filled: u32,
    /// A bit for each lane that is left to a slower way, and stands at the low end here.
    pub left: u32,
    /// A bit for each lane that is left, or so far out that its weights must act on differences.
    pub far: u32,
    /// Whether all the coordinates were in the interior as they came.
    pub is_inside: bool,
}

impl Space<'_> {
    /// Wraps what it can and, for values, extrapolates.
    #[inline(always)]
    pub fn site<V: Points>(self, x: V, order: usize) -> Site<V> {
        let [from, to] = self.ends.interior(order);
        if x.outside(from, to) == 0 { Site::inside(x) } else { self.site_anywhere(x, order) }
    }

    /// The same, with no branch on where the coordinates lie.
    #[inline(always)]
    pub fn site_anywhere<V: Points>(self, x: V, order: usize) -> Site<V> {
        let (range, [from, to]) = (&self.range, self.ends.interior(order));
        let mut site = Site { is_inside: false, ..Site::inside(x) };
        let (low, high) = (V::splat(range.low), V::splat(range.high));
        if range.periodic || order > 0 {
            let x = range.fold(x, 1);
            let at = x.if_within(from, to, x, low);
            return Site { anchor: at, at, x: at, left: x.outside(from, to), ..site };
        }
        let ([near, [from, to]], limits) = (self.ends.reach, &range.limits);
        (site.left, site.far) = (x.outside(from, to), x.outside(near[0], near[1]));
        let x = x.if_within(from, to, x, low);
        site.anchor = x.max(low).min(high);
        site.x = x.if_within(limits.inside[0], limits.inside[1], site.anchor, x);
        site.at = site.x.max(V::splat(limits.curved[0])).min(V::splat(limits.curved[1]));
        if limits.has_tangent {
            let on_tangent = site.x.max(V::splat(limits.tangent[0])).min(V::splat(limits.tangent[1]));
            (site.distance, site.has_tangent) = (on_tangent - site.anchor, true);
        }
        if limits.has_fill {
            site.filled = site.x.outside(limits.unfilled[0], limits.unfilled[1]);
        }
        site
    }

    /// Puts the fills in a site's lanes that take them.
    #[inline(always)]
    pub fn with_fills<V: Points>(self, site: &Site<V>, results: V) -> V {
        let fill = |side: usize| if let Extrapolation::Fill(fill) = self.range.policies[side] { fill } else { 0.0 };
        let [from, to] = self.range.limits.unfilled;
        let results = site.x.if_below(V::splat(from), V::splat(fill(0)), results);
        V::splat(to).if_below(site.x, V::splat(fill(1)), results)
    }
}

impl<V: Points> Site<V> {
    /// For coordinates in the interior.
    #[inline(always)]
    pub fn inside(x: V) -> Self {
        Self {
            anchor: x,
            at: x,
            distance: V::splat(0.0),
            has_tangent: false,
            x,
            filled: 0,
            left: 0,
            far: 0,
            is_inside: true,
        }
    }

    /// How far each lane goes along the tangent from its anchor, if any may.
    #[inline(always)]
    pub fn along_tangent(&self) -> Option<V> {
        self.has_tangent.then_some(self.distance)
    }

    /// A bit for each lane that is evaluated beyond the range.
    #[inline(always)]
    pub fn extrapolated(&self) -> u32 {
        (self.at - self.anchor).outside(0.0, 0.0) | self.distance.outside(0.0, 0.0)
    }
}

/// The lanes whose sites on some axis do not give their result.
pub struct Misses<V> {
    pub filled: u32,
    pub left: u32,
    pub far: u32,
    /// The fill of each lane that takes one.
    pub fills: V,
    /// Not 0 in those lanes.
    is_filled: V,
}

impl<V: Points> Misses<V> {
    #[inline(always)]
    pub fn none() -> Self {
        Self { filled: 0, left: 0, far: 0, fills: V::splat(0.0), is_filled: V::splat(0.0) }
    }

    /// The fill of the axis that is added last prevails.
    #[inline(always)]
    pub fn add(&mut self, space: Space, site: &Site<V>) {
        (self.left, self.far) = (self.left | site.left, self.far | site.far);
        if !site.is_inside && space.range.limits.has_fill {
            self.filled |= site.filled;
            self.fills = space.with_fills(site, self.fills);
            let [from, to] = space.range.limits.unfilled;
            self.is_filled = site.x.if_within(from, to, self.is_filled, V::splat(1.0));
        }
    }

    /// Puts the fills in the lanes that take them.
    #[inline(always)]
    pub fn with_fills(&self, results: V) -> V {
        V::splat(0.0).if_below(self.is_filled, self.fills, results)
    }
}
