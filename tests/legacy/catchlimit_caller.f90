! Calls CATCHLIMIT as a Fortran 77 program would, once for each case on standard input.
program caller
  implicit none
  double precision :: catches(200), estimates(30), information(465), work(600), sizes(0:201), residuals(30)
  double precision :: p(10), tolerance, limit, change
  integer :: years, surveys, survey_years(30), points, failure, verbosity, rules, status

  do
    read (*, *, iostat=status) failure, verbosity, rules, years, surveys, p, tolerance, catches(:years), &
      survey_years(:surveys), estimates(:surveys), information(:surveys*(surveys + 1)/2)
    if (status /= 0) exit
    limit = -1
    points = 0
    call catchlimit(years, surveys, catches, estimates, information, work, survey_years, p(1), p(2), p(3), p(4), &
                    p(5), p(6), p(7), p(8), p(9), p(10), rules, limit, tolerance, change, points, sizes, residuals, &
                    verbosity, 6, failure)
    print *, limit, points, failure
  end do
end program caller
