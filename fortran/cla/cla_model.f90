!> The CLA's internal population model, and its fit to the surveys (Aldrin et al.
!> 2006, eq. 1-2).
!>
!> A trajectory is labelled by its productivity `mu` and its `scarcity`, which is 1 /
!> P0. Final depletion is a concave, falling function of scarcity, so Newton's method
!> always finds it. Every routine works on a block of trajectories.
module pyawmp_cla_model
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_log
  implicit none(type, external)
  private
  public :: cla_parameters, cla_evidence, survey_fit, growth_per_mu
  public :: gather_evidence, fit_surveys, scarcity_at_depletion, scarcity_at_surplus
  public :: bias_error, scarcity_ceiling, fit_sizes, weigh_residuals

  !> The growth rate of a small stock, per unit of productivity (eq. 1).
  real(wp), parameter :: growth_per_mu = 1.4184_wp
  !> The peak of d (1 - d^2), rounded up.
  real(wp), parameter :: most_growth = 0.385_wp

  !> The CLA's prior (eq. 3), the weight of its likelihood (eq. 4) and its control law.
  type :: cla_parameters
    real(wp) :: probability       !< alpha, the percentile of eq. 6
    real(wp) :: mu_min            !< least productivity, per year
    real(wp) :: mu_max            !< greatest productivity, per year
    real(wp) :: depletion_min     !< least final size, as a share of P0
    real(wp) :: depletion_max     !< greatest final size, as a share of P0
    real(wp) :: bias_min          !< least ratio of an estimate to the truth
    real(wp) :: bias_max          !< greatest such ratio
    real(wp) :: protection_level  !< IPL, as a share of P0
    real(wp) :: slope             !< gamma of eq. 5
    real(wp) :: scale             !< factor on the surveys' CVs; s = 1 / scale^2
  end type cla_parameters

  !> One stock's data. Surveys of both kinds are in year order in `stops` and
  !> `multipliers`.
  type :: cla_evidence
    real(wp), allocatable :: catches(:)         !< animals, by year from the first catch
    integer, allocatable :: stops(:)            !< years of catch before each survey,
                                                !! and then all of them
    real(wp), allocatable :: multipliers(:)     !< for a zero estimate, animals per
                                                !! sighting; otherwise 0
    real(wp), allocatable :: log_estimates(:)   !< log animals, by positive estimate
    real(wp), allocatable :: reciprocals(:)     !< 1 / each of those estimates
    real(wp), allocatable :: precisions(:)      !< 1 / variance of each of those
    real(wp), allocatable :: information(:, :)  !< H of eq. 2; only if correlated
    real(wp) :: precision                       !< the sum of H
    logical :: has_zeros                        !< whether any estimate is zero
  end type cla_evidence

  !> Trajectories set against the surveys. With log bias b, the deviance is
  !> misfit + precision (b - log_bias)^2 + 2 exp(b) sightings.
  type :: survey_fit
    real(wp) :: depletion(lanes)    !< D, final size as a share of P0
    real(wp) :: sensitivity(lanes)  !< -dD/d(scarcity), animals
    real(wp) :: log_bias(lanes)     !< the log bias that fits best
    real(wp) :: misfit(lanes)       !< the deviance at that bias
    real(wp) :: sightings(lanes)    !< expected without bias, in surveys that saw none
  end type survey_fit

contains

  !> Evidence from yearly series of one length. The model starts at the first catch.
  pure subroutine gather_evidence(catches, estimates, cvs, evidence, information)
    real(wp), intent(in) :: catches(:)    !< animals, by year
    real(wp), intent(in) :: estimates(:)  !< animals, by year; negative for no survey
    real(wp), intent(in) :: cvs(:)        !< by year; for a zero estimate,
                                          !! animals per sighting
    type(cla_evidence), intent(out) :: evidence          !< catches and surveys
    real(wp), intent(in), optional :: information(:, :)  !< H of eq. 2, square in the
                                                         !! positive estimates;
                                                         !! replaces their CVs
    integer :: years_before(size(catches)), start, i

    start = findloc(catches > 0, .true., dim=1)
    if (start > 0) then
      evidence%catches = catches(start:)
    else
      ! The model needs a catch to tell sizes apart. The IWC's rule is to
      ! assume one whale.
      start = size(catches)
      evidence%catches = [1.0_wp]
    end if
    years_before = [(max(i - start, 0), i=1, size(catches))]
    evidence%stops = [pack(years_before, estimates >= 0), size(evidence%catches)]
    evidence%multipliers = pack(merge(0.0_wp, cvs, estimates > 0), estimates >= 0)
    evidence%has_zeros = any(evidence%multipliers > 0)
    evidence%log_estimates = log(pack(estimates, estimates > 0))
    evidence%reciprocals = 1/pack(estimates, estimates > 0)
    if (present(information)) then
      evidence%information = information
      evidence%precisions = [(information(i, i), i=1, size(information, 1))]
      evidence%precision = sum(information)
    else
      evidence%precisions = 1/pack(cvs, estimates > 0)**2
      evidence%precision = sum(evidence%precisions)
    end if
  end subroutine gather_evidence

  !> The standard error of the log bias that fits a trajectory, after eq. 4's deflation.
  pure function bias_error(cla, evidence)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp) :: bias_error

    bias_error = cla%scale/sqrt(max(evidence%precision, 1.0e-100_wp))
  end function bias_error

  !> Eq. 1 for stocks that are alive throughout, noting their sizes on the way.
  !>
  !> The yearly factor of `sensitivity` is three times `ratio - offset`. The threes are
  !> kept apart in `scale`, so that a year costs four products.
  pure subroutine advance(catches, stops, growth, crowding, animals, sensitivity, noted)
    real(wp), intent(in), contiguous :: catches(:)      !< animals, by year
    integer, intent(in), contiguous :: stops(:)         !< years after which to
                                                        !! note sizes, rising
    real(wp), intent(in) :: growth(lanes)               !< 1 + r, where r = 1.4184 mu
    real(wp), intent(in) :: crowding(lanes)             !< r / P0^2
    real(wp), intent(inout) :: animals(lanes)           !< P0 on entry; the
                                                        !! last size on exit
    real(wp), intent(out) :: sensitivity(lanes)         !< -dD/d(scarcity), animals
    real(wp), intent(out) :: noted(lanes, size(stops))  !< animals, by lane and stop
    real(wp) :: stock(lanes), scaled(lanes), offset(lanes), ratio, scale
    integer :: k, year, done, i

    stock = animals
    scaled = 0
    offset = growth*(2/3.0_wp)
    scale = 1
    done = 0
    do k = 1, size(stops)
      do year = done + 1, stops(k)
        if (scale < 1.0e-100_wp) then
          scaled = scaled/scale
          scale = 1
        end if
        scale = scale*(1/3.0_wp)
        do i = 1, lanes
          ratio = growth(i) - (crowding(i)*stock(i))*stock(i)
          scaled(i) = scaled(i)*(ratio - offset(i)) + scale*catches(year)
          stock(i) = stock(i)*ratio - catches(year)
        end do
      end do
      done = stops(k)
      noted(:, k) = max(stock, tiny(1.0_wp))
    end do
    animals = stock
    sensitivity = scaled*(1/scale)
  end subroutine advance

  !> Eq. 1 for stocks that may die out. They go on below zero without density
  !> dependence, which keeps depletion concave.
  pure subroutine advance_past_zero(years, catches, growth, crowding, animals, &
                                    sensitivity)
    integer, intent(in) :: years                   !< length of the series
    real(wp), intent(in) :: catches(years)         !< animals, by year
    real(wp), intent(in) :: growth(lanes)          !< 1 + r, where r = 1.4184 mu
    real(wp), intent(in) :: crowding(lanes)        !< r / P0^2
    real(wp), intent(inout) :: animals(lanes)      !< P0 on entry; the last size on exit
    real(wp), intent(inout) :: sensitivity(lanes)  !< 0 on entry; then -dD/d(scarcity)
    real(wp) :: stock(lanes), slope(lanes), square
    integer :: year, i

    stock = animals
    slope = sensitivity
    do year = 1, years
      do i = 1, lanes
        square = max(stock(i), 0.0_wp)*stock(i)
        slope(i) = slope(i)*(growth(i) - (3*crowding(i))*square) + catches(year)
        stock(i) = stock(i)*(growth(i) - crowding(i)*square) - catches(year)
      end do
    end do
    animals = stock
    sensitivity = slope
  end subroutine advance_past_zero

  !> Set trajectories against the surveys. None may die out before the last year.
  pure subroutine fit_surveys(evidence, mu, scarcity, fit)
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: mu(lanes)           !< productivity, per year
    real(wp), intent(in) :: scarcity(lanes)     !< 1 / P0, per animal
    type(survey_fit), intent(out) :: fit        !< how well each trajectory fits
    real(wp), dimension(lanes) :: growth, crowding, animals
    real(wp) :: noted(lanes, size(evidence%stops))

    growth = 1 + growth_per_mu*mu
    crowding = growth_per_mu*mu*scarcity**2
    animals = 1/scarcity
    call advance(evidence%catches, evidence%stops, growth, crowding, animals, &
                 fit%sensitivity, noted)
    fit%depletion = animals*scarcity
    call fit_sizes(evidence, noted, fit)
  end subroutine fit_surveys

  !> The terms of eq. 2, from trajectories' sizes in the years of the surveys.
  pure subroutine fit_sizes(evidence, noted, fit)
    type(cla_evidence), intent(in) :: evidence                  !< catches and surveys
    real(wp), intent(in) :: noted(lanes, size(evidence%stops))  !< animals, by stop
    type(survey_fit), intent(inout) :: fit                      !< is given those terms
    real(wp) :: logs(lanes, size(evidence%log_estimates))
    integer :: survey, positive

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
  end subroutine fit_sizes

  !> The generalised least-squares mean of the log residuals, and their
  !> deviance about it.
  pure subroutine weigh_residuals(evidence, logs, centre, misfit)
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: logs(lanes, size(evidence%log_estimates))
      !< log animals in the model, by lane and survey
    real(wp), intent(out) :: centre(lanes)  !< mean of log(estimate / model)
    real(wp), intent(out) :: misfit(lanes)  !< deviance about that mean
    real(wp), dimension(lanes) :: weighted, total, squares
    integer :: i, j

    total = 0
    squares = 0
    associate (observed => evidence%log_estimates)
      if (allocated(evidence%information)) then
        do i = 1, size(logs, 2)
          weighted = 0
          do j = 1, size(logs, 2)
            weighted = weighted + evidence%information(j, i)*(observed(j) - logs(:, j))
          end do
          total = total + weighted
          squares = squares + weighted*(observed(i) - logs(:, i))
        end do
      else
        do i = 1, size(logs, 2)
          total = total + evidence%precisions(i)*(observed(i) - logs(:, i))
          squares = squares + evidence%precisions(i)*(observed(i) - logs(:, i))**2
        end do
      end if
    end associate
    centre = total*(1/merge(evidence%precision, 1.0_wp, evidence%precision > 0))
    misfit = squares - total*centre
  end subroutine weigh_residuals

  !> The catches up to any year cannot exceed the fall in numbers plus the most that can
  !> grow. That bounds the scarcity that leaves the stock at a given depletion.
  pure subroutine scarcity_ceiling(catches, mu, level, ceiling)
    real(wp), intent(in), contiguous :: catches(:)  !< animals, by year
    real(wp), intent(in) :: mu(lanes)               !< productivity, per year
    real(wp), intent(in) :: level(lanes)            !< depletion sought, below 1
    real(wp), intent(inout) :: ceiling(lanes)       !< 1 / P0; on entry, any upper bound
    real(wp) :: removed
    integer :: year

    removed = 0
    do year = 1, size(catches)
      removed = removed + catches(year)
      ceiling = min(ceiling, (1 + (most_growth*growth_per_mu*year)*mu)*(1/removed))
    end do
    ceiling = min(ceiling, &
                  (1 - level + (most_growth*growth_per_mu*size(catches))*mu)/removed)
  end subroutine scarcity_ceiling

  !> The scarcity that leaves the stock at a given depletion, and the sensitivity there.
  pure subroutine scarcity_at_depletion(catches, mu, level, slack, scarcity, &
                                        sensitivity)
    real(wp), intent(in), contiguous :: catches(:)  !< animals, by year
    real(wp), intent(in) :: mu(lanes)               !< productivity, per year
    real(wp), intent(in) :: level(lanes)            !< depletion sought, below 1
    real(wp), intent(in) :: slack                   !< greatest last step in depletion
    real(wp), intent(inout) :: scarcity(lanes)      !< 1 / P0; on entry, any upper bound
    real(wp), intent(out) :: sensitivity(lanes)     !< -dD/d(scarcity), animals
    real(wp), parameter :: none(lanes) = 0
    real(wp) :: ceiling(lanes)

    ceiling = scarcity
    call scarcity_ceiling(catches, mu, level, ceiling)
    scarcity = ceiling
    call scarcity_at_surplus(catches, mu, level, none, ceiling, slack, scarcity, &
                             sensitivity)
  end subroutine scarcity_at_depletion

  !> Improve `scarcity` until (D - level) P equals `surplus`, that is until D (D -
  !> level) equals surplus * scarcity. Each step replaces D by its tangent. The last
  !> step moves D by less than `slack`, so the error is about its square.
  pure subroutine scarcity_at_surplus(catches, mu, level, surplus, ceiling, slack, &
                                      scarcity, sensitivity)
    real(wp), intent(in), contiguous :: catches(:)  !< animals, by year
    real(wp), intent(in) :: mu(lanes)               !< productivity, per year
    real(wp), intent(in) :: level(lanes)            !< a depletion, as a share of P0
    real(wp), intent(in) :: surplus(lanes)          !< animals, at least 0
    real(wp), intent(in) :: ceiling(lanes)          !< upper bound on the scarcity
    real(wp), intent(in) :: slack                   !< greatest last step in depletion
    real(wp), intent(inout) :: scarcity(lanes)      !< 1 / P0; on entry, a guess
    real(wp), intent(out) :: sensitivity(lanes)     !< -dD/d(scarcity), animals
    real(wp), dimension(lanes) :: animals, intercept, linear, spread, improved, change
    integer :: step
    real(wp), parameter :: rounding = 1.0e-14_wp

    do step = 1, 200
      animals = 1/scarcity
      sensitivity = 0
      call advance_past_zero(size(catches), catches, 1 + growth_per_mu*mu, &
                             growth_per_mu*mu*scarcity**2, animals, sensitivity)
      sensitivity = max(sensitivity, 1.0e-100_wp)
      intercept = (animals + sensitivity)*scarcity
      ! On the tangent D = intercept - sensitivity * u, the equation is a
      ! quadratic in u.
      linear = sensitivity*(2*intercept - level) + surplus
      spread = (sensitivity*level)**2 + surplus*(2*linear - surplus)
      improved = min(2*intercept*(intercept - level)/(linear + sqrt(spread)), ceiling)
      change = abs(improved - scarcity)
      scarcity = improved
      if (count(change >= max(min(slack/sensitivity, 30*slack*scarcity), &
                              rounding*scarcity)) == 0) exit
    end do
  end subroutine scarcity_at_surplus
end module pyawmp_cla_model
