"""Documents on a page, rendered as a report renders them, and reports to download."""

import shlex
from collections.abc import Callable, Sequence

from nicegui import ui

from fitrules.base.language import Message
from fitrules.core.results.explanation import Explanation
from fitrules.present import views
from fitrules.present.document import Block, Document, Tree
from fitrules.present.html import as_fragment, as_html
from fitrules.present.parts.tree import TreeBuilder
from fitrules.web.widgets.frame import Tab


class DocumentView(ui.html):
    def __init__(self, tab: Tab) -> None:
        # The renderer escapes every text.
        super().__init__("", sanitize=False)
        self._tab = tab
        self.classes("document")

    async def show(self, make: Callable[[], Document | Sequence[Block]]) -> None:
        """Building a document and drawing its charts take time, so both are done in the background."""
        content = await self._tab.attempt(lambda: rendered(make(), self._tab.lang))
        if not self.is_deleted:
            self.content = content or ""


def rendered(shown: Document | Sequence[Block], lang: str) -> str:
    return as_fragment(shown if isinstance(shown, Document) else Document(shown), lang)


async def show_document(tab: Tab, title: str, make: Callable[[], Document | Sequence[Block]]) -> None:
    if content := await tab.attempt(lambda: rendered(make(), tab.lang)):
        with tab.dialog(title, "wide"):
            DocumentView(tab).content = content


async def show_calculation(tab: Tab, explain: Callable[[], Explanation]) -> None:
    def blocks() -> Sequence[Block]:
        return [Tree([TreeBuilder().add(explain())], note=Message("view.click-line-open-what"))]

    await show_document(tab, Message("view.calculation"), blocks)


async def download_report(
    tab: Tab, make: Callable[[], object], name: str, command: Sequence[str] = (), customer_copy: bool = False
) -> None:
    """`make` gives the result, and `name` is the file's without its suffix."""
    if report := await tab.attempt(
        lambda: as_html(views.report(make(), command, customer_copy=customer_copy), tab.lang)
    ):
        with tab.overlay:
            ui.download.content(report.encode(), f"{name}.html", "text/html")


def show_command(tab: Tab, *commands: Sequence[str]) -> None:
    """Each command is its words after `fitrules`."""
    with tab.dialog(Message("web.command-title")):
        ui.label(tab.say("web.command-help", folder=str(tab.workspace.folder))).classes("muted")
        for words in commands:
            line = " ".join(map(_quoted, command_line(tab, words)))
            with ui.element().classes("bar command"):
                ui.label(line).classes("grow")
                tab.icon_button("web.copy", lambda _, line=line: ui.clipboard.write(line), "content_copy")


def command_line(tab: Tab, words: Sequence[str]) -> list[str]:
    folders = [word for folder in tab.workspace.search_path for word in ("--search-path", str(folder))]
    return ["fitrules", *words, *folders, *(["--lang", tab.lang] if tab.lang != "en" else [])]


def _quoted(word: str) -> str:
    """In double quotes, which cmd.exe understands too."""
    return word if shlex.quote(word) == word else '"' + word.replace('"', '\\"') + '"'
