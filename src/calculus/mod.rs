//! What follows from a spline's coefficients by other weights: integrals, roots, and other forms of the same function.

pub mod bspline;
pub mod integral;
pub mod polynomial;
pub mod roots;
pub mod separable;

use crate::axis::{Axis, Stencil};

/// A linear functional on an axis's coefficients, of any length: weights for those from `first` on.
#[derive(Clone, Default)]
pub struct Functional {
    pub first: usize,
    pub weights: Vec<f64>,
}

impl Functional {
    pub fn of(axis: &Axis, stencil: Stencil, factor: f64) -> Self {
        Self {
            first: stencil.first,
            weights: stencil.weights[..axis.basis.width()].iter().map(|w| factor * w).collect(),
        }
    }
}

pub const FACTORIALS: [f64; 7] = [1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0];
