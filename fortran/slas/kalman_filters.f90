!> The bank of extended Kalman filters behind the AKF-SLA (Dereksdottir and Magnusson
!> 2005). Arrays run over filters, and are padded to whole blocks.
module pyawmp_kalman_filters
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log, block_power
  use pyawmp_weighted_percentile, only: weighted_percentile
  implicit none(type, external)
  private
  public :: filter_bank, predict, update, block_limit

  !> The size that gives MSY, as a share of K.
  real(wp), parameter :: msyl = 0.6_wp

  !> The filters' fixed parameters, and the tuning of the control law.
  type :: filter_bank
    real(wp), allocatable :: capacity(:)    !< K, animals, by filter
    real(wp), allocatable :: resilience(:)  !< A, by filter
    real(wp), allocatable :: msy(:)         !< animals a year, by filter
    integer :: filters                      !< how many count; the rest are padding
    real(wp) :: survival                    !< S, the share that survives a year
    real(wp) :: exponent                    !< z, the degree of compensation
    real(wp) :: process_variance            !< Q, of log size, per year
    real(wp) :: breakpoint                  !< share of the yield taken at half of MSYL
    real(wp) :: least_size                  !< animals below which there is no catch
    real(wp) :: percentile                  !< of the limits, from 0 to 1
    logical :: pools_ties                   !< whether equal limits count as one
  end type filter_bank

contains

  !> A year forward for one block (eq. 1, 11 and 12), with the derivative of eq. 5.
  pure subroutine predict(bank, first, catch, sizes, variances)
    type(filter_bank), intent(in) :: bank        !< the filters
    integer, intent(in) :: first                 !< the block's first filter
    real(wp), intent(in) :: catch                !< animals
    real(wp), intent(inout) :: sizes(lanes)      !< estimated animals
    real(wp), intent(inout) :: variances(lanes)  !< of the log sizes
    real(wp), dimension(lanes) :: crowding, next, gradient

    associate (s => bank%survival, z => bank%exponent, &
               a => bank%resilience(first:first + lanes - 1))
      call block_power(sizes/bank%capacity(first:first + lanes - 1), z, crowding)
      next = s*(sizes - catch) + (1 - s)*sizes*(1 + a*(1 - crowding))
      ! The derivative of next year's log size by this year's.
      gradient = sizes*(s + (1 - s)*(1 + a*(1 - (1 + z)*crowding))) &
                 /max(abs(next), 1.0e-30_wp)
    end associate
    variances = min(merge(gradient**2, 0.0_wp, sizes > 1)*variances &
                    + bank%process_variance, 1.0e100_wp)
    sizes = max(next, 0.0_wp)
  end subroutine predict

  !> Take in one survey for one block (eq. 8-10 and 14).
  pure subroutine update(observations, noise, sizes, variances, log_weights)
    real(wp), intent(in) :: observations(lanes)    !< log estimate, less log bias
    real(wp), intent(in) :: noise                  !< variance of the log estimate
    real(wp), intent(inout) :: sizes(lanes)        !< estimated animals
    real(wp), intent(inout) :: variances(lanes)    !< of the log sizes
    real(wp), intent(inout) :: log_weights(lanes)  !< log posterior, up to a constant
    real(wp), dimension(lanes) :: log_sizes, spread, log_spread

    call block_log(max(sizes, 1.0_wp), log_sizes)
    spread = variances + noise
    call block_log(spread, log_spread)
    log_weights = log_weights - ((observations - log_sizes)**2/spread + log_spread)/2
    call block_exp(log_sizes + variances/spread*(observations - log_sizes), sizes)
    variances = variances - variances**2/spread
  end subroutine update

  !> The sum of `years` annual limits, each filter being projected under the
  !> limit just set.
  pure function block_limit(bank, years, last_catch, sizes, weights) result(total)
    type(filter_bank), intent(in) :: bank           !< the filters
    integer, intent(in) :: years                    !< length of the block
    real(wp), intent(in) :: last_catch              !< animals, in the year before it
    real(wp), intent(in), contiguous :: sizes(:)    !< animals in that year, by filter
    real(wp), intent(in), contiguous :: weights(:)  !< by filter. They sum to 1
    real(wp) :: total                               !< animals
    real(wp) :: catch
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
      limits = control_law(bank%breakpoint, bank%least_size, msyl*bank%capacity, &
                           bank%msy, projected, growth)
      catch = weighted_percentile(limits(:bank%filters), weights(:bank%filters), &
                                  bank%percentile, bank%pools_ties)
      total = total + catch
    end do
  end function block_limit

  !> The catch that would leave each filter's stock unchanged.
  pure subroutine replacement_yield(bank, sizes, yield)
    type(filter_bank), intent(in) :: bank          !< the filters
    real(wp), intent(in), contiguous :: sizes(:)   !< animals, by filter
    real(wp), intent(out), contiguous :: yield(:)  !< animals a year, by filter
    integer :: i

    do i = 1, size(sizes), lanes
      call block_power(sizes(i:i + lanes - 1)/bank%capacity(i:i + lanes - 1), &
                       bank%exponent, yield(i:))
    end do
    yield = (1 - bank%survival)/bank%survival*bank%resilience*(1 - yield)*sizes
  end subroutine replacement_yield

  !> Eq. 18, as the adopted code has it: above MSYL the least size does not apply.
  elemental function control_law(breakpoint, least_size, level, msy, animals, yield) &
    result(limit)
    real(wp), intent(in) :: breakpoint  !< share of the yield taken at half of MSYL
    real(wp), intent(in) :: least_size  !< animals below which there is no catch
    real(wp), intent(in) :: level       !< MSYL, animals
    real(wp), intent(in) :: msy         !< animals a year
    real(wp), intent(in) :: animals     !< size of the stock
    real(wp), intent(in) :: yield       !< replacement yield, animals a year
    real(wp) :: limit                   !< animals a year
    real(wp) :: relative, low, middle, high, share

    ! The share of the yield is linear below 0.5 MSYL, from there to 0.9, and to 1. All
    ! three are computed so that the loop over filters has no branch.
    relative = animals/level
    low = breakpoint*(animals - least_size)/max(level/2 - least_size, 1.0e-30_wp)
    middle = breakpoint + (0.8_wp - breakpoint)*(relative - 0.5_wp)*2.5_wp
    high = relative - 0.1_wp
    share = merge(middle, high, relative < 0.9_wp)
    share = merge(low, share, relative < 0.5_wp)
    limit = merge(share*yield, 0.0_wp, animals > least_size)
    limit = merge(0.9_wp*msy, limit, relative >= 1)
  end function control_law
end module pyawmp_kalman_filters
