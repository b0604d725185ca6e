"""The ruleset gives the stored results, and those of the second calculation."""

import json
from pathlib import Path

import numpy as np
import pytest

from fitrules.api.ruleset import plan_of
from tests.benchmarks import baselines
from tests.guide.calculation import calculate, shares
from tests.guide.cases import STORED, STORED_SHARES, case_of, discrete, stored_cases, whole_guide
from tests.guide.terms import PRINTED_TERMS

EXAMPLES = Path(__file__).parents[2] / "examples" / "modules"
STORED_CASES, WHOLE_GUIDE = stored_cases(), whole_guide()


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def nonzero(amounts):
    return {name: amount for name, amount in amounts.items() if amount}


def breakdown(result, name):
    return dict(result.breakdown(name)[["name", "value"]].itertuples(index=False))


def assert_agrees(found, expected):
    assert found["outputs"] == close(expected["outputs"])
    for entity in expected.keys() - {"outputs"}:
        for row, wanted in zip(found.get(entity, []), expected[entity], strict=True):
            numbers = {key: value for key, value in wanted.items() if key not in ("name", "terms")}
            assert row["name"] == wanted["name"]
            assert {key: row[key] for key in numbers} == close(numbers), row["name"]


@pytest.mark.parametrize("name", STORED_CASES)
def test_a_stored_case_agrees_and_its_breakdowns_add_up(ruleset, name):
    case, expected = STORED_CASES[name]
    found = ruleset.evaluate(case).to_dict()
    assert_agrees(found, expected)
    sums = {by: sum(share["value"] for share in split) for by, split in found["breakdowns"].items()}
    in_parts = shares(calculate(case)["devices"], "element").get("parts", 0)
    total = expected["outputs"]["failure_rate"]
    assert sums == close(dict.fromkeys(("device", "phase", "stress", "element"), total) | {"part": in_parts})


@pytest.mark.parametrize(("name", "by", "expected"), STORED_SHARES)
def test_the_stored_shares_match(ruleset, name, by, expected):
    found = breakdown(ruleset.evaluate(STORED_CASES[name][0]), by)
    assert nonzero(found) == pytest.approx(expected, rel=5e-6)


def test_the_command_prints_the_desktop_example(cli):
    run = cli("eval", STORED / "desktop-discrete.json")
    assert (run.code, run.err) == (0, "")
    assert "843.0606" in run.out.splitlines()[0]


def test_the_whole_guide_agrees_in_every_factor_and_share(ruleset):
    result, expected = ruleset.evaluate(WHOLE_GUIDE), calculate(WHOLE_GUIDE)
    found = result.to_dict()
    assert_agrees(found, expected)
    for by in ("phase", "stress", "element"):
        assert nonzero(breakdown(result, by)) == close(nonzero(shares(expected["devices"], by)))
        for row, device in zip(found["devices"], expected["devices"], strict=True):
            one_unit = device | {"total_failure_rate": device["failure_rate"]}
            assert nonzero(row["shares"][by]) == close(nonzero(shares([one_unit], by))), row["name"]


def test_each_part_has_its_own_share(ruleset):
    expected = {
        f"devices[{device['name']}].parts[#{part + 1}]": rate
        for device in calculate(WHOLE_GUIDE)["devices"]
        for part, rate in shares([device], "part").items()
        if part is not None
    }
    assert breakdown(ruleset.evaluate(WHOLE_GUIDE), "part") == close(expected)


def test_explain_reaches_one_part_in_one_phase(ruleset):
    result = ruleset.evaluate(STORED_CASES["desktop-ipm"][0])
    tree = result.explain("devices[IPM1].parts[switch].phase_rate@on")
    terms = calculate(STORED_CASES["desktop-ipm"][0])["devices"][0]["terms"]
    assert 6 * tree.value == close(sum(term.rate for term in terms if (term.part, term.phase) == (0, "on")))
    values = {node.address: node.value for node in tree.walk()}
    assert values["devices[IPM1].module_temp@on"] == close(40 + 40 * 0.6)
    assert values["devices[IPM1].parts[switch].junction_temp@on"] == close(64 + 5 * 3)
    assert not [address for address in values if "@off" in address or "freewheel" in address]
    assert "ESA reliability prediction handbook" in str(tree)


@pytest.mark.parametrize("name", ["pv-inverter-half-bridge", "washing-machine-ipm"])
def test_a_module_example_is_marked_as_invented_and_draws_no_warning(cli, name):
    path = EXAMPLES / f"{name}.json"
    case = json.loads(path.read_text("utf-8").replace("TO-220FP", "TO220"))
    run = cli("eval", path, "--format", "json")
    assert (run.code, run.err) == (0, "")
    assert "INVENTED" in case["description"]
    assert_agrees(run.json, calculate(case))


def test_a_package_is_known_in_any_common_spelling(ruleset):
    spellings = {
        "TO-247": "TO247",
        "to 247": "TO247",
        "TO220AB": "TO220",
        "to-220fp": "TO220",
        "D²PAK": "D2PAK",
    }
    written, meant = (
        case_of(*(discrete(package=name) for name in names)) for names in (spellings, spellings.values())
    )
    assert_agrees(ruleset.evaluate(written).to_dict(), calculate(meant))


@pytest.mark.parametrize("name", PRINTED_TERMS)
def test_choices_may_be_copied_from_the_guide(ruleset, name):
    table = plan_of(ruleset).tables[name]
    found = {term: table.match(term) for term in PRINTED_TERMS[name].values()}
    assert found == {term: table.keys.index(key) for key, term in PRINTED_TERMS[name].items()}


def test_the_benchmark_baselines_calculate_what_the_ruleset_does(ruleset):
    def rates(**tables):
        return ruleset.evaluate(baselines.case_of(**tables)).table("devices")["failure_rate"]

    devices = baselines.discrete_devices(200)
    for baseline in (baselines.discrete_numpy, baselines.discrete_python, baselines.discrete_simpleeval):
        np.testing.assert_allclose(baseline(devices), rates(devices=devices), rtol=1e-9)
    devices, parts = baselines.modules(200)
    np.testing.assert_allclose(
        baselines.modules_numpy(devices, parts), rates(devices=devices, parts=parts), rtol=1e-9
    )
