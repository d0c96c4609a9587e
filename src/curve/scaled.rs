//! Long products that would overflow or underflow on the way.

use crate::simd::operator;

/// `mantissa × 2^exponent`, with the mantissa 0 or between 1 and 2 in magnitude.
#[derive(Clone, Copy)]
pub struct Scaled {
    mantissa: f64,
    exponent: i64,
}

fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl Scaled {
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    /// `value` must be finite.
    #[inline]
    pub fn new(value: f64) -> Self {
        let bits = value.to_bits();
        match (bits >> 52 & 0x7ff) as i64 {
            0 if value == 0.0 => Self { mantissa: 0.0, exponent: i64::MIN / 4 },
            0 => Self::new(crate::float::barrier(value) * power_of_two(64)).shifted(-64),
            biased => Self { mantissa: f64::from_bits(bits & !(0x7ff << 52) | 1023 << 52), exponent: biased - 1023 },
        }
    }

    pub fn is_one(self) -> bool {
        self.mantissa == 1.0 && self.exponent == 0
    }

    fn shifted(self, by: i64) -> Self {
        if self.mantissa == 0.0 { self } else { Self { exponent: self.exponent + by, ..self } }
    }

    /// The nearest double. Too large a number gives infinity, and raises no exception.
    pub fn value(self) -> f64 {
        let exponent = self.exponent.clamp(-2000, 1023);
        let value = self.mantissa * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2);
        if self.exponent > 1023 { f64::INFINITY.copysign(value) } else { value }
    }

    /// The logarithm of the magnitude, which must not be 0.
    pub fn log2(self) -> f64 {
        self.exponent as f64 + self.mantissa.abs().log2()
    }

    pub fn power(self, exponent: i64) -> Self {
        let product = (0..exponent.abs()).fold(Self::ONE, |product, _| product * self);
        if exponent < 0 { Self::ONE / product } else { product }
    }

    /// The numbers as doubles, times one power of two that brings the largest between 1 and 2.
    pub fn normalised(numbers: &[Self]) -> impl Iterator<Item = f64> {
        let largest = numbers.iter().map(|number| number.exponent).max().unwrap_or(0);
        numbers.iter().map(move |number| number.shifted(-largest).value())
    }
}

operator!(Mul::mul for Scaled,
    |a, b: Self| Self::new(a.mantissa * b.mantissa).shifted(a.exponent.saturating_add(b.exponent)));
operator!(Div::div for Scaled,
    |a, b: Self| Self::new(a.mantissa / b.mantissa).shifted(a.exponent.saturating_sub(b.exponent)));

impl std::iter::Product<f64> for Scaled {
    fn product<I: Iterator<Item = f64>>(factors: I) -> Self {
        factors.fold(Self::ONE, |product, factor| product * Self::new(factor))
    }
}
