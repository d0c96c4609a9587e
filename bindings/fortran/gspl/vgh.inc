! The body of eval_vgh on one field, for reals of kind wp.
class(gspl_spline), intent(in) :: self
real(wp), intent(in) :: point(:)
real(wp), intent(out) :: value, gradient(:)
real(wp), intent(out), optional :: hessian(:, :)
integer, intent(out), optional :: stat
character(*), intent(inout), optional :: errmsg
real(c_double) :: x(MAX_RANK + 1), v(1), g(MAX_RANK), h(MAX_RANK**2)
integer :: n, k, hessian_shape(3)
n = min(size(point), size(x))
x(:n) = real(point(:n), c_double)
if (wp == c_float) x(:n) = widened_point(self, x(:n), wp)
hessian_shape = [n, n, 1]
if (present(hessian)) hessian_shape(:2) = shape(hessian)
if (.not. vgh_point(self, x(:n), 1, v, [size(gradient), 1], g, hessian_shape, h, stat, errmsg)) return
value = real(v(1), wp)
gradient = real(g(:n), wp)
if (.not. present(hessian)) return
do k = 1, n
  hessian(:, k) = real(h((k - 1)*n + 1:k*n), wp)
end do
