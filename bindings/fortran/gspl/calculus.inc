! Integrals, splines that are derived from a spline, and roots.

!> integrate(low, high, values): each field's integral over the box between two corners.
recursive type(outcome) function integrate_views(self, low, high, values) result(result)
  class(gspl_spline), intent(in) :: self
  class(*), intent(in) :: low(:), high(:)
  type(array_view), intent(in) :: values
  real(c_double), target :: from(GSPL_MAX_AXES), to(GSPL_MAX_AXES)
  type(staging), target :: room
  type(array_view) :: out
  result = begin(self)
  call read_numbers(result, 'limits', low, from(:self%axes))
  call read_numbers(result, 'limits', high, to(:self%axes))
  call require_shape(result, 'the output', values, [int(self%fields, c_intptr_t)])
  call stage(result, values, .true., room, out)
  if (.not. failed(result)) result%status = c_integrate(handle_of(self%own), c_loc(from), c_loc(to), out%first)
  call unstage(result, values, room)
end function

!> The integral along one axis, as a spline of the others.
recursive subroutine integrate_axis(self, axis, low, high, reduced, stat, errmsg)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  class(*), intent(in) :: low, high
  type(gspl_spline), intent(inout) :: reduced
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  real(c_double) :: from, to
  type(c_ptr) :: handle
  result = begin(self)
  call read_number(result, low, from)
  call read_number(result, high, to)
  if (.not. failed(result)) result%status = c_integrate_axis(handle_of(self%own), from_zero(axis), from, to, handle)
  call adopt(reduced, result, handle)
  call finish(result, stat, errmsg)
end subroutine

!> The spline of the other axes at this coordinate.
recursive subroutine fix_axis(self, axis, coordinate, reduced, stat, errmsg)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  class(*), intent(in) :: coordinate
  type(gspl_spline), intent(inout) :: reduced
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  real(c_double) :: x
  type(c_ptr) :: handle
  result = begin(self)
  call read_number(result, coordinate, x)
  if (.not. failed(result)) result%status = c_fix_axis(handle_of(self%own), from_zero(axis), x, handle)
  call adopt(reduced, result, handle)
  call finish(result, stat, errmsg)
end subroutine

!> The partial derivative of these orders, as a spline on the same knots.
recursive subroutine differentiate_spline(self, orders, derived, stat, errmsg)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: orders(:)
  type(gspl_spline), intent(inout) :: derived
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  integer(c_int32_t), target :: given(GSPL_MAX_AXES)
  type(c_ptr) :: handle
  result = begin(self)
  call read_orders(result, self, orders, given)
  if (.not. failed(result)) result%status = c_differentiate(handle_of(self%own), c_loc(given), handle)
  call adopt(derived, result, handle)
  call finish(result, stat, errmsg)
end subroutine

!> The integral along an axis from its low end, as a spline on the same knots.
recursive subroutine antiderivative(self, axis, derived, stat, errmsg)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  type(gspl_spline), intent(inout) :: derived
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  type(c_ptr) :: handle
  result = begin(self)
  if (.not. failed(result)) result%status = c_antiderivative(handle_of(self%own), from_zero(axis), handle)
  call adopt(derived, result, handle)
  call finish(result, stat, errmsg)
end subroutine

!> solve(axis, field, point, target, values, count): the coordinates along an axis at which a field equals the target,
!> ascending. count is the number that exist, even above size(values). point(axis) is ignored.
recursive type(outcome) function solve_views(self, axis, field, point, target, values, count) result(result)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis, field
  class(*), intent(in) :: point(:), target
  type(array_view), intent(in) :: values
  integer, intent(out) :: count
  real(c_double), target :: x(GSPL_MAX_AXES), level
  integer(c_size_t) :: found(1)
  type(staging), target :: room
  type(array_view) :: out
  found = 0
  result = begin(self)
  call read_numbers(result, 'coordinates', point, x(:self%axes))
  call read_number(result, target, level)
  call stage_input(result, values, .true., room, out)
  if (.not. failed(result)) result%status = &
    c_solve(handle_of(self%own), from_zero(axis), from_zero(field), c_loc(x), level, int(out%extents(1), c_size_t), &
        out%first, found)
  call unstage(result, values, room)
  count = int(found(1))
end function

!> solve_batch(axis, field, points, values): for a field that is monotonic along an axis, the coordinate at which it
!> equals each target. Row axis of points(ndim, npoints) holds the targets.
recursive type(outcome) function solve_batch_views(self, axis, field, points, values) result(result)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis, field
  type(array_view), intent(in) :: points, values
  type(staging), target :: rooms(self%axes), room
  type(c_ptr) :: starts(self%axes)
  integer(c_intptr_t) :: strides(self%axes)
  type(array_view) :: out
  result = begin(self)
  call require_columns(result, self, columns_of(points))
  call require_shape(result, 'the output', values, points%extents(2:2))
  if (failed(result)) return
  call stage_axes(result, columns_of(points), .false., rooms, starts, strides)
  call stage(result, values, .true., room, out)
  if (.not. failed(result)) result%status = &
    c_solve_batch(handle_of(self%own), from_zero(axis), from_zero(field), int(out%extents(1), c_size_t), starts, &
        strides, &
        out%first)
  call unstage(result, values, room)
end function
