//! The splines of degree 0, which differ in where their steps meet: Schoenberg, *Contributions to the problem of
//! approximation of equidistant data by analytic functions*, Quart. Appl. Math. 4 (1946).

use super::definition::Definition;
use crate::End;

pub const NEAREST: Definition = Definition::Steps { boundary: middle, includes: End::High };
pub const PREVIOUS: Definition = Definition::Steps { boundary: |_, high| high, includes: End::Low };
pub const NEXT: Definition = Definition::Steps { boundary: |low, _| low, includes: End::High };

/// A tie goes to the lower knot.
fn middle(low: f64, high: f64) -> f64 {
    let middle = low + 0.5 * (high - low);
    if high - middle >= middle - low { middle } else { middle.next_down() }
}
