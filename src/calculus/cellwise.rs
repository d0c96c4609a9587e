//! Integrals along a table's only axis, as sums over the polynomials of its cells.

use super::FACTORIALS;
use super::pairwise::pairwise;
use super::stretches::{Inside, Stretches};
use crate::eval::{SharedCell, Tensor};
use crate::float::barrier;
use crate::simd::{Cursor, Isa, Points, Portable, Vector, enter, narrow};
use crate::{End, Precision};
use std::ops::Range;

/// So many cells are summed one by one.
const FEW_CELLS: usize = 12;

/// Some fields side by side.
type Fields = <Portable as Isa>::Quad;

/// The mean of `a0 + a1 x + a2 x² + a3 x³` from `u` to `v`. It does not cancel as a difference of primitives would.
#[inline(always)]
fn mean<V: Vector>([a0, a1, a2, a3]: [V; 4], u: f64, v: f64) -> V {
    let (u, v, half) = (V::splat(u), V::splat(v), V::splat(0.5));
    let squares = u.mul_add(u, v * v);
    let even = (a2 * V::splat(1.0 / 3.0)).mul_add(u.mul_add(v, squares), a0);
    (a3 * half).mul_add(squares, a1).mul_add((u + v) * half, even)
}

/// Whether the tensor is one field on one axis, without logarithms or holes, and holds a polynomial or two nodes for each cell.
#[inline(always)]
pub fn has_pieces(tensor: Tensor) -> bool {
    let is_linear = || {
        let is_simple = (tensor.rank, tensor.fields, tensor.precision) == (1, 1, Precision::Double);
        is_simple && tensor.space(0).shape.degree == 1 && tensor.slope_rules[0].is_none()
    };
    tensor.is_fitted
        && !tensor.has_logarithms
        && !tensor.has_holes()
        && (tensor.program().has_polynomials || is_linear())
}

/// Writes the integral and returns true, if the tensor `has_pieces` and both limits are within its range.
#[inline(always)]
pub fn within_range(tensor: Tensor, from: f64, to: f64, total: &mut f64) -> bool {
    if !has_pieces(tensor) {
        return false;
    }
    narrow!(S => enter!(S, |tensor, from, to, total| {
        let Some(inside) = Inside::between::<S>(tensor.space(0), from, to) else { return false };
        *total = match tensor.program().has_polynomials {
            true => of_polynomials::<S>(tensor, inside),
            false => of_trapezoids(tensor, inside),
        };
        true
    }))
}

/// The same for a stretch.
#[inline(never)]
pub fn of_stretch(tensor: Tensor, Inside { limits: [from, to], factor, .. }: Inside) -> f64 {
    let mut total = f64::NAN;
    within_range(tensor, from, to, &mut total);
    factor * total
}

#[inline(always)]
fn of_polynomials<S: Isa>(tensor: Tensor, Inside { limits: [a, b], cells: [first, last], factor }: Inside) -> f64 {
    let (knots, polynomials) = cells_of(tensor);
    // SAFETY: a stretch's cells exist, and each has two knots and a polynomial.
    unsafe {
        let (low, end) = (knots.get(first), if first == last { b } else { knots.get(first + 1) });
        let mut sum = mean::<S::One>(polynomials.gather(|_| 4 * first), a - low, end - low) * S::One::splat(end - a);
        if first < last {
            sum = add_from_low_knot(tensor, last, S::One::splat(b - knots.get(last)), sum);
        }
        if last - first > FEW_CELLS {
            return factor * (sum.lane(0) + of_many_cells::<S>(tensor, first + 1..last));
        }
        for cell in first + 1..last {
            sum = add_whole(tensor, cell, sum);
        }
        factor * sum.lane(0)
    }
}

#[inline(always)]
fn cells_of(tensor: Tensor) -> (Cursor<f64>, Cursor<f64>) {
    (Cursor::of(tensor.space(0).breakpoints().values), Cursor::of(tensor.0.get(tensor.polynomials)).cast())
}

/// Adds the integrals of the polynomials of a vector of cells, from this one on. They must exist.
#[inline(always)]
unsafe fn add_whole<V: Points>(tensor: Tensor, cell: usize, sum: V) -> V {
    let knots = cells_of(tensor).0.add(cell);
    // SAFETY: each cell has two knots.
    unsafe { add_from_low_knot(tensor, cell, knots.add(1).load::<V>() - knots.load(), sum) }
}

/// The same as far as `h` into each cell.
#[inline(always)]
unsafe fn add_from_low_knot<V: Points>(tensor: Tensor, cell: usize, h: V, sum: V) -> V {
    // SAFETY: each cell has a polynomial.
    let [a0, a1, a2, a3] = unsafe { cells_of(tensor).1.gather::<V, 4>(|lane| 4 * (cell + lane)) };
    let upper = (a3 * V::splat(0.25)).mul_add(h, a2 * V::splat(1.0 / 3.0));
    upper.mul_add(h, a1 * V::splat(0.5)).mul_add(h, a0).mul_add(h, sum)
}

/// The cells must exist.
#[inline(never)]
unsafe fn of_many_cells<S: Isa>(tensor: Tensor, cells: Range<usize>) -> f64 {
    pairwise(cells, |cells| {
        S::enter(
            #[inline(always)]
            // SAFETY: every vector is within the cells.
            || unsafe {
                let (mut sums, rest) = (S::Quad::splat(0.0), cells.end - cells.len() % 4);
                for cell in (cells.start..rest).step_by(4) {
                    sums = add_whole(tensor, cell, sums);
                }
                let mut sum = S::One::splat((sums.lane(0) + sums.lane(2)) + (sums.lane(1) + sums.lane(3)));
                for cell in rest..cells.end {
                    sum = add_whole(tensor, cell, sum);
                }
                sum.lane(0)
            },
        )
    })
}

#[inline(never)]
fn of_trapezoids(tensor: Tensor, Inside { limits: [a, b], cells: [first, last], factor }: Inside) -> f64 {
    let (knots, nodes) = (tensor.space(0).breakpoints().values, tensor.elements::<f64>());
    let part = |cell: usize, from: f64, to: f64| {
        let (low, high) = (knots[cell], knots[cell + 1]);
        let t = ((from - low) + (to - low)) / (2.0 * (high - low));
        (to - from) * ((1.0 - t) * nodes[cell] + t * nodes[cell + 1])
    };
    if first == last {
        return factor * part(first, a, b);
    }
    let whole = pairwise(first + 1..last, |Range { start, end }| {
        let cells = knots[start..=end].windows(2).zip(nodes[start..=end].windows(2));
        cells.map(|(x, y)| (x[1] - x[0]) * (0.5 * y[0] + 0.5 * y[1])).sum::<f64>()
    });
    factor * (part(first, a, knots[first + 1]) + part(last, knots[last], b) + whole)
}

/// Every field's integral, but for the fills, of a tensor whose one axis has a slope rule.
pub fn of_slope_rule(tensor: Tensor, stretches: &Stretches, totals: &mut [f64]) {
    let knots = tensor.space(0).breakpoints();
    for (field, totals) in (0..).step_by(Fields::LANES).zip(totals.chunks_mut(Fields::LANES)) {
        let mut total = Fields::splat(0.0);
        for &inside in &stretches.inside {
            let over = |cells| over_cells(tensor, field, cells, inside.limits);
            total = total
                + match tensor.program().has_polynomials {
                    true => Fields::splat(of_stretch(tensor, inside)),
                    false => pairwise(inside.cells[0]..inside.cells[1] + 1, over) * Fields::splat(inside.factor),
                };
        }
        for beyond in &stretches.beyond {
            let cell = knots.cell_from(beyond.end, 0);
            let terms = beyond.integrals_of_terms(3, knots.values[cell + 1] - knots.values[cell]);
            for (([mean, scale], power), factorial) in terms.zip(cubic(tensor, field, cell, beyond.end)).zip(FACTORIALS)
            {
                total = total + power * Fields::splat(mean) * Fields::splat(scale * factorial);
            }
        }
        totals.iter_mut().enumerate().for_each(|(lane, sum)| *sum = total.lane(lane));
    }
}

/// The integral over those parts of some cells that are between the limits.
#[inline(never)]
fn over_cells(tensor: Tensor, field: usize, cells: Range<usize>, [a, b]: [f64; 2]) -> Fields {
    let knots = tensor.space(0).breakpoints().values;
    cells.filter(|&cell| knots[cell] < knots[cell + 1]).fold(Fields::splat(0.0), |total, cell| {
        let (low, high) = barrier((knots[cell], knots[cell + 1]));
        let (from, to) = (if a > low { a } else { low }, if b < high { b } else { high });
        let (u, v) = ((from - low) / (high - low), (to - low) / (high - low));
        total + mean(cubic(tensor, field, cell, End::Low), u, v) * Fields::splat(to - from)
    })
}

/// A cell's cubic in powers of the distance from one end, in widths of the cell, for the fields from this one on.
#[inline(never)]
fn cubic(tensor: Tensor, field: usize, cell: usize, end: End) -> [Fields; 4] {
    let (rule, mut powers) = (tensor.slope_rule(0).expect("the axis has a slope rule"), [Fields::splat(0.0); 4]);
    SharedCell::new(tensor.space(0), rule, cell).cubics::<<Portable as Isa>::One>(
        (Fields::LANES.min(tensor.fields - field), false),
        |lane, node| Vector::splat(coefficient(tensor, node * tensor.fields + field + lane)),
        |lane, cubic| powers.iter_mut().zip(cubic.about(end)).for_each(|(all, own)| all.set_lane(lane, own.lane(0))),
    );
    powers
}

/// It is not inlined, or the compiler would copy the rule's code for each precision.
#[inline(never)]
fn coefficient(tensor: Tensor, index: usize) -> f64 {
    tensor.coefficient(index)
}
