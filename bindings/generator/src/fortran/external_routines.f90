! External routines for REAL arguments. The handle is the gspl_spline* of the C interface.

!> knots holds each axis's in turn.
recursive subroutine Xgspl_create(handle, ndim, sizes, knots, nfields, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(out) :: handle
  integer, intent(in) :: ndim, sizes(*), nfields
  REAL, intent(in) :: knots(*)
  integer, intent(out) :: stat
  stat = create(handle, ndim, sizes, real(knots(:knot_count(ndim, sizes)), c_double), nfields)
end subroutine

!> A knot may be given twice on each axis whose entry in jumps is not 0.
recursive subroutine Xgspl_create_with_jumps(handle, ndim, sizes, knots, jumps, nfields, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(out) :: handle
  integer, intent(in) :: ndim, sizes(*), jumps(*), nfields
  REAL, intent(in) :: knots(*)
  integer, intent(out) :: stat
  stat = create(handle, ndim, sizes, real(knots(:knot_count(ndim, sizes)), c_double), nfields, jumps)
end subroutine

recursive subroutine Xgspl_create_1d(handle, nx, x, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(out) :: handle
  integer, intent(in) :: nx
  REAL, intent(in) :: x(nx)
  integer, intent(out) :: stat
  stat = create(handle, 1, [nx], real([x], c_double), 1)
end subroutine

recursive subroutine Xgspl_create_2d(handle, nx, x, ny, y, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(out) :: handle
  integer, intent(in) :: nx, ny
  REAL, intent(in) :: x(nx), y(ny)
  integer, intent(out) :: stat
  stat = create(handle, 2, [nx, ny], real([x, y], c_double), 1)
end subroutine

recursive subroutine Xgspl_create_3d(handle, nx, x, ny, y, nz, z, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(out) :: handle
  integer, intent(in) :: nx, ny, nz
  REAL, intent(in) :: x(nx), y(ny), z(nz)
  integer, intent(out) :: stat
  stat = create(handle, 3, [nx, ny, nz], real([x, y, z], c_double), 1)
end subroutine

recursive subroutine Xgspl_set_method(handle, axis, method, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: axis, method
  integer, intent(out) :: stat
  stat = c_set_method(spline_of(handle), from_zero(axis), int(method, c_int32_t))
end subroutine

recursive subroutine Xgspl_set_degree(handle, axis, degree, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: axis, degree
  integer, intent(out) :: stat
  if (degree < 0) then
    call refuse(NEGATIVE_DEGREE, stat)
  else
    stat = c_set_degree(spline_of(handle), from_zero(axis), int(degree, c_size_t))
  end if
end subroutine

recursive subroutine Xgspl_set_bspline_knots(handle, axis, degree, count, knots, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: axis, degree, count
  REAL, intent(in) :: knots(count)
  integer, intent(out) :: stat
  real(c_double), allocatable, target :: wide(:)
  if (degree < 0) then
    call refuse(NEGATIVE_DEGREE, stat)
  else
    allocate (wide(size(knots) + 1))
    wide(:size(knots)) = real(knots, c_double)
    stat = c_set_bspline_knots(spline_of(handle), from_zero(axis), int(degree, c_size_t), size(knots, kind=c_size_t), &
        c_loc(wide))
  end if
end subroutine

recursive subroutine Xgspl_set_holes(handle, holes, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: holes
  integer, intent(out) :: stat
  stat = c_set_holes(spline_of(handle), int(holes, c_int32_t))
end subroutine

recursive subroutine Xgspl_set_axis_scale(handle, axis, scale, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: axis, scale
  integer, intent(out) :: stat
  stat = c_set_axis_scale(spline_of(handle), from_zero(axis), int(scale, c_int32_t))
end subroutine

recursive subroutine Xgspl_set_value_scale(handle, scale, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: scale
  integer, intent(out) :: stat
  stat = c_set_value_scale(spline_of(handle), int(scale, c_int32_t))
end subroutine

recursive subroutine Xgspl_set_precision(handle, precision, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: precision
  integer, intent(out) :: stat
  stat = c_set_precision(spline_of(handle), int(precision, c_int32_t))
end subroutine

recursive subroutine Xgspl_set_boundary(handle, axis, side, kind, value, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: axis, side, kind
  REAL, intent(in) :: value
  integer, intent(out) :: stat
  stat = c_set_boundary(spline_of(handle), from_zero(axis), int(side, c_int32_t), int(kind, c_int32_t), &
      real(value, c_double))
end subroutine

recursive subroutine Xgspl_set_boundary_linear(handle, axis, side, weights, at, value, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: axis, side
  REAL, intent(in) :: weights(3), at, value
  integer, intent(out) :: stat
  real(c_double), target :: wide(3)
  wide = real(weights, c_double)
  stat = c_set_boundary_linear(spline_of(handle), from_zero(axis), int(side, c_int32_t), c_loc(wide), &
      real(at, c_double), real(value, c_double))
end subroutine

recursive subroutine Xgspl_set_boundary_derivatives(handle, axis, side, first, second, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: axis, side
  REAL, intent(in) :: first, second
  integer, intent(out) :: stat
  stat = c_set_boundary_derivatives(spline_of(handle), from_zero(axis), int(side, c_int32_t), &
      real(first, c_double), real(second, c_double))
end subroutine

recursive subroutine Xgspl_set_boundary_values(handle, sides, values, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: sides(*)
  REAL, intent(in) :: values(*)
  integer, intent(out) :: stat
  integer(c_int32_t) :: codes(GSPL_MAX_AXES)
  integer(c_intptr_t) :: strides(GSPL_MAX_AXES + 1)
  integer(c_size_t) :: count
  real(c_double), allocatable, target :: wide(:)
  stat = read_face(handle, sides, codes, count, strides)
  if (stat /= GSPL_OK) return
  allocate (wide(count + 1))
  wide(:count) = real(values(:count), c_double)
  stat = c_set_boundary_values(spline_of(handle), codes, c_loc(wide), strides)
end subroutine

recursive subroutine Xgspl_set_period(handle, axis, period, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: axis
  REAL, intent(in) :: period
  integer, intent(out) :: stat
  stat = c_set_period(spline_of(handle), from_zero(axis), real(period, c_double))
end subroutine

recursive subroutine Xgspl_set_extrapolation(handle, axis, side, policy, fill, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: axis, side, policy
  REAL, intent(in) :: fill
  integer, intent(out) :: stat
  stat = c_set_extrapolation(spline_of(handle), from_zero(axis), int(side, c_int32_t), &
      int(policy, c_int32_t), real(fill, c_double))
end subroutine

recursive subroutine Xgspl_set_tolerance(handle, axis, side, tolerance, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: axis, side
  REAL, intent(in) :: tolerance
  integer, intent(out) :: stat
  stat = c_set_tolerance(spline_of(handle), from_zero(axis), int(side, c_int32_t), real(tolerance, c_double))
end subroutine

recursive subroutine Xgspl_fit(handle, table, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  REAL, intent(in), target :: table(*)
  integer, intent(out) :: stat
  stat = fit(handle, storage_size(table), c_loc(table))
end subroutine

!> For a table in a corner of a larger array.
recursive subroutine Xgspl_fit_part(handle, table, dimensions, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  REAL, intent(in), target :: table(*)
  integer, intent(in) :: dimensions(*)
  integer, intent(out) :: stat
  stat = fit(handle, storage_size(table), c_loc(table), dimensions)
end subroutine

recursive subroutine Xgspl_eval(handle, point, values, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  REAL, intent(in), target :: point(*)
  REAL, intent(inout), target :: values(*)
  integer, intent(out) :: stat
  stat = evaluate(handle, c_null_ptr, storage_size(point), c_loc(point), c_loc(values))
end subroutine

recursive subroutine Xgspl_eval_1d(handle, x, values, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  REAL, intent(in) :: x
  REAL, intent(inout), target :: values(*)
  integer, intent(out) :: stat
  REAL, target :: point(1)
  if (storage_size(x) == 64) then
    stat = c_eval_1d(spline_of(handle), real(x, c_double), c_loc(values))
  else
    point(1) = x
    stat = evaluate_counted(handle, 1, storage_size(x), c_loc(point), c_loc(values))
  end if
end subroutine

recursive subroutine Xgspl_eval_2d(handle, x, y, values, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  REAL, intent(in) :: x, y
  REAL, intent(inout), target :: values(*)
  integer, intent(out) :: stat
  REAL, target :: point(2)
  if (storage_size(x) == 64) then
    stat = c_eval_2d(spline_of(handle), real(x, c_double), real(y, c_double), c_loc(values))
  else
    point(1) = x
    point(2) = y
    stat = evaluate_counted(handle, 2, storage_size(x), c_loc(point), c_loc(values))
  end if
end subroutine

recursive subroutine Xgspl_eval_3d(handle, x, y, z, values, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  REAL, intent(in) :: x, y, z
  REAL, intent(inout), target :: values(*)
  integer, intent(out) :: stat
  REAL, target :: point(3)
  if (storage_size(x) == 64) then
    stat = c_eval_3d(spline_of(handle), real(x, c_double), real(y, c_double), real(z, c_double), c_loc(values))
  else
    point(1) = x
    point(2) = y
    point(3) = z
    stat = evaluate_counted(handle, 3, storage_size(x), c_loc(point), c_loc(values))
  end if
end subroutine

recursive subroutine Xgspl_eval_derivative(handle, orders, point, values, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: orders(*)
  REAL, intent(in), target :: point(*)
  REAL, intent(inout), target :: values(*)
  integer, intent(out) :: stat
  stat = differentiate(handle, orders, storage_size(point), c_loc(point), c_loc(values))
end subroutine

recursive subroutine Xgspl_eval_vgh(handle, point, values, gradients, hessians, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  REAL, intent(in), target :: point(*)
  REAL, intent(inout), target :: values(*), gradients(*), hessians(*)
  integer, intent(out) :: stat
  stat = evaluate_vgh(handle, storage_size(point), c_loc(point), c_loc(values), c_loc(gradients), c_loc(hessians))
end subroutine

!> points(ndim, npoints) and values(npoints, nfields).
recursive subroutine Xgspl_eval_batch(handle, npoints, points, values, stat)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer, intent(in) :: npoints
  REAL, intent(in), target :: points(*)
  REAL, intent(inout), target :: values(*)
  integer, intent(out) :: stat
  stat = evaluate_batch(handle, npoints, storage_size(points), c_loc(points), c_loc(values))
end subroutine

recursive subroutine Xgspl_free(handle)
  use gspl_externals
  implicit none
  integer(c_int64_t), intent(inout) :: handle
  call c_free(spline_of(handle))
  handle = 0
end subroutine

recursive subroutine Xgspl_last_error(message)
  use gspl_externals
  implicit none
  character(*), intent(out) :: message
  character(1024) :: text
  call gspl_copy_last_error(text)
  message = text
  if (text == '`spline` is NULL') message = 'the handle is 0: the spline has not been created, or has been freed'
end subroutine
