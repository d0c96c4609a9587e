"""What the benchmark's cases share: timing in pairs, calls through the C interface, and the machine's limits."""

import ctypes
import functools
import math
import os
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from gridspline import Spline
from gridspline._arrays import address, addresses, integers, lengths
from gridspline._library import check, lib

Array = NDArray[Any]
Action = Callable[[], object]
PAIRS = 7
native = ctypes.CDLL(os.environ["GRIDSPLINE_BENCH_NATIVE"])
random = np.random.default_rng(0)


@dataclass
class Row:
    """A "speed" is the other's time over ours, a "cost" ours over the other's, and "extra" their difference in ns.

    A "size" is in bytes, for each of what `other` names.
    """

    case: str
    other: str
    kind: Literal["speed", "cost", "extra", "size"]
    figure: float
    target: float
    nanoseconds: float
    limit: tuple[str, float] | None = None

    @property
    def is_met(self) -> bool:
        return self.figure >= self.target if self.kind == "speed" else self.figure <= self.target


def seconds(action: Action) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def compare(
    case: str,
    ours: Action,
    other: str,
    theirs: Action,
    count: int,
    target: float,
    kind: Literal["speed", "cost", "extra"] = "speed",
    limit: tuple[str, float] | None = None,
) -> Row:
    """The median over pairs of runs, which holds when the machine's speed drifts. `count` is the work in one run."""
    pairs = [(seconds(theirs) * 1e9 / count, seconds(ours) * 1e9 / count) for _ in range(PAIRS)]
    figures = [{"speed": b / a, "cost": a / b, "extra": a - b}[kind] for b, a in pairs]
    return Row(case, other, kind, statistics.median(figures), target, statistics.median(a for _, a in pairs), limit)


def agree(case: str, ours: Array, theirs: Array, tolerance: float = 1e-10) -> None:
    if not np.allclose(np.ravel(ours), np.ravel(theirs), rtol=0, atol=tolerance):
        raise SystemExit(f"{case}: the results differ by {np.abs(np.ravel(ours) - np.ravel(theirs)).max()}")


def knots(count: int, is_uneven: bool = False) -> Array:
    """On [0, 1]. Uneven steps grow twentyfold."""
    x = np.linspace(0, 1, count)
    return np.expm1(3 * x) / np.expm1(3) if is_uneven else x


def label(ndim: int, count: int, is_uneven: bool | None = None) -> str:
    return f"{count}{' ²³⁴⁵⁶'[ndim - 1].strip()}" + {None: "", False: " even", True: " uneven"}[is_uneven]


def batch(spline: Spline, points: Array, orders: Sequence[int] | None = None) -> Callable[[], Array]:
    """gspl_eval_batch on points[axis][point], into the same array each time."""
    out = np.zeros((points.shape[1], *spline.field_shape))

    def run() -> Array:
        coordinates, given = addresses(list(points)), orders and integers(orders)
        check(lib.gspl_eval_batch(spline._handle, given, len(out), coordinates, None, address(out), None))
        return out

    return run


def one_by_one(spline: Spline, points: Array, make: str = "make_on_handle", *sizes: int) -> Callable[[], Array]:
    """A compiled loop of gspl_eval, or of another routine on the same spline, over points[axis][point]."""
    rows, out, maker = points.T.copy(), np.zeros((points.shape[1], *spline.field_shape)), getattr(native, make)
    maker.restype = ctypes.c_void_p
    counts = map(ctypes.c_size_t, (len(points), math.prod(spline.field_shape), *sizes))
    loop = ctypes.c_void_p(maker(spline._handle, *counts))

    # The loop only borrows the spline, so this keeps it alive.
    def run(kept: Spline = spline) -> Array:
        native.run_loop(loop, ctypes.c_size_t(len(out)), rows.ctypes, out.ctypes)
        return out

    return run


def regridding(spline: Spline, axes: list[Array]) -> Callable[[], Array]:
    """gspl_eval_grid, into the same array each time."""
    out = np.zeros([len(x) for x in axes])

    def run() -> Array:
        check(lib.gspl_eval_grid(spline._handle, None, lengths(axes), addresses(axes), address(out), None))
        return out

    return run


def _best(function: Any, count: float, *arguments: object) -> float:
    return min(seconds(lambda: function(*arguments)) for _ in range(5)) * 1e9 / count


@functools.cache
def row_load_time(table_bytes: int) -> float:
    """ns for four doubles from a random place in a table of this size."""
    table = np.ones(table_bytes // 8 + 640)
    places = random.integers(table_bytes // 8, size=50_000, dtype=np.uint32)
    return _best(native.read_rows, 16 * len(places), table.ctypes, places.ctypes, ctypes.c_size_t(len(places)))


@functools.cache
def byte_time() -> float:
    """ns a byte to read 128 MB in order."""
    table = np.ones(1 << 24)
    return _best(native.read_in_order, table.nbytes, table.ctypes, ctypes.c_size_t(table.size))


@functools.cache
def multiply_add_time() -> float:
    return _best(native.multiply_add, 1e8, ctypes.c_size_t(10**8), ctypes.c_double(0.5))


def limit(rows: float, table_bytes: int, multiply_adds: float, streamed_bytes: float) -> tuple[str, float]:
    """Which resource needs the longest for this work, and its ns. Sorting could keep any table's rows within 1 MB."""
    times = {
        "loads": rows * row_load_time(min(table_bytes, 1 << 20)) if rows else 0,
        "arithmetic": multiply_adds * multiply_add_time(),
        "memory": streamed_bytes * byte_time(),
    }
    return max(times.items(), key=lambda item: item[1])


def batch_limit(ndim: int, size: int, count: int, width: int = 4, fields: int = 1) -> tuple[str, float]:
    table_bytes, block = 8 * fields * (size + width - 2) ** ndim, fields * width**ndim
    streamed = 8 * (ndim + fields) + min(table_bytes / count, 16 * block)
    rows = block / width if fields == 1 else block / 8
    return limit(rows, table_bytes, block * width / (width - 1) + 3 * width * ndim, streamed)
