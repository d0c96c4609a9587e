//! Value, gradient and Hessian in one pass over a block.
//!
//! A *jet* lists the derivatives up to the second along the axes summed so far. Summing one more axis, the `n`th,
//! appends `∂n, ∂n∂1, …, ∂n∂(n-1), ∂n∂n` to the list, so each jet starts with the one inside it.

use super::contract::Contraction;
use super::nest::{ANY_WIDTH, Deep, Depth0, Nest, Over, Step, with_depth};
use super::{Tensor, Verdict};
use crate::axis::MAX_WIDTH;
use crate::simd::{Isa, Vector, dispatch};
use crate::{MAX_AXES, Result};
use std::mem::MaybeUninit;

/// `values[field]`, `gradients[field][axis]` and `hessians[field][axis][axis]`, each if wanted.
pub struct JetOutputs<'a> {
    pub values: Option<&'a mut [f64]>,
    pub gradients: Option<&'a mut [f64]>,
    pub hessians: Option<&'a mut [f64]>,
}

/// Returns the axis that refuses the point, if one does.
pub type Kernel = unsafe fn(&Tensor, &[f64], &mut JetOutputs) -> Option<usize>;

/// An axis's weights, as `[order][coefficient]`.
type Weights = [[f64; MAX_WIDTH]; 3];

/// The length of a jet over this many axes.
const fn terms(axes: usize) -> usize {
    (axes + 1) * (axes + 2) / 2
}

/// The total length of the jets over fewer than this many axes.
const fn terms_below(axes: usize) -> usize {
    axes * (axes + 1) * (axes + 2) / 6
}

pub fn kernel(shape: &Contraction) -> Kernel {
    dispatch!(S => match shape.fields {
        1 => with_depth!(shape.rank - 1, N => match shape.width {
            4 => evaluate::<S, N, 4, true>,
            _ => evaluate::<S, N, ANY_WIDTH, true>,
        }),
        _ => with_depth!(shape.rank, N => evaluate::<S, N, ANY_WIDTH, false>),
    })
}

#[inline(always)]
pub fn jet(tensor: &Tensor, point: &[f64], outputs: &mut JetOutputs) -> Result<()> {
    assert_eq!(point.len(), tensor.axes.len());
    // SAFETY: the kernel was chosen for this tensor.
    match unsafe { (tensor.jet_kernel)(tensor, point, outputs) } {
        None => Ok(()),
        Some(axis) => Err(tensor.axes[axis].out_of_range(None, axis, point[axis])),
    }
}

/// Adds the `j`th slice of an axis, whose jet over `axes` axes is `inner`, to the jet `outer`.
#[inline(always)]
unsafe fn absorb<V: Vector>(outer: *mut V, inner: *const V, axes: usize, weights: &Weights, j: usize) {
    let [value, slope, curvature] = [V::splat(weights[0][j]), V::splat(weights[1][j]), V::splat(weights[2][j])];
    #[inline(always)]
    unsafe fn add<V: Vector>(to: *mut V, term: V, weight: V, is_first: bool) {
        unsafe { *to = if is_first { term * weight } else { term.mul_add(weight, *to) } }
    }
    unsafe {
        for term in 0..terms(axes) {
            add(outer.add(term), *inner.add(term), value, j == 0);
        }
        let appended = outer.add(terms(axes));
        add(appended, *inner, slope, j == 0);
        for earlier in 0..axes {
            add(appended.add(1 + earlier), *inner.add(terms(earlier)), slope, j == 0);
        }
        add(appended.add(1 + axes), *inner, curvature, j == 0);
    }
}

trait JetNest: Nest {
    /// Has room for the jet over one more axis than this nest's.
    type Room<V>;

    /// Writes the jet of the `V::LANES` blocks from `block` on.
    unsafe fn jet<V: Vector, const WIDTH: usize>(
        block: *const f64,
        steps: &[Step],
        weights: *const Weights,
        to: *mut V,
    );
}

impl JetNest for Depth0 {
    type Room<V> = [V; terms(1)];

    #[inline(always)]
    unsafe fn jet<V: Vector, const WIDTH: usize>(block: *const f64, _: &[Step], _: *const Weights, to: *mut V) {
        unsafe { *to = V::load(block) }
    }
}

impl<Inner: JetNest> JetNest for Over<Inner> {
    type Room<V> = [V; terms(4)];

    #[inline(always)]
    unsafe fn jet<V: Vector, const WIDTH: usize>(
        block: *const f64,
        steps: &[Step],
        weights: *const Weights,
        to: *mut V,
    ) {
        let mut slice = MaybeUninit::<Inner::Room<V>>::uninit();
        let slice = slice.as_mut_ptr().cast::<V>();
        unsafe {
            let (step, inner) = steps.split_first().unwrap_unchecked();
            for j in 0..step.width::<WIDTH>().clamp(1, MAX_WIDTH) {
                Inner::jet::<V, WIDTH>(block.add(j * step.stride), inner, weights.add(1), slice);
                absorb(to, slice, Inner::DEPTH.unwrap_or(0), &*weights, j);
            }
        }
    }
}

impl JetNest for Deep {
    type Room<V> = [V; terms(MAX_AXES)];

    /// An odometer over the outer axes, with a partial jet for each.
    #[inline(always)]
    unsafe fn jet<V: Vector, const WIDTH: usize>(
        mut block: *const f64,
        steps: &[Step],
        weights: *const Weights,
        to: *mut V,
    ) {
        let mut partial_jets = MaybeUninit::<[V; terms_below(MAX_AXES)]>::uninit();
        let partial_jets = partial_jets.as_mut_ptr().cast::<V>();
        let mut indices = [0; MAX_AXES];
        let (rank, outer) = (steps.len(), steps.len() - 2);
        unsafe {
            let jet_over = |axes| if axes == rank { to } else { partial_jets.add(terms_below(axes)) };
            'blocks: loop {
                Over::<Over<Depth0>>::jet::<V, WIDTH>(block, &steps[outer..], weights.add(outer), jet_over(2));
                for k in (0..outer).rev() {
                    absorb(jet_over(rank - k), jet_over(rank - k - 1), rank - k - 1, &*weights.add(k), indices[k]);
                    if indices[k] + 1 < steps[k].width {
                        indices[k] += 1;
                        block = block.add(steps[k].stride);
                        continue 'blocks;
                    }
                    block = block.sub(std::mem::take(&mut indices[k]) * steps[k].stride);
                }
                return;
            }
        }
    }
}

impl JetOutputs<'_> {
    /// Unpacks one field's jet, whose `n`th axis summed is `axis_of(n)`.
    #[inline(always)]
    fn write(&mut self, field: usize, rank: usize, axis_of: impl Fn(usize) -> usize, term: impl Fn(usize) -> f64) {
        if let Some(values) = &mut self.values {
            values[field] = term(0);
        }
        if let Some(gradients) = &mut self.gradients {
            let gradient = &mut gradients[field * rank..][..rank];
            for n in 0..rank {
                gradient[axis_of(n)] = term(terms(n));
            }
        }
        if let Some(hessians) = &mut self.hessians {
            let hessian = &mut hessians[field * rank * rank..][..rank * rank];
            for n in 0..rank {
                for m in 0..n + 1 {
                    let derivative = term(terms(n) + 1 + m);
                    hessian[axis_of(n) * rank + axis_of(m)] = derivative;
                    hessian[axis_of(m) * rank + axis_of(n)] = derivative;
                }
            }
        }
    }
}

/// With `ROWS`, one field, whose vectors lie along the last axis; otherwise vectors of fields.
unsafe fn evaluate<S: Isa, N: JetNest, const WIDTH: usize, const ROWS: bool>(
    tensor: &Tensor,
    point: &[f64],
    outputs: &mut JetOutputs,
) -> Option<usize> {
    S::enter_with(
        tensor,
        point.as_ptr(),
        outputs,
        (),
        #[inline(always)]
        |tensor, point, outputs, ()| unsafe {
            let depth = N::DEPTH.unwrap_or(tensor.axes.len() - usize::from(ROWS));
            let rank = depth + usize::from(ROWS);
            let steps = tensor.contraction.steps.get_unchecked(..rank);
            let mut weights = MaybeUninit::<[Weights; MAX_AXES]>::uninit();
            let weights = weights.as_mut_ptr().cast::<Weights>();
            let mut block = tensor.coefficients.start();
            let mut verdict = None;
            for k in 0..rank {
                match tensor.axes.get_unchecked(k).jet_stencils::<S>(*point.add(k)) {
                    Ok(stencils) => {
                        *weights.add(k) = [stencils[0].weights, stencils[1].weights, stencils[2].weights];
                        block = block.add(stencils[0].first * steps[k].stride);
                    }
                    Err(miss) => verdict = Some(Verdict { axis: k, miss }.or_earlier(verdict)),
                }
            }
            if let Some(verdict) = verdict {
                return write_verdict(verdict, outputs);
            }

            let mut jet = MaybeUninit::<N::Room<S::Quad>>::uninit();
            let jet = jet.as_mut_ptr().cast::<S::Quad>();
            if ROWS {
                N::jet::<S::Quad, WIDTH>(block, &steps[..depth], weights, jet);
                let (mut slice, mut whole) =
                    (MaybeUninit::<N::Room<S::One>>::uninit(), MaybeUninit::<N::Room<S::One>>::uninit());
                let (slice, whole) = (slice.as_mut_ptr().cast::<S::One>(), whole.as_mut_ptr().cast::<S::One>());
                for j in 0..steps[depth].width::<WIDTH>().clamp(1, MAX_WIDTH) {
                    for term in 0..terms(depth) {
                        *slice.add(term) = S::One::splat((*jet.add(term)).lane(j));
                    }
                    absorb(whole, slice, depth, &*weights.add(depth), j);
                }
                outputs.write(
                    0,
                    rank,
                    |n| if n == depth { n } else { depth - 1 - n },
                    |term| (*whole.add(term)).lane(0),
                );
            } else {
                for first in (0..tensor.fields()).step_by(S::Quad::LANES) {
                    N::jet::<S::Quad, WIDTH>(block.add(first), steps, weights, jet);
                    for lane in 0..S::Quad::LANES.min(tensor.fields() - first) {
                        outputs.write(first + lane, rank, |n| rank - 1 - n, |term| (*jet.add(term)).lane(lane));
                    }
                }
            }
            None
        },
    )
}

#[cold]
fn write_verdict(verdict: Verdict, outputs: &mut JetOutputs) -> Option<usize> {
    let parts = [(&mut outputs.values, false), (&mut outputs.gradients, true), (&mut outputs.hessians, true)];
    for (part, is_derivative) in parts {
        part.iter_mut().for_each(|part| part.fill(verdict.miss.result(is_derivative)));
    }
    verdict.is_refusal().then_some(verdict.axis)
}
