//! A space is the piecewise polynomials of one axis: breakpoints, a degree, a multiplicity, a period and a scale.
//!
//! It knows nothing of data. Its job is to *locate* a coordinate: to scale it, wrap it, apply the policy for what lies
//! outside, find its cell, and give the weights of that cell's coefficients, for any derivative.
//!
//! A breakpoint that repeats is a multiple knot of the B-splines, and `degree + 1` of them make a jump. The cells
//! between are empty, and no search finds them, so each cell's first coefficient still follows from its number. Where a
//! jump leaves one knot alone at an end, that knot has a cell of its own outside the range.

mod basis;
mod blossom;
mod ends;
mod even;
mod functional;
mod knots;
mod places;
mod powers;
mod range;
mod search;
mod site;

pub use blossom::{MAX_WIDTH, Shape, Stencil, blossom, derivative, first_at};
pub use ends::MODERATE_STEPS;
pub use even::Cell;
pub use functional::Functional;
pub use knots::{Knots, MAX_KNOTS, Spacing, check_knot_count, check_knots, for_cells};
pub use places::Places;
pub use range::{Miss, Place, Range};
pub use site::{Misses, Site};

use crate::float::barrier;
use crate::options::Equation;
use crate::simd::{Cursor, Indices, Isa, Points, Portable, Vector, Words, enter, seldom};
use crate::storage::{Base, Block, Layout, Span};
use crate::{Boundary, End};
use basis::Basis;
use ends::Ends;
use even::Even;
use search::Search;

/// A space as it lies in a block.
#[derive(Clone, Copy)]
pub struct SpaceRecord {
    pub range: Range,
    pub shape: Shape,
    pub spacing: Spacing,
    finder: Finder,
    basis: Basis,
    breakpoints: Span<f64>,
    /// Where the cells meet. The breakpoint of a step that includes its high end is a double above its edge.
    edges: Span<f64>,
    /// Whether the cells at the two ends are each other's neighbours.
    pub wraps: bool,
    pub ends: Ends,
}

/// How a coordinate's cell is found.
#[derive(Clone, Copy)]
#[repr(usize)]
enum Finder {
    Even(Even),
    Search(Search),
}

impl SpaceRecord {
    /// Lays out the tables for breakpoints and edges that will be at these spans. `fill` and `set_range` complete the
    /// space. A cubic basis that is not `tabulated` takes no room, but its weights are slow, and no kernel of one width
    /// can have them.
    #[inline(always)]
    pub fn plan(
        layout: &mut Layout,
        knots: Knots,
        [stored, edges]: [Span<f64>; 2],
        shape: Shape,
        is_tabulated: bool,
    ) -> Self {
        let finder = match knots.spacing.even_step() {
            Some(step) => Finder::Even(Even::new(knots, barrier(step))),
            None => Finder::Search(Search::plan(layout, knots)),
        };
        let (range, ends, basis) = (Range::default(), Ends::unset(), Basis::plan(layout, knots, shape, is_tabulated));
        Self { range, shape, spacing: knots.spacing, finder, basis, breakpoints: stored, edges, wraps: false, ends }
    }

    /// The breakpoints themselves are its owner's to store.
    #[inline(always)]
    pub fn fill(&self, block: &mut Block, breakpoints: &[f64]) {
        self.basis.fill(block, Knots { values: breakpoints, spacing: self.spacing }, self.shape);
        if let Finder::Search(search) = &self.finder {
            search.fill(block, breakpoints);
        }
    }

    /// `conditions` are those that every line of coefficients meets at the two ends.
    #[inline(always)]
    pub fn set_range(&mut self, base: Base, range: Range, conditions: [Option<&Boundary>; 2]) {
        let knots = Knots { values: base.get(self.breakpoints), spacing: self.spacing };
        self.ends.set((&knots, self.shape), &range, conditions);
        self.wraps = range.periodic && (knots.values[0], knots.values[knots.len() - 1]) == (range.low, range.high);
        self.range = range;
    }

    #[inline(always)]
    pub fn stored_breakpoints(&self) -> Span<f64> {
        self.breakpoints
    }

    pub fn stored_edges(&self) -> Span<f64> {
        self.edges
    }

    /// The number of coefficients.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.shape.len(self.breakpoints.len)
    }

    /// Whether its cells are computed, and so are its weights if they are this many.
    #[inline(always)]
    pub fn is_even(&self, width: usize) -> bool {
        matches!(self.finder, Finder::Even(_)) & (width != 4 || matches!(self.basis, Basis::EvenCubic))
    }

    /// Whether its cells are searched for.
    #[inline(always)]
    pub fn is_uneven(&self) -> bool {
        matches!(self.finder, Finder::Search(_)) & !matches!(self.basis, Basis::EvenCubic)
    }

    /// Whether a kernel that is compiled for its width can have its weights.
    #[inline(always)]
    pub fn has_quick_weights(&self) -> bool {
        !matches!(self.basis, Basis::BareCubic(_))
    }

    #[inline(always)]
    pub fn has_powers(&self) -> bool {
        matches!(self.basis, Basis::Powers(_))
    }

    /// An axis of one knot counts as having one cell.
    #[inline(always)]
    pub fn cell_count(&self) -> usize {
        (self.breakpoints.len - 1).max(1)
    }
}

/// A record with the block that holds its tables.
#[derive(Clone, Copy)]
pub struct Space<'a> {
    pub record: &'a SpaceRecord,
    pub base: Base<'a>,
}

impl std::ops::Deref for Space<'_> {
    type Target = SpaceRecord;
    #[inline(always)]
    fn deref(&self) -> &SpaceRecord {
        self.record
    }
}

impl<'a> Space<'a> {
    #[inline(always)]
    pub fn breakpoints(self) -> Knots<'a> {
        Knots { values: self.base.get(self.breakpoints), spacing: self.spacing }
    }

    pub fn edges(self) -> &'a [f64] {
        self.base.get(self.edges)
    }

    pub fn cell_ends(self, cell: usize) -> [f64; 2] {
        [self.edges()[cell], self.edges()[cell + 1]]
    }

    /// The cell that holds a coordinate of the range, or with `is_below` the coordinates just below it.
    pub fn cell_beside(self, x: f64, is_below: bool) -> usize {
        let inner = &self.breakpoints().values[1..self.cell_count()];
        inner.partition_point(|&knot| knot < x || knot == x && !is_below)
    }

    /// Wraps and clamps what it can. Returns the lanes, with a harmless coordinate in those that are still not in the
    /// interior for this order, and a bit for each of those.
    #[inline(always)]
    pub fn fold<V: Points>(self, x: V, order: usize) -> (V, u32) {
        let [low, high] = self.ends.interior(order);
        if x.outside(low, high) == 0 {
            return (x, 0);
        }
        let x = self.range.fold(x, order);
        (x.if_within(low, high, x, V::splat(self.range.low)), x.outside(low, high))
    }

    /// The cell of each lane of consecutive vectors at `x`.
    ///
    /// # Safety
    /// The vectors must be there, and within the range. `WIDTH` must be the space's, or 0.
    #[inline(always)]
    pub unsafe fn cells<V: Points, const WIDTH: usize, const COUNT: usize>(
        self,
        x: Cursor<f64>,
        order: usize,
    ) -> [Cell<V>; COUNT] {
        let (knots, mut cells) = (self.breakpoints().values, [Cell::at(V::splat(0.0)); COUNT]);
        // SAFETY: the caller vouches for the vectors, and the finder was made for these breakpoints.
        unsafe {
            debug_assert!(x.slice(COUNT * V::LANES).iter().all(|x| (self.range.low..=self.range.high).contains(x)));
            match (&self.finder, &self.basis) {
                (Finder::Even(even), Basis::EvenCubic) if matches!(WIDTH, 0 | 4) && order < 3 => {
                    for v in 0..COUNT {
                        cells[v] = even.near_cell(x.add(v * V::LANES).load());
                    }
                }
                (Finder::Even(even), _) => {
                    if WIDTH == 4 {
                        seldom();
                    }
                    for v in 0..COUNT {
                        cells[v] = even.cell(knots, x.add(v * V::LANES).load());
                    }
                }
                (Finder::Search(search), _) => {
                    let indices = search.cells::<V, COUNT>(self.base, knots, x);
                    for v in 0..COUNT {
                        cells[v] = Cell::with_index(indices[v]);
                    }
                }
            }
        }
        cells
    }

    /// As `cells`, for one vector, which must be within the range.
    #[inline(always)]
    pub unsafe fn cell<V: Points>(self, x: V, order: usize) -> Cell<V> {
        // SAFETY: the vector is there, and the caller vouches for its range.
        unsafe { self.cell_of_width::<V, 0>(x, order) }
    }

    /// The same, where `WIDTH` is the space's, or 0.
    #[inline(always)]
    pub unsafe fn cell_of_width<V: Points, const WIDTH: usize>(self, x: V, order: usize) -> Cell<V> {
        // SAFETY: as in `cell`.
        unsafe { self.cells::<V, WIDTH, 1>(Cursor::of(&[x]).cast(), order)[0] }
    }

    /// The low knot of each lane's cell, which must exist and have been put in `indices`.
    #[inline(always)]
    pub unsafe fn low_knot<V: Points>(self, cell: Cell<V>, indices: &Indices) -> V {
        let knots = self.breakpoints().values;
        // SAFETY: the caller vouches for the cells.
        unsafe {
            match &self.finder {
                Finder::Even(even) if even.computes_knots::<V>() => even.ends::<V, 1>(knots, cell)[0],
                _ => Cursor::of(knots).pick(|lane| indices.get::<V>(lane)),
            }
        }
    }

    /// As [`Basis::weights`], whose conditions on the cells and the width it shares.
    #[inline(always)]
    pub unsafe fn for_weights<V: Points, const WIDTH: usize, const COUNT: usize, const N: usize>(
        self,
        points: (Cursor<f64>, &[Cell<V>; COUNT]),
        orders: [usize; N],
        found: impl FnMut(usize, usize, usize, V),
    ) {
        debug_assert!(WIDTH == 0 || WIDTH == self.shape.width() || WIDTH == MAX_WIDTH && self.has_powers());
        // SAFETY: these are the basis's own tables.
        unsafe { self.basis.weights::<V, WIDTH, COUNT, N>(self.tables(), points, orders, found) }
    }

    /// Returns a site's cells, and writes their weights as `weigh` does.
    #[inline(always)]
    pub unsafe fn locate<V: Points, const WIDTH: usize>(
        self,
        site: &Site<V>,
        order: usize,
        stored: impl Fn(usize) -> Cursor<f64>,
    ) -> Cell<V> {
        // SAFETY: an anchor is within the range, and the caller vouches for the width and the room.
        unsafe {
            let cell = self.cell_of_width::<V, WIDTH>(site.anchor, order);
            self.weigh::<V, WIDTH>((site, cell), order, stored);
            cell
        }
    }

    /// Writes the weights of the `j`th coefficients at `stored(j)`, which must have room, for a site whose anchors lie in
    /// these cells. `WIDTH` must be the space's, or 0.
    #[inline(always)]
    pub unsafe fn weigh<V: Points, const WIDTH: usize>(
        self,
        (site, cell): (&Site<V>, Cell<V>),
        order: usize,
        stored: impl Fn(usize) -> Cursor<f64>,
    ) {
        // SAFETY: the caller vouches for the cells, the width and the room.
        unsafe {
            let (at, cells) = ([site.at], [cell]);
            self.for_weights::<V, WIDTH, 1, 1>(
                (Cursor::of(&at).cast(), &cells),
                [order],
                #[inline(always)]
                |_, _, j, weight| stored(j).store(weight),
            );
            if let Some(distance) = site.along_tangent() {
                self.for_weights::<V, WIDTH, 1, 1>(
                    (Cursor::of(&[site.anchor]).cast(), &cells),
                    [1],
                    #[inline(always)]
                    |_, _, j, slope| {
                        if WIDTH != MAX_WIDTH || j < self.shape.width() {
                            stored(j).store(stored(j).load::<V>() + distance * slope);
                        }
                    },
                );
            }
        }
    }

    /// Some derivatives at any `x` of the B-splines of each lane's cell, which must exist.
    #[inline(always)]
    pub unsafe fn weights<V: Points, const N: usize>(
        self,
        x: V,
        cell: Cell<V>,
        orders: [usize; N],
    ) -> [[V; MAX_WIDTH]; N] {
        let mut weights = [[V::splat(0.0); MAX_WIDTH]; N];
        // SAFETY: the caller vouches for the cells.
        unsafe {
            self.for_weights::<V, 0, 1, N>(
                (Cursor::of(&[x]).cast(), &[cell]),
                orders,
                #[inline(always)]
                |_, i, j, weight| weights[i][j] = weight,
            );
        }
        weights
    }

    #[inline(always)]
    fn tables(self) -> basis::Tables<'a> {
        (self.base, self.breakpoints(), if let Finder::Even(even) = &self.record.finder { Some(even) } else { None })
    }

    /// The cubic with the coefficients `c` on each lane's cell, less `level`, in powers of a `t` that runs from 0 to 1.
    /// The cells must exist, and the space must be a cubic one that has quick weights.
    #[inline(always)]
    pub unsafe fn cubic_powers<V: Points>(self, cell: impl Fn(usize) -> usize, c: [V; 4], level: V) -> [V; 4] {
        // SAFETY: the caller vouches for the cells and the basis.
        let [a, d, g0, g1, g2, g3] = unsafe { self.basis.cubic_shapes::<V>(self.base, cell) };
        // In the terms of `basis`, the cubic is c1 + B0 (c0 - c1) + G (c2 - c1) + B3 (c3 - c2).
        let (first, middle, last) = (a * (c[0] - c[1]), c[2] - c[1], d * (c[3] - c[2]));
        [
            g0.mul_add(middle, c[1] - level) + first,
            first.mul_add(V::splat(-3.0), g1 * middle),
            first.mul_add(V::splat(3.0), g2 * middle),
            g3.mul_add(middle, last) - first,
        ]
    }

    /// The value at an end, from the three coefficients that reach it, ascending. The space must be as for `cubic_powers`.
    #[inline(always)]
    pub unsafe fn cubic_at_end<V: Points>(self, end: End, c: [V; 3], level: V) -> V {
        let cell = if end == End::Low { 0 } else { self.breakpoints.len - 2 };
        // SAFETY: a cubic space has those cells, and the caller vouches for the basis.
        let shape = unsafe { self.basis.cubic_shapes::<<Portable as Isa>::One>(self.base, |_| cell) };
        let [a, d, g0, g1, g2, g3] = shape.map(|number| number.lane(0));
        let [below, above] = if end == End::Low { [a, g0] } else { [(1.0 - g0 - g1) - (g2 + g3), d] };
        (c[0] - c[1]).mul_add(V::splat(below), (c[2] - c[1]).mul_add(V::splat(above), c[1] - level))
    }

    /// Starts loading what `cells` will read.
    #[inline(always)]
    pub fn prefetch_search<V: Points>(self, x: V) {
        if let Finder::Search(search) = &self.finder {
            search.prefetch(self.base, x);
        }
    }

    /// Starts loading what `weights` will read.
    #[inline(always)]
    pub fn prefetch_basis<V: Points>(self, cell: usize) {
        self.basis.prefetch::<V>(self.tables(), cell);
    }

    /// The `order`th derivative at any `x` of one cell's polynomial, rounded alike on every processor.
    pub fn stencil_of_cell(self, cell: usize, x: f64, order: usize) -> Stencil {
        assert!(cell < self.cell_count());
        // SAFETY: the cell exists.
        unsafe { self.stencil_in::<<Portable as Isa>::One>(Cell::with_index(Words::splat(cell as u64)), x, order) }
    }

    #[inline(always)]
    unsafe fn stencil_in<V: Points>(self, cell: Cell<V>, x: f64, order: usize) -> Stencil {
        // SAFETY: the caller vouches for the cell.
        let [weights] = unsafe { self.weights(V::splat(x), cell, [order]) };
        Stencil { first: self.first_of(cell), weights: weights.map(|weight| weight.lane(0)) }
    }

    /// The first coefficient of the first lane's cell.
    #[inline(always)]
    pub fn first_of<V: Points>(self, cell: Cell<V>) -> usize {
        cell.index.lane(0) * self.shape.multiplicity
    }

    /// The `order`th derivative of a cell's polynomial at its low end, as accurately as the coefficients allow.
    pub fn at_low_end_of(self, cell: usize, order: usize) -> Functional {
        let x = self.breakpoints().values[cell];
        let plain = || Functional {
            is_plain: true,
            ..Functional::new(self.stencil_of_cell(cell, x, order), 0..self.shape.width(), order)
        };
        self.end_point(x, order).map_or_else(plain, |point| self.end_functional(point, order))
    }

    /// The left-hand side of an end condition.
    pub fn stencil_of_equation(self, end: End, equation: &Equation) -> Stencil {
        let (cell, knot) = (self.breakpoints().cell_from(end, 0), self.breakpoints().knot_from(end, 0));
        let mut sum = Stencil { first: cell * self.shape.multiplicity, ..Stencil::default() };
        for (order, &factor) in equation.weights.iter().enumerate().filter(|&(_, &factor)| factor != 0.0) {
            let term = self.stencil_of_cell(cell, equation.at.unwrap_or(knot), order);
            sum.weights.iter_mut().zip(term.weights).for_each(|(sum, weight)| *sum += factor * weight);
        }
        sum
    }

    /// Writes the `order`th derivative at any `x`, under the policies, rounded as the kernels of `S` round.
    #[inline(never)]
    pub fn stencil<S: Isa>(self, x: f64, order: usize, stencil: &mut Stencil) -> Result<(), Miss> {
        let space = self;
        enter!(S, |space, x, order, stencil| {
            let (range, mut folded) = (&space.range, S::One::splat(x));
            if folded.outside(range.low, range.high) != 0 {
                folded = range.fold(folded, order);
            }
            let place = if folded.outside(range.low, range.high) == 0 {
                Place::Inside(folded.lane(0))
            } else {
                range.place(x)?
            };
            let (Place::Inside(at) | Place::Clamped(at) | Place::Tangent(at) | Place::Extended(at)) = place;
            // SAFETY: a place's coordinate is within the range, and so has a cell.
            unsafe {
                let cell = space.cell(S::One::splat(at), order);
                match (place, order) {
                    (Place::Clamped(_), 1..) | (Place::Tangent(_), 2..) => {
                        *stencil = space.stencil_in(cell, at, MAX_WIDTH)
                    }
                    (Place::Tangent(_), 0) => {
                        let [value, slope] = space.weights(S::One::splat(at), cell, [0, 1]);
                        let weights = std::array::from_fn(|j| value[j].lane(0) + (x - at) * slope[j].lane(0));
                        *stencil = Stencil { first: space.first_of(cell), weights };
                    }
                    _ => *stencil = space.stencil_in(cell, if let Place::Extended(_) = place { x } else { at }, order),
                }
            }
            Ok(())
        })
    }

    /// The `order`th derivative at any `x`, as accurately as the coefficients allow. It leaves out the first and the
    /// last coefficients that do not matter there, since those may be holes.
    pub fn functional(self, x: f64, order: usize) -> Result<Functional, Miss> {
        if let Some(point) = self.end_point(x, order) {
            return Ok(self.end_functional(point, order));
        }
        let (mut stencil, mut chosen) = (Stencil::default(), 0..self.shape.width());
        if order == 0 || matches!(self.range.place(x), Ok(Place::Clamped(_))) {
            self.stencil::<Portable>(x, 0, &mut stencil)?;
            let has_weight = |&j: &usize| stencil.weights[j] != 0.0;
            chosen = chosen.clone().find(has_weight).unwrap_or(0)..chosen.rfind(has_weight).unwrap_or(0) + 1;
        }
        if order > 0 {
            self.stencil::<Portable>(x, order, &mut stencil)?;
        }
        Ok(Functional { is_plain: true, ..Functional::new(stencil, chosen, order) })
    }
}
