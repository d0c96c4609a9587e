//! Akima's piecewise cubic: *A new method of interpolation and smooth curve fitting based on local procedures*, J. ACM
//! 17 (1970), with the modified weights of Ionita and Moler, *Makima piecewise cubic interpolation* (2019).
//!
//! A knot's slope is a mean of the two nearest secants. Each is weighted by how much those on the other side vary, plus
//! half their sum's magnitude, which keeps flat stretches flat. Beyond an end, the secants continue in a straight line.

use super::definition::{Definition, Rule, SlopeRule};
use super::secants::{OWN, Secants};
use crate::series::{Rounded, Series};
use crate::simd::Points;

pub struct Interpolant;

impl Rule for Interpolant {
    const DEFINITION: Definition = Definition::Slopes(SlopeRule { reach: 2, is_monotonic: false });

    #[inline(always)]
    fn slopes<V: Points, const N: usize>(secants: &mut Secants<V, N>) -> [Series<V, N>; 2] {
        let (exists, all) = (&secants.cells.exists, &mut secants.of_cells);
        let (own, two) = (all[OWN], V::splat(2.0));
        if secants.cells.has_end {
            for (near, far) in [(1, 3), (3, 1)] {
                all[near] =
                    Rounded::if_set(exists[near], all[near], own * two - Rounded::if_set(exists[far], all[far], own));
            }
            for (next, near) in [(0, 1), (4, 3)] {
                all[next] = Rounded::if_set(exists[next], all[next], all[near] * two - own);
            }
        }
        [slope(secants, 0), slope(secants, 1)]
    }
}

#[inline(always)]
fn slope<V: Points, const N: usize>(secants: &Secants<V, N>, side: usize) -> Series<V, N> {
    let (below, above) = (variation(secants, side), variation(secants, side + 2));
    let (b, c) = (secants.of_cells[side + 1].series, secants.of_cells[side + 2].series);
    b + secants.terms.multiply(c - b, secants.terms.divide(below, below + above))
}

/// The weight that a cell's secant and the next one's give to the other side.
#[inline(always)]
fn variation<V: Points, const N: usize>(secants: &Secants<V, N>, cell: usize) -> Series<V, N> {
    let (a, b) = (secants.of_cells[cell], secants.of_cells[cell + 1]);
    (a - b).cleaned(secants.ties).series.abs() + (a + b).cleaned(secants.ties).series.abs() * V::splat(0.5)
}
