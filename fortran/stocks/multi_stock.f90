!> Stocks with ages and sexes that mix on the grounds where they are caught.
!>
!> A year brings the catch, survival, ageing, dispersal and births, in that order.
!> Numbers are by age (from 0 to the plus group), sex (males, females) and stock.
module pyawmp_multi_stock
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: take_catches, survive_and_age, disperse, give_birth

  integer, parameter :: females = 2

contains

  !> On each ground, one harvest rate for each sex falls on all the stocks there.
  pure subroutine take_catches(sought, mixing, selection, numbers, by_ground, by_stock)
    real(wp), intent(in), contiguous :: sought(:, :)     !< animals, by sex and ground
    real(wp), intent(in), contiguous :: mixing(:, :)     !< shares, by ground and stock
    real(wp), intent(in), contiguous :: selection(:, :)  !< by age and sex
    real(wp), intent(inout), contiguous :: numbers(:, :, :)  !< animals
    real(wp), intent(out), contiguous :: by_ground(:, :)  !< taken, by sex and ground
    real(wp), intent(out), contiguous :: by_stock(:)      !< taken, of both sexes
    real(wp) :: selected(size(mixing, 2)), rates(size(mixing, 1)), available, exposure
    integer :: sex, stock, ground

    by_ground = 0
    by_stock = 0
    do sex = 1, 2
      if (.not. any(sought(sex, :) > 0)) cycle
      do stock = 1, size(selected)
        selected(stock) = sum(selection(:, sex)*numbers(:, sex, stock))
      end do
      rates = 0
      do ground = 1, size(rates)
        available = sum(mixing(ground, :)*selected)
        if (available > 0) rates(ground) = min(sought(sex, ground)/available, 1.0_wp)
        by_ground(sex, ground) = rates(ground)*available
      end do
      do stock = 1, size(selected)
        exposure = sum(mixing(:, stock)*rates)
        by_stock(stock) = by_stock(stock) + exposure*selected(stock)
        numbers(:, sex, stock) = numbers(:, sex, stock)*(1 - exposure*selection(:, sex))
      end do
    end do
  end subroutine take_catches

  !> This leaves no calves.
  pure subroutine survive_and_age(survival, numbers)
    real(wp), intent(in), contiguous :: survival(:)          !< share, by age
    real(wp), intent(inout), contiguous :: numbers(:, :, :)  !< animals
    real(wp) :: survivors(size(survival))
    integer :: sex, stock, last

    last = size(survival)
    do stock = 1, size(numbers, 3)
      do sex = 1, 2
        survivors = max(numbers(:, sex, stock)*survival, 0.0_wp)
        numbers(1, sex, stock) = 0
        numbers(2:, sex, stock) = survivors(:last - 1)
        numbers(last, sex, stock) = survivors(last - 1) + survivors(last)
      end do
    end do
  end subroutine survive_and_age

  !> Every move is reckoned from the numbers before any.
  pure subroutine disperse(dispersal, numbers)
    real(wp), intent(in), contiguous :: dispersal(:, :)  !< share, by stock to and from
    real(wp), intent(inout), contiguous :: numbers(:, :, :)  !< animals
    real(wp) :: before(size(numbers, 1), 2, size(numbers, 3))
    real(wp) :: moving(size(numbers, 1), 2)
    integer :: from, to

    if (.not. any(dispersal > 0)) return
    before = numbers
    do from = 1, size(numbers, 3)
      do to = 1, size(numbers, 3)
        if (dispersal(to, from) == 0) cycle
        moving = dispersal(to, from)*before(:, :, from)
        numbers(:, :, from) = numbers(:, :, from) - moving
        numbers(:, :, to) = numbers(:, :, to) + moving
      end do
    end do
  end subroutine disperse

  !> Calves of each sex are f M (1 + A (1 - (P / K)^z)), for M mature females.
  pure subroutine give_birth(maturity, birth_rate, resilience, exponent, capacity, &
                             density_is_mature, numbers, mature, one_plus)
    real(wp), intent(in), contiguous :: maturity(:)  !< share, by age
    real(wp), intent(in) :: birth_rate               !< f, female calves a year, at K
    real(wp), intent(in) :: resilience               !< A
    real(wp), intent(in) :: exponent                 !< z
    real(wp), intent(in) :: capacity                 !< K, in the animals that are P
    logical, intent(in) :: density_is_mature         !< P is M, or else the 1+ animals
    real(wp), intent(inout), contiguous :: numbers(:, :)  !< one stock's, with no calves
    real(wp), intent(out) :: mature                  !< females
    real(wp), intent(out) :: one_plus                !< animals of both sexes
    real(wp) :: density

    mature = sum(maturity*numbers(:, females))
    one_plus = sum(numbers(:, 1) + numbers(:, 2))
    density = merge(mature, one_plus, density_is_mature)/capacity
    if (.not. min(mature, density) > 0) return
    numbers(1, :) = max(birth_rate*mature*(1 + resilience*(1 - density**exponent)), &
                        0.0_wp)
  end subroutine give_birth
end module pyawmp_multi_stock
