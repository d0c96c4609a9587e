C     A FORTRAN 77 CALLER OF THE LEGACY ROUTINES, WITH NO INTERFACES.
#include "legacy.h"
      PROGRAM LEGACY
      IMPLICIT FLOAT (A-H, O-Z)
      DIMENSION X(4), Y(4), Y2(4), U(3), V(3), T(3,4), T2(3,4)
      DATA X /0., 1., 3., 4./, U /0., 1., 2./, V /0., 1., 4./
      DATA ZERO, HALF, TWO, FIVE, SLOPE /0., .5, 2., 5., 48./
      BIG = 1E30
C     A CUBIC COMES BACK FROM ITS END SLOPES, AND CONTINUES OUTSIDE.
      Y = X**3
      CALL SPLINE(X, Y, 4, ZERO, SLOPE, Y2)
      CALL NEAR(Y2(3), 18., 1)
      CALL SPLINT(X, Y, Y2, 4, TWO, S)
      CALL NEAR(S, 8., 2)
      CALL SPLINT(X, Y, Y2, 4, FIVE, S)
      CALL NEAR(S, 125., 3)
C     DESCENDING, WITH A NATURAL END AT ZERO.
      X = X(4:1:-1)
      Y = X**3
      CALL SPLINE(X, Y, 4, SLOPE, BIG, Y2)
      CALL SPLINT(X, Y, Y2, 4, HALF, S)
      CALL NEAR(S, .125, 4)
C     THE NATURAL SPLINE THROUGH 0, 1, 4 HAS THE MOMENTS 0, 3, 0.
      CALL SPLINE(U, V, 3, BIG, BIG, Y2)
      CALL NEAR(Y2(2), 3., 5)
      CALL SPLINT(U, V, Y2, 3, HALF, S)
      CALL NEAR(S, .3125, 6)
C     THAT TIMES THE ONE THROUGH 0, 1, 0, 1, WITH MOMENTS 0, -4, 4, 0.
      DO J = 1, 4
        X(J) = J - 1
        T(:,J) = V * MOD(J - 1, 2)
      END DO
      CALL SPLIE2(U, X, T, 3, 4, T2)
      CALL NEAR(T2(3,2), -16., 7)
      CALL SPLIN2(U, X, T, T2, 3, 4, HALF, HALF, S)
      CALL NEAR(S, .234375, 8)
      CALL SPLIN2(U, X, T, T2, 3, 4, HALF + TWO, HALF, S)
      CALL NEAR(S, 4.265625, 9)
      WRITE (*, '(A)') 'ok'
      END
