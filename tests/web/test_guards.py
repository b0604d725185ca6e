"""Each guard, against a server that the tests start on loopback, with files that they make."""

import asyncio
import json
import os
import shutil
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import fitrules
from fitrules.base.files import atomic_output, confined_to
from fitrules.web import limits
from fitrules.web.jobs import Job
from tests.web.serving import ROOT

DESKTOP = json.loads((ROOT / "examples/desktop.json").read_bytes())
SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def bearer(server, **headers):
    return {"Authorization": f"Bearer {server.token}", **headers}


def cookie(server):
    return server.request("GET", "/", headers={}, token=server.token).headers["set-cookie"]


@pytest.fixture(scope="module")
def outside(server):
    """A folder beside the server's, with a case and a ruleset that would work."""
    folder = server.folder.with_name("outside")
    folder.mkdir()
    shutil.copy(ROOT / "examples/desktop.json", folder / "case.json")
    fitrules.new_ruleset("igbt-failure-rate", id="theirs", folder=folder / "theirs")
    return folder


def test_it_listens_on_loopback_only():
    from fitrules.web.server import listen

    with listen(0, or_next=False) as first:
        host, port = first.getsockname()
        assert (first.family, host) == (socket.AF_INET, "127.0.0.1")
        with pytest.raises(fitrules.InputError, match=f"port {port} cannot be used"):
            listen(port, or_next=False)


@pytest.mark.parametrize("path", ["/", "/api/v1/rulesets", "/api/v1/openapi.json", "/workbench.css", SOCKET])
@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}, {"Authorization": "Bearer "}])
def test_nothing_is_served_without_the_token(server, path, headers):
    reply = server.request("GET", path, headers=headers)
    assert (reply.status, reply.codes) == (401, ["unauthorized"])


def test_the_first_visit_trades_the_token_for_a_cookie(server):
    assert len(server.token) >= 32
    assert server.request("GET", "/", headers={}, token="wrong").status == 401
    reply = server.request("GET", "/", headers={}, token=server.token, other="kept")
    assert (reply.status, reply.headers["location"]) == (303, "/?other=kept")
    pair, *flags = cookie(server).split("; ")
    assert {"HttpOnly", "SameSite=strict"} <= set(flags) and server.token not in pair
    page = server.request("GET", "/", headers={"Cookie": pair})
    assert page.status == 200 and "default-src 'self'" in page.headers["content-security-policy"]
    assert server.request("GET", "/", headers={"Cookie": pair[:-1]}).status == 401


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "localhost:{port}", 200),
        ("Host", "other.invalid:{port}", 403),
        ("Host", "127.0.0.1", 403),
        ("Origin", "http://127.0.0.1:{port}", 200),
        ("Origin", "http://other.invalid", 403),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "null", 403),
        ("Sec-Fetch-Site", "same-site", 403),
    ],
)
def test_host_and_origin_must_be_the_servers_own_on_websockets_too(server, header, value, status):
    headers = bearer(server, **{header: value.format(port=server.port)})
    assert server.request("GET", "/api/v1/rulesets", headers=headers).status == status
    assert server.request("GET", SOCKET, headers=headers | UPGRADE).status == (101 if status == 200 else 403)


def test_a_websocket_needs_the_token(server):
    assert server.request("GET", SOCKET, headers=UPGRADE).status == 403
    assert server.request("GET", SOCKET, headers=UPGRADE | {"Cookie": cookie(server)}).status == 101


def test_no_path_leads_out_of_the_folder(server, outside):
    design = {"stages": [{"device": "./nothing"}]}
    replies = [
        server.post("evaluate", file="../outside/case.json"),
        server.post("evaluate", file=outside / "case.json"),
        server.post("evaluate", file=outside / "absent.xlsx"),
        server.post("evaluate", DESKTOP | {"ruleset": "../outside/theirs"}),
        server.post("evaluate", DESKTOP, ruleset=outside / "theirs"),
        server.post("diff", old="igbt-failure-rate", new="../outside/theirs"),
        server.post("assess", file="../outside/case.json"),
        server.post("assess", {"stages": [{"device": "../outside/theirs"}]}),
        server.post("assess", design | {"climate": {"file": "../outside/weather.csv"}}),
        server.post(
            "assess", {"stages": [{"device": "datasheet-device"}], "profiles": [{"file": "../x.csv"}]}
        ),
        server.request("GET", f"/api/v1/rulesets/{outside.as_posix()}/theirs"),
    ]
    assert [(reply.status, reply.codes) for reply in replies] == [(422, ["outside-folder"])] * len(replies)


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_no_link_leads_out_of_the_folder(server, outside):
    links = server.folder / ".links"
    links.mkdir()
    (links / "case.json").symlink_to(outside / "case.json")
    (links / "rules").symlink_to(outside / "theirs")
    assert server.post("evaluate", file=".links/case.json").codes == ["outside-folder"]
    assert server.post("evaluate", DESKTOP, ruleset="./.links/rules").codes == ["outside-folder"]
    with confined_to(server.folder), pytest.raises(fitrules.InputError), atomic_output(links / "case.json"):
        pass
    assert json.loads((outside / "case.json").read_bytes()) == DESKTOP


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_an_overlay_cannot_extend_a_base_behind_a_link(tmp_path, outside):
    (tmp_path / "base").symlink_to(outside / "theirs")
    ours = fitrules.new_ruleset("theirs@1.0.0", id="ours", folder=tmp_path / "ours", search_path=tmp_path)
    assert fitrules.load(ours.folder, search_path=tmp_path).id == "ours"
    with confined_to(tmp_path, [ROOT / "rulesets"]), pytest.raises(fitrules.FitrulesError) as caught:
        fitrules.load(ours.folder, search_path=tmp_path)
    assert "outside-folder" in [problem.code for problem in caught.value.problems]


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_a_folder_of_parquet_files_cannot_hold_a_link_that_leads_out(tmp_path):
    (parts := tmp_path / "project/parts").mkdir(parents=True)
    (tmp_path / "theirs.parquet").write_text("not even opened")
    (parts / "a.parquet").symlink_to(tmp_path / "theirs.parquet")
    with confined_to(parts.parent), pytest.raises(fitrules.InputError, match="outside"):
        fitrules.count_cycles(parts)


def test_no_ruleset_is_made_outside_the_folder(tmp_path):
    with confined_to(tmp_path / "project", [ROOT / "rulesets"]), pytest.raises(fitrules.InputError):
        fitrules.new_ruleset("skim63", id="ours", folder=tmp_path / "new/ours")
    assert not list(tmp_path.iterdir())


def test_the_search_path_is_read_and_never_written(tmp_path, outside):
    with confined_to(tmp_path, [outside, ROOT / "rulesets"]):
        assert fitrules.load(outside / "theirs").id == "theirs"
        with pytest.raises(fitrules.InputError, match="outside"), atomic_output(outside / "new.json"):
            pass


@pytest.mark.parametrize("name", ["../up.csv", "a/b.csv", "a\\b.csv", ".hidden.csv", "nul.csv", "run.py", ""])
def test_an_upload_has_a_plain_name_and_a_kind_that_is_read(server, name):
    assert "refused" in server.request("POST", "/upload", b"a,b", name=name).json
    assert not (server.folder / name).is_file()


def test_an_upload_never_replaces_a_file(server):
    names = [server.request("POST", "/upload", body, name="twice.csv").json for body in (b"1", b"2", b"1")]
    assert [reply["file"] for reply in names] == ["twice.csv", "twice-2.csv", "twice.csv"]
    assert (server.folder / "twice.csv").read_bytes() == b"1"


def test_a_body_has_a_limit_whether_or_not_it_states_its_length(server):
    for path, most in (("/upload", limits.UPLOAD_BYTES), ("/api/v1/evaluate", limits.REQUEST_BYTES)):
        reply = server.request("POST", path, headers=bearer(server, **{"Content-Length": str(most + 1)}))
        assert (reply.status, reply.codes) == (413, ["over-limit"])
    reply = server.post("evaluate", iter([b" " * (limits.REQUEST_BYTES + 1)]))
    assert (reply.status, reply.codes) == (413, ["over-limit"])


@pytest.mark.parametrize(("seconds", "code"), [(60, "cancelled"), (0.05, "over-limit")])
def test_endless_work_is_stopped_and_holds_up_no_other(seconds, code):
    started, ended = threading.Event(), threading.Event()

    def endless():
        try:
            started.set()
            while True:
                time.sleep(0.001)
        finally:
            ended.set()

    async def both():
        job = Job(endless, seconds)
        outcome = asyncio.ensure_future(job.result())
        assert await Job(lambda: started.wait(30)).result()
        if code == "cancelled":
            job.cancel()
        with pytest.raises(fitrules.InputError) as caught:
            await outcome
        return caught.value.problems[0].code

    with ThreadPoolExecutor() as apart:
        assert apart.submit(asyncio.run, both()).result() == code
    assert ended.wait(30)


def test_without_the_extra_it_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    run = cli("serve")
    assert run.code == 2 and 'pip install "fitrules[web]"' in run.err
