"""Against SciPy, including every SciPy row of docs/migration.md."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate as si

from gridspline import Derivative, Spline

X, Y = np.array([0, 1, 2.5, 3, 5, 6]), np.array([-1, 0, 0.5, 2, 3])
TABLE = np.sin(np.arange(30.0) ** 2).reshape(6, 5)


def same(ours, theirs):
    assert ours.shape == np.shape(theirs)
    assert_allclose(ours, theirs, rtol=0, atol=1e-12 * max(1, np.max(np.abs(theirs), initial=0)))


@pytest.mark.parametrize("seed", range(24))
def test_any_table_matches_make_interp_spline_axis_by_axis(seed):
    rng = np.random.default_rng(seed)
    ndim, fields = 1 + seed % 4, [(), (3,), (2, 3)][seed % 3]
    knots = [np.cumsum(rng.uniform(0.3, 1, rng.integers(4, 8))) for _ in range(ndim)]
    values = rng.normal(size=(*map(len, knots), *fields))
    ends = [str(rng.choice(["not-a-knot", "natural", "clamped", "periodic"])) for _ in knots]
    degrees = rng.choice([1, 3, 3], ndim)
    for k in np.flatnonzero(np.array(ends) == "periodic"):
        values.swapaxes(0, k)[-1] = values.swapaxes(0, k)[0]
    spline = Spline(knots, values, [{1: "linear", 3: "cubic"}[k] for k in degrees], ends)
    targets = [rng.uniform(x[0], x[-1], 3) for x in knots]
    points = np.stack(np.meshgrid(*targets, indexing="ij"), -1)

    def expected(nu):
        result = values
        for k, x in enumerate(knots):
            line = si.make_interp_spline(x, result, degrees[k], axis=k, bc_type=ends[k] if degrees[k] == 3 else None)
            result = line(targets[k], nu[k])
        return result

    nu, unit = rng.integers(0, 3, ndim), np.eye(ndim, dtype=int)
    same(spline(points), expected(0 * nu))
    same(spline(points, nu), expected(nu))
    same(spline.grid(targets, nu), expected(nu))
    same(spline.gradient(points), np.stack([expected(a) for a in unit], -1))
    same(spline.hessian(points), np.stack([np.stack([expected(a + b) for a in unit], -1) for b in unit], -1))
    same(spline.vgh(points)[0], expected(0 * nu))


@pytest.mark.parametrize(
    "points",
    [
        (1.0, 2),
        [1.0, 2],
        np.array([1.0, 2]),
        np.array([[[1.0, 2]]]),
        [1, 2, 3, 0],
        np.ones((3, 4, 2)),
        np.ones((0, 2)),
        (np.ones((3, 1)), [0, 1]),
        ([1, 2], 0.5),
        (np.ones((3, 2)),),
    ],
)
@pytest.mark.parametrize("values", [TABLE, np.stack([TABLE, -TABLE, 1j * TABLE], -1)])
def test_shapes_are_those_of_regular_grid_interpolator(points, values):
    same(Spline((X, Y), values, method="linear")(points), si.RegularGridInterpolator((X, Y), values)(points))


@pytest.mark.parametrize("points", [[1.0], [1, 2, 3], [[1], [2]], ([1, 2],), np.array([1.0])])
def test_shapes_in_one_dimension(points):
    same(Spline(X, TABLE, method="linear")(points), si.RegularGridInterpolator((X,), TABLE)(points))


@pytest.mark.parametrize(("theirs", "ours"), [(np.nan, np.nan), (7.0, 7), (None, "extend")])
def test_regular_grid_interpolator_outside(theirs, ours):
    points = [[-1, 0], [1, 1], [7, 4]]
    expected = si.RegularGridInterpolator((X, Y), TABLE, bounds_error=False, fill_value=theirs)(points)
    assert_allclose(Spline((X, Y), TABLE, "linear", extrapolate=ours)(points), expected)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("not-a-knot", "not-a-knot"),
        ("natural", "natural"),
        ("clamped", "clamped"),
        (((1, TABLE[0]), (2, np.full(5, 0.5))), (Derivative(1, TABLE[0]), Derivative(2, 0.5))),
    ],
)
def test_cubic_spline(theirs, ours):
    at = np.linspace(-1, 7, 33)
    for nu in range(4):
        same(
            Spline(X, TABLE, boundary=ours, extrapolate="extend")(at, nu),
            si.CubicSpline(X, TABLE, bc_type=theirs)(at, nu),
        )


def test_rect_bivariate_spline():
    ours, theirs = Spline((X, Y), TABLE, extrapolate="clamp"), si.RectBivariateSpline(X, Y, TABLE)
    u, v = np.linspace(-1, 7, 9), np.linspace(-2, 4, 9)
    same(ours.grid((u, v)), theirs(u, v))
    same(ours((u, v)), theirs.ev(u, v))
    same(ours((u[2:6], v[2:6]), nu=(1, 0)), theirs.ev(u[2:6], v[2:6], dx=1))


def test_numpy_interp():
    at = np.linspace(-1, 7, 33)
    same(Spline(X, TABLE[:, 0], "linear", extrapolate="clamp")(at), np.interp(at, X, TABLE[:, 0]))
