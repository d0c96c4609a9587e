"""What a spline is made of, and how it is changed."""

import ctypes
import itertools
import math
import struct
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi, _arrays, _options, _units
from ._arrays import Array, Doubles
from ._errors import InvalidArgumentError
from ._library import Handle, ask_size, check, lib
from ._options import Boundary, Derivative, Derivatives, Extrapolation, LinearCondition, Period
from ._reading import measure, read
from ._units import Unit


class Settings:
    """A change is made to a copy of the C object, so that other threads may go on evaluating the old one."""

    _axis_units: tuple[Unit, ...]
    _value_unit: Unit
    _has_measured_settings: bool
    """Whether a fill or an end datum came with a unit, to which later tables must then keep."""

    def _adopt(self, handle: Handle, field_shape: tuple[int, ...], is_complex: bool) -> None:
        self._handle, self._field_shape = handle, field_shape
        self._dtype = np.dtype(np.complex128 if is_complex else np.float64)
        self._ndim, self._lock = ask_size(lib.gspl_get_ndim, handle), threading.Lock()
        self._pack_point = struct.Struct(f"{self._ndim}d").pack
        self._adopt_units((None,) * self._ndim, None)

    def _adopt_units(self, axes: Sequence[Unit], values: Unit, has_measured_settings: bool = False) -> None:
        self._axis_units, self._value_unit, self._has_measured_settings = tuple(axes), values, has_measured_settings

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return self._ndim

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of knots on each axis."""
        return self._ask_each(lib.gspl_get_sizes)

    @property
    def degrees(self) -> tuple[int, ...]:
        """The degree along each axis."""
        return self._ask_each(lib.gspl_get_degrees)

    def _ask_each(self, question: Callable[..., int], handle: Handle | None = None) -> tuple[int, ...]:
        answers = (ctypes.c_size_t * self._ndim)()
        check(question(handle or self._handle, answers))
        return tuple(answers)

    @property
    def field_shape(self) -> tuple[int, ...]:
        """The shape of the values at one node."""
        return self._field_shape

    @property
    def dtype(self) -> np.dtype[Any]:
        """That of the results at float64 points."""
        return self._dtype

    @property
    def precision(self) -> str:
        """How the table is stored: "double" or "single"."""
        code = ctypes.c_int32()
        check(lib.gspl_get_precision(self._handle, ctypes.byref(code)))
        return "single" if code.value == _abi.SINGLE else "double"

    @property
    def knots(self) -> tuple[Doubles, ...]:
        """Each axis's knots, in the order in which they were given."""
        knots = tuple(np.empty(size) for size in self.shape)
        for axis, out in enumerate(knots):
            check(lib.gspl_get_knots(self._handle, axis, _arrays.address(out)))
        return knots

    @property
    def bounds(self) -> tuple[tuple[float, float], ...]:
        """Each axis's smallest and largest coordinate."""
        low, high, bounds = ctypes.c_double(), ctypes.c_double(), []
        for axis in range(self._ndim):
            check(lib.gspl_get_range(self._handle, axis, ctypes.byref(low), ctypes.byref(high)))
            bounds.append((low.value, high.value))
        return tuple(bounds)

    @cached_property
    def _lows(self) -> list[float]:
        """No setting moves these, not even a period."""
        return [low for low, _ in self.bounds]

    @property
    def nbytes(self) -> int:
        """The memory that the spline holds."""
        return ask_size(lib.gspl_get_memory_size, self._handle)

    def fit(self, values: ArrayLike) -> None:
        """Replaces the table with another of the same shape, reusing the factorisations. Its unit may differ."""
        reading, unit = measure("the values", values)
        array = _arrays.with_holes("the values", reading, self._is_complex)
        with self._changing() as handle:
            self._set_value_unit("the values", unit)
            self._fit(handle, array)

    def fit_hermite(self, tables: Sequence[ArrayLike]) -> None:
        """Replaces the table with values and derivatives at every node: the C1 piecewise cubic that takes them.

        There are `2**ndim` tables. `tables[mask]` is differentiated once along each axis whose bit is set: in two
        dimensions f, fx, fy and fxy. A derivative may be anything that broadcasts to the table's shape.
        """
        if len(tables) != 2**self._ndim:
            raise InvalidArgumentError(f"{len(tables)} tables were given, and {2**self._ndim} are needed")
        first, *derivatives = _arrays.rows("the tables", tables)
        values, unit = measure("table 0", first)
        with self._changing() as handle:
            self._set_value_unit("table 0", unit)
            arrays = [self._data("table 0", values)]
            for mask, table in enumerate(derivatives, 1):
                orders = {k: mask >> k & 1 for k in range(self._ndim)}
                arrays.append(self._data(f"table {mask}", table, self._derivative_unit(orders)))
            compact = [np.ascontiguousarray(self._table(np.broadcast_to(array, arrays[0].shape))) for array in arrays]
            check(lib.gspl_fit_hermite(handle, _arrays.addresses(compact), None))

    def set_method(self, axis: int, method: str) -> None:
        with self._changing() as handle:
            self._set_method(handle, self._axis(axis), method)

    def set_degree(self, axis: int, degree: int, bspline_knots: ArrayLike | None = None) -> None:
        """The spline of this degree, on the knots of SciPy's `make_interp_spline` or on the given ones, its `t`."""
        with self._changing() as handle:
            self._set_degree(handle, self._axis(axis), degree, bspline_knots)

    def set_holes(self, holes: str) -> None:
        with self._changing() as handle:
            self._set_holes(handle, holes)

    def set_tolerance(self, axis: int, tolerance: float, side: str = "both") -> None:
        with self._changing() as handle:
            self._set_tolerance(handle, self._axis(axis), side, tolerance)

    def set_axis_scale(self, axis: int, scale: str) -> None:
        with self._changing() as handle:
            self._set_axis_scale(handle, self._axis(axis), scale)

    def set_value_scale(self, scale: str) -> None:
        with self._changing() as handle:
            self._set_value_scale(handle, scale)

    def set_precision(self, precision: str) -> None:
        with self._changing() as handle:
            self._set_precision(handle, precision)

    def set_boundary(self, axis: int, boundary: Boundary, side: str = "both") -> None:
        """`side` is "low", "high" or "both"."""
        with self._changing() as handle:
            self._set_boundary(handle, self._axis(axis), side, boundary)

    def set_boundary_values(self, sides: Sequence[str | None], values: ArrayLike) -> None:
        """End data for a face, or cross derivatives for an edge or a corner.

        `sides` has "low", "high" or None (along) for each axis. `values` broadcasts to the table's shape without the
        axes that have an end.
        """
        with self._changing() as handle:
            sides = _options.per_axis("sides", tuple(sides), self._ndim)
            ends = [k for k, side in enumerate(sides) if side is not None]
            # Only the library knows which derivative each end takes, and any of these is on the table's own scale.
            orders = (dict(zip(ends, each, strict=True)) for each in itertools.product(range(4), repeat=len(ends)))
            self._set_face(handle, sides, self._setting("the end data", values, orders))

    def set_extrapolation(self, axis: int, extrapolate: Extrapolation, side: str = "both") -> None:
        with self._changing() as handle:
            self._set_extrapolation(handle, self._axis(axis), side, extrapolate)

    @contextmanager
    def _changing(self) -> Iterator[Handle]:
        with self._lock:
            handle = Handle(lib.gspl_free, lib.gspl_clone, self._handle)
            before = self._value_unit, self._has_measured_settings
            try:
                yield handle
            except BaseException:
                self._value_unit, self._has_measured_settings = before
                raise
            self._handle = handle

    def _axis(self, axis: int) -> int:
        axis = _arrays.index("the axis", axis)
        if not -self._ndim <= axis < self._ndim:
            raise InvalidArgumentError(f"axis {axis} does not exist: the last is axis {self._ndim - 1}")
        return axis % self._ndim

    @property
    def _is_complex(self) -> bool:
        return self._dtype.kind == "c"

    def _data(self, what: str, given: object, unit: Unit = None) -> Array:
        array = _arrays.numbers(what, given, unit, self._is_complex)
        return array.astype(np.complex128, copy=False) if self._is_complex else array

    def _derivative_unit(self, orders: Mapping[int, int]) -> Unit:
        return _units.product(self._value_unit, ((self._axis_units[k], -order) for k, order in orders.items()))

    def _setting(self, what: str, given: object, orders: Iterable[Mapping[int, int]]) -> Array:
        """Numbers that outlast the table, plain or in the unit of one of these derivatives."""
        reading = read(what, given)
        if reading.units:
            reading.require_unit(what, *map(self._derivative_unit, orders))
            self._has_measured_settings |= bool(np.any(np.isfinite(reading.data) & (reading.data != 0)))
        return self._data(what, reading.without_units())

    def _set_value_unit(self, what: str, unit: Unit) -> None:
        if not self._has_measured_settings:
            self._value_unit = unit
        elif unit is not None:
            _units.require(f"{what}, beside the spline's fill or end data", unit, self._value_unit)

    def _table(self, values: Array) -> Doubles:
        if values.shape != (wanted := self.shape + self._field_shape):
            raise InvalidArgumentError(f"the values have the shape {values.shape}, and the knots need {wanted}")
        return _arrays.as_table(values, self._ndim)

    def _fit(self, handle: Handle, values: Array) -> None:
        if self._is_complex:
            # NumPy's NaN is nan+0j, and that 0 is no datum.
            values = values.astype(np.complex128, copy=False)
            holes = np.isnan(values)
            values = np.where(holes, complex(np.nan, np.nan), values) if holes.any() else values
        table: Array = self._table(values)
        fit = lib.gspl_fit_f32 if table.dtype == np.float32 else lib.gspl_fit
        check(fit(handle, _arrays.address(table), _arrays.steps(table.strides, table.itemsize)))

    def _set_axis_scale(self, handle: Handle, axis: int, scale: str) -> None:
        check(lib.gspl_set_axis_scale(handle, axis, _options.code("scale", _options.SCALES, scale)))

    def _set_value_scale(self, handle: Handle, scale: str) -> None:
        code = _options.code("scale", _options.SCALES, scale)
        if code == _abi.SCALE_LOG and self._is_complex:
            raise InvalidArgumentError("complex values cannot be logarithmic")
        check(lib.gspl_set_value_scale(handle, code))

    def _set_precision(self, handle: Handle, precision: str) -> None:
        check(lib.gspl_set_precision(handle, _options.code("precision", _options.PRECISIONS, precision)))

    def _set_method(self, handle: Handle, axis: int, method: str) -> None:
        check(lib.gspl_set_method(handle, axis, _options.code("method", _options.METHODS, method)))

    def _set_degree(self, handle: Handle, axis: int, degree: int, bspline_knots: ArrayLike | None) -> None:
        (degree,) = _arrays.sizes([_arrays.index("the degree", degree)], "the degree")
        if bspline_knots is None:
            check(lib.gspl_set_degree(handle, axis, degree))
        else:
            knots = _arrays.vector(f"the B-spline knots of axis {axis}", bspline_knots, None, self._axis_units[axis])
            check(lib.gspl_set_bspline_knots(handle, axis, degree, len(knots), _arrays.address(knots)))

    def _set_holes(self, handle: Handle, holes: str) -> None:
        check(lib.gspl_set_holes(handle, _options.code("choice for holes", _options.HOLES, holes)))

    def _set_tolerance(self, handle: Handle, axis: int, side: str, tolerance: float) -> None:
        distance = _arrays.scalar("the tolerance", tolerance, self._axis_units[axis])
        check(lib.gspl_set_tolerance(handle, axis, _options.code("side", _options.SIDES, side), distance))

    def _set_boundary(self, handle: Handle, axis: int, side: str, boundary: Boundary) -> None:
        where = _options.code("side", _options.SIDES, side)
        if isinstance(boundary, Period):
            if side != "both":
                raise InvalidArgumentError(f"axis {axis}: a period must be set on both sides")
            length = _arrays.scalar("the period", boundary.length, self._axis_units[axis])
            check(lib.gspl_set_period(handle, axis, length))
        elif isinstance(boundary, Derivative | Derivatives | LinearCondition):
            self._set_equation(handle, axis, side, boundary)
        else:
            others = ", a Derivative, Derivatives, a LinearCondition or a Period"
            kind = _options.code("boundary", _options.BOUNDARIES, boundary, others)
            check(lib.gspl_set_boundary(handle, axis, where, kind, 0.0))

    def _set_equation(
        self, handle: Handle, axis: int, side: str, boundary: Derivative | Derivatives | LinearCondition
    ) -> None:
        given = boundary.first if isinstance(boundary, Derivatives) else boundary.value
        if isinstance(boundary, Derivative):
            order = _arrays.plain("the order", boundary.order)
            kind, orders = _options.code("order of an end's derivative", _options.DERIVATIVES, order), [order]
        elif isinstance(boundary, Derivatives):
            second, orders = self._setting("the second derivative", boundary.second, [{axis: 2}]), [1]
            if second.ndim or (self._is_complex and second != 0):
                raise InvalidArgumentError(
                    "of two derivatives, the second must be one number, and 0 for complex values"
                )
        else:
            weights = _arrays.vector("the weights", boundary.weights, 3)
            orders = [order for order in range(3) if weights[order]]
        data = self._setting("the end data", given, ({axis: order} for order in orders))
        is_constant = data.ndim == 0 and (not self._is_complex or data == 0)
        value, ends = float(data.real) if is_constant else 0.0, ("low", "high") if side == "both" else (side,)
        if isinstance(boundary, Derivative):
            check(lib.gspl_set_boundary(handle, axis, _options.SIDES[side], kind, value))
        elif isinstance(boundary, Derivatives):
            check(lib.gspl_set_boundary_derivatives(handle, axis, _options.SIDES[side], value, float(second.real)))
        else:
            for end in ends:
                knots = self.knots[axis]
                at = (knots.min() if end == "low" else knots.max()) if boundary.at is None else boundary.at
                at = _arrays.scalar("the condition's coordinate", at, self._axis_units[axis])
                check(
                    lib.gspl_set_boundary_linear(handle, axis, _options.SIDES[end], _arrays.address(weights), at, value)
                )
        for end in () if is_constant else ends:
            self._set_face(handle, [end if k == axis else None for k in range(self._ndim)], data)

    def _face(self, sides: Sequence[str | None]) -> tuple[object, tuple[int, ...]]:
        """The sides as C takes them, and the shape of the data there."""
        codes = _arrays.integers(_options.code("side of a face", _options.FACE_SIDES, side) for side in sides)
        shape = tuple(size for size, side in zip(self.shape, sides, strict=True) if side is None)
        return codes, shape + self._field_shape

    def _set_face(self, handle: Handle, sides: Sequence[str | None], data: Array) -> None:
        codes, wanted = self._face(sides)
        try:
            face = np.broadcast_to(data, wanted)
        except ValueError:
            raise InvalidArgumentError(f"the end data have the shape {data.shape}, and need {wanted}") from None
        table = _arrays.as_table(face[tuple(slice(None) if side is None else None for side in sides)], self._ndim)
        check(lib.gspl_set_boundary_values(handle, codes, _arrays.address(table), _arrays.steps(table.strides)))

    def _set_extrapolation(self, handle: Handle, axis: int, side: str, extrapolate: Extrapolation) -> None:
        if _options.is_fill(extrapolate):
            policy, fill = _abi.OUTSIDE_FILL, _arrays.scalar("the fill", extrapolate, self._value_unit)
            if math.isfinite(fill) and fill != 0 and read("the fill", extrapolate).units:
                self._has_measured_settings = True
        else:
            policy = _options.code("extrapolation", _options.POLICIES, extrapolate, ", or a number to fill with")
            fill = 0.0
        if self._is_complex and fill != 0 and not math.isnan(fill):
            raise InvalidArgumentError("complex values can be filled only with 0 or NaN, as both parts take the fill")
        check(lib.gspl_set_extrapolation(handle, axis, _options.code("side", _options.SIDES, side), policy, fill))
