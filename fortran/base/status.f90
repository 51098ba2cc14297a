!> How a calculation ended. `pyawmp.kernels.types.Status` has the same values.
module pyawmp_status
  implicit none(type, external)
  private

  integer, parameter, public :: status_ok = 0
  integer, parameter, public :: status_inaccurate = 1
  integer, parameter, public :: status_no_posterior = 2
  integer, parameter, public :: status_no_percentile = 3
end module pyawmp_status
