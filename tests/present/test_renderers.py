"""Every block, in each renderer and each language."""

import pytest
from rich.cells import cell_len

from fitrules.base.language import Translated
from fitrules.present.document import (
    Chart,
    Code,
    Document,
    Headline,
    Metric,
    Named,
    Node,
    Notes,
    Paragraph,
    Section,
    Table,
    Tree,
    run,
)
from fitrules.present.html import as_html
from fitrules.present.markdown import as_markdown
from fitrules.present.terminal import as_text, wrapped

POWER = Translated({"en": "Power", "zh": "功率"})
TABLE = Table([POWER, "unused", "W"], [[Named(POWER, "p"), "", "5"], ["<b>*", "", "120"]], "ttn", POWER)
EVERYTHING = Document(
    [
        Headline([Metric("p", POWER, 5.0, "5", "W")]),
        Section(
            "all",
            POWER,
            [
                TABLE,
                Paragraph(run(POWER, " ", Code("a_b", "all"), " ", Code("c", "absent"))),
                Notes([POWER]),
                Tree([Node(POWER, "5", "p", formulas=["= u * i"], children=[Node(POWER, "1", "u")])]),
            ],
        ),
        Section("empty", "Never shown", [Table(["a"], [], "t"), Paragraph("")]),
    ]
)


@pytest.mark.parametrize("render", [as_text, as_markdown, as_html])
def test_phrases_are_worded_by_the_renderer_and_empty_things_are_left_out(render):
    english, chinese = render(EVERYTHING, "en"), render(EVERYTHING, "zh")
    assert english.count("Power") == chinese.count("功率") >= 9
    assert "Power" not in chinese
    assert "= u * i" in english
    assert "Never shown" not in english
    assert "unused" not in english


def test_columns_line_up_by_display_width():
    assert as_text(Document([TABLE]), "zh").splitlines() == [
        "功率",
        "  功率        W",
        "  --------  ---",
        "  功率 (p)    5",
        "  <b>*      120",
    ]


def test_users_text_is_never_markup_and_links_lead_somewhere():
    markdown, html = as_markdown(EVERYTHING), as_html(EVERYTHING)
    assert r"| \<b>\* | 120 |" in markdown
    assert "Power [`a_b`](#all) `c`" in markdown
    assert "&lt;b&gt;*" in html
    assert '<a href="#all"><code>a_b</code></a> <code>c</code>' in html


@pytest.mark.parametrize("render", [as_text, as_markdown])
def test_text_shows_the_table_of_a_chart_and_draws_nothing(render):
    chart = Chart(lambda lang: pytest.fail("drawn"), "bars", "Shares", table=TABLE)
    text = render(Document([chart]))
    assert "Shares" in text
    assert "120" in text


def test_chinese_wraps_by_width_and_no_line_starts_with_a_closing_mark():
    text = "结温升高，寿命缩短（见 junction_temp）。" * 9
    lines = wrapped(text, 21)
    assert max(map(cell_len, lines)) <= 21
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert not any(line[0] in "，。）" for line in lines)
    assert sum("junction_temp" in line for line in lines) == 9
