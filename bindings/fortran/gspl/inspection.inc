! A spline's settings, read back. A side is GSPL_LOW or GSPL_HIGH. A function that fails gives -1, NaN or no elements.

!> GSPL_CUBIC, GSPL_LINEAR, ...
recursive integer function get_method(self, axis)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  integer(c_int32_t) :: code(1)
  get_method = -1
  if (c_get_method(handle_of(self%own), from_zero(axis), code) == GSPL_OK) get_method = code(1)
end function

!> GSPL_SCALE_PLAIN or GSPL_SCALE_LOG.
recursive integer function get_axis_scale(self, axis)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  integer(c_int32_t) :: code(1)
  get_axis_scale = -1
  if (c_get_axis_scale(handle_of(self%own), from_zero(axis), code) == GSPL_OK) get_axis_scale = code(1)
end function

!> GSPL_SCALE_PLAIN or GSPL_SCALE_LOG.
recursive integer function get_value_scale(self)
  class(gspl_spline), intent(in) :: self
  integer(c_int32_t) :: code(1)
  get_value_scale = -1
  if (c_get_value_scale(handle_of(self%own), code) == GSPL_OK) get_value_scale = code(1)
end function

!> GSPL_HOLES_PROPAGATE, GSPL_HOLES_MASK or GSPL_HOLES_FILL.
recursive integer function get_holes(self)
  class(gspl_spline), intent(in) :: self
  integer(c_int32_t) :: code(1)
  get_holes = -1
  if (c_get_holes(handle_of(self%own), code) == GSPL_OK) get_holes = code(1)
end function

!> The number of knots that are given twice.
recursive integer function get_jumps(self, axis)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  integer(c_size_t) :: count(1)
  get_jumps = -1
  if (c_get_jumps(handle_of(self%own), from_zero(axis), count) == GSPL_OK) get_jumps = int(count(1))
end function

!> GSPL_NOT_A_KNOT, GSPL_NATURAL, ..., GSPL_LINEAR_CONDITION or GSPL_TWO_DERIVATIVES.
recursive integer function get_boundary(self, axis, side)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis, side
  integer(c_int32_t) :: code(1)
  real(c_double), target :: numbers(5)
  get_boundary = -1
  if (c_get_boundary(handle_of(self%own), from_zero(axis), int(side, c_int32_t), code, c_loc(numbers)) == GSPL_OK) &
    get_boundary = code(1)
end function

!> The datum or the period. Then the second of two derivatives, or a linear condition's coordinate and weights, or 0.
recursive function get_boundary_data(self, axis, side) result(numbers)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis, side
  real(c_double), target :: numbers(5)
  integer(c_int32_t) :: code(1)
  if (c_get_boundary(handle_of(self%own), from_zero(axis), int(side, c_int32_t), code, c_loc(numbers(1))) /= GSPL_OK) &
    numbers = not_a_number()
end function

!> boundary_values(sides, values, found): the data that vary over a face, an edge or a corner, as set_boundary_values
!> takes them. If it has none, values is left as it was.
recursive type(outcome) function get_boundary_values_views(self, sides, values, found) result(result)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: sides(:)
  type(array_view), intent(in) :: values
  logical, intent(out) :: found
  type(staging), target :: room
  type(array_view) :: out
  integer(c_intptr_t) :: strides(size(sides) + 1)
  integer(c_int32_t) :: flag(1)
  flag = 0
  result = begin(self)
  call stage_face(result, self, sides, values, room, out, strides)
  if (.not. failed(result)) &
    result%status = c_get_boundary_values(handle_of(self%own), int(sides, c_int32_t), out%first, strides, flag)
  found = flag(1) /= 0 .and. result%status == GSPL_OK
  if (found) call unstage(result, values, room)
end function

!> GSPL_OUTSIDE_ERROR, GSPL_OUTSIDE_CLAMP, ...
recursive integer function get_extrapolation(self, axis, side)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis, side
  integer(c_int32_t) :: code(1)
  real(c_double), target :: fill
  get_extrapolation = -1
  if (c_get_extrapolation(handle_of(self%own), from_zero(axis), int(side, c_int32_t), code, c_loc(fill)) == GSPL_OK) &
    get_extrapolation = code(1)
end function

!> The value for GSPL_OUTSIDE_FILL, or else 0.
recursive real(c_double) function get_extrapolation_fill(self, axis, side)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis, side
  integer(c_int32_t) :: code(1)
  real(c_double), target :: fill
  if (c_get_extrapolation(handle_of(self%own), from_zero(axis), int(side, c_int32_t), code, c_loc(fill)) /= GSPL_OK) &
    fill = not_a_number()
  get_extrapolation_fill = fill
end function

recursive real(c_double) function get_tolerance(self, axis, side)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis, side
  real(c_double), target :: distance
  if (c_get_tolerance(handle_of(self%own), from_zero(axis), int(side, c_int32_t), c_loc(distance)) /= GSPL_OK) &
    distance = not_a_number()
  get_tolerance = distance
end function

!> The knots from set_bspline_knots, with the outer ones on the axis's ends, or else none.
recursive function get_own_bspline_knots(self, axis) result(knots)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  real(c_double), allocatable, target :: knots(:)
  integer(c_size_t) :: count(1)
  if (c_get_own_bspline_knots(handle_of(self%own), from_zero(axis), 0_c_size_t, c_null_ptr, count) /= GSPL_OK) count = 0
  allocate (knots(count(1)))
  if (size(knots) > 0) call finish(outcome(c_get_own_bspline_knots(handle_of(self%own), from_zero(axis), &
      size(knots, kind=c_size_t), c_loc(knots(1)), count)))
end function
