//! Integrals over a box: the choice of a way, and the usual one, which sums the coefficients with each axis's weights.

use super::exponential::of_lines;
use super::pairwise::pairwise;
use super::stretches::{Stretches, filled_part};
use super::weights::{Run, Weights};
use super::{cellwise, quadrature};
use crate::eval::Tensor;
use crate::float::{Real, with_real};
use crate::line::apply_matrices;
use crate::simd::{Cursor, Isa, Portable, Vector};
use crate::storage::{filled, with_zeros};
use crate::{MAX_AXES, Result, Scale};
use arrayvec::ArrayVec;

/// So many weights are kept on the stack.
const STACK_LEN: usize = 1024;
/// A box of more coefficients, on several axes, is left to sweeps, which can use threads.
const MAX_SERIAL_LEN: usize = 1 << 22;

type Quad = <Portable as Isa>::Quad;

/// Writes every field's integral.
pub fn over_box(tensor: Tensor, low: &[f64], high: &[f64], totals: &mut [f64]) -> Result<()> {
    let mut axes = ArrayVec::<_, MAX_AXES>::new();
    for (k, space) in tensor.spaces().enumerate() {
        axes.push(Stretches::new(space, k, low[k], high[k])?);
    }
    let (mut rest, has_slope_rule) = (filled_part(axes.iter()), tensor.outermost_slope_rule().is_some());
    if cellwise::has_pieces(tensor) && axes[0].beyond.is_empty() {
        totals[0] = axes[0].inside.iter().map(|&inside| cellwise::of_stretch(tensor, inside)).sum();
    } else if !has_slope_rule && tensor.value_scale == Scale::Plain {
        rest += by_weights(tensor, &axes, totals)?;
    } else if tensor.rank == 1 && !tensor.has_logarithms && !tensor.has_holes() {
        cellwise::of_slope_rule(tensor, &axes[0], totals);
    } else {
        totals.fill(0.0);
        if tensor.rank == 1 && !has_slope_rule && tensor.space(0).shape.degree == 1 {
            for inside in axes[0].inside.take() {
                for (field, total) in totals.iter_mut().enumerate() {
                    *total += inside.factor * of_lines(tensor, field, inside.limits, inside.cells);
                }
            }
        }
        quadrature::add_integrals(tensor, &axes, totals)?;
    }
    totals.iter_mut().for_each(|total| *total += rest);
    tensor.mask().map_or(Ok(()), |mask| spoil(mask, &axes, totals))
}

/// Makes NaN of the totals whose boxes reach into masked cells.
#[inline(never)]
fn spoil(mask: Tensor, axes: &[Stretches], totals: &mut [f64]) -> Result<()> {
    let [low, high] = [0, 1].map(|side| Vec::from_iter(axes.iter().map(|axis| axis.unfilled[side])));
    let mut shares = filled(totals.len(), 0.0)?;
    over_box(mask, &low, &high, &mut shares)?;
    totals.iter_mut().zip(shares).filter(|(_, share)| *share != 0.0).for_each(|(total, _)| *total = f64::NAN);
    Ok(())
}

/// Returns what the ends' data add to each of the totals.
fn by_weights(tensor: Tensor, stretches: &[Stretches], totals: &mut [f64]) -> Result<f64> {
    let lens = tensor.spaces().zip(stretches).map(|(space, stretches)| Weights::room(space, stretches));
    let (len, box_len) = lens.fold((0, tensor.fields), |(sum, product), len| (sum + len, product.saturating_mul(len)));
    with_zeros::<STACK_LEN, _>(
        len,
        #[inline(always)]
        |mut room| {
            let mut axes = ArrayVec::<_, MAX_AXES>::new();
            for (k, space) in tensor.spaces().enumerate() {
                axes.push(Weights::default());
                axes[k].set(space, &stretches[k], &mut room);
            }
            if box_len > MAX_SERIAL_LEN && tensor.rank > 1 || tensor.has_holes() {
                let matrices = (0..tensor.rank)
                    .map(|k| Ok((k, axes[k].matrix(tensor.space(k), tensor.has_holes())?)))
                    .collect::<Result<_>>()?;
                with_real!(tensor.precision, T => apply_matrices(tensor.elements::<T>(), &tensor.shape(), matrices, totals))?;
            } else {
                for (field, totals) in (0..).step_by(Quad::LANES).zip(totals.chunks_mut(Quad::LANES)) {
                    let sums = contract(tensor, &axes, field);
                    totals.iter_mut().enumerate().for_each(|(lane, total)| *total = sums.lane(lane));
                }
            }
            let along = |k: usize| {
                let others = stretches.iter().enumerate().filter(|&(j, _)| j != k);
                others.fold(axes[k].constant(), |part, (_, other)| part * other.length)
            };
            Ok((0..tensor.rank).filter(|&k| !axes[k].ends.is_empty()).map(along).sum())
        },
    )
}

/// Applies the weights of the last axes to the coefficients from `offset` on, with a field in each lane.
fn contract(tensor: Tensor, axes: &[Weights], offset: usize) -> Quad {
    let load = |offset| {
        // SAFETY: weights are those of coefficients that exist, and the padding covers the lanes beyond the last of them.
        unsafe { with_real!(tensor.precision, T => tensor.padded().typed::<T>().add(offset).load::<Quad>()) }
    };
    let (axis, inner, stride) = (&axes[0], &axes[1..], tensor.stride(tensor.rank - axes.len()));
    // With one field, the last axis's coefficients lie side by side. Most boxes have one run of them in each row.
    let row = match inner {
        [Weights { runs, ends }] if tensor.fields == 1 && runs.len() == 1 && ends.is_empty() => Some(runs[0]),
        _ => None,
    };
    let term = |i: usize| match row {
        Some(run) => Quad::splat(along_row(tensor, run, offset + i * stride)),
        None if inner.is_empty() => load(offset + i * stride),
        None => contract(tensor, inner, offset + i * stride),
    };
    let mut total = Quad::splat(0.0);
    for &run in &axis.runs {
        let add = |sum, j: usize| term(run.first + j).mul_add(Quad::splat(run.weights[j]), sum);
        total = total
            + match tensor.fields == 1 && inner.is_empty() {
                true => Quad::splat(along_row(tensor, run, offset)),
                false => pairwise(0..run.weights.len(), |part| part.fold(Quad::splat(0.0), add)),
            };
    }
    for end in &axis.ends {
        let base = term(end.indices[0]);
        let add = |sum, j: usize| (term(end.indices[j]) - base).mul_add(Quad::splat(end.weights[j]), sum);
        total = total + base.mul_add(Quad::splat(end.of_one), (1..end.len).fold(Quad::splat(0.0), add));
    }
    total
}

/// Applies a run to coefficients that lie side by side from `offset` on.
#[inline(never)]
fn along_row(tensor: Tensor, Run { first, weights }: Run, offset: usize) -> f64 {
    pairwise(
        0..weights.len(),
        #[inline(always)]
        move |part| {
            with_real!(tensor.precision, T => {
                dot(&weights[part.clone()], &tensor.elements::<T>()[offset + first..][part])
            })
        },
    )
}

#[inline(always)]
fn dot<T: Real>(weights: &[f64], row: &[T]) -> f64 {
    let ((whole_weights, last_weights), (whole, last)) = (weights.as_chunks::<4>(), row.as_chunks::<4>());
    let mut sums = Quad::splat(0.0);
    for (weights, numbers) in whole_weights.iter().zip(whole) {
        // SAFETY: each chunk has an element for each lane.
        sums = unsafe { Cursor::of(numbers).load::<Quad>().mul_add(Cursor::of(weights).load(), sums) };
    }
    let rest: f64 = last_weights.iter().zip(last).map(|(weight, number)| weight * number.widen()).sum();
    (sums.lane(0) + sums.lane(2)) + (sums.lane(1) + sums.lane(3)) + rest
}
