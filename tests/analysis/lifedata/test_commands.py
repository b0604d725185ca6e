import re
import runpy
from pathlib import Path

import pytest
from scipy import stats

from tests.analysis.lifedata.logs import BUILT_IN, made_up_log

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples" / "life-data"


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_end_of_life_feeds_weibull_and_calibrate_as_it_is(cli, tmp_path, suffix):
    log, results = tmp_path / "log.csv", tmp_path / f"results.{suffix}"
    made_up_log().assign(**{"swing [K]": 170}).to_csv(log, index=False)
    run = cli("end-of-life", log, "-o", results)
    assert re.search(r"lift-off +21500 +vce_sat", run.out)
    assert re.search(r"survivor +50000 +still running", run.out)

    data = stats.CensoredData.right_censored(
        *zip(*[(n, why is None) for n, why in BUILT_IN.values()], strict=True)
    )
    shape, _, scale = stats.weibull_min.fit(data, 3, floc=0, scale=5e4)
    run = cli("weibull", results, "--format", "json")
    (group,) = run.json["groups"]
    assert (group["shape"], group["scale"]) == pytest.approx((shape, scale), rel=1e-4)
    assert "only 3 failures" in run.err

    run = cli(
        "calibrate", results, "--ruleset", "sintered-copper", "--fit", "scale_factor", "--format", "json"
    )
    (group,) = run.json["groups"]
    assert group["estimates"]["scale_factor"]["value"] == pytest.approx(scale * 170**5.9, rel=1e-4)


def test_a_refusal_exits_with_2_and_writes_nothing(cli, tmp_path):
    (results := tmp_path / "results.csv").write_text("life\n10\n10\n10\n")
    run = cli("weibull", results, "--plot", tmp_path / "plot.png", "-o", tmp_path / "fit.json")
    assert (run.code, run.out) == (2, "")
    assert "no finite Weibull estimate" in run.err
    assert list(tmp_path.iterdir()) == [results]


def test_overlays_by_group_validate_and_diff(cli, tmp_path):
    fit = ("--ruleset", "humidity-life", "--fit", "base_life", "--by", "test")
    assert cli("calibrate", EXAMPLES / "humidity-tests.csv", *fit, "--write-overlay", tmp_path).code == 0
    assert sorted(folder.name for folder in tmp_path.iterdir()) == ["a", "b", "c"]
    assert cli("validate", tmp_path / "b").code == 0
    run = cli("diff", "humidity-life", tmp_path / "b")
    assert run.code == 1
    assert "base_life" in run.out


def test_plan_test_prints_the_factor_the_time_and_the_caveat(cli):
    conditions = ("--use", "swing=90", "--test", "swing=170", "--cycle-time", 2)
    run = cli("plan-test", "--ruleset", "sintered-copper", *conditions)
    assert re.search(r"Acceleration factor +42\.6.*\nThe test takes +18\.46 +h", run.out)
    assert "same mechanism" in run.out


def test_the_humidity_paper_is_reproduced_and_a_joint_fit_differs(capsys):
    found = runpy.run_path(str(EXAMPLES / "humidity_paper.py"))
    figures = [*found["median"].values(), found["x"], found["y"], found["b10"]]
    assert figures == pytest.approx([3023, 309, 490, 20.5, 1.37, 1210], rel=0.01)
    joint = re.findall(r"all 15, [a-zA-Z ]+(\S+) \(.*?\) +\S+ \((\S+) to", capsys.readouterr().out)
    assert [(16 <= float(x) <= 17, float(lowest_y) < 0) for x, lowest_y in joint] == [(True, True)] * 2
