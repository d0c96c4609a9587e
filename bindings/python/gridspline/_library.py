"""Loading the shared library, calling it, and owning its handles."""

import ctypes
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from . import _abi, _arrays
from ._arrays import Doubles, address
from ._errors import BY_STATUS, InternalError, InvalidArgumentError, OutOfRangeError


def _locate() -> str:
    """An explicit choice, else the bundled copy, else the system's."""
    plain, versioned = {
        "darwin": ("libgridspline.dylib", f"libgridspline.{_abi.ABI_VERSION}.dylib"),
        "win32": ("gridspline.dll",) * 2,
    }.get(sys.platform, ("libgridspline.so", f"libgridspline.so.{_abi.ABI_VERSION}"))
    bundled = Path(__file__).with_name(plain)
    return os.environ.get("GRIDSPLINE_LIBRARY") or (str(bundled) if bundled.exists() else versioned)


def _load() -> ctypes.CDLL:
    path = _locate()
    try:
        library = ctypes.CDLL(path)
        if (found := library.gspl_abi_version()) != _abi.ABI_VERSION:
            raise ImportError(f"{path} has the ABI version {found}, and this package needs {_abi.ABI_VERSION}")
        for name, (result, *arguments) in _abi.SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except OSError as error:
        raise ImportError(f"cannot load {path} ({error}); GRIDSPLINE_LIBRARY may name the library's file") from error
    except AttributeError as error:
        raise ImportError(f"{path} is not gridspline, or is older than this package ({error})") from error
    return library


lib = _load()


def check(status: int, results: object = None) -> None:
    """`results` are those of a call that goes on past the points that it refuses."""
    if status:
        error = BY_STATUS.get(status, InternalError)(lib.gspl_last_error().decode(errors="replace"))
        if isinstance(error, OutOfRangeError):
            error.results = results
        raise error


def ask_size(question: Callable[..., int], *arguments: object) -> int:
    """Calls a function whose last argument receives a size_t."""
    answer = ctypes.c_size_t()
    check(question(*arguments, ctypes.byref(answer)))
    return answer.value


def ask_all(question: Callable[..., int], *arguments: object) -> Doubles:
    """Calls a function whose last arguments are a capacity, an array and a count, until the results fit."""
    found = np.empty(8)
    while (count := ask_size(question, *arguments, len(found), address(found))) > len(found):
        found = np.empty(count)
    return found[:count]


class Handle:
    """A C object, which lives as long as anything refers to this: a call in progress in another thread, too."""

    __slots__ = ("_as_parameter_", "_free", "viewed")

    viewed: object
    """Memory that the C object reads."""

    def __init__(self, free: Callable[[Any], None], create: Callable[..., int], *arguments: object) -> None:
        self._as_parameter_, self._free = ctypes.c_void_p(), free
        check(create(*arguments, ctypes.byref(self._as_parameter_)))

    def __del__(self) -> None:
        self._free(self._as_parameter_)


def set_num_threads(count: int) -> None:
    """Sets how many threads a large call may use, for the whole process. 0 restores the default."""
    if _arrays.plain("the number of threads", count) < 0:
        raise InvalidArgumentError(f"the number of threads is {count}, which is negative")
    check(lib.gspl_set_num_threads(min(count, 2**31)))


def num_threads() -> int:
    """How many threads a large call may use, the caller's included."""
    return int(lib.gspl_num_threads())


def version() -> str:
    """The version of the shared library."""
    return str(lib.gspl_version().decode())


def simd_level() -> str:
    """The vector instructions in use: "avx512", "avx2" or "portable"."""
    return str(lib.gspl_simd_level().decode())
