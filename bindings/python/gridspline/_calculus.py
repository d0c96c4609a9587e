"""Integrals, roots, and the other forms of a spline."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Array, Doubles
from ._errors import InvalidArgumentError
from ._evaluation import Evaluation, Orders
from ._library import ask_all, check, lib
from ._points import Points
from ._reading import read


class Calculus(Evaluation):
    def node_derivatives(self, nu: Orders) -> Array:
        """A partial derivative at every node, as a table."""
        out = self._results(self.shape)
        check(lib.gspl_node_derivatives(self._handle, self._orders(nu), _arrays.address(out), None))
        return out

    def cell_polynomial(self, cell: int | Sequence[int]) -> Array:
        """A cell's coefficients in ascending powers of the distance from its low corner. Cell 0 is the lowest.

        The cells lie between the distinct knots of `to_bspline`, which for odd degrees are the table's.
        """
        handle, indices = self._handle, _arrays.sizes(np.atleast_1d(_arrays.plain("the cell", cell)), "the cell")
        if len(indices) != self._ndim:
            raise InvalidArgumentError(f"{len(indices)} cell indices were given for {self._ndim} axes")
        out = self._results(tuple(degree + 1 for degree in self._ask_each(lib.gspl_get_degrees, handle)))
        check(lib.gspl_cell_polynomial(handle, indices, _arrays.address(out)))
        return out

    def to_bspline(self) -> tuple[tuple[Doubles, ...], Array, tuple[int, ...]]:
        """The knots, coefficients and degrees that SciPy's NdBSpline takes."""
        handle = self._handle
        sizes, degrees = (self._ask_each(ask, handle) for ask in (lib.gspl_get_bspline_sizes, lib.gspl_get_degrees))
        knots = tuple(np.empty(size + degree + 1) for size, degree in zip(sizes, degrees, strict=True))
        for axis, out in enumerate(knots):
            check(lib.gspl_get_bspline_knots(handle, axis, _arrays.address(out)))
        coefficients = self._results(sizes)
        check(lib.gspl_get_bspline_coefficients(handle, _arrays.address(coefficients), None))
        return knots, coefficients, degrees

    def integrate(self, low: ArrayLike, high: ArrayLike) -> Array:
        """Every field's integral over the box between two corners, which may be infinite where the fill is 0."""
        corners = [self._point("the limits", corner, range(self._ndim)) for corner in (low, high)]
        out = self._results(())
        check(lib.gspl_integrate(self._handle, *map(_arrays.address, corners), _arrays.address(out)))
        return out

    def solve(self, target: float, axis: int = 0, others: ArrayLike = (), field: int | Sequence[int] = ()) -> Doubles:
        """Every coordinate along an axis, within the table, at which a field equals the target, ascending.

        `others` are the coordinates on the other axes, and `field` is an index into the fields' shape. A double root
        comes once, and a flat stretch at the target gives its two ends.
        """
        axis = self._axis(axis)
        other_axes = [k for k in range(self._ndim) if k != axis]
        point = np.insert(self._point("the other coordinates", others, other_axes), axis, 0)
        level = _arrays.scalar("the target", target, self._value_unit)
        return ask_all(lib.gspl_solve, self._handle, axis, self._field(field), _arrays.address(point), level)

    def invert(
        self, targets: ArrayLike, axis: int = 0, others: Sequence[ArrayLike] = (), field: int | Sequence[int] = ()
    ) -> Doubles:
        """For a field that is monotonic along an axis, the coordinate at which it equals each target.

        `others` has an array of coordinates for each other axis, and they are broadcast with the targets. A target that
        the field does not take is treated as a point outside the table: it gives NaN if the axis has `extrapolate=nan`,
        and else an OutOfRangeError, whose `results` hold the others' coordinates.
        """
        axis = self._axis(axis)
        others = _arrays.rows("the other coordinates", others)
        columns = (*others[:axis], targets, *others[axis:])
        if len(columns) != self._ndim:
            raise InvalidArgumentError(f"{len(others)} other coordinates were given for {self._ndim} axes")
        units = [self._value_unit if k == axis else unit for k, unit in enumerate(self._axis_units)]
        names = ["the targets" if k == axis else f"the other coordinates on axis {k}" for k in range(self._ndim)]
        where = Points(columns, self._lows, units, is_split=True, names=names)
        if where.has_masked:
            raise InvalidArgumentError("the targets and the other coordinates may not be masked: leave those out")
        out = np.empty(where.shape)
        check(
            lib.gspl_solve_batch(self._handle, axis, self._field(field), *where.arguments(), _arrays.address(out)), out
        )
        return out

    def _point(self, what: str, given: ArrayLike, axes: Sequence[int]) -> Doubles:
        """A coordinate on each of these axes."""
        reading = read(what, given)
        reading = reading if reading.data.ndim else reading.reshape(1)
        point = _arrays.vector(what, reading.without_units(), len(axes))
        for i, axis in enumerate(axes) if reading.units else ():
            reading[i, ...].require_unit(f"{what} on axis {axis}", self._axis_units[axis])
        return point

    def _field(self, field: int | Sequence[int]) -> int:
        if self._is_complex:
            raise TypeError("complex values have no roots to solve for")
        place = tuple(np.atleast_1d(_arrays.plain("the field", field)))
        index = np.arange(np.prod(self._field_shape, dtype=int)).reshape(self._field_shape)[place]
        if index.size != 1:
            raise InvalidArgumentError(f"name one field, of those of the shape {self._field_shape}")
        return int(index.item())
