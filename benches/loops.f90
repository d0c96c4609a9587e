! The Fortran loop of native.cpp.
module loops
  use, intrinsic :: iso_c_binding
  use gspl
  implicit none
contains
  type(c_ptr) function fortran_spline(ndim, n, x, values) bind(c)
    integer(c_int), value :: ndim, n
    real(c_double), intent(in) :: x(n), values(n**ndim)
    type(gspl_spline), pointer :: s
    integer :: axis
    allocate (s)
    if (ndim == 1) call s%initialize(x, values)
    if (ndim == 2) call s%initialize(x, x, transpose(reshape(values, [n, n])))
    do axis = 1, ndim
      call s%set_boundary(axis, GSPL_BOTH, GSPL_NATURAL)
    end do
    fortran_spline = c_loc(s)
  end function

  subroutine fortran_loop(spline, count, points, out) bind(c)
    type(c_ptr), value :: spline
    integer(c_int), value :: count
    real(c_double), intent(in) :: points(*)
    real(c_double), intent(out) :: out(count)
    type(gspl_spline), pointer :: s
    integer :: i
    call c_f_pointer(spline, s)
    ! For an array expression, gfortran would also allocate and copy a temporary.
    if (s%ndim() == 1) then
      do i = 1, count
        out(i) = s%eval(points(i))
      end do
    else
      do i = 1, count
        out(i) = s%eval(points(2*i - 1), points(2*i))
      end do
    end if
  end subroutine
end module
