  ! The tests of copies of VALUE_TYPE, in a module that goes on to define `set`.
  use checks
  implicit none
  private
  public :: run
  type :: holder
    real, allocatable :: other(:)
    type(VALUE_TYPE) :: s, a(3)
    type(VALUE_TYPE), allocatable :: one, list(:)
  end type
  type, extends(VALUE_TYPE) :: labelled
    integer :: label = 0
  end type
contains
  subroutine run()
    call scalars()
    call arrays()
    call allocations()
    call components()
    call polymorphic_variables()
    call threads()
  end subroutine

  !> The copies have these slopes. Refitting them leaves the originals with theirs, and the other way round.
  subroutine independent(copies, slopes, originals, own_slopes, what)
    type(VALUE_TYPE), intent(inout) :: copies(:), originals(:)
    integer, intent(in) :: slopes(:), own_slopes(:)
    character(*), intent(in) :: what
    call near(copies%eval(1d0), dble(slopes), what)
    call set(copies, slopes + 11)
    call near([copies%eval(1d0), originals%eval(1d0)], dble([slopes + 11, own_slopes]), what//', refitted')
    call set(originals, own_slopes + 21)
    call near(copies%eval(1d0), dble(slopes + 11), what//', whose originals are refitted')
    call set(copies, slopes)
    call set(originals, own_slopes)
  end subroutine

  function made(slope) result(s)
    integer, intent(in) :: slope
    type(VALUE_TYPE) :: s
    call set(s, slope)
  end function

  function several(count) result(a)
    integer, intent(in) :: count
    type(VALUE_TYPE) :: a(count)
    integer :: i
    call set(a, [(i, i=1, count)])
  end function

  double precision function slope_of(s)
    type(VALUE_TYPE), intent(in) :: s
    slope_of = s%eval(1d0)
  end function

  subroutine scalars()
    type(VALUE_TYPE) :: a(2), b(1)
    a(1) = made(1)
    a(2) = a(1)
    a(2) = a(2)
    call independent(a(2:), [1], a(:1), [1], 'assignment')
    b = a(1)
    call independent(b, [1], a, [1, 1], 'a scalar assigned to an array')
    call near([slope_of(made(5))], [5d0], 'a result as an argument')
  end subroutine

  subroutine arrays()
    type(VALUE_TYPE) :: a(3), b(3)
    a = several(3)
    a(2:3) = a(1:2)
    call independent(a(2:), [1, 2], a(:1), [1], 'overlapping sections')
    call set(a, [1, 2, 3])
    a = cshift(a, 1)
    call independent(a(2:), [3, 1], a(:1), [2], 'a shift in place')
    b = cshift(a, -1)
    call independent(b, [1, 2, 3], a, [2, 3, 1], 'a shift')
    b = a([3, 3, 1])
    call independent(b, [1, 1, 2], a, [2, 3, 1], 'a vector subscript')
  end subroutine

  subroutine allocations()
    type(VALUE_TYPE) :: s(1)
    type(VALUE_TYPE), allocatable :: g(:), h(:), t, moved
    integer :: i
    allocate (g(0))
    do i = 1, 4
      call set(s, i)
      g = [g, s(1)]
    end do
    call independent(g, [1, 2, 3, 4], s, [4], 'a growing array')
    h = g
    call independent(h, [1, 2, 3, 4], g, [1, 2, 3, 4], 'an allocatable array')
    h = pack(g, [.true., .false., .false., .true.])
    call independent(h, [1, 4], g, [1, 2, 3, 4], 'a packed array')
    deallocate (h)
    allocate (h(2), source=s(1))
    call independent(h, [4, 4], s, [4], 'an array with a source')
    allocate (t, source=s(1))
    call set(t, 7)
    call move_alloc(t, moved)
    call near([moved%eval(1d0), s%eval(1d0)], [7d0, 4d0], 'a scalar with a source')
    allocate (t, source=moved)
    deallocate (moved)
    call near([t%eval(1d0)], [7d0], 'a copy that outlives its source')
  end subroutine

  subroutine components()
    type(holder) :: h(3)
    type(holder), allocatable :: g(:), t
    call set(h%s, [1, 2, 3])
    call set(h(1)%a, [1, 2, 3])
    h(1)%a(2:3) = h(1)%a(1:2)
    call independent(h(1)%a(2:), [1, 2], h(1)%a(:1), [1], 'overlapping sections of a component')
    h(1)%a = cshift(h(1)%a, 2)
    h(1)%other = [1.0]
    h(1)%list = h(1)%a
    allocate (h(1)%one, source=h(3)%s)
    h(2:3) = h(1:2)
    call independent(h(2)%a, [2, 1, 1], h(1)%a, [2, 1, 1], 'overlapping holders')
    call independent(h(2)%list, [2, 1, 1], h(1)%list, [2, 1, 1], 'their allocatable arrays')
    call set(h(1)%one, 9)
    call set(h(1)%s, 8)
    h = cshift(h, 1)
    call near([h(1)%one%eval(1d0), h(3)%one%eval(1d0), h%s%eval(1d0)], [3d0, 9d0, 1d0, 2d0, 8d0], 'shifted holders')
    g = h(:1)
    g = [g, h(3)]
    call independent(g(2)%list, [2, 1, 1], h(3)%list, [2, 1, 1], 'a growing array of holders')
    t = g(1)
    call independent(t%a, [2, 1, 1], g(1)%a, [2, 1, 1], 'an allocatable holder')
  end subroutine

  subroutine copy_to(to, from)
    class(VALUE_TYPE), intent(inout) :: to
    class(VALUE_TYPE), intent(in) :: from
    to = from
  end subroutine

  subroutine polymorphic_variables()
    type(VALUE_TYPE) :: s
    type(labelled) :: first, second
    class(VALUE_TYPE), allocatable :: any_kind
    call set(s, 1)
    first%label = 7
    first = s
    call set(s, 2)
    allocate (any_kind, source=first)
    second = first
    call copy_to(first, s)
    call set(s, 3)
    call near([any_kind%eval(1d0), second%eval(1d0), first%eval(1d0)], [1d0, 1d0, 2d0], 'extensions')
    call check(first%label == 7 .and. second%label == 7, 'their own components')
  end subroutine

  subroutine threads()
    type(VALUE_TYPE) :: s, a(3)
    type(holder) :: h
    double precision :: found(3, 4)
    integer :: i
    call set(s, 1)
    call set(a, [1, 2, 3])
    h%a = a
    !$omp parallel do num_threads(4) firstprivate(s, a, h)
    do i = 1, 4
      call set(s, 10*i)
      call set(h%a(1), i)
      found(:, i) = [s%eval(1d0), a(3)%eval(1d0), h%a(1)%eval(1d0)]
    end do
    call near(pack(found, .true.), dble([(10*i, 3, i, i=1, 4)]), 'private copies')
    !$ call near([s%eval(1d0), h%a%eval(1d0)], [1d0, 1d0, 2d0, 3d0], 'their originals')
    ! All threads make the first use of a copy at once.
    h%a = a
    !$omp parallel do num_threads(4)
    do i = 1, 4
      found(:, i) = h%a%eval(1d0)
    end do
    call near(pack(found, .true.), dble([(1, 2, 3, i=1, 4)]), 'a shared copy')
  end subroutine

