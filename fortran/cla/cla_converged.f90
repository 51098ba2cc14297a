!> The CLA's percentile, to a stated accuracy (Aldrin et al. 2006, eq. 6).
!>
!> Nearly every history is settled by one small pair of Gauss rules, whose nodes lie
!> where the posterior is. The last terms of their Legendre series estimate the error. A
!> posterior that small rules cannot resolve goes to `pyawmp_cla_adaptive`.
!>
!> One rule lies across productivity. The other lies along scarcity, which is 1 / P0, as
!> far as the cut of `pyawmp_cla_range`. A strip is a block of productivities with their
!> trajectories. The balance is the difference between the two sides of eq. 6, and the
!> sway is what one last term adds to it.
module pyawmp_cla_converged
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_status, only: status_ok
  use pyawmp_gauss_legendre, only: gauss_rule, rule_book, find_rule
  use pyawmp_cla_model, only: cla_parameters, cla_evidence, bias_error
  use pyawmp_cla_accuracy, only: accuracy, accuracy_for, allowed_error, is_tight, &
                                 allowed_doubt
  use pyawmp_cla_bias, only: bias_points
  use pyawmp_cla_range, only: bias_cut, cut_at
  use pyawmp_cla_productivities, only: mu_spacing, spacing_for
  use pyawmp_cla_posterior, only: strip, lay_strips, fill_strip, normalise
  use pyawmp_cla_percentile, only: percentile, series_ends, find_percentile, &
                                   ends_along, ends_across, left_out, sway_along
  use pyawmp_cla_adaptive, only: adaptive_limit
  implicit none(type, external)
  private
  public :: converged_limit

  !> The sources of error: the rules across productivity and along scarcity; the cut.
  integer, parameter :: across = 1, along = 2, beyond = 3
  integer, parameter :: most_points(2) = [128, 160], most_rounds = 5
  integer, parameter :: usual_points(2) = [80, 80]
  !> As a share of a typical limit, one that the least productivities decide.
  real(wp), parameter :: small_limit = 0.05_wp
  !> So many more points cut a rule's error by about a factor of ten.
  integer, parameter :: points_per_digit(2) = [lanes/2, 8]
  !> The error in probability per unit of a series' last terms, over its length; and per
  !> unit of the mass that is left out. They were set by comparison with the adaptive
  !> method, and `tests/procedures/test_cla_accuracy.py` tries them on other histories.
  real(wp), parameter :: error_factors(3) = [1.5_wp, 0.04_wp, 0.3_wp]
  !> The same, per unit of the sway along scarcity.
  real(wp), parameter :: sway_factor = 5
  !> The errors of the log bias for which those factors hold. Beyond them the posterior
  !> has a steep edge or a long tail, and the estimates are multiplied by `caution`.
  real(wp), parameter :: usual_bias_errors(2) = [0.05_wp, 1.0_wp], caution = 6
  !> Below this error of the log bias, single precision would show in the limit.
  real(wp), parameter :: least_bias_error = 0.015_wp
  !> Last terms above this mean that a series has not begun to converge.
  real(wp), parameter :: unresolved = 0.15_wp
  !> The warp is linear for stocks over this share of the least that the surveys allow.
  real(wp), parameter :: linear_above = 0.25_wp
  !> Standard errors of the log bias, from the end of its prior to the cut.
  real(wp), parameter :: first_reach = 4.6_wp, further_reach = 2.5_wp

contains

  !> The limit z at which P(L <= z) reaches the CLA's probability. There
  !> must be a survey.
  pure subroutine converged_limit(cla, evidence, tolerance, book, limit, status)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: tolerance           !< animals; used if tighter than usual
    type(rule_book), intent(inout) :: book      !< rules computed so far
    real(wp), intent(out) :: limit              !< animals a year
    integer, intent(out) :: status              !< from `pyawmp_status`
    type(accuracy) :: aim
    logical :: is_settled

    aim = accuracy_for(cla, evidence, tolerance)
    is_settled = .false.
    ! A prior that stops short of the pristine size puts a kink in the integrand.
    if (cla%depletion_max == 1 .and. .not. is_tight(aim) &
        .and. bias_error(cla, evidence) > least_bias_error) then
      call quick_limit(cla, evidence, aim, book, limit, is_settled)
    end if
    status = status_ok
    if (.not. is_settled) call adaptive_limit(cla, evidence, aim, book, limit, status)
  end subroutine converged_limit

  !> The limit on small rules, refined where their errors ask for it.
  pure subroutine quick_limit(cla, evidence, aim, book, limit, is_settled)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(accuracy), intent(in) :: aim           !< of the limit
    type(rule_book), intent(inout) :: book      !< rules computed so far
    real(wp), intent(out) :: limit              !< animals a year
    logical, intent(out) :: is_settled          !< whether it has that accuracy
    type(strip), allocatable :: strips(:)
    type(mu_spacing) :: spacing
    type(bias_cut) :: cut
    type(percentile) :: found
    real(wp) :: reach, total, error, excess(3)
    integer :: points(2), places(2), bias_place, round, k
    logical :: is_stale(3), is_awkward

    limit = 0
    is_settled = .false.
    spacing = spacing_for(cla, evidence, aim%animals)
    error = bias_error(cla, evidence)
    points = first_points(size(evidence%catches), error)
    reach = first_reach
    is_stale = .true.
    call find_rule(book, bias_points, bias_place)
    do round = 1, most_rounds
      call find_rule(book, points(across), places(across))
      call find_rule(book, points(along), places(along))
      associate (rule_across => book%rules(places(across)), &
                 rule_along => book%rules(places(along)))
        if (is_stale(across) .or. is_stale(beyond)) then
          call cut_at(cla, evidence, reach, cut)
          call lay_strips(cla, evidence, rule_across, spacing, cut, &
                          cla%bias_max/(linear_above*aim%animals), strips)
        end if
        do k = 1, size(strips)
          call fill_strip(cla, evidence, rule_along, book%rules(bias_place), strips(k))
        end do
        call normalise(strips, total)
        if (.not. (total > 0 .and. total <= huge(total))) return
        call find_percentile(cla, rule_along, strips, aim%typical, found)
        excess = errors_of(cla, rule_across, strips, found) &
                 /allowed_doubt(found%margin, found%density, &
                                allowed_error(aim, found%limit))
      end associate
      ! A posterior is awkward if its surveys are extreme, if it needs large rules, or
      ! if finer rules have just moved its limit.
      is_awkward = error < usual_bias_errors(1) .or. error > usual_bias_errors(2) &
                   .or. any(points > usual_points)
      if (round > 1 .and. abs(found%limit - limit) > allowed_error(aim, limit)/3) then
        is_awkward = .true.
      end if
      if (is_awkward) excess = caution*excess
      is_settled = sum(excess) <= 1
      limit = found%limit
      if (is_settled .or. .not. all(excess < 1.0e6_wp)) return

      ! Each of the three sources may have a third of the error.
      is_stale = excess > 1/3.0_wp
      if (is_stale(across) .and. limit > 0 .and. limit < small_limit*aim%typical) then
        ! The new spacing does most of the work.
        if (spacing%onset == 0) excess(across) = min(excess(across), 3.0_wp)
        spacing%onset = (cla%mu_max - cla%mu_min)*max(limit/aim%typical, 1.0e-5_wp)/2
      end if
      where (is_stale(across:along))
        points = points + points_per_digit*ceiling(log10(3*excess(across:along)))
      end where
      if (is_stale(beyond)) reach = reach + further_reach
      if (any(points > most_points)) return
    end do
  end subroutine quick_limit

  !> Precise surveys and a long history sharpen the posterior.
  pure function first_points(years, error) result(points)
    integer, intent(in) :: years   !< of catches
    real(wp), intent(in) :: error  !< of the log bias
    integer :: points(2)

    points(across) = 32 + 16*count([years > 150 .or. error < 0.095_wp, years > 850, &
                                    years > 1100])
    if (years <= 50 .and. error > 0.25_wp) points(across) = 16
    points(along) = 24 + 4*count(error < [0.18_wp, 0.11_wp, 0.07_wp]) &
                    + 6*count(years > [650, 850]) + 16*count(years > [950, 1100, 1400])
  end function first_points

  !> In probability, by source.
  pure function errors_of(cla, rule, strips, found) result(errors)
    type(cla_parameters), intent(in) :: cla  !< prior and control law
    type(gauss_rule), intent(in) :: rule     !< across productivity
    type(strip), intent(in) :: strips(:)     !< by block, normalised
    type(percentile), intent(in) :: found    !< on these rules
    real(wp) :: errors(3), of_density, of_balance, too_great
    type(series_ends) :: ends

    too_great = max(2*found%margin, 0.01_wp)
    call ends_across(cla, rule, strips, found, of_density, of_balance)
    errors(across) = error_factors(across)*of_balance/size(rule%nodes)
    ! As productivity nears 0, so must the chance of any limit. Nodes may miss that.
    associate (first => strips(1))
      if (found%limit > 0 .and. first%mu(1) > 1.5_wp*cla%mu_min) then
        errors(across) = errors(across) + first%weights(1)*found%masses(1, 1)/2
      end if
    end associate
    if (of_density > unresolved) errors(across) = max(errors(across), too_great)

    ! A series that falls slowly has more left than its last terms show.
    ends = ends_along(strips)
    errors(along) = error_factors(along)*ends%last/size(strips(1)%series, 2) &
                    *max(1.0_wp, ends%last/(unresolved*ends%middle))**2
    errors(along) = max(errors(along), sway_factor*sway_along(strips))
    if (ends%last > unresolved) errors(along) = max(errors(along), too_great)

    errors(beyond) = error_factors(beyond)*left_out(strips)
  end function errors_of
end module pyawmp_cla_converged
