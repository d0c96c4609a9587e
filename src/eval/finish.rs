//! The third stage: from the tensor's derivatives to the caller's, where there are logarithms or a mask.

use super::logarithms::{exponential, exponentiate};
use super::mask;
use super::tensor::Tensor;
use crate::float::barrier;
use crate::series::{FEW_TERMS, MAX_TERMS, Orders, Truncation, VALUES, factorials};
use crate::{MAX_AXES, Result, Scale, parallel};

pub const LOGARITHM_NANOSECONDS: usize = 2;
const SERIES_NANOSECONDS: usize = 30;

/// A point's given coordinate on an axis.
pub type Given<'a> = &'a (dyn Fn(usize, usize) -> f64 + Sync);

fn is_logarithmic(tensor: Tensor, k: usize) -> bool {
    tensor.space(k).range.scale == Scale::Log
}

/// The derivative of a given coordinate by the scaled one.
fn stretch(tensor: Tensor, k: usize, x: f64) -> f64 {
    // A coordinate that is not positive is outside, where the tensor's derivatives are 0 or NaN.
    barrier(if is_logarithmic(tensor, k) && x.to_bits() as i64 > 0 { x } else { 1.0 })
}

/// Among logarithmic values a point that misses has NaN for its logarithm, and gets its fill only here.
#[cold]
fn for_nan(tensor: Tensor, given: impl Fn(usize) -> f64, is_derivative: bool) -> f64 {
    tensor.verdict(&|k| tensor.space(k).range.scaled(given(k))).map_or(f64::NAN, |(_, miss)| miss.result(is_derivative))
}

/// A value of 0 makes all of a cell 0 but its far side, so its derivatives are 0 too.
fn is_of_zero(logarithm: f64) -> bool {
    logarithm.to_bits() == f64::NEG_INFINITY.to_bits()
}

/// One of the caller's derivatives, as a function of some of the tensor's: its *parts*.
pub struct ChainRule<'a> {
    tensor: Tensor<'a>,
    orders: &'a Orders,
    /// The terms of the tensor's Taylor series, if more than one matters.
    terms: Option<Truncation>,
}

impl<'a> ChainRule<'a> {
    #[inline(always)]
    pub fn new(tensor: Tensor<'a>, orders: &'a Orders) -> Self {
        let is_bent = |k: usize| orders[k] > 0 && (tensor.value_scale == Scale::Log || is_logarithmic(tensor, k));
        let is_needed = tensor.has_logarithms && *orders != VALUES && (0..tensor.rank).any(is_bent);
        // Each arm builds the whole, which spares a copy of the large truncation.
        match is_needed {
            true => Self { tensor, orders, terms: Some(Truncation::new(orders)) },
            false => Self { tensor, orders, terms: None },
        }
    }

    /// Whether the result is its only part.
    pub fn is_identity(&self) -> bool {
        self.terms.is_none() && self.tensor.value_scale == Scale::Plain && self.tensor.mask().is_none()
    }

    /// A mask's values are the last.
    pub fn part_count(&self) -> usize {
        self.terms.as_ref().map_or(1, |terms| terms.len) + usize::from(self.tensor.mask().is_some())
    }

    /// Has `contract` write each part as `[point][field]` in the scratch, and leaves the results in place of the first.
    /// Both return whether any point is refused.
    #[inline]
    pub fn apply(
        &self,
        scratch: &mut [f64],
        given: Given,
        mut contract: impl FnMut(Tensor, &Orders, &mut [f64]) -> Result<bool>,
    ) -> Result<bool> {
        let (tensor, mut any_refused) = (self.tensor, false);
        let parts = self.part_count();
        let len = if parts == 1 { scratch.len() } else { scratch.len() / parts };
        for part in 0..parts {
            let (results, mask) = (&mut scratch[part * len..][..len], tensor.mask().filter(|_| part + 1 == parts));
            match if mask.is_some() { Some(VALUES) } else { self.orders_of(part) } {
                Some(orders) => any_refused |= contract(mask.unwrap_or(tensor), &orders, results)? && mask.is_none(),
                None => results.fill(0.0),
            }
        }
        let (results, others) = scratch.split_at_mut(len);
        let for_nan = |i: usize| for_nan(tensor, |k| given(i / tensor.fields, k), *self.orders != VALUES);
        match &self.terms {
            None if tensor.value_scale == Scale::Plain => {}
            None => parallel::for_each_part(results, LOGARITHM_NANOSECONDS, |first, results| {
                if exponentiate(results) {
                    (first..)
                        .zip(results)
                        .filter(|(_, result)| result.is_nan())
                        .for_each(|(i, result)| *result = for_nan(i));
                }
            }),
            Some(terms) => parallel::for_each_mut(results.into(), SERIES_NANOSECONDS, |i, result| {
                let (first, given) = (*result, |k| given(i / tensor.fields, k));
                let part = |part: usize| if part == 0 { first } else { others[(part - 1) * len + i] };
                *result = match terms.len {
                    _ if tensor.value_scale == Scale::Log && first.is_nan() => for_nan(i),
                    _ if tensor.value_scale == Scale::Log && is_of_zero(first) => 0.0,
                    ..=FEW_TERMS => self.of_series::<FEW_TERMS>(terms, &part, &given),
                    _ => self.of_series::<MAX_TERMS>(terms, &part, &given),
                };
            }),
        }
        if tensor.mask().is_some() {
            mask::apply(tensor, &others[others.len() - len..], given, results);
        }
        Ok(any_refused)
    }

    /// The tensor's derivative that a part is, if the result depends on it.
    #[inline]
    fn orders_of(&self, part: usize) -> Option<Orders> {
        let Some(terms) = &self.terms else { return Some(*self.orders) };
        let orders: Orders = std::array::from_fn(|k| terms.power(part, k));
        let matters = |k: usize| orders[k] == self.orders[k] || orders[k] > 0 && is_logarithmic(self.tensor, k);
        (self.tensor.value_scale == Scale::Log || (0..self.tensor.rank).all(matters)).then_some(orders)
    }

    /// The tensor's series, with `ln(1 + e)` put for the step along each logarithmic axis, and exponentiated.
    fn of_series<const N: usize>(
        &self,
        terms: &Truncation,
        part: &dyn Fn(usize) -> f64,
        given: &dyn Fn(usize) -> f64,
    ) -> f64 {
        let (tensor, orders, mut series) = (self.tensor, &self.orders[..self.tensor.rank], [0.0; N]);
        let top = factorials(orders);
        for (i, term) in series[..terms.len].iter_mut().enumerate() {
            let divided_axes = 0..if top == 1.0 { 0 } else { orders.len() };
            *term = divided_axes.fold(part(i), |term, k| term / factorials(&[terms.power(i, k)]));
        }
        let logarithmic = || (0..orders.len()).filter(|&k| orders[k] > 0 && is_logarithmic(tensor, k));
        series = logarithmic().fold(series, |series, k| terms.substitute_logarithm(k, series));
        let scaled = top * if tensor.value_scale == Scale::Log { terms.exp(series) } else { series }[terms.len - 1];
        // It divides by one factor at a time, since their product alone might overflow.
        logarithmic()
            .fold(scaled, |result, k| (0..orders[k]).fold(result, |result, _| result / stretch(tensor, k, given(k))))
    }
}

/// Turns the tensor's values, gradients and Hessians of some points into the caller's. The rule for each order needs
/// the lower ones, so only the highest may be empty.
pub fn finish_vgh(tensor: Tensor, [values, gradients, hessians]: [&mut [f64]; 3], given: Given) {
    let (rank, has_log_values, mut stretches) = (tensor.rank, tensor.value_scale == Scale::Log, [1.0; MAX_AXES]);
    for (point, values) in values.chunks_exact_mut(tensor.fields).enumerate() {
        (0..rank).for_each(|k| stretches[k] = stretch(tensor, k, tensor.space(k).range.widened(given(point, k))));
        for (index, value) in (point * tensor.fields..).zip(values) {
            let gradient = gradients.get_mut(index * rank..(index + 1) * rank).unwrap_or_default();
            let hessian = hessians.get_mut(index * rank * rank..(index + 1) * rank * rank).unwrap_or_default();
            if has_log_values && (value.is_nan() || is_of_zero(*value)) {
                let instead = |is_derivative| for_nan(tensor, |k| given(point, k), is_derivative);
                let [for_value, for_derivative] = if value.is_nan() { [false, true].map(instead) } else { [0.0; 2] };
                *value = for_value;
                gradient.iter_mut().chain(hessian).for_each(|entry| *entry = for_derivative);
                continue;
            }
            *value = if has_log_values { exponential(*value) } else { *value };
            let factor = if has_log_values { *value } else { 1.0 };
            for i in 0..if hessian.is_empty() { 0 } else { rank } {
                for j in 0..=i {
                    let bend = if i == j && is_logarithmic(tensor, i) { gradient[i] } else { 0.0 };
                    let growth = if has_log_values { barrier(gradient[i]) * gradient[j] } else { 0.0 };
                    let entry = (hessian[i * rank + j] - bend + growth) * factor / stretches[i] / stretches[j];
                    (hessian[i * rank + j], hessian[j * rank + i]) = (entry, entry);
                }
            }
            gradient.iter_mut().zip(stretches).for_each(|(entry, stretch)| *entry = *entry * factor / stretch);
        }
    }
}
