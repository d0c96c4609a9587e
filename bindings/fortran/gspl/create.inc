! The body of create, for reals of kind wp.
class(gspl_spline), intent(inout) :: self
real(wp), intent(in), target :: x1(:)
real(wp), intent(in), target, optional :: x2(:), x3(:), x4(:), x5(:), x6(:), x7(:)
integer, intent(in), optional :: nfields
integer, intent(out), optional :: stat
character(*), intent(inout), optional :: errmsg
logical, intent(in), optional :: jumps(:) !< For each axis, whether a knot may be given twice.
type(array_view) :: knots(7)
integer(c_intptr_t) :: fields
knots(1) = view(x1)
if (present(x2)) knots(2) = view(x2)
if (present(x3)) knots(3) = view(x3)
if (present(x4)) knots(4) = view(x4)
if (present(x5)) knots(5) = view(x5)
if (present(x6)) knots(6) = view(x6)
if (present(x7)) knots(7) = view(x7)
fields = 1
if (present(nfields)) fields = nfields
call finish(create_views(self, pack(knots, knots%rank > 0), fields, jumps), stat, errmsg)
