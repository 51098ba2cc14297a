!> The CLA's percentile for any history, by halving panels in both directions.
!>
!> It finds a posterior however narrow or kinked, wherever that lies.
!> It takes about a hundred times as long as one pair of rules does.
module pyawmp_cla_adaptive
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_status, only: status_ok, status_inaccurate, status_no_posterior
  use pyawmp_gauss_legendre, only: rule_book, find_rule
  use pyawmp_panels, only: panel_points, panel_errors, halves_of
  use pyawmp_roots, only: point, brent_search, start_search, propose, accept
  use pyawmp_cla_model, only: cla_parameters, cla_evidence
  use pyawmp_cla_accuracy, only: accuracy, allowed_error, pursued_error, is_tight, &
                                 allowed_doubt
  use pyawmp_cla_bias, only: bias_points
  use pyawmp_cla_range, only: bias_cut, range_end, no_cut, find_end
  use pyawmp_cla_productivities, only: mu_spacing, spacing_for, place_productivities
  use pyawmp_cla_edge, only: edge, solve_edges
  use pyawmp_cla_profile, only: profile, profile_rules, make_profile, share_above
  implicit none(type, external)
  private
  public :: adaptive_limit

  !> An interval of productivity.
  type :: band
    real(wp) :: start                        !< its place in the spacing, from 0 to 1
    real(wp) :: width                        !< in the same units
    real(wp) :: logs(panel_points)           !< of the marginal density, by node
    real(wp) :: probabilities(panel_points)  !< by node; those of all bands sum to 1
    type(profile), allocatable :: profiles(:)  !< by node
  end type band

  integer, parameter :: most_bands = 200

contains

  !> The limit z at which P(L <= z) reaches the CLA's probability.
  pure subroutine adaptive_limit(cla, evidence, aim, book, limit, status)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(accuracy), intent(in) :: aim           !< of the limit
    type(rule_book), intent(inout) :: book      !< rules computed so far
    real(wp), intent(out) :: limit              !< animals a year
    integer, intent(out) :: status              !< from `pyawmp_status`
    type(band), allocatable :: bands(:)
    type(profile_rules) :: rules
    type(mu_spacing) :: spacing
    real(wp), allocatable :: logs(:, :), balance(:, :), errors(:)
    real(wp) :: total, margin, density, allowed, inner_error
    integer :: used, place, k, i

    call find_rule(book, panel_points, place)
    rules%panel = book%rules(place)
    call find_rule(book, bias_points, place)
    rules%bias = book%rules(place)
    rules%offset = cla%bias_max/aim%animals
    rules%tolerance = merge(1.0e-9_wp, 1.0e-6_wp, is_tight(aim))
    spacing = spacing_for(cla, evidence, aim%animals)

    allocate (bands(2*most_bands))
    call lay_pair(0.0_wp, 0.5_wp, bands(1:2))
    call lay_pair(0.5_wp, 0.5_wp, bands(3:4))
    used = 4
    limit = 0
    do
      logs = reshape([(bands(k)%logs, k=1, used)], [panel_points, used])
      status = status_no_posterior
      if (.not. all(abs(logs) <= huge(total))) return
      logs = logs - maxval(logs)
      do k = 1, used
        bands(k)%probabilities = exp(max(logs(:, k), -600.0_wp))*rules%panel%weights &
                                 *bands(k)%width
      end do
      total = sum([(bands(k)%probabilities, k=1, used)])
      do k = 1, used
        bands(k)%probabilities = bands(k)%probabilities/total
      end do

      call find_percentile(cla, bands(:used), aim%typical, limit, margin, density)
      ! Eq. 6 says that the integral of the marginal density times this is 0.
      balance = reshape([((1 - cla%probability &
                           - share_above(cla, bands(k)%profiles(i), limit), &
                           i=1, panel_points), k=1, used)], shape(logs))
      errors = panel_errors(rules%panel, bands(:used)%width, logs, balance)/total
      allowed = allowed_doubt(margin, density, pursued_error(aim, limit))
      if (sum(errors) <= allowed/2 .or. used > most_bands) exit
      call halve(bands, used, errors >= max(allowed/(2*used), maxval(errors)/100))
    end do

    inner_error = sum([(bands(k)%probabilities*bands(k)%profiles%error, k=1, used)])
    allowed = allowed_doubt(margin, density, allowed_error(aim, limit))
    status = status_inaccurate
    if (sum(errors) + inner_error/panel_points <= allowed) status = status_ok

  contains

    !> Two bands that share an interval, and their profiles.
    pure subroutine lay_pair(start, width, two)
      real(wp), intent(in) :: start      !< of the interval, in the spacing
      real(wp), intent(in) :: width      !< of the interval
      type(band), intent(out) :: two(2)  !< its halves
      real(wp) :: mu(lanes), stretch(lanes)
      type(bias_cut) :: cut
      type(range_end) :: last
      type(edge) :: edges(lanes)
      integer :: half, node, lane

      call place_productivities(cla, spacing, halves_of(rules%panel, start, width), &
                                mu, stretch)
      call no_cut(evidence, cut)
      call find_end(evidence, cut, mu, cla%depletion_min, 1.0e-8_wp, last)
      call solve_edges(evidence%catches, mu, cla%depletion_min, last%scarcity, edges)
      do half = 1, 2
        two(half)%start = start + (half - 1)*width/2
        two(half)%width = width/2
        allocate (two(half)%profiles(panel_points))
        do node = 1, panel_points
          lane = (half - 1)*panel_points + node
          call make_profile(cla, evidence, rules, edges(lane), two(half)%profiles(node))
          two(half)%logs(node) = two(half)%profiles(node)%log_mass + log(stretch(lane))
        end do
      end do
    end subroutine lay_pair

    !> Put two bands in the place of each that is marked.
    pure subroutine halve(all_bands, filled, is_marked)
      type(band), intent(inout) :: all_bands(:)  !< in order, with room for more
      integer, intent(inout) :: filled           !< how many there are
      logical, intent(in) :: is_marked(:)        !< by band
      type(profile), allocatable :: kept(:)
      real(wp) :: start, width
      integer :: old, new

      filled = filled + count(is_marked)
      new = filled
      do old = size(is_marked), 1, -1
        if (is_marked(old)) then
          start = all_bands(old)%start
          width = all_bands(old)%width
          call lay_pair(start, width, all_bands(new - 1:new))
          new = new - 2
        else
          call move_alloc(all_bands(old)%profiles, kept)
          all_bands(new) = all_bands(old)
          call move_alloc(kept, all_bands(new)%profiles)
          new = new - 1
        end if
      end do
    end subroutine halve
  end subroutine adaptive_limit

  !> Solve eq. 6 on these bands, by Brent's method in the logarithm of the limit.
  pure subroutine find_percentile(cla, bands, typical, limit, margin, density)
    type(cla_parameters), intent(in) :: cla  !< prior and control law
    type(band), intent(in) :: bands(:)       !< with their probabilities
    real(wp), intent(in) :: typical          !< scale of the limit, animals a year
    real(wp), intent(inout) :: limit         !< animals a year; on entry a guess, or 0
    real(wp), intent(out) :: margin          !< probability to spare if the limit is 0
    real(wp), intent(out) :: density         !< of L at the limit
    real(wp), parameter :: nudge = 1.0e-4_wp
    type(point) :: near, far
    type(brent_search) :: search
    real(wp) :: stride, root
    integer :: iteration
    logical :: found

    stride = merge(0.01_wp, 1.0_wp, limit > 0)
    far%x = log(merge(limit, typical/8, limit > 0))
    limit = 0
    density = 0.1_wp/typical
    margin = excess(0.0_wp)
    if (margin >= 0) return
    margin = 0

    far%f = excess(exp(far%x))
    stride = -sign(stride, far%f)
    do while (abs(far%x) < 300)
      near = far
      far%x = min(max(near%x + stride, -300.0_wp), 300.0_wp)
      far%f = excess(exp(far%x))
      stride = 4*stride
      if (near%f*far%f > 0) cycle
      search = start_search(near, far, 1.0e-10_wp, 0.0_wp)
      do iteration = 1, 200
        call propose(search, root, found)
        if (found) exit
        call accept(search, point(root, excess(exp(root))))
      end do
      limit = exp(root)
      density = max(excess(limit*(1 + nudge)), 0.0_wp)/(nudge*limit)
      return
    end do

  contains

    !> P(L <= tried), less the CLA's probability.
    pure function excess(tried)
      real(wp), intent(in) :: tried  !< a limit, in animals a year
      real(wp) :: excess
      integer :: k, i

      excess = 1 - cla%probability
      do k = 1, size(bands)
        do i = 1, panel_points
          if (bands(k)%probabilities(i) < 1.0e-16_wp) cycle
          excess = excess - bands(k)%probabilities(i) &
                   *share_above(cla, bands(k)%profiles(i), tried)
        end do
      end do
    end function excess
  end subroutine find_percentile
end module pyawmp_cla_adaptive
