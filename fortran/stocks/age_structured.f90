!> The age-structured stock of the RMP's single-stock trials.
module pyawmp_age_structured
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: age_schedule, stock_sizes, advance_ages, exploitable, one_plus, mature

  ! The values of `pyawmp.kernels.types.Component` and `BirthsAboveCapacity`.
  integer, parameter :: exploitable = 0, one_plus = 1, mature = 2
  integer, parameter :: exponential = 1, tangent_exponential = 2

  !> Rates by age, from calves to the plus group, and the stock's rules.
  type :: age_schedule
    real(wp), allocatable :: mortality(:)   !< natural, per year
    real(wp), allocatable :: survival(:)    !< exp(-mortality)
    real(wp), allocatable :: recruiting(:)  !< share that recruits on reaching an age
    real(wp), allocatable :: maturity(:)    !< share that is mature
    real(wp) :: birth_rate                  !< calves a year per mature animal, at K
    integer :: density_component            !< `exploitable`, `one_plus` or `mature`
    integer :: births_above_capacity        !< how the birth rate falls beyond K
    logical :: recruits_breed               !< whether the mature are the recruited
    logical :: lagged_births                !< whether last year's stock breeds
    logical :: density_on_mortality         !< otherwise density acts on births
  end type age_schedule

  !> A stock at the end of a year.
  type :: stock_sizes
    real(wp) :: mature    !< animals
    real(wp) :: one_plus  !< animals
    real(wp) :: births    !< calves, before any die-off
  end type stock_sizes

contains

  !> One year: catch, natural deaths, recruitment, births, then any die-off. No more are
  !> taken than are there.
  pure subroutine advance_ages(schedule, capacity, resilience, exponent, spared, &
                               catch, recruited, unrecruited, pressure, sizes)
    type(age_schedule), intent(in) :: schedule  !< rates by age, and rules
    real(wp), intent(in) :: capacity            !< K of the density's component, animals
    real(wp), intent(in) :: resilience          !< A, the strength of compensation
    real(wp), intent(in) :: exponent            !< z, the degree of compensation
    real(wp), intent(in) :: spared              !< share that a die-off leaves
    real(wp), intent(inout) :: catch            !< animals: sought, then taken
    real(wp), intent(inout) :: pressure         !< multiplier of natural mortality
    real(wp), intent(inout), contiguous :: recruited(:)    !< animals, by age from 0
    real(wp), intent(inout), contiguous :: unrecruited(:)  !< animals, by age from 0
    type(stock_sizes), intent(out) :: sizes                !< at the year's end
    real(wp) :: before(0:2), after(0:2), parents(0:2)  ! animals, by component
    real(wp) :: survival(size(recruited)), escape, oldest, density
    integer :: age, last

    last = size(recruited)
    before = components(schedule, recruited, unrecruited)
    catch = min(catch, before(exploitable))
    escape = 1 - catch/max(before(exploitable), tiny(1.0_wp))
    survival = schedule%survival
    if (schedule%density_on_mortality) survival = exp(-pressure*schedule%mortality)

    oldest = recruited(last)*escape*survival(last)
    do age = last, 2, -1
      recruited(age) = survival(age - 1)*(recruited(age - 1)*escape &
                       + unrecruited(age - 1)*schedule%recruiting(age))
      unrecruited(age) = survival(age - 1)*unrecruited(age - 1) &
                         *(1 - schedule%recruiting(age))
    end do
    recruited(last) = recruited(last) + oldest
    after = components(schedule, recruited, unrecruited)

    parents = merge(before, after, schedule%lagged_births)
    density = parents(schedule%density_component)/capacity
    sizes%births = schedule%birth_rate*parents(mature)
    if (schedule%density_on_mortality) then
      pressure = (1 + resilience*density**exponent)/(1 + resilience)
    else if (sizes%births > 0) then
      sizes%births = sizes%births*fecundity(schedule%births_above_capacity, &
                                            resilience, exponent, density)
    end if
    unrecruited(1) = sizes%births

    recruited = spared*recruited
    unrecruited = spared*unrecruited
    sizes%mature = spared*after(mature)
    sizes%one_plus = spared*after(one_plus)
  end subroutine advance_ages

  !> The exploitable, 1+ and mature animals. Calves belong to none of the three.
  pure function components(schedule, recruited, unrecruited) result(totals)
    type(age_schedule), intent(in) :: schedule          !< rates by age, and rules
    real(wp), intent(in), contiguous :: recruited(:)    !< animals, by age from 0
    real(wp), intent(in), contiguous :: unrecruited(:)  !< animals, by age from 0
    real(wp) :: totals(0:2)
    integer :: age

    totals = 0
    do age = 2, size(recruited)
      totals(exploitable) = totals(exploitable) + recruited(age)
      totals(one_plus) = totals(one_plus) + (recruited(age) + unrecruited(age))
      totals(mature) = totals(mature) &
                       + (recruited(age) + unrecruited(age))*schedule%maturity(age)
    end do
    if (schedule%recruits_breed) totals(mature) = totals(exploitable)
  end function components

  !> The birth rate relative to that at carrying capacity.
  pure function fecundity(above_capacity, resilience, exponent, density)
    integer, intent(in) :: above_capacity  !< how it falls beyond K
    real(wp), intent(in) :: resilience     !< A, the strength of compensation
    real(wp), intent(in) :: exponent       !< z, the degree of compensation
    real(wp), intent(in) :: density        !< size as a share of K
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
