!> The cores of the Strike Limit Algorithms over a batch of replicates, flat for f2py.
module slas
  implicit none(type, external)
  private
  public :: kalman_limits, fit_production, search_loosely, project_production

contains

  !> The filters are padded to whole blocks; only the first `filters` count.
  subroutine kalman_limits(padded, years, replicates, filters, capacity, resilience, msy, settings, pools_ties, &
                           sizes, variances, log_weights, catches, log_estimates, noise, log_biases, block_years, &
                           totals)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_block_math, only: block_exp
    use pyawmp_kalman_filters, only: filter_bank, predict, update, block_limit
    !f2py threadsafe
    !f2py intent(hide) padded, years, replicates
    integer, intent(in) :: padded, years, replicates, filters, block_years
    real(wp), intent(in) :: capacity(padded), resilience(padded), msy(padded), settings(6)
    logical, intent(in) :: pools_ties
    real(wp), intent(inout) :: sizes(padded, replicates), variances(padded, replicates), log_weights(padded, replicates)
    real(wp), intent(in) :: catches(years, replicates), log_estimates(years, replicates), noise(years, replicates)
    real(wp), intent(in) :: log_biases(padded, years)
    real(wp), intent(out) :: totals(replicates)
    type(filter_bank) :: bank
    real(wp) :: weights(padded)
    integer :: r, t, i

    bank = filter_bank(capacity, resilience, msy, filters, settings(1), settings(2), settings(3), settings(4), &
                       settings(5), settings(6), pools_ties)
    do r = 1, replicates
      do t = 1, years
        do i = 1, padded, lanes
          if (t > 1) call predict(bank, i, catches(t - 1, r), sizes(i:, r), variances(i:, r))
          if (noise(t, r) > 0) call update(log_estimates(t, r) - log_biases(i:i + lanes - 1, t), noise(t, r), &
                                           sizes(i:, r), variances(i:, r), log_weights(i:, r))
        end do
      end do
      log_weights(:, r) = log_weights(:, r) - maxval(log_weights(:filters, r))
      do i = 1, padded, lanes
        call block_exp(log_weights(i:, r), weights(i:))
      end do
      totals(r) = block_limit(bank, block_years, catches(years, r), sizes(:, r), weights/sum(weights(:filters)))
    end do
  end subroutine kalman_limits

  subroutine fit_production(years, replicates, fits, settings, catches, log_estimates, weights, rates, guesses, outcome)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_production_fit, only: production_model, fit_capacity
    !f2py threadsafe
    !f2py intent(hide) years, replicates, fits
    integer, intent(in) :: years, replicates, fits
    real(wp), intent(in) :: settings(3)
    real(wp), intent(in) :: catches(years, replicates), log_estimates(years, replicates), weights(years, replicates)
    real(wp), intent(in) :: rates(fits), guesses(fits)
    real(wp), intent(out) :: outcome(fits, 3)
    real(wp) :: found(lanes, 3)
    integer :: first, i, which(lanes), rows(lanes)

    do first = 1, fits, lanes
      which = [(min(first + i, fits), i=0, lanes - 1)]
      rows = (which - 1)/(fits/replicates) + 1
      found(:, 1) = guesses(which)
      call fit_capacity(production_model(settings(1), settings(2), settings(3)), years, transpose(catches(:, rows)), &
                        transpose(log_estimates(:, rows)), transpose(weights(:, rows)), rates(which), &
                        found(:, 1), found(:, 2), found(:, 3))
      outcome(first:which(lanes), :) = found(:which(lanes) - first + 1, :)
    end do
  end subroutine fit_production

  subroutine search_loosely(years, replicates, settings, prior, catches, log_estimates, weights, outcome)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_production_fit, only: production_model, search => search_loosely
    !f2py threadsafe
    !f2py intent(hide) years, replicates
    integer, intent(in) :: years, replicates
    real(wp), intent(in) :: settings(3), prior(2)
    real(wp), intent(in) :: catches(years, replicates), log_estimates(years, replicates), weights(years, replicates)
    real(wp), intent(out) :: outcome(replicates, 4)
    real(wp) :: found(lanes, 4)
    integer :: first, i, rows(lanes)

    do first = 1, replicates, lanes
      rows = [(min(first + i, replicates), i=0, lanes - 1)]
      call search(production_model(settings(1), settings(2), settings(3)), prior(1), prior(2), years, &
                  transpose(catches(:, rows)), transpose(log_estimates(:, rows)), transpose(weights(:, rows)), &
                  found(:, 1), found(:, 2), found(:, 3), found(:, 4))
      outcome(first:rows(lanes), :) = found(:rows(lanes) - first + 1, :)
    end do
  end subroutine search_loosely

  subroutine project_production(fits, exponent, years, rates, capacity, catches, sizes, later)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_production_fit, only: project => project_production
    !f2py threadsafe
    !f2py intent(hide) fits
    integer, intent(in) :: fits, years
    real(wp), intent(in) :: exponent, rates(fits), capacity(fits), catches(fits), sizes(fits)
    real(wp), intent(out) :: later(fits)
    real(wp) :: animals(lanes)
    integer :: first, i, which(lanes)

    do first = 1, fits, lanes
      which = [(min(first + i, fits), i=0, lanes - 1)]
      animals = sizes(which)
      call project(exponent, years, rates(which), capacity(which), catches(which), animals)
      later(first:which(lanes)) = animals(:which(lanes) - first + 1)
    end do
  end subroutine project_production
end module slas
