//! A request is all that a caller has chosen about a spline, apart from the numbers of its knots and its table.

use crate::error::{ensure, fail};
use crate::method::Definition;
use crate::options::Equation;
use crate::space::Shape;
use crate::{Boundary, End, Extrapolation, Holes, MAX_AXES, Method, Precision, Result, Scale};
use arrayvec::ArrayVec;

#[derive(Default)]
pub struct Request {
    pub axes: ArrayVec<AxisRequest, MAX_AXES>,
    pub fields: usize,
    pub precision: Precision,
    pub value_scale: Scale,
    pub holes: Holes,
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
    /// How many knots are given twice.
    pub jumps: u32,
    /// The number of the axis's own breakpoints, or 0 if they follow from the knots and the method.
    pub own_breakpoints: u32,
    /// Whether the knot at an end is given twice. These pairs are for the low end, and then the high.
    pub jumps_at_ends: [bool; 2],
    pub tolerances: [f64; 2],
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
    /// They were given as B-splines, whose two ends have freedom that the end conditions do not describe.
    BSplines = 2,
    /// The same on breakpoints that no table's fit would have, and that last only until the next.
    Breakpoints = 3,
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
#[inline(never)]
pub fn face_at(k: usize, end: End) -> Sides {
    std::array::from_fn(|j| (j == k).then_some(end))
}

/// The axes that `sides` is at an end of. Inlined, every loop over them would be unrolled for all the axes there can be.
#[inline(never)]
pub fn ends(sides: &[Option<End>]) -> impl Iterator<Item = (usize, End)> {
    sides.iter().enumerate().filter_map(|(k, side)| Some((k, (*side)?)))
}

impl AxisRequest {
    #[inline]
    pub fn is_periodic(&self) -> bool {
        matches!(self.boundaries[0], Boundary::Periodic)
    }

    /// Whether the axis has jumps or breakpoints of its own.
    #[inline]
    pub fn is_irregular(&self) -> bool {
        self.jumps | self.own_breakpoints != 0
    }

    /// The method's, unless the axis needs the general solver.
    #[inline]
    pub fn definition(&self) -> Definition {
        match self.method.definition() {
            own if self.own_breakpoints > 0 => Definition::Collocation { degree: own.degree() },
            Definition::Moments if self.jumps > 0 => Definition::Collocation { degree: 3 },
            own => own,
        }
    }

    #[inline]
    pub fn is_banded(&self) -> bool {
        matches!(self.definition(), Definition::Collocation { .. })
    }

    /// Whether a jump leaves an end's knot as a piece by itself.
    #[inline]
    pub fn lone_ends(&self) -> [bool; 2] {
        [self.jumps_at_ends[0], self.jumps_at_ends[1] && self.closing_knot.is_none()]
    }

    /// Whether the cell of a lone knot at the top is the first of the next period. A slope rule would need its
    /// neighbours too, so there it stays a constant.
    #[inline]
    pub fn goes_on_past_top(&self) -> bool {
        self.is_periodic() && !self.jumps_at_ends[0] && !matches!(self.definition(), Definition::Slopes(_))
    }

    /// The number of its space's breakpoints, with those that repeat.
    #[inline]
    pub fn breakpoint_count(&self, shape: Shape) -> usize {
        let (jumps, [low, high]) = (self.jumps as usize, self.lone_ends().map(usize::from));
        match shape.degree {
            _ if self.own_breakpoints > 0 => self.own_breakpoints as usize,
            _ if shape.multiplicity > 1 => self.knot_count(),
            degree if degree % 2 == 0 => self.knot_count() + 1 + jumps * degree,
            degree => self.knot_count() + jumps * (degree - 1) + low + high,
        }
    }

    /// From here on, a table decides the coefficients.
    #[inline]
    pub fn take_from_table(&mut self) {
        if self.source == Source::Breakpoints {
            self.own_breakpoints = 0;
        }
        self.source = Source::Table;
    }

    /// Whether its coefficients were given, and would change if they were fitted to their own values at the nodes.
    pub fn has_given_ends(&self) -> bool {
        matches!(self.source, Source::BSplines | Source::Breakpoints)
    }

    /// Whether the caller's table holds both ends of a period.
    #[inline]
    pub fn must_close(&self) -> bool {
        self.is_periodic() && self.closing_knot.is_none()
    }

    /// The number of knots, with one that closes a period.
    #[inline]
    pub fn knot_count(&self) -> usize {
        self.count + usize::from(self.closing_knot.is_some())
    }

    /// Refuses what cannot work together on axis `k`. `has_data_at` says whether data that vary touch an end.
    #[inline(always)]
    pub fn check(&self, k: usize, value_scale: Scale, has_data_at: impl Fn(End) -> bool) -> Result<()> {
        for boundary in &self.boundaries {
            if let Some(rule) = boundary.conflict_with(self.method.definition().degree()) {
                fail!(InvalidArgument, "axis {k} is {}, and {rule}", self.method.name());
            }
        }
        if self.is_irregular() {
            self.check_irregular(k)?;
        }
        let is_log = self.scale == Scale::Log;
        ensure!(!is_log || !self.is_periodic(), InvalidArgument, "axis {k}: a logarithmic axis cannot be periodic");
        // A slope of zero is zero in the logarithms too.
        let has_datum = |boundary: Boundary, end| {
            boundary.has_datum() && (!matches!(boundary, Boundary::FirstDerivative(0.0)) || has_data_at(end))
        };
        let [low, high] = self.boundaries;
        if (is_log || value_scale == Scale::Log) && (has_datum(low, End::Low) || has_datum(high, End::High)) {
            let rule = "an end takes no datum but a constant slope of 0";
            fail!(InvalidArgument, "axis {k}: on a logarithmic axis or with logarithmic values, {rule}");
        }
        Ok(())
    }

    #[inline(never)]
    fn check_irregular(&self, k: usize) -> Result<()> {
        if self.source == Source::Hermite {
            ensure!(self.lone_ends() == [false; 2], InvalidArgument, "axis {k}: Hermite data cannot jump at an end");
        } else if self.own_breakpoints > 0 && self.source == Source::Table {
            let is_plain = !self.is_periodic() && self.jumps == 0;
            ensure!(
                is_plain,
                InvalidArgument,
                "axis {k}: B-spline knots of its own go with neither a period nor jumps"
            );
        } else if self.jumps > 0 && self.method.definition().is_solved() {
            let is_linear = self.boundaries.iter().any(|end| matches!(end, Boundary::Linear { .. }));
            let cause = "a linear condition names one coordinate, and so cannot end each piece between jumps";
            ensure!(!is_linear, InvalidArgument, "axis {k}: {cause}");
        }
        Ok(())
    }

    /// The same axis, for coefficients that were given. If end data could give them too, they count as a table's.
    pub fn given(self, has_double_knots: bool) -> Self {
        let has_free_ends = self.is_banded() && !self.is_periodic();
        let on_simple_knots = if has_free_ends { Source::BSplines } else { Source::Table };
        Self { source: if has_double_knots { Source::Hermite } else { on_simple_knots }, ..self }
    }
}

impl Request {
    /// The default settings, with no axes yet.
    #[inline(always)]
    pub fn new(fields: usize) -> Self {
        Self {
            axes: ArrayVec::new(),
            fields,
            precision: Precision::Double,
            value_scale: Scale::Plain,
            holes: Holes::Propagate,
            faces: Vec::new(),
        }
    }

    #[inline]
    pub fn rank(&self) -> usize {
        self.axes.len()
    }

    pub fn boundary(&self, k: usize, end: End) -> Boundary {
        self.axes[k].boundaries[end as usize]
    }

    #[inline]
    pub fn shape(&self, k: usize) -> Shape {
        match &self.axes[k] {
            axis if axis.knot_count() == 1 => Shape::smooth(0),
            axis if axis.source == Source::Hermite => Shape::HERMITE,
            axis => Shape::smooth(axis.method.definition().degree()),
        }
    }

    /// Whether the coefficients are fitted. If any axis's were given, no axis is solved along.
    #[inline]
    pub fn is_from_table(&self) -> bool {
        self.axes.iter().all(|axis| axis.source == Source::Table)
    }

    /// Whether any axis has double knots, which no setter can fit again.
    #[inline]
    pub fn has_double_knots(&self) -> bool {
        self.axes.iter().any(|axis| axis.source == Source::Hermite)
    }

    /// The axes for which the caller's table holds both ends of a period.
    #[inline]
    pub fn closed_axes(&self) -> impl Iterator<Item = usize> {
        (0..self.rank()).filter(|&k| self.axes[k].must_close())
    }

    /// An axis's method, if its space is that method's.
    #[inline]
    pub fn definition(&self, k: usize) -> Option<Definition> {
        let axis = &self.axes[k];
        (axis.knot_count() > 1 && axis.source != Source::Hermite).then(|| axis.definition())
    }

    /// Whether end conditions other than a period take part in an axis's fit.
    pub fn takes_end_data(&self, k: usize) -> bool {
        self.definition(k).is_some_and(|definition| definition.degree() > 1)
    }

    /// The ends of those axes that have an equation, each with it.
    pub fn equations(&self) -> impl Iterator<Item = (usize, End, Equation)> {
        let ends = (0..self.rank()).filter(|&k| self.takes_end_data(k)).flat_map(|k| End::BOTH.map(|end| (k, end)));
        ends.filter_map(|(k, end)| Some((k, end, self.boundary(k, end).equation()?)))
    }

    /// The axes that a fit solves along, so that each value affects all their coefficients.
    pub fn solved_axes(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.rank()).filter(|&k| self.definition(k).is_some_and(Definition::is_solved))
    }

    /// Whether an axis's ends are conditions on logarithms.
    #[inline]
    pub fn acts_on_logarithms(&self, k: usize) -> bool {
        self.value_scale == Scale::Log || self.axes[k].scale == Scale::Log
    }

    #[inline]
    pub fn has_logarithms(&self) -> bool {
        (0..self.rank()).any(|k| self.acts_on_logarithms(k))
    }

    /// Whether any data that vary touch an end.
    #[inline]
    pub fn has_data_at(&self, k: usize, end: End) -> bool {
        self.faces.iter().any(|face| face.sides[k] == Some(end))
    }

    /// Whether any end condition is an equation in the value, and not in derivatives alone.
    #[inline]
    pub fn weighs_values(&self) -> bool {
        self.axes.iter().any(|axis| axis.boundaries[0].weighs_the_value() || axis.boundaries[1].weighs_the_value())
    }

    /// Whether every line of the coefficients along an axis has no second derivative at an end.
    #[inline]
    pub fn is_natural_on_every_line(&self, k: usize, end: End) -> bool {
        let boundary = &self.axes[k].boundaries[end as usize];
        matches!(boundary, Boundary::Natural | Boundary::SecondDerivative(0.0)) && !self.has_data_at(k, end)
    }

    /// Each end's condition, if every line of the coefficients along the axis meets it with the same datum.
    #[inline(always)]
    pub fn conditions_on_every_line(&self, k: usize) -> [Option<&Boundary>; 2] {
        if self.shape(k).degree <= 1 || !self.is_from_table() || self.axes[k].is_irregular() {
            return [None; 2];
        } else if self.faces.is_empty() && !self.weighs_values() {
            return self.axes[k].boundaries.each_ref().map(Some);
        }
        End::BOTH.map(|end| self.condition_if_constant(k, end))
    }

    #[inline(never)]
    fn condition_if_constant(&self, k: usize, end: End) -> Option<&Boundary> {
        let boundary = &self.axes[k].boundaries[end as usize];
        // A condition on the value makes the datum at a corner a mean of two estimates.
        let varies = |equation: Equation| {
            self.has_data_at(k, end) || boundary.weighs_the_value() || equation.value != 0.0 && self.weighs_values()
        };
        (!boundary.equation().is_some_and(varies)).then_some(boundary)
    }

    /// For coefficients that the end conditions do not describe, so that no setter fits the smooth axes again.
    pub fn forget_end_data(&mut self) {
        self.faces.clear();
        for axis in &mut self.axes {
            axis.boundaries = axis.boundaries.map(|boundary| boundary.scaled(0.0));
            if axis.source == Source::Table && axis.definition().is_solved() && axis.count > 1 && !axis.is_periodic() {
                axis.source = Source::BSplines;
            }
        }
    }

    /// Refuses what cannot work together.
    pub fn check(&self) -> Result<()> {
        let is_possible = !self.has_double_knots() || !self.has_logarithms();
        ensure!(is_possible, InvalidArgument, "Hermite data do not work with logarithms");
        let check = |(k, axis): (usize, &AxisRequest)| axis.check(k, self.value_scale, |end| self.has_data_at(k, end));
        self.axes.iter().enumerate().try_for_each(check)
    }

    /// The shape of a caller's table, with the fields last.
    pub fn table_shape(&self) -> Vec<usize> {
        self.face_shape(&NODES)
    }

    #[inline(never)]
    pub fn face_shape(&self, sides: &Sides) -> Vec<usize> {
        self.axes.iter().zip(sides).map(|(axis, side)| side.map_or(axis.count, |_| 1)).chain([self.fields]).collect()
    }

    /// The number of coefficients along an axis.
    #[inline]
    pub fn coefficient_count(&self, k: usize) -> usize {
        self.shape(k).len(self.axes[k].breakpoint_count(self.shape(k)))
    }

    /// The shape of the coefficients, with the fields last.
    #[inline(never)]
    pub fn coefficient_shape(&self) -> Vec<usize> {
        (0..self.rank()).map(|k| self.coefficient_count(k)).chain([self.fields]).collect()
    }
}
