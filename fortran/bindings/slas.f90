!> The cores of the Strike Limit Algorithms over a batch of replicates, flat for f2py.
!>
!> A last block of fits is filled out with copies of the last fit.
module slas
  implicit none(type, external)
  private
  public :: kalman_limits, fit_production, search_loosely, project_production

contains

  !> Bring the AKF-SLA's filters from the first of these years to the last, and give the
  !> total limit of the next block of years.
  subroutine kalman_limits(padded, years, replicates, filters, capacity, resilience, &
                           msy, survival, exponent, process_variance, breakpoint, &
                           least_size, percentile, pools_ties, sizes, variances, &
                           log_weights, catches, log_estimates, noise, log_biases, &
                           block_years, totals)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_block_math, only: block_exp
    use pyawmp_kalman_filters, only: filter_bank, predict, update, block_limit
    !f2py threadsafe
    !f2py intent(hide) padded, years, replicates
    integer, intent(in) :: padded               !< filters, in whole blocks
    integer, intent(in) :: years                !< length of the series
    integer, intent(in) :: replicates           !< size of the batch
    integer, intent(in) :: filters              !< how many of them count
    real(wp), intent(in) :: capacity(padded)    !< K, animals
    real(wp), intent(in) :: resilience(padded)  !< A, strength of compensation
    real(wp), intent(in) :: msy(padded)         !< animals a year
    real(wp), intent(in) :: survival            !< S, share that survives a year
    real(wp), intent(in) :: exponent            !< z, degree of compensation
    real(wp), intent(in) :: process_variance    !< Q, of log size, per year
    real(wp), intent(in) :: breakpoint          !< share of yield at half of MSYL
    real(wp), intent(in) :: least_size          !< animals; no catch below it
    real(wp), intent(in) :: percentile          !< of the limits, from 0 to 1
    logical, intent(in) :: pools_ties           !< whether equal limits count as one
    real(wp), intent(inout) :: sizes(padded, replicates)        !< estimated animals
    real(wp), intent(inout) :: variances(padded, replicates)    !< of the log sizes
    real(wp), intent(inout) :: log_weights(padded, replicates)  !< log posterior
    real(wp), intent(in) :: catches(years, replicates)          !< animals
    real(wp), intent(in) :: log_estimates(years, replicates)    !< log animals
    real(wp), intent(in) :: noise(years, replicates)   !< survey's variance, or 0
    real(wp), intent(in) :: log_biases(padded, years)  !< of the surveys
    integer, intent(in) :: block_years                 !< length of the block
    real(wp), intent(out) :: totals(replicates)        !< animals
    type(filter_bank) :: bank
    real(wp) :: weights(padded), observations(lanes)
    integer :: r, t, i

    bank = filter_bank(capacity=capacity, resilience=resilience, msy=msy, &
                       filters=filters, survival=survival, exponent=exponent, &
                       process_variance=process_variance, breakpoint=breakpoint, &
                       least_size=least_size, percentile=percentile, &
                       pools_ties=pools_ties)
    do r = 1, replicates
      do t = 1, years
        do i = 1, padded, lanes
          if (t > 1) then
            call predict(bank, i, catches(t - 1, r), sizes(i:, r), variances(i:, r))
          end if
          if (noise(t, r) > 0) then
            observations = log_estimates(t, r) - log_biases(i:i + lanes - 1, t)
            call update(observations, noise(t, r), sizes(i:, r), variances(i:, r), &
                        log_weights(i:, r))
          end if
        end do
      end do
      log_weights(:, r) = log_weights(:, r) - maxval(log_weights(:filters, r))
      do i = 1, padded, lanes
        call block_exp(log_weights(i:, r), weights(i:))
      end do
      weights = weights/sum(weights(:filters))
      totals(r) = block_limit(bank, block_years, catches(years, r), sizes(:, r), &
                              weights)
    end do
  end subroutine kalman_limits

  !> The K that fits best, for each replicate and growth rate. Each replicate has as
  !> many fits as the next, and they lie together.
  subroutine fit_production(years, replicates, fits, exponent, start_depletion, &
                            greatest_capacity, catches, log_estimates, weights, rates, &
                            guesses, capacity, misfit, sizes)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_production_fit, only: production_model, fit_capacity
    !f2py threadsafe
    !f2py intent(hide) years, replicates, fits
    integer, intent(in) :: years               !< length of the series
    integer, intent(in) :: replicates          !< size of the batch
    integer, intent(in) :: fits                !< number of fits in all
    real(wp), intent(in) :: exponent           !< z, degree of compensation
    real(wp), intent(in) :: start_depletion    !< first size, as a share of K
    real(wp), intent(in) :: greatest_capacity  !< bound on K, animals
    real(wp), intent(in) :: catches(years, replicates)        !< animals
    real(wp), intent(in) :: log_estimates(years, replicates)  !< log animals
    real(wp), intent(in) :: weights(years, replicates)        !< 1 / variance, or 0
    real(wp), intent(in) :: rates(fits)      !< r, per year
    real(wp), intent(in) :: guesses(fits)    !< at K, animals
    real(wp), intent(out) :: capacity(fits)  !< K, animals
    real(wp), intent(out) :: misfit(fits)    !< weighted sum of squares
    real(wp), intent(out) :: sizes(fits)     !< animals after the last year
    type(production_model) :: model
    real(wp), dimension(lanes) :: block_capacity, block_misfit, block_sizes
    integer :: first, last, used, i, which(lanes), rows(lanes)

    model = production_model(exponent=exponent, start_depletion=start_depletion, &
                             greatest_capacity=greatest_capacity)
    do first = 1, fits, lanes
      which = [(min(first + i, fits), i=0, lanes - 1)]
      last = which(lanes)
      used = last - first + 1
      rows = (which - 1)/(fits/replicates) + 1
      block_capacity = guesses(which)
      call fit_capacity(model, years, transpose(catches(:, rows)), &
                        transpose(log_estimates(:, rows)), &
                        transpose(weights(:, rows)), rates(which), block_capacity, &
                        block_misfit, block_sizes)
      capacity(first:last) = block_capacity(:used)
      misfit(first:last) = block_misfit(:used)
      sizes(first:last) = block_sizes(:used)
    end do
  end subroutine fit_production

  !> Each replicate's growth rate and K, as the adopted Johnston-Butterworth
  !> code finds them.
  subroutine search_loosely(years, replicates, exponent, start_depletion, &
                            greatest_capacity, prior_mean, prior_sd, catches, &
                            log_estimates, weights, rates, capacity, misfit, sizes)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_production_fit, only: production_model, search => search_loosely
    !f2py threadsafe
    !f2py intent(hide) years, replicates
    integer, intent(in) :: years               !< length of the series
    integer, intent(in) :: replicates          !< size of the batch
    real(wp), intent(in) :: exponent           !< z, degree of compensation
    real(wp), intent(in) :: start_depletion    !< first size, as a share of K
    real(wp), intent(in) :: greatest_capacity  !< bound on K, animals
    real(wp), intent(in) :: prior_mean         !< of r, per year
    real(wp), intent(in) :: prior_sd           !< of r, per year
    real(wp), intent(in) :: catches(years, replicates)        !< animals
    real(wp), intent(in) :: log_estimates(years, replicates)  !< log animals
    real(wp), intent(in) :: weights(years, replicates)        !< 1 / variance, or 0
    real(wp), intent(out) :: rates(replicates)     !< r, per year
    real(wp), intent(out) :: capacity(replicates)  !< K, animals
    real(wp), intent(out) :: misfit(replicates)    !< weighted sum of squares
    real(wp), intent(out) :: sizes(replicates)     !< animals after the last year
    type(production_model) :: model
    real(wp), dimension(lanes) :: block_rates, block_capacity, block_misfit, block_sizes
    integer :: first, last, used, i, rows(lanes)

    model = production_model(exponent=exponent, start_depletion=start_depletion, &
                             greatest_capacity=greatest_capacity)
    do first = 1, replicates, lanes
      rows = [(min(first + i, replicates), i=0, lanes - 1)]
      last = rows(lanes)
      used = last - first + 1
      call search(model, prior_mean, prior_sd, years, transpose(catches(:, rows)), &
                  transpose(log_estimates(:, rows)), transpose(weights(:, rows)), &
                  block_rates, block_capacity, block_misfit, block_sizes)
      rates(first:last) = block_rates(:used)
      capacity(first:last) = block_capacity(:used)
      misfit(first:last) = block_misfit(:used)
      sizes(first:last) = block_sizes(:used)
    end do
  end subroutine search_loosely

  !> Project fitted stocks under constant catches.
  subroutine project_production(fits, exponent, years, rates, capacity, catches, &
                                sizes, later)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_production_fit, only: project => project_production
    !f2py threadsafe
    !f2py intent(hide) fits
    integer, intent(in) :: fits             !< number of fits in all
    integer, intent(in) :: years            !< how far to project
    real(wp), intent(in) :: exponent        !< z, degree of compensation
    real(wp), intent(in) :: rates(fits)     !< r, per year
    real(wp), intent(in) :: capacity(fits)  !< K, animals
    real(wp), intent(in) :: catches(fits)   !< animals a year
    real(wp), intent(in) :: sizes(fits)     !< animals at the start
    real(wp), intent(out) :: later(fits)    !< animals at the end
    real(wp) :: animals(lanes)
    integer :: first, last, i, which(lanes)

    do first = 1, fits, lanes
      which = [(min(first + i, fits), i=0, lanes - 1)]
      last = which(lanes)
      animals = sizes(which)
      call project(exponent, years, rates(which), capacity(which), catches(which), &
                   animals)
      later(first:last) = animals(:last - first + 1)
    end do
  end subroutine project_production
end module slas
