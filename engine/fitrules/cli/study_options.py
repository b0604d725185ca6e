"""What the commands of the design studies share."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

from fitrules.analysis.studies.records import Basis
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.errors import Notice
from fitrules.base.figures import figure
from fitrules.base.wording import say
from fitrules.cli.result_screen import assumption_sections, paragraphs, ruleset_line
from fitrules.cli.screen import sections

LISTED = 200

ShowOption = Annotated[
    list[str] | None,
    typer.Option(
        "--show", metavar="ADDRESS", help="An output to report, in place of the ruleset's main one."
    ),
]


def cell(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return figure(value) if isinstance(value, float) else str(value)


def more_rows(count: int) -> str:
    return f"\n{count - LISTED:,} more rows: use --format csv or -o FILE for all" if count > LISTED else ""


def basis_screen(rules: Ruleset, basis: Basis, lang: str, notes: Sequence[str] = ()) -> str:
    """The defaults, caps and notes of one ruleset, and then its name."""
    plan = plan_of(rules)
    notes = [*notes, *basis.caveats(lang).values()]
    if basis.failure_probability is not None:
        label = plan.items[plan.document["roles"]["failure_probability"]].label(lang)
        notes.insert(0, f"{label}: {figure(basis.failure_probability)} %")
    return sections(
        *assumption_sections(plan, list(basis.defaults), list(basis.caps), lang),
        (say("Notes", lang), paragraphs(notes)),
        ruleset_line(basis.ruleset, lang),
    )


def basis_table(
    bases: Sequence[Basis], files: Mapping[str, str], warnings: Sequence[Notice], notes: Sequence[str] = ()
) -> Any:
    """The sheet that lets a saved workbook stand alone."""
    import pandas as pd

    rows: list[tuple[str, str, Any]] = []
    for basis in bases:
        about: list[tuple[str, Any]] = [("hash", basis.ruleset.hash)]
        about += [("draft", True)] * basis.ruleset.draft
        about += [(file, f"sha256:{digest}") for file, digest in files.items()]
        about += [("failure probability (%)", basis.failure_probability)] * (
            basis.failure_probability is not None
        )
        about += [(f"default {entry.name}", entry.value) for entry in basis.defaults]
        about += [(f"cap in {entry.name}", entry.value) for entry in basis.caps]
        about += [("note", text) for text in basis.caveats().values()]
        rows += [(str(basis.ruleset), *pair) for pair in about]
    rows += [("", "note", text) for text in notes]
    rows += [("", "warning", notice.text()) for notice in warnings]
    return pd.DataFrame(rows, columns=["ruleset", "item", "value"])
