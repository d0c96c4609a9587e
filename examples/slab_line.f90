! The impedance of a slab line, from Table I of S. Rosloniec, Intl. J. Electronics and Telecommunications 57(3).
program slab_line
  use gspl
  implicit none
  call run()
contains
  subroutine run()
    double precision, parameter :: x(6) = [0.32d0, 0.34d0, 0.36d0, 0.38d0, 0.40d0, 0.42d0] ! d/b
    double precision, parameter :: y(7) = [1.5d0, 1.75d0, 2d0, 2.25d0, 2.5d0, 2.75d0, 3d0] ! W/b
    double precision :: table(6, 7)
    type(gspl_spline) :: s ! Freed on return.

    table(1, :) = [80.83d0, 81.79d0, 82.32d0, 82.53d0, 82.67d0, 82.72d0, 82.75d0]
    table(2, :) = [76.98d0, 78.14d0, 78.68d0, 78.91d0, 79.03d0, 79.08d0, 79.10d0]
    table(3, :) = [73.55d0, 74.71d0, 75.24d0, 75.46d0, 75.59d0, 75.64d0, 75.67d0]
    table(4, :) = [70.29d0, 71.45d0, 71.98d0, 72.20d0, 72.34d0, 72.38d0, 72.41d0]
    table(5, :) = [67.20d0, 68.36d0, 68.89d0, 69.14d0, 69.25d0, 69.29d0, 69.32d0]
    table(6, :) = [64.26d0, 65.42d0, 65.95d0, 66.18d0, 66.31d0, 66.36d0, 66.38d0]
    call s%initialize(x, y, table)
    call s%set_boundary(1, GSPL_BOTH, GSPL_NATURAL)
    call s%set_boundary(2, GSPL_BOTH, GSPL_NATURAL)
    print '(f9.6)', s%eval(0.37d0, 2.35d0)
  end subroutine
end program
