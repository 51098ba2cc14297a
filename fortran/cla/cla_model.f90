!> The CLA's internal population model, and its fit to the surveys (Aldrin et al. 2006, eq. 1-2).
!>
!> A trajectory is labelled by its productivity `mu` and its `scarcity`, which is 1 / P0. Final
!> depletion is a concave, falling function of scarcity, so Newton's method always finds it.
!> Every routine works on a block of trajectories.
module pyawmp_cla_model
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_log
  implicit none(type, external)
  private
  public :: cla_parameters, cla_evidence, survey_fit, growth_per_mu
  public :: gather_evidence, fit_surveys, scarcity_at_depletion, scarcity_at_surplus

  real(wp), parameter :: growth_per_mu = 1.4184_wp
  real(wp), parameter :: most_growth = 0.385_wp  ! the peak of d (1 - d^2), rounded up

  type :: cla_parameters
    real(wp) :: probability, mu_min, mu_max, depletion_min, depletion_max, bias_min, bias_max
    real(wp) :: protection_level, slope, scale
  end type cla_parameters

  !> One stock's data. Surveys of both kinds are in year order in `stops` and `multipliers`.
  type :: cla_evidence
    real(wp), allocatable :: catches(:)
    integer, allocatable :: stops(:)  ! the years of catch before each survey, and then all of them
    real(wp), allocatable :: multipliers(:)  ! positive only where the estimate is zero
    real(wp), allocatable :: log_estimates(:), precisions(:)  ! of the positive estimates
    real(wp), allocatable :: information(:, :)  ! only when they are correlated
    real(wp) :: precision  ! the sum of the information matrix
    logical :: has_zeros
  end type cla_evidence

  !> With log bias b, the deviance is misfit + precision (b - log_bias)^2 + 2 exp(b) sightings.
  type :: survey_fit
    real(wp), dimension(lanes) :: depletion, sensitivity, log_bias, misfit, sightings
  end type survey_fit

contains

  !> Evidence from yearly series, in which a negative estimate stands for no survey.
  pure subroutine gather_evidence(catches, estimates, cvs, evidence, information)
    real(wp), intent(in) :: catches(:), estimates(:), cvs(:)
    type(cla_evidence), intent(out) :: evidence
    real(wp), intent(in), optional :: information(:, :)
    integer :: start, i

    start = findloc(catches > 0, .true., dim=1)
    if (start > 0) then
      evidence%catches = catches(start:)
    else
      ! The model needs a catch to tell sizes apart. The IWC's rule is to assume one whale.
      start = size(catches)
      evidence%catches = [1.0_wp]
    end if
    evidence%stops = [pack([(max(i - start, 0), i=1, size(catches))], estimates >= 0), size(evidence%catches)]
    evidence%multipliers = pack(merge(0.0_wp, cvs, estimates > 0), estimates >= 0)
    evidence%has_zeros = any(evidence%multipliers > 0)
    evidence%log_estimates = log(pack(estimates, estimates > 0))
    if (present(information)) then
      evidence%information = information
      evidence%precisions = [(information(i, i), i=1, size(information, 1))]
      evidence%precision = sum(information)
    else
      evidence%precisions = 1/pack(cvs, estimates > 0)**2
      evidence%precision = sum(evidence%precisions)
    end if
  end subroutine gather_evidence

  !> Take the catches from stocks that are alive throughout, and note their sizes after `stops` years.
  !> `sensitivity` is minus the derivative of depletion by scarcity. Its yearly factor is three times
  !> `ratio - offset`; the threes are kept apart in `scale`, so that a year costs four products.
  pure subroutine advance(catches, stops, growth, crowding, animals, sensitivity, noted)
    real(wp), intent(in), contiguous :: catches(:)
    integer, intent(in), contiguous :: stops(:)
    real(wp), intent(in) :: growth(lanes), crowding(lanes)
    real(wp), intent(inout) :: animals(lanes)
    real(wp), intent(out) :: sensitivity(lanes), noted(lanes, size(stops))
    real(wp) :: p(lanes), s(lanes), offset(lanes), ratio, scale
    integer :: k, year, done, i

    p = animals
    s = 0
    offset = growth*(2/3.0_wp)
    scale = 1
    done = 0
    do k = 1, size(stops)
      do year = done + 1, stops(k)
        if (scale < 1.0e-100_wp) then
          s = s/scale
          scale = 1
        end if
        scale = scale*(1/3.0_wp)
        do i = 1, lanes
          ratio = growth(i) - (crowding(i)*p(i))*p(i)
          s(i) = s(i)*(ratio - offset(i)) + scale*catches(year)
          p(i) = p(i)*ratio - catches(year)
        end do
      end do
      done = stops(k)
      noted(:, k) = max(p, tiny(1.0_wp))
    end do
    animals = p
    sensitivity = s*(1/scale)
  end subroutine advance

  !> The same for stocks that may die out. They go on below zero without density dependence,
  !> which keeps depletion concave.
  pure subroutine advance_past_zero(years, catches, growth, crowding, animals, sensitivity)
    integer, intent(in) :: years
    real(wp), intent(in) :: catches(years), growth(lanes), crowding(lanes)
    real(wp), intent(inout) :: animals(lanes), sensitivity(lanes)
    real(wp) :: p(lanes), s(lanes), square
    integer :: year, i

    p = animals
    s = sensitivity
    do year = 1, years
      do i = 1, lanes
        square = max(p(i), 0.0_wp)*p(i)
        s(i) = s(i)*(growth(i) - (3*crowding(i))*square) + catches(year)
        p(i) = p(i)*(growth(i) - crowding(i)*square) - catches(year)
      end do
    end do
    animals = p
    sensitivity = s
  end subroutine advance_past_zero

  !> Set trajectories against the surveys. None may die out before the last year.
  pure subroutine fit_surveys(evidence, mu, scarcity, fit)
    type(cla_evidence), intent(in) :: evidence
    real(wp), intent(in) :: mu(lanes), scarcity(lanes)
    type(survey_fit), intent(out) :: fit
    real(wp), dimension(lanes) :: growth, crowding, animals
    real(wp) :: noted(lanes, size(evidence%stops)), logs(lanes, size(evidence%log_estimates))
    integer :: survey, positive

    growth = 1 + growth_per_mu*mu
    crowding = growth_per_mu*mu*scarcity**2
    animals = 1/scarcity
    call advance(evidence%catches, evidence%stops, growth, crowding, animals, fit%sensitivity, noted)
    fit%depletion = animals*scarcity
    fit%sightings = 0
    positive = 0
    do survey = 1, size(evidence%multipliers)
      if (evidence%multipliers(survey) > 0) then
        fit%sightings = fit%sightings + noted(:, survey)/evidence%multipliers(survey)
      else
        positive = positive + 1
        call block_log(noted(:, survey), logs(:, positive))
      end if
    end do
    call weigh_residuals(evidence, logs, fit%log_bias, fit%misfit)
  end subroutine fit_surveys

  !> The generalised least-squares mean of the log residuals, and their deviance about it.
  pure subroutine weigh_residuals(evidence, logs, centre, misfit)
    type(cla_evidence), intent(in) :: evidence
    real(wp), intent(in) :: logs(lanes, size(evidence%log_estimates))
    real(wp), intent(out) :: centre(lanes), misfit(lanes)
    real(wp), dimension(lanes) :: weighted, first, second
    integer :: i, j

    first = 0
    second = 0
    if (allocated(evidence%information)) then
      do i = 1, size(logs, 2)
        weighted = 0
        do j = 1, size(logs, 2)
          weighted = weighted + evidence%information(j, i)*(evidence%log_estimates(j) - logs(:, j))
        end do
        first = first + weighted
        second = second + weighted*(evidence%log_estimates(i) - logs(:, i))
      end do
    else
      do i = 1, size(logs, 2)
        first = first + evidence%precisions(i)*(evidence%log_estimates(i) - logs(:, i))
        second = second + evidence%precisions(i)*(evidence%log_estimates(i) - logs(:, i))**2
      end do
    end if
    centre = first*(1/merge(evidence%precision, 1.0_wp, evidence%precision > 0))
    misfit = second - first*centre
  end subroutine weigh_residuals

  !> The scarcity that leaves the stock at `level`, and the sensitivity there. On entry, `scarcity`
  !> is any upper bound on it.
  pure subroutine scarcity_at_depletion(catches, mu, level, slack, scarcity, sensitivity)
    real(wp), intent(in), contiguous :: catches(:)
    real(wp), intent(in) :: mu(lanes), level(lanes), slack
    real(wp), intent(inout) :: scarcity(lanes)
    real(wp), intent(out) :: sensitivity(lanes)
    real(wp), parameter :: none(lanes) = 0
    real(wp) :: ceiling(lanes), removed
    integer :: year

    ! The catches up to any year cannot exceed the fall in numbers plus the most that can grow.
    removed = 0
    ceiling = scarcity
    do year = 1, size(catches)
      removed = removed + catches(year)
      ceiling = min(ceiling, (1 + (most_growth*growth_per_mu*year)*mu)*(1/removed))
    end do
    ceiling = min(ceiling, (1 - level + (most_growth*growth_per_mu*size(catches))*mu)/removed)
    scarcity = ceiling
    call scarcity_at_surplus(catches, mu, level, none, ceiling, slack, scarcity, sensitivity)
  end subroutine scarcity_at_depletion

  !> Improve `scarcity` until (D - level) P equals `surplus`, that is until D (D - level) equals
  !> surplus * scarcity. Each step replaces D by its tangent. The root is at most `ceiling`.
  !> The last step moves D by less than `slack`, so the error is about its square.
  pure subroutine scarcity_at_surplus(catches, mu, level, surplus, ceiling, slack, scarcity, sensitivity)
    real(wp), intent(in), contiguous :: catches(:)
    real(wp), intent(in), dimension(lanes) :: mu, level, surplus, ceiling
    real(wp), intent(in) :: slack
    real(wp), intent(inout) :: scarcity(lanes)
    real(wp), intent(out) :: sensitivity(lanes)
    real(wp), dimension(lanes) :: animals, intercept, linear, spread, improved, change
    integer :: step

    do step = 1, 200
      animals = 1/scarcity
      sensitivity = 0
      call advance_past_zero(size(catches), catches, 1 + growth_per_mu*mu, growth_per_mu*mu*scarcity**2, &
                             animals, sensitivity)
      sensitivity = max(sensitivity, 1.0e-100_wp)
      intercept = (animals + sensitivity)*scarcity
      ! On the tangent D = intercept - sensitivity * u, the equation is a quadratic in u.
      linear = sensitivity*(2*intercept - level) + surplus
      spread = (sensitivity*level)**2 + surplus*(2*linear - surplus)
      improved = min(2*intercept*(intercept - level)/(linear + sqrt(spread)), ceiling)
      change = abs(improved - scarcity)
      scarcity = improved
      if (count(change >= max(min(slack/sensitivity, 30*slack*scarcity), 1.0e-14_wp*scarcity)) == 0) exit
    end do
  end subroutine scarcity_at_surplus
end module pyawmp_cla_model
