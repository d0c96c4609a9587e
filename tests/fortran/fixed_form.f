C     THE MODULE FROM FIXED-FORM SOURCE.
      PROGRAM FIXED
      USE GSPL
      TYPE(GSPL_SPLINE) S
      REAL X(2), Y(3), F(2,3)
      DATA X /0., 1./, Y /0., 1., 2./, F /0., 10., 1., 11., 2., 12./
      CALL S%INITIALIZE(X, Y,
     &                  F)
      IF (ABS(S%EVAL(.25, 1.5) - 4.) .GT. 1E-6) STOP 1
      WRITE (*, '(A)') 'ok'
      END
