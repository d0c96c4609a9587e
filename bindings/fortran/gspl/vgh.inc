! The body of eval_vgh on one field, for reals of kind wp.
class(gspl_spline), intent(in) :: self
real(wp), intent(in), target :: point(:)
real(wp), intent(out) :: value, gradient(:)
real(wp), intent(out), optional :: hessian(:, :)
integer, intent(out), optional :: stat
character(*), intent(inout), optional :: errmsg
real(c_double), target :: x(GSPL_MAX_AXES), v, g(GSPL_MAX_AXES), h(GSPL_MAX_AXES**2)
type(c_ptr) :: coordinates, second
integer :: n, k, j, status
n = self%scalar_axes
status = merge(GSPL_OK, -1, n > 0 .and. size(point) == n .and. size(gradient) == n)
v = 0
second = c_null_ptr
if (present(hessian)) then
  if (size(hessian, 1) /= n .or. size(hessian, 2) /= n) status = -1
  second = c_loc(h)
end if
if (status == GSPL_OK) then
  include 'gspl/vgh_point.inc'
  status = c_eval_vgh(handle_of(self%own), coordinates, c_loc(v), c_loc(g), second)
end if
if (status == GSPL_OK .or. status == GSPL_OUT_OF_RANGE) then
  value = real(v, wp)
  do k = 1, n
    gradient(k) = real(g(k), wp)
    if (.not. present(hessian)) cycle
    do j = 1, n
      hessian(j, k) = real(h((k - 1)*n + j), wp)
    end do
  end do
end if
if (present(stat)) stat = status
if (status /= GSPL_OK) call refuse_vgh_point(self, size(point), 1, status, stat, errmsg)
