import math
import pickle
import pickletools

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy.interpolate import RegularGridInterpolator

import fitrules
from fitrules.core.evaluation import runner
from tests.core.rules import published_hash
from tests.core.rules.device import curve, evaluate, labelled, model, results, warnings
from tests.core.rules.folders import add, change, overlay


def square(folder, outside, formula="c[x].z"):
    return model(folder / "base", formula, tables={"c": curve(lambda a: a * a, outside, a=[1, 2, 4])})


def test_four_axes_agree_with_scipy_inside_and_out(tmp_path):
    random = np.random.default_rng(1)
    axes = {"a": [-1, 0, 2.5], "b": [1, 10], "c": [0, 1, 3, 9], "d": [-40, 25, 150]}
    grid = random.random([len(points) for points in axes.values()])

    def value(**point):
        return grid[tuple(axes[name].index(at) for name, at in point.items())]

    tables = {"g": curve(value, "extrapolate", **axes)}
    folder = model(tmp_path, "g[x, y, x + y, 20 * y].z", tables=tables)
    x, y = random.uniform(-2, 3, 5000), random.uniform(-3, 12, 5000)
    reference = RegularGridInterpolator(list(axes.values()), grid, bounds_error=False, fill_value=None)
    assert results(folder, x=x, y=y) == pytest.approx(reference(np.c_[x, y, x + y, 20 * y]), abs=1e-11)


@pytest.mark.parametrize(
    ("logs", "law"),
    [("a z", lambda a: 3 * a**-2.5), ("z", lambda a: math.exp(a / 7)), ("a", lambda a: 4 - math.log(a))],
)
def test_a_law_that_is_straight_on_its_scales_is_exact(tmp_path, logs, law):
    columns = {name: {"scale": "log"} for name in logs.split()}
    folder = model(tmp_path, "c[x].z", tables={"c": curve(law, "extrapolate", columns, a=[1, 10, 30])})
    assert results(folder, x=[0.5, 3, 10, 50]) == pytest.approx([law(a) for a in (0.5, 3, 10, 50)], rel=1e-12)


@pytest.mark.parametrize(("outside", "expected"), [("hold", [1, 10, 16]), ("extrapolate", [-2, 10, 22])])
def test_what_lies_outside_is_reported(tmp_path, outside, expected):
    result = evaluate(square(tmp_path, outside), x=[0, 3, 5])
    assert result.table("parts")["result"].tolist() == expected
    (warning,) = warnings(result)
    assert (warning.code, warning.where) == ("outside-curve", "parts[#1].x")
    assert "a = 0 is outside the curve c, which covers 1 … 4" in warning.message
    assert "1 more row" in warning.message
    assert "超出曲线" in warning.text("zh")


def test_a_curve_refuses_only_on_branches_taken(tmp_path):
    folder = square(tmp_path, "refuse", "c[x].z if y > 0 else -1")
    assert results(folder, x=[3, 9, 0.3 / 0.1 - 2], y=[1, 0, 1]) == [10, -1, 1]
    with pytest.raises(fitrules.InputError, match=r"parts\[#2\].x: a = 9 is outside") as refusal:
        evaluate(folder, x=[3, 9], y=[1, 1])
    assert [fault.code for fault in refusal.value.problems] == ["outside-curve"]


def test_a_ruleset_can_ask_what_lies_outside(tmp_path):
    result = evaluate(square(tmp_path, "refuse", "-x if outside(c[x]) else c[x].z"), x=[0.5, 4, 5])
    assert (result.table("parts")["result"].tolist(), warnings(result)) == ([-0.5, 16, -5], [])


def test_an_axis_may_have_one_point_and_its_own_outside(tmp_path):
    table = curve(lambda a, b: 2 * a, "refuse", {"b": {"outside": "hold"}}, a=[0, 1], b=[150])
    folder = model(tmp_path, "c[x, y].z", tables={"c": table})
    assert warnings(evaluate(folder, x=[0.25], y=[150])) == []
    result = evaluate(folder, x=[0.25], y=[25])
    assert result.value("parts[#1].result") == 0.5
    assert "b = 25 is outside the curve c, which covers 150;" in warnings(result)[0].message


@pytest.mark.parametrize("points", [[1], [1, 2]])
def test_no_undefined_number_hides_in_a_curve(tmp_path, points):
    folder = model(tmp_path, "c[sqrt(x)].z", tables={"c": curve(lambda a: a, "hold", a=points)})
    with pytest.raises(fitrules.InputError, match="no finite result"):
        evaluate(folder, x=[1, -1])


def test_chunks_and_phases_count_the_same_rows(tmp_path, monkeypatch):
    entities = {"parts": labelled(), "phases": labelled(axis=True)}
    tables, inputs = {"c": curve(lambda a: 2 * a, "hold", a=[0, 3000])}, {"phases.load": labelled()}
    folder = model(tmp_path, "sum(phases, c[x * load].z)", tables=tables, entities=entities, inputs=inputs)
    x = np.arange(6000.0)
    monkeypatch.setattr(runner, "CHUNK_ELEMENTS", 6000)
    result = fitrules.load(folder).evaluate({"parts": {"x": x}, "phases": {"load": [0.5, 1]}})
    assert result.table("parts")["result"].tolist() == pytest.approx(x + 2 * np.minimum(x, 3000))
    assert "2998 more rows" in warnings(result)[0].message


def test_a_point_can_be_varied_but_not_moved(tmp_path):
    folder = square(tmp_path, "hold")
    varied = evaluate(folder, {"vary": {"c[4.0].z": [16, 24]}}, x=[1.5, 3])
    assert varied.table("parts")["result"].tolist() == [2.5, 10, 2.5, 14]
    for address in ("c[4].a", "c[-4].z", "c[1].z"):
        with pytest.raises(fitrules.InputError):
            evaluate(folder, {"vary": {address: [5, 6]}}, x=[3])


def test_explain_shows_the_neighbouring_points(tmp_path):
    tables = {"c": curve(lambda a, b: a * b, "extrapolate", a=[1, 2, 4], b=[10, 20])}
    tree = evaluate(model(tmp_path, "c[x, y].z", tables=tables), x=[5], y=[20 - 4e-15]).explain(
        "parts[#1].result"
    )
    found = tree.children[0]
    assert (found.address, found.origin, found.value) == ("c[5, 20].z", "curve", pytest.approx(100))
    assert [(cell.address, cell.value) for cell in found.children] == [("c[2, 20].z", 40), ("c[4, 20].z", 80)]
    assert "extrapolated" in found.notes[0]


def test_an_overlay_edits_and_adds_points(tmp_path):
    changes = change("tables/c/rows/2", z=2), add("tables/c/rows/8", a=8, z=0)
    folder = overlay(tmp_path / "more", *changes, base=square(tmp_path, "refuse"))
    assert results(folder, x=[2, 6]) == [2, 8]


def test_an_overlay_supplies_an_abstract_curve(tmp_path):
    full = curve(lambda a: 2 * a, a=[0, 1])
    tables = {"c": full | {"abstract": True, "rows": []}}
    base = model(tmp_path / "base", "c[x].z", tables=tables, manifest={"abstract": True})
    by_file = overlay(tmp_path / "file", base=base, files={"tables/c.json": full})
    by_change = overlay(tmp_path / "change", change("tables/c", rows=full["rows"]), base=base)
    assert results(by_file, x=[0.25]) == results(by_change, x=[0.25]) == [0.5]
    with pytest.raises(fitrules.RulesetError, match="the curve is abstract"):
        results(overlay(tmp_path / "none", base=base), x=[0.25])
    other = {"tables/c.json": curve(lambda b: b, b=[0, 1])}
    with pytest.raises(fitrules.RulesetError, match="has the axes a"):
        results(overlay(tmp_path / "other", base=base, files=other), x=[0.25])


def test_parquet_and_json_give_one_hash(tmp_path):
    table = curve(lambda a, b: a * b, a=[-1, 0.1 + 0.2, 1e-7], b=[10, 9])
    plain = model(tmp_path / "plain", "c[x, y].z", tables={"c": table})
    packed = model(tmp_path / "packed", "c[x, y].z", tables={"c": table | {"rows": "c.parquet"}})
    pq.write_table(pa.Table.from_pylist(table["rows"][::-1]), packed / "tables/c.parquet")
    fitrules.format_ruleset(plain)
    assert fitrules.load(plain).hash == fitrules.load(packed).hash == published_hash.content_hash(packed)
    assert results(packed, x=[-0.5], y=[9.5]) == pytest.approx([-4.75])


def test_a_sparse_grid_is_refused_before_it_is_laid_out(tmp_path):
    table = curve(lambda **_: 1, a=[0], b=[0], c=[0], d=[0])
    table["rows"] = [dict.fromkeys("abcdz", number) for number in range(2000)]
    with pytest.raises(fitrules.RulesetError, match="no row for the point 0, 0, 0, 1"):
        fitrules.load(model(tmp_path, "g[x, x, x, x].z", tables={"g": table}))


def test_a_pickled_ruleset_holds_no_path_object(tmp_path):
    folder = overlay(tmp_path / "more", change("tables/c/rows/2", z=2), base=square(tmp_path, "hold"))
    stored = pickle.dumps(fitrules.load(folder, search_path=[tmp_path]))
    assert not [word for _, word, _ in pickletools.genops(stored) if str(word).startswith("pathlib")]
    assert pickle.loads(stored).evaluate({"parts": {"x": [3]}}).value("parts[#1].result") == 9
