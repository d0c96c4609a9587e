"""The local methods and the quintic."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import interpolate
from support import METHODS, PEERS, inside, knots

from gridspline import InvalidArgumentError, InvalidDataError, Spline


@pytest.mark.parametrize("method", ["pchip", "akima", "quintic"])
@pytest.mark.parametrize("fields", [(), (3,)])
def test_one_dimension_agrees_with_scipy(rng, method, fields):
    for count in range(6 if method == "quintic" else 3, 14):
        x, y = knots(rng, count), rng.integers(4, size=(count, *fields)) * rng.choice([1, 0.7], (count, *fields))
        at, peer = np.r_[rng.uniform(x[0] - 0.3, x[-1] + 0.3, 50), x], PEERS[method](x, y)
        for spline in (
            Spline(x, y, method, extrapolate="extend"),
            Spline(x[::-1], y[::-1], method, extrapolate="extend"),
        ):
            for nu in range(4):
                assert_allclose(spline(at, nu), peer(at, nu), rtol=0, atol=1e-12 * (1 + np.abs(peer(at, nu)).max()))


def test_the_periodic_quintic_agrees_with_scipy(rng):
    for count in range(7, 14):
        x, y = knots(rng, count), rng.random(count)
        y[-1] = y[0]
        at, peer = rng.uniform(-20, 20, 50), interpolate.make_interp_spline(x, y, k=5, bc_type="periodic")
        for nu in range(5):
            assert_allclose(Spline(x, y, "quintic", "periodic")(at, nu), peer(at, nu), atol=1e-11 * 4**nu)


@pytest.mark.parametrize("methods", list(itertools.product(PEERS, repeat=2)))
def test_axes_are_applied_in_the_stated_order(rng, methods):
    axes, table = (knots(rng, 7), knots(rng, 8)), rng.random((7, 8))
    spline, first = Spline(axes, table, methods), int(methods[0] in ("pchip", "akima"))
    if first == 0 and methods[1] not in ("pchip", "akima"):
        first = 1
    for point in inside(rng, axes, 10):
        line = PEERS[methods[first]](axes[first], np.moveaxis(table, first, 0))(point[first])
        assert_allclose(
            spline(tuple(point)), PEERS[methods[1 - first]](axes[1 - first], line)(point[1 - first]), atol=1e-12
        )


@pytest.mark.parametrize("ndim", [1, 2, 3, 4])
def test_pchip_stays_within_its_cells_corners(rng, ndim):
    for _ in range(20):
        axes = [knots(rng, rng.integers(2, 7)) for _ in range(ndim)]
        table = 10.0 ** rng.integers(-8, 8, [len(x) for x in axes]) * rng.choice([1, 1, 0, -1], [len(x) for x in axes])
        methods = ["pchip", *rng.choice(["pchip", "pchip", "linear", "nearest"], ndim - 1)]
        points = inside(rng, axes)
        cells = [np.searchsorted(x, at, "right") - 1 for x, at in zip(axes, points.T, strict=True)]
        corners = np.array([table[tuple(np.add(cells, np.array(c)[:, None]))] for c in np.ndindex((2,) * ndim)])
        found = Spline(axes, table, list(rng.permutation(methods)))(points)
        assert np.all((corners.min(0) <= found) & (found <= corners.max(0)))


@pytest.mark.parametrize(("method", "order"), list(zip(METHODS, [1, 2, 3, 3, 4, 6], strict=True)))
def test_the_order_of_convergence(rng, method, order):
    points = rng.random((20000, 2))

    def error(count):
        x = np.linspace(0, 1, count)
        return np.abs(Spline((x, x), np.exp(x[:, None] + 2 * x), method)(points) - np.exp(points @ [1, 2])).max()

    assert np.log2(error(21) / error(41)) > order - 0.3


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("scale", ["plain", "log"])
def test_derivatives_match_differences(rng, method, scale):
    axes = [knots(rng, 7) for _ in range(3)]
    options = {"axis_scale": [scale, "plain", scale], "value_scale": scale, "extrapolate": "extend"}
    spline, points, h = Spline(axes, 1 + rng.random((7, 7, 7)), method, **options), inside(rng, axes, 40), 1e-7
    _, gradient, hessian = spline.vgh(points)
    for k, step in enumerate(np.eye(3, dtype=int)):
        above, below = spline.vgh(points + h * step), spline.vgh(points - h * step)
        assert_allclose(gradient[:, k], (above[0] - below[0]) / (2 * h), rtol=1e-6, atol=1e-6)
        assert_allclose(hessian[:, k], (above[1] - below[1]) / (2 * h), rtol=1e-5, atol=1e-5)
        assert_allclose(spline(points, step), gradient[:, k], rtol=1e-11, atol=1e-11)


@pytest.mark.parametrize("method", ["pchip", "akima"])
@pytest.mark.parametrize("count", [2, 7])
def test_derivatives_where_every_secant_vanishes(rng, method, count):
    x, y, profile = knots(rng, count), np.arange(5.0), rng.random(count)
    spline, at = Spline((x, y), np.outer(profile, y), [method, "linear"]), inside(rng, [x])[:, 0]
    peer = PEERS[method if count > 2 else "linear"](x, profile)
    assert_array_equal(spline((at, 0)), 0)
    for nu in range(3):
        assert_allclose(spline((at, 0), (nu, 1)), peer(at, nu), atol=1e-12)


@pytest.mark.parametrize("methods", list(itertools.product(["pchip", "akima"], ["linear", "pchip", "akima"])))
def test_on_a_knot_derivatives_are_those_of_its_cell(rng, methods):
    x, h = np.arange(5.0), 2.0**-24
    for _ in range(30):
        spline = Spline((x, x), rng.integers(3, size=(5, 5)), methods)
        at, y = rng.uniform(0, 4, 40), rng.choice(x, 40)
        step = np.where(y == 4, -h, h)
        assert_allclose(spline((at, y), (0, 1)), (spline((at, y + step)) - spline((at, y))) / step, atol=1e-5)


def test_a_point_just_below_an_even_knot_beside_a_pchip_axis():
    x = np.arange(8.0)
    assert_allclose(Spline((x, x), x[:, None] ** 3 + x, ["cubic", "pchip"])((3 - 1e-13, 2.5)), 29.5, rtol=1e-12)


@pytest.mark.parametrize("methods", list(itertools.product(METHODS, ["pchip", "akima"])))
@pytest.mark.parametrize("policy", ["clamp", "linear", "extend"])
def test_extrapolation_is_that_of_each_axis_in_turn(rng, methods, policy):
    axes, table = (knots(rng, 7), knots(rng, 6)), rng.random((7, 6))
    spline, points = Spline(axes, table, methods, extrapolate=policy), rng.uniform(-1, 9, (30, 2))
    first = int(methods[0] in ("pchip", "akima"))

    def along(k, values, x, nu=0):
        peer = PEERS.get(methods[k]) or (
            lambda x, y: lambda at, nu: Spline(x, y, "nearest", extrapolate=policy)(at, nu)
        )
        curve, end = peer(axes[k], values), x if policy == "extend" else np.clip(x, *axes[k][[0, -1]])
        if end == x:
            return curve(x, nu)
        slope = curve(end, 1) * (policy == "linear")
        return slope if nu else curve(end, 0) + slope * (x - end)

    for nu in (0, 1):
        lines = [along(first, np.moveaxis(table, first, 0), point[first]) for point in points]
        expected = [along(1 - first, line, point[1 - first], nu) for line, point in zip(lines, points, strict=True)]
        assert_allclose(spline(points, (nu * first, nu * (1 - first))), expected, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("method", ["pchip", "akima"])
@pytest.mark.parametrize("count", [3, 4, 9])
def test_a_periodic_local_axis_is_the_middle_of_its_repetition(rng, method, count):
    x, y = knots(rng, count), rng.random((count, 2))
    y[-1], period, at = y[0], x[-1] - x[0], inside(rng, [x])[:, 0]
    peer = PEERS[method](np.concatenate([x[:-1] + turn * period for turn in range(-2, 3)]), np.tile(y[:-1], (5, 1)))
    for nu in range(3):
        assert_allclose(Spline(x, y, method, "periodic")(at - 3 * period, nu), peer(at, nu), atol=1e-10)


@pytest.mark.parametrize("ndim", [1, 2, 3, 7])
@pytest.mark.parametrize("scale", ["plain", "log"])
def test_every_way_of_evaluating_agrees(rng, ndim, scale):
    for _ in range(12):
        axes = [knots(rng, rng.integers(2, 7 if ndim < 7 else 4)) for _ in range(ndim)]
        methods, table = list(rng.choice(METHODS[:4], ndim)), 1 + rng.random([*map(len, axes), 2])
        table[rng.random(table.shape) < 0.1**ndim] = np.nan
        options = {"axis_scale": list(rng.choice([scale, "plain"], ndim)), "value_scale": rng.choice([scale, "plain"])}
        policies = [["clamp", "linear", "extend", 7.0][i] for i in rng.integers(4, size=ndim)]
        spline = Spline(axes, table, methods, extrapolate=policies, **options)
        grid = [np.r_[x[1], rng.uniform(0.9 * x[0], 1.1 * x[-1], 3 if ndim < 7 else 1)] for x in axes]
        points, unit = np.stack(np.meshgrid(*grid, indexing="ij"), -1).reshape(-1, ndim), np.eye(ndim, dtype=int)
        (value, gradient, hessian), (i, j) = spline.vgh(points), rng.integers(ndim, size=2)
        assert_array_equal(spline.hessian(points), hessian)
        assert_array_equal(spline.vgh(tuple(points[-1]))[2], hessian[-1])
        for nu, part in ((0 * unit[0], value), (unit[i], gradient[..., i]), (unit[i] + unit[j], hessian[..., i, j])):
            batch = spline(points, nu)
            assert_array_equal([spline(tuple(point), nu) for point in points], batch)
            assert_allclose(spline.grid(grid, nu).reshape(batch.shape), batch, rtol=1e-11, atol=1e-11)
            assert_allclose(part, batch, rtol=1e-11, atol=1e-11)


def test_the_integral_of_a_period_that_closes_only_to_rounding():
    table = np.array([1, 1 + 1e-6, 1, 1 - 1e-6, 1 + 1e-13])
    assert_allclose(Spline(range(5), table, "akima", "periodic").integrate(-4, 4), 8, rtol=1e-12)


@pytest.mark.parametrize("step", [1, -1])
def test_a_cubic_meets_its_nodes_to_its_local_size_far_from_an_end(step):
    x = np.arange(300.0)
    table = np.exp(-1.2 * x[::step])
    assert_allclose(Spline(x, table)(x), table, rtol=1e-14)


def test_a_step_and_a_far_value():
    step = [0, 0, 0, 1, 1, 1]
    assert_allclose(Spline(range(6), step, boundary="natural")(1.5), -9 / 88, rtol=1e-14)
    assert_array_equal(Spline(range(6), step, "pchip")([1.5, 2.25]), [0, 5 / 32])
    assert Spline(range(7), [0, 0, 1, 1, 1, 1, 1e12], "pchip")(1.25) == 5 / 32


def test_nearest_takes_the_lower_knot_at_a_tie():
    assert_array_equal(Spline([3, 1, 0], [30, 10, 0], "nearest")([0.5, 0.51, 2, 2.01, 3]), [0, 10, 10, 30, 30])


@pytest.mark.parametrize("method", ["pchip", "akima", "quintic"])
def test_integrals_and_roots_agree_with_scipy(rng, method):
    x, y = knots(rng, 9), rng.random(9)
    spline, peer = Spline(x, y, method), PEERS[method](x, y)
    assert_allclose(spline.integrate(x[1] + 0.1, x[-1]), peer.integrate(x[1] + 0.1, x[-1]), rtol=1e-13)
    pieces = interpolate.PPoly.from_spline(peer) if method == "quintic" else peer
    assert_allclose(spline.solve(0.5), np.unique(pieces.solve(0.5, extrapolate=False)), rtol=1e-11)


@pytest.mark.parametrize("method", ["pchip", "akima"])
def test_roots_along_the_nonlinear_axis_that_is_applied_last(rng, method):
    axes, table = [knots(rng, 9) for _ in range(3)], rng.random((9, 9, 9))
    spline = Spline(axes, table, ["cubic", method, "pchip"])
    for x, _, z in inside(rng, axes, 10):
        line = PEERS["pchip"](axes[2], PEERS["cubic"](axes[0], table)(x).T)(z)
        expected = np.unique(PEERS[method](axes[1], line).solve(0.5, extrapolate=False))
        assert_allclose(spline.solve(0.5, 1, [x, z]), expected, rtol=1e-11)
    with pytest.raises(InvalidArgumentError, match="only along axis 1"):
        spline.solve(0.5, 2, [x, x])
    assert_allclose(Spline(range(6), [0, 1, 2, 3, 4, np.nan], method).solve(0.5), [0.5])


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("scale", ["plain", "log"])
def test_a_monotonic_pchip_table_is_inverted_along_any_axis(rng, axis, scale):
    axes, table = [knots(rng, 6) for _ in range(3)], np.cumsum(1 + rng.random((6, 6, 6)), axis)
    spline = Spline(axes, table, ["pchip", "linear", "pchip"], axis_scale=scale, value_scale=scale)
    points = inside(rng, axes)
    found = spline.invert(spline(points), axis, np.delete(points, axis, 1).T)
    assert_allclose(found, points[:, axis], rtol=1e-11)


def test_knots_that_rounding_would_merge_are_refused():
    with pytest.raises(InvalidDataError, match="too close"):
        Spline([0, 1e-30, 1], np.ones(3), "quintic", "periodic")
    with pytest.raises(InvalidDataError, match="too close"):
        Spline([1, 1 + 2**-52], np.ones(2), "quartic")
    assert_allclose(Spline([1, 1 + 2**-52], [2, 3], "quintic")([1, 1 + 2**-52]), [2, 3])


def test_a_quintic_on_few_knots_is_their_polynomial(rng):
    for count in rng.integers(2, 6, 200):
        x = knots(rng, count) - 2 * rng.random()
        at = inside(rng, [x], 5)[:, 0]
        assert_allclose(Spline(x, x ** (count - 1), "quintic")(at), at ** (count - 1), rtol=1e-12, atol=1e-12)
