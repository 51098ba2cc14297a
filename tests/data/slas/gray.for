C     An SLA for the gray whale program whose answers turn on every
C     argument, and on what it keeps between calls.
      SUBROUTINE ISLC (CM, CF, EST, CV, ISTART)
      DOUBLE PRECISION CM(4,-411:99), CF(4,-411:99), EST(2,-44:99),
     +   CV(2,-44:99), PAST, BEFORE
      COMMON /KEPT/ PAST, BEFORE
      PAST = SUM(CM(4,:-1)) / 500 + SUM(CF(2,:-1)) / 100
     +   + SUM(EST) / 1D5 + SUM(CV) / 100 - ISTART / 100D0
      END

      SUBROUTINE RSLC (ICATCH, ISURV, NSIM)
      DOUBLE PRECISION PAST, BEFORE
      COMMON /KEPT/ PAST, BEFORE
      BEFORE = 100 * NSIM - ICATCH - ISURV
      END

      SUBROUTINE SLCG (CM, CF, EST, CV, IYR, ICATCH, ISURV,
     +   NEED, BLOCK, NSIM, IQUOTA)
      DOUBLE PRECISION CM(4,-411:99), CF(4,-411:99), EST(2,-44:99),
     +   CV(2,-44:99), NEED, BLOCK, PAST, BEFORE
      COMMON /KEPT/ PAST, BEFORE
      BLOCK = PAST + BEFORE / 4 + NEED / 10 + NSIM
      DO 10 I = ISURV, IYR - 1
        IF (EST(1,I) .GT. 0) BLOCK = BLOCK
     +     + IQUOTA * EST(1,I) * (1 - CV(1,I)) / 1D3 / (IYR - I)
   10 CONTINUE
      DO 20 I = 1, 4
        BLOCK = BLOCK + I * SUM(CM(I,ICATCH:) + 2*CF(I,ICATCH:)) / 1D3
   20 CONTINUE
      BEFORE = BLOCK
      END

      SUBROUTINE SLCPFCG (CM, CF, EST, CV, IYR, ICATCH, ISURV,
     +   NEED, UNUSED, NSIM, IQUOTA, ABL)
      DOUBLE PRECISION CM(4,-411:99), CF(4,-411:99), EST(2,-44:99),
     +   CV(2,-44:99), NEED, UNUSED, ABL
      ABL = NEED / IQUOTA
      DO 10 I = ISURV, IYR - 1
        IF (EST(2,I) .GT. 0) ABL = EST(2,I) * (1 - CV(2,I)) / 50
   10 CONTINUE
      ABL = MAX(0D0, ABL - CM(2,IYR-1) / 3)
      END
