! The body of eval_fields and eval_point, for reals of kind wp. It sets `values` and `status`.
real(wp), intent(in) :: point(:)
integer, intent(in), optional :: orders(:)
real(c_double) :: x(GSPL_MAX_AXES), few(FEW_FIELDS)
real(c_double), allocatable :: many(:)
integer(c_int32_t), target :: given(GSPL_MAX_AXES)
type(c_ptr) :: wanted
integer :: status, k
status = -1
wanted = c_null_ptr
if (size(point) == self%axes .and. size(values) == self%fields .and. self%axes > 0 .and. self%fields <= FEW_FIELDS) &
  status = GSPL_OK
if (present(orders)) then
  if (size(orders) /= self%axes) status = -1
  do k = 1, min(size(orders), size(given))
    given(k) = int(orders(k), c_int32_t)
  end do
  wanted = c_loc(given)
end if
if (status == GSPL_OK) then
  do k = 1, self%axes
    x(k) = real(point(k), c_double)
    if (wp /= c_double) x(k) = widened(self, k, real(point(k), SINGLE_KIND))
  end do
  call c_eval_unchecked(start_of(self%own), x, few, wanted)
  do k = 1, self%fields
    values(k) = real(few(k), wp)
  end do
  if (is_nan(few(1))) status = -1
end if
if (status /= GSPL_OK) then
  allocate (many(size(values)))
  call evaluate_point(self, widened_point(self, real(point, c_double), wp), many, orders, status)
  values = real(many, wp)
end if
