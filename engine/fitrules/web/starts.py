"""What the start page offers to do with a table that is dropped on it. Each page adds its own uses."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass

from fitrules.io.fields import WantedColumn
from fitrules.web.widgets.frame import Tab
from fitrules.web.workspace import Workspace


@dataclass(frozen=True)
class TableUse:
    """Uses are offered by how many of their `fields` the table's header names. `start` takes the file."""

    title: str
    detail: str
    fields: Sequence[WantedColumn]
    start: Callable[[Tab, str], Awaitable[None]]


TABLE_USES: list[Callable[[Workspace], Iterable[TableUse]]] = []
"""Each is called in the background."""
