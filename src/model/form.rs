//! A model's [form](crate::eval::form): which one it has, and what that implies.

use super::request::{AxisRequest, Request, Source};
use super::{Model, Solver};
use crate::eval::form::{ANY_FORM, CUBIC_LINE, LINEAR_LINE, ONE_AXIS, line_method};
use crate::eval::{Tensor, activate};
use crate::{Boundary, Holes, Method, Precision, Scale};
use std::hint::assert_unchecked;

/// Evaluates the expression with the name standing for the model, with the form of a request in its type.
///
/// # Safety
/// As for [`Model::formed`].
macro_rules! with_form {
    ($model:expr, $form:expr, $formed:ident => $body:expr) => {{
        use $crate::eval::form::*;
        let form = $form;
        with_form!(@each $model, form, $formed, $body, [CUBIC_LINE, LINEAR_LINE, ONE_AXIS])
    }};
    (@each $model:expr, $form:ident, $formed:ident, $body:expr, [$($known:ident),+]) => {
        match ($form, $model) {
            $(($known, model) => {
                let $formed = model.formed::<$known>();
                $body
            })+
            (_, $formed) => $body,
        }
    };
}
pub(super) use with_form;

/// Whether an axis can be that of a plain line.
#[inline(always)]
fn is_plain(axis: &AxisRequest) -> bool {
    let is_simple = |boundary: &Boundary| !matches!(boundary, Boundary::Periodic | Boundary::Linear { .. });
    (axis.scale == Scale::Plain && axis.source == Source::Table && axis.count > 1 && axis.closing_knot.is_none())
        && !axis.is_irregular()
        && (is_simple(&axis.boundaries[0]) && is_simple(&axis.boundaries[1]))
}

/// `are_values_plain` says whether they are one field of doubles, without logarithms, holes to fill or end data that
/// vary.
#[inline(always)]
fn form_of(axes: &[AxisRequest], are_values_plain: bool) -> u8 {
    match axes {
        [axis] if are_values_plain && axis.method == Method::Cubic && is_plain(axis) => CUBIC_LINE,
        [axis] if are_values_plain && axis.method == Method::Linear && is_plain(axis) => LINEAR_LINE,
        [_] => ONE_AXIS,
        _ => ANY_FORM,
    }
}

#[inline(always)]
fn are_plain(fields: usize, precision: Precision, scale: Scale, holes: Holes) -> bool {
    fields == 1 && precision == Precision::Double && scale == Scale::Plain && holes == Holes::Propagate
}

impl Request {
    #[inline(always)]
    pub(super) fn form(&self) -> u8 {
        form_of(
            &self.axes,
            are_plain(self.fields, self.precision, self.value_scale, self.holes) && self.faces.is_empty(),
        )
    }
}

impl Solver {
    /// The same solvers, which must be those of a model of this form.
    #[inline(always)]
    pub(super) unsafe fn of_form<const FORM: u8>(solvers: &[Self]) -> &[Self] {
        // SAFETY: the method decides the solver.
        unsafe {
            assert_unchecked(FORM != LINEAR_LINE || matches!(solvers[0], Self::None));
            assert_unchecked(FORM != CUBIC_LINE || matches!(solvers[0], Self::Cubic { .. }));
        }
        solvers
    }
}

impl Model {
    /// The form of its own request.
    #[inline(always)]
    pub(super) fn form(&self) -> u8 {
        let record = self.record();
        if record.rank > 1 {
            return ANY_FORM;
        }
        let has_faces = self.description().faces.len > 0;
        form_of(
            self.axes(),
            are_plain(record.fields, record.precision, record.value_scale, self.description().holes) && !has_faces,
        )
    }
}

impl<const FORM: u8> Model<FORM> {
    /// The same model, which from here on may be given only requests of the other form.
    ///
    /// # Safety
    /// It must [serve](Self::serves) those requests. It may still record one of another form, because all that a form
    /// implies of a model is among the settings that `serves` compares.
    #[inline(always)]
    pub(super) unsafe fn formed<const OTHER: u8>(&mut self) -> &mut Model<OTHER> {
        // SAFETY: both types are a block.
        unsafe { &mut *std::ptr::from_mut(self).cast() }
    }

    /// The same model, for the steps that are compiled once.
    #[inline(always)]
    pub(super) fn any(&mut self) -> &mut Model {
        // SAFETY: that form implies nothing.
        unsafe { self.formed() }
    }

    #[inline(always)]
    pub(super) fn rank(&self) -> usize {
        if FORM == ANY_FORM { self.record().rank } else { 1 }
    }

    /// The block's record, which an unfitted model has too.
    #[inline(always)]
    pub fn record(&self) -> Tensor<'_> {
        let tensor = Tensor(self.0.base());
        // SAFETY: the model has the form.
        unsafe { tensor.assume_form::<FORM>() };
        tensor
    }

    /// Tells the compiler what the form implies of a model that has its tables.
    #[inline(always)]
    pub(super) fn assume_fitted_form(&self) {
        debug_assert!(self.record().is_fitted);
        // SAFETY: as in `record`.
        unsafe {
            self.record().assume_fitted_form::<FORM>();
            assert_unchecked(
                FORM <= ONE_AXIS || self.knot_record(0).plain.len == 0 && self.knot_record(0).scaled.len > 1,
            );
        }
    }

    #[inline(always)]
    pub(super) fn solvers(&self) -> &[Solver] {
        debug_assert!(self.record().is_fitted);
        // SAFETY: as in `record`.
        unsafe { Solver::of_form::<FORM>(self.0.base().get(self.records().solvers)) }
    }

    /// Makes the model ready to evaluate, once its coefficients are in place. They come from values of this magnitude.
    #[inline(always)]
    pub(super) fn activate(&mut self, magnitude: f64) {
        // SAFETY: as in `record`.
        unsafe { activate::<FORM>(&mut self.0, magnitude) }
    }

    /// Tells the compiler what the form implies of a request.
    #[inline(always)]
    pub(super) fn assume_form_of(&self, request: &Request) {
        debug_assert!(request.rank() == self.rank() && (FORM <= ONE_AXIS || request.form() == FORM));
        // SAFETY: the model is given only requests of its form.
        unsafe {
            assert_unchecked(FORM == ANY_FORM || request.rank() == 1);
            let Some(method) = (const { line_method(FORM) }) else { return };
            let axis = &request.axes[0];
            assert_unchecked(request.fields == 1);
            assert_unchecked(request.precision == Precision::Double);
            assert_unchecked(request.value_scale == Scale::Plain);
            assert_unchecked(request.faces.is_empty());
            assert_unchecked(axis.method == method);
            assert_unchecked(axis.scale == Scale::Plain);
            assert_unchecked(axis.source == Source::Table);
            assert_unchecked(axis.closing_knot.is_none());
            assert_unchecked(request.holes == Holes::Propagate);
            assert_unchecked(axis.jumps == 0);
            assert_unchecked(axis.own_breakpoints == 0);
            assert_unchecked(!axis.jumps_at_ends[0]);
            assert_unchecked(!axis.jumps_at_ends[1]);
            assert_unchecked(axis.count > 1);
            assert_unchecked(axis.count <= crate::space::MAX_KNOTS);
            for boundary in &axis.boundaries {
                assert_unchecked(!matches!(boundary, Boundary::Periodic));
                assert_unchecked(!matches!(boundary, Boundary::Linear { .. }));
            }
        }
    }
}
