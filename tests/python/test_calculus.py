"""Integrals, roots and the other forms, against SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate as si
from test_scipy import TABLE, X, Y, same

import gridspline as gs
from gridspline import Derivative, LinearCondition, Period, Spline


@pytest.mark.parametrize("seed", range(30))
def test_integrals_and_roots_match_cubic_spline(seed):
    rng = np.random.default_rng(seed)
    x, y, ends = (
        np.cumsum(rng.uniform(0.1, 1, 40)),
        rng.normal(size=40),
        ["not-a-knot", "natural", "periodic"][seed % 3],
    )
    y[-1] = y[0]
    ours, theirs = Spline(x, y, boundary=ends, extrapolate="extend"), si.CubicSpline(x, y, bc_type=ends)
    low, high = rng.uniform(-50, 50, 2) if ends == "periodic" else rng.uniform(x[0] - 1, x[-1] + 1, 2)
    same(ours.integrate(low, high), theirs.integrate(low, high))
    assert_allclose(ours.solve(0.3), np.sort(theirs.solve(0.3, extrapolate=False)), rtol=1e-10)
    same(ours.cell_polynomial(7), theirs.c[::-1, 7])
    same(ours.node_derivatives(2), theirs(x, 2))


def test_two_dimensions_match_rect_bivariate_spline():
    ours, theirs = Spline((X, Y), np.stack([TABLE, 2 * TABLE], -1)), si.RectBivariateSpline(X, Y, TABLE)
    box = theirs.integral(0.5, 5.5, -0.5, 2.5)
    same(ours.integrate([0.5, -0.5], [5.5, 2.5]), [box, 2 * box])
    same(ours.integrate_axis(1, -0.5, 2.5).integrate(0.5, 5.5), [box, 2 * box])
    same(ours.fix_axis(0, 2.2)(Y)[:, 0], theirs(2.2, Y)[0])
    roots = ours.solve(0.2, axis=1, others=[2.2], field=1)
    same(roots, np.sort(si.CubicSpline(Y, theirs(2.2, Y)[0]).solve(0.1, extrapolate=False)))
    with pytest.raises(ValueError, match="one field"):
        ours.solve(0.2, others=1)


def test_invert_broadcasts_and_names_a_target_out_of_reach():
    spline = Spline((Y + 2, X), np.outer(Y + 2, X**3))
    same(spline.invert([[8], [64]], axis=1, others=[[1, 2]]), np.cbrt([[8, 4], [64, 32]]))
    same(Spline(X, X**3).invert([[1, 8]]), [[1, 2]])
    with pytest.raises(gs.OutOfRangeError, match="point 1"):
        spline.invert([8, -1], axis=1, others=[1])


@pytest.mark.parametrize(
    "spline",
    [
        Spline((X[::-1], Y), TABLE, ["cubic", "linear"]),
        Spline((X, Y), np.stack([TABLE, 1j * TABLE**2], -1), boundary=[Period(7), "natural"]),
        Spline.hermite((X, Y), [TABLE, TABLE**2, -TABLE, 0.5]),
        Spline(([2.0], Y), TABLE[:1], extrapolate="clamp"),
    ],
)
def test_nd_bspline_takes_our_form_as_it_is(spline):
    points = np.random.default_rng(0).uniform([0, -1], [6, 3], (50, 2))
    same(spline(points), si.NdBSpline(*spline.to_bspline())(points))


@pytest.mark.parametrize("t", [[0, 0, 0, 0, 1, 2.5, 6, 6, 6, 6], [-9, -2, -1, 0, 1, 1, 2.5, 6, 6.5, 7, 20]])
def test_foreign_b_splines_come_in(t):
    rng = np.random.default_rng(1)
    form = (np.array(t, float), np.array([-5, -1, 0.5, 3, 3])), rng.normal(size=(len(t) - 4, 3, 2)), (3, 1)
    points = rng.uniform([0, -1], [6, 3], (50, 2))
    same(Spline.from_bspline(*form)(points), si.NdBSpline(*form)(points))


def test_hermite_matches_cubic_hermite_spline():
    at = np.linspace(-1, 7, 33)
    same(Spline.hermite(X, [TABLE, TABLE**2], extrapolate="extend")(at), si.CubicHermiteSpline(X, TABLE, TABLE**2)(at))


def test_the_further_end_conditions():
    ends = [(LinearCondition((1, 2, 3), -13 * Y, at=-1), Derivative(3, 6 * Y)), "end-cubic"]
    assert_allclose(Spline((X, Y), np.outer(X**3, Y), boundary=ends)((0.5, 2)), 0.25)
    assert_allclose(Spline([0, 1, 3, 4], [0, 2, 1, -1], boundary=Period(8))(10), 171 / 74)
    with pytest.raises(np.linalg.LinAlgError, match="axis 0"):
        Spline(X, X, boundary=LinearCondition((1, 0, 0)))
