//! A cell of an axis with a slope rule, and its cubic on some lines of nodes, with first derivatives at most.

use crate::Method;
use crate::method::{CELLS, Definition, NODES_OF_A_RULE, Neighbours, OWN, Secants, SlopeRule};
use crate::series::{Rounded, Series, Ties, Truncation, magnitude};
use crate::simd::{Cursor, Indices, Points, Words, seldom};
use crate::space::{Cell, Site, Space};

/// The cells around each lane's own. Cell `i` of them lies between the nodes `i` and `i + 1`.
pub struct Surroundings<V> {
    pub cells: Neighbours<V>,
    /// The own cell's knots.
    pub ends: [V; 2],
    /// Each node's offset along the axis. Beyond an end or a jump, the last node repeats.
    pub nodes: [Words<V>; NODES_OF_A_RULE],
}

impl<V: Points> Surroundings<V> {
    /// The cells must exist. Their nodes are `stride` apart.
    #[inline(always)]
    pub unsafe fn new(space: Space, reach: usize, own: Cell<V>, stride: usize) -> Self {
        let (zero, one, word) = (V::splat(0.0), V::splat(1.0), Words::<V>::splat);
        let (knots, mut indices) = (Cursor::of(space.breakpoints().values), Indices::UNINIT);
        let (last, stride) = (space.breakpoints().len() as u64 - 2, stride as u64);
        // A step beyond an end is undone, or else taken round the period.
        let (turn, if_beyond) = if space.wraps { (last + 1, 0) } else { (1, u64::MAX) };
        let start = match V::LANES {
            1 => word(own.index.lane(0) as u64 * stride),
            _ => Words::of_whole(own.number * V::splat(stride as i64 as f64)),
        };
        indices.set(own.index);
        // SAFETY: each cell has two knots.
        let ends = unsafe { knots.gather::<V, 2>(|lane| indices.get::<V>(lane)) };
        let mut cells = Neighbours { exists: [zero; CELLS], ratios: [zero; CELLS], shares: [zero; 2], has_end: false };
        let (width, mut nodes, mut missing) = (ends[1] - ends[0], [start; NODES_OF_A_RULE], word(0));
        (cells.exists[OWN], cells.ratios[OWN], nodes[OWN + 1]) = (one, one, start + word(stride));
        macro_rules! walk {
            ($side:literal, $onward:tt, $back:tt, $($i:literal)+) => {
                let (mut cell, mut node, mut is_cut) = (own.index, nodes[OWN + $side], word(0));
                $(if OWN.abs_diff($i) <= reach {
                    let is_beyond = word(0) - (if $side == 0 { cell - word(1) } else { word(last) - cell - word(1) } >> 63);
                    let before = node;
                    cell = cell $onward word(1) $back (is_beyond & word(turn));
                    node = node $onward word(stride) $back (is_beyond & word(turn * stride));
                    let mut is_missing = is_beyond & word(if_beyond);
                    indices.set(cell);
                    // SAFETY: it is a cell of this axis.
                    let [low, high] = unsafe { knots.gather::<V, 2>(|lane| indices.get::<V>(lane)) };
                    let mut other = high - low;
                    if space.spacing.has_repeats {
                        // The empty cell of a jump is an end too.
                        seldom();
                        is_missing = is_missing | is_cut | Words(low.if_below(high, zero, word(u64::MAX).0));
                        (node, other) = (node - ((node - before) & is_missing), low.if_below(high, other, one));
                    }
                    (is_cut, nodes[$i + $side]) = (is_cut | is_missing, node);
                    cells.exists[$i] = (Words(one) - (is_missing & Words(one))).0;
                    let own_width = (Words(width) - (is_missing & Words(width))).0;
                    cells.ratios[$i] = own_width.divide(other);
                    if OWN.abs_diff($i) == 1 {
                        cells.shares[$side] = own_width.divide(width + other);
                    }
                })+
                missing = missing | is_cut;
            };
        }
        walk!(0, -, +, 1 0);
        walk!(1, +, -, 3 4);
        cells.has_end = missing.0.signs() != 0;
        Self { cells, ends, nodes }
    }
}

/// A method whose rule reads this many nodes. Kernels are compiled for each such number.
#[derive(Clone, Copy)]
pub struct Slopes<const WIDTH: usize> {
    method: Method,
    pub has_holes: bool,
}

impl<const WIDTH: usize> Slopes<WIDTH> {
    pub const REACH: usize = WIDTH / 2 - 1;
    /// The first of the [`Surroundings`]' nodes that it reads.
    pub const FIRST: usize = OWN - Self::REACH;

    /// The method must have such a rule.
    #[inline(always)]
    pub unsafe fn new(method: Method, has_holes: bool) -> Self {
        Self { method, has_holes }
    }

    #[inline(always)]
    fn rule(self) -> SlopeRule {
        match self.method.definition() {
            Definition::Slopes(rule) if rule.reach == Self::REACH => rule,
            // SAFETY: the caller of `new` vouched for it. Knowing this, the compiler leaves out the other methods.
            _ => unsafe { std::hint::unreachable_unchecked() },
        }
    }

    /// The slopes at a cell's ends, in units of its width. With a hole among the nodes, both are NaN.
    #[inline(always)]
    pub fn at_ends<V: Points, const N: usize>(
        self,
        cells: &Neighbours<V>,
        nodes: &[Rounded<V, N>; WIDTH],
        ties: Ties<V, N>,
    ) -> [Series<V, N>; 2] {
        let (mut secants, terms) = ([Rounded::zero(); CELLS], &const { Truncation::first_order(N) });
        for j in 0..WIDTH - 1 {
            let (cell, rise) = (Self::FIRST + j, nodes[j + 1] - nodes[j]);
            secants[cell] = if cell == OWN { rise } else { rise * cells.ratios[cell] }.cleaned(ties);
        }
        let slopes = self.method.slopes(Self::REACH, &mut Secants { of_cells: secants, cells, terms, ties });
        if !self.has_holes {
            return slopes;
        }
        // A branch of the rule may have dropped a NaN.
        let mut sum = nodes[0].series.value();
        for j in 1..WIDTH {
            sum = sum + nodes[j].series.value();
        }
        let hole = Series([sum * V::splat(0.0); N]);
        [slopes[0] + hole, slopes[1] + hole]
    }
}

/// What the cubic needs to know of a point in each lane. It is expanded about the nearer node, and so meets both exactly.
pub struct SlopeCell<V> {
    cells: Neighbours<V>,
    /// The position in the cell, from 0 to 1.
    t: V,
    /// The direction from the nearer node to the other, as 1 or -1, or 0 if the value is extrapolated.
    onward: V,
    /// The distance from the nearer node in widths, which is 0 only on it.
    pub from_node: V,
    /// For the value and then for the derivative, the weights of the two slopes and of what each lacks of the secant.
    /// The last is a factor of both lacks' weights. It is kept apart so that far outside they cancel before they overflow.
    weights: [[V; 5]; 2],
}

/// A vector that is of this type already, or else of one lane.
#[inline(always)]
pub fn spread<C: Points, V: Points>(vector: C) -> V {
    const { assert!(C::LANES == 1 || C::LANES == V::LANES) };
    // SAFETY: vectors of as many lanes are laid out alike.
    if C::LANES == 1 { V::splat(vector.lane(0)) } else { unsafe { std::mem::transmute_copy(&vector) } }
}

/// The neighbours of the middle one of three cells, as [`Surroundings`] has them for a reach of 1.
#[inline(always)]
pub fn inner_neighbours<V: Points>(knots: [V; 4]) -> Neighbours<V> {
    let (zero, one) = (V::splat(0.0), V::splat(1.0));
    let (below, width, above) = (knots[1] - knots[0], knots[2] - knots[1], knots[3] - knots[2]);
    Neighbours {
        exists: [zero, one, one, one, zero],
        ratios: [zero, width.divide(below), one, width.divide(above), zero],
        shares: [width.divide(width + below), width.divide(width + above)],
        has_end: false,
    }
}

#[inline(always)]
pub fn spread_neighbours<C: Points, V: Points>(given: &Neighbours<C>) -> Neighbours<V> {
    given.map(
        #[inline(always)]
        |vector| spread(vector),
    )
}

impl<C: Points> SlopeCell<C> {
    /// `IS_SLOPED` says whether the derivative is wanted.
    #[inline(always)]
    pub fn new<const IS_SLOPED: bool>(cells: Neighbours<C>, [low, high]: [C; 2], site: &Site<C>) -> Self {
        let (zero, one, width) = (C::splat(0.0), C::splat(1.0), high - low);
        let t = (site.at - low).divide(width);
        let is_high = t.if_below(C::splat(0.5), zero, one);
        let (is_low, u) = (one - is_high, t - is_high);
        let from_node = match site.along_tangent() {
            Some(distance) => u + distance.divide(width),
            None => u,
        };
        let factors = [C::splat(2.0) - is_high * C::splat(3.0) - u, one - is_high * C::splat(3.0) - u];
        let mut weights = [[from_node * is_low, from_node * is_high, factors[0], factors[1], u * u]; 2];
        if IS_SLOPED {
            let pace = one.divide(width);
            let (first, second) = (factors[0] + factors[0] - u, factors[1] + factors[1] - u);
            weights[1] = [pace * is_low, pace * is_high, first, second, pace * u];
        }
        let onward = (from_node + is_high).if_within(0.0, 1.0, is_low - is_high, zero);
        Self { cells, t, onward, from_node, weights }
    }

    /// One lane's cell in every lane.
    #[inline(always)]
    pub fn of_lane(&self, lane: usize) -> Self {
        // A closure can have an attribute only as an argument.
        let pick = std::convert::identity(
            #[inline(always)]
            |vector: C| C::splat(vector.lane(lane)),
        );
        let mut weights = self.weights;
        for i in 0..weights.as_flattened().len() {
            weights.as_flattened_mut()[i] = pick(self.weights.as_flattened()[i]);
        }
        let (t, onward, from_node) = (pick(self.t), pick(self.onward), pick(self.from_node));
        Self { cells: self.cells.map(pick), t, onward, from_node, weights }
    }

    /// The cubic of the nodes, and the derivative of its value. Each node's noise must bound its rounding if `N > 1`.
    #[inline(always)]
    pub fn interpolate<V: Points, const WIDTH: usize, const N: usize>(
        &self,
        slopes: Slopes<WIDTH>,
        nodes: &[Rounded<V, N>; WIDTH],
        ties: Ties<V, N>,
    ) -> Interpolated<V, N> {
        let (zero, cells) = (V::splat(0.0), spread_neighbours(&self.cells));
        let (low, high) = (nodes[WIDTH / 2 - 1].series, nodes[WIDTH / 2].series);
        let ([d0, d1], rise) = (slopes.at_ends(&cells, nodes, ties), high - low);
        let (mut change, parts) = (rise, [d0, d1, rise - d0, rise - d1]);
        for term in 0..N {
            change.0[term] = self.weighted(0, &parts, term);
        }
        let (t, half) = (spread::<C, V>(self.t), V::splat(0.5));
        let node = Series::if_below(t, half, low, high);
        if slopes.rule().is_monotonic {
            // Rounding cannot take it as far as the other node, but might take it the wrong way.
            let direction = (Words(rise.value()) & Words(V::splat(-0.0))) + Words(spread::<C, V>(self.onward));
            change.0[0] = (change.value() * direction.0).if_below(zero, zero, change.value());
        }
        if slopes.has_holes {
            change.0[0] = spread::<C, V>(self.from_node).if_within(0.0, 0.0, zero, change.value());
        }
        let steepness = magnitude(d0.value()) + magnitude(d1.value());
        Interpolated { series: node + change, derivative: self.weighted(1, &parts, 0), steepness }
    }

    #[inline(always)]
    fn weighted<V: Points, const N: usize>(&self, order: usize, parts: &[Series<V, N>; 4], term: usize) -> V {
        let [a, b, c, d, shared] = self.weights[order];
        let straight = parts[0].0[term].mul_add(spread(a), parts[1].0[term] * spread(b));
        parts[2].0[term].mul_add(spread(c), parts[3].0[term] * spread(d)).mul_add(spread(shared), straight)
    }
}

pub struct Interpolated<V, const N: usize> {
    pub series: Series<V, N>,
    pub derivative: V,
    /// The sum of the slopes' magnitudes, whose rounding adds to that of the nodes.
    pub steepness: V,
}
