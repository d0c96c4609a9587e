"""The cases for PCHIP, other degrees and single precision."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
from harness import Array, Row, agree, batch, compare, knots, label, random, regridding
from scipy import interpolate

from gridspline import Spline
from gridspline._arrays import address, addresses
from gridspline._library import check, lib

COUNT = 200_000


def other_methods() -> Iterator[Row]:
    """Other methods, and single precision"""
    x, y, points = knots(1000, True), random.random(1000), random.random((1, COUNT))
    ours, theirs = batch(Spline(x, y, "pchip"), points), partial(interpolate.PchipInterpolator(x, y), points[0])
    agree("PCHIP", ours(), theirs())
    yield compare("PCHIP, 1000 uneven", ours, "PchipInterpolator", theirs, COUNT, 5)

    axes, table, points = [knots(16)] * 3, random.random((16,) * 3), random.random((3, 200))
    ours = batch(Spline(axes, table, "pchip"), points)
    theirs = partial(interpolate.RegularGridInterpolator(axes, table, "pchip"), points.T)
    agree("PCHIP in three dimensions", ours(), theirs())
    yield compare("PCHIP, 16³", ours, "RegularGridInterpolator", theirs, 200, 50)

    axes, table, points = [knots(32)] * 3, random.random((32, 32, 32, 64)), random.random((3, COUNT))
    single, floats, out = (
        Spline(axes, table, precision="single"),
        points.astype(np.float32),
        np.zeros((COUNT, 64), np.float32),
    )
    run = partial(
        lib.gspl_eval_batch_f32, single._handle, None, COUNT, addresses(list(floats)), None, address(out), None
    )
    double = batch(Spline(axes, table), floats.astype(float))
    check(run())
    agree("single precision", out, double(), 1e-5)
    yield compare("float, 32³ with 64 fields", run, "our double", double, COUNT, 1.5)


def degrees() -> Iterator[Row]:
    """Other degrees"""
    for degree, (ndim, size) in product((0, 2, 4, 5, 6, 7), ((1, 1000), (2, 64), (3, 32))):
        for is_uneven in (False, True):
            spline = Spline([knots(size, is_uneven)] * ndim, random.random((size,) * ndim), degree=degree)
            points, case = random.random((ndim, 50_000)), f"degree {degree}, {label(ndim, size, is_uneven)}"
            ours, theirs = batch(spline, points), partial(interpolate.NdBSpline(*spline.to_bspline()), points.T.copy())
            agree(case, ours(), theirs())
            yield compare(case, ours, "NdBSpline", theirs, 50_000, 10)


def pchip_grids() -> Iterator[Row]:
    """PCHIP regridding"""

    def two_passes(x: Array, table: Array, fine: Array) -> Array:
        rows = interpolate.PchipInterpolator(x, table, axis=1)(fine)
        return np.asarray(interpolate.PchipInterpolator(x, rows, axis=0)(fine))

    for size, new_size in ((64, 2000), (500, 700)):
        x, table, fine = knots(size), random.random((size, size)), knots(new_size)
        ours, theirs = regridding(Spline((x, x), table, "pchip"), [fine] * 2), partial(two_passes, x, table, fine)
        agree("PCHIP regridding", ours(), theirs())
        yield compare(f"{size}² to {new_size}²", ours, "two passes of PchipInterpolator", theirs, new_size**2, 4)


SECTIONS = [other_methods, degrees, pchip_grids]
