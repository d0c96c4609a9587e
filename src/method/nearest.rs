//! The value at the nearest knot, which is the spline of degree 0 with a breakpoint half way along each cell: Schoenberg,
//! *Contributions to the problem of approximation of equidistant data by analytic functions*, Quart. Appl. Math. 4 (1946).

use super::definition::{Definition, Rule};
use crate::End;

pub struct Interpolant;

impl Rule for Interpolant {
    const DEFINITION: Definition = Definition::Steps { boundary, includes: End::High };
}

/// A tie goes to the lower knot.
fn boundary(low: f64, high: f64) -> f64 {
    let middle = low + 0.5 * (high - low);
    if high - middle >= middle - low { middle } else { middle.next_down() }
}
