"""The house style, and the ways in which a figure leaves the program."""

import hashlib
import io
import os
import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, cast

import matplotlib
from cycler import cycler
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, LogLocator
from noto_cjk_sans_otc import FONT_PATH

from fitrules.base.errors import InputError, Notice
from fitrules.base.figures import superscript
from fitrules.base.files import atomic_output
from fitrules.present.charts.style import COLOURS, GRID, INK, MUTED, NOT_IN_XML

FORMATS = ("png", "svg", "pdf")

_BROWSER_FONTS = "'DejaVu Sans', Verdana, 'PingFang SC', 'Microsoft YaHei', 'Noto Sans CJK SC', sans-serif"
_MISSING_GLYPH = r"Glyph \d+ .*missing from"
_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "font.size": 9.5,
    "grid.color": GRID,
    "legend.edgecolor": GRID,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.6,
    "lines.markersize": 5,
    "pdf.fonttype": 42,
    "savefig.dpi": 160,
    "svg.fonttype": "none",
    "svg.hashsalt": "fitrules",
    "text.color": INK,
    "text.parse_math": False,
    "xtick.color": MUTED,
    "xtick.labelcolor": INK,
    "xtick.minor.pad": 5,
    "ytick.color": MUTED,
    "ytick.labelcolor": INK,
    "ytick.minor.pad": 5,
}
# matplotlib keeps its settings in one global.
_SETTINGS_LOCK = threading.RLock()


@cache
def _fonts() -> list[str]:
    """Chinese glyphs come with the package, so that a chart is the same on every machine."""
    font_manager.fontManager.addfont(str(FONT_PATH))
    # Before 3.11, matplotlib reads only a collection's first face, which has the Japanese forms.
    simplified = any(font.name == "Noto Sans CJK SC" for font in font_manager.fontManager.ttflist)
    return ["DejaVu Sans", "Noto Sans CJK SC" if simplified else "Noto Sans CJK JP"]


@contextmanager
def _house_style() -> Iterator[None]:
    with _SETTINGS_LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", _MISSING_GLYPH)
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(cast(Any, {**_STYLE, "font.family": _fonts()}))
        yield


@contextmanager
def chart(width: float = 7.2, height: float = 4.4) -> Iterator[tuple[Figure, Axes]]:
    """A figure (size in inches) and its axes. Draw inside the block, where `$` in a text is only a `$`."""
    with _house_style():
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure, figure.add_subplot()


def short_number(value: float) -> str:
    """A tick label that needs no mathtext: 0.05, 2000, 3×10⁶."""
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value:.6g}"
    mantissa, exponent = f"{value:.3e}".split("e")
    power = "10" + superscript(int(exponent))
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"


class _LogLabels(Formatter):
    """Labels the decades, and between them as many ticks as there is room for."""

    def __init__(self, *, minor: bool) -> None:
        self.minor = minor

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not self.minor:
            return short_number(x)
        low, high = sorted(cast(Axis, self.axis).get_view_interval())
        wanted = high < 5 * low or (high < 400 * low and f"{x:e}"[0] in "25")
        return short_number(x) if wanted else ""


def log_axis(axes: Axes, which: str) -> None:
    """Make the "x" or "y" axis logarithmic. matplotlib's own log labels are mathtext, which is off."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    axes.set(**{f"{which}scale": "log"})
    axis.set_major_locator(LogLocator(numticks=12))
    axis.set_major_formatter(_LogLabels(minor=False))
    axis.set_minor_formatter(_LogLabels(minor=True))
    axis.grid(True, which="minor", color="#F2F4F6")


def _render(figure: Figure, kind: str) -> tuple[bytes, bool]:
    """The file's content, and whether some character had no glyph."""
    undated: dict[str, dict[str, Any]] = {
        "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
        "pdf": {"CreationDate": None},
    }
    content = io.BytesIO()
    with _house_style(), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING_GLYPH)
        figure.savefig(content, format=kind, metadata=undated.get(kind))
    return content.getvalue(), any(re.match(_MISSING_GLYPH, str(item.message)) for item in caught)


def inline_svg(figure: Figure) -> str:
    """An `<svg>` element for an HTML page. Its text stays text, so the browser supplies the glyphs."""
    svg = NOT_IN_XML.sub("", _render(figure, "svg")[0].decode())
    svg = svg[svg.index("<svg") :]
    # The ids and the style sheet of an inline SVG belong to the whole page.
    svg = re.sub(r"<style.*?</style>", "", svg, count=1, flags=re.DOTALL)
    svg = svg.replace("<svg ", '<svg role="img" stroke-linejoin="round" ', 1)
    prefix = "c" + hashlib.sha256(svg.encode()).hexdigest()[:8]

    def localised(tag: re.Match[str]) -> str:
        text = re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}-", tag[0])
        return re.sub(r"'DejaVu Sans'(, '[^']*')*", _BROWSER_FONTS, text)

    return re.sub(r"<[^>]*>", localised, svg)


def chart_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's suffix asks for."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        endings = [f".{name}" for name in FORMATS]
        raise InputError(Notice("chart-format", endings=endings, source=str(path)))
    return kind


def save(
    figure: Figure, path: str | os.PathLike[str], *, inputs: Iterable[str | os.PathLike[str]] = ()
) -> tuple[Notice, ...]:
    """Write a .png, .svg or .pdf file, whole or not at all and never over `inputs`. Returns warnings."""
    path, kind = Path(path), chart_format(path)
    content, lacks_glyphs = (inline_svg(figure).encode(), False) if kind == "svg" else _render(figure, kind)
    with atomic_output(path, inputs=inputs) as temporary:
        temporary.write_bytes(content)
    if not lacks_glyphs:
        return ()
    return (Notice("missing-glyphs", source=str(path)),)
