! A procedure with MANTST's entry points: 1% of the latest estimate of abundance.
!
!   awmp run T1-D1 -p examples/my_procedure.f90

!> Reads any settings, once.
subroutine rdpars
end subroutine rdpars

!> Forgets the last replicate.
subroutine rsetss
end subroutine rsetss

!> Sets the catch limit for a year. Management begins in year 0.
subroutine manss(catches, estimates, cvs, year, first_year, is_a_test)
  implicit none
  double precision, intent(inout) :: catches(-65:2000)  !< the limit goes in this year's
  double precision, intent(in) :: estimates(-1:2000)    !< negative without a survey
  double precision, intent(in) :: cvs(-1:2000)
  integer, intent(in) :: year
  integer, intent(in) :: first_year                     !< of catch
  integer, intent(in) :: is_a_test                      !< 1 if it will not be used
  integer :: surveyed

  catches(year) = 0
  do surveyed = -1, year - 1
    if (estimates(surveyed) >= 0) catches(year) = 0.01d0*estimates(surveyed)
  end do
end subroutine manss
