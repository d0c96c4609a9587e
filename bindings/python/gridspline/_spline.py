"""The spline: making one, and making others from it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _options, _saving, _units
from ._arrays import Array
from ._calculus import Calculus
from ._errors import InvalidArgumentError
from ._library import Handle, ask_size, check, lib
from ._options import Boundary, Extrapolation
from ._reading import measure
from ._units import Unit


class Spline(Calculus):
    """An interpolant of a table on a rectangular grid. Any number of threads may share one.

    Each option is one setting for all axes, or a list with one for each. In that list, a boundary, an extrapolation
    or a tolerance may be a pair (low, high); with one axis the pair may stand alone.

    Knots and values may be quantities with units. Every later quantity must then be in the table's own units, which
    are also those of plain numbers and of the results.

    Args:
        knots: A vector for each axis, ascending or descending; in one dimension, the vector itself will do.
        values: The table, real or complex. Dimensions after the axes are fields. NaN and masked values are holes.
        method: One of "cubic", "linear", "nearest", "quintic", "pchip", "akima", "makima", "previous", "next",
            "steffen", "akima-1970", "quadratic", "quartic", "sextic", "septic".
            "akima" and "makima" are both the modified method, and "akima-1970" is SciPy's "akima".
        boundary: "not-a-knot", "natural", "clamped" (zero slope), "periodic", "end-cubic", a Derivative,
            Derivatives, a LinearCondition or a Period.
        extrapolate: "error", "clamp", "linear", "extend", or a number to fill with.
        axis_scale: "plain" or "log".
        value_scale: "plain" or "log", for the whole table.
        precision: "double" or "single", in which the whole table is stored.
        degree: From 0 to 7, in place of a method: the spline that SciPy's `make_interp_spline` gives.
        bspline_knots: The spline's own knots, which are SciPy's `t`. With several axes, a vector or None for each.
        jumps: Whether a knot may be given twice, which splits the axis into pieces that are fitted alone.
        holes: "propagate", which smooth splines refuse; "mask", for NaN in just the cells that touch a hole; or "fill".
        tolerance: How far beyond an end a coordinate still counts as on it.
    """

    def __init__(
        self,
        knots: ArrayLike | Sequence[ArrayLike],
        values: ArrayLike,
        method: str | Sequence[str] = "cubic",
        boundary: Boundary | Sequence[Boundary | Sequence[Boundary]] = "not-a-knot",
        extrapolate: Extrapolation | Sequence[Extrapolation | Sequence[Extrapolation]] = "error",
        *,
        axis_scale: str | Sequence[str] = "plain",
        value_scale: str = "plain",
        precision: str = "double",
        degree: int | Sequence[int | None] | None = None,
        bspline_knots: ArrayLike | Sequence[ArrayLike | None] | None = None,
        jumps: bool | Sequence[bool] = False,
        holes: str = "propagate",
        tolerance: float | Sequence[float | Sequence[float]] = 0.0,
    ) -> None:
        table = self._create(knots, values, jumps)
        handle, ndim = self._handle, self._ndim
        methods = _options.per_axis("method", method, ndim)
        for axis, setting in enumerate(methods):
            self._set_method(handle, axis, setting)
        if degree is not None or bspline_knots is not None:
            self._set_degrees(methods, degree, bspline_knots)
        if not isinstance(holes, str) or holes != "propagate":
            self._set_holes(handle, holes)
        if not isinstance(tolerance, float) or tolerance:
            for axis, side, setting in _options.per_end("tolerance", tolerance, ndim):
                self._set_tolerance(handle, axis, side, setting)
        for axis, setting in enumerate(_options.per_axis("axis_scale", axis_scale, ndim)):
            self._set_axis_scale(handle, axis, setting)
        self._set_value_scale(handle, value_scale)
        self._set_precision(handle, precision)
        for axis, side, setting in _options.per_end("boundary", boundary, ndim):
            self._set_boundary(handle, axis, side, setting)
        for axis, side, setting in _options.per_end("extrapolate", extrapolate, ndim):
            self._set_extrapolation(handle, axis, side, setting)
        self._fit(handle, table)

    def _set_degrees(self, methods: Sequence[str], degree: object, bspline_knots: Any) -> None:
        is_one_vector = self._ndim == 1 and not (isinstance(bspline_knots, list | tuple) and len(bspline_knots) == 1)
        all_knots = [bspline_knots] if is_one_vector else _options.per_axis("bspline_knots", bspline_knots, self._ndim)
        degrees = _options.per_axis("degree", degree, self._ndim)
        for axis, (method, wanted, knots) in enumerate(zip(methods, degrees, all_knots, strict=True)):
            own = _options.SPLINES.index(method) if method in _options.SPLINES else None
            if wanted is None and knots is None:
                continue
            if own is None or (method != "cubic" and wanted not in (None, own)):
                raise InvalidArgumentError(f"axis {axis}: the method {method!r} goes with no other degree or knots")
            self._set_degree(self._handle, axis, own if wanted is None else wanted, knots)

    def _create(self, knots: ArrayLike | Sequence[ArrayLike], values: ArrayLike, jumps: object = False) -> Array:
        """Makes the C object, with its default settings, and returns the table that it has yet to fit."""
        (axes, axis_units), (reading, value_unit) = _arrays.knots(knots), measure("the values", values)
        table = _arrays.with_holes("the values", reading, allow_complex=True)
        ndim, is_complex = len(axes), table.dtype.kind == "c"
        nfields = math.prod(table.shape[ndim:]) * (2 if is_complex else 1)
        given = ndim, _arrays.lengths(axes), _arrays.addresses(axes)
        if jumps is False:
            handle = Handle(lib.gspl_free, lib.gspl_create, *given, nfields)
        else:
            flags = _arrays.integers(
                int(_options.flag("jumps", each)) for each in _options.per_axis("jumps", jumps, ndim)
            )
            handle = Handle(lib.gspl_free, lib.gspl_create_with_jumps, *given, flags, nfields)
        self._adopt(handle, table.shape[ndim:], is_complex)
        self._adopt_units(axis_units, value_unit)
        return table

    @classmethod
    def hermite(
        cls,
        knots: ArrayLike | Sequence[ArrayLike],
        tables: Sequence[ArrayLike],
        extrapolate: Extrapolation | Sequence[Extrapolation | Sequence[Extrapolation]] = "error",
        *,
        jumps: bool | Sequence[bool] = False,
    ) -> "Spline":
        """The C1 piecewise cubic with given values and derivatives at every node. See `fit_hermite`.

        A later `fit` gives the default cubic spline.
        """
        if cls is Spline:
            spline = object.__new__(cls)
            spline._create(knots, tables[0], jumps)
            for axis, side, setting in _options.per_end("extrapolate", extrapolate, spline.ndim):
                spline._set_extrapolation(spline._handle, axis, side, setting)
        else:  # A subclass's constructor must run, though its fit is thrown away.
            options: dict[str, Any] = {} if jumps is False else {"jumps": jumps}
            spline = cls(knots, tables[0], "cubic", extrapolate=extrapolate, **options)
        spline.fit_hermite(tables)
        return spline

    @classmethod
    def from_bspline(
        cls, knots: ArrayLike | Sequence[ArrayLike], coefficients: ArrayLike, degrees: int | Sequence[int]
    ) -> "Spline":
        """The same function as SciPy's `NdBSpline(knots, coefficients, degrees)`, on its base interval."""
        (axes, axis_units), (reading, value_unit) = _arrays.knots(knots), measure("the coefficients", coefficients)
        given = _arrays.numbers("the coefficients", reading, allow_complex=True)
        ndim, orders = len(axes), np.broadcast_to(_arrays.plain("the degrees", degrees), len(axes))
        if (wanted := tuple(len(t) - int(k) - 1 for t, k in zip(axes, orders, strict=True))) != given.shape[:ndim]:
            raise InvalidArgumentError(f"the coefficients have the shape {given.shape}, and the knots need {wanted}")
        table, spline = _arrays.as_table(given, ndim), object.__new__(cls)
        sizes = _arrays.sizes(orders, "the degrees"), _arrays.sizes(wanted)
        shape = ndim, *sizes, _arrays.addresses(axes), table.shape[-1]
        handle = Handle(
            lib.gspl_free, lib.gspl_create_bspline, *shape, _arrays.address(table), _arrays.steps(table.strides)
        )
        spline._adopt(handle, given.shape[ndim:], given.dtype.kind == "c")
        spline._adopt_units(axis_units, value_unit)
        return spline

    def save(self, path: _saving.Path) -> None:
        """Replaces the file atomically. It holds no units, and the fields as a flat list of reals: see `load`."""
        check(lib.gspl_save(self._handle, _saving.encoded(path)))

    def to_bytes(self) -> bytes:
        """What `save` writes."""
        return _saving.to_bytes(lib.gspl_get_saved_size, lib.gspl_save_buffer, self._handle)

    @classmethod
    def load(cls, path: _saving.Path, field_shape: Sequence[int] | None = None, dtype: DTypeLike = float) -> "Spline":
        """A spline saved from any language. `field_shape` and a complex `dtype` say how its fields are grouped."""
        return cls._loaded(Handle(lib.gspl_free, lib.gspl_load, _saving.encoded(path)), field_shape, dtype)

    @classmethod
    def from_bytes(cls, buffer: Any, field_shape: Sequence[int] | None = None, dtype: DTypeLike = float) -> "Spline":
        """As `load`, from any contiguous buffer."""
        return cls._loaded(_saving.from_buffer(lib.gspl_free, lib.gspl_load_buffer, buffer), field_shape, dtype)

    @classmethod
    def view(cls, buffer: Any, field_shape: Sequence[int] | None = None, dtype: DTypeLike = float) -> "Spline":
        """As `from_bytes`, leaving the coefficients in the buffer, which must not change. A setter copies them."""
        handle = _saving.from_buffer(lib.gspl_free, lib.gspl_view_buffer, buffer, keep=True)
        return cls._loaded(handle, field_shape, dtype)

    @classmethod
    def _loaded(cls, handle: Handle, field_shape: Sequence[int] | None, dtype: DTypeLike) -> "Spline":
        nfields, parts = ask_size(lib.gspl_get_nfields, handle), 2 if np.dtype(dtype).kind == "c" else 1
        flat = () if nfields == parts else (nfields // parts,)
        shape = flat if field_shape is None else tuple(_arrays.sizes(field_shape, "field_shape"))
        if math.prod(shape) * parts != nfields:
            raise InvalidArgumentError(f"{nfields} real fields do not make the shape {shape} of {np.dtype(dtype)}")
        spline = object.__new__(cls)
        spline._adopt(handle, shape, parts == 2)
        return spline

    def __reduce__(self) -> tuple[Any, ...]:
        state = None
        if any(names := tuple(map(_units.by_name, (*self._axis_units, self._value_unit)))):
            state = {
                "_axis_units": names[:-1],
                "_value_unit": names[-1],
                "_has_measured_settings": self._has_measured_settings,
            }
        return type(self).from_bytes, (self.to_bytes(), self._field_shape, self._dtype.name), state

    def integrate_axis(self, axis: int, low: float, high: float) -> "Spline":
        """The integral along one axis, as a spline of the others."""
        axis = self._axis(axis)
        limits = [_arrays.scalar("the limits", limit, self._axis_units[axis]) for limit in (low, high)]
        handle = Handle(lib.gspl_free, lib.gspl_integrate_axis, self._handle, axis, *limits)
        return self._wrap(handle, _units.product(self._value_unit, [(self._axis_units[axis], 1)]), axis)

    def fix_axis(self, axis: int, coordinate: float) -> "Spline":
        """The spline of the other axes at this coordinate."""
        axis = self._axis(axis)
        coordinate = _arrays.scalar("the coordinate", coordinate, self._axis_units[axis])
        handle = Handle(lib.gspl_free, lib.gspl_fix_axis, self._handle, axis, coordinate)
        return self._wrap(handle, self._value_unit, axis)

    def derivative(self, nu: int | Sequence[int] = 1) -> "Spline":
        """The partial derivative of order `nu[k]` along each axis, as a spline of lower degrees."""
        orders = self._orders(nu)
        handle = Handle(lib.gspl_free, lib.gspl_differentiate, self._handle, orders)
        return self._wrap(handle, self._derivative_unit(dict(enumerate(orders or [0] * self._ndim))))

    def antiderivative(self, axis: int = 0) -> "Spline":
        """The integral along an axis from its low end, as a spline of the next degree. That axis is not periodic."""
        axis = self._axis(axis)
        handle = Handle(lib.gspl_free, lib.gspl_antiderivative, self._handle, axis)
        return self._wrap(handle, self._derivative_unit({axis: -1}))

    def copy(self) -> "Spline":
        """An independent spline. The two share their memory until one is changed."""
        return self._wrap(self._handle, self._value_unit)

    def _wrap(self, handle: Handle, value_unit: Unit, removed_axis: int | None = None) -> "Spline":
        spline = object.__new__(type(self))
        spline._adopt(handle, self._field_shape, self._is_complex)
        axis_units = [unit for k, unit in enumerate(self._axis_units) if k != removed_axis]
        spline._adopt_units(axis_units, value_unit, self._has_measured_settings)
        return spline

    def __copy__(self) -> "Spline":
        return self.copy()

    def __deepcopy__(self, memo: object) -> "Spline":
        return self.copy()

    def __repr__(self) -> str:
        return f"<gridspline.Spline of shape {self.shape}, fields {self._field_shape}, {self._dtype}>"
