!> The individual-based model of Punt and Breiwick, counted in classes.
!>
!> Animals alike in age, sex and state are interchangeable, so a class's Bernoulli trials make one
!> binomial. Death does not depend on calving, so births are drawn last, and only those whose
!> mother and calf both survive. The result has the distribution of the paper's ten steps.
module pyawmp_individuals
  use, intrinsic :: iso_fortran_env, only: int64
  use pyawmp_kinds, only: wp
  use pyawmp_binomials, only: chance, chance_of, draw_fraction, draw_binomial
  implicit none(type, external)
  private
  public :: individual_life, year_rates, rates_in_year, take_number, advance_classes, census

  !> Stages. Those after `ready` are mothers, by the years that they have still to rest.
  integer, parameter :: male = 1, immature = 2, ready = 3
  integer, parameter :: unrecruited = 1, recruited = 2
  real(wp), parameter :: logit_range = 12

  !> Arrays by age start at 0, and their last entry holds from then on. `birth_logits` gives the
  !> mean logit for each of evenly spaced logits of the expected birth rate.
  type :: individual_life
    real(wp), allocatable :: survival_logits(:), survival_spreads(:), birth_logits(:)
    type(chance), allocatable :: maturing(:), recruiting(:)
    real(wp) :: birth_rate, resilience, exponent, capacity
    logical :: density_on_mature
  end type individual_life

  type :: year_rates
    real(wp), allocatable :: survival(:)
    real(wp) :: births, harvest
  end type year_rates

contains

  !> Animals aged 1+, and mature females young enough to calve.
  pure subroutine census(counts, one_plus, mature)
    integer, intent(in), contiguous :: counts(:, :, :)
    integer, intent(out) :: one_plus, mature

    one_plus = sum(counts)
    mature = sum(counts(:size(counts, 1) - 1, ready:, :))
  end subroutine census

  !> Equations A.1, B.1 and B.3.
  pure subroutine rates_in_year(life, one_plus, mature, survival_shift, catastrophe, birth_shift, rates)
    type(individual_life), intent(in) :: life
    integer, intent(in) :: one_plus, mature
    real(wp), intent(in) :: survival_shift, catastrophe, birth_shift
    type(year_rates), intent(inout) :: rates
    real(wp) :: expected, place, logit
    integer :: below

    rates%survival = min(catastrophe/(1 + exp(-life%survival_logits - life%survival_spreads*survival_shift)), 1.0_wp)
    expected = merge(mature, one_plus, life%density_on_mature)/life%capacity
    expected = min(max(life%birth_rate*(1 + life%resilience*(1 - expected**life%exponent)), 0.0_wp), 1.0_wp)
    rates%births = expected
    if (birth_shift == 0 .or. expected == 0 .or. expected == 1) return
    place = (min(max(log(expected/(1 - expected))/logit_range, -1.0_wp), 1.0_wp) + 1)/2*(size(life%birth_logits) - 1)
    below = min(int(place), size(life%birth_logits) - 2) + 1
    logit = life%birth_logits(below) + (place + 1 - below)*(life%birth_logits(below + 1) - life%birth_logits(below))
    rates%births = 1/(1 + exp(-logit - birth_shift))
  end subroutine rates_in_year

  !> A catch of a given number. When it is split `by_sex`, an odd animal is male.
  pure subroutine take_number(state, wanted, by_sex, counts, taken)
    integer(int64), intent(inout) :: state(4)
    real(wp), intent(in) :: wanted
    logical, intent(in) :: by_sex
    integer, intent(inout), contiguous :: counts(:, :, :)
    integer, intent(out) :: taken
    integer :: males, females

    if (.not. by_sex) then
      call pick(state, wanted, size(counts(:, :, recruited)), counts(:, :, recruited), taken)
      return
    end if
    call pick(state, wanted - aint(wanted/2), size(counts, 1), counts(:, male, recruited), males)
    call pick(state, aint(wanted/2), size(counts(:, immature:, recruited)), counts(:, immature:, recruited), females)
    taken = males + females
  end subroutine take_number

  !> Remove animals at random. Many are thinned out binomially and the number then put right one
  !> at a time, which leaves every subset as likely.
  pure subroutine pick(state, wanted, classes, exposed, taken)
    integer(int64), intent(inout) :: state(4)
    real(wp), intent(in) :: wanted
    integer, intent(in) :: classes
    integer, intent(inout) :: exposed(classes)
    integer, intent(out) :: taken
    integer :: caught(classes), total, so_far, i
    type(chance) :: each

    total = sum(exposed)
    taken = int(min(wanted, real(total, wp)))
    caught = 0
    if (taken > 40) then
      each = chance_of(real(taken, wp)/total)
      do i = 1, classes
        call draw_binomial(state, exposed(i), each, caught(i))
      end do
      exposed = exposed - caught
    end if
    so_far = sum(caught)
    do i = so_far, taken - 1
      call move_one(state, total - i, exposed, caught)
    end do
    do i = so_far, taken + 1, -1
      call move_one(state, i, caught, exposed)
    end do
  end subroutine pick

  pure subroutine move_one(state, total, from, to)
    integer(int64), intent(inout) :: state(4)
    integer, intent(in) :: total
    integer, intent(inout) :: from(:), to(:)
    real(wp) :: fraction
    integer :: rank, i

    call draw_fraction(state, fraction)
    rank = min(int(fraction*total), total - 1)
    do i = 1, size(from) - 1
      rank = rank - from(i)
      if (rank < 0) exit
    end do
    from(i) = from(i) - 1
    to(i) = to(i) + 1
  end subroutine move_one

  !> Deaths, any harvest by rate, births and ageing. `counts` are by age from 1, stage and recruitment.
  pure subroutine advance_classes(state, life, rates, counts, taken)
    integer(int64), intent(inout) :: state(4)
    type(individual_life), intent(in) :: life
    type(year_rates), intent(in) :: rates
    integer, intent(inout), contiguous :: counts(:, :, :)
    integer, intent(out) :: taken
    integer :: next(size(counts, 1), size(counts, 2), 2), lost(size(rates%survival))
    type(chance) :: surviving(size(rates%survival), 2), rearing
    integer :: oldest, last, age, older, listed, stage, exposure, alive, moved, calves

    oldest = size(counts, 1)
    last = size(rates%survival)
    surviving(:, unrecruited) = chance_of(rates%survival)
    surviving(:, recruited) = chance_of(rates%survival*(1 - rates%harvest))
    rearing = chance_of(rates%births*rates%survival(1))
    next = 0
    lost = 0
    calves = 0
    do exposure = unrecruited, recruited
      do stage = male, size(counts, 2)
        do age = 1, oldest
          if (counts(age, stage, exposure) == 0) cycle
          listed = min(age + 1, last)
          call draw_binomial(state, counts(age, stage, exposure), surviving(listed, exposure), alive)
          if (exposure == recruited) lost(listed) = lost(listed) + counts(age, stage, exposure) - alive
          ! A male's age matters no more once the life table ends.
          older = min(age + 1, merge(max(last - 1, 1), oldest, stage == male))
          moved = 0
          if (stage == ready .and. age < oldest) then
            call draw_binomial(state, alive, rearing, moved)
            calves = calves + moved
            call enter(state, life, moved, older, size(counts, 2), exposure, next)
          end if
          call enter(state, life, alive - moved, older, merge(stage - 1, stage, stage > ready), exposure, next)
        end do
      end do
    end do
    call draw_binomial(state, calves, chance_of(0.5_wp), moved)
    call enter(state, life, moved, 1, male, unrecruited, next)
    call enter(state, life, calves - moved, 1, immature, unrecruited, next)
    counts = next

    taken = 0
    if (rates%harvest == 0) return
    do listed = 1, last
      call draw_binomial(state, lost(listed), &
                         chance_of(rates%harvest/(1 - rates%survival(listed)*(1 - rates%harvest))), moved)
      taken = taken + moved
    end do
  end subroutine advance_classes

  !> Animals reach an age, at which some of them mature or recruit.
  pure subroutine enter(state, life, animals, age, stage, exposure, counts)
    integer(int64), intent(inout) :: state(4)
    type(individual_life), intent(in) :: life
    integer, intent(in) :: animals, age, stage, exposure
    integer, intent(inout), contiguous :: counts(:, :, :)
    integer :: groups(2), stages(2), joined, i

    if (stage /= immature .and. exposure == recruited) then
      counts(age, stage, recruited) = counts(age, stage, recruited) + animals
      return
    end if
    groups(2) = 0
    if (stage == immature) then
      call draw_binomial(state, animals, life%maturing(min(age + 1, size(life%maturing))), groups(2))
    end if
    groups(1) = animals - groups(2)
    stages = [stage, ready]
    do i = 1, 2
      joined = groups(i)
      if (exposure == unrecruited) then
        call draw_binomial(state, groups(i), life%recruiting(min(age + 1, size(life%recruiting))), joined)
      end if
      counts(age, stages(i), recruited) = counts(age, stages(i), recruited) + joined
      counts(age, stages(i), unrecruited) = counts(age, stages(i), unrecruited) + groups(i) - joined
    end do
  end subroutine enter
end module pyawmp_individuals
