!> The age-structured stock of the RMP's single-stock trials.
module pyawmp_age_structured
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: age_schedule, stock_sizes, advance_ages

  ! The values of `pyawmp.kernels.types.Component` and `BirthsAboveCapacity`.
  integer, parameter :: exploitable = 0, one_plus = 1, mature = 2
  integer, parameter :: exponential = 1, tangent_exponential = 2

  !> Rates by age, from calves to the plus group, and the stock's rules.
  type :: age_schedule
    real(wp), allocatable :: mortality(:), survival(:), recruiting(:), maturity(:)
    real(wp) :: birth_rate
    integer :: density_component, births_above_capacity
    logical :: recruits_breed, lagged_births, density_on_mortality
  end type age_schedule

  type :: stock_sizes
    real(wp) :: mature, one_plus, births
  end type stock_sizes

contains

  !> One year: catch, natural deaths, recruitment, births, then any die-off, which leaves the
  !> share `spared`. `pressure` multiplies natural mortality. `catch` is cut to what is there.
  pure subroutine advance_ages(schedule, capacity, resilience, exponent, spared, catch, recruited, unrecruited, &
                               pressure, sizes)
    type(age_schedule), intent(in) :: schedule
    real(wp), intent(in) :: capacity, resilience, exponent, spared
    real(wp), intent(inout) :: catch, pressure
    real(wp), intent(inout), contiguous :: recruited(:), unrecruited(:)
    type(stock_sizes), intent(out) :: sizes
    real(wp) :: survival(size(recruited)), before(0:2), after(0:2), parents(0:2), escape, oldest, density
    integer :: age, last

    last = size(recruited)
    before = components(schedule, recruited, unrecruited)
    catch = min(catch, before(exploitable))
    escape = 1 - catch/max(before(exploitable), tiny(1.0_wp))
    survival = schedule%survival
    if (schedule%density_on_mortality) survival = exp(-pressure*schedule%mortality)

    oldest = recruited(last)*escape*survival(last)
    do age = last, 2, -1
      recruited(age) = survival(age - 1)*(recruited(age - 1)*escape + unrecruited(age - 1)*schedule%recruiting(age))
      unrecruited(age) = survival(age - 1)*unrecruited(age - 1)*(1 - schedule%recruiting(age))
    end do
    recruited(last) = recruited(last) + oldest
    after = components(schedule, recruited, unrecruited)

    parents = merge(before, after, schedule%lagged_births)
    density = parents(schedule%density_component)/capacity
    sizes%births = schedule%birth_rate*parents(mature)
    if (schedule%density_on_mortality) then
      pressure = (1 + resilience*density**exponent)/(1 + resilience)
    else if (sizes%births > 0) then
      sizes%births = sizes%births*fecundity(schedule%births_above_capacity, resilience, exponent, density)
    end if
    unrecruited(1) = sizes%births

    recruited = spared*recruited
    unrecruited = spared*unrecruited
    sizes%mature = spared*after(mature)
    sizes%one_plus = spared*after(one_plus)
  end subroutine advance_ages

  !> Calves belong to none of the three.
  pure function components(schedule, recruited, unrecruited) result(totals)
    type(age_schedule), intent(in) :: schedule
    real(wp), intent(in), contiguous :: recruited(:), unrecruited(:)
    real(wp) :: totals(0:2)
    integer :: age

    totals = 0
    do age = 2, size(recruited)
      totals(exploitable) = totals(exploitable) + recruited(age)
      totals(one_plus) = totals(one_plus) + (recruited(age) + unrecruited(age))
      totals(mature) = totals(mature) + (recruited(age) + unrecruited(age))*schedule%maturity(age)
    end do
    if (schedule%recruits_breed) totals(mature) = totals(exploitable)
  end function components

  !> The birth rate relative to that at carrying capacity.
  pure function fecundity(above_capacity, resilience, exponent, density)
    integer, intent(in) :: above_capacity
    real(wp), intent(in) :: resilience, exponent, density
    real(wp) :: fecundity

    if (density > 1 .and. above_capacity == exponential) then
      fecundity = exp(resilience*(1 - density**exponent))
    else if (density > 1 .and. above_capacity == tangent_exponential) then
      fecundity = exp(resilience*exponent*(1 - density))
    else
      fecundity = max(1 + resilience*(1 - density**exponent), 0.0_wp)
    end if
  end function fecundity
end module pyawmp_age_structured
