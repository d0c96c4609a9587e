C     A FORTRAN 77 CALLER OF THE LEGACY ROUTINES, WITH NO INTERFACES.
#include "legacy.h"
      PROGRAM LEGACY
      IMPLICIT FLOAT (A-H, O-Z)
      DIMENSION X(5), Y(5), B(5), C(5), D(5)
      DATA X /0., 1., 3., 4., 6./, TWO, SEVEN /2., 7./
C     A CUBIC COMES BACK, AND CONTINUES OUTSIDE.
      Y = X**3
      CALL SPLINE(5, X, Y, B, C, D)
      CALL NEAR(B(3), 27., 1)
      CALL NEAR(C(3), 9., 2)
      CALL NEAR(D(5), 1., 3)
      CALL NEAR(SEVAL(5, TWO, X, Y, B, C, D), 8., 4)
      CALL NEAR(SEVAL(5, SEVEN, X, Y, B, C, D), 343., 5)
C     THE THIRD DIVIDED DIFFERENCE OF X**4 IS THE SUM OF ITS KNOTS.
      Y = X**4
      CALL SPLINE(5, X, Y, B, C, D)
      CALL NEAR(D(1), 8., 6)
      CALL NEAR(D(4), 14., 7)
C     THREE KNOTS GIVE THE PARABOLA.
      Y = X**2
      CALL SPLINE(3, X, Y, B, C, D)
      CALL NEAR(SEVAL(3, -TWO, X, Y, B, C, D), 4., 8)
      WRITE (*, '(A)') 'ok'
      END
