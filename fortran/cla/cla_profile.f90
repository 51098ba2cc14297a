!> The CLA's posterior at one productivity, on panels that are halved until it is known.
!>
!> The panels lie along the warped scarcity of `pyawmp_cla_posterior`.
module pyawmp_cla_profile
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log
  use pyawmp_gauss_legendre, only: gauss_rule
  use pyawmp_panels, only: panel_points, panel_errors, halves_of, series_value, &
                           series_integral
  use pyawmp_roots, only: point, brent_search, start_search, propose, accept
  use pyawmp_cla_model, only: cla_parameters, cla_evidence, survey_fit
  use pyawmp_cla_bias, only: bias_integral
  use pyawmp_cla_edge, only: edge, fit_beside_edge
  implicit none(type, external)
  private
  public :: profile, profile_rules, make_profile, share_above

  !> What all of one integral's profiles share.
  type :: profile_rules
    type(gauss_rule) :: panel  !< of `panel_points` nodes
    type(gauss_rule) :: bias   !< for zero estimates
    real(wp) :: offset         !< of the warp, per animal
    real(wp) :: tolerance      !< of a panel's error, as a share of the profile's mass
  end type profile_rules

  !> An interval of warped scarcity.
  type :: panel
    real(wp) :: start                       !< where it begins
    real(wp) :: width                       !< its length
    real(wp) :: logs(panel_points)          !< of the density, by node
    real(wp) :: depletions(0:panel_points - 1)  !< the series of final depletion
    real(wp) :: density(0:panel_points - 1)     !< the series; all integrate to 1
    real(wp) :: earlier                     !< share of the mass in the panels before it
  end type panel

  !> The posterior along scarcity.
  type :: profile
    real(wp) :: mu        !< productivity, per year
    real(wp) :: offset    !< of the warp, per animal
    real(wp) :: pole      !< of the warp, per animal
    real(wp) :: log_mass  !< of its integral, up to a constant that all share
    real(wp) :: error     !< of that, as a share of it
    type(panel), allocatable :: panels(:)  !< in order
  end type profile

  !> In warped scarcity, the trajectories change little over this distance.
  real(wp), parameter :: first_width = 4
  integer, parameter :: most_panels = 400

contains

  !> Halve the panels whose errors matter, until none does.
  pure subroutine make_profile(cla, evidence, rules, base, made)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(profile_rules), intent(in) :: rules    !< of this integral
    type(edge), intent(in) :: base              !< of this productivity
    type(profile), intent(out) :: made          !< the posterior there
    real(wp), allocatable :: logs(:, :), errors(:)
    real(wp) :: beyond, start, width, log_unit, mass
    integer :: pairs, k, round

    beyond = 2/base%sensitivity
    made%mu = base%mu
    made%offset = rules%offset
    made%pole = base%scarcity + beyond
    start = log(rules%offset/made%pole)
    width = log((base%scarcity + rules%offset)/beyond) - start
    if (cla%depletion_max < 1) call skip_undepleted(start, width)
    pairs = max(ceiling(width/(2*first_width)), 1)
    width = width/pairs
    made%panels = [(pair(start + k*width, width), k=0, pairs - 1)]

    do round = 1, 60
      logs = reshape([(made%panels(k)%logs, k=1, size(made%panels))], &
                     [panel_points, size(made%panels)])
      log_unit = maxval(logs)
      logs = max(logs - log_unit, -1.0e100_wp)
      mass = sum(made%panels%width &
                 *matmul(rules%panel%weights, exp(max(logs, -600.0_wp))))
      errors = panel_errors(rules%panel, made%panels%width, logs)/mass
      if (.not. any(errors > rules%tolerance)) exit
      if (size(errors) > most_panels .or. round == 60) exit
      call halve(made%panels, errors > rules%tolerance)
    end do

    made%log_mass = log_unit + log(mass)
    made%error = sum(errors)
    if (base%sensitivity >= 1.0e250_wp) made%error = 1
    start = 0
    do k = 1, size(made%panels)
      associate (own => made%panels(k))
        own%density = matmul(exp(max(logs(:, k), -600.0_wp)), rules%panel%transform) &
                      *(own%width/mass)
        own%earlier = start
        start = start + own%density(0)
      end associate
    end do

  contains

    !> Trajectories at places in warped scarcity.
    pure subroutine fit_at(places, fit, slope)
      real(wp), intent(in) :: places(lanes)  !< warped scarcities
      type(survey_fit), intent(out) :: fit   !< how well each trajectory fits
      real(wp), intent(out) :: slope(lanes)  !< d(scarcity)/d(place), per animal
      real(wp), dimension(lanes) :: odds, fraction, to_pole

      call block_exp(places, odds)
      fraction = 1/(1 + odds)
      to_pole = (made%pole + made%offset)*fraction
      slope = to_pole*(odds*fraction)
      call fit_beside_edge(evidence, base, &
                           max((odds*fraction)*made%pole - made%offset*fraction, &
                               1.0e-200_wp), &
                           max(to_pole - beyond, 0.0_wp), fit)
    end subroutine fit_at

    !> Begin the range at the prior's greatest depletion, by ever finer grids.
    pure subroutine skip_undepleted(first, length)
      real(wp), intent(inout) :: first   !< warped scarcity where the range begins
      real(wp), intent(inout) :: length  !< of the range
      real(wp) :: last, step, slope(lanes)
      type(survey_fit) :: fit
      integer :: grid, i

      last = first + length
      step = length
      do grid = 1, 9
        step = step/(lanes + 1)
        call fit_at(first + step*[(i, i=1, lanes)], fit, slope)
        first = first + step*count(fit%depletion > cla%depletion_max)
      end do
      length = last - first
    end subroutine skip_undepleted

    !> Two panels that share an interval.
    pure function pair(first, length) result(two)
      real(wp), intent(in) :: first   !< warped scarcity where it begins
      real(wp), intent(in) :: length  !< of the interval
      type(panel) :: two(2)
      real(wp), dimension(lanes) :: slope, exponent, factor, log_factor
      type(survey_fit) :: fit
      integer :: i, j

      call fit_at(halves_of(rules%panel, first, length), fit, slope)
      call bias_integral(cla, evidence, rules%bias, fit, exponent, factor)
      ! The prior is uniform in depletion, hence the Jacobians.
      call block_log(max(factor*(fit%sensitivity*slope), tiny(1.0_wp)), log_factor)
      do i = 1, 2
        j = (i - 1)*panel_points
        two(i)%start = first + (i - 1)*length/2
        two(i)%width = length/2
        two(i)%logs = exponent(j + 1:j + panel_points) &
                      + log_factor(j + 1:j + panel_points)
        two(i)%depletions = matmul(fit%depletion(j + 1:j + panel_points), &
                                   rules%panel%transform)
      end do
    end function pair

    !> Put two panels in the place of each that is marked.
    pure subroutine halve(panels, is_marked)
      type(panel), allocatable, intent(inout) :: panels(:)  !< in order
      logical, intent(in) :: is_marked(:)                   !< by panel
      type(panel), allocatable :: more(:)
      integer :: i, j

      allocate (more(size(panels) + count(is_marked)))
      j = 0
      do i = 1, size(panels)
        if (is_marked(i)) then
          more(j + 1:j + 2) = pair(panels(i)%start, panels(i)%width)
          j = j + 2
        else
          more(j + 1) = panels(i)
          j = j + 1
        end if
      end do
      call move_alloc(more, panels)
    end subroutine halve
  end subroutine make_profile

  !> P(L > limit) at this productivity. L falls as scarcity rises, so that is the mass
  !> up to the scarcity at which L is the limit.
  pure function share_above(cla, own, limit) result(share)
    type(cla_parameters), intent(in) :: cla  !< prior and control law
    type(profile), intent(in) :: own         !< the posterior along scarcity
    real(wp), intent(in) :: limit            !< animals a year, at least 0
    real(wp) :: share, place
    type(point) :: ends(2)
    type(brent_search) :: search
    integer :: k, low, high, iteration
    logical :: found

    ! Find the last panel that begins above the limit.
    low = 1
    high = size(own%panels)
    do while (low < high)
      k = (low + high + 1)/2
      ends(1) = excess_at(own%panels(k), 0.0_wp)
      low = merge(k, low, ends(1)%f > 0)
      high = merge(high, k - 1, ends(1)%f > 0)
    end do

    associate (last => own%panels(low))
      ends = [excess_at(last, 0.0_wp), excess_at(last, 1.0_wp)]
      place = merge(1, 0, ends(1)%f > 0)
      if (ends(1)%f > 0 .and. ends(2)%f < 0) then
        search = start_search(ends(1), ends(2), 1.0e-11_wp, 0.0_wp)
        do iteration = 1, 100
          call propose(search, place, found)
          if (found) exit
          call accept(search, excess_at(last, place))
        end do
      end if
      share = last%earlier + series_integral(last%density, place)
    end associate

  contains

    !> L less the limit, times the scarcity (eq. 5).
    pure function excess_at(part, at) result(excess)
      type(panel), intent(in) :: part  !< one of the profile's
      real(wp), intent(in) :: at       !< a place in it, from 0 to 1
      type(point) :: excess
      real(wp) :: depletion, fraction

      depletion = series_value(part%depletions, at)
      fraction = 1/(1 + exp(part%start + part%width*at))
      excess%x = at
      excess%f = cla%slope*own%mu*(depletion - cla%protection_level)*abs(depletion) &
                 - limit*((1 - fraction)*own%pole - fraction*own%offset)
    end function excess_at
  end function share_above
end module pyawmp_cla_profile
