"""Curves against SciPy and mpmath."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate as si

import gridspline as gs
from gridspline import Curve, Spline

mp.mp.dps = 60
VOLTS = [-1.5, -1, -0.5, 0, 1, 2, 3, 4, 4.1, 4.2, 4.5]
AMPERES = [-3.375, -1, -0.125, 0, 0, 0, 0, 0, 1, 3, 10]


def floater_hormann(x, y, d):
    """From the definition, as a blend of local polynomials."""
    x, y = [mp.mpf(v) for v in x], [mp.mpf(v) for v in y]

    def at(t):
        runs = [range(i, i + d + 1) for i in range(len(x) - d)]
        shares = [(-1) ** run[0] / mp.fprod(t - x[j] for j in run) for run in runs]
        local = [sum(y[j] * mp.fprod((t - x[k]) / (x[j] - x[k]) for k in run if k != j) for j in run) for run in runs]
        return mp.fdot(shares, local) / sum(shares)

    return at


@pytest.mark.parametrize("d", [0, 1, 2, 5, 10])
def test_values_and_derivatives_match_mpmath_inside_and_far_outside(d):
    order = np.random.default_rng(d).permutation(11)
    curve, exact = (
        Curve.floater_hormann(np.take(VOLTS, order), np.take(AMPERES, order), d),
        floater_hormann(VOLTS, AMPERES, d),
    )
    for t in (-1e7, -2.0, 0.3, 1 + 1e-13, 4.15, 5.0, 1e4):
        for nu, expected in enumerate(mp.diffs(exact, mp.mpf(t), 3)):
            size = abs(expected) + abs(exact(mp.mpf(t))) / max(abs(t), 1) ** nu + (1 if abs(t) < 9 else 0)
            assert abs(float(curve(t, nu)) - expected) < 1e-11 * size, (t, nu)


@pytest.mark.parametrize(
    ("x", "y"), [(VOLTS, AMPERES), (range(-3, 4), [0, 0, 0, 1, 0, 0, 0]), (range(-3, 4), [0, 0, 0, 1, 1, 1, 1])]
)
def test_the_textbooks_tables_match_scipy(x, y):
    x, y = np.array(x, float), np.array(y, float)
    at, theirs = np.linspace(x[0], x[-1], 60).reshape(5, 12), si.BarycentricInterpolator(x, y)
    for curve in (Curve.polynomial(x, y), Curve.newton(x[:-1], y[:-1]).with_node(x[-1], y[-1])):
        assert_allclose(curve(at), theirs(at), atol=1e-11)
        assert_allclose(curve(at, 2), theirs.derivative(at, 2), atol=1e-8)
    assert_allclose(gs.neville(x, y, 0.3)[0], theirs(0.3))
    assert_allclose(Curve.floater_hormann(x, y)(at), si.FloaterHormannInterpolator(x, y)(at), atol=1e-11)
    assert_allclose(Curve.berrut(x, y)(at), si.FloaterHormannInterpolator(x, y, d=0)(at), atol=1e-12)
    assert_allclose(
        Spline(x, y, boundary="natural")(at.ravel()), si.CubicSpline(x, y, bc_type="natural")(at.ravel()), atol=1e-12
    )


@pytest.mark.parametrize("method", ["linear", "cubic"])
def test_the_three_by_three_table_is_bilinear(method):
    fine, spline = np.linspace(0, 2, 21), Spline([range(3)] * 2, [[1, 0, -1], [0, 0, 0], [-1, 0, 1]], method, "natural")
    assert_allclose(spline.grid((fine, fine)), np.outer(1 - fine, 1 - fine), atol=1e-15)


@pytest.mark.parametrize(("m", "n"), [(2, 2), (5, 5), (1, 6), (8, 3), (7, 7)])
def test_pade_matches_mpmath(m, n):
    p, q = mp.pade([1 / mp.factorial(k) for k in range(m + n + 1)], m, n)
    curve = Curve.pade([1 / math.factorial(k) for k in range(m + n + 1)], m, n)
    assert curve.degrees == (m, n)
    assert_allclose(np.concatenate(curve.coefficients), np.array(p + q, float), rtol=1e-7)
    assert_allclose(curve(0.7), float(mp.polyval(p, 0.7, asc=True) / mp.polyval(q, 0.7, asc=True)), rtol=1e-14)
    roots = np.roots(np.array(q, float)[::-1])
    assert_allclose(curve.poles(), np.sort(roots[roots.imag == 0].real), rtol=1e-7)


def test_poles_of_weights_from_aaa():
    z = np.linspace(-1.4, 1.4, 200)
    theirs = si.AAA(z, np.tan(z) + 1 / (z - 0.5))
    curve, poles = Curve.barycentric(theirs.support_points, theirs.support_values, theirs.weights), theirs.poles()
    assert_allclose(curve.poles(-6, 6), np.sort(poles[(abs(poles.imag) < 1e-9) & (abs(poles) < 6)].real), rtol=1e-6)
    assert len(curve.poles(-2, 2)) == 3  # The function has -π/2, 1/2 and π/2.


def test_sixty_even_nodes_draw_a_warning_and_chebyshev_nodes_do_not():
    with pytest.warns(gs.ConditioningWarning, match=r"e\+15"):
        Curve.polynomial(range(60), range(60))
    x = gs.chebyshev_nodes(60, 0, 1, kind=1)
    curve = Curve.polynomial(x, np.exp(x))
    assert curve.lebesgue_constant(0, 1) < 4 and curve.error_bound(np.e) < 1e-100
    assert_allclose([curve.basis(0.3) @ curve.nodes[1], curve.size], [np.exp(0.3), 60])


def test_unattainable_points_masks_and_errors():
    with pytest.raises(gs.SingularError, match="point 0"):
        Curve.rational([0, 1, 2], [1, 2, 2], 1)
    curve = Curve.rational([0, 1, 2], [1, 2, 2], 1, reduce=True)
    assert curve.unattainable == (0,) and curve(np.ma.masked_equal([0, 9], 9)).round(9).tolist() == [2, None]
    for action in (
        lambda: curve.divided_differences,
        lambda: Curve.pade([1, 1], 1, 1),
        lambda: Curve.berrut([0, 1], [0]),
    ):
        with pytest.raises(gs.InvalidArgumentError):
            action()


def test_a_rational_interpolant_refuses_nodes_that_rounding_would_merge():
    with pytest.raises(ValueError, match="too close"):
        Curve.rational([1.625, 3e38, 0.375, 4, 1.125, 2.375], [0.375, 1e300, 0.5, 2, 3.625, 2.25], 2)
