! The elemental subroutines, and messages on several threads.
program test_statuses
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use checks
  implicit none
  double precision, parameter :: x(3) = [0d0, 1d0, 2d0]
  call each_point_has_a_status()
  call takes_any_number_of_fields(3)
  call takes_any_number_of_fields(200)
  call each_thread_has_its_message()
  print '(a)', 'ok'
contains
  subroutine each_point_has_a_status()
    type(gspl_spline) :: s
    double precision :: values(3)
    real :: single
    integer :: stats(3), i
    call s%eval_checked(1d0, values(1), stat)
    call gspl_copy_last_error(message)
    call refused(GSPL_NOT_FITTED, 'not been created')
    call s%initialize(x, x, spread(x**2, 2, 3)*spread(x, 1, 3))
    call s%eval_checked([0.5d0, 3d0, 1.5d0], 2d0, values, stats)
    call check(all(stats == [GSPL_OK, GSPL_OUT_OF_RANGE, GSPL_OK]) .and. ieee_is_nan(values(2)), 'a point outside')
    call near(values(::2), [0.5d0, 4.5d0], 'the others')
    do concurrent(i=1:3)
      call s%derivative_checked(1.5d0, 2d0, 2 - i, 0, values(i), stats(i))
    end do
    call check(all(stats == [GSPL_OK, GSPL_OK, GSPL_INVALID_ARGUMENT]), 'a negative order')
    call near(values(:2), [6d0, 4.5d0], 'derivatives')
    call s%derivative_checked(1.5, 2.0, 1, 1, single, stat)
    call near_single([single, real(stat)], [3.0, 0.0], 'single precision')
    call s%eval_checked(1.5, single, stat)
    call gspl_copy_last_error(message)
    call refused(GSPL_INVALID_ARGUMENT, 'coordinates is 1')
  end subroutine

  subroutine takes_any_number_of_fields(count)
    integer, intent(in) :: count
    type(gspl_spline) :: s
    double precision :: values(2), all_values(count), slopes(1, count), curvatures(1, 1, count), numbers(count)
    integer :: stats(2), i
    numbers = [(dble(i), i=1, count)]
    call s%initialize(x, spread(x**2, 2, count)*spread(numbers, 1, 3))
    call s%eval_vgh([1.5d0], all_values, slopes, curvatures)
    call near([all_values, slopes, curvatures], [2.25d0*numbers, 3*numbers, 2*numbers], 'vgh of all fields')
    call near([s%eval_fields([1.5d0]), s%eval_fields([1.5d0], [1])], [2.25d0*numbers, 3*numbers], 'all fields')
    call s%fit(spread(x, 2, count)*spread(numbers, 1, 3))
    call s%eval_checked(0.5d0, values, stats, field=[2, count])
    call near([values, dble(stats), s%derivative(0.5d0, 1, count)], [1d0, count/2d0, 0d0, 0d0, dble(count)], 'fields')
    call s%eval_checked(0.5d0, values(1), stat, field=0)
    call gspl_copy_last_error(message)
    call refused(GSPL_INVALID_ARGUMENT, 'field 0 does not exist')
    call s%eval_checked(0.5d0, values(2), stat)
    call check(stat == GSPL_INVALID_ARGUMENT .and. all(ieee_is_nan(values)), 'no field is chosen')
  end subroutine

  !> The messages differ in length.
  recursive logical function has_own_message(s, i)
    type(gspl_spline), intent(in) :: s
    integer, intent(in) :: i
    character(100) :: found, expected
    double precision :: value
    integer :: status
    call s%eval_checked(dble(3*10**mod(i, 9)), value, status)
    call gspl_copy_last_error(found)
    expected = 'axis 1: the coordinate 3'//repeat('0', mod(i, 9))//'.0 is outside the range [0.0, 2.0]'
    has_own_message = status == GSPL_OUT_OF_RANGE .and. found == expected
  end function

  subroutine each_thread_has_its_message()
    type(gspl_spline) :: s
    logical :: is_right(4000)
    character(6) :: short
    integer :: i
    call s%initialize(x, x)
    !$omp parallel do num_threads(4)
    do i = 1, size(is_right)
      is_right(i) = has_own_message(s, i)
    end do
    call check(all(is_right), 'messages on threads')
    call s%fit(x(:2), stat)
    call gspl_copy_last_error(short)
    call check(short == 'the ta', "the module's own message, cut to fit")
  end subroutine
end program
