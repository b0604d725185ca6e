"""Curves and tables with two keys, through export and import."""

import pytest

import fitrules
from tests.core.rules import published_hash
from tests.core.rules.device import PARTS, RATES, curve, model, results
from tests.core.rules.folders import overlay, read


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_curve_goes_out_and_comes_back_with_its_hash(tmp_path, suffix):
    tables = {"c": curve(lambda a, b: a * b, a=[-1, 0.1 + 0.2, 1e-7], b=[10, 9])}
    folder, file = model(tmp_path / "base", "c[x, y].z", tables=tables), tmp_path / f"c.{suffix}"
    before = fitrules.load(folder).hash
    assert list(fitrules.export_table(folder, "c", file))[:3] == ["a", "b", "z"]
    done = fitrules.import_table(folder, "c", file, storage="parquet")
    assert (done.changed, done.added, read(folder / "tables/c.json")["rows"]) == ((), (), "c.parquet")
    fitrules.format_ruleset(folder)
    assert before == fitrules.load(folder).hash == published_hash.content_hash(folder)


def test_an_import_edits_a_curve_of_its_own_or_of_the_base(tmp_path):
    base, rows = (
        model(tmp_path / "base", "c[x].z", tables={"c": curve(lambda a: a * a, a=[1, 2, 4])}),
        {"a": [1, 2, 8], "z": [1, 3, 9]},
    )
    for folder, reason in ((overlay(tmp_path / "more", base=base), "Measured."), (base, None)):
        done = fitrules.import_table(folder, "c", rows, reason=reason, search_path=[tmp_path])
        assert (done.changed, done.added, done.removed) == ((("2", "z"),), ("8",), ("4",))
        assert results(folder, x=[5]) == [6]
    assert read(base / "tables/c.json")["rows"][0] == {"a": 1, "z": 1}


def test_the_table_goes_out_and_comes_back(tmp_path):
    folder = model(tmp_path, "rates[family, grade].rate", tables={"rates": RATES}, inputs=PARTS)
    frame = fitrules.export_table(folder, "rates")
    frame.loc[len(frame), ["family", "grade", "rate"]] = ["mica", "a", 9]
    assert fitrules.import_table(folder, "rates", frame).added == ("mica, a",)
    assert results(folder, family=["mica"], grade=["a"]) == [9]
