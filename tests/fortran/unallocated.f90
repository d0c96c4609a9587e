! Assigning to a scalar that is not allocated stops with a remedy.
program test_unallocated
  use gspl
  implicit none
  type(gspl_spline) :: s
  type(gspl_spline), allocatable :: t
  call s%initialize([0d0, 1d0], [0d0, 1d0])
  t = s
  print *, t%eval(1d0)
end program
