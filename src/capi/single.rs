//! Fitting and evaluating with float arguments.

use super::{arguments, create, evaluate, gspl_spline, gspl_status, guard};

/// gspl_fit from floats. How the table is stored is up to gspl_set_precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_fit_f32(
    spline: *mut gspl_spline,
    values: *const f32,
    strides: *const isize,
) -> gspl_status {
    // SAFETY: the handle is live and this thread's alone, and the strided `values` cover its table.
    guard(|| unsafe { create::fit_strided(arguments::spline_mut(spline)?, values, strides) })
}

/// gspl_eval_derivative on floats; NULL `orders` means values. Here and in the next two functions, a coordinate within
/// 4 ulps of a float of the range is inside, unless the axis is periodic.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_f32(
    spline: *const gspl_spline,
    orders: *const i32,
    point: *const f32,
    values: *mut f32,
) -> gspl_status {
    // SAFETY: the conditions are the same.
    unsafe { evaluate::derivative(spline, orders, point, values) }
}

/// gspl_eval_batch on floats.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_batch_f32(
    spline: *const gspl_spline,
    orders: *const i32,
    npoints: usize,
    coords: *const *const f32,
    coord_strides: *const isize,
    out: *mut f32,
    out_strides: *const isize,
) -> gspl_status {
    // SAFETY: the conditions are the same.
    unsafe { evaluate::batch(spline, orders, npoints, (coords, coord_strides), (out, out_strides)) }
}

/// gspl_eval_grid on floats.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_eval_grid_f32(
    spline: *const gspl_spline,
    orders: *const i32,
    sizes: *const usize,
    coords: *const *const f32,
    out: *mut f32,
    out_strides: *const isize,
) -> gspl_status {
    // SAFETY: the conditions are the same.
    unsafe { evaluate::grid(spline, orders, (sizes, coords), (out, out_strides)) }
}

/// The double that those three take a float coordinate for. Passing it to the other functions makes them agree on what is
/// inside. With no such spline or axis, it is `x`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gspl_widen_coordinate(spline: *const gspl_spline, axis: usize, x: f32) -> f64 {
    // SAFETY: the handle is NULL or live.
    unsafe { spline.as_ref() }.map_or(x.into(), |spline| spline.0.widen_coordinate(axis, x))
}
