//! Truncated Taylor series, whose arithmetic gives nonlinear functions their derivatives.

mod rounded;
mod taylor;

pub use rounded::{Rounded, Ties};
pub use taylor::{FEW_TERMS, MAX_TERMS, Orders, Series, Truncation, VALUES, factorials, magnitude, on_series};
