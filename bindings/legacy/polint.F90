! A stand-in, backed by gridspline, for the routine polint that many old codes carry.
! Compile this file and the module gspl in place of yours, and link with -lgridspline. No call needs to change.
! Reals are default reals; define GSPL_LEGACY_DOUBLE for double precision. Bad input stops the program with a message.
! SPDX-License-Identifier: MIT OR Apache-2.0

#ifdef GSPL_LEGACY_DOUBLE
#define REAL_KIND kind(1d0)
#else
#define REAL_KIND kind(1.0)
#endif

!> The value y at x of the polynomial through (xa, ya), and an estimate dy of its error: the change that the farthest
!> point made.
subroutine polint(xa, ya, n, x, y, dy)
  use gspl
  implicit none
  integer, intent(in) :: n
  real(REAL_KIND), intent(in) :: xa(n), ya(n), x
  real(REAL_KIND), intent(out) :: y, dy
  call gspl_neville(xa, ya, x, y, dy)
end subroutine
