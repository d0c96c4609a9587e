! The body of eval_vgh on several fields, for reals of kind wp.
class(gspl_spline), intent(in) :: self
real(wp), intent(in), target :: point(:)
real(wp), intent(out) :: values(:), gradients(:, :)
real(wp), intent(out), optional :: hessians(:, :, :)
integer, intent(out), optional :: stat
character(*), intent(inout), optional :: errmsg
real(c_double), target :: x(GSPL_MAX_AXES), few(16*FEW_FIELDS)
real(c_double), allocatable, target :: many(:)
real(c_double), pointer, contiguous :: room(:)
type(c_ptr) :: coordinates, second
integer(c_size_t) :: n, m, at, f, k, j
integer :: status
n = self%axes
m = self%fields
status = merge(GSPL_OK, -1, n > 0 .and. size(point) == n .and. size(values) == m .and. size(gradients, 1) == n .and. &
    size(gradients, 2) == m)
! The values, the gradients and the Hessians follow each other.
room => few
if (m*(1 + n + n*n) > size(few)) then
  allocate (many(m*(1 + n + n*n)))
  room => many
end if
second = c_null_ptr
if (present(hessians)) then
  if (size(hessians, 1) /= n .or. size(hessians, 2) /= n .or. size(hessians, 3) /= m) status = -1
  second = c_loc(room(m*(1 + n) + 1))
end if
if (status == GSPL_OK) then
  include 'gspl/vgh_point.inc'
  status = c_eval_vgh(handle_of(self%own), coordinates, c_loc(room(1)), c_loc(room(m + 1)), second)
end if
if (status == GSPL_OK .or. status == GSPL_OUT_OF_RANGE) then
  do f = 1, m
    values(f) = real(room(f), wp)
    do k = 1, n
      at = (f - 1)*n + k
      gradients(k, f) = real(room(m + at), wp)
      if (.not. present(hessians)) cycle
      do j = 1, n
        hessians(j, k, f) = real(room(m*(1 + n) + (at - 1)*n + j), wp)
      end do
    end do
  end do
end if
if (present(stat)) stat = status
if (status /= GSPL_OK) call refuse_vgh_point(self, size(point), size(values), status, stat, errmsg)
