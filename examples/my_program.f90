! A program that calls CATCHLIMIT, for a stock with 20 years of catch and one survey.
!
!   gfortran examples/my_program.f90 "$(awmp legacy library)" -o my_program
program my_program
  implicit none
  integer, parameter :: years = 20, surveys = 1
  double precision :: catches(years) = 60, estimates(surveys) = 5000
  double precision :: information(1) = 1/0.2d0**2  ! of the log estimate
  integer :: survey_years(surveys) = 19            ! 1 is the first catch's
  double precision :: limit, change, unused(3*years)
  integer :: points, failure

  failure = 1  ! so that a failure returns its code
  call catchlimit(years, surveys, catches, estimates, information, unused, &
                  survey_years, &
                  0.402d0, &        ! probability
                  0d0, 0.05d0, &    ! range of productivity
                  0d0, 1d0, &       ! of depletion
                  0d0, 1.6667d0, &  ! of bias
                  0.54d0, &         ! protection level
                  3d0, 4d0, &       ! slope and scale
                  8, limit, &       ! most rules
                  0.2d0, &          ! tolerance, in animals
                  change, points, unused, unused, 0, 6, failure)
  print "(a, f0.1, a, i0)", "Limit ", limit, ", failure code ", failure
end program my_program
