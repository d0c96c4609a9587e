//! The generated parts of the Fortran module, and the routines and constants for FORTRAN 77.

mod elementals;
mod externals;
mod interfaces;
mod specifics;
mod text;

pub use externals::{externals, fixed_form_constants};
pub use interfaces::declarations;
pub use specifics::{curve_bindings, specifics};
