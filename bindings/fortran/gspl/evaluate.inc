! Values and partial derivatives.
!
! The functions are pure, so they can neither stop nor set stat: on any failure they return NaN. A single point first
! tries c_eval_unchecked, and takes the general way if its arguments do not fit or a NaN needs a status.

!> A single-precision coordinate, which may miss an end of its axis by its own rounding.
elemental real(c_double) function widened(self, axis, x)
  type(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  real(SINGLE_KIND), intent(in) :: x
  widened = real(x, c_double)
  if (SINGLE_KIND == c_float) &
    widened = c_widen_coordinate(handle_of(self%own), from_zero(axis), real(x, kind(DECLARED_FLOAT)))
end function

!> A point of either precision, which has already been converted to double.
pure recursive function widened_point(self, point, kind)
  type(gspl_spline), intent(in) :: self
  real(c_double), intent(in) :: point(:)
  integer, intent(in) :: kind
  real(c_double) :: widened_point(size(point))
  integer :: k
  widened_point = point
  if (kind == c_float) widened_point = [(widened(self, k, real(point(k), SINGLE_KIND)), k=1, size(point))]
end function

!> As stage_axes, for coordinates at which to evaluate.
recursive subroutine stage_coordinates(result, self, axes, compact, rooms, starts, strides)
  type(outcome), intent(inout) :: result
  type(gspl_spline), intent(in) :: self
  type(array_view), intent(in) :: axes(:)
  logical, intent(in) :: compact
  type(staging), intent(inout), target :: rooms(:)
  type(c_ptr), intent(out) :: starts(:)
  integer(c_intptr_t), intent(out) :: strides(:)
  integer :: k
  call stage_axes(result, axes, compact, rooms, starts, strides)
  do k = 1, size(axes)
    if (axes(k)%kind /= c_float .or. .not. allocated(rooms(k)%copy)) cycle
    rooms(k)%copy(:) = widened(self, k, real(rooms(k)%copy, SINGLE_KIND))
  end do
end subroutine

!> What the elemental procedures call but for a spline's only field. Without `field`, there must be only one.
pure recursive subroutine evaluate_field(self, orders, ndim, point, value, stat, field)
  type(gspl_spline), intent(in) :: self
  type(c_ptr), value :: orders
  integer, value :: ndim
  real(c_double), intent(in) :: point(ndim)
  real(c_double), intent(out) :: value
  integer, intent(out), optional :: stat
  integer, intent(in), optional :: field
  real(c_double) :: few(FEW_FIELDS)
  if (present(field)) then
    if (self%axes == ndim .and. 1 <= field .and. field <= self%fields .and. self%fields <= FEW_FIELDS) then
      call c_eval_unchecked(start_of(self%own), point, few, orders)
      value = few(field)
      if (.not. present(stat)) return
      stat = GSPL_OK
      if (.not. is_nan(value)) return
    end if
  end if
  call evaluate_any_field(self, orders, point, value, stat, field)
end subroutine

!> Its general way.
pure recursive subroutine evaluate_any_field(self, orders, point, value, stat, field)
  type(gspl_spline), intent(in) :: self
  type(c_ptr), value :: orders
  real(c_double), intent(in), contiguous :: point(:)
  real(c_double), intent(out) :: value
  integer, intent(out), optional :: stat
  integer, intent(in), optional :: field
  real(c_double) :: values(self%fields)
  character(100) :: message
  integer(c_int32_t) :: status
  integer :: chosen
  chosen = 1
  if (present(field)) chosen = field
  value = not_a_number()
  status = GSPL_INVALID_ARGUMENT
  message = ''
  if (self%axes == 0) then
    status = GSPL_NOT_FITTED
    message = NOT_CREATED
  else if (chosen < 1 .or. chosen > self%fields) then
    write (message, '(a, i0, a, i0)') 'field ', chosen, ' does not exist: the last is field ', self%fields
  else if (self%fields > 1 .and. .not. present(field)) then
    write (message, '(a, i0, a)') 'the spline has ', self%fields, ' fields: choose one with the argument field'
  else
    call c_eval_sized(handle_of(self%own), orders, size(point, kind=c_size_t), point, &
        size(values, kind=c_size_t), values, status)
    value = values(chosen)
  end if
  if (message /= '') call c_set_last_error(trim(message)//c_null_char)
  if (present(stat)) stat = status
end subroutine

!> Every field at a point: values, or with `orders` a partial derivative.
pure recursive function eval_fields_d(self, point, orders) result(values)
  integer, parameter :: wp = c_double
  class(gspl_spline), intent(in) :: self
  real(wp) :: values(self%fields)
  include 'gspl/point.inc'
end function

pure recursive function eval_fields_s(self, point, orders) result(values)
  integer, parameter :: wp = SINGLE_KIND
  class(gspl_spline), intent(in) :: self
  real(wp) :: values(self%fields)
  include 'gspl/point.inc'
end function

!> As eval_fields, with a status.
recursive subroutine eval_point_d(self, point, values, orders, stat, errmsg)
  integer, parameter :: wp = c_double
  class(gspl_spline), intent(in) :: self
  real(wp), intent(out) :: values(:)
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  include 'gspl/point.inc'
  if (present(stat)) stat = status
  if (status /= GSPL_OK) call refuse_point(self, orders, status, stat, errmsg)
end subroutine

recursive subroutine eval_point_s(self, point, values, orders, stat, errmsg)
  integer, parameter :: wp = SINGLE_KIND
  class(gspl_spline), intent(in) :: self
  real(wp), intent(out) :: values(:)
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  include 'gspl/point.inc'
  if (present(stat)) stat = status
  if (status /= GSPL_OK) call refuse_point(self, orders, status, stat, errmsg)
end subroutine

!> The general way for all fields. The status is negative if the number of orders is wrong.
pure recursive subroutine evaluate_point(self, point, values, orders, status)
  type(gspl_spline), intent(in) :: self
  real(c_double), intent(in), contiguous :: point(:)
  real(c_double), intent(out), contiguous :: values(:)
  integer, intent(in), optional :: orders(:)
  integer, intent(out) :: status
  integer(c_int32_t), target :: given(GSPL_MAX_AXES)
  integer(c_int32_t) :: code
  values = not_a_number()
  status = -1
  given = 0
  if (present(orders)) then
    if (size(orders) /= self%axes) return
    given(:self%axes) = int(orders, c_int32_t)
  end if
  call c_eval_sized(handle_of(self%own), c_loc(given), size(point, kind=c_size_t), point, size(values, kind=c_size_t), &
      values, code)
  status = code
end subroutine

recursive subroutine refuse_point(self, orders, status, stat, errmsg)
  class(gspl_spline), intent(in) :: self
  integer, intent(in), optional :: orders(:)
  integer, intent(in) :: status
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  result = begin(self)
  if (present(orders)) call require_count(result, 'orders', size(orders), self%axes)
  if (.not. failed(result)) result%status = status
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine read_orders(result, self, orders, given)
  type(outcome), intent(inout) :: result
  class(gspl_spline), intent(in) :: self
  integer, intent(in), optional :: orders(:)
  integer(c_int32_t), intent(out) :: given(GSPL_MAX_AXES)
  given = 0
  if (.not. present(orders)) return
  call require_count(result, 'orders', size(orders), self%axes)
  if (.not. failed(result)) given(:self%axes) = int(orders, c_int32_t)
end subroutine

!> The rows of points(ndim, npoints).
recursive function columns_of(points) result(columns)
  type(array_view), intent(in) :: points
  type(array_view) :: columns(min(points%extents(1), int(GSPL_MAX_AXES + 1, c_intptr_t)))
  integer :: k
  columns = [(row(points, k), k=1, size(columns))]
end function

recursive subroutine require_columns(result, self, columns)
  type(outcome), intent(inout) :: result
  class(gspl_spline), intent(in) :: self
  type(array_view), intent(in) :: columns(:)
  call require_count(result, 'coordinates', size(columns), self%axes)
  if (failed(result)) return
  call require(result, all(columns%extents(1) == columns(1)%extents(1)), 'the vectors of coordinates differ in length')
end subroutine

!> eval_batch(x1, ..., xk, values [, orders]), for scattered points: values(npoints [, nfields]).
recursive type(outcome) function eval_batch_views(self, columns, values, orders) result(result)
  class(gspl_spline), intent(in) :: self
  type(array_view), intent(in) :: columns(:), values
  integer, intent(in), optional :: orders(:)
  integer(c_int32_t), target :: given(GSPL_MAX_AXES)
  type(staging), target :: rooms(size(columns)), room
  type(c_ptr) :: starts(size(columns))
  integer(c_intptr_t) :: strides(size(columns))
  type(array_view) :: out
  result = begin(self)
  call require_columns(result, self, columns)
  if (failed(result)) return
  call require_shape(result, 'the output', values, [columns(1)%extents(1), int(self%fields, c_intptr_t)])
  call read_orders(result, self, orders, given)
  if (failed(result)) return
  if (is_usable_as(values, c_float)) then
    if (locate_singles(columns, starts, strides)) then
      result%status = c_eval_batch_f32(handle_of(self%own), c_loc(given), int(values%extents(1), c_size_t), starts, &
          strides, values%first, strides_of(values))
      return
    end if
  end if
  call stage_coordinates(result, self, columns, .false., rooms, starts, strides)
  call stage(result, values, .false., room, out)
  if (failed(result)) return
  result%status = c_eval_batch(handle_of(self%own), c_loc(given), int(out%extents(1), c_size_t), starts, strides, &
      out%first, strides_of(out))
  call unstage(result, values, room)
end function

!> eval_grid(x1, ..., xk, values [, orders]), at every combination: values(size(x1), ..., size(xk) [, nfields]).
recursive type(outcome) function eval_grid_views(self, axes, values, orders) result(result)
  class(gspl_spline), intent(in) :: self
  type(array_view), intent(in) :: axes(:), values
  integer, intent(in), optional :: orders(:)
  integer(c_int32_t), target :: given(GSPL_MAX_AXES)
  type(staging), target :: rooms(size(axes)), room
  type(c_ptr) :: starts(size(axes))
  integer(c_intptr_t) :: strides(size(axes))
  type(array_view) :: out
  result = begin(self)
  call require_count(result, 'vectors of coordinates', size(axes), self%axes)
  call require_shape(result, 'the output', values, [integer(c_intptr_t) :: lengths(axes), self%fields])
  call read_orders(result, self, orders, given)
  if (failed(result)) return
  if (is_usable_as(values, c_float) .and. all(axes%steps(1) == 4 .or. axes%extents(1) <= 1)) then
    if (locate_singles(axes, starts, strides)) then
      result%status = c_eval_grid_f32(handle_of(self%own), c_loc(given), lengths(axes), starts, values%first, &
          strides_of(values))
      return
    end if
  end if
  call stage_coordinates(result, self, axes, .true., rooms, starts, strides)
  call stage(result, values, .false., room, out)
  if (failed(result)) return
  result%status = c_eval_grid(handle_of(self%own), c_loc(given), lengths(axes), starts, out%first, strides_of(out))
  call unstage(result, values, room)
end function
