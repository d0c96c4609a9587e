//! The cubic spline, which has two continuous derivatives and needs a condition at each end.
//!
//! Its tensor product is that of de Boor, *Bicubic spline interpolation*, J. Math. and Physics 41 (1962).

use super::definition::{Definition, Rule};

pub struct Interpolant;

impl Rule for Interpolant {
    const DEFINITION: Definition = Definition::Moments;
}
