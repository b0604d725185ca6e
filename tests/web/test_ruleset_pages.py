"""A maintainer and an auditor in headless Chromium. The files and numbers are the command line's."""

import json
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from fitrules.base.figures import figure
from tests.web import user
from tests.web.serving import ROOT, connected

CASE = {
    "ruleset": "sintered-copper",
    "cycles": [{"swing": 100, "max_temp": 150, "on_time": 1, "count": 1000}],
}


def shown_command(page):
    user.press(page, "web.command")
    _, *words = shlex.split(page.locator(".command .grow").first.inner_text())
    user.press(page, "web.close")
    expect(page.locator(".command")).to_have_count(0)
    return words


def choose(page, name):
    page.locator(".ruleset-contents input").fill(name)
    page.locator(f'.outline details[open] button[data-item$="{name}"]').first.click()


def save(page, reason):
    page.get_by_label(user.say(page, "web.rules-reason")).last.fill(reason)
    user.press(page, "web.rules-save")


def entries(folder):
    return json.loads(Path(folder, "changes.json").read_bytes())["changes"]


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_a_coefficient_is_changed_diffed_and_released(visit, cli, tmp_path, lang):
    page, folder = visit("/rulesets", lang), f"./doubled-{lang}/1.0.0"
    page.get_by_text("sintered-copper", exact=True).click()
    page.wait_for_url("**/ruleset?*")
    connected(page)
    page.locator('summary[data-item="Figure 8"]').click()
    page.locator('details[open] [data-item="parameters/scale_factor"]').click()
    expect(page.locator(".document")).to_contain_text("4.8e+17")
    expect(page.locator(".amending")).to_have_count(0)
    user.press(page, "web.rules-start")
    page.get_by_label(user.say(page, "web.rules-id")).fill(f"doubled-{lang}")
    user.press(page, "web.rules-create")
    page.wait_for_url("**/ruleset?ref=.*")
    connected(page)

    user.field(page, "value").locator("input").fill("9.6e17")
    expect(page.locator(".sound")).to_be_visible()
    save(page, "<b>试验</b> 7")
    expect(page.locator(".amendment")).to_contain_text("<b>试验</b> 7")
    page.locator(".side button.notice.error", has_text="fitted-line").click()
    expect(page.locator(".amending .faulty")).to_have_count(2)
    for at, stated in enumerate((33235, 1416480)):
        page.locator(".amending .faulty input").nth(at).fill(str(2 * stated))
    user.field(page, "tolerance").locator("input").fill("1e-4")
    expect(page.locator(".sound")).to_contain_text("3")
    save(page, "Twice the lives of the figure.")
    expect(page.locator(".verdict")).to_have_text(user.say(page, "view.examples-pass", count=1))
    user.press(page, "web.rules-withdraw-all")
    page.locator(".sheet input").fill("Of the old factor.")
    user.press(page, "web.rules-withdraw")
    expect(page.locator(".amendment").first).to_contain_text("Of the old factor.")

    (case := tmp_path / f"cycles-{lang}.json").write_text(json.dumps(CASE), encoding="utf-8")
    user.open_section(page, user.say(page, "web.rules-diff"))
    user.press(page, "web.rules-case-file")
    page.wait_for_selector(".sheet .drop")
    user.drop(page, case)
    damage = 1000 / (4.8e17 * 100**-5.9)
    expect(page.locator(".effect").last).to_contain_text(f"{figure(damage)} → {figure(damage / 2)}")
    outputs = cli(*shown_command(page), "--format", "json").json["impact"]["outputs"]
    after = next(one["after"] for one in outputs if one["address"] == "damage")
    assert after == pytest.approx(damage / 2)
    expect(page.locator(".document")).to_contain_text(figure(after))

    user.press(page, "web.rules-release")
    page.locator(".sheet").get_by_role("button", name=user.say(page, "web.rules-release")).click()
    expect(page.locator(".chip.state")).to_have_text(user.say(page, "web.rules-sealed"))
    checked = cli("validate", folder, "--format", "json").json
    assert checked["ok"] and not checked["ruleset"]["draft"]
    expect(page.locator(".sheet")).to_contain_text(checked["ruleset"]["hash"])
    assert cli("fmt", folder, "--check").code == 0


def test_a_faulty_formula_is_marked_and_kept_but_not_written(visit, cli):
    page = visit("/rulesets")
    cli("new", "sintered-copper", "--id", "reworded", "--folder", "reworded")
    page.goto(page.url.replace("/rulesets", "/ruleset?ref=./reworded&item=rules/cycles.peak_temp"))
    connected(page)
    page.locator(".formula textarea").fill("mean_temp + on_time")
    expect(page.locator(".formula + .notice.error")).to_contain_text("on_time")
    save(page, "A slip.")
    expect(page.locator(".sheet .notice.error")).to_be_visible()
    assert entries("reworded") == []
    page.reload()
    connected(page)
    expect(page.locator(".formula textarea")).to_have_value("mean_temp + on_time")
    user.press(page, "web.rules-release")
    expect(page.locator(".sheet")).to_contain_text("first save or discard")
    user.press(page, "web.close")

    theirs = [
        {
            "change": "rules/cycles.peak_temp",
            "set": {"formula": "mean_temp + swing / 3"},
            "reason": "Theirs.",
        },
        {"change": "parameters/reference_temp", "set": {"value": 110}, "reason": "Theirs too."},
    ]
    Path("reworded/changes.json").write_text(json.dumps({"format_version": 2, "changes": theirs}), "utf-8")
    page.locator(".formula textarea").fill("mean_temp + 0.5 * swing")
    expect(page.locator(".sound")).to_be_visible()
    save(page, "Mine.")
    expect(page.locator(".sheet")).to_contain_text("changed on disk to mean_temp + swing / 3")
    assert entries("reworded") == theirs
    user.press(page, "web.replace")
    expect(page.locator(".amendment")).to_have_count(2)
    assert [entry["reason"] for entry in entries("reworded")] == ["Theirs too.", "Mine."]


def test_a_cell_is_stored_as_import_table_stores_it(visit, cli, server):
    (server.folder / "cells").mkdir()
    page = visit("/rulesets")
    for name in ("page", "command"):
        cli("new", "igbt-failure-rate", "--id", "cells", "--folder", f"cells/{name}")
    cli("export-table", "cells/command", "packages", "-o", "cells/packages.csv")
    rows = pd.read_csv("cells/packages.csv", float_precision="round_trip")
    rows.loc[0, "humidity_rate"] = 0.125
    rows.to_csv("cells/packages.csv", index=False)
    assert (
        cli("import-table", "cells/command", "packages", "cells/packages.csv", "--reason", "Ours.").code == 0
    )

    page.goto(page.url.replace("/rulesets", "/ruleset?ref=./cells/page"))
    connected(page)
    choose(page, "packages")
    user.type_in(page, 0, "humidity_rate", "0.125")
    expect(page.locator(".sound")).to_be_visible()
    save(page, "Ours.")
    expect(page.locator(".amendment")).to_have_count(1)
    assert Path("cells/page/changes.json").read_bytes() == Path("cells/command/changes.json").read_bytes()
    shutil.rmtree("cells")


def test_an_auditor_sees_an_edit_after_the_release_and_cannot_leave_the_folder(visit, server):
    folder = shutil.copytree(ROOT / "examples/company/example-drives/1.0.0", server.folder / "received")
    changes = folder / "changes.json"
    changes.write_bytes(changes.read_bytes().replace(b'"value": 2.5', b'"value": 1.5'))
    page = visit("/ruleset?ref=./received&item=parameters/process_default&section=validate")
    expect(page.locator(".chip.state")).to_have_text("edited after its release")
    expect(page.locator(".document")).to_contain_text("changes.json changed since")
    user.open_section(page, "Contents")
    expect(page.locator(".document")).to_contain_text("1.5")
    expect(page.locator(".amending")).to_have_count(0)
    outside = shutil.move(folder, server.folder.parent / "moved-out")
    expect(visit(f"/ruleset?ref=../{Path(outside).name}").locator(".notice.error")).to_contain_text(
        "lies outside"
    )
