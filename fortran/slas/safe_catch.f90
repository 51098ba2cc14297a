!> The catch that a fitted stock can bear, under N' = N + r N (1 - (N / K)^z) - C.
module pyawmp_safe_catch
  use pyawmp_kinds, only: wp
  use pyawmp_crowding, only: power_table, find_crowding
  use pyawmp_production_fit, only: least_size
  implicit none(type, external)
  private
  public :: safe_catch

  integer, parameter :: most_halvings = 100

contains

  !> The greatest constant catch that leaves each stock at its target, by bisection.
  !> With a resolution it is the middle of a bracket narrower than that, as in the
  !> adopted Johnston-Butterworth code. A dead stock meets no target.
  pure subroutine safe_catch(power, years, rates, capacity, sizes, targets, ceilings, &
                             resolution, catches)
    type(power_table), intent(in) :: power  !< for z
    integer, intent(in) :: years            !< how far to project
    real(wp), intent(in) :: rates(:)        !< r, per year
    real(wp), intent(in) :: capacity(:)     !< K, animals
    real(wp), intent(in) :: sizes(:)        !< animals at the start
    real(wp), intent(in) :: targets(:)      !< animals at the end
    real(wp), intent(in) :: ceilings(:)     !< the most to try, animals a year
    real(wp), intent(in) :: resolution      !< animals a year, or 0 for the finest
    real(wp), intent(out) :: catches(:)     !< animals a year
    real(wp), dimension(size(rates)) :: low, high, narrow, final
    integer, allocatable :: pending(:)
    integer :: halving, i

    low = 0
    high = ceilings
    catches = ceilings
    allocate (pending, source=[(i, i=1, size(rates))])
    do halving = 0, most_halvings
      final(pending) = projected(power, years, rates(pending), 1/capacity(pending), &
                                 catches(pending), sizes(pending))
      do i = 1, size(pending)
        associate (fit => pending(i))
          if (final(fit) >= max(targets(fit), least_size)) then
            low(fit) = catches(fit)
          else
            high(fit) = catches(fit)
          end if
        end associate
      end do
      catches = (low + high)/2
      narrow = merge(resolution, 1.0e-9_wp*high + 1.0e-9_wp, resolution > 0)
      pending = pack(pending, high(pending) - low(pending) >= narrow(pending))
      if (size(pending) == 0) exit
    end do
    if (resolution == 0) catches = low
  end subroutine safe_catch

  !> The animals left after years of a constant catch. None falls below zero.
  pure function projected(power, years, rates, inverse_capacity, catches, sizes) &
    result(final)
    type(power_table), intent(in) :: power                   !< for z
    integer, intent(in) :: years                             !< how far to project
    real(wp), intent(in), contiguous :: rates(:)             !< r, per year
    real(wp), intent(in), contiguous :: inverse_capacity(:)  !< 1 / K
    real(wp), intent(in), contiguous :: catches(:)           !< animals a year
    real(wp), intent(in), contiguous :: sizes(:)             !< animals at the start
    real(wp), dimension(size(sizes)) :: final, animals, crowding
    integer :: year

    animals = sizes
    do year = 1, years
      call find_crowding(power, animals, inverse_capacity, crowding)
      animals = max(animals*(1 + rates*(1 - crowding)) - catches, 0.0_wp)
    end do
    final = animals
  end function projected
end module pyawmp_safe_catch
