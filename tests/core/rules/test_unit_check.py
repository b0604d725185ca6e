"""The units of a format 2 ruleset are checked when it loads."""

import math

import pytest

import fitrules
from fitrules.core.rules import registry
from tests.core.rules.folders import LABEL, write

INPUTS = {
    "temp": "°C",
    "coolant": "°C",
    "swing": "K",
    "hours": "h",
    "age": "years",
    "gap": "mm",
    "wire": "µm",
    "current": "A",
    "resistance": "mΩ",
    "volts": "V",
    "share": "%",
    "angle": "deg",
    "plain": "",
}
CASE = dict.fromkeys(INPUTS, 2) | {"temp": 100, "coolant": 40}


def item(unit, **fields):
    return {"label": LABEL, **({"unit": unit} if unit else {}), **fields}


def ruleset(folder, rule, unit="", *, version=2, **sections):
    def write_file(name, **content):
        write(folder / name, {"format_version": version, **content})

    body = {"formula": rule} if isinstance(rule, str) else rule
    write_file("ruleset.json", id="model", version="1.0.0", title=LABEL, outputs=[{"name": "y"}])
    write_file(
        "model.json",
        inputs={name: item(unit) for name, unit in INPUTS.items()},
        parameters={"offset": item("K", value=273), "reference": item("K abs", value=293)},
        rules={"y": item(unit, **body)},
    )
    write_file("more.json", **sections)
    if version == 2:
        cube = item("W", arguments=[{"name": "i", "unit": "A"}], formula="i * volts")
        write_file("functions.json", functions={"loss": cube})
        rows = [{"key": "all", "factor": 3}]
        write_file("tables/bands.json", **item("µm", kind="bands", columns={"factor": item("")}, rows=rows))
        axes = {"t": item("°C"), "drop": item("V")}
        points = [{"t": 0, "drop": 1}, {"t": 200, "drop": 3}]
        curve = item("", kind="curve", keys=["t"], outside="hold", columns=axes, rows=points)
        write_file("tables/curve.json", **curve)
    return folder


def said(folder, lang="en", **options):
    return "\n".join(fault.text(lang) for fault in fitrules.validate(folder, **options).faults)


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [
        ("kelvin(temp)", "K abs", 373.15),
        ("kelvin(temp, offset)", "K abs", 373),
        ("exp(offset * (1 / reference - 1 / kelvin(temp, 273)))", "", math.exp(273 * (1 / 293 - 1 / 373))),
        ("convert(temp, '°C', '°F')", "°F", 212),
        ("hours + convert(age, 'years', 'h')", "h", 17522),
        ("convert(gap / wire, 'mm/µm', '1')", "", 1000),
        ("convert(resistance * current, 'mV', 'V') + volts", "V", 2.004),
        ("convert(share, '%', '1') * volts * current", "W", 0.08),
        ("number(swing, 'K') ** -plain", "", 0.25),
        ("with_unit(3 * number(wire, 'um'), 'FIT')", "FIT", 6),
        ("coolant + (temp - coolant) / 2", "°C", 70),
        ("temp - with_unit(25, '°C')", "K", 75),
        ("kelvin(temp) - reference", "K", 80.15),
        ("sqrt(gap * gap) + (gap ** 3) ** (1 / 3)", "mm", 4),
        ("at_most(hours, 1) if temp > 25 else 0", "h", 1),
        ("sin(convert(15 * angle, 'deg', 'rad')) + pi", "", 0.5 + math.pi),
        ("loss(current) * bands[wire].factor", "W", 12),
        ("curve[temp].drop", "V", 2),
        ("5", "h", 5),
    ],
)
def test_what_agrees_loads_and_gives_its_number(tmp_path, formula, unit, expected):
    result = fitrules.load(ruleset(tmp_path, formula, unit)).evaluate({"inputs": CASE})
    assert result.outputs["y"] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "unit", "words"),
    [
        ("exp(offset / temp)", "", ["°C", "K abs", "write kelvin(temp)"]),
        ("exp(offset / (temp + 273))", "", ["write kelvin(temp, 273)"]),
        ("exp(offset / (temp + offset))", "", ["'temp + offset' is a temperature in °C"]),
        ("kelvin(swing)", "K abs", ["a difference in K", "must be a temperature in °C"]),
        ("kelvin(kelvin(temp))", "K abs", ["in K abs", "in °C", "leave out kelvin, and write temp"]),
        ("kelvin(temp, 237)", "K abs", ["237 is not the offset"]),
        ("kelvin(temp, -273)", "K abs", ["-273 is not the offset"]),
        ("gap * 1000 / wire", "", ["multiplies by 1000, and take out any number"]),
        ("age + hours / 8760", "years", ["divides by 8760, and take out any number"]),
        ("volts * hours / 8760", "V", ["if 8760 stands for a quantity"]),
        ("with_unit(plain, 'C')", "°C", ["write °C for a temperature"]),
        ("curve(temp)", "V", ["write curve[t].drop"]),
        ("curve[temp][temp].drop", "V", ["write curve[t].drop"]),
        ("loss", "W", ["write loss(i)"]),
        ("temp - reference", "K", ["write kelvin(temp)"]),
        ("temp + coolant", "°C", ["both temperatures"]),
        ("temp - coolant", "°C", ["a difference in K", "must be a temperature in °C"]),
        ("swing - temp", "K", ["a difference in K", "a temperature in °C"]),
        ("-temp", "°C", ["only one in K abs"]),
        ("temp - 25", "K", ["25 has no unit"]),
        ("hours + age", "h", ["in h", "in years", "write convert(age, 'years', 'h')"]),
        ("1 if hours > age else 0", "", ["write convert(age, 'years', 'h')"]),
        ("hours if plain > 0 else age", "h", ["write convert(age, 'years', 'h')"]),
        ("at_least(gap, wire)", "mm", ["write convert(wire, 'µm', 'mm')"]),
        ("gap / wire", "", ["write convert(gap / wire, 'mm/µm', '1')"]),
        ("(gap / wire) ** plain", "", ["write convert(gap / wire, 'mm/µm', '1')"]),
        ("resistance * current", "V", ["write convert(resistance * current, 'mΩ·A', 'V')"]),
        ("share * volts", "V", ["in %·V"]),
        ("volts + current", "V", ["different things"]),
        ("volts * current", "", ['give it "unit": "V·A"']),
        ("swing ** plain", "", ["write number(swing, 'K')"]),
        ("2 ** swing", "", ["an exponent must be a plain number"]),
        ("ln(hours)", "", ["the argument of ln must be a plain number"]),
        ("sin(angle)", "", ["in deg", "convert(angle, 'deg', 'rad')"]),
        ("(gap / wire) ** -400", "", ["must be a plain number"]),
        ("(gap ** 1e300) ** 1e300 / gap ** 1e300", "mm", ["must be in mm"]),
        ("sqrt(gap)", "mm", ["in mm^0.5"]),
        ("plain", "FIT", ["with_unit(plain, 'FIT')"]),
        ("number(gap, 'µm')", "", ["write convert(gap, 'mm', 'µm')"]),
        ("with_unit(gap, 'µm')", "µm", ["in mm", "must be a plain number"]),
        ("convert(hours, 's', 'h')", "h", ["in h", "must be in s"]),
        ("convert(hours, 'h', 'V')", "V", ["in h cannot be converted", "in V"]),
        ("convert(swing, 'K', '°C')", "°C", ["a difference in K cannot be converted"]),
        ("number(gap, mm)", "", ["in quotes"]),
        ("bands[gap].factor", "", ["band of bands must be in µm"]),
        ("curve[swing].drop", "V", ["the axis t of curve must be a temperature in °C"]),
        ("1 if outside(curve[hours]) else 0", "", ["the axis t of curve"]),
        ("curve[temp].drop", "mV", ["in V", "must be in mV"]),
        ("loss(volts)", "W", ["the argument i of loss must be in A"]),
        ("loss(current)", "kW", ["in W", "must be in kW"]),
        ("1", "kw", ["unknown unit 'kw'", "kW"]),
    ],
)
def test_a_slip_is_refused_with_its_units_and_its_mend(tmp_path, formula, unit, words):
    (fault,) = fitrules.validate(ruleset(tmp_path, formula, unit)).faults
    assert fault.where.startswith("rules/y") and fault.source.endswith("model.json")
    assert [word for word in words if word not in fault.message] == [], fault.message
    assert " is " not in fault.translations["zh"] and "write" not in fault.translations["zh"]


SLIP = "hours > age"
CHECK = {"require": "true", "severity": "warning", "message": {"en": "no"}}


@pytest.mark.parametrize(
    ("rule", "sections", "place"),
    [
        ({"cases": [{"name": "a", "when": SLIP, "formula": "1"}, {"formula": "1"}]}, {}, "cases/a/when"),
        ({"cases": [{"when": "true", "formula": "1"}, {"formula": "gap"}]}, {}, "cases/2/formula"),
        ({"first_of": [{"method": "m", "started_when": SLIP, "formula": "1"}]}, {}, "m/started_when"),
        (
            {"formula": "plain", "given": {"min": 0, "yields_to": [{"input": "gap", "when": SLIP}]}},
            {},
            "yields_to/1/when",
        ),
        ("1", {"inputs": {"x": item("h", fallback="age")}}, "inputs/x/fallback"),
        ("1", {"checks": {"c": CHECK | {"require": SLIP}}}, "checks/c/require"),
        ("1", {"checks": {"c": CHECK | {"message": {"en": "{hours + age}"}}}}, "checks/c/message"),
        (
            "1",
            {"functions": {"f": item("h", arguments=[{"name": "hours", "unit": "s"}], formula="hours")}},
            "functions/f/formula",
        ),
        (
            "sum(rows, other.width + gap)",
            {
                "entities": {"rows": {"label": LABEL}, "others": {"label": LABEL}},
                "inputs": {"rows.other": item("", type="reference", to="others"), "others.width": item("cm")},
            },
            "rules/y/formula",
        ),
    ],
)
def test_every_place_of_a_formula_is_checked(tmp_path, rule, sections, place):
    (fault,) = fitrules.validate(ruleset(tmp_path, rule, **sections)).faults
    assert (fault.code, fault.where[-len(place) :]) == ("unit-mismatch", place)


def test_format_1_takes_any_unit_and_no_conversion(tmp_path):
    assert said(ruleset(tmp_path / "a", "hours + age", "bananas", version=1)) == ""
    assert "format" in said(ruleset(tmp_path / "b", "kelvin(temp)", version=1))


def overlay(tmp_path, base, path, **fields):
    pinned, folder = fitrules.load(base), tmp_path / "overlay"
    pin = {"id": pinned.id, "version": pinned.version, "hash": pinned.hash}
    manifest = {"id": "ours", "version": "1.0.0", "title": LABEL, "extends": pin}
    write(folder / "ruleset.json", {"format_version": 2, **manifest})
    write(folder / "changes.json", {"changes": [{"change": path, "set": fields, "reason": "Because."}]})
    return said(folder, search_path=[base])


@pytest.mark.parametrize(
    ("formula", "fits"),
    [
        ("hours + age", False),
        ("exp(offset / temp)", False),
        ("plain * hours + age", True),
        ("kelvin(temp) - offset", True),
        ("1 if kelvin(temp) > offset else 0", True),
        ("1 if kelvin(temp) > swing else 0", False),
    ],
)
def test_an_overlay_on_format_1_is_checked_as_far_as_units_are_known(tmp_path, formula, fits):
    base = ruleset(tmp_path / "base", "1", "bananas", version=1, rules={"z": item("", formula="gap + age")})
    assert (overlay(tmp_path, base, "rules/y", formula=formula) == "") == fits


def test_a_changed_unit_is_checked_against_the_formulas_of_the_base(tmp_path):
    base = ruleset(tmp_path / "base", "gap", "mm")
    assert "convert(gap, 'cm', 'mm')" in overlay(tmp_path, base, "inputs/gap", unit="cm")


def test_a_bundled_ruleset_is_checked_here_and_not_at_each_start(monkeypatch):
    refs = [entry.ref for entry in fitrules.list_rulesets() if entry.sealed]
    check = registry.unit_faults
    monkeypatch.setattr(registry, "unit_faults", lambda plan: pytest.fail("it was checked"))
    plans = [registry.Registry().load(ref).plan for ref in refs]
    assert sum(plan.definition.format_version == 2 for plan in plans) >= 10
    assert [fault for plan in plans for fault in check(plan)] == []
