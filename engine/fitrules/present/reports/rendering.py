"""A page as one HTML file that loads nothing else."""

import base64
import datetime
import hashlib
import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from fitrules.present.reports.fonts import embedded_font
from fitrules.present.reports.page import Page
from fitrules.present.reports.wording import Words

LONGEST_TEXT = 4000
_LONG_WORD = re.compile(r"[!-~]{21}")
# Control codes, halves of a character, and the marks that reverse the order of the text after them.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def render(page: Page, say: Words, file_names: Mapping[str, str]) -> str:
    """`file_names` gives what to show, wherever it occurs, in place of a path of this machine."""
    context = {"page": page, "say": say, "file_names": file_names, "today": datetime.date.today().isoformat()}
    body = _environment().get_template("body.html").render(context)
    script = _asset("report.js")
    return (
        _environment()
        .get_template("document.html")
        .render(
            context,
            body=Markup(body),
            style=Markup(_asset("report.css")),
            script=Markup(script),
            script_hash=Markup(base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()),
            font=Markup(embedded_font(body)),
        )
    )


def _asset(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")


@jinja2.pass_context
def _printable(context: jinja2.runtime.Context, value: Any) -> Any:
    if not isinstance(value, str) or isinstance(value, Markup):
        return value
    for path, name in context["file_names"].items():
        value = value.replace(path, name)
    value = value if len(value) <= LONGEST_TEXT else value[:LONGEST_TEXT] + "…"
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], value)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        finalize=_printable,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.tests["unbroken"] = _LONG_WORD.search
    return environment
