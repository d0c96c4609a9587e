//! A call at one point, as its stages: scale the coordinates, locate and contract by the route, and finish.
//!
//! Where there is nothing to scale or to finish, the kernels work on the caller's own arrays. The shapes must be right.

use super::arrays::{Output, VghOutput};
use super::entry;
use super::finish::{ChainRule, finish_vgh};
use super::tensor::Tensor;
use super::vgh::VGH_ORDERS;
use crate::float::Real;
use crate::series::Orders;
use crate::simd::Cursor;
use crate::space::Miss;
use crate::storage::{element_count, with_zeros};
use crate::{MAX_AXES, Result};
use bytemuck::{cast_slice, cast_slice_mut};

/// The most doubles that a call keeps on the stack.
pub const STACK_LEN: usize = 256;

/// `Orders` as one little-endian integer, which stays in registers. An order too high for a byte is as good as 255.
#[inline(always)]
pub fn pack_orders(orders: impl DoubleEndedIterator<Item = usize>) -> u128 {
    orders.rfold(0, |packed, order| packed << 8 | order.min(u8::MAX.into()) as u128)
}

/// Offers a point to the entry for values, or to that for values and gradients. Returns whether it has written them.
#[inline(always)]
fn by_entry(tensor: Tensor, given: &[f64], values: &mut [f64], gradients: Option<&mut [f64]>) -> bool {
    let (entry, values_len) = (tensor.entries[usize::from(gradients.is_some())], values.len());
    let has_room = gradients.as_ref().is_none_or(|gradients| gradients.len() == values_len * given.len());
    let results = [Cursor::of_mut(values), Cursor::of_mut(gradients.unwrap_or_default())];
    let fits = given.len() == tensor.rank && values_len == tensor.fields && has_room;
    // SAFETY: the lengths are right.
    fits && unsafe { entry::call(entry, tensor, Cursor::of(given), results) }
}

/// Every field's derivative at one point. The orders come from `pack_orders`.
#[inline(always)]
pub fn point<T: Real>(tensor: Tensor, orders: u128, given: &[T], results: &mut [T]) -> Result<()> {
    assert!(given.len() == tensor.rank && results.len() == tensor.fields);
    if T::IS_DOUBLE && orders == 0 && by_entry(tensor, cast_slice(given), cast_slice_mut(results), None) {
        return Ok(());
    }
    let is_refused = match T::IS_DOUBLE && !tensor.needs_finish {
        true => contract_point(tensor, orders, cast_slice(given), cast_slice_mut(results)),
        false => converted_point(tensor, &orders.to_le_bytes(), given, results)?,
    };
    if is_refused { refusal_of_point(tensor, given) } else { Ok(()) }
}

#[inline(always)]
fn contract_point(tensor: Tensor, orders: u128, x: &[f64], results: &mut [f64]) -> bool {
    debug_assert!(x.len() >= tensor.rank && results.len() == tensor.fields);
    let kernel = tensor.program().kernels[usize::from(orders != 0)].point;
    // SAFETY: the callers have asserted the lengths.
    unsafe { kernel(tensor, &orders.to_le_bytes(), Cursor::of(x), &Output::compact(results, 0)) }
}

#[inline(never)]
fn converted_point<T: Real>(tensor: Tensor, orders: &Orders, given: &[T], results: &mut [T]) -> Result<bool> {
    let (_untrapped, x) = (tensor.untrapped(), scaled_point(tensor, given));
    let rule = ChainRule::new(tensor, orders);
    with_zeros::<STACK_LEN, _>(element_count([rule.part_count(), tensor.fields])?, |scratch| {
        let widened = |_, k: usize| tensor.space(k).range.widened(given[k]);
        let is_refused = rule.apply(scratch, &widened, |tensor, orders, part| {
            Ok(contract_point(tensor, u128::from_le_bytes(*orders), &x, part))
        });
        results.iter_mut().zip(scratch).for_each(|(result, value)| *result = T::narrow(*value));
        is_refused
    })
}

#[inline(always)]
fn scaled_point<T: Real>(tensor: Tensor, given: &[T]) -> [f64; MAX_AXES] {
    let mut x = [0.0; MAX_AXES];
    for k in 0..given.len() {
        x[k] = tensor.space(k).range.scaled(given[k]);
    }
    x
}

#[cold]
fn refusal_of_point<T: Real>(tensor: Tensor, given: &[T]) -> Result<()> {
    let Some((k, Miss::Refused)) = tensor.verdict(&|k| tensor.space(k).range.scaled(given[k])) else { return Ok(()) };
    Err(tensor.space(k).range.refusal(None, k, given[k].widen()))
}

/// Values, gradients and Hessians, each as `[point][field][…]` if it is wanted.
pub type Vgh<'a> = [Option<&'a mut [f64]>; 3];

#[inline(always)]
pub fn assert_room(tensor: Tensor, parts: &Vgh, count: usize) {
    let lens = [1, tensor.rank, tensor.rank * tensor.rank]
        .map(|entries| count.saturating_mul(tensor.fields).saturating_mul(entries));
    assert!(parts.iter().zip(lens).all(|(part, len)| part.as_ref().is_none_or(|part| part.len() == len)));
}

/// The scratch that [`finished_vgh`] needs for each point.
pub fn vgh_scratch_len(tensor: Tensor) -> Result<usize> {
    element_count([tensor.fields, 2 + tensor.rank])
}

/// Has `contract` write some points' results, and finishes them. The scratch holds a mask's values, and stands in for
/// values and gradients.
pub fn finished_vgh(
    tensor: Tensor,
    [values, gradients, hessians]: Vgh,
    scratch: &mut [f64],
    given: super::finish::Given,
    contract: &dyn Fn(Tensor, VghOutput) -> bool,
) -> bool {
    let (flags, scratch) = scratch.split_at_mut(scratch.len() / (2 + tensor.rank));
    let (spare_values, spare_gradients) = scratch.split_at_mut(flags.len());
    let gradients = gradients.or(hessians.is_some().then_some(spare_gradients));
    let mut parts = [values.or(Some(spare_values)), gradients, hessians];
    let any_refused = contract(tensor, VghOutput::new(&mut parts));
    let mut parts = parts.map(Option::unwrap_or_default);
    if tensor.has_logarithms {
        finish_vgh(tensor, parts.each_mut().map(|part| &mut **part), given);
    }
    if let Some(mask) = tensor.mask() {
        contract(mask, VghOutput::new(&mut [Some(flags), None, None]));
        parts.into_iter().for_each(|part| super::mask::apply(tensor, flags, given, part));
    }
    any_refused
}

#[inline(always)]
pub fn vgh_point(tensor: Tensor, given: &[f64], mut parts: Vgh) -> Result<()> {
    assert!(given.len() == tensor.rank);
    assert_room(tensor, &parts, 1);
    if let [Some(values), Some(gradients), None] = &mut parts
        && by_entry(tensor, given, values, Some(gradients))
    {
        return Ok(());
    }
    // SAFETY: the lengths were asserted.
    let contract = |tensor: Tensor, x: &[f64], to| unsafe {
        (tensor.program().vgh.point)(tensor, &VGH_ORDERS, Cursor::of(x), &to)
    };
    let is_refused = match tensor.needs_finish {
        false => contract(tensor, given, VghOutput::new(&mut parts)),
        true => with_zeros::<STACK_LEN, _>(vgh_scratch_len(tensor)?, |scratch| {
            let (_untrapped, x) = (tensor.untrapped(), scaled_point(tensor, given));
            Ok(finished_vgh(tensor, parts, scratch, &|_, k| given[k], &|tensor, to| contract(tensor, &x, to)))
        })?,
    };
    if is_refused { refusal_of_point(tensor, given) } else { Ok(()) }
}
