!> The CLA's percentile on one pair of rules (Aldrin et al. 2006, eq. 6), and the signs
!> of its error.
module pyawmp_cla_percentile
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_gauss_legendre, only: gauss_rule, last_integrals
  use pyawmp_cla_model, only: cla_parameters
  use pyawmp_cla_posterior, only: strip, slack, exceedance, rough_exceedance
  implicit none(type, external)
  private
  public :: percentile, series_ends, find_percentile, ends_along, ends_across, left_out
  public :: sway_along

  !> A limit, and how much an error in probability would move it.
  type :: percentile
    real(wp) :: limit                      !< animals a year
    real(wp) :: margin                     !< probability to spare if the limit is 0
    real(wp) :: density                    !< of L at the limit
    real(wp), allocatable :: masses(:, :)  !< P(L > limit), by lane and block
  end type percentile

  !> The sizes of a Legendre series' terms, in probability.
  type :: series_ends
    real(wp) :: last    !< at its end
    real(wp) :: middle  !< halfway along it
  end type series_ends

contains

  !> Solve eq. 6 by Newton's method within a bracket.
  pure subroutine find_percentile(cla, rule, strips, typical, found)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(gauss_rule), intent(in) :: rule        !< along scarcity
    type(strip), intent(inout) :: strips(:)     !< by block, normalised
    real(wp), intent(in) :: typical             !< scale of the limit, animals a year
    type(percentile), intent(out) :: found      !< on these rules
    real(wp) :: low, high, excess, step, stride
    integer :: iteration

    allocate (found%masses(lanes, size(strips)))
    found%limit = 0
    found%margin = 0
    if (rough_exceedance(strips, 0.0_wp) < 1 - cla%probability + 0.1_wp) then
      call weigh(strips, found, excess)
      if (excess >= 0) then
        found%margin = excess
        found%density = 0.1_wp/typical
        return
      end if
    end if

    ! Bisect in log limit on the rough posterior, for a start.
    found%limit = typical/8
    stride = 16
    do iteration = 1, 8
      if (rough_exceedance(strips, found%limit) > 1 - cla%probability) then
        found%limit = found%limit*stride
      else
        found%limit = found%limit/stride
      end if
      stride = sqrt(stride)
    end do

    low = 0
    high = huge(high)
    do iteration = 1, 100
      call weigh(strips, found, excess)
      associate (limit => found%limit)
        if (excess < 0) low = limit
        if (excess > 0) high = limit
        step = -excess/found%density
        if (abs(step) < slack*limit) then
          limit = limit + step
          return
        end if
        limit = min(limit + step, 8*limit)
        if (limit <= low .or. limit >= high) limit = (low + high)/2
      end associate
    end do

  contains

    !> The masses and density at the limit as it stands.
    pure subroutine weigh(bands, tried, surplus)
      type(strip), intent(inout) :: bands(:)    !< by block, normalised
      type(percentile), intent(inout) :: tried  !< with its limit
      real(wp), intent(out) :: surplus          !< P(L <= limit), less that sought
      real(wp) :: densities(lanes)
      integer :: k

      surplus = 1 - cla%probability
      tried%density = 0
      do k = 1, size(bands)
        call exceedance(cla, rule, bands(k), tried%limit, tried%masses(:, k), densities)
        surplus = surplus - sum(bands(k)%weights*tried%masses(:, k))
        tried%density = tried%density + sum(bands(k)%weights*densities)
      end do
      tried%density = max(tried%density, tiny(surplus))
    end subroutine weigh
  end subroutine find_percentile

  !> Those of the series along scarcity, summed over the productivities.
  pure function ends_along(strips) result(ends)
    type(strip), intent(in) :: strips(:)  !< by block, normalised
    type(series_ends) :: ends
    integer :: k, n

    ends = series_ends(0, 0)
    do k = 1, size(strips)
      associate (terms => strips(k)%series, &
                 weights => strips(k)%share*strips(k)%weights)
        n = size(terms, 2)
        ends%last = ends%last + sum(weights*term_size(terms(:, n - 4), &
                                    terms(:, n - 3), terms(:, n - 2), terms(:, n - 1)))
        n = n/2
        ends%middle = ends%middle + sum(weights*term_size(terms(:, n - 4), &
                                    terms(:, n - 3), terms(:, n - 2), terms(:, n - 1)))
      end associate
    end do
  end function ends_along

  !> How far one of the last terms along scarcity moves P(L > limit). They mostly cancel
  !> between productivities, but not where all have one boundary.
  pure function sway_along(strips) result(probability)
    type(strip), intent(in) :: strips(:)  !< by block, with the limit's boundaries
    real(wp) :: probability, sways(4)
    integer :: k, n

    sways = 0
    do k = 1, size(strips)
      associate (band => strips(k))
        n = size(band%series, 2)
        sways = sways + matmul(band%share*band%weights, &
                               band%series(:, n - 4:)*last_integrals(n, band%boundary))
      end associate
    end do
    probability = term_size(sways(1), sways(2), sways(3), sways(4))
  end function sway_along

  !> The last terms of the series across productivity: those for the marginal density,
  !> and those for the difference between the two sides of eq. 6.
  pure subroutine ends_across(cla, rule, strips, found, of_density, of_balance)
    type(cla_parameters), intent(in) :: cla  !< prior and control law
    type(gauss_rule), intent(in) :: rule     !< across productivity
    type(strip), intent(in) :: strips(:)     !< by block, normalised
    type(percentile), intent(in) :: found    !< on these rules
    real(wp), intent(out) :: of_density      !< in probability
    real(wp), intent(out) :: of_balance      !< in probability
    real(wp) :: all_terms(4), terms_above(4)
    integer :: k, first, last

    all_terms = 0
    terms_above = 0
    do k = 1, size(strips)
      first = (k - 1)*lanes + 1
      last = first + strips(k)%used - 1
      associate (band => strips(k), &
                 to_ends => rule%transform(first:last, size(rule%nodes) - 4:))
        all_terms = all_terms + band%share*matmul(band%series(:band%used, 0), to_ends)
        terms_above = terms_above + matmul(found%masses(:band%used, k), to_ends)
      end associate
    end do
    of_density = term_size(all_terms(1), all_terms(2), all_terms(3), all_terms(4))
    all_terms = (1 - cla%probability)*all_terms - terms_above
    of_balance = term_size(all_terms(1), all_terms(2), all_terms(3), all_terms(4))
  end subroutine ends_across

  !> The size of a series about some degree n. Four terms are used because any one or
  !> two may vanish by chance.
  elemental function term_size(fourth_last, third_last, second_last, last)
    real(wp), intent(in) :: fourth_last  !< coefficient of degree n - 3
    real(wp), intent(in) :: third_last   !< of degree n - 2
    real(wp), intent(in) :: second_last  !< of degree n - 1
    real(wp), intent(in) :: last         !< of degree n
    real(wp) :: term_size

    term_size = max(abs(fourth_last)/2, abs(third_last)/2, abs(second_last), abs(last))
  end function term_size

  !> The probability beyond the ranges, were the likelihood to fall no further.
  pure function left_out(strips) result(probability)
    type(strip), intent(in) :: strips(:)  !< by block, normalised
    real(wp) :: probability
    integer :: k

    probability = 0
    do k = 1, size(strips)
      probability = probability &
                    + strips(k)%share*sum(strips(k)%weights*strips(k)%left_out)
    end do
  end function left_out
end module pyawmp_cla_percentile
