"""Tables with holes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import knots

from gridspline import InvalidDataError, OutOfRangeError, Spline


@pytest.mark.parametrize(("method", "reach"), [("linear", 1), ("pchip", 2), ("akima", 3)])
def test_a_hole_reaches_the_stated_cells_and_no_others(rng, method, reach):
    x, whole = np.arange(11.0), rng.random((11, 11))
    holed, points = whole.copy(), np.r_[rng.uniform(0, 10, (500, 2)), rng.integers(21, size=(500, 2)) / 2]
    holed[5, 5] = -np.nan
    is_spoiled = np.all(np.where(points % 1 == 0, points == 5, np.abs(points - 5) < reach), axis=1)
    expected, spline = (
        np.where(is_spoiled, np.nan, Spline((x, x), whole, method)(points)),
        Spline((x, x), holed, method),
    )
    assert_allclose(spline(points), expected, rtol=1e-14)
    assert_allclose([spline(tuple(point)) for point in points], expected, rtol=1e-14)


@pytest.mark.parametrize("table", [[np.nan, 5, 7, np.nan], np.ma.array([1, 5, 7, 1], mask=[1, 0, 0, 1])])
def test_a_hole_spoils_only_what_depends_on_it(table):
    spline, at = Spline(range(4), table, "linear"), [1, 1.5, 2, 0.5]
    for found in (spline(at), spline.grid(at), [spline(x) for x in at], spline.vgh(at)[0]):
        assert_array_equal(found, [5, 6, 7, np.nan])
    for method in ("pchip", "akima", "nearest"):
        assert_array_equal(Spline(range(4), table, method)([1, 2, 0.25]), [5, 7, np.nan])
    for method in ("cubic", "quintic"):
        with pytest.raises(InvalidDataError, match=r"node \(?0.*linear"):
            Spline(range(4), table, method)


def holed(function, rng, count=14):
    """Two axes, a function's table, and the same with a block, a corner and a node missing."""
    x, y = knots(rng, count), knots(rng, count + 1)
    whole = function(x[:, None], y)
    table = whole.copy()
    table[4:7, 5:9] = table[-2:, :3] = table[1, 11] = np.nan
    return x, y, whole, table


@pytest.mark.parametrize("method", ["linear", "pchip", "akima", "quadratic", "cubic", "quintic"])
def test_a_fill_reproduces_planes_and_a_mask_hides_just_the_cells_that_touch_a_hole(method):
    rng = np.random.default_rng(0)
    x, y, _, table = holed(lambda x, y: 3 + 2 * x - y, rng)
    u, v = np.r_[rng.uniform(x[0], x[-1], 50), x], np.r_[rng.uniform(y[0], y[-1], 50), y]
    plane, is_hidden = 3 + 2 * u[:, None] - v, np.isnan(Spline((x, y), table, "linear").grid((u, v)))
    assert_allclose(Spline((x, y), table, method, holes="fill").grid((u, v)), plane, atol=1e-11)
    masked, expected = Spline((x, y), table, method, holes="mask"), np.where(is_hidden, np.nan, plane)
    for spline in (masked, Spline.from_bytes(masked.to_bytes()), Spline.view(masked.to_bytes())):
        assert_allclose(spline.grid((u, v)), expected, atol=1e-11)
        assert_allclose(spline((u[:, None], v)), expected, atol=1e-11)
        assert_allclose([spline((a, v[3])) for a in u], expected[:, 3], atol=1e-11)
        assert_allclose(spline.gradient((u[:, None], v))[..., 0], np.where(is_hidden, np.nan, 2), atol=1e-10)


def test_a_smooth_table_stays_accurate_beside_its_holes():
    x = np.linspace(0, 3, 61)
    table = np.sin(x)[:, None] * np.cos(x)
    table[(x[:, None] - 1.5) ** 2 + (x - 1) ** 2 < 0.25] = np.nan
    middles = (x[1:] + x[:-1]) / 2
    errors = Spline((x, x), table, holes="mask").grid((middles, middles)) - np.sin(middles)[:, None] * np.cos(middles)
    assert np.nanmax(np.abs(errors)) < 1e-4


@pytest.mark.parametrize(
    ("method", "holes"),
    [("linear", "propagate"), ("pchip", "propagate"), ("pchip", "mask"), ("cubic", "mask"), ("quartic", "mask")],
)
def test_calculus_works_clear_of_holes(method, holes):
    x, y = np.arange(12.0), np.arange(13.0)
    table = 3 + 2 * x[:, None] - y
    table[5, 6] = np.nan
    spline = Spline((x, y), table, method, holes=holes)
    assert_allclose(spline.integrate([0, 0], [3, 12]), 0, atol=1e-11)
    assert_allclose(spline.integrate([0, 8], [11, 12]), 4 * 11 * 4)
    assert np.isnan(spline.integrate([0, 0], [4.1, 5.1]))
    assert_allclose(spline.fix_axis(1, 6.5)([1.5, 4.5, 9.5]), [-0.5, np.nan, 15.5])
    assert_allclose(spline.fix_axis(1, 9.5)(4.5), 2.5)
    assert_allclose([spline.solve(target, 0, [6])[0] for target in (0, 16)], [1.5, 9.5])
    assert len(spline.solve(7, 0, [6])) == 0
    with pytest.raises(OutOfRangeError, match="point 1, axis 0: the target 7.0 is in a hole") as caught:
        spline.invert([0, 7, 16], 0, [6])
    assert_allclose(caught.value.results, [1.5, np.nan, 9.5])
    line = Spline(x, table[:, 6], method, holes=holes)
    assert_allclose(line.derivative()([1.5, 4.5, 9.5]), [2, np.nan, 2])
    assert_allclose(line.antiderivative()([1, 3, 4.5, 9.5]), [-2, 0, np.nan, np.nan], atol=1e-13)
    assert_allclose(line.cell_polynomial(0)[:2], [-3, 2])
    assert np.isnan(line.cell_polynomial(5)[1])
    if method != "pchip":
        assert_allclose(spline.integrate_axis(0, 0, 11)([1.5, 5, 5.5]), [11 * 12.5, 11 * 9, np.nan])


def test_holes_outlast_settings_and_yield_to_fills():
    rng = np.random.default_rng(1)
    x, y, whole, table = holed(lambda x, y: np.exp(x / 9 - y / 7), rng, 100)
    spline = Spline((x, y), table, "linear")
    for change in [
        lambda: spline.set_holes("fill"),
        lambda: spline.set_method(0, "cubic"),
        lambda: spline.set_value_scale("log"),
        lambda: spline.set_holes("mask"),
        lambda: spline.set_extrapolation(1, 5.0),
    ]:
        change()
    assert_allclose(spline.node_derivatives((0, 0)), table, rtol=1e-13)
    assert spline((x[-1], y[0] - 1)) == 5
    spline.set_holes("fill")
    assert_allclose(spline.node_derivatives((0, 0)), whole, rtol=1e-11)
    with pytest.raises(InvalidDataError, match="node .1, 11. is NaN.*`holes`"):
        spline.set_holes("propagate")


@pytest.mark.parametrize("method", ["linear", "pchip", "steffen", "akima", "akima-1970"])
def test_an_infinity_spoils_only_the_cells_that_touch_it(method):
    x, y = np.arange(10.0), np.array([-np.inf, 0, 1, 3, 4, np.inf, 2, 1, -np.inf, np.inf])
    points = np.arange(0, 9.1, 0.25)
    expected = np.select([points < 1, (points > 4) & (points < 6), points == 9], [-np.inf, np.inf, np.inf], np.nan)
    expected[(points > 7) & (points <= 8)] = -np.inf
    for piece in (slice(1, 5), slice(6, 8)):
        is_clear = (x[piece][0] <= points) & (points <= x[piece][-1])
        expected[is_clear] = Spline(x[piece], y[piece], method)(points[is_clear])
    spline, sheet = Spline(x, y, method), Spline((x, x), np.tile(y, (10, 1)), method)
    assert_allclose(spline(points), expected)
    assert_allclose([spline(point) for point in points], expected)
    assert_allclose(sheet.grid(([2.5, 4], points)), [expected] * 2)
    assert_allclose(spline.derivative()(points[5:16]), spline(points[5:16], 1))
    assert_allclose(
        [spline.integrate(1, 4), spline.integrate(0.5, 4)], [Spline(x[1:5], y[1:5], method).integrate(1, 4), -np.inf]
    )


@pytest.mark.parametrize("method", ["linear", "pchip"])
def test_a_zero_among_logarithms_gives_zero_over_its_cells(method):
    spline = Spline([1, 2, 4, 8], [0, 4, 16, 64], method, axis_scale="log", value_scale="log")
    assert_allclose([part.ravel() for part in spline.vgh([1, 1.5, 3])], [[0, 0, 9], [0, 0, 6], [0, 0, 2]], atol=1e-12)
    assert_allclose(spline([1.5, 3], 1), [0, 6])
    assert_allclose(spline.integrate(1, 4), 56 / 3)
    assert_allclose(spline.invert(9), 3)


def test_smooth_methods_refuse_infinities_and_zeros_and_say_what_to_use():
    for values, scale in [([1, np.inf, 2], "plain"), ([1, 0, 2], "log")]:
        with pytest.raises(InvalidDataError, match=r"node \(1\).*linear or pchip"):
            Spline([1, 2, 3], values, value_scale=scale, holes="mask")


@pytest.mark.parametrize("holes", ["mask", "fill"])
def test_a_complex_nan_is_a_hole_in_both_parts(holes):
    spline = Spline(range(5), np.array([0, 1 + 1j, np.nan, 3 + 3j, 4 + 4j]), holes=holes)
    assert_allclose(spline([0.5, 3.5]), [0.5 + 0.5j, 3.5 + 3.5j])


def test_a_fill_takes_nothing_from_beyond_a_jump():
    spline = Spline([0, 1, 2, 2, 3, 4], [1000, 1000, 1000, np.nan, 1, np.nan], jumps=True, holes="fill")
    assert_allclose(spline([2, 4]), [1, 1])


@pytest.mark.parametrize("degree", range(1, 8))
def test_roots_reach_the_edge_of_a_masked_hole(degree):
    rng, x = np.random.default_rng(degree), np.arange(10.0)
    for _ in range(20):
        y = np.where(x == 4, np.nan, x + rng.uniform(0, 0.1, 10))
        spline, points = Spline(x, y, degree=degree, holes="mask"), [2.75, 3, 5, 5.25]
        assert_allclose(spline.invert(spline(points)), points)
        assert_allclose(np.concatenate([spline.solve(target) for target in spline(points)]), points)


@pytest.mark.parametrize("degree", range(1, 8))
def test_a_mask_cuts_a_flat_stretch_at_the_knots_beside_its_holes(degree):
    spline = Spline(range(9), [2, 2, np.nan, 2, np.nan, 2, 2, 2, 2], degree=degree, holes="mask")
    assert spline.solve(2).tolist() == [0, 1, 3, 5, 8]
    assert Spline(range(3), [np.nan, 2, np.nan], degree=degree, holes="mask").invert(2) == 1
