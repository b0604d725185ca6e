"""A change to the form of a series leaves its life as it was, or is refused, or draws a warning about it."""

import numpy as np
import pytest

import fitrules

NETWORK = fitrules.FosterNetwork([0.08, 0.1], [0.3, 2])
pytestmark = pytest.mark.parametrize("seed", range(6))


def profile(seed):
    """Load steps of some seconds, at 20 samples a second: as temperature for even seeds, else as loss."""
    random = np.random.default_rng(seed)
    power, time = np.repeat(random.uniform(0, 400, 24).round(), 80), np.arange(1920) / 20
    coolant = (50 + 3 * np.sin(time * np.pi / 48)).round(2)
    if seed % 2:
        return {"time [s]": time, "power [W]": power, "coolant_temp": coolant}
    hot = fitrules.junction_temperature(power, time=time, foster=NETWORK, coolant_temp=coolant, periodic=True)
    return {"time [ms]": time * 1000, "junction_temp": hot.round(2)}


@pytest.fixture
def outcome(seed, tmp_path):
    ruleset = fitrules.load("skim63")

    def life(columns, before=(), after=()):
        rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
        (tmp_path / "log.csv").write_text("\n".join([*before, ",".join(columns), *rows, *after]), "utf-8")
        try:
            result = fitrules.lifetime(tmp_path / "log.csv", ruleset, foster=NETWORK if seed % 2 else None)
        except fitrules.InputError:
            return None, set()
        return result.life_years, {warning.code for warning in result.warnings}

    return life


def test_a_meaningless_header(seed, outcome):
    columns = profile(seed)
    life, _ = outcome(columns)
    for old in columns:
        renamed = {["x1", "CH2", "列3"][seed % 3] if name == old else name: v for name, v in columns.items()}
        assert outcome(renamed)[0] in (None, life)


def test_an_unrelated_column_changes_nothing(seed, outcome):
    columns, random = profile(seed), np.random.default_rng(seed)
    others = {"No.": range(1, 1921), "Vdc [V]": random.normal(600, 2, 1920), "状态": ["运行"] * 1920}
    life, _ = outcome(columns)
    assert life
    for name, values in others.items():
        assert outcome({name: values} | columns)[0] == outcome(columns | {name: values})[0] == life


def test_a_preamble_is_passed_over(seed, outcome):
    columns = profile(seed)
    for before in (["Logger 7", "Interval,50,ms", ""], ["# time,temperature", "# 1,2"], ["设备,1", "通道,2"]):
        assert outcome(columns, before)[0] == outcome(columns)[0]


def test_a_footer_or_a_summary_row_is_no_sample(seed, outcome):
    columns = profile(seed)
    life, (_, *values) = outcome(columns)[0], columns.values()
    rows = [("Max", np.max), ("平均", np.mean), ("", np.mean), ("Total", np.sum), ("", np.sum)]
    summaries = [",".join([label, *(str(summary(one)) for one in values)]) for label, summary in rows]
    unlabelled = [
        ",".join(str(summary(one)) for one in columns.values()) for summary in (np.mean, np.max, np.sum)
    ]
    for footer in ["End of record", "Samples,1920", *summaries, *unlabelled]:
        assert outcome(columns, after=[footer])[0] in (None, life), footer


def test_resampling(seed, outcome):
    columns = profile(seed)
    life, _ = outcome(columns)
    uneven = np.flatnonzero((np.random.default_rng(seed).random(1920) < 0.6) | (np.arange(1920) % 4 == 0))
    for kept in (slice(None, None, 2), slice(None, None, 4), uneven):
        assert outcome({name: one[kept] for name, one in columns.items()})[0] == pytest.approx(life, rel=0.05)
    coarse, warnings = outcome({name: one[::160] for name, one in columns.items()})
    assert "coarse-sampling" in warnings or coarse == pytest.approx(life, rel=0.05)
