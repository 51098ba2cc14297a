!> Brent's method (Brent 1973, chapter 4), with the caller evaluating the function.
module pyawmp_roots
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: point, brent_search, start_search, propose, accept

  type :: point
    real(wp) :: x, f
  end type point

  type :: brent_search
    type(point) :: previous, best, opposite
    real(wp) :: step, step_before, absolute, relative
  end type brent_search

contains

  !> Begin from two points of opposite sign.
  pure function start_search(first, second, absolute, relative) result(search)
    type(point), intent(in) :: first, second
    real(wp), intent(in) :: absolute, relative
    type(brent_search) :: search

    search = brent_search(first, second, first, second%x - first%x, second%x - first%x, absolute, relative)
  end function start_search

  !> The next place to evaluate or, when `found`, the root.
  pure subroutine propose(search, x, found)
    type(brent_search), intent(inout) :: search
    real(wp), intent(out) :: x
    logical, intent(out) :: found
    real(wp) :: resolution, to_middle, proposal, share

    associate (previous => search%previous, best => search%best, opposite => search%opposite)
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
      if (abs(search%step_before) >= resolution .and. abs(previous%f) > abs(best%f)) then
        proposal = interpolated_step(previous, best, opposite)
      end if
      share = proposal/to_middle
      if (share >= 0 .and. share < 1.5_wp - resolution/abs(2*to_middle) &
          .and. abs(proposal) < abs(search%step_before)/2) then
        search%step_before = search%step
        search%step = proposal
      else
        search%step_before = to_middle
        search%step = to_middle
      end if
      x = x + merge(search%step, sign(resolution, to_middle), abs(search%step) > resolution)
    end associate
  end subroutine propose

  pure subroutine accept(search, latest)
    type(brent_search), intent(inout) :: search
    type(point), intent(in) :: latest

    search%previous = search%best
    search%best = latest
    if (latest%f*search%opposite%f > 0) then
      search%opposite = search%previous
      search%step = latest%x - search%previous%x
      search%step_before = search%step
    end if
  end subroutine accept

  !> The step from `best` to the root of x(f), in Newton's form through two or three points.
  pure function interpolated_step(previous, best, opposite) result(step)
    type(point), intent(in) :: previous, best, opposite
    real(wp) :: step, slope, curvature

    slope = (previous%x - best%x)/(previous%f - best%f)
    curvature = 0
    if (previous%x /= opposite%x) then
      curvature = ((opposite%x - previous%x)/(opposite%f - previous%f) - slope)/(opposite%f - best%f)
    end if
    step = best%f*(previous%f*curvature - slope)
  end function interpolated_step
end module pyawmp_roots
