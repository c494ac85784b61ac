C     Only the interference of two orders, laid out as madevent does.
      SUBROUTINE SMATRIX1(JAMP, TS)
      IMPLICIT NONE
      INTEGER NAMPSO, NCOLOR, I, J, K, M, N, SQSOINDEX1
      PARAMETER (NAMPSO=2)
      PARAMETER (NCOLOR=2)
      REAL*8 TS(1), CF(NCOLOR,NCOLOR)
      LOGICAL CHOSEN_SO_CONFIGS(3)
      complex*16 jamp(ncolor,
     $ nampso)
      DATA CHOSEN_SO_CONFIGS /.FALSE., .TRUE., .FALSE./
C     COLOR DATA
      DATA (CF(I,1),I=1,2) /9D0,3D0/
C     1 T(2,1) T(3,4)
      DATA (CF(I,2),I=1,2) /3D0,9D0/
C     1 T(2,4) T(3,1)
      SQSOINDEX1(M,N) = M + N - 1
      K = 1
C     BEGIN LOOP
      TS(K) = 0
      DO J = 1, NCOLOR
        TS(K) = TS(K) + 2*DBLE(JAMP(J,1)*DOT_PRODUCT(JAMP(:,2),CF(J,:)))
      ENDDO
C     END LOOP
      END

      PROGRAM CHECK
      REAL*8 TS(1)
      COMPLEX*16 JAMP(4)
      DATA JAMP /(1D0,2D0), (0D0,-1D0), (3D0,0D0), (1D0,1D0)/
      CALL SMATRIX1(JAMP, TS)
      PRINT *, TS
      END
