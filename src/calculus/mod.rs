//! What follows from a spline's coefficients by other weights: integrals, roots, and other forms of the same function.

pub mod bspline;
pub mod cellwise;
mod halley;
pub mod integral;
pub mod inverse;
mod pairwise;
pub mod polynomial;
pub mod roots;
mod section;
pub mod stretches;
pub mod weights;

pub const FACTORIALS: [f64; 7] = [1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0];
