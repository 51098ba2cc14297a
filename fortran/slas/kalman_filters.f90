!> The bank of extended Kalman filters behind the AKF-SLA (Dereksdottir and Magnusson
!> 2005). Arrays run over filters, and are padded to whole blocks with copies of
!> the last.
module pyawmp_kalman_filters
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log
  use pyawmp_crowding, only: power_table, find_crowding
  use pyawmp_weighted_percentile, only: weighted_percentile, percentile_floor
  implicit none(type, external)
  private
  public :: filter_bank, first_slope, predict, update, weigh, weighted_mean, block_limit

  !> The size that gives MSY, as a share of K.
  real(wp), parameter :: msyl = 0.6_wp

  !> The filters' fixed parameters, and the tuning of the control law.
  type :: filter_bank
    real(wp), allocatable :: inverse_capacity(:)  !< 1 / K, by filter
    real(wp), allocatable :: resilience(:)        !< A, by filter
    real(wp), allocatable :: msy(:)               !< animals a year, by filter
    real(wp), allocatable :: first_slope(:)       !< of the control law, by filter
    integer :: filters            !< how many count; the rest are padding
    real(wp) :: survival          !< S, the share that survives a year
    type(power_table) :: power    !< for z, the degree of compensation
    real(wp) :: process_variance  !< Q, of log size, per year
    real(wp) :: breakpoint        !< share of the yield taken at half of MSYL
    real(wp) :: least_size        !< animals below which there is no catch
    real(wp) :: percentile        !< of the limits, from 0 to 1
    logical :: pools_ties         !< whether equal limits count as one
  end type filter_bank

contains

  !> A year forward (eq. 1, 11 and 12), with the derivative of eq. 5.
  pure subroutine predict(bank, catch, sizes, variances)
    type(filter_bank), intent(in) :: bank                !< the filters
    real(wp), intent(in) :: catch                        !< animals
    real(wp), intent(inout), contiguous :: sizes(:)      !< estimated animals
    real(wp), intent(inout), contiguous :: variances(:)  !< of the log sizes
    real(wp) :: crowding(size(sizes)), next, gradient
    integer :: i

    call find_crowding(bank%power, sizes, bank%inverse_capacity, crowding)
    associate (s => bank%survival, z => bank%power%exponent, a => bank%resilience)
      do i = 1, size(sizes)
        next = s*(sizes(i) - catch) + (1 - s)*sizes(i)*(1 + a(i)*(1 - crowding(i)))
        ! The derivative of next year's log size by this year's.
        gradient = sizes(i)*(1 + (1 - s)*a(i)*(1 - (1 + z)*crowding(i))) &
                   /max(abs(next), 1.0e-30_wp)
        variances(i) = min(merge(gradient**2, 0.0_wp, sizes(i) > 1)*variances(i) &
                           + bank%process_variance, 1.0e100_wp)
        sizes(i) = max(next, 0.0_wp)
      end do
    end associate
  end subroutine predict

  !> Take in one survey for one block (eq. 8-10 and 14).
  pure subroutine update(observations, noise, sizes, variances, log_weights)
    real(wp), intent(in) :: observations(lanes)    !< log estimate, less log bias
    real(wp), intent(in) :: noise                  !< variance of the log estimate
    real(wp), intent(inout) :: sizes(lanes)        !< estimated animals
    real(wp), intent(inout) :: variances(lanes)    !< of the log sizes
    real(wp), intent(inout) :: log_weights(lanes)  !< log posterior, up to a constant
    real(wp), dimension(lanes) :: log_sizes, log_spread
    real(wp) :: error, precision, gain
    integer :: i

    call block_log(max(sizes, 1.0_wp), log_sizes)
    call block_log(variances + noise, log_spread)
    do i = 1, lanes
      error = observations(i) - log_sizes(i)
      precision = 1/(variances(i) + noise)
      gain = variances(i)*precision
      log_weights(i) = log_weights(i) - (error**2*precision + log_spread(i))/2
      log_sizes(i) = log_sizes(i) + gain*error
      variances(i) = gain*noise
    end do
    call block_exp(log_sizes, sizes)
  end subroutine update

  !> The posterior. Its logarithms are shifted so that the greatest is 0.
  pure subroutine weigh(bank, log_weights, weights)
    type(filter_bank), intent(in) :: bank                  !< the filters
    real(wp), intent(inout), contiguous :: log_weights(:)  !< up to a constant
    real(wp), intent(out), contiguous :: weights(:)  !< sum to 1; 0 for the padding
    real(wp), dimension(lanes) :: greatest, sums
    integer :: i

    greatest = -huge(greatest)
    do i = 1, size(weights), lanes
      greatest = max(greatest, log_weights(i:i + lanes - 1))
    end do
    log_weights = log_weights - maxval(greatest)
    do i = 1, size(weights), lanes
      call block_exp(log_weights(i:), weights(i:))
    end do
    weights(bank%filters + 1:) = 0
    sums = 0
    do i = 1, size(weights), lanes
      sums = sums + weights(i:i + lanes - 1)
    end do
    weights = weights*(1/sum(sums))
  end subroutine weigh

  !> The posterior mean.
  pure real(wp) function weighted_mean(values, weights)
    real(wp), intent(in), contiguous :: values(:)   !< by filter
    real(wp), intent(in), contiguous :: weights(:)  !< by filter. They sum to 1
    real(wp) :: sums(lanes)
    integer :: i

    sums = 0
    do i = 1, size(values), lanes
      sums = sums + values(i:i + lanes - 1)*weights(i:i + lanes - 1)
    end do
    weighted_mean = sum(sums)
  end function weighted_mean

  !> The sum of `years` annual limits, each filter being projected under the limit just
  !> set. No limit is negative, so the sum can stop once it is more than enough.
  pure function block_limit(bank, years, enough, last_catch, sizes, weights) &
    result(total)
    type(filter_bank), intent(in) :: bank           !< the filters
    integer, intent(in) :: years                    !< length of the block
    real(wp), intent(in) :: enough                  !< animals a year, over the block
    real(wp), intent(in) :: last_catch              !< animals, in the year before it
    real(wp), intent(in), contiguous :: sizes(:)    !< animals in that year, by filter
    real(wp), intent(in), contiguous :: weights(:)  !< by filter. They sum to 1
    real(wp) :: total                               !< animals
    real(wp) :: catch, lacking, at_least
    real(wp), dimension(size(sizes)) :: projected, growth, limits
    integer :: year

    total = 0
    catch = last_catch
    projected = sizes
    do year = 1, years
      if (total/years > enough) exit
      if (year == 1) call replacement_yield(bank, projected, growth)
      projected = projected + bank%survival*(growth - catch)
      projected = merge(projected, 0.0_wp, projected >= 1)
      call replacement_yield(bank, projected, growth)
      limits = control_law(bank%breakpoint, bank%least_size, bank%inverse_capacity, &
                           bank%first_slope, bank%msy, projected, growth)
      if (year == 1) catch = weighted_mean(limits, weights)  ! as a first guess
      lacking = years*enough - total
      if (catch > 0.75_wp*lacking) then  ! this year may well be the last that is needed
        at_least = total + percentile_floor(limits, weights, bank%percentile, lacking)
        if (at_least/years > enough) then
          total = at_least
          exit
        end if
      end if
      catch = weighted_percentile(bank%filters, limits, weights, bank%percentile, &
                                  bank%pools_ties, guess=catch)
      total = total + catch
    end do
  end function block_limit

  !> The catch that would leave each filter's stock unchanged.
  pure subroutine replacement_yield(bank, sizes, yield)
    type(filter_bank), intent(in) :: bank          !< the filters
    real(wp), intent(in), contiguous :: sizes(:)   !< animals, by filter
    real(wp), intent(out), contiguous :: yield(:)  !< animals a year, by filter

    call find_crowding(bank%power, sizes, bank%inverse_capacity, yield)
    yield = (1 - bank%survival)/bank%survival*bank%resilience*(1 - yield)*sizes
  end subroutine replacement_yield

  !> How fast the share of the yield rises, per animal, from the least size to half of
  !> MSYL.
  elemental real(wp) function first_slope(breakpoint, least_size, capacity)
    real(wp), intent(in) :: breakpoint  !< share of the yield taken at half of MSYL
    real(wp), intent(in) :: least_size  !< animals below which there is no catch
    real(wp), intent(in) :: capacity    !< K, animals

    first_slope = breakpoint/max(msyl*capacity/2 - least_size, 1.0e-30_wp)
  end function first_slope

  !> Eq. 18, as the adopted code has it: above MSYL the least size does not apply.
  elemental function control_law(breakpoint, least_size, inverse_capacity, slope, msy, &
                                 animals, yield) result(limit)
    real(wp), intent(in) :: breakpoint        !< share of the yield taken at MSYL / 2
    real(wp), intent(in) :: least_size        !< animals below which there is no catch
    real(wp), intent(in) :: inverse_capacity  !< 1 / K
    real(wp), intent(in) :: slope             !< from `first_slope`
    real(wp), intent(in) :: msy               !< animals a year
    real(wp), intent(in) :: animals           !< size of the stock
    real(wp), intent(in) :: yield             !< replacement yield, animals a year
    real(wp) :: limit                         !< animals a year
    real(wp) :: relative, low, middle, high, share

    ! The share of the yield is linear below 0.5 MSYL, from there to 0.9, and to 1. All
    ! three are computed so that the loop over filters has no branch.
    relative = animals*inverse_capacity*(1/msyl)
    low = slope*(animals - least_size)
    middle = breakpoint + (0.8_wp - breakpoint)*(relative - 0.5_wp)*2.5_wp
    high = relative - 0.1_wp
    share = merge(middle, high, relative < 0.9_wp)
    share = merge(low, share, relative < 0.5_wp)
    limit = merge(share*yield, 0.0_wp, animals > least_size)
    limit = merge(0.9_wp*msy, limit, relative >= 1)
  end function control_law
end module pyawmp_kalman_filters
