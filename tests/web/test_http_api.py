"""The API answers as the command line does."""

import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

import fitrules
from tests.web.serving import ROOT

DESKTOP = json.loads((ROOT / "examples/desktop.json").read_bytes())


@pytest.fixture(autouse=True)
def in_folder(server, monkeypatch):
    shutil.copy(ROOT / "examples/desktop.json", server.folder / "api.json")
    monkeypatch.chdir(server.folder)


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_each_reply_is_what_the_command_prints(server, cli, lang):
    def printed(*words):
        return cli(*words, "--format", "json", "--lang", lang).json

    given, address = {"file": "api.json", "lang": lang}, "devices[Q1].junction_temp@on"
    expected = printed("eval", "api.json", "--set", "humidity=50")
    assert server.post("evaluate", set="humidity=50", **given).json == expected
    assert server.post("evaluate", DESKTOP, set="humidity=50", lang=lang).json == expected | {"files": {}}
    assert server.post("explain", address=address, **given).json == printed("explain", "api.json", address)
    assert server.post("diff", old="skim63", new="lesit", lang=lang).json == printed(
        "diff", "skim63", "lesit"
    )
    assert server.request("GET", "/api/v1/rulesets", lang=lang).json == printed("list", "--all")


def test_a_design_is_explained_as_the_command_explains_it(server, cli):
    design, address = fitrules.design_template("boost-stage", "api-design.json"), "chips[igbt].switching_loss"
    expected = cli("explain", "api-design.json", address, "--format", "json").json
    assert server.post("explain", design, address=address).json == expected


def test_a_ruleset_describes_its_inputs(server):
    described = server.request("GET", "/api/v1/rulesets/igbt-failure-rate@1.0.0", lang="zh").json
    humidity = next(item for item in described["inputs"] if item["name"] == "humidity")
    assert (humidity["label"], humidity["range"]) == ("相对湿度", {"min": 0, "max": 100})


def test_bad_input_is_a_422_with_the_notices_of_the_command(server, cli):
    reply = server.post("evaluate", DESKTOP, set="humidity=170", lang="zh")
    (fault,) = reply.json["errors"]
    assert (reply.status, fault["code"], fault["where"]) == (422, "bad-value", "humidity")
    assert fault["message"] in cli("eval", "api.json", "--set", "humidity=170", "--lang", "zh").err


@pytest.mark.parametrize(
    ("name", "body", "query", "code"),
    [
        ("evaluate", b"{", {}, "json"),
        ("evaluate", b'{"a": 1, "a": 2}', {}, "json"),
        ("evaluate", b"[]", {}, "json"),
        ("evaluate", None, {}, "bad-option"),
        ("evaluate", {"inputs": {}}, {}, "no-ruleset"),
        ("evaluate", DESKTOP, {"set": "humidity"}, "bad-option"),
        ("evaluate", DESKTOP, {"lang": "fr"}, "bad-option"),
        ("evaluate", DESKTOP, {"ruleset": "nothing"}, "unknown-ruleset"),
        ("evaluate", None, {"file": "a\0.json"}, "outside-folder"),
        ("explain", DESKTOP, {}, "usage"),
        ("explain", DESKTOP, {"address": "nothing"}, "address"),
    ],
)
def test_a_bad_request_is_a_422_too(server, name, body, query, code):
    reply = server.post(name, body, **query)
    assert (reply.status, reply.codes) == (422, [code])


def test_openapi_lists_every_call_and_there_is_no_page_that_loads_from_outside(server):
    paths = server.request("GET", "/api/v1/openapi.json").json["paths"]
    assert set(paths) == {"/rulesets", "/rulesets/{ref}", "/evaluate", "/explain", "/diff", "/assess"}
    documented = re.findall(r"`(GET|POST) (/\S+)`", (ROOT / "docs" / "http-api.md").read_text("utf-8"))
    served = {(verb.upper(), path.replace("{ref}", "REF")) for path in paths for verb in paths[path]}
    assert set(documented) == served | {("GET", "/openapi.json")}
    assert {server.request("GET", path).status for path in ("/docs", "/redoc", "/api/v1/docs")} == {404}


def test_eight_clients_at_once_each_get_their_own_answer(server, cli):
    settings = [f"devices.power={power}" for power in range(1, 9)]
    with ThreadPoolExecutor(8) as clients:
        replies = list(clients.map(lambda setting: server.post("evaluate", DESKTOP, set=setting), settings))
    expected = [cli("eval", "api.json", "--set", one, "--format", "json").json["outputs"] for one in settings]
    assert [reply.json["outputs"] for reply in replies] == expected


def test_a_setting_may_name_a_row_with_an_equals_sign(server):
    case = json.loads(json.dumps(DESKTOP).replace('"Q1"', '"Q=1"'))
    reply = server.post("explain", case, address="devices[Q=1].power@on", set="devices[Q=1].power=7")
    assert reply.json["value"] == 7


@pytest.mark.parametrize("query", [{"sets": "humidity=50"}, {"ruleset": ["lesit", "igbt-failure-rate"]}])
def test_no_parameter_is_passed_over(server, query):
    reply = server.post("evaluate", DESKTOP, **query)
    assert (reply.status, reply.json["errors"][0]["where"]) == (422, *query)
