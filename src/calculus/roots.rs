//! Where one field takes a value along one axis, with the other coordinates fixed.
//!
//! The spline is monotonic between its knots and turning points, so a change of sign between two of those brackets
//! exactly one root. A value there that is within rounding of the target is itself a root. Jumps and holes cut the line
//! into stretches, which are searched alone.

use super::FACTORIALS;
use super::polynomial::{Polynomial, root_by_chords};
use crate::eval::{Sum, Tensor, contract_functionals, field_derivative};
use crate::float::{barrier, is_finite, just_below};
use crate::line::magnitude_of_slice;
use crate::space::{Functional, MAX_WIDTH, Space};
use crate::storage::push;
use crate::{End, MAX_AXES, Precision, Result, Scale};
use arrayvec::ArrayVec;
use std::cell::RefCell;

/// How near the target counts as on it, in epsilons of the terms that the value is summed from.
pub const TOLERANCE: f64 = 32.0 * f64::EPSILON;

/// By what a size is multiplied, and what is first added to it. A stored value's own rounding is at most two epsilons
/// of its precision, and a logarithm's that of a number near 1.
#[inline(always)]
pub fn stored_rounding(tensor: Tensor) -> [f64; 2] {
    [
        if tensor.precision == Precision::Single { 2.0 * f64::from(f32::EPSILON) / TOLERANCE } else { 1.0 },
        if tensor.value_scale == Scale::Log { 0.25 } else { 0.0 },
    ]
}

/// A spline of one variable in scaled coordinates, whose coefficients are computed as they are needed.
pub struct Line<'a> {
    tensor: Tensor<'a>,
    along: usize,
    field: usize,
    point: [f64; MAX_AXES],
    /// What each axis does to its coefficients. The one along the line picks one of them.
    functionals: RefCell<ArrayVec<Functional, MAX_AXES>>,
    /// The line's value, if another coordinate misses the table.
    constant: Option<f64>,
    /// The first and the last cell of the range.
    cells: [usize; 2],
}

/// The difference, or exactly 0 if it is within rounding of that.
fn less(sum: Sum, target: f64) -> f64 {
    if (sum.value - target).abs() <= TOLERANCE * sum.size { 0.0 } else { sum.value - target }
}

/// What stands for a value in a hole.
const HOLE: Sum = Sum { value: f64::NAN, size: 0.0 };

fn are_opposed(a: f64, b: f64) -> bool {
    a != 0.0 && b != 0.0 && (a < 0.0) != (b < 0.0)
}

impl<'a> Line<'a> {
    /// Without a constant, the point must not miss the table. Its coordinate along the line is ignored.
    pub fn new(tensor: Tensor<'a>, along: usize, field: usize, point: [f64; MAX_AXES], constant: Option<f64>) -> Self {
        let picks_one = Functional { len: 1, of_one: 1.0, ..Functional::default() };
        let at_the_point = |k| tensor.space(k).functional(point[k], 0).unwrap_or_default();
        let functionals = (0..tensor.rank).map(|k| if k == along { picks_one } else { at_the_point(k) }).collect();
        let (space, last) = (tensor.space(along), tensor.space(along).cell_count() - 1);
        let cells = match space.spacing.has_repeats || space.shape.degree == 0 {
            true => [space.range.low, space.range.high].map(|x| space.cell_beside(x, false)),
            false => [0, last],
        };
        Self { tensor, along, field, point, functionals: RefCell::new(functionals), constant, cells }
    }

    /// A cell's ends, as far as it is within the range.
    fn ends_of(&self, cell: usize) -> [f64; 2] {
        let (edges, range) = (self.space().edges(), &self.space().record.range);
        // The cell of a lone knot lies outside, and its end is that knot.
        let within = |x: f64| if x < range.low { edges[1] } else { x.min(range.high) };
        [edges[cell], edges[(cell + 1).min(edges.len() - 1)]].map(within)
    }

    fn is_masked(&self, x: f64) -> bool {
        let Some(mask) = self.tensor.mask().filter(|_| self.constant.is_none()) else { return false };
        let at =
            |k: usize| mask.space(k).functional(if k == self.along { x } else { self.point[k] }, 0).unwrap_or_default();
        contract_functionals::<false>(mask, &Vec::from_iter((0..mask.rank).map(at)), self.field).value != 0.0
    }

    /// The coordinate if it is not masked, or else the nearer knot of its cell in the table, if that is not.
    fn clear_of_mask(&self, x: f64) -> Option<f64> {
        let Some(mask) = self.tensor.mask().filter(|_| self.is_masked(x)) else { return Some(x) };
        let [low, high] = mask.space(self.along).cell_ends(mask.space(self.along).cell_beside(x, false));
        Some(if x - low < high - x { low } else { high }).filter(|&knot| !self.is_masked(knot))
    }

    /// Whether the line may jump at a cell's low end.
    fn may_jump_at(&self, cell: usize) -> bool {
        let (knots, degree) = (self.space().breakpoints().values, self.space().shape.degree);
        cell >= degree.max(1) && knots[cell - degree] == knots[cell]
    }

    /// The next cell that is not empty, if the range has one.
    fn cell_after(&self, cell: usize) -> Option<usize> {
        let knots = self.space().breakpoints().values;
        (cell + 1..=self.cells[1]).find(|&next| knots[next] < knots[next + 1] || next == self.cells[1])
    }

    /// The Taylor coefficients at `x`, if the values are not weighted sums.
    fn series<const N: usize>(&self, x: f64) -> Option<[f64; N]> {
        let mut point = self.tensor.outermost_slope_rule().filter(|_| self.constant.is_none()).map(|_| self.point)?;
        point[self.along] = x;
        let derivative = |order: usize| field_derivative(self.tensor, self.along, order as u8, self.field, &point);
        Some(std::array::from_fn(|order| derivative(order) / FACTORIALS[order]))
    }

    fn as_stored(&self, Sum { value, size }: Sum) -> Sum {
        let [coarseness, least] = stored_rounding(self.tensor);
        Sum { value, size: coarseness * (size + least) }
    }

    fn space(&self) -> Space<'a> {
        self.tensor.space(self.along)
    }

    fn coefficient(&self, index: usize) -> Sum {
        let functionals = &mut self.functionals.borrow_mut();
        functionals[self.along].indices[0] = index;
        let sum = || contract_functionals::<true>(self.tensor, functionals, self.field);
        self.as_stored(self.constant.map_or_else(sum, |value| Sum { value, size: value.abs() }))
    }

    /// The value at one end of a cell, from within it.
    fn at_end(&self, cell: usize, end: End) -> Sum {
        let (space, x, mut sum) = (self.space(), self.ends_of(cell)[end as usize], Sum::default());
        let is_below = end == End::High && cell < self.cells[1] && self.ends_of(cell + 1) == [x; 2];
        if self.is_masked(if is_below { just_below(x) } else { x }) {
            return HOLE;
        } else if self.tensor.outermost_slope_rule().is_some() && self.constant.is_none() {
            // The other axes' rules are applied to the coefficients, so the lower side of a jump must be a coordinate.
            let inner = if space.shape.degree == 0 { space.breakpoints().values[cell].max(space.range.low) } else { x };
            let inner = if is_below && space.shape.degree > 0 { just_below(x) } else { inner };
            let value = self.series(inner).map_or(f64::NAN, |[value]| value);
            return if is_finite(value) { self.as_stored(Sum { value, size: value.abs() }) } else { HOLE };
        }
        let (stencil, margin) = (space.stencil_of_cell(cell, x, 0), space.shape.margin());
        for (index, weight) in (stencil.first..).zip(stencil.weights).filter(|&(_, weight)| weight != 0.0) {
            let term = self.coefficient(index);
            sum = Sum { value: sum.value + weight * term.value, size: sum.size + weight.abs() * term.size };
        }
        // A fit also spreads the rounding of the coefficients on either side.
        let knot = cell + end as usize;
        for beside in
            [knot.wrapping_sub(1), knot + 2 * margin + 1].into_iter().filter(|&i| margin > 0 && i < space.len())
        {
            sum.size += Some(self.coefficient(beside).size).filter(|&size| is_finite(size)).unwrap_or(0.0) / 8.0;
        }
        if is_finite(sum.value) { sum } else { HOLE }
    }

    /// A cell's polynomial less the target, as the cell runs from 0 to 1, and the size of its coefficients.
    fn piece(&self, cell: usize, target: f64) -> (Polynomial<MAX_WIDTH>, f64) {
        let (space, [low, high]) = (self.space(), self.ends_of(cell));
        let scaled = |term, order| (0..order).fold(term, |term, _| term * (high - low));
        if let Some(series) = self.series::<4>(low) {
            let mut powers = std::array::from_fn(|order| series.get(order).map_or(0.0, |&term| scaled(term, order)));
            let size = magnitude_of_slice(&powers);
            powers[0] -= target;
            return (Polynomial(powers), self.as_stored(Sum { value: 0.0, size }).size);
        }
        let (first, width) = (cell * space.shape.multiplicity, space.shape.width());
        // The compiler may compute with all the places, so none is left unwritten.
        let coefficients: [Sum; MAX_WIDTH] =
            std::array::from_fn(|i| if i < width { self.coefficient(first + i) } else { Sum::default() });
        let (size, coefficients) = (magnitude_of_slice(&coefficients.map(|c| c.size)), &coefficients[..width]);
        let (mut powers, base) = ([0.0; MAX_WIDTH], coefficients[space.shape.degree / 2].value);
        for (order, power) in powers[..width].iter_mut().enumerate() {
            let weights = space.stencil_of_cell(cell, low, order).weights;
            let derivative: f64 = coefficients.iter().zip(weights).map(|(c, weight)| weight * (c.value - base)).sum();
            *power = scaled(derivative / FACTORIALS[order], order);
        }
        powers[0] += base - target;
        (Polynomial(powers), size)
    }

    fn coordinate(&self, cell: usize, t: f64) -> f64 {
        let [low, high] = self.ends_of(cell);
        (low + t * (high - low)).min(high)
    }

    /// Whether each cell is one polynomial, as it is unless another axis's slope rule is applied later.
    fn is_polynomial(&self) -> bool {
        self.tensor.outermost_slope_rule().is_none_or(|last| last == self.along)
    }

    fn has_values(&self, target: f64) -> bool {
        is_finite(target) && self.constant.is_none_or(is_finite)
    }

    /// The roots ascend. A flat stretch at the target gives its two ends. No other slope rule may be applied after this one.
    pub fn roots(&self, target: f64) -> Result<Vec<f64>> {
        let (mut roots, mut next, mut before) = (Roots::default(), Some(self.cells[0]), f64::NAN);
        if !self.has_values(target) {
            return Ok(Vec::new());
        }
        let difference = |sum: Sum| if is_finite(sum.value) { less(barrier(sum), target) } else { f64::NAN };
        while let Some(cell) = next {
            let [low, high] = self.ends_of(cell);
            if before.is_nan() || self.may_jump_at(cell) {
                before = difference(self.at_end(cell, End::Low));
                roots.visit(low, before, true)?;
            }
            let last = difference(self.at_end(cell, End::High));
            if low < high && self.space().shape.degree > 0 {
                self.visit_inside(cell, target, [before, last], &mut roots)?;
            } else if self.is_masked(0.5 * (low + high)) {
                roots.end_run()?;
            }
            roots.visit(high, last, true)?;
            (next, before) = (self.cell_after(cell), last);
        }
        roots.end_run()?;
        let (mut roots, [low, high]) = (roots.found, [self.space().range.low, self.space().range.high]);
        // The two ends of a period are one point, unless a flat stretch ends there.
        if self.space().range.periodic && roots.len() > 1 && (roots[0], roots[roots.len() - 1]) == (low, high) {
            let last = self.space().cell_beside(high, true);
            let flat_end =
                difference(self.at_end(last, End::Low)) == 0.0 && roots[roots.len() - 2] <= self.ends_of(last)[0];
            roots.truncate(roots.len() - usize::from(!flat_end));
        }
        Ok(roots)
    }

    /// Visits a cell's turning points and finds its roots, given its differences from the target at its two ends.
    fn visit_inside(&self, cell: usize, target: f64, ends: [f64; 2], roots: &mut Roots) -> Result<()> {
        let ((piece, size), mut stops, mut count) = (self.piece(cell, target), [1.0; MAX_WIDTH], 0);
        if !piece.0.into_iter().all(is_finite) {
            return roots.end_run();
        }
        barrier(&piece).turning_points(&mut |t| (stops[count], count) = (t, count + 1));
        // A mask may hide an end of a cell of even degree, and not its roots.
        let on_piece = |t: f64| less(Sum { value: piece.at(t), size }, 0.0);
        let [mut before, last] =
            [0, 1].map(|side| if ends[side].is_nan() { on_piece(side as f64) } else { ends[side] });
        let (mut start, [low, high]) = (0.0, self.ends_of(cell));
        if before == 0.0 && stops[..=count].iter().all(|&t| on_piece(t) == 0.0) && self.tensor.mask().is_some() {
            return self.visit_masked_flat([low, high], roots);
        }
        for (i, &end) in stops[..=count].iter().enumerate() {
            let after = if i == count { last } else { on_piece(end) };
            if are_opposed(before, after) {
                let root = self.coordinate(cell, piece.root_between(start, end, before < 0.0));
                let is_root = |&x: &f64| low <= x && x <= high && on_piece((x - low) / (high - low)) == 0.0;
                if let Some(root) = self.clear_of_mask(root).filter(|x| *x == root || is_root(x)) {
                    roots.add(root)?;
                }
            }
            if i < count {
                let x = self.coordinate(cell, end);
                roots.visit(x, if self.is_masked(x) { f64::NAN } else { after }, false)?;
            }
            (start, before) = (end, after);
        }
        Ok(())
    }

    /// A cell that is flat at the target may span several cells of the mask, whose knots then end the flat stretches.
    fn visit_masked_flat(&self, [mut x, high]: [f64; 2], roots: &mut Roots) -> Result<()> {
        let Some(space) = self.tensor.mask().map(|mask| mask.space(self.along)) else { return Ok(()) };
        loop {
            let next = space.cell_ends(space.cell_beside(x, false))[1].min(high);
            if self.is_masked(0.5 * (x + next)) {
                roots.end_run()?;
            }
            if next <= x || next == high {
                return Ok(());
            }
            x = next;
            roots.visit(x, if self.is_masked(x) { f64::NAN } else { 0.0 }, true)?;
        }
    }

    /// The first of some stops that is clear of holes, with its value. Stop `2c` is the low end of cell `c`, and stop
    /// `2c + 1` its high end.
    fn first_clear(&self, stops: &mut dyn Iterator<Item = usize>) -> Option<(usize, Sum)> {
        let knots = self.space().breakpoints().values;
        let exists = |&stop: &usize| stop / 2 == self.cells[1] || knots[stop / 2] < knots[stop / 2 + 1];
        let mut values = stops.filter(exists).map(|stop| (stop, self.at_end(stop / 2, End::BOTH[stop % 2])));
        values.find(|(_, sum)| !sum.value.is_nan())
    }

    /// A root by bisection over the cells' ends, or the knot of a jump across the target. Fails with the values on
    /// either side if the target is not between those at the ends, or lies in a hole.
    pub fn bracketed_root(&self, target: f64) -> Result<f64, Failure> {
        // A mask may hide both ends of a cell and leave a part of it, which only the search for all roots looks at.
        self.bisect(target).or_else(|failure| match self.tensor.mask().is_some() && self.is_polynomial() {
            true => self.roots(target).ok().and_then(|roots| roots.first().copied()).ok_or(failure),
            false => Err(failure),
        })
    }

    fn bisect(&self, target: f64) -> Result<f64, Failure> {
        let (all, place) = (2 * self.cells[0]..2 * self.cells[1] + 2, |stop: usize| self.ends_of(stop / 2)[stop % 2]);
        let [first, last] = [self.first_clear(&mut all.clone()), self.first_clear(&mut all.rev())];
        let [(mut low, mut below), (mut high, mut above)] = [first, last].map(|end| end.unwrap_or((0, HOLE)));
        let ends = [below, above].map(|end| self.constant.unwrap_or(end.value));
        if !self.has_values(target) || first.is_none() {
            return Err(Failure::Outside(ends));
        }
        let (first, target) = barrier((less(below, target), target));
        if first == 0.0 {
            return Ok(place(low));
        } else if less(above, target) != 0.0 && !are_opposed(first, less(above, target)) {
            return Err(Failure::Outside(ends));
        }
        loop {
            let middle = ((low + high) / 2).next_multiple_of(2).clamp(low + 1, high);
            let Some((stop, sum)) = self.first_clear(&mut (middle..high).chain((low + 1..middle).rev())) else { break };
            let value = less(sum, target);
            if value != 0.0 && !are_opposed(first, value) {
                (low, below) = (stop, sum)
            } else {
                (high, above) = (stop, sum)
            }
        }
        let (cell, in_hole) = (low / 2, Failure::InHole([below.value, above.value]));
        if less(above, target) == 0.0 || place(low) == place(high) {
            return Ok(place(high));
        } else if high / 2 != cell {
            return Err(in_hole);
        }
        let t = if self.constant.is_none() && !self.is_polynomial() {
            let at = |t| self.series(self.coordinate(cell, t)).map_or(0.0, |[value]| value - target);
            is_finite(at(0.5)).then(|| root_by_chords(at, [below.value - target, above.value - target]))
        } else {
            let piece = self.piece(cell, target).0;
            piece.0.into_iter().all(is_finite).then(|| barrier(&piece).root_between(0.0, 1.0, first < 0.0))
        };
        t.map(|t| self.coordinate(cell, t)).filter(|&root| !self.is_masked(root)).ok_or(in_hole)
    }
}

/// Why a lookup has no root, with two values of the line.
#[derive(Clone, Copy)]
pub enum Failure {
    /// The target is not between the first and the last.
    Outside([f64; 2]),
    /// The target is between those on either side of a hole.
    InHole([f64; 2]),
}

#[derive(Default)]
struct Roots {
    found: Vec<f64>,
    /// The present run of stops that are at the target: its first and last knots, or else its one turning point.
    run: Option<(f64, f64, bool)>,
}

impl Roots {
    fn add(&mut self, root: f64) -> Result<()> {
        if self.found.last() == Some(&root) { Ok(()) } else { push(&mut self.found, root) }
    }

    fn visit(&mut self, x: f64, value: f64, is_knot: bool) -> Result<()> {
        match self.run {
            _ if value != 0.0 => return self.end_run(),
            Some((first, _, true)) if is_knot => self.run = Some((first, x, true)),
            Some(_) if !is_knot => {}
            _ => self.run = Some((x, x, is_knot)),
        }
        Ok(())
    }

    fn end_run(&mut self) -> Result<()> {
        self.run.take().map_or(Ok(()), |(first, last, _)| self.add(first).and_then(|()| self.add(last)))
    }
}
