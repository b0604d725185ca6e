import re

import pytest

from fitrules.base.unit_names import NAMES
from fitrules.base.unit_reading import looks_like_unit, stated_conversion
from fitrules.base.units import conversion_between, parse_unit
from tests.docs.runner import ROOT


@pytest.mark.parametrize(
    ("value", "unit", "target", "expected"),
    [
        (4700, "nF", "µF", 4.7),
        (2, "uF", "μF", 2),
        (1, "GW", "mW", 1e12),
        (750, "µΩ", "mohm", 0.75),
        (1, "V*A", "W", 1),
        (1, "mΩ·A", "mV", 1),
        (10, "mJ·kHz", "W", 10),
        (1, "W/(m·K)", "mW/mm/K", 1),
        (1, "cm²", "mm^2", 100),
        (1, "s⁻¹", "Hz", 1),
        (1, "mm**0.5", "m^0.5", 0.001**0.5),
        (1, "eV", "J", 1.602176634e-19),
        (1, "FIT·h", "1", 1e-9),
        (8760, "h/year", "", 1),
        (3, "1e8 CNY", "万元", 30000),
        (180, "°", "rad", 3.141592653589793),
        (25, "°C", "K abs", 298.15),
        (212, "°F", "°C", 100),
        (0, "K abs", "°F", -459.67),
        (2, "°C/W", "mK/W", 2000),
        (1, "g rms", "m/s²", 9.80665),
        (2, "千瓦", "毫瓦", 2e6),
    ],
)
def test_conversion(value, unit, target, expected):
    change = conversion_between(parse_unit(unit), parse_unit(target))
    assert change(value) == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("unit", "target"),
    [("°C", "K"), ("K", "K abs"), ("W", "J"), ("rpm", "Hz"), ("rad/s", "Hz"), ("EUR", "CNY")],
)
def test_different_things_do_not_convert(unit, target):
    assert conversion_between(parse_unit(unit), parse_unit(target)) is None


@pytest.mark.parametrize(
    "text",
    ["furlong", "kw", "m K", "J/kg·K", "W/", "*", "2", "1000 h", "kmin", "m^", "((m))", "m*" * 40 + "m"],
)
def test_what_is_no_unit(text):
    assert parse_unit(text) is None


@pytest.mark.parametrize("text", ["mm/µm", "W/(m·K)", "1/K", "mm²", "mm^0.5", "K abs", "1"])
def test_a_unit_is_shown_as_it_can_be_written(text):
    assert str(parse_unit(text)) == text


def test_no_spelling_has_two_meanings():
    spellings = [spelling for name in NAMES for spelling in name.spellings.split()]
    prefixed = [prefix + name.spellings.split()[0] for name in NAMES for prefix in name.prefixes]
    assert len({*spellings, *prefixed}) == len(spellings) + len(prefixed)


@pytest.mark.parametrize(
    ("value", "stated", "wanted", "expected"),
    [
        (358.15, "K", "°C", 85),
        (85, "C", "K abs", 358.15),
        (20, "°C", "K", 20),
        (9, "F", "K", 5),
        (300, "K", "C", 26.85),
        (2, "uF", "F", 2e-6),
        (90, "MIN", "h", 1.5),
        (2, "KW", "W", 2000),
        (2, "MW", "W", 2e6),
        (2, "MA", "A", 0.002),
        (2, "g", "g rms", 2),
        (2, "c/w", "K/W", 2),
        (10, "KHZ", "Hz", 10000),
        (300, "Arms", "A", 300),
        (0.7, "fraction", "%", 70),
        (10, "mil", "µm", 254),
    ],
)
def test_a_header_is_read_as_its_field_needs(value, stated, wanted, expected):
    assert stated_conversion(stated, wanted)(value) == expected


@pytest.mark.parametrize(
    ("stated", "wanted"),
    [("mw", "W"), ("MOHM", "Ω"), ("pcs", "%"), ("h/year", ""), ("°", ""), ("Kabs", "K"), ("g", "mm")],
)
def test_a_header_in_doubt_is_not_converted(stated, wanted):
    assert stated_conversion(stated, wanted) is None


def test_a_name_is_not_taken_for_a_unit():
    assert [t for t in ("N/A", "m/d/y", "PF", "NA", "J", "Tm", "pm", "D1", "A/D") if looks_like_unit(t)] == []
    assert all(map(looks_like_unit, ["mJ", "mΩ", "nF", "kHz", "mK/W", "mm2", "NS", "kw"]))


@pytest.mark.parametrize(
    ("wanted", "value", "spellings"),
    [
        ("", 1, "fraction ratio pu count pcs ea times cycles people 个 只 件 次 颗 根 层 条 人"),
        ("%", 1, "percent pct %RH RH% %rF 百分比"),
        ("cycles", 1e4, "万次 万件 万只 万人"),
        ("°C", 1, "C degC celsius centigrade oC 摄氏度 度"),
        ("°C", -272.15, "K °K degK kelvin 开尔文"),
        ("s", 1e-6, "μs us 微秒"),
        ("s", 1e-3, "ms MS msec 毫秒"),
        ("s", 3600, "h H hr hours Std 小时 时"),
        ("h", 730, "month 月 个月"),
        ("h", 8760, "year yr y a 年"),
        ("V", 1e-3, "mV MV 毫伏"),
        ("A", 1e3, "kA 千安"),
        ("K/W", 1e-3, "mK/W K/kW °C/kW"),
        ("g", 1e3, "kg 千克 公斤"),
        ("µm", 1e4, "cm 厘米"),
        ("µm", 1, "um micron 微米"),
        ("mm²", 100, "cm2 平方厘米"),
        ("1e8 CNY", 1, "1e8RMB 亿 亿元 亿元人民币"),
        ("FIT", 1e9, "1/h /h"),
    ],
)
def test_the_spellings_of_the_first_release_keep_their_meaning(wanted, value, spellings):
    for spelling in spellings.split():
        assert looks_like_unit(spelling), spelling
        assert stated_conversion(spelling, wanted)(1) == pytest.approx(value, rel=1e-14, abs=0), spelling


def test_the_page_lists_units_that_exist_and_every_kind_of_them():
    page = (ROOT / "docs/units.md").read_text("utf-8")
    table = page[page.index("| Of |") :].partition("\n\n")[0]
    listed = [parse_unit(text) for text in re.findall("`(.+?)`", table)]
    assert None not in listed
    named = {parse_unit(name.spellings.split()[0]).dimension for name in NAMES}
    assert named - {unit.dimension for unit in listed} == set()
