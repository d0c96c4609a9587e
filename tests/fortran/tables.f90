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
    real :: out(2)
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

    call c%polynomial(x, x**2)
    call c%save(path)
    call loaded%load(path)
    call loaded%save_buffer(buffer(:loaded%saved_size()))
    call c%load_buffer(buffer)
    call near([c%eval(3d0)], [9d0], 'curve')
  end subroutine
end program
