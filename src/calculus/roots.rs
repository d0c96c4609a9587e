//! Where one field takes a value along one axis, with the other coordinates fixed.
//!
//! The spline is monotonic between its knots and turning points, so a change of sign between two of those brackets
//! exactly one root. A value there that is within rounding of the target is itself a root.

use super::FACTORIALS;
use super::polynomial::{Polynomial, root_by_chords};
use crate::eval::{Sum, Tensor, contract_functionals, field_derivative};
use crate::float::is_finite;
use crate::space::{Functional, MAX_WIDTH, Space};
use crate::storage::push;
use crate::{MAX_AXES, Precision, Result, Scale};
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
}

/// The difference, or exactly 0 if it is within rounding of that.
fn less(sum: Sum, target: f64) -> f64 {
    if (sum.value - target).abs() <= TOLERANCE * sum.size { 0.0 } else { sum.value - target }
}

impl<'a> Line<'a> {
    /// Without a constant, the point must not miss the table. Its coordinate along the line is ignored.
    pub fn new(tensor: Tensor<'a>, along: usize, field: usize, point: [f64; MAX_AXES], constant: Option<f64>) -> Self {
        let picks_one = Functional { len: 1, of_one: 1.0, ..Functional::default() };
        let at_the_point = |k| tensor.space(k).functional(point[k], 0).unwrap_or_default();
        let functionals = (0..tensor.rank).map(|k| if k == along { picks_one } else { at_the_point(k) }).collect();
        Self { tensor, along, field, point, functionals: RefCell::new(functionals), constant }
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

    fn at_knot(&self, knot: usize) -> Sum {
        let (space, x, mut sum) = (self.space(), self.space().breakpoints().values[knot], Sum::default());
        if let Some([value]) = self.series(x) {
            return self.as_stored(Sum { value, size: value.abs() });
        }
        let (stencil, margin) = (space.stencil_of_cell(knot.min(space.cell_count() - 1), x, 0), space.shape.margin());
        for (index, weight) in (stencil.first..).zip(stencil.weights).filter(|&(_, weight)| weight != 0.0) {
            let term = self.coefficient(index);
            sum = Sum { value: sum.value + weight * term.value, size: sum.size + weight.abs() * term.size };
        }
        // A fit also spreads the rounding of the coefficients on either side.
        let neighbours = [knot.wrapping_sub(1), knot + 2 * margin + 1];
        for beside in neighbours.into_iter().filter(|&i| margin > 0 && i < space.len()) {
            sum.size += self.coefficient(beside).size / 8.0;
        }
        sum
    }

    /// A cell's polynomial less the target, as the cell runs from 0 to 1, and the size of its coefficients.
    fn piece(&self, cell: usize, target: f64) -> (Polynomial<MAX_WIDTH>, f64) {
        let (space, knots) = (self.space(), self.space().breakpoints().values);
        let scaled = |term, order| (0..order).fold(term, |term, _| term * (knots[cell + 1] - knots[cell]));
        if let Some(series) = self.series::<4>(knots[cell]) {
            let mut powers = std::array::from_fn(|order| series.get(order).map_or(0.0, |&term| scaled(term, order)));
            let size = powers.iter().map(|power: &f64| power.abs()).fold(0.0, f64::max);
            powers[0] -= target;
            return (Polynomial(powers), self.as_stored(Sum { value: 0.0, size }).size);
        }
        let (first, width) = (cell * space.shape.multiplicity, space.shape.width());
        let coefficients: ArrayVec<_, MAX_WIDTH> = (first..first + width).map(|i| self.coefficient(i)).collect();
        let (mut powers, base) = ([0.0; MAX_WIDTH], coefficients[space.shape.degree / 2].value);
        for (order, power) in powers[..width].iter_mut().enumerate() {
            let weights = space.stencil_of_cell(cell, knots[cell], order).weights;
            let derivative: f64 = coefficients.iter().zip(weights).map(|(c, weight)| weight * (c.value - base)).sum();
            *power = scaled(derivative / FACTORIALS[order], order);
        }
        powers[0] += base - target;
        (Polynomial(powers), coefficients.iter().map(|c| c.size).fold(0.0, f64::max))
    }

    fn coordinate(&self, cell: usize, t: f64) -> f64 {
        let knots = self.space().breakpoints().values;
        (knots[cell] + t * (knots[cell + 1] - knots[cell])).min(knots[cell + 1])
    }

    fn has_values(&self, target: f64) -> bool {
        is_finite(target) && self.constant.is_none_or(is_finite)
    }

    /// The roots ascend. A flat stretch at the target gives its two ends. No other slope rule may be applied after this one.
    pub fn roots(&self, target: f64) -> Result<Vec<f64>> {
        let (knots, mut roots) = (self.space().breakpoints().values, Roots::default());
        if !self.has_values(target) {
            return Ok(Vec::new());
        }
        let mut before = less(self.at_knot(0), target);
        roots.visit(knots[0], before, true)?;
        for cell in 0..knots.len() - 1 {
            let ((piece, size), mut stops, mut count) = (self.piece(cell, target), [1.0; MAX_WIDTH], 0);
            piece.turning_points(&mut |t| (stops[count], count) = (t, count + 1));
            let mut start = 0.0;
            for (i, &end) in stops[..=count].iter().enumerate() {
                let is_knot = i == count;
                let inside = || less(Sum { value: piece.at(end), size }, 0.0);
                let after = if is_knot { less(self.at_knot(cell + 1), target) } else { inside() };
                if before != 0.0 && after != 0.0 && (before < 0.0) != (after < 0.0) {
                    roots.add(self.coordinate(cell, piece.root_between(start, end, before < 0.0)))?;
                }
                roots.visit(if is_knot { knots[cell + 1] } else { self.coordinate(cell, end) }, after, is_knot)?;
                (start, before) = (end, after);
            }
        }
        roots.end_run()?;
        let mut roots = roots.found;
        // The two ends of a period are one point, unless a flat stretch ends there.
        let (last, at_target) = (knots.len() - 1, |knot| less(self.at_knot(knot), target) == 0.0);
        if self.space().range.periodic && roots.len() > 1 && roots[0] == knots[0] && roots.last() == knots.last() {
            let flat_end = at_target(last - 1) && roots[roots.len() - 2] <= knots[last - 1];
            roots.truncate(roots.len() - usize::from(!flat_end));
        }
        Ok(roots)
    }

    /// A root by bisection over the knots. Fails with the end values if the target is not between them.
    pub fn bracketed_root(&self, target: f64) -> Result<f64, [f64; 2]> {
        let knots = self.space().breakpoints().values;
        let (mut low, mut high) = (0, knots.len() - 1);
        if !self.has_values(target) {
            return Err([low, high].map(|knot| self.constant.unwrap_or_else(|| self.at_knot(knot).value)));
        }
        let ends = [self.at_knot(low), self.at_knot(high)];
        let (first, mut above) = (less(ends[0], target), less(ends[1], target));
        if first == 0.0 {
            return Ok(knots[0]);
        } else if above != 0.0 && (first < 0.0) == (above < 0.0) {
            return Err(ends.map(|end| end.value));
        }
        while high - low > 1 {
            let middle = (low + high) / 2;
            let value = less(self.at_knot(middle), target);
            if value != 0.0 && (value < 0.0) == (first < 0.0) { low = middle } else { (high, above) = (middle, value) }
        }
        if above == 0.0 {
            return Ok(knots[high]);
        }
        let is_polynomial = self.tensor.outermost_slope_rule().is_none_or(|last| last == self.along);
        let t = if self.constant.is_none() && !is_polynomial {
            let at = |t| self.series(self.coordinate(low, t)).map_or(0.0, |[value]| value - target);
            root_by_chords(at, [at(0.0), above])
        } else {
            self.piece(low, target).0.root_between(0.0, 1.0, first < 0.0)
        };
        Ok(self.coordinate(low, t))
    }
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
