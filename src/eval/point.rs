//! One point a call.

use super::contract::{Contraction, Located, rows_at, store_stencil};
use super::nest::{AXIS_PITCH, Nest, with_depth};
use super::{Orders, Output, Tensor, VALUES, Verdict};
use crate::simd::{Isa, Points, Vector, dispatch};
use crate::{MAX_AXES, Result};
use std::mem::MaybeUninit;

/// Takes the coordinates and the results' place, and returns the axis that refuses the point, if one does.
type Kernel = unsafe fn(&Tensor, &Orders, *const f64, *mut f64) -> Option<u8>;

pub struct Kernels {
    value: Kernel,
    derivative: Kernel,
}

impl Kernels {
    pub fn new(shape: &Contraction) -> Self {
        dispatch!(S => Self { value: choose::<S, false>(shape), derivative: choose::<S, true>(shape) })
    }
}

fn choose<S: Isa, const DERIVATIVE: bool>(shape: &Contraction) -> Kernel {
    with_depth!(shape.rank - 1, N => match (shape.fields, shape.width) {
        _ if N::DEPTH.is_none() => general::<S>,
        (1, 2) => unrolled::<S, S::Pair, N, 2, DERIVATIVE>,
        (1, 4) => unrolled::<S, S::Quad, N, 4, DERIVATIVE>,
        _ => general::<S>,
    })
}

/// Every field's value, or with `orders` a derivative, at one point.
#[inline(always)]
pub fn point(tensor: &Tensor, orders: Option<&Orders>, point: &[f64], values: &mut [f64]) -> Result<()> {
    assert!(point.len() == tensor.axes.len() && values.len() == tensor.fields());
    let kernel = if orders.is_some() { tensor.point_kernels.derivative } else { tensor.point_kernels.value };
    // SAFETY: the lengths are right.
    match unsafe { kernel(tensor, orders.unwrap_or(&VALUES), point.as_ptr(), values.as_mut_ptr()) }.map(usize::from) {
        None => Ok(()),
        Some(axis) => Err(tensor.axes[axis].out_of_range(None, axis, point[axis])),
    }
}

/// One field, a fixed rank and one method, all in registers. It hands points outside to `general`.
unsafe fn unrolled<S: Isa, Row: Vector, N: Nest, const WIDTH: usize, const DERIVATIVE: bool>(
    tensor: &Tensor,
    orders: &Orders,
    point: *const f64,
    value: *mut f64,
) -> Option<u8> {
    S::enter_with(
        tensor,
        orders,
        point,
        value,
        #[inline(always)]
        |tensor, orders, point, value| unsafe {
            let rank = N::DEPTH.map_or(0, |depth| depth + 1);
            let (axes, steps) = (tensor.axes.get_unchecked(..rank), &tensor.contraction.steps[..rank]);
            for k in 0..rank {
                if S::One::load(point.add(k)).outside(axes[k].range.low, axes[k].range.high) != 0 {
                    return general::<S>(tensor, orders, point, value);
                }
            }
            let mut weights = MaybeUninit::<[f64; 4 * AXIS_PITCH]>::uninit();
            let weights = weights.as_mut_ptr().cast::<f64>();
            let mut offset = 0;
            for k in 0..rank {
                std::hint::assert_unchecked(axes[k].basis.width() == WIDTH);
                let stencil = axes[k].stencil_inside::<S>(*point.add(k), if DERIVATIVE { orders[k].into() } else { 0 });
                store_stencil(&stencil, weights.add(k * AXIS_PITCH));
                offset += stencil.first * if k + 1 == rank { 1 } else { steps[k].stride };
            }
            rows_at::<S::One, Row, N, WIDTH, WIDTH>(steps, tensor.coefficients.start(), &offset, weights).store(value);
            None
        },
    )
}

#[inline(never)]
unsafe fn general<S: Isa>(tensor: &Tensor, orders: &Orders, point: *const f64, values: *mut f64) -> Option<u8> {
    S::enter_with(
        tensor,
        orders,
        point,
        values,
        #[inline(always)]
        |tensor, orders, point, values| unsafe {
            let mut weights = MaybeUninit::<[f64; MAX_AXES * AXIS_PITCH]>::uninit();
            let weights = weights.as_mut_ptr().cast::<f64>();
            let (mut offset, mut verdict) = (0, None);
            for (k, (axis, step)) in tensor.axes.iter().zip(&tensor.contraction.steps).enumerate() {
                match axis.stencil::<S>(*point.add(k), orders[k].into()) {
                    Ok(stencil) => {
                        store_stencil(&stencil, weights.add(k * AXIS_PITCH));
                        offset += stencil.first * step.stride;
                    }
                    Err(miss) => verdict = Some(Verdict { axis: k, miss }.or_earlier(verdict)),
                }
            }
            let output = Output { start: values, point_stride: 0, field_stride: 1 };
            if let Some(verdict) = verdict {
                output.fill(tensor.fields(), verdict.miss.result(*orders != VALUES));
                return verdict.is_refusal().then_some(verdict.axis as u8);
            }
            let located = Located { count: 1, offsets: &offset, weights };
            tensor.contraction.run(tensor.coefficients.start(), &located, &output);
            None
        },
    )
}
