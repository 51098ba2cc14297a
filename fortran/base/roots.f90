!> Brent's method (Brent 1973, chapter 4), with the caller evaluating the function.
module pyawmp_roots
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: point, brent_search, start_search, propose, accept

  !> A function's value at one place.
  type :: point
    real(wp) :: x  !< the place
    real(wp) :: f  !< the value there
  end type point

  !> A search under way. Call `propose` and `accept` in turn until the root is found.
  type :: brent_search
    type(point) :: previous  !< the best before the latest (Brent's a)
    type(point) :: best      !< nearest the root (b)
    type(point) :: opposite  !< on the other side of the root (c)
    real(wp) :: step         !< the latest step (d)
    real(wp) :: step_before  !< the one before it (e)
    real(wp) :: absolute     !< tolerance, in the units of x
    real(wp) :: relative     !< tolerance, as a share of x
  end type brent_search

contains

  !> Begin from two points of opposite sign.
  pure function start_search(first, second, absolute, relative) result(search)
    type(point), intent(in) :: first   !< one end of the bracket
    type(point), intent(in) :: second  !< the other end
    real(wp), intent(in) :: absolute   !< tolerance, in the units of x
    real(wp), intent(in) :: relative   !< tolerance, as a share of x
    type(brent_search) :: search

    search = brent_search(previous=first, best=second, opposite=first, &
                          step=second%x - first%x, step_before=second%x - first%x, &
                          absolute=absolute, relative=relative)
  end function start_search

  !> The next place to evaluate or, when `found`, the root.
  pure subroutine propose(search, x, found)
    type(brent_search), intent(inout) :: search  !< the search under way
    real(wp), intent(out) :: x                   !< where to evaluate, or the root
    logical, intent(out) :: found                !< whether the tolerance is met
    real(wp) :: resolution, to_middle, proposal, share

    associate (previous => search%previous, best => search%best, &
               opposite => search%opposite)
      if (abs(opposite%f) < abs(best%f)) then
        previous = best
        best = opposite
        opposite = previous
      end if
      x = best%x
      resolution = 2*search%relative*abs(x) + search%absolute/2
      to_middle = (opposite%x - x)/2
      found = abs(to_middle) <= resolution .or. best%f == 0
      if (found) return

      proposal = -to_middle
      if (abs(search%step_before) >= resolution &
          .and. abs(previous%f) > abs(best%f)) then
        proposal = interpolated_step(previous, best, opposite)
      end if
      ! Bisect unless the proposal stays well inside the bracket and the steps shrink.
      share = proposal/to_middle
      if (share >= 0 .and. share < 1.5_wp - resolution/abs(2*to_middle) &
          .and. abs(proposal) < abs(search%step_before)/2) then
        search%step_before = search%step
        search%step = proposal
      else
        search%step_before = to_middle
        search%step = to_middle
      end if
      if (abs(search%step) > resolution) then
        x = x + search%step
      else
        x = x + sign(resolution, to_middle)
      end if
    end associate
  end subroutine propose

  !> Take in the function's value at the place proposed, and keep the root bracketed.
  pure subroutine accept(search, latest)
    type(brent_search), intent(inout) :: search  !< the search under way
    type(point), intent(in) :: latest            !< that place and value

    search%previous = search%best
    search%best = latest
    if (latest%f*search%opposite%f > 0) then
      search%opposite = search%previous
      search%step = latest%x - search%previous%x
      search%step_before = search%step
    end if
  end subroutine accept

  !> The step from `best` to the root of x(f), in Newton's form through two
  !> or three points.
  pure function interpolated_step(previous, best, opposite) result(step)
    type(point), intent(in) :: previous  !< the best before the latest
    type(point), intent(in) :: best      !< nearest the root
    type(point), intent(in) :: opposite  !< on the other side of the root
    real(wp) :: step                     !< in the units of x
    real(wp) :: slope, curvature
    real(wp) :: far_slope

    slope = (previous%x - best%x)/(previous%f - best%f)
    curvature = 0
    if (previous%x /= opposite%x) then
      far_slope = (opposite%x - previous%x)/(opposite%f - previous%f)
      curvature = (far_slope - slope)/(opposite%f - best%f)
    end if
    step = best%f*(previous%f*curvature - slope)
  end function interpolated_step
end module pyawmp_roots
