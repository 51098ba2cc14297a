!> Random streams and sightings surveys over a batch of replicates, flat for f2py.
module surveys
  implicit none(type, external)
  private
  public :: seed_streams, draw_uniforms, draw_survey_noise, survey_estimates

contains

  !> Start a generator for each replicate.
  subroutine seed_streams(replicates, seeds, streams)
    use pyawmp_random_streams, only: seeded_stream, latest_values
    !f2py threadsafe
    !f2py intent(hide) replicates
    integer, intent(in) :: replicates                !< size of the batch
    integer, intent(in) :: seeds(replicates)         !< any integers
    integer, intent(out) :: streams(55, replicates)  !< last 55 values, oldest first
    integer :: r

    do r = 1, replicates
      streams(:, r) = latest_values(seeded_stream(seeds(r)))
    end do
  end subroutine seed_streams

  !> The next values of each generator.
  subroutine draw_uniforms(replicates, streams, draws, uniforms)
    use pyawmp_kinds, only: wp
    use pyawmp_random_streams, only: stream, draw_uniform, latest_values
    !f2py threadsafe
    !f2py intent(hide) replicates
    integer, intent(in) :: replicates                  !< size of the batch
    integer, intent(in) :: draws                       !< how many from each
    integer, intent(inout) :: streams(55, replicates)  !< last 55 values, oldest first
    real(wp), intent(out) :: uniforms(draws, replicates)  !< deviates in [0, 1)
    type(stream) :: source
    integer :: r, i

    do r = 1, replicates
      source = stream(streams(:, r))
      do i = 1, draws
        call draw_uniform(source, uniforms(i, r))
      end do
      streams(:, r) = latest_values(source)
    end do
  end subroutine draw_uniforms

  !> For each year, a normal deviate and then a uniform one.
  subroutine draw_survey_noise(replicates, streams, years, full_turn, normals, uniforms)
    use pyawmp_kinds, only: wp
    use pyawmp_random_streams, only: stream, draw_normal, draw_uniform, latest_values
    !f2py threadsafe
    !f2py intent(hide) replicates
    integer, intent(in) :: replicates                  !< size of the batch
    integer, intent(in) :: years                       !< length of the series
    integer, intent(inout) :: streams(55, replicates)  !< last 55 values, oldest first
    real(wp), intent(in) :: full_turn                  !< two pi, or the legacy misprint
    real(wp), intent(out) :: normals(years, replicates)   !< standard normal deviates
    real(wp), intent(out) :: uniforms(years, replicates)  !< deviates in [0, 1)
    type(stream) :: source
    integer :: r, i

    do r = 1, replicates
      source = stream(streams(:, r))
      do i = 1, years
        call draw_normal(source, full_turn, normals(i, r))
        call draw_uniform(source, uniforms(i, r))
      end do
      streams(:, r) = latest_values(source)
    end do
  end subroutine draw_survey_noise

  !> One survey of each replicate's stock. The first five arrays are the terms of
  !> `survey_design` in `surveys/sightings.f90`.
  subroutine survey_estimates(replicates, true_constant, true_per_density, &
                              reported_constant, reported_per_density, &
                              degrees_of_freedom, exact, abundance, capacity, bias, &
                              normals, uniforms, cv_seeds, cv_streams, estimates, cvs)
    use pyawmp_random_streams, only: stream, latest_values
    use pyawmp_kinds, only: wp
    use pyawmp_sightings, only: survey_design, survey_estimate
    !f2py threadsafe
    !f2py intent(hide) replicates
    integer, intent(in) :: replicates                         !< size of the batch
    real(wp), intent(in) :: true_constant(replicates)         !< squared CV
    real(wp), intent(in) :: true_per_density(replicates)      !< squared CV at K
    real(wp), intent(in) :: reported_constant(replicates)     !< squared CV
    real(wp), intent(in) :: reported_per_density(replicates)  !< squared CV at K
    real(wp), intent(in) :: degrees_of_freedom(replicates)    !< of the CV's error
    logical, intent(in) :: exact                   !< false for the IWC's approximations
    real(wp), intent(in) :: abundance(replicates)  !< P, animals
    real(wp), intent(in) :: capacity(replicates)   !< K, animals
    real(wp), intent(in) :: bias                   !< multiplier of the estimates
    real(wp), intent(in) :: normals(replicates)    !< standard normal deviates
    real(wp), intent(in) :: uniforms(replicates)   !< deviates in [0, 1)
    integer, intent(in) :: cv_seeds(replicates)    !< reseed `cv_streams`, unless 0
    integer, intent(inout) :: cv_streams(55, replicates)  !< for the CVs' errors
    real(wp), intent(out) :: estimates(replicates)        !< animals
    real(wp), intent(out) :: cvs(replicates)              !< for a zero estimate,
                                                          !! animals per sighting
    type(survey_design) :: design
    type(stream) :: source
    integer :: r

    do r = 1, replicates
      source = stream(cv_streams(:, r))
      design = survey_design(true_constant=true_constant(r), &
                             true_per_density=true_per_density(r), &
                             reported_constant=reported_constant(r), &
                             reported_per_density=reported_per_density(r), &
                             degrees_of_freedom=degrees_of_freedom(r))
      call survey_estimate(design, exact, abundance(r), capacity(r), bias, normals(r), &
                           uniforms(r), cv_seeds(r), source, estimates(r), cvs(r))
      cv_streams(:, r) = latest_values(source)
    end do
  end subroutine survey_estimates
end module surveys
