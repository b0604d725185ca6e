"""The constants of `humidity-life`, worked out again from the 15 failure times behind them.

The times in humidity-tests.csv are those of Tables 1 to 3 of Mitsubishi Electric's paper
高压 IGBT 模块在湿度影响下的寿命预估模型研究.

The paper does not name its estimator. Its figures follow from rank regression on Y with mean ranks, where
the shortest and the longest life keep their ranks but stay out of the line. Nothing is rounded here, which
accounts for the differences that remain.
"""

from math import log
from pathlib import Path

import pandas as pd

import fitrules

PAPER_METHOD = {"method": "rank_y", "ranks": "mean"}
HOURS_PER_YEAR = 8760

model = fitrules.load("humidity-life")
results = pd.read_csv(Path(__file__).with_name("humidity-tests.csv"))
extreme = results["life"].isin([315, 780])

# Step 1: a median life for each test, and each exponent from the two tests that differ in its stress.
by_test = fitrules.weibull(results.assign(excluded=extreme), by="test", **PAPER_METHOD)
median = {group.name: group.b_life(50).value for group in by_test.groups}
x = log(median["A"] / median["B"]) / log(95 / 85)
y = log(median["C"] / median["B"]) / log(2800 / 2000)

# Step 2: every life converted to the reference condition, and one Weibull line through them all.
conditions = {"periods": results[["ambient_temp", "humidity", "voltage"]]}
converted = model.evaluate(conditions, set={"humidity_exponent": x, "voltage_exponent": y})
years = results["life"] * converted.value("periods.acceleration") / HOURS_PER_YEAR
pooled = fitrules.weibull({"life": years, "excluded": extreme}, **PAPER_METHOD)
b10 = pooled.groups[0].b_life(10).value

print("The paper's two steps        here  published")
for name, value, published in [
    ("median of test A (h)", median["A"], 3023),
    ("median of test B (h)", median["B"], 309),
    ("median of test C (h)", median["C"], 490),
    ("humidity exponent x", x, 20.5),
    ("voltage exponent y", y, 1.37),
    ("B10 life (years)", b10, 1210),
]:
    print(f"  {name:22} {value:8.4g} {published:10}")

print(f"\n{'One joint fit, with 90 % intervals':38}{'x':23}{'y':23}B10 (years)")
for title, rows, method in [
    ("all 15, least squares", results, "least_squares"),
    ("all 15, Weibull likelihood", results, "weibull"),
    ("without 315 h and 780 h", results[~extreme], "least_squares"),
]:
    fit = ["humidity_exponent", "voltage_exponent", "base_life"]
    (joint,) = fitrules.calibrate(rows, model, fit=fit, method=method, failure_probability=10).groups
    *exponents, base_life = joint.estimates.values()
    cells = [f"{e.value:.3g} ({e.lower:.3g} to {e.upper:.3g})" for e in exponents]
    print(f"  {title:36}{cells[0]:23}{cells[1]:23}{base_life.value * joint.margin.value:.0f}")

print("""
A joint fit uses every life. The two that the paper leaves out of its lines lower test A and raise test B,
which flattens both exponents and widens the scatter. The reference condition lies far below the tests, so
B10 falls several times over. With only two voltages and five units at each, the interval of y includes
zero. Deleting the two lives outright, ranks and all, swings the result the other way and about doubles the
paper's B10. The published constants rest on how two of the 15 lives are treated.""")
