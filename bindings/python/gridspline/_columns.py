"""Many tables of one axis in one call, with no spline to keep."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi, _arrays, _options, _units
from ._arrays import Array
from ._errors import InvalidArgumentError
from ._library import check, lib
from ._options import Derivative, Extrapolation
from ._reading import measure, read
from ._units import Unit


def columns(
    x: ArrayLike,
    y: ArrayLike,
    at: ArrayLike,
    method: str = "cubic",
    boundary: str | Derivative = "not-a-knot",
    extrapolate: Extrapolation = "error",
    *,
    out: Array | None = None,
) -> Array:
    """Interpolates many columns, each with its own knots, values and points, as a Spline of each would.

    The last dimension of each array runs along a column. The others are broadcast, so all columns share a 1-D array.
    The result has those dimensions, and then the points'. Messages count the columns in C order.

    Args:
        x: The knots, ascending or descending column by column.
        y: The real values at the knots. NaN and masked values are holes.
        at: The coordinates, in any order, or one number for all columns. Masked ones give masked results.
        method: As for Spline.
        boundary: For both ends: "not-a-knot", "natural", "clamped", "periodic", "end-cubic", or a Derivative of one
            number.
        extrapolate: For both sides: "error", "clamp", "linear", "extend", or a number to fill with.
        out: An array of float64 for the results. If a bad column or a refused point raises an error, `out` holds NaN
            for those and the results of all others.
    """
    (x_reading, x_unit), (y_reading, y_unit), at_reading = (
        measure("the knots", x),
        measure("the values", y),
        read("the points", at),
    )
    at_reading.require_unit("the points", x_unit)
    knots, points = _arrays.numbers("the knots", x_reading), _arrays.floats("the points", at_reading.data)
    values = _arrays.with_holes("the values", y_reading, allow_complex=False).astype(np.float64, copy=False)
    settings = (
        _options.code("method", _options.METHODS, method),
        *_boundary(boundary, x_unit, y_unit),
        *_policy(extrapolate, y_unit),
    )
    leading = _leading_shape(knots, values, points)
    shape = leading + points.shape[-1:]
    results = np.empty(shape) if out is None else _checked_output(out, shape)
    if at_reading.mask is None:
        _interpolate(settings, leading, [knots, values, points], results)
        return results
    # A column's own knot stands in for a masked point, since it cannot be refused.
    mask, stand_ins = at_reading.mask, knots[..., :1] if knots.shape[-1] else 0.0
    _interpolate(settings, leading, [knots, values, np.where(mask, stand_ins, points)], results)
    mask = np.broadcast_to(mask, shape).copy()
    results[mask] = np.nan
    return np.ma.MaskedArray(results, mask)


def _boundary(boundary: object, x_unit: Unit, y_unit: Unit) -> tuple[int, float]:
    if not isinstance(boundary, Derivative):
        return _options.code("boundary of columns", _options.BOUNDARIES, boundary, ", or a Derivative"), 0.0
    order = _arrays.plain("the order", boundary.order)
    kind = _options.code("order of an end's derivative", _options.DERIVATIVES, order)
    return kind, _arrays.scalar("the end data", boundary.value, _units.product(y_unit, [(x_unit, -order)]))


def _policy(extrapolate: object, y_unit: Unit) -> tuple[int, float]:
    if _options.is_fill(extrapolate):
        return _abi.OUTSIDE_FILL, _arrays.scalar("the fill", extrapolate, y_unit)
    return _options.code("extrapolation of columns", _options.POLICIES, extrapolate, ", or a number to fill with"), 0.0


def _leading_shape(knots: Array, values: Array, points: Array) -> tuple[int, ...]:
    if knots.ndim == 0 or knots.shape[-1:] != values.shape[-1:]:
        shapes = f"the knots have the shape {knots.shape} and the values {values.shape}"
        raise InvalidArgumentError(f"{shapes}: both need a last dimension, of the same length")
    try:
        return np.broadcast_shapes(knots.shape[:-1], values.shape[:-1], points.shape[:-1])
    except ValueError:
        shapes = (
            f"the knots, the values and the points have the shapes {knots.shape}, {values.shape} and {points.shape}"
        )
        raise InvalidArgumentError(f"{shapes}: all but their last dimensions must broadcast") from None


def _checked_output(out: Any, shape: tuple[int, ...]) -> Array:
    # A subclass's mask or unit would not fit the numbers that are written into it.
    if type(out) not in (np.ndarray, np.memmap) or out.dtype != np.float64:
        raise TypeError("out must be a plain NumPy array of float64")
    if out.shape != shape:
        raise InvalidArgumentError(f"out has the shape {out.shape}, and the results need {shape}")
    if not out.flags.writeable:
        raise InvalidArgumentError("out is read-only")
    checked: Array = out
    return checked


def _interpolate(settings: tuple[float, ...], leading: tuple[int, ...], inputs: list[Array], results: Array) -> None:
    """Reshaping copies an array only if no one stride steps through all its columns."""
    count, lengths = math.prod(leading), [math.prod(array.shape[-1:]) for array in inputs]
    rows = [np.broadcast_to(array, (*leading, n)).reshape(count, n) for array, n in zip(inputs, lengths, strict=True)]
    target = _arrays.floats("out", results.reshape(count, lengths[2]))
    if any(np.may_share_memory(target, array) for array in rows):
        target = target.copy()
    arrays = [part for array in (*rows, target) for part in (_arrays.address(array), _arrays.steps(array.strides))]
    status = lib.gspl_columns(*settings, count, lengths[0], lengths[2], *arrays)
    if not np.may_share_memory(target, results):
        results[...] = target.reshape(results.shape)
    check(status)
