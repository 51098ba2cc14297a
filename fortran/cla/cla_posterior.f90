!> The CLA's posterior as Legendre series (Aldrin et al. 2006, eq. 3-5).
!>
!> For each productivity, the density becomes a series in warped scarcity. Its integral
!> gives P(L > limit) for any limit without further fits. Scarcity u is warped to
!> log((u + offset) / (pole - u)), which is linear near 0, logarithmic beyond the
!> surveys, and spreads out the plunge to extinction.
module pyawmp_cla_posterior
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log
  use pyawmp_gauss_legendre, only: gauss_rule, block_series, evaluate_series
  use pyawmp_cla_model, only: cla_parameters, cla_evidence, survey_fit
  use pyawmp_cla_quick_fit, only: quick_fit
  use pyawmp_cla_bias, only: bias_integral
  use pyawmp_cla_range, only: bias_cut, range_end, find_end, stop_short_of_rounding
  use pyawmp_cla_productivities, only: mu_spacing, place_productivities
  implicit none(type, external)
  private
  public :: strip, lay_strips, fill_strip, normalise, exceedance, rough_exceedance
  public :: slack

  !> A block of productivities. The last may be half full, and then repeats its lanes.
  type :: strip
    integer :: used                !< lanes: all of them, or half
    real(wp) :: mu(lanes)          !< productivity, per year
    real(wp) :: weights(lanes)     !< of the rule across productivity; 0 for a repeat
    real(wp) :: stretch(lanes)     !< Jacobian of their spacing, up to a constant
    type(range_end) :: last        !< where the range of scarcity ends
    real(wp) :: offset             !< of the warp, per animal
    real(wp) :: pole(lanes)        !< of the warp, per animal
    real(wp) :: start(lanes)       !< warped scarcity where the range begins
    real(wp) :: width(lanes)       !< of the range, in warped scarcity
    real(wp) :: left_out(lanes)    !< about the mass beyond a short range, at most
    real(wp) :: log_unit           !< masses are in units of its exponential
    real(wp) :: share              !< takes masses to probability
    real(wp) :: boundary(lanes)    !< place in [0, 1] where L was the last limit tried
    real(wp), allocatable :: series(:, :)        !< of the density, by lane and degree
    real(wp), allocatable :: prior_series(:, :)  !< of -dD/d(place), likewise
    real(wp), allocatable :: masses(:, :)        !< by lane and node
    real(wp), allocatable :: limits(:, :)        !< animals a year, by lane and node
  end type strip

  integer, parameter :: half = lanes/2
  !> Newton's method may stop at a step whose square is well within the accuracy wanted.
  real(wp), parameter :: slack = 5.0e-4_wp

contains

  !> The productivities, and the range of scarcity for each, which begins at 0.
  pure subroutine lay_strips(cla, evidence, rule, spacing, cut, offset, strips)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(gauss_rule), intent(in) :: rule        !< across productivity; half blocks
    type(mu_spacing), intent(in) :: spacing     !< of the productivities
    type(bias_cut), intent(in) :: cut           !< of stocks that are too small
    real(wp), intent(in) :: offset              !< of the warp, per animal
    type(strip), allocatable, intent(out) :: strips(:)  !< one for each block
    integer :: nodes(lanes), k, i

    allocate (strips((size(rule%nodes) + half)/lanes))
    do k = 1, size(strips)
      associate (band => strips(k))
        band%used = min(size(rule%nodes) - (k - 1)*lanes, lanes)
        nodes = [((k - 1)*lanes + mod(i, band%used) + 1, i=0, lanes - 1)]
        band%weights = rule%weights(nodes)
        band%weights(band%used + 1:) = 0
        call place_productivities(cla, spacing, rule%nodes(nodes), band%mu, &
                                  band%stretch)
        band%offset = offset

        call find_end(evidence, cut, band%mu, cla%depletion_min, slack, band%last)
        call stop_short_of_rounding(band%last)
        associate (greatest => band%last%scarcity)
          band%pole = greatest + 2/band%last%sensitivity
          call block_log(offset/band%pole, band%start)
          call block_log((greatest + offset)/(band%pole - greatest), band%width)
        end associate
        band%width = band%width - band%start
      end associate
    end do
  end subroutine lay_strips

  !> Fit the trajectories at a strip's nodes, and make the series of their density.
  pure subroutine fill_strip(cla, evidence, rule, bias_rule, band)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(gauss_rule), intent(in) :: rule        !< along scarcity; of even length
    type(gauss_rule), intent(in) :: bias_rule   !< for zero estimates
    type(strip), intent(inout) :: band          !< laid by `lay_strips`
    real(wp), dimension(lanes, size(rule%nodes)) :: exponents, density, prior
    real(wp), dimension(lanes) :: places, odds, fraction, scarcity, greatest, likelihood
    type(survey_fit) :: fit
    integer :: n, i, stride

    n = size(rule%nodes)
    if (allocated(band%series)) then
      deallocate (band%series, band%prior_series, band%masses, band%limits)
    end if
    allocate (band%series(lanes, 0:n - 1), band%prior_series(lanes, 0:n - 1))
    allocate (band%masses(lanes, n), band%limits(lanes, n))

    ! A half-full strip takes two nodes at once, one in each half.
    stride = lanes/band%used
    greatest = -huge(1.0_wp)
    do i = stride, n, stride
      places(:half) = rule%nodes(i)
      places(half + 1:) = rule%nodes(i + 1 - stride)
      call block_exp(band%start + band%width*places, odds)
      fraction = 1/(1 + odds)
      scarcity = (odds*band%pole - band%offset)*fraction
      call quick_fit(evidence, band%mu, scarcity, fit)
      call bias_integral(cla, evidence, bias_rule, fit, exponents(:, i), likelihood)
      ! Rounding may kill a stock at the very end of its range.
      likelihood = merge(likelihood*band%stretch, 0.0_wp, fit%depletion > 0)
      exponents(:, i) = merge(exponents(:, i), -huge(1.0_wp), fit%depletion > 0)
      fit%sensitivity = merge(fit%sensitivity, 0.0_wp, fit%depletion > 0)
      fit%depletion = merge(fit%depletion, 0.0_wp, fit%depletion > 0)
      ! The prior is uniform in depletion and productivity, hence the Jacobians.
      prior(:, i) = fit%sensitivity*band%width*(band%pole + band%offset) &
                    *odds*fraction**2
      density(:, i) = likelihood*prior(:, i)
      band%limits(:, i) = internal_limit(cla, band%mu, fit%depletion, scarcity)
      greatest = max(greatest, exponents(:, i))
    end do
    band%left_out = merge(likelihood*(fit%depletion - cla%depletion_min), 0.0_wp, &
                          band%last%is_short)

    band%log_unit = max(maxval(greatest), -1.0e300_wp)
    do i = stride, n, stride
      call block_exp(max(exponents(:, i), -1.0e300_wp) - band%log_unit, likelihood)
      density(:, i) = density(:, i)*likelihood
    end do
    band%left_out = band%left_out*likelihood
    if (stride > 1) then
      call part_halves(n, density)
      call part_halves(n, prior)
      call part_halves(n, band%limits)
    end if
    do i = 1, n
      band%masses(:, i) = density(:, i)*band%weights*rule%weights(i)
    end do
    call block_series(rule, density, band%series)
    call block_series(rule, prior, band%prior_series)
    band%boundary = 0
  end subroutine fill_strip

  !> Give each node its own column, with its half of the lanes repeated.
  pure subroutine part_halves(nodes, values)
    integer, intent(in) :: nodes                     !< an even number
    real(wp), intent(inout) :: values(lanes, nodes)  !< on entry, in the even columns
    integer :: i

    do i = 2, nodes, 2
      values(:half, i - 1) = values(half + 1:, i)
      values(half + 1:, i - 1) = values(half + 1:, i)
      values(half + 1:, i) = values(:half, i)
    end do
  end subroutine part_halves

  !> Limit for a stock whose state is known (eq. 5), before it is floored at zero.
  elemental function internal_limit(cla, mu, depletion, scarcity) result(limit)
    type(cla_parameters), intent(in) :: cla  !< prior and control law
    real(wp), intent(in) :: mu               !< productivity, per year
    real(wp), intent(in) :: depletion        !< size as a share of P0
    real(wp), intent(in) :: scarcity         !< 1 / P0, per animal
    real(wp) :: limit                        !< animals a year

    limit = cla%slope*mu*(depletion - cla%protection_level)*depletion/scarcity
  end function internal_limit

  !> Set each strip's share, so that the posterior sums to one.
  pure subroutine normalise(strips, total)
    type(strip), intent(inout) :: strips(:)  !< by block, filled
    real(wp), intent(out) :: total           !< not positive if there is no mass
    integer :: k

    strips%share = exp(strips%log_unit - maxval(strips%log_unit))
    total = 0
    do k = 1, size(strips)
      total = total + strips(k)%share*sum(strips(k)%weights*strips(k)%series(:, 0))
    end do
    strips%share = strips%share/total
  end subroutine normalise

  !> For each productivity, the posterior mass where L > limit, and minus its
  !> derivative. L falls as scarcity rises, so that is the mass up to where L is the
  !> limit.
  pure subroutine exceedance(cla, rule, band, limit, mass, density)
    type(cla_parameters), intent(in) :: cla  !< prior and control law
    type(gauss_rule), intent(in) :: rule     !< along scarcity
    type(strip), intent(inout) :: band       !< normalised; its boundary moves
    real(wp), intent(in) :: limit            !< animals a year, at least 0
    real(wp), intent(out) :: mass(lanes)     !< probability, before `weights`
    real(wp), intent(out) :: density(lanes)  !< -d(mass)/d(limit)
    real(wp), dimension(lanes) :: low, high, fall, lost, odds, fraction, scarcity
    real(wp), dimension(lanes) :: excess, slope, improved
    integer :: iteration

    call enclose_boundary(rule, band, limit, low, high)
    associate (place => band%boundary, level => cla%protection_level)
      ! Newton's method on (L - limit) u, from eq. 5.
      do iteration = 1, 30
        call evaluate_series(size(rule%nodes), band%prior_series, place, fall, lost)
        call block_exp(band%start + band%width*place, odds)
        fraction = 1/(1 + odds)
        scarcity = (odds*band%pole - band%offset)*fraction
        excess = cla%slope*band%mu*(1 - lost)*(1 - lost - level) - limit*scarcity
        slope = cla%slope*band%mu*max((2 - 2*lost - level)*fall, 0.0_wp) &
                + limit*band%width*(band%pole + band%offset) &
                    *odds*fraction**2
        slope = max(slope, 1.0e-200_wp)
        improved = min(max(place + excess/slope, low), high)
        excess = abs(improved - place)
        place = improved
        if (count(excess > slack) == 0) exit
      end do
      call evaluate_series(size(rule%nodes), band%series, place, density, mass)
      mass = band%share*mass
      density = merge(band%share*density*scarcity/slope, 0.0_wp, place < 1)
    end associate
  end subroutine exceedance

  !> The nodes on each side of the boundary. If it is not between them, it is put there.
  pure subroutine enclose_boundary(rule, band, limit, low, high)
    type(gauss_rule), intent(in) :: rule  !< along scarcity
    type(strip), intent(inout) :: band    !< filled
    real(wp), intent(in) :: limit         !< animals a year, at least 0
    real(wp), intent(out) :: low(lanes)   !< a place in [0, 1] where L is over the limit
    real(wp), intent(out) :: high(lanes)  !< one where it is not
    real(wp) :: places(0:size(rule%nodes) + 1)
    integer :: i

    places = [0.0_wp, rule%nodes, 1.0_wp]
    low = 0
    high = places(1)
    do i = 1, size(rule%nodes)
      low = merge(places(i), low, band%limits(1:lanes, i) > limit)
      high = merge(places(i + 1), high, band%limits(1:lanes, i) > limit)
    end do
    band%boundary = merge(band%boundary, (low + high)/2, &
                          band%boundary > low .and. band%boundary <= high)
  end subroutine enclose_boundary

  !> P(L > limit) with the mass lumped at the nodes: a cheap start for the search.
  pure function rough_exceedance(strips, limit) result(probability)
    type(strip), intent(in) :: strips(:)  !< by block, normalised
    real(wp), intent(in) :: limit         !< animals a year
    real(wp) :: probability, sums(lanes)
    integer :: k, i

    sums = 0
    do k = 1, size(strips)
      associate (band => strips(k))
        do i = 1, size(band%masses, 2)
          sums = sums + band%masses(1:lanes, i) &
                 *merge(band%share, 0.0_wp, band%limits(1:lanes, i) > limit)
        end do
      end associate
    end do
    probability = sum(sums)
  end function rough_exceedance
end module pyawmp_cla_posterior
