! Curves in Fortran, on the points (1, 1/2), (2, 1/5), (3, 1/10).
program test_curve
  use checks
  implicit none
  call run()
  print '(a)', 'ok'
contains
  subroutine run()
    double precision, parameter :: x(3) = [1, 2, 3], y(3) = [0.5d0, 0.2d0, 0.1d0]
    type(gspl_curve) :: c, copy
    double precision, allocatable :: poles(:)
    double precision :: value, error
    real :: out(2)
    logical :: missed(3)
    call c%polynomial([1, 2, 3], y)
    call near([c%eval([4d0, 2d0, 1d6]), c%eval(0d0, 2)], [0.2d0, 0.2d0, 99999400001d0, 0.2d0], 'the polynomial')
    call near([c%x(), c%y(), c%basis(1.5)], [x, y, 0.375d0, 0.75d0, -0.125d0], 'nodes and basis')
    call near([c%lebesgue_constant(1, 3), c%error_bound(2, 4, 4)], [1.25d0, 2d0], 'bounds')
    call c%rational(x, y, 1)
    call c%eval_batch([4.0, 6.0], out)
    call near_single([out, c%eval(4.0)], [0.05, 0.0, 0.05], 'single precision')
    call c%poles(-9, 9, poles)
    call near(poles, [0d0], 'a pole')
    call copy%barycentric(x, y, c%weights())
    call c%berrut(x, y)
    call near([copy%eval(4d0), c%eval(0d0)], [0.05d0, 0.52d0], 'weights')
    call c%floater_hormann(x, y, 2)
    call near([c%eval(4d0)], [0.2d0], 'Floater and Hormann')
    call c%rational(x, [1, 2, 2], 1, stat=stat, errmsg=message)
    call refused(GSPL_SINGULAR, 'point 1 is unattainable')
    call c%rational(x, [1, 2, 2], 1, missed)
    call check(all(missed .eqv. [.true., .false., .false.]), 'an unattainable point')
    call c%pade([1, 1, 1, 1, 1], 2, 2)
    call near([c%numerator(), c%denominator(), dble(c%degrees()), c%weights()], [1d0, 1d0, -1d0, 0d0, 1d0], 'Pade')
    call c%newton(x(:2), y(:2))
    copy = c
    call c%add_node(3, 0.1d0)
    call near([c%divided_differences(), dble(copy%size())], [0.5d0, -0.3d0, 0.1d0, 2d0], 'Newton')
    call gspl_neville(x, y, 4d0, value, error)
    call near([value, error, gspl_chebyshev_nodes(3, 1, 3)], [0.2d0, 0.2d0, x], 'no handle')
  end subroutine
end program
