!> A positive function on a row of panels, each with one Gauss rule, and which panels
!> must be halved.
module pyawmp_panels
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_gauss_legendre, only: gauss_rule
  implicit none(type, external)
  private
  public :: panel_points, panel_errors, halves_of, series_value, series_integral

  !> So the two halves of a panel fill one block.
  integer, parameter :: panel_points = lanes/2
  !> A fall in the logarithm, from one node to the next, that may hide a peak.
  real(wp), parameter :: steep_fall = 4

contains

  !> A generous estimate of each panel's error in the integral of factor * exp(log).
  !> It is the greatest of three: the last terms of the panel's series, a step between
  !> that and a neighbour's, and a peak between two nodes.
  pure function panel_errors(rule, widths, logs, factors) result(errors)
    type(gauss_rule), intent(in) :: rule  !< of `panel_points` nodes
    real(wp), intent(in) :: widths(:)     !< of the panels, in order
    real(wp), intent(in) :: logs(panel_points, size(widths))  !< by node; none above 0
    real(wp), intent(in), optional :: factors(panel_points, size(widths))  !< at most 1
    real(wp) :: errors(size(widths))
    real(wp) :: values(panel_points), series(0:panel_points - 1)
    real(wp) :: step, last_right, fall
    integer :: k, top

    last_right = 0
    do k = 1, size(widths)
      values = exp(max(logs(:, k), -600.0_wp))
      if (present(factors)) values = values*factors(:, k)
      series = matmul(values, rule%transform)
      errors(k) = maxval(abs(series(panel_points - 3:)))/4

      if (k > 1) then
        step = abs(sum(series(0::2)) - sum(series(1::2)) - last_right)
        errors(k - 1:k) = max(errors(k - 1:k), step*rule%nodes(1))
      end if
      last_right = sum(series)

      top = maxloc(logs(:, k), dim=1)
      fall = logs(top, k) - minval(logs(max(top - 1, 1):min(top + 1, panel_points), k))
      if (fall > steep_fall) then
        errors(k) = max(errors(k), &
                        exp(min(max(logs(top, k) + fall/2, -600.0_wp), 0.0_wp)))
      end if
    end do
    errors = errors*widths
  end function panel_errors

  !> The nodes of two neighbouring panels that share an interval equally.
  pure function halves_of(rule, start, width) result(nodes)
    type(gauss_rule), intent(in) :: rule  !< of `panel_points` nodes
    real(wp), intent(in) :: start         !< of the interval
    real(wp), intent(in) :: width         !< of the interval
    real(wp) :: nodes(lanes)

    nodes(:panel_points) = start + width/2*rule%nodes
    nodes(panel_points + 1:) = start + width/2*(1 + rule%nodes)
  end function halves_of

  !> A Legendre series at one place.
  pure function series_value(series, place) result(total)
    real(wp), intent(in) :: series(0:panel_points - 1)  !< by degree
    real(wp), intent(in) :: place                       !< in [0, 1]
    real(wp) :: total, polynomials(0:panel_points)

    call legendre(place, polynomials)
    total = sum(series*polynomials(:panel_points - 1))
  end function series_value

  !> Its integral from 0 to that place.
  pure function series_integral(series, place) result(total)
    real(wp), intent(in) :: series(0:panel_points - 1)  !< by degree
    real(wp), intent(in) :: place                       !< in [0, 1]
    real(wp) :: total, polynomials(0:panel_points)
    integer :: k

    call legendre(place, polynomials)
    total = series(0)*place
    do k = 1, panel_points - 1
      total = total + series(k)*(polynomials(k + 1) - polynomials(k - 1))/(4*k + 2)
    end do
  end function series_integral

  !> Bonnet's recurrence.
  pure subroutine legendre(place, polynomials)
    real(wp), intent(in) :: place                         !< in [0, 1]
    real(wp), intent(out) :: polynomials(0:panel_points)  !< by degree
    integer :: k

    polynomials(0:1) = [1.0_wp, 2*place - 1]
    do k = 2, panel_points
      polynomials(k) = (2 - 1.0_wp/k)*polynomials(1)*polynomials(k - 1) &
                       - (1 - 1.0_wp/k)*polynomials(k - 2)
    end do
  end subroutine legendre
end module pyawmp_panels
