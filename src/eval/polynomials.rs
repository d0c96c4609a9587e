//! A short piecewise cubic of one axis and one field, from each cell's own polynomial by Horner's scheme.
//!
//! This is the commonest table of all, and a call on it is so short that the B-splines would double it. The polynomials
//! are computed by the fit. On one axis, a slope rule's slopes depend on the table alone, so they are computed there too.

use super::arrays::{Column, Output};
use super::fused::{Fused, Rows};
use super::recursive;
use super::tensor::{Job, Tensor, TensorRecord};
use crate::Precision;
use crate::series::{Orders, VALUES};
use crate::simd::{Cursor, Indices, Isa, Points, Vector, dispatch};
use crate::space::{Cell, SpaceRecord};

/// The polynomials of a longer table would not stay in the cache.
const MAX_CELLS: usize = 1 << 14;
/// With such coefficients and moderate steps, no term of a polynomial overflows, and none that matters underflows.
const MAGNITUDES: std::ops::Range<f64> = 1e-100..1e100;

/// How many polynomials a tensor needs room for, given its first space: one for each knot, or none.
pub fn polynomial_count(tensor: &TensorRecord, space: &SpaceRecord) -> usize {
    let is_cubic = space.shape.degree == 3 || tensor.slope_rules[0].is_some();
    let is_simple = (tensor.rank, tensor.fields, tensor.precision) == (1, 1, Precision::Double);
    if is_simple && is_cubic && space.cell_count() < MAX_CELLS { space.cell_count() + 1 } else { 0 }
}

/// Whether the tensor has room for its polynomials, and numbers that suit them.
pub fn are_usable(tensor: Tensor) -> bool {
    let is_moderate = |c: &f64| *c == 0.0 || MAGNITUDES.contains(&c.abs());
    let has_room = tensor.polynomials.len > 0 && !tensor.has_holes();
    has_room && tensor.space(0).spacing.is_moderate() && tensor.elements().iter().all(is_moderate)
}

/// Writes each cell's polynomial, in powers of the distance from its low knot.
pub fn compute(tensor: Tensor, polynomials: &mut [[f64; 4]]) {
    let (space, coefficients) = (tensor.space(0), tensor.elements::<f64>());
    let (knots, cells) = (space.breakpoints().values, space.cell_count());
    if tensor.slope_rules[0].is_some() {
        let (columns, count) = (&[Column::of(knots)], knots.len());
        let results = Output::new(Cursor::of_mut(polynomials[..count].as_flattened_mut()).add(1), 4, 0);
        let orders = &std::array::from_fn(|k| u8::from(k == 0));
        // SAFETY: each knot has a place for its slope.
        unsafe { recursive::run(&Job { tensor, orders, columns, results, count, prefetches: false }, 0, count) };
        for cell in 0..cells {
            let (step, slopes) = (knots[cell + 1] - knots[cell], [polynomials[cell][1], polynomials[cell + 1][1]]);
            let [low, high] = slopes.map(|slope| (coefficients[cell + 1] - coefficients[cell]) / step - slope);
            polynomials[cell] = [coefficients[cell], slopes[0], (2.0 * low + high) / step, -(low + high) / step / step];
        }
        return;
    }
    dispatch!(S => S::enter(#[inline(always)] || {
        for cell in 0..cells {
            let (c, one) = (&coefficients[cell * space.shape.multiplicity..][..4], <S as Isa>::One::splat);
            // SAFETY: the cell exists.
            let weights = unsafe { space.weights(one(knots[cell]), Cell::at(one(cell as f64)), [0, 1, 2, 3]) };
            // The weights sum to 1 for the value and to 0 for a derivative, exactly so on differences. Those are from
            // the coefficient that weighs most, since beside a short cell the others can be far larger than the spline.
            let own = if weights[0][2].lane(0) > weights[0][1].lane(0) { 2 } else { 1 };
            for (order, factorial) in [1.0, 1.0, 2.0, 6.0].into_iter().enumerate() {
                let term = |j: usize| weights[order][j].lane(0) * (c[j] - c[own]);
                let change = term(0) + term(3 - own) + term(3);
                polynomials[cell][order] = if order == 0 { c[own] + change } else { change / factorial };
            }
        }
    }));
}

/// With `HAS_NODES` the coefficients are the table's values, which must come back exactly. With `IS_MONOTONIC`,
/// rounding must not take a value beyond them.
pub struct Horner<const IS_DERIVATIVE: bool, const HAS_NODES: bool, const IS_MONOTONIC: bool>;

impl<const IS_DERIVATIVE: bool, const HAS_NODES: bool, const IS_MONOTONIC: bool> Fused
    for Horner<IS_DERIVATIVE, HAS_NODES, IS_MONOTONIC>
{
    type Results = Output;
    const RANK: usize = 1;
    const ORDERS: Option<&Orders> = if IS_DERIVATIVE { None } else { Some(&VALUES) };

    #[inline(always)]
    unsafe fn evaluate<S: Isa, P: Points, const COUNT: usize>(
        tensor: Tensor,
        orders: &Orders,
        x: &Rows,
        (output, first): (&Output, usize),
    ) {
        let (space, mut indices) = (tensor.space(0), [const { Indices::UNINIT }; COUNT]);
        let polynomials = Cursor::of(tensor.0.get(tensor.polynomials)).cast::<f64>();
        // SAFETY: the points are within the range, and each cell has a polynomial, a knot and, with nodes, two values.
        unsafe {
            let cells = match HAS_NODES {
                true => space.cells::<P, 2, COUNT>(x[0], 0),
                false => space.cells::<P, 0, COUNT>(x[0], orders[0].into()),
            };
            for v in 0..COUNT {
                indices[v].set(cells[v].index);
            }
            for v in 0..COUNT {
                let (x, cell) = (x[0].add(v * P::LANES).load::<P>(), |lane| indices[v].get::<P>(lane));
                let distance = x - space.low_knot(cells[v], &indices[v]);
                let [a0, a1, a2, a3] = polynomials.gather::<P, 4>(|lane| 4 * cell(lane));
                let mut result = match orders[0] {
                    0 => a3.mul_add(distance, a2).mul_add(distance, a1).mul_add(distance, a0),
                    1 => (a3 * P::splat(3.0)).mul_add(distance, a2 + a2).mul_add(distance, a1),
                    2 => (a3 * P::splat(6.0)).mul_add(distance, a2 + a2),
                    3 => a3 * P::splat(6.0),
                    _ => P::splat(0.0),
                };
                if HAS_NODES {
                    let [next] = tensor.padded().typed::<f64>().add(1).gather::<P, 1>(cell);
                    result = x.if_below(P::splat(space.range.high), result, next);
                    result = if IS_MONOTONIC { result.max(a0.min(next)).min(a0.max(next)) } else { result };
                }
                output.store_points(first + v * P::LANES, result);
            }
        }
    }
}
