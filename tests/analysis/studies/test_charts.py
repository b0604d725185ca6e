"""The papers' figures from examples/studies, and the other plots, by what their axes hold."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import fitrules
from tests.analysis.studies import formulas

EXAMPLES = Path(__file__).parents[3] / "examples" / "studies"
CLIMATES = {"ambient_temp": "20:60:21", "humidity": "60:100:21"}


@pytest.fixture
def example(tmp_path, monkeypatch):
    """Run an example as a script, and return its figure."""

    def run(name):
        monkeypatch.chdir(tmp_path)
        names = runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        return names["result"].plot()

    return run


def curves(figure, *, solid):
    lines = (line for line in figure.axes[0].lines if line.get_linestyle() == ("-" if solid else "--"))
    return [line.get_xydata()[np.isfinite(line.get_ydata())].T for line in lines]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_skim63_by_pulse_length_is_solid_only_where_it_was_tested(example):
    figure = example("skim63_pulse_length")
    for on_time, (x, y) in zip([0.1, 1, 10, 60], curves(figure, solid=True), strict=True):
        assert (x[0], x[-1]) == (64, 113)
        np.testing.assert_allclose(y, formulas.skim63(x, 115, on_time))
    assert legend(figure)[1] == "on_time = 1 s"
    assert figure.axes[0].get_yscale() == "log"
    assert figure.axes[0].get_title("left") == "skim63@1.1.0 (15 % failed)"


def test_the_power_cycling_models_side_by_side(example):
    figure = example("power_cycling_models")
    (x, copper), (_, skim63), _, (_, lesit) = curves(figure, solid=False)
    expected = [formulas.sintered_copper(x), formulas.skim63(x, 120, 0.5), formulas.lesit(x, 120)]
    np.testing.assert_allclose([copper, skim63, lesit], expected)
    assert legend(figure)[:4] == ["sintered-copper", "skim63 (15 % failed)", "cips08", "lesit"]


def test_the_humidity_lines(example):
    figure = example("humidity_lines")
    for years, (x, y) in zip([1, 30, 1000], curves(figure, solid=False), strict=True):
        np.testing.assert_allclose(y, formulas.humidity_for(years, x))
    assert legend(figure)[:3] == ["1 year", "30 years", "1000 years"]


def test_contour_lines_lie_on_the_closed_form():
    vary = CLIMATES | {"ambient_temp": np.linspace(60, 20, 21)}
    figure = fitrules.sweep("humidity-life", vary=vary, set={"voltage": 1500}).plot(contours=[1000, 30])
    lines = figure.axes[0].collections[-1].get_paths()
    for years, line in zip([30, 1000], lines, strict=True):
        x, y = line.vertices.T
        np.testing.assert_allclose(y, formulas.humidity_for(years, x), atol=0.05)


def test_two_fine_variables_get_contours_unasked_and_a_missed_level_is_refused():
    result = fitrules.sweep("humidity-life", vary=CLIMATES, set={"voltage": 1500})
    assert "100 years" in [text.get_text() for text in result.plot().axes[0].texts]
    with pytest.raises(fitrules.InputError, match="no line at 1e-05"):
        result.plot(contours=[1e-5, 30])


def test_choices_are_points_and_geometric_values_get_a_log_axis():
    def plot(vary, **fixed):
        return fitrules.sweep("skim63", vary=vary, set={"swing": 80, "mean_temp": 90, **fixed}).plot()

    chips = plot({"chip": "igbt,diode"}, on_time=2)
    assert [label.get_text() for label in chips.axes[0].get_xticklabels()] == ["igbt", "diode"]
    assert not curves(chips, solid=True)
    scales = [plot({"on_time": values}).axes[0].get_xscale() for values in ("1:60:9:log", "1:60:9")]
    assert scales == ["log", "linear"]


def test_a_monte_carlo_plot_marks_the_b_lives_and_ranks():
    result = fitrules.uncertainty("sintered-copper", vary={"swing": "choice(90)", "margin": "uniform(1, 2)"})
    distribution, ranking = result.plot(lang="zh").axes
    assert distribution.texts[1].get_text() == "B10 = 1.56×10⁶"
    assert [bar.get_width() for bar in ranking.patches] == pytest.approx([1, 0])
    assert distribution.get_xlabel().startswith("失效循环次数")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sweep", "--vary=swing=90,99", "--plot=a.jpg"], "must end in .png"),
        (["sweep", "--vary=swing=90,99", "--contours=5"], "needs --plot"),
        (["sweep", "--vary=swing=90,99", "--contours=5", "--plot=a.png"], "two variables"),
        (["sweep", "--vary=swing=90,99", "--vary=margin=1:2:30", "--plot=a.png"], "30 curves"),
        (["solve", "--vary=swing", "--target=cycles_to_failure=1e5", "--plot=a.png"], "--along"),
    ],
)
def test_plots_that_cannot_be_drawn_are_refused(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    run = cli(*arguments, "--ruleset=sintered-copper")
    assert (run.code, list(tmp_path.iterdir())) == (2, [])
    assert message in run.err
