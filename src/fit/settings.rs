//! Everything that a caller has chosen about a spline, apart from its values. Clones share the large parts.

use super::faces::Face;
use crate::axis::{Knots, Range};
use crate::{Boundary, End, Extrapolation, Method};
use std::sync::Arc;

#[derive(Clone)]
pub struct Settings {
    pub axes: Vec<AxisSettings>,
    pub fields: usize,
    /// End data that vary, at most one for each face, edge or corner.
    pub faces: Vec<Arc<Face>>,
}

#[derive(Clone)]
pub struct AxisSettings {
    pub knots: Knots,
    pub method: Method,
    /// Whether the present fit was given derivatives at the knots, in place of the method.
    pub is_hermite: bool,
    /// Low, then high.
    pub boundaries: [Boundary; 2],
    pub policies: [Extrapolation; 2],
}

impl AxisSettings {
    pub fn new(knots: Knots) -> Self {
        Self {
            knots,
            method: Method::default(),
            is_hermite: false,
            boundaries: Default::default(),
            policies: Default::default(),
        }
    }

    pub fn boundary(&self, end: End) -> Boundary {
        self.boundaries[end as usize]
    }

    pub fn is_periodic(&self) -> bool {
        self.boundaries[0] == Boundary::Periodic
    }

    /// Whether the end conditions take part in the fit.
    pub fn is_cubic(&self) -> bool {
        self.method == Method::Cubic && !self.is_hermite && self.knots.len() > 1
    }

    /// Whether the caller's table holds both ends of a period.
    pub fn must_close(&self) -> bool {
        self.is_periodic() && !self.knots.is_completed()
    }

    pub fn has_basis_of(&self, other: &Self) -> bool {
        let key = |axis: &Self| (axis.method, axis.is_hermite, axis.knots.end(End::High));
        key(self) == key(other)
    }

    pub fn range(&self) -> Range {
        Range::new(&self.knots, self.is_periodic(), self.policies)
    }
}

impl Settings {
    pub fn is_hermite(&self) -> bool {
        self.axes.iter().any(|axis| axis.is_hermite)
    }

    /// The shape of a caller's table, with the fields last.
    pub fn table_shape(&self) -> Vec<usize> {
        self.axes.iter().map(|axis| axis.knots.given().len()).chain([self.fields]).collect()
    }

    /// Turns a caller's array so that its axes ascend, or turns it back.
    pub fn orient<S: ndarray::RawData>(&self, array: &mut ndarray::ArrayBase<S, ndarray::IxDyn>) {
        for (k, _) in self.axes.iter().enumerate().filter(|(_, axis)| axis.knots.descending()) {
            array.invert_axis(ndarray::Axis(k));
        }
    }
}
