"""Writing a report, its words and its font."""

import base64
import io
import json
import re

import pytest
from fontTools.ttLib import TTFont

import fitrules
from fitrules.base.language import worded
from fitrules.present.html import typeset, with_power
from fitrules.present.paths import short_names
from fitrules.present.phrases import clause, shown
from fitrules.present.views import write_report
from tests import toy


def test_the_font_has_every_chinese_character_and_comes_only_when_needed(fleet, report):
    assert "@font-face" not in report(fleet().evaluate(toy.CASE)).source
    found = report(fleet().evaluate(toy.case(name="龘鑫號")), lang="zh")
    font = TTFont(io.BytesIO(base64.b64decode(re.search("font/woff;base64,([^)]*)", found.source)[1])))
    used = set(re.findall("[\u3000-\u9fff\uff00-\uffef]", found.source))
    assert used > set("龘鑫號警告")
    assert used <= set(map(chr, font.getBestCmap()))
    assert "Open Font License" in font["name"].getDebugName(13)


def test_clauses_are_cited_as_the_chinese_guide_numbers_them():
    assert (
        worded(clause("Eq. 4-1, Table C-6, note; Table of parts"), "zh")
        == "式 4-1, 表 C-6, 注; Table of parts"
    )


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (1234.5678, 7, "1234.568"),
        (-2518186.4, 7, "-2 518 186"),
        (226223.4, 4, "226 200"),
        (0.000123456789, 7, "0.0001234568"),
        (7.6605e-7, 3, "7.66×10⁻⁷"),
        (2.28861e16, 5, "2.2886×10¹⁶"),
    ],
)
def test_numbers(value, digits, text):
    assert with_power(typeset(shown(value, digits), "en")) == text.replace(" ", "\u202f")


def test_paths_keep_only_what_tells_them_apart(tmp_path):
    paths = [str(tmp_path / end) for end in ("a/parts.csv", "b/parts.csv", "case.json", "acme/1.0.0")]
    names = short_names([*paths, "typed/as.json"])
    assert names == dict(zip(paths, ["a/parts.csv", "b/parts.csv", "case.json", "acme/1.0.0"], strict=True))


def test_what_cannot_be_reported_is_refused_and_nothing_is_lost(fleet, tmp_path):
    rules, path, case = fleet(), tmp_path / "report.html", tmp_path / "case.html"
    path.write_text("earlier")
    case.write_text(json.dumps(toy.CASE))
    result = rules.evaluate(case)
    attempts = [
        (result.outputs, path, "en", "not a dict"),
        (rules.evaluate(toy.CASE, vary={"flat_rent": [1, 2]}), path, "en", "one variant"),
        (result, path, "de", "must be en or zh"),
        (result, tmp_path / "report.pdf", "en", "must end in .html"),
        (result, tmp_path / "absent" / "report.html", "en", "does not exist"),
        (result, case, "en", "never written over"),
    ]
    for given, target, lang, message in attempts:
        with pytest.raises(fitrules.InputError, match=message):
            write_report(given, target, lang=lang)
    assert path.read_text() == "earlier"
    assert json.loads(case.read_text()) == toy.CASE
