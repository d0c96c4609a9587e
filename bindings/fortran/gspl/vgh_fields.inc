! The body of eval_vgh on several fields, for reals of kind wp.
class(gspl_spline), intent(in) :: self
real(wp), intent(in) :: point(:)
real(wp), intent(out) :: values(:), gradients(:, :)
real(wp), intent(out), optional :: hessians(:, :, :)
integer, intent(out), optional :: stat
character(*), intent(inout), optional :: errmsg
real(c_double) :: v(self%fields), g(self%axes, self%fields), h(self%axes, self%axes, self%fields)
integer :: hessian_shape(3)
hessian_shape = shape(h)
if (present(hessians)) hessian_shape = shape(hessians)
if (.not. vgh_point(self, widened_point(self, real(point, c_double), wp), size(values), v, shape(gradients), g, &
    hessian_shape, h, stat, errmsg)) return
values = real(v, wp)
gradients = real(g, wp)
if (present(hessians)) hessians = real(h, wp)
