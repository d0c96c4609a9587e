"""Many columns in one call, beside SciPy and NumPy on each."""

import numpy as np
import pytest
from astropy import units
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline, interp1d
from support import METHODS, PEERS

from gridspline import Derivative, InvalidArgumentError, InvalidDataError, OutOfRangeError, columns


@pytest.fixture
def table(rng):
    x = np.cumsum(rng.uniform(0.3, 1.5, (30, 12)), axis=1)
    return x, rng.normal(size=x.shape), rng.uniform(x[:, :1] - 1, x[:, -1:] + 1, (30, 9))


def each(make, x, y, at):
    return [make(x[i], y[i])(at[i]) for i in range(len(x))]


@pytest.mark.parametrize("method", METHODS)
def test_each_method_is_scipys_whichever_way_the_knots_run(table, method):
    x, y, at = table
    expected = each(PEERS.get(method, lambda x, y: interp1d(x, y, "nearest", fill_value="extrapolate")), *table)
    x[::2], y[::2] = x[::2, ::-1].copy(), y[::2, ::-1].copy()
    assert_allclose(columns(x, y, at, method, extrapolate="extend"), expected, rtol=1e-11, atol=1e-12)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(name, name) for name in ("natural", "clamped", "periodic")]
    + [(Derivative(k, 0.7), [(k, 0.7)] * 2) for k in (1, 2)],
)
def test_the_ends_are_scipys(table, ours, theirs):
    x, y, at = table
    y[:, -1] = y[:, 0]
    expected = each(lambda x, y: CubicSpline(x, y, bc_type=theirs), x, y, at)
    assert_allclose(columns(x, y, at, boundary=ours, extrapolate="extend"), expected, rtol=1e-12, atol=1e-13)


@pytest.mark.parametrize(("policy", "fill"), [("clamp", None), (-9, -9), (np.nan, np.nan)])
def test_linear_columns_are_numpys(table, policy, fill):
    expected = each(lambda x, y: lambda at: np.interp(at, x, y, fill, fill), *table)
    assert_allclose(columns(*table, "linear", extrapolate=policy), expected, atol=1e-14)


def test_leading_dimensions_broadcast_in_any_layout(rng):
    x, slopes, at = np.arange(5), rng.normal(size=(3, 4, 1)), rng.uniform(0, 4, (4, 6))
    assert_allclose(columns(x, slopes * x, at), slopes * at, atol=1e-14)
    assert_allclose(columns(x, np.asfortranarray(slopes * x), at[0, ::-1]), slopes * at[0, ::-1], atol=1e-14)
    assert_allclose(columns(x, slopes * x, 2.5), 2.5 * slopes[..., 0], atol=1e-14)
    assert columns([0, 1], [0, 4], 0.25).shape == () and columns([0, 1], [0, 4], 0.25) == 1
    assert columns(x, np.zeros((0, 5)), [1, 2]).shape == (0, 2) and columns(x, slopes * x, []).shape == (3, 4, 0)


def test_results_may_go_to_any_array_and_over_an_input():
    x, y = [0, 1], np.arange(12.0).reshape(2, 3, 2)
    expected, out = y[..., :1] + [0.5, 0.25], np.zeros((2, 3, 2), order="F")
    assert columns(x, y, [0.5, 0.25], out=out) is out
    assert_array_equal(out, expected)
    columns(x, y, [0.5, 0.25], out=y[::-1])
    assert_array_equal(y[::-1], expected)


def test_masked_values_are_holes_and_masked_points_give_masked_results():
    y, at = np.ma.masked_equal([[0, 2, -1], [4, 2, 0]], -1), np.ma.masked_equal([0.5, 1, 1.5, 99], 99)
    found = columns([0, 1, 2], y, at, "linear")
    assert_array_equal(found.mask, [[False, False, False, True]] * 2)
    assert_array_equal(found.data[:, :3], [[1, 2, np.nan], [3, 2, 1]])


def test_points_in_another_unit_than_the_knots_are_refused():
    x = [0, 2] * units.km
    assert columns(x, [0, 4], [1] * units.km) == 2
    with pytest.raises(InvalidArgumentError, match="the points"):
        columns(x, [0, 4], [1] * units.m)


def test_a_failure_names_its_column_and_leaves_the_other_results():
    out = np.zeros((2, 2))
    with pytest.raises(OutOfRangeError, match="column 1, point 0: the coordinate 0.5"):
        columns([[0, 2], [1, 3]], [0, 4], [0.5, 2], out=out)
    assert_array_equal(out, [[1, 4], [np.nan, 2]])
    with pytest.raises(InvalidDataError, match="column 0, knot 1"):
        columns([[1, 1], [0, 2]], [0, 4], [0.5, 2], out=out)
    assert_array_equal(out, [[np.nan, np.nan], [1, 4]])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"y": [0, 1, 2]}, "same length"),
        ({"x": np.eye(2), "at": np.eye(3)}, "must broadcast"),
        ({"x": [], "y": []}, "no knots"),
        ({"method": "spline"}, "method"),
        ({"boundary": "open"}, "boundary"),
        ({"extrapolate": "wrap"}, "extrapolation"),
        ({"out": np.zeros(2)}, "shape"),
        ({"out": np.broadcast_to(0.0, 1)}, "read-only"),
    ],
)
def test_bad_arguments_are_named(change, words):
    with pytest.raises(InvalidArgumentError, match=words):
        columns(**{"x": [0, 1], "y": [0, 1], "at": [0.5], **change})
