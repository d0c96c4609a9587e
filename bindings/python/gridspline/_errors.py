"""An exception for each status of the C interface."""

from numpy.linalg import LinAlgError

from . import _abi


class GridsplineError(Exception):
    """The base of the library's errors. The object that the failed call concerned is unchanged."""

    status: int = _abi.INTERNAL


class InvalidArgumentError(GridsplineError, ValueError):
    """An argument makes no sense, whatever the table holds."""

    status = _abi.INVALID_ARGUMENT


class InvalidDataError(GridsplineError, ValueError):
    """The knots, the values or the end data cannot be interpolated, or saved data cannot be loaded."""

    status = _abi.INVALID_DATA


class OutOfRangeError(GridsplineError, ValueError):
    """A point lies outside the table, or a target outside its values."""

    status = _abi.OUT_OF_RANGE
    results: object = None
    """From a call at many points, `grid` or `invert`: the array of results, with NaN for those that missed."""


class NotFittedError(GridsplineError, RuntimeError):
    """The spline has no values."""

    status = _abi.NOT_FITTED


class SingularError(GridsplineError, LinAlgError):
    """The conditions do not determine one interpolant."""

    status = _abi.SINGULAR


class OutOfMemoryError(GridsplineError, MemoryError):
    """Memory could not be had."""

    status = _abi.OUT_OF_MEMORY


class FileError(GridsplineError, OSError):
    """A file could not be read or written."""

    status = _abi.IO


class InternalError(GridsplineError, RuntimeError):
    """A fault in the library."""


class ConditioningWarning(RuntimeWarning):
    """An interpolant magnifies the errors in its data enormously."""


BY_STATUS = {kind.status: kind for kind in GridsplineError.__subclasses__()}
