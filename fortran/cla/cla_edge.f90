!> The CLA's trajectories as departures from the edge: the one that ends at the prior's
!> least depletion.
!>
!> A stock below MSYL is unstable under given catches. After centuries there, its final
!> size hangs on digits of P0 that no number holds. So the edge is solved from both
!> ends, and every other stock is followed by its excess over the edge. That excess
!> keeps its digits however small it is.
module pyawmp_cla_edge
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_cla_model, only: cla_evidence, survey_fit, growth_per_mu, fit_sizes
  implicit none(type, external)
  private
  public :: edge, solve_edges, fit_beside_edge

  !> One productivity's edge.
  type :: edge
    real(wp) :: mu                          !< productivity, per year
    real(wp) :: scarcity                    !< 1 / P0, per animal
    real(wp) :: sensitivity                 !< -dD/d(scarcity), animals; at most 1e250
    real(wp), allocatable :: depletions(:)  !< by year, from 0
  end type edge

  !> Stands for a depletion above 1, from which the way back has been lost.
  real(wp), parameter :: lost = 2

contains

  !> The way forwards is stable above MSYL, and the way back below it. They are joined
  !> where they come closest.
  pure subroutine solve_edges(catches, mu, level, scarcity, edges)
    real(wp), intent(in), contiguous :: catches(:)  !< animals, by year
    real(wp), intent(in) :: mu(lanes)               !< productivity, per year
    real(wp), intent(in) :: level                   !< the final depletion
    real(wp), intent(in) :: scarcity(lanes)         !< that gives it, to rounding
    type(edge), intent(out) :: edges(lanes)         !< for each productivity
    real(wp), allocatable :: path(:, :), back(:, :)
    real(wp), dimension(lanes) :: rate, gap, closest, joint, sensitivity
    integer :: years, year, i

    years = size(catches)
    allocate (path(lanes, 0:years), back(lanes, 0:years))
    rate = growth_per_mu*mu
    back(:, years) = level
    do year = years, 1, -1
      call step_back(rate, back(:, year) + catches(year)*scarcity, back(:, year - 1))
    end do

    path(:, 0) = 1
    closest = abs(1 - back(:, 0))
    joint = 0
    do year = 1, years
      associate (last => path(1:lanes, year - 1))
        path(:, year) = last*(1 + rate*(1 - last**2)) - catches(year)*scarcity
        path(:, year) = max(path(:, year), -1.0_wp)
      end associate
      gap = abs(path(:, year) - back(:, year))
      joint = merge(real(year, wp), joint, gap < closest)
      closest = min(gap, closest)
    end do

    sensitivity = 0
    do year = 1, years
      sensitivity = min(sensitivity*(1 + rate*(1 - 3*path(:, year - 1)**2)) &
                        + catches(year), 1.0e250_wp)
      path(:, year) = merge(back(:, year), path(:, year), year >= joint)
    end do
    do i = 1, lanes
      edges(i)%mu = mu(i)
      edges(i)%scarcity = scarcity(i)
      edges(i)%sensitivity = sensitivity(i)
      allocate (edges(i)%depletions(0:years), source=path(i, :))
    end do
  end subroutine solve_edges

  !> The depletion that grows to a given one in a year, by Newton's method from below.
  pure subroutine step_back(rate, grown, before)
    real(wp), intent(in) :: rate(lanes)     !< of growth in a small stock, per year
    real(wp), intent(in) :: grown(lanes)    !< depletion before the catch
    real(wp), intent(out) :: before(lanes)  !< depletion a year earlier, or `lost`
    real(wp) :: sought(lanes), step(lanes)
    integer :: iteration

    sought = min(grown, 1.0_wp)
    before = sought/(1 + rate)
    do iteration = 1, 40
      step = (sought - before*(1 + rate*(1 - before**2)))/(1 + rate*(1 - 3*before**2))
      before = before + step
      if (count(step > 1.0e-9_wp) == 0) exit
    end do
    before = merge(before, lost, grown < 1 + 1.0e-9_wp)
  end subroutine step_back

  !> Set a block of one productivity's trajectories against the surveys.
  pure subroutine fit_beside_edge(evidence, base, scarcity, relief, fit)
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(edge), intent(in) :: base              !< of this productivity
    real(wp), intent(in) :: scarcity(lanes)     !< 1 / P0, per animal
    real(wp), intent(in) :: relief(lanes)       !< the edge's scarcity less that
    type(survey_fit), intent(out) :: fit        !< how well each trajectory fits
    real(wp) :: noted(lanes, size(evidence%stops))
    real(wp) :: excess(lanes), slope(lanes), pristine(lanes), rate, low, own
    integer :: k, year, done, i

    rate = growth_per_mu*base%mu
    pristine = 1/scarcity
    excess = 0
    slope = 0
    done = 0
    do k = 1, size(evidence%stops)
      do year = done + 1, evidence%stops(k)
        low = base%depletions(year - 1)
        do i = 1, lanes
          ! Eq. 1 for this stock, less eq. 1 for the edge.
          own = low + excess(i)
          slope(i) = slope(i)*((1 + rate) - (3*rate)*own**2) + evidence%catches(year)
          excess(i) = excess(i)*((1 + rate*(1 - low**2)) - (rate*own)*(low + own)) &
                      + evidence%catches(year)*relief(i)
        end do
      end do
      done = evidence%stops(k)
      noted(:, k) = max((base%depletions(done) + excess)*pristine, tiny(1.0_wp))
    end do
    fit%depletion = base%depletions(done) + excess
    fit%sensitivity = slope
    call fit_sizes(evidence, noted, fit)
  end subroutine fit_beside_edge
end module pyawmp_cla_edge
