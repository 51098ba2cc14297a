!> The CLA's percentile, to a stated accuracy (Aldrin et al. 2006, eq. 6).
!>
!> The last terms of each Legendre series estimate its error, and only the directions
!> that need it are refined.
module pyawmp_cla_converged
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_status, only: status_ok, status_inaccurate, status_no_posterior
  use pyawmp_gauss_legendre, only: gauss_rule, rule_book, find_rule
  use pyawmp_cla_model, only: cla_parameters, cla_evidence
  use pyawmp_cla_bias, only: bias_points
  use pyawmp_cla_posterior, only: strip, above, below, lay_strips, fill_side, &
                                  normalise, exceedance, rough_exceedance
  implicit none(type, external)
  private
  public :: converged_limit

  !> The direction of productivity, after `above` and `below`.
  integer, parameter :: across = 3
  !> The sizes that a rule may have.
  integer, parameter :: ladder(*) = [8, 10, 12, 16, 20, 24, 32, 48, 64, 96, 128, 192, &
                                     256, 384, 512, 768]
  integer, parameter :: first_points(3) = [24, 10, lanes]
  !> A short series of catches leaves a smoother posterior.
  integer, parameter :: short_series = 70, first_points_if_short(3) = [20, 8, lanes]
  !> With a prior that stops short of the pristine size, no stock of low productivity
  !> reaches the limit, so the integrand has a kink. A series' last terms do not show
  !> the error at a kink, and the rule across must have at least this many points.
  integer, parameter :: points_for_a_kink = 768
  !> The error in probability per unit of a series' last terms, over its length. They
  !> were set by comparison with much finer rules.
  real(wp), parameter :: error_factors(3) = [0.04_wp, 0.004_wp, 1.5_wp]
  !> The usual accuracy is the looser of these shares of the limit and of the stock.
  real(wp), parameter :: relative_accuracy = 5.0e-5_wp, accuracy_per_animal = 3.0e-7_wp

contains

  !> The limit z at which P(L <= z) reaches the CLA's probability. There
  !> must be a survey.
  pure subroutine converged_limit(cla, evidence, tolerance, book, limit, status)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: tolerance           !< animals; used if tighter than usual
    type(rule_book), intent(inout) :: book      !< rules computed so far
    real(wp), intent(out) :: limit              !< animals a year
    integer, intent(out) :: status              !< from `pyawmp_status`
    type(strip), allocatable :: strips(:)
    real(wp), allocatable :: masses(:, :)
    real(wp) :: animals  ! the scale of the surveys
    real(wp) :: typical  ! the scale of the limit
    real(wp) :: usual    ! accuracy of the limit, in animals
    real(wp) :: wanted, errors(3)  ! in probability; `errors` by direction
    real(wp) :: grading, total, margin, density, slack, tails(3)
    integer :: points(3), places(3), bias_place, which, k
    logical :: stale(3), misses_kink

    animals = surveyed_size(evidence)
    typical = cla%slope*cla%mu_max*(1 - cla%protection_level)*animals/cla%bias_max
    grading = (cla%mu_max - cla%mu_min)/4
    ! Newton's method may stop at a step whose square is well within the
    ! accuracy wanted.
    slack = merge(5.0e-4_wp, 1.0e-6_wp, tolerance > relative_accuracy*typical)
    call find_rule(book, bias_points, bias_place)
    points = first_points
    if (size(evidence%catches) <= short_series) points = first_points_if_short
    stale = .true.
    do
      do which = 1, 3
        call find_rule(book, points(which), places(which))
      end do
      if (stale(across)) then
        call lay_strips(cla, evidence, book%rules(places(across)), grading, &
                        2*cla%bias_max/animals, slack, strips)
      end if
      do which = above, below
        if (.not. (stale(which) .or. stale(across))) cycle
        do k = 1, size(strips)
          call fill_side(cla, evidence, book%rules(places(which)), &
                         book%rules(bias_place), which, strips(k))
        end do
      end do
      call normalise(strips, total)
      limit = 0
      status = status_no_posterior
      if (.not. (total > 0 .and. total <= huge(total))) return

      call percentile(cla, evidence, strips, typical, limit, masses, margin, density)
      tails = series_tails(cla, book%rules(places(across)), strips, masses)
      errors = error_factors*tails/points
      usual = max(relative_accuracy*limit, accuracy_per_animal*animals)
      wanted = margin + density*max(min(usual, tolerance), 1.0e-4_wp*usual)
      stale = errors > wanted/3 .and. points < ladder(size(ladder))
      misses_kink = cla%depletion_max < 1 .and. limit > 0 &
                    .and. points(across) < points_for_a_kink
      if (.not. misses_kink .and. (sum(errors) <= wanted .or. .not. any(stale))) exit

      do which = 1, 3
        if (.not. stale(which)) cycle
        points(which) = next_points(points(which), merge(lanes, 1, which == across))
      end do
      if (misses_kink) then
        points(across) = points_for_a_kink
        stale(across) = .true.
      end if
      ! The integrand turns over near the productivity whose typical limit is
      ! the one sought.
      grading = (cla%mu_max - cla%mu_min)/4
      if (limit > 0) then
        grading = grading*sqrt(min(max(4*limit/typical, 1.0e-4_wp), 1.0_wp))
      end if
    end do
    status = status_inaccurate
    if (sum(errors) <= margin + 10*density*usual) status = status_ok
  end subroutine converged_limit

  !> The scale of the surveys, in animals.
  pure function surveyed_size(evidence) result(animals)
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp) :: animals

    if (size(evidence%log_estimates) > 0) then
      animals = exp(sum(evidence%log_estimates)/size(evidence%log_estimates))
    else
      animals = minval(evidence%multipliers)
    end if
  end function surveyed_size

  !> The next size of rule on the ladder that is at least a quarter larger.
  pure function next_points(points, multiple) result(more)
    integer, intent(in) :: points    !< the present size
    integer, intent(in) :: multiple  !< must divide the next size
    integer :: more

    more = minval(ladder, mask=4*ladder >= 5*points .and. mod(ladder, multiple) == 0)
  end function next_points

  !> Solve eq. 6 on one set of rules, by Newton's method within a bracket.
  pure subroutine percentile(cla, evidence, strips, typical, limit, masses, margin, &
                             density)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(strip), intent(inout) :: strips(:)     !< by block, normalised
    real(wp), intent(in) :: typical   !< scale of the limit, animals a year
    real(wp), intent(out) :: limit    !< animals a year
    real(wp), intent(out) :: margin   !< probability to spare if the limit is 0
    real(wp), intent(out) :: density  !< of L at the limit
    real(wp), allocatable, intent(out) :: masses(:, :)  !< P(L > limit), by
                                                        !! lane and block
    real(wp) :: densities(lanes), low, high, excess, step, stride
    integer :: k, iteration

    allocate (masses(lanes, size(strips)))
    margin = 1 - cla%probability
    do k = 1, size(strips)
      masses(:, k) = strips(k)%sides(above)%share*strips(k)%sides(above)%series(:, 0)
      margin = margin - sum(strips(k)%weights*masses(:, k))
    end do
    limit = 0
    density = 0.1_wp/typical
    if (margin >= 0) return
    margin = 0

    ! Bisect in log limit on the rough posterior, for a start.
    limit = typical/8
    stride = 16
    do iteration = 1, 8
      if (rough_exceedance(strips, limit) > 1 - cla%probability) then
        limit = limit*stride
      else
        limit = limit/stride
      end if
      stride = sqrt(stride)
    end do

    low = 0
    high = huge(high)
    do iteration = 1, 100
      excess = 1 - cla%probability
      density = 0
      do k = 1, size(strips)
        call exceedance(cla, evidence, strips(k), limit, masses(:, k), densities)
        excess = excess - sum(strips(k)%weights*masses(:, k))
        density = density + sum(strips(k)%weights*densities)
      end do
      if (excess < 0) low = limit
      if (excess > 0) high = limit
      density = max(density, tiny(density))
      step = -excess/density
      if (abs(step) < strips(1)%slack*limit) then
        limit = limit + step
        return
      end if
      limit = min(limit + step, 8*limit)
      if (limit <= low .or. limit >= high) limit = (low + high)/2
    end do
  end subroutine percentile

  !> The size of the last terms of the series above, below and across.
  pure function series_tails(cla, rule, strips, masses) result(tails)
    type(cla_parameters), intent(in) :: cla              !< prior and control law
    type(gauss_rule), intent(in) :: rule                 !< across productivity
    type(strip), intent(in) :: strips(:)                 !< by block, normalised
    real(wp), intent(in) :: masses(lanes, size(strips))  !< P(L > limit), by
                                                         !! lane and block
    real(wp) :: tails(3), balance(lanes), ends(lanes), last(4)
    integer :: k, which, n

    tails = 0
    last = 0
    do k = 1, size(strips)
      balance = -masses(:, k)
      do which = above, below
        associate (share => strips(k)%sides(which)%share, &
                   series => strips(k)%sides(which)%series)
          n = size(series, 2)
          balance = balance + (1 - cla%probability)*share*series(:, 0)
          ends = tail(series(:, n - 4), series(:, n - 3), series(:, n - 2), &
                      series(:, n - 1))
          tails(which) = tails(which) + share*sum(strips(k)%weights*ends)
        end associate
      end do
      n = size(rule%nodes)
      last = last + matmul(balance, rule%transform((k - 1)*lanes + 1:k*lanes, n - 4:))
    end do
    tails(across) = tail(last(1), last(2), last(3), last(4))
  end function series_tails

  !> The size of a series' end. Four terms are used because any one or two may
  !> vanish by chance.
  elemental function tail(fourth_last, third_last, second_last, last)
    real(wp), intent(in) :: fourth_last  !< coefficient of degree n - 3
    real(wp), intent(in) :: third_last   !< of degree n - 2
    real(wp), intent(in) :: second_last  !< of degree n - 1
    real(wp), intent(in) :: last         !< of degree n, the highest
    real(wp) :: tail

    tail = max(abs(fourth_last)/2, abs(third_last)/2, abs(second_last), abs(last))
  end function tail
end module pyawmp_cla_converged
