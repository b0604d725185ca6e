"""Lets through only the requests of the person who started the server."""

import hashlib
import hmac
from urllib.parse import urlencode

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as Event

from fitrules.base.errors import Notice
from fitrules.base.language import LANGUAGES
from fitrules.web import limits

LOOPBACK = "127.0.0.1"
UPLOAD_PATH = "/upload"
# The framework starts from an inline script, and compiles its templates in the browser.
_POLICY = (
    "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Checks the Host, the Origin, the token and the size of every request and websocket."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token
        ports = [f":{port}", *[""] * (port == 80)]
        self._hosts = {name + suffix for name in (LOOPBACK, "localhost") for suffix in ports}
        # A browser sends a host's cookies to all its ports, so each server names its own.
        self._cookie = f"fitrules-{port}"
        self._pass = hashlib.sha256(f"{port}:{token}".encode()).hexdigest()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)
        most = limits.UPLOAD_BYTES if scope["path"] == UPLOAD_PATH else limits.REQUEST_BYTES
        answer = self._own_answer(request, most)
        if answer and scope["type"] == "websocket":
            return await send({"type": "websocket.close", "code": 1008})
        return await (answer or self._app)(scope, _counted(receive, most), _with_headers(send))

    def _own_answer(self, request: HTTPConnection, most: int) -> Response | None:
        headers = request.headers
        if (host := headers.get("host", "").lower()) not in self._hosts:
            return refusal(request, 403, Notice("forbidden.host"))
        is_foreign = headers.get("origin", f"http://{host}") != f"http://{host}"
        # An image or a script on another port's page sends the cookie, and no Origin.
        if is_foreign or headers.get("sec-fetch-site") == "same-site":
            return refusal(request, 403, Notice("forbidden.origin"))
        if request.scope.get("method") == "GET" and _same(request.query_params.get("token"), self._token):
            return self._welcome(request)
        scheme, _, bearer = headers.get("authorization", "").partition(" ")
        has_bearer = scheme.lower() == "bearer" and _same(bearer.strip(), self._token)
        if not has_bearer and not _same(request.cookies.get(self._cookie), self._pass):
            return refusal(request, 401, Notice("unauthorized"), {"WWW-Authenticate": "Bearer"})
        if int(headers.get("content-length") or 0) > most:
            return refusal(request, 413, too_large(most))
        return None

    def _welcome(self, request: HTTPConnection) -> Response:
        """Trades the token for a cookie, and takes it out of the address bar."""
        rest = urlencode([pair for pair in request.query_params.multi_items() if pair[0] != "token"])
        path = "/" + request.scope["path"].lstrip("/\\")
        response = RedirectResponse(f"{path}?{rest}" if rest else path, 303)
        response.set_cookie(self._cookie, self._pass, httponly=True, samesite="strict")
        return response


def too_large(most: int) -> Notice:
    return Notice("over-limit.request", limit=most // 2**20)


def refusal(
    request: HTTPConnection, status: int, notice: Notice, headers: dict[str, str] | None = None
) -> Response:
    if "text/html" in request.headers.get("accept", ""):
        return PlainTextResponse("\n\n".join(map(notice.text, LANGUAGES)), status, headers)
    return JSONResponse({"errors": [notice.to_dict()]}, status, headers)


def _same(given: str | None, secret: str) -> bool:
    return given is not None and hmac.compare_digest(given.encode(errors="replace"), secret.encode())


def _counted(receive: Receive, most: int) -> Receive:
    """A body that is sent in chunks states no length."""
    size = 0

    async def counting() -> Event:
        nonlocal size
        event = await receive()
        if (size := size + len(event.get("body", b""))) > most:
            raise HTTPException(413, too_large(most).message)
        return event

    return counting


def _with_headers(send: Send) -> Send:
    async def sending(event: Event) -> None:
        if event["type"] == "http.response.start":
            MutableHeaders(scope=event).update(_HEADERS)
        await send(event)

    return sending
