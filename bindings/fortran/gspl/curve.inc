! Polynomial and rational functions of one variable. Numbers of any kind go in; vectors come out in double precision.

!> The constructors share this: it reads the points, makes the curve and replaces the old one.
recursive subroutine make_curve(self, how, x, y, number, weights, unattainable, stat, errmsg)
  class(gspl_curve), intent(inout) :: self
  character(*), intent(in) :: how
  class(*), intent(in) :: x(:), y(:)
  integer, intent(in) :: number
  class(*), intent(in), optional :: weights(:)
  logical, intent(out), optional :: unattainable(:)
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  real(c_double), allocatable, target :: columns(:, :)
  integer(c_int32_t), allocatable :: flags(:)
  integer(c_size_t) :: n, degree
  type(outcome) :: result
  type(c_ptr) :: handle, xs, ys
  allocate (columns(size(x) + 1, 3), flags(size(x) + 1))
  call read_numbers(result, 'coordinates', x, columns(:size(x), 1))
  call read_numbers(result, 'values', y, columns(:size(x), 2))
  if (present(weights)) call read_numbers(result, 'weights', weights, columns(:size(x), 3))
  if (present(unattainable)) call require_count(result, 'flags', size(unattainable), size(x))
  call require(result, number >= 0, 'a degree may not be negative')
  n = size(x, kind=c_size_t)
  degree = int(number, c_size_t)
  xs = c_loc(columns(1, 1))
  ys = c_loc(columns(1, 2))
  if (.not. failed(result)) then
    select case (how)
    case ('polynomial')
      result%status = c_curve_polynomial(n, xs, ys, handle)
    case ('newton')
      result%status = c_curve_newton(n, xs, ys, handle)
    case ('barycentric')
      result%status = c_curve_barycentric(n, xs, ys, c_loc(columns(1, 3)), handle)
    case ('berrut')
      result%status = c_curve_berrut(n, xs, ys, handle)
    case ('floater_hormann')
      result%status = c_curve_floater_hormann(n, xs, ys, degree, handle)
    case default
      if (present(unattainable)) then
        result%status = c_curve_rational_reduced(n, xs, ys, degree, flags, handle)
        if (.not. failed(result)) unattainable = flags(:n) /= 0
      else
        result%status = c_curve_rational(n, xs, ys, degree, handle)
      end if
    end select
  end if
  call adopt_curve(self, result, handle)
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine adopt_curve(self, result, handle)
  class(gspl_curve), intent(inout) :: self
  type(outcome), intent(inout) :: result
  type(c_ptr), intent(in) :: handle
  if (failed(result)) return
  call fill_home(result, self%own, c_curve_move_into, handle)
  if (failed(result)) call c_curve_free(handle)
end subroutine

!> The polynomial through the points, in barycentric form.
recursive subroutine curve_polynomial(self, x, y, stat, errmsg)
  include 'gspl/curve_points.inc'
  call make_curve(self, 'polynomial', x, y, 0, stat=stat, errmsg=errmsg)
end subroutine

!> The same polynomial in Newton's form, to which more points can be added.
recursive subroutine curve_newton(self, x, y, stat, errmsg)
  include 'gspl/curve_points.inc'
  call make_curve(self, 'newton', x, y, 0, stat=stat, errmsg=errmsg)
end subroutine

!> The barycentric rational function with these weights.
recursive subroutine curve_barycentric(self, x, y, weights, stat, errmsg)
  class(*), intent(in) :: weights(:)
  include 'gspl/curve_points.inc'
  call make_curve(self, 'barycentric', x, y, 0, weights, stat=stat, errmsg=errmsg)
end subroutine

!> Berrut's rational interpolant.
recursive subroutine curve_berrut(self, x, y, stat, errmsg)
  include 'gspl/curve_points.inc'
  call make_curve(self, 'berrut', x, y, 0, stat=stat, errmsg=errmsg)
end subroutine

!> A blend of the polynomials through each d + 1 neighbouring nodes.
recursive subroutine curve_floater_hormann(self, x, y, d, stat, errmsg)
  integer, intent(in) :: d
  include 'gspl/curve_points.inc'
  call make_curve(self, 'floater_hormann', x, y, d, stat=stat, errmsg=errmsg)
end subroutine

!> The rational interpolant whose denominator has at most this degree. An unattainable point is a failure, unless
!> `unattainable` is present to flag it.
recursive subroutine curve_rational(self, x, y, denominator_degree, unattainable, stat, errmsg)
  integer, intent(in) :: denominator_degree
  logical, intent(out), optional :: unattainable(:)
  include 'gspl/curve_points.inc'
  call make_curve(self, 'rational', x, y, denominator_degree, unattainable=unattainable, stat=stat, errmsg=errmsg)
end subroutine

!> The Pade approximant of the series taylor(1) + taylor(2) x + ...
recursive subroutine curve_pade(self, taylor, numerator_degree, denominator_degree, stat, errmsg)
  class(gspl_curve), intent(inout) :: self
  class(*), intent(in) :: taylor(:)
  integer, intent(in) :: numerator_degree, denominator_degree
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  real(c_double), target :: series(size(taylor) + 1)
  type(outcome) :: result
  type(c_ptr) :: handle
  call require(result, min(numerator_degree, denominator_degree) >= 0, 'a degree may not be negative')
  call require(result, max(numerator_degree, 0) < size(taylor) - max(denominator_degree, 0), 'too few coefficients')
  call read_numbers(result, 'coefficients', taylor, series(:size(taylor)))
  if (.not. failed(result)) result%status = &
    c_curve_pade(c_loc(series), int(numerator_degree, c_size_t), int(denominator_degree, c_size_t), handle)
  call adopt_curve(self, result, handle)
  call finish(result, stat, errmsg)
end subroutine

!> Adds a point to a curve from newton.
recursive subroutine curve_add_node(self, x, y, stat, errmsg)
  class(gspl_curve), intent(inout) :: self
  class(*), intent(in) :: x, y
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: result
  real(c_double) :: a, b
  call read_number(result, x, a)
  call read_number(result, y, b)
  if (.not. failed(result)) result%status = c_curve_add_node(handle_of(self%own), a, b)
  call finish(result, stat, errmsg)
end subroutine

impure elemental subroutine destroy_curve(self)
  class(gspl_curve), intent(inout) :: self
  if (allocated(self%own)) deallocate (self%own)
end subroutine

recursive subroutine assign_curve(self, other)
  class(gspl_curve), intent(inout) :: self
  type(gspl_curve), intent(in) :: other
  type(outcome) :: result
  type(c_ptr) :: handle
  call require_allocated(curve=self)
  if (allocated(other%own)) then
    result%status = c_curve_clone(handle_of(other%own), handle)
    call adopt_curve(self, result, handle)
  else
    call self%destroy()
  end if
  call finish(result)
end subroutine

!> The gspl_curve* of the C interface. The curve still owns it.
recursive type(c_ptr) function curve_handle(self)
  class(gspl_curve), intent(in) :: self
  curve_handle = handle_of(self%own)
end function
