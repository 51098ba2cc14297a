!> AWMP-Lite's stocks, which share the catch where they mix (Punt,
!> AWMP-Lite, eq. 1 and 2).
module pyawmp_mixed_stocks
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: advance_mixed

contains

  !> One year: growth, the catch and any die-off. Each stratum's catch falls on the
  !> stocks in proportion to their numbers there. No more are taken than are there.
  pure subroutine advance_mixed(growth_rate, exponent, capacity, spared, exposure, &
                                catches, sizes, taken)
    real(wp), intent(in) :: growth_rate     !< r, per year; a small stock grows at r / z
    real(wp), intent(in) :: exponent        !< z, the degree of compensation
    real(wp), intent(in) :: capacity(:)     !< K, animals, by stock
    real(wp), intent(in) :: spared          !< share that a die-off leaves
    real(wp), intent(in) :: exposure(:, :)  !< share present, by stratum and stock
    real(wp), intent(in) :: catches(:)      !< animals sought, by stratum
    real(wp), intent(inout) :: sizes(:)     !< animals, by stock
    real(wp), intent(out) :: taken(:)       !< animals, by stock
    real(wp) :: grown(size(sizes)), available(size(sizes))
    integer :: stratum

    taken = 0
    do stratum = 1, size(catches)
      available = exposure(stratum, :)*sizes
      taken = taken + catches(stratum)*(available/max(sum(available), tiny(1.0_wp)))
    end do
    grown = sizes + growth_rate/exponent*sizes*(1 - (sizes/capacity)**exponent)
    grown = max(grown, 0.0_wp)
    taken = min(taken, grown)
    sizes = spared*(grown - taken)
  end subroutine advance_mixed
end module pyawmp_mixed_stocks
