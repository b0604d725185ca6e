import importlib.util
import os
import secrets
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message, worded
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.commands.template import USUAL_RULESET
from fitrules.cli.output import Output
from fitrules.cli.streams import write

USUAL_PORT = 8642
TOKEN_VARIABLE = "FITRULES_TOKEN"


@command(
    Option("port", "--port", "NUMBER", "help.port", int),
    Option("no_browser", "--no-browser", "", "help.no-browser", bool),
    shared.SEARCH_PATH,
    shared.LANG,
    example="--port 8642 --no-browser",
)
def run(out: Output, no_browser: bool, port: int | None = None, search_path: Sequence[Path] = ()) -> None:
    if importlib.util.find_spec("nicegui") is None:
        raise InputError(Notice("missing-extra.web"))
    if port is not None and not 0 <= port <= 65535:
        raise InputError(Notice("unusable-port.range", port=port))
    from fitrules.web.server import listen, serve
    from fitrules.web.workspace import Workspace

    is_asked = out.lang != "en" or any(word.startswith("--lang") for word in out.command_line)
    workspace = Workspace(Path.cwd(), search_path, out.lang if is_asked else None, USUAL_RULESET)
    token = os.environ.get(TOKEN_VARIABLE, "").strip() or secrets.token_urlsafe(24)
    with listen(USUAL_PORT if port is None else port, or_next=port is None) as listener:
        address = "http://{}:{}/?token={}".format(*listener.getsockname(), quote(token, safe=""))

        def announce() -> None:
            write(worded(Message("web.serving", folder=str(workspace.folder), address=address), out.lang))
            sys.stdout.flush()
            if not no_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        serve(workspace, listener, token, announce)
