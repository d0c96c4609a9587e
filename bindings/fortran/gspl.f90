! gridspline for Fortran 2008. Compile this one file with your program, and link with -lgridspline.
! SPDX-License-Identifier: MIT OR Apache-2.0
!
! Axes and indices count from 1. A table is f(n1, ..., nk), or f(n1, ..., nk, nfields). A subroutine that fails leaves
! its object as it was, and sets stat and errmsg as allocate does; without stat it prints the message and stops.
!
! A flag such as -fno-automatic makes local variables static, except in recursive procedures. So every procedure is
! recursive, but for the elemental ones, which may not be and therefore have no variables, not even a named result.
module gspl
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private
  public :: gspl_spline, gspl_last_error, gspl_set_num_threads, gspl_num_threads, gspl_version, gspl_simd_level
  public :: gspl_curve, gspl_neville, gspl_chebyshev_nodes, gspl_columns, gspl_copy_last_error, assignment(=)

  include 'gspl/generated_c.inc'

  integer, parameter :: MAX_RANK = 8
  !> The results of up to this many fields fit on the stack, and so take the quick ways.
  integer, parameter :: FEW_FIELDS = 32
  character(*), parameter :: NOT_CREATED = 'the spline has not been created'

  !> Where a flag such as -freal-4-real-8 leaves no single precision, the procedures for it take extended precision, so
  !> that they still differ from those for double.
  real(c_float), parameter :: DECLARED_FLOAT = 0
  integer, parameter :: SINGLE_KIND = merge(c_float, selected_real_kind(18), kind(DECLARED_FLOAT) == c_float)

  !> Where the elements of a caller's array of reals are, whatever its rank, kind and strides.
  type :: array_view
    type(c_ptr) :: first = c_null_ptr
    integer :: kind = c_double, rank = 0
    integer(c_intptr_t) :: extents(MAX_RANK) = 1
    integer(c_intptr_t) :: steps(MAX_RANK) = 0 !< In bytes, where the library's strides are in elements.
  end type

  !> Room for a copy of an array in double precision.
  type :: staging
    real(c_double), allocatable :: copy(:)
  end type

  !> What became of a call. Without a message, the library has it.
  type :: outcome
    integer :: status = GSPL_OK
    character(200) :: message = ''
  end type

  !> All that the library has of a spline or a curve. The words are its C handle, and must come first.
  type :: home
    sequence
    integer(c_size_t) :: words(GSPL_HOME_LENGTH) = 0
    integer(c_int64_t), allocatable :: memory(:)
  end type

  !> An interpolant of a table on a rectangular grid. Evaluation never changes it, so threads may share one.
  type :: gspl_spline
    private
    type(home), allocatable :: own
    integer :: axes = 0, fields = 0, extents(GSPL_MAX_AXES) = 0
    integer :: scalar_axes = 0 !< The number of axes if there is one field, so that a call makes one check.
  contains
    include 'gspl/generated_bindings.inc'
    procedure, private :: create_d, create_s
    generic :: create => create_d, create_s
    procedure :: set_method, set_boundary, set_period, set_extrapolation
    procedure :: set_degree, set_holes, set_tolerance, set_boundary_derivatives
    procedure :: set_axis_scale, set_value_scale, set_precision, precision => spline_precision
    procedure :: get_method, get_axis_scale, get_value_scale, get_holes, get_jumps, get_tolerance, get_own_bspline_knots
    procedure :: get_boundary, get_boundary_data, get_extrapolation, get_extrapolation_fill
    procedure :: save => save_spline, load => load_spline, saved_size => spline_saved_size
    procedure :: save_buffer => save_spline_buffer, load_buffer => load_spline_buffer, view_buffer => view_spline_buffer
    procedure :: integrate_axis, fix_axis, degrees => spline_degrees, bspline_sizes, bspline_knots
    procedure :: differentiate => differentiate_spline, antiderivative
    procedure, private :: eval_fields_d, eval_fields_s, eval_point_d, eval_point_s
    generic :: eval_fields => eval_fields_d, eval_fields_s
    generic :: eval_point => eval_point_d, eval_point_s
    procedure, private :: vgh_d, vgh_s, vgh_fields_d, vgh_fields_s
    generic :: eval_vgh => vgh_d, vgh_s, vgh_fields_d, vgh_fields_s
    procedure :: ndim => spline_ndim, nfields => spline_nfields, sizes => spline_sizes
    procedure :: knots => spline_knots, range => spline_range, memory_size => spline_memory_size
    procedure :: handle => spline_handle
    procedure :: clone => clone_spline
    procedure :: destroy => destroy_spline
  end type

  !> A polynomial or a rational function on the whole real line. Threads may share one.
  type :: gspl_curve
    private
    type(home), allocatable :: own
  contains
    include 'gspl/generated_curve_bindings.inc'
    procedure :: add_node => curve_add_node, size => curve_size
    procedure :: degrees => curve_degrees, x => curve_x, y => curve_y
    procedure :: weights => curve_weights, divided_differences => curve_divided_differences, &
        numerator => curve_numerator
    procedure :: denominator => curve_denominator, basis => curve_basis, lebesgue_constant => curve_lebesgue_constant
    procedure :: error_bound => curve_error_bound, poles => curve_poles, handle => curve_handle
    procedure :: save => save_curve, load => load_curve, saved_size => curve_saved_size
    procedure :: save_buffer => save_curve_buffer, load_buffer => load_curve_buffer
    procedure, private :: curve_eval_d, curve_eval_s, curve_batch_d, curve_batch_s
    generic :: eval => curve_eval_d, curve_eval_s
    generic :: eval_batch => curve_batch_d, curve_batch_s
    procedure :: destroy => destroy_curve
  end type

  !> This lets a polymorphic variable be assigned to, and gives a view's copy its own coefficients. It is for scalars
  !> and not bound to the types, since gfortran miscopies arrays and components that have a defined assignment.
  interface assignment(=)
    module procedure assign_spline, assign_curve
  end interface

  interface gspl_neville
    module procedure neville_d, neville_s
  end interface

  include 'gspl/generated_views.inc'

contains

  include 'gspl/errors.inc'
  include 'gspl/views.inc'
  include 'gspl/home.inc'
  include 'gspl/life.inc'
  include 'gspl/settings.inc'
  include 'gspl/inspection.inc'
  include 'gspl/evaluate.inc'
  include 'gspl/jets.inc'
  include 'gspl/forms.inc'
  include 'gspl/calculus.inc'
  include 'gspl/columns.inc'
  include 'gspl/curve.inc'
  include 'gspl/curve_use.inc'
  include 'gspl/saving.inc'
  include 'gspl/generated_procedures.inc'

end module

include 'gspl/generated_externals.inc'
