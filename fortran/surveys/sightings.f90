!> Abundance estimates from sightings surveys: lognormal error times a Poisson count, and a
!> chi-square error in the reported CV (Punt, AWMP-Lite, eq. 4-9).
module pyawmp_sightings
  use pyawmp_kinds, only: wp
  use pyawmp_random_streams, only: stream, seeded_stream, draw_uniform
  implicit none(type, external)
  private
  public :: survey_design, survey_estimate

  !> From this expected count on, the Poisson part is left out.
  real(wp), parameter :: many_sightings = 70
  !> Stands in for a uniform draw of exactly zero under a logarithm.
  real(wp), parameter :: least_uniform = 1.0e-5_wp

  !> Variance terms. Each `per_density` term is multiplied by K / P.
  type :: survey_design
    real(wp) :: true_constant, true_per_density, reported_constant, reported_per_density
    real(wp) :: degrees_of_freedom
  end type survey_design

contains

  !> When nothing is seen, `cv` holds the estimate that one sighting would have given.
  !> The CV's error is drawn from `cv_stream`, which is first reseeded unless `cv_seed` is 0.
  pure subroutine survey_estimate(design, exact, abundance, capacity, bias, normal, uniform, cv_seed, cv_stream, &
                                  estimate, cv)
    type(survey_design), intent(in) :: design
    logical, intent(in) :: exact
    real(wp), intent(in) :: abundance, capacity, bias, normal, uniform
    integer, intent(in) :: cv_seed
    type(stream), intent(inout) :: cv_stream
    real(wp), intent(out) :: estimate, cv
    real(wp) :: seen, multiplier, variance, deviate

    seen = abundance/(design%true_per_density*capacity)
    if (seen < many_sightings) seen = poisson_quantile(seen, uniform)
    multiplier = bias*design%true_per_density*capacity*exp(sqrt(log(1 + design%true_constant))*normal)
    estimate = multiplier*seen
    cv = multiplier
    if (seen > 0) then
      variance = log(1 + design%reported_constant + design%reported_per_density/(design%true_per_density*seen))
      if (cv_seed /= 0) cv_stream = seeded_stream(cv_seed)
      call draw_chi_square(cv_stream, design%degrees_of_freedom, exact, deviate)
      cv = sqrt(variance*deviate/design%degrees_of_freedom)
    end if
  end subroutine survey_estimate

  pure function poisson_quantile(mean, probability) result(quantile)
    real(wp), intent(in) :: mean, probability
    real(wp) :: quantile, term, cumulative
    integer :: seen

    term = exp(-mean)
    cumulative = term
    do seen = 0, 255
      if (cumulative >= probability) exit
      term = term*mean/(seen + 1)
      cumulative = cumulative + term
    end do
    quantile = seen
  end function poisson_quantile

  !> Twice a sum of exponentials. A fraction left over scales one more: by a beta deviate when
  !> `exact` (Johnk 1964), and otherwise by the fraction itself, which has too little variance.
  pure subroutine draw_chi_square(source, degrees, exact, deviate)
    type(stream), intent(inout) :: source
    real(wp), intent(in) :: degrees
    logical, intent(in) :: exact
    real(wp), intent(out) :: deviate
    real(wp) :: fraction, share, uniform, part, rest
    type(stream) :: ahead
    integer :: i

    deviate = 0
    do i = 1, int(degrees/2)
      call draw_uniform(source, uniform)
      deviate = deviate - 2*log(merge(uniform, least_uniform, uniform > 0))
    end do
    fraction = degrees/2 - int(degrees/2)
    if (fraction == 0) return

    call draw_uniform(source, uniform)
    share = fraction
    ahead = source
    do i = 1, merge(32, 0, exact)
      call draw_uniform(ahead, part)
      call draw_uniform(ahead, rest)
      part = part**(1/fraction)
      rest = rest**(1/(1 - fraction))
      if (part + rest > 1 .or. part == 0) cycle
      share = part/(part + rest)
      exit
    end do
    deviate = deviate - 2*share*log(merge(uniform, least_uniform, uniform > 0))
  end subroutine draw_chi_square
end module pyawmp_sightings
