! Assertions for the Fortran tests.
module checks
  use gspl
  implicit none
  integer :: stat
  character(200) :: message
contains
  subroutine check(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (condition) return
    print '(2a)', 'failed: ', what
    error stop 1
  end subroutine

  subroutine near(found, expected, what)
    double precision, intent(in) :: found(:), expected(:)
    character(*), intent(in) :: what
    call check(size(found) == size(expected), what)
    call check(all(abs(found - expected) <= 1d-12*(1 + abs(expected))), what)
  end subroutine

  subroutine near_single(found, expected, what)
    real, intent(in) :: found(:), expected(:)
    character(*), intent(in) :: what
    call check(all(abs(found - expected) <= 16*epsilon(1.0)*(1 + abs(expected))), what)
  end subroutine

  !> The last call, made with this module's stat and message, failed so.
  subroutine refused(status, words)
    integer, intent(in) :: status
    character(*), intent(in) :: words
    call check(stat == status .and. index(message, words) > 0, words//' <> '//trim(message))
    message = ''
  end subroutine
end module
