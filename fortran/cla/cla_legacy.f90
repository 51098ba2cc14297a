!> The CLA's percentile by the quadrature of the IWC's program (Huseby and Aldrin 2006).
!>
!> Product Gauss-Legendre rules in productivity, log initial size and bias double until
!> two agree. Its digits depend on those rules and on the points that its percentile
!> search visits.
module pyawmp_cla_legacy
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_status, only: status_ok, status_inaccurate, status_no_posterior, &
                           status_no_percentile
  use pyawmp_block_math, only: block_exp
  use pyawmp_gauss_legendre, only: gauss_rule, rule_book, find_rule
  use pyawmp_roots, only: point, brent_search, start_search, propose, accept
  use pyawmp_cla_model, only: cla_parameters, cla_evidence, survey_fit, fit_surveys, &
                              scarcity_at_depletion, scarcity_at_surplus
  implicit none(type, external)
  private
  public :: legacy_answer, legacy_limit, no_limit

  !> The IWC's routine gives no weight to a trajectory beyond these.
  real(wp), parameter :: least_log_size = -5, greatest_log_size = 50
  real(wp), parameter :: greatest_deviance = 1400
  !> The greatest last step in depletion, when solving for a size.
  real(wp), parameter :: slack = 3.0e-7_wp
  !> What the IWC's routine gives for the limit before its first rule, and for that of a
  !> rule that ends in each status.
  real(wp), parameter :: no_limit_yet = -1.0e30_wp
  real(wp), parameter :: no_limit(status_no_posterior:status_no_percentile) = &
    [-2.0e30_wp, -1.1e30_wp]

  !> What the last rule gave.
  type :: legacy_answer
    real(wp) :: limit = 0           !< animals a year
    real(wp) :: change = 0          !< the rule before's limit, less this one
    integer :: points = 0           !< nodes in each direction
    integer :: status = status_ok   !< from `pyawmp_status`
    logical :: unbounded = .false.  !< whether it could not bound an integral
  end type legacy_answer

  !> The posterior on one rule. Arrays after `log_biases` are by productivity, and `mu`,
  !> `protected` and `warm_start` are padded to whole blocks.
  type :: posterior
    real(wp), allocatable :: nodes(:)       !< of the rule, in (0, 1)
    real(wp), allocatable :: weights(:)     !< of the rule
    real(wp), allocatable :: log_biases(:)  !< by node
    real(wp), allocatable :: mu(:)          !< productivity, per year
    real(wp), allocatable :: split(:)       !< log P0 at the protection level
    real(wp), allocatable :: protected(:)   !< 1 / P0 at the protection level
    real(wp), allocatable :: warm_start(:)  !< 1 / P0 at the last limit tried
    real(wp), allocatable :: extinct(:)     !< log P0 at which the stock just dies out
    real(wp) :: below                       !< mass below the protection level
    real(wp) :: total                       !< all the mass
    logical :: unbounded = .false.          !< whether an integral had no upper bound
  end type posterior

contains

  !> The limit on rules of 8, 16, 32, ... points, until two agree. There must be a
  !> survey. Any zero estimate gives a limit of 0. The code of 1999 compares its first
  !> rule with 0, and has a fixed upper bound.
  pure subroutine legacy_limit(cla, evidence, tolerance, rules, is_of_1999, book, &
                               answer)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: tolerance           !< animals
    integer, intent(in) :: rules                !< the most rules to try
    logical, intent(in) :: is_of_1999           !< or else the code of 2006
    type(rule_book), intent(inout) :: book      !< rules computed so far
    type(legacy_answer), intent(out) :: answer  !< that of the last rule
    type(posterior) :: belief
    real(wp) :: reach, guesses(2), trials(2), ceiling, last, reported, last_reported
    integer :: n, doubling, place
    logical :: has_last, trusts_last

    if (evidence%has_zeros) return

    ! The first guesses at the limit, and a fallback, scale with the latest surveys.
    n = size(evidence%log_estimates)
    reach = cla%slope*(1 - cla%protection_level)/1.5_wp*cla%mu_max
    if (is_of_1999) reach = cla%mu_max
    ceiling = reach*exp(evidence%log_estimates(n))
    guesses = [0.2_wp, 0.8_wp]*ceiling
    if (n > 1) then
      if (evidence%precisions(n - 1) > evidence%precisions(n)) then
        ceiling = reach*exp(maxval(evidence%log_estimates(n - 1:)))
      end if
    end if

    answer%status = status_no_percentile
    last_reported = merge(0.0_wp, no_limit_yet, is_of_1999)
    do doubling = 0, rules - 1
      last = answer%limit
      has_last = answer%status == status_ok
      trusts_last = has_last .and. .not. answer%unbounded
      if (is_of_1999 .and. doubling == 0) trusts_last = .true.
      trials = merge([0.95_wp, 1.05_wp]*last, guesses, has_last)
      answer%points = 8*2**doubling
      call find_rule(book, answer%points, place)
      call integrate_posterior(cla, evidence, book%rules(place), belief)
      call percentile(cla, evidence, belief, trials, ceiling, .not. is_of_1999, &
                      tolerance/4, answer%limit, answer%status)
      answer%unbounded = belief%unbounded
      reported = answer%limit
      if (answer%status /= status_ok) reported = no_limit(answer%status)
      answer%change = last_reported - reported
      last_reported = reported
      if (answer%status /= status_ok .or. .not. trusts_last) cycle
      if (abs(answer%change) <= tolerance) return
    end do
    if (answer%status == status_ok) answer%status = status_inaccurate
  end subroutine legacy_limit

  !> Lay out one rule, and find the mass on each side of the protection level.
  pure subroutine integrate_posterior(cla, evidence, rule, belief)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(gauss_rule), intent(in) :: rule        !< of 8 * 2^k nodes
    type(posterior), intent(out) :: belief      !< the posterior on one rule
    real(wp) :: levels(4), sensitivity(lanes), above
    real(wp), dimension(4*size(rule%nodes)) :: mu, targets, scarcity, log_sizes
    real(wp), dimension(2*size(rule%nodes)) :: offsets, weights
    integer :: n, i

    n = size(rule%nodes)
    belief%nodes = rule%nodes
    belief%weights = rule%weights
    belief%log_biases = log(cla%bias_min + (cla%bias_max - cla%bias_min)*rule%nodes)
    belief%mu = [(cla%mu_min + (cla%mu_max - cla%mu_min)*rule%nodes(min(i, n)), &
                  i=1, max(n, lanes))]

    ! The depletions at the split, at the ends of the finite panels, and at extinction.
    levels(1) = cla%protection_level
    levels(2) = 0.8_wp*cla%depletion_min + 0.2_wp*cla%protection_level
    levels(3) = 0.8_wp*cla%depletion_max + 0.2_wp*cla%protection_level
    levels(4) = 0
    where (levels >= 1) levels = 0
    do i = 1, 4
      mu((i - 1)*n + 1:i*n) = belief%mu(:n)
      targets((i - 1)*n + 1:i*n) = levels(i)
    end do
    scarcity = huge(1.0_wp)
    do i = 1, 4*n, lanes
      call scarcity_at_depletion(evidence%catches, mu(i:), targets(i:), slack, &
                                 scarcity(i:), sensitivity)
    end do
    belief%protected = [(scarcity(min(i, n)), i=1, size(belief%mu))]
    belief%warm_start = belief%protected
    log_sizes = -log(scarcity)
    belief%extinct = log_sizes(3*n + 1:)
    ! The legacy routine takes 0 for a root that it cannot find.
    where (log_sizes < least_log_size .or. log_sizes > greatest_log_size) log_sizes = 0
    where (targets <= 0) log_sizes = 0
    belief%split = log_sizes(:n)
    ! Only the largest stock is left undepleted, by rounding.
    if (cla%protection_level == 1) belief%split = greatest_log_size

    ! Each half is a finite panel and a tail mapped from [0, 1).
    offsets = [rule%nodes, 1/(1 - rule%nodes)]
    weights = [rule%weights, rule%weights/(1 - rule%nodes)**2]
    belief%below = -mass(cla, evidence, belief, log_sizes(n + 1:2*n), offsets, &
                         weights, cla%depletion_min, cla%protection_level)
    above = mass(cla, evidence, belief, log_sizes(2*n + 1:3*n), offsets, weights, &
                 cla%protection_level, cla%depletion_max)
    belief%total = belief%below + above
  end subroutine integrate_posterior

  !> The integral over log sizes split + offsets (ends - split), within bounds
  !> on depletion. Only the nodes whose stocks survive are packed into blocks
  !> and projected.
  pure function mass(cla, evidence, belief, ends, offsets, weights, least, &
                     greatest) result(total)
    type(cla_parameters), intent(in) :: cla         !< prior and control law
    type(cla_evidence), intent(in) :: evidence      !< catches and surveys
    type(posterior), intent(in) :: belief           !< the posterior on one rule
    real(wp), intent(in), contiguous :: ends(:)     !< log P0, by productivity
    real(wp), intent(in), contiguous :: offsets(:)  !< by node; 0 at the
                                                    !! split, 1 at the end
    real(wp), intent(in), contiguous :: weights(:)  !< by node
    real(wp), intent(in) :: least                   !< depletion above which to count
    real(wp), intent(in) :: greatest                !< depletion below which to count
    real(wp) :: total, width, log_size, floor
    real(wp), dimension(lanes) :: mu, log_sizes, shares, sums
    integer :: i, j, filled

    sums = 0
    filled = 0
    do j = 1, size(ends)
      width = ends(j) - belief%split(j)
      floor = max(least_log_size, belief%extinct(j))
      do i = 1, size(offsets)
        log_size = belief%split(j) + width*offsets(i)
        if (.not. (log_size >= floor .and. log_size <= greatest_log_size)) cycle
        filled = filled + 1
        mu(filled) = belief%mu(j)
        log_sizes(filled) = log_size
        shares(filled) = belief%weights(j)*width*weights(i)
        if (filled < lanes) cycle
        call add_block(cla, evidence, belief, mu, log_sizes, shares, least, greatest, &
                       sums)
        filled = 0
      end do
    end do
    if (filled > 0) then
      mu(filled + 1:) = mu(1)
      log_sizes(filled + 1:) = log_sizes(1)
      shares(filled + 1:) = 0
      call add_block(cla, evidence, belief, mu, log_sizes, shares, least, greatest, &
                     sums)
    end if
    total = sum(sums)
  end function mass

  !> Add the likelihood summed over bias, times the Jacobian from depletion to log size.
  pure subroutine add_block(cla, evidence, belief, mu, log_sizes, shares, least, &
                            greatest, sums)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(posterior), intent(in) :: belief       !< the posterior on one rule
    real(wp), intent(in) :: mu(lanes)           !< productivity, per year
    real(wp), intent(in) :: log_sizes(lanes)    !< log P0
    real(wp), intent(in) :: shares(lanes)       !< quadrature weights
    real(wp), intent(in) :: least               !< depletion above which to count
    real(wp), intent(in) :: greatest            !< depletion below which to count
    real(wp), intent(inout) :: sums(lanes)      !< the integral so far, by lane
    real(wp), dimension(lanes) :: scarcity, deviance, likelihood, summed, clearance
    type(survey_fit) :: fit
    integer :: k

    call block_exp(-log_sizes, scarcity)
    call fit_surveys(evidence, mu, scarcity, fit)
    summed = 0
    do k = 1, size(belief%log_biases)
      deviance = fit%misfit &
                 + evidence%precision*(fit%log_bias - belief%log_biases(k))**2
      call block_exp(deviance*(-0.5_wp/cla%scale**2), likelihood)
      summed = summed + belief%weights(k) &
               *merge(likelihood, 0.0_wp, deviance <= greatest_deviance)
    end do
    summed = summed*shares*fit%sensitivity*scarcity
    clearance = min(fit%depletion - least, greatest - fit%depletion)
    sums = sums + merge(summed, 0.0_wp, clearance > 0)
  end subroutine add_block

  !> The function whose root is the percentile.
  pure subroutine evaluate(cla, evidence, belief, limit, excess)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(posterior), intent(inout) :: belief    !< the posterior on one rule
    real(wp), intent(in) :: limit               !< animals a year
    type(point), intent(out) :: excess          !< the limit, and P(L < limit) - alpha
    real(wp), dimension(lanes) :: level, surplus, sensitivity
    real(wp) :: below, ends(size(belief%nodes))
    integer :: i

    below = belief%below
    if (limit > 0) then
      level = cla%protection_level
      do i = 1, size(belief%mu), lanes
        surplus = limit/(cla%slope*belief%mu(i:i + lanes - 1))
        call scarcity_at_surplus(evidence%catches, belief%mu(i:), level, surplus, &
                                 belief%protected(i:), slack, belief%warm_start(i:), &
                                 sensitivity)
      end do
      ends = -log(belief%warm_start(:size(ends)))
      below = below + mass(cla, evidence, belief, ends, belief%nodes, belief%weights, &
                           cla%protection_level, cla%depletion_max)
    else if (cla%protection_level <= 0) then
      ! No size of stock has a limit of 0, so the integral has no upper bound.
      belief%unbounded = .true.
    end if
    excess = point(limit, below/belief%total - cla%probability)
  end subroutine evaluate

  !> Solve eq. 6 on one rule: bracket the limit as the IWC's routine does, and then
  !> close in by Brent's method.
  pure subroutine percentile(cla, evidence, belief, trials, ceiling, doubles, &
                             tolerance, limit, status)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    type(posterior), intent(inout) :: belief    !< the posterior on one rule
    real(wp), intent(in) :: trials(2)           !< limits to try first, animals a year
    real(wp), intent(in) :: ceiling             !< the limit to try if both are too low
    logical, intent(in) :: doubles              !< whether to go on to its doubles
    real(wp), intent(in) :: tolerance           !< animals
    real(wp), intent(out) :: limit              !< animals a year
    integer, intent(out) :: status              !< from `pyawmp_status`
    type(point) :: low, high, last
    type(brent_search) :: search
    logical :: found
    integer :: step

    limit = 0
    status = status_no_posterior
    if (.not. belief%total > 0 .or. belief%below < 0) return
    status = status_ok
    if (belief%below/belief%total >= cla%probability) return

    call evaluate(cla, evidence, belief, trials(1), low)
    call evaluate(cla, evidence, belief, trials(2), high)
    if (low%f*high%f > 0) call evaluate(cla, evidence, belief, 0.0_wp, low)
    if (low%f*high%f > 0) call evaluate(cla, evidence, belief, ceiling, high)
    if (low%f*high%f > 0 .and. .not. doubles) then
      status = status_no_percentile
      return
    end if
    do while (low%f*high%f > 0)
      last = high
      call evaluate(cla, evidence, belief, 2*last%x, high)
      if (high%f < last%f .or. .not. (high%x > 0 .and. high%x < 1.0e20_wp)) then
        status = status_no_percentile
        return
      end if
    end do

    search = start_search(low, high, tolerance, 1.0e-12_wp)
    do step = 1, 200
      call propose(search, limit, found)
      if (found) return
      call evaluate(cla, evidence, belief, limit, last)
      call accept(search, last)
    end do
  end subroutine percentile
end module pyawmp_cla_legacy
