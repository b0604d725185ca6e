"""Threads for array work, during which NumPy releases the interpreter lock."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from typing import TypeVar

from fitrules.base.errors import InputError, Notice

_Task = TypeVar("_Task")
_Done = TypeVar("_Done")
_MOST_USEFUL_THREADS = 8
_ROWS_WORTH_THREADS = 50_000


def thread_count(requested: int | None) -> int:
    if requested is None:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(usable or 1, _MOST_USEFUL_THREADS)
    if requested < 1:
        raise InputError(Notice("bad-option.thread-count", count=requested))
    return requested


def threads_for(rows: int, threads: int) -> int:
    """How many threads are worth starting for a pass over a table's columns."""
    return threads if rows > _ROWS_WORTH_THREADS else 1


def map_in_threads(work: Callable[[_Task], _Done], tasks: Sequence[_Task], threads: int) -> list[_Done]:
    if threads == 1 or len(tasks) < 2:
        return list(map(work, tasks))
    from concurrent.futures import ThreadPoolExecutor

    pending, done = deque(enumerate(tasks)), {}

    def drain() -> None:
        try:
            while True:
                try:
                    place, task = pending.popleft()
                except IndexError:
                    return
                done[place] = work(task)
        finally:
            pending.clear()

    # The calling thread works too: the memory that it holds is warm, and a new thread's is not.
    with ThreadPoolExecutor(threads - 1) as pool:
        helpers = [pool.submit(drain) for _ in range(min(threads, len(tasks)) - 1)]
        drain()
        for helper in helpers:
            helper.result()
    return [done[place] for place in range(len(tasks))]
