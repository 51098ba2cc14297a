!> AWMP-Lite's stocks, which share the catch where they mix (Punt, AWMP-Lite, eq. 1 and 2).
module pyawmp_mixed_stocks
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: advance_mixed

contains

  !> One year. `exposure` is by stratum and stock, and `catches` are by stratum.
  pure subroutine advance_mixed(growth_rate, exponent, capacity, spared, exposure, catches, sizes, taken)
    real(wp), intent(in) :: growth_rate, exponent, capacity(:), spared, exposure(:, :), catches(:)
    real(wp), intent(inout) :: sizes(:)
    real(wp), intent(out) :: taken(:)
    real(wp) :: grown(size(sizes)), available(size(sizes))
    integer :: stratum

    taken = 0
    do stratum = 1, size(catches)
      available = exposure(stratum, :)*sizes
      taken = taken + catches(stratum)*(available/max(sum(available), tiny(1.0_wp)))
    end do
    grown = max(sizes + growth_rate/exponent*sizes*(1 - (sizes/capacity)**exponent), 0.0_wp)
    taken = min(taken, grown)
    sizes = spared*(grown - taken)
  end subroutine advance_mixed
end module pyawmp_mixed_stocks
