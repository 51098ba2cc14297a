!> AWMP-Lite's stocks over a batch of replicates, flat for f2py.
module awmp_stocks
  implicit none(type, external)
  private
  public :: project_mixed

contains

  !> Project stocks that mix where they are caught.
  subroutine project_mixed(stocks, strata, years, replicates, growth_rate, exponent, &
                           exposure, allocation, start, capacity, spared, catches, &
                           sizes, taken)
    use pyawmp_kinds, only: wp
    use pyawmp_mixed_stocks, only: advance_mixed
    !f2py threadsafe
    !f2py intent(hide) stocks, strata, years, replicates
    integer, intent(in) :: stocks        !< number of stocks
    integer, intent(in) :: strata        !< number of areas and seasons
    integer, intent(in) :: years         !< length of the series
    integer, intent(in) :: replicates    !< size of the batch
    real(wp), intent(in) :: growth_rate  !< r, per year
    real(wp), intent(in) :: exponent     !< z, degree of compensation
    real(wp), intent(in) :: exposure(strata, stocks, years)      !< share present
    real(wp), intent(in) :: allocation(strata, years)
      !< share of the year's catch
    real(wp), intent(in) :: start(stocks, replicates)            !< animals at the start
    real(wp), intent(in) :: capacity(stocks, years, replicates)  !< K, animals
    real(wp), intent(in) :: spared(years, replicates)   !< share left by a die-off
    real(wp), intent(in) :: catches(years, replicates)  !< animals sought
    real(wp), intent(out) :: sizes(stocks, years, replicates)  !< animals at year's end
    real(wp), intent(out) :: taken(stocks, years, replicates)  !< animals caught
    real(wp) :: now(stocks)
    integer :: r, t

    do r = 1, replicates
      now = start(:, r)
      do t = 1, years
        call advance_mixed(growth_rate, exponent, capacity(:, t, r), spared(t, r), &
                           exposure(:, :, t), allocation(:, t)*catches(t, r), now, &
                           taken(:, t, r))
        sizes(:, t, r) = now
      end do
    end do
  end subroutine project_mixed
end module awmp_stocks
