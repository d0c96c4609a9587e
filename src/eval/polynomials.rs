//! The polynomial of each cell of a piecewise cubic of one axis and one field, which a fit computes.
//!
//! This is the commonest table of all, and a call on it is so short that the B-splines would double it. On one axis, a
//! slope rule's slopes depend on the table alone, so they are computed here too.

use super::slope_cell::{Slopes, Surroundings};
use super::tensor::{Tensor, TensorRecord};
use crate::Method;
use crate::float::{Real, with_real};
use crate::method::Definition;
use crate::series::{Rounded, Series, Ties};
use crate::simd::{Cursor, Indices, Isa, Points, narrow};
use crate::space::{Cell, Knots, SpaceRecord};

/// Even knots need no table of their B-splines, so polynomials pay only while they stay in the cache.
const MAX_EVEN_CELLS: usize = 1 << 14;
/// With such coefficients and moderate steps, no term of a polynomial overflows, and none that matters underflows.
const MAGNITUDES: [f64; 2] = [1e-100, 1e100];
/// Over steps up to this, a term underflows only where the coefficients themselves nearly do.
const HARMLESS_STEP: f64 = 1e6;

/// How many polynomials a tensor needs room for, given its first space: one for each knot, or none.
#[inline]
pub fn polynomial_count(tensor: &TensorRecord, space: &SpaceRecord) -> usize {
    let pays = !space.has_quick_weights() || space.cell_count() < MAX_EVEN_CELLS;
    let is_wanted = space.shape.degree == 3 && pays || tensor.slope_rules[0].is_some();
    if (tensor.rank, tensor.fields) == (1, 1) && is_wanted { space.cell_count() + 1 } else { 0 }
}

/// Writes each cell's polynomial, in powers of the distance from its low knot, if the numbers suit that. Under a slope
/// rule, the last entry starts with the top knot's value.
pub fn compute(tensor: Tensor, polynomials: &mut [[f64; 4]]) -> bool {
    let space = tensor.space(0);
    assert!(polynomials.len() == space.cell_count() + 1);
    narrow!(S => S::enter(#[inline(always)] || with_real!(tensor.precision, T => {
        let (coefficients, knots) = (tensor.elements::<T>(), space.breakpoints());
        if !space.spacing.is_moderate() || T::IS_DOUBLE && !are_moderate(coefficients, space.spacing.widest) {
            return false;
        }
        match tensor.slope_rule(0) {
            // Where the compiler makes the vectors, it may divide in lanes that hold nothing, and so raise an exception.
            Some((method, rule)) => match (const { <S as Isa>::IS_COMMON }, rule.reach) {
                (true, 1) => of_slopes::<<S as Isa>::Quad, 4>(tensor, method, polynomials),
                (true, _) => of_slopes::<<S as Isa>::Quad, 6>(tensor, method, polynomials),
                (false, 1) => of_slopes::<<S as Isa>::One, 4>(tensor, method, polynomials),
                (false, _) => of_slopes::<<S as Isa>::One, 6>(tensor, method, polynomials),
            },
            None if space.shape.multiplicity == 1 => of_bsplines(knots, coefficients, polynomials),
            None => of_double_knots(knots, coefficients, polynomials),
        }
        true
    })))
}

#[inline(always)]
fn are_moderate<T: Real>(coefficients: &[T], widest_step: f64) -> bool {
    let ([least, most], infinity) = (MAGNITUDES.map(|limit| limit.to_bits() as i64), f64::INFINITY.to_bits() as i64);
    // The sign of each says whether any number but a hole is so.
    let (mut is_large, mut is_moderate, mut is_small) = (0, 0, 0);
    for coefficient in coefficients {
        let size = coefficient.widen().to_bits() as i64 & i64::MAX;
        is_large |= (most - size) & (size - infinity);
        is_moderate |= (least - size) & (size - infinity);
        is_small |= -size & (size - least);
    }
    is_large >= 0 && (is_small >= 0 || is_moderate < 0 && widest_step <= HARMLESS_STEP)
}

/// The differences of the coefficients over three cells, and of those over two, are the derivatives' B-spline coefficients.
#[inline(always)]
fn of_bsplines<T: Real>(knots: Knots, coefficients: &[T], polynomials: &mut [[f64; 4]]) {
    let cells = polynomials.len() - 1;
    let (mut below, mut own, mut above) = (knots.step(0), knots.step(0), knots.step(1));
    let (first, mut near, mut far) = (coefficients[0].widen(), coefficients[1].widen(), coefficients[2].widen());
    let (mut earlier, mut slope) = ((near - first) / (3.0 * own), (far - near) / (below + own + above));
    let mut per_pair = 1.0 / (below + own);
    let mut bend = (slope - earlier) * per_pair;
    let later_knots = if knots.spacing.is_even { &[] } else { knots.values.get(2..).unwrap_or_default() };
    for (cell, (polynomial, next)) in polynomials[..cells].iter_mut().zip(&coefficients[3..]).enumerate() {
        let beyond = if cell + 1 < later_knots.len() { later_knots[cell + 1] - later_knots[cell] } else { above };
        let next = next.widen();
        let (pair, a1) = (own + above, (earlier * own + slope * below) * per_pair);
        (earlier, slope, per_pair) = (slope, (next - far) / (pair + beyond), 1.0 / pair);
        let next_bend = (slope - earlier) * per_pair;
        // The value comes from the coefficient that weighs most, since the other can be far larger than the spline.
        let value = match below > 4.0 * pair {
            false => near + (a1 * (below - own) + bend * (below * own)),
            true => far - (a1 * (own + pair) + bend * (own * pair)),
        };
        *polynomial = [value, 3.0 * a1, 3.0 * bend, (next_bend - bend) / own];
        (below, own, above, near, far, bend) = (own, above, beyond, far, next, next_bend);
    }
}

/// A knot's two coefficients lie on its tangent, a third of the way into the cells beside it.
#[inline(always)]
fn of_double_knots<T: Real>(knots: Knots, coefficients: &[T], polynomials: &mut [[f64; 4]]) {
    for (cell, (polynomial, c)) in (0..).zip(polynomials.iter_mut().zip(coefficients.windows(4).step_by(2))) {
        let ([below, own, above], c) = ([-1, 0, 1].map(|i| knots.step(cell + i)), [0, 1, 2, 3].map(|j| c[j].widen()));
        let slopes = [(c[1] - c[0]) / (below + own), (c[2] - c[1]) / own, (c[3] - c[2]) / (own + above)];
        let bends = [(slopes[1] - slopes[0]) / own, (slopes[2] - slopes[1]) / own];
        let value = if below < own { c[0] + slopes[0] * below } else { c[1] - slopes[0] * own };
        *polynomial = [value, 3.0 * slopes[0], 3.0 * bends[0], (bends[1] - bends[0]) / own];
    }
}

#[inline(always)]
fn of_slopes<V: Points, const WIDTH: usize>(tensor: Tensor, method: Method, polynomials: &mut [[f64; 4]]) {
    assert!(matches!(method.definition(), Definition::Slopes(rule) if rule.reach == Slopes::<WIDTH>::REACH));
    // SAFETY: the rule was asserted.
    let slopes = unsafe { Slopes::<WIDTH>::new(method, tensor.has_holes()) };
    let (space, cells, mut numbers) = (tensor.space(0), polynomials.len() - 1, V::splat(0.0));
    (0..V::LANES).for_each(|lane| numbers.set_lane(lane, lane as f64));
    for polynomials in polynomials[..cells].chunks_mut(V::LANES) {
        let (own, mut row) = (Cell::at(numbers.min(V::splat(cells as isize as f64 - 1.0))), [Rounded::zero(); WIDTH]);
        // SAFETY: the cells exist, and so do their nodes.
        let around = unsafe {
            let (around, mut indices) = (Surroundings::new(space, Slopes::<WIDTH>::REACH, own, 1), Indices::UNINIT);
            for j in 0..WIDTH {
                indices.set(around.nodes[Slopes::<WIDTH>::FIRST + j]);
                let index = |lane| indices.get::<V>(lane);
                row[j].series =
                    Series([with_real!(tensor.precision, T => tensor.padded().typed::<T>().pick::<V>(index))]);
            }
            around
        };
        let ([d0, d1], low) = (slopes.at_ends(&around.cells, &row, Ties::Ignored), row[WIDTH / 2 - 1].series.value());
        let (rise, step) = (row[WIDTH / 2].series.value() - low, around.ends[1] - around.ends[0]);
        let (first, second) = (rise - d0.value(), rise - d1.value());
        let (quadratic, cubic) = (first + first + second, V::splat(0.0) - first - second);
        let terms = [low, d0.value().divide(step), quadratic.divide(step * step), cubic.divide(step * step * step)];
        for (lane, polynomial) in polynomials.iter_mut().enumerate() {
            // SAFETY: each term has the lane.
            *polynomial = [0, 1, 2, 3].map(|j| unsafe { Cursor::of(&terms).cast::<f64>().get(j * V::LANES + lane) });
        }
        numbers = numbers + V::splat(V::LANES as f64);
    }
    polynomials[cells] = [tensor.coefficient(cells), 0.0, 0.0, 0.0];
}
