! Every kind of copy of a spline and of a curve is independent. Valgrind finds leaks and second frees.
module spline_copies
#define VALUE_TYPE gspl_spline
#include "copies.h"
  !> Makes it the line of this slope through the origin: in place if it exists, and then in a block of another size.
  impure elemental subroutine set(s, slope)
    type(gspl_spline), intent(inout) :: s
    integer, intent(in) :: slope
    if (s%ndim() == 0) call s%create([0d0, 1d0, 2d0])
    call s%fit([0d0, 1d0, 2d0]*slope)
    call s%set_method(1, merge(GSPL_LINEAR, GSPL_CUBIC, mod(slope, 2) == 0))
  end subroutine
end module

module curve_copies
#undef VALUE_TYPE
#define VALUE_TYPE gspl_curve
#include "copies.h"
  !> Gives it this value at 1: by one more node if it has none there.
  impure elemental subroutine set(s, slope)
    type(gspl_curve), intent(inout) :: s
    integer, intent(in) :: slope
    if (s%size() /= 1) call s%newton([0], [0])
    call s%add_node(1, slope)
  end subroutine
end module

program test_copies
  use spline_copies, only: copy_splines => run
  use curve_copies, only: copy_curves => run
  implicit none
  call copy_splines()
  call copy_curves()
  print '(a)', 'ok'
end program
