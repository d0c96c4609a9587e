"""A knot that is given twice splits its axis, and each piece is the spline that it would be alone."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate
from support import knots

from gridspline import Derivative, InvalidDataError, Spline

ALL = ["previous", "next", "nearest", "linear", "pchip", "steffen", "akima", "akima-1970", "quadratic", "cubic"]
ALL += ["quartic", "quintic", "sextic", "septic"]


def with_jumps(rng, counts):
    """The knots, and each piece's slice of them."""
    stops = np.cumsum(counts)
    x = knots(rng, stops[-1] - len(counts) + 1)
    x = np.insert(x, stops[:-1] - np.arange(1, len(counts)), x[stops[:-1] - np.arange(1, len(counts))])
    return x, [slice(stop - count, stop) for stop, count in zip(stops, counts, strict=True)]


def test_edges_like_those_of_a_cross_section_match_natural_splines_piece_by_piece():
    rng = np.random.default_rng(0)
    x, pieces = with_jumps(rng, [2, 3, 2, 2, 9, 4, 20])
    y = rng.normal(size=len(x))
    spline = Spline(x, y, boundary="natural", jumps=True)
    for piece in pieces:
        points = np.linspace(x[piece][0], x[piece][-1], 40, endpoint=False)
        assert_allclose(
            spline(points), interpolate.CubicSpline(x[piece], y[piece], bc_type="natural")(points), atol=1e-13
        )


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize("boundary", ["not-a-knot", "natural", Derivative(1, 0.5)])
@pytest.mark.parametrize("counts", [(4, 2, 10, 3), (1, 6, 1)])
def test_each_piece_is_fitted_alone(method, boundary, counts):
    rng = np.random.default_rng(len(counts))
    x, pieces = with_jumps(rng, counts)
    y = rng.normal(size=len(x))
    for order in (slice(None), slice(None, None, -1)):
        spline, total = Spline(x[order], y[order], method, boundary, "clamp", jumps=True), 0
        for piece in pieces:
            alone, (low, high) = Spline(x[piece], y[piece], method, boundary, "clamp"), x[piece][[0, -1]]
            points = np.linspace(low - (piece.start == 0), high + (piece.stop == len(x)), 23, endpoint=False)
            for nu in range(3):
                assert_allclose(spline(points, nu), alone(points, nu), atol=1e-9)
            total += alone.integrate(points[0], high + (piece.stop == len(x)))
        assert_allclose(spline.integrate(x[0] - 1, x[-1] + 1), total, atol=1e-11)
        if method != "previous":
            assert_allclose(spline.node_derivatives(0), y[order], atol=1e-11)


@pytest.mark.parametrize(
    ("first", "second"), list(itertools.product(["linear", "pchip", "akima", "cubic", "quartic"], repeat=2))
)
def test_jumps_on_two_logarithmic_axes_leave_independent_boxes(first, second):
    rng = np.random.default_rng(5)
    (x, across), (y, down) = with_jumps(rng, (3, 6)), with_jumps(rng, (5, 2, 4))
    table, options = rng.uniform(1, 2, (len(x), len(y))), {"axis_scale": "log", "value_scale": "log"}
    spline = Spline((x, y), table, (first, second), jumps=True, **options)
    for rows, columns in itertools.product(across, down):
        alone = Spline((x[rows], y[columns]), table[rows, columns], (first, second), **options)
        grid = [np.linspace(*bounds, 17, endpoint=False) for bounds in alone.bounds]
        assert_allclose(spline.grid(grid), alone.grid(grid), rtol=1e-12)
        assert_allclose(
            spline.gradient((grid[0][1:], grid[1][1:])), alone.gradient((grid[0][1:], grid[1][1:])), atol=1e-10
        )


@pytest.mark.parametrize("method", ["linear", "pchip", "akima", "quadratic", "cubic", "quintic"])
def test_the_pieces_at_the_two_ends_of_a_period_are_one(method):
    x, y = np.array([0, 1, 2.5, 3, 3, 4, 4.5, 6, 7]), np.array([1, 2, 0, 3, -1, 0, 2, 1, 1.0])
    unrolled = Spline(np.r_[x[4:], x[1:4] + 7], np.r_[y[4:], y[1:4]], method)
    points = np.linspace(3, 10, 57, endpoint=False)
    assert_allclose(Spline(x, y, method, "periodic", jumps=True)(points), unrolled(points), atol=1e-12)
    sawtooth = Spline([0, 0.5, 1, 1], [0, 0.5, 1, 0], method, "periodic", jumps=True)
    assert_allclose(sawtooth([0.25, 0.75, 1, 1.25, -0.25]), [0.25, 0.75, 0, 0.25, 0.75], atol=1e-14)


def test_a_jump_across_the_target_is_no_root_but_is_where_the_inverse_lies():
    spline = Spline([0, 2, 2, 5], [1, 3, 10, 13], "linear", jumps=True)
    assert [list(spline.solve(target)) for target in (2, 3, 5, 10, 11)] == [[1], [2], [], [2], [3]]
    assert list(spline.invert([2, 3, 5, 10, 11])) == [1, 2, 2, 2, 3]
    steps = Spline([0, 10, 40, 60], [1, 2, 3, 4], "previous")
    assert [list(steps.solve(target)) for target in (2, 2.5, 4)] == [[10, 40], [], [60]]
    assert list(steps.invert([1, 1.5, 2, 4])) == [0, 10, 10, 60]


def test_hermite_data_may_jump():
    x = np.array([0, 1, 1, 2.0])
    spline = Spline.hermite(x, [[0, 1, 5, 12], [0, 3, 3, 12]], jumps=True)
    assert_allclose(spline([0.5, 1, 1.5]), [0.125, 5, 7.375])


def test_repeated_knots_need_the_option_and_may_not_come_thrice():
    with pytest.raises(InvalidDataError, match=r"axis 1, knot 2 .*`jumps`"):
        Spline(([0, 1, 1, 2], [0, 1, 1, 2]), np.zeros((4, 4)), jumps=[True, False])
    with pytest.raises(InvalidDataError, match=r"axis 0, knot 3 .* no more often"):
        Spline([0, 1, 1, 1, 2], np.zeros(5), jumps=True)
