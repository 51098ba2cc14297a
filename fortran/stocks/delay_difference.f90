!> Stocks without ages: adults, and the cohorts that are on their way to maturity.
module pyawmp_delay_difference
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: delay_schedule, advance_delay

  ! The values of `pyawmp.kernels.types.ProductionCurve`.
  integer, parameter :: capped = 1, tent = 2

  type :: delay_schedule
    integer :: curve
    real(wp) :: survival, msyl, exponent
  end type delay_schedule

contains

  !> One year. `cohorts` holds recent years' births, counted as the recruits that they will be,
  !> and `densities` recent years' P / K. Both run oldest first, and their first is spent.
  pure subroutine advance_delay(schedule, capacity, resilience, catch, adults, cohorts, densities, one_plus)
    type(delay_schedule), intent(in) :: schedule
    real(wp), intent(in) :: capacity, resilience
    real(wp), intent(inout) :: catch, adults, cohorts(:), densities(:)
    real(wp), intent(out) :: one_plus
    real(wp) :: compensation
    integer :: i

    densities = eoshift(densities, 1, adults/capacity)
    select case (schedule%curve)
    case (tent)
      compensation = min(1.0_wp, schedule%msyl*(capacity - adults)/((1 - schedule%msyl)*max(adults, tiny(adults))))
    case (capped)
      compensation = 1 - max(densities(1), schedule%msyl)**schedule%exponent
    case default
      compensation = 1 - max(densities(1), 1.0e-30_wp)**schedule%exponent
    end select
    cohorts = eoshift(cohorts, 1, (1 - schedule%survival)*adults*max(1 + resilience*compensation, 0.0_wp))

    catch = min(catch, adults)
    adults = schedule%survival*(adults - catch) + cohorts(1)
    one_plus = 0
    do i = size(cohorts), 2, -1
      one_plus = (one_plus + cohorts(i))/schedule%survival
    end do
    one_plus = one_plus + adults
  end subroutine advance_delay
end module pyawmp_delay_difference
