! Many tables of one axis, with no spline to keep.

!> gspl_columns(x, y, at, values [, method, boundary, boundary_value, policy, fill]), for x(nknots, ncolumns),
!> y(nknots, ncolumns), at(npoints, ncolumns) and values(npoints, ncolumns). All columns share an input of rank 1.
recursive type(outcome) function columns_views(x, y, at, values, method, boundary, boundary_value, policy, &
    fill) result(result)
  type(array_view), intent(in) :: x, y, at, values
  integer, intent(in), optional :: method, boundary, policy
  class(*), intent(in), optional :: boundary_value, fill
  type(staging), target :: rooms(4)
  type(array_view) :: staged(4)
  integer(c_intptr_t) :: table(2), points(2)
  real(c_double) :: datum, filling
  table = [x%extents(1), values%extents(2)]
  points = [at%extents(1), values%extents(2)]
  call require_shape(result, 'x', x, table(:x%rank))
  call require_shape(result, 'y', y, table(:y%rank))
  call require_shape(result, 'at', at, points(:at%rank))
  call require_shape(result, 'the output', values, points)
  call read_number(result, boundary_value, datum)
  call read_number(result, fill, filling)
  call stage_input(result, x, .false., rooms(1), staged(1))
  call stage_input(result, y, .false., rooms(2), staged(2))
  call stage_input(result, at, .false., rooms(3), staged(3))
  call stage(result, values, .false., rooms(4), staged(4))
  if (failed(result)) return
  result%status = c_columns(code_or(GSPL_CUBIC, method), code_or(GSPL_NOT_A_KNOT, boundary), datum, &
      code_or(GSPL_OUTSIDE_ERROR, policy), filling, int(table(2), c_size_t), int(table(1), c_size_t), &
      int(points(1), c_size_t), staged(1)%first, column_strides(staged(1)), staged(2)%first, &
      column_strides(staged(2)), staged(3)%first, column_strides(staged(3)), staged(4)%first, column_strides(staged(4)))
  ! Bad columns leave results too.
  if (allocated(rooms(4)%copy) .and. any(result%status == [GSPL_OK, GSPL_OUT_OF_RANGE, GSPL_INVALID_DATA, &
      GSPL_SINGULAR])) call exchange(values, rooms(4)%copy, .true.)
end function

pure recursive integer(c_int32_t) function code_or(default, given)
  integer, intent(in) :: default
  integer, intent(in), optional :: given
  code_or = int(default, c_int32_t)
  if (present(given)) code_or = int(given, c_int32_t)
end function

!> Between the columns of a staged array, and within one.
recursive function column_strides(v) result(strides)
  type(array_view), intent(in) :: v
  integer(c_intptr_t) :: strides(2)
  strides = [merge(v%steps(2), 0_c_intptr_t, v%rank == 2), v%steps(1)]/8
end function
