"""Tables with holes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gridspline import InvalidDataError, Spline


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
