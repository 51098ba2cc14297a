!> The bank of extended Kalman filters behind the AKF-SLA (Dereksdottir and Magnusson 2005).
!> Arrays run over filters, and are padded to whole blocks.
module pyawmp_kalman_filters
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log, block_power
  use pyawmp_weighted_percentile, only: weighted_percentile
  implicit none(type, external)
  private
  public :: filter_bank, predict, update, block_limit

  real(wp), parameter :: msyl = 0.6_wp

  type :: filter_bank
    real(wp), allocatable :: capacity(:), resilience(:), msy(:)
    integer :: filters
    real(wp) :: survival, exponent, process_variance, breakpoint, least_size, percentile
    logical :: pools_ties
  end type filter_bank

contains

  !> A year forward for one block (eq. 1, 11 and 12), with the derivative of eq. 5.
  pure subroutine predict(bank, first, catch, sizes, variances)
    type(filter_bank), intent(in) :: bank
    integer, intent(in) :: first
    real(wp), intent(in) :: catch
    real(wp), intent(inout) :: sizes(lanes), variances(lanes)
    real(wp), dimension(lanes) :: crowding, next, gradient

    associate (s => bank%survival, a => bank%resilience(first:first + lanes - 1))
      call block_power(sizes/bank%capacity(first:first + lanes - 1), bank%exponent, crowding)
      next = s*(sizes - catch) + (1 - s)*sizes*(1 + a*(1 - crowding))
      gradient = sizes*(s + (1 - s)*(1 + a*(1 - (1 + bank%exponent)*crowding)))/max(abs(next), 1.0e-30_wp)
    end associate
    variances = min(merge(gradient**2, 0.0_wp, sizes > 1)*variances + bank%process_variance, 1.0e100_wp)
    sizes = max(next, 0.0_wp)
  end subroutine predict

  !> Take in one survey for one block (eq. 8-10 and 14).
  pure subroutine update(observations, noise, sizes, variances, log_weights)
    real(wp), intent(in) :: observations(lanes), noise
    real(wp), intent(inout) :: sizes(lanes), variances(lanes), log_weights(lanes)
    real(wp), dimension(lanes) :: log_sizes, spread, log_spread

    call block_log(max(sizes, 1.0_wp), log_sizes)
    spread = variances + noise
    call block_log(spread, log_spread)
    log_weights = log_weights - ((observations - log_sizes)**2/spread + log_spread)/2
    call block_exp(log_sizes + variances/spread*(observations - log_sizes), sizes)
    variances = variances - variances**2/spread
  end subroutine update

  !> The sum of `years` annual limits, each filter being projected under the limit just set.
  pure function block_limit(bank, years, last_catch, sizes, weights) result(total)
    type(filter_bank), intent(in) :: bank
    integer, intent(in) :: years
    real(wp), intent(in) :: last_catch
    real(wp), intent(in), contiguous :: sizes(:), weights(:)
    real(wp) :: total, catch
    real(wp), dimension(size(sizes)) :: projected, growth, limits
    integer :: year

    total = 0
    catch = last_catch
    projected = sizes
    call replacement_yield(bank, projected, growth)
    do year = 1, years
      projected = projected + bank%survival*(growth - catch)
      projected = merge(projected, 0.0_wp, projected >= 1)
      call replacement_yield(bank, projected, growth)
      limits = control_law(bank%breakpoint, bank%least_size, msyl*bank%capacity, bank%msy, projected, growth)
      catch = weighted_percentile(limits(:bank%filters), weights(:bank%filters), bank%percentile, bank%pools_ties)
      total = total + catch
    end do
  end function block_limit

  pure subroutine replacement_yield(bank, sizes, yield)
    type(filter_bank), intent(in) :: bank
    real(wp), intent(in), contiguous :: sizes(:)
    real(wp), intent(out), contiguous :: yield(:)
    integer :: i

    do i = 1, size(sizes), lanes
      call block_power(sizes(i:i + lanes - 1)/bank%capacity(i:i + lanes - 1), bank%exponent, yield(i:))
    end do
    yield = (1 - bank%survival)/bank%survival*bank%resilience*(1 - yield)*sizes
  end subroutine replacement_yield

  !> Eq. 18, as the adopted code has it: above MSYL the least size does not apply.
  elemental function control_law(breakpoint, least_size, level, msy, animals, yield) result(limit)
    real(wp), intent(in) :: breakpoint, least_size, level, msy, animals, yield
    real(wp) :: limit, share, relative

    relative = animals/level
    share = merge(breakpoint + (0.8_wp - breakpoint)*(relative - 0.5_wp)*2.5_wp, relative - 0.1_wp, relative < 0.9_wp)
    share = merge(breakpoint*(animals - least_size)/max(level/2 - least_size, 1.0e-30_wp), share, relative < 0.5_wp)
    limit = merge(0.9_wp*msy, merge(share*yield, 0.0_wp, animals > least_size), relative >= 1)
  end function control_law
end module pyawmp_kalman_filters
