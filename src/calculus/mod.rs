//! What follows from a spline's coefficients by other weights: integrals, roots, and other forms of the same function.

pub mod bspline;
pub mod cellwise;
mod exponential;
mod gauss;
mod halley;
pub mod integral;
pub mod inverse;
mod pairwise;
pub mod polynomial;
mod quadrature;
pub mod roots;
mod section;
pub mod stretches;
pub mod weights;

pub const FACTORIALS: [f64; crate::MAX_DEGREE + 2] = [1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0, 5040.0, 40320.0];
