import csv
import io
import json
import re
from html.parser import HTMLParser

import pandas as pd
import pytest
from markdown_it import MarkdownIt

import fitrules
from fitrules.api.ruleset import plan_of
from fitrules.authoring.reference.clauses import clauses_in, in_order
from fitrules.core.rules.folder import SECTIONS

GUIDE = "igbt-failure-rate"
AWKWARD = "<b>a|b</b> *c* _d_ `e` [f](g) &amp; $h$ \\"


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(json.dumps({"format_version": 1, **content}))
    return folder


@pytest.fixture
def tariff(tmp_path):
    """A ruleset from another field, with 5,000 rows in Parquet and markup in its texts."""
    folder = write(
        tmp_path / "tariff" / "1.0.0",
        {
            "ruleset.json": {
                "id": "tariff",
                "version": "1.0.0",
                "title": {"en": "Postage"},
                "outputs": [{"name": "price"}],
            },
            "price.json": {
                "parameters": {
                    "fee": {"label": {"en": "Fee"}, "value": 1.23456789012, "unit": "EUR", "source": "§2"}
                },
                "inputs": {
                    "zone": {
                        "label": {"en": AWKWARD},
                        "help": {"en": "1. " + AWKWARD},
                        "type": "choice",
                        "choices": "zones",
                    }
                },
                "rules": {
                    "price": {
                        "label": {"en": "Price"},
                        "formula": "fee * zones[zone].factor",
                        "source": "Eq. 10, Eq. 9",
                    }
                },
                "readings": {"net": {"text": {"en": "The fee is net of tax."}, "items": ["parameters/fee"]}},
            },
            "tables/zones.json": {
                "label": {"en": "Zones"},
                "columns": {"factor": {"label": {"en": "Factor"}}},
                "rows": "zones.parquet",
            },
        },
    )
    zones = pd.DataFrame({"key": [f"z{n}" for n in range(5000)], "factor": [n / 8 for n in range(5000)]})
    zones.to_parquet(folder / "tables" / "zones.parquet")
    return folder


class Page(HTMLParser):
    """Markdown as a reader gets it."""

    def __init__(self, markdown):
        super().__init__()
        self.anchors, self.links, self.tags, self.rows, self.text = [], [], set(), [], ""
        self.in_cell = False
        self.feed(MarkdownIt().enable("table").render(markdown))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.anchors += [value for name, value in attributes if name == "id"]
        self.links += [value.removeprefix("#") for name, value in attributes if name == "href"]
        if tag == "tr":
            self.rows.append([])
        if tag == "td":
            self.rows[-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag):
        self.in_cell &= tag != "td"

    def handle_data(self, data):
        self.text += data
        if self.in_cell:
            self.rows[-1][-1] += data


def words(run):
    assert (run.code, run.err) == (0, "")
    return " ".join(run.out.split())


@pytest.mark.parametrize("ref", [entry.ref for entry in fitrules.list_rulesets()])
def test_the_reference_of_a_bundled_ruleset_is_complete_and_its_links_work(cli, ref):
    document = plan_of(fitrules.load(ref)).document
    page = Page(cli("show", ref, "--format", "markdown").out)
    entries = {f"{section}-{name}" for section in SECTIONS for name in document[section]}
    assert entries <= set(page.anchors)
    assert len(page.anchors) == len(set(page.anchors))
    assert set() < set(page.links) <= set(page.anchors)
    steps = [
        step
        for rule in document["rules"].values()
        for step in (rule, *rule.get("cases", ()), *rule.get("first_of", ()))
    ]
    texts = [step[field] for step in steps for field in ("formula", "when") if field in step]
    texts += [reading["text"]["en"] for reading in document["readings"].values()]
    assert [text for text in texts if " ".join(text.split()) not in page.text] == []
    assert ref in words(cli("show", ref, "--lang", "zh"))


def test_the_overview_lists_inputs_with_units_ranges_defaults_and_choices(cli):
    text = words(cli("show", GUIDE))
    assert "humidity Relative humidity % 0 ≤ x ≤ 100" in text
    assert "quantity Quantity 1 whole number, x ≥ 0" in text
    assert "kind Kind of device discrete, module" in text
    assert "junction_temp Junction temperature °C calculated" in text
    assert fitrules.load(GUIDE).hash in text


def test_a_rule_shows_its_methods_in_order_and_its_readings(cli):
    text = words(cli("show", GUIDE, "devices.pi_pm"))
    assert re.search(r"detailed → exp\(.*Eq. 4-6.*capability → .*Eq. 4-8.*default → pm_default", text)
    assert "maker if ruggedising_by == 'part_maker'" in words(cli("show", GUIDE, "pi_ruggedising"))
    assert "Reading The device's maker supplies δ" in text


@pytest.mark.parametrize(
    ("name", "found"),
    [
        ("junction_temp", {"devices.junction_temp", "parts.junction_temp"}),
        ("结温", {"devices.junction_temp", "parts.junction_temp"}),
        ("Qty", {"devices.quantity", "parts.quantity"}),
        ("parameters/pm_default", {"pm_default"}),
        ("eq 4-8", {"pm_worst", "pm_span", "devices.pi_pm"}),
        ("Table C-4", {"dies"}),
        ("entities", {"companies", "phases", "devices", "parts", "cavities"}),
    ],
)
def test_a_name_may_be_an_item_a_label_an_alias_a_clause_or_a_section(cli, name, found):
    entries = cli("show", GUIDE, name, "--format", "json").json["entries"]
    assert {entry["name"] for entry in entries if entry["section"] != "readings"} == found


def test_bands_show_which_ends_are_closed_and_an_input_brings_its_choices(cli):
    assert "medium 100000 ≤ x < 500000 12" in words(cli("show", GUIDE, "lead_free_volumes"))
    assert "unlisted x = 0 60 Unlisted up_to_5 0 < x ≤ 5 70" in words(cli("show", GUIDE, "listing_scores"))
    assert "polyurethane 1.6" in words(cli("show", GUIDE, "moulding"))


@pytest.mark.parametrize(
    ("name", "hint"), [("mouldin", "'moulding'"), ("packages[TO-274]", "TO247"), ("", "no item")]
)
def test_an_unknown_name_is_refused_with_a_hint(cli, name, hint):
    run = cli("show", GUIDE, name)
    assert (run.code, run.out) == (2, "")
    assert hint in run.err


def test_json_has_the_exact_definition_and_the_links(cli, tariff):
    document = cli("show", tariff, "--format", "json").json
    entries = {entry["name"]: entry for entry in document["entries"]}
    assert (document["format_version"], document["ruleset"]["draft"]) == (1, True)
    assert list(document["clauses"].items()) == [
        ("Eq. 9", ["rules/price"]),
        ("Eq. 10", ["rules/price"]),
        ("§2", ["parameters/fee"]),
    ]
    assert set(entries["price"]["uses"]) == {"parameters/fee", "inputs/zone", "tables/zones"}
    assert entries["fee"]["used_by"] == ["rules/price"]
    assert entries["fee"]["readings"] == {"net": {"en": "The fee is net of tax."}}
    assert len(entries["zones"]["definition"]["rows"]) == 5000
    assert "1.23456789012" in words(cli("show", tariff))


def test_a_long_table_is_cut_openly_and_any_row_can_be_looked_up(cli, tariff):
    for format in ("table", "markdown"):
        text = words(cli("show", tariff, "zones", "--format", format))
        assert "z99" in text and "z100" not in text and "4900 more rows" in text
    assert "4997 more rows" in words(cli("show", tariff, "zones", "--rows", 3))
    assert words(cli("show", tariff, "zones[Z4001]")).endswith("z4001 500.125")
    rows = list(csv.DictReader(io.StringIO(cli("show", tariff, "zones", "--format", "csv").out)))
    assert [float(row["factor"]) for row in rows] == [n / 8 for n in range(5000)]


def test_a_rulesets_words_are_never_read_as_markup(cli, tariff):
    page = Page(cli("show", tariff, "--format", "markdown").out)
    assert not page.tags & {"b", "em", "ol"}
    assert f"1. {AWKWARD}" in page.text
    assert AWKWARD in Page(cli("show", tariff, "inputs", "--format", "markdown").out).rows[1]


def test_an_overlay_shows_merged_values_and_why_they_changed(cli, tmp_path):
    base = {"id": "igbt-failure-rate", "version": "1.1.0", "hash": fitrules.load(GUIDE).hash}
    changes = [
        {"change": "parameters/pm_default", "set": {"value": 1.25}, "reason": "Our audits."},
        {"remove": "tables/packages/rows/DO220", "reason": "Never bought."},
    ]
    manifest = {"id": "house", "version": "0.1.0", "title": {"en": "House rules"}, "extends": base}
    folder = write(tmp_path / "house", {"ruleset.json": manifest, "changes.json": {"changes": changes}})
    overview, parameter = words(cli("show", folder)), words(cli("show", folder, "pm_default"))
    assert f"Extends {GUIDE}" in overview
    assert "Never bought. Path tables/packages/rows/DO220" in overview
    assert "Value 1.25" in parameter and "house@0.1.0: value: Our audits." in parameter


def test_the_reference_can_be_saved_but_not_over_the_ruleset(cli, tariff, tmp_path):
    assert cli("show", tariff, "-o", tmp_path / "tariff.md").code == 0
    assert (tmp_path / "tariff.md").read_text("utf-8") == cli("show", tariff, "--format", "markdown").out
    before = (tariff / "price.json").read_text()
    assert cli("show", tariff, "-o", tariff / "price.json").code == 2
    assert (tariff / "price.json").read_text() == before


@pytest.mark.parametrize(
    ("source", "clauses"),
    [
        ("Eq. 4-11, Table 4-9, note 1", ["Eq. 4-11", "Table 4-9"]),
        ("§4.2.1.", ["§4.2.1"]),
        (
            "Smith 2008, Eq. (3), Fig. 2; Jones 2020",
            ["Smith 2008, Eq. (3)", "Smith 2008, Fig. 2", "Jones 2020"],
        ),
        ("Our tests; unpublished", ["Our tests; unpublished"]),
        ("", []),
    ],
)
def test_a_source_is_split_into_its_clauses(source, clauses):
    assert list(clauses_in(source)) == clauses


def test_clauses_sort_by_number():
    ordered = ["Table 5-2", "Table 5-10", "Table A-1", "An unnumbered source"]
    assert sorted(ordered[1:] + ordered[:1], key=in_order) == ordered
