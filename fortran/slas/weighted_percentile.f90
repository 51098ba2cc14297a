!> The AKF-SLA's percentile, interpolated between the two values either side of it.
!>
!> Where values tie, the adopted code's answer depends on the order in which its partial
!> sort leaves them: Hoare's (1961) selection on a median of three (Sedgewick 1978),
!> then Shell's (1959) sort of the last few.
module pyawmp_weighted_percentile
  use pyawmp_kinds, only: wp, lanes
  implicit none(type, external)
  private
  public :: weighted_percentile, percentile_floor

  !> Selection stops when no more than this many items are left.
  integer, parameter :: few = 11

  !> A value and its weight, which are moved together.
  type :: weighted
    real(wp) :: value, weight
  end type weighted

  !> The first value, in rising order, that takes the weight past a given share.
  type :: crossing
    real(wp) :: value   !< that value
    real(wp) :: lower   !< the greatest value under it, or -huge if there is none
    real(wp) :: below   !< the weight of the values under it
    real(wp) :: weight  !< its own weight
  end type crossing

contains

  !> The value below which lies a given share of the weight. The arrays are padded to
  !> whole blocks with copies of the last value, which have no weight.
  pure function weighted_percentile(items, values, weights, probability, pools_ties, &
                                    guess) result(percentile)
    integer, intent(in) :: items                    !< how many count, at least 1
    real(wp), intent(in), contiguous :: values(:)   !< by item, in any order
    real(wp), intent(in), contiguous :: weights(:)  !< by item. They sum to 1
    real(wp), intent(in) :: probability             !< the share, from 0 to 1
    logical, intent(in) :: pools_ties               !< whether equal values count as one
    real(wp), intent(in) :: guess                   !< at the answer, for speed alone
    real(wp) :: percentile                          !< in the units of `values`
    type(crossing) :: found
    real(wp) :: fraction

    if (pools_ties) then
      found = pooled_crossing(values, weights, probability, guess)
    else
      found = sorted_crossing(values(:items), weights(:items), probability)
    end if

    percentile = found%value
    if (found%lower > -huge(percentile) .and. found%weight > 0) then
      fraction = min(max((probability - found%below)/found%weight, 0.0_wp), 1.0_wp)
      percentile = found%lower + (found%value - found%lower)*fraction
    end if
  end function weighted_percentile

  !> The least value above `level`, if the percentile is sure to reach it however ties
  !> are treated, and otherwise -huge. This is much quicker to find than the percentile.
  pure real(wp) function percentile_floor(values, weights, probability, level)
    real(wp), intent(in), contiguous :: values(:)   !< by item, in whole blocks
    real(wp), intent(in), contiguous :: weights(:)  !< by item. They sum to 1
    real(wp), intent(in) :: probability             !< the share, from 0 to 1
    real(wp), intent(in) :: level                   !< in the units of `values`
    real(wp), parameter :: rounding = 1.0e-9_wp
    real(wp) :: below, lower, next, beyond

    percentile_floor = -huge(level)
    call split(values, weights, nearest(level, 1.0_wp), below, lower, next)
    if (below + rounding > probability) return
    ! The percentile is interpolated from the value before the one that crosses.
    call split(values, weights, nearest(next, 1.0_wp), below, lower, beyond)
    if (below + rounding <= probability) percentile_floor = next
  end function percentile_floor

  !> Equal values count as one. Nothing is sorted: a bracket of two values is narrowed
  !> until they meet, mostly by false position.
  pure function pooled_crossing(values, weights, probability, guess) result(found)
    real(wp), intent(in), contiguous :: values(:)   !< by item, in whole blocks
    real(wp), intent(in), contiguous :: weights(:)  !< by item. They sum to 1
    real(wp), intent(in) :: probability             !< the share, from 0 to 1
    real(wp), intent(in) :: guess                   !< the first place to cut
    type(crossing) :: found
    real(wp), dimension(lanes) :: least, greatest
    real(wp) :: high, up_to_high, cut, below, lower, upper, fraction
    integer :: i, pass

    least = values(:lanes)
    greatest = least
    do i = 1, size(values), lanes
      least = min(least, values(i:i + lanes - 1))
      greatest = max(greatest, values(i:i + lanes - 1))
    end do
    found = crossing(value=minval(least), lower=-huge(high), below=0, weight=0)
    high = maxval(greatest)
    up_to_high = 1
    cut = guess
    ! Each pass puts at least one value out of the bracket.
    do pass = 1, size(values)
      if (.not. found%value < high) exit
      if (.not. (cut > found%value .and. cut < high)) cut = high
      call split(values, weights, cut, below, lower, upper)
      if (below > probability) then
        high = lower
        up_to_high = below
      else
        found = crossing(value=upper, lower=lower, below=below, weight=0)
      end if
      fraction = (probability - found%below)/(up_to_high - found%below)
      if (mod(pass, 4) == 0) fraction = 0.5_wp
      cut = max(found%value + fraction*(high - found%value), &
                nearest(found%value, 1.0_wp))
    end do
    found%weight = up_to_high - found%below
  end function pooled_crossing

  !> What lies either side of a cut.
  pure subroutine split(values, weights, cut, below, lower, upper)
    real(wp), intent(in), contiguous :: values(:)   !< by item, in whole blocks
    real(wp), intent(in), contiguous :: weights(:)  !< by item
    real(wp), intent(in) :: cut                     !< in the units of `values`
    real(wp), intent(out) :: below                  !< the weight of values under it
    real(wp), intent(out) :: lower                  !< the greatest of those values
    real(wp), intent(out) :: upper                  !< the least of the others
    real(wp), dimension(lanes) :: sums, lowers, uppers
    real(wp) :: value, weight
    integer :: start, i

    sums = 0
    lowers = -huge(cut)
    uppers = huge(cut)
    do start = 0, size(values) - 1, lanes
      do i = 1, lanes
        value = values(start + i)
        weight = weights(start + i)
        sums(i) = sums(i) + merge(weight, 0.0_wp, value < cut)
        lowers(i) = max(lowers(i), merge(value, -huge(cut), value < cut))
        uppers(i) = min(uppers(i), merge(huge(cut), value, value < cut))
      end do
    end do
    below = sum(sums)
    lower = maxval(lowers)
    upper = minval(uppers)
  end subroutine split

  !> Equal values count apart, in the order in which the adopted code leaves them.
  pure function sorted_crossing(values, weights, probability) result(found)
    real(wp), intent(in), contiguous :: values(:)   !< by item, in any order
    real(wp), intent(in), contiguous :: weights(:)  !< by item. They sum to 1
    real(wp), intent(in) :: probability             !< the share, from 0 to 1
    type(crossing) :: found
    real(wp) :: below, share
    type(weighted) :: items(size(values))
    integer :: low, high, place

    do place = 1, size(items)
      items(place) = weighted(values(place), weights(place))
    end do
    low = 1
    high = size(items)
    below = 0
    do while (high - low >= few)
      call partition(items(low:high), place, share)
      if (below + share > probability) then
        high = low + place - 1
      else
        low = low + place
        below = below + share
      end if
    end do
    call insertion_sort(items(low:high), gap=4)
    call insertion_sort(items(low:high), gap=1)
    do place = low, high - 1
      if (below + items(place)%weight > probability) exit
      below = below + items(place)%weight
    end do
    ! The last pivot before the sorted few is the greatest of all that precede them.
    found = crossing(value=items(place)%value, &
                     lower=maxval(items(max(low - 1, 1):place - 1)%value), &
                     below=below, weight=items(place)%weight)
  end function sorted_crossing

  !> Put a pivot in its sorted place, with nothing greater before it or less after it.
  pure subroutine partition(items, place, share)
    type(weighted), intent(inout), contiguous :: items(:)  !< a list of at least three
    integer, intent(out) :: place   !< index of the pivot
    real(wp), intent(out) :: share  !< weight up to and including it
    real(wp) :: pivot
    integer :: rising

    place = size(items)
    call swap(items, 2, (1 + place)/2)
    if (items(1)%value > items(place)%value) call swap(items, 1, place)
    if (items(2)%value > items(place)%value) call swap(items, 2, place)
    if (items(1)%value > items(2)%value) call swap(items, 1, 2)
    pivot = items(2)%value
    rising = 2
    do
      ! Neither scan can leave the list: the median of three has put a stop at each end.
      rising = rising + 1
      do while (items(rising)%value < pivot)
        rising = rising + 1
      end do
      place = place - 1
      do while (items(place)%value > pivot)
        place = place - 1
      end do
      if (place < rising) exit
      call swap(items, rising, place)
    end do
    call swap(items, 2, place)
    share = total_weight(items(:place))
  end subroutine partition

  !> In four sums, so that no addition waits for the one before.
  pure real(wp) function total_weight(items)
    type(weighted), intent(in), contiguous :: items(:)  !< a list
    real(wp) :: sums(4)
    integer :: i

    sums = 0
    do i = 1, size(items) - 3, 4
      sums = sums + items(i:i + 3)%weight
    end do
    total_weight = sum(sums) + sum(items(i:)%weight)
  end function total_weight

  !> One pass of Shell's sort: put items that are `gap` apart in rising order.
  pure subroutine insertion_sort(items, gap)
    type(weighted), intent(inout), contiguous :: items(:)  !< a list
    integer, intent(in) :: gap                             !< 1 sorts the whole list
    integer :: next, i

    do next = gap + 1, size(items)
      do i = next, gap + 1, -gap
        if (.not. items(i - gap)%value > items(i)%value) exit
        call swap(items, i - gap, i)
      end do
    end do
  end subroutine insertion_sort

  !> Exchange two items.
  pure subroutine swap(items, i, j)
    type(weighted), intent(inout), contiguous :: items(:)  !< a list
    integer, intent(in) :: i                               !< index of one
    integer, intent(in) :: j                               !< index of the other
    type(weighted) :: held

    held = items(i)
    items(i) = items(j)
    items(j) = held
  end subroutine swap
end module pyawmp_weighted_percentile
