"""Puts the pages, the API and the guard together, and serves them on the loopback interface."""

import socket
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request, Response
from nicegui import app as nicegui_app
from nicegui import ui

from fitrules import present
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import reason_for
from fitrules.web.guard import LOOPBACK, UPLOAD_PATH, Guard
from fitrules.web.http_api import http_api
from fitrules.web.pages import PAGES
from fitrules.web.uploads import receive_upload
from fitrules.web.widgets.frame import STYLES_PATH, add_pages
from fitrules.web.workspace import Workspace

_STATIC = Path(__file__).with_name("static")
_PORTS_TRIED = 20


def listen(port: int, *, or_next: bool) -> socket.socket:
    """Port 0 is any free one."""
    try:
        for number in range(port, port + _PORTS_TRIED - 1) if or_next else ():
            try:
                return socket.create_server((LOOPBACK, number))
            except OSError:
                continue
        return socket.create_server((LOOPBACK, 0 if or_next else port))
    except OSError as error:
        raise InputError(Notice("unusable-port", port=port, reason=reason_for(error))) from None


def serve(workspace: Workspace, listener: socket.socket, token: str, on_ready: Callable[[], None]) -> None:
    """Until the process is interrupted."""
    workspace.offers()  # Refuses a bad search path now, and makes the first page quick.
    app = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    app.mount("/api/v1", http_api(workspace))
    app.add_route(UPLOAD_PATH, partial(receive_upload, workspace), ["POST"])
    app.add_route(STYLES_PATH, _styles)
    for name in PAGES:
        import_module(f"fitrules.web.pages.{name}")
    add_pages(workspace)
    nicegui_app.on_startup(on_ready)
    ui.run_with(
        app,
        title="fitrules",
        favicon=_STATIC / "icon.svg",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=30,
        show_welcome_message=False,
        gzip_middleware_factory=None,
    )
    guarded = Guard(app, listener.getsockname()[1], token)
    # No access log: the first address holds the token.
    settings = uvicorn.Config(
        guarded, log_level="warning", access_log=False, proxy_headers=False, timeout_graceful_shutdown=2
    )
    uvicorn.Server(settings).run([listener])


def _styles(request: Request) -> Response:
    """A document on a page looks as it does in a report."""
    report = (Path(present.__file__).with_name("templates") / "report.css").read_text(encoding="utf-8")
    own = [file.read_text(encoding="utf-8") for file in sorted(_STATIC.glob("*.css"))]
    return Response("\n".join([f".document {{\n{report}\n}}", *own]), media_type="text/css")
