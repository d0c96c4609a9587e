"""Whatever callers pass, and what they get back when it is wrong."""

import copy
import threading
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gridspline as gs
from gridspline import Derivative, Spline

KNOTS = ([0, 1], [0, 1, 2])
PLANE = np.array([[0.0, 1, 2], [10, 11, 12]])  # 10 x + y


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def packed(array):
    records = np.zeros(array.shape, [("flag", "u1"), ("value", "f8")])
    records["value"] = array
    return records["value"]


FORMS = [
    np.ndarray.tolist,
    lambda a: a.astype(">f8"),
    lambda a: a.astype(np.float32),
    lambda a: a.astype(np.longdouble),
    read_only,
    packed,
    np.asfortranarray,
    lambda a: np.repeat(a, 2, -1)[..., ::2],
    lambda a: np.flip(np.flip(a).copy()),
    np.ma.MaskedArray,
    np.vectorize(Fraction),
]


@pytest.mark.parametrize("form", FORMS)
def test_any_array_like_works(form):
    spline = Spline([form(np.array(x, float)) for x in KNOTS], form(PLANE))
    assert_allclose(np.asarray(spline(form(np.array([[0.25, 1.5], [1, 0]])))), [4, 10])
    assert_allclose(np.asarray(spline(form(np.array([0.25, 1.5])))), [4])


def test_integers_and_a_square_table():
    assert_allclose(Spline(np.array([[0, 1], [0, 1]]), np.int16([[0, 1], [10, 11]]))((0.25, 0.5)), 3)
    assert_allclose(Spline(range(3), [0, 1, 4])(1.5), 2.25)


def test_strided_tables_and_points_are_not_copied():
    table, points = np.ones((400, 1000), order="F")[::-1, ::2], np.zeros((100_000, 4))[:, ::2]
    tracemalloc.start()
    values = Spline([np.arange(400), np.arange(500)], table)(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.2 * values.nbytes
    assert_allclose(values, 1)


def test_complex_values_are_two_fields():
    spline = Spline([0, 2], [0, 8 - 16j], boundary=("clamped", Derivative(1, 12 - 24j)))  # (1 - 2i) x³
    assert_allclose(np.ravel([part.item() for part in spline.vgh([1.0])]), np.array([1, 3, 6]) * (1 - 2j))
    assert_allclose(spline.grid([1]), [1 - 2j])
    with pytest.raises(ValueError, match="0 or NaN"):
        spline.set_extrapolation(0, 1.0)


def test_masks_are_never_ignored():
    holed = np.ma.masked_equal(PLANE, 11)
    for values in (holed, list(holed)):
        with pytest.raises(gs.InvalidDataError, match=r"\(1, 1\)"):
            Spline(KNOTS, values)
    with pytest.raises(gs.InvalidDataError, match="masked"):
        Spline(np.ma.masked_equal([0, 1], 1), [0, 1])
    points = np.ma.masked_equal([[0.25, 1.5], [99, 1]], 99)
    for given in (points, list(points), tuple(points.T)):
        assert Spline(KNOTS, PLANE)(given).round(9).tolist() == [4, None]
    assert Spline(KNOTS, PLANE).gradient(points).round(9).tolist() == [[10, 1], [None, None]]


def test_settings_after_the_fit():
    x, y = np.array([0.0, 2]), np.array([1.0, 3])
    spline = Spline((x, y), np.zeros((2, 2)), boundary="clamped")
    before = copy.deepcopy(spline)
    spline.fit(np.outer(x**3, y**3))
    spline.set_boundary(0, Derivative(1, 12 * y**3), "high")
    spline.set_boundary(-1, Derivative(1, 3 * x**3), "low")
    spline.set_boundary(-1, Derivative(1, 27 * x**3), "high")
    spline.set_boundary_values(["high", "low"], 36)
    spline.set_boundary_values(["high", "high"], 324)
    spline.set_extrapolation(0, "extend", "high")
    assert_allclose(spline((3, 2)), 216)
    spline.set_method(1, "linear")
    assert_allclose([spline((1, 2)), before((1, 2))], [14, 0])
    assert (spline.ndim, spline.shape, spline.field_shape, spline.bounds) == (2, (2, 2), (), ((0, 2), (1, 3)))
    assert spline.knots[1].tolist() == [1, 3] and spline.nbytes > 32 and "(2, 2)" in repr(spline)


@pytest.mark.parametrize(
    ("kind", "words", "action"),
    [
        (gs.InvalidDataError, "axis 1, knot 2", lambda s: Spline(([0, 1], [0, 1, 1]), PLANE)),
        (gs.InvalidDataError, r"node \(0, 1\)", lambda s: s.fit([[0, np.inf, 0], [0, 0, 0]])),
        (gs.InvalidDataError, "periodic", lambda s: s.set_boundary(0, "periodic")),
        (gs.OutOfRangeError, "point 1, axis 0", lambda s: s([[0, 0], [2, 0]])),
        (gs.OutOfRangeError, "axis 1", lambda s: s((0, 3))),
        (ValueError, "shape", lambda s: Spline(KNOTS, PLANE.T)),
        (ValueError, "shape", lambda s: s.set_boundary(0, Derivative(1, [1, 2]))),
        (ValueError, "2 coordinates", lambda s: s([1, 1, 1])),
        (ValueError, "2 axes", lambda s: s.grid([[0]])),
        (ValueError, "nu has 1", lambda s: s((0, 0), nu=1)),
        (ValueError, "negative", lambda s: s((0, 0), nu=(-1, 0))),
        (ValueError, "'cubic'", lambda s: Spline(KNOTS, PLANE, method="spline")),
        (ValueError, "1 entries", lambda s: Spline(KNOTS, PLANE, method=["cubic"])),
        (ValueError, "extrapolation", lambda s: Spline(KNOTS, PLANE, extrapolate=True)),
        (ValueError, "axis 2", lambda s: s.set_method(2, "linear")),
        (TypeError, "real", lambda s: s([1j, 0])),
        (TypeError, "real", lambda s: s.fit(1j * PLANE)),
        (TypeError, "numbers", lambda s: Spline(["0", "1"], [0, 1])),
        (MemoryError, "memory", lambda s: Spline([np.arange(256)] * 6, np.broadcast_to(0.0, (256,) * 6))),
    ],
)
def test_errors_name_their_cause_and_change_nothing(kind, words, action):
    spline = Spline(KNOTS, PLANE)
    with pytest.raises(kind, match=words):
        action(spline)
    assert_allclose(spline((0.25, 1.5)), 4)


def test_a_spline_can_be_changed_while_another_thread_evaluates_it():
    spline, points, seen = Spline([np.arange(200)] * 2, np.ones((200, 200))), np.ones((50_000, 2)), set()
    reader = threading.Thread(target=lambda: [seen.add(tuple(np.unique(spline(points).round(9)))) for _ in range(30)])
    reader.start()
    while reader.is_alive():
        spline.fit(np.full((200, 200), 2.0))
        spline.fit(np.ones((200, 200)))
    assert seen and seen <= {(1,), (2,)}


def test_the_library_describes_itself():
    gs.set_num_threads(3)
    assert (
        gs.num_threads() == 3 and gs.simd_level() in ("avx512", "avx2", "portable") and gs.__version__.count(".") == 2
    )
    gs.set_num_threads(0)
