!> Stocks without ages: adults, and the cohorts that are on their way to maturity.
module pyawmp_delay_difference
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: delay_schedule, advance_delay

  ! The values of `pyawmp.kernels.types.ProductionCurve`.
  integer, parameter :: capped = 1, tent = 2

  !> A stock's fixed rates.
  type :: delay_schedule
    integer :: curve      !< the shape of recruitment
    real(wp) :: survival  !< S, the share that survives a year
    real(wp) :: msyl      !< size that gives MSY, as a share of K
    real(wp) :: exponent  !< z, the degree of compensation
  end type delay_schedule

contains

  !> One year of P' = S (P - C) + recruits. `cohorts` and `densities` run oldest first,
  !> and their first is spent. No more are taken than are there.
  pure subroutine advance_delay(schedule, capacity, resilience, catch, adults, &
                                cohorts, densities, one_plus)
    type(delay_schedule), intent(in) :: schedule  !< fixed rates
    real(wp), intent(in) :: capacity              !< K, adults
    real(wp), intent(in) :: resilience            !< A, the strength of compensation
    real(wp), intent(inout) :: catch              !< animals: sought, then taken
    real(wp), intent(inout) :: adults             !< P, animals
    real(wp), intent(inout) :: cohorts(:)         !< births by year, as future recruits
    real(wp), intent(inout) :: densities(:)       !< P / K, by recent year
    real(wp), intent(out) :: one_plus             !< animals at the year's end
    real(wp) :: compensation, born
    integer :: i

    densities = eoshift(densities, 1, adults/capacity)
    select case (schedule%curve)
    case (tent)
      compensation = schedule%msyl*(capacity - adults) &
                     /((1 - schedule%msyl)*max(adults, tiny(adults)))
      compensation = min(1.0_wp, compensation)
    case (capped)
      compensation = 1 - max(densities(1), schedule%msyl)**schedule%exponent
    case default
      compensation = 1 - max(densities(1), 1.0e-30_wp)**schedule%exponent
    end select
    born = (1 - schedule%survival)*adults*max(1 + resilience*compensation, 0.0_wp)
    cohorts = eoshift(cohorts, 1, born)

    catch = min(catch, adults)
    adults = schedule%survival*(adults - catch) + cohorts(1)
    one_plus = 0
    do i = size(cohorts), 2, -1
      one_plus = (one_plus + cohorts(i))/schedule%survival
    end do
    one_plus = one_plus + adults
  end subroutine advance_delay
end module pyawmp_delay_difference
