! Evaluating curves and asking about them. A function that fails gives NaN, or no elements.

!> The value, or the derivative of this order.
elemental real(c_double) function curve_eval_d(self, x, order)
  class(gspl_curve), intent(in) :: self
  real(c_double), intent(in) :: x
  integer, intent(in), optional :: order
  curve_eval_d = c_curve_value(handle_of(self%own), code_or(0, order), x)
end function

elemental real(SINGLE_KIND) function curve_eval_s(self, x, order)
  class(gspl_curve), intent(in) :: self
  real(SINGLE_KIND), intent(in) :: x
  integer, intent(in), optional :: order
  curve_eval_s = real(self%eval(real(x, c_double), order), SINGLE_KIND)
end function

!> As eval, vectorised across the points.
recursive subroutine curve_batch_d(self, x, values, order, stat, errmsg)
  integer, parameter :: wp = c_double
  include 'gspl/curve_batch.inc'
end subroutine

recursive subroutine curve_batch_s(self, x, values, order, stat, errmsg)
  integer, parameter :: wp = SINGLE_KIND
  include 'gspl/curve_batch.inc'
end subroutine

!> The number of nodes.
recursive integer function curve_size(self)
  class(gspl_curve), intent(in) :: self
  integer(c_size_t) :: n(1)
  curve_size = 0
  if (c_curve_get_size(handle_of(self%own), n) == GSPL_OK) curve_size = int(n(1))
end function

!> Of the numerator and the denominator, or -1.
recursive function curve_degrees(self) result(degrees)
  class(gspl_curve), intent(in) :: self
  integer :: degrees(2)
  integer(c_size_t) :: m(1), n(1)
  degrees = -1
  if (c_curve_get_degrees(handle_of(self%own), m, n) == GSPL_OK) degrees = int([m, n])
end function

!> One of the vectors that describe a curve.
recursive function curve_vector(self, which, at) result(vector)
  class(gspl_curve), intent(in) :: self
  character(*), intent(in) :: which
  real(c_double), intent(in), optional :: at
  real(c_double), allocatable :: vector(:)
  real(c_double), allocatable, target :: both(:, :)
  integer :: lengths(2), status, column
  lengths = self%size()
  if (which == 'numerator' .or. which == 'denominator') lengths = self%degrees() + 1
  allocate (both(maxval(lengths) + 1, 2))
  select case (which)
  case ('x', 'y')
    status = c_curve_get_nodes(handle_of(self%own), c_loc(both(1, 1)), c_loc(both(1, 2)))
  case ('numerator', 'denominator')
    status = c_curve_get_coefficients(handle_of(self%own), c_loc(both(1, 1)), c_loc(both(1, 2)))
  case ('weights')
    status = c_curve_get_weights(handle_of(self%own), c_loc(both(1, 1)))
  case ('basis')
    status = c_curve_basis(handle_of(self%own), at, c_loc(both(1, 1)))
  case default
    status = c_curve_get_divided_differences(handle_of(self%own), c_loc(both(1, 1)))
  end select
  column = merge(2, 1, which == 'y' .or. which == 'denominator')
  allocate (vector(merge(lengths(column), 0, status == GSPL_OK)))
  vector(:) = both(:size(vector), column)
end function

recursive function curve_x(self) result(vector)
  class(gspl_curve), intent(in) :: self
  real(c_double), allocatable :: vector(:)
  allocate (vector, source=curve_vector(self, 'x'))
end function

recursive function curve_y(self) result(vector)
  class(gspl_curve), intent(in) :: self
  real(c_double), allocatable :: vector(:)
  allocate (vector, source=curve_vector(self, 'y'))
end function

recursive function curve_weights(self) result(vector)
  class(gspl_curve), intent(in) :: self
  real(c_double), allocatable :: vector(:)
  allocate (vector, source=curve_vector(self, 'weights'))
end function

recursive function curve_divided_differences(self) result(vector)
  class(gspl_curve), intent(in) :: self
  real(c_double), allocatable :: vector(:)
  allocate (vector, source=curve_vector(self, 'divided_differences'))
end function

recursive function curve_numerator(self) result(vector)
  class(gspl_curve), intent(in) :: self
  real(c_double), allocatable :: vector(:)
  allocate (vector, source=curve_vector(self, 'numerator'))
end function

recursive function curve_denominator(self) result(vector)
  class(gspl_curve), intent(in) :: self
  real(c_double), allocatable :: vector(:)
  allocate (vector, source=curve_vector(self, 'denominator'))
end function

!> Each node's share of the value at x: for the polynomial, the Lagrange basis.
recursive function curve_basis(self, x) result(vector)
  class(gspl_curve), intent(in) :: self
  class(*), intent(in) :: x
  real(c_double), allocatable :: vector(:)
  allocate (vector, source=curve_vector(self, 'basis', as_double(x)))
end function

!> NaN if it is not a number of a kind that can be read.
recursive real(c_double) function as_double(given)
  class(*), intent(in) :: given
  type(outcome) :: result
  call read_number(result, given, as_double)
  if (failed(result)) as_double = not_a_number()
end function

recursive function curve_lebesgue_constant(self, low, high) result(constant)
  class(gspl_curve), intent(in) :: self
  class(*), intent(in) :: low, high
  real(c_double), target :: constant
  if (c_curve_lebesgue_constant(handle_of(self%own), as_double(low), as_double(high), c_loc(constant)) /= GSPL_OK) &
    constant = not_a_number()
end function

recursive function curve_error_bound(self, derivative_bound, low, high) result(bound)
  class(gspl_curve), intent(in) :: self
  class(*), intent(in) :: derivative_bound, low, high
  real(c_double), target :: bound
  if (c_curve_error_bound(handle_of(self%own), as_double(derivative_bound), as_double(low), as_double(high), &
      c_loc(bound)) /= GSPL_OK) bound = not_a_number()
end function

!> Allocates `poles` to hold those from low to high, ascending.
recursive subroutine curve_poles(self, low, high, poles, stat, errmsg)
  class(gspl_curve), intent(in) :: self
  class(*), intent(in) :: low, high
  real(c_double), allocatable, intent(out) :: poles(:)
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  real(c_double), allocatable, target :: room(:)
  integer(c_size_t) :: count(1)
  type(outcome) :: result
  allocate (room(maxval(self%degrees()) + 2))
  result%status = c_curve_poles(handle_of(self%own), as_double(low), as_double(high), size(room, kind=c_size_t), &
      c_loc(room(1)), count)
  allocate (poles(min(int(count(1)), size(room))))
  poles(:) = room(:size(poles))
  call finish(result, stat, errmsg)
end subroutine

!> The value at one coordinate of the polynomial through the points, and the change that the farthest one made.
recursive subroutine neville_d(x, y, at, value, error, stat, errmsg)
  real(c_double), intent(in) :: x(:), y(:), at
  real(c_double), intent(out), target :: value, error
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  real(c_double), target :: columns(size(x) + 1, 2)
  type(outcome) :: result
  value = not_a_number()
  error = value
  call require_count(result, 'values', size(y), size(x))
  if (.not. failed(result)) then
    columns(:size(x), 1) = x
    columns(:size(x), 2) = y
    result%status = c_neville(size(x, kind=c_size_t), c_loc(columns(1, 1)), c_loc(columns(1, 2)), at, c_loc(value), &
        c_loc(error))
  end if
  call finish(result, stat, errmsg)
end subroutine

recursive subroutine neville_s(x, y, at, value, error, stat, errmsg)
  real(SINGLE_KIND), intent(in) :: x(:), y(:), at
  real(SINGLE_KIND), intent(out) :: value, error
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  real(c_double) :: both(2)
  call neville_d(real(x, c_double), real(y, c_double), real(at, c_double), both(1), both(2), stat, errmsg)
  value = real(both(1), SINGLE_KIND)
  error = real(both(2), SINGLE_KIND)
end subroutine

!> Ascending Chebyshev points: of kind 1 the zeros, and of kind 2, the default, the extrema, which include both ends.
recursive function gspl_chebyshev_nodes(count, low, high, kind) result(x)
  integer, intent(in) :: count
  class(*), intent(in) :: low, high
  integer, intent(in), optional :: kind
  real(c_double), target :: x(count)
  integer(c_int32_t) :: given
  given = 2
  if (present(kind)) given = int(kind, c_int32_t)
  if (count <= 0) return
  if (c_chebyshev_nodes(int(count, c_size_t), as_double(low), as_double(high), given, &
      c_loc(x(1))) /= GSPL_OK) x = not_a_number()
end function
