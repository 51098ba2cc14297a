!> The tests by which CATCHLIMIT distrusts the trajectories of the CLA's model.
!>
!> It applies them to each trajectory that it happens to visit. We apply them over the
!> whole range, so the two can disagree on data at the very edge of a test.
module pyawmp_cla_soundness
  use pyawmp_kinds, only: wp
  use pyawmp_cla_model, only: growth_per_mu
  implicit none(type, external)
  private
  public :: catches_are_felt, overflows, depletion_turns_back

  real(wp), parameter :: vast_size = 2.0e10_wp

contains

  !> Whether the catches before the last year move even a vast stock by a
  !> part in 10,000.
  pure logical function catches_are_felt(catches, mu)
    real(wp), intent(in) :: catches(:)  !< animals, by year
    real(wp), intent(in) :: mu          !< the least productivity, per year
    real(wp) :: animals, slope, unmoved

    call project(catches, mu, vast_size, animals, slope)
    unmoved = vast_size - catches(size(catches))
    catches_are_felt = abs(animals - unmoved) > 1.0e-4_wp*vast_size
  end function catches_are_felt

  !> Whether negative catches take even the largest stock out of range.
  pure logical function overflows(catches, mu)
    real(wp), intent(in) :: catches(:)  !< animals, by year
    real(wp), intent(in) :: mu          !< the least productivity, per year
    real(wp) :: animals, slope

    call project(catches, mu, exp(50.0_wp), animals, slope)
    overflows = animals > 5.0e29_wp
  end function overflows

  !> Whether a larger stock can end more depleted, so that depletion does not
  !> identify size.
  pure logical function depletion_turns_back(catches, mu)
    real(wp), intent(in) :: catches(:)  !< animals, by year
    real(wp), intent(in) :: mu          !< the greatest productivity, per year
    real(wp) :: pristine, animals, slope
    integer :: step

    depletion_turns_back = .false.
    ! Otherwise each year's size rises with the last, and no stock overshoots.
    if (growth_per_mu*mu <= 0.5_wp .and. all(catches >= 0)) return
    do step = -100, 550
      pristine = exp(step/20.0_wp)
      call project(catches, mu, pristine, animals, slope)
      if (animals > 0 .and. slope - animals/pristine <= -1.0e-12_wp) then
        depletion_turns_back = .true.
      end if
    end do
  end function depletion_turns_back

  !> Eq. 1 of Aldrin et al. (2006) for one stock, with catches of either sign.
  pure subroutine project(catches, mu, pristine, animals, slope)
    real(wp), intent(in) :: catches(:)  !< animals, by year
    real(wp), intent(in) :: mu          !< productivity, per year
    real(wp), intent(in) :: pristine    !< P0, animals
    real(wp), intent(out) :: animals    !< final size; 0 if the stock dies out
    real(wp), intent(out) :: slope      !< its derivative by P0
    real(wp) :: rate, depletion
    integer :: year

    rate = growth_per_mu*mu
    animals = pristine
    slope = 1
    do year = 1, size(catches)
      depletion = animals/pristine
      slope = slope*(1 + rate*(1 - 3*depletion**2)) + 2*rate*depletion**3
      animals = max(animals*(1 + rate*(1 - depletion**2)) - catches(year), 0.0_wp)
      if (animals <= 0) return
    end do
  end subroutine project
end module pyawmp_cla_soundness
