C     Two coupling orders of u u~ > u u~, laid out as MadGraph does.
      SUBROUTINE MATRIX(JAMP, RES)
      IMPLICIT NONE
      INTEGER NAMPSO, NCOLOR, I, J, M, N, SQSOINDEX
      PARAMETER (NAMPSO=2)
      PARAMETER (NCOLOR=2)
      REAL*8 RES(3), CF(NCOLOR,NCOLOR)
      COMPLEX*16 JAMP(NCOLOR,NAMPSO)
C     COLOR DATA
      DATA (CF(I,1),I=1,2) /9D0,3D0/
C     1 T(2,1) T(3,4)
      DATA (CF(I,2),I=1,2) /3D0,9D0/
C     1 T(2,4) T(3,1)
      SQSOINDEX(M,N) = M + N - 1
C     BEGIN LOOP
      RES = 0
      DO M = 1, NAMPSO
        DO N = 1, NAMPSO
          DO J = 1, NCOLOR
            RES(M+N-1) = RES(M+N-1)
     $        + DBLE(JAMP(J,M)*DOT_PRODUCT(JAMP(:,N), CF(J,:)))
          ENDDO
        ENDDO
      ENDDO
C     END LOOP
      END

      PROGRAM CHECK
      REAL*8 RES(3)
      COMPLEX*16 JAMP(4)
      DATA JAMP /(1D0,2D0), (0D0,-1D0), (3D0,0D0), (1D0,1D0)/
      CALL MATRIX(JAMP, RES)
      PRINT *, RES
      END
