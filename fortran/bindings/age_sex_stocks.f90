!> One age- and sex-structured stock, or two of which the first feeds the second, over a
!> batch of replicates, flat for f2py.
module age_sex_stocks
  implicit none(type, external)
  private
  public :: project_age_sex

contains

  !> Each year: migration, the catch, natural deaths, births, and any die-off.
  !>
  !> Sexes are males, then females. Sizes are those at the end of each year. Each count
  !> of `_rows` is `replicates`, or 1 where all are alike.
  subroutine project_age_sex(replicates, stocks, ages, lags, rests, years, catch_rows, &
                             bycatch_rows, killed_rows, noise_rows, luck_rows, kept, &
                             cohorts, inertia, inherited, &
                             density_is_mature, die_off_kind, recruitment_age, &
                             resting_years, migration_size, migration_power, &
                             least_birth_rate, greatest_birth_rate, saturation, &
                             bycatch_male_share, selectivity, survival, maturity_age, &
                             density_lag, birth_rate, resilience, exponent, capacity, &
                             numbers, densities, recent_calves, catches, &
                             bycatch_rates, killed, birth_noise, capacity_factors, &
                             resilience_factors, migration_rates, pulses, luck, taken, &
                             exposed, migrants, one_plus, mature, calves, countable, &
                             shortfall, mothers, last_birth_rates)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_age_sex, only: birth_limits, breeding, migrate, catch_and_age, &
                              birth_rates, count_from, count_mature, count_weighted, &
                              crowding_of, males, females
    use pyawmp_inertia, only: age_cohorts, breed_cohorts
    use pyawmp_die_offs, only: die_off, miscount, youngest_first_miscounted
    !f2py threadsafe
    !f2py intent(hide) replicates, stocks, ages, lags, rests, years, catch_rows
    !f2py intent(hide) bycatch_rows, killed_rows, noise_rows, luck_rows, cohorts
    integer, intent(in) :: replicates    !< size of the batch
    integer, intent(in) :: stocks        !< 1 or 2
    integer, intent(in) :: ages          !< classes, from calves to plus group
    integer, intent(in) :: lags          !< the longest lag in years, plus 1
    integer, intent(in) :: rests         !< `resting_years`, or at least 1
    integer, intent(in) :: years         !< length of the series
    integer, intent(in) :: catch_rows    !< of `catches`
    integer, intent(in) :: bycatch_rows  !< of `bycatch_rates`
    integer, intent(in) :: killed_rows   !< of `killed`
    integer, intent(in) :: noise_rows    !< of `birth_noise`
    integer, intent(in) :: luck_rows     !< of `luck`
    integer, intent(in) :: kept          !< how many of the last years are given back
    integer, intent(in) :: cohorts       !< `ages` if there is inertia, or else 1
    logical, intent(in) :: density_is_mature     !< or else that of animals aged 1+ acts
    integer, intent(in) :: die_off_kind          !< see `pyawmp_die_offs`
    integer, intent(in) :: recruitment_age       !< years, of the youngest caught
    integer, intent(in) :: resting_years         !< that a mother rests after a calf
    real(wp), intent(in) :: migration_size       !< animals, at which the rates apply
    real(wp), intent(in) :: migration_power      !< of the first stock's size
    real(wp), intent(in) :: least_birth_rate     !< calves a year per mother
    real(wp), intent(in) :: greatest_birth_rate  !< calves a year per mother
    real(wp), intent(in) :: saturation           !< share of births' ceiling; 0 for none
    real(wp), intent(in) :: bycatch_male_share   !< of the deaths at `bycatch_rates`
    real(wp), intent(in) :: selectivity(ages, 2)  !< share that a survey counts
    real(wp), intent(in) :: survival(ages, stocks, replicates)  !< share, by age
    integer, intent(in) :: maturity_age(replicates)         !< years, at first calving
    integer, intent(in) :: density_lag(replicates)          !< years
    real(wp), intent(in) :: birth_rate(stocks, replicates)  !< f, per mother, at K
    real(wp), intent(in) :: resilience(stocks, replicates)  !< A
    real(wp), intent(in) :: exponent(stocks, replicates)    !< z
    real(wp), intent(in) :: capacity(stocks, replicates)  !< K, of those that crowd
    real(wp), intent(inout) :: numbers(ages, 2, stocks, replicates)  !< by age and sex
    real(wp), intent(inout) :: densities(lags, stocks, replicates)       !< newest first
    real(wp), intent(inout) :: recent_calves(rests, stocks, replicates)  !< newest first
    real(wp), intent(in) :: inertia(stocks, replicates)  !< inherited response over A's
    real(wp), intent(inout) :: inherited(cohorts, stocks, replicates)  !< birth rates
    real(wp), intent(in) :: catches(2, stocks, years, catch_rows)  !< animals, by sex
    real(wp), intent(in) :: bycatch_rates(stocks, years, bycatch_rows)  !< per 1+ animal
    real(wp), intent(in) :: killed(stocks, years, killed_rows)  !< share, at year's end
    real(wp), intent(in) :: birth_noise(stocks, years, noise_rows)  !< on a logit scale
    real(wp), intent(in) :: capacity_factors(stocks, years)    !< of K, at year's end
    real(wp), intent(in) :: resilience_factors(stocks, years)  !< of A, at year's end
    real(wp), intent(in) :: migration_rates(years)             !< animals a year
    real(wp), intent(in) :: pulses(years)                      !< animals, in addition
    real(wp), intent(in) :: luck(ages, 2, stocks, luck_rows)   !< multiplies survival
    real(wp), intent(out) :: taken(2, stocks, kept, replicates)   !< animals, by sex
    real(wp), intent(out) :: exposed(stocks, kept, replicates)    !< to the catch
    real(wp), intent(out) :: migrants(kept, replicates)           !< animals
    real(wp), intent(out) :: one_plus(stocks, kept, replicates)   !< animals aged 1+
    real(wp), intent(out) :: mature(stocks, kept, replicates)     !< females
    real(wp), intent(out) :: calves(stocks, kept, replicates)     !< animals
    real(wp), intent(out) :: countable(stocks, kept, replicates)  !< by a survey
    real(wp), intent(out) :: shortfall(stocks, replicates)  !< animals sought in vain
    real(wp), intent(out) :: mothers(stocks, replicates)    !< in the last year
    real(wp), intent(out) :: last_birth_rates(stocks, replicates)  !< per mother

    ! One block of replicates, a lane each.
    type(breeding) :: life(stocks)
    real(wp) :: herd(lanes, ages, 2, stocks), lucky_survival(lanes, ages, 2, stocks)
    real(wp) :: past_densities(lanes, lags, stocks), past_calves(lanes, rests, stocks)
    real(wp), dimension(lanes, stocks) :: sizes, own_capacity, own_resilience, &
                                          adult_survival, unmet, able, rates
    real(wp), dimension(lanes) :: first_birth, lag, moving, adults, dying
    real(wp) :: caught(lanes, 2), recruits(lanes, 2), own_rates(lanes, cohorts, stocks)
    integer :: which(lanes), first, last, used, oldest, t, stock, i

    oldest = ages - 1
    do first = 1, replicates, lanes
      ! The last block is filled out with copies of the last replicate.
      which = [(min(first + i, replicates), i=0, lanes - 1)]
      last = which(lanes)
      used = last - first + 1
      call load_block()
      do t = 1, years
        if (stocks == 2) call move_migrants()
        do stock = 1, stocks
          call hunt_and_age()
          call give_birth()
          call suffer_die_off()
          if (t > years - kept) call keep_year(t - years + kept)
        end do
      end do
      call store_block()
    end do

  contains

    !> Copy this block's replicates into the lanes.
    subroutine load_block()
      integer :: lane, row, sex

      do lane = 1, lanes
        row = which(lane)
        herd(lane, :, :, :) = numbers(:, :, :, row)
        past_densities(lane, :, :) = densities(:, :, row)
        past_calves(lane, :, :) = recent_calves(:, :, row)
        own_rates(lane, :, :) = inherited(:, :, row)
        do sex = males, females
          lucky_survival(lane, :, sex, :) = survival(:, :, row) &
                                            *luck(:, sex, :, min(row, luck_rows))
        end do
      end do
      first_birth = maturity_age(which)
      lag = density_lag(which)
      do stock = 1, stocks
        life(stock)%birth_rate = birth_rate(stock, which)
        life(stock)%exponent = exponent(stock, which)
        own_resilience(:, stock) = resilience(stock, which)
        own_capacity(:, stock) = capacity(stock, which)
        adult_survival(:, stock) = survival(ages, stock, which)
        call count_from(oldest, 1, herd(:, :, :, stock), sizes(:, stock))
      end do
      moving = 0
      unmet = 0
      able = 0
      rates = 0
    end subroutine load_block

    !> Copy the lanes back to their replicates.
    subroutine store_block()
      integer :: lane

      do lane = 1, used
        numbers(:, :, :, which(lane)) = herd(lane, :, :, :)
        densities(:, :, which(lane)) = past_densities(lane, :, :)
        recent_calves(:, :, which(lane)) = past_calves(lane, :, :)
        inherited(:, :, which(lane)) = own_rates(lane, :, :)
      end do
      shortfall(:, first:last) = transpose(unmet(:used, :))
      mothers(:, first:last) = transpose(able(:used, :))
      last_birth_rates(:, first:last) = transpose(rates(:used, :))
    end subroutine store_block

    !> Each lane's value of a driver.
    pure subroutine spread_over_lanes(by_row, values)
      real(wp), intent(in) :: by_row(:)       !< for each replicate, or one for all
      real(wp), intent(out) :: values(lanes)  !< for this block

      if (size(by_row) == 1) then
        values = by_row(1)
      else
        values(:used) = by_row(first:last)
        values(used + 1:) = by_row(last)
      end if
    end subroutine spread_over_lanes

    !> From the first stock to the second.
    subroutine move_migrants()
      moving = sizes(:, 1)/migration_size
      if (migration_power /= 1) moving = moving**migration_power
      moving = pulses(t) + migration_rates(t)*moving
      call migrate(oldest, moving, herd(:, :, :, 1), herd(:, :, :, stocks))
    end subroutine move_migrants

    !> Take this stock's catch and bycatch, and age its survivors.
    subroutine hunt_and_age()
      real(wp) :: bycatch(lanes), sought(lanes), shares(2)
      integer :: sex

      call spread_over_lanes(bycatch_rates(stock, t, :), bycatch)
      bycatch = bycatch*sizes(:, stock)
      if (cohorts > 1) then
        call age_cohorts(oldest, lucky_survival(:, :, females, stock), &
                         herd(:, :, females, stock), own_rates(:, :, stock))
      end if
      shares = [bycatch_male_share, 1 - bycatch_male_share]
      do sex = males, females
        call spread_over_lanes(catches(sex, stock, t, :), sought)
        sought = sought + shares(sex)*bycatch
        caught(:, sex) = sought
        call catch_and_age(oldest, recruitment_age, lucky_survival(:, :, sex, stock), &
                           caught(:, sex), herd(:, :, sex, stock), recruits(:, sex))
        unmet(:, stock) = unmet(:, stock) + (sought - caught(:, sex))
      end do
    end subroutine hunt_and_age

    !> Count the stock, and set this year's density from that.
    subroutine take_census()
      real(wp) :: crowd(lanes)

      call count_from(oldest, 1, herd(:, :, :, stock), sizes(:, stock))
      call count_mature(oldest, first_birth, herd(:, :, :, stock), adults)
      if (die_off_kind == youngest_first_miscounted) then
        crowd = herd(:, 1, males, stock) + herd(:, 1, females, stock)
        sizes(:, stock) = sizes(:, stock) + merge(crowd, 0.0_wp, dying /= 0)
      end if
      crowd = sizes(:, stock)
      if (density_is_mature) crowd = adults
      past_densities(:, 1, stock) = crowd &
                                    /(own_capacity(:, stock)*capacity_factors(stock, t))
    end subroutine take_census

    !> Add this year's calves, at the density of the lagged year.
    subroutine give_birth()
      type(birth_limits) :: limits
      real(wp) :: still_alive(lanes)
      integer :: ago

      do ago = lags, 2, -1
        past_densities(:, ago, stock) = past_densities(:, ago - 1, stock)
      end do
      dying = 0
      call take_census()
      life(stock)%density = past_densities(:, 1, stock)
      do ago = 1, lags - 1
        life(stock)%density = merge(past_densities(:, ago + 1, stock), &
                                    life(stock)%density, ago <= lag)
      end do
      life(stock)%resilience = own_resilience(:, stock)*resilience_factors(stock, t)
      call spread_over_lanes(birth_noise(stock, t, :), life(stock)%noise)
      limits = birth_limits(least_birth_rate, greatest_birth_rate, saturation)
      if (cohorts > 1) then
        call breed_with_inertia()
      else
        call birth_rates(limits, life(stock), rates(:, stock))
      end if

      able(:, stock) = adults
      still_alive = 1
      do ago = 1, min(resting_years, rests)
        still_alive = still_alive*adult_survival(:, stock)
        able(:, stock) = able(:, stock) - still_alive*past_calves(:, ago, stock)
      end do
      able(:, stock) = max(able(:, stock), 0.0_wp)
      herd(:, 1, males, stock) = rates(:, stock)*able(:, stock)/2
      herd(:, 1, females, stock) = herd(:, 1, males, stock)
    end subroutine give_birth

    !> The mean birth rate, when each cohort has its own.
    subroutine breed_with_inertia()
      real(wp), dimension(lanes) :: crowding, ratio, highest, born

      call crowding_of(life(stock), crowding)
      ratio = inertia(stock, which)
      highest = life(stock)%birth_rate*(1 + ratio*own_resilience(:, stock))
      call breed_cohorts(oldest, first_birth, herd(:, :, females, stock), &
                         life(stock)%resilience*(1 - crowding), ratio, highest, &
                         own_rates(:, :, stock), born)
      rates(:, stock) = born/max(adults, tiny(1.0_wp))
    end subroutine breed_with_inertia

    !> The mothers of the calves that outlive it go on to rest.
    subroutine suffer_die_off()
      integer :: ago

      call spread_over_lanes(killed(stock, t, :), dying)
      if (count(dying /= 0) > 0) then
        call die_off(oldest, die_off_kind, dying, herd(:, :, :, stock))
        call take_census()
      end if
      do ago = rests, 2, -1
        past_calves(:, ago, stock) = past_calves(:, ago - 1, stock)
      end do
      past_calves(:, 1, stock) = herd(:, 1, males, stock) + herd(:, 1, females, stock)
    end subroutine suffer_die_off

    !> Note this stock's sizes and catches.
    subroutine keep_year(place)
      integer, intent(in) :: place  !< among the years that are kept
      real(wp) :: seen(lanes)
      integer :: lane, row

      call count_weighted(oldest, selectivity, herd(:, :, :, stock), seen)
      do lane = 1, used
        if (die_off_kind == youngest_first_miscounted .and. dying(lane) > 0) then
          seen(lane) = miscount(selectivity, herd(lane, :, :, stock))
        end if
        row = first + lane - 1
        taken(:, stock, place, row) = caught(lane, :)
        exposed(stock, place, row) = sum(recruits(lane, :))
        migrants(place, row) = moving(lane)
        one_plus(stock, place, row) = sizes(lane, stock)
        mature(stock, place, row) = adults(lane)
        calves(stock, place, row) = past_calves(lane, 1, stock)
        countable(stock, place, row) = seen(lane)
      end do
    end subroutine keep_year
  end subroutine project_age_sex
end module age_sex_stocks
