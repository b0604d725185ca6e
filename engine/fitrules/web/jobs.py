"""Work that is done beside the event loop, so that it holds up no other tab, and that can be stopped."""

import asyncio
import ctypes
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

from fitrules.base.errors import InputError, Notice
from fitrules.web import limits

T = TypeVar("T")
_RUNNING: "ContextVar[Job[Any]]" = ContextVar("job")
_FREE_PLACES = threading.BoundedSemaphore(limits.RUNS_AT_ONCE)


def report_progress(done: float) -> None:
    """For the `progress` argument of a long call inside a job: the share done, from 0 to 1."""
    _RUNNING.get().done = done


class _Stopped(BaseException):
    """Unwinds the work, as Ctrl+C does on the command line."""


class Job(Generic[T]):
    """Each has a thread of its own, so that stopping one can never hit the next."""

    def __init__(self, work: Callable[[], T], seconds: float = limits.RUN_SECONDS) -> None:
        self._work, self._seconds = work, seconds
        self._outcome: Future[T] = Future()
        self.done: float | None = None
        self._lock = threading.RLock()
        self._thread = threading.Thread(target=self._run, daemon=True)

    async def result(self) -> T:
        """Start the work and wait for it. If it is stopped or takes too long, `InputError` says so."""
        if not _FREE_PLACES.acquire(blocking=False):
            raise InputError(Notice("over-limit.runs", limit=limits.RUNS_AT_ONCE))
        self._outcome.set_running_or_notify_cancel()
        self._thread.start()
        too_long = Notice("over-limit.time", limit=self._seconds)
        alarm = asyncio.get_running_loop().call_later(self._seconds, self._stop, too_long)
        try:
            return await asyncio.wrap_future(self._outcome)
        finally:
            alarm.cancel()
            self.cancel()
            _FREE_PLACES.release()

    def cancel(self) -> None:
        self._stop(Notice("cancelled"))

    def _stop(self, why: Notice) -> None:
        with self._lock:
            if self._thread.ident and not self._outcome.done():
                self._outcome.set_exception(InputError(why))
                thread = ctypes.c_ulong(self._thread.ident)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Stopped))

    def _run(self) -> None:
        try:
            _RUNNING.set(self)
            try:
                self._finish(self._outcome.set_result, self._work())
            except MemoryError:
                self._finish(self._outcome.set_exception, InputError(Notice("out-of-memory")))
            except Exception as error:
                self._finish(self._outcome.set_exception, error)
        except _Stopped:
            pass

    def _finish(self, settle: Callable[..., None], outcome: object) -> None:
        with self._lock:
            if not self._outcome.done():
                settle(outcome)
