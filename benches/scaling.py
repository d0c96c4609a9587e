"""The cases that run beside the library's own plain ones."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from harness import (
    Action,
    Array,
    Row,
    agree,
    batch,
    batch_limit,
    byte_time,
    compare,
    knots,
    label,
    one_by_one,
    random,
    seconds,
)
from peers import loop

import gridspline
from gridspline import Period, Spline
from gridspline._arrays import address, addresses
from gridspline._library import check, lib
from gridspline._options import Extrapolation

COUNT = 200_000
FORMS: dict[str, Callable[[Spline, Array], Callable[[], Array]]] = {"batch": batch, "one point": one_by_one}


def fields() -> Iterator[Row]:
    """Fields and derivatives on 32³"""
    axes, points = [knots(32)] * 3, random.random((3, COUNT))
    spline = Spline(axes, values := random.random((32,) * 3))
    one, eight, many = (batch(Spline(axes, random.random((32, 32, 32, n))), points) for n in (1, 8, 64))
    yield compare("8 fields", eight, "one field", one, COUNT, 4, "cost", batch_limit(3, 32, COUNT, fields=8))
    elapsed = sorted(seconds(many) for _ in range(3))[1] * 1e9 / COUNT
    block_time = 64 * 64 * 8 * byte_time()
    yield Row(
        "64 fields",
        "its blocks at memory bandwidth",
        "cost",
        elapsed / block_time,
        1.2,
        elapsed,
        batch_limit(3, 32, COUNT, fields=64),
    )

    outputs = [np.zeros((COUNT, 3**order)) for order in range(3)]
    arguments = spline._handle, COUNT, addresses(list(points)), None, *map(address, outputs)
    yield compare(
        "value, gradient and Hessian, batch",
        lambda: check(lib.gspl_eval_vgh_batch(*arguments)),
        "a value",
        one,
        COUNT,
        2.5,
        "cost",
    )
    jet, value = (loop(library, axes[0], values, points.T.copy()) for library in ("vgh", "c"))
    yield compare("value, gradient and Hessian, one point", jet, "a value", value, COUNT, 2.5, "cost")


def threads() -> Iterator[Row]:
    """Two threads"""

    def on(count: int, action: Action, repeats: int = 1) -> None:
        gridspline.set_num_threads(count)
        for _ in range(repeats):
            action()
        gridspline.set_num_threads(1)

    def row(case: str, action: Action, count: int, target: float, repeats: int = 1) -> Row:
        return compare(
            case,
            partial(on, 2, action, repeats),
            "one thread",
            partial(on, 1, action, repeats),
            count * repeats,
            target,
        )

    for ndim, size in ((2, 64), (3, 32), (3, 200)):
        axes, values = [knots(size, True)] * ndim, random.random((size,) * ndim)
        yield row(f"{label(ndim, size)}, batch", batch(Spline(axes, values), random.random((ndim, 10**6))), 10**6, 1.7)
    yield row("200³, fit", partial(Spline, axes, values), values.size, 1.7)
    # A ratio within the noise of 1 means that the call stayed on one thread.
    spline = Spline([knots(64)] * 2, random.random((64, 64)))
    sizes = [
        row(f"64², worst of 8 batch sizes ({n})", batch(spline, random.random((2, n))), n, 0.95, min(200, 600_000 // n))
        for n in (10, 1000, 10_000, 30_000, 50_000, 80_000, 120_000, 300_000)
    ]
    yield min(sizes, key=lambda found: found.figure)


def cliffs() -> Iterator[Row]:
    """No cliffs"""
    for ndim, size in ((1, 1000), (3, 32)):
        axes, values, points = [knots(size)] * ndim, random.random((size,) * ndim), random.random((ndim, COUNT))
        name, plain = label(ndim, size), batch(Spline(axes, values), points)
        cases = {
            "periodic": batch(Spline(axes, values, boundary=Period(1 + axes[0][1])), 6 * points - 3),
            "derivative": batch(Spline(axes, values), points, [1] * ndim),
            "clamped": batch(Spline(axes, values, extrapolate="clamp"), 1.4 * points - 0.2),
        }
        if ndim > 1:
            cases["one axis linear"] = batch(Spline(axes, values, ["cubic", "cubic", "linear"]), points)
        for case, action in cases.items():
            yield compare(f"{name}, {case}", action, "plain", plain, COUNT, 2, "cost")
        spread = batch(Spline([np.logspace(-15, 15, size)] * ndim, values), 10 ** (30 * points - 15))
        yield compare(
            f"{name}, 30 decades",
            spread,
            "uneven",
            batch(Spline([knots(size, True)] * ndim, values), points),
            COUNT,
            2,
            "cost",
        )

    def cube(size: int, order: str = "C") -> partial[Spline]:
        values = random.random((size,) * 3)
        return partial(Spline, [knots(size)] * 3, values.T if order == "F" else values)

    yield compare("120³, fit in Fortran order", cube(120, "F"), "C order", cube(120), 120**3, 2, "cost")
    for size in (126, 128):
        yield compare(f"{size}³, fit", cube(size), "127³", cube(127), size**3, 2, "cost")
        yield compare(
            f"{size}³, batch", batch(cube(size)(), points), "127³", batch(cube(127)(), points), COUNT, 2, "cost"
        )
    small, large = cube(100), cube(215)
    yield compare("215³, fit", large, "100³", small, 215**3, 15, "cost")
    yield Row("215³, memory", "100³", "cost", large().nbytes / small().nbytes, 11, np.nan)
    line = batch(Spline(knots(10**7, True), random.random(10**7)), points[:1])
    square = batch(Spline([knots(3162, True)] * 2, random.random((3162, 3162))), points[:2])
    yield compare("10⁷ knots", line, "3162²", square, COUNT, 2, "cost")


def holes() -> Iterator[Row]:
    """One NaN in the table, at points clear of it"""
    for method in ("linear", "pchip"):
        for ndim, size, count in ((1, 1000, COUNT), (2, 64, 50_000), (3, 32, 20_000)):
            axes, values = [knots(size, True)] * ndim, random.random((size,) * ndim)
            whole = Spline(axes, values, method)
            values[(size // 2,) * ndim] = np.nan
            holed, points = Spline(axes, values, method), random.random((ndim, count))
            points = points[:, ~np.isnan(batch(holed, points)())].copy()
            for form, calls in FORMS.items():
                name, ours, plain = f"{label(ndim, size)} {method}, {form}", calls(holed, points), calls(whole, points)
                agree(name, ours(), plain())
                yield compare(name, ours, "no NaN", plain, points.shape[1], 1.5, "cost")


def outside() -> Iterator[Row]:
    """Points outside a cubic table, by up to a fifth of its range"""
    policies: dict[str, Extrapolation] = {"linear": "linear", "extend": "extend", "fill": 0.0}
    for ndim, size in ((1, 1000), (2, 64)):
        axes, values = [knots(size)] * ndim, random.random((size,) * ndim)
        around = random.uniform(-0.2, 1.2, (ndim, COUNT))
        beyond = around[:, (abs(around - 0.5) > 0.5).any(axis=0)].copy()
        inside = random.random(beyond.shape)
        for name, policy in policies.items():
            spline = Spline(axes, values, extrapolate=policy)
            for form, calls in FORMS.items():
                case, ours, plain = f"{label(ndim, size)}, {name}, {form}", calls(spline, beyond), calls(spline, inside)
                yield compare(case, ours, "points inside", plain, beyond.shape[1], 2, "cost")


def memory() -> Iterator[Row]:
    """The memory of a cubic of one axis"""
    for size in (1000, 100_000):
        for is_uneven in (False, True):
            spline = Spline(knots(size, is_uneven), random.random(size))
            yield Row(label(1, size, is_uneven), "knot", "size", spline.nbytes / size, 100, np.nan)


SECTIONS = [fields, threads, cliffs, holes, outside, memory]
