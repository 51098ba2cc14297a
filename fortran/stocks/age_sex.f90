!> The steps of a year in the age- and sex-structured stock of the AWMP trials, after
!> BALEEN II (Punt 1999) and IWC (2013, Annex E). Each lane is a separate replicate.
module pyawmp_age_sex
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log
  implicit none(type, external)
  private
  public :: birth_limits, breeding, migrate, catch_and_age, birth_rates, crowding_of
  public :: count_from, count_mature, count_weighted, males, females

  integer, parameter :: males = 1, females = 2
  !> Animals, added to a size that divides, since it may be zero.
  real(wp), parameter :: trace = 1.0e-4_wp

  !> What all replicates' birth rates keep to.
  type :: birth_limits
    real(wp) :: least       !< calves a year per mother
    real(wp) :: greatest    !< calves a year per mother
    real(wp) :: saturation  !< share of the ceiling from which births are at it; or 0
  end type birth_limits

  !> One stock's births in one year.
  type :: breeding
    real(wp) :: birth_rate(lanes)  !< f, calves a year per mother, at K
    real(wp) :: resilience(lanes)  !< A; the ceiling of births is f (1 + A)
    real(wp) :: exponent(lanes)    !< z, the degree of compensation
    real(wp) :: density(lanes)     !< the size that births feel, as a share of K
    real(wp) :: noise(lanes)       !< added to the logit of births over their ceiling
  end type breeding

contains

  !> Animals of both sexes, from one age up.
  pure subroutine count_from(oldest, first_age, numbers, animals)
    integer, intent(in) :: oldest                        !< age of the plus group, years
    integer, intent(in) :: first_age                     !< years
    real(wp), intent(in) :: numbers(lanes, 0:oldest, 2)  !< animals, by age and sex
    real(wp), intent(out) :: animals(lanes)              !< their sum
    integer :: age

    animals = 0
    do age = first_age, oldest
      animals = animals + (numbers(:, age, males) + numbers(:, age, females))
    end do
  end subroutine count_from

  !> Females that are old enough to calve.
  pure subroutine count_mature(oldest, maturity_age, numbers, mature)
    integer, intent(in) :: oldest                        !< age of the plus group, years
    real(wp), intent(in) :: maturity_age(lanes)          !< years, at first calving
    real(wp), intent(in) :: numbers(lanes, 0:oldest, 2)  !< animals, by age and sex
    real(wp), intent(out) :: mature(lanes)               !< females
    integer :: age

    mature = 0
    do age = 0, oldest
      mature = mature + merge(numbers(:, age, females), 0.0_wp, age >= maturity_age)
    end do
  end subroutine count_mature

  !> The animals that a survey can count.
  pure subroutine count_weighted(oldest, weights, numbers, animals)
    integer, intent(in) :: oldest                        !< age of the plus group, years
    real(wp), intent(in) :: weights(0:oldest, 2)         !< share, by age and sex
    real(wp), intent(in) :: numbers(lanes, 0:oldest, 2)  !< animals, by age and sex
    real(wp), intent(out) :: animals(lanes)              !< their weighted sum
    integer :: age

    animals = 0
    do age = 0, oldest
      animals = animals + (weights(age, males)*numbers(:, age, males) &
                           + weights(age, females)*numbers(:, age, females))
    end do
  end subroutine count_weighted

  !> Migrants are a sample of the first stock's animals aged 1+.
  pure subroutine migrate(oldest, migrants, first, second)
    integer, intent(in) :: oldest            !< age of the plus group, years
    real(wp), intent(in) :: migrants(lanes)  !< animals
    real(wp), intent(inout) :: first(lanes, 0:oldest, 2)   !< animals, by age and sex
    real(wp), intent(inout) :: second(lanes, 0:oldest, 2)  !< the same, of the other
    real(wp) :: share(lanes), moved(lanes)
    integer :: age, sex

    call count_from(oldest, 1, first, share)
    share = min(migrants/(share + trace), 1.0_wp)
    do sex = males, females
      do age = 1, oldest
        moved = share*first(:, age, sex)
        first(:, age, sex) = first(:, age, sex) - moved
        second(:, age, sex) = second(:, age, sex) + moved
      end do
    end do
  end subroutine migrate

  !> The catch of recruited animals, natural deaths, and a year of age, for one sex.
  !> No more are taken than are there. The new calves are left at zero.
  pure subroutine catch_and_age(oldest, recruited, survival, catch, numbers, exposed)
    integer, intent(in) :: oldest     !< age of the plus group, years
    integer, intent(in) :: recruited  !< age of the youngest caught, from 1 to `oldest`
    real(wp), intent(in) :: survival(lanes, 0:oldest)    !< share, by age
    real(wp), intent(inout) :: catch(lanes)              !< animals: sought, then taken
    real(wp), intent(inout) :: numbers(lanes, 0:oldest)  !< animals, by age
    real(wp), intent(out) :: exposed(lanes)              !< animals recruited, at first
    real(wp) :: escape(lanes), plus_group(lanes)
    integer :: age

    exposed = 0
    do age = recruited, oldest
      exposed = exposed + numbers(:, age)
    end do
    catch = min(catch, exposed)
    escape = 1 - catch/max(exposed, tiny(1.0_wp))
    plus_group = escape*survival(:, oldest)*numbers(:, oldest)
    do age = oldest - 1, recruited, -1
      numbers(:, age + 1) = escape*survival(:, age)*numbers(:, age)
    end do
    do age = recruited - 1, 0, -1
      numbers(:, age + 1) = survival(:, age)*numbers(:, age)
    end do
    numbers(:, oldest) = numbers(:, oldest) + plus_group
    numbers(:, 0) = 0
  end subroutine catch_and_age

  !> D^z.
  pure subroutine crowding_of(life, crowding)
    type(breeding), intent(in) :: life        !< this stock's, this year
    real(wp), intent(out) :: crowding(lanes)  !< 0 for an empty stock
    real(wp) :: logs(lanes)

    call block_log(max(life%density, tiny(1.0_wp)), logs)
    call block_exp(min(life%exponent*logs, 300.0_wp), crowding)
    crowding = merge(crowding, 0.0_wp, life%density > 0)
  end subroutine crowding_of

  !> The Pella-Tomlinson rate, f [1 + A (1 - D^z)], which noise moves below its ceiling.
  pure subroutine birth_rates(limits, life, rates)
    type(birth_limits), intent(in) :: limits  !< those of every replicate
    type(breeding), intent(in) :: life        !< this stock's, this year
    real(wp), intent(out) :: rates(lanes)     !< calves per mother
    real(wp), dimension(lanes) :: crowding, highest, steady, weight

    call crowding_of(life, crowding)
    steady = max(life%birth_rate*(1 + life%resilience*(1 - crowding)), limits%least)
    highest = life%birth_rate*(1 + life%resilience)
    rates = steady
    if (count(life%noise /= 0) > 0) then
      call block_exp(life%noise, weight)
      weight = steady*weight
      rates = merge(highest*weight/(weight + highest - steady), steady, life%noise /= 0)
    end if
    if (limits%saturation > 0) then
      rates = merge(highest, rates, steady >= limits%saturation*highest)
    end if
    rates = min(rates, limits%greatest)
  end subroutine birth_rates
end module pyawmp_age_sex
