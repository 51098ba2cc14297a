!> Elementary functions on a block of lanes, in arithmetic that any compiler can
!> vectorise. glibc's vector versions would tie wheels to libmvec, and make the last bit
!> of a result depend on its place in an array. They are subroutines because gfortran
!> returns arrays with a stride.
module pyawmp_block_math
  use, intrinsic :: iso_fortran_env, only: int64
  use pyawmp_kinds, only: wp, lanes, pi
  implicit none(type, external)
  private
  public :: block_exp, block_log, block_power, block_erfc_scaled

  ! ln 2 in two parts; the first has trailing zeros, so that its multiples are exact.
  real(wp), parameter :: ln2_high = 0.693145751953125_wp, &
                         ln2_low = 1.428606820309417232e-6_wp
  integer, parameter :: fraction_bits = digits(1.0_wp) - 1, exponent_bias = 1023

contains

  !> exp(x) for x below 700. Below -600 it gives exp(-600), which keeps products clear
  !> of subnormals.
  pure subroutine block_exp(x, y)
    real(wp), intent(in) :: x(lanes)   !< arguments, below 700
    real(wp), intent(out) :: y(lanes)  !< exp(x)
    integer :: i, k
    integer, parameter :: degree = 11
    real(wp), parameter :: taylor(0:degree) = [(1/gamma(k + 1.0_wp), k=0, degree)]
    ! Adding this rounds to an integer, and leaves the biased exponent in the low bits.
    real(wp), parameter :: rounder = 1.5_wp*2.0_wp**fraction_bits + exponent_bias
    real(wp) :: rounded, whole, rest, series

    do i = 1, lanes
      rest = max(x(i), -600.0_wp)
      rounded = rest*(1/log(2.0_wp)) + rounder
      whole = (rounded) - rounder
      rest = (rest - whole*ln2_high) - whole*ln2_low
      series = taylor(degree)
      do k = degree - 1, 0, -1
        series = series*rest + taylor(k)
      end do
      y(i) = series*transfer(shiftl(transfer(rounded, 0_int64), fraction_bits), 0.0_wp)
    end do
  end subroutine block_exp

  !> log(x) for positive, normal x, from the series for atanh. It is good to 5e-13.
  pure subroutine block_log(x, y)
    real(wp), intent(in) :: x(lanes)   !< arguments, positive
    real(wp), intent(out) :: y(lanes)  !< log(x)
    integer :: i, k
    integer, parameter :: terms = 6
    real(wp), parameter :: atanh_series(0:terms) = [(2/(2*k + 1.0_wp), k=0, terms)]
    real(wp), parameter :: carrier = 2.0_wp**fraction_bits
    integer(int64), parameter :: root_half = transfer(sqrt(0.5_wp), 0_int64)
    integer(int64), parameter :: recentre = transfer(1.0_wp, 0_int64) - root_half
    integer(int64) :: bits, exponent_bits
    real(wp) :: power, mantissa, ratio, series

    do i = 1, lanes
      ! Split x into 2^power * mantissa, with the mantissa between
      ! sqrt(1/2) and sqrt(2).
      bits = transfer(x(i), 0_int64) + recentre
      exponent_bits = ior(shiftr(bits, fraction_bits), transfer(carrier, 0_int64))
      power = transfer(exponent_bits, 0.0_wp) - (carrier + exponent_bias)
      mantissa = transfer(iand(bits, maskr(fraction_bits, int64)) + root_half, 0.0_wp)
      ratio = (mantissa - 1)/(mantissa + 1)
      series = atanh_series(terms)
      do k = terms - 1, 0, -1
        series = series*ratio**2 + atanh_series(k)
      end do
      y(i) = power*log(2.0_wp) + series*ratio
    end do
  end subroutine block_log

  !> x to a power. The result is capped at exp(300), unless it is a square.
  pure subroutine block_power(x, power, y)
    real(wp), intent(in) :: x(lanes)   !< bases, at least 0
    real(wp), intent(in) :: power      !< positive
    real(wp), intent(out) :: y(lanes)  !< x**power
    real(wp) :: logs(lanes)

    if (power == 2) then
      y = x**2
    else
      call block_log(max(x, tiny(x)), logs)
      call block_exp(min(power*logs, 300.0_wp), y)
    end if
  end subroutine block_power

  !> exp(x^2) erfc(x) for x >= 0, by the Chebyshev series of Shepherd and Laframboise
  !> (1981). The compiler derives the coefficients from its own `erfc_scaled`.
  pure subroutine block_erfc_scaled(x, y)
    real(wp), intent(in) :: x(lanes)   !< arguments, at least 0
    real(wp), intent(out) :: y(lanes)  !< exp(x^2) erfc(x)
    integer :: i, k
    integer, parameter :: terms = 18
    real(wp), parameter :: centre = 3.75_wp
    real(wp), parameter :: angles(terms) = [(pi*(k - 0.5_wp)/terms, k=1, terms)]
    real(wp), parameter :: nodes(terms) = centre*(1 + cos(angles))/(1 - cos(angles))
    real(wp), parameter :: values(terms) = (1 + 2*nodes)*erfc_scaled(nodes)
    real(wp), parameter :: chebyshev(0:terms - 1) = &
      [(2*sum(values*cos(k*angles))/terms, k=0, terms - 1)]
    real(wp) :: inverse, t, newest, newer, older

    do i = 1, lanes
      inverse = 1/((x(i) + centre)*(1 + 2*x(i)))
      t = (x(i) - centre)*(1 + 2*x(i))*inverse
      ! Clenshaw's (1955) recurrence sums the series.
      newer = 0
      older = 0
      !GCC$ unroll 18
      do k = terms - 1, 1, -1
        newest = 2*t*newer + (chebyshev(k) - older)
        older = newer
        newer = newest
      end do
      y(i) = (t*newer + (chebyshev(0)/2 - older))*(x(i) + centre)*inverse
    end do
  end subroutine block_erfc_scaled
end module pyawmp_block_math
