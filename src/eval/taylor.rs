//! Power series in several variables, cut off above a given order in each. Nonlinear functions get their derivatives
//! from arithmetic on these.

use super::Orders;
use crate::MAX_AXES;
use std::ops::{Add, Mul, Sub};

/// The most terms that a series can have: the product of the orders, each plus one.
pub const MAX_TERMS: usize = 64;

/// Which terms are kept. Term `i` has the power `i / strides[k] % (orders[k] + 1)` of variable `k`.
pub struct Truncation {
    pub orders: Orders,
    pub strides: [usize; MAX_AXES],
    pub len: usize,
    /// For each term, a bit for each term that divides it. The quotient's index is the difference of theirs.
    divisors: [u64; MAX_TERMS],
}

impl Truncation {
    /// `None` if there would be too many terms.
    pub fn new(orders: &Orders) -> Option<Self> {
        let mut kept = Self { orders: *orders, strides: [0; MAX_AXES], len: 1, divisors: [1; MAX_TERMS] };
        for (k, order) in orders.iter().map(|&order| usize::from(order)).enumerate().filter(|&(_, order)| order > 0) {
            let stride = kept.len;
            (kept.strides[k], kept.len) = (stride, Some(stride * (order + 1)).filter(|&len| len <= MAX_TERMS)?);
            for i in stride..kept.len {
                kept.divisors[i] = kept.divisors[i - stride] | kept.divisors[i % stride] << (i - i % stride);
            }
        }
        Some(kept)
    }

    pub fn power(&self, term: usize, k: usize) -> usize {
        term.checked_div(self.strides[k]).map_or(0, |rest| rest % (usize::from(self.orders[k]) + 1))
    }

    /// The factor from the last term to the derivative of the highest orders.
    pub fn factorials(&self) -> f64 {
        self.orders.iter().flat_map(|&order| 1..=order).map(f64::from).product()
    }

    fn divisors(&self, term: usize) -> impl Iterator<Item = usize> {
        (0..=term).filter(move |&i| self.divisors[term] >> i & 1 == 1)
    }

    #[inline(always)]
    pub fn multiply<const N: usize>(&self, a: Series<N>, b: Series<N>) -> Series<N> {
        let mut product = Series::constant(a.0[0] * b.0[0]);
        for term in 1..self.len.min(N) {
            product.0[term] = self.divisors(term).map(|i| a.0[i] * b.0[term - i]).sum();
        }
        product
    }

    /// The divisor's value may not be 0.
    #[inline(always)]
    pub fn divide<const N: usize>(&self, mut a: Series<N>, b: Series<N>) -> Series<N> {
        let leading = crate::axis::guarded(b.0[0]);
        a.0[0] /= leading;
        for term in 1..self.len.min(N) {
            a.0[term] =
                (a.0[term] - self.divisors(term).skip(1).map(|i| b.0[i] * a.0[term - i]).sum::<f64>()) / leading;
        }
        a
    }

    /// From `f' = g' f` along any variable that the term has.
    pub fn exp<const N: usize>(&self, g: Series<N>) -> Series<N> {
        let mut f = Series::constant(g.0[0].exp());
        for term in 1..self.len.min(N) {
            let k = (0..MAX_AXES).find(|&k| self.power(term, k) > 0).unwrap_or(0);
            let sum: f64 = self.divisors(term).skip(1).map(|i| self.power(i, k) as f64 * g.0[i] * f.0[term - i]).sum();
            f.0[term] = sum / self.power(term, k) as f64;
        }
        f
    }

    /// `value + slope ε`, where `ε` is variable `k`.
    #[inline(always)]
    pub fn variable<const N: usize>(&self, k: usize, value: f64, slope: f64) -> Series<N> {
        let mut series = Series::constant(value);
        if N > 1 && self.orders[k] > 0 {
            series.0[self.strides[k]] = slope;
        }
        series
    }
}

#[derive(Clone, Copy)]
pub struct Series<const N: usize>(pub [f64; N]);

impl<const N: usize> Series<N> {
    #[inline(always)]
    pub fn constant(value: f64) -> Self {
        Self(std::array::from_fn(|term| if term == 0 { value } else { 0.0 }))
    }

    #[inline(always)]
    pub fn value(&self) -> f64 {
        self.0[0]
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self * if self.value() < 0.0 { -1.0 } else { 1.0 }
    }
}

impl<const N: usize> Add for Series<N> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|term| self.0[term] + other.0[term]))
    }
}

impl<const N: usize> Sub for Series<N> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|term| self.0[term] - other.0[term]))
    }
}

impl<const N: usize> Mul<f64> for Series<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|term| term * factor))
    }
}
