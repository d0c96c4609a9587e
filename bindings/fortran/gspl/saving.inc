! Saving and loading. A buffer is integer(c_int8_t) :: buffer(:); c_f_pointer makes one of any memory.

!> Replaces the file atomically. Trailing blanks are not part of the path.
recursive subroutine save_spline(self, path, stat, errmsg)
  class(gspl_spline), intent(in) :: self
  character(*), intent(in) :: path
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  result = begin(self)
  if (.not. failed(result)) result%status = c_save(handle_of(self%own), trim(path)//c_null_char)
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine load_spline(self, path, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  character(*), intent(in) :: path
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  type(c_ptr) :: handle
  result%status = c_load(trim(path)//c_null_char, handle)
  call adopt(self, result, handle)
  call finish(result, stat, errmsg)
end subroutine

!> In bytes, or 0 on failure.
recursive integer(c_int64_t) function spline_saved_size(self) result(bytes)
  class(gspl_spline), intent(in) :: self
  integer(c_size_t) :: count(1)
  bytes = 0
  if (c_get_saved_size(handle_of(self%own), count) == GSPL_OK) bytes = int(count(1), c_int64_t)
end function

!> Where a buffer starts. A copy would not outlast the call, so it must be contiguous. It is a pointer here because
!> gfortran 12 forgets the spacing of a pointer to a component when it passes one on as a plain array.
recursive subroutine locate_buffer(result, buffer, start)
  type(outcome), intent(inout) :: result
  integer(c_int8_t), intent(in), pointer :: buffer(:)
  type(c_ptr), intent(out) :: start
  integer(c_intptr_t) :: first
  start = c_null_ptr
  if (size(buffer, kind=c_size_t) == 0) return
  first = lbound(buffer, 1, c_intptr_t)
  start = c_loc(buffer(first))
  if (size(buffer, kind=c_size_t) == 1) return
  call require(result, address_of(c_loc(buffer(first + 1))) == address_of(start) + 1, 'the buffer must be contiguous')
end subroutine

recursive subroutine save_spline_buffer(self, buffer, stat, errmsg)
  class(gspl_spline), intent(in) :: self
  integer(c_int8_t), intent(inout), target :: buffer(:)
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  type(c_ptr) :: start
  result = begin(self)
  call locate_buffer(result, buffer, start)
  if (.not. failed(result)) result%status = c_save_buffer(handle_of(self%own), size(buffer, kind=c_size_t), start)
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine load_spline_buffer(self, buffer, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer(c_int8_t), intent(in), target :: buffer(:)
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  type(c_ptr) :: start, handle
  call locate_buffer(result, buffer, start)
  if (.not. failed(result)) result%status = c_load_buffer(size(buffer, kind=c_size_t), start, handle)
  call adopt(self, result, handle)
  call finish(result, stat, errmsg)
end subroutine

!> Becomes a read-only view. The buffer is a pointer or a target, and must stay unchanged as long as the view lasts.
recursive subroutine view_spline_buffer(self, buffer, stat, errmsg)
  class(gspl_spline), intent(inout) :: self
  integer(c_int8_t), intent(in), pointer :: buffer(:)
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  type(c_ptr) :: start, handle
  call require(result, associated(buffer), 'the buffer is not associated')
  if (.not. failed(result)) call locate_buffer(result, buffer, start)
  if (.not. failed(result)) result%status = c_view_buffer(size(buffer, kind=c_size_t), start, handle)
  call adopt(self, result, handle)
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine save_curve(self, path, stat, errmsg)
  class(gspl_curve), intent(in) :: self
  character(*), intent(in) :: path
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  call finish(outcome(c_curve_save(handle_of(self%own), trim(path)//c_null_char)), stat, errmsg)
end subroutine

recursive subroutine load_curve(self, path, stat, errmsg)
  class(gspl_curve), intent(inout) :: self
  character(*), intent(in) :: path
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  type(c_ptr) :: handle
  result%status = c_curve_load(trim(path)//c_null_char, handle)
  call adopt_curve(self, result, handle)
  call finish(result, stat, errmsg)
end subroutine

recursive integer(c_int64_t) function curve_saved_size(self) result(bytes)
  class(gspl_curve), intent(in) :: self
  integer(c_size_t) :: count(1)
  bytes = 0
  if (c_curve_get_saved_size(handle_of(self%own), count) == GSPL_OK) bytes = int(count(1), c_int64_t)
end function

recursive subroutine save_curve_buffer(self, buffer, stat, errmsg)
  class(gspl_curve), intent(in) :: self
  integer(c_int8_t), intent(inout), target :: buffer(:)
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  type(c_ptr) :: start
  call locate_buffer(result, buffer, start)
  if (.not. failed(result)) result%status = c_curve_save_buffer(handle_of(self%own), size(buffer, kind=c_size_t), start)
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine load_curve_buffer(self, buffer, stat, errmsg)
  class(gspl_curve), intent(inout) :: self
  integer(c_int8_t), intent(in), target :: buffer(:)
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  type(c_ptr) :: start, handle
  call locate_buffer(result, buffer, start)
  if (.not. failed(result)) result%status = c_curve_load_buffer(size(buffer, kind=c_size_t), start, handle)
  call adopt_curve(self, result, handle)
  call finish(result, stat, errmsg)
end subroutine
