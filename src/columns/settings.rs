//! What a caller chooses for all the columns of a call.

use crate::error::{ensure, fail, number};
use crate::float::is_finite;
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
        if let Some(rule) = self.boundary.conflict_with(self.method.definition().degree()) {
            fail!(InvalidArgument, "the columns are {}, and {rule}", self.method.name());
        }
        let Some(equation) = self.boundary.equation() else { return Ok(()) };
        let remedy = "give a derivative at the ends, or make a spline of each column";
        ensure!(equation.at.is_none(), InvalidArgument, "columns take no linear condition: {remedy}");
        for datum in self.boundary.data() {
            ensure!(is_finite(datum), InvalidData, "the datum at the ends is {}, and must be finite", number(datum));
        }
        Ok(())
    }
}
