//! Tables that have a slope rule, by recursion on the axes, with a point in each lane.
//!
//! The axes without one are applied first, then the others from the last to the first. Derivatives come from carrying
//! Taylor series through. A hole spoils only what depends on it.

use super::arrays::{Column, Output};
use super::axis_rule::{Arithmetic, AxisRule};
use super::review::Outcome;
use super::staged::bits;
use super::tensor::{Job, Tensor};
use crate::method::NODES_OF_A_RULE;
use crate::series::{FEW_TERMS, MAX_TERMS, Orders, Rounded, Series, Truncation, VALUES, factorials};
use crate::simd::{Cursor, Isa, Points, Portable, Reals, Scratch, enter, narrow};
use crate::space::{MAX_WIDTH, Places};
use crate::{MAX_AXES, Precision};
use std::ops::Range;

/// Whole vectors on more axes would take too much of a small stack.
const MAX_WIDE_RANK: usize = 6;
/// So would long series on more axes than this, whose rules and nodes are put on the heap.
const MAX_STACKED_RANK: usize = 4;

/// A `PointKernel`, for orders that [`Truncation`] allows.
pub unsafe fn point(tensor: Tensor, orders: &Orders, point: Cursor<f64>, output: &Output) -> bool {
    // SAFETY: the caller vouches for the point and its results.
    unsafe { as_batch(tensor, orders, point, *output, |job| run(job, 0, 1)) }
}

/// A `run` kernel, for any number of points, and for orders that [`Truncation`] allows.
pub unsafe fn run(job: &Job<Output>, start: usize, end: usize) -> bool {
    // SAFETY: the caller vouches for the points.
    unsafe { evaluate(job, start..end, 0..job.tensor.fields) }
}

/// One field's derivative along an axis, at a point that does not miss the table.
pub fn field_derivative(tensor: Tensor, axis: usize, order: u8, field: usize, point: &[f64; MAX_AXES]) -> f64 {
    let (mut orders, mut result) = (VALUES, [0.0]);
    orders[axis] = order;
    assert!(field < tensor.fields);
    let output = Output::new(Cursor::of_mut(&mut result), 0, 0);
    // SAFETY: with strides of 0, every field has the one place.
    as_batch(tensor, &orders, Cursor::of(point), output, |job| unsafe { evaluate(job, 0..1, field..field + 1) });
    result[0]
}

/// Calls `work` with one point as a batch.
#[inline(always)]
pub fn as_batch(
    tensor: Tensor,
    orders: &Orders,
    x: Cursor<f64>,
    results: Output,
    work: impl FnOnce(&Job<Output>) -> bool,
) -> bool {
    let columns: [_; MAX_AXES] = std::array::from_fn(|k| Column { start: x.add(k), stride: 0 });
    work(&Job { tensor, orders, columns: &columns[..tensor.rank], results, count: 1, prefetches: false })
}

/// The rounding of a coefficient, relative to its magnitude.
#[inline(always)]
pub fn tolerance(tensor: Tensor) -> f64 {
    if tensor.precision == Precision::Single { f32::EPSILON.into() } else { 16.0 * f64::EPSILON }
}

unsafe fn evaluate(job: &Job<Output>, points: Range<usize>, fields: Range<usize>) -> bool {
    let (terms, is_wide) = (&Truncation::new(job.orders), points.len() > 1 && job.tensor.rank <= MAX_WIDE_RANK);
    let kernel = narrow!(S => kernel::<S>(terms.len, is_wide));
    // SAFETY: the caller vouches for the points, and the kernel has room for the terms and the axes.
    unsafe { kernel(job, terms, points, fields) }
}

type Kernel = unsafe fn(&Job<Output>, &Truncation, Range<usize>, Range<usize>) -> bool;

fn kernel<S: Isa>(terms: usize, is_wide: bool) -> Kernel {
    match (terms, is_wide) {
        (1, true) if const { S::IS_COMMON } => by_lanes::<S, S::Quad, 1, MAX_WIDE_RANK>,
        (1, _) => by_lanes::<S, S::One, 1, MAX_AXES>,
        (..=FEW_TERMS, true) if const { S::IS_COMMON } => by_lanes::<S, S::Quad, FEW_TERMS, MAX_WIDE_RANK>,
        (..=FEW_TERMS, _) => by_lanes::<S, S::One, FEW_TERMS, MAX_AXES>,
        _ => by_lanes::<Portable, <Portable as Isa>::One, MAX_TERMS, MAX_STACKED_RANK>,
    }
}

unsafe fn by_lanes<S: Isa, V: Points, const N: usize, const RANK: usize>(
    job: &Job<Output>,
    terms: &Truncation,
    points: Range<usize>,
    fields: Range<usize>,
) -> bool {
    let (tensor, orders, rank) = (job.tensor, job.orders, job.tensor.rank);
    let scale = if N > 1 { factorials(&orders[..rank]) } else { 1.0 };
    let rule_count = tensor.slope_rules[..rank].iter().flatten().count();
    let tolerance = tolerance(tensor);
    // Along the axis that is applied last, the slopes are constants, and a tie between their branches is harmless.
    let varies_slopes = |last| N > 1 && (0..rank).any(|k| k != last && orders[k] > 0);
    let needs_branches = tensor.outermost_slope_rule().is_some_and(varies_slopes);
    // SAFETY: the caller vouches for the points. Zero bits are a valid rule, and `series` writes its result.
    enter!(S, |job, terms, points, fields| unsafe {
        let (mut rules, mut nodes) = (Scratch::<[AxisRule<V>; RANK]>::UNINIT, Scratch::<[Nodes<V, N>; RANK]>::UNINIT);
        let (mut rules, mut long_nodes) = (rules.cursor::<AxisRule<V>>(), (N > FEW_TERMS).then(|| nodes.cursor()));
        let mut on_heap;
        if N > FEW_TERMS && rank > RANK {
            on_heap = (Vec::with_capacity(rank), Vec::with_capacity(rank));
            (rules, long_nodes) =
                (Cursor::new(on_heap.0.as_mut_ptr(), rank), Some(Cursor::new(on_heap.1.as_mut_ptr(), rank)));
        }
        let (rules, coefficients, mut any_refused) = (rules.zeroed(rank), tensor.padded(), false);
        for first in points.clone().step_by(V::LANES) {
            let (count, mut missed) = (V::LANES.min(points.end - first), 0);
            let (mut next, mut scale) = ([rule_count, 0], V::splat(scale));
            for k in 0..rank {
                let (x, slot) = (job.columns[k].load::<V>(first, count), usize::from(tensor.slope_rules[k].is_some()));
                let (places, order) =
                    (Places::new(&tensor.space(k).range, x, &mut missed), if N > 1 { orders[k].into() } else { 0 });
                rules[next[slot]].locate(tensor, k, (x, places), order);
                next[slot] += 1;
                scale = if order % 2 == 1 { scale * places.direction } else { scale };
            }
            let mut units = None;
            for rule in &rules[1..if needs_branches { rank } else { 1 }] {
                units = Some(terms.multiply(rule.gains(terms), units.unwrap_or(Series::constant(V::splat(1.0)))));
            }
            let arithmetic = Arithmetic { terms, tolerance, has_infinities: tensor.has_infinities, units };
            let walk = Walk::<V, N> { coefficients, arithmetic, rules, long_nodes };
            for field in fields.clone() {
                let mut result = Scratch::<Rounded<V, N>>::UNINIT;
                walk.series::<S>(0, &V::splat(field as isize as f64), result.cursor());
                let to = job.results.at(first).offset(field as isize * job.results.field_stride);
                let result = &result.cursor::<Rounded<V, N>>().slice(1)[0];
                to.scatter(result.series.0[terms.len - 1] * scale, job.results.point_stride, count);
            }
            for i in bits(missed, count).map(|lane| first + lane) {
                let outcome =
                    tensor.verdict(&|k| job.columns[k].at(i).get(0)).map_or(Outcome::STANDS, Outcome::of_miss);
                any_refused |= outcome.settle(tensor, orders, &|_| 0.0, &job.results.onward(i));
            }
        }
        any_refused
    })
}

type Nodes<V, const N: usize> = [Rounded<V, N>; MAX_WIDTH];

struct Walk<'a, V, const N: usize> {
    coefficients: Reals,
    arithmetic: Arithmetic<'a, V, N>,
    /// The axis that is applied last comes first.
    rules: &'a [AxisRule<V>],
    /// Room for each axis's nodes, if the series are long.
    long_nodes: Option<Cursor<Nodes<V, N>>>,
}

impl<V: Points, const N: usize> Walk<'_, V, N> {
    /// Applies the rules from `depth` on to the coefficients from `base` on.
    #[inline(never)]
    unsafe fn series<S: Isa>(&self, depth: usize, base: &V, out: Cursor<Rounded<V, N>>) {
        let walk = self;
        // SAFETY: the rules' offsets add up to coefficients of the tensor, and each node is written before all are read.
        enter!(S, |walk, depth, base, out| unsafe {
            // Clearing all the nodes first would cost a third as much as combining them. Each is written in place, since a
            // temporary would be in every frame.
            let (rule, mut nodes) = (&walk.rules[depth], Scratch::<Nodes<V, N>>::UNINIT);
            let to = if N > FEW_TERMS {
                walk.long_nodes.unwrap_unchecked().add(depth).cast()
            } else {
                nodes.cursor::<Rounded<V, N>>()
            };
            let (all, base) = (walk.coefficients, *base);
            for j in 0..rule.nodes.end.clamp(NODES_OF_A_RULE, MAX_WIDTH) {
                if !rule.nodes.contains(&j) {
                    to.add(j).zeroed(1);
                } else if depth + 1 < walk.rules.len() {
                    walk.series::<S>(depth + 1, &(base + rule.offsets[j]), to.add(j));
                } else {
                    to.add(j).zeroed(1)[0].set_constant(all.gather(base + rule.offsets[j]), walk.arithmetic.tolerance);
                }
            }
            let nodes = &mut to.cast().slice_mut(1)[0];
            if N > FEW_TERMS {
                walk.combine_apart(rule, nodes, out)
            } else {
                out.set(0, rule.combine(&walk.arithmetic, nodes))
            }
        })
    }

    /// Keeps the temporaries of long series out of the recursion's frames.
    #[inline(never)]
    unsafe fn combine_apart(&self, rule: &AxisRule<V>, nodes: &mut Nodes<V, N>, out: Cursor<Rounded<V, N>>) {
        // SAFETY: the caller vouches for the place.
        unsafe { out.set(0, rule.combine(&self.arithmetic, nodes)) }
    }
}
