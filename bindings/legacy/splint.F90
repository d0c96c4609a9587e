! Stand-ins, backed by gridspline, for the routines spline, splint, splie2 and splin2 that many old codes carry.
! Compile this file and the module gspl in place of yours, and link with -lgridspline. No call needs to change.
! Reals are default reals; define GSPL_LEGACY_DOUBLE for double precision. Bad input stops the program with a message.
! SPDX-License-Identifier: MIT OR Apache-2.0

#ifdef GSPL_LEGACY_DOUBLE
#define REAL_KIND kind(1d0)
#else
#define REAL_KIND kind(1.0)
#endif

!> The second derivatives y2 at the knots of the cubic spline through (x, y), whose slopes at x(1) and x(n) are yp1 and
!> ypn. A slope above 0.99e30 makes that end natural.
subroutine spline(x, y, n, yp1, ypn, y2)
  use gspl
  implicit none
  integer, intent(in) :: n
  real(REAL_KIND), intent(in) :: x(n), y(n), yp1, ypn
  real(REAL_KIND), intent(out) :: y2(n)
  type(gspl_spline) :: s
  call s%create(x)
  call set_end(merge(GSPL_LOW, GSPL_HIGH, x(1) < x(n)), yp1)
  call set_end(merge(GSPL_HIGH, GSPL_LOW, x(1) < x(n)), ypn)
  call s%fit(y)
  call s%eval_batch(x, y2, orders=[2])
  if (is_natural(yp1)) y2(1) = 0
  if (is_natural(ypn)) y2(n) = 0
contains
  logical function is_natural(slope)
    real(REAL_KIND), intent(in) :: slope
    is_natural = slope > 0.99e30
  end function

  subroutine set_end(side, slope)
    integer, intent(in) :: side
    real(REAL_KIND), intent(in) :: slope
    call s%set_boundary(1, side, merge(GSPL_NATURAL, GSPL_FIRST_DERIVATIVE, is_natural(slope)), slope)
  end subroutine
end subroutine

!> The value y at x of the spline with values ya and second derivatives y2a at xa. The end cubics continue outside.
!> The caller's arrays are the whole state, and a handle for each call would cost far more than the cell's cubic.
subroutine splint(xa, ya, y2a, n, x, y)
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  integer, intent(in) :: n
  real(REAL_KIND), intent(in) :: xa(n), ya(n), y2a(n), x
  real(REAL_KIND), intent(out) :: y
  real(REAL_KIND) :: width, t
  integer :: cell, candidates, half
  cell = 1
  candidates = n - 1
  do while (candidates > 1)
    half = candidates/2
    if (x >= xa(cell + half) .eqv. xa(1) < xa(n)) cell = cell + half
    candidates = candidates - half
  end do
  width = 0
  if (n > 1) width = xa(cell + 1) - xa(cell)
  if (.not. abs(width) > 0) then
    write (error_unit, '(a)') 'gridspline: splint needs two knots or more, all distinct'
    error stop 1
  end if
  ! The chord, less the cubic that vanishes at both knots and has their second derivatives.
  t = (x - xa(cell))/width
  y = (1 - t)*ya(cell) + t*ya(cell + 1) - t*(1 - t)*width*(width*((2 - t)*y2a(cell) + (1 + t)*y2a(cell + 1)))/6
end subroutine

!> The second derivatives y2a along x2 of the natural splines through the rows of ya.
subroutine splie2(x1a, x2a, ya, m, n, y2a)
  use gspl
  implicit none
  integer, intent(in) :: m, n
  real(REAL_KIND), intent(in) :: x1a(m), x2a(n), ya(m, n)
  real(REAL_KIND), intent(out) :: y2a(m, n)
  type(gspl_spline) :: s
  call s%create(x1a, x2a)
  call s%set_method(1, GSPL_LINEAR)
  call s%set_boundary(2, GSPL_BOTH, GSPL_NATURAL)
  call s%fit(ya)
  call s%eval_grid(x1a, x2a, y2a, orders=[0, 2])
  y2a(:, 1) = 0
  y2a(:, n) = 0
end subroutine

!> The value y at (x1, x2) of the natural bicubic spline through ya, given y2a from splie2.
subroutine splin2(x1a, x2a, ya, y2a, m, n, x1, x2, y)
  use gspl
  implicit none
  integer, intent(in) :: m, n
  real(REAL_KIND), intent(in) :: x1a(m), x2a(n), ya(m, n), y2a(m, n), x1, x2
  real(REAL_KIND), intent(out) :: y
  real(REAL_KIND) :: column(m), row(n), curvatures(n)
  type(gspl_spline) :: s
  integer :: i
  external :: splint
  do i = 1, m
    row = ya(i, :)
    curvatures = y2a(i, :)
    call splint(x2a, row, curvatures, n, x2, column(i))
  end do
  call s%create(x1a)
  call s%set_boundary(1, GSPL_BOTH, GSPL_NATURAL)
  call s%set_extrapolation(1, GSPL_BOTH, GSPL_OUTSIDE_EXTEND)
  call s%fit(column)
  y = s%eval(x1)
end subroutine
