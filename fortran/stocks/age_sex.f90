!> The age- and sex-structured stock of the AWMP trials, after BALEEN II (Punt 1999).
!> Each lane is a separate stock.
module pyawmp_age_sex
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log
  implicit none(type, external)
  private
  public :: life_history, yearly_drivers, advance_sexes, males, females

  integer, parameter :: males = 1, females = 2

  !> Each stock's parameters.
  type :: life_history
    real(wp) :: calf_survival(lanes)   !< share that survives the first year
    real(wp) :: adult_survival(lanes)  !< share that survives each later year
    real(wp) :: maturity_age(lanes)    !< years, at first calving
    real(wp) :: birth_rate(lanes)      !< calves a year per mature female, at K
    real(wp) :: resilience(lanes)      !< A; at most, births are 1 + A times that
    real(wp) :: exponent(lanes)        !< z, the degree of compensation
    real(wp) :: capacity(lanes)        !< K, animals aged 1+
  end type life_history

  !> What acts on each stock in one year.
  type :: yearly_drivers
    real(wp) :: capacity(lanes)   !< multiplier of K
    real(wp) :: mortality(lanes)  !< multiplier of natural mortality
    real(wp) :: births(lanes)     !< shift in the logit of the birth rate
    real(wp) :: spared(lanes)     !< share that a die-off leaves
  end type yearly_drivers

contains

  !> One year: the catch, natural deaths, births, and any die-off. No more are taken
  !> than are there.
  pure subroutine advance_sexes(life, oldest, recruitment_age, drivers, catches, &
                                numbers, one_plus, mature)
    type(life_history), intent(in) :: life        !< the stocks' parameters
    integer, intent(in) :: oldest                 !< age of the plus group, years
    integer, intent(in) :: recruitment_age        !< least age caught, at least 1
    type(yearly_drivers), intent(in) :: drivers   !< this year's conditions
    real(wp), intent(inout) :: catches(lanes, 2)  !< by sex: sought, then taken
    real(wp), intent(inout) :: numbers(lanes, 0:oldest, 2)  !< animals, by age and sex
    real(wp), intent(out) :: one_plus(lanes)                !< animals at the year's end
    real(wp), intent(out) :: mature(lanes)                  !< females at the year's end
    real(wp), dimension(lanes) :: calf_survival, adult_survival, exposed, fished, &
                                  plus_group, births
    integer :: sex, age

    calf_survival = life%calf_survival
    adult_survival = life%adult_survival
    if (count(drivers%mortality /= 1) > 0) then
      call raise(life%calf_survival, drivers%mortality, calf_survival)
      call raise(life%adult_survival, drivers%mortality, adult_survival)
    end if
    one_plus = 0
    do sex = males, females
      exposed = 0
      do age = recruitment_age, oldest
        exposed = exposed + numbers(:, age, sex)
      end do
      catches(:, sex) = min(catches(:, sex), exposed)
      fished = adult_survival*(1 - catches(:, sex)/max(exposed, tiny(1.0_wp)))
      plus_group = fished*numbers(:, oldest, sex)
      do age = oldest, recruitment_age + 1, -1
        numbers(:, age, sex) = fished*numbers(:, age - 1, sex)
      end do
      do age = recruitment_age, 2, -1
        numbers(:, age, sex) = adult_survival*numbers(:, age - 1, sex)
      end do
      numbers(:, 1, sex) = calf_survival*numbers(:, 0, sex)
      numbers(:, oldest, sex) = numbers(:, oldest, sex) + plus_group
      do age = 1, oldest
        one_plus = one_plus + numbers(:, age, sex)
      end do
    end do
    mature = 0
    do age = 1, oldest
      mature = mature &
               + merge(numbers(:, age, females), 0.0_wp, age >= life%maturity_age)
    end do
    call birth_rates(life, drivers, one_plus, births)
    numbers(:, 0, males) = births*mature/2
    numbers(:, 0, females) = numbers(:, 0, males)
    if (count(drivers%spared /= 1) > 0) then
      do concurrent(age=0:oldest, sex=males:females)
        numbers(:, age, sex) = drivers%spared*numbers(:, age, sex)
      end do
      one_plus = drivers%spared*one_plus
      mature = drivers%spared*mature
    end if
  end subroutine advance_sexes

  !> The Pella-Tomlinson birth rate. A shift moves it between zero and its maximum.
  pure subroutine birth_rates(life, drivers, one_plus, rates)
    type(life_history), intent(in) :: life       !< the stocks' parameters
    type(yearly_drivers), intent(in) :: drivers  !< this year's conditions
    real(wp), intent(in) :: one_plus(lanes)      !< animals
    real(wp), intent(out) :: rates(lanes)        !< calves per mature female
    real(wp), dimension(lanes) :: density, crowding, share, odds

    density = max(one_plus/(drivers%capacity*life%capacity), 1.0e-100_wp)
    call raise(density, life%exponent, crowding)
    share = max(1 - life%resilience/(1 + life%resilience)*crowding, 0.0_wp)
    if (count(drivers%births /= 0) > 0) then
      call block_exp(drivers%births, odds)
      share = merge(share*odds/(1 - share + share*odds), share, drivers%births /= 0)
    end if
    rates = life%birth_rate*(1 + life%resilience)*share
  end subroutine birth_rates

  !> Each lane to its own power, capped at exp(300). A power of 1 is exact.
  pure subroutine raise(x, powers, y)
    real(wp), intent(in) :: x(lanes)       !< bases, positive
    real(wp), intent(in) :: powers(lanes)  !< exponents
    real(wp), intent(out) :: y(lanes)      !< x**powers
    real(wp) :: logs(lanes)

    call block_log(x, logs)
    call block_exp(min(powers*logs, 300.0_wp), y)
    y = merge(x, y, powers == 1)
  end subroutine raise
end module pyawmp_age_sex
