!> One age- and sex-structured stock, or two of which the first feeds the second (IWC
!> 2013, Annex E). Each call is for one replicate.
module pyawmp_linked_stocks
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: linked_structure, breeding, migrate, catch_and_age, give_birth, die_off
  public :: available_mothers

  integer, parameter :: females = 2
  !> The kinds of die-off, besides that which takes the same share of every age.
  integer, parameter :: youngest_first = 1, youngest_first_with_slips = 2
  integer, parameter :: youngest_first_counting_calves = 3
  real(wp), parameter :: least_birth_rate = 1.0e-6_wp
  !> Animals, added to a size that divides, since it may be zero.
  real(wp), parameter :: trace = 1.0e-4_wp

  !> What all replicates share.
  type :: linked_structure
    integer :: oldest             !< age of the plus group, years
    logical :: density_is_mature  !< or else it is that of animals aged 1+
    integer :: die_off_kind       !< 0 for the same share of every age
    real(wp) :: greatest_rate     !< calves a year per mother
    real(wp) :: saturation        !< share of the ceiling from which births are at it
  end type linked_structure

  !> One stock's births in one year.
  type :: breeding
    integer :: maturity_age  !< years, at first calving
    real(wp) :: birth_rate   !< calves a year per mature female, at K
    real(wp) :: resilience   !< A; at most, births are 1 + A times that
    real(wp) :: exponent     !< z, the degree of compensation
    real(wp) :: capacity     !< K, in the animals whose density acts
    real(wp) :: noise        !< added to the logit of births' share of their ceiling
    real(wp) :: mothers      !< females that can calve
  end type breeding

contains

  !> Migrants are a sample of the first stock's animals aged 1+.
  pure subroutine migrate(migrants, numbers)
    real(wp), intent(in) :: migrants                !< animals
    real(wp), intent(inout) :: numbers(0:, :, :)    !< by age, sex and stock
    real(wp) :: moved(ubound(numbers, 1), 2)

    moved = min(migrants/(sum(numbers(1:, :, 1)) + trace), 1.0_wp)*numbers(1:, :, 1)
    numbers(1:, :, 1) = numbers(1:, :, 1) - moved
    numbers(1:, :, 2) = numbers(1:, :, 2) + moved
  end subroutine migrate

  !> The catch of recruited animals, natural deaths, and a year of age, for one sex.
  pure subroutine catch_and_age(oldest, recruited, survival, catch, numbers)
    integer, intent(in) :: oldest                 !< age of the plus group, years
    integer, intent(in) :: recruited              !< age of the youngest caught, years
    real(wp), intent(in) :: survival(0:oldest)    !< share, by age
    real(wp), intent(inout) :: catch              !< animals: sought, then taken
    real(wp), intent(inout) :: numbers(0:oldest)  !< animals, by age
    real(wp) :: exposed, survivors(0:oldest)

    exposed = sum(numbers(recruited:))
    catch = min(catch, exposed)
    survivors = survival*numbers
    survivors(recruited:) = survivors(recruited:)*(1 - catch/max(exposed, tiny(1.0_wp)))
    numbers(0) = 0
    numbers(1:) = survivors(:oldest - 1)
    numbers(oldest) = numbers(oldest) + survivors(oldest)
  end subroutine catch_and_age

  !> Mature females, less those that still rest after a calf.
  pure function available_mothers(mature, survival, recent_calves) result(mothers)
    real(wp), intent(in) :: mature            !< females
    real(wp), intent(in) :: survival          !< share, of adults
    real(wp), intent(in) :: recent_calves(:)  !< in each year of rest, newest first
    real(wp) :: mothers
    integer :: years

    mothers = mature
    do years = 1, size(recent_calves)
      mothers = mothers - recent_calves(years)*survival**years
    end do
    mothers = max(mothers, 0.0_wp)
  end function available_mothers

  !> Pella-Tomlinson births, which feel the oldest of the recent sizes.
  pure subroutine give_birth(structure, life, recent, numbers, rate)
    type(linked_structure), intent(in) :: structure  !< the stocks' form
    type(breeding), intent(in) :: life               !< this stock's, this year
    real(wp), intent(inout) :: recent(:)       !< sizes, oldest first; gains this year's
    real(wp), intent(inout) :: numbers(0:, :)  !< animals, by age and sex
    real(wp), intent(out) :: rate              !< calves per mother
    real(wp) :: crowding, highest, weight

    recent = eoshift(recent, 1, acting_size(structure, life, numbers))
    crowding = 0
    if (life%resilience /= 0 .and. recent(1) > 0) then
      crowding = exp(min(life%exponent*log(recent(1)/life%capacity), 600.0_wp))
    end if
    rate = max(life%birth_rate*(1 + life%resilience*(1 - crowding)), least_birth_rate)
    highest = life%birth_rate*(1 + life%resilience)
    if (structure%saturation > 0 .and. rate >= structure%saturation*highest) then
      rate = highest
    else if (life%noise /= 0) then
      weight = rate*exp(life%noise)
      rate = highest*weight/(weight + highest - rate)
    end if
    rate = min(rate, structure%greatest_rate)
    numbers(0, :) = rate*life%mothers/2
  end subroutine give_birth

  !> Kill a share of a stock. A negative share is a gain.
  pure subroutine die_off(structure, life, killed, recent, numbers, one_plus)
    type(linked_structure), intent(in) :: structure  !< the stocks' form
    type(breeding), intent(in) :: life               !< this stock's, this year
    real(wp), intent(in) :: killed             !< share
    real(wp), intent(inout) :: recent(:)       !< sizes, oldest first; the last falls
    real(wp), intent(inout) :: numbers(0:, :)  !< animals, by age and sex
    real(wp), intent(out) :: one_plus          !< animals, as they are counted after it

    select case (structure%die_off_kind)
    case (youngest_first)
      call kill_youngest(killed*sum(numbers), .false., numbers)
    case (youngest_first_with_slips)
      call kill_youngest(killed*sum(numbers(1:, :)), .true., numbers)
    case (youngest_first_counting_calves)
      call kill_youngest(killed*sum(numbers), .true., numbers)
    case default
      numbers = (1 - killed)*numbers
    end select
    one_plus = sum(numbers(1:, :))
    if (structure%die_off_kind == youngest_first_counting_calves) then
      one_plus = one_plus + sum(numbers(0, :))
    end if
    recent(size(recent)) = one_plus
    if (structure%density_is_mature) then
      recent(size(recent)) = acting_size(structure, life, numbers)
    end if
  end subroutine die_off

  !> Whole age classes die, and then a part of one more.
  pure subroutine kill_youngest(deaths, keeps_the_dead, numbers)
    real(wp), intent(in) :: deaths             !< animals
    logical, intent(in) :: keeps_the_dead      !< of the last class, as the IWC's does
    real(wp), intent(inout) :: numbers(0:, :)  !< animals, by age and sex
    real(wp) :: left, class, share
    integer :: age

    left = deaths
    do age = 0, ubound(numbers, 1)
      class = sum(numbers(age, :))
      if (class > left) then
        share = left/max(class, tiny(1.0_wp))
        numbers(age, :) = merge(share, 1 - share, keeps_the_dead)*numbers(age, :)
        return
      end if
      left = left - class
      numbers(age, :) = 0
    end do
  end subroutine kill_youngest

  !> The animals whose density acts on births.
  pure function acting_size(structure, life, numbers) result(animals)
    type(linked_structure), intent(in) :: structure  !< the stocks' form
    type(breeding), intent(in) :: life               !< this stock's
    real(wp), intent(in) :: numbers(0:, :)           !< animals, by age and sex
    real(wp) :: animals

    if (structure%density_is_mature) then
      animals = sum(numbers(life%maturity_age:, females))
    else
      animals = sum(numbers(1:, :))
    end if
  end function acting_size
end module pyawmp_linked_stocks
