//! The other forms of the same spline.

use super::arguments::{self, new_handle, slice, view, view_mut};
use super::{gspl_spline, gspl_status, guard};
use crate::error::ensure;
use crate::model::check_ndim;
use crate::storage::reserve;
use crate::{MAX_AXES, Result, Spline};
use ndarray::IxDyn;

/// Fits the C1 piecewise cubic with given values and derivatives at every node, whatever the methods and ends.
///
/// `tables` has 2^ndim entries, all with these strides. `tables[mask]` is differentiated once along each axis whose bit
/// is set: in two dimensions f, df/dx, df/dy and d2f/dxdy. A cross derivative may be NULL, for zero. Until the next
/// gspl_fit, the only settings that can change are the extrapolation and GSPL_PERIODIC.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_fit_hermite(
    spline: *mut gspl_spline,
    tables: *const *const f64,
    strides: *const isize,
) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone, and each of 2^ndim tables is whole, or one 0 at stride 0.
    guard(|| unsafe {
        let spline = arguments::spline_mut(spline)?;
        let (shape, mut views) = (IxDyn(&spline.table_shape()), reserve(1 << spline.ndim())?);
        for (mask, &start) in slice("tables", tables, 1 << spline.ndim())?.iter().enumerate() {
            let is_zero = start.is_null() && mask.count_ones() > 1;
            let (start, strides) =
                if is_zero { (&0.0 as *const f64, const { &[0; MAX_AXES + 1] }.as_ptr()) } else { (start, strides) };
            views.push(view("tables", start, shape.clone(), strides)?);
        }
        spline.fit_hermite(&views)
    })
}

/// Writes a partial derivative at every node, as a table in the order of the knots as given. `orders` and the strides
/// are as in gspl_eval_grid. Each of a jump's two nodes has the derivative of its own side.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_node_derivatives(
    spline: *const gspl_spline,
    orders: *const i32,
    out: *mut f64,
    out_strides: *const isize,
) -> gspl_status {
    // SAFETY: the handle is live, `orders` is NULL or has ndim entries, and the strided `out` covers the table.
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let out = view_mut("out", out, IxDyn(&spline.table_shape()), out_strides)?;
        let orders = arguments::packed_orders(orders, spline.ndim())?.to_le_bytes().map(usize::from);
        spline.node_derivatives_into(Some(&orders[..spline.ndim()]), out)
    })
}

/// Writes the degree along each axis k of a fitted spline to `degrees[k]`: 0 for steps, and where there is one knot.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_degrees(spline: *const gspl_spline, degrees: *mut usize) -> gspl_status {
    // SAFETY: the handle is live, and `degrees` has room for ndim entries.
    guard(|| unsafe { arguments::write_all("degrees", degrees, &arguments::spline(spline)?.degrees()?) })
}

/// Writes a cell's polynomial in powers of the distance from its low corner, as
/// `coefficients[power on axis 0]...[power on the last axis][field]`, with powers from 0 to each axis's degree.
/// `cell[k]` counts the cells of axis k from the LOW end. They lie between its distinct B-spline knots.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_cell_polynomial(
    spline: *const gspl_spline,
    cell: *const usize,
    coefficients: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, `cell` has ndim entries, and `coefficients` has room for each power and field.
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        let powers = spline.cell_polynomial(slice("cell", cell, spline.ndim())?)?;
        arguments::write_all("coefficients", coefficients, powers.as_slice().expect("it is in C order"))
    })
}

/// Writes the number of B-spline coefficients along each axis k of a fitted spline to `sizes[k]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_bspline_sizes(spline: *const gspl_spline, sizes: *mut usize) -> gspl_status {
    // SAFETY: the handle is live, and `sizes` has room for ndim entries.
    guard(|| unsafe {
        let spline = arguments::spline(spline)?;
        arguments::write_all("sizes", sizes, &spline.bspline_shape()?[..spline.ndim()])
    })
}

/// Writes an axis's B-spline knots, ascending: as many as its coefficients, plus its degree, plus one. They continue
/// beyond each end by the end step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_bspline_knots(
    spline: *const gspl_spline,
    axis: usize,
    knots: *mut f64,
) -> gspl_status {
    // SAFETY: the handle is live, and `knots` has room for the axis's B-spline knots.
    guard(|| unsafe { arguments::write_all("knots", knots, &arguments::spline(spline)?.bspline_knots(axis)?) })
}

/// Writes the B-spline coefficients, as a table of the sizes that gspl_get_bspline_sizes gives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_get_bspline_coefficients(
    spline: *const gspl_spline,
    out: *mut f64,
    out_strides: *const isize,
) -> gspl_status {
    // SAFETY: the handle is live, and the strided `out` has room for every coefficient.
    guard(|| unsafe {
        let coefficients = arguments::spline(spline)?.bspline_coefficients()?;
        view_mut("out", out, coefficients.raw_dim(), out_strides)
            .map(|mut out| _ = crate::line::copy(&coefficients.view(), &mut out))
    })
}

/// Creates the same function as a tensor-product B-spline, on the interval where its basis is complete.
///
/// Axis k has the degree `degrees[k]`, from 0 to GSPL_MAX_DEGREE, `sizes[k]` coefficients, and
/// `sizes[k] + degrees[k] + 1` knots at `knots[k]`, which do not decrease. Its distinct knots become the spline's. A
/// cubic axis on simple knots gets its own second derivatives as end conditions; on double ones, the spline is as from
/// gspl_fit_hermite. `coefficients` is a table of those sizes. `*out` receives the handle, or NULL on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_create_bspline(
    ndim: usize,
    degrees: *const usize,
    sizes: *const usize,
    knots: *const *const f64,
    nfields: usize,
    coefficients: *const f64,
    strides: *const isize,
    out: *mut *mut gspl_spline,
) -> gspl_status {
    // SAFETY: the lists have `ndim` entries, which give the sizes of the other arrays, and `out` has room for a handle.
    unsafe {
        new_handle(out, || {
            check_ndim(ndim)?;
            let (degrees, sizes, starts) =
                (slice("degrees", degrees, ndim)?, slice("sizes", sizes, ndim)?, slice("knots", knots, ndim)?);
            let knots = |k: usize| {
                let (n, d) = (sizes[k], degrees[k]);
                ensure!(d < n, InvalidArgument, "axis {k}: {n} coefficients are too few for the degree {d}");
                slice("knots", starts[k], n.saturating_add(d + 1))
            };
            let knots = (0..ndim).map(knots).collect::<Result<Vec<_>>>()?;
            let coefficients = view("coefficients", coefficients, IxDyn(&[sizes, &[nfields]].concat()), strides)?;
            Spline::from_bspline(&knots, coefficients, degrees).map(gspl_spline)
        })
    }
}
