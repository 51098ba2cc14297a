!> The stocks of the aboriginal whaling trials over a batch of replicates,
!> flat for f2py.
module awmp_stocks
  implicit none(type, external)
  private
  public :: project_sexes, project_mixed

contains

  !> Project age- and sex-structured stocks. Sexes are males, then females. Sizes are
  !> those at the end of each year.
  subroutine project_sexes(replicates, ages, years, rows, calf_survival, &
                           adult_survival, maturity_age, birth_rate, resilience, &
                           exponent, capacity, recruitment_age, numbers, catches, &
                           capacity_factors, mortality_factors, birth_shifts, spared, &
                           taken, one_plus, mature)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_age_sex, only: life_history, yearly_drivers, advance_sexes, males, &
                              females
    !f2py threadsafe
    !f2py intent(hide) replicates, ages, years, rows
    integer, intent(in) :: replicates  !< size of the batch
    integer, intent(in) :: ages        !< classes, from calves to plus group
    integer, intent(in) :: years       !< length of the series
    integer, intent(in) :: rows        !< `replicates`, or 1 for all alike
    real(wp), intent(in) :: calf_survival(replicates)   !< share, in the first year
    real(wp), intent(in) :: adult_survival(replicates)  !< share, in each later year
    real(wp), intent(in) :: maturity_age(replicates)    !< years, at first calving
    real(wp), intent(in) :: birth_rate(replicates)      !< per mature female, at K
    real(wp), intent(in) :: resilience(replicates)      !< A, strength of compensation
    real(wp), intent(in) :: exponent(replicates)        !< z, degree of compensation
    real(wp), intent(in) :: capacity(replicates)        !< K, animals aged 1+
    integer, intent(in) :: recruitment_age              !< least age caught, years
    real(wp), intent(inout) :: numbers(replicates, ages, 2)  !< animals, by sex last
    real(wp), intent(in) :: catches(rows, years, 2)          !< animals sought,
                                                             !! by sex last
    real(wp), intent(in) :: capacity_factors(rows, years)    !< multipliers of K
    real(wp), intent(in) :: mortality_factors(rows, years)   !< of natural mortality
    real(wp), intent(in) :: birth_shifts(rows, years)        !< in the logit of births
    real(wp), intent(in) :: spared(rows, years)              !< share left by a die-off
    real(wp), intent(out) :: taken(replicates, years)        !< animals caught
    real(wp), intent(out) :: one_plus(replicates, years)     !< animals aged 1+
    real(wp), intent(out) :: mature(replicates, years)       !< mature females
    type(life_history) :: life
    type(yearly_drivers) :: drivers
    real(wp) :: stocks(lanes, ages, 2), caught(lanes, 2), everyone(lanes), &
                mothers(lanes)
    integer :: first, last, used, i, t, which(lanes), row(lanes)

    do first = 1, replicates, lanes
      ! The last block is filled out with copies of the last replicate.
      which = [(min(first + i, replicates), i=0, lanes - 1)]
      last = which(lanes)
      used = last - first + 1
      row = min(which, rows)
      life%calf_survival = calf_survival(which)
      life%adult_survival = adult_survival(which)
      life%maturity_age = maturity_age(which)
      life%birth_rate = birth_rate(which)
      life%resilience = resilience(which)
      life%exponent = exponent(which)
      life%capacity = capacity(which)
      stocks = numbers(which, :, :)
      do t = 1, years
        drivers%capacity = capacity_factors(row, t)
        drivers%mortality = mortality_factors(row, t)
        drivers%births = birth_shifts(row, t)
        drivers%spared = spared(row, t)
        caught = catches(row, t, :)
        call advance_sexes(life, ages - 1, recruitment_age, drivers, caught, stocks, &
                           everyone, mothers)
        taken(first:last, t) = caught(:used, males) + caught(:used, females)
        one_plus(first:last, t) = everyone(:used)
        mature(first:last, t) = mothers(:used)
      end do
      numbers(first:last, :, :) = stocks(:used, :, :)
    end do
  end subroutine project_sexes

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
