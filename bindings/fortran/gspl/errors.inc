! Outcomes and messages, and what concerns the library as a whole.

!> Why this thread's last failed call to the library failed, counting from 1.
function gspl_last_error() result(message)
  character(:), allocatable :: message
  character(1024) :: buffer
  call copy_last_error(buffer)
  message = trim(buffer)
end function

subroutine copy_last_error(message)
  character(1024), intent(out) :: message
  message = c_null_char
  if (c_copy_last_error(1_c_size_t, len(message, c_size_t), message) == GSPL_OK) continue
  message(index(message, c_null_char):) = ''
end subroutine

!> The last step of every subroutine that can fail.
subroutine finish(result, stat, errmsg)
  type(outcome), intent(in) :: result
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  character(1024) :: message
  if (present(stat)) stat = result%status
  if (result%status == GSPL_OK) return
  message = result%message
  if (message == '') call copy_last_error(message)
  if (present(errmsg)) errmsg = message
  if (present(stat)) return
  write (error_unit, '(2a)') 'gridspline: ', trim(message)
  error stop 1
end subroutine

logical function failed(result)
  type(outcome), intent(in) :: result
  failed = result%status /= GSPL_OK
end function

!> Each of the require subroutines records a failure, unless there is one already.
subroutine require(result, condition, message)
  type(outcome), intent(inout) :: result
  logical, intent(in) :: condition
  character(*), intent(in) :: message
  if (.not. (condition .or. failed(result))) result = outcome(GSPL_INVALID_ARGUMENT, message)
end subroutine

subroutine require_count(result, what, given, wanted)
  type(outcome), intent(inout) :: result
  character(*), intent(in) :: what
  integer, intent(in) :: given, wanted
  if (given == wanted .or. failed(result)) return
  result%status = GSPL_INVALID_ARGUMENT
  write (result%message, '(3a, i0, a, i0, a)') 'the number of ', what, ' is ', given, ', and ', wanted, ' are needed'
end subroutine

!> Dimensions of length 1 may be left off the end.
subroutine require_shape(result, what, array, wanted)
  type(outcome), intent(inout) :: result
  character(*), intent(in) :: what
  type(array_view), intent(in) :: array
  integer(c_intptr_t), intent(in) :: wanted(:)
  character(200) :: given_text, wanted_text
  integer :: common
  if (failed(result)) return
  common = min(size(wanted), MAX_RANK)
  if (all(array%extents(:common) == wanted(:common)) .and. array%rank <= size(wanted)) return
  write (given_text, '(*(i0, :, ", "))') array%extents(:array%rank)
  write (wanted_text, '(*(i0, :, ", "))') wanted(:size(wanted) - merge(1, 0, &
      wanted(size(wanted)) == 1 .and. size(wanted) > 1))
  call require(result, .false., &
      what//' has the shape ('//trim(given_text)//'), and ('//trim(wanted_text)//') is needed')
end subroutine

!> How many threads a large call may use, the caller's included. 0 or less restores the default.
subroutine gspl_set_num_threads(count)
  integer, intent(in) :: count
  call finish(outcome(c_set_num_threads(int(max(count, 0), c_size_t))))
end subroutine

integer function gspl_num_threads()
  gspl_num_threads = int(c_num_threads())
end function

function gspl_version() result(text)
  character(:), allocatable :: text
  call copy_string(c_version(), text)
end function

!> 'avx512', 'avx2' or 'portable'.
function gspl_simd_level() result(text)
  character(:), allocatable :: text
  call copy_string(c_simd_level(), text)
end function

subroutine copy_string(address, text)
  type(c_ptr), intent(in) :: address
  character(:), allocatable, intent(out) :: text
  character(kind=c_char), pointer :: letters(:)
  call c_f_pointer(address, letters, [huge(1)])
  text = ''
  do while (letters(len(text) + 1) /= c_null_char)
    text = text//letters(len(text) + 1)
  end do
end subroutine
