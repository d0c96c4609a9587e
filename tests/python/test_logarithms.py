"""Logarithmic axes and values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import METHODS

from gridspline import InvalidArgumentError, InvalidDataError, Spline


@pytest.mark.parametrize("method", METHODS[1:])
def test_logarithms_reproduce_a_power_law(rng, method):
    x = np.geomspace(1e-3, 1e5, 9)
    spline, at = (
        Spline(x, x**-2.5, method, extrapolate=-1, axis_scale="log", value_scale="log"),
        10 ** rng.uniform(-3, 5, 50),
    )
    assert_allclose(spline(at), at**-2.5, rtol=1e-13)
    assert_allclose(spline(at, 2), 8.75 * at**-4.5, rtol=1e-12)
    assert_array_equal(spline([0, -1, 1e6]), -1)
    assert_allclose([*spline.solve(32), *spline.invert([32])], 0.25, rtol=1e-14)
    assert_allclose(spline.integrate(1, 4), 7 / 12, rtol=1e-13)


@pytest.mark.parametrize(("rate", "boundary"), [(1.7, "natural"), (3, "not-a-knot")])
def test_late_logarithms_refuse_values_that_the_fit_has_lost(rate, boundary):
    x = np.arange(100.0)
    steep, gentle = (Spline((x, x), np.exp(-r * x[:, None] + 0 * x), boundary=boundary) for r in (rate, 0.5))
    with pytest.raises(InvalidArgumentError, match="before the fit"):
        steep.set_value_scale("log")
    gentle.set_value_scale("log")
    assert_allclose(gentle((x, 3.5)), np.exp(-0.5 * x), rtol=1e-13)


def test_an_end_value_near_one_is_inverted_among_logarithms(rng):
    for end in 1 + 0.01 * rng.random(50):
        spline = Spline([0, 1, 2], [3, 2, end], "akima", value_scale="log")
        assert spline.invert(np.nextafter(end, 0)) == 2


@pytest.mark.parametrize("fill", [2, -1])
def test_roots_in_a_fill_among_logarithms(fill):
    spline = Spline(([1, 2, 3], [1, 2]), np.ones((3, 2)), "linear", extrapolate=fill, value_scale="log")
    assert_array_equal([*spline.solve(fill, 0, [5]), spline.invert(fill, 0, [5])], [1, 3, 1])
    assert spline.solve(1, 0, [5]).size == 0


def test_logarithms_refuse_what_is_not_positive():
    with pytest.raises(InvalidDataError, match="knot 0"):
        Spline([0, 1], [1, 2], axis_scale="log")
    with pytest.raises(InvalidDataError, match=r"node \(?2"):
        Spline([1, 2, 3], [1, 2, 0], value_scale="log")
