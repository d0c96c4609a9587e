//! A space is the piecewise polynomials of one axis: breakpoints, a degree, a multiplicity, a period and a scale.
//!
//! It knows nothing of data. Its job is to *locate* a coordinate: to scale it, wrap it, apply the policy for what lies
//! outside, find its cell, and give the weights of that cell's coefficients, for any derivative.

mod basis;
mod blossom;
mod ends;
mod functional;
mod knots;
mod lattice;
mod places;
mod range;
mod search;

pub use blossom::{MAX_WIDTH, Shape, Stencil, blossom, first_at};
pub use functional::Functional;
#[cfg(feature = "capi")]
pub use knots::check_knot_count;
pub use knots::{Knots, Spacing, check_knots};
pub use places::Places;
pub use range::{Miss, Place, Range};

use crate::options::Equation;
use crate::simd::{Cursor, Isa, Points, Portable, Vector, enter, seldom};
use crate::storage::{Base, Block, Layout, Span};
use crate::{Boundary, End};
use basis::Basis;
use ends::Ends;
use lattice::Lattice;
use search::Search;

/// A space as it lies in a block.
#[derive(Clone, Copy)]
pub struct SpaceRecord {
    pub range: Range,
    pub shape: Shape,
    pub spacing: Spacing,
    /// Breakpoints that form a lattice need no search.
    pub lattice: Option<Lattice>,
    search: Option<Search>,
    basis: Basis,
    breakpoints: Span<f64>,
    /// Which of its ends a cell includes. If that is the high one, each inner breakpoint is a double above its place.
    cells_include: End,
    pub ends: Ends,
}

impl SpaceRecord {
    /// Lays out the tables for breakpoints that will be at `stored`. `fill` and `with_range` complete the space.
    pub fn plan(layout: &mut Layout, knots: Knots, stored: Span<f64>, shape: Shape, cells_include: End) -> Self {
        let (lattice, basis) = (Lattice::new(knots), Basis::plan(layout, knots, shape));
        let search = lattice.is_none().then(|| Search::plan(layout, knots.values));
        let (range, ends) = (Range::default(), Ends::REGULAR);
        Self { range, shape, spacing: knots.spacing, lattice, search, basis, breakpoints: stored, cells_include, ends }
    }

    pub fn fill(&self, block: &mut Block, breakpoints: &[f64]) {
        block.get_mut(self.breakpoints).copy_from_slice(breakpoints);
        self.basis.fill(block, Knots { values: breakpoints, spacing: self.spacing }, self.shape);
        self.search.inspect(|search| search.fill(block, breakpoints));
    }

    /// The number of coefficients.
    pub fn len(&self) -> usize {
        self.shape.len(self.breakpoints.len)
    }

    /// Whether it is constant on each of several cells.
    pub fn has_steps(&self) -> bool {
        self.shape.degree == 0 && self.breakpoints.len > 1
    }

    /// Whether the breakpoints are uneven, and one comparison finds a cell.
    #[inline(always)]
    pub fn is_graded(&self) -> bool {
        let is_even = self.lattice.is_some() | matches!(self.basis, Basis::EvenCubic { .. });
        !is_even && self.search.as_ref().is_some_and(|search| search.window <= 2)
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
    /// The record for another range. `conditions` are those that every line of coefficients meets at the two ends.
    pub fn with_range(self, range: Range, conditions: [Option<Boundary>; 2]) -> SpaceRecord {
        let record = SpaceRecord { range, ..*self };
        SpaceRecord { ends: Ends::new(Space { record: &record, base: self.base }, conditions), ..record }
    }

    #[inline(always)]
    pub fn breakpoints(self) -> Knots<'a> {
        Knots { values: self.base.get(self.breakpoints), spacing: self.spacing }
    }

    pub fn cell_ends(self, cell: usize) -> [f64; 2] {
        let knots = self.breakpoints().values;
        let is_raised = |i: usize| self.cells_include == End::High && 0 < i && i < knots.len() - 1;
        [cell, cell + 1].map(|i| if is_raised(i) { knots[i].next_down() } else { knots[i] })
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

    /// The cell of each lane of consecutive vectors at `x`, as a whole number.
    ///
    /// # Safety
    /// The vectors must be there, and within the range. `WIDTH` must be the space's, or 0.
    #[inline(always)]
    pub unsafe fn cells<V: Points, const WIDTH: usize, const COUNT: usize>(
        self,
        x: Cursor<f64>,
        order: usize,
    ) -> [V; COUNT] {
        let mut cells = [V::splat(0.0); COUNT];
        // SAFETY: the caller vouches for the vectors. A space without a lattice has a search, on these breakpoints.
        unsafe {
            debug_assert!(x.slice(COUNT * V::LANES).iter().all(|x| (self.range.low..=self.range.high).contains(x)));
            match (self.basis, &self.lattice) {
                // The bias puts every knot in the cell above it. A point a hair below goes there too, which only a
                // discontinuous derivative could tell.
                (Basis::EvenCubic { inverse_step, last_cell }, _) if matches!(WIDTH, 0 | 4) && order < 3 => {
                    let (low, bias) = (V::splat(self.range.low), V::splat(4.0 * knots::LATTICE_TOLERANCE));
                    for v in 0..COUNT {
                        let position = (x.add(v * V::LANES).load::<V>() - low).mul_add(V::splat(inverse_step), bias);
                        cells[v] = position.min(V::splat(last_cell)).floor();
                    }
                }
                (_, &Some(lattice)) => {
                    if WIDTH == 4 {
                        seldom();
                    }
                    for v in 0..COUNT {
                        cells[v] = lattice.cells(x.add(v * V::LANES).load());
                    }
                }
                _ => cells = self.search.as_ref().unwrap_unchecked().cells(self.base, self.breakpoints().values, x),
            }
        }
        cells
    }

    /// As `cells`, for one vector, which must be within the range.
    #[inline(always)]
    pub unsafe fn cell<V: Points>(self, x: V, order: usize) -> V {
        // SAFETY: the vector is there, and the caller vouches for its range.
        unsafe { self.cells::<V, 0, 1>(Cursor::of(&[x]).cast(), order)[0] }
    }

    /// As [`Basis::weights`], whose conditions on the cells and the width it shares.
    #[inline(always)]
    pub unsafe fn for_weights<V: Points, const WIDTH: usize, const COUNT: usize, const N: usize>(
        self,
        points: (Cursor<f64>, &[V; COUNT]),
        orders: [usize; N],
        found: impl FnMut(usize, usize, usize, V),
    ) {
        debug_assert!(WIDTH == 0 || WIDTH == self.shape.width());
        // SAFETY: these are the basis's own tables.
        unsafe { self.basis.weights::<V, WIDTH, COUNT, N>(self.tables(), points, orders, found) }
    }

    /// Some derivatives at any `x` of the B-splines of each lane's cell, which must exist.
    #[inline(always)]
    pub unsafe fn weights<V: Points, const N: usize>(self, x: V, cell: V, orders: [usize; N]) -> [[V; MAX_WIDTH]; N] {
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
        (self.base, self.breakpoints().values, &self.record.lattice)
    }

    /// Starts loading what `cells` will read.
    #[inline(always)]
    pub fn prefetch_search<V: Points>(self, x: V) {
        if let Some(search) = &self.search {
            search.prefetch(self.base, x);
        }
    }

    /// Starts loading what `weights` will read.
    #[inline(always)]
    pub fn prefetch_basis(self, cell: usize) {
        self.basis.prefetch(self.tables(), cell);
    }

    /// The `order`th derivative at any `x` of one cell's polynomial, rounded alike on every processor.
    pub fn stencil_of_cell(self, cell: usize, x: f64, order: usize) -> Stencil {
        assert!(cell < self.cell_count());
        // SAFETY: the cell exists.
        unsafe { self.stencil_in(<Portable as Isa>::One::splat(cell as f64), x, order) }
    }

    #[inline(always)]
    unsafe fn stencil_in<V: Points>(self, cell: V, x: f64, order: usize) -> Stencil {
        // SAFETY: the caller vouches for the cell.
        let [weights] = unsafe { self.weights(V::splat(x), cell, [order]) };
        Stencil { first: self.first_of(cell), weights: weights.map(|weight| weight.lane(0)) }
    }

    /// The first coefficient of the first lane's cell.
    #[inline(always)]
    pub fn first_of<V: Points>(self, cell: V) -> usize {
        cell.to_integers().lane(0).to_bits() as usize * self.shape.multiplicity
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

    /// The `order`th derivative at any `x`, as accurately as the coefficients allow. On a linear axis it leaves out a
    /// node that does not matter there, since that may be a hole.
    pub fn functional(self, x: f64, order: usize) -> Result<Functional, Miss> {
        if let Some(point) = self.end_point(x, order) {
            return Ok(self.end_functional(point, order));
        }
        let (mut stencil, mut chosen) = (Stencil::default(), 0..self.shape.width());
        if self.shape.degree == 1 && (order == 0 || matches!(self.range.place(x), Ok(Place::Clamped(_)))) {
            self.stencil::<Portable>(x, 0, &mut stencil)?;
            chosen = usize::from(stencil.weights[0] == 0.0)..2 - usize::from(stencil.weights[1] == 0.0);
        }
        if order > 0 || self.shape.degree != 1 {
            self.stencil::<Portable>(x, order, &mut stencil)?;
        }
        Ok(Functional { is_plain: true, ..Functional::new(stencil, chosen, order) })
    }
}
