"""The public way to a report."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath, atomic_output
from fitrules.present.reports.page import Page
from fitrules.present.reports.wording import Words

# By the name of a result's class, so that one kind of report does not import the libraries of all.
_BUILDERS = {
    "Result": ("evaluation", "evaluation_page"),
    "Lifetime": ("lifetime", "lifetime_page"),
    "Weibull": ("weibull", "weibull_page"),
    "Calibration": ("calibration", "calibration_page"),
    "Difference": ("difference", "difference_page"),
}


def write_report(
    result: object,
    path: FilePath,
    *,
    lang: str = "en",
    inputs: Iterable[FilePath] = (),
    command: Sequence[str] = (),
) -> None:
    """Write a result as one HTML file that needs nothing else, whole or not at all.

    Args:
        result: What `evaluate`, `lifetime`, `weibull`, `calibrate` or `diff` returned.
        path: The file to write; it ends in .html.
        lang: "en" or "zh".
        inputs: Files never to write over, beside those that the result was read from.
        command: The words of the command line that gave the result, to be quoted in the report.
    """
    from fitrules.present.reports.provenance import provenance_section, short_names
    from fitrules.present.reports.rendering import render

    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(Notice("output", "a report's file must end in .html", source=str(path)))
    say = Words(lang)
    page = _page(result, say)
    page = replace(page, sections=[*page.sections, provenance_section(page, command, say)])
    folders = [str(layer.path) for source in page.rulesets for layer in source.plan.definition.layers]
    with atomic_output(path, inputs=[*inputs, *filter(None, page.files)]) as temporary:
        temporary.write_bytes(render(page, say, short_names([*page.files, *folders])).encode())


def _page(result: object, say: Words) -> Page:
    kind = type(result)
    if kind.__name__ not in _BUILDERS or not kind.__module__.startswith("fitrules."):
        kinds = "evaluate, lifetime, weibull, calibrate or diff"
        raise InputError(f"a report shows the result of {kinds}, not a {kind.__name__}")
    module, function = _BUILDERS[kind.__name__]
    page: Page = getattr(import_module(f"{__package__}.{module}"), function)(result, say)
    return page
