!> The CLA's posterior as Legendre series (Aldrin et al. 2006, eq. 3-5).
!>
!> For each productivity, the density on either side of the protection level becomes a series
!> in warped scarcity. Its integral gives P(L > limit) for any limit without further fits.
module pyawmp_cla_posterior
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log
  use pyawmp_gauss_legendre, only: gauss_rule, block_series, evaluate_series
  use pyawmp_cla_model, only: cla_parameters, cla_evidence, survey_fit, fit_surveys, &
                              scarcity_at_depletion, scarcity_at_surplus
  use pyawmp_cla_bias, only: bias_integral
  implicit none(type, external)
  private
  public :: strip, above, below, lay_strips, fill_side, normalise, exceedance, rough_exceedance

  integer, parameter :: above = 1, below = 2

  !> One side of the protection level. Scarcity u is warped to log((u + offset) / (pole - u)),
  !> which is linear near 0, logarithmic beyond the surveys, and spreads out the plunge to extinction.
  type :: panel
    real(wp), dimension(lanes) :: pole, start, width
    real(wp), allocatable :: series(:, :)  ! by degree; in units of exp(log_unit)
    real(wp), allocatable :: masses(:, :), limits(:, :)  ! at the nodes
    real(wp) :: log_unit
    real(wp) :: share  ! takes the series to posterior probability
  end type panel

  !> A block of productivities.
  type :: strip
    real(wp), dimension(lanes) :: mu, weights, stretch, protected, warm_start
    real(wp) :: offset, slack
    type(panel) :: sides(2)
  end type strip

contains

  !> Productivities graded towards the lowest, where the integrand is steep, and their panels.
  pure subroutine lay_strips(cla, evidence, rule, grading, offset, slack, strips)
    type(cla_parameters), intent(in) :: cla
    type(cla_evidence), intent(in) :: evidence
    type(gauss_rule), intent(in) :: rule
    real(wp), intent(in) :: grading, offset, slack
    type(strip), allocatable, intent(out) :: strips(:)
    real(wp), dimension(lanes) :: level, least, greatest, sensitivity
    integer :: k, first

    allocate (strips(size(rule%nodes)/lanes))
    do k = 1, size(strips)
      first = (k - 1)*lanes + 1
      associate (s => strips(k))
        s%offset = offset
        s%slack = slack
        s%weights = rule%weights(first:first + lanes - 1)
        call block_exp(log(1 + (cla%mu_max - cla%mu_min)/grading)*rule%nodes(first:first + lanes - 1), s%stretch)
        s%mu = cla%mu_min + grading*(s%stretch - 1)
        least = 0
        if (cla%depletion_max < 1) then
          level = cla%depletion_max
          least = huge(1.0_wp)
          call scarcity_at_depletion(evidence%catches, s%mu, level, slack, least, sensitivity)
        end if
        level = cla%protection_level
        s%protected = huge(1.0_wp)
        call scarcity_at_depletion(evidence%catches, s%mu, level, slack, s%protected, sensitivity)
        s%warm_start = s%protected
        call span(s%sides(above), offset, least, s%protected, sensitivity)
        level = cla%depletion_min
        ! Depletion is concave, so its tangent gives an upper bound.
        greatest = s%protected + (1.01_wp*(cla%protection_level - level))/sensitivity
        call scarcity_at_depletion(evidence%catches, s%mu, level, slack, greatest, sensitivity)
        call span(s%sides(below), offset, s%protected, greatest, sensitivity)
      end associate
    end do
  end subroutine lay_strips

  pure subroutine span(side, offset, least, greatest, sensitivity)
    type(panel), intent(inout) :: side
    real(wp), intent(in) :: offset, least(lanes), greatest(lanes), sensitivity(lanes)

    side%pole = greatest + max(2/sensitivity, 1.0e-12_wp*greatest)
    call block_log((least + offset)/(side%pole - least), side%start)
    call block_log((greatest + offset)/(side%pole - greatest), side%width)
    side%width = side%width - side%start
  end subroutine span

  pure subroutine fill_side(cla, evidence, rule, bias_rule, which, s)
    type(cla_parameters), intent(in) :: cla
    type(cla_evidence), intent(in) :: evidence
    type(gauss_rule), intent(in) :: rule, bias_rule
    integer, intent(in) :: which
    type(strip), intent(inout) :: s
    real(wp), dimension(lanes, size(rule%nodes)) :: exponents, density
    real(wp), dimension(lanes) :: odds, fraction, scarcity, greatest, likelihood
    type(survey_fit) :: fit
    integer :: n, i

    n = size(rule%nodes)
    associate (side => s%sides(which))
      if (allocated(side%series)) deallocate (side%series, side%masses, side%limits)
      allocate (side%series(lanes, 0:n - 1), side%masses(lanes, n), side%limits(lanes, n))
      greatest = -huge(1.0_wp)
      do i = 1, n
        call block_exp(side%start + side%width*rule%nodes(i), odds)
        fraction = 1/(1 + odds)
        scarcity = (odds*side%pole - s%offset)*fraction
        call fit_surveys(evidence, s%mu, scarcity, fit)
        call bias_integral(cla, evidence, bias_rule, fit, exponents(:, i), density(:, i))
        density(:, i) = density(:, i)*fit%sensitivity*s%stretch*side%width*(side%pole + s%offset)*odds*fraction**2
        side%limits(:, i) = cla%slope*s%mu*(fit%depletion - cla%protection_level)*fit%depletion/scarcity
        greatest = max(greatest, exponents(:, i))
      end do
      side%log_unit = maxval(greatest)
      do i = 1, n
        call block_exp(exponents(:, i) - side%log_unit, likelihood)
        density(:, i) = density(:, i)*likelihood
        side%masses(:, i) = density(:, i)*s%weights*rule%weights(i)
      end do
      call block_series(rule, density, side%series)
    end associate
  end subroutine fill_side

  !> Set each panel's share. `total` is not positive if the posterior has no mass.
  pure subroutine normalise(strips, total)
    type(strip), intent(inout) :: strips(:)
    real(wp), intent(out) :: total
    real(wp) :: log_unit
    integer :: k, which

    log_unit = max(maxval(strips%sides(above)%log_unit), maxval(strips%sides(below)%log_unit))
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

  !> For each productivity, the posterior mass where L > limit, and minus its derivative.
  pure subroutine exceedance(cla, evidence, s, limit, mass, density)
    type(cla_parameters), intent(in) :: cla
    type(cla_evidence), intent(in) :: evidence
    type(strip), intent(inout) :: s
    real(wp), intent(in) :: limit
    real(wp), intent(out) :: mass(lanes), density(lanes)
    real(wp), dimension(lanes) :: level, surplus, sensitivity, place, drift

    level = cla%protection_level
    surplus = limit/(cla%slope*s%mu)
    call scarcity_at_surplus(evidence%catches, s%mu, level, surplus, s%protected, s%slack, s%warm_start, sensitivity)
    associate (side => s%sides(above), u => s%warm_start)
      call block_log((u + s%offset)/(side%pole - u), place)
      place = (place - side%start)/side%width
      call evaluate_series(size(side%series, 2), side%series, min(max(place, 0.0_wp), 1.0_wp), density, mass)
      ! Differentiate D (D - level) = surplus * u, then the warp.
      drift = u/(cla%slope*s%mu*(surplus + sensitivity*sqrt(level**2 + 4*surplus*u)))
      drift = drift*(1/(u + s%offset) + 1/(side%pole - u))/side%width
      mass = side%share*mass
      density = side%share*merge(density*drift, 0.0_wp, place > 0)
    end associate
  end subroutine exceedance

  !> P(L > limit) with the mass lumped at the nodes: a cheap start for the search.
  pure function rough_exceedance(strips, limit) result(probability)
    type(strip), intent(in) :: strips(:)
    real(wp), intent(in) :: limit
    real(wp) :: probability, sums(lanes)
    integer :: k, i

    sums = 0
    do k = 1, size(strips)
      associate (side => strips(k)%sides(above))
        do i = 1, size(side%masses, 2)
          sums = sums + side%masses(1:lanes, i)*merge(side%share, 0.0_wp, side%limits(1:lanes, i) > limit)
        end do
      end associate
    end do
    probability = sum(sums)
  end function rough_exceedance
end module pyawmp_cla_posterior
