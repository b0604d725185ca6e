import contextlib
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import fitrules
from fitrules.api.ruleset import plan_of
from fitrules.authoring.maintenance.sealing import release
from fitrules.authoring.maintenance.table_export import export_table
from fitrules.authoring.maintenance.table_import import import_table
from fitrules.authoring.maintenance.table_reading import read_rows
from tests.core.rules.folders import LABEL, TOTAL, TOY, edit, overlay, read, snapshot, total, toy_copy, write

AWKWARD = [
    {"key": "007", "c": 0.1 + 0.2, "flag": True, "aliases": ["a;b", " c"], "note": "=1+1"},
    {"key": "1E5", "c": 1 / 3, "flag": False, "label_en": " padded ", "note": "-"},
    {"key": "2.10", "c": 2 / 3 * 1e-300, "label_zh": "中文，“引号”", "note": 'two\nlines, "quoted"'},
    {"key": "#1", "c": 1.234, "note": "n/a", "source": "e\u0301"},
    {"key": "=A1", "c": -1234567.8901234567, "note": "TRUE"},
    {"key": "blank"},
]


@pytest.fixture
def draft(tmp_path):
    return toy_copy(tmp_path / "draft", sealed=False)


@pytest.fixture
def awkward(draft):
    columns = {
        "c": {"label": LABEL, "optional": True},
        "flag": {"label": LABEL, "type": "boolean", "optional": True},
    }
    write(draft / "tables/odd.json", {"label": LABEL, "columns": columns, "rows": AWKWARD})
    release(draft)
    return draft


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_every_bundled_table_survives_a_round_trip(tmp_path, suffix):
    count = 0
    for entry in fitrules.list_rulesets():
        ruleset, file = fitrules.load(entry.path), tmp_path / f"table{suffix}"
        for name in (stored.stem for stored in entry.path.glob("tables/*.json")):
            table = plan_of(ruleset).document["tables"][name]
            export_table(ruleset, name, file)
            # Against a table with one blank row, so that no cell can be taken over from the old ones.
            blank = {column: None for row in table["rows"] for column in row} | {"key": "?"}
            rows, found = read_rows(file, table | {"rows": [blank]}, {})
            assert (rows, found.notices) == (table["rows"], ()), name
            count += 1
    assert count > 40


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".parquet"])
def test_awkward_cells_survive_a_round_trip(awkward, tmp_path, cli, suffix):
    before, file = snapshot(awkward), tmp_path / f"odd{suffix}"
    assert cli("export-table", awkward, "odd", "-o", file).code == 0
    run = cli("import-table", awkward, "odd", file)
    assert (run.code, run.out, run.err) == (0, "No cell of odd changed, so the hash is the same\n", "")
    assert snapshot(awkward) == before


@pytest.mark.parametrize("shown", ["0.666666666666667", "0.666666666666666"])
def test_a_number_cut_to_15_digits_is_no_edit(draft, tmp_path, shown):
    edit(draft / "tables/kinds.json", '"mass": 0.5', f'"mass": {2 / 3}')
    before, file = fitrules.load(draft).hash, tmp_path / "kinds.csv"
    file.write_text(f"key,rate,mass\nbolt,10,1\nnut,20,{shown}\n")
    assert import_table(draft, "kinds", file).ruleset.hash == before
    file.write_text("key,rate,mass\nbolt,10,1\nnut,20,0.666666666666668\n")
    assert import_table(draft, "kinds", file).changed == (("nut", "mass"),)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_workbook_saved_by_libreoffice_keeps_the_hash(awkward, tmp_path):
    export_table(awkward, "odd", tmp_path / "odd.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", "odd.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    saved = tmp_path / "saved/odd.xlsx"
    assert 1 / 3 not in [cell.value for row in openpyxl.load_workbook(saved).active for cell in row]
    assert import_table(awkward, "odd", saved).ruleset.hash == read(awkward / "seal.json")["hash"]


def test_an_edited_cell_changes_one_line(draft, tmp_path, cli):
    file = tmp_path / "kinds.xlsx"
    export_table(draft, "kinds", file)
    book = openpyxl.load_workbook(file)
    assert (book.active["A3"].value, book.active["E1"].value) == ("nut", "rate")
    book.active["E3"] = 25
    book.save(file)
    assert "1 cell changed: kinds[nut].rate" in cli("import-table", draft, "kinds", file).out
    expected = (TOY / "tables/kinds.json").read_bytes().replace(b'"rate": 20', b'"rate": 25')
    assert (draft / "tables/kinds.json").read_bytes() == expected


def test_storage_changes_neither_seal_nor_results(tmp_path):
    copy = toy_copy(tmp_path / "copy")
    for name in ("kinds", "sizes"):
        import_table(copy, name, export_table(copy, name), storage="parquet")
        assert read(copy / f"tables/{name}.json")["rows"] == f"{name}.parquet"
    assert (fitrules.load(copy).draft, total(copy)) == (False, TOTAL)
    for name in ("kinds", "sizes"):
        import_table(copy, name, export_table(copy, name), storage="json")
    assert snapshot(copy) == snapshot(TOY)


def test_edits_to_an_inherited_table_become_changes(tmp_path, cli):
    ours, file = overlay(tmp_path / "ours"), tmp_path / "kinds.csv"
    file.write_text("key;aliases;rate;mass\nbolt;;12,5;1\npin;peg；dowel;3;0,1\n", encoding="utf-8")
    arguments = ["import-table", ours, "kinds", file, "--search-path", TOY]
    assert "give a --reason" in cli(*arguments).err
    run = cli(*arguments, "--reason", "Returns.")
    assert "examples/one-bolt must be brought up to date" in run.err
    assert read(ours / "changes.json")["changes"] == [
        {"change": "tables/kinds/rows/bolt", "set": {"rate": 12.5, "aliases": None}, "reason": "Returns."},
        {
            "add": "tables/kinds/rows/pin",
            "set": {"aliases": ["peg", "dowel"], "rate": 3, "mass": 0.1},
            "reason": "Returns.",
        },
        {"remove": ["tables/kinds/rows/nut"], "reason": "Returns."},
    ]
    assert total(ours, {"parts": [{"kind": "螺栓"}, {"kind": "dowel"}]}) == 75 + 18 + 1
    assert "No cell of kinds changed" in cli(*arguments).out


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        (
            "kinds",
            "key,rate,mass\nbolt,10,1\nnut,-1,1",
            'row 3, column B "rate": tables/kinds/rows/nut/rate: -1 is outside',
        ),
        ("kinds", "key,rate,mass\nbolt,ten,1", 'row 2, column B "rate"'),
        ("kinds", "key,rate,mass\nbolt,,1", "the cell is blank"),
        (
            "kinds",
            "key,rate,mass\nbolt,1,1\nbolt,2,2",
            "row 3, column A \"key\": an earlier row has the key 'bolt'",
        ),
        ("kinds", "key,rate,mass\nbolt,1,1\n,2,2", "each row needs a key"),
        ("kinds", "key,rate\nbolt,1", "mass"),
        ("kinds", "key,rate,mass", "no rows"),
        (
            "sizes",
            "key,from,below,factor\nsmall,0,5,1\nlarge,6,,2",
            "row 3: tables/sizes/rows/large: the band leaves a gap",
        ),
        ("kind", "key\na", "did you mean 'kinds'"),
    ],
)
def test_a_faulty_import_names_the_cell_and_writes_nothing(draft, tmp_path, cli, table, text, message):
    (tmp_path / "in.csv").write_text(text + "\n")
    before = snapshot(draft)
    run = cli("import-table", draft, table, tmp_path / "in.csv")
    assert (run.code, snapshot(draft)) == (2, before)
    assert message in run.err


def test_a_row_that_looks_like_a_total_is_never_lost(draft, tmp_path):
    edit(draft / "tables/kinds.json", '"nut"', '"sum"')
    export_table(draft, "kinds", tmp_path / "kinds.csv")
    with contextlib.suppress(fitrules.InputError):
        import_table(draft, "kinds", tmp_path / "kinds.csv")
    assert list(export_table(draft, "kinds").key) == ["bolt", "sum"]


def test_a_sealed_ruleset_takes_no_edits(tmp_path):
    copy = toy_copy(tmp_path / "copy")
    with pytest.raises(fitrules.InputError, match="is sealed; import into a new version"):
        import_table(copy, "kinds", pd.DataFrame({"key": ["bolt"], "rate": [1], "mass": [1]}))
    assert snapshot(copy) == snapshot(TOY)


def test_an_export_never_replaces_a_file_of_the_ruleset(draft, cli):
    import_table(draft, "kinds", export_table(draft, "kinds"), storage="parquet")
    before = snapshot(draft)
    for file in ("tables/kinds.parquet", "tables/kinds.json"):
        assert cli("export-table", draft, "kinds", "-o", draft / file).code == 2
    assert snapshot(draft) == before


def test_a_parquet_file_prints_as_the_rows_of_a_json_table(draft, cli):
    import_table(draft, "kinds", export_table(draft, "kinds"), storage="parquet")
    lines = Path(TOY, "tables/kinds.json").read_text(encoding="utf-8").splitlines()
    expected = [line.strip().removesuffix(",") for line in lines if '{"key"' in line]
    assert cli("export-table", draft / "tables/kinds.parquet").out.splitlines() == expected
