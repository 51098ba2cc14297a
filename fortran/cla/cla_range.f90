!> For each productivity, the scarcities over which the CLA's posterior is integrated.
!>
!> The prior ends at its least depletion. Over a long history, a productive stock can
!> end depleted only if it was small all along, and then the surveys would need a bias
!> far beyond its prior. The range is cut short of such stocks. They are also the ones
!> whose final size hangs on the last bit of P0.
module pyawmp_cla_range
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_cla_model, only: cla_parameters, cla_evidence, growth_per_mu, &
                              bias_error, scarcity_ceiling
  implicit none(type, external)
  private
  public :: bias_cut, range_end, no_cut, cut_at, find_end, stop_short_of_rounding

  !> A stock is cut off if its mean size in the surveys' years is below `least_size`.
  type :: bias_cut
    real(wp), allocatable :: weights(:)  !< of that mean, by stop of the evidence
    real(wp) :: least_size               !< animals; 0 for no cut
  end type bias_cut

  !> The greatest scarcities, for a block of productivities.
  type :: range_end
    real(wp) :: scarcity(lanes)     !< 1 / P0, per animal
    real(wp) :: sensitivity(lanes)  !< -dD/d(scarcity) near there, animals
    logical :: is_short(lanes)      !< whether it leaves out some of the prior
  end type range_end

  !> As a share of scarcity, a difference that rounding may just begin to blur.
  real(wp), parameter :: resolution = 1.0e-13_wp

contains

  !> One that cuts nothing.
  pure subroutine no_cut(evidence, cut)
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(bias_cut), intent(out) :: cut          !< for these data

    allocate (cut%weights(size(evidence%stops)), source=0.0_wp)
    cut%least_size = 0
  end subroutine no_cut

  !> The cut at which the bias that fits best is `reach` standard errors past its prior.
  !> An arithmetic mean is at least the geometric one, so the cut errs on the safe side.
  pure subroutine cut_at(cla, evidence, reach, cut)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: reach               !< standard errors of the log bias
    type(bias_cut), intent(out) :: cut          !< for these data
    real(wp) :: weights(size(evidence%log_estimates)), error

    call no_cut(evidence, cut)
    if (.not. evidence%precision > 0) return
    weights = evidence%precisions
    if (allocated(evidence%information)) weights = sum(evidence%information, dim=1)
    if (any(weights < 0)) return
    weights = weights/evidence%precision
    cut%weights = unpack(weights, [evidence%multipliers == 0, .false.], 0.0_wp)
    error = min(bias_error(cla, evidence), 10.0_wp)
    cut%least_size = exp(sum(weights*evidence%log_estimates) - error*(error + reach)) &
                     /cla%bias_max
  end subroutine cut_at

  !> The scarcity that ends at the depletion `level`, or that of the cut if it is less.
  !>
  !> Final and mean depletion are both concave in scarcity. So every step of Newton's
  !> method on either gives an upper bound, and the lesser of the two is taken.
  pure subroutine find_end(evidence, cut, mu, level, slack, found)
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(bias_cut), intent(in) :: cut           !< from `cut_at`
    real(wp), intent(in) :: mu(lanes)           !< productivity, per year
    real(wp), intent(in) :: level               !< a share of P0, below 1
    real(wp), intent(in) :: slack               !< greatest last step in depletion
    type(range_end), intent(out) :: found       !< for each productivity
    real(wp), dimension(lanes) :: final, fall, mean, mean_fall, to_level, to_cut
    real(wp), dimension(lanes) :: step, allowed, least_step
    logical :: is_open(lanes), is_short, is_found
    integer :: iteration, i

    found%scarcity = 1/max(cut%least_size, 1.0e-300_wp)
    call scarcity_ceiling(evidence%catches, mu, spread(level, 1, lanes), found%scarcity)
    is_open = .true.
    do iteration = 1, 2000
      associate (u => found%scarcity)
        call project(evidence, cut%weights, mu, u, final, fall, mean, mean_fall)
        to_level = (final - level)/fall
        to_cut = huge(1.0_wp)
        if (cut%least_size > 0) then
          to_cut = (mean - cut%least_size*u)/(mean_fall + cut%least_size)
        end if
        step = min(to_level, to_cut)
        allowed = min(1/fall, 30*u)
        least_step = u*resolution/10
        do i = 1, lanes
          if (.not. is_open(i)) cycle
          ! A cut need not be exact.
          is_short = to_cut(i) < to_level(i) .and. final(i) > level
          is_found = -step(i) < allowed(i)*merge(0.05_wp, slack, is_short)
          ! A step below rounding may be at the root, or where an earlier catch all but
          ! wipes the stock out. So a step is forced, until the stock lives.
          if (.not. is_found) step(i) = min(step(i), -least_step(i))
          u(i) = u(i) + min(step(i), 0.0_wp)
          found%sensitivity(i) = fall(i)
          found%is_short(i) = is_short
          is_open(i) = .not. is_found
        end do
      end associate
      if (.not. any(is_open)) exit
    end do
  end subroutine find_end

  !> End a range before rounding would decide whether the stock lives.
  pure subroutine stop_short_of_rounding(last)
    type(range_end), intent(inout) :: last  !< from `find_end`

    where (resolution*last%scarcity*last%sensitivity > 1.0e-4_wp)
      last%is_short = .true.
      last%scarcity = last%scarcity*(1 - resolution)
      last%sensitivity = min(last%sensitivity, 2/(resolution*last%scarcity))
    end where
  end subroutine stop_short_of_rounding

  !> Eq. 1 over P0, with the weighted mean over the surveys' years. A stock that dies
  !> out goes on below zero without density dependence, which keeps both concave.
  pure subroutine project(evidence, weights, mu, scarcity, final, fall, mean, mean_fall)
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: weights(:)          !< by stop
    real(wp), intent(in) :: mu(lanes)           !< productivity, per year
    real(wp), intent(in) :: scarcity(lanes)     !< 1 / P0, per animal
    real(wp), intent(out) :: final(lanes)       !< depletion
    real(wp), intent(out) :: fall(lanes)        !< -d(final)/d(scarcity), animals
    real(wp), intent(out) :: mean(lanes)        !< depletion
    real(wp), intent(out) :: mean_fall(lanes)   !< -d(mean)/d(scarcity), animals
    real(wp), dimension(lanes) :: stock, slope, growth, crowding, shrink
    real(wp) :: square
    integer :: k, year, done, i

    growth = 1 + growth_per_mu*mu
    crowding = growth_per_mu*mu*scarcity**2
    stock = 1/scarcity
    slope = 0
    mean = 0
    mean_fall = 0
    done = 0
    do k = 1, size(evidence%stops)
      do year = done + 1, evidence%stops(k)
        do i = 1, lanes
          square = max(stock(i), 0.0_wp)*stock(i)
          slope(i) = slope(i)*(growth(i) - (3*crowding(i))*square) &
                     + evidence%catches(year)
          stock(i) = stock(i)*(growth(i) - crowding(i)*square) - evidence%catches(year)
        end do
        if (mod(year, 128) /= 0) cycle
        ! So far below zero only the ratios matter, and they must not overflow.
        shrink = merge(1.0e-100_wp, 1.0_wp, slope > 1.0e200_wp)
        stock = shrink*stock
        slope = shrink*slope
        mean = shrink*mean
        mean_fall = shrink*mean_fall
      end do
      done = evidence%stops(k)
      mean = mean + weights(k)*stock
      mean_fall = mean_fall + weights(k)*slope
    end do
    final = stock*scarcity
    fall = max(slope, 1.0e-100_wp)
    mean = mean*scarcity
  end subroutine project
end module pyawmp_cla_range
