import hashlib
import json
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import fitrules
from tests import toy
from tests.analysis.studies import formulas
from tests.benchmarks import baselines

CASE = baselines.case_of()


@pytest.fixture(scope="module")
def rates():
    return fitrules.load("igbt-failure-rate")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "work").mkdir()
    return tmp_path / "work"


def saved(frame, path):
    frame.to_parquet(path, row_group_size=70) if path.suffix == ".parquet" else frame.to_csv(
        path, index=False
    )
    return path


@pytest.fixture
def run(rates, folder):
    """Evaluate tables from files, in small pieces; gives the result and the rows written."""

    def batch(tables, suffix=".parquet", rules=rates, case=CASE, piece_rows=40, **options):
        files = {name: saved(frame, folder / f"{name}{suffix}") for name, frame in tables.items()}
        output = folder / "out.parquet"
        result = fitrules.evaluate_batch(
            rules, case, tables=files, output=output, piece_rows=piece_rows, **options
        )
        return result, pd.read_parquet(output)

    return batch


@pytest.mark.parametrize("suffix", [".parquet", ".csv"])
def test_rows_and_totals_agree_with_numpy(run, suffix):
    devices, done = baselines.discrete_devices(100).assign(quantity=3), []
    result, rows = run({"devices": devices}, suffix, progress=done.append)
    expected = baselines.discrete_numpy(devices)
    np.testing.assert_allclose(rows["failure_rate"], expected, rtol=1e-12)
    total = 3 * expected.sum()
    assert result.outputs == pytest.approx({"failure_rate": total, "mtbf": 1e9 / total}, rel=1e-12)
    assert rows["row"].tolist() == [row + (2 if suffix == ".csv" else 1) for row in range(100)]
    assert (done[0], done[-1], done) == (pytest.approx(0.4), 1, sorted(done))
    assert (result.rows, result.skipped) == (100, 0)
    assert {entry.name: entry.count for entry in result.totals.defaults}["devices.pi_pm"] == 100


@pytest.mark.parametrize("form", [lambda frame: frame, pa.table], ids=["DataFrame", "Arrow"])
def test_tables_in_memory(rates, folder, form):
    devices, parts = baselines.modules(12)
    tables = {"devices": form(devices), "parts": form(parts)}
    fitrules.evaluate_batch(rates, CASE, tables=tables, output=folder / "out.csv", piece_rows=7)
    written = pd.read_csv(folder / "out.csv")
    np.testing.assert_allclose(written["failure_rate"], baselines.modules_numpy(devices, parts), rtol=1e-12)


@pytest.mark.parametrize("suffix", [".parquet", ".csv"])
def test_parts_stay_with_their_modules_across_pieces(run, suffix):
    devices, parts = baselines.modules(50)
    parts = parts.drop(parts.index[9::30])
    _, rows = run({"devices": devices, "parts": parts}, suffix, piece_rows=23)
    np.testing.assert_allclose(rows["failure_rate"], baselines.modules_numpy(devices, parts), rtol=1e-12)
    assert rows["name"].tolist() == devices["name"].tolist()


def test_pieces_with_and_without_modules_share_one_file(run):
    modules, parts = baselines.modules(5)
    plain = baselines.discrete_devices(45)
    _, rows = run({"devices": pd.concat([plain, modules], ignore_index=True), "parts": parts})
    expected = [*baselines.discrete_numpy(plain), *baselines.modules_numpy(modules, parts)]
    np.testing.assert_allclose(rows["failure_rate"], expected, rtol=1e-12)
    assert rows["name"].notna().tolist() == [False] * 45 + [True] * 5


@pytest.mark.parametrize("on_error", ["raise", "skip"])
@pytest.mark.parametrize(
    "disorder",
    [
        lambda parts: parts.sample(frac=1, random_state=1),
        lambda parts: parts.iloc[::-1],
        lambda parts: pd.concat([parts.iloc[1:], parts.iloc[:1]]),
        lambda parts: parts.replace({"M13": "M99"}),
    ],
    ids=["shuffled", "reversed", "one-late", "unknown"],
)
def test_parts_out_of_order_are_refused_and_nothing_is_written(run, folder, disorder, on_error):
    devices, parts = baselines.modules(20)
    with pytest.raises(fitrules.InputError, match=r"parts\.parquet.*in the order of devices"):
        run({"devices": devices, "parts": disorder(parts)}, piece_rows=10, on_error=on_error)
    assert sorted(path.name for path in folder.iterdir()) == ["devices.parquet", "parts.parquet"]


def test_a_bad_part_is_named_by_its_row_and_skips_its_module(run):
    devices, parts = baselines.modules(20)
    expected = baselines.modules_numpy(devices, parts)
    parts.loc[152, "rth_jc"] = -1
    result, rows = run({"devices": devices, "parts": parts}, piece_rows=13, on_error="skip")
    assert "parts.parquet, row 153" in result.errors[0].source
    assert rows.loc[rows["error"].notna(), "name"].tolist() == ["M15"]
    assert result.outputs["failure_rate"] == pytest.approx(np.delete(expected, 15).sum())


def test_a_bad_row_stops_the_run_and_leaves_the_old_output(run, folder):
    devices = baselines.discrete_devices(100)
    devices.loc[90, "humidity@off"] = 170
    (folder / "out.parquet").write_text("old")
    with pytest.raises(fitrules.InputError, match=r"devices\.parquet, row 91.*devices\[#91\]\.humidity@off"):
        run({"devices": devices})
    assert (folder / "out.parquet").read_text() == "old"


def test_bad_rows_stand_beside_good_ones_even_a_whole_piece_of_them(run):
    devices = baselines.discrete_devices(130)
    expected = baselines.discrete_numpy(devices)
    devices = devices.astype({"vibration@on": object})
    devices.loc[40:79, "package"] = "TO999"
    devices.loc[85, "vibration@on"] = "loud"
    devices.loc[129, "junction_temp@on"] = np.nan
    expected[[*range(40, 80), 85, 129]] = np.nan
    result, rows = run({"devices": devices}, ".csv", on_error="skip")
    np.testing.assert_allclose(rows["failure_rate"], expected, rtol=1e-12)
    assert rows["error"].notna().tolist() == np.isnan(expected).tolist()
    assert "'loud' is not a number" in rows["error"][85]
    assert result.outputs["failure_rate"] == pytest.approx(np.nansum(expected))
    assert (result.skipped, len(result.errors)) == (42, 20)
    assert "devices: the totals leave out 42 of 130 rows, which have errors" in map(str, result.warnings)


def test_no_good_row_is_an_error_that_says_why(run):
    with pytest.raises(fitrules.InputError, match=r"(?s)every row of devices has an error.*TO999"):
        run({"devices": baselines.discrete_devices(50).assign(package="TO999")}, on_error="skip")


@pytest.mark.parametrize("named", [lambda n: f"Q{n}", int], ids=["text", "numbers"])
def test_a_name_repeated_in_another_piece_is_caught(run, folder, refusal, named):
    names = [named(n) for n in (*range(95), 3, 96, 50, 98, 99)]
    assert refusal(run, {"devices": baselines.discrete_devices(100).assign(name=names)}) == [
        f"devices[{named(3)}]: rows 4 and 96 of devices have the same name",
        f"devices[{named(50)}]: rows 51 and 98 of devices have the same name",
    ]
    assert [path.name for path in folder.iterdir()] == ["devices.parquet"]


def test_names_are_compared_as_the_engine_reads_them(run, refusal):
    devices = baselines.discrete_devices(50).assign(name=["Q1", *[" "] * 48, " Q1 "])
    assert refusal(run, {"devices": devices}) == ["devices[Q1]: rows 1 and 50 of devices have the same name"]


def test_any_ruleset_with_a_long_table(run, fleet):
    cycles = pd.DataFrame({"swing": np.linspace(80, 170, 91), "count": 2})
    result, _ = run({"cycles": cycles}, rules="sintered-copper", case=None)
    damage = 2 / formulas.sintered_copper(cycles["swing"])
    assert result.outputs["damage"] == pytest.approx(damage.sum())
    assert result.totals.validity[0].damage_share == pytest.approx(damage[:10].sum() / damage.sum())
    lorries = pd.DataFrame({"age": range(9), "depot": "North"})
    _, rows = run({"lorries": lorries}, rules=fleet(), case=toy.CASE, piece_rows=4, outputs=["standing"])
    assert rows.to_dict("list") == {"row": list(range(1, 10)), "standing": [70] * 6 + [100] * 3}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"set": {"devices[#1].quantity": 2}}, "cannot set one row"),
        ({"outputs": ["parts.failure_rate"]}, "only the outputs of devices"),
        ({"case": CASE | {"parts": [{"device": "M1"}]}}, "parts: give it as a file"),
        ({"piece_rows": 0}, "at least 1"),
        ({"tables": {}}, "give tables={'devices': file}"),
        ({"tables": {"devices": baselines.discrete_devices(1).head(0)}}, "no rows"),
    ],
)
def test_refusals(run, refusal, options, message):
    assert message in refusal(run, **{"tables": {"devices": baselines.discrete_devices(3)}} | options)[0]


def test_the_command_prints_totals_that_say_what_they_leave_out(cli, folder):
    devices = baselines.discrete_devices(50).rename(columns={"package": "Housing"})
    expected = baselines.discrete_numpy(baselines.discrete_devices(50))[1:].sum()
    devices.loc[0, "humidity@off"] = -1
    source, case, output = saved(devices, folder / "d.parquet"), folder / "case.json", folder / "o.parquet"
    case.write_text(json.dumps(CASE))
    arguments = ["batch", case, f"--table=devices={source}", "--column=package=Housing", "--skip-bad-rows"]
    run = cli(*arguments, "-o", output)
    assert f"{expected:.7g}" in run.out and "the totals leave out 1 of 50 rows" in run.out
    assert "skipped: " in run.err and "\x1b" not in run.err
    summary = cli(*arguments, "-o", output, "--format", "json").json
    assert summary["batch"] == {"entity": "devices", "output": str(output), "rows": 50, "skipped": 1}
    files = {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in (case, source, output)}
    assert summary["files"] == files
    assert "never written over" in cli(*arguments, "-o", source).err


def test_progress_shows_on_a_terminal(cli, folder, monkeypatch):
    source = saved(pd.DataFrame({"swing": [100.0] * 9}), folder / "cycles.parquet")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    run = cli("batch", "--ruleset=sintered-copper", f"--table=cycles={source}", "-o", folder / "o.parquet")
    assert "100%" in run.err
