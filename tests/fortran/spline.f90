! The Fortran interface, on polynomials that splines reproduce.
program test_spline
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use checks
  implicit none
  double precision, parameter :: x(4) = [0d0, 1d0, 2.5d0, 3d0], y(3) = [2d0, 1d0, -1d0]

  call takes_tables_as_they_are()
  call takes_seven_axes_and_fields()
  call takes_single_precision()
  call evaluates_in_every_way()
  call takes_every_setting()
  call is_shared_between_threads()
  call counts_from_one_in_errors()
  print '(a)', 'ok'
contains
  elemental double precision function f(a, b)
    double precision, intent(in) :: a, b
    f = a**3 + 10*a*b**2
  end function

  function table(a, b)
    double precision, intent(in) :: a(:), b(:)
    double precision :: table(size(a), size(b))
    table = f(spread(a, 2, size(b)), spread(b, 1, size(a)))
  end function

  subroutine takes_tables_as_they_are()
    type(gspl_spline) :: s
    double precision :: big(9, 2, 7)
    call s%initialize(x, y, table(x, y))
    call near([s%eval(0.5d0, 1.5d0)], [f(0.5d0, 1.5d0)], 'a table that is not square')
    call s%initialize(x, x, table(x, x))
    call near([s%eval(0.5d0, 1.5d0)], [f(0.5d0, 1.5d0)], 'a square table')
    big = -7
    big(8:2:-2, 2, 1:7:3) = table(x, y)
    big(9, 1, 1:3) = y
    call s%initialize(x, big(9, 1, 1:3), big(8:2:-2, 2, 1:7:3))
    call near([s%eval(0.5d0, 1.5d0)], [f(0.5d0, 1.5d0)], 'sections')
    call check(s%ndim() == 2 .and. s%nfields() == 1 .and. all(s%sizes() == [4, 3]), 'shape')
    call check(s%memory_size() > 96, 'memory')
    call near([s%knots(2), s%range(2)], [y, -1d0, 2d0], 'knots and range')
    call check(all([size(s%knots(3)) == 0, ieee_is_nan(s%range(3))]), 'an axis that does not exist')
  end subroutine

  subroutine takes_seven_axes_and_fields()
    type(gspl_spline) :: s
    double precision :: t(2, 2, 2, 2, 2, 2, 2, 3), u(2) = [0d0, 1d0]
    integer :: i
    t = reshape([(dble(i), i=0, 383)], shape(t))
    call s%initialize(u, u, u, u, u, u, u, t)
    call near(s%eval(.5d0, 0d0, 1d0, 0d0, 0d0, 0d0, .25d0, field=[1, 3]), [20.5d0, 276.5d0], 'seven axes and fields')
    call s%create(u, u, u, u, u, u, u)
    call s%fit(t(:, :, :, :, :, :, :, 2))
    call near([s%eval(.5d0, 0d0, 1d0, 0d0, 0d0, 0d0, .25d0)], [148.5d0], 'seven axes')
  end subroutine

  subroutine takes_single_precision()
    type(gspl_spline) :: s
    real :: t(4, 3), out(2, 4), value, gradient(2), one(1)
    t(4:1:-1, :) = real(table(x, y))
    call s%initialize(real(x), real(y), t(4:1:-1, :))
    call near_single([s%eval(2.0, 0.5), s%derivative(2.0, 0.5, 1, 1), s%eval_fields([2.0, 0.5])], [13.0, 10.0, 13.0], &
        'single')
    out = 0
    call s%eval_grid([1.0, 2.0], [0.5, 0.0], out(:, 4:1:-2))
    call near_single(pack(out, .true.), [0.0, 0.0, 1.0, 8.0, 0.0, 0.0, 3.5, 13.0], 'a single grid')
    call s%eval_batch(reshape([1.0, 0.5, 2.0, 0.0], [2, 2]), out(1, 1:2))
    call s%eval_vgh([2.0, 0.5], value, gradient)
    call s%eval_point([2.0, 0.5], one)
    call near_single([out(1, 1:2), value, gradient, one], [3.5, 8.0, 13.0, 14.5, 20.0, 13.0], 'single batches')
  end subroutine

  subroutine evaluates_in_every_way()
    type(gspl_spline) :: s
    double precision :: a(3) = [0.5d0, 2d0, 3d0], b(3) = [0d0, 0.5d0, -1d0], points(2, 3), out(3, 2), grid(3, 2, 2)
    double precision :: v(2), g(2, 2), h(2, 2, 2), gs(2, 3, 2), hs(2, 2, 3, 2)
    call s%initialize(x, y, reshape([table(x, y), 2*table(x, y)], [4, 3, 2]))
    call near(s%eval(a, b, field=2), 2*f(a, b), 'elemental')
    call near(s%derivative(a, b, 0, 1, field=1), 20*a*b, 'an elemental derivative')
    call near(s%eval_fields([2d0, 0.5d0], orders=[2, 0]), [12d0, 24d0], 'all fields')
    call s%eval_batch(a, b, out)
    call near(pack(out, .true.), [f(a, b), 2*f(a, b)], 'a batch')
    points(1, :) = a
    points(2, :) = b
    call s%eval_batch(points, out, orders=[0, 2])
    call near(pack(out, .true.), [20*a, 40*a], 'a batch of columns')
    call s%eval_grid(a, b(1:3:2), grid)
    call near(pack(grid(:, :, 2), .true.), 2*pack(table(a, b(1:3:2)), .true.), 'a grid')
    call s%eval_vgh([2d0, 0.5d0], v, g, h)
    call near([v, g(:, 2), pack(h(:, :, 1), .true.)], [13d0, 26d0, 29d0, 40d0, 12d0, 10d0, 10d0, 40d0], 'vgh')
    call s%eval_vgh_batch(points, out, gs, hs)
    call near([out(2, :), gs(:, 2, 2), hs(:, 2, 2, 1)], [13d0, 26d0, 29d0, 40d0, 10d0, 40d0], 'a vgh batch')
    call s%initialize(x, y, table(x, y))
    call s%eval_vgh([2d0, 0.5d0], v(1), g(1, :), h(:, 1, :))
    call s%eval_vgh_batch(points, out(:, 1), gs(:, :, 1))
    call near([v(1), g(1, :), h(:, 1, 2), gs(:, 2, 1)], [13d0, 14.5d0, 20d0, 10d0, 40d0, 14.5d0, 20d0], &
        'vgh of one field')
  end subroutine

  subroutine takes_every_setting()
    type(gspl_spline) :: s
    call s%create(x(1:4:3), y)
    call s%set_boundary(1, GSPL_BOTH, GSPL_SECOND_DERIVATIVE, 0)
    call s%set_boundary(1, GSPL_HIGH, GSPL_FIRST_DERIVATIVE)
    call s%set_boundary_values([GSPL_HIGH, GSPL_ALONG], 27 + 10*y**2)
    call s%fit(table(x(1:4:3), y))
    call s%set_extrapolation(2, GSPL_HIGH, GSPL_OUTSIDE_FILL, -1.5)
    call near(s%eval(2d0, [0.5d0, 9d0]), [13d0, -1.5d0], 'end data and a fill')
    call s%set_boundary(1, GSPL_HIGH, GSPL_SECOND_DERIVATIVE, 18d0)
    call near([s%eval(2d0, 0.5d0)], [13d0], 'a constant derivative')
    call s%set_method(1, GSPL_LINEAR)
    call near([s%eval(1d0, 0d0)], [9d0], 'linear')
    call gspl_set_num_threads(3)
    call check(all([gspl_num_threads() == 3, index(gspl_version(), '.') > 1, len(gspl_simd_level()) > 3]), 'library')
  end subroutine

  subroutine is_shared_between_threads()
    type(gspl_spline) :: s
    double precision :: a(3000), first(3000), second(3000)
    integer :: i
    call s%initialize(x, y, table(x, y))
    a = [(i/1d3, i=1, 3000)]
    do concurrent(i=1:3000)
      first(i) = s%eval(a(i), 0.5d0)
    end do
    !$omp parallel do num_threads(4)
    do i = 1, 3000
      second(i) = s%eval(a(i), 0.5d0)
    end do
    call near([first, second], f([a, a], 0.5d0), 'loops')
  end subroutine

  subroutine counts_from_one_in_errors()
    type(gspl_spline) :: s
    double precision :: out(3), t(4, 3), g(3)
    call s%fit(x, stat, message)
    call refused(GSPL_NOT_FITTED, 'not been created')
    call check(ieee_is_nan(s%eval(1d0)), 'evaluation before creation')
    call s%initialize(x, y, table(x, y), stat, message)
    call check(stat == 0 .and. message == '', 'success leaves the message')
    call s%create(x, [0d0, 1d0, 1d0], stat=stat, errmsg=message)
    call refused(GSPL_INVALID_DATA, 'axis 2, knot 3')
    call s%initialize(x, y, table(y, x), stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'the shape (3, 4), and (4, 3)')
    t = 0
    t(4, 1) = s%eval(9d0, 0d0)
    call check(index(gspl_last_error(), 'axis 1: the coordinate 9.0') == 1, 'the message of a function')
    call s%fit(t, stat, message)
    call refused(GSPL_INVALID_DATA, 'node (4, 1)')
    call s%set_method(3, GSPL_LINEAR, stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'axis 3 does not exist: the last is axis 2')
    call s%set_method(-1, GSPL_LINEAR, stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'axis -1 does not exist')
    call s%set_boundary(1, GSPL_LOW, GSPL_FIRST_DERIVATIVE, 'one', stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'a number must')
    call s%eval_batch([1d0, 1d0, 2d0], [0d0, 5d0, 0.5d0], out, stat=stat, errmsg=message)
    call refused(GSPL_OUT_OF_RANGE, 'point 2, axis 2')
    call near(out(1:3:2), [1d0, 13d0], 'the spline after failures')
    call s%eval_batch(x, y, out, stat=stat, errmsg=message)
    call refused(GSPL_INVALID_ARGUMENT, 'differ in length')
    call s%eval_grid(x, y, t(:, :2), stat=stat, errmsg=message)
    call refused(GSPL_INVALID_ARGUMENT, 'the output has the shape (4, 2)')
    call s%eval_point([1d0], out(:1), stat=stat, errmsg=message)
    call refused(GSPL_INVALID_ARGUMENT, 'coordinates is 1')
    call s%eval_point([1d0, 1d0], out(:1), [1], stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'orders is 1')
    call s%eval_vgh([1d0, 1d0], out(1), g, stat=stat, errmsg=message)
    call refused(GSPL_INVALID_ARGUMENT, 'gradients need')
    call check(all(ieee_is_nan([s%eval(1d0), s%eval(1d0, 1d0, field=2), s%derivative(1d0, 1d0, -1, 0)])), &
        'NaN on failure')
  end subroutine
end program
