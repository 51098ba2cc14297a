!> Inertial dynamics (Witting 2003; Punt, Allison and Fay 2004). Each cohort keeps for
!> life the birth rate that it inherited, which density alters between generations.
module pyawmp_inertia
  use pyawmp_kinds, only: wp, lanes
  implicit none(type, external)
  private
  public :: age_cohorts, breed_cohorts

  !> The most by which a calf's rate may exceed its mother's, as a factor.
  real(wp), parameter :: greatest_gain = 5

contains

  !> A year of age, taken before the females' own. The plus group keeps its mean rate.
  pure subroutine age_cohorts(oldest, survival, females, inherited)
    integer, intent(in) :: oldest                          !< age of the plus group
    real(wp), intent(in) :: survival(lanes, 0:oldest)      !< share, by age
    real(wp), intent(in) :: females(lanes, 0:oldest)       !< animals, by age
    real(wp), intent(inout) :: inherited(lanes, 0:oldest)  !< calves a year, by age
    real(wp), dimension(lanes) :: joining, staying
    integer :: age

    joining = survival(:, oldest - 1)*females(:, oldest - 1)
    staying = survival(:, oldest)*females(:, oldest)
    inherited(:, oldest) = (joining*inherited(:, oldest - 1) &
                            + staying*inherited(:, oldest)) &
                           /max(joining + staying, tiny(1.0_wp))
    do age = oldest - 1, 1, -1
      inherited(:, age) = inherited(:, age - 1)
    end do
  end subroutine age_cohorts

  !> This year's calves, and the rate that they inherit.
  pure subroutine breed_cohorts(oldest, maturity_age, females, response, ratio, &
                                highest, inherited, calves)
    integer, intent(in) :: oldest                     !< age of the plus group
    real(wp), intent(in) :: maturity_age(lanes)       !< years, at first calving
    real(wp), intent(in) :: females(lanes, 0:oldest)  !< animals, by age
    real(wp), intent(in) :: response(lanes)           !< A (1 - D^z)
    real(wp), intent(in) :: ratio(lanes)              !< of the inherited response to it
    real(wp), intent(in) :: highest(lanes)            !< calves a year per mother
    real(wp), intent(inout) :: inherited(lanes, 0:oldest)  !< calves a year, by age
    real(wp), intent(out) :: calves(lanes)                 !< of both sexes
    real(wp), dimension(lanes) :: born, passed_on, gain
    integer :: age

    calves = 0
    passed_on = 0
    do age = 1, oldest
      born = females(:, age)*min(inherited(:, age)*max(1 + response, 0.0_wp), highest)
      born = merge(born, 0.0_wp, age >= maturity_age)
      calves = calves + born
      passed_on = passed_on + born*inherited(:, age)
    end do
    gain = min(max(1 + ratio*response, 0.0_wp), greatest_gain)
    inherited(:, 0) = min(gain*passed_on/max(calves, tiny(1.0_wp)), highest)
  end subroutine breed_cohorts
end module pyawmp_inertia
