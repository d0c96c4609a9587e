//! A caller's table, and its way into a model's block.

use super::padding::{for_runs, region};
use super::request::{NODES, Request};
use super::{Model, periods, validate};
use crate::eval::Tensor;
use crate::float::{Real, barrier, is_zero, with_real};
use crate::line::{copy, copy_and_measure, copy_slice, magnitude, magnitude_of_slice, view, view_mut};
use crate::{Holes, Precision, Result, Scale};
use ndarray::{ArrayViewD, ArrayViewMutD};

/// A table of up to this many values is kept, so that refits start from it exactly, and so is one that is cheap beside
/// the axes' own tables. A larger one is recovered from the coefficients, to their rounding, unless its holes are
/// filled.
const MAX_KEPT_VALUES: usize = 8192;
/// A table of up to this many values stays in the cache between two passes, and one thread copies it.
pub const MAX_COMPACT_VALUES: usize = 1 << 14;

/// A value for each node and field, with ascending axes.
#[derive(Clone, Copy)]
pub enum Table<'a> {
    /// Doubles in C order, as many as [`Model::compact_len`] says. Making a view would cost more than their fit.
    Compact(&'a [f64]),
    Doubles(&'a ArrayViewD<'a, f64>),
    Singles(&'a ArrayViewD<'a, f32>),
}

/// The number of values, which saturates.
#[inline(always)]
fn len(request: &Request) -> usize {
    request.axes.iter().fold(request.fields, |len, axis| len.saturating_mul(axis.count))
}

/// The number of values that a fit keeps: all or none.
#[inline(always)]
pub fn kept_len(request: &Request) -> usize {
    let is_cheap = || len(request) <= request.axes.iter().map(|axis| axis.knot_count()).sum();
    if len(request) <= MAX_KEPT_VALUES || request.holes != Holes::Propagate || is_cheap() { len(request) } else { 0 }
}

#[inline(always)]
pub fn compact_len(request: &Request) -> usize {
    let ascends = request.axes.iter().all(|axis| !axis.is_descending);
    if ascends && len(request) <= MAX_COMPACT_VALUES { len(request) } else { 0 }
}

impl<'a> Table<'a> {
    pub fn strided<T: Real>(values: &'a ArrayViewD<'a, T>) -> Self {
        let values = std::ptr::from_ref(values);
        // SAFETY: there is one type of each precision.
        unsafe { if T::IS_DOUBLE { Self::Doubles(&*values.cast()) } else { Self::Singles(&*values.cast()) } }
    }

    /// As [`magnitude`].
    #[inline]
    pub(super) fn magnitude(self) -> f64 {
        match self {
            Self::Compact(values) => magnitude_of_slice(values),
            Self::Doubles(values) => magnitude(values),
            Self::Singles(values) => magnitude(values),
        }
    }

    /// Writes the values in C order.
    pub(super) fn copy_to(self, shape: &[usize], to: &mut [f64]) {
        match self {
            Self::Compact(values) => to.copy_from_slice(values),
            Self::Doubles(values) => _ = copy(values, &mut view_mut(shape, to)),
            Self::Singles(values) => _ = copy(values, &mut view_mut(shape, to)),
        }
    }

    /// Checks all that a table of this magnitude must satisfy, on the spaces of a tensor.
    #[inline(never)]
    pub(super) fn check(self, request: &Request, tensor: Tensor, magnitude: f64) -> Result<()> {
        fn check<T: Real>(request: &Request, tensor: Tensor, values: &ArrayViewD<T>, magnitude: f64) -> Result<()> {
            validate::table(request, tensor, values, magnitude).and_then(|()| periods::check_table(request, values))
        }
        match self {
            Self::Compact(values) => check(request, tensor, &view(&request.table_shape(), values), magnitude),
            Self::Doubles(values) => check(request, tensor, values, magnitude),
            Self::Singles(values) => check(request, tensor, values, magnitude),
        }
    }
}

impl Model {
    /// The number of values, if the caller's table in C order is a [`Table::Compact`].
    #[inline]
    pub fn compact_len(&self) -> Option<usize> {
        Some(self.description().compact_len).filter(|&len| len > 0)
    }

    /// Whether a table with these strides, for the axes and then the fields, is in C order.
    #[cfg(feature = "capi")]
    pub fn is_c_order(&self, strides: &[isize]) -> bool {
        let (lens, mut expected) = (self.axes().iter().map(|axis| axis.count).chain([self.record().fields]), 1usize);
        lens.rev().zip(strides.iter().rev()).all(|(len, &stride)| {
            let fits = len == 1 || stride as usize == expected;
            expected = expected.saturating_mul(len);
            fits
        })
    }

    /// As `place`, for any table and any way of storing it.
    #[inline(never)]
    fn place_any(&mut self, table: Table) -> f64 {
        match table {
            Table::Compact(values) => self.place_strided(&view(&self.table_shape(), values)),
            Table::Doubles(values) => self.place_strided(values),
            Table::Singles(values) => self.place_strided(values),
        }
    }

    #[inline(never)]
    fn place_strided<T: Real>(&mut self, values: &ArrayViewD<T>) -> f64 {
        if self.keeps_table_apart() {
            copy(values, &mut view_mut(values.shape(), self.table_mut()));
        }
        let (precision, scale) = (self.record().precision, self.record().value_scale);
        with_real!(precision, S => {
            let (all, slots) = self.coefficients_mut::<S>();
            let mut interior = region(slots, all, &NODES);
            if scale == Scale::Plain {
                return copy(values, &mut interior);
            }
            write_logarithms(&mut *widened(values), &mut interior)
        })
    }

    /// The shape of a caller's table, with the fields last.
    #[inline(never)]
    pub fn table_shape(&self) -> Vec<usize> {
        self.axes().iter().map(|axis| axis.count).chain([self.record().fields]).collect()
    }
}

impl<const FORM: u8> Model<FORM> {
    /// Copies a table to the interior of the coefficients, and to where it is kept. Returns the magnitude of the values
    /// as they are stored. That of the table may be known already.
    #[inline(always)]
    pub(super) fn place(&mut self, table: Table, size: Option<f64>) -> f64 {
        let settings = (self.record().precision, self.record().value_scale);
        let (Table::Compact(values), (Precision::Double, Scale::Plain)) = (table, settings) else {
            return self.any().place_any(table);
        };
        let ((all, slots), mut rest, mut largest) = (self.coefficients_mut(), values, 0);
        for_runs(
            slots,
            all,
            &NODES,
            #[inline(always)]
            |run| {
                let part = rest.split_off(..run.len()).expect("the table is whole");
                if size.is_some() {
                    copy_slice(part, run)
                } else {
                    largest = copy_and_measure(part, run).to_bits().max(largest)
                }
            },
        );
        if self.keeps_table_apart() {
            copy_slice(values, self.table_mut());
        }
        size.unwrap_or(f64::from_bits(largest))
    }

    #[inline(always)]
    fn keeps_table_apart(&self) -> bool {
        let table = self.description().table;
        table.len > 0 && table.offset != self.record().coefficients.offset
    }
}

/// The values in C order.
#[inline(never)]
pub fn widened<'a, T: Real>(values: &'a ArrayViewD<T>) -> Box<dyn Iterator<Item = f64> + 'a> {
    Box::new(values.iter().map(|value| value.widen()))
}

/// Returns their magnitude.
#[inline(never)]
fn write_logarithms<S: Real>(values: &mut dyn Iterator<Item = f64>, slots: &mut ArrayViewMutD<S>) -> f64 {
    let logarithm = |value: f64| if is_zero(value) { f64::NEG_INFINITY } else { barrier(value).ln() };
    slots.iter_mut().for_each(|slot| *slot = S::narrow(logarithm(values.next().expect("the shapes agree"))));
    magnitude(&slots.view())
}
