"""What each kind of result looks like.

A kind is one module here and one line of `_KINDS`. The module has `summary` and `sheets`, and may have
`reference`, `report` and `plot`. It is imported when it is needed, so no kind pays for another's libraries.
"""

from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath, atomic_output
from fitrules.base.language import LANGUAGES
from fitrules.present.document import Document

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_KINDS = {
    "AcceleratedTest": "accelerated_test",
    "Assessment": "assessment",
    "Batch": "batch",
    "Calibration": "calibration",
    "Comparison": "comparison",
    "CycleCount": "cycles",
    "DeviceImport": "device_import",
    "Difference": "difference",
    "Draft": "draft",
    "EndOfLife": "end_of_life",
    "Excerpt": "excerpt",
    "Explanation": "explanation",
    "Formatting": "formatting",
    "Lifetime": "lifetime",
    "Release": "release",
    "Result": "evaluation",
    "RulesetEntry": "rulesets",
    "Settlement": "settlement",
    "Solution": "solution",
    "StoredTable": "stored_table",
    "Sweep": "sweep",
    "TableImport": "table_import",
    "Uncertainty": "uncertainty",
    "Upgrade": "upgrade",
    "Validation": "validation",
    "Weibull": "weibull",
    "WhatToChange": "what_to_change",
}
"""By the name of the result's class. A list goes by that of its elements."""


def _view(result: object) -> Any:
    kind = type(result[0] if isinstance(result, list) and result else result)
    module = _KINDS.get(kind.__name__) if kind.__module__.startswith("fitrules.") else None
    return module and import_module(f"{__name__}.{module}")


def summary(result: object, **extras: Any) -> Document:
    """The screen. `extras` are what the command knows beside the result."""
    return cast(Document, _view(result).summary(result, **extras))


def reference(result: object, **extras: Any) -> Document:
    """The long form, for Markdown; the summary where there is none."""
    view = _view(result)
    return cast(Document, getattr(view, "reference", view.summary)(result, **extras))


def sheets(result: object, lang: str = "en") -> "dict[str, pd.DataFrame]":
    """Tables by name for CSV, workbooks and Parquet, the main one first."""
    return dict(_view(result).sheets(result, lang))


def plot(result: object, **options: Any) -> "Figure":
    return cast("Figure", _view(result).plot(result, **options))


def has_report(result: object) -> bool:
    return hasattr(_view(result), "report")


def report(result: object, command: Sequence[str] = (), *, customer_copy: bool = False) -> Document:
    """The document to sign, which quotes the `command` that gave the result."""
    if not has_report(result):
        raise InputError(Notice("no-report", kind=type(result).__name__))
    document = cast(Document, _view(result).report(result, command))
    if not customer_copy:
        return document
    from fitrules.present.customer_copy import for_customer

    return for_customer(document)


def write_report(
    result: object,
    path: FilePath,
    *,
    lang: str = "en",
    inputs: Iterable[FilePath] = (),
    command: Sequence[str] = (),
    customer_copy: bool = False,
) -> None:
    """Write a result as one HTML file that needs nothing else, whole or not at all.

    Args:
        result: What `assess`, `evaluate`, `lifetime`, `weibull`, `calibrate` or `diff` returned.
        path: The file to write; it ends in .html.
        lang: "en" or "zh".
        inputs: Files never to write over, beside those that the result was read from.
        command: The words of the command line that gave the result, to be quoted in the report.
        customer_copy: Whether to leave out the command line, and all that the rulesets call confidential.
    """
    from fitrules.present.html import as_html

    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(Notice("output.report-suffix", source=str(path)))
    if lang not in LANGUAGES:
        raise InputError(Notice("bad-option.report-language", where="lang", known=LANGUAGES, given=lang))
    document = report(result, command, customer_copy=customer_copy)
    with atomic_output(path, inputs=[*inputs, *filter(None, document.files)]) as temporary:
        temporary.write_bytes(as_html(document, lang).encode())
