!> The AKF-SLA's percentile, interpolated between the two values either side of it.
!>
!> Where values tie, the adopted code's answer depends on the order in which its partial
!> sort leaves them: Hoare's (1961) selection on a median of three (Sedgewick 1978),
!> then Shell's (1959) sort of the last few.
module pyawmp_weighted_percentile
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: weighted_percentile

  !> Selection stops when no more than this many items are left.
  integer, parameter :: few = 11

  !> A value and its weight, which are moved together.
  type :: weighted
    real(wp) :: value, weight
  end type weighted

contains

  !> The value below which lies a given share of the weight. There must be a value.
  pure function weighted_percentile(values, weights, probability, &
                                    pools_ties) result(percentile)
    real(wp), intent(in), contiguous :: values(:)   !< by item, in any order
    real(wp), intent(in), contiguous :: weights(:)  !< by item. They sum to 1
    real(wp), intent(in) :: probability             !< the share, from 0 to 1
    logical, intent(in) :: pools_ties               !< whether equal values count as one
    real(wp) :: percentile                          !< in the units of `values`
    real(wp) :: below, share, lower, fraction
    type(weighted) :: items(size(values))
    integer :: low, high, place

    items%value = values
    items%weight = weights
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

    percentile = items(place)%value
    share = items(place)%weight
    lower = maxval(items(:place - 1)%value)
    if (pools_ties) then
      below = sum(weights, mask=values < percentile)
      share = sum(weights, mask=values == percentile)
      lower = maxval(values, mask=values < percentile)
    end if
    if (lower > -huge(lower) .and. share > 0) then
      fraction = min(max((probability - below)/share, 0.0_wp), 1.0_wp)
      percentile = lower + (percentile - lower)*fraction
    end if
  end function weighted_percentile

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
      do rising = rising + 1, size(items) - 1
        if (.not. items(rising)%value < pivot) exit
      end do
      do place = place - 1, 3, -1
        if (.not. items(place)%value > pivot) exit
      end do
      if (place < rising) exit
      call swap(items, rising, place)
    end do
    call swap(items, 2, place)
    share = sum(items(:place)%weight)
  end subroutine partition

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
