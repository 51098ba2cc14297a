!> How closely a converged CLA limit is sought.
module pyawmp_cla_accuracy
  use pyawmp_kinds, only: wp
  use pyawmp_cla_model, only: cla_parameters, cla_evidence
  implicit none(type, external)
  private
  public :: accuracy, accuracy_for, allowed_error, pursued_error, is_tight
  public :: allowed_doubt

  !> The usual accuracy is the looser of these shares of the limit and of the stock.
  real(wp), parameter :: relative_accuracy = 5.0e-5_wp, accuracy_per_animal = 3.0e-7_wp
  !> The most probability that may be in doubt. A density that allows more may be a
  !> spike at one node, which says nothing of the posterior between the nodes.
  real(wp), parameter :: most_doubt = 1.0e-4_wp

  !> The scales of one assessment.
  type :: accuracy
    real(wp) :: animals    !< of the surveys
    real(wp) :: typical    !< of the limit, animals a year
    real(wp) :: tolerance  !< animals; used if tighter than usual
  end type accuracy

contains

  !> There must be a survey.
  pure function accuracy_for(cla, evidence, tolerance) result(aim)
    type(cla_parameters), intent(in) :: cla     !< prior and control law
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: tolerance           !< animals
    type(accuracy) :: aim

    if (size(evidence%log_estimates) > 0) then
      aim%animals = exp(sum(evidence%log_estimates)/size(evidence%log_estimates))
    else
      aim%animals = minval(evidence%multipliers)
    end if
    aim%typical = cla%slope*cla%mu_max*(1 - cla%protection_level)*aim%animals &
                  /cla%bias_max
    aim%tolerance = tolerance
  end function accuracy_for

  !> The usual accuracy, in animals a year. A limit that misses it is reported.
  pure function allowed_error(aim, limit) result(error)
    type(accuracy), intent(in) :: aim  !< the assessment's scales
    real(wp), intent(in) :: limit      !< animals a year
    real(wp) :: error

    error = max(relative_accuracy*limit, accuracy_per_animal*aim%animals)
  end function allowed_error

  !> What the adaptive method tries for: the tolerance, and the digits of a tiny limit.
  pure function pursued_error(aim, limit) result(error)
    type(accuracy), intent(in) :: aim  !< the assessment's scales
    real(wp), intent(in) :: limit      !< animals a year
    real(wp) :: error

    error = max(relative_accuracy*limit, accuracy_per_animal*aim%animals/300)
    error = max(min(error, aim%tolerance), 1.0e-4_wp*allowed_error(aim, limit))
  end function pursued_error

  !> The error in probability that moves the limit by no more than `error`.
  pure function allowed_doubt(margin, density, error) result(probability)
    real(wp), intent(in) :: margin   !< probability to spare if the limit is 0
    real(wp), intent(in) :: density  !< of L at the limit
    real(wp), intent(in) :: error    !< animals a year
    real(wp) :: probability

    probability = margin + min(density*error, most_doubt)
  end function allowed_doubt

  !> Whether more than the usual accuracy may be wanted.
  pure logical function is_tight(aim)
    type(accuracy), intent(in) :: aim  !< the assessment's scales

    is_tight = aim%tolerance <= allowed_error(aim, aim%typical)
  end function is_tight
end module pyawmp_cla_accuracy
