"""Single precision."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import METHODS, inside, knots

from gridspline import InvalidDataError, Period, Spline


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fields", [(), (3,), (19,), (64,)])
def test_single_precision_is_within_its_bound(rng, method, fields):
    for ndim in (1, 2, 3):
        axes = [knots(rng, 8).astype(np.float32) for _ in range(ndim)]
        table, points = rng.random((8,) * ndim + fields, np.float32), inside(rng, axes).astype(np.float32)
        single, double = Spline(axes, table, method, precision="single"), Spline(axes, table.astype(float), method)
        largest = np.abs(double.to_bspline()[1]).max() if method in ("cubic", "quintic") else 2
        bound, grid = (ndim + 1) * 2.0**-23 * largest, [points[:5, k] for k in range(ndim)]
        assert single(points).dtype == single.grid(grid).dtype == np.float32
        assert single(points.astype(float)).dtype == double(points).dtype == np.float64
        assert_allclose(single(points), double(points), rtol=0, atol=bound)
        assert_allclose(single.grid(grid), double.grid(grid), rtol=0, atol=bound)


def test_single_precision_halves_the_memory():
    x, table = np.arange(300), np.ones((300, 300), np.float32)
    assert Spline((x, x), table, precision="single").nbytes < 0.55 * Spline((x, x), table).nbytes


def test_magnitudes_that_a_method_or_a_precision_cannot_hold():
    for method in ("pchip", "akima"):
        with pytest.raises(InvalidDataError, match=r"node \(?2.*overflow"):
            Spline(range(4), [1, 2, 1e308, 3], method)
        assert_allclose(Spline(range(4), 1e300 * np.arange(4), method)(0.5), 5e299)
    with pytest.raises(InvalidDataError, match="too small for single"):
        Spline([0, 1], [1e-50, 2e-50], precision="single")


def test_a_float_at_an_end_is_inside_unless_it_wraps():
    spline = Spline([0.1, 0.2, 0.3], [1, 4, 9], precision="single")
    assert_allclose([spline(np.float32([0.3])), spline.gradient(np.float32([0.3]))[0]], [[9], [60]], rtol=1e-6)
    spline = Spline(1e6 + np.arange(3), [1, 4, 9], "linear", Period(3), precision="single")
    assert spline(np.float32([1e6 - 0.375])) == 4
