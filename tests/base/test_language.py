import pickle

import pytest

from fitrules import InputError, Notice
from fitrules.base import language
from fitrules.base.language import Joined, Message, Translated, front_end, worded

ENTRIES = {
    "short.rows": {
        "en": "{name!r} lacks {count} {count:row|rows} in {tables:or}; use {@option.sheet}",
        "zh": "{name!r} 在 {tables:or} 中缺少 {count} 行；请使用 {@option.sheet}",
    },
    "option.sheet": {"en": "the list of sheets", "zh": "工作表列表", "cli": "--sheet", "python": "sheet="},
}
POWER = Translated({"en": "power", "zh": "功率"})


@pytest.fixture(autouse=True)
def entries(monkeypatch):
    monkeypatch.setattr(language, "catalogue", lambda: ENTRIES)


def short(count=2, **place):
    return Notice("short.rows", name=POWER, count=count, tables=["a", "b", "c"], **place)


def test_a_notice_keeps_its_code_arguments_and_place_and_is_worded_last():
    notice = short(where="devices[Q1]", source="bom.csv")
    assert (notice.code, notice.arguments["count"]) == ("short", 2)
    assert str(notice) == "bom.csv: devices[Q1]: 'power' lacks 2 rows in a, b or c; use sheet="
    assert notice.text("zh") == "bom.csv：devices[Q1]：'功率' 在 a、b 或 c 中缺少 2 行；请使用 sheet="
    assert "lacks 1 row in" in short(1).message


@pytest.mark.parametrize(
    ("name", "advice"), [("python", "sheet="), ("cli", "--sheet"), ("page", "the list of sheets")]
)
def test_advice_names_what_the_reader_can_use(name, advice):
    notice = short()
    with front_end(name):
        assert notice.text().endswith(f"use {advice}")


def test_an_error_keeps_its_chinese_when_it_travels():
    error = InputError([short(source=Joined([POWER, "", "x"], "and"))])
    (problem,) = pickle.loads(pickle.dumps(error)).problems
    assert problem.text("zh").startswith("功率 和 x：'功率' 在")


def test_braces_in_a_users_text_are_only_text():
    message = Message("short.rows", name="{count}", count=2, tables=["{@option.sheet}"])
    assert worded(message, "zh").startswith("'{count}' 在 {@option.sheet} 中")


def test_a_notice_can_still_be_made_from_its_words():
    notice = Notice("mine", "too hot", "devices", "a.csv", {"zh": "过热"})
    assert (notice.text("zh"), notice.translations["zh"]) == ("a.csv：devices：过热", "过热")
    assert notice.to_dict() == {"code": "mine", "message": "too hot", "where": "devices", "source": "a.csv"}
