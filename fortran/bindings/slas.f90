!> The cores of the Strike Limit Algorithms over a batch of replicates, flat for f2py.
module slas
  implicit none(type, external)
  private
  public :: kalman_limits, fit_production, search_loosely, largest_catch

contains

  !> Bring the AKF-SLA's filters from the first of these years to the last. Give the
  !> total limit of the next block of years, and the posterior means.
  subroutine kalman_limits(padded, years, replicates, filters, capacity, msyr, &
                           resilience, msy, survival, exponent, process_variance, &
                           breakpoint, least_size, percentile, pools_ties, sizes, &
                           variances, log_weights, catches, log_estimates, noise, &
                           log_biases, block_years, enough, totals, mean_sizes, &
                           mean_msyrs)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_crowding, only: tabulated_power
    use pyawmp_kalman_filters, only: filter_bank, first_slope, predict, update, weigh, &
                                     weighted_mean, block_limit
    !f2py threadsafe
    !f2py intent(hide) padded, years, replicates
    integer, intent(in) :: padded               !< filters, in whole blocks
    integer, intent(in) :: years                !< length of the series
    integer, intent(in) :: replicates           !< size of the batch
    integer, intent(in) :: filters              !< how many of them count
    real(wp), intent(in) :: capacity(padded)    !< K, animals
    real(wp), intent(in) :: msyr(padded)        !< per year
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
    real(wp), intent(in) :: enough(replicates)  !< animals a year; see `block_limit`
    real(wp), intent(out) :: totals(replicates)        !< animals
    real(wp), intent(out) :: mean_sizes(replicates)    !< animals, in the last year
    real(wp), intent(out) :: mean_msyrs(replicates)    !< per year
    type(filter_bank) :: bank
    real(wp) :: weights(padded), observations(lanes)
    integer :: r, t, i

    bank = filter_bank(inverse_capacity=1/capacity, resilience=resilience, msy=msy, &
                       first_slope=first_slope(breakpoint, least_size, capacity), &
                       filters=filters, survival=survival, &
                       power=tabulated_power(exponent), &
                       process_variance=process_variance, breakpoint=breakpoint, &
                       least_size=least_size, percentile=percentile, &
                       pools_ties=pools_ties)
    do r = 1, replicates
      do t = 1, years
        if (t > 1) call predict(bank, catches(t - 1, r), sizes(:, r), variances(:, r))
        if (noise(t, r) > 0) then
          do i = 1, padded, lanes
            observations = log_estimates(t, r) - log_biases(i:i + lanes - 1, t)
            call update(observations, noise(t, r), sizes(i:, r), variances(i:, r), &
                        log_weights(i:, r))
          end do
        end if
      end do
      call weigh(bank, log_weights(:, r), weights)
      mean_sizes(r) = weighted_mean(sizes(:, r), weights)
      mean_msyrs(r) = weighted_mean(msyr, weights)
      totals(r) = block_limit(bank, block_years, enough(r), catches(years, r), &
                              sizes(:, r), weights)
    end do
  end subroutine kalman_limits

  !> The K that fits best, for each replicate and growth rate. Each replicate has as
  !> many fits as the next, and they lie together.
  subroutine fit_production(years, replicates, fits, exponent, start_depletion, &
                            greatest_capacity, catches, log_estimates, weights, rates, &
                            guesses, capacity, misfit, sizes)
    use pyawmp_kinds, only: wp
    use pyawmp_production_fit, only: new_problem, fit_capacity, most_fits, fit_problem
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
    type(fit_problem) :: problem
    integer :: first, last, i

    problem = new_problem(exponent, start_depletion, greatest_capacity, catches, &
                          log_estimates, weights)
    capacity = guesses
    do first = 1, fits, most_fits
      last = min(first + most_fits - 1, fits)
      call fit_capacity(problem, [((i - 1)/(fits/replicates) + 1, i=first, last)], &
                        rates(first:last), capacity(first:last), misfit(first:last), &
                        sizes(first:last))
    end do
  end subroutine fit_production

  !> Each replicate's growth rate and K, as the adopted Johnston-Butterworth
  !> code finds them.
  subroutine search_loosely(years, replicates, exponent, start_depletion, &
                            greatest_capacity, prior_mean, prior_sd, catches, &
                            log_estimates, weights, rates, capacity, misfit, sizes)
    use pyawmp_kinds, only: wp
    use pyawmp_production_fit, only: new_problem, most_fits, fit_problem, &
                                     search => search_loosely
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
    type(fit_problem) :: problem
    integer :: first, last, i

    problem = new_problem(exponent, start_depletion, greatest_capacity, catches, &
                          log_estimates, weights)
    do first = 1, replicates, most_fits
      last = min(first + most_fits - 1, replicates)
      call search(problem, prior_mean, prior_sd, [(i, i=first, last)], &
                  rates(first:last), capacity(first:last), misfit(first:last), &
                  sizes(first:last))
    end do
  end subroutine search_loosely

  !> The greatest constant catch that leaves each fitted stock at its target.
  subroutine largest_catch(fits, exponent, years, rates, capacity, sizes, targets, &
                           ceilings, resolution, catches)
    use pyawmp_kinds, only: wp
    use pyawmp_crowding, only: power_table, tabulated_power
    use pyawmp_production_fit, only: most_fits
    use pyawmp_safe_catch, only: safe_catch
    !f2py threadsafe
    !f2py intent(hide) fits
    integer, intent(in) :: fits             !< number of fits in all
    integer, intent(in) :: years            !< how far to project
    real(wp), intent(in) :: exponent        !< z, degree of compensation
    real(wp), intent(in) :: rates(fits)     !< r, per year
    real(wp), intent(in) :: capacity(fits)  !< K, animals
    real(wp), intent(in) :: sizes(fits)     !< animals at the start
    real(wp), intent(in) :: targets(fits)   !< animals at the end
    real(wp), intent(in) :: ceilings(fits)  !< the most to try, animals a year
    real(wp), intent(in) :: resolution      !< animals a year, or 0 for the finest
    real(wp), intent(out) :: catches(fits)  !< animals a year
    type(power_table) :: power
    integer :: first, last

    power = tabulated_power(exponent)
    do first = 1, fits, most_fits
      last = min(first + most_fits - 1, fits)
      call safe_catch(power, years, rates(first:last), capacity(first:last), &
                      sizes(first:last), targets(first:last), ceilings(first:last), &
                      resolution, catches(first:last))
    end do
  end subroutine largest_catch
end module slas
