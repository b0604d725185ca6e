"""What the views of design studies share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fitrules.analysis.studies.basis import Basis
from fitrules.base.errors import InputError, in_full
from fitrules.base.language import Message
from fitrules.present.document import Block, Chart, Document, Headline, Section, run
from fitrules.present.parts.assumptions import assumptions_section, closing, ruleset_line
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.parts.report import IN_MEMORY, pinned, report_of
from fitrules.present.parts.tables_read import read_in_full
from fitrules.present.phrases import caveats, rounded

LISTED = 200
DIGITS = 4


def basis_blocks(basis: Basis, notes: Sequence[str] = (), owner: str = "") -> list[Block]:
    """The defaults, caps and notes of one ruleset, and then its name."""
    notes = [*notes, *caveats(basis)]
    if basis.failure_probability is not None:
        notes.insert(0, Message("view.failure-probability", share=basis.failure_probability))
    return [*closing(basis.defaults, basis.caps, notes, owner), *map(ruleset_line, basis.rulesets)]


def basis_sheet(result: Any, bases: Iterable[Basis], lang: str, notes: Sequence[str] = ()) -> Sheets:
    """The sheet that lets a saved workbook stand alone."""
    rows: list[tuple[str, str, Any]] = []
    for basis in bases:
        about: list[tuple[str, Any]] = [(Message("view.hash-lower"), basis.ruleset.hash)]
        about += [(str(other), other.hash) for other in basis.rulesets[1:]]
        about += [(Message("view.draft"), True)] * basis.ruleset.draft
        about += [(file, f"sha256:{digest}") for file, digest in result.files.items()]
        if basis.failure_probability is not None:
            about.append((Message("view.failure-probability-percent"), basis.failure_probability))
        about += [(Message("view.default-of", name=one.name), one.value) for one in basis.defaults]
        about += [(Message("view.cap-in", name=one.name), one.value) for one in basis.caps]
        about += [(Message("view.note-lower"), text) for text in caveats(basis)]
        rows += [(str(basis.ruleset), *pair) for pair in about]
    rows += [("", Message("view.note-lower"), text) for text in notes]
    rows += [("", Message("view.warning"), in_full(notice)) for notice in result.warnings]
    return {"basis": frame(rows, ["ruleset", "item", "value"], lang)}


def relative(ratio: float) -> str:
    if ratio != ratio:
        return ""
    return run("× ", rounded(ratio, 3)) if ratio >= 3 else f"{100 * (ratio - 1):+.1f} %"


def plot_block(result: Any, title: str, **options: Any) -> list[Block]:
    """The result's plot, if it is one that can be drawn."""
    try:
        result.plot(**options)
    except InputError:
        return []
    return [Chart(lambda lang: result.plot(lang=lang, **options), title)]


def study_report(
    result: Any,
    command: Sequence[str],
    title: str,
    blocks: Sequence[Block],
    bases: Mapping[str, Basis],
    headlines: Sequence[Headline] = (),
) -> Document:
    assumed = [
        block
        for name, basis in bases.items()
        for block in basis_blocks(basis, owner=name if len(bases) > 1 else "")[: -len(basis.rulesets)]
    ]
    rulesets = {ruleset.hash: pinned(ruleset) for basis in bases.values() for ruleset in basis._rulesets}
    return report_of(
        command,
        kind=Message("study.report"),
        title=title,
        headlines=headlines,
        notes=[],
        sections=[
            Section("results", Message("study.results"), blocks),
            Section("inputs", Message("view.inputs"), read_in_full(result.tables_read)),
            assumptions_section(result.warnings, assumed),
        ],
        rulesets=list(rulesets.values()),
        files=result.files or IN_MEMORY,
        warnings=result.warnings,
    )
