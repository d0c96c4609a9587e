//! One point a call.

use super::contract::{Located, store_stencil};
use super::nest::AXIS_PITCH;
use super::{Orders, Output, Tensor, VALUES, Verdict};
use crate::simd::Isa;
use crate::{MAX_AXES, Result};
use std::mem::MaybeUninit;

/// Takes the coordinates and the results' place, and returns the axis that refuses the point, if one does.
pub type Kernel = unsafe fn(&Tensor, &Orders, *const f64, *mut f64) -> Option<u8>;

/// Every field's value, or with `orders` a derivative, at one point.
#[inline(always)]
pub fn point(tensor: &Tensor, orders: Option<&Orders>, point: &[f64], values: &mut [f64]) -> Result<()> {
    assert!(point.len() == tensor.axes.len() && values.len() == tensor.fields());
    let kernel = tensor.kernels[usize::from(orders.is_some())].point;
    // SAFETY: the lengths are right.
    match unsafe { kernel(tensor, orders.unwrap_or(&VALUES), point.as_ptr(), values.as_mut_ptr()) }.map(usize::from) {
        None => Ok(()),
        Some(axis) => Err(tensor.axes[axis].out_of_range(None, axis, point[axis])),
    }
}

#[inline(never)]
pub unsafe fn general<S: Isa>(tensor: &Tensor, orders: &Orders, point: *const f64, values: *mut f64) -> Option<u8> {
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
