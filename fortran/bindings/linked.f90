!> One stock, or two that migration links, over a batch of replicates, flat for f2py.
module linked
  implicit none(type, external)
  private
  public :: project_linked

contains

  !> Each year: migration, the catch, natural deaths, births, and any die-off. Sexes
  !> are males, then females. Sizes are those at the end of each year.
  subroutine project_linked(replicates, stocks, ages, lags, rests, years, &
                            density_is_mature, die_off_kind, migration_size, &
                            migration_power, recruitment_age, calving_interval, &
                            greatest_birth_rate, saturation, survival, maturity_age, &
                            birth_rate, exponent, numbers, recent, catches, &
                            bycatch_rates, capacity, resilience, killed, &
                            migration_rates, pulses, density_lags, recent_calves, &
                            birth_noise, luck, taken, exposed, migrants, one_plus, &
                            mature, calves, mothers, birth_rates)
    use pyawmp_kinds, only: wp
    use pyawmp_linked_stocks, only: linked_structure, breeding, migrate, &
                                    catch_and_age, give_birth, die_off, &
                                    available_mothers
    !f2py threadsafe
    !f2py intent(hide) replicates, stocks, ages, lags, rests, years
    integer, intent(in) :: replicates         !< size of the batch
    integer, intent(in) :: stocks             !< 1 or 2
    integer, intent(in) :: ages               !< classes, from calves to plus group
    integer, intent(in) :: lags               !< the longest lag in years, plus 1
    integer, intent(in) :: rests              !< the calving interval, or at least 1
    integer, intent(in) :: years              !< length of the series
    logical, intent(in) :: density_is_mature  !< or else that of animals aged 1+ acts
    integer, intent(in) :: die_off_kind       !< see `pyawmp_linked_stocks`
    real(wp), intent(in) :: migration_size    !< animals, at which the rates apply
    real(wp), intent(in) :: migration_power   !< of the first stock's size
    integer, intent(in) :: recruitment_age    !< years, of the youngest caught
    integer, intent(in) :: calving_interval   !< years that a mother rests
    real(wp), intent(in) :: greatest_birth_rate  !< calves a year per mother
    real(wp), intent(in) :: saturation        !< share of births' ceiling; 0 for none
    real(wp), intent(in) :: survival(ages, stocks, replicates)  !< share, by age
    integer, intent(in) :: maturity_age(stocks, replicates)  !< years, at first calving
    real(wp), intent(in) :: birth_rate(stocks, replicates)   !< per mother, at K
    real(wp), intent(in) :: exponent(stocks, replicates)     !< z, of compensation
    real(wp), intent(inout) :: numbers(ages, 2, stocks, replicates)  !< by age and sex
    real(wp), intent(inout) :: recent(lags, stocks, replicates)  !< sizes, oldest first
    real(wp), intent(in) :: catches(2, stocks, years, replicates)     !< by sex
    real(wp), intent(in) :: bycatch_rates(stocks, years, replicates)  !< per 1+ animal
    real(wp), intent(in) :: capacity(stocks, years, replicates)  !< K that births feel
    real(wp), intent(in) :: resilience(stocks, years, replicates)  !< A
    real(wp), intent(in) :: killed(stocks, years, replicates)  !< share, at year's end
    real(wp), intent(in) :: migration_rates(years)   !< animals a year
    real(wp), intent(in) :: pulses(years)            !< animals, in addition
    integer, intent(in) :: density_lags(replicates)  !< years
    real(wp), intent(inout) :: recent_calves(rests, stocks, replicates)  !< newest first
    real(wp), intent(in) :: birth_noise(stocks, years, replicates)  !< on a logit scale
    real(wp), intent(in) :: luck(ages, 2, stocks, replicates)  !< multiplies survival
    real(wp), intent(out) :: taken(2, stocks, years, replicates)  !< by sex
    real(wp), intent(out) :: exposed(stocks, years, replicates)   !< to the catch
    real(wp), intent(out) :: migrants(years, replicates)          !< animals
    real(wp), intent(out) :: one_plus(stocks, years, replicates)  !< animals aged 1+
    real(wp), intent(out) :: mature(stocks, years, replicates)    !< mature females
    real(wp), intent(out) :: calves(stocks, years, replicates)    !< animals
    real(wp), intent(out) :: mothers(stocks, years, replicates)  !< able to calve
    real(wp), intent(out) :: birth_rates(stocks, years, replicates)  !< per mother
    type(linked_structure) :: structure
    type(breeding) :: life
    real(wp) :: sizes(stocks), relative_size, rates(ages)
    integer :: r, t, stock, sex, felt, first_mature

    structure = linked_structure(ages - 1, density_is_mature, die_off_kind, &
                                 greatest_birth_rate, saturation)
    migrants = 0
    do r = 1, replicates
      felt = lags - min(max(density_lags(r), 0), lags - 1)
      sizes = [(sum(numbers(2:, :, stock, r)), stock=1, stocks)]
      do t = 1, years
        if (stocks == 2) then
          relative_size = sizes(1)/migration_size
          if (migration_power /= 1) relative_size = relative_size**migration_power
          migrants(t, r) = pulses(t) + migration_rates(t)*relative_size
          call migrate(migrants(t, r), numbers(:, :, :, r))
        end if

        do stock = 1, stocks
          associate (own => numbers(:, :, stock, r), caught => taken(:, stock, t, r), &
                     own_recent => recent(felt:, stock, r), &
                     resting => recent_calves(:min(calving_interval, rests), stock, r))
            exposed(stock, t, r) = sum(own(recruitment_age + 1:, :))
            caught = catches(:, stock, t, r) + bycatch_rates(stock, t, r)*sizes(stock)/2
            do sex = 1, 2
              rates = survival(:, stock, r)*luck(:, sex, stock, r)
              call catch_and_age(ages - 1, recruitment_age, rates, caught(sex), &
                                 own(:, sex))
            end do

            first_mature = maturity_age(stock, r) + 1
            mothers(stock, t, r) = available_mothers(sum(own(first_mature:, 2)), &
                                                     survival(ages, stock, r), resting)
            life = breeding(maturity_age=maturity_age(stock, r), &
                            birth_rate=birth_rate(stock, r), &
                            resilience=resilience(stock, t, r), &
                            exponent=exponent(stock, r), &
                            capacity=capacity(stock, t, r), &
                            noise=birth_noise(stock, t, r), &
                            mothers=mothers(stock, t, r))
            recent(:felt - 1, stock, r) = recent(2:felt, stock, r)
            call give_birth(structure, life, own_recent, own, birth_rates(stock, t, r))
            sizes(stock) = sum(own(2:, :))
            if (killed(stock, t, r) /= 0) then
              call die_off(structure, life, killed(stock, t, r), own_recent, own, &
                           sizes(stock))
            end if

            one_plus(stock, t, r) = sizes(stock)
            mature(stock, t, r) = sum(own(first_mature:, 2))
            calves(stock, t, r) = sum(own(1, :))
            if (size(resting) > 0) resting = eoshift(resting, -1, calves(stock, t, r))
          end associate
        end do
      end do
    end do
  end subroutine project_linked
end module linked
