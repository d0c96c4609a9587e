"""The C interface. Generated from include/gridspline.h by `make header`."""

from ctypes import c_char_p, c_double, c_float, c_int32, c_size_t, c_void_p
from typing import Any

VERSION_MAJOR = 0
VERSION_MINOR = 1
VERSION_PATCH = 0
MAX_AXES = 16
MAX_DEGREE = 7
ALONG = 0
LOW = 1
HIGH = 2
BOTH = 3
CUBIC = 0
LINEAR = 1
NEAREST = 2
QUINTIC = 3
PCHIP = 4
AKIMA = 5
MAKIMA = 5
PREVIOUS = 6
NEXT = 7
STEFFEN = 8
AKIMA_1970 = 9
QUADRATIC = 10
QUARTIC = 11
SEXTIC = 12
SEPTIC = 13
SCALE_PLAIN = 0
SCALE_LOG = 1
DOUBLE = 0
SINGLE = 1
HOLES_PROPAGATE = 0
HOLES_MASK = 1
HOLES_FILL = 2
NOT_A_KNOT = 0
NATURAL = 1
FIRST_DERIVATIVE = 2
SECOND_DERIVATIVE = 3
PERIODIC = 4
THIRD_DERIVATIVE = 5
END_CUBIC = 6
LINEAR_CONDITION = 7
TWO_DERIVATIVES = 8
OUTSIDE_ERROR = 0
OUTSIDE_CLAMP = 1
OUTSIDE_LINEAR = 2
OUTSIDE_EXTEND = 3
OUTSIDE_FILL = 4
HOME_LENGTH = 8
ABI_VERSION = 0
OK = 0
INVALID_ARGUMENT = 1
INVALID_DATA = 2
OUT_OF_RANGE = 3
NOT_FITTED = 4
SINGULAR = 5
OUT_OF_MEMORY = 6
INTERNAL = 7
IO = 8

# The result's type, then the arguments'.
SIGNATURES: dict[str, list[Any]] = {
    "gspl_last_error": [c_char_p],
    "gspl_copy_last_error": [c_int32, c_size_t, c_size_t, c_void_p],
    "gspl_set_last_error": [None, c_char_p],
    "gspl_integrate": [c_int32, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_integrate_axis": [c_int32, c_void_p, c_size_t, c_double, c_double, c_void_p],
    "gspl_fix_axis": [c_int32, c_void_p, c_size_t, c_double, c_void_p],
    "gspl_differentiate": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_antiderivative": [c_int32, c_void_p, c_size_t, c_void_p],
    "gspl_solve": [c_int32, c_void_p, c_size_t, c_size_t, c_void_p, c_double, c_size_t, c_void_p, c_void_p],
    "gspl_solve_batch": [c_int32, c_void_p, c_size_t, c_size_t, c_size_t, c_void_p, c_void_p, c_void_p],
    "gspl_columns": [c_int32, c_int32, c_int32, c_double, c_int32, c_double, c_size_t, c_size_t, c_size_t, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_set_method": [c_int32, c_void_p, c_size_t, c_int32],
    "gspl_set_degree": [c_int32, c_void_p, c_size_t, c_size_t],
    "gspl_set_bspline_knots": [c_int32, c_void_p, c_size_t, c_size_t, c_size_t, c_void_p],
    "gspl_set_holes": [c_int32, c_void_p, c_int32],
    "gspl_set_axis_scale": [c_int32, c_void_p, c_size_t, c_int32],
    "gspl_set_value_scale": [c_int32, c_void_p, c_int32],
    "gspl_set_precision": [c_int32, c_void_p, c_int32],
    "gspl_set_boundary": [c_int32, c_void_p, c_size_t, c_int32, c_int32, c_double],
    "gspl_set_boundary_linear": [c_int32, c_void_p, c_size_t, c_int32, c_void_p, c_double, c_double],
    "gspl_set_boundary_derivatives": [c_int32, c_void_p, c_size_t, c_int32, c_double, c_double],
    "gspl_set_period": [c_int32, c_void_p, c_size_t, c_double],
    "gspl_set_boundary_values": [c_int32, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_set_extrapolation": [c_int32, c_void_p, c_size_t, c_int32, c_int32, c_double],
    "gspl_set_tolerance": [c_int32, c_void_p, c_size_t, c_int32, c_double],
    "gspl_create": [c_int32, c_size_t, c_void_p, c_void_p, c_size_t, c_void_p],
    "gspl_create_with_jumps": [c_int32, c_size_t, c_void_p, c_void_p, c_void_p, c_size_t, c_void_p],
    "gspl_create_1d": [c_int32, c_size_t, c_void_p, c_void_p, c_void_p],
    "gspl_create_2d": [c_int32, c_size_t, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p],
    "gspl_create_3d": [c_int32, c_size_t, c_void_p, c_size_t, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p],
    "gspl_fit": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_clone": [c_int32, c_void_p, c_void_p],
    "gspl_free": [None, c_void_p],
    "gspl_curve_polynomial": [c_int32, c_size_t, c_void_p, c_void_p, c_void_p],
    "gspl_curve_newton": [c_int32, c_size_t, c_void_p, c_void_p, c_void_p],
    "gspl_curve_add_node": [c_int32, c_void_p, c_double, c_double],
    "gspl_curve_barycentric": [c_int32, c_size_t, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_curve_berrut": [c_int32, c_size_t, c_void_p, c_void_p, c_void_p],
    "gspl_curve_floater_hormann": [c_int32, c_size_t, c_void_p, c_void_p, c_size_t, c_void_p],
    "gspl_curve_rational": [c_int32, c_size_t, c_void_p, c_void_p, c_size_t, c_void_p],
    "gspl_curve_rational_reduced": [c_int32, c_size_t, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p],
    "gspl_curve_pade": [c_int32, c_void_p, c_size_t, c_size_t, c_void_p],
    "gspl_curve_clone": [c_int32, c_void_p, c_void_p],
    "gspl_curve_free": [None, c_void_p],
    "gspl_curve_eval": [c_int32, c_void_p, c_int32, c_size_t, c_void_p, c_void_p],
    "gspl_curve_value": [c_double, c_void_p, c_int32, c_double],
    "gspl_curve_get_size": [c_int32, c_void_p, c_void_p],
    "gspl_curve_get_nodes": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_curve_get_degrees": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_curve_get_weights": [c_int32, c_void_p, c_void_p],
    "gspl_curve_get_divided_differences": [c_int32, c_void_p, c_void_p],
    "gspl_curve_get_coefficients": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_curve_basis": [c_int32, c_void_p, c_double, c_void_p],
    "gspl_curve_lebesgue_constant": [c_int32, c_void_p, c_double, c_double, c_void_p],
    "gspl_curve_error_bound": [c_int32, c_void_p, c_double, c_double, c_double, c_void_p],
    "gspl_curve_poles": [c_int32, c_void_p, c_double, c_double, c_size_t, c_void_p, c_void_p],
    "gspl_neville": [c_int32, c_size_t, c_void_p, c_void_p, c_double, c_void_p, c_void_p],
    "gspl_chebyshev_nodes": [c_int32, c_size_t, c_double, c_double, c_int32, c_void_p],
    "gspl_eval": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_eval_1d": [c_int32, c_void_p, c_double, c_void_p],
    "gspl_eval_2d": [c_int32, c_void_p, c_double, c_double, c_void_p],
    "gspl_eval_3d": [c_int32, c_void_p, c_double, c_double, c_double, c_void_p],
    "gspl_eval_derivative": [c_int32, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_eval_sized": [None, c_void_p, c_void_p, c_size_t, c_void_p, c_size_t, c_void_p, c_void_p],
    "gspl_eval_unchecked": [None, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_eval_vgh": [c_int32, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_eval_batch": [c_int32, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_eval_vgh_batch": [c_int32, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_eval_grid": [c_int32, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_fit_hermite": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_node_derivatives": [c_int32, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_get_degrees": [c_int32, c_void_p, c_void_p],
    "gspl_cell_polynomial": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_get_bspline_sizes": [c_int32, c_void_p, c_void_p],
    "gspl_get_bspline_knots": [c_int32, c_void_p, c_size_t, c_void_p],
    "gspl_get_bspline_coefficients": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_create_bspline": [c_int32, c_size_t, c_void_p, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p],
    "gspl_move_into": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_clone_into": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_curve_move_into": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_attach": [c_void_p, c_void_p, c_void_p],
    "gspl_get_ndim": [c_int32, c_void_p, c_void_p],
    "gspl_get_nfields": [c_int32, c_void_p, c_void_p],
    "gspl_get_sizes": [c_int32, c_void_p, c_void_p],
    "gspl_get_knots": [c_int32, c_void_p, c_size_t, c_void_p],
    "gspl_get_range": [c_int32, c_void_p, c_size_t, c_void_p, c_void_p],
    "gspl_get_memory_size": [c_int32, c_void_p, c_void_p],
    "gspl_get_precision": [c_int32, c_void_p, c_void_p],
    "gspl_set_num_threads": [c_int32, c_size_t],
    "gspl_num_threads": [c_size_t],
    "gspl_version": [c_char_p],
    "gspl_abi_version": [c_int32],
    "gspl_simd_level": [c_char_p],
    "gspl_save": [c_int32, c_void_p, c_char_p],
    "gspl_load": [c_int32, c_char_p, c_void_p],
    "gspl_get_saved_size": [c_int32, c_void_p, c_void_p],
    "gspl_save_buffer": [c_int32, c_void_p, c_size_t, c_void_p],
    "gspl_load_buffer": [c_int32, c_size_t, c_void_p, c_void_p],
    "gspl_view_buffer": [c_int32, c_size_t, c_void_p, c_void_p],
    "gspl_curve_save": [c_int32, c_void_p, c_char_p],
    "gspl_curve_load": [c_int32, c_char_p, c_void_p],
    "gspl_curve_get_saved_size": [c_int32, c_void_p, c_void_p],
    "gspl_curve_save_buffer": [c_int32, c_void_p, c_size_t, c_void_p],
    "gspl_curve_load_buffer": [c_int32, c_size_t, c_void_p, c_void_p],
    "gspl_get_method": [c_int32, c_void_p, c_size_t, c_void_p],
    "gspl_get_axis_scale": [c_int32, c_void_p, c_size_t, c_void_p],
    "gspl_get_value_scale": [c_int32, c_void_p, c_void_p],
    "gspl_get_holes": [c_int32, c_void_p, c_void_p],
    "gspl_get_jumps": [c_int32, c_void_p, c_size_t, c_void_p],
    "gspl_get_boundary": [c_int32, c_void_p, c_size_t, c_int32, c_void_p, c_void_p],
    "gspl_get_boundary_values": [c_int32, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_get_extrapolation": [c_int32, c_void_p, c_size_t, c_int32, c_void_p, c_void_p],
    "gspl_get_tolerance": [c_int32, c_void_p, c_size_t, c_int32, c_void_p],
    "gspl_get_own_bspline_knots": [c_int32, c_void_p, c_size_t, c_size_t, c_void_p, c_void_p],
    "gspl_fit_f32": [c_int32, c_void_p, c_void_p, c_void_p],
    "gspl_eval_f32": [c_int32, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_eval_batch_f32": [c_int32, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_eval_grid_f32": [c_int32, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p],
    "gspl_widen_coordinate": [c_double, c_void_p, c_size_t, c_float],
}

METHODS = {
    "cubic": CUBIC,
    "linear": LINEAR,
    "nearest": NEAREST,
    "quintic": QUINTIC,
    "pchip": PCHIP,
    "akima": AKIMA,
    "makima": MAKIMA,
    "previous": PREVIOUS,
    "next": NEXT,
    "steffen": STEFFEN,
    "akima-1970": AKIMA_1970,
    "quadratic": QUADRATIC,
    "quartic": QUARTIC,
    "sextic": SEXTIC,
    "septic": SEPTIC,
}
