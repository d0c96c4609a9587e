! Making, fitting, copying and freeing a spline, and questions about one.

!> Replaces a spline with the one that a C call has just made, if it did.
recursive subroutine adopt(self, result, handle)
  class(gspl_spline), intent(inout) :: self
  type(outcome), intent(inout) :: result
  type(c_ptr), intent(in) :: handle
  if (failed(result)) return
  call fill_home(result, self%own, c_move_into, handle)
  if (failed(result)) call c_free(handle)
  call read_shape(self)
end subroutine

recursive subroutine read_shape(self)
  class(gspl_spline), intent(inout) :: self
  integer(c_size_t) :: count(GSPL_MAX_AXES)
  if (.not. allocated(self%own)) return
  if (c_get_ndim(handle_of(self%own), count) == GSPL_OK) self%axes = int(count(1))
  if (c_get_nfields(handle_of(self%own), count) == GSPL_OK) self%fields = int(count(1))
  if (c_get_sizes(handle_of(self%own), count) == GSPL_OK) self%extents(:self%axes) = int(count(:self%axes))
  self%scalar_axes = merge(self%axes, 0, self%fields == 1)
end subroutine

!> Frees the spline, as leaving its scope does. It may be created again.
impure elemental subroutine destroy_spline(self)
  class(gspl_spline), intent(inout) :: self
  if (allocated(self%own)) deallocate (self%own)
  self%axes = 0
  self%fields = 0
  self%scalar_axes = 0
end subroutine

!> Makes `copy` an independent copy, as assignment does.
recursive subroutine clone_spline(self, copy, stat, errmsg)
  class(gspl_spline), intent(in) :: self
  class(gspl_spline), intent(inout) :: copy
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  type(c_ptr) :: handle
  if (self%axes == 0) then
    call copy%destroy()
  else if (c_associated(handle_of(self%own), handle_of(copy%own))) then
    result%status = c_clone(handle_of(self%own), handle)
    call adopt(copy, result, handle)
  else
    call fill_home(result, copy%own, c_clone_into, handle_of(self%own))
    call read_shape(copy)
  end if
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine assign_spline(self, other)
  class(gspl_spline), intent(inout) :: self
  type(gspl_spline), intent(in) :: other
  call require_allocated(spline=self)
  call other%clone(self)
end subroutine

!> A success, if the spline has been created.
recursive type(outcome) function begin(self) result(result)
  class(gspl_spline), intent(in) :: self
  if (self%axes == 0) result = outcome(GSPL_NOT_FITTED, NOT_CREATED)
end function

!> Makes a spline with no values yet, from the knots of each axis.
recursive subroutine create_d(self, x1, x2, x3, x4, x5, x6, x7, nfields, stat, errmsg, jumps)
  integer, parameter :: wp = c_double
  include 'gspl/create.inc'
end subroutine

recursive subroutine create_s(self, x1, x2, x3, x4, x5, x6, x7, nfields, stat, errmsg, jumps)
  integer, parameter :: wp = SINGLE_KIND
  include 'gspl/create.inc'
end subroutine

recursive type(outcome) function create_views(self, knots, nfields, jumps) result(result)
  class(gspl_spline), intent(inout) :: self
  type(array_view), intent(in) :: knots(:)
  integer(c_intptr_t), intent(in) :: nfields
  logical, intent(in), optional :: jumps(:)
  type(staging), target :: rooms(size(knots))
  type(c_ptr) :: starts(size(knots)), handle
  integer(c_intptr_t) :: strides(size(knots))
  integer(c_size_t) :: fields
  integer(c_int32_t) :: flags(size(knots))
  if (present(jumps)) call require_count(result, 'flags for jumps', size(jumps), size(knots))
  call stage_axes(result, knots, .true., rooms, starts, strides)
  if (failed(result)) return
  fields = int(max(nfields, 0_c_intptr_t), c_size_t)
  if (present(jumps)) then
    flags = merge(1_c_int32_t, 0_c_int32_t, jumps)
    result%status = c_create_with_jumps(size(knots, kind=c_size_t), lengths(knots), starts, flags, fields, handle)
  else
    result%status = c_create(size(knots, kind=c_size_t), lengths(knots), starts, fields, handle)
  end if
  call adopt(self, result, handle)
end function

!> initialize(x1, ..., xk, values [, jumps=]): create and fit in one.
recursive type(outcome) function initialize_views(self, knots, values, jumps) result(result)
  class(gspl_spline), intent(inout) :: self
  type(array_view), intent(in) :: knots(:), values
  logical, intent(in), optional :: jumps(:)
  type(gspl_spline) :: fresh
  result = create_views(fresh, knots, values%extents(size(knots) + 1), jumps)
  if (.not. failed(result)) result = fit_views(fresh, values)
  if (failed(result)) return
  call move_alloc(fresh%own, self%own)
  call read_shape(self)
end function

!> fit(values): fits the spline to a table, again whenever the values change.
recursive type(outcome) function fit_views(self, values) result(result)
  class(gspl_spline), intent(inout) :: self
  type(array_view), intent(in) :: values
  type(staging), target :: room
  type(array_view) :: staged
  result = begin(self)
  call require_shape(result, 'the table', values, table_shape(self))
  if (failed(result)) return
  if (is_usable_as(values, c_float)) then
    result%status = c_fit_f32(handle_of(self%own), values%first, strides_of(values))
  else
    call stage_input(result, values, .false., room, staged)
    if (.not. failed(result)) result%status = c_fit(handle_of(self%own), staged%first, strides_of(staged))
  end if
end function

recursive function table_shape(self)
  class(gspl_spline), intent(in) :: self
  integer(c_intptr_t) :: table_shape(self%axes + 1)
  table_shape = [integer(c_intptr_t) :: self%sizes(), self%fields]
end function

!> The number of axes, or 0 if the spline has not been created.
pure recursive integer function spline_ndim(self)
  class(gspl_spline), intent(in) :: self
  spline_ndim = self%axes
end function

pure recursive integer function spline_nfields(self)
  class(gspl_spline), intent(in) :: self
  spline_nfields = self%fields
end function

!> The number of knots on each axis.
pure recursive function spline_sizes(self) result(sizes)
  class(gspl_spline), intent(in) :: self
  integer :: sizes(self%axes)
  sizes = self%extents(:self%axes)
end function

!> An axis's knots, in the order in which they were given. There are none if it does not exist.
recursive function spline_knots(self, axis) result(knots)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  real(c_double), allocatable, target :: knots(:)
  integer :: k
  allocate (knots(sum(self%sizes(), mask=[(k == axis, k=1, self%axes)])))
  if (size(knots) > 0) call finish(outcome(c_get_knots(handle_of(self%own), from_zero(axis), c_loc(knots(1)))))
end function

!> The smallest and the largest coordinate of an axis, or NaN if it does not exist.
recursive function spline_range(self, axis) result(range)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  real(c_double), target :: range(2)
  if (c_get_range(handle_of(self%own), from_zero(axis), c_loc(range(1)), &
      c_loc(range(2))) /= GSPL_OK) range = not_a_number()
end function

!> GSPL_DOUBLE or GSPL_SINGLE.
recursive integer function spline_precision(self)
  class(gspl_spline), intent(in) :: self
  integer(c_int32_t) :: code(1)
  spline_precision = GSPL_DOUBLE
  if (c_get_precision(handle_of(self%own), code) == GSPL_OK) spline_precision = code(1)
end function

!> In bytes.
recursive integer(c_int64_t) function spline_memory_size(self) result(bytes)
  class(gspl_spline), intent(in) :: self
  integer(c_size_t) :: count(1)
  bytes = 0
  if (c_get_memory_size(handle_of(self%own), count) == GSPL_OK) bytes = int(count(1), c_int64_t)
end function

!> The gspl_spline* of the C interface. The spline still owns it, and a copy has another.
recursive type(c_ptr) function spline_handle(self)
  class(gspl_spline), intent(in) :: self
  spline_handle = handle_of(self%own)
end function

elemental integer(c_size_t) function from_zero(index)
  integer, intent(in) :: index
  from_zero = int(index, c_size_t) - 1
end function

!> Made from its bits, since the IEEE modules would save and restore the floating-point state around every call.
pure recursive real(c_double) function not_a_number()
  not_a_number = transfer(9221120237041090560_c_int64_t, not_a_number)
end function

!> Also by its bits, which no flag for fast arithmetic can assume away.
pure recursive logical function is_nan(x)
  real(c_double), intent(in) :: x
  is_nan = ibclr(transfer(x, 0_c_int64_t), 63) > 9218868437227405312_c_int64_t
end function
