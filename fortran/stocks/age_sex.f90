!> The age- and sex-structured stock of the AWMP trials, after BALEEN II (Punt 1999).
!> Each lane is a separate stock.
module pyawmp_age_sex
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log
  implicit none(type, external)
  private
  public :: life_history, yearly_drivers, advance_sexes, males, females

  integer, parameter :: males = 1, females = 2

  type :: life_history
    real(wp), dimension(lanes) :: calf_survival, adult_survival, maturity_age
    real(wp), dimension(lanes) :: birth_rate, resilience, exponent, capacity
  end type life_history

  !> Multipliers of K and of natural mortality, a shift in the logit of the birth rate, and the
  !> share that a die-off leaves.
  type :: yearly_drivers
    real(wp), dimension(lanes) :: capacity, mortality, births, spared
  end type yearly_drivers

contains

  !> One year: the catch, natural deaths, births, and any die-off. `catches` become those taken.
  pure subroutine advance_sexes(life, oldest, recruitment_age, drivers, catches, numbers, one_plus, mature)
    type(life_history), intent(in) :: life
    integer, intent(in) :: oldest, recruitment_age
    type(yearly_drivers), intent(in) :: drivers
    real(wp), intent(inout) :: catches(lanes, 2), numbers(lanes, 0:oldest, 2)
    real(wp), intent(out) :: one_plus(lanes), mature(lanes)
    real(wp), dimension(lanes) :: calf_survival, adult_survival, exposed, fished, plus_group, births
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
      mature = mature + merge(numbers(:, age, females), 0.0_wp, age >= life%maturity_age)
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

  !> Calves per mature female. A shift moves the rate between zero and its maximum.
  pure subroutine birth_rates(life, drivers, one_plus, rates)
    type(life_history), intent(in) :: life
    type(yearly_drivers), intent(in) :: drivers
    real(wp), intent(in) :: one_plus(lanes)
    real(wp), intent(out) :: rates(lanes)
    real(wp), dimension(lanes) :: crowding, share, odds

    call raise(max(one_plus/(drivers%capacity*life%capacity), 1.0e-100_wp), life%exponent, crowding)
    share = max(1 - life%resilience/(1 + life%resilience)*crowding, 0.0_wp)
    if (count(drivers%births /= 0) > 0) then
      call block_exp(drivers%births, odds)
      share = merge(share*odds/(1 - share + share*odds), share, drivers%births /= 0)
    end if
    rates = life%birth_rate*(1 + life%resilience)*share
  end subroutine birth_rates

  pure subroutine raise(x, powers, y)
    real(wp), intent(in) :: x(lanes), powers(lanes)
    real(wp), intent(out) :: y(lanes)
    real(wp) :: logs(lanes)

    call block_log(x, logs)
    call block_exp(min(powers*logs, 300.0_wp), y)
    y = merge(x, y, powers == 1)
  end subroutine raise
end module pyawmp_age_sex
