//! The polynomial of each cell of a piecewise cubic of one axis and one field, which a fit computes.
//!
//! This is the commonest table of all, and a call on it is so short that the B-splines would double it. On one axis, a
//! slope rule's slopes depend on the table alone, so they are computed here too.

use super::slope_cell::{Slopes, Surroundings};
use super::tensor::{Tensor, TensorRecord};
use crate::float::{Real, with_real};
use crate::method::Definition;
use crate::series::{Rounded, Series, Ties, magnitude};
use crate::simd::{Cursor, Indices, Isa, Points, Words, enter, narrow, transposed};
use crate::space::{Cell, Knots, SpaceRecord};
use crate::{Method, Precision};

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
    let is_wanted = space.shape.degree == 3 && pays && !space.spacing.has_repeats || tensor.slope_rules[0].is_some();
    if (tensor.rank, tensor.fields) == (1, 1) && is_wanted { space.cell_count() + 1 } else { 0 }
}

/// Writes each cell's polynomial, in powers of the distance from its low knot, if the numbers suit that. Under a slope
/// rule, the last entry starts with the top knot's value.
pub fn compute(tensor: Tensor, polynomials: &mut [[f64; 4]]) -> bool {
    assert!(polynomials.len() == tensor.space(0).cell_count() + 1);
    narrow!(S => enter!(S, |tensor, polynomials| compute_in::<<S as Isa>::Dividing>(tensor, polynomials)))
}

#[inline(always)]
fn compute_in<V: Points>(tensor: Tensor, polynomials: &mut [[f64; 4]]) -> bool {
    let space = tensor.space(0);
    let is_single = tensor.precision == Precision::Single;
    if !space.spacing.is_moderate() || !is_single && !are_moderate::<V>(tensor, space.spacing.widest) {
        return false;
    }
    match tensor.slope_rule(0) {
        Some((method, rule)) if rule.reach == 1 => of_slopes::<V, 4>(tensor, method, polynomials),
        Some((method, _)) => of_slopes::<V, 6>(tensor, method, polynomials),
        None if space.shape.multiplicity == 1 => of_bsplines::<V>(tensor, polynomials),
        None => {
            with_real!(tensor.precision, T => of_double_knots::<T>(space.breakpoints(), tensor.elements(), polynomials))
        }
    }
    true
}

/// The coefficients must be doubles.
#[inline(always)]
fn are_moderate<V: Points>(tensor: Tensor, widest_step: f64) -> bool {
    let word = Words::<V>::splat;
    let (least, most) = (word(MAGNITUDES[0].to_bits()), word(MAGNITUDES[1].to_bits()));
    // The sign of each says whether any number but a hole is so.
    let (mut is_large, mut is_moderate, mut is_small, mut first) = (word(0), word(0), word(0), 0);
    while first < tensor.len {
        // SAFETY: the last vector ends within the padding, whose zeros count as none of these.
        let size = Words(magnitude(unsafe { tensor.padded().typed::<f64>().add(first).load::<V>() }));
        let is_finite = size - word(f64::INFINITY.to_bits());
        is_large = is_large | (most - size) & is_finite;
        is_moderate = is_moderate | (least - size) & is_finite;
        is_small = is_small | (word(0) - size) & (size - least);
        first += V::LANES;
    }
    is_large.0.signs() == 0 && (is_small.0.signs() == 0 || is_moderate.0.signs() != 0 && widest_step <= HARMLESS_STEP)
}

/// The differences of the coefficients over three cells, and of those over two, are the derivatives' B-spline coefficients.
/// Each quantity is computed for the cells that lie furthest ahead, and moves back one lane to serve the cells before.
#[inline(always)]
fn of_bsplines<V: Points>(tensor: Tensor, polynomials: &mut [[f64; 4]]) {
    let (knots, cells, three) = (tensor.space(0).breakpoints(), polynomials.len() - 1, V::splat(3.0));
    assert!(tensor.len == cells + 3 && knots.len() == cells + 1 && cells > 0);
    let all = tensor.padded();
    // SAFETY: there are four coefficients at least.
    let c = unsafe { [all.get(0), all.get(1), all.get(2)] };
    let (first_step, second_step) = (knots.step(0), knots.step(1));
    let slopes = [(c[1] - c[0]) / (3.0 * first_step), (c[2] - c[1]) / (first_step + first_step + second_step)];
    let per_pair = 1.0 / (first_step + first_step);
    let (mut own, mut above, mut beyond) = (V::splat(first_step), V::splat(first_step), V::splat(second_step));
    let (mut far, mut next, mut slope, mut later) =
        (V::splat(c[1]), V::splat(c[2]), V::splat(slopes[0]), V::splat(slopes[1]));
    let (mut next_per_pair, mut next_bend) = (V::splat(per_pair), V::splat((slopes[1] - slopes[0]) * per_pair));
    for first in (0..cells).step_by(V::LANES) {
        let h = beyond.advance(knots.steps(first + 2));
        let h = above.advance(h);
        let below = own.advance(h);
        // SAFETY: the last vector ends within the padding.
        let c = unsafe { with_real!(all.precision, T => all.typed::<T>().add(first + 3).load_fresh()) };
        let c = next.advance(c);
        let (near, pair) = (far.advance(c), own + above);
        let s = later.advance((next - far).divide(pair + beyond));
        let (earlier, per_pair) = (slope.advance(s), next_per_pair.advance(V::splat(1.0).divide(pair)));
        let (a1, bend) =
            ((earlier * own + slope * below) * per_pair, next_bend.advance((later - slope) * next_per_pair));
        // The value comes from the coefficient that weighs most, since the other can be far larger than the spline.
        let from_near = near + (a1 * (below - own) + bend * (below * own));
        let value = (V::splat(4.0) * pair).if_below(below, far - (a1 * (own + pair) + bend * (own * pair)), from_near);
        store([value, three * a1, three * bend, (next_bend - bend).divide(own)], &mut polynomials[first..cells]);
    }
}

/// Writes each lane's polynomial, as far as there is room.
#[inline(always)]
fn store<V: Points>(terms: [V; 4], polynomials: &mut [[f64; 4]]) {
    let rows = if V::LANES == 1 { terms } else { transposed(terms) };
    for lane in 0..V::LANES {
        let Some(polynomial) = polynomials.get_mut(lane) else { return };
        // SAFETY: there are four numbers for each lane.
        *polynomial = unsafe { Cursor::of(&rows).cast().get(lane) };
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
        // An empty cell's entry serves only for its first value.
        let step = V::splat(0.0).if_below(step, step, V::splat(1.0));
        let (first, second) = (rise - d0.value(), rise - d1.value());
        let (quadratic, cubic) = (first + first + second, V::splat(0.0) - first - second);
        let terms = [low, d0.value().divide(step), quadratic.divide(step * step), cubic.divide(step * step * step)];
        store(terms, polynomials);
        numbers = numbers + V::splat(V::LANES as f64);
    }
    polynomials[cells] = [tensor.coefficient(cells), 0.0, 0.0, 0.0];
}
