from xml.etree import ElementTree

import numpy as np
import pytest

from fitrules.analysis.lifedata.calibration import calibrate
from fitrules.analysis.lifedata.weibull import weibull
from fitrules.base.errors import InputError
from fitrules.present.charts.figure import chart, inline_svg, log_axis, save

AWKWARD = r"_$\frac{$ <script> 批次"


def texts(figure):
    return [node.text for node in ElementTree.fromstring(inline_svg(figure)).findall(".//{*}text")]


def titled(title):
    with chart(3, 2) as (figure, axes):
        axes.plot([1e3, 1e7], [1, 2])
        log_axis(axes, "x")
        axes.set_title(title)
    return figure


def test_text_stays_text():
    assert {AWKWARD, "1000", "10⁶"} <= set(texts(titled(AWKWARD)))


def test_two_charts_on_a_page_share_no_id_and_one_chart_is_always_the_same():
    first, second = (ElementTree.fromstring(inline_svg(titled(title))) for title in "ab")
    ids = [{node.get("id") for node in svg.iter()} - {None} for svg in (first, second)]
    assert ids[0] and ids[0].isdisjoint(ids[1])
    assert inline_svg(titled("a")) == inline_svg(titled("a"))


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<svg"), ("a.pdf", b"%PDF")])
def test_a_chart_is_saved_by_its_suffix(tmp_path, name, start):
    assert save(titled("a"), tmp_path / name) == ()
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_character_without_a_glyph_is_reported_and_an_unknown_suffix_refused(tmp_path):
    assert [notice.code for notice in save(titled("\U0010fffd"), tmp_path / "a.png")] == ["missing-glyphs"]
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        save(titled("a"), tmp_path / "a.jpg")


def test_the_probability_plot_puts_failures_on_weibull_paper():
    result = weibull({"life": [3, 1, 2], "lot": [AWKWARD] * 3}, by="lot", ranks="mean")
    figure = result.plot(lang="zh")
    (dots,) = (line for line in figure.axes[0].lines if line.get_linestyle() == "None")
    assert dots.get_xydata() == pytest.approx(np.c_[[1, 2, 3], np.log(-np.log([0.75, 0.5, 0.25]))])
    shown = texts(figure)
    assert "累积失效概率 (%)" in shown
    assert any(text.startswith(AWKWARD) for text in shown)


def test_the_prediction_plot_shows_failed_and_running_units_apart():
    table = {"life": [2e4, 3e4, 3.5e4, 4e4], "failed": [1, 1, 1, 0]}
    figure = calibrate(table, "sintered-copper", fit=["scale_factor"], set={"swing": 170}).plot()
    dots = [list(line.get_ydata()) for line in figure.axes[0].lines if line.get_linestyle() == "None"]
    assert dots == [[4e4], [2e4, 3e4, 3.5e4]]
    assert {"Still running", "With margin, 10 % failed"} <= set(texts(figure))
