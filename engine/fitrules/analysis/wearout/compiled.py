"""Plain loops over arrays that run as they are on little data, and compiled on much."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from fitrules.base.files import accepts_files

Value = TypeVar("Value")

PLAIN_SAMPLES = 250_000
"""Python counts about so many samples in the time that it takes to load the compiler."""

_samples_seen = 0


def expect(samples: int) -> None:
    """Many short series add up to a long one, so the count is that of the whole process."""
    global _samples_seen
    _samples_seen += samples


def run(loop: Callable[..., Value], *arguments: Any) -> Value:
    if _samples_seen > PLAIN_SAMPLES and (fast := _compiled(loop)):
        return fast(*arguments)  # type: ignore[no-any-return]
    # A memoryview hands out Python numbers, which are three times as fast as NumPy's.
    return loop(*(one.data if isinstance(one, np.ndarray) else one for one in arguments))


@cache
def _compiled(loop: Callable[..., Any]) -> Any:
    try:
        from numba import njit
    except ImportError:
        return None
    # numba's own test of a read-only folder hangs on Windows.
    folder = Path(loop.__code__.co_filename).with_name("__pycache__")
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
    return njit(loop, nogil=True, cache=accepts_files(folder))
