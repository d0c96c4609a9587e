"""Derivatives and antiderivatives as splines, slices under slope rules, and settings that are read back."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import interpolate
from support import inside, knots
from test_jumps import ALL, with_jumps

from gridspline import Derivative, Derivatives, InvalidArgumentError, LinearCondition, OutOfRangeError, Period, Spline


@pytest.mark.parametrize("degree", range(7))
def test_derivatives_and_antiderivatives_are_scipys(degree):
    rng = np.random.default_rng(degree)
    x, y = knots(rng, 12), rng.normal(size=12)
    ours, theirs, points = (
        Spline(x, y, degree=degree),
        interpolate.make_interp_spline(x, y, degree),
        inside(rng, [x])[:, 0],
    )
    for nu in range(1, degree + 1):
        assert ours.derivative(nu).degrees == (degree - nu,)
        assert_allclose(ours.derivative(nu)(points), theirs(points, nu), atol=1e-9)
    assert_allclose(ours.antiderivative()(points), [theirs.integrate(x[0], point) for point in points], atol=1e-12)
    assert_array_equal(ours.derivative(degree + 1)(points), 0)


@pytest.mark.parametrize("method", ALL[:-1])
@pytest.mark.parametrize("extrapolate", ["clamp", "extend", 0.0])
@pytest.mark.parametrize("counts", [(9,), (4, 2, 7), (1, 6, 1)])
def test_they_go_on_through_jumps_and_beyond_the_ends(method, extrapolate, counts):
    rng = np.random.default_rng(len(counts))
    x = with_jumps(rng, counts)[0]
    spline = Spline(x[::-1], rng.normal(size=(len(x), 2)), method, extrapolate=extrapolate, jumps=True)
    points = np.r_[rng.uniform(x[0] - 0.5, x[-1] + 0.5, 60), x[0] - 0.3, x[-1] + 0.3]
    antiderivative = pickle.loads(pickle.dumps(spline.antiderivative()))
    assert_allclose(antiderivative(points), [spline.integrate(x[0], point) for point in points], atol=1e-10)
    assert_allclose(antiderivative.derivative()(points), spline(points), atol=1e-10)
    for nu in (1, 2):
        assert_allclose(pickle.loads(pickle.dumps(spline.derivative(nu)))(points), spline(points, nu), atol=1e-9)


def test_they_work_along_any_axes_of_any_spline_that_is_linear_in_its_values():
    rng = np.random.default_rng(1)
    axes, table = [knots(rng, 6), knots(rng, 7), knots(rng, 5)], rng.normal(size=(6, 7, 5))
    points = inside(rng, axes, 30)
    ends = [Derivative(1, rng.normal(size=(7, 5))), Period(20), "natural"]
    splines = [
        Spline(axes, table, ["cubic", "quintic", "cubic"], ends),
        Spline(axes, table, ["linear", "quadratic", "cubic"], axis_scale=["plain", "plain", "log"]),
        Spline.hermite(axes, rng.normal(size=(8, 6, 7, 5))),
    ]
    for spline in splines:
        assert_allclose(spline.derivative((1, 2, 0))(points), spline(points, (1, 2, 0)), atol=1e-10)
        expected = [spline.integrate_axis(1, axes[1][0], y)((x, z)) for x, y, z in points]
        assert_allclose(spline.antiderivative(1)(points), expected, atol=1e-11)
        assert_allclose(spline.antiderivative(1).fix_axis(0, axes[0][1])((axes[1][0], axes[2])), 0, atol=1e-13)


def test_what_would_be_no_spline_is_refused():
    x = np.arange(1.0, 10)
    for spline, words in [
        (Spline(x, x, value_scale="log"), "logarithms"),
        (Spline((x, x), np.outer(x, x), "pchip"), "pchip method of axis 0"),
    ]:
        with pytest.raises(InvalidArgumentError, match=words):
            spline.derivative([1] * spline.ndim)
        with pytest.raises(InvalidArgumentError, match=words):
            spline.antiderivative(0)
    with pytest.raises(InvalidArgumentError, match="degree 7 is the highest"):
        Spline(x, x, degree=7).antiderivative()
    with pytest.raises(OutOfRangeError):
        Spline(x, x, boundary=Period(10)).antiderivative()(12)


def test_a_derived_spline_can_be_fitted_again():
    x = np.arange(6.0)
    slope = Spline(x, x**3).derivative()
    slope.set_method(0, "linear")
    assert_allclose(slope([1, 1.5]), [3, 7.5])
    twice = Spline(x, x**3).derivative()
    twice.fit(x**2)
    assert_allclose(twice(1.5), 2.25)


def test_an_axis_with_a_slope_rule_is_fixed_where_the_slice_is_a_spline():
    rng = np.random.default_rng(2)
    x, y = knots(rng, 7), knots(rng, 8)
    table, (u, v) = rng.normal(size=(7, 8)), inside(rng, [x, y], 20).T
    for methods in [("pchip", "akima"), ("steffen", "cubic")]:
        spline = Spline((x, y), table, methods)
        assert_allclose(spline.fix_axis(1, v[0])(u), spline((u, v[0])), atol=1e-13)
        assert_allclose(spline.fix_axis(0, x[2])(v), spline((x[2], v)), atol=1e-13)
        with pytest.raises(InvalidArgumentError, match="applied after axis 1"):
            spline.fix_axis(0, u[0])


def test_settings_make_the_same_spline_again():
    rng = np.random.default_rng(3)
    x, y, z = np.array([4, 3, 3, 2, 1.0]), knots(rng, 6), np.arange(4.0)
    table, slopes = rng.uniform(1, 2, (5, 6, 4)), rng.normal(size=(5, 4))
    t = np.r_[[y[0]] * 3, y[1:4] + 0.2, [y[-1]] * 3]
    for options in [
        {"method": ("steffen", "quintic", "cubic"), "extrapolate": (("clamp", 2.0), "linear", "error")},
        {
            "method": ("cubic", "quintic", "cubic"),
            "boundary": ("natural", (Derivatives(slopes, 2), "clamped"), Period(5)),
        },
        {"boundary": ("end-cubic", "natural", (LinearCondition((1, 2, 0), 3, -1), Derivative(2, 1))), "holes": "mask"},
        {"axis_scale": ("log", "plain", "plain"), "value_scale": "log", "precision": "single", "holes": "fill"},
        {
            "method": ("next", "quadratic", "akima-1970"),
            "bspline_knots": (None, t, None),
            "tolerance": (0.1, (0.0, 0.2), 0.0),
        },
    ]:
        spline = Spline((x, y, z), table, jumps=True, **options)
        settings = Spline.from_bytes(spline.to_bytes()).settings
        assert settings["jumps"] == (True, False, False)
        assert all(settings[key] == options[key] for key in options.keys() - {"boundary", "bspline_knots"})
        assert Spline(spline.knots, table, **settings).to_bytes() == spline.to_bytes()
