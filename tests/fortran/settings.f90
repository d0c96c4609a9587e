! Jumps, degrees, holes, tolerances and derived splines in Fortran, and the settings read back.
program test_settings
  use, intrinsic :: ieee_arithmetic
  use checks
  implicit none
  call jumps_and_steps()
  call degrees_and_holes()
  call read_back()
  print '(a)', 'ok'
contains
  subroutine jumps_and_steps()
    double precision, parameter :: t(4) = [0, 2, 2, 5], y(4) = [1, 3, 10, 4]
    type(gspl_spline) :: s, derived, copy
    call s%initialize(t, y, stat, message)
    call refused(GSPL_INVALID_DATA, 'axis 1, knot 3')
    call s%initialize(t, y, jumps=[.true.])
    call s%set_degree(1, 1)
    call near(s%eval([1d0, 2d0, 3.5d0]), [2d0, 10d0, 7d0], 'a jump')
    call s%antiderivative(1, derived)
    copy = derived
    call s%differentiate([1], derived)
    call near([copy%eval(5d0), derived%eval([1d0, 3d0])], [25d0, 1d0, -2d0], 'derived splines')
    call s%differentiate([1, 1], derived, stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'the number of orders is 2')
    call s%antiderivative(2, derived, stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'axis 2')
    call near([derived%eval(3d0)], [-2d0], 'a failure leaves the result')

    call s%create([0.0, 1.0], real(t), nfields=2, jumps=[.false., .true.])
    call check(all([s%get_jumps(1), s%get_jumps(2), s%get_jumps(3)] == [0, 1, -1]), 'jumps')
    call s%create(t, t, stat=stat, errmsg=message, jumps=[.true., .false.])
    call refused(GSPL_INVALID_DATA, 'axis 2, knot 3')
    call s%create(t, t, stat=stat, errmsg=message, jumps=[.true.])
    call refused(GSPL_INVALID_ARGUMENT, 'flags for jumps is 1')

    call s%initialize([0d0, 10d0, 40d0, 60d0], [1d0, 2d0, 3d0, 4d0])
    call s%set_method(1, GSPL_PREVIOUS)
    call s%set_tolerance(1, GSPL_HIGH, 0.5)
    call s%antiderivative(1, derived)
    call near([s%eval([39d0, 40d0, 60.5d0]), derived%eval(60d0)], [2d0, 3d0, 4d0, 130d0], 'steps')
    call near([s%get_tolerance(1, GSPL_LOW), s%get_tolerance(1, GSPL_HIGH)], [0d0, 0.5d0], 'tolerances')
  end subroutine

  subroutine degrees_and_holes()
    type(gspl_spline) :: s
    double precision :: line(5)
    ! x**5 is the one quintic with its values and two derivatives at 0 and 2.
    call s%create([0d0, 2d0])
    call s%set_degree(1, 5)
    call s%set_boundary_derivatives(1, GSPL_LOW, 0, 0)
    call s%set_boundary_derivatives(1, GSPL_HIGH, 80.0, 160d0)
    call s%fit([0d0, 32d0])
    call near([s%eval(1d0), s%get_boundary_data(1, GSPL_HIGH)], [1d0, 80d0, 160d0, 0d0, 0d0, 0d0], 'two derivatives')
    call check(all([s%get_method(1), s%get_boundary(1, GSPL_LOW)] == [GSPL_QUINTIC, GSPL_TWO_DERIVATIVES]), 'a quintic')
    call s%set_degree(1, -1, stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'the degree is negative')
    call s%set_degree(1, GSPL_MAX_DEGREE + 1, stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'axis 1: the degree is 8')

    ! The square of the distance beyond 1 is a quadratic spline with a knot there.
    call s%initialize([0d0, 2d0, 3d0, 4d0], [0d0, 1d0, 4d0, 9d0])
    call check(size(s%get_own_bspline_knots(1)) == 0, 'no knots of its own')
    call s%set_bspline_knots(1, 2, [-2, -1, 0, 1, 4, 4, 5])
    call near(s%eval([0.5d0, 1.5d0]), [0d0, 0.25d0], 'a spline on its own knots')
    call near(s%get_own_bspline_knots(1), [0d0, 0d0, 0d0, 1d0, 4d0, 4d0, 4d0], 'its own knots')
    call s%set_bspline_knots(1, 2, [0.0, 1.0, 0.5], stat, message)
    call refused(GSPL_INVALID_DATA, 'B-spline knot 3')

    line = [1d0, 3d0, ieee_value(1d0, ieee_quiet_nan), 7d0, 9d0]
    call s%create([0d0, 1d0, 2d0, 3d0, 4d0])
    call s%set_holes(GSPL_HOLES_MASK)
    call s%fit(line)
    call check(ieee_is_nan(s%eval(1.5d0)), 'a masked hole')
    call s%set_holes(GSPL_HOLES_FILL)
    call s%fit(line)
    call near([s%eval(1.5d0)], [4d0], 'a filled hole')
    call check(s%get_holes() == GSPL_HOLES_FILL, 'holes')
  end subroutine

  subroutine read_back()
    type(gspl_spline) :: s
    real :: face(2, 3)
    logical :: found
    call check(all([s%get_method(1), s%get_holes(), s%get_value_scale(), s%get_boundary(1, GSPL_LOW)] == -1), &
               'no spline')
    call s%create([0d0, 1d0, 2d0, 3d0], [1d0, 2d0], nfields=3)
    call s%set_axis_scale(2, GSPL_SCALE_LOG)
    call s%set_extrapolation(2, GSPL_LOW, GSPL_OUTSIDE_FILL, 9)
    call s%set_boundary_linear(1, GSPL_LOW, [1, 2, 3], -1, 4)
    call check(all([s%get_axis_scale(2), s%get_value_scale()] == [GSPL_SCALE_LOG, GSPL_SCALE_PLAIN]), 'scales')
    call check(all([s%get_extrapolation(2, GSPL_LOW), s%get_extrapolation(2, GSPL_BOTH)] &
                   == [GSPL_OUTSIDE_FILL, -1]), 'policy')
    call near([s%get_extrapolation_fill(2, GSPL_LOW)], [9d0], 'a fill')
    call near(s%get_boundary_data(1, GSPL_LOW), [4d0, -1d0, 1d0, 2d0, 3d0], 'a linear condition')
    call check(ieee_is_nan(s%get_tolerance(3, GSPL_LOW)), 'no such axis')

    face = 7
    call s%get_boundary_values([GSPL_LOW, GSPL_ALONG], face, found)
    call check(.not. found .and. all(nint(face) == 7), 'no end data')
    call s%set_boundary_values([GSPL_LOW, GSPL_ALONG], reshape([1d0, 2d0, 3d0, 4d0, 5d0, 6d0], [2, 3]))
    call s%get_boundary_values([GSPL_LOW, GSPL_ALONG], face(2:1:-1, :), found)
    call check(found .and. all(nint([face]) == [2, 1, 4, 3, 6, 5]), 'end data')
    call s%get_boundary_values([GSPL_ALONG, GSPL_LOW], face, found, stat, message)
    call refused(GSPL_INVALID_ARGUMENT, '(4, 3) is needed')
  end subroutine
end program
