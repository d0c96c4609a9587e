! The body of a curve's eval_batch, for reals of kind wp.
class(gspl_curve), intent(in) :: self
real(wp), intent(in), target :: x(:)
real(wp), intent(inout), target :: values(:)
integer, intent(in), optional :: order
integer, intent(out), optional :: stat
character(*), intent(inout), optional :: errmsg
type(staging), target :: rooms(2)
type(array_view) :: points, out
type(outcome) :: result
integer(c_int32_t) :: given
given = 0
if (present(order)) given = int(order, c_int32_t)
call require_count(result, 'results', size(values), size(x))
call stage_input(result, view(x), .true., rooms(1), points)
call stage(result, view(values), .true., rooms(2), out)
if (.not. failed(result)) result%status = c_curve_eval(handle_of(self%own), given, size(x, kind=c_size_t), &
    points%first, &
    out%first)
call unstage(result, view(values), rooms(2))
call finish(result, stat, errmsg)
