import pyarrow as pa
import pytest

import fitrules
from tests.authoring.heaters import saved, with_grids
from tests.core.rules.folders import edit, read

CASE = {"parts": [{"kind": "film", "load": 15}]}


@pytest.fixture
def folder(tmp_path):
    return saved(tmp_path, with_grids())


def total(folder):
    return fitrules.load(folder, search_path=folder.parent).evaluate(CASE).outputs["total"]


def test_formatting_keeps_the_hash_and_takes_windows_line_ends(folder):
    before = fitrules.load(folder).hash
    fitrules.format_ruleset(folder)
    assert '    {"load": 10, "factor": 2},\n' in (folder / "tables/derating.json").read_text("utf-8")
    for file in folder.rglob("*.json"):
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert (fitrules.format_ruleset(folder, check=True).changed, fitrules.load(folder).hash) == ((), before)


@pytest.mark.parametrize("table", ["derating", "finishes"])
@pytest.mark.parametrize("suffix", ["xlsx", "csv", "parquet"])
def test_a_table_comes_back_as_it_left(folder, tmp_path, table, suffix):
    before, file = fitrules.load(folder).hash, tmp_path / f"rows.{suffix}"
    assert "key" not in fitrules.export_table(folder, table, file)
    found = fitrules.import_table(folder, table, file, storage="parquet")
    assert (found.changed, found.added, fitrules.load(folder).hash) == ((), (), before)


def test_a_point_that_a_spreadsheet_rounded_is_the_same_point(folder):
    rows = fitrules.export_table(folder, "derating")
    rows.loc[1, "load"], rows.loc[3, "factor"] = 0.333333333333333, 6
    found = fitrules.import_table(folder, "derating", rows)
    assert (found.changed, found.added, total(folder)) == ((("20", "factor"),), (), 20 * 7.5 * 4 * 3)
    assert read(folder / "tables/derating.json")["rows"][1] == {"load": 1 / 3, "factor": 1.5}


def test_an_overlay_has_the_format_of_its_base_and_takes_new_points(folder, tmp_path):
    ours = fitrules.new_ruleset(folder, id="ours", folder=tmp_path / "ours").folder
    fitrules.export_table(folder, "derating", tmp_path / "rows.csv")
    edit(tmp_path / "rows.csv", "20.0,4.0", "15,5")
    found = fitrules.import_table(
        ours, "derating", tmp_path / "rows.csv", reason="Measured.", search_path=tmp_path
    )
    assert (found.added, found.removed, total(ours)) == (("15",), ("20",), 20 * 7.5 * 5 * 3)
    assert read(ours / "ruleset.json")["format_version"] == 2


def test_too_many_rows_are_refused_before_they_are_compared(folder, monkeypatch):
    monkeypatch.setattr("fitrules.authoring.maintenance.table_reading.MAX_TABLE_ROWS", 2)
    with pytest.raises(fitrules.InputError, match="it has 3 rows, and a table may have 2"):
        fitrules.import_table(folder, "derating", pa.table({"load": [1, 2, 3], "factor": [1, 1, 1]}))


def test_show_has_every_construct(folder, cli):
    whole = cli("show", folder, "--format", "markdown").out
    for text in (
        "arrhenius(t)",
        "kelvin(t, offset)",
        "`cold`",
        "held at the nearest end",
        "finishes[kind, cover]",
    ):
        assert text in whole
    (entry,) = cli("show", folder, "arrhenius", "--format", "json").json["entries"]
    assert (entry["used_by"], "parameters/energy" in entry["uses"]) == (["rules/parts.heat"], True)
    assert (
        "rules/parts.rate"
        in cli("show", folder, "derating[10]", "--format", "json").json["entries"][0]["used_by"]
    )


def test_the_abstract_curves_of_a_base_are_imported_one_at_a_time(tmp_path):
    files = with_grids()
    files["ruleset"]["abstract"] = True
    files["tables/derating"] = files["tables/spare"] = files["tables/derating"] | {
        "abstract": True,
        "rows": [],
    }
    ours = fitrules.new_ruleset(saved(tmp_path, files), id="ours", folder=tmp_path / "ours").folder

    def fill(table, factors, **options):
        points = pa.table({"load": [10, 20], "factor": factors})
        return fitrules.import_table(ours, table, points, search_path=tmp_path, **options)

    with pytest.raises(fitrules.InputError, match="factor"):
        fill("derating", [1, None])
    assert not (ours / "tables").exists()
    assert [notice.where for notice in fill("derating", [1, 3]).warnings] == ["tables/spare"]
    assert fill("spare", [1, 1], storage="parquet").warnings == ()
    assert total(ours) == 20 * 7.5 * 2 * 3
