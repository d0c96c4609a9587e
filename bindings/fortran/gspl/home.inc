! Where splines and curves live. Fortran copies and frees their memory by itself, and the library asks for more of it.

!> The C handle, or a null one if there is no home. That of a fresh copy still points to the original's memory.
pure recursive type(c_ptr) function handle_of(own) result(handle)
  type(home), intent(in), target, optional :: own
  handle = c_null_ptr
  if (.not. present(own)) return
  handle = c_loc(own)
  if (own%words(1) - own%words(2) /= address_of(c_loc(own%memory))) handle = c_attach(handle, c_loc(own%memory))
end function

!> What c_eval_unchecked takes in place of a handle.
pure recursive type(c_ptr) function start_of(own) result(start)
  type(home), intent(in), target :: own
  start = transfer(address_of(c_loc(own%memory)) + own%words(2), start)
end function

!> The gspl_resize of every home.
recursive type(c_ptr) function resize_home(address, bytes, kept) bind(c, name='') result(start)
  type(c_ptr), value :: address
  integer(c_size_t), value :: bytes, kept
  type(home), pointer :: own
  integer(c_int64_t), allocatable :: memory(:)
  integer :: status
  start = c_null_ptr
  allocate (memory((bytes + 7)/8), stat=status)
  if (status /= 0) return
  call c_f_pointer(address, own)
  if (kept > 0) memory(:(kept + 7)/8) = own%memory(:(kept + 7)/8)
  call move_alloc(memory, own%memory)
  start = c_loc(own%memory)
end function

!> Has the library put what a handle holds into a home, by c_move_into or a function like it.
recursive subroutine fill_home(result, own, put, handle)
  type(outcome), intent(inout) :: result
  type(home), intent(inout), allocatable, target :: own
  procedure(c_move_into) :: put
  type(c_ptr), intent(in) :: handle
  integer :: status
  status = 0
  if (.not. allocated(own)) allocate (own, stat=status)
  if (status /= 0) then
    result = outcome(GSPL_OUT_OF_MEMORY, 'out of memory: cannot make a handle')
  else
    result%status = put(handle, c_funloc(resize_home), c_loc(own))
    if (.not. allocated(own%memory)) deallocate (own)
  end if
end subroutine

!> Fortran does not allocate the left side of a defined assignment. It then arrives as if it were absent.
recursive subroutine require_allocated(spline, curve)
  type(gspl_spline), intent(in), optional :: spline
  type(gspl_curve), intent(in), optional :: curve
  if (present(spline) .or. present(curve)) return
  call finish(outcome(GSPL_INVALID_ARGUMENT, 'in t = s, the scalar t is not allocated: write allocate(t, source=s)'))
end subroutine
