//! What code that builds a tensor may be compiled to know of it.
//!
//! On a short table, loops over the axes and branches on the settings would cost more than the mathematics. So the steps
//! of a model's life take a `FORM`, and each says at its start what that implies. The compiler drops the rest.

use super::tensor::Tensor;
use crate::space::Shape;
use crate::{Method, Precision, Scale};
use std::hint::assert_unchecked;

pub const ANY_FORM: u8 = 0;
pub const ONE_AXIS: u8 = 1;
/// A *plain line* is one field of doubles on one axis of two knots or more, without logarithms, a period, jumps, holes
/// to fill, or ends whose conditions or data are arrays.
pub const LINEAR_LINE: u8 = 2;
pub const CUBIC_LINE: u8 = 3;

/// The method of a form that is a plain line.
pub const fn line_method(form: u8) -> Option<Method> {
    match form {
        LINEAR_LINE => Some(Method::Linear),
        CUBIC_LINE => Some(Method::Cubic),
        _ => None,
    }
}

impl Tensor<'_> {
    /// The tensor must have the form.
    #[inline(always)]
    pub unsafe fn assume_form<const FORM: u8>(self) {
        // SAFETY: the caller vouches for it.
        unsafe {
            assert_unchecked(FORM == ANY_FORM || self.rank == 1);
            if const { line_method(FORM).is_some() } {
                assert_unchecked(self.fields == 1);
                assert_unchecked(self.precision == Precision::Double);
                assert_unchecked(self.value_scale == Scale::Plain);
                assert_unchecked(!self.has_logarithms);
                assert_unchecked(self.mask.len == 0);
                assert_unchecked(self.slope_rules[0].is_none());
            }
        }
    }

    /// The same, for a tensor that has its spaces.
    #[inline(always)]
    pub unsafe fn assume_fitted_form<const FORM: u8>(self) {
        // SAFETY: the caller vouches for it.
        unsafe {
            self.assume_form::<FORM>();
            if let Some(method) = const { line_method(FORM) } {
                let Shape { degree, multiplicity } = self.space(0).shape;
                assert_unchecked(degree == method.definition().degree());
                assert_unchecked(multiplicity == 1);
                assert_unchecked(self.space(0).stored_breakpoints().len > 1);
                assert_unchecked(degree == 3 || self.polynomials.len == 0);
                assert_unchecked(degree == 3 || self.space(0).has_quick_weights());
            }
        }
    }
}
