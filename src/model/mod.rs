//! A model is a request's spaces and coefficients, in one block of memory that also holds the request.
//!
//! ```text
//! tensor, program, spaces | description, axes | knots | each axis's tables | coefficients | the table | mask | end data
//! ```
//!
//! The block has no pointers into itself, so copying its bytes copies the spline. Only a view's coefficients lie outside.
//! Until it is fitted, it has nothing between the knots and the end data.

mod breakpoints;
mod build;
mod change;
mod end_data;
mod fit;
mod form;
mod format;
mod holes;
mod knots;
mod node_values;
mod padding;
mod periods;
mod request;
mod table;
mod validate;

pub use breakpoints::{breakpoints_within, check_bspline_knots};
pub use knots::AxisKnots;
pub use request::{AxisRequest, Face, NODES, Request, Sides, Source, ends};
pub use table::Table;
pub use validate::{check_boundary, check_ndim, check_tolerance, finite, not_too_small};

use crate::eval::form::{ANY_FORM, ONE_AXIS};
use crate::eval::{Tensor, TensorRecord};
use crate::float::{Real, just_below};
use crate::line::{BandFactors, CubicFactors, EndSystem};
use crate::space::{Range, Spacing};
use crate::storage::{Base, Block, Layout, Span, collect, reserve};
use crate::{End, Error, Holes, Result};
use form::with_form;
use padding::Slots;

/// The steps of a model's life are compiled for each of a few [forms](crate::eval::form).
#[repr(transparent)]
pub struct Model<const FORM: u8 = ANY_FORM>(pub Block);

/// Where a model's own records lie, after those that evaluation reads. Only a fitted model has written its slots and
/// its solvers.
struct Records {
    description: Span<Description>,
    axes: Span<AxisRequest>,
    knots: Span<KnotRecord>,
    slots: Span<Slots>,
    solvers: Span<Solver>,
    rest: Layout,
}

impl Records {
    #[inline(always)]
    fn of(rank: usize) -> Self {
        // A rank fits in a byte, which tells the compiler that no size overflows.
        let rank = usize::from(rank as u8);
        let mut rest = TensorRecord::spans(rank).3;
        let (description, axes, knots) = (rest.add(1), rest.add(rank), rest.add(rank));
        Self { description, axes, knots, slots: rest.add(rank), solvers: rest.add(rank), rest }
    }
}

/// The part of the block that evaluation does not see.
#[derive(Clone, Copy)]
struct Description {
    /// The table as it was given, in C order with ascending axes, if it is kept. It may be the coefficients.
    table: Span<f64>,
    /// The number of values, if they are few and every axis ascends, or else 0.
    compact_len: usize,
    /// A table whose magnitude has smaller bits than these can be fitted with no more checks, and without the request.
    routine_limit: u64,
    /// The end data come last, so that they can change size.
    before_faces: Layout,
    faces: Span<FaceRecord>,
    holes: Holes,
}

#[derive(Clone, Copy)]
struct KnotRecord {
    plain: Span<f64>,
    own: Span<f64>,
    scaled: Span<f64>,
    spacing: Spacing,
}

/// What an axis's solver keeps from one fit to the next.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "it lies in the block, which holds no pointers")]
enum Solver {
    None,
    /// Each `Fit` sets the system, which natural ends do without, and the datum that is constant over each end.
    Cubic {
        factors: CubicFactors,
        ends: Option<EndSystem>,
        data: [f64; 2],
    },
    /// The data are the first and the second of each end.
    Banded {
        factors: BandFactors,
        data: [[f64; 2]; 2],
    },
}

#[derive(Clone, Copy)]
struct FaceRecord {
    sides: Sides,
    magnitude: f64,
    values: Span<f64>,
}

impl Model {
    /// Records a request that the tables serve: its ends, its policies and its end data. If that fails, nothing changes.
    pub fn record_request(&mut self, request: &Request) -> Result<()> {
        assert!(request.rank() == self.rank() && self.serves(request));
        // SAFETY: that was asserted.
        unsafe { with_form!(self, request.form(), model => model.record_settings(request)) }
    }

    /// Changes an axis's method or ends, if nothing has been fitted or given yet and its knots stay. Returns whether so.
    #[inline(always)]
    pub fn change_blank_axis(&mut self, k: usize, change: impl Fn(&mut AxisRequest)) -> Result<bool> {
        if self.record().is_fitted || self.description().faces.len > 0 || !self.is_from_table() {
            return Ok(false);
        }
        let value_scale = self.record().value_scale;
        // SAFETY: every model has its axes, and nothing else is read.
        let axis = unsafe { self.0.edit(self.records().axes, k).1 };
        let mut changed = *axis;
        change(&mut changed);
        if changed.closing_knot != axis.closing_knot {
            return Ok(false);
        }
        changed.check(k, value_scale, |_| false)?;
        change(axis);
        Ok(true)
    }

    /// Whether any data that vary touch one of some ends of an axis.
    #[inline]
    pub fn has_data_at(&self, k: usize, ends: &[End]) -> bool {
        let faces = self.0.base().get(self.description().faces);
        faces.iter().any(|face| face.sides[k].is_some_and(|end| ends.contains(&end)))
    }

    /// Ends the block with these end data. If that fails, nothing changes.
    #[inline(never)]
    fn replace_faces(&mut self, faces: &[Face]) -> Result<()> {
        let [mut whole, mut written] = [self.description().before_faces; 2];
        let records = lay_out_faces(&mut whole, faces, |_, _| {});
        self.0.resize(whole)?;
        lay_out_faces(&mut written, faces, |i, values| {
            self.0.put(records, i, FaceRecord { sides: faces[i].sides, magnitude: faces[i].magnitude, values });
            self.0.get_mut(values).copy_from_slice(&faces[i].values);
        });
        self.description_mut().faces = records;
        Ok(())
    }

    /// The request that this model was built from.
    #[inline(never)]
    pub fn request(&self) -> Result<Request> {
        let mut request = Request::new(0);
        self.read_request(&mut request).map(|()| request)
    }

    pub fn knots(&self, k: usize) -> AxisKnots<'_> {
        let (&KnotRecord { plain, own, scaled, spacing }, base) = (self.knot_record(k), self.0.base());
        let own = if self.axis(k).own_breakpoints > 0 { base.get(own) } else { &[] };
        AxisKnots { plain: base.get(plain).into(), scaled: base.get(scaled).into(), spacing, own: own.into() }
    }

    pub fn holes(&self) -> Holes {
        self.description().holes
    }

    pub fn bytes(&self) -> usize {
        self.0.capacity()
    }
}

impl<const FORM: u8> Model<FORM> {
    /// As [`Model::record_request`].
    #[inline(never)]
    fn record_settings(&mut self, request: &Request) -> Result<()> {
        self.assume_form_of(request);
        self.record_faces(&request.faces)?;
        for (k, axis) in request.axes.iter().enumerate() {
            self.0.put(self.records().axes, k, *axis);
            if self.record().is_fitted {
                self.set_range(request, k);
            }
        }
        Ok(())
    }

    /// Gives a fitted axis's space the range and the ends of a request.
    #[inline(never)]
    fn set_range(&mut self, request: &Request, k: usize) {
        if FORM == ONE_AXIS {
            return self.any().set_range(request, k);
        }
        self.assume_form_of(request);
        self.assume_fitted_form();
        let k = if FORM == ANY_FORM { k } else { 0 };
        let (range, conditions) = (self.range_under(k, &request.axes[k]), request.conditions_on_every_line(k));
        // SAFETY: a fitted model has its spaces, and only the breakpoints are read through the base.
        let (base, space) = unsafe { self.0.edit(TensorRecord::spans(self.rank()).2, k) };
        space.set_range(base, range, conditions);
    }

    /// As `replace_faces`, and quick where there are none.
    #[inline(always)]
    fn record_faces(&mut self, faces: &[Face]) -> Result<()> {
        if faces.is_empty() && self.description().faces.len == 0 { Ok(()) } else { self.any().replace_faces(faces) }
    }

    /// Whether this block's tables are those of a request, so that `record_request` is enough to take it on.
    #[inline(always)]
    fn serves(&self, request: &Request) -> bool {
        let (record, is_from_table) = (self.record(), request.is_from_table());
        let key = |axis: &AxisRequest| (axis.scale, axis.closing_knot, axis.own_breakpoints);
        let has_the_solver = |own: &AxisRequest, wanted: &AxisRequest| {
            own.method == wanted.method && (!wanted.is_banded() || own.boundaries == wanted.boundaries)
        };
        let is_alike = |(own, wanted)| {
            key(own) == key(wanted) && (!is_from_table || !record.is_fitted || has_the_solver(own, wanted))
        };
        (record.precision, record.value_scale) == (request.precision, request.value_scale)
            && (self.is_from_table(), self.description().holes) == (is_from_table, request.holes)
            && self.axes().iter().zip(&request.axes).all(is_alike)
    }

    #[inline(always)]
    fn is_from_table(&self) -> bool {
        self.axes().iter().all(|axis| axis.source == Source::Table)
    }

    /// Calls `work` with the model and its request, which has room for every axis and so is slow to move.
    #[inline(always)]
    pub fn with_request(&mut self, work: impl FnOnce(&mut Self, &mut Request) -> Result<()>) -> Result<()> {
        let mut request = Request::new(0);
        self.read_request(&mut request)?;
        work(self, &mut request)
    }

    #[inline(always)]
    fn read_request(&self, request: &mut Request) -> Result<()> {
        if self.description().faces.len > 0 {
            request.faces = read_faces(self.0.base(), self.description().faces)?;
        }
        let record = self.record();
        (request.fields, request.precision, request.value_scale) =
            (record.fields, record.precision, record.value_scale);
        request.holes = self.description().holes;
        request.axes.try_extend_from_slice(self.axes()).expect("a request has room for every axis");
        Ok(())
    }

    #[inline(always)]
    pub fn tensor(&self) -> Result<Tensor<'_>> {
        if self.record().is_fitted { Ok(self.record()) } else { Err(Error::NotFitted) }
    }

    #[inline(always)]
    pub fn axes(&self) -> &[AxisRequest] {
        self.0.base().get(self.records().axes)
    }

    #[inline(always)]
    pub fn axis(&self, k: usize) -> &AxisRequest {
        &self.axes()[k]
    }

    /// The caller's knots, ascending, with any that closes a period.
    #[inline]
    pub fn plain_knots(&self, k: usize) -> &[f64] {
        let knots = self.knot_record(k);
        self.0.base().get(if knots.plain.len > 0 { knots.plain } else { knots.scaled })
    }

    #[inline(always)]
    pub fn range(&self, k: usize) -> Range {
        self.range_under(k, self.axis(k))
    }

    #[inline(always)]
    fn range_under(&self, k: usize, axis: &AxisRequest) -> Range {
        let ends = |knots: &[f64]| [knots[0], knots[knots.len() - 1]];
        let (plain, mut scaled) = (ends(self.plain_knots(k)), ends(self.0.base().get(self.knot_record(k).scaled)));
        if axis.is_irregular() && !axis.is_periodic() {
            // What is extrapolated below a jump at the low end comes from its lower side.
            let own = self.0.base().get(self.knot_record(k).own);
            if axis.jumps_at_ends[0] || axis.own_breakpoints > 0 && own[0] < plain[0] {
                scaled[0] = just_below(scaled[0]);
            }
        }
        Range::new(axis.scale, [plain, scaled, axis.tolerances], axis.is_periodic(), axis.policies)
    }

    #[inline(always)]
    fn records(&self) -> Records {
        Records::of(self.rank())
    }

    #[inline(always)]
    fn description(&self) -> &Description {
        &self.0.base().get(self.records().description)[0]
    }

    #[inline(always)]
    fn description_mut(&mut self) -> &mut Description {
        // SAFETY: every model has its description.
        unsafe { self.0.edit(self.records().description, 0).1 }
    }

    #[inline(always)]
    fn knot_record(&self, k: usize) -> &KnotRecord {
        &self.0.base().get(self.records().knots)[k]
    }

    #[inline(always)]
    fn slots(&self) -> &[Slots] {
        debug_assert!(self.record().is_fitted);
        // SAFETY: the model has the form.
        unsafe { Slots::of_form::<FORM>(self.0.base().get(self.records().slots)) }
    }

    #[inline(always)]
    fn table(&self) -> &[f64] {
        self.0.base().get(self.description().table)
    }

    #[inline(always)]
    fn table_mut(&mut self) -> &mut [f64] {
        self.0.get_mut(self.description().table)
    }

    /// The coefficients, and how each axis's are arranged.
    #[inline(always)]
    fn coefficients_mut<T: Real>(&mut self) -> (&mut [T], &[Slots]) {
        let slots = self.records().slots;
        // SAFETY: only the slots are read through the base.
        let (base, bytes) = unsafe { self.0.split(self.record().coefficients) };
        // SAFETY: the model has the form.
        (bytemuck::cast_slice_mut(bytes), unsafe { Slots::of_form::<FORM>(base.get(slots)) })
    }
}

#[inline(never)]
fn read_faces(base: Base, records: Span<FaceRecord>) -> Result<Vec<Face>> {
    let mut faces = reserve(records.len)?;
    for &FaceRecord { sides, magnitude, values } in base.get(records) {
        faces.push(Face { sides, magnitude, values: collect(base.get(values).iter().copied())? });
    }
    Ok(faces)
}

/// Calls `place` with each face's index and the span of its values. Returns the span of their records.
#[inline]
fn lay_out_faces(layout: &mut Layout, faces: &[Face], mut place: impl FnMut(usize, Span<f64>)) -> Span<FaceRecord> {
    if faces.is_empty() {
        return Span::EMPTY;
    }
    let records = layout.add(faces.len());
    faces.iter().enumerate().for_each(|(i, face)| place(i, layout.add(face.values.len())));
    records
}
