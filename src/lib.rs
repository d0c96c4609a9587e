//! Interpolation of tables on rectangular grids: any dimension, any spacing, any end condition, many fields.
//!
//! ```
//! use gridspline::{Boundary, Side, Spline, ndarray::array};
//!
//! let (x, y) = ([0.0, 1.0, 3.0], [0.0, 2.0]);
//! let mut spline = Spline::from_table(&[&x[..], &y[..]], &array![[0.0, 2.0], [10.0, 12.0], [30.0, 32.0]])?;
//! spline.set_boundary(0, Side::Both, Boundary::Natural)?;
//! assert!((spline.value(&[2.0, 0.5])? - 20.5).abs() < 1e-13);
//! # Ok::<(), gridspline::Error>(())
//! ```

#![cfg_attr(test, allow(dead_code, unused_imports))]

mod calculus;
// Exported functions would make the unit tests compile every kernel a second time. tests/abi covers them.
#[cfg(all(feature = "capi", not(test)))]
mod capi;
mod columns;
mod curve;
mod error;
// Kernels, here and below, index in plain loops, which unroll and inline more dependably than iterator adaptors.
#[allow(clippy::needless_range_loop)]
mod eval;
mod float;
mod holes;
#[allow(clippy::needless_range_loop)]
mod line;
mod method;
mod model;
mod options;
mod parallel;
mod platform;
mod saved;
#[allow(clippy::needless_range_loop)]
mod series;
#[allow(clippy::needless_range_loop)]
mod simd;
#[allow(clippy::needless_range_loop)]
mod space;
mod spline;
#[cfg(feature = "capi")]
mod status;
mod storage;

pub use columns::Columns;
pub use curve::{ChebyshevKind, Curve, chebyshev_nodes, neville};
pub use error::{Error, Result};
#[doc(hidden)]
pub use eval::{Call, Lanes, Route};
pub use method::Method;
pub use ndarray;
pub use options::{Boundary, End, Extrapolation, Holes, Precision, Scale, Side};
pub use parallel::{num_threads, set_num_threads};
pub use simd::{SimdLevel, simd_level};
pub use spline::{BSplineForm, Spline, SplineView};

/// The most axes that a table may have.
pub const MAX_AXES: usize = 16;

/// The highest degree that an axis may have.
pub const MAX_DEGREE: usize = 7;

/// The library's version, as `major.minor.patch`.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct RustPage;
