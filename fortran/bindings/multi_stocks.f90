!> The multi-stock model over a batch of replicates, flat for f2py.
module multi_stocks
  implicit none(type, external)
  private
  public :: project_multi_stock

contains

  !> Advance the numbers through the years. Sizes are those at each year's end.
  subroutine project_multi_stock(ages, stocks, grounds, years, replicates, rows, &
                                 survival, maturity, birth_rate, resilience, exponent, &
                                 density_is_mature, capacity, dispersal, mixing, &
                                 selection, numbers, catches, later_mixing, &
                                 later_selection, mature, one_plus, stock_catches, &
                                 taken)
    use pyawmp_kinds, only: wp
    use pyawmp_multi_stock, only: take_catches, survive_and_age, disperse, give_birth
    !f2py threadsafe
    !f2py intent(hide) ages, stocks, grounds, years, replicates, rows
    integer, intent(in) :: ages               !< from 0 to the plus group
    integer, intent(in) :: stocks             !< breeding stocks
    integer, intent(in) :: grounds            !< where they mix
    integer, intent(in) :: years              !< to project
    integer, intent(in) :: replicates         !< size of the batch
    integer, intent(in) :: rows               !< of catches: 1 for all, or one each
    real(wp), intent(in) :: survival(ages)    !< share that lives through a year
    real(wp), intent(in) :: maturity(ages)    !< share that is mature
    real(wp), intent(in) :: birth_rate        !< f, female calves a year, at K
    real(wp), intent(in) :: resilience(stocks)  !< A
    real(wp), intent(in) :: exponent(stocks)    !< z
    logical, intent(in) :: density_is_mature    !< or else that of 1+ animals acts
    real(wp), intent(in) :: capacity(stocks, replicates)  !< K, in the animals that act
    real(wp), intent(in) :: dispersal(stocks, stocks, replicates)  !< share, to and from
    real(wp), intent(in) :: mixing(grounds, stocks, 2, replicates)  !< first and later
    real(wp), intent(in) :: selection(ages, 2, 2, replicates)  !< by sex; first, later
    real(wp), intent(inout) :: numbers(ages, 2, stocks, replicates)  !< animals
    real(wp), intent(in) :: catches(2, grounds, years, rows)  !< animals sought, by sex
    real(wp), intent(in) :: later_mixing(years)    !< weight of the later matrix
    integer, intent(in) :: later_selection(years)  !< 1 where the later curves apply
    real(wp), intent(out) :: mature(stocks, years, replicates)         !< females
    real(wp), intent(out) :: one_plus(stocks, years, replicates)       !< animals
    real(wp), intent(out) :: stock_catches(stocks, years, replicates)  !< animals
    real(wp), intent(out) :: taken(2, grounds, years, replicates)      !< by sex
    real(wp) :: shares(grounds, stocks)
    integer :: r, t, stock

    do r = 1, replicates
      do t = 1, years
        shares = mixing(:, :, 1, r) &
                 + later_mixing(t)*(mixing(:, :, 2, r) - mixing(:, :, 1, r))
        call take_catches(catches(:, :, t, min(r, rows)), shares, &
                          selection(:, :, 1 + later_selection(t), r), &
                          numbers(:, :, :, r), taken(:, :, t, r), &
                          stock_catches(:, t, r))
        call survive_and_age(survival, numbers(:, :, :, r))
        call disperse(dispersal(:, :, r), numbers(:, :, :, r))
        do stock = 1, stocks
          call give_birth(maturity, birth_rate, resilience(stock), exponent(stock), &
                          capacity(stock, r), density_is_mature, &
                          numbers(:, :, stock, r), mature(stock, t, r), &
                          one_plus(stock, t, r))
        end do
      end do
    end do
  end subroutine project_multi_stock
end module multi_stocks
