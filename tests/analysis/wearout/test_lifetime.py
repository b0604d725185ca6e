import json
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import fitrules
from fitrules.analysis.wearout import compiled, rainflow, samples, series
from fitrules.analysis.wearout.foster import FosterNetwork
from fitrules.analysis.wearout.lifetime import lifetime
from fitrules.base.errors import InputError, RulesetError
from tests.analysis.wearout import reference
from tests.analysis.wearout.test_models import WIRES, load

YEAR = 8760 * 3600


def skim63(swing, mean, on_time):
    wires = 0.31 ** (-9.012e-3 * swing + 1.942)
    pulse = (1.434 + on_time**-1.208) / 2.434
    return 0.8 * 3.4368e14 * swing**-4.923 * wires * pulse * np.exp(0.06606 / 8.617333e-5 / (mean + 273.15))


def drive(size=1500, seed=0):
    rng = np.random.default_rng(seed)
    temp = 90 + np.convolve(rng.normal(0, 110, size + 19), np.hanning(20) / 19, "valid") * 1.7
    return np.cumsum(rng.uniform(0.5, 5, size)), temp + rng.normal(0, 0.5, size)


def pulses(swing, mean, on, off, count=200):
    """Ten samples to a pulse, with the rounding errors that computed times bring."""
    time = np.arange(round(count * (on + off) / on * 10)) * (on / 10)
    corners = [0, on / 10, on, 1.1 * on, on + off]
    return time, np.interp(time % (on + off), corners, mean + np.array([-1, 0, 1, 0, -1]) * swing / 2)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("residue", ["repeat", "half"])
@pytest.mark.parametrize(
    ("name", "train", "settings", "expected"),
    [
        ("skim63", (110, 115, 1, 3), {}, 58_029),
        ("skim63", (110, 115, 10, 7), {}, 35_665),
        ("sintered-copper", (170, 120, 0.5, 1.5), {}, 33_235),
        ("lesit", (50, 80, 2, 2), {}, 535_610),
        ("cips08", (80, 110, 1.5, 4.5), WIRES, 186_914),
        ("semikron-an21001", (60, 70, 2, 5), {"assembly": "baseplate"}, 877_689),
    ],
)
def test_a_pulse_train_at_a_test_condition_gives_the_models_life(name, train, settings, expected, residue):
    time, temp = pulses(*train)
    result = lifetime(temp, load(name), time=time, set=settings, residue=residue)
    cycles = result.life_years * YEAR / (train[2] + train[3])
    assert cycles == pytest.approx(expected, rel=1e-4 if residue == "repeat" else 0.01)
    assert all(entry.damage_share < 0.01 for entry in result.models[0].validity)
    assert set(codes(result)) <= {"outside-validity"}


def test_a_train_of_power_pulses_gives_the_life_of_its_steady_swing():
    resistance, tau = np.array([0.1, 0.2, 0.05]), np.array([0.05, 0.8, 500])
    peak = 400 * resistance * (1 - np.exp(-1 / tau)) / (1 - np.exp(-4 / tau))
    high, low = 50 + peak.sum(), 50 + (peak * np.exp(-3 / tau)).sum()
    power, network = np.tile([400] * 10 + [0] * 30, 300), FosterNetwork(resistance, tau)
    result = lifetime(power, load("skim63"), time_step=0.1, foster=network, coolant_temp=50)
    assert result.damage == pytest.approx(300 / skim63(high - low, (high + low) / 2, 1), rel=1e-9)


@pytest.mark.parametrize("block", [97, 10_000])
@pytest.mark.parametrize("residue", ["repeat", "half"])
def test_a_profile_against_a_separate_calculation(monkeypatch, residue, block):
    monkeypatch.setattr(series, "BLOCK", block)
    time, temp = drive()
    start, swing, mean, count, on_time = np.array(getattr(reference, residue)(list(time), list(temp))).T
    damage = count / skim63(swing, mean, on_time)
    duration = time[-1] - time[0] + (time[-1] - time[-2]) * (residue == "repeat")
    result = lifetime(temp, load("skim63"), time=time, residue=residue, top=4, set={"hours_per_year": 500})
    (model,) = result.models
    assert model.damage == pytest.approx(damage.sum(), rel=1e-11)
    assert model.life_years == pytest.approx(duration / damage.sum() / 3600 / 500, rel=1e-11)
    assert (result.profile.cycles, result.profile.largest_swing) == (count.sum(), np.ptp(temp))
    worst = np.argsort(-damage)[:4]
    assert model.worst_cycles()["start"].tolist() == start[worst].tolist()
    assert model.worst_cycles()["share"].tolist() == pytest.approx(damage[worst] / damage.sum())
    assert model.explain().value == pytest.approx(damage.max())
    assert model.matrix()[["count", "damage"]].sum().tolist() == pytest.approx([count.sum(), damage.sum()])
    outside = {"cycles.swing": (swing < 64) | (swing > 113), "cycles.on_time": on_time > 63}
    shares = {entry.name: entry.damage_share for entry in model.validity}
    for name, rows in outside.items():
        assert 0 < shares[name] == pytest.approx(damage[rows].sum() / damage.sum())
    assert [warning.where for warning in result.warnings].count("swing") == 1


def test_models_are_compared_and_each_takes_the_settings_that_it_knows():
    time, temp = pulses(60, 90, 2, 2, 5)
    result = lifetime(temp, [load("skim63"), "cips08"], time=time, set=WIRES | {"chip": "diode"})
    table = result.table()
    assert table["ruleset"].tolist() == ["skim63@1.1.0", "cips08@1.1.0"]
    assert table["damage"][0] == pytest.approx(5 / 0.6204 / skim63(60, 90, 2))
    assert [model.failure_probability for model in result.models] == [15, None]
    as_igbt = lifetime(temp, "cips08", time=time, set=WIRES).table()
    assert table["damage"][1] == pytest.approx(as_igbt["damage"][0] / 0.59)
    with pytest.raises(InputError, match="2 models"):
        _ = result.life_years
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_the_heating_time_and_the_duration_can_be_set():
    time, temp = pulses(80, 90, 2, 2, 5)
    result = lifetime(temp, load("skim63"), time=time, set={"on_time": 0.5, "profile_duration": 86_400})
    assert result.life_years == pytest.approx(skim63(80, 90, 0.5) / 5 / 365)
    assert set(result.models[0].worst_cycles()["on_time"]) == {0.5}


def test_a_constant_temperature_does_no_damage_and_says_why():
    result = lifetime([70] * 5, load("skim63"), time_step=1)
    assert (result.damage, result.life_years, result.models[0].explain()) == (0, np.inf, None)
    assert "no-cycles" in codes(result)
    assert (
        json.loads(json.dumps(result.to_dict(), allow_nan=False))["models"][0]["outputs"]["life_years"]
        is None
    )


@pytest.mark.parametrize(
    ("temp", "expected"),
    [
        (80 + 20 * np.sin(np.arange(400) / 5), []),
        (80 + 20 * np.sin(np.arange(400) * 1.9), ["coarse-sampling"]),
        (80 + 20 * np.sin(np.arange(400) / 9) + np.resize([0, 0.1], 400), []),
        ([25, *(80 + 20 * np.sin(np.arange(400) / 5))], ["first-sample"]),
        ([*range(25, 80), *(80 + 20 * np.sin(np.arange(400) / 5))], ["unsettled-start"]),
        (353 + 20 * np.sin(np.arange(400) / 5), ["looks-like-kelvin"]),
    ],
    ids=["fine", "coarse", "harmless ripple", "initial value", "warming up", "kelvin"],
)
def test_warnings_about_the_series(temp, expected):
    result = lifetime(temp, load("lesit"), time_step=1)
    assert [code for code in codes(result) if code != "outside-validity"] == expected


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("semikron-an21001", {}, r"^semikron-an21001@1.1.0: assembly: missing; give .* with set=$"),
        ("skim63", {"set": {"chip": "sic"}}, r"^skim63@1.1.0: chip_factor: the model covers only[^\n]*$"),
        ("skim63", {"set": {"aspect_ration": 0.3}}, "did you mean 'aspect_ratio'"),
        ("skim63", {"set": {"hours_per_year": 9000}}, "hours_per_year"),
        ("skim63", {"set": {"swing": 50}}, "comes from the series"),
        ("skim63", {"top": 0}, "top: must be"),
    ],
)
def test_bad_settings_are_refused_once(name, options, message):
    time, temp = drive(200)
    with pytest.raises(InputError, match=message):
        lifetime(temp, load(name), time=time, **options)


def test_a_cycle_that_the_ruleset_refuses_is_named_by_its_time():
    temp = np.tile([60.0, 90], 50)
    temp[71] = 900
    with pytest.raises(InputError, match=r"^lesit@1.1.0: the cycle that starts at 35 s: swing: 840"):
        lifetime(temp, load("lesit"), time_step=0.5)


@pytest.mark.parametrize(
    ("name", "message"), [("humidity-life", "tables=.*periods"), ("power-cycling", "is abstract")]
)
def test_other_rulesets_are_refused(name, message):
    with pytest.raises(RulesetError, match=message):
        lifetime([1, 2], name, time_step=1)


def test_any_ruleset_with_the_roles_will_do(tmp_path):
    def labelled(**items):
        return {name.replace("__", "."): {"label": {"en": name}, **spec} for name, spec in items.items()}

    roles = {"cycle_swing": "loops.rise", "cycle_count": "loops.n", "life": "loops.limit", "damage": "used"}
    roles |= {"row_damage": "loops.wear", "life_years": "span", "profile_duration": "seconds"}
    manifest = {"id": "own", "version": "1.0.0", "title": {"en": "Own"}, "outputs": [{"name": "used"}]}
    topic = {
        "entities": labelled(loops={}),
        "inputs": labelled(loops__rise={}, loops__n={}, seconds={}),
        "rules": labelled(
            loops__limit={"formula": "1e6 / rise"},
            loops__wear={"formula": "n / limit"},
            used={"formula": "sum(loops, wear)"},
            span={"formula": "seconds / used / 1000"},
        ),
    }
    for name, content in {"ruleset": manifest | {"roles": roles}, "model": topic}.items():
        (tmp_path / f"{name}.json").write_text(json.dumps({"format_version": 1, **content}))
    result = lifetime([0, 50, 20, 40], fitrules.load(tmp_path), time_step=1)
    assert (result.damage, result.life_years) == pytest.approx((70e-6, 4 / 70e-6 / 1000))


def test_memory_does_not_grow_with_the_series(tmp_path, monkeypatch):
    monkeypatch.setattr(series, "BLOCK", 2048)
    monkeypatch.setattr(samples, "BLOCK", 2048)
    monkeypatch.setattr(rainflow, "BLOCK", 2048)
    monkeypatch.setattr(compiled, "PLAIN_SAMPLES", 0)

    def peak(size):
        temp = np.random.default_rng(0).normal(80, 10, size)
        pd.DataFrame({"junction_temp": temp}).to_parquet(tmp_path / "long.parquet")
        tracemalloc.start()
        lifetime(tmp_path / "long.parquet", ruleset, time_step=1)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    ruleset = load("lesit")
    peak(5_000)
    assert peak(400_000) < peak(40_000) + 1_000_000
