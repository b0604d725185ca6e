"""A part of a page that shows the result of the latest edit."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from nicegui import background_tasks, ui

from fitrules.base.errors import FitrulesError, Notice
from fitrules.web.widgets.frame import Tab

T = TypeVar("T")


class Following(ui.element, Generic[T]):
    """`show` fills it from a result, or else from faults. It is dimmed while it is out of date."""

    def __init__(self, tab: Tab, show: Callable[[T | None, Sequence[Notice]], Any]) -> None:
        super().__init__()
        self.classes("following")
        self._tab, self._show = tab, show
        self._due: Callable[[], T] | None = None
        self._is_running = False

    def follow(self, work: Callable[[], T]) -> None:
        self._due = work
        self.classes("stale")
        if not self._is_running:
            self._is_running = True
            background_tasks.create(self._run(), name="follow")

    async def _run(self) -> None:
        result: T | None = None
        faults: Sequence[Notice] = ()
        try:
            while (work := self._due) and not self.is_deleted:
                self._due = None
                try:
                    result, faults = await self._tab.run(work, lambda: self._due is not None), ()
                except FitrulesError as error:
                    result, faults = None, error.problems
        finally:
            self._is_running = False
        if not self.is_deleted:
            with self.clear().classes(remove="stale"):
                self._show(result, faults)
