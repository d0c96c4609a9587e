"""Integrals with logarithms, slope rules and infinite limits, against closed forms and SciPy's quadrature."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import knots
from test_jumps import with_jumps

from gridspline import OutOfRangeError, Spline

SCALES = [("log", "plain"), ("plain", "log"), ("log", "log")]


def rule(x, low, high, parts):
    """Gauss's rule of 12 nodes on so many parts of each half of each cell, in the logarithm too."""
    edges = np.unique(np.clip(np.r_[low, high, x, (x[1:] + x[:-1]) / 2, np.sqrt(x[1:] * x[:-1])], low, high))
    edges = np.unique(np.linspace(edges[:-1], edges[1:], parts + 1))
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


@pytest.mark.parametrize(("axis_scale", "value_scale"), SCALES)
@pytest.mark.parametrize("method", ["next", "nearest", "linear", "pchip", "akima", "quadratic", "cubic", "quintic"])
@pytest.mark.parametrize("extrapolate", ["clamp", "linear", "extend", 2.0])
def test_logarithms_on_one_axis(axis_scale, value_scale, method, extrapolate):
    rng = np.random.default_rng(0)
    x = np.exp(with_jumps(rng, (7, 3))[0] / 2)
    options = {"axis_scale": axis_scale, "value_scale": value_scale, "jumps": True}
    spline = Spline(x, rng.uniform(0.5, 4, (len(x), 2)), method, extrapolate=extrapolate, **options)
    for low, high in [
        (0.9 * x[0], 1.05 * x[-1]),
        (x[1], x[6]),
        (1.1 * x[2], 1.1 * x[2] + 1e-9),
        (0.8 * x[0], 0.9 * x[0]),
    ]:
        nodes, weights = rule(x, low, high, 8)
        assert_allclose(spline.integrate(high, low), -weights @ spline(nodes), rtol=1e-12)


@pytest.mark.parametrize(("axis_scale", "value_scale"), SCALES)
@pytest.mark.parametrize("methods", [("linear", "linear"), ("cubic", "previous"), ("cubic", "quartic")])
def test_logarithms_on_two_axes(axis_scale, value_scale, methods):
    rng = np.random.default_rng(1)
    x, y = knots(rng, 5), knots(rng, 6)
    options = {"axis_scale": axis_scale, "value_scale": value_scale}
    spline = Spline((x, y), rng.uniform(0.5, 4, (5, 6)), methods, extrapolate="clamp", **options)
    (u, across), (v, down) = rule(x, 0.1, x[3] + 0.2, 8), rule(y, y[0] + 0.1, y[-1] + 1, 8)
    assert_allclose(
        spline.integrate([0.1, y[0] + 0.1], [x[3] + 0.2, y[-1] + 1]), across @ spline.grid((u, v)) @ down, rtol=1e-12
    )
    if value_scale == "plain":
        errors = spline.integrate_axis(0, 0.1, x[3] + 0.2)(v) - across @ spline.grid((u, v))
        assert np.all(abs(errors) <= 1e-12 * (across @ abs(spline.grid((u, v)))))


@pytest.mark.parametrize("method", ["linear", "cubic", "pchip"])
def test_steep_laws_and_distant_origins_keep_their_digits(method):
    x = np.logspace(-100, 100, 5)
    assert_allclose(
        Spline(x, x**-1.5, method, axis_scale="log", value_scale="log").integrate(1e-80, 1e90), 2e40, rtol=1e-12
    )
    assert_allclose(
        Spline(x, np.log(x), method, axis_scale="log").integrate(1, 1e90), 1e90 * (np.log(1e90) - 1), rtol=1e-12
    )
    t = np.arange(5.0)
    decay = Spline(1.7e9 + t, np.exp(-t), method, value_scale="log")
    assert_allclose(decay.integrate(1.7e9 + 0.25, 1.7e9 + 4), np.exp(-0.25) - np.exp(-4), rtol=1e-12)
    ridge = Spline((t, t), np.exp(150 * (t[:, None] - t)), method, value_scale="log")
    assert_allclose(ridge.integrate([0, 0], [4, 4]), np.exp(600) / 150**2, rtol=1e-12)


@pytest.mark.parametrize(
    "methods", list(itertools.product(["pchip", "akima", "akima-1970", "steffen"], ["pchip", "cubic"]))
)
def test_slope_rules_on_two_axes_reach_the_stated_accuracy(methods):
    rng = np.random.default_rng(2)
    x, y = knots(rng, 6), knots(rng, 5)
    spline = Spline((x, y), rng.normal(size=(6, 5)), methods)
    (u, across), (v, down) = rule(x, x[0], x[-1], 1), rule(y, y[0], y[-1], 400)
    values = spline.grid((u, v))
    found = spline.integrate([x[0], y[0]], [x[-1], y[-1]])
    assert abs(found - across @ values @ down) < 1e-6 * (across @ np.abs(values) @ down)


def test_slope_rules_on_three_axes_reach_the_stated_accuracy():
    rng = np.random.default_rng(3)
    axes = [knots(rng, 4) for _ in range(3)]
    spline = Spline(axes, rng.normal(size=(4, 4, 4)), "pchip")
    nodes, weights = zip(*(rule(x, x[0], x[-1], parts) for x, parts in zip(axes, (1, 2, 2), strict=True)), strict=True)
    exact, size = (np.einsum("ijk,i,j,k", f(spline.grid(nodes)), *weights) for f in (np.positive, np.abs))
    assert abs(spline.integrate(*np.transpose(spline.bounds)) - exact) < 1e-4 * size


def test_infinite_limits_work_where_the_fill_is_zero():
    x = np.array([1, 2, 4.0])
    assert Spline(x, x, "linear", extrapolate=0).integrate(-np.inf, np.inf) == 7.5
    assert_allclose(Spline(x, x, axis_scale="log", value_scale="log", extrapolate=0).integrate(np.inf, 0), -7.5)
    sheet = Spline((x, x), np.outer(x, x), extrapolate=[0, (2, 0)])
    assert_allclose(sheet.integrate([-np.inf, 0], [np.inf, np.inf]), 7.5**2 + 2 * 3)
    assert_allclose(sheet.integrate_axis(0, 2, np.inf)([0, 2]), [2 * 2, 6 * 2])
    with pytest.raises(OutOfRangeError, match="unless the fill is 0"):
        sheet.integrate([1, -np.inf], [2, 2])


@pytest.mark.parametrize("method", ["linear", "cubic", "pchip"])
@pytest.mark.parametrize("limit", [50, 1500, 1e5, 1e300])
def test_an_extrapolated_decay_counts_however_far_the_limit(method, limit):
    x, options = np.arange(4.0), {"extrapolate": "linear", "value_scale": "log"}
    assert_allclose(Spline(x, np.exp(-x), method, **options).integrate(0, limit), 1, rtol=1e-12)
    sheet = Spline((x, x), np.exp(-x[:, None] - 2 * x), ["linear", method], **options)
    assert_allclose(sheet.integrate([0, 0], [40, min(limit, 1e5)]), 0.5, rtol=1e-12)


@pytest.mark.parametrize("method", ["pchip", "steffen"])
def test_narrow_bumps_of_a_slope_rule_are_not_missed(method):
    rng, x = np.random.default_rng(4), np.arange(1.0, 7)
    (u, across), (v, down) = rule(x, 1, 6, 1), rule(x, 1, 6, 30)
    for _ in range(40):
        spline = Spline((x, x), rng.normal(size=(6, 6)), method)
        values = spline.grid((u, v))
        assert abs(spline.integrate([1, 1], [6, 6]) - across @ values @ down) < 1e-5 * (across @ np.abs(values) @ down)
