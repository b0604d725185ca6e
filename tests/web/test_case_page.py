"""A case in headless Chromium. Each number is the command line's."""

import json
import re
import shlex

import pytest
from playwright.sync_api import expect

from tests import toy
from tests.web import user
from tests.web.serving import ROOT, connected, serving, visiting

DESKTOP = json.loads((ROOT / "examples/desktop.json").read_bytes())
PARTS = """物料清单 {title}
类别,位号,封装,数量,P,Rth_ja,含续流二极管
IGBT,Q1,TO-247,4,{power},4,是
电阻,R13,TO-263,1,300,4,否
IGBT,Q2,TO-220,2,2500,10,否
"""


def rate(cli, *words):
    return cli("eval", *words, "--format", "json").json["outputs"]["failure_rate"]


def opened(visit, server, name, case=DESKTOP):
    (server.folder / name).write_text(json.dumps(case), encoding="utf-8")
    page = visit()
    page.locator(".entry", has_text=name).click()
    user.arrive(page)
    return page


@pytest.mark.parametrize(("lang", "answers"), [("en", ("Discrete", "no")), ("zh", ("分立器件", "否"))])
def test_a_mixed_parts_list_becomes_a_report(visit, cli, tmp_path, lang, answers):
    parts, header = tmp_path / f"parts-{lang}.csv", f"P{lang}"
    parts.write_text(PARTS.format(title="A", power=10000).replace(",P,", f",{header},"), encoding="gb18030")
    page = visit("/", lang)
    user.drop(page, parts)
    page.locator(".sheet .entry").first.click()
    expect(page.locator(".preview .header")).to_contain_text("位号")
    expect(page.get_by_role("button", name=user.say(page, "web.use-table"))).to_be_disabled()
    page.locator(".preview td", has_text="IGBT").first.click()
    page.get_by_text(user.say(page, "web.keep-rows", header="类别", value="IGBT")).click()
    expect(page.locator(".chip.filter")).to_be_visible()
    column = page.locator(".preview th").nth(5)
    user.pick(page, column, {"en": "Dissipated power", "zh": "耗散功率"}[lang])
    column.locator(".q-input input").fill("mW")
    expect(column.locator(".q-input input")).to_have_attribute("value", "mW")
    user.press(page, "web.use-table")
    user.arrive(page)

    expect(user.cell(page, 0, "power")).to_have_text("10")
    for key, answer in zip(("kind", "lead_free"), answers, strict=True):
        expect(user.cell(page, 1, key)).to_have_class(re.compile(r"\berror\b"))
        user.field(page, key, ".questions").locator(".q-field").click()
        page.get_by_role("option", name=answer).click()
        expect(user.field(page, key, ".questions")).to_have_count(0)
    expect(user.figure(page, "failure_rate")).to_be_visible()

    warning = page.locator(".side .notice.warning")
    expect(warning).to_have_count(1)
    user.open_section(page, {"en": "Life profile", "zh": "寿命剖面"}[lang])
    user.press(page, "web.values-are-mine")
    expect(warning).to_have_count(0)
    page.locator(".tabs button").first.click()

    user.save_as(page, f"saved-{lang}", "web.as-workbook")
    user.is_saved(page)
    user.press(page, "web.command")
    _, _, *words = shlex.split(page.locator(".command .grow").first.inner_text())
    user.press(page, "web.close")
    expected = rate(cli, *words)
    user.shows(page, "failure_rate", expected)
    reading = ["--table", f"devices={parts}", "--where", "类别=IGBT", "--column", f"power[mW]={header}"]
    assert rate(cli, words[0], *reading) == expected
    assert f'data-name="failure_rate" value="{expected}"' in user.downloaded_report(page)

    following = tmp_path / f"next-{lang}.csv"
    following.write_text(PARTS.format(title="B", power=7000).replace(",P,", f",{header},"), encoding="utf-8")
    user.press(page, "web.add-table")
    expect(page.locator(".sheet .drop")).to_be_visible()
    user.drop(page, following)
    expect(page.get_by_text(user.say(page, "web.mapping-recalled"))).to_be_visible()
    user.press(page, "web.use-table")
    expect(user.cell(page, 0, "power")).to_have_text("7")


def test_results_follow_edits_and_faults_are_marked_on_their_cells(visit, server, cli):
    page = opened(visit, server, "edits.json")
    before = rate(cli, "edits.json")
    user.shows(page, "failure_rate", before)
    user.press(page, "web.pin")
    user.type_in(page, 0, "power", "12")
    user.shows(page, "failure_rate", after := rate(cli, "edits.json", "--set", "devices.power=12"))
    expect(user.figure(page, "failure_rate")).to_contain_text(f"+{100 * (after / before - 1):.1f} %")

    user.press(page, "web.compare")
    expect(page.locator(".sheet .document")).to_contain_text("Dissipated power")
    user.press(page, "web.close")
    user.press(page, "web.what-to-change")
    expect(page.locator(".sheet .document")).to_contain_text("Ambient temperature")
    user.press(page, "web.close")

    user.cell(page, 0, "=total_failure_rate").click()
    expect(page.locator(".sheet .tree")).to_contain_text("40 + 4 * 12")
    user.press(page, "web.close")

    name = "<img src=x onerror=alert(1)>"
    user.paste(page, 1, "name", f"{name}\tdiscrete\tTO-220\t是\tmuch\t4\r\nQ3\tdiscrete\tTO-9\tno\t2\t4\r\n")
    expect(page.locator(".ag-cell.error:not(.row-number)")).to_have_text(["much", "TO-9"])
    expect(page.locator(".side")).to_contain_text(name)
    assert page.locator(".figure, main img").count() == 0

    page.get_by_text("中文").click()
    expect(page.locator(".side")).to_contain_text("有 2 处")
    connected(page)
    user.paste(page, 1, "name", "耗散功率 (W)\tpackage\n3\tTO220\n2\tD2PAK")
    expect(user.figure(page, "failure_rate")).to_be_visible()
    user.open_section(page, "报告")
    expect(page.locator(".document")).to_contain_text(name)
    assert page.locator("main img").count() == 0
    page.get_by_role("button", name="撤销").click()
    expect(page.locator(".side")).to_contain_text("有 2 处")


def test_no_file_is_replaced_unasked_and_no_tab_undoes_another(visit, server):
    page, file = opened(visit, server, "shared.json"), server.folder / "shared.json"
    other = page.context.new_page()
    other.goto(page.url)
    user.arrive(other)
    user.type_in(page, 0, "power", "11")
    expect(page.locator(".toolbar .chip")).to_contain_text("draft")
    user.type_in(other, 0, "power", "99")
    expect(other.locator(".sheet")).to_contain_text("changed in another tab")

    file.write_text(theirs := json.dumps(DESKTOP | {"description": "theirs"}))
    user.save_as(page, "shared")
    expect(page.get_by_text("shared.json has changed on disk")).to_be_visible()
    user.press(page, "web.cancel")
    user.save_as(page, "../shared")
    expect(page.get_by_text("lies outside the working folder")).to_be_visible()
    user.press(page, "web.close")
    assert file.read_text() == theirs and not (server.folder.parent / "shared.json").exists()
    user.save_as(page, "shared")
    user.press(page, "web.replace")
    user.is_saved(page)
    assert json.loads(file.read_bytes())["devices"][0]["power"] == 11


def test_an_unrelated_ruleset_gets_its_forms_and_a_restart_loses_no_edit(browser, cli, tmp_path):
    (folder := tmp_path / "project").mkdir()
    toy.write(folder / "fleet")
    case = {"ruleset": "./fleet", **toy.CASE}
    (folder / "fleet.json").write_text(json.dumps(case))
    entity, key = "lorries", "age"
    with serving(folder, FITRULES_TOKEN="our-own-token") as server, visiting(browser, server) as page:
        assert server.token == "our-own-token"
        page.locator(".entry", has_text="fleet.json").click()
        user.arrive(page)
        user.type_in(page, 0, key, "7")
        changed = cli("eval", folder / "fleet.json", "--set", f"{entity}[#1].{key}=7", "--format", "json")
        name, value = next(iter(changed.json["outputs"].items()))
        user.shows(page, name, value)
    (draft,) = (folder / ".fitrules/drafts").iterdir()
    assert json.loads(draft.read_bytes())["format_version"] == 1
    with serving(folder) as server, visiting(browser, server, lang="zh") as page:
        page.locator("a.entry", has_text="fleet.json").click()
        user.arrive(page)
        user.shows(page, name, value)
    assert json.loads((folder / "fleet.json").read_bytes()) == case
