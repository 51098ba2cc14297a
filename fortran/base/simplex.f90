!> The simplex search of Nelder and Mead (1965) in two dimensions. The caller evaluates
!> `trial` and reports back, so that many searches can share one vectorised objective.
module pyawmp_simplex
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: simplex, new_simplex, report, finished

  ! What a search is doing with its `trial`.
  integer, parameter :: valuing = 1, reflecting = 2, expanding = 3, contracting = 4
  integer, parameter :: done = 5
  integer, parameter :: most_moves = 300

  !> A search under way.
  type :: simplex
    real(wp) :: trial(2)             !< the point whose height is wanted
    real(wp) :: vertices(2, 3)       !< by coordinate and vertex
    real(wp) :: tolerance            !< relative spread of heights at which to stop
    real(wp) :: heights(3) = 0       !< by vertex
    real(wp) :: centre(2) = 0        !< of the vertices other than the worst
    logical :: unvalued(3) = .true.  !< vertices whose heights are not yet known
    integer :: stage = valuing       !< `valuing` to `done`
    integer :: best = 1              !< the lowest vertex
    integer :: worst = 1             !< the highest vertex
    integer :: moves = 0             !< reflections so far
  end type simplex

contains

  !> Begin a search for the minimum of a function that is never negative.
  pure type(simplex) function new_simplex(vertices, tolerance)
    real(wp), intent(in) :: vertices(2, 3)  !< by coordinate and vertex
    real(wp), intent(in) :: tolerance  !< relative spread of heights at which to stop

    new_simplex = simplex(trial=vertices(:, 1), vertices=vertices, tolerance=tolerance)
  end function new_simplex

  !> Once this holds, `trial` is the answer.
  elemental logical function finished(search)
    type(simplex), intent(in) :: search  !< the search under way

    finished = search%stage == done
  end function finished

  !> Take in the height that was asked for, and choose the next `trial`.
  pure subroutine report(search, point, height)
    type(simplex), intent(inout) :: search  !< the search under way
    real(wp), intent(in) :: point(2)        !< `trial`, or the nearest point in bounds
    real(wp), intent(in) :: height          !< the objective there
    real(wp) :: lowest, middle
    integer :: vertex

    associate (heights => search%heights, vertices => search%vertices)
      lowest = heights(search%best)
      middle = max(minval(heights(:2)), min(maxval(heights(:2)), heights(3)))
      select case (search%stage)
      case (valuing)
        vertex = findloc(search%unvalued, .true., 1)
        heights(vertex) = height
        search%unvalued(vertex) = .false.
        call next_move(search)
      case (reflecting)
        if (height < heights(search%worst)) call replace_worst(search, point, height)
        if (height <= lowest) then
          search%trial = 2*point - search%centre
          search%stage = expanding
        else if (height >= middle) then
          search%trial = (vertices(:, search%worst) + search%centre)/2
          search%stage = contracting
        else
          call next_move(search)
        end if
      case (expanding)
        if (height < lowest) call replace_worst(search, point, height)
        call next_move(search)
      case (contracting)
        if (height < heights(search%worst)) then
          call replace_worst(search, point, height)
        else
          ! Shrink towards the best vertex.
          vertices = (vertices + spread(vertices(:, search%best), 2, 3))/2
          search%unvalued = [1, 2, 3] /= search%best
        end if
        call next_move(search)
      case default
      end select
    end associate
  end subroutine report

  !> Move the highest vertex.
  pure subroutine replace_worst(search, point, height)
    type(simplex), intent(inout) :: search  !< the search under way
    real(wp), intent(in) :: point(2)        !< its new place
    real(wp), intent(in) :: height          !< the objective there

    search%vertices(:, search%worst) = point
    search%heights(search%worst) = height
  end subroutine replace_worst

  !> Ask for any height that is missing. Otherwise stop, or reflect the highest vertex.
  pure subroutine next_move(search)
    type(simplex), intent(inout) :: search  !< the search under way
    ! Of vertices that tie for worst, the IWC's code moves the first in this order.
    integer, parameter :: precedence(3) = [2, 1, 3]
    real(wp) :: low, high
    integer :: others(2)
    logical :: is_level

    if (any(search%unvalued)) then
      search%trial = search%vertices(:, findloc(search%unvalued, .true., 1))
      search%stage = valuing
      return
    end if
    search%best = minloc(search%heights, 1)
    search%worst = precedence(maxloc(search%heights(precedence), 1))
    low = search%heights(search%best)
    high = search%heights(search%worst)
    is_level = high - low <= search%tolerance*(high + low)/2
    if (is_level .or. search%moves == most_moves) then
      search%trial = search%vertices(:, search%best)
      search%stage = done
    else
      others = mod(search%worst + [0, 1], 3) + 1
      search%centre = sum(search%vertices(:, others), 2)/2
      search%trial = 2*search%centre - search%vertices(:, search%worst)
      search%stage = reflecting
      search%moves = search%moves + 1
    end if
  end subroutine next_move
end module pyawmp_simplex
