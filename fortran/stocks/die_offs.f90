!> Die-offs in an age- and sex-structured stock. Each lane is a separate replicate.
module pyawmp_die_offs
  use pyawmp_kinds, only: wp, lanes
  implicit none(type, external)
  private
  public :: die_off, miscount, youngest_first_miscounted

  !> The kinds of die-off, as in `DieOffKind`.
  integer, parameter :: even = 0, youngest_first = 1, youngest_first_with_slips = 2
  integer, parameter :: youngest_first_miscounted = 3

contains

  !> Kill a share of a stock. A negative share is a gain.
  pure subroutine die_off(oldest, die_off_kind, killed, numbers)
    integer, intent(in) :: oldest          !< age of the plus group, years
    integer, intent(in) :: die_off_kind    !< one of those above
    real(wp), intent(in) :: killed(lanes)  !< share
    real(wp), intent(inout) :: numbers(lanes, 0:oldest, 2)  !< animals, by age and sex
    integer :: age, sex, lane, first_counted

    if (die_off_kind == even) then
      do concurrent(age=0:oldest, sex=1:2)
        numbers(:, age, sex) = (1 - killed)*numbers(:, age, sex)
      end do
      return
    end if
    first_counted = merge(1, 0, die_off_kind == youngest_first_with_slips)
    do lane = 1, lanes
      if (killed(lane) == 0) cycle
      call kill_youngest(killed(lane)*sum(numbers(lane, first_counted:, :)), &
                         die_off_kind /= youngest_first, numbers(lane, :, :))
    end do
  end subroutine die_off

  !> Whole age classes die, and then a part of one more.
  pure subroutine kill_youngest(deaths, keeps_the_dead, numbers)
    real(wp), intent(in) :: deaths             !< animals
    logical, intent(in) :: keeps_the_dead      !< of the last class, as the IWC's does
    real(wp), intent(inout) :: numbers(0:, :)  !< animals, by age and sex
    real(wp) :: left, class, share
    integer :: age

    left = deaths
    do age = 0, ubound(numbers, 1)
      class = sum(numbers(age, :))
      if (class > left) then
        share = left/max(class, tiny(1.0_wp))
        numbers(age, :) = merge(share, 1 - share, keeps_the_dead)*numbers(age, :)
        return
      end if
      left = left - class
      numbers(age, :) = 0
    end do
  end subroutine kill_youngest

  !> What the West Greenland program's survey sees after a youngest-first die-off: each
  !> class that is left as if it were the youngest of them, and none if calves are left.
  pure function miscount(weights, numbers) result(animals)
    real(wp), intent(in) :: weights(0:, :)  !< share counted, by age and sex
    real(wp), intent(in) :: numbers(0:, :)  !< animals, by age and sex
    real(wp) :: animals
    integer :: age

    animals = 0
    do age = 0, ubound(numbers, 1)
      if (sum(numbers(age, :)) <= 0) cycle
      if (age > 0) animals = (size(numbers, 1) - age)*sum(weights(1, :)*numbers(age, :))
      return
    end do
  end function miscount
end module pyawmp_die_offs
