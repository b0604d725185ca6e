import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from fitrules.present.charts.pareto import pareto_chart
from fitrules.present.charts.style import NAME_SIZE, fitted


@pytest.mark.parametrize("shares", [[0.6, 0.3, 0.1], [3e-5, 2e-5, 1e-5]])
def test_bars_and_running_total_read_true_against_the_scale(shares):
    svg = ElementTree.fromstring(pareto_chart(["<Q1> & \x00", "Q2", "Q3"], shares, "en"))
    (_, zero), *_, (last, end) = [
        (float(text.text), float(text.get("x"))) for text in svg.findall("text[@text-anchor='middle']")
    ]
    per_point = last / 100 / (end - zero)
    lengths = [float(bar.get("width")) * per_point for bar in svg.findall("g/rect")]
    totals = [(float(dot.get("cx")) - zero) * per_point for dot in svg.findall("circle")[:3]]
    assert lengths == pytest.approx(shares, rel=2e-3)
    assert totals == pytest.approx([shares[0], sum(shares[:2]), sum(shares)], rel=2e-3)
    assert [name.text for name in svg.findall("g/text")] == ["<Q1> &", "Q2", "Q3"]


@pytest.mark.parametrize("stem", ["W", "O", "r", "8", ".", "Gate driver ", "IKW40N120-"])
def test_a_long_name_keeps_both_ends_and_fits(stem):
    name = fitted(f"ab{stem * 70}yz", 126)
    assert (name[:2], name[-2:]) == ("ab", "yz")
    assert text_to_path.get_text_width_height_descent(name, FontProperties(size=NAME_SIZE), False)[0] <= 126


def test_a_report_of_a_failure_rate_does_not_import_matplotlib(tmp_path):
    program = (
        "import sys; from fitrules.cli.main import main; sys.exit(main() or 'matplotlib' in sys.modules)"
    )
    case, report = Path(__file__).parents[2] / "examples/desktop.json", tmp_path / "report.html"
    subprocess.run(
        [sys.executable, "-c", program, "eval", case, "-o", report], check=True, capture_output=True
    )
    assert "<svg" in report.read_text("utf-8")
