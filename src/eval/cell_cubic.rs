//! The cubics that a slope rule makes of one cell on several lines of nodes, with a line in each lane.

use super::slope_cell::{Slopes, Surroundings, spread_neighbours};
use super::tensor::Tensor;
use crate::float::{barrier, is_infinite};
use crate::method::{NODES_OF_A_RULE, Neighbours, OWN, SlopeRule};
use crate::series::{Rounded, Ties};
use crate::simd::{Isa, Points, Portable, Vector, Words};
use crate::space::{Cell, Space};
use crate::{End, Method};

type Number = <Portable as Isa>::One;

/// What the lines share: the knots around the cell.
pub struct SharedCell {
    method: Method,
    reach: usize,
    cells: Neighbours<Number>,
    nodes: [usize; NODES_OF_A_RULE],
}

impl SharedCell {
    pub fn new(space: Space, (method, SlopeRule { reach, .. }): (Method, SlopeRule), cell: usize) -> Self {
        assert!(cell < space.cell_count());
        // SAFETY: the cell exists.
        let around =
            unsafe { Surroundings::<Number>::new(space, reach, Cell::with_index(Words::splat(cell as u64)), 1) };
        Self { method, reach, cells: around.cells, nodes: around.nodes.map(|node| node.lane(0)) }
    }

    /// The indices of the nodes that the rule reads, which its owner may renumber.
    pub fn nodes(&mut self) -> &mut [usize] {
        &mut self.nodes[NODES_OF_A_RULE / 2 - 1 - self.reach..=NODES_OF_A_RULE / 2 + self.reach]
    }

    /// Calls `found` with the cubics of so many vectors of lines. `value` takes a vector and the index of a node.
    #[inline(always)]
    pub fn cubics<V: Points>(
        &self,
        (vectors, has_holes): (usize, bool),
        value: impl Fn(usize, usize) -> V,
        found: impl FnMut(usize, CellCubic<V>),
    ) {
        // SAFETY: each is the width of the method's rule.
        unsafe {
            match self.reach {
                1 => self.of_width::<V, 4>(Slopes::new(self.method, has_holes), vectors, value, found),
                _ => self.of_width::<V, 6>(Slopes::new(self.method, has_holes), vectors, value, found),
            }
        }
    }

    #[inline(always)]
    fn of_width<V: Points, const WIDTH: usize>(
        &self,
        rule: Slopes<WIDTH>,
        vectors: usize,
        value: impl Fn(usize, usize) -> V,
        mut found: impl FnMut(usize, CellCubic<V>),
    ) {
        let cells = spread_neighbours(&self.cells);
        for v in 0..vectors {
            let mut row = [Rounded::<V, 1>::zero(); WIDTH];
            for j in 0..WIDTH {
                row[j].series.0[0] = value(v, self.nodes[Slopes::<WIDTH>::FIRST + j]);
            }
            let [low, high] = rule.at_ends(&cells, &row, Ties::Ignored);
            let values = [row[WIDTH / 2 - 1].series.value(), row[WIDTH / 2].series.value()];
            found(v, CellCubic { values, slopes: [low.value(), high.value()] });
        }
    }
}

/// The slopes at the ends of a cell of a tensor's only axis, in units of its width. They are NaN if a hole spoils the
/// cell.
#[inline(never)]
pub fn slopes_of_cell(tensor: Tensor, cell: usize, field: usize) -> [f64; 2] {
    let (rule, mut slopes) = (tensor.slope_rule(0).expect("the axis has a slope rule"), [f64::NAN; 2]);
    let (mut shared, value) =
        (SharedCell::new(tensor.space(0), rule, cell), |node| tensor.coefficient(node * tensor.fields + field));
    let is_infinite = shared.nodes.map(|node| is_infinite(value(node)));
    cut_line(&mut shared.cells, 0, is_infinite, &mut |j| shared.nodes[j] = cell);
    if !is_infinite[OWN] && !is_infinite[OWN + 1] {
        let found = |_, cubic: CellCubic<Number>| slopes = cubic.slopes.map(|slope| slope.lane(0));
        shared.cubics((1, true), |_, node| Number::splat(barrier(value(node))), found);
    }
    slopes
}

/// Makes one lane's line end before the first infinite node on each side of its own cell, and names the nodes that it
/// loses.
pub fn cut_line<V: Points>(
    cells: &mut Neighbours<V>,
    lane: usize,
    is_infinite: [bool; NODES_OF_A_RULE],
    lost: &mut dyn FnMut(usize),
) {
    cells.has_end = true;
    for (side, outwards) in [[1, 0], [4, 5]].into_iter().enumerate() {
        for j in outwards.into_iter().skip_while(|&j| !is_infinite[j]) {
            lost(j);
            cells.exists[j - side].set_lane(lane, 0.0);
            cells.ratios[j - side].set_lane(lane, 0.0);
        }
        if is_infinite[outwards[0]] {
            cells.shares[side].set_lane(lane, 0.0);
        }
    }
}

/// Distances and slopes are in units of the cell's width. Where it depends on a hole, the slopes are NaN.
#[derive(Clone, Copy)]
pub struct CellCubic<V> {
    values: [V; 2],
    slopes: [V; 2],
}

impl<V: Vector> CellCubic<V> {
    /// The coefficients of the powers of the signed distance from one end.
    #[inline(always)]
    pub fn about(&self, end: End) -> [V; 4] {
        let (rise, near) = (self.values[1] - self.values[0], self.slopes[end as usize]);
        let cubic = (self.slopes[0] - rise) + (self.slopes[1] - rise);
        let quadratic = ((rise - near) - cubic) * V::splat(if end == End::Low { 1.0 } else { -1.0 });
        [self.values[end as usize], near, quadratic, cubic]
    }
}
