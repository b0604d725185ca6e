"""The --plot option. matplotlib is imported only if it is given."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fitrules.base.errors import Notice
from fitrules.base.files import check_writable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Save the plot as .png, .svg or .pdf.")
]


def check_plot(path: Path | None, inputs: Iterable[str | Path]) -> None:
    if path is not None:
        from fitrules.present.charts.figure import chart_format

        chart_format(path)
        check_writable(path, inputs=inputs)


def save_plot(
    path: Path | None, draw: Callable[[], "Figure"], inputs: Iterable[str | Path]
) -> tuple[Notice, ...]:
    if path is None:
        return ()
    from fitrules.present.charts.figure import save

    return save(draw(), path, inputs=inputs)
