C     The color sum of g g > t t~, laid out as MadGraph lays it out.
      REAL*8 FUNCTION MATRIX(JAMP)
      IMPLICIT NONE
      INTEGER NCOLOR
      PARAMETER (NCOLOR=2)
      INTEGER I, J, PLACE, DENOM, CF(3)
      COMPLEX*16 JAMP(NCOLOR), ROW
C
C     COLOR DATA
C
      DATA DENOM/3/
      DATA (CF(I),I=  1,  2) /16,-4/
C     1 T(1,2,3,4)
      DATA (CF(I),I=  3,  3) /16/
C     1 T(2,1,3,4)
C     BEGIN LOOP
      MATRIX = 0.D0
      PLACE = 0
      DO I = 1, NCOLOR
        ROW = 0
        DO J = I, NCOLOR
          PLACE = PLACE + 1
          ROW = ROW + CF(PLACE)*JAMP(J)
        ENDDO
        MATRIX = MATRIX + DBLE(ROW*DCONJG(JAMP(I)))
      ENDDO
      MATRIX = MATRIX/DENOM
C     END LOOP
      END

      PROGRAM CHECK
      REAL*8 MATRIX
      COMPLEX*16 JAMP(2)
      DATA JAMP /(0.3D0,-1.1D0), (2.5D0,0.7D0)/
      PRINT *, MATRIX(JAMP)
      END
