// Generated from include/gridspline.h by `make header`.

pub const GSPL_VERSION_MAJOR: i32 = 0;
pub const GSPL_VERSION_MINOR: i32 = 1;
pub const GSPL_VERSION_PATCH: i32 = 0;
pub const GSPL_MAX_AXES: i32 = 16;
pub const GSPL_MAX_DEGREE: i32 = 7;
pub const GSPL_ALONG: i32 = 0;
pub const GSPL_LOW: i32 = 1;
pub const GSPL_HIGH: i32 = 2;
pub const GSPL_BOTH: i32 = 3;
pub const GSPL_CUBIC: i32 = 0;
pub const GSPL_LINEAR: i32 = 1;
pub const GSPL_NEAREST: i32 = 2;
pub const GSPL_QUINTIC: i32 = 3;
pub const GSPL_PCHIP: i32 = 4;
pub const GSPL_AKIMA: i32 = 5;
pub const GSPL_MAKIMA: i32 = 5;
pub const GSPL_PREVIOUS: i32 = 6;
pub const GSPL_NEXT: i32 = 7;
pub const GSPL_STEFFEN: i32 = 8;
pub const GSPL_AKIMA_1970: i32 = 9;
pub const GSPL_QUADRATIC: i32 = 10;
pub const GSPL_QUARTIC: i32 = 11;
pub const GSPL_SEXTIC: i32 = 12;
pub const GSPL_SEPTIC: i32 = 13;
pub const GSPL_SCALE_PLAIN: i32 = 0;
pub const GSPL_SCALE_LOG: i32 = 1;
pub const GSPL_DOUBLE: i32 = 0;
pub const GSPL_SINGLE: i32 = 1;
pub const GSPL_HOLES_PROPAGATE: i32 = 0;
pub const GSPL_HOLES_MASK: i32 = 1;
pub const GSPL_HOLES_FILL: i32 = 2;
pub const GSPL_NOT_A_KNOT: i32 = 0;
pub const GSPL_NATURAL: i32 = 1;
pub const GSPL_FIRST_DERIVATIVE: i32 = 2;
pub const GSPL_SECOND_DERIVATIVE: i32 = 3;
pub const GSPL_PERIODIC: i32 = 4;
pub const GSPL_THIRD_DERIVATIVE: i32 = 5;
pub const GSPL_END_CUBIC: i32 = 6;
pub const GSPL_LINEAR_CONDITION: i32 = 7;
pub const GSPL_TWO_DERIVATIVES: i32 = 8;
pub const GSPL_OUTSIDE_ERROR: i32 = 0;
pub const GSPL_OUTSIDE_CLAMP: i32 = 1;
pub const GSPL_OUTSIDE_LINEAR: i32 = 2;
pub const GSPL_OUTSIDE_EXTEND: i32 = 3;
pub const GSPL_OUTSIDE_FILL: i32 = 4;
pub const GSPL_HOME_LENGTH: i32 = 8;
pub const GSPL_ABI_VERSION: i32 = 0;
pub const GSPL_OK: i32 = 0;
pub const GSPL_INVALID_ARGUMENT: i32 = 1;
pub const GSPL_INVALID_DATA: i32 = 2;
pub const GSPL_OUT_OF_RANGE: i32 = 3;
pub const GSPL_NOT_FITTED: i32 = 4;
pub const GSPL_SINGULAR: i32 = 5;
pub const GSPL_OUT_OF_MEMORY: i32 = 6;
pub const GSPL_INTERNAL: i32 = 7;
pub const GSPL_IO: i32 = 8;
#[repr(C)]
#[derive(Debug)]
pub struct gspl_curve {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Debug)]
pub struct gspl_spline {
    _unused: [u8; 0],
}
pub type gspl_status = i32;
pub type gspl_resize = ::std::option::Option<
    unsafe extern "C" fn(
        home: *mut usize,
        size: usize,
        kept: usize,
    ) -> *mut ::std::os::raw::c_void,
>;
unsafe extern "C" {
    pub fn gspl_last_error() -> *const ::std::os::raw::c_char;
    pub fn gspl_copy_last_error(
        origin: usize,
        capacity: usize,
        buffer: *mut ::std::os::raw::c_char,
    ) -> gspl_status;
    pub fn gspl_set_last_error(text: *const ::std::os::raw::c_char);
    pub fn gspl_integrate(
        spline: *const gspl_spline,
        low: *const f64,
        high: *const f64,
        values: *mut f64,
    ) -> gspl_status;
    pub fn gspl_integrate_axis(
        spline: *const gspl_spline,
        axis: usize,
        low: f64,
        high: f64,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_fix_axis(
        spline: *const gspl_spline,
        axis: usize,
        coordinate: f64,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_differentiate(
        spline: *const gspl_spline,
        orders: *const i32,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_antiderivative(
        spline: *const gspl_spline,
        axis: usize,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_solve(
        spline: *const gspl_spline,
        axis: usize,
        field: usize,
        point: *const f64,
        target: f64,
        capacity: usize,
        roots: *mut f64,
        count: *mut usize,
    ) -> gspl_status;
    pub fn gspl_solve_batch(
        spline: *const gspl_spline,
        axis: usize,
        field: usize,
        npoints: usize,
        coords: *const *const f64,
        coord_strides: *const isize,
        roots: *mut f64,
    ) -> gspl_status;
    pub fn gspl_columns(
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
    ) -> gspl_status;
    pub fn gspl_set_method(
        spline: *mut gspl_spline,
        axis: usize,
        method: i32,
    ) -> gspl_status;
    pub fn gspl_set_degree(
        spline: *mut gspl_spline,
        axis: usize,
        degree: usize,
    ) -> gspl_status;
    pub fn gspl_set_bspline_knots(
        spline: *mut gspl_spline,
        axis: usize,
        degree: usize,
        count: usize,
        knots: *const f64,
    ) -> gspl_status;
    pub fn gspl_set_holes(spline: *mut gspl_spline, holes: i32) -> gspl_status;
    pub fn gspl_set_axis_scale(
        spline: *mut gspl_spline,
        axis: usize,
        scale: i32,
    ) -> gspl_status;
    pub fn gspl_set_value_scale(spline: *mut gspl_spline, scale: i32) -> gspl_status;
    pub fn gspl_set_precision(spline: *mut gspl_spline, precision: i32) -> gspl_status;
    pub fn gspl_set_boundary(
        spline: *mut gspl_spline,
        axis: usize,
        side: i32,
        kind: i32,
        value: f64,
    ) -> gspl_status;
    pub fn gspl_set_boundary_linear(
        spline: *mut gspl_spline,
        axis: usize,
        side: i32,
        weights: *const f64,
        at: f64,
        value: f64,
    ) -> gspl_status;
    pub fn gspl_set_boundary_derivatives(
        spline: *mut gspl_spline,
        axis: usize,
        side: i32,
        first: f64,
        second: f64,
    ) -> gspl_status;
    pub fn gspl_set_period(
        spline: *mut gspl_spline,
        axis: usize,
        period: f64,
    ) -> gspl_status;
    pub fn gspl_set_boundary_values(
        spline: *mut gspl_spline,
        sides: *const i32,
        values: *const f64,
        strides: *const isize,
    ) -> gspl_status;
    pub fn gspl_set_extrapolation(
        spline: *mut gspl_spline,
        axis: usize,
        side: i32,
        policy: i32,
        fill: f64,
    ) -> gspl_status;
    pub fn gspl_set_tolerance(
        spline: *mut gspl_spline,
        axis: usize,
        side: i32,
        tolerance: f64,
    ) -> gspl_status;
    pub fn gspl_create(
        ndim: usize,
        sizes: *const usize,
        knots: *const *const f64,
        nfields: usize,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_create_with_jumps(
        ndim: usize,
        sizes: *const usize,
        knots: *const *const f64,
        jumps: *const i32,
        nfields: usize,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_create_1d(
        nx: usize,
        x: *const f64,
        values: *const f64,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_create_2d(
        nx: usize,
        x: *const f64,
        ny: usize,
        y: *const f64,
        values: *const f64,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_create_3d(
        nx: usize,
        x: *const f64,
        ny: usize,
        y: *const f64,
        nz: usize,
        z: *const f64,
        values: *const f64,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_fit(
        spline: *mut gspl_spline,
        values: *const f64,
        strides: *const isize,
    ) -> gspl_status;
    pub fn gspl_clone(
        spline: *const gspl_spline,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_free(spline: *mut gspl_spline);
    pub fn gspl_curve_polynomial(
        n: usize,
        x: *const f64,
        y: *const f64,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_curve_newton(
        n: usize,
        x: *const f64,
        y: *const f64,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_curve_add_node(curve: *mut gspl_curve, x: f64, y: f64) -> gspl_status;
    pub fn gspl_curve_barycentric(
        n: usize,
        x: *const f64,
        y: *const f64,
        weights: *const f64,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_curve_berrut(
        n: usize,
        x: *const f64,
        y: *const f64,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_curve_floater_hormann(
        n: usize,
        x: *const f64,
        y: *const f64,
        d: usize,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_curve_rational(
        n: usize,
        x: *const f64,
        y: *const f64,
        denominator_degree: usize,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_curve_rational_reduced(
        n: usize,
        x: *const f64,
        y: *const f64,
        denominator_degree: usize,
        unattainable: *mut i32,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_curve_pade(
        taylor: *const f64,
        numerator_degree: usize,
        denominator_degree: usize,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_curve_clone(
        curve: *const gspl_curve,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_curve_free(curve: *mut gspl_curve);
    pub fn gspl_curve_eval(
        curve: *const gspl_curve,
        order: i32,
        npoints: usize,
        x: *const f64,
        out: *mut f64,
    ) -> gspl_status;
    pub fn gspl_curve_value(curve: *const gspl_curve, order: i32, x: f64) -> f64;
    pub fn gspl_curve_get_size(curve: *const gspl_curve, n: *mut usize) -> gspl_status;
    pub fn gspl_curve_get_nodes(
        curve: *const gspl_curve,
        x: *mut f64,
        y: *mut f64,
    ) -> gspl_status;
    pub fn gspl_curve_get_degrees(
        curve: *const gspl_curve,
        numerator_degree: *mut usize,
        denominator_degree: *mut usize,
    ) -> gspl_status;
    pub fn gspl_curve_get_weights(
        curve: *const gspl_curve,
        weights: *mut f64,
    ) -> gspl_status;
    pub fn gspl_curve_get_divided_differences(
        curve: *const gspl_curve,
        differences: *mut f64,
    ) -> gspl_status;
    pub fn gspl_curve_get_coefficients(
        curve: *const gspl_curve,
        numerator: *mut f64,
        denominator: *mut f64,
    ) -> gspl_status;
    pub fn gspl_curve_basis(
        curve: *const gspl_curve,
        x: f64,
        values: *mut f64,
    ) -> gspl_status;
    pub fn gspl_curve_lebesgue_constant(
        curve: *const gspl_curve,
        low: f64,
        high: f64,
        constant: *mut f64,
    ) -> gspl_status;
    pub fn gspl_curve_error_bound(
        curve: *const gspl_curve,
        derivative_bound: f64,
        low: f64,
        high: f64,
        bound: *mut f64,
    ) -> gspl_status;
    pub fn gspl_curve_poles(
        curve: *const gspl_curve,
        low: f64,
        high: f64,
        capacity: usize,
        poles: *mut f64,
        count: *mut usize,
    ) -> gspl_status;
    pub fn gspl_neville(
        n: usize,
        x: *const f64,
        y: *const f64,
        at: f64,
        value: *mut f64,
        error: *mut f64,
    ) -> gspl_status;
    pub fn gspl_chebyshev_nodes(
        n: usize,
        low: f64,
        high: f64,
        kind: i32,
        x: *mut f64,
    ) -> gspl_status;
    pub fn gspl_eval(
        spline: *const gspl_spline,
        point: *const f64,
        values: *mut f64,
    ) -> gspl_status;
    pub fn gspl_eval_1d(
        spline: *const gspl_spline,
        x: f64,
        values: *mut f64,
    ) -> gspl_status;
    pub fn gspl_eval_2d(
        spline: *const gspl_spline,
        x: f64,
        y: f64,
        values: *mut f64,
    ) -> gspl_status;
    pub fn gspl_eval_3d(
        spline: *const gspl_spline,
        x: f64,
        y: f64,
        z: f64,
        values: *mut f64,
    ) -> gspl_status;
    pub fn gspl_eval_derivative(
        spline: *const gspl_spline,
        orders: *const i32,
        point: *const f64,
        values: *mut f64,
    ) -> gspl_status;
    pub fn gspl_eval_sized(
        spline: *const gspl_spline,
        orders: *const i32,
        ndim: usize,
        point: *const f64,
        nfields: usize,
        values: *mut f64,
        status: *mut gspl_status,
    );
    pub fn gspl_eval_unchecked(
        start: *const ::std::os::raw::c_void,
        point: *const f64,
        values: *mut f64,
        orders: *const i32,
    );
    pub fn gspl_eval_vgh(
        spline: *const gspl_spline,
        point: *const f64,
        values: *mut f64,
        gradients: *mut f64,
        hessians: *mut f64,
    ) -> gspl_status;
    pub fn gspl_eval_batch(
        spline: *const gspl_spline,
        orders: *const i32,
        npoints: usize,
        coords: *const *const f64,
        coord_strides: *const isize,
        out: *mut f64,
        out_strides: *const isize,
    ) -> gspl_status;
    pub fn gspl_eval_vgh_batch(
        spline: *const gspl_spline,
        npoints: usize,
        coords: *const *const f64,
        coord_strides: *const isize,
        values: *mut f64,
        gradients: *mut f64,
        hessians: *mut f64,
    ) -> gspl_status;
    pub fn gspl_eval_grid(
        spline: *const gspl_spline,
        orders: *const i32,
        sizes: *const usize,
        coords: *const *const f64,
        out: *mut f64,
        out_strides: *const isize,
    ) -> gspl_status;
    pub fn gspl_fit_hermite(
        spline: *mut gspl_spline,
        tables: *const *const f64,
        strides: *const isize,
    ) -> gspl_status;
    pub fn gspl_node_derivatives(
        spline: *const gspl_spline,
        orders: *const i32,
        out: *mut f64,
        out_strides: *const isize,
    ) -> gspl_status;
    pub fn gspl_get_degrees(
        spline: *const gspl_spline,
        degrees: *mut usize,
    ) -> gspl_status;
    pub fn gspl_cell_polynomial(
        spline: *const gspl_spline,
        cell: *const usize,
        coefficients: *mut f64,
    ) -> gspl_status;
    pub fn gspl_get_bspline_sizes(
        spline: *const gspl_spline,
        sizes: *mut usize,
    ) -> gspl_status;
    pub fn gspl_get_bspline_knots(
        spline: *const gspl_spline,
        axis: usize,
        knots: *mut f64,
    ) -> gspl_status;
    pub fn gspl_get_bspline_coefficients(
        spline: *const gspl_spline,
        out: *mut f64,
        out_strides: *const isize,
    ) -> gspl_status;
    pub fn gspl_create_bspline(
        ndim: usize,
        degrees: *const usize,
        sizes: *const usize,
        knots: *const *const f64,
        nfields: usize,
        coefficients: *const f64,
        strides: *const isize,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_move_into(
        spline: *mut gspl_spline,
        resize: gspl_resize,
        home: *mut usize,
    ) -> gspl_status;
    pub fn gspl_clone_into(
        spline: *const gspl_spline,
        resize: gspl_resize,
        home: *mut usize,
    ) -> gspl_status;
    pub fn gspl_curve_move_into(
        curve: *mut gspl_curve,
        resize: gspl_resize,
        home: *mut usize,
    ) -> gspl_status;
    pub fn gspl_attach(
        home: *mut usize,
        memory: *mut ::std::os::raw::c_void,
    ) -> *mut ::std::os::raw::c_void;
    pub fn gspl_get_ndim(spline: *const gspl_spline, ndim: *mut usize) -> gspl_status;
    pub fn gspl_get_nfields(
        spline: *const gspl_spline,
        nfields: *mut usize,
    ) -> gspl_status;
    pub fn gspl_get_sizes(spline: *const gspl_spline, sizes: *mut usize) -> gspl_status;
    pub fn gspl_get_knots(
        spline: *const gspl_spline,
        axis: usize,
        knots: *mut f64,
    ) -> gspl_status;
    pub fn gspl_get_range(
        spline: *const gspl_spline,
        axis: usize,
        low: *mut f64,
        high: *mut f64,
    ) -> gspl_status;
    pub fn gspl_get_memory_size(
        spline: *const gspl_spline,
        bytes: *mut usize,
    ) -> gspl_status;
    pub fn gspl_get_precision(
        spline: *const gspl_spline,
        precision: *mut i32,
    ) -> gspl_status;
    pub fn gspl_set_num_threads(count: usize) -> gspl_status;
    pub fn gspl_num_threads() -> usize;
    pub fn gspl_version() -> *const ::std::os::raw::c_char;
    pub fn gspl_abi_version() -> i32;
    pub fn gspl_simd_level() -> *const ::std::os::raw::c_char;
    pub fn gspl_save(
        spline: *const gspl_spline,
        path: *const ::std::os::raw::c_char,
    ) -> gspl_status;
    pub fn gspl_load(
        path: *const ::std::os::raw::c_char,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_get_saved_size(
        spline: *const gspl_spline,
        bytes: *mut usize,
    ) -> gspl_status;
    pub fn gspl_save_buffer(
        spline: *const gspl_spline,
        size: usize,
        buffer: *mut ::std::os::raw::c_void,
    ) -> gspl_status;
    pub fn gspl_load_buffer(
        size: usize,
        buffer: *const ::std::os::raw::c_void,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_view_buffer(
        size: usize,
        buffer: *const ::std::os::raw::c_void,
        out: *mut *mut gspl_spline,
    ) -> gspl_status;
    pub fn gspl_curve_save(
        curve: *const gspl_curve,
        path: *const ::std::os::raw::c_char,
    ) -> gspl_status;
    pub fn gspl_curve_load(
        path: *const ::std::os::raw::c_char,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_curve_get_saved_size(
        curve: *const gspl_curve,
        bytes: *mut usize,
    ) -> gspl_status;
    pub fn gspl_curve_save_buffer(
        curve: *const gspl_curve,
        size: usize,
        buffer: *mut ::std::os::raw::c_void,
    ) -> gspl_status;
    pub fn gspl_curve_load_buffer(
        size: usize,
        buffer: *const ::std::os::raw::c_void,
        out: *mut *mut gspl_curve,
    ) -> gspl_status;
    pub fn gspl_get_method(
        spline: *const gspl_spline,
        axis: usize,
        method: *mut i32,
    ) -> gspl_status;
    pub fn gspl_get_axis_scale(
        spline: *const gspl_spline,
        axis: usize,
        scale: *mut i32,
    ) -> gspl_status;
    pub fn gspl_get_value_scale(
        spline: *const gspl_spline,
        scale: *mut i32,
    ) -> gspl_status;
    pub fn gspl_get_holes(spline: *const gspl_spline, holes: *mut i32) -> gspl_status;
    pub fn gspl_get_jumps(
        spline: *const gspl_spline,
        axis: usize,
        count: *mut usize,
    ) -> gspl_status;
    pub fn gspl_get_boundary(
        spline: *const gspl_spline,
        axis: usize,
        side: i32,
        kind: *mut i32,
        data: *mut f64,
    ) -> gspl_status;
    pub fn gspl_get_boundary_values(
        spline: *const gspl_spline,
        sides: *const i32,
        values: *mut f64,
        strides: *const isize,
        found: *mut i32,
    ) -> gspl_status;
    pub fn gspl_get_extrapolation(
        spline: *const gspl_spline,
        axis: usize,
        side: i32,
        policy: *mut i32,
        fill: *mut f64,
    ) -> gspl_status;
    pub fn gspl_get_tolerance(
        spline: *const gspl_spline,
        axis: usize,
        side: i32,
        tolerance: *mut f64,
    ) -> gspl_status;
    pub fn gspl_get_own_bspline_knots(
        spline: *const gspl_spline,
        axis: usize,
        capacity: usize,
        knots: *mut f64,
        count: *mut usize,
    ) -> gspl_status;
    pub fn gspl_fit_f32(
        spline: *mut gspl_spline,
        values: *const f32,
        strides: *const isize,
    ) -> gspl_status;
    pub fn gspl_eval_f32(
        spline: *const gspl_spline,
        orders: *const i32,
        point: *const f32,
        values: *mut f32,
    ) -> gspl_status;
    pub fn gspl_eval_batch_f32(
        spline: *const gspl_spline,
        orders: *const i32,
        npoints: usize,
        coords: *const *const f32,
        coord_strides: *const isize,
        out: *mut f32,
        out_strides: *const isize,
    ) -> gspl_status;
    pub fn gspl_eval_grid_f32(
        spline: *const gspl_spline,
        orders: *const i32,
        sizes: *const usize,
        coords: *const *const f32,
        out: *mut f32,
        out_strides: *const isize,
    ) -> gspl_status;
    pub fn gspl_widen_coordinate(spline: *const gspl_spline, axis: usize, x: f32) -> f64;
}
pub const METHODS: &[i32] = &[
    GSPL_CUBIC,
    GSPL_LINEAR,
    GSPL_NEAREST,
    GSPL_QUINTIC,
    GSPL_PCHIP,
    GSPL_AKIMA,
    GSPL_MAKIMA,
    GSPL_PREVIOUS,
    GSPL_NEXT,
    GSPL_STEFFEN,
    GSPL_AKIMA_1970,
    GSPL_QUADRATIC,
    GSPL_QUARTIC,
    GSPL_SEXTIC,
    GSPL_SEPTIC,
];
