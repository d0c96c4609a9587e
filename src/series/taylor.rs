//! Power series in several variables, cut off above a given order in each. Each lane of a term belongs to another point.
//!
//! The recurrences are those of Griewank and Walther, *Evaluating Derivatives* (2008), chapter 13.

use crate::MAX_AXES;
use crate::float::barrier;
use crate::simd::{Points, Scalar, Vector, Words, operator};

/// The order of a derivative along each axis.
pub type Orders = [u8; MAX_AXES];
pub const VALUES: Orders = [0; MAX_AXES];

/// The most terms that a series can have: the product of the orders, each plus one.
pub const MAX_TERMS: usize = 64;
/// This many are enough for any derivative in a Hessian, and for the third along one axis.
pub const FEW_TERMS: usize = 4;

/// Which terms are kept. Term `i` has the power `i / strides[k] % (orders[k] + 1)` of variable `k`.
pub struct Truncation {
    pub orders: Orders,
    strides: [u8; MAX_AXES],
    pub len: usize,
    /// For each term, a bit for each term that divides it. The quotient's index is the difference of theirs.
    divisors: [u64; MAX_TERMS],
    /// For each term, the sum of its powers.
    degrees: [u8; MAX_TERMS],
}

impl Truncation {
    /// Whether a series with these orders is short enough.
    pub fn allows(orders: &[u8]) -> bool {
        orders.iter().fold(1, |len: usize, &order| len.saturating_mul(usize::from(order) + 1)) <= MAX_TERMS
    }

    /// Panics unless it `allows` the orders.
    #[inline(always)]
    pub fn new(orders: &Orders) -> Self {
        let mut kept =
            Self { orders: *orders, strides: [0; MAX_AXES], len: 1, divisors: [1; MAX_TERMS], degrees: [0; MAX_TERMS] };
        // Hiding the number of axes keeps the loop from being unrolled.
        for k in (0..if *orders == VALUES { 0 } else { barrier(MAX_AXES) }).filter(|&k| orders[k] > 0) {
            let stride = kept.len;
            kept.strides[k] = stride as u8;
            for start in (1..=usize::from(orders[k])).map(|power| power * stride) {
                for i in start..start + stride {
                    kept.divisors[i] = kept.divisors[i - stride] | kept.divisors[i - start] << start;
                    kept.degrees[i] = kept.degrees[i - stride] + 1;
                }
                kept.len += stride;
            }
        }
        kept
    }

    /// A value and first derivatives alone, `len` terms in all. It serves only to multiply and divide.
    pub const fn first_order(len: usize) -> Self {
        Self { orders: VALUES, strides: [0; MAX_AXES], len, divisors: [1; MAX_TERMS], degrees: [0; MAX_TERMS] }
    }

    /// The term that is this power of variable `k` alone.
    #[inline(always)]
    pub fn term(&self, k: usize, power: usize) -> usize {
        power * usize::from(self.strides[k])
    }

    pub fn power(&self, term: usize, k: usize) -> u8 {
        (term as u8).checked_div(self.strides[k]).map_or(0, |rest| rest % (self.orders[k] + 1))
    }

    #[inline(always)]
    fn divides(&self, divisor: usize, term: usize) -> bool {
        self.divisors[term] >> divisor & 1 == 1
    }

    #[inline(always)]
    pub fn multiply<V: Vector, const N: usize>(&self, a: Series<V, N>, b: Series<V, N>) -> Series<V, N> {
        let mut product = b * a.0[0];
        for term in 1..N {
            if term == self.len {
                break;
            }
            for i in 1..term + 1 {
                if i == term || self.divides(i, term) {
                    product.0[term] = product.0[term] + a.0[i] * b.0[term - i];
                }
            }
        }
        product
    }

    /// `a / b`, where `b` is not negative just beyond the point, and `a` vanishes at least as fast.
    ///
    /// Where both vanish, they are first divided by the leading term of `b`. That loses as many of the highest terms, so
    /// the quotient must then multiply something that vanishes as fast. Where all of `b` is 0, it is anything finite.
    #[inline(always)]
    pub fn divide<V: Points, const N: usize>(&self, top: Series<V, N>, bottom: Series<V, N>) -> Series<V, N> {
        let (zero, one, mut a, mut b) = (V::splat(0.0), V::splat(1.0), top, bottom);
        if N == 1 {
            let least = V::splat(f64::MIN_POSITIVE);
            return Series([a.0[0].divide(b.0[0].if_below(least, least, b.0[0])); N]);
        }
        for leading in 1..N {
            if leading == self.len || b.0[0].outside(f64::MIN_POSITIVE, f64::INFINITY) == 0 {
                break;
            }
            let value = b.0[0];
            for term in 0..N {
                let product = (term + leading).min(N - 1);
                let exists = term + leading < self.len && self.divides(leading, product);
                a.0[term] = zero.if_below(value, a.0[term], if exists { top.0[product] } else { zero });
                b.0[term] = zero.if_below(value, b.0[term], if exists { bottom.0[product] } else { zero });
            }
        }
        // The compiler would divide by both sides of a choice, but not of a sum.
        let leading = magnitude(b.0[0]) + zero.if_below(b.0[0], zero, one);
        let b = Series::if_below(zero, b.0[0], b, Series::constant(one));
        for term in 0..N {
            if term > 0 && term == self.len {
                break;
            }
            for i in 1..term + 1 {
                if i == term || self.divides(i, term) {
                    a.0[term] = a.0[term] - b.0[i] * a.0[term - i];
                }
            }
            a.0[term] = a.0[term].divide(leading);
        }
        a
    }

    /// The exponential, from `D f = f D g`, where `D` multiplies each term by its degree.
    pub fn exp<const N: usize>(&self, g: [f64; N]) -> [f64; N] {
        let mut f = [0.0; N];
        f[0] = g[0].exp();
        for term in 1..self.len {
            let parts = (1..=term).filter(|&i| self.divides(i, term));
            let sum: f64 = parts.map(|i| f64::from(self.degrees[i]) * g[i] * f[term - i]).sum();
            f[term] = sum / f64::from(self.degrees[term]);
        }
        f
    }

    /// Puts `ln(1 + e)` for variable `k`, by Horner's scheme.
    pub fn substitute_logarithm<const N: usize>(&self, k: usize, series: [f64; N]) -> [f64; N] {
        let (order, number) = (usize::from(self.orders[k]), Scalar::<false>::splat);
        if order < 2 {
            return series;
        }
        let (mut logarithm, mut total) = (Series::<_, N>::constant(number(0.0)), Series::constant(number(0.0)));
        for power in 1..=order {
            logarithm.0[self.term(k, power)] = number(if power % 2 == 1 { 1.0 } else { -1.0 } / power as f64);
        }
        for power in (0..=order).rev() {
            total = self.multiply(total, logarithm);
            for term in (0..self.len).filter(|&term| self.power(term, k) == 0) {
                total.0[term] = total.0[term] + number(series[term + self.term(k, power)]);
            }
        }
        total.0.map(|term| term.lane(0))
    }

    /// `value + slope ε`, where `ε` is variable `k`.
    #[inline(always)]
    pub fn variable<V: Vector, const N: usize>(&self, k: usize, value: V, slope: V) -> Series<V, N> {
        let mut series = Series::constant(value);
        for term in 1..N {
            series.0[term] = if term == self.term(k, 1) { slope } else { series.0[term] };
        }
        series
    }
}

#[inline(always)]
pub fn magnitude<V: Points>(x: V) -> V {
    (Words(x) & Words::splat(u64::MAX >> 1)).0
}

/// The factor from a term with these powers to its derivative.
pub fn factorials(powers: &[u8]) -> f64 {
    powers.iter().filter(|&&power| power > 1).flat_map(|&power| 2..=power).map(f64::from).product()
}

#[derive(Clone, Copy)]
pub struct Series<V, const N: usize>(pub [V; N]);

/// Inlines an operation on a short series, and calls one copy of it for a long one. `work` must be `#[inline(always)]`.
#[inline(always)]
pub fn on_series<const N: usize, R>(work: impl FnOnce() -> R) -> R {
    #[inline(never)]
    fn apart<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    if const { N > FEW_TERMS } { apart(work) } else { work() }
}

/// The series whose term `i` is the expression.
macro_rules! each_term {
    ($i:ident => $term:expr) => {
        on_series::<N, _>(
            #[inline(always)]
            || {
                let mut terms = [V::splat(0.0); N];
                for $i in 0..N {
                    terms[$i] = $term;
                }
                Series(terms)
            },
        )
    };
}

impl<V: Vector, const N: usize> Series<V, N> {
    #[inline(always)]
    pub fn constant(value: V) -> Self {
        each_term!(i => if i == 0 { value } else { V::splat(0.0) })
    }

    #[inline(always)]
    pub fn value(&self) -> V {
        self.0[0]
    }
}

impl<V: Points, const N: usize> Series<V, N> {
    /// `yes` in the lanes where `a < b`, and `no` in the others.
    #[inline(always)]
    pub fn if_below(a: V, b: V, yes: Self, no: Self) -> Self {
        each_term!(i => a.if_below(b, yes.0[i], no.0[i]))
    }

    /// `yes` in the lanes where a flag, 0 or 1, is set.
    #[inline(always)]
    pub fn if_set(flag: V, yes: Self, no: Self) -> Self {
        Self::if_below(V::splat(0.0), flag, yes, no)
    }

    /// The first term that is not 0, whose sign the function has just beyond the point.
    #[inline(always)]
    pub fn leading(&self) -> V {
        let mut leading = self.0[N - 1];
        for term in (0..N - 1).rev() {
            leading = self.0[term].if_within(0.0, 0.0, leading, self.0[term]);
        }
        leading
    }

    /// The sign, -1 or 1, just beyond the point.
    #[inline(always)]
    pub fn sign(&self) -> V {
        (Words(self.leading()) & Words(V::splat(-0.0)) | Words(V::splat(1.0))).0
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self * self.sign()
    }

    /// Brings the value between two numbers, in the lanes where a flag is set.
    #[inline(always)]
    pub fn bounded(mut self, flag: V, a: V, b: V) -> Self {
        let (least, greatest, value) = (a.if_below(b, a, b), a.if_below(b, b, a), self.value());
        let within = value.if_below(least, least, greatest.if_below(value, greatest, value));
        self.0[0] = V::splat(0.0).if_below(flag, within, value);
        self
    }
}

operator!([V: Vector, const N: usize] Add::add for Series<V, N>, |a, b: Self| each_term!(i => a.0[i] + b.0[i]));
operator!([V: Vector, const N: usize] Sub::sub for Series<V, N>, |a, b: Self| each_term!(i => a.0[i] - b.0[i]));
operator!([V: Vector, const N: usize] Mul::mul for Series<V, N>, |a, factor: V| each_term!(i => a.0[i] * factor));
