//! Evaluation at and beyond an end, where the end cell's own weights would magnify the coefficients' rounding.
//!
//! Far outside, the weights grow as a power of the distance and cancel, so they are applied to differences of the
//! coefficients, which are exact where the table is flat.
//!
//! A short end cell is worse, because its B-splines continue by its own width `h`: their coefficients hold the `k`th
//! derivative only to `ε / hᵏ`. But the spline is smooth across the cell's inner knot `z`, so a cubic there is
//!
//! ```text
//! S(x) = Q(x) + J (x - z)³ / 6,
//! ```
//!
//! where `Q` is the wider neighbour's Taylor quadratic at `z`, and the end condition gives the third derivative `J`.

use super::Space;
use super::blossom::{MAX_WIDTH, Shape};
use super::functional::Functional;
use super::knots::{Knots, Spacing};
use super::range::{Place, Range};
use crate::float::{barrier, larger};
use crate::options::Equation;
use crate::simd::{Isa, Points, Portable, Vector};
use crate::{Boundary, End, Extrapolation};

/// For each degree, at how many of a cell's widths its polynomial magnifies rounding by 1024. Less is left to the kernels.
const REACH: [f64; MAX_WIDTH] = [f64::INFINITY, 1024.0, 32.0, 10.079, 5.657, 4.0, 3.175, 2.692];
/// An end cell is short if one of so many cells beside it is much wider.
const NEARBY_CELLS: usize = 3;
/// Between these steps, the third derivative's weights can neither overflow nor underflow.
pub const MODERATE_STEPS: std::ops::Range<f64> = 1e-50..1e50;
/// No knot is further from 0, so distances within this cannot overflow.
const FAR: f64 = 1e300;

/// Where the polynomial at an end is read from.
#[derive(Clone, Copy)]
enum Piece {
    /// The cell that is so many in has the same polynomial, because the knots between are not knots.
    Cell(usize),
    /// `Q`, with the `J` that meets this equation.
    Given(Equation),
    /// `Q`, with the `J` of the cubic through the four end points.
    EndCubic,
    /// `Q`, with the `J` that gives the other end's second derivative.
    Periodic,
}

/// How a space is evaluated at its two ends. Each pair of intervals is for orders below 2, then for the others.
#[derive(Clone, Copy)]
pub struct Ends {
    pieces: [Piece; 2],
    /// The coordinates at which the B-splines' own weights are accurate.
    regular: [[f64; 2]; 2],
    /// Those of them that are within the range.
    interior: [[f64; 2]; 2],
    /// Where the policies give a value from the end cell's weights, and then from those on differences.
    pub(super) reach: [[f64; 2]; 2],
}

impl Ends {
    /// What stands until `set` is called.
    #[inline(always)]
    pub fn unset() -> Self {
        let zeros = [[0.0; 2]; 2];
        Self { pieces: [Piece::Cell(0), Piece::Cell(0)], regular: zeros, interior: zeros, reach: zeros }
    }

    /// `conditions` are those that every line of the coefficients is known to meet.
    #[inline(always)]
    pub fn set(&mut self, space: (&Knots, Shape), range: &Range, conditions: [Option<&Boundary>; 2]) {
        self.set_end(End::Low, space, range, conditions);
        self.set_end(End::High, space, range, conditions);
    }

    #[inline(always)]
    fn set_end(
        &mut self,
        end: End,
        (knots, shape): (&Knots, Shape),
        range: &Range,
        conditions: [Option<&Boundary>; 2],
    ) {
        let (side, knot, sign) = (end as usize, [range.low, range.high][end as usize], [-1.0, 1.0][end as usize]);
        // No end cell is short on an axis whose steps are all alike.
        let may_be_short = conditions[side].is_some() && knots.spacing.widest > 2.0 * knots.spacing.narrowest;
        let (piece, mut short_cells) = (&mut self.pieces[side], 0);
        *piece = Piece::Cell(0);
        if may_be_short && let Some(best) = best_piece(knots, shape.degree, end, &conditions) {
            (*piece, short_cells) = best;
        }
        let (mut limit, mut reach) = (sign * f64::INFINITY, [range.limits.inside[side]; 2]);
        match range.policies[side] {
            _ if range.periodic => {}
            Extrapolation::Clamp | Extrapolation::Fill(_) => reach = [limit; 2],
            policy @ (Extrapolation::Linear | Extrapolation::Extend) if shape.degree > 0 => {
                let degree = if policy == Extrapolation::Linear { 1 } else { shape.degree };
                limit = knot + sign * knots.step_from(end, 0) * REACH[degree];
                reach = [limit, if let Piece::Cell(0) = *piece { sign * FAR } else { limit }];
            }
            _ => {}
        }
        let (mut for_high_orders, mut inner) = (limit, knot);
        if short_cells > 0 {
            inner = knots.knot_from(end, short_cells);
            inner = [inner, inner.next_down()][side];
            for_high_orders = inner;
        }
        [self.regular[0][side], self.regular[1][side]] = [limit, for_high_orders];
        [self.interior[0][side], self.interior[1][side]] = [knot, inner];
        [self.reach[0][side], self.reach[1][side]] = reach;
    }

    /// The interval within which a derivative of this order needs no more than a cell and its B-splines. It may be empty.
    #[inline(always)]
    pub fn interior(&self, order: usize) -> [f64; 2] {
        self.interior[usize::from(order > 1)]
    }
}

/// A coordinate at which the B-splines' own weights would cancel.
#[derive(Clone, Copy)]
pub struct EndPoint {
    end: End,
    x: f64,
    is_on_tangent: bool,
}

impl Space<'_> {
    /// The coordinate, if its derivatives up to this order should come from [`end_functional`](Self::end_functional).
    #[inline]
    pub fn end_point(self, x: f64, order: usize) -> Option<EndPoint> {
        let [low, high] =
            if self.range.periodic { self.ends.interior } else { self.ends.regular }[usize::from(order > 1)];
        if <Portable as Isa>::One::splat(x).outside(low, high) == 0 { None } else { self.placed_end_point(x, order) }
    }

    #[inline(never)]
    fn placed_end_point(self, x: f64, order: usize) -> Option<EndPoint> {
        let ([low, high], given) = (self.ends.regular[usize::from(order > 1)], <Portable as Isa>::One::splat(x));
        let (x, is_on_tangent) = match self.range.place(self.range.fold(given, 1).lane(0)).ok()? {
            Place::Inside(at) => (at, false),
            Place::Extended(_) => (x, false),
            Place::Tangent(_) => (x, true),
            Place::Clamped(_) => return None,
        };
        let end = if x < low { End::Low } else { (x > high).then_some(End::High)? };
        Some(EndPoint { end, x, is_on_tangent })
    }

    /// The `order`th derivative at such a point, under the policy of its end.
    pub fn end_functional(self, EndPoint { end, x, is_on_tangent }: EndPoint, order: usize) -> Functional {
        if !is_on_tangent {
            return self.end_polynomial(end, x, order);
        }
        let (knot, mut tangent) = (self.breakpoints().knot_from(end, 0), Functional::default());
        (0..2)
            .for_each(|power| tangent.add(&self.end_polynomial(end, knot, power), taylor_term(x - knot, power, order)));
        tangent
    }

    /// The `order`th derivative at any `x` of the end cell's polynomial.
    pub fn end_polynomial(self, end: End, x: f64, order: usize) -> Functional {
        let (knots, mut third) = (self.breakpoints(), Functional::default());
        let (site, distance) = (|depth| knots.knot_from(end, depth), |x: f64| x - knots.knot_from(end, 1));
        match self.ends.pieces[end as usize] {
            Piece::Cell(depth) => {
                let stencil = self.stencil_of_cell(knots.cell_from(end, depth), x, order);
                return Functional::new(stencil, 0..self.shape.width(), order);
            }
            Piece::Given(equation) => {
                let at = equation.at.unwrap_or(site(0));
                let per_residual = 1.0 / response(&equation, distance(at));
                for (order, weight) in equation.weights.into_iter().enumerate() {
                    third.add(&self.neighbours_quadratic(end, at, order), -weight * per_residual);
                }
                third.constant = equation.value * per_residual;
            }
            Piece::Periodic => {
                let (other, per_length) = (End::BOTH[1 - end as usize], 1.0 / distance(site(0)));
                third.add(&self.at_knot(other, 0, 2), per_length);
                third.add(&self.at_knot(end, 1, 2), -per_length);
            }
            Piece::EndCubic => {
                // `J` is six times the divided difference of the four values.
                for depth in 0..4 {
                    let gaps = (0..4).filter(|&other| other != depth).map(|other| site(depth) - site(other));
                    third.add(&self.at_knot(end, depth, 0), 6.0 / gaps.product::<f64>());
                }
                third.of_one = 0.0;
            }
        }
        let mut cubic = self.neighbours_quadratic(end, x, order);
        cubic.add(&third, taylor_term(distance(x), 3, order));
        cubic
    }

    /// The `order`th derivative of `Q` at `x`.
    fn neighbours_quadratic(self, end: End, x: f64, order: usize) -> Functional {
        let (distance, mut sum) = (x - self.breakpoints().knot_from(end, 1), Functional::default());
        (0..3).for_each(|power| sum.add(&self.at_knot(end, 1, power), taylor_term(distance, power, order)));
        sum
    }

    /// A cubic's derivative of order below 3 at a knot, which only three B-splines reach.
    fn at_knot(self, end: End, depth: usize, order: usize) -> Functional {
        let knots = self.breakpoints();
        let (knot, cell) = (knots.index_from(end, depth), knots.cell_from(end, depth.min(self.cell_count() - 1)));
        Functional::new(self.stencil_of_cell(cell, knots.values[knot], order), knot - cell..knot - cell + 3, order)
    }
}

/// The best piece for an end, and over how many cells from there it is needed for high derivatives.
#[inline(always)]
fn best_piece(knots: &Knots, degree: usize, end: End, conditions: &[Option<&Boundary>; 2]) -> Option<(Piece, usize)> {
    let (cells, x) = (knots.len() - 1, knots.values);
    let condition = conditions[end as usize].filter(|_| cells > 1)?;
    let width =
        |depth: usize| if end == End::Low { x[depth + 1] - x[depth] } else { x[cells - depth] - x[cells - depth - 1] };
    let widest_of =
        |from: usize, to: usize| (from..MAX_WIDTH).take_while(|&depth| depth < to).map(width).fold(0.0, larger);
    let is_short = |depth, beside: f64| beside > REACH[degree] * width(depth);
    if let Boundary::NotAKnot = condition {
        let is_one_polynomial = cells <= degree && matches!(conditions[1 - end as usize], Some(Boundary::NotAKnot));
        let sharing = if is_one_polynomial { cells } else { degree.div_ceil(2).min(cells) };
        let widest = widest_of(0, sharing);
        let nearest_wide = (0..sharing).find(|&depth| 2.0 * width(depth) >= widest)?;
        // One polynomial's far half is left to the other end, whose wide cell is nearer.
        let near = if is_one_polynomial { cells.div_ceil(2) } else { sharing };
        let short_cells = (0..near).rfind(|&depth| is_short(depth, widest)).map_or(0, |depth| depth + 1);
        return Some((Piece::Cell(nearest_wide), short_cells));
    }
    let nearby = widest_of(1, cells.min(NEARBY_CELLS + 1));
    if degree != 3 || nearby <= 2.0 * width(0) || !knots.spacing.is_moderate() {
        return None;
    }
    let piece = match condition {
        Boundary::Periodic => Piece::Periodic,
        Boundary::EndCubic if cells > 2 => Piece::EndCubic,
        Boundary::EndCubic => Piece::Given(Boundary::ThirdDerivative(0.0).equation()?),
        _ => Piece::Given(if_it_fixes_the_third_derivative(knots, end, condition.equation()?)?),
    };
    Some((piece, is_short(0, nearby).into()))
}

impl Spacing {
    #[inline]
    pub fn is_moderate(&self) -> bool {
        MODERATE_STEPS.contains(&self.narrowest) && MODERATE_STEPS.contains(&self.widest)
    }
}

/// The equation with its largest weight 1, if it gives `J` better than the end cell's coefficients do.
#[inline(never)]
fn if_it_fixes_the_third_derivative(knots: &Knots, end: End, mut equation: Equation) -> Option<Equation> {
    let [short, wide] = [0, 1].map(|depth| knots.step_from(end, depth));
    let distance = equation.at.unwrap_or(knots.knot_from(end, 0)) - knots.knot_from(end, 1);
    let largest = equation.weights.iter().fold(0.0, |largest, weight| weight.abs().max(largest));
    if distance.abs() > wide || !MODERATE_STEPS.contains(&largest) || equation.value.abs() > 1e100 {
        return None;
    }
    let largest = barrier(largest);
    (equation.weights, equation.value) = (equation.weights.map(|w| w / largest), equation.value / largest);
    // This weighs the rounding of the equation's terms against that of the end cell's third derivative.
    let noise: f64 = (0..3).map(|order| equation.weights[order].abs() / wide.powi(order as i32)).sum();
    (noise * short.powi(3) < response(&equation, distance).abs()).then_some(equation)
}

/// The `order`th derivative of `distance^power / power!`.
#[inline]
fn taylor_term(distance: f64, power: usize, order: usize) -> f64 {
    power.checked_sub(order).map_or(0.0, |left| (1..=left).fold(1.0, |term, k| term * distance / k as f64))
}

/// What a unit of `J` adds to the left-hand side of an equation at this distance from `z`.
fn response(equation: &Equation, distance: f64) -> f64 {
    (0..4).map(|order| equation.weights[order] * taylor_term(distance, 3, order)).sum()
}
