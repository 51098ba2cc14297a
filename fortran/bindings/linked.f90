!> Two stocks that migration links, over a batch of replicates, flat for f2py.
module linked
  implicit none(type, external)
  private
  public :: project_linked

contains

  !> Each year: migration, the catch, natural deaths, births, and any die-off. Sexes
  !> are males, then females. Sizes are those at the end of each year.
  subroutine project_linked(replicates, ages, lags, years, density_is_mature, &
                            die_off_kind, migration_size, migration_power, survival, &
                            maturity_age, birth_rate, exponent, numbers, recent, &
                            catches, bycatch_rates, capacity, resilience, killed, &
                            migration_rates, pulses, taken, exposed, migrants, &
                            one_plus, mature, calves)
    use pyawmp_kinds, only: wp
    use pyawmp_linked_stocks, only: linked_structure, breeding, migrate, &
                                    catch_and_age, give_birth, die_off
    !f2py threadsafe
    !f2py intent(hide) replicates, ages, lags, years
    integer, intent(in) :: replicates         !< size of the batch
    integer, intent(in) :: ages               !< classes, from calves to plus group
    integer, intent(in) :: lags               !< the density's lag in years, plus 1
    integer, intent(in) :: years              !< length of the series
    logical, intent(in) :: density_is_mature  !< or else that of animals aged 1+ acts
    integer, intent(in) :: die_off_kind       !< see `pyawmp_linked_stocks`
    real(wp), intent(in) :: migration_size    !< animals, at which the rates apply
    real(wp), intent(in) :: migration_power   !< of the first stock's size
    real(wp), intent(in) :: survival(ages, 2, replicates)  !< share, by age and stock
    integer, intent(in) :: maturity_age(2, replicates)     !< years, at first calving
    real(wp), intent(in) :: birth_rate(2, replicates)      !< per mature female, at K
    real(wp), intent(in) :: exponent(2, replicates)        !< z, degree of compensation
    real(wp), intent(inout) :: numbers(ages, 2, 2, replicates)  !< by age, sex, stock
    real(wp), intent(inout) :: recent(lags, 2, replicates)      !< sizes, oldest first
    real(wp), intent(in) :: catches(2, 2, years, replicates)    !< by sex and stock
    real(wp), intent(in) :: bycatch_rates(2, years, replicates)  !< per animal aged 1+
    real(wp), intent(in) :: capacity(2, years, replicates)    !< K that births feel
    real(wp), intent(in) :: resilience(2, years, replicates)  !< A
    real(wp), intent(in) :: killed(2, years, replicates)      !< share, at year's end
    real(wp), intent(in) :: migration_rates(years)            !< animals a year
    real(wp), intent(in) :: pulses(years)                     !< animals, in addition
    real(wp), intent(out) :: taken(2, 2, years, replicates)   !< by sex and stock
    real(wp), intent(out) :: exposed(2, years, replicates)    !< animals, to the catch
    real(wp), intent(out) :: migrants(years, replicates)      !< animals
    real(wp), intent(out) :: one_plus(2, years, replicates)   !< animals aged 1+
    real(wp), intent(out) :: mature(2, years, replicates)     !< mature females
    real(wp), intent(out) :: calves(2, years, replicates)     !< animals
    type(linked_structure) :: structure
    type(breeding) :: life
    real(wp) :: sizes(2), relative_size
    integer :: r, t, stock, sex

    structure = linked_structure(ages - 1, density_is_mature, die_off_kind)
    do r = 1, replicates
      sizes = [sum(numbers(2:, :, 1, r)), sum(numbers(2:, :, 2, r))]
      do t = 1, years
        relative_size = sizes(1)/migration_size
        if (migration_power /= 1) relative_size = relative_size**migration_power
        migrants(t, r) = pulses(t) + migration_rates(t)*relative_size
        call migrate(migrants(t, r), numbers(:, :, :, r))

        do stock = 1, 2
          associate (own => numbers(:, :, stock, r), caught => taken(:, stock, t, r))
            exposed(stock, t, r) = sum(own(2:, :))
            caught = catches(:, stock, t, r) + bycatch_rates(stock, t, r)*sizes(stock)/2
            do sex = 1, 2
              call catch_and_age(ages - 1, survival(:, stock, r), caught(sex), &
                                 own(:, sex))
            end do

            life = breeding(maturity_age=maturity_age(stock, r), &
                            birth_rate=birth_rate(stock, r), &
                            resilience=resilience(stock, t, r), &
                            exponent=exponent(stock, r), &
                            capacity=capacity(stock, t, r))
            call give_birth(structure, life, recent(:, stock, r), own)
            if (killed(stock, t, r) /= 0) then
              call die_off(structure, life, killed(stock, t, r), recent(:, stock, r), &
                           own)
            end if

            sizes(stock) = sum(own(2:, :))
            one_plus(stock, t, r) = sizes(stock)
            mature(stock, t, r) = sum(own(life%maturity_age + 1:, 2))
            calves(stock, t, r) = sum(own(1, :))
          end associate
        end do
      end do
    end do
  end subroutine project_linked
end module linked
