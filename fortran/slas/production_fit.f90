!> The model N' = N + r N (1 - (N / K)^z) - C, which the Johnston-Butterworth and
!> maximum-likelihood-like SLAs fit and project. Each lane is a separate fit.
module pyawmp_production_fit
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log, block_power
  use pyawmp_simplex, only: simplex, new_simplex, report, finished
  implicit none(type, external)
  private
  public :: production_model, fit_capacity, search_loosely, project_production

  type :: production_model
    real(wp) :: exponent, start_depletion, greatest_capacity
  end type production_model

  real(wp), parameter :: least_size = 1.0e-9_wp

contains

  !> The K that minimises the weighted squares of the log residuals, by Gauss-Newton steps within
  !> a bracket. A lane stops moving once it has settled, so that its neighbours cannot affect it.
  pure subroutine fit_capacity(model, years, catches, log_estimates, weights, rates, capacity, misfit, final)
    type(production_model), intent(in) :: model
    integer, intent(in) :: years
    real(wp), intent(in), dimension(lanes, years) :: catches, log_estimates, weights
    real(wp), intent(in) :: rates(lanes)
    real(wp), intent(inout) :: capacity(lanes)
    real(wp), intent(out) :: misfit(lanes), final(lanes)
    real(wp), dimension(lanes) :: place, low, high, gradient, curvature, step, next
    real(wp) :: ceiling
    logical :: settled(lanes), alive(lanes)
    integer :: iteration

    low = log(least_size)
    ceiling = log(model%greatest_capacity)
    high = ceiling + 1
    call block_log(capacity, place)
    place = min(place, ceiling)
    settled = .false.
    do iteration = 1, 120
      call block_exp(place, capacity)
      call trace(model, years, catches, log_estimates, weights, rates, capacity, misfit, gradient, curvature, final)
      alive = final > least_size
      high = merge(place, high, alive .and. gradient > 0)
      low = merge(low, place, alive .and. gradient > 0)
      step = -gradient/max(curvature, tiny(1.0_wp))
      settled = settled .or. low >= ceiling .or. (alive .and. -gradient*step <= 1.0e-14_wp*(1 + misfit))
      settled = settled .or. (alive .and. high - low < 1.0e-12_wp)
      if (all(settled)) exit
      next = place + max(step, -1.0_wp)
      next = merge(next, (low + high)/2, alive .and. next > low .and. next < high .and. iteration < 60)
      next = merge(high, next, high - low < 1.0e-12_wp)
      place = merge(place, min(next, ceiling), settled)
    end do
  end subroutine fit_capacity

  !> K and a penalised growth rate as the adopted Johnston-Butterworth code finds them: by a simplex
  !> that starts beyond the greatest K, and stops early.
  pure subroutine search_loosely(model, prior_mean, prior_sd, years, catches, log_estimates, weights, rates, capacity, &
                                 misfit, final)
    type(production_model), intent(in) :: model
    real(wp), intent(in) :: prior_mean, prior_sd
    integer, intent(in) :: years
    real(wp), intent(in), dimension(lanes, years) :: catches, log_estimates, weights
    real(wp), intent(out), dimension(lanes) :: rates, capacity, misfit, final
    real(wp), parameter :: stretches(2, 3) = reshape([1.0_wp, 1.0_wp, 1.2_wp, 1.0_wp, 1.0_wp, 1.2_wp], [2, 3])
    real(wp), dimension(lanes) :: gradient, curvature, heights
    type(simplex) :: searches(lanes)
    integer :: i

    searches = new_simplex(spread([2*model%greatest_capacity, prior_mean], 2, 3)*stretches, 2.0e-5_wp)
    do
      capacity = min(searches%trial(1), model%greatest_capacity)
      rates = searches%trial(2)
      call trace(model, years, catches, log_estimates, weights, rates, max(capacity, least_size), misfit, gradient, &
                 curvature, final)
      if (all(finished(searches))) exit
      heights = merge((misfit + ((rates - prior_mean)/prior_sd)**2)/2, 1.0e19_wp, min(capacity, rates, final) > 0)
      do i = 1, lanes
        call report(searches(i), [capacity(i), rates(i)], heights(i))
      end do
    end do
  end subroutine search_loosely

  !> The misfit, half its gradient and Gauss-Newton curvature by log K, and the last size.
  pure subroutine trace(model, years, catches, log_estimates, weights, rates, capacity, misfit, gradient, curvature, &
                        animals)
    type(production_model), intent(in) :: model
    integer, intent(in) :: years
    real(wp), intent(in), dimension(lanes, years) :: catches, log_estimates, weights
    real(wp), intent(in) :: rates(lanes), capacity(lanes)
    real(wp), intent(out), dimension(lanes) :: misfit, gradient, curvature, animals
    real(wp), dimension(lanes) :: sensitivity, crowding, residuals, leverage, inverse
    integer :: year

    animals = model%start_depletion*capacity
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
      sensitivity = sensitivity*(1 + rates*(1 - (1 + model%exponent)*crowding)) + rates*model%exponent*crowding*animals
      animals = max(animals*(1 + rates*(1 - crowding)) - catches(:, year), 0.0_wp)
      sensitivity = merge(sensitivity, 0.0_wp, animals > 0)
    end do
  end subroutine trace

  pure subroutine project_production(exponent, years, rates, capacity, catches, animals)
    real(wp), intent(in) :: exponent
    integer, intent(in) :: years
    real(wp), intent(in), dimension(lanes) :: rates, capacity, catches
    real(wp), intent(inout) :: animals(lanes)
    real(wp) :: crowding(lanes)
    integer :: year

    do year = 1, years
      call block_power(animals/capacity, exponent, crowding)
      animals = max(animals*(1 + rates*(1 - crowding)) - catches, 0.0_wp)
    end do
  end subroutine project_production
end module pyawmp_production_fit
