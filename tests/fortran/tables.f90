! Single precision, logarithms and saving in Fortran, on y = x**2.
program test_tables
  use, intrinsic :: iso_c_binding, only: c_int8_t
  use checks
  implicit none
  call run()
  print '(a)', 'ok'
contains
  subroutine run()
    real, parameter :: x(3) = [1, 2, 4]
    type(gspl_spline) :: s, copies(3)
    type(gspl_curve) :: c, loaded
    integer(c_int8_t), allocatable, target :: buffer(:)
    character(1000) :: path
    real :: out(2), ends(3) = [0.1, 0.0, 0.3]
    integer :: i

    call s%create(x)
    call s%set_method(1, GSPL_PCHIP)
    call s%set_axis_scale(1, GSPL_SCALE_LOG)
    call s%set_value_scale(GSPL_SCALE_LOG)
    call s%set_precision(GSPL_SINGLE)
    call s%fit(x**2)
    call s%eval_batch([3.0, 1.5], out)
    call near_single(out, [9.0, 2.25], 'batch')
    call s%eval_grid([1.5, 3.0], out)
    call near_single(out, [2.25, 9.0], 'grid')

    call get_command_argument(0, path)
    path = trim(path)//'.gspl'
    allocate (buffer(s%saved_size()))
    call s%save(path)
    call s%save_buffer(buffer)
    call copies(1)%load(path)
    call copies(2)%load_buffer(buffer)
    call copies(3)%view_buffer(buffer)
    do i = 1, 3
      call check(copies(i)%precision() == GSPL_SINGLE, 'precision')
      call near_single([copies(i)%eval(3.0)], [9.0], 'loaded')
    end do
    call copies(3)%fit(x, stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'read-only')
    call s%load_buffer(buffer(::2), stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'contiguous')
    call copies%destroy()

    ! 0.3 lies above 0.3d0.
    call s%initialize([0.1d0, 0.2d0, 0.3d0], [1d0, 4d0, 9d0])
    call s%eval_grid(ends(::2), out)
    call near_single([out, s%eval(ends(::2)), s%eval_fields([0.3])], [1.0, 9.0, 1.0, 9.0, 9.0], 'ends')
    call s%eval_vgh([0.3], out(1), out(2:))
    call near_single([out, s%derivative(0.3, 1)], [9.0, 60.0, 60.0], 'slope at an end')

    call c%polynomial(x, x**2)
    call c%save(path)
    call loaded%load(path)
    call loaded%save_buffer(buffer(:loaded%saved_size()))
    call c%load_buffer(buffer)
    call near([c%eval(3d0)], [9d0], 'curve')
  end subroutine
end program
