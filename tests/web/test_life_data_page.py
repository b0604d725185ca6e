"""From a life test to a design in headless Chromium. Each number is the command line's."""

import json
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from fitrules.base.figures import figure
from tests.web import user
from tests.web.serving import ROOT, connected
from tests.web.test_ruleset_pages import shown_command

RESULTS = """样品,温差 {lang},循环,状态
1,110,380000,失效
2,110,455000,失效
3,110,510000,失效
4,110,560000,未失效
5,140,88000,失效
6,140,104000,失效
7,140,121000,失效
8,140,139000,失效
"""


def start(visit, lang, card, file):
    page = visit("/life-data", lang)
    page.locator(f".card.{card} input[type=file]").set_input_files(file)
    expect(page.locator(".preview .header")).to_be_visible()
    return page


def accept(page):
    user.press(page, "web.use-table")
    page.wait_for_url("**/life-data/*")
    connected(page)


def map_column(page, position, text):
    column = page.locator(".preview th").nth(position)
    user.pick(page, column, text)
    expect(column.locator(".mapped")).to_be_visible()


def has_numbers(page, numbers):
    for number in numbers:
        grouped = r"\s?".join(map(re.escape, figure(number, 5) if number < 1e5 else f"{number:.0f}"))
        expect(page.locator(".life-result:not(.stale)")).to_contain_text(re.compile(grouped))


def groups(page, cli):
    return cli(*shown_command(page), "--format", "json").json["groups"]


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_results_become_a_ruleset_that_a_design_uses(visit, cli, tmp_path, lang):
    (file := tmp_path / f"lives-{lang}.csv").write_text(RESULTS.format(lang=lang), encoding="gb18030")
    page = start(visit, lang, "weibull", file)
    map_column(page, 3, user.say(page, "web.life-column-life"))
    accept(page)
    expect(page.locator(".counts")).to_have_text(user.say(page, "web.life-counts", failures=7, running=1))
    user.pick(page, user.field(page, "by"), "温差")
    expect(page.locator(".counts .chip")).to_have_count(2)
    expect(page.locator(".life-result figure")).to_be_visible()
    has_numbers(
        page, [one[key] for one in groups(page, cli) for key in ("shape", "b10_lower", "scale_upper")]
    )
    user.field(page, "by").locator(".q-field").hover()
    user.field(page, "by").get_by_role("button").click()
    expect(page.locator(".counts .chip")).to_have_count(1)

    user.press(page, "web.life-calibrate")
    user.pick(page, user.field(page, "ruleset"), "sintered-copper@")
    user.field(page, "fit").locator(".q-field").click()
    for name in ("scale_factor", "swing_exponent"):
        page.get_by_role("option", name=f"({name})").click()
        expect(user.field(page, "fit")).to_contain_text(name)
    page.keyboard.press("Escape")
    expect(page.locator(".life-result .notice.error").first).to_be_visible()
    user.press(page, "web.life-mapping")
    map_column(page, 2, {"en": "Junction temperature swing", "zh": "结温波动幅度"}[lang])
    user.press(page, "web.use-table")
    expect(page.locator(".counts")).to_be_visible()
    page.reload()
    connected(page)
    expect(page.locator(".counts")).to_be_visible()
    exponent = groups(page, cli)[0]["estimates"]["swing_exponent"]
    has_numbers(page, [exponent[end] for end in ("value", "lower", "upper")])

    user.press(page, "web.life-write")
    page.get_by_label(user.say(page, "web.rules-id")).fill(f"tested-{lang}")
    page.get_by_role("radio").nth(int(lang == "zh")).click()
    words = shown_command(page)
    assert ("--lower-bound" in words) is (lang == "zh")
    user.press(page, "web.rules-create")
    user.press(page, "web.life-use")
    folder = Path(f"tested-{lang}/1.0.0")
    assert cli(*(tmp_path / "same" if word == folder.as_posix() else word for word in words)).code == 0
    for written in folder.rglob("*.json"):
        assert written.read_bytes() == (tmp_path / "same" / written.relative_to(folder)).read_bytes()
    assert cli("validate", folder).code == cli("fmt", folder, "--check").code == 0

    page.locator(".sheet .entry").last.click()
    user.arrive(page, "design")
    user.save_as(page, f"tested-design-{lang}")
    user.is_saved(page)
    stage = json.loads(Path(f"tested-design-{lang}.json").read_bytes())["stages"][0]
    assert stage["power_cycling"] == {"ruleset": f"./{folder.as_posix()}"}
    assessed = cli("assess", f"tested-design-{lang}.json", "--format", "json").json
    assert f"tested-{lang}" in json.dumps(assessed["stages"])
    leading = page.locator(".side:not(.stale) .figure").first.get_attribute("data-value")
    assert len(leading) > 10 and f": {leading}," in json.dumps(assessed)


def test_a_log_becomes_the_results_that_the_command_writes(visit, cli, tmp_path):
    log = shutil.copy(ROOT / "examples/life-data/made-up-log.csv", tmp_path / "rig.csv")
    page = start(visit, "en", "end-of-life", log)
    accept(page)
    expect(page.locator(".counts")).to_be_visible()
    before = page.locator(".document").inner_text()
    user.field(page, "criteria[vce_sat].limit").locator("input").fill("3")
    expect(page.locator(".life-result:not(.stale) .document")).not_to_have_text(before, use_inner_text=True)
    words = shown_command(page)
    assert "criteria[vce_sat].limit=3" in words
    cli(*words, "-o", tmp_path / "lives.csv")
    user.press(page, "web.life-take-results")
    expect(page.locator(".life-result figure")).to_be_visible()
    assert Path("rig-results.csv").read_bytes() == (tmp_path / "lives.csv").read_bytes()
