!> The fit of `pyawmp_cla_model`, arranged for speed. It is good to about 1e-7.
!>
!> A year costs three products, and the logarithms are in single precision. Over a long
!> history these two are nearly all of the CLA's time.
module pyawmp_cla_quick_fit
  use, intrinsic :: iso_fortran_env, only: int32, sp => real32
  use pyawmp_kinds, only: wp, lanes
  use pyawmp_cla_model, only: cla_evidence, survey_fit, growth_per_mu, fit_surveys
  implicit none(type, external)
  private
  public :: quick_fit

contains

  !> Set trajectories against the surveys. None may die out before the last year.
  pure subroutine quick_fit(evidence, mu, scarcity, fit)
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: mu(lanes)           !< productivity, per year; above 0
    real(wp), intent(in) :: scarcity(lanes)     !< 1 / P0, per animal
    type(survey_fit), intent(out) :: fit        !< how well each trajectory fits
    real(sp) :: residuals(lanes, size(evidence%precisions))
    real(wp) :: total(lanes), squares(lanes)
    integer :: survey, i

    if (evidence%has_zeros .or. allocated(evidence%information)) then
      call fit_surveys(evidence, mu, scarcity, fit)
      return
    end if
    call project(evidence, mu, scarcity, fit, residuals)
    call take_logs(size(residuals, 2), residuals)
    total = 0
    squares = 0
    do survey = 1, size(residuals, 2)
      associate (precision => evidence%precisions(survey))
        do i = 1, lanes
          total(i) = total(i) - precision*residuals(i, survey)
          squares(i) = squares(i) &
                       + (precision*residuals(i, survey))*residuals(i, survey)
        end do
      end associate
    end do
    fit%sightings = 0
    fit%log_bias = total/evidence%precision
    fit%misfit = squares - total*fit%log_bias
  end subroutine quick_fit

  !> Eq. 1 for the stock y = sqrt(r) P / P0, which is y (1 + r - y^2) less the catch.
  !>
  !> The sensitivity's yearly factor is three times `ratio - offset`. The threes are
  !> kept apart in `scale`.
  pure subroutine project(evidence, mu, scarcity, fit, ratios)
    type(cla_evidence), intent(in) :: evidence  !< catches and surveys
    real(wp), intent(in) :: mu(lanes)           !< productivity, per year; above 0
    real(wp), intent(in) :: scarcity(lanes)     !< 1 / P0, per animal
    type(survey_fit), intent(inout) :: fit      !< is given depletion and sensitivity
    real(sp), intent(out) :: ratios(lanes, size(evidence%precisions))
      !< of the stock to each estimate
    real(wp), dimension(lanes) :: root, per_animal, animals, growth, offset
    real(wp), dimension(lanes) :: stock, scaled, taken
    real(wp) :: ratio, scale, catch
    integer :: k, year, done, i

    root = sqrt(growth_per_mu*mu)
    per_animal = root*scarcity
    animals = 1/per_animal
    growth = 1 + growth_per_mu*mu
    offset = growth*(2/3.0_wp)
    stock = root
    scaled = 0
    taken = 0
    catch = 0
    scale = 1
    done = 0
    do k = 1, size(evidence%stops)
      do year = done + 1, evidence%stops(k)
        if (scale < 1.0e-100_wp) then
          scaled = scaled/scale
          scale = 1
        end if
        scale = scale*(1/3.0_wp)
        if (evidence%catches(year) /= catch) then
          catch = evidence%catches(year)
          taken = per_animal*catch
        end if
        do i = 1, lanes
          ratio = growth(i) - stock(i)**2
          scaled(i) = scaled(i)*(ratio - offset(i)) + scale*catch
          stock(i) = stock(i)*ratio - taken(i)
        end do
      end do
      done = evidence%stops(k)
      if (k > size(ratios, 2)) exit
      ratios(:, k) = real(stock*animals, sp)*real(evidence%reciprocals(k), sp)
    end do
    fit%depletion = stock/root
    fit%sensitivity = scaled*(1/scale)
  end subroutine project

  !> From the series for atanh, as in `block_log`. Values beyond 1e-30 or 1e30 count as
  !> those.
  pure subroutine take_logs(blocks, values)
    integer, intent(in) :: blocks                     !< how many
    real(sp), intent(inout) :: values(lanes, blocks)  !< and then their logarithms
    integer, parameter :: fraction_bits = digits(1.0_sp) - 1
    integer(int32), parameter :: root_half = transfer(sqrt(0.5_sp), 0_int32)
    integer(int32) :: bits
    real(sp) :: mantissa, ratio, square
    integer :: i, k

    do k = 1, blocks
      do i = 1, lanes
        bits = transfer(min(max(values(i, k), 1.0e-30_sp), 1.0e30_sp), bits) - root_half
        mantissa = transfer(iand(bits, maskr(fraction_bits, int32)) + root_half, 1.0_sp)
        ratio = (mantissa - 1)/(mantissa + 1)
        square = ratio**2
        values(i, k) = shifta(bits, fraction_bits)*log(2.0_sp) + ratio &
                       *((2 + square*(2/3.0_sp)) &
                         + square**2*(0.4_sp + square*(2/7.0_sp)))
      end do
    end do
  end subroutine take_logs
end module pyawmp_cla_quick_fit
