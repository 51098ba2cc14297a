!> Random streams and sightings surveys over a batch of replicates, flat for f2py.
module surveys
  implicit none(type, external)
  private
  public :: seed_streams, draw_uniforms, draw_survey_noise, survey_estimates

contains

  subroutine seed_streams(replicates, seeds, streams)
    use pyawmp_random_streams, only: seeded_stream, latest_values
    !f2py threadsafe
    !f2py intent(hide) replicates
    integer, intent(in) :: replicates, seeds(replicates)
    integer, intent(out) :: streams(55, replicates)
    integer :: r

    do r = 1, replicates
      streams(:, r) = latest_values(seeded_stream(seeds(r)))
    end do
  end subroutine seed_streams

  subroutine draw_uniforms(replicates, streams, draws, uniforms)
    use pyawmp_kinds, only: wp
    use pyawmp_random_streams, only: stream, draw_uniform, latest_values
    !f2py threadsafe
    !f2py intent(hide) replicates
    integer, intent(in) :: replicates, draws
    integer, intent(inout) :: streams(55, replicates)
    real(wp), intent(out) :: uniforms(draws, replicates)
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

  subroutine draw_survey_noise(replicates, streams, years, full_turn, normals, uniforms)
    use pyawmp_kinds, only: wp
    use pyawmp_random_streams, only: stream, draw_normal, draw_uniform, latest_values
    !f2py threadsafe
    !f2py intent(hide) replicates
    integer, intent(in) :: replicates, years
    integer, intent(inout) :: streams(55, replicates)
    real(wp), intent(in) :: full_turn
    real(wp), intent(out) :: normals(years, replicates), uniforms(years, replicates)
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

  subroutine survey_estimates(replicates, design, exact, abundance, capacity, bias, normals, uniforms, cv_seeds, &
                              cv_streams, estimates, cvs)
    use pyawmp_random_streams, only: stream, latest_values
    use pyawmp_kinds, only: wp
    use pyawmp_sightings, only: survey_design, survey_estimate
    !f2py threadsafe
    !f2py intent(hide) replicates
    integer, intent(in) :: replicates, cv_seeds(replicates)
    real(wp), intent(in) :: design(5, replicates), abundance(replicates), capacity(replicates), bias
    logical, intent(in) :: exact
    real(wp), intent(in) :: normals(replicates), uniforms(replicates)
    integer, intent(inout) :: cv_streams(55, replicates)
    real(wp), intent(out) :: estimates(replicates), cvs(replicates)
    type(stream) :: source
    integer :: r

    do r = 1, replicates
      source = stream(cv_streams(:, r))
      call survey_estimate(survey_design(design(1, r), design(2, r), design(3, r), design(4, r), design(5, r)), &
                           exact, abundance(r), capacity(r), bias, normals(r), uniforms(r), cv_seeds(r), source, &
                           estimates(r), cvs(r))
      cv_streams(:, r) = latest_values(source)
    end do
  end subroutine survey_estimates
end module surveys
