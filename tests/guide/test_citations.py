"""All of the guide is in the ruleset, with its clause, and none of it is in the engine."""

import ast
import re
from pathlib import Path

import pytest

import fitrules
from fitrules.api.ruleset import plan_of
from fitrules.authoring.reference.catalogue import Catalogue

NUMBERED = {
    f"{kind} {chapter}-{number}"
    for kind, chapters in (("Eq.", {4: 12, 5: 24, "B": 1}), ("Table", {4: 10, 5: 20, "A": 5, "B": 8, "C": 6}))
    for chapter, last in chapters.items()
    for number in range(1, last + 1)
}
EVALUATOR = {"core"}
SECTIONS = {"1", "2", "3", "4", "4.1", "4.2", "5", "5.1", "5.2", "A.1", "A.2"}
SECTIONS |= {f"4.2.{n}" for n in range(1, 5)} | {f"5.2.{n}" for n in range(1, 8)}


@pytest.fixture(scope="module")
def catalogue(ruleset):
    return Catalogue(plan_of(ruleset))


def test_every_numbered_equation_and_table_is_cited_by_an_item_or_example(catalogue):
    citing = (entry for entry in catalogue.entries.values() if entry.section != "readings")
    assert NUMBERED - {clause for entry in citing for clause in entry.clauses} == set()


def test_every_cited_clause_is_in_the_guide(catalogue):
    cited = {clause for clause in catalogue.index if re.match(r"§|Eq\.|Table", clause)}
    assert cited - NUMBERED - {f"§{section}" for section in SECTIONS} == set()


def test_every_number_has_a_source_and_every_item_a_chinese_label(catalogue):
    numbers = [entry for section in ("parameters", "tables", "rules") for entry in catalogue.section(section)]
    assert [entry.path for entry in numbers if not entry.clauses] == []
    assert [
        entry.path for entry in (*numbers, *catalogue.section("inputs")) if not entry.spec["label"].get("zh")
    ] == []


def test_formulas_hold_no_coefficient_that_lacks_a_name(catalogue):
    rules = [entry.spec for entry in catalogue.section("rules")]
    steps = (step for rule in rules for step in (rule, *rule.get("cases", ()), *rule.get("first_of", ())))
    formulas = (step[field] for step in steps for field in ("formula", "when") if field in step)
    assert {value for text in formulas for value in constants(text) if not isinstance(value, str)} == {0, 1}


def constants(source):
    """The numbers and texts of Python code, without its docstrings."""
    tree = ast.parse(source, mode="exec" if "\n" in source else "eval")
    notes = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    return {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in notes}


@pytest.fixture(scope="module")
def engine():
    root = Path(fitrules.__file__).parent
    return {str(path.relative_to(root)): constants(path.read_text("utf-8")) for path in root.rglob("*.py")}


def test_the_engine_holds_no_coefficient_of_the_guide(catalogue, engine):
    def distinctive(value):
        """Three significant figures or more: 0.5 and 20 occur in any program."""
        return (
            type(value) in (int, float)
            and len(f"{value:.12e}".partition("e")[0].replace(".", "").strip("0")) > 2
        )

    numbers = [entry.spec["value"] for entry in catalogue.section("parameters")]
    for entry in catalogue.section("tables"):
        numbers += [row.get(column) for row in entry.spec["rows"] for column in entry.spec.get("columns", ())]
    coefficients = set(filter(distinctive, numbers)) - {8760}  # a year is not the guide's own
    assert {11604, 0.3021, 0.0589} <= coefficients
    assert {file: held for file, values in engine.items() if (held := values & coefficients)} == {}


def test_the_evaluator_knows_no_name_of_the_guide(catalogue, engine):
    """Help texts may use a name as an example; code that knew one would hold it as a whole string."""
    plan = catalogue.plan
    names = {*plan.items, *(item.name for item in plan.items.values()), *plan.tables}
    names = {name for name in names if re.search("[_.]", name)} | {"mtbf", "igbt", *plan.entities.names}
    core = {file: values for file, values in engine.items() if Path(file).parts[0] in EVALUATOR}
    assert {Path(file).parts[0] for file in core} == EVALUATOR
    assert {file: held for file, values in core.items() if (held := values & names)} == {}
