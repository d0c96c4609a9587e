"""Draws the methods side by side on some classic small problems: python methods.py picture.png"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from gridspline import Curve, Spline

METHODS: dict[str, tuple[Callable[[Any, Any], Curve | Spline], str, str]] = {
    "linear": (lambda x, y: Spline(x, y, "linear"), "0.45", "-"),
    "natural cubic": (lambda x, y: Spline(x, y, boundary="natural"), "#0072b2", "-"),
    "polynomial": (Curve.polynomial, "#d55e00", "--"),
    "Berrut": (Curve.berrut, "#cc79a7", ":"),
    "Floater–Hormann, d = 1": (lambda x, y: Curve.floater_hormann(x, y, 1), "#009e73", "-."),
}


def compare(axes: Axes, title: str, x: ArrayLike, y: ArrayLike, limits: tuple[float, float] | None = None) -> None:
    fine = np.linspace(np.min(x), np.max(x), 600)
    for name, (make, colour, style) in METHODS.items():
        axes.plot(fine, make(x, y)(fine), style, color=colour, label=name, linewidth=1.4)
    axes.plot(x, y, "ko", markersize=4)
    axes.set(title=title, ylim=limits)


def regrid(axes: Axes, title: str, method: str) -> None:
    knots, fine = [0, 1, 2], np.linspace(0, 2, 21)
    table = Spline((knots, knots), [[1, 0, -1], [0, 0, 0], [-1, 0, 1]], method, "natural").grid((fine, fine))
    axes.pcolormesh(fine, fine, table.T, cmap="RdBu_r", vmin=-1, vmax=1)
    axes.plot(*np.meshgrid(knots, knots), "ko", markersize=4)
    axes.set(title=title, aspect="equal")


def main(path: str) -> None:
    figure = Figure(figsize=(13, 6.4), layout="constrained")
    panels = figure.subplots(2, 4).ravel()
    volts = [-1.5, -1, -0.5, 0, 1, 2, 3, 4, 4.1, 4.2, 4.5]
    amperes = [-3.375, -1, -0.125, 0, 0, 0, 0, 0, 1, 3, 10]
    compare(panels[0], "Zener diode, 4 points", volts[:4], amperes[:4])
    compare(panels[1], "Zener diode, 11 points", volts, amperes, (-8, 12))
    for axes, count in zip(panels[2:4], (5, 9), strict=True):
        x = np.linspace(0, 2 * np.pi, count)
        compare(axes, f"sine, {count} points", x, np.sin(x))
    compare(panels[4], "pulse", range(-3, 4), [0, 0, 0, 1, 0, 0, 0])
    compare(panels[5], "step", range(-3, 4), [0, 0, 0, 1, 1, 1, 1])
    regrid(panels[6], "3 × 3 table, bilinear", "linear")
    regrid(panels[7], "3 × 3 table, bicubic", "cubic")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(METHODS))
    figure.savefig(path, dpi=80)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "methods.png")
