//! What a method must say about itself.

use crate::End;

/// How a method makes a function of the values at an axis's knots.
#[derive(Clone, Copy)]
pub enum Definition {
    /// Each value holds over a step. `boundary` gives where two knots' steps meet, and each step includes one of its ends.
    Steps { boundary: fn(f64, f64) -> f64, includes: End },
    /// The values are the coefficients of the B-splines of degree 1.
    Lines,
    /// The cubic solver fits the B-splines of degree 3, under the end conditions.
    Moments,
    /// The banded solver fits those of this degree.
    Collocation { degree: usize },
    /// Each cell is the cubic whose end slopes come from the rule. The values are stored as for `Lines`.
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
            Self::Collocation { degree } => degree,
        }
    }

    /// Whether a fit solves for the coefficients, so that each value affects them all.
    #[inline]
    pub fn is_solved(self) -> bool {
        matches!(self, Self::Moments | Self::Collocation { .. })
    }
}
