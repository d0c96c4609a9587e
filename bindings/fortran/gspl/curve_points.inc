! The arguments that the constructors of curves share.
class(gspl_curve), intent(inout) :: self
class(*), intent(in) :: x(:), y(:)
integer, intent(out), optional :: stat
character(*), intent(inout), optional :: errmsg
