"""Values and derivatives of a spline."""

from collections.abc import Sequence
from ctypes import byref, c_char
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Array
from ._errors import InvalidArgumentError
from ._inspection import Inspection
from ._library import check, lib
from ._points import Points

Orders = int | Sequence[int] | None

_FLOATS = frozenset((float, int, np.float64))
_DOUBLE = np.dtype(np.float64)


class Evaluation(Inspection):
    def __call__(self, points: ArrayLike | tuple[ArrayLike, ...], nu: Orders = None) -> Array:
        """The values, or the partial derivative of order `nu[k]` along each axis, at points.

        `points` is an array whose last dimension has the coordinates, or a tuple with an array for each axis; those
        are broadcast. The result has the points' shape, then the fields'. Masked points give masked results.
        A real spline of single precision gives float32 results at float32 points, here and in `grid`.
        """
        given: Any = points
        kind = type(given)
        if kind is np.ndarray and given.size == self._ndim and given.dtype is _DOUBLE and given.ndim > 0:
            if given.shape[-1] == self._ndim:
                return self._at_one_point(given.tobytes(), given.shape[:-1] or (1,), nu)
        elif kind is tuple or kind is list:
            if len(given) == self._ndim and _FLOATS.issuperset(map(type, given)):
                return self._at_one_point(self._pack_point(*given), () if kind is tuple else (1,), nu)
        elif kind in _FLOATS and self._ndim == 1:
            return self._at_one_point(self._pack_point(given), (), nu)
        where = Points(given, self._lows, self._axis_units, allow_single=self._gives_singles)
        out = self._results(where.shape, where.is_single)
        evaluate = lib.gspl_eval_batch_f32 if where.is_single else lib.gspl_eval_batch
        check(evaluate(self._handle, self._orders(nu), *where.arguments(), _arrays.address(out), None), out)
        return where.masked(out)

    def _at_one_point(self, coordinates: bytes, shape: tuple[int, ...], nu: Orders) -> Array:
        out: Any = np.empty(shape + self._field_shape, self._dtype)
        values = byref(c_char.from_buffer(out))
        if nu is None:
            status = lib.gspl_eval(self._handle, coordinates, values)
        else:
            status = lib.gspl_eval_derivative(self._handle, self._orders(nu), coordinates, values)
        if status:
            check(status)
        return out  # type: ignore[no-any-return]

    def grid(self, coordinates: ArrayLike | Sequence[ArrayLike], nu: Orders = None) -> Array:
        """The table at every combination of a vector of coordinates for each axis. They need not be sorted."""
        parts = _arrays.per_axis("the coordinates", coordinates)
        if len(parts) != self._ndim:
            raise InvalidArgumentError(f"{len(parts)} vectors of coordinates were given for {self._ndim} axes")
        axes = [
            _arrays.vector(f"the coordinates of axis {k}", x, None, self._axis_units[k]) for k, x in enumerate(parts)
        ]
        given: Any = coordinates
        is_single = self._gives_singles and all(getattr(x, "dtype", None) == np.float32 for x in given)
        columns: list[Array] = [x.astype(np.float32) if is_single else x for x in axes]
        out, sizes = self._results(tuple(map(len, axes)), is_single), _arrays.lengths(axes)
        evaluate = lib.gspl_eval_grid_f32 if is_single else lib.gspl_eval_grid
        check(
            evaluate(self._handle, self._orders(nu), sizes, _arrays.addresses(columns), _arrays.address(out), None), out
        )
        return out

    def gradient(self, points: ArrayLike | tuple[ArrayLike, ...]) -> Array:
        """The first derivatives, with the shape of a call's result and then one dimension for the axes."""
        return self._derivatives(points, (1,))[0]

    def hessian(self, points: ArrayLike | tuple[ArrayLike, ...]) -> Array:
        """The second derivatives, with the shape of a call's result and then two dimensions for the axes."""
        return self._derivatives(points, (2,))[0]

    def vgh(self, points: ArrayLike | tuple[ArrayLike, ...]) -> tuple[Array, Array, Array]:
        """The values, the gradients and the Hessians, in one pass."""
        values, gradients, hessians = self._derivatives(points, (0, 1, 2))
        return values, gradients, hessians

    def _derivatives(self, points: object, orders: Sequence[int]) -> list[Array]:
        where = Points(points, self._lows, self._axis_units, allow_single=self._gives_singles)
        if where.is_single:
            where.columns = [self._widened(k, x) for k, x in enumerate(where.columns)]
        leading = where.shape + self._field_shape
        parts = {order: np.empty((*leading, 1 + self._is_complex, *[self._ndim] * order)) for order in orders}
        outputs = [_arrays.address(parts.get(order)) for order in range(3)]
        check(lib.gspl_eval_vgh_batch(self._handle, *where.arguments(), *outputs))
        last = (np.ascontiguousarray(np.moveaxis(part, len(leading), -1)) for part in parts.values())
        return [where.masked(part.view(self._dtype)[..., 0]) for part in last]

    def _widened(self, axis: int, given: Array) -> Array:
        """float32 coordinates, which may miss an end of the axis by their own rounding."""
        x, (low, high) = given.astype(np.float64), self.bounds[axis]
        outside = np.flatnonzero((x < low) | (x > high))
        x[outside] = [lib.gspl_widen_coordinate(self._handle, axis, value) for value in x[outside]]
        return x

    @property
    def _gives_singles(self) -> bool:
        return not self._is_complex and self.precision == "single"

    def _results(self, shape: tuple[int, ...], is_single: bool = False) -> Array:
        return np.empty(shape + self._field_shape, np.float32 if is_single else self._dtype)

    def _orders(self, nu: Orders) -> Any:
        if nu is None:
            return None
        given: Any = _arrays.plain("nu", nu) if hasattr(nu, "ndim") else nu
        orders = _arrays.integers([given] if isinstance(given, (int, np.integer)) else given, "nu")
        if len(orders) != self._ndim:
            raise InvalidArgumentError(f"nu has {len(orders)} orders for {self._ndim} axes")
        return orders
