!> The individual-based stock over a batch of replicates, flat for f2py.
module small_stocks
  implicit none(type, external)
  private
  public :: project_individuals

contains

  subroutine project_individuals(listed, logits, ages, stages, years, replicates, tables, birth_logits, settings, &
                                 density_on_mature, by_sex, by_rate, counts, streams, harvests, survival_shifts, &
                                 catastrophes, birth_shifts, outcome)
    use, intrinsic :: iso_fortran_env, only: int64
    use pyawmp_kinds, only: wp
    use pyawmp_binomials, only: chance_of
    use pyawmp_individuals, only: individual_life, year_rates, rates_in_year, take_number, advance_classes, census
    !f2py threadsafe
    !f2py intent(hide) listed, logits, ages, stages, years, replicates
    integer, intent(in) :: listed, logits, ages, stages, years, replicates
    real(wp), intent(in) :: tables(listed, 4), birth_logits(logits), settings(4)
    logical, intent(in) :: density_on_mature, by_sex, by_rate
    integer, intent(inout) :: counts(ages, stages, 2, replicates)
    integer(int64), intent(inout) :: streams(4, replicates)
    real(wp), intent(in) :: harvests(years, replicates), survival_shifts(years, replicates)
    real(wp), intent(in) :: catastrophes(years, replicates), birth_shifts(years, replicates)
    real(wp), intent(out) :: outcome(years, replicates, 3)
    type(individual_life) :: life
    type(year_rates) :: rates
    integer :: r, t, one_plus, mature, picked, harvested

    life = individual_life(tables(:, 1), tables(:, 2), birth_logits, chance_of(tables(:, 3)), chance_of(tables(:, 4)), &
                           settings(1), settings(2), settings(3), settings(4), density_on_mature)
    do r = 1, replicates
      call census(counts(:, :, :, r), one_plus, mature)
      do t = 1, years
        call rates_in_year(life, one_plus, mature, survival_shifts(t, r), catastrophes(t, r), birth_shifts(t, r), rates)
        rates%harvest = merge(harvests(t, r), 0.0_wp, by_rate)
        picked = 0
        if (.not. by_rate) call take_number(streams(:, r), harvests(t, r), by_sex, counts(:, :, :, r), picked)
        call advance_classes(streams(:, r), life, rates, counts(:, :, :, r), harvested)
        call census(counts(:, :, :, r), one_plus, mature)
        outcome(t, r, :) = [picked + harvested, one_plus, mature]
      end do
    end do
  end subroutine project_individuals
end module small_stocks
