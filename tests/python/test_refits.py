"""Settings that change after the fit."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate
from support import inside, knots

from gridspline import InvalidArgumentError, InvalidDataError, Spline


def test_an_imported_quintic_keeps_its_ends():
    x = np.arange(12.0)
    peer = interpolate.make_interp_spline(x, np.sin(x), 5)
    spline = pickle.loads(pickle.dumps(Spline.from_bspline(peer.t, peer.c, 5)))
    with pytest.raises(InvalidArgumentError, match="imported quintic"):
        spline.set_precision("single")
    assert_allclose(spline(10.5), peer(10.5))
    spline.set_method(0, "linear")
    assert_allclose(spline(9.5), (peer(8) + peer(11)) / 2)


@pytest.mark.parametrize("count", [9, 100])
def test_settings_after_the_fit_equal_those_before(rng, count):
    axes, table = [knots(rng, count) for _ in range(2)], 1 + rng.random((count, count))
    late, points = Spline(axes, table), inside(rng, axes)
    late.set_method(0, "quintic")
    late.set_axis_scale(1, "log")
    late.set_value_scale("log")
    late.set_method(1, "pchip")
    early = Spline(axes, table, ["quintic", "pchip"], axis_scale=["plain", "log"], value_scale="log")
    assert_allclose(late(points), early(points), rtol=1e-11)
    late.set_precision("single")
    assert late.precision == "single"
    assert_allclose(late(points), early(points), rtol=1e-5)


def test_a_refit_from_recovered_values_keeps_a_period_closed(rng):
    x, table = np.cumsum(np.resize([1, 1e-4, 1], 100)), rng.random((100, 100))
    table[-1] = table[0]
    spline = Spline((x, x), table, boundary=["periodic", "not-a-knot"])
    spline.set_method(1, "linear")
    assert_allclose(spline.grid((x, x)), table, atol=1e-6)


@pytest.mark.parametrize("method", ["cubic", "quintic", "linear"])
@pytest.mark.parametrize("value_scale", ["plain", "log"])
@pytest.mark.parametrize(("precision", "accuracy"), [("double", 1e-11), ("single", 1e-4)])
@pytest.mark.parametrize("unit", [1, 1e-25, 1e25])
def test_a_late_period_is_judged_to_the_rounding_of_the_recovered_values(
    rng, method, value_scale, precision, accuracy, unit
):
    x, table = np.cumsum(rng.uniform(0.3, 1, 100)), unit * rng.uniform(1, 2, (100, 100))
    table[-1] = table[0]
    spline = Spline((x, x), table, method, value_scale=value_scale, precision=precision)
    spline.set_boundary(0, "periodic")
    assert_allclose(spline.grid((x + np.ptp(x), x)), table, rtol=accuracy)
    table[-1, 7] *= 1.01
    with pytest.raises(InvalidDataError, match=r"node \(99, 7\)"):
        Spline((x, x), table, method, value_scale=value_scale, precision=precision).set_boundary(0, "periodic")
