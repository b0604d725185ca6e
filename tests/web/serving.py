"""A server of its own on loopback, and a headless browser that may talk to nothing else."""

import http.client
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

import fitrules

ROOT = Path(__file__).parents[2]
CHROMIUM = os.environ.get("FITRULES_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LAPTOP = {"width": 1366, "height": 768}


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def codes(self):
        return [error["code"] for error in self.json["errors"]]


@dataclass
class Server:
    folder: Path
    port: int
    token: str

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def request(self, method, path, body=None, headers=None, **query):
        """With the token as a bearer, unless `headers` are given."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        headers = {"Authorization": f"Bearer {self.token}"} if headers is None else headers
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        try:
            connection.request(method, f"{path}?{urlencode(query, True)}" if query else path, body, headers)
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def post(self, name, body=None, **query):
        return self.request("POST", f"/api/v1/{name}", body, **query)


@contextmanager
def serving(folder, *options, **variables):
    """`fitrules serve` in `folder`. It must end without having logged a fault."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTEST", "FITRULES"))}
    environment |= {"PYTHONPATH": str(Path(fitrules.__file__).parents[1]), "PYTHONUTF8": "1", **variables}
    log = folder.with_name(f"{folder.name}.log")
    command = [sys.executable, "-m", "fitrules", "serve", "--port", "0", "--no-browser", *map(str, options)]
    with (
        log.open("wb") as errors,
        subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=errors
        ) as process,
    ):
        try:
            found = re.search(r"127\.0\.0\.1:(\d+)/\?token=(\S+)", process.stdout.readline().decode())
            assert found, log.read_text(encoding="utf-8")
            yield Server(folder, int(found[1]), found[2])
        finally:
            process.terminate()
    assert "Traceback" not in (logged := log.read_text(encoding="utf-8")), logged


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        yield browser
        browser.close()


@contextmanager
def visiting(browser, server, path="/", lang="en"):
    """A page at laptop size. It must log no error and ask for nothing outside the server."""
    context = browser.new_context(viewport=LAPTOP, locale={"en": "en-GB", "zh": "zh-CN"}[lang])
    context.set_default_timeout(40_000)
    faults, own = [], (f"{server.url}/", f"blob:{server.url}/", "data:")
    context.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
    context.on("weberror", lambda event: faults.append(str(event.error)))
    context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    try:
        page = context.new_page()
        page.goto(f"{server.url}{path}{'&' if '?' in path else '?'}token={server.token}")
        connected(page)
        yield page
    finally:
        context.close()
    assert not faults


def connected(page):
    """Wait until the page that is loading can send its events."""
    page.wait_for_function("window.did_handshake")
