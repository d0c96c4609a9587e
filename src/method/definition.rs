//! What a method must say about itself.

use super::secants::Secants;
use crate::line::Collocation;
use crate::series::Series;
use crate::simd::Points;
use crate::{End, Result};

/// How a method makes a function of the values at an axis's knots.
#[derive(Clone, Copy)]
pub enum Definition {
    /// Each value holds over a step. `boundary` gives where two knots' steps meet, and each step includes one of its ends.
    Steps { boundary: fn(f64, f64) -> f64, includes: End },
    /// The values are the coefficients of the B-splines of degree 1.
    Lines,
    /// The cubic solver fits the B-splines of degree 3, under the end conditions.
    Moments,
    /// The banded solver fits those of this degree. `problem` takes the axis's index, its knots, and whether it is periodic.
    Collocation { degree: usize, problem: fn(usize, &[f64], bool) -> Result<Collocation> },
    /// Each cell is the cubic whose end slopes come from [`Rule::slopes`]. The values are stored as for `Lines`.
    Slopes(SlopeRule),
}

#[derive(Clone, Copy)]
pub struct SlopeRule {
    /// How many cells on each side of a point's own the rule reads: 1 or 2.
    pub reach: usize,
    /// Whether each cell stays between its two values, which rounding must then respect.
    pub is_monotonic: bool,
}

impl Definition {
    /// The degree of the B-splines whose coefficients are stored.
    #[inline]
    pub fn degree(self) -> usize {
        match self {
            Self::Steps { .. } => 0,
            Self::Lines | Self::Slopes(_) => 1,
            Self::Moments => 3,
            Self::Collocation { degree, .. } => degree,
        }
    }
}

/// Each method's file implements this for its type `Interpolant`.
pub trait Rule {
    const DEFINITION: Definition;

    /// For [`Definition::Slopes`], the slopes at the low and the high knot of a cell. It must be `#[inline(always)]`.
    #[inline(always)]
    fn slopes<V: Points, const N: usize>(_: &mut Secants<V, N>) -> [Series<V, N>; 2] {
        unreachable!("the method has no slope rule")
    }
}
