"""Random tables, and SciPy's counterpart of each method."""

import numpy as np
from scipy import interpolate

METHODS = ["nearest", "linear", "pchip", "akima", "cubic", "quintic"]
PEERS = {
    "pchip": interpolate.PchipInterpolator,
    "akima": lambda x, y: interpolate.Akima1DInterpolator(x, y, method="makima", extrapolate=True),
    "quintic": lambda x, y: interpolate.make_interp_spline(x, y, k=5),
    "cubic": interpolate.CubicSpline,
    "linear": lambda x, y: interpolate.make_interp_spline(x, y, k=1),
}


def knots(rng, count):
    return np.cumsum(rng.uniform(0.3, 1.5, count))


def inside(rng, axes, count=200):
    return np.column_stack([rng.uniform(x.min(), x.max(), count) for x in axes])
