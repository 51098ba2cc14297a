!> The CLA's posterior as Legendre series (Aldrin et al. 2006, eq. 3-5).
!>
!> For each productivity, the density on either side of the protection level becomes
!> a series in warped scarcity. Its integral gives P(L > limit) for any limit
!> without further fits.
module pyawmp_cla_posterior
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log
  use pyawmp_gauss_legendre, only: gauss_rule, block_series, evaluate_series
  use pyawmp_cla_model, only: cla_parameters, cla_evidence, survey_fit, fit_surveys, &
                              scarcity_at_depletion, scarcity_at_surplus
  use pyawmp_cla_bias, only: bias_integral
  implicit none(type, external)
  private
  public :: strip, above, below, lay_strips, fill_side, normalise, exceedance, &
            rough_exceedance

  !> The sides of the protection level.
  integer, parameter :: above = 1, below = 2

  !> One side of the protection level. Scarcity u is warped to log((u + offset) / (pole
  !> - u)), which is linear near 0, logarithmic beyond the surveys, and spreads out the
  !> plunge to extinction.
  type :: panel
    real(wp) :: pole(lanes)                !< of the warp, per animal
    real(wp) :: start(lanes)               !< warped scarcity where the panel begins
    real(wp) :: width(lanes)               !< of the panel, in warped scarcity
    real(wp), allocatable :: series(:, :)  !< by lane and degree, in exp(log_unit)
    real(wp), allocatable :: masses(:, :)  !< by lane and node, in exp(log_unit)
    real(wp), allocatable :: limits(:, :)  !< animals a year, by lane and node
    real(wp) :: log_unit                   !< keeps the series in range
    real(wp) :: share                      !< takes the series to probability
  end type panel

  !> A block of productivities.
  type :: strip
    real(wp) :: mu(lanes)          !< productivity, per year
    real(wp) :: weights(lanes)     !< of the rule across productivity
    real(wp) :: stretch(lanes)     !< Jacobian of the grading, up to a constant
    real(wp) :: protected(lanes)   !< scarcity at the protection level
    real(wp) :: warm_start(lanes)  !< scarcity at the last limit tried
    real(wp) :: offset             !< of the warp, per animal
    real(wp) :: slack              !< greatest last step in depletion
    type(panel) :: sides(2)        !< `above` and `below`
  end type strip

contains

  !> Productivities graded towards the lowest, where the integrand is steep,
  !> and their panels.
  pure subroutine lay_strips(cla, evidence, rule, grading, offset, slack, strips)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(gauss_rule), intent(in) :: rule        !< across productivity; whole blocks
    real(wp), intent(in) :: grading             !< per year; spacing widens beyond it
    real(wp), intent(in) :: offset              !< of the warp, per animal
    real(wp), intent(in) :: slack               !< greatest last step in depletion
    type(strip), allocatable, intent(out) :: strips(:)  !< one for each
                                                        !! block of the rule
    real(wp), dimension(lanes) :: level, least, greatest, sensitivity
    integer :: k, first

    allocate (strips(size(rule%nodes)/lanes))
    do k = 1, size(strips)
      first = (k - 1)*lanes + 1
      associate (band => strips(k))
        band%offset = offset
        band%slack = slack
        band%weights = rule%weights(first:first + lanes - 1)
        call block_exp(log(1 + (cla%mu_max - cla%mu_min)/grading) &
                       *rule%nodes(first:first + lanes - 1), band%stretch)
        band%mu = cla%mu_min + grading*(band%stretch - 1)

        least = 0
        if (cla%depletion_max < 1) then
          level = cla%depletion_max
          least = huge(1.0_wp)
          call scarcity_at_depletion(evidence%catches, band%mu, level, slack, least, &
                                     sensitivity)
        end if
        level = cla%protection_level
        band%protected = huge(1.0_wp)
        call scarcity_at_depletion(evidence%catches, band%mu, level, slack, &
                                   band%protected, sensitivity)
        band%warm_start = band%protected
        call span(band%sides(above), offset, least, band%protected, sensitivity)

        level = cla%depletion_min
        ! Depletion is concave, so its tangent gives an upper bound.
        greatest = band%protected + (1.01_wp*(cla%protection_level - level))/sensitivity
        call scarcity_at_depletion(evidence%catches, band%mu, level, slack, greatest, &
                                   sensitivity)
        call span(band%sides(below), offset, band%protected, greatest, sensitivity)
      end associate
    end do
  end subroutine lay_strips

  !> Set a panel's warp, which maps the scarcities from `least` to
  !> `greatest` onto [0, 1].
  pure subroutine span(side, offset, least, greatest, sensitivity)
    type(panel), intent(inout) :: side          !< the panel
    real(wp), intent(in) :: offset              !< of the warp, per animal
    real(wp), intent(in) :: least(lanes)        !< scarcity, per animal
    real(wp), intent(in) :: greatest(lanes)     !< scarcity, per animal
    real(wp), intent(in) :: sensitivity(lanes)  !< -dD/d(scarcity) at `greatest`

    side%pole = greatest + max(2/sensitivity, 1.0e-12_wp*greatest)
    call block_log((least + offset)/(side%pole - least), side%start)
    call block_log((greatest + offset)/(side%pole - greatest), side%width)
    side%width = side%width - side%start
  end subroutine span

  !> Fit the trajectories at one panel's nodes, and make the series of their density.
  pure subroutine fill_side(cla, evidence, rule, bias_rule, which, band)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(gauss_rule), intent(in) :: rule        !< across the panel
    type(gauss_rule), intent(in) :: bias_rule   !< for zero estimates
    integer, intent(in) :: which                !< `above` or `below`
    type(strip), intent(inout) :: band          !< laid by `lay_strips`
    real(wp), dimension(lanes, size(rule%nodes)) :: exponents, density
    real(wp), dimension(lanes) :: odds, fraction, scarcity, greatest, likelihood
    type(survey_fit) :: fit
    integer :: n, i

    n = size(rule%nodes)
    associate (side => band%sides(which))
      if (allocated(side%series)) deallocate (side%series, side%masses, side%limits)
      allocate (side%series(lanes, 0:n - 1))
      allocate (side%masses(lanes, n), side%limits(lanes, n))
      greatest = -huge(1.0_wp)
      do i = 1, n
        call block_exp(side%start + side%width*rule%nodes(i), odds)
        fraction = 1/(1 + odds)
        scarcity = (odds*side%pole - band%offset)*fraction
        call fit_surveys(evidence, band%mu, scarcity, fit)
        call bias_integral(cla, evidence, bias_rule, fit, exponents(:, i), &
                           density(:, i))
        ! The prior is uniform in depletion and productivity, hence three Jacobians.
        density(:, i) = density(:, i)*fit%sensitivity*band%stretch &
                        *side%width*(side%pole + band%offset)*odds*fraction**2
        side%limits(:, i) = internal_limit(cla, band%mu, fit%depletion, scarcity)
        greatest = max(greatest, exponents(:, i))
      end do
      side%log_unit = maxval(greatest)
      do i = 1, n
        call block_exp(exponents(:, i) - side%log_unit, likelihood)
        density(:, i) = density(:, i)*likelihood
        side%masses(:, i) = density(:, i)*band%weights*rule%weights(i)
      end do
      call block_series(rule, density, side%series)
    end associate
  end subroutine fill_side

  !> Limit for a stock whose state is known (eq. 5), before it is floored at zero.
  elemental function internal_limit(cla, mu, depletion, scarcity) result(limit)
    type(cla_parameters), intent(in) :: cla  !< prior and control law
    real(wp), intent(in) :: mu               !< productivity, per year
    real(wp), intent(in) :: depletion        !< size as a share of P0
    real(wp), intent(in) :: scarcity         !< 1 / P0, per animal
    real(wp) :: limit                        !< animals a year

    limit = cla%slope*mu*(depletion - cla%protection_level)*depletion/scarcity
  end function internal_limit

  !> Set each panel's share, so that the posterior sums to one.
  pure subroutine normalise(strips, total)
    type(strip), intent(inout) :: strips(:)  !< by block, with both sides filled
    real(wp), intent(out) :: total           !< not positive if there is no mass
    real(wp) :: log_unit
    integer :: k, which

    log_unit = max(maxval(strips%sides(above)%log_unit), &
                   maxval(strips%sides(below)%log_unit))
    total = 0
    do which = above, below
      do k = 1, size(strips)
        associate (side => strips(k)%sides(which))
          side%share = exp(side%log_unit - log_unit)
          total = total + side%share*sum(strips(k)%weights*side%series(:, 0))
        end associate
      end do
    end do
    do which = above, below
      strips%sides(which)%share = strips%sides(which)%share/total
    end do
  end subroutine normalise

  !> For each productivity, the posterior mass where L > limit, and minus
  !> its derivative.
  pure subroutine exceedance(cla, evidence, band, limit, mass, density)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(strip), intent(inout) :: band          !< normalised; its warm start moves
    real(wp), intent(in) :: limit               !< animals a year, positive
    real(wp), intent(out) :: mass(lanes)        !< probability, before `weights`
    real(wp), intent(out) :: density(lanes)     !< -d(mass)/d(limit)
    real(wp), dimension(lanes) :: level, surplus, sensitivity, place, drift

    level = cla%protection_level
    surplus = limit/(cla%slope*band%mu)
    call scarcity_at_surplus(evidence%catches, band%mu, level, surplus, &
                             band%protected, band%slack, band%warm_start, sensitivity)
    associate (side => band%sides(above), u => band%warm_start)
      call block_log((u + band%offset)/(side%pole - u), place)
      place = (place - side%start)/side%width
      call evaluate_series(size(side%series, 2), side%series, &
                           min(max(place, 0.0_wp), 1.0_wp), density, mass)
      ! Differentiate D (D - level) = surplus * u, then the warp.
      drift = u/(cla%slope*band%mu &
                 *(surplus + sensitivity*sqrt(level**2 + 4*surplus*u)))
      drift = drift*(1/(u + band%offset) + 1/(side%pole - u))/side%width
      mass = side%share*mass
      density = side%share*merge(density*drift, 0.0_wp, place > 0)
    end associate
  end subroutine exceedance

  !> P(L > limit) with the mass lumped at the nodes: a cheap start for the search.
  pure function rough_exceedance(strips, limit) result(probability)
    type(strip), intent(in) :: strips(:)  !< by block, normalised
    real(wp), intent(in) :: limit         !< animals a year
    real(wp) :: probability, sums(lanes)
    integer :: k, i

    sums = 0
    do k = 1, size(strips)
      associate (side => strips(k)%sides(above))
        do i = 1, size(side%masses, 2)
          sums = sums + side%masses(1:lanes, i) &
                 *merge(side%share, 0.0_wp, side%limits(1:lanes, i) > limit)
        end do
      end associate
    end do
    probability = sum(sums)
  end function rough_exceedance
end module pyawmp_cla_posterior
