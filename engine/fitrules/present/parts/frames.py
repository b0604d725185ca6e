"""DataFrames, for views that need pandas for nothing else."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from fitrules.base.language import worded

if TYPE_CHECKING:
    import pandas as pd

Sheets = dict[str, "pd.DataFrame"]


def frame(rows: Iterable[Any], columns: Sequence[str] | None = None, lang: str = "en") -> "pd.DataFrame":
    """Rows as lists or as dicts, with their phrases worded."""
    import pandas as pd

    def cell(value: Any) -> Any:
        return worded(value, lang) if isinstance(value, str) else value

    cells = [
        {name: cell(value) for name, value in row.items()} if isinstance(row, dict) else [*map(cell, row)]
        for row in rows
    ]
    return pd.DataFrame(cells, columns=columns and [*map(cell, columns)])
