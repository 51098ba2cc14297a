!> The CLA of 1994, whose posterior is summed over a grid.
!>
!> Productivity and bias take the midpoints of equal steps. At each productivity, K
!> falls in steps that aim at equal falls in final depletion, whose prior is uniform.
module pyawmp_cla_grid
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_status, only: status_ok, status_no_posterior
  use pyawmp_block_math, only: block_exp, block_log
  use pyawmp_heapsort, only: heapsort
  use pyawmp_cla_model, only: cla_evidence, survey_fit, growth_per_mu, weigh_residuals
  implicit none(type, external)
  private
  public :: grid_parameters, grid_limit

  !> No smaller K is tried, whatever the bound, so that every descent ends.
  real(wp), parameter :: least_capacity = 1.0e-6_wp

  !> The grid, the weight of the likelihood and the control law.
  type :: grid_parameters
    real(wp) :: probability       !< the percentile sought
    real(wp) :: mu_max            !< greatest productivity, per year
    integer :: mu_steps           !< productivities
    real(wp) :: k_min             !< K stays above this, in animals
    real(wp) :: k_max             !< the first K, in animals
    real(wp) :: k_step            !< greatest step in K, as a share of the next K
    real(wp) :: depletion_step    !< the fall in final depletion that a step aims at
    real(wp) :: bias_min          !< least ratio of an estimate to the truth
    real(wp) :: bias_max          !< greatest such ratio
    integer :: bias_steps         !< biases
    real(wp) :: protection_level  !< as a share of K
    real(wp) :: slope             !< of the control law
    real(wp) :: scale             !< factor on the surveys' CVs
  end type grid_parameters

  !> One K for each of a block of productivities. Its weight is factor * exp(exponent).
  type :: rung
    real(wp) :: limits(lanes)     !< animals a year
    real(wp) :: factors(lanes)    !< 0 where there is no point
    real(wp) :: exponents(lanes)  !< keep the factors in range
  end type rung

contains

  !> The limit at the CLA's probability. With no positive estimate it is 0.
  pure subroutine grid_limit(grid, evidence, limit, status)
    type(grid_parameters), intent(in) :: grid   !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(out) :: limit              !< animals a year
    integer, intent(out) :: status              !< from `pyawmp_status`
    real(wp), allocatable :: limits(:), weights(:), exponents(:)
    type(rung), allocatable :: rungs(:)
    integer :: first, lane

    limit = 0
    status = status_ok
    if (size(evidence%log_estimates) == 0) return

    allocate (limits(0), weights(0), exponents(0))
    do first = 1, grid%mu_steps, lanes
      call descend(grid, evidence, first, rungs)
      ! The order of the points decides that of the ties.
      do lane = 1, min(lanes, grid%mu_steps - first + 1)
        associate (is_point => rungs%factors(lane) > 0)
          call append(limits, pack(rungs%limits(lane), is_point))
          call append(weights, pack(rungs%factors(lane), is_point))
          call append(exponents, pack(rungs%exponents(lane), is_point))
        end associate
      end do
    end do
    if (size(limits) == 0) then
      status = status_no_posterior
      return
    end if
    weights(:) = weights*exp(exponents - maxval(exponents))
    weights(:) = weights/sum(weights)
    call heapsort(limits, weights)
    limit = percentile(limits, weights, grid%probability)
  end subroutine grid_limit

  !> Lengthen a list.
  pure subroutine append(list, more)
    real(wp), allocatable, intent(inout) :: list(:)  !< the list
    real(wp), intent(in) :: more(:)                  !< its new end
    real(wp), allocatable :: longer(:)

    allocate (longer(size(list) + size(more)))
    longer(:size(list)) = list
    longer(size(list) + 1:) = more
    call move_alloc(longer, list)
  end subroutine append

  !> Lower K for a block of productivities, until each stock dies or K is at its bound.
  pure subroutine descend(grid, evidence, first, rungs)
    type(grid_parameters), intent(in) :: grid         !< prior and control law
    type(cla_evidence), intent(in) :: evidence        !< catches and surveys
    integer, intent(in) :: first                      !< the block's first productivity
    type(rung), allocatable, intent(out) :: rungs(:)  !< from the greatest K down
    real(wp), dimension(lanes) :: mu, capacity, step, animals, depletion, fall
    real(wp) :: noted(lanes, size(evidence%stops))
    logical, dimension(lanes) :: goes_on, survives
    type(rung), allocatable :: more(:)
    integer :: i, filled

    mu = [((min(i, grid%mu_steps) - 0.5_wp)*(grid%mu_max/grid%mu_steps), &
           i=first, first + lanes - 1)]
    capacity = grid%k_max
    step = grid%k_step
    depletion = 1
    goes_on = .true.
    allocate (rungs(128))
    filled = 0
    do
      call project(evidence, mu, capacity, noted, survives)
      goes_on = goes_on .and. survives .and. capacity > max(grid%k_min, least_capacity)
      if (.not. any(goes_on)) exit
      animals = noted(:, size(noted, 2))
      fall = merge(depletion - animals/capacity, 0.0_wp, goes_on)
      depletion = animals/capacity

      if (filled == size(rungs)) then
        allocate (more(2*filled))
        more(:filled) = rungs
        call move_alloc(more, rungs)
      end if
      filled = filled + 1
      associate (here => rungs(filled))
        call sum_over_bias(grid, evidence, noted, here%exponents, here%factors)
        here%factors = max(fall, 0.0_wp)*here%factors
        here%limits = grid%slope*mu*animals &
                      *max(min(depletion, 1.0_wp) - grid%protection_level, 0.0_wp)
      end associate

      step = min(step*grid%depletion_step/max(fall, tiny(fall)), grid%k_step)
      step = merge(step, grid%k_step, fall > 0)
      capacity = merge(capacity/(1 + step), capacity, goes_on)
    end do
    allocate (more, source=rungs(:filled))
    call move_alloc(more, rungs)
  end subroutine descend

  !> P' = P (1 + 1.4184 mu (1 - (P / K)^2)) - C, from P = K.
  pure subroutine project(evidence, mu, capacity, noted, survives)
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: mu(lanes)           !< productivity, per year
    real(wp), intent(in) :: capacity(lanes)     !< K, animals
    real(wp), intent(out) :: noted(lanes, size(evidence%stops))  !< animals at each stop
    logical, intent(out) :: survives(lanes)     !< whether any are left in every year
    real(wp), dimension(lanes) :: rate, scarcity, animals
    integer :: k, year, done

    rate = growth_per_mu*mu
    scarcity = 1/capacity
    animals = capacity
    done = 0
    do k = 1, size(evidence%stops)
      do year = done + 1, evidence%stops(k)
        animals = max(animals*(1 + rate*(1 - (animals*scarcity)**2)) &
                      - evidence%catches(year), 0.0_wp)
      end do
      done = evidence%stops(k)
      noted(:, k) = max(animals, tiny(1.0_wp))
    end do
    survives = animals > 0
  end subroutine project

  !> The deflated likelihood summed over the biases, as factor * exp(exponent).
  pure subroutine sum_over_bias(grid, evidence, noted, exponent, factor)
    type(grid_parameters), intent(in) :: grid   !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: noted(lanes, size(evidence%stops))  !< animals at each stop
    real(wp), intent(out) :: exponent(lanes)    !< that of the likeliest bias
    real(wp), intent(out) :: factor(lanes)      !< at least 1
    real(wp) :: logs(lanes, size(evidence%log_estimates)), terms(lanes, grid%bias_steps)
    real(wp) :: likelihood(lanes), bias
    type(survey_fit) :: fit
    integer :: survey, positive, k

    fit%sightings = 0
    positive = 0
    do survey = 1, size(evidence%multipliers)
      if (evidence%multipliers(survey) > 0) then
        fit%sightings = fit%sightings + noted(:, survey)/evidence%multipliers(survey)
      else
        positive = positive + 1
        call block_log(noted(:, survey), logs(:, positive))
      end if
    end do
    call weigh_residuals(evidence, logs, fit%log_bias, fit%misfit)

    exponent = -huge(1.0_wp)
    do k = 1, grid%bias_steps
      bias = grid%bias_min &
             + (k - 0.5_wp)*(grid%bias_max - grid%bias_min)/grid%bias_steps
      terms(:, k) = (fit%misfit + evidence%precision*(log(bias) - fit%log_bias)**2 &
                     + 2*bias*fit%sightings)*(-0.5_wp/grid%scale**2)
      exponent = max(exponent, terms(:, k))
    end do
    factor = 0
    do k = 1, grid%bias_steps
      call block_exp(terms(:, k) - exponent, likelihood)
      factor = factor + likelihood
    end do
  end subroutine sum_over_bias

  !> Each point's weight is spread evenly from its limit up to the next point's.
  pure function percentile(limits, weights, probability) result(limit)
    real(wp), intent(in) :: limits(:)    !< animals a year, rising
    real(wp), intent(in) :: weights(:)   !< by point. They sum to 1
    real(wp), intent(in) :: probability  !< below the limit
    real(wp) :: limit                    !< animals a year
    real(wp) :: below
    integer :: i

    below = 0
    do i = 1, size(limits) - 1
      if (below + weights(i) > probability) then
        limit = limits(i) + (limits(i + 1) - limits(i))*(probability - below)/weights(i)
        return
      end if
      below = below + weights(i)
    end do
    limit = limits(size(limits))
  end function percentile
end module pyawmp_cla_grid
