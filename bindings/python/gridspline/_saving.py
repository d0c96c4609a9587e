"""What splines and curves share in saving."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import address
from ._errors import InvalidArgumentError
from ._library import Handle, ask_size, check

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]


def encoded(path: Path) -> bytes:
    if b"\0" in (name := os.fsencode(path)):
        raise InvalidArgumentError("the path holds a NUL")
    return name


def to_bytes(get_size: Callable[..., int], save: Callable[..., int], handle: Handle) -> bytes:
    buffer = np.empty(ask_size(get_size, handle), np.uint8)
    check(save(handle, len(buffer), address(buffer)))
    return buffer.tobytes()


def from_buffer(free: Callable[[Any], None], load: Callable[..., int], buffer: Any, keep: bool = False) -> Handle:
    """While the array exists, its buffer can be neither resized nor closed."""
    array = np.frombuffer(buffer, np.uint8)
    handle = Handle(free, load, len(array), address(array))
    handle.viewed = array if keep else None
    return handle
