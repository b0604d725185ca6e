"""What every page has: the bar with the menu and the language, and a `Tab` through which it works."""

import asyncio
import inspect
import json
import logging
import time
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from nicegui import ui
from starlette.requests import Request

from fitrules.base.errors import FitrulesError, InputError, Notice, in_full
from fitrules.base.language import LANGUAGES, Message, front_end, worded
from fitrules.web.jobs import Job
from fitrules.web.workspace import Workspace

T = TypeVar("T")
STYLES_PATH = "/workbench.css"
_LANGUAGE_COOKIE = "fitrules-lang"
_LANGUAGE_NAMES = {"en": "English", "zh": "中文"}
_SECONDS_BEFORE_PROGRESS = 0.6
_MOST_NOTICES = 30


class Tab:
    """One open page, in one language."""

    def __init__(self, workspace: Workspace, lang: str, request: Request) -> None:
        self.workspace, self.lang = workspace, lang
        self.query = {**request.query_params, **request.path_params}
        self.overlay = ui.element().classes("overlay")
        """The home of dialogs and progress, which must outlive the control that opened them."""

    def word(self, text: str) -> str:
        """A phrase in the page's language; a user's own text as it is."""
        with front_end("page"):
            return str(worded(text, self.lang))

    def say(self, key: str, /, **arguments: Any) -> str:
        return self.word(Message(key, **arguments))

    def button(
        self, key: str, action: Callable[..., Any], icon: str | None = None, *, main: bool = False
    ) -> ui.button:
        made = ui.button(self.say(key), on_click=action, icon=icon)
        return made.props("no-caps no-wrap " + ("unelevated" if main else "flat"))

    def icon_button(self, key: str, action: Callable[..., Any], icon: str) -> ui.button:
        made = ui.button(on_click=action, icon=icon).props("flat round dense")
        made.props["aria-label"] = made.props["title"] = self.say(key)
        return made

    async def run(self, work: Callable[[], T], is_outdated: Callable[[], bool] = bool) -> T:
        """Work in the background, confined to the folder. If it lasts, the user sees it and may stop it."""
        job = self.workspace.job(work)
        outcome = asyncio.ensure_future(job.result())
        await asyncio.wait([outcome], timeout=_SECONDS_BEFORE_PROGRESS)
        if not outcome.done() and not self.overlay.is_deleted:
            await self._show_progress(job, outcome, is_outdated)
        try:
            return await outcome
        except FitrulesError:
            raise
        except Exception as error:
            logging.getLogger(__name__).exception(error)
            raise InputError(Notice("internal", kind=type(error).__name__)) from error

    async def _show_progress(
        self, job: Job[T], outcome: asyncio.Future[T], is_outdated: Callable[[], bool]
    ) -> None:
        start = time.monotonic() - _SECONDS_BEFORE_PROGRESS
        with self.overlay, ui.element().classes("progress").props("role=status") as card:
            ui.spinner(size="20px")
            label = ui.label()
            self.button("web.cancel", job.cancel)
        while not outcome.done() and not card.is_deleted:
            seconds = self.say("web.working", seconds=round(time.monotonic() - start))
            label.text = seconds if job.done is None else f"{seconds} · {100 * job.done:.0f} %"
            await asyncio.wait([outcome], timeout=1)
            if is_outdated():
                break
        job.cancel()
        if not card.is_deleted:
            card.delete()

    async def attempt(self, work: Callable[[], T]) -> T | None:
        """Like `run`, but faults are shown in a dialog, and give None."""
        try:
            return await self.run(work)
        except FitrulesError as error:
            self.refuse(error.problems)
            return None

    def refuse(self, problems: Sequence[Notice]) -> None:
        if problems[0].code != "cancelled":
            with self.dialog(Message("web.not-done")):
                self.notices(problems, "error")

    def notices(self, notices: Iterable[Notice], severity: str = "warning") -> None:
        """`severity` is error, warning or note."""
        found = list(notices)
        for notice in found[:_MOST_NOTICES]:
            ui.label(self.word(in_full(notice))).classes(f"notice {severity}")
        if len(found) > _MOST_NOTICES:
            ui.label(self.say("view.more", count=len(found) - _MOST_NOTICES)).classes("muted")

    def dialog(self, title: str, size: str = "small") -> "Dialog":
        """Opens at once; fill it in a `with` block. `size` is small, wide or full."""
        with self.overlay:
            return Dialog(self, title, size)

    async def confirm(self, question: str, yes_key: str) -> bool:
        with self.dialog(Message("web.please-confirm")) as box:
            ui.label(self.word(question))
            with box.actions:
                self.button("web.cancel", lambda: box.close())
                self.button(yes_key, lambda: box.close(True), main=True)
        return bool(await box.answer())

    def go_to(self, address: str) -> None:
        with self.overlay:
            ui.navigate.to(address)

    def tell(self, text: str) -> None:
        with self.overlay:
            ui.notify(self.word(text), position="bottom", timeout=2500)


async def called(handler: Callable[..., Any], *arguments: Any) -> None:
    """Call a handler that may or may not be a coroutine."""
    if inspect.isawaitable(outcome := handler(*arguments)):
        await outcome


def clickable(classes: str, action: Callable[[], Any]) -> ui.element:
    """A button without a look of its own."""
    return ui.element("button").classes(classes).on("click", lambda: action(), [])


def entry(tab: Tab, icon: str, title: str, detail: str, action: Callable[[], Any]) -> None:
    """One line of a list to choose from."""
    with clickable("entry", action):
        ui.icon(icon)
        with ui.element().classes("grow"):
            ui.label(tab.word(title))
            ui.label(tab.word(detail)).classes("detail")


class Dialog:
    def __init__(self, tab: Tab, title: str, size: str) -> None:
        self._answer: asyncio.Future[Any] = asyncio.get_running_loop().create_future()
        self._dialog = ui.dialog(value=True).props("transition-duration=80")
        self._dialog.on("hide", self._forget)
        with self._dialog, ui.element().classes(f"sheet {size}"):
            with ui.element().classes("bar"):
                ui.label(tab.word(title)).classes("heading grow")
                tab.icon_button("web.close", lambda: self.close(), "close")
            self.body = ui.element().classes("sheet-body")
            self.actions = ui.element().classes("bar actions")

    def __enter__(self) -> "Dialog":
        self.body.__enter__()
        return self

    def __exit__(self, *error: Any) -> None:
        self.body.__exit__(*error)

    def close(self, answer: Any = None) -> None:
        if not self._answer.done():
            self._answer.set_result(answer)
        self._dialog.close()

    async def answer(self) -> Any:
        """What it was closed with; None if the user dismissed it."""
        return await self._answer

    def _forget(self) -> None:
        self.close()
        self.body.clear()


Builder = Callable[[Tab], Awaitable[None] | None]


@dataclass(frozen=True)
class _Page:
    path: str
    build: Builder
    menu: str


_PAGES: list[_Page] = []


def page(path: str, menu: str = "") -> Callable[[Builder], Builder]:
    """Register a page. `menu` is the key of its entry in the bar. `tab.query` has its arguments."""

    def register(build: Builder) -> Builder:
        _PAGES.append(_Page(path, build, menu))
        return build

    return register


def add_pages(workspace: Workspace) -> None:
    ui.add_head_html(f'<link rel="stylesheet" href="{STYLES_PATH}">', shared=True)
    for one in _PAGES:
        ui.page(one.path, response_timeout=60)(_framed(workspace, one))


def _framed(workspace: Workspace, one: _Page) -> Callable[[Request], Awaitable[None]]:
    async def show(request: Request) -> None:
        tab = Tab(workspace, _language(workspace, request), request)
        ui.colors(primary="#0b5c8e", negative="#b3261e")
        ui.run_javascript(f"document.documentElement.lang = {json.dumps(tab.say('web.language-tag'))}")
        _top_bar(tab, one)
        with ui.element("main").classes("page"):
            try:
                await called(one.build, tab)
            except FitrulesError as error:
                with ui.element().classes("column-page"):
                    tab.notices(error.problems, "error")

    return show


def _language(workspace: Workspace, request: Request) -> str:
    wishes = (request.cookies.get(_LANGUAGE_COOKIE), workspace.lang, request.headers.get("accept-language"))
    return next((wish[:2] for wish in wishes if wish and wish[:2] in LANGUAGES), "en")


def _top_bar(tab: Tab, current: _Page) -> None:
    with ui.element("header").classes("top"):
        ui.link("fitrules", "/").classes("brand")
        for one in _PAGES:
            if one.menu:
                ui.link(tab.say(one.menu), one.path).classes("menu" + " current" * (one is current))
        ui.space()
        with ui.element().classes("folder") as folder:
            ui.icon("folder_open")
            ui.label(tab.workspace.folder.name)
        folder.props["title"] = str(tab.workspace.folder)
        for lang, name in _LANGUAGE_NAMES.items():
            cookie = f"{_LANGUAGE_COOKIE}={lang}; path=/; max-age=31536000; samesite=strict"
            with ui.element("button").classes("language" + " current" * (lang == tab.lang)) as switch:
                ui.label(name)
            switch.on("click", js_handler=f"() => {{ document.cookie = '{cookie}'; location.reload(); }}")
