"""The cases for many columns in one call."""

import ctypes
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Row, agree, compare, native, random

import gridspline

COUNT, KNOTS, POINTS = 50_000, 40, 10


def loop_of_interp(x: Array, y: Array, at: Array) -> Array:
    out = np.empty(at.shape)
    for column in range(len(at)):
        out[column] = np.interp(at[column], x[column], y[column])
    return out


def textbook(method: str, x: Array, y: Array, at: Array, out: Array) -> Array:
    sizes = map(ctypes.c_size_t, (COUNT, KNOTS, POINTS))
    getattr(native, f"textbook_{method}_columns")(*sizes, x.ctypes, y.ctypes, at.ctypes, out.ctypes)
    return out


def columns() -> Iterator[Row]:
    """Columns of 40 knots and 10 points, for each column"""
    x, y = np.cumsum(random.uniform(0.5, 1.5, (COUNT, KNOTS)), axis=1), random.random((COUNT, KNOTS))
    at = random.uniform(x[:, :1], x[:, -1:], (COUNT, POINTS))
    ours, theirs = partial(gridspline.columns, x, y, at, "linear"), partial(loop_of_interp, x, y, at)
    agree("linear columns", ours(), theirs())
    yield compare("linear", ours, "a loop of numpy.interp", theirs, COUNT, 8)
    for method, ends in (("linear", "natural"), ("pchip", "natural"), ("cubic", "natural"), ("cubic", "not-a-knot")):
        theirs = partial(textbook, method, x, y, at, np.zeros(at.shape))
        agree(f"{method} columns", gridspline.columns(x, y, at, method, "natural"), theirs())
        ours = partial(gridspline.columns, x, y, at, method, ends, out=np.zeros(at.shape))
        case, other = (f"cubic, {ends}", " with natural ends") if method == "cubic" else (method, "")
        yield compare(case, ours, f"a textbook loop{other}", theirs, COUNT, 1)


SECTIONS = [columns]
