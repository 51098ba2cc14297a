!> Where the CLA's integral over productivity has its nodes.
!>
!> Any spacing gives the same integral. A good one gives it with fewer nodes.
module pyawmp_cla_productivities
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_exp, block_log
  use pyawmp_cla_model, only: cla_parameters, cla_evidence, growth_per_mu, bias_error
  use pyawmp_cla_range, only: bias_cut, range_end, cut_at, find_end
  implicit none(type, external)
  private
  public :: mu_spacing, spacing_for, place_productivities

  !> Nodes are even in asinh(asinh((mu - centre) / width) / reach), to which any
  !> onset adds pull log(mu - mu_min + onset).
  type :: mu_spacing
    real(wp) :: centre  !< per year; where the posterior changes fastest
    real(wp) :: width   !< per year; of that change
    real(wp) :: onset = 0  !< per year; about where a small limit is first reached
  end type mu_spacing

  real(wp), parameter :: reach = 1.5_wp, pull = 0.25_wp

contains

  !> The posterior peaks near the productivity at which the smallest stock that the
  !> surveys allow could just bear the catches. A short history blurs that. The factors
  !> are those that needed the fewest nodes in the RMP's base trials.
  pure function spacing_for(cla, evidence, animals) result(spacing)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: animals             !< the scale of the surveys
    type(mu_spacing) :: spacing
    real(wp) :: years, peak, span

    years = size(evidence%catches)
    span = cla%mu_max - cla%mu_min
    ! At MSYL, the yield is two thirds of the growth of a small stock.
    peak = (sum(evidence%catches)/years)*cla%bias_max/(animals*growth_per_mu*2/3)
    if (years*peak > 1.3_wp) then
      peak = 1.2_wp*least_bearing(cla, evidence, peak)
    else
      peak = peak*(years*peak/(years*peak + 0.5_wp))
    end if
    spacing%centre = min(max(peak, cla%mu_min), cla%mu_max)
    spacing%width = 1.7_wp*(spacing%centre*min(bias_error(cla, evidence), 2.0_wp) &
                            + 0.3_wp/years)
    spacing%width = min(max(spacing%width, 1.0e-3_wp*span), span)
  end function spacing_for

  !> The least productivity at which that smallest stock does not end depleted.
  pure function least_bearing(cla, evidence, guess) result(mu)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: guess               !< per year
    real(wp) :: mu
    real(wp), parameter :: ratio = 1.07_wp, depleted = 0.5_wp, rough = 0.1_wp
    integer :: i
    real(wp), parameter :: factors(lanes) = [(ratio**(i - 27), i=1, lanes)]
    type(bias_cut) :: cut
    type(range_end) :: last

    call cut_at(cla, evidence, 0.0_wp, cut)
    call find_end(evidence, cut, min(guess*factors, cla%mu_max), depleted, rough, last)
    mu = guess*factors(1)*ratio**(count(.not. last%is_short) - 0.5_wp)
  end function least_bearing

  !> A block of productivities, from their places in [0, 1].
  pure subroutine place_productivities(cla, spacing, places, mu, stretch)
    type(cla_parameters), intent(in) :: cla   !< prior and control law
    type(mu_spacing), intent(in) :: spacing   !< of the nodes
    real(wp), intent(in) :: places(lanes)     !< in [0, 1]
    real(wp), intent(out) :: mu(lanes)        !< per year
    real(wp), intent(out) :: stretch(lanes)   !< d(mu)/d(place), up to a constant
    real(wp), dimension(lanes) :: angle, sought, low, high, inner, outer, miss, slope
    real(wp) :: angles(2), ends(2)
    integer :: iteration

    angles = asinh(([cla%mu_min, cla%mu_max] - spacing%centre)/spacing%width)
    angles = asinh(angles/reach)
    angle = angles(1) + (angles(2) - angles(1))*places
    ends = angles + pull*log([0.0_wp, cla%mu_max - cla%mu_min] &
                             + max(spacing%onset, tiny(pull)))
    sought = ends(1) + (ends(2) - ends(1))*places
    low = angles(1)
    high = angles(2)
    ! Newton's method within a bracket. With no onset, the first angles are the answer.
    do iteration = 1, 100
      call block_exp(angle, inner)
      call block_exp(reach*(inner - 1/inner)/2, outer)
      mu = max(spacing%centre + spacing%width*(outer - 1/outer)/2, cla%mu_min)
      stretch = spacing%width*reach*(outer + 1/outer)*(inner + 1/inner)/4
      if (spacing%onset == 0) return
      call block_log(mu - cla%mu_min + spacing%onset, miss)
      miss = angle + pull*miss - sought
      slope = 1 + pull*stretch/(mu - cla%mu_min + spacing%onset)
      if (count(abs(miss) > 1.0e-8_wp) == 0) exit
      low = merge(angle, low, miss < 0)
      high = merge(high, angle, miss < 0)
      angle = angle - miss/slope
      angle = merge(angle, (low + high)/2, angle >= low .and. angle <= high)
    end do
    stretch = stretch/slope
  end subroutine place_productivities
end module pyawmp_cla_productivities
