"""A ruleset's reference, or the part of it that a name selects, as data."""

from dataclasses import dataclass
from typing import Any

from fitrules.api.ruleset import Ruleset, identity_of, plan_of
from fitrules.authoring.reference.catalogue import INDEX, Catalogue, Selection
from fitrules.base.serial import Stamped
from fitrules.core.results.basis import Identity

_OF_THE_WHOLE = ("title", "description", "abstract", "extends", "sources", "outputs", "roles")


@dataclass(frozen=True)
class Excerpt(Stamped):
    """`name` is None for the whole ruleset. `rows` is the most rows of each table, or None for all."""

    ruleset: Identity
    catalogue: Catalogue
    selection: Selection
    name: str | None
    rows: int | None

    _json = ("ruleset", "*_overview", "entries=_entries")

    def _overview(self) -> dict[str, Any]:
        catalogue, document = self.catalogue, self.catalogue.plan.document
        if self.name is not None:
            return {INDEX: catalogue.index} if self.selection.section == INDEX else {}
        manifest = {field: document[field] for field in _OF_THE_WHOLE if field in document}
        return manifest | {"changes": catalogue.changes(), INDEX: catalogue.index}

    def _entries(self) -> list[dict[str, Any]]:
        chosen = self.selection
        return [self.catalogue.record(entry, row=chosen.row, limit=self.rows) for entry in chosen.entries]


def excerpt(ruleset: Ruleset, name: str | None = None, *, rows: int | None = None) -> Excerpt:
    catalogue = Catalogue(plan_of(ruleset))
    chosen = Selection(list(catalogue.entries.values())) if name is None else catalogue.select(name.strip())
    return Excerpt(identity_of(ruleset), catalogue, chosen, name, rows)
