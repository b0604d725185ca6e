"""What the views of design studies share."""

from collections.abc import Iterable, Sequence
from typing import Any

from fitrules.analysis.studies.basis import Basis
from fitrules.base.errors import in_full
from fitrules.base.language import Message
from fitrules.present.document import Block
from fitrules.present.parts.assumptions import closing, ruleset_line
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.phrases import caveats

LISTED = 200


def basis_blocks(basis: Basis, notes: Sequence[str] = (), owner: str = "") -> list[Block]:
    """The defaults, caps and notes of one ruleset, and then its name."""
    notes = [*notes, *caveats(basis)]
    if basis.failure_probability is not None:
        notes.insert(0, Message("view.failure-probability", share=basis.failure_probability))
    return [*closing(basis.defaults, basis.caps, notes, owner), ruleset_line(basis.ruleset)]


def basis_sheet(result: Any, bases: Iterable[Basis], lang: str, notes: Sequence[str] = ()) -> Sheets:
    """The sheet that lets a saved workbook stand alone."""
    rows: list[tuple[str, str, Any]] = []
    for basis in bases:
        about: list[tuple[str, Any]] = [(Message("view.hash-lower"), basis.ruleset.hash)]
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
