"""Each kind of report in headless Chromium, to which fontconfig offers no Chinese font."""

import json
import os
import re
import shutil
import subprocess
import unicodedata
from pathlib import Path

import matplotlib
import pytest

from fitrules.present.views import write_report
from tests import toy

EXAMPLES = Path(__file__).parents[3] / "examples"
DESKTOP = Path(__file__).parents[2] / "data" / "cases" / "desktop-discrete.json"
HOIST, LIVES = EXAMPLES / "wear-out" / "hoist.csv", EXAMPLES / "life-data" / "humidity-tests.csv"
COMPANY = EXAMPLES / "company" / "example-drives" / "1.0.0"
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
A4_TEXT_WIDTH = 680
"""180 mm in CSS pixels."""


def calibrated(result):
    (group,) = result["groups"]
    estimates = group["estimates"] | {"margin": group["margin"]}
    return [(name, estimate["value"]) for name, estimate in estimates.items()]


def compared(result):
    totals = [(output["address"], output["after"]) for output in result["impact"]["outputs"][:2]]
    return [*totals, ("changes", len(result["changes"]))]


# The command, the language, and the headline as the JSON result has it.
KINDS = {
    "eval": (["eval", DESKTOP], "zh", lambda result: list(result["outputs"].items())),
    "lifetime": (
        ["lifetime", HOIST, "--ruleset", "skim63"],
        "en",
        lambda result: [(name, result["models"][0]["outputs"][name]) for name in ("life_years", "damage")],
    ),
    "models": (
        ["lifetime", HOIST, "--ruleset", "skim63", "--ruleset", "lesit"],
        "zh",
        lambda result: [("life_years", model["outputs"]["life_years"]) for model in result["models"]],
    ),
    "weibull": (
        ["weibull", LIVES, "--by", "test"],
        "zh",
        lambda result: [
            (name, group[name]) for group in result["groups"] for name in ("b10", "scale", "shape")
        ],
    ),
    "calibrate": (
        ["calibrate", LIVES, "--ruleset", "humidity-life", "--fit", "base_life,voltage_exponent"],
        "en",
        calibrated,
    ),
    "diff": (["diff", "igbt-failure-rate", COMPANY, "--case", DESKTOP], "en", compared),
}


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = (
        os.environ.get("FITRULES_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    if not program:
        assert os.environ.get("CI") != "true", "CI must install chromium"
        pytest.skip("there is no chromium on PATH, and FITRULES_CHROMIUM names none")
    from playwright.sync_api import sync_playwright

    folder = tmp_path_factory.mktemp("fonts")
    latin = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSansMono.ttf"):
        shutil.copy(latin / name, folder)
    settings = folder / "fonts.conf"
    settings.write_text(f"<fontconfig><dir>{folder}</dir><cachedir>{folder}</cachedir></fontconfig>")
    with sync_playwright() as playwright:
        environment = os.environ | {"FONTCONFIG_FILE": str(settings)}
        chromium = playwright.chromium.launch(executable_path=program, args=OFFLINE, env=environment)
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser):
    """Open a file. When the test ends, the page must have logged nothing and asked for nothing else."""
    page, events, addresses = browser.new_page(), [], []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: events.append(request.url))

    def open_file(path):
        addresses.append(path.as_uri())
        page.goto(path.as_uri())
        page.wait_for_function("() => [...document.fonts].every(font => font.status === 'loaded')")
        page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return page

    yield open_file
    page.close()
    assert [event for event in events if not event.startswith("data:")] == addresses


def number(text):
    """What a person reads in `2 518 186` or `7.661×10⁻⁷`."""
    return float(unicodedata.normalize("NFKC", text.replace("×10", "e")).replace(" ", "").replace("−", "-"))


def overflow_in_print(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    return page.evaluate("document.documentElement.scrollWidth") - A4_TEXT_WIDTH


def fonts_of(page, selector, text):
    """The fonts that Chromium really drew an element with, and whether each came with the page."""
    page.locator(selector, has_text=text).first.evaluate("element => element.id = 'probe'")
    tools = page.context.new_cdp_session(page)
    tools.send("DOM.enable")
    tools.send("CSS.enable")
    root = tools.send("DOM.getDocument")["root"]["nodeId"]
    node = tools.send("DOM.querySelector", {"nodeId": root, "selector": "#probe"})
    return {
        font["familyName"]: font["isCustomFont"]
        for font in tools.send("CSS.getPlatformFontsForNode", node)["fonts"]
    }


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_opens_alone_unfolds_and_leads_with_the_json_result(kind, cli, opened, tmp_path):
    command, lang, headline_of = KINDS[kind]
    run = cli(*command, "--lang", lang, "--format", "json", "-o", tmp_path / "report.html")
    assert run.code == (kind == "diff"), run.err
    page, expected = opened(tmp_path / "report.html"), headline_of(run.json)

    numbers = page.locator("main > section:first-child data").all()
    assert [
        (one.get_attribute("data-name"), float(one.get_attribute("value"))) for one in numbers
    ] == expected
    assert [number(one.inner_text()) for one in numbers] == pytest.approx(
        [v for _, v in expected], rel=5e-3, abs=0
    )
    assert page.locator(".chart svg").first.bounding_box()["width"] > 300

    branch = page.locator(".tree details:not([open])").first.element_handle()
    inside = branch.query_selector(":scope > div > *")
    assert not inside.is_visible()
    branch.query_selector("summary").click()
    assert inside.is_visible()
    for button in page.locator("button[data-open=true]").all():
        button.click()
    assert page.locator("details:not([open])").count() == 0
    assert overflow_in_print(page) == 0


def test_chinese_shows_and_prints_with_no_chinese_font_installed(cli, opened, tmp_path):
    path = tmp_path / "report.html"
    cli("eval", DESKTOP, "--lang", "zh", "-o", path)
    bare = tmp_path / "without-its-font.html"
    bare.write_text(re.sub("@font-face.*", "", path.read_text("utf-8"), count=1), "utf-8")
    assert set(fonts_of(opened(bare), "svg text", "焊点温度循环")) == {"DejaVu Sans"}

    page = opened(path)
    assert fonts_of(page, "svg text", "焊点温度循环") == {"Noto Sans CJK SC": True}
    page.pdf(path=tmp_path / "report.pdf", format="A4")
    assert b"/Type3" in (tmp_path / "report.pdf").read_bytes(), "Chromium prints embedded outlines as Type 3"
    if shutil.which("pdftotext"):
        printed = subprocess.run(["pdftotext", tmp_path / "report.pdf", "-"], capture_output=True, check=True)
        words = "".join(printed.stdout.decode().split())
        assert "累计占比" in words
        assert "843.0606" in words


def test_a_link_unfolds_the_branch_that_it_points_to(cli, opened, tmp_path):
    cli("eval", DESKTOP, "-o", tmp_path / "report.html")
    page = opened(tmp_path / "report.html")
    page.get_by_text("Close all").click()
    page.locator(".tree > details > summary", has_text="MTBF").click()
    page.locator(".tree a:visible").click()
    assert "Failure rate λ = 843.0606 FIT" in page.locator(":target[open] > summary").inner_text()


def test_the_text_of_users_and_rulesets_stays_text(cli, opened, tmp_path):
    names = ["<script>alert(1)</script>", "</text></svg><b>$x^2$ &amp; {0}", "W" * 300]
    label = {"en": '"><i>$\\frac{a}{b}$ {{ 7 * 7 }}</title></style>'}
    by_lorry = {"label": label, "of": "cost", "over": "lorries", "value": "lorries.cost"}
    rules = {"cost": {"label": label, "unit": "$", "source": "<u>§1", "formula": "sum(lorries, cost)"}}
    folder = toy.write(tmp_path / "fleet", rules=rules, breakdowns={"lorry": by_lorry})
    case = toy.CASE | {"description": names[0], "lorries": [{"name": name, "age": 1} for name in names]}
    (tmp_path / "case.json").write_text(json.dumps(case))
    run = cli("eval", tmp_path / "case.json", "--ruleset", folder, "-o", tmp_path / "report.html")
    assert run.code == 0, run.err

    page = opened(tmp_path / "report.html")
    assert page.locator("script").count() == 1
    assert page.locator("i, u, td b").count() == 0
    assert page.locator(".metric .label").first.inner_text() == label["en"]
    assert page.locator(".subject").inner_text() == names[0]
    assert set(names) <= set(page.locator("#shares td").all_text_contents())
    assert any("$x^2$" in text or "{0}" in text for text in page.locator("svg text").all_text_contents())
    assert overflow_in_print(page) == 0


def test_a_table_with_long_item_names_fits_the_page(fleet, opened, tmp_path):
    names = [f"hours_of_{n}_driving_in_town" for n in range(7)]
    rules = fleet(inputs={f"lorries.{name}": {"label": {"en": "Hours"}} for name in names})
    lorries = [{"age": 1} | dict.fromkeys(names, n) for n in range(11)]
    write_report(rules.evaluate(toy.CASE | {"lorries": lorries}), tmp_path / "report.html")
    assert overflow_in_print(opened(tmp_path / "report.html")) == 0
