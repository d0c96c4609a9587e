"""Fast interpolation of tables on rectangular grids, in any dimension."""

from ._columns import columns
from ._curve import Curve, chebyshev_nodes, neville
from ._errors import (
    ConditioningWarning,
    FileError,
    GridsplineError,
    InternalError,
    InvalidArgumentError,
    InvalidDataError,
    NotFittedError,
    OutOfMemoryError,
    OutOfRangeError,
    SingularError,
)
from ._library import num_threads, set_num_threads, simd_level, version
from ._options import Derivative, Derivatives, LinearCondition, Period
from ._spline import Spline

__version__ = version()

__all__ = [
    "ConditioningWarning",
    "Curve",
    "Derivative",
    "Derivatives",
    "FileError",
    "GridsplineError",
    "InternalError",
    "InvalidArgumentError",
    "InvalidDataError",
    "LinearCondition",
    "NotFittedError",
    "OutOfMemoryError",
    "OutOfRangeError",
    "Period",
    "SingularError",
    "Spline",
    "chebyshev_nodes",
    "columns",
    "neville",
    "num_threads",
    "set_num_threads",
    "simd_level",
    "version",
]
