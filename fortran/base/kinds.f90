!> Working precision, and the width of the blocks that vectorised code works on.
module pyawmp_kinds
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none(type, external)
  private

  integer, parameter, public :: wp = real64
  !> Four 512-bit registers: enough independent work to hide the latency
  !> of a recurrence.
  integer, parameter, public :: lanes = 32
  real(wp), parameter, public :: pi = acos(-1.0_wp)
end module pyawmp_kinds
