//! A request is all that a caller has chosen about a spline, apart from the numbers of its knots and its table.

use crate::error::{ensure, fail};
use crate::method::Definition;
use crate::options::Equation;
use crate::space::Shape;
use crate::{Boundary, End, Extrapolation, MAX_AXES, Method, Precision, Result, Scale};

#[derive(Default)]
pub struct Request {
    pub axes: Vec<AxisRequest>,
    pub fields: usize,
    pub precision: Precision,
    pub value_scale: Scale,
    /// End data that vary, at most one for each face, edge or corner.
    pub faces: Vec<Face>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct AxisRequest {
    /// The number of knots that were given.
    pub count: usize,
    /// Whether the caller's knots, and so the caller's tables, run from high to low.
    pub is_descending: bool,
    /// The knot that closes a period, if the caller's table leaves it out.
    pub closing_knot: Option<f64>,
    pub scale: Scale,
    pub method: Method,
    pub source: Source,
    /// These two are for the low end, and then the high.
    pub boundaries: [Boundary; 2],
    pub policies: [Extrapolation; 2],
}

/// What determines the coefficients along an axis. Saved files have these codes.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Source {
    /// The values at the nodes do, through the method and the ends.
    #[default]
    Table = 0,
    /// They were given on double knots, which no table can give. The method waits for the next table.
    Hermite = 1,
    /// They were given as B-splines of a high degree, whose two ends have freedom that no end conditions have.
    BSplines = 2,
}

/// For each axis, the end that a face, edge or corner lies at, or `None` if it runs along that axis.
pub type Sides = [Option<End>; MAX_AXES];
/// The table itself runs along every axis.
pub const NODES: Sides = [None; MAX_AXES];

/// The data on a face, an edge or a corner, in C order with ascending axes.
pub struct Face {
    pub sides: Sides,
    pub values: Vec<f64>,
    pub magnitude: f64,
}

/// The sides of the face at one end of an axis.
pub fn face_at(k: usize, end: End) -> Sides {
    std::array::from_fn(|j| (j == k).then_some(end))
}

/// The axes that `sides` is at an end of.
pub fn ends(sides: &[Option<End>]) -> impl Iterator<Item = (usize, End)> {
    sides.iter().enumerate().filter_map(|(k, side)| Some((k, (*side)?)))
}

impl AxisRequest {
    pub fn is_periodic(&self) -> bool {
        self.boundaries[0] == Boundary::Periodic
    }

    pub fn is_banded(&self) -> bool {
        matches!(self.method.definition(), Definition::Collocation { .. })
    }

    /// Whether the caller's table holds both ends of a period.
    pub fn must_close(&self) -> bool {
        self.is_periodic() && self.closing_knot.is_none()
    }

    /// The number of knots, with one that closes a period.
    pub fn knot_count(&self) -> usize {
        self.count + usize::from(self.closing_knot.is_some())
    }

    /// The same axis, for coefficients that were given. If end data could give them too, they count as a table's.
    pub fn given(self, has_double_knots: bool) -> Self {
        let has_free_ends = self.is_banded() && !self.is_periodic();
        let on_simple_knots = if has_free_ends { Source::BSplines } else { Source::Table };
        Self { source: if has_double_knots { Source::Hermite } else { on_simple_knots }, ..self }
    }
}

impl Request {
    pub fn rank(&self) -> usize {
        self.axes.len()
    }

    pub fn boundary(&self, k: usize, end: End) -> Boundary {
        self.axes[k].boundaries[end as usize]
    }

    pub fn shape(&self, k: usize) -> Shape {
        match &self.axes[k] {
            axis if axis.knot_count() == 1 => Shape::smooth(0),
            axis if axis.source == Source::Hermite => Shape::HERMITE,
            axis => Shape::smooth(axis.method.definition().degree()),
        }
    }

    /// Whether the coefficients are fitted. If any axis's were given, no axis is solved along.
    pub fn is_from_table(&self) -> bool {
        self.axes.iter().all(|axis| axis.source == Source::Table)
    }

    /// Whether any axis has double knots, which no setter can fit again.
    pub fn has_double_knots(&self) -> bool {
        self.axes.iter().any(|axis| axis.source == Source::Hermite)
    }

    /// The axes for which the caller's table holds both ends of a period.
    pub fn closed_axes(&self) -> impl Iterator<Item = usize> {
        (0..self.rank()).filter(|&k| self.axes[k].must_close())
    }

    /// An axis's method, if its space is that method's.
    pub fn definition(&self, k: usize) -> Option<Definition> {
        let axis = &self.axes[k];
        (axis.knot_count() > 1 && axis.source != Source::Hermite).then(|| axis.method.definition())
    }

    /// Whether end conditions other than a period take part in an axis's fit.
    pub fn takes_end_data(&self, k: usize) -> bool {
        matches!(self.definition(k), Some(Definition::Moments))
    }

    /// The ends of those axes that have an equation, each with it.
    pub fn equations(&self) -> impl Iterator<Item = (usize, End, Equation)> {
        let ends = (0..self.rank()).filter(|&k| self.takes_end_data(k)).flat_map(|k| End::BOTH.map(|end| (k, end)));
        ends.filter_map(|(k, end)| Some((k, end, self.boundary(k, end).equation()?)))
    }

    /// The axes that a fit solves along, so that each value affects all their coefficients.
    pub fn solved_axes(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.rank()).filter(|&k| self.definition(k).is_some_and(|definition| definition.degree() > 1))
    }

    /// Whether an axis's ends are conditions on logarithms.
    pub fn acts_on_logarithms(&self, k: usize) -> bool {
        self.value_scale == Scale::Log || self.axes[k].scale == Scale::Log
    }

    pub fn has_logarithms(&self) -> bool {
        (0..self.rank()).any(|k| self.acts_on_logarithms(k))
    }

    /// Whether any data that vary touch an end.
    pub fn has_data_at(&self, k: usize, end: End) -> bool {
        self.faces.iter().any(|face| face.sides[k] == Some(end))
    }

    /// Whether any end condition is an equation in the value, and not in derivatives alone.
    pub fn weighs_values(&self) -> bool {
        self.axes.iter().flat_map(|axis| axis.boundaries).any(Boundary::weighs_the_value)
    }

    /// An end's condition, if every line of the coefficients along the axis meets it with the same datum.
    pub fn condition_on_every_line(&self, k: usize, end: End) -> Option<Boundary> {
        let boundary = self.boundary(k, end);
        // A condition on the value makes the datum at a corner a mean of two estimates.
        let varies = |equation: Equation| {
            self.has_data_at(k, end) || boundary.weighs_the_value() || equation.value != 0.0 && self.weighs_values()
        };
        let is_fitted_to_it = self.is_from_table() && self.shape(k).degree > 1;
        (is_fitted_to_it && !boundary.equation().is_some_and(varies)).then_some(boundary)
    }

    /// Refuses what cannot work together.
    pub fn check(&self) -> Result<()> {
        let is_possible = !self.has_double_knots() || !self.has_logarithms();
        ensure!(is_possible, InvalidArgument, "Hermite data do not work with logarithms");
        for (k, axis) in self.axes.iter().enumerate() {
            let is_free = |boundary: &Boundary| matches!(boundary, Boundary::NotAKnot | Boundary::Periodic);
            if axis.is_banded() && !axis.boundaries.iter().all(is_free) {
                fail!(InvalidArgument, "axis {k}: a {} axis's ends must be not-a-knot or periodic", axis.method.name());
            }
            let is_log = axis.scale == Scale::Log;
            ensure!(!is_log || !axis.is_periodic(), InvalidArgument, "axis {k}: a logarithmic axis cannot be periodic");
            // A slope of zero is zero in the logarithms too.
            let is_flat = |end| self.boundary(k, end) == Boundary::FirstDerivative(0.0) && !self.has_data_at(k, end);
            let has_data = End::BOTH.iter().any(|&end| self.boundary(k, end).has_datum() && !is_flat(end));
            if has_data && self.acts_on_logarithms(k) {
                let rule = "an end takes no datum but a constant slope of 0";
                fail!(InvalidArgument, "axis {k}: on a logarithmic axis or with logarithmic values, {rule}");
            }
        }
        Ok(())
    }

    /// The shape of a caller's table, with the fields last.
    pub fn table_shape(&self) -> Vec<usize> {
        self.face_shape(&NODES)
    }

    pub fn face_shape(&self, sides: &Sides) -> Vec<usize> {
        self.axes.iter().zip(sides).map(|(axis, side)| side.map_or(axis.count, |_| 1)).chain([self.fields]).collect()
    }

    /// The number of coefficients along an axis. Steps have one for each knot.
    pub fn coefficient_count(&self, k: usize) -> usize {
        self.shape(k).len(self.axes[k].knot_count() + usize::from(self.shape(k).degree == 0))
    }

    /// The shape of the coefficients, with the fields last.
    pub fn coefficient_shape(&self) -> Vec<usize> {
        (0..self.rank()).map(|k| self.coefficient_count(k)).chain([self.fields]).collect()
    }
}
