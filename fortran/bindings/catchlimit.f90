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

  integer, parameter :: illegal_mode = -2, no_years = 2, no_surveys = 3, no_first_catch = 4, bad_estimate = 5, &
                        bad_information = 6, bad_survey_year = 7, bad_probability = 8, bad_productivity = 9, &
                        bad_depletion = 10, bad_bias = 11, bad_protection_level = 12, bad_tolerance = 13, &
                        vast_catches = 15, overflow = 16, bad_jacobian = 17, unbounded = 20, negative_limit = 21, &
                        no_posterior = 22, no_percentile = 23, inaccurate = 24
  ! The original also defines 14, 18 and 19, but can never return them.
  integer, parameter :: most_rules = 8
  real(c_double), parameter :: least_bound = 1.0e-20_c_double
  real(c_double), parameter :: not_a_number = transfer(-1_c_int64_t, 1.0_c_double)

contains

  !> The three workspaces and the output unit are not used. On entry `failure` is 0, 1 or -1.
  !> The original stops the program on an error if it is 0; this returns a limit of NaN.
  subroutine catchlimit(years, surveys, catches, estimates, packed_information, first_workspace, survey_years, &
                        probability, mu_min, mu_max, depletion_min, depletion_max, bias_min, bias_max, &
                        protection_level, slope, scale, rules, limit, tolerance, change, points, &
                        second_workspace, third_workspace, verbosity, output_unit, failure) &
    bind(c, name="catchlimit_")
    integer(c_int), intent(in) :: years, surveys, survey_years(surveys), rules, verbosity, output_unit
    real(c_double), intent(inout) :: catches(years), limit, change
    real(c_double), intent(in) :: estimates(surveys), packed_information(surveys*(surveys + 1)/2)
    real(c_double), intent(in) :: first_workspace, second_workspace, third_workspace
    real(c_double), intent(in) :: probability, mu_min, mu_max, depletion_min, depletion_max, bias_min, bias_max
    real(c_double), intent(in) :: protection_level, slope, scale, tolerance
    integer(c_int), intent(inout) :: points, failure
    type(cla_parameters) :: cla
    type(legacy_answer) :: answer
    real(c_double), allocatable :: information(:, :)
    integer :: mode, i

    mode = failure
    cla = cla_parameters(probability, mu_min, mu_max, depletion_min, depletion_max, bias_min, bias_max, &
                         protection_level, slope, scale)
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
      answer = calculate(cla, catches, estimates, survey_years, information, tolerance, min(rules, most_rules))
      limit = answer%limit
      if (any(answer%status == [status_no_posterior, status_no_percentile])) limit = no_limit(answer%status)
      change = answer%change
      points = answer%points
      failure = calculation_failure(cla, catches, answer)
      ! The original makes this check only when it is asked for warnings.
      if (verbosity > 0) failure = merge(failure, bad_information, is_semidefinite(information))
    end if
    if (failure /= 0 .and. abs(mode) /= 1) limit = not_a_number
  end subroutine catchlimit

  pure function data_failure(catches, estimates, survey_years) result(failure)
    real(c_double), intent(in) :: catches(:), estimates(:)
    integer(c_int), intent(in) :: survey_years(:)
    integer :: failure

    if (size(catches) < 1) then
      failure = no_years
    else if (size(estimates) < 1) then
      failure = no_surveys
    else if (.not. catches(1) > 0) then
      failure = no_first_catch
    else if (.not. all(estimates > 0)) then
      failure = bad_estimate
    else if (any(survey_years > size(catches)) .or. any(survey_years(2:) <= survey_years(:size(estimates) - 1))) then
      failure = bad_survey_year
    else
      failure = 0
    end if
  end function data_failure

  !> Where several settings are wrong, the lowest code is given.
  pure function setting_failure(cla, tolerance) result(failure)
    type(cla_parameters), intent(in) :: cla
    real(c_double), intent(in) :: tolerance
    integer :: failure, place
    integer, parameter :: codes(0:*) = [0, bad_probability, bad_productivity, bad_depletion, bad_bias, &
                                        bad_protection_level, bad_tolerance, no_posterior]

    place = findloc([cla%probability >= 0 .and. cla%probability <= 1, &
                     cla%mu_min >= 0 .and. cla%mu_max >= max(cla%mu_min, least_bound), &
                     cla%depletion_min >= 0 .and. cla%depletion_max >= cla%depletion_min, &
                     cla%bias_min >= 0 .and. cla%bias_max >= max(cla%bias_min, least_bound), &
                     cla%protection_level >= cla%depletion_min .and. cla%protection_level <= cla%depletion_max, &
                     tolerance > 0, &
                     cla%mu_max > cla%mu_min .and. cla%bias_max > cla%bias_min], .false., dim=1)
    failure = codes(place)
  end function setting_failure

  !> Where several things go wrong, the one that the original would meet first is given.
  pure function calculation_failure(cla, catches, answer) result(failure)
    type(cla_parameters), intent(in) :: cla
    real(c_double), intent(in) :: catches(:)
    type(legacy_answer), intent(in) :: answer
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

  pure function calculate(cla, catches, estimates, survey_years, information, tolerance, rules) result(answer)
    type(cla_parameters), intent(in) :: cla
    real(c_double), intent(in) :: catches(:), estimates(:), information(:, :), tolerance
    integer(c_int), intent(in) :: survey_years(:), rules
    type(legacy_answer) :: answer
    type(cla_evidence) :: evidence
    type(rule_book) :: book
    real(c_double), allocatable :: yearly_estimates(:), yearly_cvs(:)
    integer :: early, i

    ! Surveys from before the first catch each get a year without catch.
    early = count(survey_years < 1)
    allocate (yearly_estimates(early + size(catches)), yearly_cvs(early + size(catches)), source=-1.0_c_double)
    do i = 1, size(estimates)
      yearly_estimates(merge(i, early + survey_years(i), i <= early)) = estimates(i)
      yearly_cvs(merge(i, early + survey_years(i), i <= early)) = 1/sqrt(max(information(i, i), tiny(tolerance)))
    end do
    associate (yearly_catches => [spread(0.0_c_double, 1, early), catches])
      if (count(information /= 0) > count([(information(i, i) > 0, i=1, size(estimates))])) then
        call gather_evidence(yearly_catches, yearly_estimates, yearly_cvs, evidence, information)
      else
        call gather_evidence(yearly_catches, yearly_estimates, yearly_cvs, evidence)
      end if
    end associate
    call legacy_limit(cla, evidence, tolerance, rules, book, answer)
  end function calculate

  !> By Cholesky's elimination, with room for rounding.
  pure function is_semidefinite(matrix)
    real(c_double), intent(in) :: matrix(:, :)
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
