! Value, gradient and Hessian in one pass. The outputs' dimensions are (axis, axis, point, field), less those that do
! not apply, and the Hessians are optional.

!> `outputs` have all those dimensions. One of rank 0 is not wanted.
recursive type(outcome) function vgh_views(self, columns, outputs) result(result)
  class(gspl_spline), intent(in) :: self
  type(array_view), intent(in) :: columns(:), outputs(0:2)
  character(*), parameter :: names(0:2) = ['the array of values   ', 'the array of gradients', 'the array of Hessians ']
  type(staging), target :: column_rooms(size(columns)), rooms(0:2)
  type(c_ptr) :: starts(size(columns))
  integer(c_intptr_t) :: strides(size(columns)), count
  type(array_view) :: reordered(0:2), out(0:2)
  integer :: order, k
  result = begin(self)
  call require_columns(result, self, columns)
  if (failed(result)) return
  count = columns(1)%extents(1)
  call stage_coordinates(result, self, columns, .false., column_rooms, starts, strides)
  do order = 0, 2
    if (outputs(order)%rank == 0) cycle
    call require_shape(result, trim(names(order)), outputs(order), &
                       [integer(c_intptr_t) :: (self%axes, k=1, order), count, self%fields])
    reordered(order) = permuted(outputs(order), [(k, k=1, order), order + 2, order + 1])
    call stage(result, reordered(order), .true., rooms(order), out(order))
  end do
  if (failed(result)) return
  result%status = c_eval_vgh_batch(handle_of(self%own), int(count, c_size_t), starts, strides, out(0)%first, &
      out(1)%first, out(2)%first)
  do order = 0, 2
    call unstage(result, reordered(order), rooms(order))
  end do
end function

!> The end of eval_vgh if it fails. The status is negative if the arguments have the wrong shapes.
recursive subroutine refuse_vgh_point(self, ndim, nfields, status, stat, errmsg)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: ndim, nfields, status
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  result = begin(self)
  call require_count(result, 'coordinates', ndim, self%axes)
  call require_count(result, 'values', nfields, self%fields)
  call require(result, status >= 0, &
      'gradients need the shape (ndim [, nfields]), and Hessians (ndim, ndim [, nfields])')
  if (.not. failed(result)) result%status = status
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine vgh_d(self, point, value, gradient, hessian, stat, errmsg)
  integer, parameter :: wp = c_double
  include 'gspl/vgh.inc'
end subroutine

recursive subroutine vgh_fields_d(self, point, values, gradients, hessians, stat, errmsg)
  integer, parameter :: wp = c_double
  include 'gspl/vgh_fields.inc'
end subroutine

recursive subroutine vgh_s(self, point, value, gradient, hessian, stat, errmsg)
  integer, parameter :: wp = SINGLE_KIND
  include 'gspl/vgh.inc'
end subroutine

recursive subroutine vgh_fields_s(self, point, values, gradients, hessians, stat, errmsg)
  integer, parameter :: wp = SINGLE_KIND
  include 'gspl/vgh_fields.inc'
end subroutine
