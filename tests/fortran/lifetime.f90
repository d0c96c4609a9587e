! Assignment and finalisation. Run under valgrind, which finds leaks and second frees.
program test_lifetime
  use checks
  implicit none
  type :: model
    integer :: id = 0
    type(gspl_spline) :: table
  end type
  call run()
  print '(a)', 'ok'
contains
  subroutine line(s, slope)
    type(gspl_spline), intent(out) :: s
    integer, intent(in) :: slope
    call s%initialize([0d0, 1d0], [0d0, dble(slope)])
  end subroutine

  subroutine run()
    type(gspl_spline) :: a, b, empty, several(3)
    type(gspl_spline), allocatable :: moved, alias, grown(:)
    type(model) :: first, second
    call line(a, 1)
    b = a
    call line(a, 2)
    a = a
    call near([a%eval(1d0), b%eval(1d0)], [2d0, 1d0], 'copies are independent')
    b = empty
    call check(b%ndim() == 0, 'an empty spline')
    several = a
    call line(several(2), 3)
    allocate (grown(3))
    grown = several
    call several%destroy()
    call near(grown%eval(1d0), [2d0, 3d0, 2d0], 'arrays')
    first%table = a
    second = first
    call first%table%destroy()
    call near([second%table%eval(1d0)], [2d0], 'components')
    allocate (alias, source=a)
    call move_alloc(alias, moved)
    call near([moved%eval(1d0)], [2d0], 'a sourced allocation')
    deallocate (moved)
    call near([a%eval(1d0)], [2d0], 'its source')
    block
      type(gspl_spline) :: inner
      call a%clone(inner, stat)
      call near([inner%eval(1d0), dble(stat)], [2d0, 0d0], 'a clone')
    end block
  end subroutine
end program
