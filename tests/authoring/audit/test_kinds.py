import contextlib
import copy
import random
from collections import Counter

import openpyxl
import pytest

import fitrules
from tests.authoring import heaters
from tests.authoring.heaters import cases, first, item, saved, second, with_grids
from tests.core.rules.folders import change, overlay

CASE = {
    "parts": [{"kind": "foil", "Temperature": 77, "Power": 5}, {"kind": "Wound", "temp": -5, "Rating": 4}]
}


def changes(tmp_path, old, new):
    found = fitrules.diff(saved(tmp_path, old), saved(tmp_path, new))
    return {change.path: change.aspect for change in found.changes}


def test_the_notation_of_format_2_is_set_apart_from_what_changes_numbers(tmp_path):
    new = second()
    cases(new)[0]["formula"] = "2 * cold_factor"
    assert changes(tmp_path, first(), new) == {
        "format_version": "calculation",
        "rules/parts.heat/cases/cold/formula": "calculation",
        "rules/parts.heat/cases": "notation",
        "rules/parts.heat/cases/warm/formula": "notation",
        "functions/arrhenius": "notation",
        "parameters/reference/unit": "notation",
    }
    found = fitrules.diff(tmp_path / "heaters-1.0.0", tmp_path / "heaters-2.0.0", case=CASE)
    assert [effect.differences["total"] for effect in found.impact.effects] == [pytest.approx(10 * 0.5 / 4)]


def test_a_function_that_computes_otherwise_is_no_notation(tmp_path):
    new = second()
    new["model"]["functions"]["arrhenius"]["formula"] = "exp(energy * (1 / reference - 1 / kelvin(t)))"
    found = changes(tmp_path, first(), new)
    assert found["functions/arrhenius"] == found["rules/parts.heat/cases/warm/formula"] == "calculation"


def test_functions_curves_pairs_and_named_cases_are_compared_part_by_part(tmp_path):
    new = with_grids("4.0.0")
    new["model"]["functions"]["arrhenius"]["formula"] += " * 2"
    new["tables/derating"]["rows"][2]["factor"] = 3
    new["tables/derating"]["outside"] = "extrapolate"
    new["tables/finishes"]["rows"][1]["factor"] = 6
    cases(new).insert(0, {"name": "frozen", "when": "temp < -2", "formula": "0"})
    found = fitrules.diff(saved(tmp_path, with_grids()), saved(tmp_path, new), case=CASE)
    assert {(change.aspect, change.reaches) for change in found.changes} == {
        ("calculation", ("total", "parts.rate"))
    }
    film, coil = found.impact.before.value("parts.rate")
    share = {load: (load - 1 / 3) / (10 - 1 / 3) for load in (5, 1)}
    by_curve = sum(rate * share[load] / (1.5 + share[load] / 2) for rate, load in ((film, 5), (coil, 1)))
    assert {
        effect.path: effect.differences.get("total", 0) for effect in found.impact.effects
    } == pytest.approx(
        {
            "functions/arrhenius/formula": film,
            "rules/parts.heat/cases/frozen": -coil,
            "tables/derating/outside": 0,
            "tables/derating/rows/10/factor": by_curve,
            "tables/finishes/rows/film, film/factor": film,
        }
    )


def test_labels_aliases_units_and_roles_can_alter_numbers(tmp_path):
    new = first("1.1.0")
    inputs = new["model"]["inputs"]
    inputs["parts.load"]["label"], inputs["parts.rating"]["label"] = {"en": "Rating"}, {"en": "Load"}
    inputs["parts.temp"]["aliases"] = ["Ambient"]
    new["model"]["rules"]["total"]["unit"] = "1/Mh"
    new["ruleset"]["roles"] = {"life": "total"}
    assert changes(tmp_path, first(), new) == {
        "inputs/parts.load/label/en": "reading",
        "inputs/parts.rating/label/en": "reading",
        "inputs/parts.temp/aliases": "reading",
        "rules/total/unit": "meaning",
        "roles/life": "meaning",
    }


def test_a_table_that_gains_keys_is_one_change(tmp_path, cli):
    old = second()
    old["tables/finishes"] = item(
        "Finishes", columns={"factor": item("Factor")}, rows=[{"key": "a", "factor": 7}]
    )
    found = changes(tmp_path, old, with_grids())
    assert [path for path in found if "finishes" in path] == ["tables/finishes"]
    shown = cli("diff", tmp_path / "heaters-2.0.0", tmp_path / "heaters-3.0.0").out
    assert ("- a, 7" in shown, "+ film, film, 3" in shown) == (True, True)


def test_a_change_that_comes_with_a_base_names_it(tmp_path):
    later = first("1.1.0")
    later["model"]["parameters"]["energy"]["value"] = 5000
    old = overlay(tmp_path / "old", base=saved(tmp_path, first()))
    new = overlay(tmp_path / "new", change("parameters/offset", value=1), base=saved(tmp_path, later))
    found = fitrules.diff(old, new, search_path=tmp_path).changes
    assert {one.path: one.base for one in found} == {
        "parameters/energy/value": "heaters@1.1.0",
        "parameters/offset/value": "",
    }


WORDS = ["Load", "Rating", "Spare", "Tc", "Wound", "Printed", "foil", "Name", "Parts", "Other"]
FIELDS = {
    "aliases": [[word] for word in WORDS],
    "name_aliases": [[word] for word in WORDS],
    "label": [{"en": word} for word in WORDS],
    "label_en": WORDS,
    "symbol": WORDS,
    "source": WORDS,
    "help": [{"en": word} for word in WORDS],
    "unit": ["kW", "mW", "K", "1/Mh"],
    "max": [3, 1000],
}


def objects(value):
    for part in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from [part] if isinstance(part, dict) and "en" not in part else ()
        yield from objects(part)


def slipped(files, chance):
    """One edit anywhere: a field is written, dropped, scaled, or swapped with its like elsewhere."""
    files = copy.deepcopy(files)
    everything = [*objects(files["model"]), *objects([files[name] for name in files if "tables/" in name])]
    target = chance.choice(
        [part for part in everything if {"label", "key", "formula", "factor"} & part.keys()]
    )
    field, how = chance.choice(list(target)), chance.randrange(5)
    if how < 2:
        field = chance.choice(
            [name for name in FIELDS if ("key" in target) == (name == "label_en") or name == "aliases"]
        )
        target[field] = chance.choice(FIELDS[field])
    elif type(target[field]) in (int, float):
        target[field] *= 10
    elif how == 2:
        del target[field]
    else:
        other = chance.choice([part for part in everything if field in part])
        target[field], other[field] = other[field], target[field]
    return files


@pytest.mark.parametrize("files", [first(), with_grids()], ids=["format 1", "format 2"])
def test_whatever_changes_a_result_was_classed_as_able_to(tmp_path, files):
    book = openpyxl.Workbook()
    book.active.title = "Parts"
    for row in (
        ["Name", "Kind", "Tc", "Load [W]", "Spare"],
        ["A", "Printed", 77, 5, 7],
        ["B", "Wound", -5, 3, 9],
    ):
        book.active.append(row)
    book.save(tmp_path / "case.xlsx")

    def result(ruleset, case):
        with contextlib.suppress(fitrules.InputError):
            shown = [(output.label, output.unit) for output in ruleset.describe().outputs]
            return shown, ruleset.evaluate(case).to_dict()["parts"], ruleset.evaluate(case).outputs

    old, given = fitrules.load(saved(tmp_path / "old", files)), [CASE, tmp_path / "case.xlsx"]
    before, chance, seen = [result(old, case) for case in given], random.Random(14), Counter()
    assert all(before)
    for number in range(150):
        try:
            new = fitrules.load(saved(tmp_path / str(number), slipped(files, chance)))
        except fitrules.RulesetError:
            continue
        found = fitrules.diff(old, new).changes
        kinds = {change.kind for change in found}
        for was, case in zip(before, given, strict=True):
            if (now := result(new, case)) != was:
                assert kinds & ({"numbers"} if now else {"numbers", "checks"}), found
                seen.update(change.aspect for change in found if now)
        seen["harmless"] += kinds == {"labels"}
    assert all(seen[aspect] for aspect in ("calculation", "reading", "meaning", "harmless")), seen


def test_labels_that_address_a_cell_cannot_be_swapped_unnoticed(tmp_path):
    new = heaters.with_grids()
    new["ruleset"]["version"] = "2.1.0"
    columns = new["tables/kinds"]["columns"]
    for one, other in ((columns["rate"], columns["mass"]), (new["tables/derating"], new["tables/finishes"])):
        one["label"], other["label"] = other["label"], one["label"]
    sides = [fitrules.load(heaters.saved(tmp_path, files)) for files in (heaters.with_grids(), new)]
    case, cell = {"parts": [{"kind": "film", "load": 15}]}, {"kinds[film].Base rate": 40}
    assert [side.evaluate(case, set=cell).outputs["total"] for side in sides] == [2700, 1350]
    assert [change.aspect for change in fitrules.diff(*sides).changes] == ["reading"] * 4
