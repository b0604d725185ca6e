"""Merges a folder with the ruleset that it extends. The base is never altered."""

import copy
from typing import Any

from fitrules.base.errors import Notice, RulesetError
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.base.language import Message
from fitrules.base.text import suggestion
from fitrules.core.formula.syntax import FormulaError, unknown
from fitrules.core.rules.definition import Definition, Provenance, add_items, empty_document, record
from fitrules.core.rules.folder import CHANGES, MANIFEST, SECTIONS, TOPIC_SECTIONS, Folder
from fitrules.core.rules.row_keys import with_row_keys
from fitrules.core.rules.schema import schema_faults
from fitrules.core.rules.versions import require_format

NAMING_FIELDS = {
    "outputs": "name",
    "terms": "name",
    "first_of": "method",
    "arguments": "name",
    "rows": "key",
    "choices": "key",
}
BODY_FIELDS = frozenset({"formula", "cases", "first_of", "abstract", "refuse"})
_CANNOT = {"change": "overlay.cannot-change", "add": "overlay.cannot-add", "remove": "overlay.cannot-remove"}
# By section, groups of fields in which setting one displaces the others.
_ALTERNATIVES = {
    "rules": [BODY_FIELDS],
    "functions": [BODY_FIELDS],
    "tables": [frozenset({"from", "above"}), frozenset({"up_to", "below"}), frozenset({"rows", "abstract"})],
    "examples": [frozenset({"expect", "refused"})],
}


def define(folder: Folder, base: Definition | None, *, trusted: bool = False) -> Definition:
    """The definition of `folder` on top of `base`. `trusted` skips checking changed items' schemas."""
    document = empty_document(folder)
    manifest = Provenance(folder.ref, str(folder.path / MANIFEST))
    if base is None:
        if CHANGES in folder.files:
            raise RulesetError(Notice("overlay.no-base", source=str(folder.path / CHANGES), file=MANIFEST))
        origins = {"": manifest}
        add_items(folder, document, origins)
        return require_format(Definition(document, origins, (folder,)))
    own_outputs, own_roles = document["outputs"], document["roles"]
    document |= {section: dict(base.document[section]) for section in (*SECTIONS, "roles")}
    document["outputs"] = list(base.document["outputs"])
    own_sources = document.get("sources", [])
    document["sources"] = own_sources + [s for s in base.document.get("sources", []) if s not in own_sources]
    origins = dict(base.origins)
    _Editor(folder, document, origins).apply_all(trusted)
    document["outputs"] += own_outputs
    document["roles"] |= own_roles
    for path in [
        *(f"outputs/{output['name']}" for output in own_outputs),
        *(f"roles/{r}" for r in own_roles),
    ]:
        record(origins, path, manifest)
    if not base.document.get("abstract"):
        _require_reasons(folder)
    add_items(folder, document, origins)
    return require_format(Definition(document, origins, (*base.layers, folder)))


def _require_reasons(folder: Folder) -> None:
    faults = [
        Notice("overlay.no-reason", where=f"{section}/{name}", source=str(folder.path / file))
        for section, name, spec, file in folder.items()
        if section not in ("examples", "readings", "caveats") and not spec.get("reason", "").strip()
    ]
    if faults:
        raise RulesetError(faults)


class _Editor:
    def __init__(self, folder: Folder, document: dict[str, Any], origins: dict[str, Provenance]) -> None:
        self.folder, self.document, self.origins = folder, document, origins
        self.file = str(folder.path / CHANGES)
        self.edited: dict[tuple[str, str], None] = {}

    def apply_all(self, trusted: bool) -> None:
        faults = []
        for number, change in enumerate(self.folder.files.get(CHANGES, {}).get("changes", []), 1):
            action = next(word for word in _CANNOT if word in change)
            for path in [change[action]] if isinstance(change[action], str) else change[action]:
                try:
                    self._apply(action, path, change)
                    self._key_rows(path)
                except FormulaError as error:
                    message = Message(_CANNOT[action], path=path, fault=str(error))
                    faults.append(Notice("overlay", message, f"changes/{number}", self.file))
        if not faults and not trusted:
            faults = [fault for section, name in self.edited for fault in self._schema_faults(section, name)]
        if faults:
            raise RulesetError(faults)

    def _key_rows(self, path: str) -> None:
        """Rows that were written whole need their keys before the next change can name them."""
        section, _, name = path.partition("/")
        if section == "tables" and name in self.document[section]:
            self.document[section][name] = with_row_keys(self.document[section][name])

    def _schema_faults(self, section: str, name: str) -> list[Notice]:
        header, part = {"format_version": FORMAT_VERSION}, self.document[section]
        if section in ("outputs", "roles"):
            return schema_faults(self.folder.manifest | {section: part}, "ruleset", self.file)
        if name not in part:
            return []
        if section in TOPIC_SECTIONS:
            return schema_faults({**header, section: {name: part[name]}}, "topic", self.file)
        return schema_faults(header | part[name], section.removesuffix("s"), self.file, f"{section}/{name}")

    def _apply(self, action: str, path: str, change: dict[str, Any]) -> None:
        if (action == "remove") == ("set" in change):
            raise FormulaError("overlay.remove-with-set" if action == "remove" else "overlay.no-set")
        if "before" in change and action != "add":
            raise FormulaError("overlay.before")
        container, field, name = self._find_container(path)
        place = _place(container, field, name)
        row, _, column = name.rpartition("/")
        if (
            place is None
            and field == "rows"
            and _place(container, field, row) is not None
            and action != "add"
        ):
            raise FormulaError("overlay.cell", row=path.rpartition("/")[0], column=column)
        origin = Provenance(self.folder.ref, self.file, change["reason"])
        if action == "add":
            self._add(container, field, name, change)
        elif place is None:
            raise FormulaError("overlay.absent", hint=suggestion(name, element_names(container, field)))
        elif action == "remove":
            del container[place]
        else:
            fields = copy.deepcopy(change["set"]) | self._own_clause(path, container[place], change["set"])
            for altered in _alter(_own(container, place), fields, path.partition("/")[0]):
                record(self.origins, f"{path}/{altered}", origin)
            return
        record(self.origins, path, origin)

    def _own_clause(self, path: str, target: Any, fields: dict[str, Any]) -> dict[str, str]:
        """In format 2, the base's clause is not cited for a value or a formula that the overlay wrote."""
        section, name, *inner = path.split("/")
        if self.folder.format_version == 1 or section not in ("parameters", "functions", "rules", "tables"):
            return {}
        item = self.document[section][name]
        columns = item.get("columns", {}) if inner[:1] == ["rows"] else {}
        is_cited = isinstance(target, dict) and any(
            "source" in part for part in (target, item, *columns.values())
        )
        if not is_cited or "source" in fields or "abstract" in target:
            return {}
        is_own = (
            "source" in target
            and self.origins.get(f"{path}/source", self.origins[""]).layer == self.folder.ref
        )
        is_rewritten = fields.keys() & {"value", "formula", "cases", "first_of", "rows", *columns}
        return {"source": self.folder.manifest["id"]} if is_rewritten and not is_own else {}

    def _find_container(self, path: str) -> tuple[Any, str, str]:
        """The object or list that holds the last step of `path`, its own field name, and that step."""
        field, _, rest = path.partition("/")
        sections = (*SECTIONS, "outputs", "roles")
        if field not in sections or not rest:
            raise FormulaError("overlay.path", hint=suggestion(field, sections))
        container, name = self.document[field], rest.partition("/")[0]
        self.edited[field, name] = None
        # A row's key may itself hold a slash.
        while "/" in rest and field != "rows":
            step, _, rest = rest.partition("/")
            place = _place(container, field, step)
            if place is None or not isinstance(container[place], dict | list):
                raise unknown("formula.no-such-path", step, element_names(container, field))
            container, field = _own(container, place), step
        return container, field, rest

    def _add(self, container: Any, field: str, name: str, change: dict[str, Any]) -> None:
        spec = copy.deepcopy(change["set"])
        is_named_case = field == "cases" and not name.isdigit()
        naming = "name" if is_named_case else NAMING_FIELDS.get(field)
        if (naming or isinstance(container, dict)) and _place(container, field, name) is not None:
            raise FormulaError("overlay.exists")
        if isinstance(container, dict):
            container[name] = spec
            return
        if naming and spec.get(naming, name) != name:
            raise FormulaError("overlay.name-differs", field=naming)
        before = change.get("before") if naming else name
        # The last case takes all that is left, so a new one with a condition goes before it.
        last = len(container) - (is_named_case and "when" in spec)
        if (place := last if before is None else _place(container, field, before)) is None:
            raise unknown("formula.no-such-path", str(before), element_names(container, field))
        container.insert(place, {naming: name, **spec} if naming else spec)


def _own(container: Any, place: Any) -> Any:
    """A part, copied first so that the base keeps its own. Only the way to a change is ever copied."""
    container[place] = copy.copy(container[place])
    return container[place]


def _alter(target: Any, fields: dict[str, Any], section: str) -> list[str]:
    if not isinstance(target, dict):
        raise FormulaError("overlay.single-value")
    for field, value in fields.items():
        if value is None and field not in target:
            raise unknown("overlay.nothing-to-remove", field, target)
    for group in _ALTERNATIVES.get(section, ()):
        if any(fields.get(field) is not None for field in group):
            for displaced in group:
                target.pop(displaced, None)
    for field, value in fields.items():
        if value is None:
            target.pop(field, None)
        else:
            target[field] = value
    return list(fields)


def element_names(container: Any, field: str) -> list[str]:
    """Elements of a list go by their name, key or method, or else by their number from 1."""
    if isinstance(container, dict):
        return list(container)
    if field in NAMING_FIELDS:
        return [str(part.get(NAMING_FIELDS[field])) if isinstance(part, dict) else "" for part in container]
    named = (part.get("name") if field == "cases" and isinstance(part, dict) else None for part in container)
    return [str(name or number) for number, name in enumerate(named, 1)]


def _place(container: Any, field: str, name: str) -> Any:
    if isinstance(container, dict):
        return name if name in container else None
    if naming := NAMING_FIELDS.get(field):
        places = (
            at for at, part in enumerate(container) if isinstance(part, dict) and part.get(naming) == name
        )
        return next(places, None)
    names = element_names(container, field)
    return names.index(name) if name in names else None
