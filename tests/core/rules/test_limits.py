"""The stated limits, whose rulesets are too large to keep, and links."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fitrules import RulesetError
from fitrules.core.rules import folder as limits
from tests.core.rules.folders import LABEL, write
from tests.core.rules.messages import messages


def rule(formula):
    return {"label": LABEL, "formula": formula}


@pytest.fixture
def tiny(tmp_path):
    path = tmp_path / "tiny"
    write(
        path / "ruleset.json", {"id": "tiny", "version": "1.0.0", "title": LABEL, "outputs": [{"name": "y"}]}
    )
    write(path / "model.json", {"rules": {"y": rule("1")}})
    return path


def parquet_table(tiny, table, name="t"):
    columns = {"c": {"label": LABEL, "optional": True}}
    write(tiny / f"tables/{name}.json", {"label": LABEL, "columns": columns, "rows": f"{name}.parquet"})
    pq.write_table(table, tiny / f"tables/{name}.parquet", compression="zstd", store_schema=False)


def repeated(text, count):
    return pa.DictionaryArray.from_arrays(pa.array([0] * count, pa.int32()), [text])


def test_length_of_a_formula(tiny):
    write(tiny / "model.json", {"rules": {"y": rule("1 +" + " " * 1996 + "1")}})
    assert messages(tiny) == ""
    write(tiny / "model.json", {"rules": {"y": rule("1 +" + " " * 1997 + "1")}})
    assert (
        messages(tiny)
        == "model.json: rules/y/formula: the formula has 2001 characters and the limit is 2000\n"
    )


@pytest.mark.parametrize("formula", ["(" * 900 + "1" + ")" * 900, "+".join(["1"] * 900), "-" * 1900 + "1"])
def test_nesting_of_a_formula(tiny, formula):
    write(tiny / "model.json", {"rules": {"y": rule(formula)}})
    assert "the formula nests more than 40 levels deep" in messages(tiny)


@pytest.mark.parametrize("length", [120, 2000])
def test_a_chain_of_rules(tiny, length):
    chain = {f"r{step}": rule(f"r{step + 1} + 1") for step in range(length)}
    write(tiny / "model.json", {"rules": {"y": rule("r0"), **chain, f"r{length}": rule("1")}})
    assert "rules and formulas nest more than 200 levels deep beneath it" in messages(tiny)


def test_a_tower_of_powers_overflows_at_once(tiny, cli):
    write(tiny / "model.json", {"rules": {"y": rule("9 ** 9 ** 9 ** 9")}})
    run = cli("eval", "--ruleset", tiny)
    assert (run.code, run.out) == (2, "")
    assert run.err.startswith("error: y: ")


def test_size_of_a_topic_file(tiny):
    (tiny / "big.json").write_text('{"format_version": 1}' + " " * 2**20)
    assert messages(tiny) == "big.json: the file is larger than the limit of 1 MiB\n"


@pytest.mark.parametrize(
    ("mebibytes", "message"),
    [
        (65, "tables/t.json: the file is larger than the limit of 64 MiB\n"),
        (129, ".: its files are larger than the limit of 128 MiB\n"),
    ],
)
def test_size_of_a_table_and_of_the_folder(tiny, mebibytes, message):
    (tiny / "tables").mkdir()
    with (tiny / "tables/t.json").open("wb") as file:
        file.truncate(mebibytes * 2**20)
    assert messages(tiny) == message


def test_number_of_files(tiny):
    for number in range(999):
        (tiny / f"{number}.json").touch()
    assert messages(tiny) == ".: it has 1001 files and the limit is 1000\n"


def test_number_of_items(tiny):
    write(tiny / "more.json", {"inputs": {f"x{number}": {"label": LABEL} for number in range(5000)}})
    assert messages(tiny) == ".: it defines more than the limit of 5000 items\n"


def test_number_of_cells(tiny):
    columns = {f"c{number}": {"label": LABEL} for number in range(1000)}
    write(tiny / "tables/t.json", {"label": LABEL, "columns": columns, "rows": [{"key": "a"}] * 10_000})
    assert messages(tiny) == ".: its tables have more than the limit of 10000000 cells\n"


def test_numbers_of_cases_methods_and_list_members(tiny):
    cases = [{"when": "true", "formula": "1"}] * 201
    methods = [{"method": f"m{number}", "formula": "1"} for number in range(51)]
    write(
        tiny / "more.json",
        {"rules": {"a": {"label": LABEL, "cases": cases}, "b": {"label": LABEL, "first_of": methods}}},
    )
    assert sorted(messages(tiny).splitlines()) == [
        "more.json: rules/a/cases: has a length of 201, and the limit is 200",
        "more.json: rules/b/first_of: has a length of 51, and the limit is 50",
    ]
    choices = [{"key": f"k{number}"} for number in range(63)]
    write(tiny / "more.json", {"inputs": {"x": {"label": LABEL, "type": "list", "choices": choices}}})
    assert messages(tiny) == "more.json: inputs/x: x has more than the 62 rows that a list can hold\n"


def test_number_of_changes(tiny):
    write(tiny / "changes.json", {"changes": [{"remove": "a/b", "reason": "R"}] * 5001})
    assert messages(tiny) == "changes.json: changes: has a length of 5001, and the limit is 5000\n"


def test_only_the_first_faults_are_listed(tiny):
    write(tiny / "more.json", {"rules": {f"r{number}": rule("1 +") for number in range(80)}})
    lines = messages(tiny).splitlines()
    assert (len(lines), lines[-1]) == (51, "there are more faults; these are the first 50")


@pytest.mark.parametrize(
    ("text", "count"), [("a", 1_000_001), ("a" * 2**16, 1100), ("a" * 2**23, 300)], ids=range(3)
)
def test_a_small_parquet_file_that_unpacks_to_too_much(tiny, text, count):
    parquet_table(tiny, pa.table({"key": repeated(text, count)}))
    assert (tiny / "tables/t.parquet").stat().st_size < 20_000
    assert messages(tiny) == "tables/t.parquet: it unpacks to more than 64 MiB or holds too many cells\n"


def test_parquet_counts_towards_the_size_of_the_folder(tiny, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FOLDER_BYTES", 2**20)
    for name in "tu":
        parquet_table(tiny, pa.table({"key": repeated("a" * 1000, 600)}), name)
    assert messages(tiny) == ".: its files are larger than the limit of 1 MiB\n"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pa.table({"key": ["a"], "c": [float("nan")]}), "tables/t/rows/a/c: nan is not a number"),
        (pa.table({"key": ["a"], "c": ["1"]}), "tables/t/rows/a/c: '1' is not a number"),
        (pa.table({"key": ["a"], "c": [b"1"]}), "tables/t/rows/a/c: b'1' is not a number"),
        (pa.table({"key": [7]}), "tables/t/rows/1: each row needs a 'key', as text in quotes"),
        (pa.table({"key": ["a", "a"]}), "tables/t/rows/a: two rows have this key"),
        (pa.table({"key": ["a"], "cc": [1]}), "tables/t/rows/a: unknown column 'cc'; did you mean 'c'?"),
        (pa.table([["a"], ["b"]], names=["key", "key"]), "two columns have the same name"),
    ],
)
def test_parquet_cells_are_checked_as_json_cells_are(tiny, table, message):
    parquet_table(tiny, table)
    assert messages(tiny) == f"tables/t.parquet: {message}\n"


@pytest.mark.parametrize("link", ["more.json", "tables/t.parquet", "tables"])
def test_a_link_out_of_the_folder(tiny, tmp_path, link):
    parquet_table(tiny, pa.table({"key": ["a"]}))
    write(tiny / "more.json", {})
    assert messages(tiny) == ""
    (tiny / link).symlink_to((tiny / link).rename(tmp_path / "outside"))
    file = "tables/t.json" if link == "tables" else link
    assert messages(tiny) == f"{file}: it links to a file outside the ruleset's folder\n"


def test_a_link_to_nothing(tiny):
    (tiny / "more.json").symlink_to("more.json")
    assert messages(tiny) == "more.json: no such file\n"


@pytest.mark.parametrize("in_lists", [False, True])
def test_a_category_counts_for_every_row_that_has_it(tmp_path, in_lists):
    cells = pa.DictionaryArray.from_arrays([0] * 700, ["x" * 100_000])
    cells = pa.ListArray.from_arrays(list(range(701)), cells) if in_lists else cells
    pq.write_table(pa.table({"note": cells}), tmp_path / "t.parquet")
    with pytest.raises(RulesetError, match="unpacks to more than 64 MiB"):
        limits.read_parquet(tmp_path / "t.parquet")
