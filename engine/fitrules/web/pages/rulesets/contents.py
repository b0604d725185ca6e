"""The list of all that a ruleset defines, by clause or by kind."""

from collections.abc import Callable, Iterator
from html import escape
from typing import Any

from nicegui import ui

from fitrules.authoring.reference.catalogue import Catalogue, Entry
from fitrules.base.language import LANGUAGES
from fitrules.base.text import fold
from fitrules.present.phrases import clause
from fitrules.present.views.excerpt import ORDER, SECTION_TITLES
from fitrules.web.widgets.frame import Tab

_SCROLL = "setTimeout(() => document.querySelector('.outline .current')?.scrollIntoView({block: 'nearest'}))"
_EMIT_ITEM = "(event) => { const on = event.target.closest('[data-item]'); if (on) emit(on.dataset.item); }"


class Outline(ui.element):
    """`on_pick` takes what `fitrules show` takes: a clause, a section or a path."""

    def __init__(self, tab: Tab, catalogue: Catalogue, on_pick: Callable[[str], Any], by_kind: bool) -> None:
        super().__init__("nav")
        self._tab, self._catalogue, self._current = tab, catalogue, ""
        with self.classes("ruleset-contents"):
            orders = {False: tab.say("web.rules-by-clause"), True: tab.say("web.rules-by-kind")}
            self._by_kind = ui.toggle(orders, value=by_kind or not catalogue.index, on_change=self._draw)
            self._by_kind.props("no-caps unelevated spread dense")
            self._search = ui.input(placeholder=tab.say("web.rules-search"), on_change=self._draw)
            self._search.props("dense outlined clearable debounce=250")
            # One element for hundreds of lines; `_lines` escapes every text.
            self._list = ui.html("", sanitize=False).classes("outline")
            self._list.on("click", lambda event: on_pick(event.args), js_handler=_EMIT_ITEM)

    def point_at(self, name: str) -> None:
        """A group opens and closes in the browser alone, so only an entry is worth drawing anew."""
        self._current = name
        if name in self._catalogue.entries or not self._list.content:
            self._draw()
            self.client.run_javascript(_SCROLL)

    def _draw(self) -> None:
        self._list.content = "".join(self._lines()) or escape(self._tab.say("web.rules-none-found"))

    def _lines(self) -> Iterator[str]:
        catalogue, word, sought = self._catalogue, self._tab.word, fold(self._search.value or "")
        groups: list[tuple[str, str, list[Entry]]]
        groups = [(name, SECTION_TITLES[name], catalogue.section(name)) for name in ORDER]
        if not self._by_kind.value:
            cited = catalogue.index.items()
            groups = [(name, clause(name), [catalogue.entries[p] for p in paths]) for name, paths in cited]
            uncited = [entry for entry in catalogue.entries.values() if not entry.clauses]
            groups.append(("", self._tab.say("web.rules-no-clause"), uncited))
        for name, title, entries in groups:
            if not (found := [entry for entry in entries if sought in fold(_words(entry))]):
                continue
            is_open = bool(sought) or self._current in (name or None, *(entry.path for entry in found))
            heading = f"{escape(word(title))} <small>{len(found)}</small>"
            yield f'<details{" open" * is_open}><summary data-item="{escape(name)}">{heading}</summary>'
            for entry in found:
                mark = "current" * (entry.path == self._current)
                yield f'<button data-item="{escape(entry.path)}" class="{mark}">'
                yield f"<span>{escape(word(entry.title))}</span><small>{escape(entry.name)}</small></button>"
            yield "</details>"


def _words(entry: Entry) -> str:
    return " ".join([entry.name, entry.spec.get("symbol", ""), *map(entry.label, LANGUAGES), *entry.clauses])
