!> An age-structured stock under a constant harvest rate, with density
!> acting on mortality.
module pyawmp_steady_harvest
  use pyawmp_kinds, only: wp
  use pyawmp_age_structured, only: exploitable, one_plus, mature
  implicit none(type, external)
  private
  public :: steady_stock, harvest_steadily, width

  !> Projections made side by side. A search asks for three at a time.
  integer, parameter :: width = 4

  !> A stock about to be harvested. Arrays by age run from calves to the plus group.
  type :: steady_stock
    real(wp), allocatable :: mortality(:)    !< natural, per year
    real(wp), allocatable :: recruiting(:)   !< share that recruits on reaching an age
    real(wp), allocatable :: maturity(:)     !< share that is mature
    real(wp), allocatable :: recruited(:)    !< animals at the start
    real(wp), allocatable :: unrecruited(:)  !< animals at the start
    real(wp), allocatable :: recruited_exposure(:)    !< share that the rate applies to
    real(wp), allocatable :: unrecruited_exposure(:)  !< the same, of the unrecruited
    real(wp) :: unfished(0:2)     !< by component, for one calf a year
    integer :: density_component  !< `exploitable`, `one_plus` or `mature`
  end type steady_stock

contains

  !> Each year: harvest, natural deaths, recruitment, then births at the unfished rate.
  pure subroutine harvest_steadily(stock, years, rate, resilience, exponent, sizes)
    type(steady_stock), intent(in) :: stock     !< at the start
    integer, intent(in) :: years                !< how far to project
    real(wp), intent(in) :: rate(width)         !< share of the exposed taken each year
    real(wp), intent(in) :: resilience(width)   !< A, in the pressure on mortality
    real(wp), intent(in) :: exponent(width)     !< z, in the same
    real(wp), intent(out) :: sizes(width, 0:2)  !< animals by component, at the end
    real(wp), dimension(width, size(stock%mortality)) :: recruited, unrecruited, &
        survival
    real(wp), dimension(width) :: density, pressure, adults, young, oldest, everyone
    integer :: year, age, last

    last = size(stock%mortality)
    recruited = spread(stock%recruited, 1, width)
    unrecruited = spread(stock%unrecruited, 1, width)
    sizes = spread(stock%unfished, 1, width)
    do year = 1, years
      density = sizes(:, stock%density_component) &
                /stock%unfished(stock%density_component)
      pressure = (1 + resilience*density**exponent)/(1 + resilience)
      call survive(stock%mortality, pressure, survival)
      oldest = recruited(:, last)*survival(:, last) &
               *(1 - rate*stock%recruited_exposure(last))
      sizes = 0
      do age = last, 2, -1
        adults = recruited(:, age - 1)*survival(:, age - 1) &
                 *(1 - rate*stock%recruited_exposure(age - 1))
        young = unrecruited(:, age - 1)*survival(:, age - 1) &
                *(1 - rate*stock%unrecruited_exposure(age - 1))
        recruited(:, age) = adults + young*stock%recruiting(age) + oldest
        unrecruited(:, age) = young*(1 - stock%recruiting(age))
        oldest = 0
        everyone = recruited(:, age) + unrecruited(:, age)
        sizes(:, exploitable) = sizes(:, exploitable) + recruited(:, age)
        sizes(:, one_plus) = sizes(:, one_plus) + everyone
        sizes(:, mature) = sizes(:, mature) + everyone*stock%maturity(age)
      end do
      unrecruited(:, 1) = sizes(:, mature)/stock%unfished(mature)
    end do
  end subroutine harvest_steadily

  !> exp(-pressure * mortality). Where mortality is linear in age,
  !> survival is geometric.
  pure subroutine survive(mortality, pressure, survival)
    real(wp), intent(in), contiguous :: mortality(:)  !< natural, per year, by age
    real(wp), intent(in) :: pressure(width)           !< multiplier of mortality
    real(wp), intent(out) :: survival(width, size(mortality))  !< by projection and age
    real(wp) :: rise, factor(width)
    integer :: age

    survival(:, 1) = exp(-pressure*mortality(1))
    rise = 0
    factor = 1
    do age = 2, size(mortality)
      if (abs(mortality(age) - mortality(age - 1) - rise) > 1.0e-15_wp) then
        rise = mortality(age) - mortality(age - 1)
        factor = 1
        if (rise /= 0) factor = exp(-pressure*rise)
      end if
      survival(:, age) = survival(:, age - 1)*factor
    end do
  end subroutine survive
end module pyawmp_steady_harvest
