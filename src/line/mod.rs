//! A line operator maps a line of n numbers to a line of m, and one sweep applies it along an axis of a tensor.
//!
//! Fitting, undoing a fit, converting between bases, integrating and fixing an axis are all such sweeps.

mod banded;
mod copy;
mod cubic;
mod cubic_ends;
mod hermite;
mod matrix;
mod sweep;

pub use banded::{BandFactors, Collocation};
pub use copy::{copy, magnitude, view, view_mut};
pub use cubic::{CubicFactors, EndSystem};
pub use hermite::Tangents;
pub use matrix::{Matrix, apply_matrices};
pub use sweep::Sweeper;
