! Callers' arrays as the library takes them: an address and strides, or else a compact copy in double precision.

recursive type(array_view) function empty_view(extents, kind) result(v)
  integer(c_intptr_t), intent(in) :: extents(:)
  integer, intent(in) :: kind
  v%kind = kind
  v%rank = size(extents)
  v%extents(:v%rank) = extents
end function

!> From the address of the first element, and of the next one along each dimension.
recursive subroutine locate_view(v, first, neighbours)
  type(array_view), intent(inout) :: v
  type(c_ptr), intent(in) :: first, neighbours(:)
  integer :: k
  v%first = first
  do k = 1, v%rank
    v%steps(k) = address_of(neighbours(k)) - address_of(first)
  end do
end subroutine

pure recursive integer(c_intptr_t) function address_of(pointer)
  type(c_ptr), intent(in) :: pointer
  address_of = transfer(pointer, address_of)
end function

recursive integer function element_bytes(v)
  type(array_view), intent(in) :: v
  element_bytes = merge(8, 4, v%kind == c_double)
end function

!> Whether the library can take the array where it is, as reals of this kind. It needs each element aligned, which those
!> of a packed type are not.
recursive logical function is_usable_as(v, kind)
  type(array_view), intent(in) :: v
  integer, intent(in) :: kind
  is_usable_as = v%kind == kind
  if (is_usable_as) is_usable_as = iand(ior(address_of(v%first), iany(v%steps)), element_bytes(v) - 1_c_intptr_t) == 0
end function

!> Of an array that is usable.
recursive function strides_of(v) result(strides)
  type(array_view), intent(in) :: v
  integer(c_intptr_t) :: strides(GSPL_MAX_AXES + 1)
  strides = 0
  strides(:MAX_RANK) = shifta(v%steps, trailz(element_bytes(v)))
end function

!> Whether the library can take all these vectors where they are in single precision, and if so where that is.
recursive logical function locate_singles(vectors, starts, strides) result(are_usable)
  type(array_view), intent(in) :: vectors(:)
  type(c_ptr), intent(out) :: starts(:)
  integer(c_intptr_t), intent(out) :: strides(:)
  integer :: k
  are_usable = .true.
  do k = 1, size(vectors)
    if (.not. is_usable_as(vectors(k), c_float)) are_usable = .false.
    starts(k) = vectors(k)%first
    strides(k) = vectors(k)%steps(1)/4
  end do
end function

!> The same elements with the dimensions in this order, which may name ones of length 1 beyond the rank.
recursive type(array_view) function permuted(v, order)
  type(array_view), intent(in) :: v
  integer, intent(in) :: order(:)
  permuted = empty_view(v%extents(order), v%kind)
  permuted%first = v%first
  permuted%steps(:size(order)) = v%steps(order)
end function

!> Row k of a matrix.
recursive type(array_view) function row(matrix, k)
  type(array_view), intent(in) :: matrix
  integer, intent(in) :: k
  row = permuted(matrix, [2])
  row%first = transfer(address_of(matrix%first) + (k - 1)*matrix%steps(1), row%first)
end function

recursive logical function is_compact(v)
  type(array_view), intent(in) :: v
  integer :: k
  is_compact = .true.
  do k = 1, v%rank
    if (v%extents(k) > 1 .and. v%steps(k) /= element_bytes(v)*product(v%extents(:k - 1))) is_compact = .false.
  end do
end function

!> A view in double precision, and if need be compact: of the array itself if it is so, and else of a copy in `room`.
!> For an output, `unstage` then copies back.
recursive subroutine stage(result, array, compact, room, staged)
  type(outcome), intent(inout) :: result
  type(array_view), intent(in) :: array
  logical, intent(in) :: compact
  type(staging), intent(inout), target :: room
  type(array_view), intent(out) :: staged
  integer :: k, status
  staged = array
  if (failed(result) .or. product(array%extents) == 0) return
  if (is_usable_as(array, c_double)) then
    if (.not. compact) return
    if (is_compact(array)) return
  end if
  allocate (room%copy(product(array%extents)), source=0.0_c_double, stat=status)
  if (status /= 0) then
    result = outcome(GSPL_OUT_OF_MEMORY, 'out of memory: cannot copy an array')
    return
  end if
  staged%kind = c_double
  staged%first = c_loc(room%copy(1))
  staged%steps = [(8*product(array%extents(:k - 1)), k=1, MAX_RANK)]
end subroutine

recursive subroutine stage_input(result, array, compact, room, staged)
  type(outcome), intent(inout) :: result
  type(array_view), intent(in) :: array
  logical, intent(in) :: compact
  type(staging), intent(inout), target :: room
  type(array_view), intent(out) :: staged
  call stage(result, array, compact, room, staged)
  if (allocated(room%copy)) call exchange(array, room%copy, .false.)
end subroutine

!> Points that are refused still leave results.
recursive subroutine unstage(result, array, room)
  type(outcome), intent(in) :: result
  type(array_view), intent(in) :: array
  type(staging), intent(inout) :: room
  if (allocated(room%copy) .and. any(result%status == [GSPL_OK, GSPL_OUT_OF_RANGE])) call exchange(array, room%copy, &
      .true.)
end subroutine

!> Copies between an array and its compact form, a column at a time.
recursive subroutine exchange(array, compact, to_array)
  type(array_view), intent(in) :: array
  real(c_double), intent(inout) :: compact(:)
  logical, intent(in) :: to_array
  integer(c_int8_t), pointer :: bytes(:)
  real(c_double), pointer :: double
  real(SINGLE_KIND), pointer :: float
  integer(c_intptr_t) :: reach(MAX_RANK), below, n, column, rest, at, i
  integer :: k
  reach = array%steps*(array%extents - 1)
  below = -sum(min(reach, 0_c_intptr_t))
  call c_f_pointer(transfer(address_of(array%first) - below, array%first), bytes, [sum(abs(reach)) + 1])
  n = array%extents(1)
  do column = 0, size(compact, kind=c_intptr_t)/n - 1
    at = 1 + below
    rest = column
    do k = 2, array%rank
      at = at + mod(rest, array%extents(k))*array%steps(k)
      rest = rest/array%extents(k)
    end do
    do i = column*n + 1, column*n + n
      call c_f_pointer(c_loc(bytes(at)), double)
      call c_f_pointer(c_loc(bytes(at)), float)
      if (to_array .and. array%kind == c_double) then
        double = compact(i)
      else if (to_array) then
        float = real(compact(i), SINGLE_KIND)
      else if (array%kind == c_double) then
        compact(i) = double
      else
        compact(i) = real(float, c_double)
      end if
      at = at + array%steps(1)
    end do
  end do
end subroutine

!> Stages a vector for each axis.
recursive subroutine stage_axes(result, axes, compact, rooms, starts, strides)
  type(outcome), intent(inout) :: result
  type(array_view), intent(in) :: axes(:)
  logical, intent(in) :: compact
  type(staging), intent(inout), target :: rooms(:)
  type(c_ptr), intent(out) :: starts(:)
  integer(c_intptr_t), intent(out) :: strides(:)
  type(array_view) :: staged
  integer :: k
  do k = 1, size(axes)
    call stage_input(result, axes(k), compact, rooms(k), staged)
    starts(k) = staged%first
    strides(k) = staged%steps(1)/8
  end do
end subroutine

!> The lengths of vectors.
recursive function lengths(axes)
  type(array_view), intent(in) :: axes(:)
  integer(c_size_t) :: lengths(size(axes))
  lengths = int(axes%extents(1), c_size_t)
end function

!> A number of any real kind or a default integer, or 0 if it is absent.
recursive subroutine read_number(result, given, number)
  type(outcome), intent(inout) :: result
  class(*), intent(in), optional :: given
  real(c_double), intent(out) :: number
  number = 0
  if (.not. present(given)) return
  select type (given)
  type is (real(c_double))
    number = given
  type is (real(SINGLE_KIND))
    number = real(given, c_double)
  type is (integer)
    number = real(given, c_double)
  class default
    call require(result, .false., 'a number must be a single or double precision real, or a default integer')
  end select
end subroutine

!> `given` must have come through a dummy of a stated type: gfortran 12 misplaces a section such as d%y that a caller
!> passes straight to class(*). So no public procedure has a class(*) array.
recursive subroutine read_numbers(result, what, given, numbers)
  type(outcome), intent(inout) :: result
  character(*), intent(in) :: what
  class(*), intent(in) :: given(:)
  real(c_double), intent(out) :: numbers(:)
  integer :: i
  numbers = 0
  call require_count(result, what, size(given), size(numbers))
  do i = 1, min(size(given), size(numbers))
    call read_number(result, given(i), numbers(i))
  end do
end subroutine
