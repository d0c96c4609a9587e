
!> What the external routines share. Programs do not use it. Arrays of reals come as an address and a size in bits,
!> since flags may give REAL and DOUBLE PRECISION any size.
module gspl_externals
  use, intrinsic :: iso_c_binding
  use gspl, only: GSPL_OK, GSPL_INVALID_ARGUMENT, GSPL_OUT_OF_RANGE, GSPL_MAX_AXES, GSPL_ALONG, gspl_copy_last_error
  implicit none
  character(*), parameter :: WRONG_SIZE = 'the reals of this program are neither 4 nor 8 bytes long'
  character(*), parameter :: NEGATIVE_DEGREE = 'the degree is negative'

INTERFACES

contains

  recursive type(c_ptr) function spline_of(handle) result(spline)
    integer(c_int64_t), intent(in) :: handle
    spline = transfer(int(handle, c_intptr_t), c_null_ptr)
  end function

  recursive integer(c_size_t) function from_zero(axis) result(index)
    integer, intent(in) :: axis
    index = int(axis, c_size_t) - 1
  end function

  !> As a function it would seem pure, and gfortran 14 would drop the call.
  recursive subroutine refuse(message, stat)
    character(*), intent(in) :: message
    integer, intent(out) :: stat
    call c_set_last_error(trim(message)//c_null_char)
    stat = GSPL_INVALID_ARGUMENT
  end subroutine

  !> The sizes and then the number of fields, which a failure leaves as 0.
  recursive integer function read_shape(handle, ndim, extents) result(stat)
    integer(c_int64_t), intent(in) :: handle
    integer, intent(out) :: ndim
    integer(c_size_t), intent(out) :: extents(GSPL_MAX_AXES + 1)
    extents = 0
    stat = c_get_ndim(spline_of(handle), extents)
    ndim = int(extents(1))
    if (stat == GSPL_OK) stat = c_get_sizes(spline_of(handle), extents)
    if (stat == GSPL_OK) stat = c_get_nfields(spline_of(handle), extents(ndim + 1:))
  end function

  !> Of an array with these dimensions.
  recursive subroutine find_strides(extents, strides)
    integer(c_size_t), intent(in) :: extents(:)
    integer(c_intptr_t), intent(out) :: strides(GSPL_MAX_AXES + 1)
    integer :: k
    strides = 1
    do k = 2, size(extents)
      strides(k) = strides(k - 1)*extents(k - 1)
    end do
  end subroutine

  !> How many knots to read: none if the library will refuse the number of axes.
  recursive integer(c_size_t) function knot_count(ndim, sizes) result(count)
    integer, intent(in) :: ndim, sizes(*)
    count = 0
    if (ndim <= GSPL_MAX_AXES) count = sum(int(max(sizes(:ndim), 0), c_size_t))
  end function

  recursive integer function create(handle, ndim, sizes, knots, nfields, jumps) result(stat)
    integer(c_int64_t), intent(out) :: handle
    integer, intent(in) :: ndim, sizes(*), nfields
    real(c_double), intent(in), target :: knots(*)
    integer, intent(in), optional :: jumps(*)
    integer(c_size_t) :: counts(GSPL_MAX_AXES)
    integer(c_int32_t) :: flags(GSPL_MAX_AXES)
    type(c_ptr) :: starts(GSPL_MAX_AXES), spline
    integer :: k
    counts = 0
    flags = 0
    starts = c_null_ptr
    do k = 1, merge(ndim, 0, ndim <= GSPL_MAX_AXES)
      counts(k) = max(sizes(k), 0)
      if (counts(k) > 0) starts(k) = c_loc(knots(1 + sum(counts(:k - 1))))
      if (present(jumps)) flags(k) = merge(1_c_int32_t, 0_c_int32_t, jumps(k) /= 0)
    end do
    if (present(jumps)) then
      stat = c_create_with_jumps(int(max(ndim, 0), c_size_t), counts, starts, flags, int(max(nfields, 0), c_size_t), &
          spline)
    else
      stat = c_create(int(max(ndim, 0), c_size_t), counts, starts, int(max(nfields, 0), c_size_t), spline)
    end if
    handle = transfer(spline, 0_c_intptr_t)
  end function

  !> `declared` has the dimension of the table's array along each axis, if that may exceed the number of knots.
  recursive integer function fit(handle, bits, table, declared) result(stat)
    integer(c_int64_t), intent(in) :: handle
    integer, intent(in) :: bits
    type(c_ptr), intent(in) :: table
    integer, intent(in), optional :: declared(*)
    integer(c_size_t) :: extents(GSPL_MAX_AXES + 1)
    integer(c_intptr_t) :: strides(GSPL_MAX_AXES + 1)
    character(100) :: message
    integer :: ndim, k
    stat = read_shape(handle, ndim, extents)
    do k = 1, merge(ndim, 0, present(declared))
      if (declared(k) < extents(k)) then
        write (message, '(3(a, i0))') 'axis ', k, ' has ', extents(k), ' knots, and the dimension is only ', declared(k)
        call refuse(message, stat)
      end if
      extents(k) = declared(k)
    end do
    if (stat /= GSPL_OK) return
    call find_strides(extents(:ndim + 1), strides)
    select case (bits)
    case (64)
      stat = c_fit(spline_of(handle), table, strides)
    case (32)
      stat = c_fit_f32(spline_of(handle), table, strides)
    case default
      call refuse(WRONG_SIZE, stat)
    end select
  end function

  !> The number of end data for these sides, and their strides.
  recursive integer function read_face(handle, sides, codes, count, strides) result(stat)
    integer(c_int64_t), intent(in) :: handle
    integer, intent(in) :: sides(*)
    integer(c_int32_t), intent(out) :: codes(GSPL_MAX_AXES)
    integer(c_size_t), intent(out) :: count
    integer(c_intptr_t), intent(out) :: strides(GSPL_MAX_AXES + 1)
    integer(c_size_t) :: extents(GSPL_MAX_AXES + 1)
    integer :: ndim
    stat = read_shape(handle, ndim, extents)
    codes(:ndim) = int(sides(:ndim), c_int32_t)
    where (sides(:ndim) /= GSPL_ALONG) extents(:ndim) = 1
    call find_strides(extents(:ndim + 1), strides)
    ! The library refuses sides that name no end, for which the caller has no whole table.
    count = merge(product(extents(:ndim + 1)), 0_c_size_t, any(sides(:ndim) /= GSPL_ALONG))
  end function

  !> `orders` is null for values.
  recursive integer function evaluate(handle, orders, bits, point, values) result(stat)
    integer(c_int64_t), intent(in) :: handle
    type(c_ptr), intent(in) :: orders, point, values
    integer, intent(in) :: bits
    if (bits == 64 .and. .not. c_associated(orders)) then
      stat = c_eval(spline_of(handle), point, values)
    else if (bits == 64) then
      stat = c_eval_derivative(spline_of(handle), orders, point, values)
    else if (bits == 32) then
      stat = c_eval_f32(spline_of(handle), orders, point, values)
    else
      call refuse(WRONG_SIZE, stat)
    end if
  end function

  !> As `evaluate`, at a point that may have the wrong number of coordinates.
  recursive integer function evaluate_counted(handle, count, bits, point, values) result(stat)
    integer(c_int64_t), intent(in) :: handle
    integer, intent(in) :: count, bits
    type(c_ptr), intent(in) :: point, values
    integer(c_size_t) :: ndim(1)
    character(100) :: message
    stat = c_get_ndim(spline_of(handle), ndim)
    if (stat /= GSPL_OK) return
    if (ndim(1) == count) then
      stat = evaluate(handle, c_null_ptr, bits, point, values)
    else
      write (message, '(2(a, i0))') 'the number of coordinates is ', count, ', and the spline needs ', ndim(1)
      call refuse(message, stat)
    end if
  end function

  recursive integer function differentiate(handle, orders, bits, point, values) result(stat)
    integer(c_int64_t), intent(in) :: handle
    integer, intent(in) :: orders(*), bits
    type(c_ptr), intent(in) :: point, values
    integer(c_int32_t), target :: given(GSPL_MAX_AXES)
    integer(c_size_t) :: ndim(1)
    stat = c_get_ndim(spline_of(handle), ndim)
    if (stat /= GSPL_OK) return
    given(:ndim(1)) = int(orders(:ndim(1)), c_int32_t)
    stat = evaluate(handle, c_loc(given), bits, point, values)
  end function

  !> The library has this function for doubles alone.
  recursive integer function vgh_of_floats(handle, point, outputs) result(stat)
    integer(c_int64_t), intent(in) :: handle
    type(c_ptr), intent(in) :: point, outputs(0:2)
    integer(c_size_t) :: extents(GSPL_MAX_AXES + 1)
    real(c_float), pointer :: floats(:)
    real(c_double), target :: wide(GSPL_MAX_AXES)
    real(c_double), allocatable, target :: results(:, :)
    integer :: ndim, k
    stat = read_shape(handle, ndim, extents)
    if (stat /= GSPL_OK) return
    call c_f_pointer(point, floats, [ndim])
    do k = 1, ndim
      wide(k) = c_widen_coordinate(spline_of(handle), from_zero(k), floats(k))
    end do
    allocate (results(extents(ndim + 1)*ndim**2, 0:2))
    stat = c_eval_vgh(spline_of(handle), c_loc(wide), c_loc(results(1, 0)), c_loc(results(1, 1)), c_loc(results(1, 2)))
    do k = 0, merge(2, -1, stat == GSPL_OK .or. stat == GSPL_OUT_OF_RANGE)
      call c_f_pointer(outputs(k), floats, [extents(ndim + 1)*ndim**k])
      floats = real(results(:size(floats), k), kind(floats))
    end do
  end function

  recursive integer function evaluate_vgh(handle, bits, point, values, gradients, hessians) result(stat)
    integer(c_int64_t), intent(in) :: handle
    integer, intent(in) :: bits
    type(c_ptr), intent(in) :: point, values, gradients, hessians
    select case (bits)
    case (64)
      stat = c_eval_vgh(spline_of(handle), point, values, gradients, hessians)
    case (32)
      stat = vgh_of_floats(handle, point, [values, gradients, hessians])
    case default
      call refuse(WRONG_SIZE, stat)
    end select
  end function

  recursive integer function evaluate_batch(handle, npoints, bits, points, values) result(stat)
    integer(c_int64_t), intent(in) :: handle
    integer, intent(in) :: npoints, bits
    type(c_ptr), intent(in) :: points, values
    integer(c_size_t) :: ndim(1), count
    integer(c_intptr_t) :: strides(GSPL_MAX_AXES), out_strides(2)
    type(c_ptr) :: starts(GSPL_MAX_AXES)
    integer :: k
    stat = c_get_ndim(spline_of(handle), ndim)
    if (npoints < 0) call refuse('the number of points is negative', stat)
    if (stat /= GSPL_OK) return
    do k = 1, int(ndim(1))
      starts(k) = transfer(transfer(points, 0_c_intptr_t) + (k - 1)*(bits/8), points)
    end do
    count = npoints
    strides = ndim(1)
    out_strides(1) = 1
    out_strides(2) = count
    select case (bits)
    case (64)
      stat = c_eval_batch(spline_of(handle), c_null_ptr, count, starts, strides, values, out_strides)
    case (32)
      stat = c_eval_batch_f32(spline_of(handle), c_null_ptr, count, starts, strides, values, out_strides)
    case default
      call refuse(WRONG_SIZE, stat)
    end select
  end function

end module
