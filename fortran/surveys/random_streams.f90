!> The IWC trials' random numbers: Knuth's subtractive generator (The Art of Computer
!> Programming, volume 2, section 3.6), x(n) = x(n - 55) - x(n - 24) modulo 4,000,000.
module pyawmp_random_streams
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: stream, long_lag, seeded_stream, draw_uniform, draw_normal, latest_values

  integer, parameter :: long_lag = 55, short_lag = 24
  integer, parameter :: modulus = 4000000, golden_seed = 1618033

  !> A generator, which computes its values 55 at a time.
  type :: stream
    integer :: values(long_lag)  !< from 0 to modulus - 1
    integer :: used = long_lag   !< how many of them have been given out
  end type stream

contains

  !> Knuth's seeding: spread a Fibonacci-like sequence over the table in steps of 21,
  !> and then discard four tables.
  pure function seeded_stream(seed) result(source)
    integer, intent(in) :: seed  !< any; taken modulo 4,000,000
    type(stream) :: source
    integer :: terms(0:long_lag - 1), i

    terms(0) = modulo(golden_seed - seed, modulus)
    terms(1) = 1
    do i = 2, long_lag - 1
      terms(i) = wrapped(terms(i - 2) - terms(i - 1))
    end do
    do i = 0, long_lag - 1
      source%values(modulo(21*i - 1, long_lag) + 1) = terms(i)
    end do
    do i = 1, 4
      call refill(source%values)
    end do
  end function seeded_stream

  !> The remainder on division by the modulus.
  elemental function wrapped(difference)
    integer, intent(in) :: difference  !< from -modulus to modulus - 1
    integer :: wrapped

    wrapped = difference + merge(modulus, 0, difference < 0)
  end function wrapped

  !> Advance the recurrence by 55 steps.
  pure subroutine refill(values)
    integer, intent(inout) :: values(long_lag)  !< 55 in a row, then the next 55
    integer :: i

    values(:short_lag) = wrapped(values(:short_lag) &
                                 - values(long_lag - short_lag + 1:))
    do i = short_lag + 1, long_lag
      values(i) = wrapped(values(i) - values(i - short_lag))
    end do
  end subroutine refill

  !> The last 55 values given out, oldest first: all that is needed to go on.
  pure function latest_values(source) result(values)
    type(stream), intent(in) :: source  !< the generator
    integer :: values(long_lag), i, lagged

    ! Run the recurrence backwards over the values that were computed but not used.
    values = source%values
    do i = long_lag, source%used + 1, -1
      lagged = i - short_lag + merge(0, long_lag, i > short_lag)
      values(i) = wrapped(values(i) + values(lagged) - modulus)
    end do
    values = cshift(values, source%used)
  end function latest_values

  !> The next value, as a share of the modulus.
  pure subroutine draw_uniform(source, uniform)
    type(stream), intent(inout) :: source  !< the generator
    real(wp), intent(out) :: uniform       !< at least 0, and below 1

    if (source%used == long_lag) then
      call refill(source%values)
      source%used = 0
    end if
    source%used = source%used + 1
    uniform = source%values(source%used)*(1.0_wp/modulus)
  end subroutine draw_uniform

  !> The sine deviate of Box and Muller (1958). A radius of zero is drawn again.
  pure subroutine draw_normal(source, full_turn, normal)
    type(stream), intent(inout) :: source  !< the generator
    real(wp), intent(in) :: full_turn      !< two pi, or the legacy misprint of it
    real(wp), intent(out) :: normal        !< standard normal
    real(wp) :: angle, radius
    integer :: attempt

    call draw_uniform(source, angle)
    do attempt = 1, long_lag
      call draw_uniform(source, radius)
      if (radius > 0) exit
    end do
    normal = sin(full_turn*angle)*sqrt(-2*log(radius))
  end subroutine draw_normal
end module pyawmp_random_streams
