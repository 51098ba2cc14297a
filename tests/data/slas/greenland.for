C     An SLA for the West Greenland program. It reads each kind of catch
C     but for the last year's, which the program has wrong.
      SUBROUTINE ISLC
      END

      SUBROUTINE RSLC (ICATCH, ISURV, NSIM)
      END

      SUBROUTINE SLCG (CM, CF, BM, BF, OM, OF, EST, CV, IYR, ICATCH,
     +   ISURV, NEED, BLOCK, NSIM, IQUOTA, IOPT, IYRMAN)
      DOUBLE PRECISION, DIMENSION(-450:99) :: CM, CF, BM, BF, OM, OF
      DOUBLE PRECISION EST(-39:99), CV(-39:99), NEED, BLOCK
      DO 10 I = -39, IYR - 1
        IF (CV(I) .GT. 0) BLOCK = IQUOTA * EST(I) / (1 + CV(I)) / 400
   10 CONTINUE
      BLOCK = BLOCK + NEED / 10 + NSIM + (IYRMAN + IYR) / 1D3
      DO 20 I = IYR - 10, IYR - 2
        BLOCK = BLOCK + (CM(I) + 2*CF(I) + 3*BM(I) + 4*BF(I)
     +     + 5*OM(I) + 6*OF(I)) / 100
   20 CONTINUE
      END
