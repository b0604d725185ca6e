import re
import shutil

import pytest

from tests.docs.runner import ROOT, run_page

PAGES = [*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")]
RUN_BELOW = {"audit", "authoring", "batch", "failure-rate", "life-data", "reports", "studies", "wear-out"}
# Their commands take minutes, or need a server, which the tests of the workbench start.
NOT_RUN = {"performance", "http-api", "workbench"}


def text_of(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def runs_of(name, folder):
    runs = []
    run_page(f"docs/{name}.md", folder, runs=runs)
    return runs


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.stem not in RUN_BELOW | NOT_RUN],
    ids=lambda page: page.name,
)
def test_the_page_works_as_it_is_written(page, tmp_path):
    assert run_page(page, tmp_path) >= 2 * ("```" in page.read_text("utf-8"))


def test_the_authoring_guide(tmp_path):
    assert run_page("docs/authoring.md", tmp_path, copy=()) > 20


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_audit_walk_through(tmp_path):
    assert run_page("docs/audit.md", tmp_path, copy=["examples/company"]) > 15


def test_the_failure_rate_page_gives_the_stated_rate_and_no_warning(tmp_path):
    runs = runs_of("failure-rate", tmp_path)
    assert re.search("gives ([0-9.]+) FIT", text_of("failure-rate"))[1] in runs[0].out
    assert [run for run in runs if run.err or not run.out] == []


@pytest.mark.parametrize(("name", "commands"), [("studies", 6), ("batch", 1), ("life-data", 7)])
def test_the_commands_run_and_give_what_is_stated(tmp_path, name, commands):
    runs = runs_of(name, tmp_path)
    assert len(runs) >= commands
    for stated in re.findall(r"This gives ([0-9.]+ \S+)\.", text_of(name)):
        assert any(stated in run.out for run in runs)


def test_the_wear_out_page_gives_the_stated_cycles(tmp_path, capsys):
    runs = [run for run in runs_of("wear-out", tmp_path) if "examples/" not in run.command]
    assert {"58029" in run.out for run in runs} == {True}
    assert "lesit@1.1.0" in capsys.readouterr().out


def test_the_reports_page_writes_its_reports(tmp_path):
    assert run_page("docs/reports.md", tmp_path) >= 2
    assert len(list(tmp_path.glob("*.html"))) >= 2


@pytest.mark.parametrize(
    "block",
    [
        "console\n$ fitrules --version\nsomething else\n",
        "console\n$ fitrules validate nothing\n",
        "console\n$ fitrules --version  # exits with 1\n",
        "sh\nfitrules --version | grep -q nothing\n",
        "pycon\n>>> 1 + 1\n3\n",
        "diff file=page.md\n-one\n-two\n+three\n",
    ],
)
def test_the_runner_notices_a_page_that_is_wrong(tmp_path, block):
    (tmp_path / "page.md").write_text(f"```{block}```\n")
    with pytest.raises(AssertionError, match=r"page\.md:1"):
        run_page(tmp_path / "page.md", tmp_path, copy=())


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
