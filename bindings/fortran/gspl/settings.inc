! A spline's settings. On a fitted spline each takes effect at once.

recursive subroutine set_method(self, axis, method, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: axis
  integer, intent(in) :: method !< GSPL_CUBIC, GSPL_LINEAR, ...
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  result = begin(self)
  if (.not. failed(result)) result%status = c_set_method(handle_of(self%own), from_zero(axis), int(method, c_int32_t))
  call finish(result, stat, errmsg)
end subroutine

!> Makes an axis the spline of a degree from 0 to GSPL_MAX_DEGREE.
recursive subroutine set_degree(self, axis, degree, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: axis, degree
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  result = begin(self)
  call require(result, degree >= 0, 'the degree is negative')
  if (.not. failed(result)) result%status = c_set_degree(handle_of(self%own), from_zero(axis), int(degree, c_size_t))
  call finish(result, stat, errmsg)
end subroutine

!> set_bspline_knots: as set_degree, on the caller's own B-spline knots.
recursive subroutine spline_set_bspline_knots(self, axis, degree, knots, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: axis, degree
  class(*), intent(in) :: knots(:)
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  real(c_double), allocatable, target :: wide(:)
  integer :: status
  result = begin(self)
  call require(result, degree >= 0, 'the degree is negative')
  ! The spare element gives an address even to no knots.
  allocate (wide(size(knots) + 1), stat=status)
  if (status /= 0) result = outcome(GSPL_OUT_OF_MEMORY, 'out of memory: cannot copy an array')
  if (status == 0) call read_numbers(result, 'knots', knots, wide(:size(knots)))
  if (.not. failed(result)) result%status = c_set_bspline_knots(handle_of(self%own), from_zero(axis), &
      int(degree, c_size_t), size(knots, kind=c_size_t), c_loc(wide))
  call finish(result, stat, errmsg)
end subroutine

!> Set it before the fit, which for a smooth spline refuses NaNs otherwise.
recursive subroutine set_holes(self, holes, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: holes !< GSPL_HOLES_PROPAGATE, GSPL_HOLES_MASK or GSPL_HOLES_FILL
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  result = begin(self)
  if (.not. failed(result)) result%status = c_set_holes(handle_of(self%own), int(holes, c_int32_t))
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine set_axis_scale(self, axis, scale, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: axis
  integer, intent(in) :: scale !< GSPL_SCALE_PLAIN or GSPL_SCALE_LOG
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  result = begin(self)
  if (.not. failed(result)) result%status = c_set_axis_scale(handle_of(self%own), from_zero(axis), int(scale, &
      c_int32_t))
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine set_value_scale(self, scale, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: scale !< GSPL_SCALE_PLAIN or GSPL_SCALE_LOG
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  result = begin(self)
  if (.not. failed(result)) result%status = c_set_value_scale(handle_of(self%own), int(scale, c_int32_t))
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine set_precision(self, precision, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: precision !< GSPL_DOUBLE or GSPL_SINGLE
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  result = begin(self)
  if (.not. failed(result)) result%status = c_set_precision(handle_of(self%own), int(precision, c_int32_t))
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine set_boundary(self, axis, side, kind, value, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: axis
  integer, intent(in) :: side !< GSPL_LOW, GSPL_HIGH or GSPL_BOTH
  integer, intent(in) :: kind !< GSPL_NOT_A_KNOT, GSPL_NATURAL, ...
  class(*), intent(in), optional :: value !< The derivative, for kinds that give one; 0 by default.
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  real(c_double) :: number
  result = begin(self)
  call read_number(result, value, number)
  if (.not. failed(result)) &
    result%status = c_set_boundary(handle_of(self%own), from_zero(axis), int(side, c_int32_t), int(kind, c_int32_t), &
        number)
  call finish(result, stat, errmsg)
end subroutine

!> set_boundary_linear: weights(1) S + weights(2) S' + weights(3) S'' = value, at a coordinate in the end cell or beyond
!> the end.
recursive subroutine spline_boundary_linear(self, axis, side, weights, at, value, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: axis, side
  class(*), intent(in) :: weights(:), at, value
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  real(c_double), target :: w(3), x, number
  result = begin(self)
  call read_numbers(result, 'weights', weights, w)
  call read_number(result, at, x)
  call read_number(result, value, number)
  if (.not. failed(result)) &
    result%status = c_set_boundary_linear(handle_of(self%own), from_zero(axis), int(side, c_int32_t), c_loc(w), x, &
        number)
  call finish(result, stat, errmsg)
end subroutine

!> Gives both the first and the second derivative at an end, for a degree of 4 or more.
recursive subroutine set_boundary_derivatives(self, axis, side, first, second, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: axis, side
  class(*), intent(in) :: first, second
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  real(c_double) :: slope, curvature
  result = begin(self)
  call read_number(result, first, slope)
  call read_number(result, second, curvature)
  if (.not. failed(result)) result%status = &
    c_set_boundary_derivatives(handle_of(self%own), from_zero(axis), int(side, c_int32_t), slope, curvature)
  call finish(result, stat, errmsg)
end subroutine

!> Makes an axis periodic whose table leaves out the knot that closes the period.
recursive subroutine set_period(self, axis, period, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: axis
  class(*), intent(in) :: period
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  real(c_double) :: number
  result = begin(self)
  call read_number(result, period, number)
  if (.not. failed(result)) result%status = c_set_period(handle_of(self%own), from_zero(axis), number)
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine set_extrapolation(self, axis, side, policy, fill, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: axis
  integer, intent(in) :: side !< GSPL_LOW, GSPL_HIGH or GSPL_BOTH
  integer, intent(in) :: policy !< GSPL_OUTSIDE_ERROR, GSPL_OUTSIDE_CLAMP, ...
  class(*), intent(in), optional :: fill !< The value for GSPL_OUTSIDE_FILL; 0 by default.
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  real(c_double) :: number
  result = begin(self)
  call read_number(result, fill, number)
  if (.not. failed(result)) &
    result%status = c_set_extrapolation(handle_of(self%own), from_zero(axis), int(side, c_int32_t), &
        int(policy, c_int32_t), number)
  call finish(result, stat, errmsg)
end subroutine

!> Makes the coordinates up to this far beyond an end count as on it.
recursive subroutine set_tolerance(self, axis, side, tolerance, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: axis
  integer, intent(in) :: side !< GSPL_LOW, GSPL_HIGH or GSPL_BOTH
  class(*), intent(in) :: tolerance
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  real(c_double) :: number
  result = begin(self)
  call read_number(result, tolerance, number)
  if (.not. failed(result)) &
    result%status = c_set_tolerance(handle_of(self%own), from_zero(axis), int(side, c_int32_t), number)
  call finish(result, stat, errmsg)
end subroutine

!> set_boundary_values(sides, values): end data for a face, an edge or a corner. sides has GSPL_ALONG, GSPL_LOW or
!> GSPL_HIGH for each axis. values has a dimension for each GSPL_ALONG, then perhaps one for the fields.
recursive type(outcome) function set_boundary_values_views(self, sides, values) result(result)
  class(gspl_spline), intent(inout) :: self
  integer, intent(in) :: sides(:)
  type(array_view), intent(in) :: values
  type(staging), target :: room
  type(array_view) :: staged
  integer(c_intptr_t) :: strides(size(sides) + 1)
  result = begin(self)
  call stage_face(result, self, sides, values, room, staged, strides)
  if (.not. failed(result)) &
    result%status = c_set_boundary_values(handle_of(self%own), int(sides, c_int32_t), staged%first, strides)
end function

!> Checks and stages an array of end data, and gives a stride for every axis and for the fields.
recursive subroutine stage_face(result, self, sides, values, room, staged, strides)
  type(outcome), intent(inout) :: result
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: sides(:)
  type(array_view), intent(in) :: values
  type(staging), intent(inout), target :: room
  type(array_view), intent(out) :: staged
  integer(c_intptr_t), intent(out) :: strides(:)
  logical :: is_kept(size(sides) + 1)
  call require_count(result, 'sides', size(sides), self%axes)
  if (failed(result)) return
  is_kept = [sides == GSPL_ALONG, .true.]
  call require_shape(result, 'the array of end data', values, pack(table_shape(self), is_kept))
  call stage_input(result, values, .false., room, staged)
  strides = unpack(strides_of(staged), is_kept, 0_c_intptr_t)
end subroutine
