!> Gauss-Legendre rules on [0, 1], and the Legendre series through values
!> at their nodes.
module pyawmp_gauss_legendre
  use pyawmp_kinds, only: wp, lanes, pi
  implicit none(type, external)
  private
  public :: gauss_rule, rule_book, find_rule, block_series, evaluate_series
  public :: last_integrals

  !> The integral of f over [0, 1] is about sum(weights * f(nodes)).
  type :: gauss_rule
    real(wp), allocatable :: nodes(:)    !< rising, in (0, 1)
    real(wp), allocatable :: weights(:)  !< by node. They sum to 1
    !> transform(i, k) is the share of the value at node i in the
    !> coefficient of degree k.
    real(wp), allocatable :: transform(:, :)
  end type gauss_rule

  !> The rules that a batch has needed so far.
  type :: rule_book
    type(gauss_rule) :: rules(32)
  end type rule_book

contains

  !> Find the rule with this many points, computing it on first use. A full book reuses
  !> its last place.
  pure subroutine find_rule(book, points, place)
    type(rule_book), intent(inout) :: book  !< rules computed so far
    integer, intent(in) :: points           !< number of nodes, at least 2
    integer, intent(out) :: place           !< index in `book%rules`

    do place = 1, size(book%rules) - 1
      if (.not. allocated(book%rules(place)%nodes)) exit
      if (size(book%rules(place)%nodes) == points) return
    end do
    call make_rule(points, book%rules(place))
  end subroutine find_rule

  !> Newton's method on all the zeros of the Legendre polynomial at once.
  pure subroutine make_rule(points, rule)
    integer, intent(in) :: points          !< number of nodes, at least 2
    type(gauss_rule), intent(out) :: rule  !< the rule on [0, 1]
    real(wp) :: x(points), derivative(points), step(points)
    real(wp), allocatable :: polynomials(:, :)
    integer :: i, k

    allocate (polynomials(points, 0:points), rule%transform(points, 0:points - 1))
    x = [(-cos(pi*(i - 0.25_wp)/(points + 0.5_wp)), i=1, points)]
    do i = 1, 10
      polynomials(:, 0) = 1
      polynomials(:, 1) = x
      do k = 2, points
        ! Bonnet's recurrence.
        polynomials(:, k) = (2 - 1.0_wp/k)*x*polynomials(:, k - 1) &
                            - (1 - 1.0_wp/k)*polynomials(:, k - 2)
      end do
      derivative = points*(polynomials(:, points - 1) - x*polynomials(:, points)) &
                   /(1 - x**2)
      step = polynomials(:, points)/derivative
      if (all(abs(step) < 2*epsilon(x))) exit
      x = x - step
    end do
    rule%nodes = (1 + x)/2
    rule%weights = 1/((1 - x**2)*derivative**2)
    do k = 0, points - 1
      rule%transform(:, k) = (2*k + 1)*rule%weights*polynomials(:, k)
    end do
  end subroutine make_rule

  !> For each lane, the Legendre series that passes through its values.
  pure subroutine block_series(rule, values, coefficients)
    type(gauss_rule), intent(in) :: rule  !< whose nodes the values are at
    real(wp), intent(in) :: values(lanes, size(rule%nodes))  !< by lane and node
    real(wp), intent(out) :: coefficients(lanes, 0:size(rule%nodes) - 1)
      !< by lane and degree
    real(wp) :: total(lanes)
    integer :: i, degree

    do degree = 0, size(rule%nodes) - 1
      total = 0
      do i = 1, size(rule%nodes)
        total = total + rule%transform(i, degree)*values(:, i)
      end do
      coefficients(:, degree) = total
    end do
  end subroutine block_series

  !> Each lane's series at that lane's point, and its integral from 0 to there.
  pure subroutine evaluate_series(terms, coefficients, points, values, integrals)
    integer, intent(in) :: terms                              !< length of each series
    real(wp), intent(in) :: coefficients(lanes, 0:terms - 1)  !< by lane and degree
    real(wp), intent(in) :: points(lanes)      !< in [0, 1]
    real(wp), intent(out) :: values(lanes)     !< of the series at `points`
    real(wp), intent(out) :: integrals(lanes)  !< from 0 to `points`
    real(wp), dimension(lanes) :: x, lower, current, higher
    integer :: k

    x = 2*points - 1
    lower = 1
    current = x
    values = coefficients(:, 0)
    integrals = coefficients(:, 0)*points
    do k = 1, terms - 1
      higher = (2 - 1.0_wp/(k + 1))*x*current - (1 - 1.0_wp/(k + 1))*lower
      values = values + coefficients(:, k)*current
      integrals = integrals + coefficients(:, k)*(higher - lower)*(0.5_wp/(2*k + 1))
      lower = current
      current = higher
    end do
  end subroutine evaluate_series

  !> The integrals from 0 to each lane's point of the last four polynomials of a series.
  pure function last_integrals(terms, points) result(integrals)
    integer, intent(in) :: terms           !< length of the series; at least 5
    real(wp), intent(in) :: points(lanes)  !< in [0, 1]
    real(wp) :: integrals(lanes, 4)
    real(wp), dimension(lanes) :: x, lower, current, higher
    integer :: k

    x = 2*points - 1
    lower = 1
    current = x
    do k = 1, terms - 1
      higher = (2 - 1.0_wp/(k + 1))*x*current - (1 - 1.0_wp/(k + 1))*lower
      if (k >= terms - 4) then
        integrals(:, k - terms + 5) = (higher - lower)*(0.5_wp/(2*k + 1))
      end if
      lower = current
      current = higher
    end do
  end function last_integrals
end module pyawmp_gauss_legendre
