! Without stat, a failure stops the program.
program stops
  use gspl
  implicit none
  type(gspl_spline) :: s
  call s%create([0.0, 1.0, 1.0])
  print '(a)', 'still running'
end program
