! The other forms of the same spline.

!> fit_hermite(values): the last dimension of values holds 2**ndim tables. Table m + 1 is differentiated once along
!> each axis whose bit is set in m: in two dimensions f, fx, fy and fxy.
recursive type(outcome) function fit_hermite_views(self, values) result(result)
  class(gspl_spline), intent(inout) :: self
  type(array_view), intent(in) :: values
  type(staging), target :: room
  type(array_view) :: staged, table
  type(c_ptr) :: starts(2**self%axes)
  integer :: k
  result = begin(self)
  call require_count(result, 'tables', int(values%extents(values%rank)), size(starts))
  call stage_input(result, values, .false., room, staged)
  table = permuted(staged, [(k, k=1, values%rank - 1)])
  call require_shape(result, 'each table', table, table_shape(self))
  if (failed(result)) return
  do k = 1, size(starts)
    starts(k) = transfer(address_of(staged%first) + (k - 1)*staged%steps(values%rank), staged%first)
  end do
  result%status = c_fit_hermite(handle_of(self%own), starts, strides_of(table))
end function

!> node_derivatives(values [, orders]): a partial derivative at every node, as a table.
recursive type(outcome) function node_derivatives_views(self, values, orders) result(result)
  class(gspl_spline), intent(in) :: self
  type(array_view), intent(in) :: values
  integer, intent(in), optional :: orders(:)
  integer(c_int32_t), target :: given(GSPL_MAX_AXES)
  type(staging), target :: room
  type(array_view) :: out
  result = begin(self)
  call require_shape(result, 'the output', values, table_shape(self))
  call read_orders(result, self, orders, given)
  call stage(result, values, .false., room, out)
  if (.not. failed(result)) result%status = &
    c_node_derivatives(handle_of(self%own), c_loc(given), out%first, strides_of(out))
  call unstage(result, values, room)
end function

!> cell_polynomial(cell, values): values(0:degree1, ..., 0:degreek [, nfields]) in powers of the distance from the
!> cell's low corner. Cells count from 1 at the low end.
recursive type(outcome) function cell_polynomial_views(self, cell, values) result(result)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: cell(:)
  type(array_view), intent(in) :: values
  type(staging), target :: room
  type(array_view) :: reversed, out
  integer :: k
  result = begin_fitted(self)
  call require_count(result, 'cell indices', size(cell), self%axes)
  call require_shape(result, 'the output', values, [integer(c_intptr_t) :: self%degrees() + 1, self%fields])
  reversed = permuted(values, [(k, k=self%axes + 1, 1, -1)])
  call stage(result, reversed, .true., room, out)
  if (.not. failed(result)) result%status = c_cell_polynomial(handle_of(self%own), from_zero(cell), out%first)
  call unstage(result, reversed, room)
end function

recursive type(outcome) function begin_fitted(self) result(result)
  class(gspl_spline), intent(in) :: self
  integer(c_size_t) :: degrees(GSPL_MAX_AXES)
  result = begin(self)
  if (.not. failed(result)) result%status = c_get_degrees(handle_of(self%own), degrees)
end function

!> The degree along each axis, or 0 if the spline is not fitted.
recursive function spline_degrees(self) result(degrees)
  class(gspl_spline), intent(in) :: self
  integer :: degrees(self%axes)
  integer(c_size_t) :: found(GSPL_MAX_AXES)
  degrees = 0
  if (c_get_degrees(handle_of(self%own), found) == GSPL_OK) degrees = int(found(:self%axes))
end function

!> The number of B-spline coefficients along each axis, or 0 if the spline is not fitted.
recursive function bspline_sizes(self) result(sizes)
  class(gspl_spline), intent(in) :: self
  integer :: sizes(self%axes)
  integer(c_size_t) :: found(GSPL_MAX_AXES)
  sizes = 0
  if (c_get_bspline_sizes(handle_of(self%own), found) == GSPL_OK) sizes = int(found(:self%axes))
end function

!> An axis's B-spline knots. There are none if it does not exist or the spline is not fitted.
recursive function bspline_knots(self, axis) result(knots)
  class(gspl_spline), intent(in) :: self
  integer, intent(in) :: axis
  real(c_double), allocatable, target :: knots(:)
  integer :: sizes(self%axes), k
  sizes = self%bspline_sizes()
  allocate (knots(sum(sizes + self%degrees() + 1, mask=[(k == axis, k=1, self%axes)] .and. sizes > 0)))
  if (size(knots) > 0) call finish(outcome(c_get_bspline_knots(handle_of(self%own), from_zero(axis), c_loc(knots(1)))))
end function

!> bspline_coefficients(values): a table of the sizes that bspline_sizes gives.
recursive type(outcome) function bspline_coefficients_views(self, values) result(result)
  class(gspl_spline), intent(in) :: self
  type(array_view), intent(in) :: values
  type(staging), target :: room
  type(array_view) :: out
  result = begin_fitted(self)
  call require_shape(result, 'the output', values, [integer(c_intptr_t) :: self%bspline_sizes(), self%fields])
  call stage(result, values, .false., room, out)
  if (.not. failed(result)) result%status = c_get_bspline_coefficients(handle_of(self%own), out%first, strides_of(out))
  call unstage(result, values, room)
end function

!> initialize_bspline(t1, ..., tk, values): from B-spline knots and coefficients, whose sizes give the degrees.
recursive type(outcome) function initialize_bspline_views(self, knots, values) result(result)
  class(gspl_spline), intent(inout) :: self
  type(array_view), intent(in) :: knots(:), values
  type(staging), target :: rooms(size(knots)), room
  type(c_ptr) :: starts(size(knots)), handle
  integer(c_intptr_t) :: strides(size(knots))
  integer(c_size_t) :: sizes(size(knots) + 1), degrees(size(knots))
  type(array_view) :: staged
  sizes = int(values%extents(:size(sizes)), c_size_t)
  degrees = lengths(knots) - sizes(:size(knots)) - 1
  call require(result, all(degrees >= 0), 'each axis needs more knots than coefficients')
  call stage_axes(result, knots, .true., rooms, starts, strides)
  call stage_input(result, values, .false., room, staged)
  if (failed(result)) return
  result%status = c_create_bspline(size(knots, kind=c_size_t), degrees, sizes, starts, sizes(size(sizes)), &
      staged%first, strides_of(staged), handle)
  call adopt(self, result, handle)
end function
