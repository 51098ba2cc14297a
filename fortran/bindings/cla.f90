!> The CLA over a batch of replicates, flat for f2py.
module cla
  implicit none(type, external)
  private
  public :: limits

contains

  !> `rules` is 0 for converged numerics. `information` is used when `correlated`.
  subroutine limits(years, replicates, surveys, settings, catches, estimates, cvs, correlated, information, &
                    tolerances, rules, values, statuses, unbounded)
    use pyawmp_kinds, only: wp
    use pyawmp_gauss_legendre, only: rule_book
    use pyawmp_cla_model, only: cla_parameters, cla_evidence, gather_evidence
    use pyawmp_cla_legacy, only: legacy_answer, legacy_limit
    use pyawmp_cla_converged, only: converged_limit
    !f2py threadsafe
    !f2py intent(hide) years, replicates, surveys
    integer, intent(in) :: years, replicates, surveys
    real(wp), intent(in) :: settings(10)
    real(wp), intent(in) :: catches(years, replicates), estimates(years, replicates), cvs(years, replicates)
    logical, intent(in) :: correlated
    real(wp), intent(in) :: information(surveys, surveys), tolerances(replicates)
    integer, intent(in) :: rules(replicates)
    real(wp), intent(out) :: values(replicates)
    integer, intent(out) :: statuses(replicates), unbounded(replicates)
    type(cla_parameters) :: parameters
    type(cla_evidence) :: evidence
    type(rule_book) :: book
    type(legacy_answer) :: answer
    integer :: r

    parameters = cla_parameters(settings(1), settings(2), settings(3), settings(4), settings(5), &
                                settings(6), settings(7), settings(8), settings(9), settings(10))
    unbounded = 0
    do r = 1, replicates
      if (correlated) then
        call gather_evidence(catches(:, r), estimates(:, r), cvs(:, r), evidence, information)
      else
        call gather_evidence(catches(:, r), estimates(:, r), cvs(:, r), evidence)
      end if
      if (rules(r) > 0) then
        call legacy_limit(parameters, evidence, tolerances(r), rules(r), book, answer)
        values(r) = answer%limit
        statuses(r) = answer%status
        unbounded(r) = merge(1, 0, answer%unbounded)
      else
        call converged_limit(parameters, evidence, tolerances(r), book, values(r), statuses(r))
      end if
    end do
  end subroutine limits
end module cla
