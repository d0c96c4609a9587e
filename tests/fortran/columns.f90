! Columns in Fortran: x**2 at 0 1 2, and 8 - 2x at 4 2 0.
program test_columns
  use checks
  implicit none
  call run()
  print '(a)', 'ok'
contains
  subroutine run()
    double precision, parameter :: x(3, 2) = reshape([0, 1, 2, 4, 2, 0], [3, 2])
    double precision, parameter :: y(3, 2) = reshape([0, 1, 4, 0, 4, 8], [3, 2])
    double precision :: values(2, 2), one(2), wide(4, 3), bad(3, 2)
    real :: singles(2, 2)
    call gspl_columns(x, y, reshape([0.5d0, 1.5d0, 3d0, 1d0], [2, 2]), values)
    call near([values], [0.25d0, 2.25d0, 2d0, 6d0], 'columns')
    call gspl_columns(x, y, [1.5d0, 3d0], values, method=GSPL_LINEAR, policy=GSPL_OUTSIDE_FILL, fill=-1)
    call near([values], [2.5d0, -1d0, 5d0, 2d0], 'shared points')
    call gspl_columns(x(:, 1), y, [0.5d0, 2d0], values, method=GSPL_LINEAR)
    call near([values], [0.5d0, 4d0, 2d0, 8d0], 'shared knots')
    call gspl_columns(x(:, 1), y(:, 1), [-2d0, 3d0], one, boundary=GSPL_SECOND_DERIVATIVE, boundary_value=2.0, &
        policy=GSPL_OUTSIDE_EXTEND)
    call near(one, [4d0, 9d0], 'one column')
    call gspl_columns(real(x), real(y), [0.5, 1.5], singles)
    call near_single([singles], [0.25, 2.25, 7.0, 5.0], 'single precision')

    wide = 9
    call gspl_columns(x(3:1:-1, :), y(3:1:-1, :), [0.5d0, 1.5d0], wide(1:3:2, 3:1:-2))
    call near([wide], [7d0, 9d0, 5d0, 9d0, 9d0, 9d0, 9d0, 9d0, 0.25d0, 9d0, 2.25d0, 9d0], 'sections')

    call gspl_columns(real(x), real(y), [1.0, 3.0], singles, stat=stat, errmsg=message)
    call refused(GSPL_OUT_OF_RANGE, 'column 1, point 2')
    call near_single([singles(1, 1), singles(:, 2)], [1.0, 6.0, 2.0], 'results beside a refused point')
    bad = x
    bad(3, 2) = 2
    call gspl_columns(bad, y, [1d0, 2d0], values, stat=stat, errmsg=message)
    call refused(GSPL_INVALID_DATA, 'column 2, knot 3')
    call near(values(:, 1), [1d0, 4d0], 'results beside a bad column')
    call gspl_columns(x, y(:2, :), [1d0, 2d0], values, stat=stat, errmsg=message)
    call refused(GSPL_INVALID_ARGUMENT, 'y')
    call gspl_columns(x, y, [1d0], values, stat=stat, errmsg=message)
    call refused(GSPL_INVALID_ARGUMENT, 'the output')
    call gspl_columns(x(:, :0), y(:, :0), [1d0, 2d0], values(:, :0), stat=stat)
    call check(stat == GSPL_OK, 'no columns')
  end subroutine
end program
