!> (N / K)^z, the term of a production model in which the SLAs spend most of their time.
!>
!> A number is 2^e m, with m from 1 to 2. For one z, (2^e)^z can be looked up and m^z is
!> close to a polynomial, which takes half as long as a logarithm and an exponential.
module pyawmp_crowding
  use, intrinsic :: iso_fortran_env, only: int64
  use pyawmp_kinds, only: wp, pi
  implicit none(type, external)
  private
  public :: power_table, tabulated_power, find_crowding

  !> Odd. With z = 2.39, the relative error is about 1e-12.
  integer, parameter :: degree = 11
  !> Depletions beyond 2 to this power, or its inverse, count as if they were at it.
  integer, parameter :: reach = 64
  real(wp), parameter :: middle = 1.5_wp
  ! How IEEE 754 stores e and m.
  integer, parameter :: fraction_bits = 52, exponent_bits = 11, bias = 1023

  !> What is needed to raise many numbers to one power.
  type :: power_table
    real(wp) :: exponent                        !< z, the degree of compensation
    real(wp) :: polynomial(0:degree)            !< m^z, in powers of m - `middle`
    real(wp) :: scales(0:2**exponent_bits - 1)  !< (2^e)^z, by e + `bias`
  end type power_table

contains

  !> The polynomial is Newton's, through Chebyshev's points from 1 to 2.
  pure type(power_table) function tabulated_power(exponent) result(table)
    real(wp), intent(in) :: exponent  !< z, from 0 to 10
    integer :: k, e
    real(wp), parameter :: nodes(0:degree) = [(-cos(pi*k/degree)/2, k=0, degree)]
    real(wp) :: differences(0:degree)

    table%exponent = exponent
    differences = (middle + nodes)**exponent
    do k = 1, degree
      differences(k:) = (differences(k:) - differences(k - 1:degree - 1)) &
                        /(nodes(k:) - nodes(:degree - k))
    end do
    table%polynomial = 0
    do k = degree, 0, -1
      table%polynomial = [differences(k), table%polynomial(:degree - 1)] &
                         - nodes(k)*table%polynomial
    end do

    do e = -reach, reach
      table%scales(bias + e) = scale(1.0_wp, e)**exponent
    end do
    table%scales(:bias - reach) = table%scales(bias - reach)
    table%scales(bias + reach:) = table%scales(bias + reach)
  end function tabulated_power

  !> (N / K)^z for each of a list of stocks.
  pure subroutine find_crowding(table, sizes, inverse_capacity, crowding)
    type(power_table), intent(in) :: table                   !< for z
    real(wp), intent(in), contiguous :: sizes(:)             !< N, at least 0
    real(wp), intent(in), contiguous :: inverse_capacity(:)  !< 1 / K
    real(wp), intent(out), contiguous :: crowding(:)         !< (N / K)^z
    integer(int64), parameter :: one = transfer(1.0_wp, 0_int64)
    integer(int64) :: bits
    real(wp) :: offset, odd, even
    integer :: i, k

    do i = 1, size(sizes)
      bits = transfer(sizes(i)*inverse_capacity(i), bits)
      offset = transfer(ior(ibits(bits, 0, fraction_bits), one), offset) - middle
      ! Horner's rule in two halves, which the processor can work on at once.
      odd = table%polynomial(degree)
      even = table%polynomial(degree - 1)
      do k = degree - 3, 0, -2
        odd = odd*offset**2 + table%polynomial(k + 1)
        even = even*offset**2 + table%polynomial(k)
      end do
      crowding(i) = (odd*offset + even) &
                    *table%scales(ibits(bits, fraction_bits, exponent_bits))
    end do
  end subroutine find_crowding
end module pyawmp_crowding
