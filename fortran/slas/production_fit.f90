!> The model N' = N + r N (1 - (N / K)^z) - C, which the Johnston-Butterworth and
!> maximum-likelihood-like SLAs fit and project. Each lane is a separate fit.
module pyawmp_production_fit
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log, block_power
  use pyawmp_simplex, only: simplex, new_simplex, report, finished
  implicit none(type, external)
  private
  public :: production_model, fit_capacity, search_loosely, project_production

  !> What a fit takes as known.
  type :: production_model
    real(wp) :: exponent           !< z, the degree of compensation
    real(wp) :: start_depletion    !< first year's size, as a share of K
    real(wp) :: greatest_capacity  !< bound on K, animals
  end type production_model

  !> A stock of fewer animals is extinct.
  real(wp), parameter :: least_size = 1.0e-9_wp

contains

  !> The K that minimises the weighted squares of the log residuals, by Gauss-Newton
  !> steps within a bracket. A lane stops moving once it has settled, so that its
  !> neighbours cannot affect it.
  pure subroutine fit_capacity(model, years, catches, log_estimates, weights, rates, &
                               capacity, misfit, final)
    type(production_model), intent(in) :: model          !< what is taken as known
    integer, intent(in) :: years                         !< length of the series
    real(wp), intent(in) :: catches(lanes, years)        !< animals
    real(wp), intent(in) :: log_estimates(lanes, years)  !< log animals
    real(wp), intent(in) :: weights(lanes, years)  !< 1 / variance; 0 for no survey
    real(wp), intent(in) :: rates(lanes)           !< r, per year
    real(wp), intent(inout) :: capacity(lanes)     !< K, animals; on entry, a guess
    real(wp), intent(out) :: misfit(lanes)         !< weighted sum of squared residuals
    real(wp), intent(out) :: final(lanes)          !< animals after the last year
    real(wp), dimension(lanes) :: log_capacity, low, high, gradient, curvature, step, &
                                  next
    real(wp) :: ceiling
    logical, dimension(lanes) :: settled, alive, inside
    integer :: iteration

    low = log(least_size)
    ceiling = log(model%greatest_capacity)
    high = ceiling + 1
    call block_log(capacity, log_capacity)
    log_capacity = min(log_capacity, ceiling)
    settled = .false.
    do iteration = 1, 120
      call block_exp(log_capacity, capacity)
      call trace(model, years, catches, log_estimates, weights, rates, capacity, &
                 misfit, gradient, curvature, final)
      alive = final > least_size
      high = merge(log_capacity, high, alive .and. gradient > 0)
      low = merge(low, log_capacity, alive .and. gradient > 0)
      step = -gradient/max(curvature, tiny(1.0_wp))
      settled = settled .or. low >= ceiling
      settled = settled .or. (alive .and. -gradient*step <= 1.0e-14_wp*(1 + misfit))
      settled = settled .or. (alive .and. high - low < 1.0e-12_wp)
      if (all(settled)) exit
      next = log_capacity + max(step, -1.0_wp)
      ! Bisect if the step leaves the bracket, or if the steps are slow to settle.
      inside = alive .and. next > low .and. next < high
      next = merge(next, (low + high)/2, inside .and. iteration < 60)
      next = merge(high, next, high - low < 1.0e-12_wp)
      log_capacity = merge(log_capacity, min(next, ceiling), settled)
    end do
  end subroutine fit_capacity

  !> K and a penalised growth rate as the adopted Johnston-Butterworth code finds them:
  !> by a simplex that starts beyond the greatest K, and stops early.
  pure subroutine search_loosely(model, prior_mean, prior_sd, years, catches, &
                                 log_estimates, weights, rates, capacity, misfit, final)
    type(production_model), intent(in) :: model          !< what is taken as known
    real(wp), intent(in) :: prior_mean                   !< of r, per year
    real(wp), intent(in) :: prior_sd                     !< of r, per year
    integer, intent(in) :: years                         !< length of the series
    real(wp), intent(in) :: catches(lanes, years)        !< animals
    real(wp), intent(in) :: log_estimates(lanes, years)  !< log animals
    real(wp), intent(in) :: weights(lanes, years)  !< 1 / variance; 0 for no survey
    real(wp), intent(out) :: rates(lanes)          !< r, per year
    real(wp), intent(out) :: capacity(lanes)       !< K, animals
    real(wp), intent(out) :: misfit(lanes)         !< weighted sum of squared residuals
    real(wp), intent(out) :: final(lanes)          !< animals after the last year
    ! The first simplex: the starting point, and a fifth more in each coordinate.
    real(wp), parameter :: stretches(2, 3) = &
      reshape([1.0_wp, 1.0_wp, 1.2_wp, 1.0_wp, 1.0_wp, 1.2_wp], [2, 3])
    real(wp), parameter :: tolerance = 2.0e-5_wp, impossible = 1.0e19_wp
    real(wp) :: start(2)
    real(wp), dimension(lanes) :: gradient, curvature, heights
    type(simplex) :: searches(lanes)
    integer :: i

    start = [2*model%greatest_capacity, prior_mean]
    searches = new_simplex(spread(start, 2, 3)*stretches, tolerance)
    do
      capacity = min(searches%trial(1), model%greatest_capacity)
      rates = searches%trial(2)
      call trace(model, years, catches, log_estimates, weights, rates, &
                 max(capacity, least_size), misfit, gradient, curvature, final)
      if (all(finished(searches))) exit
      heights = (misfit + ((rates - prior_mean)/prior_sd)**2)/2
      heights = merge(heights, impossible, min(capacity, rates, final) > 0)
      do i = 1, lanes
        call report(searches(i), [capacity(i), rates(i)], heights(i))
      end do
    end do
  end subroutine search_loosely

  !> Project each stock through its series, and compare it with the surveys.
  pure subroutine trace(model, years, catches, log_estimates, weights, rates, &
                        capacity, misfit, gradient, curvature, animals)
    type(production_model), intent(in) :: model          !< what is taken as known
    integer, intent(in) :: years                         !< length of the series
    real(wp), intent(in) :: catches(lanes, years)        !< animals
    real(wp), intent(in) :: log_estimates(lanes, years)  !< log animals
    real(wp), intent(in) :: weights(lanes, years)  !< 1 / variance; 0 for no survey
    real(wp), intent(in) :: rates(lanes)           !< r, per year
    real(wp), intent(in) :: capacity(lanes)        !< K, animals
    real(wp), intent(out) :: misfit(lanes)         !< weighted sum of squared residuals
    real(wp), intent(out) :: gradient(lanes)       !< half of d(misfit)/d(log K)
    real(wp), intent(out) :: curvature(lanes)      !< Gauss-Newton slope of `gradient`
    real(wp), intent(out) :: animals(lanes)        !< after the last year
    real(wp), dimension(lanes) :: sensitivity, crowding, residuals, leverage, inverse
    integer :: year

    animals = model%start_depletion*capacity
    ! `sensitivity` is the derivative of size by log K.
    sensitivity = animals
    inverse = 1/capacity
    misfit = 0
    gradient = 0
    curvature = 0
    do year = 1, years
      if (count(weights(:, year) > 0) > 0) then
        call block_log(max(animals, least_size), residuals)
        residuals = residuals - log_estimates(:, year)
        leverage = sensitivity/max(animals, least_size)
        misfit = misfit + weights(:, year)*residuals**2
        gradient = gradient + weights(:, year)*residuals*leverage
        curvature = curvature + weights(:, year)*leverage**2
      end if
      call block_power(animals*inverse, model%exponent, crowding)
      sensitivity = sensitivity*(1 + rates*(1 - (1 + model%exponent)*crowding)) &
                    + rates*model%exponent*crowding*animals
      animals = max(animals*(1 + rates*(1 - crowding)) - catches(:, year), 0.0_wp)
      sensitivity = merge(sensitivity, 0.0_wp, animals > 0)
    end do
  end subroutine trace

  !> Project each stock under a constant catch. None falls below zero.
  pure subroutine project_production(exponent, years, rates, capacity, catches, animals)
    real(wp), intent(in) :: exponent           !< z, the degree of compensation
    integer, intent(in) :: years               !< how far to project
    real(wp), intent(in) :: rates(lanes)       !< r, per year
    real(wp), intent(in) :: capacity(lanes)    !< K, animals
    real(wp), intent(in) :: catches(lanes)     !< animals a year
    real(wp), intent(inout) :: animals(lanes)  !< at the start, then the end
    real(wp) :: crowding(lanes)
    integer :: year

    do year = 1, years
      call block_power(animals/capacity, exponent, crowding)
      animals = max(animals*(1 + rates*(1 - crowding)) - catches, 0.0_wp)
    end do
  end subroutine project_production
end module pyawmp_production_fit
