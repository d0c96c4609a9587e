! The C functions on the handles of Fortran's splines and curves, and views.
program test_handles
  use, intrinsic :: iso_c_binding
  use checks
  implicit none
  interface
    integer(c_int32_t) function fit(spline, values, strides) bind(c, name='gspl_fit')
      import
      type(c_ptr), value :: spline, strides
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int32_t) function set_method(spline, axis, method) bind(c, name='gspl_set_method')
      import
      type(c_ptr), value :: spline
      integer(c_size_t), value :: axis
      integer(c_int32_t), value :: method
    end function
    integer(c_int32_t) function eval_1d(spline, x, values) bind(c, name='gspl_eval_1d')
      import
      type(c_ptr), value :: spline
      real(c_double), value :: x
      type(c_ptr), value :: values
    end function
    integer(c_int32_t) function add_node(curve, x, y) bind(c, name='gspl_curve_add_node')
      import
      type(c_ptr), value :: curve
      real(c_double), value :: x, y
    end function
    integer(c_int32_t) function save_buffer(spline, size, buffer) bind(c, name='gspl_save_buffer')
      import
      type(c_ptr), value :: spline, buffer
      integer(c_size_t), value :: size
    end function
  end interface
  call setters_reach_the_spline(5)
  call setters_reach_the_spline(5000)
  call setters_reach_a_curve()
  call views_read_their_buffer()
  call a_loaded_spline_may_have_more_axes_than_a_table()
  print '(a)', 'ok'
contains
  double precision function through(handle, x)
    type(c_ptr), intent(in) :: handle
    double precision, intent(in) :: x
    real(c_double), target :: value
    call check(eval_1d(handle, x, c_loc(value)) == GSPL_OK, 'evaluation in C')
    through = value
  end function

  !> The square at 1.5 is 2.25, and its chord 2.5.
  subroutine setters_reach_the_spline(n)
    integer, intent(in) :: n
    type(gspl_spline), allocatable :: s, moved, copies(:)
    double precision :: x(n)
    type(c_ptr) :: handle
    integer :: i
    x = [(dble(i), i=1, n)]
    allocate (s)
    call check(.not. c_associated(s%handle()), 'no handle yet')
    call s%create(x)
    handle = s%handle()
    call check(fit(handle, x**2, c_null_ptr) == GSPL_OK, 'a first fit in C')
    copies = [s, s]
    call check(set_method(handle, 0_c_size_t, int(GSPL_LINEAR, c_int32_t)) == GSPL_OK, 'a method in C')
    call near([s%eval(1.5d0), copies%eval(1.5d0)], [2.5d0, 2.25d0, 2.25d0], 'the spline and its copies')
    call s%set_method(1, GSPL_QUINTIC, stat)
    call s%set_method(1, GSPL_CUBIC)
    call s%fit(2*x**2)
    call move_alloc(s, moved)
    call check(c_associated(handle, moved%handle()), 'the handle lasts')
    call near([through(handle, 1.5d0)], [4.5d0], 'and sees what Fortran did')
    copies = [moved, copies]
    call check(set_method(copies(1)%handle(), 0_c_size_t, int(GSPL_LINEAR, c_int32_t)) == GSPL_OK, 'a copy in C')
    call check(set_method(handle, 7_c_size_t, int(GSPL_LINEAR, c_int32_t)) == GSPL_INVALID_ARGUMENT, 'a refusal')
    call near([through(handle, 1.5d0), through(copies(3)%handle(), 1.5d0), copies(1)%eval(1.5d0)], &
        [4.5d0, 2.25d0, 5d0], 'each has its own')
  end subroutine

  subroutine setters_reach_a_curve()
    type(gspl_curve) :: c(2)
    type(c_ptr) :: handle
    integer :: i
    call c(1)%newton([0, 1], [0, 1])
    c(2:) = c(:1)
    handle = c(2)%handle()
    do i = 2, 12
      call check(add_node(handle, dble(i), dble(i**2)) == GSPL_OK, 'a node in C')
    end do
    call near([c%eval(0.5d0), dble(c(2)%size())], [0.5d0, 0.25d0, 13d0], 'curves')
  end subroutine

  subroutine views_read_their_buffer()
    integer, parameter :: n = 200
    type(gspl_spline) :: s, views(2)
    integer(c_int8_t), allocatable, target :: buffer(:)
    double precision :: x(n)
    integer :: i
    x = [(dble(i), i=1, n)]
    call s%initialize(x, x, spread(x, 2, n))
    allocate (buffer(s%saved_size()))
    call s%save_buffer(buffer)
    call views(1)%view_buffer(buffer)
    views(2:) = views(:1)
    call check(all([views(1)%memory_size(), views(2)%memory_size()] < s%memory_size() - 7*n*n), 'no coefficients')
    call near(views%eval(1.5d0, 7d0), [1.5d0, 1.5d0], 'a view and its copy')
    s = views(2)
    buffer = 0
    call near([views%eval(1.5d0, 7d0), s%eval(1.5d0, 7d0)], [0d0, 0d0, 1.5d0], 'an assigned view has its own')
    call s%set_method(1, GSPL_LINEAR)
  end subroutine

  !> On knots 0 and 1, a table that counts from 0 has the slope 2**(k - 1) along axis k.
  subroutine a_loaded_spline_may_have_more_axes_than_a_table()
    integer, parameter :: n = 10
    external :: dgspl_create, dgspl_set_method, dgspl_fit, dgspl_free
    type(gspl_spline) :: s
    integer(c_int64_t) :: handle
    integer(c_int8_t), allocatable, target :: buffer(:)
    double precision :: point(n), value, gradient(n), table(2, 2, 2, 2, 2, 2, 2, 2)
    integer :: k
    allocate (buffer(100000))
    call dgspl_create(handle, n, [(2, k=1, n)], [(0d0, 1d0, k=1, n)], 1, stat)
    do k = 1, n
      call dgspl_set_method(handle, k, GSPL_LINEAR, stat)
    end do
    call dgspl_fit(handle, [(dble(k), k=0, 2**n - 1)], stat)
    call check(save_buffer(transfer(handle, c_null_ptr), size(buffer, kind=c_size_t), c_loc(buffer)) == 0, 'saved')
    call dgspl_free(handle)
    call s%load_buffer(buffer)
    point = 0.5d0
    call s%eval_vgh(point, value, gradient)
    call near([value, gradient, s%eval_fields(point, [(0, k=2, n), 1])], &
        [511.5d0, (2d0**k, k=0, n - 1), 512d0], 'ten axes')
    table = 0
    call s%fit(table, stat, message)
    call refused(GSPL_INVALID_ARGUMENT, 'the table has the shape')
  end subroutine
end program
