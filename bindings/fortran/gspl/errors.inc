! Outcomes and messages, and what concerns the library as a whole.

!> Why this thread's last failed call failed, counting from 1. 1024 characters are always enough.
recursive subroutine gspl_copy_last_error(message)
  character(*), intent(out) :: message
  character(1024) :: buffer
  buffer = c_null_char
  if (c_copy_last_error(1_c_size_t, len(buffer, c_size_t), buffer) == GSPL_OK) continue
  message = buffer(:index(buffer, c_null_char) - 1)
end subroutine

!> The same as a function. gfortran keeps the length of such a result in a static variable, so it is not for threads.
!> Under -fno-automatic it also loses the length if the result has a name of its own.
recursive function gspl_last_error()
  character(:), allocatable :: gspl_last_error
  character(1024) :: buffer
  call gspl_copy_last_error(buffer)
  gspl_last_error = trim(buffer)
end function

!> The last step of every subroutine that can fail.
recursive subroutine finish(result, stat, errmsg)
  type(outcome), intent(in) :: result
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  character(1024) :: message
  if (present(stat)) stat = result%status
  if (result%status == GSPL_OK) return
  if (result%message /= '') call c_set_last_error(trim(result%message)//c_null_char)
  call gspl_copy_last_error(message)
  if (present(errmsg)) errmsg = message
  if (present(stat)) return
  write (error_unit, '(2a)') 'gridspline: ', trim(message)
  error stop 1
end subroutine

recursive logical function failed(result)
  type(outcome), intent(in) :: result
  failed = result%status /= GSPL_OK
end function

!> Each of the require subroutines records a failure, unless there is one already.
recursive subroutine require(result, condition, message)
  type(outcome), intent(inout) :: result
  logical, intent(in) :: condition
  character(*), intent(in) :: message
  if (.not. (condition .or. failed(result))) result = outcome(GSPL_INVALID_ARGUMENT, message)
end subroutine

recursive subroutine require_count(result, what, given, wanted)
  type(outcome), intent(inout) :: result
  character(*), intent(in) :: what
  integer, intent(in) :: given, wanted
  if (given == wanted .or. failed(result)) return
  result%status = GSPL_INVALID_ARGUMENT
  write (result%message, '(3a, i0, a, i0, a)') 'the number of ', what, ' is ', given, ', and ', wanted, ' are needed'
end subroutine

!> Dimensions of length 1 may be left off the end.
recursive subroutine require_shape(result, what, array, wanted)
  type(outcome), intent(inout) :: result
  character(*), intent(in) :: what
  type(array_view), intent(in) :: array
  integer(c_intptr_t), intent(in) :: wanted(:)
  character(200) :: given_text, wanted_text
  integer :: common
  if (failed(result)) return
  common = min(size(wanted), MAX_RANK)
  if (all(array%extents(:common) == wanted(:common)) .and. all(wanted(common + 1:) == 1) .and. &
      array%rank <= size(wanted)) return
  write (given_text, '(*(i0, :, ", "))') array%extents(:array%rank)
  write (wanted_text, '(*(i0, :, ", "))') wanted(:size(wanted) - merge(1, 0, &
      wanted(size(wanted)) == 1 .and. size(wanted) > 1))
  call require(result, .false., &
      what//' has the shape ('//trim(given_text)//'), and ('//trim(wanted_text)//') is needed')
end subroutine

!> How many threads a large call may use, the caller's included. 0 or less restores the default.
recursive subroutine gspl_set_num_threads(count)
  integer, intent(in) :: count
  call finish(outcome(c_set_num_threads(int(max(count, 0), c_size_t))))
end subroutine

recursive integer function gspl_num_threads()
  gspl_num_threads = int(c_num_threads())
end function

recursive function gspl_version()
  character(:), allocatable :: gspl_version
  gspl_version = trim(short_string(c_version()))
end function

!> 'avx512', 'avx2' or 'portable'.
recursive function gspl_simd_level()
  character(:), allocatable :: gspl_simd_level
  gspl_simd_level = trim(short_string(c_simd_level()))
end function

recursive function short_string(address) result(text)
  type(c_ptr), intent(in) :: address
  character(100) :: text
  character(kind=c_char), pointer :: letters(:)
  integer :: i
  call c_f_pointer(address, letters, [len(text)])
  text = ''
  do i = 1, len(text)
    if (letters(i) == c_null_char) exit
    text(i:i) = letters(i)
  end do
end function
