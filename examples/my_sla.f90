! A strike limit algorithm with the entry points of the gray whale control program.
!   awmp legacy run regression/gray/G5 -p examples/my_sla.f90 --out mine
! Years count from 0, the first of management. Every real must be double precision.

!> Called once, with the past.
subroutine islc(males, females, estimates, cvs, model_start)
  implicit none
  double precision, intent(in) :: males(4, -411:99), females(4, -411:99)
  double precision, intent(in) :: estimates(2, -44:99), cvs(2, -44:99)
  integer, intent(in) :: model_start  !< the year in which the stocks were pristine
end subroutine islc

!> Called before a replicate, to reset anything that the SLA keeps.
subroutine rslc(first_catch, first_survey, replicate)
  implicit none
  integer, intent(in) :: first_catch, first_survey, replicate
end subroutine rslc

!> The northern limit: each year, 1% of the latest estimate, and at most need.
subroutine slcg(males, females, estimates, cvs, year, first_catch, first_survey, &
                need, limit, replicate, block_years)
  implicit none
  double precision, intent(in) :: males(4, -411:99)     !< catches, by area and year
  double precision, intent(in) :: females(4, -411:99)
  double precision, intent(in) :: estimates(2, -44:99)  !< by stock and year; -1 if none
  double precision, intent(in) :: cvs(2, -44:99)
  integer, intent(in) :: year                           !< the block's first
  integer, intent(in) :: first_catch, first_survey      !< the years the data start in
  double precision, intent(in) :: need                  !< animals in the whole block
  double precision, intent(out) :: limit                !< strikes in the whole block
  integer, intent(in) :: replicate                      !< counted from 1
  integer, intent(in) :: block_years
  integer, parameter :: north = 1
  integer :: surveyed

  limit = 0
  do surveyed = first_survey, year - 1
    if (estimates(north, surveyed) > 0) then
      limit = min(need, block_years * estimates(north, surveyed) / 100)
    end if
  end do
end subroutine slcg
