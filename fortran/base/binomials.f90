!> Binomial deviates, from the xoshiro256+ generator (Blackman and Vigna 2021).
module pyawmp_binomials
  use, intrinsic :: iso_fortran_env, only: int64
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: chance, chance_of, draw_fraction, draw_binomial

  !> A probability, made ready for many draws.
  type :: chance
    real(wp) :: rarer         !< probability of the less likely outcome
    real(wp) :: odds          !< rarer / (1 - rarer)
    real(wp) :: log_commoner  !< log(1 - rarer)
    logical :: is_likely      !< whether success is the commoner outcome
  end type chance

  !> Below this mean, counting up from zero beats rejection.
  real(wp), parameter :: small_mean = 24

contains

  !> Prepare a probability for `draw_binomial`. One beyond 0 or 1 counts as that bound.
  elemental type(chance) function chance_of(probability)
    real(wp), intent(in) :: probability  !< of success in one trial
    real(wp) :: rarer

    rarer = max(min(probability, 1 - probability), 0.0_wp)
    chance_of = chance(rarer=rarer, odds=rarer/(1 - rarer), &
                       log_commoner=log(1 - rarer), is_likely=probability > 0.5_wp)
  end function chance_of

  !> One step of xoshiro256+ (Blackman and Vigna 2021).
  pure subroutine draw_fraction(state, fraction)
    integer(int64), intent(inout) :: state(4)  !< the generator's four words
    real(wp), intent(out) :: fraction          !< uniform, strictly between 0 and 1
    integer(int64) :: top_bits, shifted

    ! The words are shortened before they are added, since Fortran's integers
    ! may not overflow.
    top_bits = iand(shiftr(state(1), 12) + shiftr(state(4), 12), maskr(52, int64))
    fraction = (top_bits + 0.5_wp)*2.0_wp**(-52)
    shifted = shiftl(state(2), 17)
    state(3) = ieor(state(3), state(1))
    state(4) = ieor(state(4), state(2))
    state(2) = ieor(state(2), state(3))
    state(1) = ieor(state(1), state(4))
    state(3) = ieor(state(3), shifted)
    state(4) = ishftc(state(4), 45)
  end subroutine draw_fraction

  !> A binomial deviate. An outcome that is certain uses no random numbers.
  pure subroutine draw_binomial(state, trials, each, successes)
    integer(int64), intent(inout) :: state(4)  !< the generator's four words
    integer, intent(in) :: trials              !< number of trials, at least 0
    type(chance), intent(in) :: each           !< chance of success in each trial
    integer, intent(out) :: successes          !< from 0 to `trials`

    if (trials == 0 .or. each%rarer == 0) then
      successes = 0
    else if (trials*each%rarer < small_mean) then
      call by_inversion(state, trials, each, successes)
    else
      call by_rejection(state, trials, each, successes)
    end if
    if (each%is_likely) successes = trials - successes
  end subroutine draw_binomial

  !> Count up from zero until the distribution function passes a uniform deviate
  !> (Kachitvichyanukul and Schmeiser 1988, algorithm BINV). The mean must be small.
  pure subroutine by_inversion(state, trials, each, successes)
    integer(int64), intent(inout) :: state(4)  !< the generator's four words
    integer, intent(in) :: trials              !< number of trials, at least 0
    type(chance), intent(in) :: each           !< chance of success in each trial
    integer, intent(out) :: successes          !< count of the rarer outcome
    integer :: k
    real(wp), parameter :: reciprocals(128) = [(1.0_wp/k, k=1, 128)]
    real(wp) :: left, term

    call draw_fraction(state, left)
    successes = 0
    ! The chance of none is at least this, which spares most small classes
    ! an exponential.
    if (left <= 1 - trials*each%rarer) return
    term = exp(trials*each%log_commoner)
    do while (left > term .and. successes < min(trials, size(reciprocals)))
      left = left - term
      term = term*(each%odds*(trials - successes)*reciprocals(successes + 1))
      successes = successes + 1
    end do
  end subroutine by_inversion

  !> Transformed rejection with a squeeze (Hoermann 1993, algorithm BTRS).
  !> The mean must be at least 10. The constants, and a, b, u and v, are the paper's.
  pure subroutine by_rejection(state, trials, each, successes)
    integer(int64), intent(inout) :: state(4)  !< the generator's four words
    integer, intent(in) :: trials              !< number of trials, at least 0
    type(chance), intent(in) :: each           !< chance of success in each trial
    integer, intent(out) :: successes          !< count of the rarer outcome
    real(wp) :: deviation, a, b, u, v, edge, place, height
    integer :: mode, k

    deviation = sqrt(trials*each%rarer*(1 - each%rarer))
    b = 1.15_wp + 2.53_wp*deviation
    a = -0.0873_wp + 0.0248_wp*b + 0.01_wp*each%rarer
    do
      call draw_fraction(state, u)
      call draw_fraction(state, v)
      edge = 0.5_wp - abs(u - 0.5_wp)
      place = (2*a/edge + b)*(u - 0.5_wp) + trials*each%rarer + 0.5_wp
      if (place < 0 .or. place >= trials + 1) cycle
      successes = int(place)
      if (edge >= 0.07_wp .and. v <= 0.92_wp - 4.2_wp/b) return
      ! The probability of this count, over that of the mode.
      mode = int((trials + 1)*each%rarer)
      height = 1
      do k = min(mode, successes) + 1, max(mode, successes)
        height = height*(each%odds*(trials - k + 1)/k)
        if (height > 1.0e30_wp .or. height < 1.0e-30_wp) exit
      end do
      if (successes < mode) height = 1/height
      if (v*(2.83_wp + 5.1_wp/b)*deviation/(a/edge**2 + b) <= height) return
    end do
  end subroutine by_rejection
end module pyawmp_binomials
