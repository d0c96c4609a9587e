//! Evaluation of the tensor product `S(x) = Σ c[i0, …, ik] B[i0](x0) ⋯ B[ik](xk)`, once for all dimensions.
//!
//! The axes turn coordinates into weights, and a contraction sums a small block of coefficients with them. The
//! functions here trust their arguments' shapes, which `spline` checks.

// Kernels index in plain loops, which unroll more dependably than iterator adaptors.
#![allow(clippy::needless_range_loop)]

mod batch;
mod binned;
mod contract;
mod fused;
mod grid;
mod jet;
mod jet_nest;
mod nest;
mod pieces;
mod point;

pub use batch::batch;
pub use grid::grid;
pub use jet::{JetOutputs, jet, jet_batch};
pub use point::point;
#[cfg(feature = "capi")]
pub use point::shortcut;

use crate::axis::{Axis, Miss};
use crate::storage::Buffer;
use crate::{MAX_AXES, Result};
use contract::Contraction;
use nest::Step;
use pieces::Pieces;

/// The order of the derivative along each axis.
pub type Orders = [u8; MAX_AXES];

pub const VALUES: Orders = [0; MAX_AXES];

/// A fitted table, with the kernels that suit its shape.
pub struct Tensor {
    axes: Vec<Axis>,
    /// In C order, with the fields last.
    coefficients: Buffer<f64>,
    contraction: Contraction,
    kernels: fused::Kernels,
    pieces: Option<Pieces>,
    jet_kernels: jet::Kernels,
}

impl Tensor {
    pub fn new(axes: Vec<Axis>, fields: usize, coefficients: Buffer<f64>) -> Self {
        let mut steps = [Step::default(); MAX_AXES];
        let mut stride = fields;
        for (step, axis) in steps.iter_mut().zip(&axes).rev() {
            *step = Step { stride, width: axis.basis.width() };
            stride *= axis.len();
        }
        // The kernels' safety rests on this.
        assert!(stride == coefficients.len() && (1..=MAX_AXES).contains(&axes.len()));
        let mut contraction = Contraction::new(&steps[..axes.len()], fields);
        if axes.iter().any(|axis| axis.basis.multiplicity() > 1) {
            // The kernels for one width take a cell's index for that of its first coefficient.
            contraction.width = nest::ANY_WIDTH;
        }
        let pieces = Pieces::new(&axes, &coefficients, fields);
        let mut kernels = fused::kernels(&contraction);
        if pieces.is_some() {
            pieces::take_over(&mut kernels);
        }
        let jet_kernels = jet::Kernels::new(&contraction);
        Self { axes, coefficients, contraction, kernels, pieces, jet_kernels }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.coefficients) + size_of_val(self.axes()) + self.pieces.as_ref().map_or(0, Pieces::bytes)
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self::new(self.axes.clone(), self.fields(), self.coefficients.try_clone()?))
    }

    #[inline(always)]
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    #[inline(always)]
    pub fn fields(&self) -> usize {
        self.contraction.fields
    }

    pub fn coefficients(&self) -> &Buffer<f64> {
        &self.coefficients
    }

    /// Of the coefficients, with the fields last.
    pub fn shape(&self) -> Vec<usize> {
        self.axes.iter().map(Axis::len).chain([self.fields()]).collect()
    }

    /// Between neighbouring coefficients of an axis.
    pub fn stride(&self, axis: usize) -> usize {
        self.contraction.steps[axis].stride
    }

    pub fn into_coefficients(self) -> Buffer<f64> {
        self.coefficients
    }
}

/// The miss that decides a point's result.
#[derive(Clone, Copy)]
pub struct Verdict {
    pub axis: usize,
    pub miss: Miss,
}

impl Verdict {
    pub fn or_earlier(self, earlier: Option<Verdict>) -> Verdict {
        let rank = |verdict: &Verdict| (verdict.miss.precedence(), verdict.axis);
        earlier.filter(|earlier| rank(earlier) <= rank(&self)).unwrap_or(self)
    }

    pub fn is_refusal(self) -> bool {
        matches!(self.miss, Miss::Refused)
    }
}

/// Where the results of consecutive points go.
#[derive(Clone, Copy)]
struct Output {
    start: *mut f64,
    point_stride: isize,
    field_stride: isize,
    /// For points that were reordered, the bits of each one's index. Only tables of many fields have this.
    places: Option<batch::Column>,
}

// SAFETY: tasks write to different points.
unsafe impl Sync for Output {}

impl Output {
    fn new(start: *mut f64, point_stride: isize, field_stride: isize) -> Self {
        Self { start, point_stride, field_stride, places: None }
    }

    /// From this point on, with regard to `places`.
    #[inline(always)]
    fn onward(self, point: usize) -> Self {
        match self.places {
            None => self.skip(point),
            Some(places) => Self { places: Some(batch::Column { start: places.at(point), ..places }), ..self },
        }
    }

    /// That of one point, with regard to `places`.
    ///
    /// # Safety
    /// The point must have a place.
    #[inline(always)]
    unsafe fn of(self, point: usize) -> Self {
        self.skip(self.places.map_or(point, |places| unsafe { *places.at(point).cast::<u64>() } as usize))
    }

    #[inline(always)]
    fn skip(self, points: usize) -> Self {
        Self { start: self.start.wrapping_offset(points as isize * self.point_stride), ..self }
    }

    /// # Safety
    /// The first point's fields must be writable.
    #[inline(always)]
    unsafe fn fill(self, fields: usize, value: f64) {
        for field in 0..fields as isize {
            unsafe { *self.start.offset(field * self.field_stride) = value };
        }
    }
}
