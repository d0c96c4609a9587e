! Further end conditions, other forms and calculus in Fortran, on x**3 y.
program test_calculus
  use checks
  implicit none
  call run()
  print '(a)', 'ok'
contains
  subroutine run()
    double precision, parameter :: x(4) = [0, 1, 2, 3], y(2) = [1, 2]
    type(gspl_spline) :: s, other
    double precision :: total, roots(2), powers(0:3, 0:3), c(6, 4), tables(4, 2, 4)
    real :: single(1)
    integer :: count, m
    call s%initialize(x, y, spread(x**3, 2, 2)*spread(y, 1, 4))
    call s%integrate([0, 1], [2d0, 2d0], total)
    call s%integrate([2.0, 1.0], [0.0, 2.0], single)
    call s%integrate_axis(1, 0, 2, other)
    call near([total, other%eval(1.5d0), dble(single)], [6d0, 6d0, -6d0], 'integrals')
    call s%solve(1, 1, [0, 2], 6.75, roots, count)
    call near(roots(:count), [1.5d0], 'a root')
    call s%solve_batch(1, 1, reshape([8d0, 1d0, 2d0, 2d0], [2, 2]), roots)
    call near(roots, [2d0, 1d0], 'a batch of roots')
    call s%solve_batch(1, 2, reshape([8d0, 1d0], [2, 1]), roots(:1), stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'field 2 does not exist')

    call s%cell_polynomial([2, 1], powers)
    call near([powers(:, 1), powers(1, :)], [1d0, 3d0, 3d0, 1d0, 3d0, 3d0, 0d0, 0d0], 'a cell')
    call s%cell_polynomial([4, 1], powers, stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'axis 1, cell 4 does not exist: the last is cell 3')
    call check(all([s%degrees(), s%bspline_sizes()] == [3, 3, 6, 4]), 'sizes')
    call s%bspline_coefficients(c)
    call other%initialize_bspline(s%bspline_knots(1), s%bspline_knots(2), c)
    call near([other%eval(0.5d0, 1.5d0)], [0.1875d0], 'B-splines')
    do m = 0, 3
      call s%node_derivatives(tables(:, :, m + 1), [mod(m, 2), m/2])
    end do
    call other%fit_hermite(2*tables)
    call near([other%eval(0.5d0, 1.25d0)], [0.3125d0], 'Hermite data')

    call s%fix_axis(2, 2d0, other)
    call other%set_boundary(1, GSPL_HIGH, GSPL_THIRD_DERIVATIVE)
    call other%set_boundary_values([GSPL_HIGH], 12.0)
    call other%set_boundary_linear(1, GSPL_LOW, [1, 2, 3], -1, -26)
    call near([other%eval(0.5d0)], [0.25d0], 'end conditions')
    call other%set_period(1, 5)
    call near([other%eval(-3d0)], [16d0], 'a period')
  end subroutine
end program
