!> The calling sequence and failure codes of the Norwegian Computing Center's CATCHLIMIT
!> (January 2006), so that a program written for it can link this core instead.
module pyawmp_catchlimit
  use, intrinsic :: iso_c_binding, only: c_int, c_double, c_int64_t
  use pyawmp_status, only: status_inaccurate, status_no_posterior, status_no_percentile
  use pyawmp_gauss_legendre, only: rule_book
  use pyawmp_cla_model, only: cla_parameters, cla_evidence, gather_evidence
  use pyawmp_cla_legacy, only: legacy_answer, legacy_limit, no_limit
  use pyawmp_cla_soundness, only: catches_are_felt, overflows, depletion_turns_back
  implicit none(type, external)
  private
  public :: catchlimit

  ! The failure codes.
  integer, parameter :: illegal_mode = -2
  integer, parameter :: no_years = 2
  integer, parameter :: no_surveys = 3
  integer, parameter :: no_first_catch = 4
  integer, parameter :: bad_estimate = 5
  integer, parameter :: bad_information = 6
  integer, parameter :: bad_survey_year = 7
  integer, parameter :: bad_probability = 8
  integer, parameter :: bad_productivity = 9
  integer, parameter :: bad_depletion = 10
  integer, parameter :: bad_bias = 11
  integer, parameter :: bad_protection_level = 12
  integer, parameter :: bad_tolerance = 13
  integer, parameter :: vast_catches = 15
  integer, parameter :: overflow = 16
  integer, parameter :: bad_jacobian = 17
  integer, parameter :: unbounded = 20
  integer, parameter :: negative_limit = 21
  integer, parameter :: no_posterior = 22
  integer, parameter :: no_percentile = 23
  integer, parameter :: inaccurate = 24
  ! The original also defines 14, 18 and 19, but can never return them.

  integer, parameter :: most_rules = 8
  real(c_double), parameter :: least_bound = 1.0e-20_c_double
  real(c_double), parameter :: not_a_number = transfer(-1_c_int64_t, 1.0_c_double)

contains

  !> The CLA's limit under legacy numerics.
  !>
  !> The original stops the program on an error if `failure` is 0 on entry. This returns
  !> a limit of NaN.
  subroutine catchlimit(years, surveys, catches, estimates, packed_information, &
                        first_workspace, survey_years, probability, mu_min, mu_max, &
                        depletion_min, depletion_max, bias_min, bias_max, &
                        protection_level, slope, scale, rules, limit, tolerance, &
                        change, points, second_workspace, third_workspace, &
                        verbosity, output_unit, failure) bind(c, name="catchlimit_")
    integer(c_int), intent(in) :: years                  !< length of the catch series
    integer(c_int), intent(in) :: surveys                !< number of surveys
    integer(c_int), intent(in) :: survey_years(surveys)  !< by survey, rising; 1 is
                                                         !! the first catch's
    integer(c_int), intent(in) :: rules                  !< the most rules to try
    integer(c_int), intent(in) :: verbosity              !< if positive, check
                                                         !! the information
    integer(c_int), intent(in) :: output_unit            !< not used
    real(c_double), intent(inout) :: catches(years)      !< animals; a lone 0 becomes 1
    real(c_double), intent(inout) :: limit               !< animals a year
    real(c_double), intent(inout) :: change              !< the rule before's
                                                         !! limit, less this
    real(c_double), intent(in) :: estimates(surveys)     !< animals, by survey
    real(c_double), intent(in) :: packed_information(surveys*(surveys + 1)/2)
      !< H of the log estimates: its lower triangle, by rows
    real(c_double), intent(in) :: first_workspace   !< not used
    real(c_double), intent(in) :: second_workspace  !< not used
    real(c_double), intent(in) :: third_workspace   !< not used
    real(c_double), intent(in) :: probability    !< alpha, the percentile sought
    real(c_double), intent(in) :: mu_min         !< least productivity, per year
    real(c_double), intent(in) :: mu_max         !< greatest productivity, per year
    real(c_double), intent(in) :: depletion_min  !< least final size, as a share of P0
    real(c_double), intent(in) :: depletion_max  !< greatest final size,
                                                 !! as a share of P0
    real(c_double), intent(in) :: bias_min       !< least ratio of estimate to truth
    real(c_double), intent(in) :: bias_max       !< greatest ratio of estimate to truth
    real(c_double), intent(in) :: protection_level  !< IPL, as a share of P0
    real(c_double), intent(in) :: slope             !< gamma, of the control law
    real(c_double), intent(in) :: scale             !< factor on the surveys' CVs
    real(c_double), intent(in) :: tolerance         !< animals
    integer(c_int), intent(inout) :: points         !< nodes of the last rule
    integer(c_int), intent(inout) :: failure        !< 0, 1 or -1; on exit, 0 or a code
    type(cla_parameters) :: cla
    type(legacy_answer) :: answer
    real(c_double), allocatable :: information(:, :)
    integer :: mode, i

    mode = failure
    cla = cla_parameters(probability, mu_min, mu_max, depletion_min, depletion_max, &
                         bias_min, bias_max, protection_level, slope, scale)
    if (years == 1) catches = merge(catches, 1.0_c_double, catches > 0)
    failure = data_failure(catches, estimates, survey_years)
    if (failure == 0) failure = setting_failure(cla, tolerance)
    if (abs(mode) > 1) failure = illegal_mode
    if (failure == 0 .and. rules < 1) failure = inaccurate

    if (failure == 0) then
      allocate (information(surveys, surveys))
      do i = 1, surveys
        information(:i, i) = packed_information(i*(i - 1)/2 + 1:i*(i + 1)/2)
        information(i, :i) = packed_information(i*(i - 1)/2 + 1:i*(i + 1)/2)
      end do
      answer = calculate(cla, catches, estimates, survey_years, information, &
                         tolerance, min(rules, most_rules))
      limit = answer%limit
      if (any(answer%status == [status_no_posterior, status_no_percentile])) then
        limit = no_limit(answer%status)
      end if
      change = answer%change
      points = answer%points
      failure = calculation_failure(cla, catches, answer)
      ! The original makes this check only when it is asked for warnings.
      if (verbosity > 0) then
        if (.not. is_semidefinite(information)) failure = bad_information
      end if
    end if
    if (failure /= 0 .and. abs(mode) /= 1) limit = not_a_number
  end subroutine catchlimit

  !> The code of the first fault in the data, or 0.
  pure function data_failure(catches, estimates, survey_years) result(failure)
    real(c_double), intent(in) :: catches(:)       !< animals, by year
    real(c_double), intent(in) :: estimates(:)     !< animals, by survey
    integer(c_int), intent(in) :: survey_years(:)  !< by survey, rising; 1 is
                                                   !! the first catch's
    integer :: failure

    if (size(catches) < 1) then
      failure = no_years
    else if (size(estimates) < 1) then
      failure = no_surveys
    else if (.not. catches(1) > 0) then
      failure = no_first_catch
    else if (.not. all(estimates > 0)) then
      failure = bad_estimate
    else if (any(survey_years > size(catches))) then
      failure = bad_survey_year
    else if (any(survey_years(2:) <= survey_years(:size(estimates) - 1))) then
      failure = bad_survey_year
    else
      failure = 0
    end if
  end function data_failure

  !> The lowest code of any fault in the settings, or 0. A NaN fails its test.
  pure function setting_failure(cla, tolerance) result(failure)
    type(cla_parameters), intent(in) :: cla  !< prior and control law
    real(c_double), intent(in) :: tolerance  !< animals
    integer :: failure

    if (.not. (cla%probability >= 0 .and. cla%probability <= 1)) then
      failure = bad_probability
    else if (.not. is_range(cla%mu_min, cla%mu_max, least_bound)) then
      failure = bad_productivity
    else if (.not. is_range(cla%depletion_min, cla%depletion_max, 0.0_c_double)) then
      failure = bad_depletion
    else if (.not. is_range(cla%bias_min, cla%bias_max, least_bound)) then
      failure = bad_bias
    else if (.not. (cla%protection_level >= cla%depletion_min &
                    .and. cla%protection_level <= cla%depletion_max)) then
      failure = bad_protection_level
    else if (.not. tolerance > 0) then
      failure = bad_tolerance
    else if (.not. (cla%mu_max > cla%mu_min .and. cla%bias_max > cla%bias_min)) then
      failure = no_posterior
    else
      failure = 0
    end if
  end function setting_failure

  !> Whether the bounds of a prior are in order, and not negative.
  pure logical function is_range(low, high, least_high)
    real(c_double), intent(in) :: low         !< the lower bound
    real(c_double), intent(in) :: high        !< the upper bound
    real(c_double), intent(in) :: least_high  !< the least that `high` may be

    is_range = low >= 0 .and. high >= max(low, least_high)
  end function is_range

  !> The code of what went wrong in the calculation, or 0. Where several things did, the
  !> one that the original would meet first is given.
  pure function calculation_failure(cla, catches, answer) result(failure)
    type(cla_parameters), intent(in) :: cla    !< prior and control law
    real(c_double), intent(in) :: catches(:)   !< animals, by year
    type(legacy_answer), intent(in) :: answer  !< that of the last rule
    integer :: failure

    if (catches_are_felt(catches, cla%mu_min)) then
      failure = vast_catches
    else if (overflows(catches, cla%mu_min)) then
      failure = overflow
    else if (depletion_turns_back(catches, cla%mu_max)) then
      failure = bad_jacobian
    else if (answer%unbounded .and. cla%slope >= 0) then
      failure = unbounded
    else if (answer%status == status_no_percentile) then
      failure = merge(negative_limit, no_percentile, cla%slope < 0)
    else if (answer%status == status_no_posterior) then
      failure = no_posterior
    else
      failure = merge(inaccurate, 0, answer%status == status_inaccurate)
    end if
  end function calculation_failure

  !> Lay sound data out by year, as the kernel takes them, and find the limit.
  pure function calculate(cla, catches, estimates, survey_years, information, &
                          tolerance, rules) result(answer)
    type(cla_parameters), intent(in) :: cla          !< prior and control law
    real(c_double), intent(in) :: catches(:)         !< animals, by year
    real(c_double), intent(in) :: estimates(:)       !< animals, by survey
    real(c_double), intent(in) :: information(:, :)  !< H, by survey and survey
    real(c_double), intent(in) :: tolerance          !< animals
    integer(c_int), intent(in) :: survey_years(:)    !< by survey, rising; 1 is
                                                     !! the first catch's
    integer(c_int), intent(in) :: rules              !< the most rules to try
    type(legacy_answer) :: answer
    type(cla_evidence) :: evidence
    type(rule_book) :: book
    real(c_double), allocatable :: yearly_estimates(:), yearly_cvs(:)
    integer :: early, year, informative, i

    ! Surveys from before the first catch each get a year without catch.
    early = count(survey_years < 1)
    allocate (yearly_estimates(early + size(catches)), source=-1.0_c_double)
    allocate (yearly_cvs, source=yearly_estimates)
    do i = 1, size(estimates)
      year = merge(i, early + survey_years(i), i <= early)
      yearly_estimates(year) = estimates(i)
      yearly_cvs(year) = 1/sqrt(max(information(i, i), tiny(tolerance)))
    end do
    informative = count([(information(i, i) > 0, i=1, size(estimates))])
    associate (yearly_catches => [spread(0.0_c_double, 1, early), catches])
      ! The CVs say all, unless the matrix has entries beyond its positive diagonal.
      if (count(information /= 0) > informative) then
        call gather_evidence(yearly_catches, yearly_estimates, yearly_cvs, evidence, &
                             information)
      else
        call gather_evidence(yearly_catches, yearly_estimates, yearly_cvs, evidence)
      end if
    end associate
    call legacy_limit(cla, evidence, tolerance, rules, .false., book, answer)
  end function calculate

  !> Whether no eigenvalue is negative, by Cholesky's elimination with
  !> room for rounding.
  pure function is_semidefinite(matrix)
    real(c_double), intent(in) :: matrix(:, :)  !< square and symmetric
    logical :: is_semidefinite
    real(c_double), allocatable :: rest(:, :)
    real(c_double) :: pivot
    integer :: i, j

    allocate (rest, source=matrix)
    is_semidefinite = .false.
    do i = 1, size(rest, 1)
      pivot = rest(i, i) + 1.0e-12_c_double*maxval(abs(matrix(:, i))) + tiny(pivot)
      if (.not. pivot > 0) return
      do j = i + 1, size(rest, 1)
        rest(j:, j) = rest(j:, j) - rest(j:, i)*(rest(j, i)/pivot)
      end do
    end do
    is_semidefinite = .true.
  end function is_semidefinite
end module pyawmp_catchlimit
