!> Abundance estimates from sightings surveys: lognormal error times a Poisson count,
!> and a chi-square error in the reported CV (Punt, AWMP-Lite, eq. 4-9).
module pyawmp_sightings
  use pyawmp_kinds, only: wp
  use pyawmp_random_streams, only: stream, seeded_stream, draw_uniform
  implicit none(type, external)
  private
  public :: survey_design, survey_estimate

  !> From these expected counts on, the Poisson part is left out: by the IWC's
  !> programs, and by us.
  real(wp), parameter :: many_sightings = 70, countless_sightings = 1.0e6_wp
  !> Stands in for a uniform draw of exactly zero under a logarithm.
  real(wp), parameter :: least_uniform = 1.0e-5_wp

  !> Terms of a survey's squared CV. Each `per_density` term is multiplied by K / P.
  type :: survey_design
    real(wp) :: true_constant         !< of the lognormal error
    real(wp) :: true_per_density      !< of the Poisson count
    real(wp) :: reported_constant     !< of the CV that is reported
    real(wp) :: reported_per_density  !< of the same
    real(wp) :: degrees_of_freedom    !< of the reported CV's error
  end type survey_design

contains

  !> One survey of one stock. If it sees nothing, no error is drawn for its CV.
  pure subroutine survey_estimate(design, exact, abundance, capacity, bias, normal, &
                                  uniform, cv_seed, cv_stream, estimate, cv)
    type(survey_design), intent(in) :: design  !< its variance terms
    logical, intent(in) :: exact               !< false for the IWC's approximations
    real(wp), intent(in) :: abundance          !< P, animals
    real(wp), intent(in) :: capacity           !< K, animals
    real(wp), intent(in) :: bias               !< multiplier of the estimate
    real(wp), intent(in) :: normal             !< deviate for the lognormal error
    real(wp), intent(in) :: uniform            !< deviate for the Poisson count
    integer, intent(in) :: cv_seed             !< reseeds `cv_stream`, unless 0
    type(stream), intent(inout) :: cv_stream   !< generator of the CV's error
    real(wp), intent(out) :: estimate          !< animals
    real(wp), intent(out) :: cv                !< as reported; for a zero estimate,
                                               !! animals per sighting
    real(wp) :: seen, error, multiplier, variance, deviate

    seen = abundance/(design%true_per_density*capacity)
    if (seen < merge(countless_sightings, many_sightings, exact)) then
      seen = poisson_quantile(seen, uniform)
    end if
    error = exp(sqrt(log(1 + design%true_constant))*normal)
    multiplier = bias*design%true_per_density*capacity*error
    estimate = multiplier*seen
    cv = multiplier
    if (seen > 0) then
      variance = log(1 + design%reported_constant &
                     + design%reported_per_density/(design%true_per_density*seen))
      if (cv_seed /= 0) cv_stream = seeded_stream(cv_seed)
      call draw_chi_square(cv_stream, design%degrees_of_freedom, exact, deviate)
      cv = sqrt(variance*deviate/design%degrees_of_freedom)
    end if
  end subroutine survey_estimate

  !> The least count at which the Poisson distribution function reaches a probability.
  pure function poisson_quantile(mean, probability) result(quantile)
    real(wp), intent(in) :: mean         !< expected count, at least 0
    real(wp), intent(in) :: probability  !< from 0 to 1
    real(wp) :: quantile, term, cumulative
    integer :: seen, first

    ! Counts more than nine deviations below the mean have no probability to speak of.
    first = int(max(mean - 9*sqrt(mean), 0.0_wp))
    term = exp(-mean)
    if (first > 0) term = exp(first*log(mean) - mean - log_gamma(first + 1.0_wp))
    cumulative = term
    do seen = first, 2*int(mean) + 100
      if (cumulative >= probability) exit
      term = term*mean/(seen + 1)
      cumulative = cumulative + term
    end do
    quantile = seen
  end function poisson_quantile

  !> Twice a sum of exponentials, and for any fraction left over a gamma deviate. Unless
  !> `exact`, that is replaced by the same fraction of one more exponential, which has
  !> too little variance.
  pure subroutine draw_chi_square(source, degrees, exact, deviate)
    type(stream), intent(inout) :: source  !< the generator
    real(wp), intent(in) :: degrees        !< of freedom, positive
    logical, intent(in) :: exact           !< false for the IWC's approximation
    real(wp), intent(out) :: deviate       !< chi-square
    real(wp) :: share, uniform
    integer :: i

    deviate = 0
    do i = 1, ceiling(degrees/2)
      call draw_uniform(source, uniform)
      if (uniform == 0) uniform = least_uniform
      share = min(degrees/2 - (i - 1), 1.0_wp)
      if (exact .and. share < 1) then
        deviate = deviate + 2*gamma_quantile(share, 1 - uniform)
      else
        deviate = deviate - 2*share*log(uniform)
      end if
    end do
  end subroutine draw_chi_square

  !> A quantile of the gamma distribution of unit scale. The distribution function is
  !> concave in x^shape, so Newton's method climbs to the root from zero.
  pure function gamma_quantile(shape, probability) result(x)
    real(wp), intent(in) :: shape        !< above 0, and below 1
    real(wp), intent(in) :: probability  !< at least 0, and below 1
    real(wp) :: x, power, term, series, step
    integer :: iteration, n

    power = probability*gamma(shape + 1)
    do iteration = 1, 40
      x = power**(1/shape)
      term = 1
      series = 1
      do n = 1, 100
        term = term*x/(shape + n)
        series = series + term
        if (term < epsilon(x)*series) exit
      end do
      step = probability*gamma(shape + 1)*exp(x) - power*series
      power = power + step
      if (step < 1.0e-8_wp*shape*power) exit
    end do
    x = power**(1/shape)
  end function gamma_quantile
end module pyawmp_sightings
