//! A cell of an axis with a slope rule, and its cubic on some lines of nodes, with first derivatives at most.

use crate::Method;
use crate::method::{CELLS, Definition, Neighbours, OWN, Secants, SlopeRule};
use crate::series::{Rounded, Series, Ties, Truncation, magnitude};
use crate::simd::{Cursor, Indices, Points, Words};
use crate::space::{Cell, MAX_WIDTH, Site, Space};

/// The cells around each lane's own. Cell `i` of them lies between the nodes `i` and `i + 1`.
pub struct Surroundings<V> {
    pub cells: Neighbours<V>,
    /// The own cell's knots.
    pub ends: [V; 2],
    /// Each node's index. Beyond an end, the end's node repeats.
    pub nodes: [V; MAX_WIDTH],
}

impl<V: Points> Surroundings<V> {
    /// The cells must exist.
    #[inline(always)]
    pub unsafe fn new(space: Space, reach: usize, own: Cell<V>) -> Self {
        let (zero, one, count) = (V::splat(0.0), V::splat(1.0), V::splat(space.cell_count() as isize as f64));
        let (knots, mut indices) = (Cursor::of(space.breakpoints().values), Indices::UNINIT);
        indices.set(own.index);
        // SAFETY: each cell has two knots.
        let ends = unsafe { knots.gather::<V, 2>(|lane| indices.get::<V>(lane)) };
        let mut cells = Neighbours { exists: [zero; CELLS], ratios: [zero; CELLS], shares: [zero; 2] };
        let (width, mut nodes) = (ends[1] - ends[0], [own.number; MAX_WIDTH]);
        (cells.exists[OWN], cells.ratios[OWN], nodes[OWN + 1]) = (one, one, own.number + one);
        macro_rules! neighbours {
            ($($i:literal)+) => {$(
                if OWN.abs_diff($i) <= reach {
                    let mut wanted = own.number + V::splat($i as f64 - OWN as f64);
                    for _ in 0..if space.range.periodic { reach } else { 0 } {
                        wanted = wanted.if_below(zero, wanted + count, wanted.if_below(count, wanted, wanted - count));
                    }
                    let is_below = $i < OWN;
 let cell = if is_below { wanted.max(zero) } else { wanted.min(count - one) };
                    cells.exists[$i] = one - magnitude(cell - wanted).min(one);
                    indices.set(Words::floor_of(cell));
                    // SAFETY: it is a cell of this axis.
                    let [low, high] = unsafe { knots.gather::<V, 2>(|lane| indices.get::<V>(lane)) };
                    cells.ratios[$i] = (width * cells.exists[$i]).divide(high - low);
                    nodes[$i + usize::from(!is_below)] = if is_below { cell } else { cell + one };
                }
            )+};
        }
        neighbours!(0 1 3 4);
        for side in 0..2 {
            let ratio = cells.ratios[OWN - 1 + 2 * side];
            cells.shares[side] = ratio.divide(one + ratio);
        }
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
        self.rule();
        let slopes = self.method.slopes(&mut Secants { of_cells: secants, cells, terms, ties });
        if !self.has_holes {
            return slopes;
        }
        // A branch of the rule may have dropped a NaN.
        let mut sum = nodes[0].series.value();
        for j in 1..WIDTH {
            sum = sum + nodes[j].series.value();
        }
        let hole = Series([sum - sum; N]);
        [slopes[0] + hole, slopes[1] + hole]
    }
}

/// What the cubic needs to know of a point in each lane. It is expanded about the nearer node, and so meets both exactly.
pub struct SlopeCell<V> {
    cells: Neighbours<V>,
    /// The position in the cell, from 0 to 1.
    t: V,
    /// 1 if the value must be one of the table's own, and 0 if it is extrapolated.
    is_bounded: V,
    /// The distance from the nearer node in widths, which is 0 only on it.
    pub from_node: V,
    /// For the value and then for the derivative, the weights of the two slopes and of what each lacks of the secant.
    weights: [[V; 4]; 2],
}

/// A vector that is of this type already, or else of one lane.
#[inline(always)]
pub fn spread<C: Points, V: Points>(vector: C) -> V {
    const { assert!(C::LANES == 1 || C::LANES == V::LANES) };
    // SAFETY: vectors of as many lanes are laid out alike.
    if C::LANES == 1 { V::splat(vector.lane(0)) } else { unsafe { std::mem::transmute_copy(&vector) } }
}

impl<C: Points> SlopeCell<C> {
    /// `IS_SLOPED` says whether the derivative is wanted.
    #[inline(always)]
    pub fn new<const IS_SLOPED: bool>(cells: Neighbours<C>, [low, high]: [C; 2], site: &Site<C>) -> Self {
        let (zero, one, width) = (C::splat(0.0), C::splat(1.0), high - low);
        let t = (site.at - low).divide(width);
        let is_high = t.if_below(C::splat(0.5), zero, one);
        let (is_low, u) = (one - is_high, t - is_high);
        let from_node = match site.along_tangent {
            Some(distance) => u + distance.divide(width),
            None => u,
        };
        // The weights of the lacks are u² times these.
        let factors = [C::splat(2.0) - is_high * C::splat(3.0) - u, one - is_high * C::splat(3.0) - u];
        let mut weights = [[from_node * is_low, from_node * is_high, u * u * factors[0], u * u * factors[1]]; 2];
        if IS_SLOPED {
            let pace = one.divide(width);
            let (first, second) = (factors[0] + factors[0] - u, factors[1] + factors[1] - u);
            weights[1] = [pace * is_low, pace * is_high, pace * u * first, pace * u * second];
        }
        let is_bounded = (from_node + is_high).if_within(0.0, 1.0, one, zero);
        Self { cells, t, is_bounded, from_node, weights }
    }

    /// The cubic of the nodes, and the derivative of its value. Each node's noise must bound its rounding if `N > 1`.
    #[inline(always)]
    pub fn interpolate<V: Points, const WIDTH: usize, const N: usize>(
        &self,
        slopes: Slopes<WIDTH>,
        nodes: &[Rounded<V, N>; WIDTH],
        ties: Ties<V, N>,
    ) -> Interpolated<V, N> {
        let zero = V::splat(0.0);
        let mut cells = Neighbours { exists: [zero; CELLS], ratios: [zero; CELLS], shares: [zero; 2] };
        for i in 0..CELLS {
            (cells.exists[i], cells.ratios[i]) = (spread(self.cells.exists[i]), spread(self.cells.ratios[i]));
        }
        cells.shares = [spread(self.cells.shares[0]), spread(self.cells.shares[1])];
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
            let onward =
                spread::<C, V>(self.t.if_below(C::splat(0.5), self.is_bounded, C::splat(0.0) - self.is_bounded));
            let direction = rise.value().if_below(zero, zero - onward, onward);
            change.0[0] = (change.value() * direction).if_below(zero, zero, change.value());
        }
        if slopes.has_holes {
            change.0[0] = spread::<C, V>(self.from_node).if_within(0.0, 0.0, zero, change.value());
        }
        let steepness = magnitude(d0.value()) + magnitude(d1.value());
        Interpolated { series: node + change, derivative: self.weighted(1, &parts, 0), steepness }
    }

    #[inline(always)]
    fn weighted<V: Points, const N: usize>(&self, order: usize, parts: &[Series<V, N>; 4], term: usize) -> V {
        let [a, b, c, d] = self.weights[order];
        let straight = parts[0].0[term].mul_add(spread(a), parts[1].0[term] * spread(b));
        straight + parts[2].0[term].mul_add(spread(c), parts[3].0[term] * spread(d))
    }
}

pub struct Interpolated<V, const N: usize> {
    pub series: Series<V, N>,
    pub derivative: V,
    /// The sum of the slopes' magnitudes, whose rounding adds to that of the nodes.
    pub steepness: V,
}
