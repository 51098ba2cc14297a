!> The stocks of the RMP's trials over a batch of replicates, flat for f2py.
module rmp_stocks
  implicit none(type, external)
  private
  public :: project_ages, project_delay, project_steadily

contains

  subroutine project_ages(ages, years, replicates, mortality, recruiting, maturity, birth_rate, rules, &
                          recruited, unrecruited, pressure, catches, capacity, resilience, exponent, spared, outcome)
    use pyawmp_kinds, only: wp
    use pyawmp_age_structured, only: age_schedule, stock_sizes, advance_ages
    !f2py threadsafe
    !f2py intent(hide) ages, years, replicates
    integer, intent(in) :: ages, years, replicates, rules(5)
    real(wp), intent(in) :: mortality(ages), recruiting(ages), maturity(ages), birth_rate
    real(wp), intent(inout) :: recruited(ages, replicates), unrecruited(ages, replicates), pressure(replicates)
    real(wp), intent(in) :: catches(years, replicates), capacity(years, replicates)
    real(wp), intent(in) :: resilience(years, replicates), exponent(years, replicates), spared(years, replicates)
    real(wp), intent(out) :: outcome(years, replicates, 4)
    type(age_schedule) :: schedule
    type(stock_sizes) :: sizes
    real(wp) :: catch
    integer :: r, t

    schedule = age_schedule(mortality, exp(-mortality), recruiting, maturity, birth_rate, &
                            density_component=rules(1), recruits_breed=rules(2) /= 0, lagged_births=rules(3) /= 0, &
                            density_on_mortality=rules(4) /= 0, births_above_capacity=rules(5))
    do r = 1, replicates
      do t = 1, years
        catch = catches(t, r)
        call advance_ages(schedule, capacity(t, r), resilience(t, r), exponent(t, r), spared(t, r), catch, &
                          recruited(:, r), unrecruited(:, r), pressure(r), sizes)
        outcome(t, r, :) = [catch, sizes%mature, sizes%one_plus, sizes%births]
      end do
    end do
  end subroutine project_ages

  subroutine project_delay(delay, lag, years, replicates, curve, survival, msyl, exponent, adults, cohorts, &
                           densities, catches, capacity, resilience, outcome)
    use pyawmp_kinds, only: wp
    use pyawmp_delay_difference, only: delay_schedule, advance_delay
    !f2py threadsafe
    !f2py intent(hide) delay, lag, years, replicates
    integer, intent(in) :: delay, lag, years, replicates, curve
    real(wp), intent(in) :: survival, msyl, exponent
    real(wp), intent(inout) :: adults(replicates), cohorts(delay, replicates), densities(lag, replicates)
    real(wp), intent(in) :: catches(years, replicates), capacity(years, replicates), resilience(years, replicates)
    real(wp), intent(out) :: outcome(years, replicates, 4)
    real(wp) :: catch, one_plus
    integer :: r, t

    do r = 1, replicates
      do t = 1, years
        catch = catches(t, r)
        call advance_delay(delay_schedule(curve, survival, msyl, exponent), capacity(t, r), resilience(t, r), &
                           catch, adults(r), cohorts(:, r), densities(:, r), one_plus)
        outcome(t, r, :) = [catch, adults(r), one_plus, 0.0_wp]
      end do
    end do
  end subroutine project_delay

  subroutine project_steadily(ages, count, by_age, unfished, density_component, years, rates, resilience, &
                              exponent, sizes)
    use pyawmp_kinds, only: wp
    use pyawmp_steady_harvest, only: steady_stock, harvest_steadily, width
    !f2py threadsafe
    !f2py intent(hide) ages, count
    integer, intent(in) :: ages, count, density_component, years
    real(wp), intent(in) :: by_age(ages, 7), unfished(3), rates(count), resilience(count), exponent(count)
    real(wp), intent(out) :: sizes(count, 3)
    type(steady_stock) :: stock
    real(wp) :: outcome(width, 3)
    integer :: first, last, rows(width), i

    stock = steady_stock(by_age(:, 1), by_age(:, 2), by_age(:, 3), by_age(:, 4), by_age(:, 5), by_age(:, 6), &
                         by_age(:, 7), unfished, density_component)
    do first = 1, count, width
      last = min(first + width - 1, count)
      rows = [(min(first + i, last), i=0, width - 1)]
      call harvest_steadily(stock, years, rates(rows), resilience(rows), exponent(rows), outcome)
      sizes(first:last, :) = outcome(:last - first + 1, :)
    end do
  end subroutine project_steadily
end module rmp_stocks
