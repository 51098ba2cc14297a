!> The individual-based stock over a batch of replicates, flat for f2py.
module small_stocks
  implicit none(type, external)
  private
  public :: project_individuals

contains

  !> Project stocks of whole animals. Sizes are those at the end of each year. The life
  !> table is that of `individual_life` in `stocks/individuals.f90`.
  subroutine project_individuals(listed, logits, ages, stages, years, replicates, &
                                 survival_logits, survival_spreads, maturing, &
                                 recruiting, birth_logits, birth_rate, resilience, &
                                 exponent, capacity, density_on_mature, catch_by_sex, &
                                 by_rate, counts, streams, harvests, survival_shifts, &
                                 catastrophes, birth_shifts, taken, one_plus, mature)
    use, intrinsic :: iso_fortran_env, only: int64
    use pyawmp_kinds, only: wp
    use pyawmp_binomials, only: chance_of
    use pyawmp_individuals, only: individual_life, year_rates, rates_in_year, &
                                  take_number, advance_classes, census
    !f2py threadsafe
    !f2py intent(hide) listed, logits, ages, stages, years, replicates
    integer, intent(in) :: listed                     !< ages in the life table, from 0
    integer, intent(in) :: logits                     !< length of `birth_logits`
    integer, intent(in) :: ages                       !< classes, from age 1
    integer, intent(in) :: stages                     !< males, then those of females
    integer, intent(in) :: years                      !< length of the series
    integer, intent(in) :: replicates                 !< size of the batch
    real(wp), intent(in) :: survival_logits(listed)   !< mean logit of survival
    real(wp), intent(in) :: survival_spreads(listed)  !< its standard deviation
    real(wp), intent(in) :: maturing(listed)          !< chance on reaching each age
    real(wp), intent(in) :: recruiting(listed)        !< chance on reaching each age
    real(wp), intent(in) :: birth_logits(logits)      !< mean logits of calving
    real(wp), intent(in) :: birth_rate                !< chance of calving, at K
    real(wp), intent(in) :: resilience                !< A, strength of compensation
    real(wp), intent(in) :: exponent                  !< z, degree of compensation
    real(wp), intent(in) :: capacity                  !< K, animals
    logical, intent(in) :: density_on_mature          !< otherwise it is of 1+ animals
    logical, intent(in) :: catch_by_sex               !< whether a number is half female
    logical, intent(in) :: by_rate                    !< whether `harvests` are rates
    integer, intent(inout) :: counts(ages, stages, 2, replicates)
      !< animals; recruitment third
    integer(int64), intent(inout) :: streams(4, replicates)     !< generators' words
    real(wp), intent(in) :: harvests(years, replicates)         !< rates, or animals
    real(wp), intent(in) :: survival_shifts(years, replicates)  !< standard deviations
    real(wp), intent(in) :: catastrophes(years, replicates)     !< factors on survival
    real(wp), intent(in) :: birth_shifts(years, replicates)     !< in logit of births
    real(wp), intent(out) :: taken(years, replicates)           !< animals caught
    real(wp), intent(out) :: one_plus(years, replicates)        !< animals aged 1+
    real(wp), intent(out) :: mature(years, replicates)          !< females able to calve
    type(individual_life) :: life
    type(year_rates) :: rates
    integer :: r, t, everyone, mothers, picked, harvested

    life = individual_life(survival_logits=survival_logits, &
                           survival_spreads=survival_spreads, &
                           birth_logits=birth_logits, maturing=chance_of(maturing), &
                           recruiting=chance_of(recruiting), birth_rate=birth_rate, &
                           resilience=resilience, exponent=exponent, &
                           capacity=capacity, density_on_mature=density_on_mature)
    do r = 1, replicates
      call census(counts(:, :, :, r), everyone, mothers)
      do t = 1, years
        call rates_in_year(life, everyone, mothers, survival_shifts(t, r), &
                           catastrophes(t, r), birth_shifts(t, r), rates)
        if (by_rate) then
          rates%harvest = harvests(t, r)
          picked = 0
        else
          rates%harvest = 0
          call take_number(streams(:, r), harvests(t, r), catch_by_sex, &
                           counts(:, :, :, r), picked)
        end if
        call advance_classes(streams(:, r), life, rates, counts(:, :, :, r), harvested)
        call census(counts(:, :, :, r), everyone, mothers)
        taken(t, r) = picked + harvested
        one_plus(t, r) = everyone
        mature(t, r) = mothers
      end do
    end do
  end subroutine project_individuals
end module small_stocks
