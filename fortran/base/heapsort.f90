!> Heapsort (Williams 1964), for results that depend on how it leaves ties.
module pyawmp_heapsort
  use pyawmp_kinds, only: wp
  implicit none(type, external)
  private
  public :: heapsort

contains

  !> Put `keys` in rising order. Each companion moves with its key.
  pure subroutine heapsort(keys, companions)
    real(wp), intent(inout), contiguous :: keys(:)        !< what to sort by
    real(wp), intent(inout), contiguous :: companions(:)  !< one for each key
    integer :: place

    do place = size(keys)/2, 1, -1
      call sift_down(keys, companions, place)
    end do
    do place = size(keys), 2, -1
      keys([1, place]) = keys([place, 1])
      companions([1, place]) = companions([place, 1])
      call sift_down(keys(:place - 1), companions(:place - 1), 1)
    end do
  end subroutine heapsort

  !> An item sinks only below a greater one, and prefers the left of equal children.
  pure subroutine sift_down(keys, companions, start)
    real(wp), intent(inout), contiguous :: keys(:)        !< a heap, but for one item
    real(wp), intent(inout), contiguous :: companions(:)  !< one for each key
    integer, intent(in) :: start                          !< where that item is
    real(wp) :: key, companion
    integer :: parent, child

    key = keys(start)
    companion = companions(start)
    parent = start
    do while (2*parent <= size(keys))
      child = 2*parent
      if (child < size(keys)) child = child + merge(1, 0, keys(child) < keys(child + 1))
      if (.not. key < keys(child)) exit
      keys(parent) = keys(child)
      companions(parent) = companions(child)
      parent = child
    end do
    keys(parent) = key
    companions(parent) = companion
  end subroutine sift_down
end module pyawmp_heapsort
