//! A line operator maps a line of n numbers to a line of m, and one sweep applies it along an axis of a tensor.
//!
//! Fitting, undoing a fit, converting between bases, integrating and fixing an axis are all such sweeps.

mod banded;
mod collocation;
mod copy;
mod cubic;
mod cubic_ends;
mod cubic_rows;
mod cubic_system;
mod elimination;
mod hermite;
mod matrix;
mod sweep;

pub use banded::{BandFactors, BandSteps};
pub use collocation::{Collocation, Problem, midpoint, pieces};
pub use copy::{copy, copy_and_measure, copy_slice, magnitude, magnitude_of_slice, view, view_mut};
pub use cubic::CubicFactors;
pub use cubic_ends::{Term, for_terms, scale};
pub use cubic_system::EndSystem;
pub use hermite::Tangents;
pub use matrix::{Matrix, apply_matrices};
pub use sweep::{Sweep, Sweeper};
