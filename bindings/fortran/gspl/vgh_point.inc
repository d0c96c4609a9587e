! Finds the n coordinates of `point` as compact doubles. A fresh copy stalls the kernel, which loads a vector.
coordinates = c_loc(point(1))
if (wp /= c_double .or. address_of(c_loc(point(n))) - address_of(coordinates) /= 8*(n - 1) .or. &
    iand(address_of(coordinates), 7_c_intptr_t) /= 0) then
  do k = 1, n
    x(k) = real(point(k), c_double)
    if (wp /= c_double) x(k) = widened(self, int(k), real(point(k), SINGLE_KIND))
  end do
  coordinates = c_loc(x)
end if
