//! A model is a request's spaces and coefficients, in one block of memory that also holds the request.
//!
//! ```text
//! tensor, program, spaces | description, axes | each axis's knots and tables | coefficients | the table | end data
//! ```
//!
//! The block has no pointers into itself, so copying its bytes copies the spline. Only a view's coefficients lie outside.

mod change;
mod end_data;
mod fit;
mod format;
mod knots;
mod periods;
mod request;
mod validate;

pub use knots::AxisKnots;
pub use request::{AxisRequest, Face, NODES, Request, Sides, Source, ends};
pub use validate::{check_equation, check_ndim, finite, not_too_small};

use crate::eval::{Tensor, TensorRecord, polynomial_count};
use crate::float::{Real, with_real};
use crate::line::{BandFactors, CubicFactors};
use crate::method::Definition;
use crate::space::{Knots, Range, SpaceRecord};
use crate::storage::{Block, CACHE_LINE, Layout, Span, collect, element_count, reserve};
use crate::{End, Error, Result};
use std::borrow::Cow;

pub struct Model(Block);

/// The part of the block that evaluation does not see.
#[derive(Clone, Copy)]
struct Description {
    axes: Span<AxisRecord>,
    /// The table as it was given, in C order with ascending axes, if it is kept.
    table: Span<f64>,
    /// The end data come last, so that they can change size.
    before_faces: Layout,
    faces: Span<FaceRecord>,
}

#[derive(Clone, Copy)]
struct AxisRecord {
    request: AxisRequest,
    plain_knots: Span<f64>,
    scaled_knots: Span<f64>,
    factors: Factors,
}

/// What an axis's solver keeps from one fit to the next.
#[derive(Clone, Copy)]
enum Factors {
    None,
    Cubic(CubicFactors),
    Banded(BandFactors),
}

#[derive(Clone, Copy)]
struct FaceRecord {
    sides: Sides,
    magnitude: f64,
    values: Span<f64>,
}

/// What a new model's coefficients are.
enum Contents<'a> {
    Unfitted,
    Zeros,
    /// The function writes the coefficients, before any work is spent on a request that may turn out to be damaged.
    Read(&'a mut dyn FnMut(&mut [u8]) -> Result<()>),
    /// The coefficients stay at this address, and a cache line of zeros follows them.
    Viewed(*const u8),
}

impl Model {
    pub fn unfitted(request: &Request, knots: &[AxisKnots]) -> Result<Self> {
        Self::new(request, knots, Contents::Unfitted, 0)
    }

    /// Lays out a block, allocates it and fills its tables. If it has coefficients, `activate` then completes it.
    fn new(request: &Request, knots: &[AxisKnots], contents: Contents, table_len: usize) -> Result<Self> {
        let (rank, is_fitted) = (request.rank(), !matches!(contents, Contents::Unfitted));
        let (tensor_span, _, spaces_span, mut layout) = TensorRecord::spans(rank);
        let (description_span, axes) = (layout.add(1), layout.add(rank));
        let plan = |k| AxisPlan::new(&mut layout, request, k, &knots[k], is_fitted);
        let plans = (0..rank).map(plan).collect::<Result<Vec<_>>>()?;
        let has_slope_rule = |k: usize| k < rank && matches!(request.definition(k), Some(Definition::Slopes(_)));
        let mut tensor = TensorRecord {
            entries: [TensorRecord::decline; 2],
            is_active: false,
            rank,
            fields: request.fields,
            is_fitted,
            precision: request.precision,
            value_scale: request.value_scale,
            has_logarithms: request.has_logarithms(),
            slope_rules: std::array::from_fn(|k| has_slope_rule(k).then(|| request.axes[k].method)),
            len: if is_fitted { element_count(request.coefficient_shape())? } else { 0 },
            coefficients: Span::EMPTY,
            viewed: if let Contents::Viewed(start) = contents { start } else { std::ptr::null() },
            polynomials: Span::EMPTY,
            magnitude: 0.0,
        };
        let polynomials = plans[0].space.as_ref().map_or(0, |(space, _)| polynomial_count(&tensor, space));
        let own_bytes = if tensor.viewed.is_null() { tensor.len * request.precision.bytes() } else { 0 };
        (tensor.polynomials, tensor.coefficients) = (layout.add(polynomials), layout.add(own_bytes));
        layout.add::<u8>(CACHE_LINE);
        let description = Description { axes, table: layout.add(table_len), before_faces: layout, faces: Span::EMPTY };
        lay_out_faces(&mut layout, &request.faces, |_, _| {});

        let mut block = Block::zeroed(layout)?;
        if let Contents::Read(read) = contents {
            read(block.get_mut(tensor.coefficients))?;
        }
        block.put(tensor_span, 0, tensor);
        block.put(description_span, 0, description);
        for (k, mut plan) in plans.into_iter().enumerate() {
            plan.fill(&mut block, k, &knots[k])?;
            block.put(axes, k, plan.axis);
            plan.space.inspect(|(space, _)| block.put(spaces_span, k, *space));
        }
        let mut model = Self(block);
        model.record_request(request).map(|()| model)
    }

    /// Records a request that the tables serve: its ends, its policies and its end data. If that fails, nothing changes.
    pub fn record_request(&mut self, request: &Request) -> Result<()> {
        let (description, (_, _, spaces, mut layout)) = (*self.description(), TensorRecord::spans(self.record().rank));
        let [mut whole, mut written] = [description.before_faces; 2];
        let faces = lay_out_faces(&mut whole, &request.faces, |_, _| {});
        self.0.resize(whole)?;
        lay_out_faces(&mut written, &request.faces, |i, values| {
            let face = &request.faces[i];
            self.0.put(faces, i, FaceRecord { sides: face.sides, magnitude: face.magnitude, values });
            face.values.iter().enumerate().for_each(|(j, &value)| self.0.put(values, j, value));
        });
        self.0.put(layout.add(1), 0, Description { faces, ..description });
        for (k, &axis) in request.axes.iter().enumerate() {
            self.0.put(description.axes, k, AxisRecord { request: axis, ..self.axes()[k] });
            if let Ok(tensor) = self.tensor() {
                let (conditions, mut space) =
                    (End::BOTH.map(|end| request.condition_on_every_line(k, end)), *tensor.space(k));
                space.set_range(tensor.0, self.range(k), conditions.each_ref().map(Option::as_ref));
                self.0.put(spaces, k, space);
            }
        }
        Ok(())
    }

    /// Whether this block's tables are those of a request, so that `record_request` is enough to take it on.
    fn serves(&self, request: &Request) -> bool {
        let (record, is_from_table) = (self.record(), request.is_from_table());
        let key = |axis: &AxisRequest| {
            let solver = (axis.method, axis.is_banded() && axis.is_periodic());
            (axis.scale, axis.closing_knot, (is_from_table && record.is_fitted).then_some(solver))
        };
        (record.precision, record.value_scale) == (request.precision, request.value_scale)
            && self.axes().iter().all(|own| own.request.source == Source::Table) == is_from_table
            && self.axes().iter().zip(&request.axes).all(|(own, wanted)| key(&own.request) == key(wanted))
    }

    /// The request that this model was built from.
    pub fn request(&self) -> Result<Request> {
        let (record, description, base) = (self.record(), self.description(), self.0.base());
        let mut faces = reserve(description.faces.len)?;
        for &FaceRecord { sides, magnitude, values } in base.get(description.faces) {
            faces.push(Face { sides, magnitude, values: collect(base.get(values).iter().copied())? });
        }
        let axes = self.axes().iter().map(|axis| axis.request).collect();
        Ok(Request { axes, fields: record.fields, precision: record.precision, value_scale: record.value_scale, faces })
    }

    /// A view's copy has its own coefficients.
    pub fn try_clone(&self) -> Result<Self> {
        if self.record().viewed.is_null() {
            return self.0.try_clone().map(Self);
        }
        let (request, tensor) = (self.request()?, self.tensor()?);
        let mut copy = self.renewed(&request, Contents::Zeros, self.table().len())?;
        with_real!(tensor.precision, T => copy.coefficients_mut::<T>().copy_from_slice(tensor.elements()));
        copy.table_mut().copy_from_slice(self.table());
        crate::eval::activate(&mut copy.0, tensor.magnitude);
        Ok(copy)
    }

    /// The block's record, which an unfitted model has too.
    #[inline(always)]
    pub fn record(&self) -> Tensor<'_> {
        Tensor(self.0.base())
    }

    #[inline(always)]
    pub fn tensor(&self) -> Result<Tensor<'_>> {
        if self.record().is_fitted { Ok(self.record()) } else { Err(Error::NotFitted) }
    }

    pub fn axis(&self, k: usize) -> &AxisRequest {
        &self.axes()[k].request
    }

    pub fn knots(&self, k: usize) -> AxisKnots<'_> {
        let (axis, base) = (&self.axes()[k], self.0.base());
        AxisKnots { plain: base.get(axis.plain_knots).into(), scaled: base.get(axis.scaled_knots).into() }
    }

    /// The caller's knots, ascending, with any that closes a period.
    pub fn plain_knots(&self, k: usize) -> &[f64] {
        let axis = &self.axes()[k];
        self.0.base().get(if axis.plain_knots.len > 0 { axis.plain_knots } else { axis.scaled_knots })
    }

    pub fn range(&self, k: usize) -> Range {
        let (axis, ends) = (self.axis(k), |knots: &[f64]| [knots[0], knots[knots.len() - 1]]);
        let (plain, scaled) = (ends(self.plain_knots(k)), ends(&self.knots(k).scaled));
        Range::new(axis.scale, [plain, scaled], axis.is_periodic(), axis.policies)
    }

    pub fn bytes(&self) -> usize {
        self.0.base().size()
    }

    fn description(&self) -> &Description {
        &self.0.base().get(TensorRecord::spans(self.record().rank).3.add(1))[0]
    }

    fn axes(&self) -> &[AxisRecord] {
        self.0.base().get(self.description().axes)
    }

    fn table(&self) -> &[f64] {
        self.0.base().get(self.description().table)
    }

    fn table_mut(&mut self) -> &mut [f64] {
        self.0.get_mut(self.description().table)
    }

    fn coefficients_mut<T: Real>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(self.0.get_mut(self.record().coefficients))
    }
}

/// Calls `place` with each face's index and the span of its values. Returns the span of their records.
fn lay_out_faces(layout: &mut Layout, faces: &[Face], mut place: impl FnMut(usize, Span<f64>)) -> Span<FaceRecord> {
    let records = layout.add(faces.len());
    faces.iter().enumerate().for_each(|(i, face)| place(i, layout.add(face.values.len())));
    records
}

/// An axis whose tables have their places, and are yet to be filled.
struct AxisPlan<'a> {
    axis: AxisRecord,
    /// The space and its breakpoints, if the model is fitted.
    space: Option<(SpaceRecord, Cow<'a, [f64]>)>,
}

impl<'a> AxisPlan<'a> {
    fn new(layout: &mut Layout, request: &Request, k: usize, knots: &'a AxisKnots, is_fitted: bool) -> Result<Self> {
        let (plain_knots, scaled_knots) = (layout.add(knots.plain.len()), layout.add(knots.scaled.len()));
        let mut axis = AxisRecord { request: request.axes[k], plain_knots, scaled_knots, factors: Factors::None };
        if !is_fitted {
            return Ok(Self { axis, space: None });
        }
        let (mut breakpoints, mut stored, shape) = (Cow::from(&*knots.scaled), scaled_knots, request.shape(k));
        let mut cells_include = End::Low;
        match request.definition(k) {
            Some(Definition::Steps { boundary, includes }) => {
                breakpoints = knots::breakpoints_of_steps(&knots.scaled, boundary, includes)?.into();
                (stored, cells_include) = (layout.add(breakpoints.len()), includes);
            }
            _ if !request.is_from_table() => {}
            Some(Definition::Moments) => axis.factors = Factors::Cubic(CubicFactors::plan(layout, breakpoints.len())),
            Some(Definition::Collocation { .. }) => {
                axis.factors = Factors::Banded(BandFactors::plan(layout, breakpoints.len(), shape))
            }
            _ => {}
        }
        // One line of coefficients is evaluated from its cells' polynomials.
        let is_tabulated = request.rank() > 1 || request.fields > 1;
        let space = SpaceRecord::plan(layout, (Knots::new(&breakpoints), stored), (shape, cells_include), is_tabulated);
        Ok(Self { axis, space: Some((space, breakpoints)) })
    }

    fn fill(&mut self, block: &mut Block, k: usize, knots: &AxisKnots) -> Result<()> {
        block.get_mut(self.axis.plain_knots).copy_from_slice(&knots.plain);
        block.get_mut(self.axis.scaled_knots).copy_from_slice(&knots.scaled);
        let Some((space, breakpoints)) = &self.space else { return Ok(()) };
        let (breakpoints, request) = (Knots { values: breakpoints, spacing: space.spacing }, self.axis.request);
        block.get_mut(space.stored_breakpoints()).copy_from_slice(breakpoints.values);
        space.fill(block, breakpoints.values);
        match (&mut self.axis.factors, request.method.definition()) {
            (Factors::Cubic(factors), _) => factors.fill(block, &breakpoints),
            (Factors::Banded(factors), Definition::Collocation { problem, .. }) => {
                factors.fill(block, &breakpoints, &problem(k, &knots.scaled, request.is_periodic())?)?
            }
            _ => {}
        }
        Ok(())
    }
}
