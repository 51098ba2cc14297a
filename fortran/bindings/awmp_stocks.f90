!> The stocks of the aboriginal whaling trials over a batch of replicates, flat for f2py.
module awmp_stocks
  implicit none(type, external)
  private
  public :: project_sexes, project_mixed

contains

  !> `catches` and `drivers` have a row for each replicate, or one row for all.
  subroutine project_sexes(replicates, ages, years, rows, life, recruitment_age, numbers, catches, drivers, outcome)
    use pyawmp_kinds, only: wp, lanes
    use pyawmp_age_sex, only: life_history, yearly_drivers, advance_sexes
    !f2py threadsafe
    !f2py intent(hide) replicates, ages, years, rows
    integer, intent(in) :: replicates, ages, years, rows, recruitment_age
    real(wp), intent(in) :: life(replicates, 7), catches(rows, years, 2), drivers(rows, years, 4)
    real(wp), intent(inout) :: numbers(replicates, ages, 2)
    real(wp), intent(out) :: outcome(replicates, years, 3)
    type(life_history) :: lives
    real(wp) :: stocks(lanes, ages, 2), taken(lanes, 2), found(lanes, 3)
    integer :: first, last, i, t, which(lanes), row(lanes)

    do first = 1, replicates, lanes
      which = [(min(first + i, replicates), i=0, lanes - 1)]
      last = which(lanes)
      row = min(which, rows)
      lives = life_history(life(which, 1), life(which, 2), life(which, 3), life(which, 4), life(which, 5), &
                           life(which, 6), life(which, 7))
      stocks = numbers(which, :, :)
      do t = 1, years
        taken = catches(row, t, :)
        call advance_sexes(lives, ages - 1, recruitment_age, yearly_drivers(drivers(row, t, 1), drivers(row, t, 2), &
                           drivers(row, t, 3), drivers(row, t, 4)), taken, stocks, found(:, 2), found(:, 3))
        found(:, 1) = taken(:, 1) + taken(:, 2)
        outcome(first:last, t, :) = found(:last - first + 1, :)
      end do
      numbers(first:last, :, :) = stocks(:last - first + 1, :, :)
    end do
  end subroutine project_sexes

  subroutine project_mixed(stocks, strata, years, replicates, growth_rate, exponent, exposure, allocation, start, &
                           capacity, spared, catches, sizes, taken)
    use pyawmp_kinds, only: wp
    use pyawmp_mixed_stocks, only: advance_mixed
    !f2py threadsafe
    !f2py intent(hide) stocks, strata, years, replicates
    integer, intent(in) :: stocks, strata, years, replicates
    real(wp), intent(in) :: growth_rate, exponent, exposure(strata, stocks, years), allocation(strata, years)
    real(wp), intent(in) :: start(stocks, replicates), capacity(stocks, years, replicates)
    real(wp), intent(in) :: spared(years, replicates), catches(years, replicates)
    real(wp), intent(out) :: sizes(stocks, years, replicates), taken(stocks, years, replicates)
    real(wp) :: now(stocks)
    integer :: r, t

    do r = 1, replicates
      now = start(:, r)
      do t = 1, years
        call advance_mixed(growth_rate, exponent, capacity(:, t, r), spared(t, r), exposure(:, :, t), &
                           allocation(:, t)*catches(t, r), now, taken(:, t, r))
        sizes(:, t, r) = now
      end do
    end do
  end subroutine project_mixed
end module awmp_stocks
