"""A spline's settings, read back."""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from . import _abi, _arrays, _options
from ._arrays import Array
from ._library import ask_all, ask_size, check, lib
from ._options import Boundary, Derivative, Derivatives, Extrapolation, LinearCondition, Period
from ._settings import Settings


class Inspection(Settings):
    @property
    def settings(self) -> dict[str, Any]:
        """The constructor's options, with an entry for each axis: `Spline(s.knots, table, **s.settings)` is alike.

        An option is a pair (low, high) where an axis's two ends differ. Data on edges and corners are left to
        `boundary_values`.
        """
        axes, handle = range(self._ndim), self._handle
        own_knots = (ask_all(lib.gspl_get_own_bspline_knots, handle, axis) for axis in axes)
        return {
            "method": tuple(_options.name(_options.METHODS, self._ask_code(lib.gspl_get_method, k)) for k in axes),
            "boundary": self._for_each_end(self._boundary),
            "extrapolate": self._for_each_end(self._extrapolation),
            "axis_scale": tuple(
                _options.name(_options.SCALES, self._ask_code(lib.gspl_get_axis_scale, k)) for k in axes
            ),
            "value_scale": _options.name(_options.SCALES, self._ask_code(lib.gspl_get_value_scale)),
            "precision": self.precision,
            "bspline_knots": tuple(knots if len(knots) else None for knots in own_knots),
            "jumps": tuple(ask_size(lib.gspl_get_jumps, handle, axis) > 0 for axis in axes),
            "holes": _options.name(_options.HOLES, self._ask_code(lib.gspl_get_holes)),
            "tolerance": self._for_each_end(self._tolerance),
        }

    def boundary_values(self, sides: Sequence[str | None]) -> Array | None:
        """The data that vary over a face, an edge or a corner, as `set_boundary_values` takes them, if it has any."""
        codes, shape = self._face(_options.per_axis("sides", tuple(sides), self._ndim))
        out: Any = np.empty(shape, self._dtype)
        found = ctypes.c_int32()
        check(lib.gspl_get_boundary_values(self._handle, codes, _arrays.address(out), None, ctypes.byref(found)))
        return out if found.value else None

    def _ask_code(self, question: Callable[..., int], *arguments: int) -> int:
        code = ctypes.c_int32()
        check(question(self._handle, *arguments, ctypes.byref(code)))
        return code.value

    def _for_each_end(self, read: Callable[[int, str], object]) -> tuple[object, ...]:
        def merged(low: object, high: object) -> object:
            is_plain = isinstance(low, str | float | Period)
            return low if is_plain and repr(low) == repr(high) else (low, high)

        return tuple(merged(read(axis, "low"), read(axis, "high")) for axis in range(self._ndim))

    def _boundary(self, axis: int, side: str) -> Boundary:
        kind, data = ctypes.c_int32(), np.empty(5)
        check(
            lib.gspl_get_boundary(self._handle, axis, _options.SIDES[side], ctypes.byref(kind), _arrays.address(data))
        )
        datum, other, *weights = data.tolist()
        varying = self.boundary_values([side if k == axis else None for k in range(self._ndim)])
        value = datum if varying is None else varying
        if kind.value == _abi.PERIODIC and self.bounds[axis][1] > self.knots[axis].max():
            return Period(datum)
        if kind.value == _abi.LINEAR_CONDITION:
            return LinearCondition((weights[0], weights[1], weights[2]), value, other)
        if kind.value == _abi.TWO_DERIVATIVES:
            return Derivatives(value, other)
        if kind.value in _options.DERIVATIVES.values() and (kind.value != _abi.FIRST_DERIVATIVE or np.any(value)):
            return Derivative(_options.name(_options.DERIVATIVES, kind.value), value)
        return str(_options.name(_options.BOUNDARIES, kind.value))

    def _extrapolation(self, axis: int, side: str) -> Extrapolation:
        policy, fill, where = ctypes.c_int32(), ctypes.c_double(), _options.SIDES[side]
        check(lib.gspl_get_extrapolation(self._handle, axis, where, ctypes.byref(policy), ctypes.byref(fill)))
        return fill.value if policy.value == _abi.OUTSIDE_FILL else str(_options.name(_options.POLICIES, policy.value))

    def _tolerance(self, axis: int, side: str) -> float:
        tolerance = ctypes.c_double()
        check(lib.gspl_get_tolerance(self._handle, axis, _options.SIDES[side], ctypes.byref(tolerance)))
        return tolerance.value
