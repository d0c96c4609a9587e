"""The options of an axis, and their codes in the C interface."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._errors import InvalidArgumentError


@dataclass(frozen=True, eq=False)
class Derivative:
    """An end condition that gives the derivative of this order.

    `value` is a number, or an array that broadcasts to the table's shape without the axis.
    """

    order: int
    value: ArrayLike = 0.0


@dataclass(frozen=True, eq=False)
class Derivatives:
    """An end condition that gives both the first and the second derivative, for degrees from 4 up.

    `first` is as the value of a Derivative, and `second` is a number.
    """

    first: ArrayLike = 0.0
    second: float = 0.0


@dataclass(frozen=True, eq=False)
class LinearCondition:
    """The end condition `weights[0] S + weights[1] S' + weights[2] S'' = value`.

    It holds on the end cell's polynomial at the coordinate `at`, by default the end knot. `value` is as for a
    Derivative.
    """

    weights: tuple[float, float, float]
    value: ArrayLike = 0.0
    at: float | None = None


@dataclass(frozen=True)
class Period:
    """A periodic axis whose table leaves out the knot that closes the period."""

    length: float


Boundary = str | Derivative | Derivatives | LinearCondition | Period
Extrapolation = str | float

SIDES = {"low": _abi.LOW, "high": _abi.HIGH, "both": _abi.BOTH}
FACE_SIDES = {None: _abi.ALONG, "low": _abi.LOW, "high": _abi.HIGH}
METHODS = _abi.METHODS
SCALES = {"plain": _abi.SCALE_PLAIN, "log": _abi.SCALE_LOG}
HOLES = {"propagate": _abi.HOLES_PROPAGATE, "mask": _abi.HOLES_MASK, "fill": _abi.HOLES_FILL}
SPLINES = ("previous", "linear", "quadratic", "cubic", "quartic", "quintic", "sextic", "septic")
"""The method of each degree."""
PRECISIONS = {"double": _abi.DOUBLE, "single": _abi.SINGLE}
BOUNDARIES = {
    "not-a-knot": _abi.NOT_A_KNOT,
    "natural": _abi.NATURAL,
    "clamped": _abi.FIRST_DERIVATIVE,
    "periodic": _abi.PERIODIC,
    "end-cubic": _abi.END_CUBIC,
}
DERIVATIVES = {1: _abi.FIRST_DERIVATIVE, 2: _abi.SECOND_DERIVATIVE, 3: _abi.THIRD_DERIVATIVE}
POLICIES = {
    "error": _abi.OUTSIDE_ERROR,
    "clamp": _abi.OUTSIDE_CLAMP,
    "linear": _abi.OUTSIDE_LINEAR,
    "extend": _abi.OUTSIDE_EXTEND,
}


def code(what: str, codes: Mapping[Any, int], given: object, other: str = "") -> int:
    key = given.replace("_", "-") if isinstance(given, str) else given
    try:
        return codes[key]
    except (KeyError, TypeError):
        raise InvalidArgumentError(
            f"{given!r} is not a valid {what}: use {', '.join(map(repr, codes))}{other}"
        ) from None


def name(codes: Mapping[Any, int], code: int) -> Any:
    """The first key that has this code."""
    return next(key for key, own in codes.items() if own == code)


def flag(what: str, given: object) -> bool:
    if not isinstance(given, bool | np.bool_):
        raise InvalidArgumentError(f"{what} takes True or False, for all axes or for each, not {given!r}")
    return bool(given)


def is_fill(given: object) -> bool:
    """Whether an extrapolation is a number, which may be a quantity or be masked, and not the name of a policy."""
    if isinstance(given, str | bool | np.bool_):
        return False
    return isinstance(given, Real) or getattr(given, "ndim", None) == 0


def per_axis(what: str, given: object, ndim: int, has_sides: bool = False) -> list[Any]:
    """With one axis, a pair is that axis's two sides."""
    if not isinstance(given, list | tuple) or (has_sides and ndim == 1 and len(given) == 2):
        return [given] * ndim
    if len(given) != ndim:
        raise InvalidArgumentError(f"{what} has {len(given)} entries for {ndim} axes")
    return list(given)


def per_end(what: str, given: object, ndim: int) -> list[tuple[int, str, Any]]:
    """The axis, the side and the setting, for an option that may differ between the two ends of an axis."""
    settings = enumerate(per_axis(what, given, ndim, has_sides=True))
    return [(axis, side, setting) for axis, both in settings for side, setting in per_side(both)]


def per_side(given: Any) -> list[tuple[str, Any]]:
    if not isinstance(given, list | tuple):
        return [("both", given)]
    if len(given) != 2:
        raise InvalidArgumentError(f"an axis takes one setting or a pair (low, high), not {given!r}")
    return [("low", given[0]), ("high", given[1])]
