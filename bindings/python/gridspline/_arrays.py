"""From whatever a caller has to arrays that the library can read, copying only when it must."""

import ctypes
import operator
import sys
from collections.abc import Iterable, Sequence
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidArgumentError, InvalidDataError

Array = NDArray[Any]
Doubles = NDArray[np.float64]

_CONTAINERS = (list, tuple)


def has_mask(given: object) -> bool:
    """NumPy drops the masks of arrays inside lists, so those are searched too."""
    if isinstance(given, _CONTAINERS):
        kinds = set(map(type, given))
        return any(issubclass(kind, (*_CONTAINERS, np.ndarray)) for kind in kinds) and any(map(has_mask, given))
    return isinstance(given, np.ma.MaskedArray)


def split_mask(given: Any) -> tuple[Any, NDArray[np.bool_] | None]:
    """The data without masks, and the mask if there was one."""
    if not has_mask(given):
        return given, None
    if isinstance(given, np.ma.MaskedArray):
        return np.asarray(given), np.ma.getmaskarray(given)
    parts = [split_mask(part) for part in given]
    masks = [np.zeros(np.shape(data), bool) if mask is None else mask for data, mask in parts]
    return [data for data, _ in parts], np.array(masks)


def numbers(what: str, given: Any, allow_complex: bool = False, allow_single: bool = False) -> Array:
    """An aligned array of native doubles, or of the other types that are allowed. No element may be masked."""
    data, mask = split_mask(given)
    if mask is not None and mask.any():
        raise InvalidDataError(f"{what}: the element at {tuple(np.argwhere(mask)[0].tolist())} is masked")
    array = np.asarray(data)
    if array.dtype.kind not in ("biufOc" if allow_complex else "biufO"):
        raise TypeError(f"{what} must be {'' if allow_complex else 'real '}numbers, not {array.dtype}")
    if not (allow_single and array.dtype == np.float32):
        array = array.astype(np.complex128 if array.dtype.kind == "c" else np.float64, copy=False)
    is_aligned = array.flags.aligned and not any(step % min(array.itemsize, 8) for step in array.strides)
    return array if is_aligned else array.copy()


def with_holes(given: Any, allow_complex: bool) -> Array:
    """A table's values, in which a masked one is NaN."""
    data, mask = split_mask(given)
    array = numbers("the values", data, allow_complex, allow_single=True)
    if mask is not None and mask.any():
        array = array.copy()
        array[mask] = complex(np.nan, np.nan) if array.dtype.kind == "c" else np.nan
    return array


def vector(what: str, given: Any, length: int | None = None) -> Doubles:
    array = numbers(what, given)
    if array.ndim != 1:
        raise InvalidArgumentError(f"{what} must be one-dimensional, and have the shape {array.shape}")
    if length not in (None, len(array)):
        raise InvalidArgumentError(f"{what} must be {length} numbers, not {len(array)}")
    return np.ascontiguousarray(array)


def axes(what: str, given: Any) -> list[Doubles]:
    """A vector for each axis, from a sequence of them or from one alone."""
    is_single = len(given) > 0 and np.ndim(next(iter(given))) == 0
    return [vector(f"the {what} of axis {k}", axis) for k, axis in enumerate([given] if is_single else given)]


def as_table(array: Array, ndim: int) -> Doubles:
    """With all the fields in one last dimension, where a complex number is two."""
    if array.dtype.kind == "c":
        array = array[..., None].view(np.float64)
    return array.reshape(*array.shape[:ndim], int(np.prod(array.shape[ndim:])))


def address(array: Array | None) -> int | None:
    return None if array is None else array.ctypes.data


def addresses(arrays: Sequence[Array]) -> Any:
    return (ctypes.c_void_p * len(arrays))(*map(address, arrays))


def lengths(arrays: Sequence[Array]) -> Any:
    return sizes(map(len, arrays))


def sizes(values: Iterable[SupportsIndex]) -> Any:
    given = [operator.index(value) for value in values]
    if not all(0 <= value <= sys.maxsize for value in given):
        raise InvalidArgumentError(f"{given} has a number that is negative or too large")
    return (ctypes.c_size_t * len(given))(*given)


def steps(byte_strides: Iterable[int], itemsize: int = 8) -> Any:
    given = [stride // itemsize for stride in byte_strides]
    return (ctypes.c_ssize_t * len(given))(*given)


def integers(values: Iterable[SupportsIndex]) -> Any:
    """ctypes would wrap large ones round, so they are clipped."""
    given = [max(-(2**31), min(operator.index(value), 2**31 - 1)) for value in values]
    return (ctypes.c_int32 * len(given))(*given)
