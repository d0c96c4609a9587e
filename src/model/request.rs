//! A request is all that a caller has chosen about a spline, apart from the numbers of its knots and its table.

use crate::error::ensure;
use crate::method::Definition;
use crate::options::Equation;
use crate::space::Shape;
use crate::{Boundary, End, Extrapolation, MAX_AXES, Method, Precision, Result, Scale};

pub struct Request {
    pub axes: Vec<AxisRequest>,
    pub fields: usize,
    pub precision: Precision,
    pub value_scale: Scale,
    pub source: Source,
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
    /// These two are for the low end, and then the high.
    pub boundaries: [Boundary; 2],
    pub policies: [Extrapolation; 2],
}

/// What determines the coefficients.
#[derive(Clone, Copy, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "it lies in a block, which holds no pointers")]
pub enum Source {
    /// The values at the nodes do, through each axis's method and ends.
    Table,
    /// They were given, as Hermite data or as B-splines, for spaces of these shapes. The methods wait for the next table.
    Coefficients([Shape; MAX_AXES]),
}

/// For each axis, the end that a face, edge or corner lies at, or `None` if it runs along that axis.
pub type Sides = [Option<End>; MAX_AXES];

/// The data on a face, an edge or a corner, in C order with ascending axes.
pub struct Face {
    pub sides: Sides,
    pub values: Vec<f64>,
    pub magnitude: f64,
}

/// The axes that `sides` is at an end of.
pub fn ends(sides: &[Option<End>]) -> impl Iterator<Item = (usize, End)> {
    sides.iter().enumerate().filter_map(|(k, side)| Some((k, (*side)?)))
}

impl AxisRequest {
    pub fn boundary(&self, end: End) -> Boundary {
        self.boundaries[end as usize]
    }

    pub fn is_periodic(&self) -> bool {
        self.boundaries[0] == Boundary::Periodic
    }

    /// Whether the caller's table holds both ends of a period.
    pub fn must_close(&self) -> bool {
        self.is_periodic() && self.closing_knot.is_none()
    }

    /// The number of knots, with one that closes a period.
    pub fn knot_count(&self) -> usize {
        self.count + usize::from(self.closing_knot.is_some())
    }
}

impl Source {
    /// The source of given coefficients. If end data could give them too, they count as a table's.
    pub fn of_shapes(axes: &[AxisRequest], shape: impl Fn(usize) -> Shape) -> Self {
        let given =
            Self::Coefficients(std::array::from_fn(|k| if k < axes.len() { shape(k) } else { Shape::smooth(0) }));
        if (0..axes.len()).any(|k| given.is_beyond_a_table(k, &axes[k])) { given } else { Self::Table }
    }

    /// Whether an axis has freedom that no table and end conditions have: double knots, or a high degree with two ends.
    pub fn is_beyond_a_table(&self, k: usize, axis: &AxisRequest) -> bool {
        matches!(self, Self::Coefficients(all) if all[k].multiplicity > 1 || all[k].degree > 3 && !axis.is_periodic())
    }
}

impl Request {
    pub fn new(axes: Vec<AxisRequest>, fields: usize) -> Self {
        Self {
            axes,
            fields,
            precision: Precision::Double,
            value_scale: Scale::Plain,
            source: Source::Table,
            faces: Vec::new(),
        }
    }

    /// The shape that the source gives an axis, if it has more than one knot.
    pub fn nominal_shape(&self, k: usize) -> Shape {
        match self.source {
            Source::Table => Shape::smooth(self.axes[k].method.definition().degree()),
            Source::Coefficients(shapes) => shapes[k],
        }
    }

    pub fn shape(&self, k: usize) -> Shape {
        if self.axes[k].knot_count() > 1 { self.nominal_shape(k) } else { Shape::smooth(0) }
    }

    /// Whether any axis has double knots, which no table can give, and so no setter can fit again.
    pub fn has_double_knots(&self) -> bool {
        (0..self.axes.len()).any(|k| self.nominal_shape(k).multiplicity > 1)
    }

    /// An axis's method, if its space is that method's.
    pub fn definition(&self, k: usize) -> Option<Definition> {
        let definition = self.axes[k].method.definition();
        (self.axes[k].knot_count() > 1 && self.shape(k) == Shape::smooth(definition.degree())).then_some(definition)
    }

    /// Whether end conditions other than a period take part in an axis's fit.
    pub fn takes_end_data(&self, k: usize) -> bool {
        matches!(self.definition(k), Some(Definition::Moments))
    }

    /// The axes that a fit solves along, so that each value affects all their coefficients.
    pub fn solved_axes(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.axes.len()).filter(|&k| self.definition(k).is_some_and(|definition| definition.degree() > 1))
    }

    /// Whether an axis's ends are conditions on logarithms.
    pub fn acts_on_logarithms(&self, k: usize) -> bool {
        self.value_scale == Scale::Log || self.axes[k].scale == Scale::Log
    }

    pub fn has_logarithms(&self) -> bool {
        (0..self.axes.len()).any(|k| self.acts_on_logarithms(k))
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
        let boundary = self.axes[k].boundary(end);
        // A condition on the value makes the datum at a corner a mean of two estimates.
        let varies = |equation: Equation| {
            self.has_data_at(k, end) || boundary.weighs_the_value() || equation.value != 0.0 && self.weighs_values()
        };
        (self.source == Source::Table && self.shape(k).degree > 1 && !boundary.equation().is_some_and(varies))
            .then_some(boundary)
    }

    /// Refuses what cannot work together.
    pub fn check(&self) -> Result<()> {
        for (k, axis) in self.axes.iter().enumerate() {
            let is_free = |boundary: &Boundary| matches!(boundary, Boundary::NotAKnot | Boundary::Periodic);
            ensure!(
                !matches!(axis.method.definition(), Definition::Collocation { .. })
                    || axis.boundaries.iter().all(is_free),
                InvalidArgument,
                "axis {k}: a {} axis's ends must be not-a-knot or periodic",
                format!("{:?}", axis.method).to_lowercase()
            );
            let is_log = axis.scale == Scale::Log;
            ensure!(!is_log || !axis.is_periodic(), InvalidArgument, "axis {k}: a logarithmic axis cannot be periodic");
            // A slope of zero is zero in the logarithms too.
            let is_flat = |end| axis.boundary(end) == Boundary::FirstDerivative(0.0) && !self.has_data_at(k, end);
            ensure!(
                !self.acts_on_logarithms(k)
                    || End::BOTH.iter().all(|&end| !axis.boundary(end).has_datum() || is_flat(end)),
                InvalidArgument,
                "axis {k}: on a logarithmic axis or with logarithmic values, an end takes no datum but a constant slope of 0"
            );
        }
        ensure!(
            !self.has_double_knots() || !self.has_logarithms(),
            InvalidArgument,
            "Hermite data do not work with logarithms"
        );
        Ok(())
    }

    /// The shape of a caller's table, with the fields last.
    pub fn table_shape(&self) -> Vec<usize> {
        self.face_shape(&[None; MAX_AXES])
    }

    pub fn face_shape(&self, sides: &Sides) -> Vec<usize> {
        self.axes.iter().zip(sides).map(|(axis, side)| side.map_or(axis.count, |_| 1)).chain([self.fields]).collect()
    }

    /// The shape of the coefficients, with the fields last. Steps have one for each knot.
    pub fn coefficient_shape(&self) -> Vec<usize> {
        let len = |k: usize| self.shape(k).len(self.axes[k].knot_count() + usize::from(self.shape(k).degree == 0));
        (0..self.axes.len()).map(len).chain([self.fields]).collect()
    }

    /// Turns a caller's array so that its axes ascend, or turns it back.
    pub fn orient<S: ndarray::RawData>(&self, array: &mut ndarray::ArrayBase<S, ndarray::IxDyn>) {
        (0..self.axes.len()).filter(|&k| self.axes[k].is_descending).for_each(|k| array.invert_axis(ndarray::Axis(k)));
    }
}
