//! Truncated Taylor series, whose arithmetic gives nonlinear functions their derivatives.

// Terms are indexed in plain loops, which unroll more dependably than iterator adaptors.
#![allow(clippy::needless_range_loop)]

mod rounded;
mod taylor;

pub use rounded::{Rounded, magnitude};
pub use taylor::{FEW_TERMS, MAX_TERMS, Orders, Series, Truncation, VALUES, factorials};
