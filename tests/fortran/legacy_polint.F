C     A FORTRAN 77 CALLER OF THE LEGACY ROUTINES, WITH NO INTERFACES.
#include "legacy.h"
      PROGRAM LEGACY
      IMPLICIT FLOAT (A-H, O-Z)
      DIMENSION X(3), Y(3)
      DATA X /2., 0., 1./, Y /5., 1., 2./, HALF /.5/
C     1 + X**2, WHERE THE CHORD FROM 0 TO 1 GIVES 1.5.
      CALL POLINT(X, Y, 3, HALF, V, DV)
      CALL NEAR(V, 1.25, 1)
      CALL NEAR(DV, -.25, 2)
      WRITE (*, '(A)') 'ok'
      END
