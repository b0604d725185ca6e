"""Which outputs of a ruleset an edit can reach."""

import ast
from collections import defaultdict
from collections.abc import Iterable

from fitrules.authoring.audit.edits import Edit
from fitrules.core.formula import nodes
from fitrules.core.rules.plan import Plan

_ROWS = ""
"""Stands for a column where what matters is which row is taken: keys, spellings and band edges."""


class Reach:
    def __init__(self, plan: Plan, keys: Iterable[str] | None = None) -> None:
        """`keys` are the items to take as outputs, if not the ruleset's own."""
        self.plan = plan
        self._named_rows: dict[str, set[str]] = defaultdict(set)
        """By table, the keys that a formula looks up directly."""
        self._readers: dict[tuple[str, str, str | None], set[str]] = defaultdict(set)
        """By table, column and key (None for any), the outputs that read it."""
        self._outputs: dict[str, set[str]] = defaultdict(set)
        self._callers: dict[str, set[str]] = defaultdict(set)
        for output in plan.outputs if keys is None else plan.outputs_for(keys):
            self._follow(output.key, [nodes.Ref(output.key), *filter(None, [output.when])])

    def _follow(self, output: str, pending: list[ast.expr]) -> None:
        while pending:
            for node in nodes.walk(pending.pop()):
                if isinstance(node, nodes.Ref | nodes.IsGiven):
                    pending += self._visit(output, node.key)
                elif isinstance(node, nodes.Givable):
                    pending += [body for rival in node.rivals for body in self._visit(output, rival)]
                elif isinstance(node, nodes.Call):
                    self._callers[node.name].add(output)
                elif isinstance(node, nodes.Band | nodes.Pair | nodes.Beyond):
                    self._readers[node.table, _ROWS, None].add(output)
                elif isinstance(node, nodes.Interpolate):
                    self._readers[node.table, _ROWS, None].add(output)
                    self._readers[node.table, node.column, None].add(output)
                elif isinstance(node, nodes.Lookup | nodes.Total | nodes.Marked):
                    self._readers[node.table, node.column, self._fixed_row(node)].add(output)
                    if domain := self.plan.tables[node.table].column_types[node.column].domain:
                        self._readers[domain, _ROWS, None].add(output)

    def _visit(self, output: str, key: str) -> list[ast.expr]:
        if output in self._outputs[key]:
            return []
        self._outputs[key].add(output)
        item = self.plan.items[key]
        if item.type.kind in ("choice", "list"):
            self._readers[item.type.domain, _ROWS, None].add(output)
        return [item.body]

    def _fixed_row(self, node: nodes.Lookup | nodes.Total | nodes.Marked) -> str | None:
        if not isinstance(node, nodes.Lookup) or not isinstance(node.row, nodes.Literal):
            return None
        key = self.plan.tables[node.table].keys[int(node.row.data)]
        self._named_rows[node.table].add(key)
        return key

    def outputs(self, edit: Edit) -> set[str]:
        section, name = (*edit.steps, "")[:2]
        if section in ("parameters", "inputs", "rules"):
            return self._outputs[name]
        if section == "functions":
            return self._callers[name]
        if section == "tables":
            return self._of_table(name, edit)
        every = {output.key for output in self.plan.outputs}
        return every & {name} if section == "outputs" else every if section == "entities" else set()

    def _of_table(self, name: str, edit: Edit) -> set[str]:
        if name not in self.plan.tables:
            return set()
        declared, steps = self.plan.tables[name].column_types, edit.steps
        key = edit.row[1] if edit.row else None
        column = steps[4] if edit.row and len(steps) > 4 else steps[3] if steps[2:3] == ("columns",) else None
        columns: Iterable[str] = [_ROWS, *declared]
        if column is not None:
            columns = [column if column in self.plan.tables[name].columns else _ROWS]
        keys = [None, key] if key else [None, *self._named_rows[name]]
        return set().union(*(self._readers.get((name, one, row), ()) for one in columns for row in keys))
