//! The chain rule, from the tensor's derivatives to the caller's, where axes or values are logarithmic.

use crate::MAX_AXES;
use crate::axis::{Miss, guarded};
use crate::eval::taylor::{FEW_TERMS, MAX_TERMS, Truncation, factorials};
use crate::eval::{JetOutputs, Orders, pack_orders};
use crate::fit::Settings;
use std::ops::Range;

impl Settings {
    fn is_logarithmic(&self, k: usize) -> bool {
        self.axes[k].plain_knots.is_some()
    }

    /// The derivative of the caller's coordinate by the tensor's.
    #[inline]
    fn stretch(&self, k: usize, x: f64) -> f64 {
        // A coordinate that is not positive is outside, where the tensor's derivatives are 0 or NaN.
        guarded(if self.is_logarithmic(k) && x.to_bits() as i64 > 0 { x } else { 1.0 })
    }
}

/// One of the caller's derivatives, as a function of some of the tensor's: its *parts*.
pub struct Chain<'a> {
    settings: &'a Settings,
    orders: &'a Orders,
    /// Of the tensor's Taylor series, if the rule is needed.
    terms: Option<Truncation>,
}

impl<'a> Chain<'a> {
    #[inline(always)]
    pub fn new(settings: &'a Settings, orders: &'a Orders) -> Self {
        let is_bent = |k: usize| orders[k] > 0 && (settings.has_log_values || settings.is_logarithmic(k));
        Self { settings, orders, terms: (0..settings.axes.len()).any(is_bent).then(|| Truncation::new(orders)) }
    }

    pub fn is_needed(&self) -> bool {
        self.terms.is_some()
    }

    /// Whether the result is its only part.
    pub fn is_identity(&self) -> bool {
        !self.is_needed() && !self.settings.has_log_values
    }

    pub fn len(&self) -> usize {
        self.terms.as_ref().map_or(1, |terms| terms.len)
    }

    /// The index and the packed orders of each part that matters. The others must be 0.
    #[inline(always)]
    pub fn parts(&self) -> impl Iterator<Item = (usize, u128)> {
        let (settings, axes) = (self.settings, 0..self.settings.axes.len());
        let order = |part, k: usize| self.terms.as_ref().map_or(self.orders[k], |terms| terms.power(part, k));
        let matters = move |part, k: usize| match settings.is_logarithmic(k) {
            true => order(part, k) > 0 || self.orders[k] == 0,
            false => order(part, k) == self.orders[k],
        };
        (0..self.len()).filter_map(move |part| {
            let orders = pack_orders(axes.clone().map(|k| order(part, k).into()));
            (settings.has_log_values || axes.clone().all(|k| matters(part, k))).then_some((part, orders))
        })
    }

    /// From the parts and the caller's coordinates.
    #[inline(always)]
    pub fn result(&self, part: impl Fn(usize) -> f64, coordinate: impl Fn(usize) -> f64) -> f64 {
        match &self.terms {
            None => self.settings.plain_value(part(0)),
            Some(terms) if terms.len <= FEW_TERMS => self.of_series::<FEW_TERMS>(terms, &part, &coordinate),
            Some(terms) => self.of_series::<MAX_TERMS>(terms, &part, &coordinate),
        }
    }

    /// The tensor's series, with `ln(1 + e)` put for the step along each logarithmic axis, and exponentiated.
    fn of_series<const N: usize>(
        &self,
        terms: &Truncation,
        part: &impl Fn(usize) -> f64,
        coordinate: &impl Fn(usize) -> f64,
    ) -> f64 {
        if let Some(fill) = self.settings.fill_of(part(0)).filter(|_| self.settings.has_log_values) {
            return Miss::Fill(fill).result(true);
        }
        let (orders, mut series) = (&self.orders[..self.settings.axes.len()], [0.0; N]);
        let top = factorials(orders);
        for (i, term) in series[..terms.len].iter_mut().enumerate() {
            *term = if top == 1.0 {
                part(i)
            } else {
                (0..orders.len()).fold(part(i), |term, k| term / factorials(&[terms.power(i, k)]))
            };
        }
        let logarithmic = || (0..orders.len()).filter(|&k| orders[k] > 0 && self.settings.is_logarithmic(k));
        series = logarithmic().fold(series, |series, k| terms.substitute_logarithm(k, series));
        let scaled = top * if self.settings.has_log_values { terms.exp(series) } else { series }[terms.len - 1];
        // One factor at a time, since their product alone might overflow.
        logarithmic().fold(scaled, |result, k| {
            let stretch = self.settings.stretch(k, coordinate(k));
            (0..orders[k]).fold(result, |result, _| result / stretch)
        })
    }
}

/// The values, gradients and Hessians of some points. The rule for the higher ones needs the lower ones, so scratch
/// stands in for those that the caller does not want.
pub struct Jets<'a> {
    settings: &'a Settings,
    values: &'a mut [f64],
    gradients: Option<&'a mut [f64]>,
    hessians: Option<&'a mut [f64]>,
}

impl<'a> Jets<'a> {
    /// The scratch has room for the values and gradients of the points.
    pub fn new(
        settings: &'a Settings,
        points: Range<usize>,
        [values, gradients, hessians]: &'a mut [Option<&mut [f64]>; 3],
        scratch: &'a mut [f64],
    ) -> Self {
        let (ndim, start, end) = (settings.axes.len(), points.start * settings.fields, points.end * settings.fields);
        let (spare_values, spare_gradients) = scratch.split_at_mut(end - start);
        let hessians = hessians.as_mut().map(|all| &mut all[start * ndim * ndim..end * ndim * ndim]);
        let gradients = gradients.as_mut().map(|all| &mut all[start * ndim..end * ndim]);
        let gradients = gradients.or(hessians.is_some().then_some(spare_gradients));
        Self { settings, values: values.as_mut().map_or(spare_values, |all| &mut all[start..end]), gradients, hessians }
    }

    pub fn outputs(&mut self) -> JetOutputs {
        let start =
            |part: &mut Option<&mut [f64]>| part.as_mut().map_or(std::ptr::null_mut(), |part| part.as_mut_ptr());
        JetOutputs {
            values: self.values.as_mut_ptr(),
            gradients: start(&mut self.gradients),
            hessians: start(&mut self.hessians),
        }
    }

    /// Turns the tensor's jets into the caller's, given the caller's coordinate at a point and an axis.
    pub fn make_plain(&mut self, coordinate: impl Fn(usize, usize) -> f64) {
        let (settings, ndim, mut stretches) = (self.settings, self.settings.axes.len(), [1.0; MAX_AXES]);
        for (point, values) in self.values.chunks_exact_mut(settings.fields).enumerate() {
            (0..ndim).for_each(|k| stretches[k] = settings.stretch(k, coordinate(point, k)));
            for (index, value) in (point * settings.fields..).zip(values) {
                let gradient = self.gradients.as_mut().map_or(&mut [][..], |all| &mut all[index * ndim..][..ndim]);
                let hessian =
                    self.hessians.as_mut().map_or(&mut [][..], |all| &mut all[index * ndim * ndim..][..ndim * ndim]);
                if let Some(fill) = settings.fill_of(*value).filter(|_| settings.has_log_values) {
                    *value = fill;
                    gradient.iter_mut().chain(hessian).for_each(|slot| *slot = Miss::Fill(fill).result(true));
                    continue;
                }
                *value = settings.plain_value(*value);
                let factor = if settings.has_log_values { *value } else { 1.0 };
                for i in 0..if hessian.is_empty() { 0 } else { ndim } {
                    for j in 0..=i {
                        let bend = if i == j && settings.is_logarithmic(i) { gradient[i] } else { 0.0 };
                        let growth = if settings.has_log_values { guarded(gradient[i]) * gradient[j] } else { 0.0 };
                        let entry = (hessian[i * ndim + j] - bend + growth) * factor / stretches[i] / stretches[j];
                        (hessian[i * ndim + j], hessian[j * ndim + i]) = (entry, entry);
                    }
                }
                gradient.iter_mut().zip(stretches).for_each(|(entry, stretch)| *entry = *entry * factor / stretch);
            }
        }
    }
}
