!> The model N' = N + r N (1 - (N / K)^z) - C, which the Johnston-Butterworth and
!> maximum-likelihood-like SLAs fit. Many separate fits go through the years together,
!> and each drops out once it has settled.
module pyawmp_production_fit
  use, intrinsic :: iso_fortran_env, only: real32
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_block_math, only: block_log
  use pyawmp_crowding, only: power_table, tabulated_power, find_crowding
  use pyawmp_simplex, only: simplex, new_simplex, report, finished
  implicit none(type, external)
  private
  public :: fit_problem, new_problem, fit_capacity, search_loosely

  !> As many fits as stay in the processor's nearest cache.
  integer, parameter, public :: most_fits = 4*lanes
  !> A stock of fewer animals is extinct.
  real(wp), parameter, public :: least_size = 1.0e-9_wp

  !> What the fits take as known. The tables are by replicate and year.
  type :: fit_problem
    type(power_table) :: power                    !< for z, the degree of compensation
    real(wp) :: start_depletion                   !< first year's size, as a share of K
    real(wp) :: greatest_capacity                 !< bound on K, animals
    real(wp), allocatable :: catches(:, :)        !< animals
    real(wp), allocatable :: log_estimates(:, :)  !< log animals
    real(wp), allocatable :: weights(:, :)        !< 1 / variance; 0 for no survey
    logical, allocatable :: has_survey(:)         !< by year, in any replicate
    logical, allocatable :: has_one_catch(:)      !< by year: all replicates share it
  end type fit_problem

contains

  !> The tables that are given are by year and replicate.
  pure function new_problem(exponent, start_depletion, greatest_capacity, catches, &
                            log_estimates, weights) result(problem)
    real(wp), intent(in) :: exponent             !< z, the degree of compensation
    real(wp), intent(in) :: start_depletion      !< first year's size, as a share of K
    real(wp), intent(in) :: greatest_capacity    !< bound on K, animals
    real(wp), intent(in) :: catches(:, :)        !< animals
    real(wp), intent(in) :: log_estimates(:, :)  !< log animals
    real(wp), intent(in) :: weights(:, :)        !< 1 / variance; 0 for no survey
    type(fit_problem) :: problem
    integer :: year

    problem%power = tabulated_power(exponent)
    problem%start_depletion = start_depletion
    problem%greatest_capacity = greatest_capacity
    allocate (problem%catches, source=transpose(catches))
    allocate (problem%log_estimates, source=transpose(log_estimates))
    allocate (problem%weights, source=transpose(weights))
    allocate (problem%has_survey(size(catches, 1)))
    allocate (problem%has_one_catch(size(catches, 1)))
    do year = 1, size(catches, 1)
      problem%has_survey(year) = count(problem%weights(:, year) > 0) > 0
      problem%has_one_catch(year) = &
        count(problem%catches(:, year) /= catches(year, 1)) == 0
    end do
  end function new_problem

  !> The K that minimises the weighted squares of the log residuals, by Gauss-Newton
  !> steps within a bracket.
  pure subroutine fit_capacity(problem, rows, rates, capacity, misfit, final)
    type(fit_problem), intent(in) :: problem  !< what is taken as known
    integer, intent(in) :: rows(:)            !< each fit's replicate
    real(wp), intent(in) :: rates(:)          !< r, per year
    real(wp), intent(inout) :: capacity(:)    !< K, animals; on entry, a guess
    real(wp), intent(out) :: misfit(:)        !< weighted sum of squared residuals
    real(wp), intent(out) :: final(:)         !< animals after the last year
    real(wp), dimension(size(rows)) :: log_capacity, low, high
    real(wp), dimension(most_fits) :: misfits, finals, gradients, curvatures
    real(wp) :: ceiling, step, next
    logical :: settled(size(rows)), alive, closed, level, inside
    integer, allocatable :: pending(:)
    integer :: iteration, i, fit

    low = log(least_size)
    ceiling = log(problem%greatest_capacity)
    high = ceiling + 1
    log_capacity = min(log(capacity), ceiling)
    allocate (pending, source=[(i, i=1, size(rows))])
    do iteration = 1, 120
      capacity(pending) = exp(log_capacity(pending))
      call trace(problem, rows(pending), rates(pending), capacity(pending), misfits, &
                 finals, gradients, curvatures)
      do i = 1, size(pending)
        fit = pending(i)
        misfit(fit) = misfits(i)
        final(fit) = finals(i)
        alive = finals(i) > least_size
        if (alive .and. gradients(i) > 0) then
          high(fit) = log_capacity(fit)
        else
          low(fit) = log_capacity(fit)
        end if
        step = -gradients(i)/max(curvatures(i), tiny(step))
        closed = high(fit) - low(fit) < 1.0e-12_wp
        level = -gradients(i)*step <= 1.0e-14_wp*(1 + misfits(i))
        settled(fit) = low(fit) >= ceiling .or. (alive .and. (closed .or. level))

        next = log_capacity(fit) + max(step, -1.0_wp)
        ! Bisect if the step leaves the bracket, or if the steps are slow to settle.
        inside = alive .and. next > low(fit) .and. next < high(fit)
        if (.not. inside .or. iteration >= 60) next = (low(fit) + high(fit))/2
        if (closed) next = high(fit)
        log_capacity(fit) = min(next, ceiling)
      end do
      pending = pack(pending, .not. settled(pending))
      if (size(pending) == 0) exit
    end do
  end subroutine fit_capacity

  !> K and a penalised growth rate as the adopted Johnston-Butterworth code finds them:
  !> by a simplex that starts beyond the greatest K, and stops early. Depletion is held
  !> in single precision, which now and then sends the simplex another way.
  pure subroutine search_loosely(problem, prior_mean, prior_sd, rows, rates, capacity, &
                                 misfit, final)
    type(fit_problem), intent(in) :: problem  !< what is taken as known
    real(wp), intent(in) :: prior_mean        !< of r, per year
    real(wp), intent(in) :: prior_sd          !< of r, per year
    integer, intent(in) :: rows(:)            !< each fit's replicate
    real(wp), intent(out) :: rates(:)         !< r, per year
    real(wp), intent(out) :: capacity(:)      !< K, animals
    real(wp), intent(out) :: misfit(:)        !< weighted sum of squared residuals
    real(wp), intent(out) :: final(:)         !< animals after the last year
    ! The first simplex: the starting point, and a fifth more in each coordinate.
    real(wp), parameter :: stretches(2, 3) = &
      reshape([1.0_wp, 1.0_wp, 1.2_wp, 1.0_wp, 1.0_wp, 1.2_wp], [2, 3])
    real(wp), parameter :: tolerance = 2.0e-5_wp, impossible = 1.0e19_wp
    real(wp) :: start(2), height
    real(wp), dimension(most_fits) :: misfits, finals
    type(simplex) :: searches(size(rows))
    logical :: settled(size(rows))
    integer, allocatable :: pending(:)
    integer :: i, fit

    start = [2*problem%greatest_capacity, prior_mean]
    searches = new_simplex(spread(start, 2, 3)*stretches, tolerance)
    allocate (pending, source=[(i, i=1, size(rows))])
    do while (size(pending) > 0)
      capacity = min(searches%trial(1), problem%greatest_capacity)
      rates = searches%trial(2)
      call trace(problem, rows(pending), rates(pending), &
                 max(capacity(pending), least_size), misfits, finals)
      do i = 1, size(pending)
        fit = pending(i)
        misfit(fit) = misfits(i)
        final(fit) = finals(i)
        settled(fit) = finished(searches(fit))
        height = (misfit(fit) + ((rates(fit) - prior_mean)/prior_sd)**2)/2
        if (.not. min(capacity(fit), rates(fit), final(fit)) > 0) height = impossible
        call report(searches(fit), [capacity(fit), rates(fit)], height)
      end do
      pending = pack(pending, .not. settled(pending))
    end do
  end subroutine search_loosely

  !> Project each stock through its series, and compare it with the surveys. The results
  !> begin with those of these fits, of which there are no more than `most_fits`.
  !> Without the derivatives it serves the loose search, and rounds as that does.
  pure subroutine trace(problem, rows, rates, capacity, misfit, animals, gradient, &
                        curvature)
    type(fit_problem), intent(in) :: problem     !< what is taken as known
    integer, intent(in), contiguous :: rows(:)   !< each fit's replicate
    real(wp), intent(in) :: rates(:)             !< r, per year
    real(wp), intent(in) :: capacity(:)          !< K, animals
    real(wp), intent(out) :: misfit(most_fits)   !< weighted sum of squared residuals
    real(wp), intent(out) :: animals(most_fits)  !< after the last year
    real(wp), intent(out), optional :: gradient(most_fits)  !< d(misfit / 2)/d(log K)
    real(wp), intent(out), optional :: curvature(most_fits)  !< its Gauss-Newton slope
    ! Idle stocks make up whole vectors, so that every fit has the same arithmetic.
    integer, parameter :: vector = 8
    real(wp), dimension(most_fits) :: r, inverse, catches, crowding, sensitivity, &
                                      residuals, weights, depletion
    real(wp), parameter :: ones(most_fits) = 1
    real(wp) :: leverage
    integer :: fits, n, year, i

    fits = size(rows)
    n = vector*((fits + vector - 1)/vector)
    r = 0
    r(:fits) = rates
    inverse = 1
    inverse(:fits) = 1/capacity
    animals = 1
    animals(:fits) = problem%start_depletion*capacity
    catches = 0
    weights = 0
    misfit = 0
    ! `sensitivity` is the derivative of size by log K.
    sensitivity = animals
    if (present(gradient)) gradient = 0
    if (present(curvature)) curvature = 0
    do year = 1, size(problem%has_survey)
      if (problem%has_survey(year)) then
        do i = 1, n, lanes
          call block_log(max(animals(i:i + lanes - 1), least_size), residuals(i:))
        end do
        do i = 1, fits
          residuals(i) = residuals(i) - problem%log_estimates(rows(i), year)
          weights(i) = problem%weights(rows(i), year)
        end do
        misfit(:n) = misfit(:n) + weights(:n)*residuals(:n)**2
        if (present(gradient)) then
          do i = 1, n
            leverage = sensitivity(i)/max(animals(i), least_size)
            gradient(i) = gradient(i) + weights(i)*residuals(i)*leverage
            curvature(i) = curvature(i) + weights(i)*leverage**2
          end do
        end if
      end if

      if (problem%has_one_catch(year)) then
        catches(:n) = problem%catches(1, year)
      else
        catches(:fits) = problem%catches(rows, year)
      end if
      if (.not. present(gradient)) then
        depletion(:n) = real(real(animals(:n)*inverse(:n), real32), wp)
        call find_crowding(problem%power, depletion(:n), ones(:n), crowding(:n))
      else
        call find_crowding(problem%power, animals(:n), inverse(:n), crowding(:n))
        associate (z => problem%power%exponent)
          sensitivity(:n) = sensitivity(:n)*(1 + r(:n)*(1 - (1 + z)*crowding(:n))) &
                            + r(:n)*z*crowding(:n)*animals(:n)
        end associate
      end if
      animals(:n) = max(animals(:n)*(1 + r(:n)*(1 - crowding(:n))) - catches(:n), &
                        0.0_wp)
      if (present(gradient)) then
        sensitivity(:n) = merge(sensitivity(:n), 0.0_wp, animals(:n) > 0)
      end if
    end do
  end subroutine trace
end module pyawmp_production_fit
