"""Splines of any degree, and the newer local methods, against SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate
from support import inside, knots

from gridspline import Derivative, Derivatives, InvalidArgumentError, InvalidDataError, SingularError, Spline


def assert_same(ours, theirs, points, orders, tolerance=1e-10):
    for nu in orders:
        expected = theirs(points, nu)
        assert_allclose(ours(points, nu), expected, rtol=0, atol=tolerance * max(1, np.abs(expected).max()))


@pytest.mark.parametrize("count", [8, 9, 30])
@pytest.mark.parametrize("degree", range(8))
@pytest.mark.parametrize("boundary", ["not-a-knot", "periodic"])
def test_any_degree_is_scipys_interpolating_spline(degree, count, boundary):
    rng = np.random.default_rng([degree, count])
    x, y = knots(rng, count), rng.normal(size=(count, 2))
    y[-1] = y[0]
    theirs = interpolate.make_interp_spline(x, y, degree, bc_type=boundary if degree > 1 else None)
    ours = Spline(x, y, boundary=boundary, degree=degree)
    assert ours.degrees == (degree,)
    assert_same(ours, theirs, inside(rng, [x])[:, 0], range(degree + 1))
    assert_allclose(ours(x), y, atol=1e-11)


@pytest.mark.parametrize("degree", range(2, 8))
def test_too_few_knots_give_the_polynomial_through_them(degree):
    for count in range(2, degree + 2):
        rng = np.random.default_rng(count)
        x, y = knots(rng, count), rng.normal(size=count)
        points = inside(rng, [x])[:, 0]
        assert_allclose(
            Spline(x, y, degree=degree)(points), interpolate.barycentric_interpolate(x, y, points), atol=1e-10
        )


def test_mixed_degrees_are_scipys_tensor_product():
    rng, degrees = np.random.default_rng(1), (2, 7, 4)
    axes = [knots(rng, count) for count in (6, 10, 7)]
    table = coefficients = rng.normal(size=(6, 10, 7))
    all_knots = []
    for axis, (x, degree) in enumerate(zip(axes, degrees, strict=True)):
        line = interpolate.make_interp_spline(x, coefficients, degree, axis=axis)
        all_knots, coefficients = [*all_knots, line.t], np.moveaxis(line.c, 0, axis)
    theirs, points = interpolate.NdBSpline(tuple(all_knots), coefficients, degrees), inside(rng, axes)
    ours = Spline(axes, table, degree=degrees)
    assert_same(ours, lambda x, nu: theirs(x, nu=nu), points, [(0, 0, 0), (1, 3, 2)])
    assert_allclose(interpolate.NdBSpline(*ours.to_bspline())(points), theirs(points), atol=1e-10)


def test_a_quintic_takes_derivatives_at_its_ends():
    rng = np.random.default_rng(2)
    x, y, slopes = knots(rng, 9), rng.normal(size=(9, 2)), rng.normal(size=2)
    points, zeros = inside(rng, [x])[:, 0], np.zeros(2)
    ends = [(1, slopes), (2, zeros + 3)], [(3, zeros), (4, zeros)]
    ours = Spline(x, y, "quintic", (Derivatives(slopes, 3), "natural"))
    assert_same(ours, interpolate.make_interp_spline(x, y, 5, bc_type=ends), points, range(6))
    # One condition leaves out one knot, and none two.
    t = np.r_[[x[0]] * 6, x[2:-3], [x[-1]] * 6]
    theirs = interpolate.make_interp_spline(x, y, 5, t, bc_type=([(2, slopes)], None))
    assert_same(Spline(x, y, "quintic", (Derivative(2, slopes), "not-a-knot")), theirs, points, range(6))


def test_two_knots_with_two_derivatives_give_the_path_of_least_jerk():
    t = np.linspace(0, 1, 11)
    assert_allclose(
        Spline([0, 1], [0, 1], "quintic", Derivatives(0, 0))(t), 10 * t**3 - 15 * t**4 + 6 * t**5, atol=1e-14
    )


@pytest.mark.parametrize("degree", range(8))
@pytest.mark.parametrize("is_descending", [False, True])
def test_the_callers_own_knots_are_scipys_t(degree, is_descending):
    rng = np.random.default_rng(degree)
    x, y = knots(rng, 14), rng.normal(size=14)
    inner = np.convolve(x[1:-1], np.ones(degree) / degree, "valid") + 0.05 if degree else x[1:] - 0.1
    t = np.r_[x[0] - np.arange(degree + 1)[::-1], inner, [x[-1]] * (degree + 1)]
    matrix = interpolate.BSpline.design_matrix(x, t, degree).toarray()
    theirs, order = (
        interpolate.BSpline(t, np.linalg.solve(matrix, y), degree),
        slice(None, None, -1 if is_descending else 1),
    )
    ours = Spline(x[order], y[order], degree=degree, bspline_knots=t)
    assert_same(ours, theirs, inside(rng, [x])[:, 0], range(degree + 1))
    late = Spline(x[order], y[order])
    late.set_degree(0, degree, t)
    assert late.to_bytes() == ours.to_bytes()


def test_own_knots_that_do_not_suit_the_table_are_refused():
    x, spline = np.arange(6.0), Spline(np.arange(6.0), np.arange(6.0) ** 2)
    before = spline.to_bytes()
    for inner, error, words in [
        ([2], InvalidArgumentError, "has 9 B-spline knots, .* need 10"),
        ([0.1, 0.2], SingularError, "from knot 1 to knot 5"),
        ([3, 2], InvalidDataError, "knot 5 is 2.0"),
        ([0, 2], InvalidDataError, "5 B-spline knots lie at or below"),
    ]:
        with pytest.raises(error, match=words):
            spline.set_degree(0, 3, np.r_[[0] * 4, inner, [5] * 4])
    with pytest.raises(InvalidArgumentError, match="from 0 to 7"):
        spline.set_degree(0, 8)
    with pytest.raises(InvalidArgumentError, match="'pchip' goes with no other degree"):
        Spline(x, x, "pchip", degree=3)
    assert spline.to_bytes() == before


@pytest.mark.parametrize("degree", range(8))
def test_any_degree_and_multiplicity_is_imported(degree):
    rng = np.random.default_rng(degree)
    for most in range(1, degree + 2):
        t = np.repeat(knots(rng, 2 * degree + 8), rng.integers(1, most + 1, 2 * degree + 8))
        c = rng.normal(size=len(t) - degree - 1)
        theirs, ours = interpolate.BSpline(t, c, degree), Spline.from_bspline(t, c, degree)
        points = rng.uniform(t[degree], t[-degree - 1], 200)
        assert_same(ours, theirs, points, range(degree + 1))
        assert_same(Spline.from_bytes(ours.to_bytes()), theirs, points, [0])
        assert_same(Spline.from_bspline(*ours.to_bspline()), theirs, points, [0])
        assert_allclose(ours.integrate(points[0], points[1]), theirs.integrate(points[0], points[1]), atol=1e-12)


@pytest.mark.parametrize("method", ["previous", "next"])
def test_steps_are_scipys(method):
    rng = np.random.default_rng(3)
    x, y = knots(rng, 20) - 7, rng.normal(size=20)
    points = np.r_[inside(rng, [x])[:, 0], x, np.nextafter(x[1:], -np.inf), np.nextafter(x[:-1], np.inf)]
    assert np.array_equal(Spline(x[::-1], y[::-1], method)(points), interpolate.interp1d(x, y, method)(points))


def test_both_of_akimas_methods_are_scipys():
    rng = np.random.default_rng(4)
    x, corner = knots(rng, 12), np.arange(9) / 10
    for x_, y in [(x, rng.normal(size=12)), (corner, np.abs(corner - 0.4) + corner / 3), (x[:3], x[:3] ** 2)]:
        for ours, theirs in [("akima-1970", "akima"), ("makima", "makima"), ("akima", "makima")]:
            peer = interpolate.Akima1DInterpolator(x_, y, method=theirs)
            assert_same(Spline(x_, y, ours), peer, inside(rng, [x_])[:, 0], range(3))
