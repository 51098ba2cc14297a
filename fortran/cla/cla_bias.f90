!> The CLA's likelihood integrated over survey bias (Aldrin et al. 2006, eq. 2-4).
module pyawmp_cla_bias
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log, block_erfc_scaled
  use pyawmp_gauss_legendre, only: gauss_rule
  use pyawmp_cla_model, only: cla_parameters, cla_evidence, survey_fit
  implicit none(type, external)
  private
  public :: bias_integral, bias_points

  !> The points of the rule that zero estimates need.
  integer, parameter :: bias_points = 24
  !> Stands in for a bias of zero under a logarithm.
  real(wp), parameter :: least_bias = 1.0e-200_wp
  !> The integrand is dropped where its log is this far below the peak.
  real(wp), parameter :: negligible_fall = 24

contains

  !> The deflated likelihood of each trajectory, integrated over the prior of bias. It
  !> is factor * exp(exponent), up to a constant. The split keeps it in range.
  pure subroutine bias_integral(cla, evidence, rule, fit, exponent, factor)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(gauss_rule), intent(in) :: rule        !< of `bias_points` nodes
    type(survey_fit), intent(in) :: fit         !< of a block of trajectories
    real(wp), intent(out) :: exponent(lanes)    !< of the integral
    real(wp), intent(out) :: factor(lanes)      !< of the integral
    real(wp) :: deflation, bounds(2)

    deflation = 1/cla%scale**2
    bounds = [log(least_bias), log(cla%bias_max)]
    if (cla%bias_min > least_bias) bounds(1) = log(cla%bias_min)
    if (evidence%has_zeros) then
      call with_zeros(rule, fit%log_bias, deflation*evidence%precision, &
                      deflation*fit%sightings, bounds, exponent, factor)
    else
      call closed_form(fit%log_bias, deflation*evidence%precision, bounds, exponent, &
                       factor)
    end if
    exponent = exponent - deflation*fit%misfit/2
  end subroutine bias_integral

  !> The integral over log bias b of exp(b - precision (b - centre)^2 / 2), which is a
  !> normal probability. It is factor * exp(exponent), up to a constant.
  pure subroutine closed_form(centre, precision, bounds, exponent, factor)
    real(wp), intent(in) :: centre(lanes)     !< the log bias that fits best
    real(wp), intent(in) :: precision         !< of log bias, after deflation
    real(wp), intent(in) :: bounds(2)         !< least and greatest log bias
    real(wp), intent(out) :: exponent(lanes)  !< of the integral
    real(wp), intent(out) :: factor(lanes)    !< of the integral
    real(wp), dimension(lanes) :: low, high, near, far, removed, tail, bell

    low = (bounds(1) - centre - 1/precision)*sqrt(precision/2)
    high = (bounds(2) - centre - 1/precision)*sqrt(precision/2)
    ! Reflect into the upper tail, where erfc(near) - erfc(far) keeps its digits.
    near = max(low, -high)
    far = max(high, -low)
    removed = max(near, 0.0_wp)**2
    exponent = centre - removed
    call block_erfc_scaled(abs(near), tail)
    call block_exp(-near**2, bell)
    factor = merge(tail, 2 - tail*bell, near >= 0)
    ! The far tail is usually lost in rounding.
    if (count(far**2 - removed < 40) == 0) return
    call block_erfc_scaled(far, tail)
    call block_exp(removed - far**2, bell)
    factor = factor - tail*bell
  end subroutine closed_form

  !> The same with the factor exp(-sightings e^b), by a rule on each side of its one
  !> peak. The integral is total * exp(top).
  pure subroutine with_zeros(rule, centre, precision, sightings, bounds, top, total)
    type(gauss_rule), intent(in) :: rule      !< for each side
    real(wp), intent(in) :: centre(lanes)     !< the log bias that fits best
    real(wp), intent(in) :: precision         !< of log bias, after deflation
    real(wp), intent(in) :: sightings(lanes)  !< expected without bias, deflated
    real(wp), intent(in) :: bounds(2)         !< least and greatest log bias
    real(wp), intent(out) :: top(lanes)       !< log of the integrand at its peak
    real(wp), intent(out) :: total(lanes)     !< integral, relative to the peak
    real(wp), dimension(lanes) :: peak, peak_gradient, peak_curvature, edge, fall
    real(wp), dimension(lanes) :: height, gradient, curvature, relative, reach, excess
    integer :: side, step

    ! The gradient is concave, so Newton's method descends to the peak from any
    ! point above it.
    call block_log((1 + precision*max(centre - bounds(1), 0.0_wp)) &
                   /max(sightings, least_bias), peak)
    peak = clipped(peak)
    do step = 1, 12
      call shape_at(peak, height, gradient, curvature)
      peak = clipped(peak + gradient/curvature)
    end do
    call shape_at(peak, top, peak_gradient, peak_curvature)

    total = 0
    do side = -1, 1, 2
      fall = max(-side*peak_gradient, 0.0_wp)
      ! A parabola guesses where the integrand becomes negligible. Newton refines it.
      reach = side*2*negligible_fall &
              /(fall + sqrt(fall**2 + 2*negligible_fall*peak_curvature))
      edge = clipped(peak + reach)
      do step = 1, 3
        call shape_at(edge, height, gradient, curvature)
        excess = height - top + negligible_fall
        edge = clipped(edge + side*excess/max(-side*gradient, 1.0e-100_wp))
      end do
      do step = 1, size(rule%nodes)
        call shape_at(peak + rule%nodes(step)*(edge - peak), height, gradient, &
                      curvature)
        call block_exp(height - top, relative)
        total = total + rule%weights(step)*abs(edge - peak)*relative
      end do
    end do

  contains

    !> The nearest log bias within the prior.
    elemental function clipped(b)
      real(wp), intent(in) :: b  !< log bias
      real(wp) :: clipped

      clipped = min(max(b, bounds(1)), bounds(2))
    end function clipped

    !> The log of the integrand, and its first two derivatives.
    pure subroutine shape_at(b, level, rise, bend)
      real(wp), intent(in) :: b(lanes)       !< log bias
      real(wp), intent(out) :: level(lanes)  !< log of the integrand
      real(wp), intent(out) :: rise(lanes)   !< its gradient
      real(wp), intent(out) :: bend(lanes)   !< minus its second derivative
      real(wp) :: expected(lanes)

      call block_exp(b, expected)
      expected = sightings*expected
      level = b - precision*(b - centre)**2/2 - expected
      rise = 1 - precision*(b - centre) - expected
      bend = precision + expected
    end subroutine shape_at
  end subroutine with_zeros
end module pyawmp_cla_bias
