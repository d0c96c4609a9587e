! Three fields of a 4-D table, a wind over space and time, evaluated in parallel in two ways.
program wind
  use gspl
  implicit none
  integer, parameter :: n = 20, npoints = 200000
  double precision, allocatable :: table(:, :, :, :, :), points(:, :), batch(:, :)
  double precision :: x(n), worst
  type(gspl_spline) :: s
  integer :: i, j, k, l

  allocate (table(n, n, n, n, 3), points(4, npoints), batch(npoints, 3))
  x = [(dble(i - 1)/(n - 1), i=1, n)]
  do concurrent(i=1:n, j=1:n, k=1:n, l=1:n)
    table(i, j, k, l, :) = velocity([x(i), x(j), x(k), x(l)])
  end do
  call s%initialize(x, x, x, x, table)
  call random_number(points)

  ! One call, on the library's threads.
  call s%eval_batch(points, batch)

  ! A point at a time, on the program's threads, which share the spline.
  worst = 0
  !$omp parallel do reduction(max:worst)
  do i = 1, npoints
    worst = max(worst, maxval(abs(s%eval_fields(points(:, i)) - velocity(points(:, i)))))
    if (any(abs(s%eval_fields(points(:, i)) - batch(i, :)) > 0)) error stop 'the two ways differ'
  end do
  print '(i0, a, es7.1)', npoints, ' velocities, with a largest error of ', worst
  if (worst > 1d-5) error stop 'too large an error'
contains
  pure function velocity(p)
    double precision, intent(in) :: p(4)
    double precision :: velocity(3)
    velocity = [sin(p(2) + p(4)), cos(p(3) - p(4)), sin(p(1))*cos(p(2))]
  end function
end program
