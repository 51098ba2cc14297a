!> The CLA over a batch of replicates, flat for f2py.
module cla
  implicit none(type, external)
  private
  public :: limits, grid_limits

contains

  !> Each replicate's limit for the year after its series end. Each must have a survey.
  subroutine limits(years, replicates, surveys, probability, mu_min, mu_max, &
                    depletion_min, depletion_max, bias_min, bias_max, &
                    protection_level, slope, scale, catches, estimates, cvs, &
                    correlated, information, tolerances, rules, is_of_1999, values, &
                    statuses, unbounded)
    use pyawmp_kinds, only: wp
    use pyawmp_gauss_legendre, only: rule_book
    use pyawmp_cla_model, only: cla_parameters, cla_evidence, gather_evidence
    use pyawmp_cla_legacy, only: legacy_answer, legacy_limit
    use pyawmp_cla_converged, only: converged_limit
    !f2py threadsafe
    !f2py intent(hide) years, replicates, surveys
    integer, intent(in) :: years              !< length of the series
    integer, intent(in) :: replicates         !< size of the batch
    integer, intent(in) :: surveys            !< order of `information`
    real(wp), intent(in) :: probability       !< alpha, the percentile sought
    real(wp), intent(in) :: mu_min            !< least productivity, per year
    real(wp), intent(in) :: mu_max            !< greatest productivity, per year
    real(wp), intent(in) :: depletion_min     !< least final size, as a share of P0
    real(wp), intent(in) :: depletion_max     !< greatest final size, as a share of P0
    real(wp), intent(in) :: bias_min          !< least ratio of estimate to truth
    real(wp), intent(in) :: bias_max          !< greatest ratio of estimate to truth
    real(wp), intent(in) :: protection_level  !< IPL, as a share of P0
    real(wp), intent(in) :: slope             !< gamma, of the control law
    real(wp), intent(in) :: scale             !< factor on the surveys' CVs
    real(wp), intent(in) :: catches(years, replicates)     !< animals
    real(wp), intent(in) :: estimates(years, replicates)   !< animals; negative for none
    real(wp), intent(in) :: cvs(years, replicates)         !< for a zero estimate,
                                                           !! animals per sighting
    logical, intent(in) :: correlated                      !< whether to use
                                                           !! `information`
    real(wp), intent(in) :: information(surveys, surveys)  !< H of positive estimates
    real(wp), intent(in) :: tolerances(replicates)         !< animals
    integer, intent(in) :: rules(replicates)       !< most legacy rules; 0 for converged
    logical, intent(in) :: is_of_1999              !< whether the legacy search is that
                                                   !! of 1999, and not of 2006
    real(wp), intent(out) :: values(replicates)    !< limits, animals a year
    integer, intent(out) :: statuses(replicates)   !< from `pyawmp_status`
    integer, intent(out) :: unbounded(replicates)  !< 1 if the last legacy rule could
                                                   !! not bound an integral
    type(cla_parameters) :: parameters
    type(cla_evidence) :: evidence
    type(rule_book) :: book
    type(legacy_answer) :: answer
    integer :: r

    parameters = cla_parameters(probability=probability, mu_min=mu_min, mu_max=mu_max, &
                                depletion_min=depletion_min, &
                                depletion_max=depletion_max, bias_min=bias_min, &
                                bias_max=bias_max, protection_level=protection_level, &
                                slope=slope, scale=scale)
    unbounded = 0
    do r = 1, replicates
      if (correlated) then
        call gather_evidence(catches(:, r), estimates(:, r), cvs(:, r), evidence, &
                             information)
      else
        call gather_evidence(catches(:, r), estimates(:, r), cvs(:, r), evidence)
      end if
      if (rules(r) > 0) then
        call legacy_limit(parameters, evidence, tolerances(r), rules(r), is_of_1999, &
                          book, answer)
        values(r) = answer%limit
        statuses(r) = answer%status
        unbounded(r) = merge(1, 0, answer%unbounded)
      else
        call converged_limit(parameters, evidence, tolerances(r), book, values(r), &
                             statuses(r))
      end if
    end do
  end subroutine limits

  !> The same for the CLA of 1994. A replicate with no positive estimate gets 0.
  subroutine grid_limits(years, replicates, surveys, probability, mu_max, mu_steps, &
                         k_min, k_max, k_step, depletion_step, bias_min, bias_max, &
                         bias_steps, protection_level, slope, scale, catches, &
                         estimates, cvs, correlated, information, values, statuses)
    use pyawmp_kinds, only: wp
    use pyawmp_cla_model, only: cla_evidence, gather_evidence
    use pyawmp_cla_grid, only: grid_parameters, grid_limit
    !f2py threadsafe
    !f2py intent(hide) years, replicates, surveys
    integer, intent(in) :: years              !< length of the series
    integer, intent(in) :: replicates         !< size of the batch
    integer, intent(in) :: surveys            !< order of `information`
    real(wp), intent(in) :: probability       !< the percentile sought
    real(wp), intent(in) :: mu_max            !< greatest productivity, per year
    integer, intent(in) :: mu_steps           !< productivities
    real(wp), intent(in) :: k_min             !< K stays above this, in animals
    real(wp), intent(in) :: k_max             !< the first K, in animals
    real(wp), intent(in) :: k_step            !< greatest step, as a share of the next K
    real(wp), intent(in) :: depletion_step    !< the fall in depletion aimed at
    real(wp), intent(in) :: bias_min          !< least ratio of estimate to truth
    real(wp), intent(in) :: bias_max          !< greatest ratio of estimate to truth
    integer, intent(in) :: bias_steps         !< biases
    real(wp), intent(in) :: protection_level  !< as a share of K
    real(wp), intent(in) :: slope             !< of the control law
    real(wp), intent(in) :: scale             !< factor on the surveys' CVs
    real(wp), intent(in) :: catches(years, replicates)     !< animals
    real(wp), intent(in) :: estimates(years, replicates)   !< animals; negative for none
    real(wp), intent(in) :: cvs(years, replicates)         !< for a zero estimate,
                                                           !! animals per sighting
    logical, intent(in) :: correlated                      !< whether to use
                                                           !! `information`
    real(wp), intent(in) :: information(surveys, surveys)  !< H of positive estimates
    real(wp), intent(out) :: values(replicates)   !< limits, animals a year
    integer, intent(out) :: statuses(replicates)  !< from `pyawmp_status`
    type(grid_parameters) :: grid
    type(cla_evidence) :: evidence
    integer :: r

    grid = grid_parameters(probability=probability, mu_max=mu_max, mu_steps=mu_steps, &
                           k_min=k_min, k_max=k_max, k_step=k_step, &
                           depletion_step=depletion_step, bias_min=bias_min, &
                           bias_max=bias_max, bias_steps=bias_steps, &
                           protection_level=protection_level, slope=slope, scale=scale)
    do r = 1, replicates
      if (correlated) then
        call gather_evidence(catches(:, r), estimates(:, r), cvs(:, r), evidence, &
                             information)
      else
        call gather_evidence(catches(:, r), estimates(:, r), cvs(:, r), evidence)
      end if
      call grid_limit(grid, evidence, values(r), statuses(r))
    end do
  end subroutine grid_limits
end module cla
