"""Lets a result offer `plot()` without knowing what draws it. The package says which function does."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_find_plotter: Callable[[], Callable[..., "Figure"]]


def draw_with(find_plotter: Callable[[], Callable[..., "Figure"]]) -> None:
    global _find_plotter
    _find_plotter = find_plotter


def figure_of(result: object, **options: object) -> "Figure":
    return _find_plotter()(result, **options)
