//! One axis of the recursive route at a point in each lane: which nodes it reads, and how it combines them.

use super::cell_cubic::cut_line;
use super::slope_cell::Surroundings;
use super::tensor::Tensor;
use crate::Method;
use crate::float::{barrier, is_infinite};
use crate::method::{CELLS, NODES_OF_A_RULE, Neighbours, OWN, Secants, SlopeRule};
use crate::series::{Rounded, Series, Ties, Truncation, magnitude};
use crate::simd::Points;
use crate::space::{Cell, MAX_WIDTH, Places, Space};
use std::ops::Range;

/// An axis's rule is large, and so is changed in place. Zero bits are a valid one.
pub struct AxisRule<V> {
    axis: usize,
    places: Places<V>,
    /// Those of the `offsets` that some lane needs.
    pub nodes: Range<usize>,
    /// Each node's offset among the coefficients.
    pub offsets: [V; MAX_WIDTH],
    has_slope_rule: bool,
    /// Without a slope rule, the weights as `[power of its variable][node]`.
    weights: [[V; MAX_WIDTH]; MAX_WIDTH],
    /// Whether any lane's weights are an end's functional's.
    has_end_point: bool,
    /// 1 in those lanes, whose weights apply to differences from the first node.
    is_end_point: V,
    /// What those lanes add, for each power.
    constants: [V; MAX_WIDTH],
    cubic: Cubic<V>,
}

/// The cubic on a cell with a method's slopes at its ends. Distances and slopes are in units of the cell's width.
#[derive(Clone, Copy)]
struct Cubic<V> {
    method: Method,
    rule: SlopeRule,
    cells: Neighbours<V>,
    t: V,
    inverse_width: V,
    /// Whether the result is the low or the high node's, whatever the others hold.
    is_on_node: V,
}

impl<V: Points> AxisRule<V> {
    /// Prepares axis `k` for derivatives up to `order`. No axis of a tensor with a slope rule has double knots.
    #[inline(always)]
    pub fn locate(&mut self, tensor: Tensor, k: usize, (x, places): (V, Places<V>), order: usize) {
        let (space, stride, rule) = (tensor.space(k), V::splat(tensor.stride(k) as isize as f64), tensor.slope_rule(k));
        // SAFETY: the anchors are within the range.
        let mut indices = [unsafe { space.cell(places.anchor, MAX_WIDTH) }.number; MAX_WIDTH];
        (self.axis, self.places, self.has_slope_rule) = (k, places, rule.is_some());
        if let Some(rule) = rule {
            (self.nodes, self.cubic) = cubic_rule(space, rule, &places, order, &mut indices);
        } else {
            self.nodes = sum_rule(space, &places, order, &mut indices, &mut self.weights);
            (self.has_end_point, self.is_end_point) = (false, V::splat(0.0));
            if x.outside(space.ends.interior(order)[0], space.ends.interior(order)[1]) != 0 {
                self.treat_end_points(space, &x, order, &mut indices);
            }
        }
        for j in 0..MAX_WIDTH {
            self.offsets[j] = indices[j] * stride;
        }
    }

    /// Replaces the weights and the nodes of the lanes that are far outside or in a short end cell.
    #[inline(never)]
    fn treat_end_points(&mut self, space: Space, x: &V, order: usize, indices: &mut [V; MAX_WIDTH]) {
        for lane in 0..V::LANES {
            let (point, mut factor) = (space.end_point(x.lane(lane), order), 1.0);
            self.constants.iter_mut().for_each(|constant| constant.set_lane(lane, 0.0));
            let Some(point) = point else { continue };
            self.has_end_point = true;
            self.is_end_point.set_lane(lane, 1.0);
            for power in 0..MAX_WIDTH.min(order + 1) {
                let stencil = space.end_functional(point, power);
                for j in 0..MAX_WIDTH {
                    indices[j].set_lane(lane, stencil.indices[j] as f64);
                    self.weights[power][j].set_lane(lane, stencil.weights[j] * factor);
                }
                self.constants[power].set_lane(lane, stencil.constant * factor);
                self.nodes.end = self.nodes.end.max(stencil.len);
                factor *= self.places.direction.lane(lane) / (power + 1) as f64;
            }
        }
    }

    /// For each power of the axis's variable, how much larger than its nodes the result's term can be.
    #[inline(always)]
    pub fn gains<const N: usize>(&self, terms: &Truncation) -> Series<V, N> {
        let (mut gains, mut gain) = (Series::constant(V::splat(1.0)), V::splat(1.0));
        for power in 1..MAX_WIDTH.min(N).min(usize::from(terms.orders[self.axis]) + 1) {
            gain = if self.has_slope_rule { gain * self.cubic.inverse_width } else { V::splat(0.0) };
            for j in 0..if self.has_slope_rule { 0 } else { self.nodes.end } {
                gain = gain + magnitude(self.weights[power][j]);
            }
            gains.0[terms.term(self.axis, power)] = gain;
        }
        gains
    }

    /// The axis's interpolant of the series at its nodes. Those that are not needed are 0.
    #[inline(always)]
    pub fn combine<const N: usize>(
        &self,
        arithmetic: &Arithmetic<V, N>,
        nodes: &mut [Rounded<V, N>; MAX_WIDTH],
    ) -> Rounded<V, N> {
        if self.has_slope_rule {
            let (cut, mut cubic);
            cubic = &self.cubic;
            if arithmetic.has_infinities {
                cut = self.cut_at_infinities(nodes);
                cubic = &cut;
            }
            return self.combine_cubic(cubic, arithmetic, nodes);
        }
        let (terms, weights, mut total) = (arithmetic.terms, &self.weights, Rounded::zero());
        let powers = MAX_WIDTH.min(N).min(usize::from(terms.orders[self.axis]) + 1);
        let mut base = total.series;
        if self.has_end_point {
            base = Series::if_set(self.is_end_point, nodes[0].series, base);
            total.series = base;
            for power in 0..powers {
                let term = &mut total.series.0[terms.term(self.axis, power)];
                *term = *term + self.constants[power];
            }
        }
        // A fit spreads each coefficient's rounding to its neighbours, and a derivative weighs all the nodes.
        let spread = if self.nodes.end > 2 { 0.25 } else { 0.0 };
        let least_weights = [V::splat(spread), V::splat(if powers > 1 { 1.0 } else { spread })];
        for j in 0..self.nodes.end {
            let mut weight = Series::constant(weights[0][j]);
            for power in 1..powers {
                weight.0[terms.term(self.axis, power)] = weights[power][j];
            }
            total.series = total.series + terms.multiply(weight, nodes[j].series - base);
            if N > 1 {
                let (mut noise, mut share) = (nodes[j].noise, magnitude(weights[0][j]));
                if self.has_end_point {
                    // A difference has both nodes' rounding, unless they are equal and it cancels.
                    let difference = nodes[j].series.value() - base.value();
                    let is_cancelled = difference.if_within(0.0, 0.0, self.is_end_point, V::splat(0.0));
                    noise = noise + nodes[0].noise * self.is_end_point;
                    share = share - share * is_cancelled + self.is_end_point;
                }
                for bound in 0..2 {
                    total.noise.0[bound] = total.noise.0[bound] + noise.0[bound] * (share + least_weights[bound]);
                }
            }
        }
        // Rounding must not take a mean outside its terms.
        if self.nodes.end == 2 {
            total.series =
                total.series.bounded(self.places.is_bounded, nodes[0].series.value(), nodes[1].series.value());
        }
        total
    }

    /// An infinite node ends the line for the cells that do not touch it. Those that do get their limit, as both nodes.
    #[cold]
    #[inline(never)]
    fn cut_at_infinities<const N: usize>(&self, nodes: &mut [Rounded<V, N>; MAX_WIDTH]) -> Cubic<V> {
        let mut cubic = self.cubic;
        for lane in (0..V::LANES).filter(|&lane| self.cubic.is_on_node.lane(lane) == 0.0).map(barrier) {
            let values: [_; NODES_OF_A_RULE] = std::array::from_fn(|j| nodes[j].series.value().lane(lane));
            let is_infinite = values.map(is_infinite);
            let mut set = |j: usize, value: f64, rest: f64| {
                let Rounded { series, noise } = &mut nodes[j];
                series.0.iter_mut().chain(&mut noise.0).for_each(|term| term.set_lane(lane, rest));
                series.0[0].set_lane(lane, value);
            };
            if is_infinite[OWN] || is_infinite[OWN + 1] {
                let has_limit = self.places.is_bounded.lane(lane) != 0.0 && values[OWN] != -values[OWN + 1];
                let limit = if has_limit { barrier(values[OWN]) + values[OWN + 1] } else { f64::NAN };
                (OWN..OWN + 2).for_each(|j| set(j, limit, f64::NAN));
                cubic.is_on_node.set_lane(lane, 1.0);
            }
            cut_line(&mut cubic.cells, lane, is_infinite, &mut |j| set(j, 0.0, 0.0));
        }
        cubic
    }

    #[inline(always)]
    fn combine_cubic<const N: usize>(
        &self,
        cubic: &Cubic<V>,
        arithmetic: &Arithmetic<V, N>,
        nodes: &[Rounded<V, N>; MAX_WIDTH],
    ) -> Rounded<V, N> {
        let (places, cells, zero, half) = (&self.places, &cubic.cells, V::splat(0.0), V::splat(0.5));
        let (terms, ties) = (arithmetic.terms, arithmetic.units.as_ref().map_or(Ties::Ignored, Ties::Broken));
        let (low, high) = (nodes[OWN], nodes[OWN + 1]);
        let (rise, mut secants, mut hole) = (high.series - low.series, [low; CELLS], zero);
        for cell in 0..CELLS {
            secants[cell] = (nodes[cell + 1] - nodes[cell]) * cells.ratios[cell];
            hole = hole + secants[cell].series.value() * zero;
            if cell.abs_diff(OWN) <= cubic.rule.reach {
                secants[cell] = secants[cell].cleaned(ties);
            }
        }
        let [d0, d1] = cubic.method.slopes(cubic.rule.reach, &mut Secants { of_cells: secants, cells, terms, ties });
        // The cubic is expanded about the nearer node, so that it meets both exactly.
        let (is_low, pace) = (cubic.t.if_below(half, V::splat(1.0), zero), cubic.inverse_width * places.direction);
        let (node, slope) = (Rounded::if_set(is_low, low, high), Series::if_set(is_low, d0, d1));
        let from_node = cubic.t - (V::splat(1.0) - is_low);
        let u = terms.variable::<V, N>(self.axis, from_node, pace);
        let (lack, both_lacks) = (rise - slope, (rise - d0) + (rise - d1));
        let quadratic = (lack + both_lacks) * (is_low + is_low - V::splat(1.0)) - terms.multiply(both_lacks, u);
        let mut total = node.series + terms.multiply(terms.multiply(quadratic, u) + slope, u);
        if cubic.rule.is_monotonic {
            total = total.bounded(places.is_bounded, low.series.value(), high.series.value());
        }
        if places.has_tangent() {
            let distance = terms.variable(self.axis, places.along_tangent * cubic.inverse_width, pace);
            total = Series::if_set(places.is_tangent, node.series + terms.multiply(slope, distance), total);
        }
        let mut noise = node.noise;
        if N > 1 && arithmetic.units.is_some() {
            let slopes = (magnitude(d0.value()) + magnitude(d1.value())) * V::splat(arithmetic.tolerance);
            let reach = magnitude(from_node) + magnitude(places.along_tangent * cubic.inverse_width);
            let reaches = [reach, reach + V::splat(f64::from(terms.orders[self.axis] > 0))];
            for bound in 0..2 {
                noise.0[bound] = noise.0[bound] + (low.noise.0[bound] + high.noise.0[bound] + slopes) * reaches[bound];
            }
        }
        // A branch of the slopes' formulae may have dropped a NaN.
        Rounded::if_set(cubic.is_on_node, node, Rounded { series: total + Series([hole; N]), noise })
    }
}

/// What the rules of one evaluation share.
pub struct Arithmetic<'a, V, const N: usize> {
    pub terms: &'a Truncation,
    /// The rounding of a coefficient, relative to its magnitude.
    pub tolerance: f64,
    pub has_infinities: bool,
    /// The product of the rules' `gains`, if a derivative passes through the formula of a slope.
    pub units: Option<Series<V, N>>,
}

/// Returns which nodes are needed. `indices` come as the cells, and leave as the nodes.
#[inline(always)]
fn sum_rule<V: Points>(
    space: Space,
    places: &Places<V>,
    order: usize,
    indices: &mut [V; MAX_WIDTH],
    weights: &mut [[V; MAX_WIDTH]; MAX_WIDTH],
) -> Range<usize> {
    let (zero, cell, mut factorial) = (V::splat(0.0), indices[0], 1.0);
    for power in 0..MAX_WIDTH.min(order.max(places.has_tangent().into()) + 1) {
        // SAFETY: they are cells of this axis.
        [weights[power]] = unsafe { space.weights(places.at, Cell::at(cell), [power]) };
        if power > 0 {
            factorial *= power as f64;
            let holds = if power == 1 { places.is_curved + places.is_tangent } else { places.is_curved };
            let holds = if power % 2 == 1 { holds * places.direction } else { holds };
            for j in 0..MAX_WIDTH {
                weights[power][j] = weights[power][j] * holds * V::splat(1.0 / factorial);
            }
        }
    }
    for j in 0..MAX_WIDTH {
        if places.has_tangent() {
            weights[0][j] = weights[0][j] + places.along_tangent * places.direction * weights[1][j];
        }
        indices[j] = cell + V::splat(j.min(space.shape.degree) as f64);
    }
    // A node of no weight may be a hole, so the other is read in its place.
    if space.shape.degree == 1 {
        for j in 0..2 {
            let sloping = if order > 0 { weights[1][j] } else { zero };
            let if_flat = weights[0][j].if_within(0.0, 0.0, indices[1 - j], indices[j]);
            indices[j] = sloping.if_within(0.0, 0.0, if_flat, indices[j]);
        }
        // That one may be infinite, so it must have some weight in both places.
        for j in 0..2 {
            weights[0][j] = (indices[1] - indices[0]).if_within(0.0, 0.0, V::splat(0.5), weights[0][j]);
        }
    }
    0..space.shape.width()
}

/// As `sum_rule`.
#[inline(always)]
fn cubic_rule<V: Points>(
    space: Space,
    (method, rule): (Method, SlopeRule),
    places: &Places<V>,
    order: usize,
    indices: &mut [V; MAX_WIDTH],
) -> (Range<usize>, Cubic<V>) {
    // SAFETY: they are cells of this axis.
    let Surroundings { cells, ends: [low, high], nodes: all } =
        unsafe { Surroundings::new(space, rule.reach, Cell::at(indices[0]), 1) };
    let (zero, one, width, mut nodes) = (V::splat(0.0), V::splat(1.0), high - low, OWN..OWN + 2);
    for j in 0..NODES_OF_A_RULE {
        indices[j] = all[j].to_numbers();
    }
    for i in 0..CELLS {
        if cells.exists[i].outside(0.0, 0.0) != 0 {
            nodes = nodes.start.min(i)..nodes.end.max(i + 2);
        }
    }
    let is_on_knot = (places.at - low).if_within(0.0, 0.0, one, (places.at - high).if_within(0.0, 0.0, one, zero));
    let is_held = if order == 0 { is_on_knot } else { one - places.is_curved };
    let cubic = Cubic {
        method,
        rule,
        cells,
        t: (places.at - low).divide(width),
        inverse_width: if order > 0 || places.has_tangent() { one.divide(width) } else { zero },
        is_on_node: is_held * places.is_bounded,
    };
    (nodes, cubic)
}
