"""Saving, loading and viewing."""

import mmap
import pickle
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gridspline import (
    Curve,
    Derivative,
    Derivatives,
    FileError,
    InvalidArgumentError,
    InvalidDataError,
    LinearCondition,
    Period,
    Spline,
)

FIXTURES = Path(__file__).parents[1] / "data" / "format-1"
X, Y = np.array([1, 1.5, 3, 4, 4.5, 6, 7]), np.array([5.0, 3, 2, 1])
POINTS = np.random.default_rng(9).uniform(1, 5, (40, 2))
x, y = POINTS.T
TABLE, PLANE = np.outer(X**2, Y), X[:, None] + 2 * Y
HOLED = np.where(X[:, None] == 7, np.nan, PLANE)

# The fixtures were saved from these, and each reproduces its function.
SPLINES = {
    "ends": (
        lambda: Spline(
            (X, Y), TABLE, boundary=[(Derivative(1, 2 * Y), Derivative(3)), (LinearCondition((0, 0, 1)), "end-cubic")]
        ),
        x**2 * y,
    ),
    "period": (lambda: Spline((X, Y), np.outer(X**3, Y**0), ["quintic", "nearest"], ["not-a-knot", Period(9)]), x**3),
    "logarithms": (
        lambda: Spline((X, Y), TABLE, ["pchip", "akima"], axis_scale="log", value_scale="log", extrapolate=-1),
        x**2 * y,
    ),
    "single": (
        lambda: Spline((X, Y), HOLED, "linear", extrapolate=["clamp", ("linear", "extend")], precision="single"),
        x + 2 * y,
    ),
    "hermite": (lambda: Spline.hermite((X, Y), [PLANE, 1, 2, 0]), x + 2 * y),
}
OWN_KNOTS = [1, 1, 1, 2, 3.5, 4, 5.5, 7, 7, 7]
JUMPING = np.array([1, 1, 2, 3, 3, 4, 7])
GAP = np.where((X[:, None] == 4) & (Y == 5), np.nan, PLANE)

# The same for the fixtures of format 2.
NEWER_SPLINES = {
    "jumps": (
        lambda: Spline(
            (JUMPING, Y), np.outer([9, 1, 4, 9, -3, -4, -7], Y), ["cubic", "steffen"], tolerance=0.5, jumps=True
        ),
        np.where(x < 3, x**2, -x) * y,
    ),
    "degrees": (
        lambda: Spline(
            (X, Y),
            X[:, None] ** 2 + Y**5,
            boundary=["not-a-knot", (Derivatives(5, 20), "not-a-knot")],
            degree=[2, 6],
            bspline_knots=[OWN_KNOTS, None],
        ),
        x**2 + y**5,
    ),
    "steps": (
        lambda: Spline((X, Y), np.where(X[:, None] == 1, -np.inf, PLANE), ["previous", "next"]),
        np.where(x < 1.5, -np.inf, X[np.searchsorted(X, x) - 1] + 2 * np.where(y > 3, 5, np.ceil(y))),
    ),
    "mask": (
        lambda: Spline((X, Y), GAP, ["akima-1970", "cubic"], holes="mask"),
        np.where((x > 3) & (x < 4.5) & (y > 3), np.nan, x + 2 * y),
    ),
    "derived": (
        lambda: Spline((X, Y), TABLE, ["cubic", "linear"]).derivative([0, 1]).antiderivative(0),
        (x**3 - 1) / 3,
    ),
}
CURVES = {
    "polynomial": (lambda: Curve.polynomial(Y, Y**2), x**2),
    "newton": (lambda: Curve.newton(Y, Y**2), x**2),
    "weighted": (lambda: Curve.barycentric([0, 1], [1, 3], [1, -1]), 1 + 2 * x),
    "rational": (lambda: Curve.rational(Y, 1 / Y, 1), 1 / x),
    "pade": (lambda: Curve.pade([1, -1, 1], 1, 1), 1 / (1 + x)),
}


@pytest.mark.parametrize("name", SPLINES)
def test_a_spline_comes_back_with_its_bits_and_settings(name, tmp_path):
    spline = SPLINES[name][0]()
    spline.save(tmp_path / "s")
    data = (tmp_path / "s").read_bytes()
    for copy in (
        Spline.load(tmp_path / "s"),
        Spline.from_bytes(data + b"!"),
        Spline.view(data),
        pickle.loads(pickle.dumps(spline)),
    ):
        assert copy.to_bytes() == data
        assert_array_equal(copy.hessian(POINTS), spline.hessian(POINTS))
        copy.fit(TABLE if name != "single" else PLANE)
        assert data == spline.to_bytes()


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_comes_back_with_its_bits(name, tmp_path):
    curve = CURVES[name][0]()
    curve.save(tmp_path / "c")
    for copy in (Curve.load(tmp_path / "c"), Curve.from_bytes(curve.to_bytes()), pickle.loads(pickle.dumps(curve))):
        assert_array_equal(copy(x), curve(x))


def test_files_of_format_1_load():
    for name, (_, expected) in SPLINES.items():
        assert_allclose(Spline.load(FIXTURES / f"{name}.gspl")(POINTS), expected, rtol=1e-13)
    for name, (_, expected) in CURVES.items():
        assert_allclose(Curve.load(FIXTURES / f"{name}.gspl")(x), expected, rtol=1e-13)
    assert Spline.load(FIXTURES / "logarithms.gspl")((9, 2)) == -1
    assert_allclose(Curve.load(FIXTURES / "newton.gspl").with_node(0, 0)(x), x**2, rtol=1e-13)


@pytest.mark.parametrize("name", NEWER_SPLINES)
def test_files_of_format_2_load(name):
    make, expected = NEWER_SPLINES[name]
    data = (FIXTURES.with_name("format-2") / f"{name}.gspl").read_bytes()
    for spline in (Spline.from_bytes(data), Spline.view(data), Spline.from_bytes(make().to_bytes())):
        assert_allclose(spline(POINTS), expected, rtol=1e-12)
        assert repr(spline.settings) == repr(make().settings)


def test_only_what_needs_format_2_is_saved_in_it():
    for version, splines in ((1, SPLINES), (2, NEWER_SPLINES)):
        assert [make().to_bytes()[8] for make, _ in splines.values()] == [version] * len(splines)
    assert Spline(X, X, "makima", jumps=True, tolerance=0).to_bytes() == Spline(X, X, "akima").to_bytes()
    assert Spline(X, X, degree=5).to_bytes()[8] == 1


def test_complex_fields_keep_their_shape():
    spline = Spline(X, np.arange(42).reshape(7, 2, 3) * (1 + 2j))
    for copy in (pickle.loads(pickle.dumps(spline)), Spline.from_bytes(spline.to_bytes(), (2, 3), complex)):
        assert_array_equal(copy(x), spline(x))
    with pytest.raises(InvalidArgumentError, match="12 real fields"):
        Spline.from_bytes(spline.to_bytes(), (5,))


def test_a_view_of_a_read_only_mapping_holds_no_coefficients(tmp_path):
    spline = Spline([np.arange(50)] * 3, np.random.default_rng(0).random((50,) * 3))
    spline.save(tmp_path / "s")
    with open(tmp_path / "s", "rb") as file:
        view = Spline.view(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    assert view.nbytes < spline.nbytes / 20
    assert view((1, 2.5, 3)) == spline((1, 2.5, 3))


def test_the_header_is_as_documented():
    data = Spline(X, X).to_bytes()
    magic, version, kind, size, description, coefficients, body, own = struct.unpack("<8s7Q", data[:64])
    assert (magic, version, kind, size, coefficients) == (b"\x89GSPL\r\n\x1a", 1, 1, len(data), 8 * 9)
    assert (size, body, own) == (128 + description + coefficients, zlib.crc32(data[64:]), zlib.crc32(data[:56]))


@pytest.mark.parametrize("source", [1, 2])
def test_a_kept_table_beside_given_coefficients_is_refused(source):
    """On two knots, a cubic and a Hermite axis have as many coefficients."""
    data = bytearray(Spline([0, 1], [0, 1]).to_bytes())
    struct.pack_into("<Q", data, 64 + 8 * 5, source)
    struct.pack_into("<Q", data, 48, zlib.crc32(data[64:]))
    struct.pack_into("<Q", data, 56, zlib.crc32(data[:56]))
    with pytest.raises(InvalidDataError, match="both fitted"):
        Spline.from_bytes(data)


def test_bad_data_are_refused_with_the_reason(tmp_path):
    data = Spline(X, X).to_bytes()
    newer = data[:8] + b"\3" + data[9:56]
    cases = [(data[:size], "truncated") for size in range(0, len(data), 7)]
    cases += [(data[:i] + bytes([data[i] ^ 4]) + data[i + 1 :], "checksum") for i in range(8, len(data))]
    cases += [(b"x,y\n1,2\n", "not saved by"), (Curve.berrut(X, X).to_bytes(), "not a spline")]
    cases += [(newer + struct.pack("<Q", zlib.crc32(newer)) + data[64:], "version 3")]
    for bad, reason in cases:
        (tmp_path / "bad").write_bytes(bad)
        with pytest.raises(InvalidDataError, match=reason):
            Spline.from_bytes(bad)
        with pytest.raises(InvalidDataError, match=reason):
            Spline.load(tmp_path / "bad")
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(FileError, match=path.name):
            Spline.load(path)


@pytest.mark.parametrize("disposition", ["SIG_IGN", "SIG_DFL"])
def test_a_save_that_runs_out_of_room_or_is_killed_leaves_the_old_file(tmp_path, disposition):
    old = Spline(X, X)
    old.save(tmp_path / "s")
    program = f"""
import resource, signal, gridspline
signal.signal(signal.SIGXFSZ, signal.{disposition})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
gridspline.Spline(range(999), range(999)).save({str(tmp_path / "s")!r})
"""
    result = subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, text=True)
    assert (tmp_path / "s").read_bytes() == old.to_bytes()
    if disposition == "SIG_IGN":
        assert "FileError" in result.stderr
        assert [path.name for path in tmp_path.iterdir()] == ["s"]
    else:
        assert result.returncode < 0
