! Stand-ins, backed by gridspline, for the routines spline and seval in the manner of Forsythe, Malcolm and Moler.
! Compile this file and the module gspl in place of yours, and link with -lgridspline. No call needs to change.
! Reals are default reals; define GSPL_LEGACY_DOUBLE for double precision. Bad input stops the program with a message.
! SPDX-License-Identifier: MIT OR Apache-2.0

#ifdef GSPL_LEGACY_DOUBLE
#define REAL_KIND kind(1d0)
#else
#define REAL_KIND kind(1.0)
#endif

!> The cubic spline through (x, y) whose third derivative at each end is that of the cubic through the four end points.
!> From x(i) on it is y(i) + b(i) s + c(i) s**2 + d(i) s**3, where s is the distance from x(i). The knots ascend.
subroutine spline(n, x, y, b, c, d)
  use gspl
  implicit none
  integer, intent(in) :: n
  real(REAL_KIND), intent(in) :: x(n), y(n)
  real(REAL_KIND), intent(out) :: b(n), c(n), d(n)
  type(gspl_spline) :: s
  call s%create(x)
  if (x(n) < x(1)) error stop 'gridspline: the knots of spline must ascend'
  call s%set_boundary(1, GSPL_BOTH, GSPL_END_CUBIC)
  call s%fit(y)
  call s%node_derivatives(b, [1])
  call s%node_derivatives(c, [2])
  call s%node_derivatives(d, [3])
  c = c/2
  d = d/6
end subroutine

!> The value at u of that spline. The end cubics continue outside.
function seval(n, u, x, y, b, c, d)
  implicit none
  integer, intent(in) :: n
  real(REAL_KIND), intent(in) :: u, x(n), y(n), b(n), c(n), d(n)
  real(REAL_KIND) :: seval, s
  integer :: i, candidates, half
  i = 1
  candidates = n
  do while (candidates > 1)
    half = candidates/2
    if (u >= x(i + half)) i = i + half
    candidates = candidates - half
  end do
  s = u - x(i)
  seval = ((d(i)*s + c(i))*s + b(i))*s + y(i)
end function
