"""A document as one HTML file that loads nothing else."""

import base64
import datetime
import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from fitrules.base import about
from fitrules.base.figures import superscript
from fitrules.base.language import Joined, Message, worded
from fitrules.present import charts
from fitrules.present.document import Chart, Document, Number, Section, anchors_in
from fitrules.present.fonts import embedded_font
from fitrules.present.paths import short_names

LONGEST_TEXT = 4000
_LONG_WORD = re.compile(r"[!-~]{21}")
_LONG_WHOLE_PART = re.compile(r"(?<![0-9.])[0-9]{5,}")
_EXPONENT = re.compile(r"(?<=[0-9])e([-+][0-9]+)")
# Control codes, halves of a character, and the marks that reverse the order of the text after them.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def _context(document: Document, lang: str) -> dict[str, Any]:
    return {
        "document": document,
        "lang": lang,
        "anchors": anchors_in(document.blocks),
        "file_names": short_names([*document.files, *document.folders]),
        "today": datetime.date.today().isoformat(),
    }


def as_fragment(document: Document, lang: str = "en") -> str:
    """Only the blocks, for a page that brings the report's styles itself."""
    return _environment().get_template("fragment.html").render(_context(document, lang))


def as_html(document: Document, lang: str = "en") -> str:
    context = _context(document, lang)
    body, script = _environment().get_template("body.html").render(context), _asset("report.js")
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


def typeset(text: str, lang: str) -> str:
    """A text in `lang`, with the digits of its long numbers in groups."""
    if isinstance(text, Joined):
        return worded(Joined((typeset(part, lang) for part in text.parts), text.joint), lang)
    if isinstance(text, Number):
        return _LONG_WHOLE_PART.sub(lambda whole: f"{int(whole[0]):,}".replace(",", "\u202f"), text)
    return worded(text, lang)


def with_power(number: str) -> str:
    """7.661e-07 as 7.661×10⁻⁷."""
    return _EXPONENT.sub(lambda found: "×10" + superscript(int(found[1])), number)


def _svg(chart: Chart, lang: str) -> Markup:
    drawn = chart.draw(lang)
    return Markup(drawn if isinstance(drawn, str) else charts.inline_svg(drawn))


def _asset(name: str) -> str:
    return (Path(__file__).with_name("templates") / name).read_text(encoding="utf-8")


@jinja2.pass_context
def _printable(context: jinja2.runtime.Context, value: Any) -> Any:
    if not isinstance(value, str) or isinstance(value, Markup):
        return value
    value = typeset(value, context["lang"])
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
    environment.globals["words"] = {
        **{name: Message(key) for name, key in about.LABELS.items()},
        "signature": Message("report.signature"),
        "draft": Message("view.draft"),
        "see_above": Message("view.see-above"),
        "open_all": Message("view.open-all"),
        "close_all": Message("view.close-all"),
    }
    environment.filters |= {
        "kind": lambda part: type(part).__name__,
        "svg": _svg,
        "powers": lambda text, lang: with_power(typeset(text, lang)),
    }
    environment.tests["unbroken"] = _LONG_WORD.search
    environment.tests["chapter"] = lambda block: isinstance(block, Section) and block.anchor and block.title
    return environment
