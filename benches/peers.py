"""The cases that run beside other libraries."""

import ctypes
from collections.abc import Callable, Iterator
from functools import partial

import interpn
import numpy as np
from harness import (
    Array,
    Row,
    agree,
    batch,
    batch_limit,
    compare,
    knots,
    label,
    limit,
    native,
    one_by_one,
    random,
    regridding,
)
from scipy import interpolate

from gridspline import Curve, Derivative, Spline, chebyshev_nodes

# (axes, knots an axis, points, target on even knots, target on uneven knots)
CUBIC = [
    (1, 1000, 1_000_000, 8, 12),
    (2, 64, 1_000_000, 6, 12),
    (2, 2048, 500_000, 7, 10),
    (3, 32, 300_000, 5, 10),
    (3, 200, 200_000, 6, 7),
    (4, 16, 50_000, 11, 11),
    (6, 8, 2_000, 25, 25),
]
OTHER_SIZES = [
    (1, 50, 200_000, 8, 12),
    (1, 10_000, 200_000, 8, 12),
    (2, 20, 200_000, 6, 12),
    (2, 300, 200_000, 6, 12),
    (3, 12, 100_000, 5, 10),
    (3, 64, 100_000, 5, 10),
    (4, 8, 20_000, 11, 11),
]
FIT_TARGETS = (6, 12)


def beside_interpn(cases: list[tuple[int, int, int, int, int]], method: str) -> Iterator[Row]:
    is_cubic = method == "cubic"
    for ndim, size, count, *targets in cases:
        for is_uneven in (False, True):
            name, x = label(ndim, size, is_uneven), knots(size, is_uneven)
            values, points, out = random.random((size,) * ndim), random.random((ndim, count)), np.zeros(count)
            kind = getattr(
                interpn, ("MultiBspline" if is_cubic else "Multilinear") + ("Rectilinear" if is_uneven else "Regular")
            )
            grid = ([x] * ndim,) if is_uneven else ([size] * ndim, np.zeros(ndim), np.full(ndim, x[1]))
            # Its B-splines end with a zero third derivative.
            ours = batch(Spline([x] * ndim, values, method, Derivative(3)), points)
            theirs = partial(kind.new(*grid, values).eval, list(points), out)
            agree(name, ours(), theirs())
            bound = batch_limit(ndim, size, count, 4 if is_cubic else 2)
            yield compare(name, ours, "interpn", theirs, count, targets[is_uneven], limit=bound)


def cubic_batches() -> Iterator[Row]:
    """Cubic batches"""
    return beside_interpn(CUBIC, "cubic")


def other_sizes() -> Iterator[Row]:
    """Cubic batches at other sizes"""
    return beside_interpn(OTHER_SIZES, "cubic")


def linear_batches() -> Iterator[Row]:
    """Multilinear batches"""
    return beside_interpn(
        [(ndim, size, 300_000, 2, 4) for ndim, size in ((1, 1000), (2, 64), (3, 32), (4, 16))], "linear"
    )


def fits() -> Iterator[Row]:
    """Create and fit, for each node"""
    for ndim, size in ((2, 2048), (3, 200), (2, 1000), (3, 100)):
        for is_uneven in (False, True):
            x, values = knots(size, is_uneven), random.random((size,) * ndim)
            fit = getattr(interpn.raw, f"coefficients_bspline_{'rectilinear' if is_uneven else 'regular'}_f64")

            def theirs(fit: Callable[..., None], grid: list[object], values: Array) -> None:
                fit(grid, values.ravel(), np.empty(values.size), np.empty(20 * len(values)))

            # The table is read, and fresh memory is cleared, written, and read and written once for each axis.
            bound = limit(0, 0, 8 * ndim, 8 * (3 + 2 * ndim))
            ours, peer = (
                partial(Spline, [x] * ndim, values),
                partial(theirs, fit, [x if is_uneven else size] * ndim, values),
            )
            yield compare(
                label(ndim, size, is_uneven), ours, "interpn", peer, values.size, FIT_TARGETS[is_uneven], limit=bound
            )


def loop(library: str, x: Array, values: Array, points: Array) -> Callable[[], Array]:
    """A compiled loop that makes one call for each of points[point][axis]."""
    make, out = getattr(native, f"make_{library}"), np.zeros(len(points))
    make.restype = ctypes.c_void_p
    handle = ctypes.c_void_p(make(ctypes.c_size_t(values.ndim), ctypes.c_size_t(len(x)), x.ctypes, values.ctypes))

    def run() -> Array:
        native.run_loop(handle, ctypes.c_size_t(len(points)), points.ctypes, out.ctypes)
        return out

    return run


def single_points() -> Iterator[Row]:
    """One point a call"""
    count = 100_000
    for ndim, size in ((1, 1000), (2, 64)):
        x, values, scattered = knots(size, True), random.random((size,) * ndim), random.random((count, ndim))
        moving = 0.5 + 0.49 * np.sin(1e-4 * np.arange(count)[:, None] + np.arange(ndim))
        name, bound = label(ndim, size, True), batch_limit(ndim, size, count)
        for motion, points, target in (("random", scattered, 6), ("slowly moving", moving, 1.5)):
            ours = loop("c", x, values, points)
            for peer, goal in (("GSL", target), ("ALGLIB", 1)):
                theirs = loop(peer.lower(), x, values, points)
                is_parabolic = peer == "ALGLIB" and ndim == 2
                agree(
                    name, Spline([x] * 2, values, boundary=Derivative(3))(points) if is_parabolic else ours(), theirs()
                )
                yield compare(f"{name}, {motion}", ours, peer, theirs, count, goal, limit=bound)
        for layer, library in (("C++", "cpp"), ("Fortran", "fortran")):
            ours, plain = loop(library, x, values, scattered), loop("c", x, values, scattered)
            agree(name, ours(), plain())
            yield compare(f"{name}, from {layer}", ours, "C", plain, count, 2, "extra")
    x, values, points = knots(1000), random.random(1000), random.uniform(0.05, 0.95, (count, 1))
    ours, theirs = loop("c", x, values, points), loop("boost", x, values, points)
    agree("Boost.Math, away from the ends", ours(), theirs())
    yield compare("1000 even, random", ours, "Boost.Math", theirs, count, 1, limit=batch_limit(1, 1000, count))


def even_points() -> Iterator[Row]:
    """One point a call, on even cubic tables"""
    for ndim, size, fields, count in (
        (1, 1000, 1, 200_000),
        (2, 64, 1, 200_000),
        (2, 2048, 1, 200_000),
        (3, 32, 64, 10_000),
    ):
        spline = Spline([knots(size)] * ndim, random.random((size,) * ndim + (fields,)))
        name, points = (
            label(ndim, size) + (f" with {fields} fields" if fields > 1 else ""),
            random.random((ndim, count)),
        )
        ours, theirs = one_by_one(spline, points), one_by_one(spline, points, "make_even_cubic", size)
        agree(name, ours(), theirs())
        yield compare(name, ours, "plain code with no range check", theirs, count, 1.3)


def beside_scipy() -> Iterator[Row]:
    """Beside SciPy"""
    x, values, fine = knots(64), random.random((64, 64)), knots(2000)
    spline, regridder = Spline((x, x), values), interpolate.RectBivariateSpline(x, x, values)
    ours, theirs = regridding(spline, [fine] * 2), partial(regridder, fine, fine)
    agree("regridding", ours(), theirs())
    yield compare(
        "64² regridded to 2000²", ours, "RectBivariateSpline", theirs, 2000**2, 15, limit=limit(1, 528, 4, 16)
    )

    peer, points = interpolate.NdBSpline(*spline.to_bspline()), list(random.random((2000, 2)))
    agree("one point", spline(points[0]), peer(points[0]))
    yield compare(
        "64², one point from Python",
        lambda: [*map(spline, points)],
        "NdBSpline",
        lambda: [*map(peer, points)],
        len(points),
        2,
    )

    at, y = random.random(50_000), random.random(100)
    for name, nodes, make, kind in (
        ("polynomial", chebyshev_nodes(100, 0, 1), Curve.polynomial, interpolate.BarycentricInterpolator),
        ("Floater–Hormann", knots(100), Curve.floater_hormann, interpolate.FloaterHormannInterpolator),
    ):
        curve, other = partial(make(nodes, y), at), partial(kind(nodes, y), at)
        agree(name, curve(), other())
        yield compare(f"{name}, 100 nodes", curve, kind.__name__, other, len(at), 5)


SECTIONS = [cubic_batches, other_sizes, fits, linear_batches, single_points, even_points, beside_scipy]
