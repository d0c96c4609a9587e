//! What a caller chooses for all the columns of a call.

use crate::error::{ensure, number};
use crate::float::is_finite;
use crate::method::Definition;
use crate::{Boundary, Extrapolation, Method, Result};

/// The boundary and the policy hold at both ends.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub method: Method,
    pub boundary: Boundary,
    pub policy: Extrapolation,
}

impl Settings {
    #[inline(always)]
    pub fn is_periodic(&self) -> bool {
        matches!(self.boundary, Boundary::Periodic)
    }

    /// Refuses what no column could work with.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if matches!(self.boundary, Boundary::NotAKnot | Boundary::Periodic) {
            return Ok(());
        }
        let is_banded = matches!(self.method.definition(), Definition::Collocation { .. });
        ensure!(
            !is_banded,
            InvalidArgument,
            "the ends of {} columns must be not-a-knot or periodic",
            self.method.name()
        );
        let Some(equation) = self.boundary.equation() else { return Ok(()) };
        let remedy = "give a derivative at the ends, or make a spline of each column";
        ensure!(equation.at.is_none(), InvalidArgument, "columns take no linear condition: {remedy}");
        let datum = equation.value;
        ensure!(is_finite(datum), InvalidData, "the datum at the ends is {}, and must be finite", number(datum));
        Ok(())
    }
}
