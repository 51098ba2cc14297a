!> The stocks of the RMP's trials over a batch of replicates, flat for f2py.
module rmp_stocks
  implicit none(type, external)
  private
  public :: project_ages, project_delay, project_steadily

contains

  !> Project age-structured stocks. Sizes are those at the end of each year.
  subroutine project_ages(ages, years, replicates, mortality, recruiting, maturity, &
                          birth_rate, density_component, recruits_breed, &
                          lagged_births, density_on_mortality, births_above_capacity, &
                          recruited, unrecruited, pressure, catches, capacity, &
                          resilience, exponent, spared, taken, mature, one_plus, births)
    use pyawmp_kinds, only: wp
    use pyawmp_age_structured, only: age_schedule, stock_sizes, advance_ages
    !f2py threadsafe
    !f2py intent(hide) ages, years, replicates
    integer, intent(in) :: ages                  !< classes, from calves to plus group
    integer, intent(in) :: years                 !< length of the series
    integer, intent(in) :: replicates            !< size of the batch
    real(wp), intent(in) :: mortality(ages)      !< natural, per year
    real(wp), intent(in) :: recruiting(ages)     !< share that recruits at each age
    real(wp), intent(in) :: maturity(ages)       !< share that is mature
    real(wp), intent(in) :: birth_rate           !< calves per mature animal, at K
    integer, intent(in) :: density_component     !< a `Component`
    logical, intent(in) :: recruits_breed        !< whether the mature are the recruited
    logical, intent(in) :: lagged_births         !< whether last year's stock breeds
    logical, intent(in) :: density_on_mortality  !< otherwise it acts on births
    integer, intent(in) :: births_above_capacity              !< a `BirthsAboveCapacity`
    real(wp), intent(inout) :: recruited(ages, replicates)    !< animals
    real(wp), intent(inout) :: unrecruited(ages, replicates)  !< animals
    real(wp), intent(inout) :: pressure(replicates)        !< multiplier of mortality
    real(wp), intent(in) :: catches(years, replicates)     !< animals sought
    real(wp), intent(in) :: capacity(years, replicates)    !< K, animals
    real(wp), intent(in) :: resilience(years, replicates)  !< A, strength of
                                                           !! compensation
    real(wp), intent(in) :: exponent(years, replicates)    !< z, degree of compensation
    real(wp), intent(in) :: spared(years, replicates)      !< share left by a die-off
    real(wp), intent(out) :: taken(years, replicates)      !< animals caught
    real(wp), intent(out) :: mature(years, replicates)     !< mature animals
    real(wp), intent(out) :: one_plus(years, replicates)   !< animals aged 1+
    real(wp), intent(out) :: births(years, replicates)     !< calves
    type(age_schedule) :: schedule
    type(stock_sizes) :: sizes
    integer :: r, t

    schedule = age_schedule(mortality=mortality, survival=exp(-mortality), &
                            recruiting=recruiting, maturity=maturity, &
                            birth_rate=birth_rate, &
                            density_component=density_component, &
                            recruits_breed=recruits_breed, &
                            lagged_births=lagged_births, &
                            density_on_mortality=density_on_mortality, &
                            births_above_capacity=births_above_capacity)
    taken = catches
    do r = 1, replicates
      do t = 1, years
        call advance_ages(schedule, capacity(t, r), resilience(t, r), exponent(t, r), &
                          spared(t, r), taken(t, r), recruited(:, r), &
                          unrecruited(:, r), pressure(r), sizes)
        mature(t, r) = sizes%mature
        one_plus(t, r) = sizes%one_plus
        births(t, r) = sizes%births
      end do
    end do
  end subroutine project_ages

  !> Project delay-difference stocks. Sizes are those at the end of each year.
  subroutine project_delay(delay, lag, years, replicates, curve, survival, msyl, &
                           exponent, adults, cohorts, densities, catches, capacity, &
                           resilience, taken, mature, one_plus)
    use pyawmp_kinds, only: wp
    use pyawmp_delay_difference, only: delay_schedule, advance_delay
    !f2py threadsafe
    !f2py intent(hide) delay, lag, years, replicates
    integer, intent(in) :: delay       !< years of cohorts kept
    integer, intent(in) :: lag         !< years of densities kept
    integer, intent(in) :: years       !< length of the series
    integer, intent(in) :: replicates  !< size of the batch
    integer, intent(in) :: curve       !< a `ProductionCurve`
    real(wp), intent(in) :: survival   !< S, share that survives a year
    real(wp), intent(in) :: msyl       !< size that gives MSY, over K
    real(wp), intent(in) :: exponent   !< z, degree of compensation
    real(wp), intent(inout) :: adults(replicates)          !< P, animals
    real(wp), intent(inout) :: cohorts(delay, replicates)  !< recruits, oldest first
    real(wp), intent(inout) :: densities(lag, replicates)  !< P / K, oldest first
    real(wp), intent(in) :: catches(years, replicates)     !< animals sought
    real(wp), intent(in) :: capacity(years, replicates)    !< K, adults
    real(wp), intent(in) :: resilience(years, replicates)  !< A, strength of
                                                           !! compensation
    real(wp), intent(out) :: taken(years, replicates)      !< animals caught
    real(wp), intent(out) :: mature(years, replicates)     !< adults
    real(wp), intent(out) :: one_plus(years, replicates)   !< animals aged 1+
    type(delay_schedule) :: schedule
    integer :: r, t

    schedule = delay_schedule(curve=curve, survival=survival, msyl=msyl, &
                              exponent=exponent)
    taken = catches
    do r = 1, replicates
      do t = 1, years
        call advance_delay(schedule, capacity(t, r), resilience(t, r), taken(t, r), &
                           adults(r), cohorts(:, r), densities(:, r), one_plus(t, r))
        mature(t, r) = adults(r)
      end do
    end do
  end subroutine project_delay

  !> Project one stock under each of several constant harvest rates.
  subroutine project_steadily(ages, count, mortality, recruiting, maturity, recruited, &
                              unrecruited, recruited_exposure, unrecruited_exposure, &
                              unfished, density_component, years, rates, resilience, &
                              exponent, sizes)
    use pyawmp_kinds, only: wp
    use pyawmp_steady_harvest, only: steady_stock, harvest_steadily, width
    !f2py threadsafe
    !f2py intent(hide) ages, count
    integer, intent(in) :: ages                !< classes, from calves to plus group
    integer, intent(in) :: count               !< number of projections
    real(wp), intent(in) :: mortality(ages)    !< natural, per year
    real(wp), intent(in) :: recruiting(ages)   !< share that recruits at each age
    real(wp), intent(in) :: maturity(ages)     !< share that is mature
    real(wp), intent(in) :: recruited(ages)    !< animals at the start
    real(wp), intent(in) :: unrecruited(ages)  !< animals at the start
    real(wp), intent(in) :: recruited_exposure(ages)    !< share open to harvest
    real(wp), intent(in) :: unrecruited_exposure(ages)  !< share open to harvest
    real(wp), intent(in) :: unfished(3)        !< by component, for one calf a year
    integer, intent(in) :: density_component   !< a `Component`
    integer, intent(in) :: years               !< how far to project
    real(wp), intent(in) :: rates(count)       !< share of the exposed taken a year
    real(wp), intent(in) :: resilience(count)  !< A, strength of compensation
    real(wp), intent(in) :: exponent(count)    !< z, degree of compensation
    real(wp), intent(out) :: sizes(count, 3)   !< final animals, by component last
    type(steady_stock) :: stock
    real(wp) :: outcome(width, 3)
    integer :: first, last, rows(width), i

    stock = steady_stock(mortality=mortality, recruiting=recruiting, &
                         maturity=maturity, recruited=recruited, &
                         unrecruited=unrecruited, &
                         recruited_exposure=recruited_exposure, &
                         unrecruited_exposure=unrecruited_exposure, unfished=unfished, &
                         density_component=density_component)
    do first = 1, count, width
      last = min(first + width - 1, count)
      rows = [(min(first + i, last), i=0, width - 1)]
      call harvest_steadily(stock, years, rates(rows), resilience(rows), &
                            exponent(rows), outcome)
      sizes(first:last, :) = outcome(:last - first + 1, :)
    end do
  end subroutine project_steadily
end module rmp_stocks
