"""A report without what its rulesets call confidential, whatever kind of result it is of."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fitrules.base.language import Message, Translated
from fitrules.core.rules.confidential import confidential_items
from fitrules.core.rules.plan import Plan
from fitrules.present.document import (
    Block,
    Chart,
    Document,
    Headline,
    Named,
    Node,
    Notes,
    Paragraph,
    Section,
    Table,
    Tree,
)

_LAST_NAME = re.compile(r"(\w+)(?:@.*)?$")
_CHART_LABEL = 30
"""A chart may cut a label short after this many characters."""


def for_customer(document: Document) -> Document:
    """Each row, column, chart and branch that names such an item is left out, and so is the command line."""
    censor = _Censor(document.plans)
    notice = Message("report.customer-copy" if censor.names else "report.customer-copy-nothing")
    blocks = censor.blocks(document.blocks)
    return replace(
        document,
        blocks=blocks,
        title=document.kind if censor.finds(document.title) else document.title,
        subject="" if censor.finds(document.subject) else document.subject,
        edition=notice,
    )


class _Censor:
    def __init__(self, plans: Iterable[Plan]) -> None:
        self.names: set[str] = set()
        self._labels: set[str] = set()
        self._unworked: set[str] = set()
        """What is worked out from them: its value stays, and its working goes."""
        tables: set[str] = set()
        for plan in plans:
            items = confidential_items(plan)
            keys = {item.key for item in items}
            self.names |= {item.name for item in items}
            self._labels |= {item.label() for item in items}
            self._unworked |= {item.name for item in plan.items.values() if keys.intersection(item.uses)}
            for entity in {item.entity or "" for item in items} - {""}:
                if all(item.key in keys for item in plan.items.values() if item.entity == entity):
                    tables.add(entity)
                    self._labels.add(Translated(plan.entities.specs[entity]["label"]))
        # A name that is also a plain word counts only where it stands as a name.
        names = [
            name if "_" in name else rf"(?<=[./]){name}|^{name}(?=$|[@=:])|(?<=\(){name}(?=[)@])"
            for name in self.names
        ]
        names += [rf"{table}(?=\[|\.\w)" for table in tables]
        self._pattern = re.compile(rf"(?<![A-Za-z0-9_])(?:{'|'.join(names) or '(?!)'})(?![A-Za-z0-9_])")

    def finds(self, *texts: str) -> bool:
        return any(self._pattern.search(text) or self._has_label(text) for text in texts if text)

    def _has_label(self, text: object) -> bool:
        """A phrase keeps the labels that it was put together from."""
        if isinstance(text, Translated) or not isinstance(text, str | list | tuple):
            return isinstance(text, Translated) and text in self._labels
        parts = text if isinstance(text, list | tuple) else _parts(text)
        return any(map(self._has_label, parts)) or (isinstance(text, str) and text in self._labels)

    def blocks(self, blocks: Sequence[Block]) -> list[Block]:
        return [kept for block in blocks if not self.finds(block.title) and (kept := self._block(block))]

    def _block(self, block: Block) -> Block | None:
        match block:
            case Section():
                return replace(block, blocks=self.blocks(block.blocks))
            case Table():
                return self._table(block)
            case Chart():
                table = block.table and self._table(block.table)
                if self.finds(block.description, block.note) or self._draws_one(block):
                    return table and replace(table, title=block.title)
                return replace(block, table=table)
            case Notes():
                return replace(block, items=[item for item in block.items if not self.finds(item)])
            case Headline():
                kept = [one for one in block.metrics if not self.finds(one.name, one.label, one.note)]
                return replace(block, metrics=kept)
            case Tree():
                return replace(block, roots=list(self._nodes(block.roots)))
            case Paragraph():
                return None if block.is_code or self.finds(block.text) else block

    def _table(self, table: Table) -> Table:
        gone = {at for at, header in enumerate(table.headers) if self.finds(header)}

        def rest(row: Sequence[str]) -> list[str]:
            return [cell for at, cell in enumerate(row) if at not in gone]

        is_bare = bool(gone) and len(table.align) - len(gone) < 2
        return replace(
            table,
            headers=rest(table.headers),
            rows=[row for row in map(rest, table.rows) if not (is_bare or self.finds(*row))],
            align="".join(rest(table.align)),
            footer=rest(table.footer),
            note="" if self.finds(table.note) else table.note,
        )

    def _draws_one(self, chart: Chart) -> bool:
        if not self.names:
            return False
        texts = _texts_in(chart)
        starts = [label[:_CHART_LABEL] for label in self._labels]
        return self.finds(*texts) or any(start in text for start in starts for text in texts)

    def _nodes(self, nodes: Sequence[Node]) -> Iterator[Node]:
        for node in nodes:
            name = found[1] if (found := _LAST_NAME.search(node.address)) else ""
            if self.finds(node.address, node.label):
                continue
            children = list(self._nodes(node.children))
            if name in self._unworked or len(children) < len(node.children):
                how = Message("report.working-left-out") if node.children or node.formulas else node.how
                yield replace(node, formulas=(), remarks=(), children=(), same_as="", how=how)
            else:
                yield replace(node, children=children)


def _parts(text: str) -> list[object]:
    if isinstance(text, Message):
        return list(text.arguments.values())
    if isinstance(text, Named):
        return [text.text]
    return [*getattr(text, "parts", ()), *filter(None, [getattr(text, "text", "")])]


def _texts_in(chart: Chart) -> list[str]:
    if isinstance(drawn := chart.draw("en"), str):
        return [html.unescape(text) for text in re.findall(">([^<]+)<", drawn)]
    from matplotlib.text import Text

    return [text.get_text() for text in drawn.findobj(Text)]
