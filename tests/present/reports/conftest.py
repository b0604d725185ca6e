import pytest

from fitrules.present.views import write_report
from tests.present.reports.reading import Report


@pytest.fixture
def report(tmp_path):
    """Write a result's report, and read it back."""

    def written(result, **options):
        write_report(result, tmp_path / "report.html", **options)
        return Report(tmp_path / "report.html")

    return written
