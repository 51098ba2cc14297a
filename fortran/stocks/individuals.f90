!> The individual-based model of Punt and Breiwick, counted in classes.
!>
!> Animals alike in age, sex and state are interchangeable, so a class's Bernoulli
!> trials make one binomial. Death does not depend on calving, so births are drawn last,
!> and only those whose mother and calf both survive. The result has the distribution of
!> the paper's ten steps.
module pyawmp_individuals
  use, intrinsic :: iso_fortran_env, only: int64
  use pyawmp_kinds, only: wp
  use pyawmp_binomials, only: chance, chance_of, draw_fraction, draw_binomial
  implicit none(type, external)
  private
  public :: individual_life, year_rates, rates_in_year, take_number, advance_classes, &
            census

  !> Stages. Those after `ready` are mothers, by the years that they have still to rest.
  integer, parameter :: male = 1, immature = 2, ready = 3
  integer, parameter :: unrecruited = 1, recruited = 2
  !> `birth_logits` spans the logits from minus this to plus this.
  real(wp), parameter :: logit_range = 12

  !> A stock's life table. Arrays by age start at 0, and their last entry
  !> holds from then on.
  type :: individual_life
    real(wp), allocatable :: survival_logits(:)   !< mean logit of survival, by age
    real(wp), allocatable :: survival_spreads(:)  !< its standard deviation, by age
    real(wp), allocatable :: birth_logits(:)      !< the mean logit that gives each of
                                                  !! evenly spaced logits of the
                                                  !! expected birth rate
    type(chance), allocatable :: maturing(:)      !< on reaching each age
    type(chance), allocatable :: recruiting(:)    !< on reaching each age
    real(wp) :: birth_rate        !< chance that a ready female calves, at K
    real(wp) :: resilience        !< A, the strength of compensation
    real(wp) :: exponent          !< z, the degree of compensation
    real(wp) :: capacity          !< K of the density's component, animals
    logical :: density_on_mature  !< otherwise density is of 1+ animals
  end type individual_life

  !> Each animal's chances in one year.
  type :: year_rates
    real(wp), allocatable :: survival(:)  !< of surviving natural causes, by age from 0
    real(wp) :: births                    !< of calving, for a ready female
    real(wp) :: harvest                   !< of being caught, for a recruited animal
  end type year_rates

contains

  !> Count the stock.
  pure subroutine census(counts, one_plus, mature)
    integer, intent(in), contiguous :: counts(:, :, :)  !< animals, by age from 1, stage
                                                        !! and recruitment
    integer, intent(out) :: one_plus                    !< animals aged 1+
    integer, intent(out) :: mature                      !< females young enough to calve

    one_plus = sum(counts)
    mature = sum(counts(:size(counts, 1) - 1, ready:, :))
  end subroutine census

  !> This year's survival (eq. A.1) and chance of calving (eq. B.1 and B.3).
  pure subroutine rates_in_year(life, one_plus, mature, survival_shift, catastrophe, &
                                birth_shift, rates)
    type(individual_life), intent(in) :: life  !< the life table
    integer, intent(in) :: one_plus            !< animals aged 1+
    integer, intent(in) :: mature              !< females young enough to calve
    real(wp), intent(in) :: survival_shift     !< standard deviations of its logit
    real(wp), intent(in) :: catastrophe        !< multiplier of survival
    real(wp), intent(in) :: birth_shift        !< added to the logit of births
    type(year_rates), intent(inout) :: rates   !< its harvest is left alone
    real(wp) :: density, expected, place, logit
    integer :: below

    rates%survival = min(catastrophe/(1 + exp(-life%survival_logits &
                         - life%survival_spreads*survival_shift)), 1.0_wp)
    density = merge(mature, one_plus, life%density_on_mature)/life%capacity
    expected = life%birth_rate*(1 + life%resilience*(1 - density**life%exponent))
    expected = min(max(expected, 0.0_wp), 1.0_wp)
    rates%births = expected
    if (birth_shift == 0 .or. expected == 0 .or. expected == 1) return

    ! Interpolate the mean logit at which the shifts average to the expected rate.
    associate (table => life%birth_logits)
      place = min(max(log(expected/(1 - expected))/logit_range, -1.0_wp), 1.0_wp)
      place = (place + 1)/2*(size(table) - 1)
      below = min(int(place), size(table) - 2) + 1
      logit = table(below) + (place + 1 - below)*(table(below + 1) - table(below))
    end associate
    rates%births = 1/(1 + exp(-logit - birth_shift))
  end subroutine rates_in_year

  !> Catch a given number of recruited animals, or as many as there are.
  pure subroutine take_number(state, wanted, by_sex, counts, taken)
    integer(int64), intent(inout) :: state(4)  !< the generator's four words
    real(wp), intent(in) :: wanted             !< animals, a whole number
    logical, intent(in) :: by_sex              !< half of each sex; an odd one is male
    integer, intent(inout), contiguous :: counts(:, :, :)  !< animals, by age from 1,
                                                           !! stage and recruitment
    integer, intent(out) :: taken                          !< animals
    integer :: males, females

    if (.not. by_sex) then
      call pick(state, wanted, size(counts(:, :, recruited)), counts(:, :, recruited), &
                taken)
      return
    end if
    call pick(state, wanted - aint(wanted/2), size(counts, 1), &
              counts(:, male, recruited), males)
    call pick(state, aint(wanted/2), size(counts(:, immature:, recruited)), &
              counts(:, immature:, recruited), females)
    taken = males + females
  end subroutine take_number

  !> Remove animals at random. Many are thinned out binomially and the number then put
  !> right one at a time, which leaves every subset as likely.
  pure subroutine pick(state, wanted, classes, exposed, taken)
    integer(int64), intent(inout) :: state(4)   !< the generator's four words
    real(wp), intent(in) :: wanted              !< animals, a whole number
    integer, intent(in) :: classes              !< number of classes
    integer, intent(inout) :: exposed(classes)  !< animals, by class
    integer, intent(out) :: taken               !< animals; at most all of them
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

  !> Move one animal, chosen at random, to the same class of another group.
  pure subroutine move_one(state, total, from, to)
    integer(int64), intent(inout) :: state(4)  !< the generator's four words
    integer, intent(in) :: total               !< sum(from), at least 1
    integer, intent(inout) :: from(:)          !< animals, by class
    integer, intent(inout) :: to(:)            !< animals, by class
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

  !> One year of deaths, any harvest by rate, births and ageing.
  pure subroutine advance_classes(state, life, rates, counts, taken)
    integer(int64), intent(inout) :: state(4)              !< the generator's four words
    type(individual_life), intent(in) :: life              !< the life table
    type(year_rates), intent(in) :: rates                  !< this year's chances
    integer, intent(inout), contiguous :: counts(:, :, :)  !< animals, by age from 1,
                                                           !! stage and recruitment
    integer, intent(out) :: taken                          !< animals caught by rate
    integer :: next(size(counts, 1), size(counts, 2), 2), lost(size(rates%survival))
    type(chance) :: surviving(size(rates%survival), 2), rearing
    type(chance) :: caught_if_lost
    integer :: oldest, last, age, older, listed, stage, next_stage, exposure
    integer :: members, alive, moved, calves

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
          members = counts(age, stage, exposure)
          if (members == 0) cycle
          listed = min(age + 1, last)
          call draw_binomial(state, members, surviving(listed, exposure), alive)
          if (exposure == recruited) lost(listed) = lost(listed) + members - alive
          ! A male's age matters no more once the life table ends.
          older = min(age + 1, merge(max(last - 1, 1), oldest, stage == male))
          moved = 0
          if (stage == ready .and. age < oldest) then
            call draw_binomial(state, alive, rearing, moved)
            calves = calves + moved
            call enter(state, life, moved, older, size(counts, 2), exposure, next)
          end if
          next_stage = merge(stage - 1, stage, stage > ready)
          call enter(state, life, alive - moved, older, next_stage, exposure, next)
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
      caught_if_lost = chance_of(rates%harvest &
                                 /(1 - rates%survival(listed)*(1 - rates%harvest)))
      call draw_binomial(state, lost(listed), caught_if_lost, moved)
      taken = taken + moved
    end do
  end subroutine advance_classes

  !> Animals reach an age, at which some of them mature or recruit.
  pure subroutine enter(state, life, animals, age, stage, exposure, counts)
    integer(int64), intent(inout) :: state(4)  !< the generator's four words
    type(individual_life), intent(in) :: life  !< the life table
    integer, intent(in) :: animals             !< how many
    integer, intent(in) :: age                 !< the age reached, years
    integer, intent(in) :: stage               !< before any maturing
    integer, intent(in) :: exposure            !< `unrecruited` or `recruited`
    integer, intent(inout), contiguous :: counts(:, :, :)  !< next year's, by age, stage
                                                           !! and recruitment
    integer :: groups(2), stages(2), joined, i

    if (stage /= immature .and. exposure == recruited) then
      counts(age, stage, recruited) = counts(age, stage, recruited) + animals
      return
    end if
    groups(2) = 0
    if (stage == immature) then
      call draw_binomial(state, animals, &
                         life%maturing(min(age + 1, size(life%maturing))), groups(2))
    end if
    groups(1) = animals - groups(2)
    stages = [stage, ready]
    do i = 1, 2
      joined = groups(i)
      if (exposure == unrecruited) then
        call draw_binomial(state, groups(i), &
                           life%recruiting(min(age + 1, size(life%recruiting))), joined)
      end if
      counts(age, stages(i), recruited) = counts(age, stages(i), recruited) + joined
      counts(age, stages(i), unrecruited) = counts(age, stages(i), unrecruited) &
                                            + groups(i) - joined
    end do
  end subroutine enter
end module pyawmp_individuals
