//! Many tables of one axis, with no handle.

use super::arguments::{view, view_mut};
use super::{constants, gspl_status, guard, status};
use crate::Columns;
use crate::columns::Inputs;
use ndarray::Ix2;

/// Interpolates `ncolumns` tables of one axis, on several threads if there are many. Each column has `nknots` knots in
/// `x` with their values in `y`, and `npoints` coordinates in `at`, whose results go to `out`.
///
/// A column's results are, to rounding, those of a spline of it with this `method`, with `boundary` and `boundary_value`
/// at both ends as in gspl_set_boundary, and with `policy` and `fill` on both sides as in gspl_set_extrapolation. So
/// each column's knots may increase or decrease, its points need not be sorted, and NaN is a hole for a local method.
///
/// Each array has two strides: element i of column c is `x[c * x_strides[0] + i * x_strides[1]]`. NULL means compact
/// rows, `x[c][i]`, which in Fortran is x(nknots, ncolumns). With the strides {0, 1}, all columns share an input.
///
/// A column whose knots or values are bad gets NaN for all its results, and a refused point for its own. All others
/// get their results, and the status and the message are those of the first such column. After GSPL_INVALID_ARGUMENT
/// nothing has been written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_columns(
    method: i32,
    boundary: i32,
    boundary_value: f64,
    policy: i32,
    fill: f64,
    ncolumns: usize,
    nknots: usize,
    npoints: usize,
    x: *const f64,
    x_strides: *const isize,
    y: *const f64,
    y_strides: *const isize,
    at: *const f64,
    at_strides: *const isize,
    out: *mut f64,
    out_strides: *const isize,
) -> gspl_status {
    // SAFETY: each list of strides is NULL or has two entries, and each array covers its columns at those strides.
    guard(|| unsafe {
        status::silence_panics();
        let columns = Columns::new()
            .method(constants::method(method)?)
            .boundary(constants::boundary(boundary, boundary_value)?)
            .extrapolation(constants::policy(policy, fill)?);
        let (table, points) = (Ix2(ncolumns, nknots), Ix2(ncolumns, npoints));
        let inputs = Inputs {
            x: view("x", x, table, x_strides)?,
            y: view("y", y, table, y_strides)?,
            at: view("at", at, points, at_strides)?,
        };
        columns.run(inputs, view_mut("out", out, points, out_strides)?)
    })
}
