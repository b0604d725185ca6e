"""A case as flat lists of rows under the ruleset's own names, which can be changed and saved."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fitrules.analysis.wearout.reversals import Floats
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath, atomic_output
from fitrules.base.language import Message
from fitrules.base.naming import named
from fitrules.base.serial import plain
from fitrules.base.text import fold, suggestion
from fitrules.core.cases.address import Address, address_error
from fitrules.core.cases.casefile import HEADER_FIELDS, CaseFile, flatten
from fitrules.core.cases.vocabulary import NAME
from fitrules.core.rules.fields import cell_text
from fitrules.core.rules.plan import Item, Plan
from fitrules.io.plain_case import PlainRow, linked_tables
from fitrules.io.writer import write_tables


class PlainCase:
    """`tables` has the rows of each entity, and under None the one row of `inputs`."""

    def __init__(self, plan: Plan, case: CaseFile) -> None:
        self.plan, self.origin = plan, case.origin
        flat = flatten(plan, case)
        self.tables = linked_tables(plan, flat)
        self.notices = [notice for table in flat.values() for notice in table.rows.notices]
        self.sources = {
            self._address(entity, row, at): flat[entity].rows.origin.locate(at)
            for entity in filter(None, flat)
            for at, row in enumerate(self.tables[entity])
        }
        """By the address of a row, its place in the user's file."""
        self.tables[None] = self.tables[None] or [{}]

    def _address(self, entity: str, row: PlainRow, at: int) -> str:
        outer, own = self.plan.entities.parent(entity), f"{entity}[{_name(row) or f'#{at + 1}'}]"
        return f"{outer}[{row.get(self.plan.entities.specs[entity]['parent_field'])}].{own}" if outer else own

    def parent(self, entity: str, row: PlainRow) -> PlainRow | None:
        outer = self.plan.entities.parent(entity)
        name = row.get(self.plan.entities.specs[entity].get("parent_field", ""))
        rows = self.tables.get(outer, []) if outer and name is not None else []
        return next((one for one in rows if fold(_name(one)) == fold(cell_text(name))), None)

    def row(self, address: Address, text: str) -> PlainRow:
        """The one row that an address names; `text` is how the user wrote it."""
        found: PlainRow | None = None
        for entity, name in address.rows:
            rows = self.tables.get(entity, [])
            rows = [row for row in rows if found is None or self.parent(entity, row) is found]
            matches = [row for row in rows if _name(row) == name]
            matches = matches or [row for row in rows if fold(_name(row)) == fold(name)]
            if not matches and re.fullmatch("#[1-9][0-9]{0,8}", name):
                matches = rows[int(name[1:]) - 1 :][:1]
            title = named(entity, self.plan.entities.specs[entity])
            if not matches:
                hint = suggestion(name, filter(None, map(_name, rows)))
                raise address_error(text, Message("unknown-row.name", table=title, name=name, hint=hint))
            if matches[1:]:
                example = self._address(entity, matches[0], 0)
                message = Message("address.several-rows", count=len(matches), table=title, example=example)
                raise address_error(text, message)
            found = matches[0]
        return found if found is not None else self.tables[None][0]

    def write(self, item: Item, before: Floats, after: Floats) -> None:
        """The values of an item that differ. Each array is by phase, by row, or by both, as results are."""
        rows, axis = self.tables.get(item.entity, []), self.plan.entities.axis or ""
        for *phase, at in np.argwhere(np.atleast_1d((after != before) & ~np.isnan(after))):
            name = "@".join([item.name, *(_name(self.tables[axis][one]) for one in phase)])
            rows[at][name] = float(np.atleast_1d(after)[(*phase, at)])

    def content(self, ruleset: str, description: str) -> dict[str, Any]:
        header = {"format_version": 1, "ruleset": ruleset, "description": description}
        tables = {entity: rows for entity in self.plan.entities.names if (rows := self.tables.get(entity))}
        return header | {"inputs": self.tables[None][0]} | tables


def _name(row: PlainRow) -> str:
    return cell_text(row[NAME]).strip() if NAME in row else ""


def save(content: Mapping[str, Any], path: FilePath, inputs: list[str]) -> None:
    """As JSON or as a workbook, and never over one of `inputs`."""
    path, content = Path(path), plain(content)
    if (folder := Path(content["ruleset"])).is_absolute() and folder.drive == path.absolute().drive:
        relative = Path(os.path.relpath(folder, path.absolute().parent)).as_posix()
        content = {**content, "ruleset": f"./{relative}"}
    if path.suffix.lower() == ".json":
        with atomic_output(path, inputs=inputs) as temporary:
            temporary.write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
        return
    if path.suffix.lower() != ".xlsx":
        raise InputError(Notice("output.case-suffix", source=str(path)))
    common = {key: content[key] for key in ("ruleset", "format_version", "description")} | content["inputs"]
    sheets = {"inputs": [{"name": name, "value": value} for name, value in common.items()]}
    sheets |= {name: rows for name, rows in content.items() if name not in HEADER_FIELDS}
    cells = {
        name: [{key: "none" if cell == [] else cell for key, cell in row.items()} for row in rows]
        for name, rows in sheets.items()
    }
    write_tables(
        path, {name: pd.DataFrame(rows, dtype=object) for name, rows in cells.items()}, inputs=inputs
    )
