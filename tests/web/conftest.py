import os
from contextlib import ExitStack

import pytest

from tests.web import serving

pytest.importorskip("nicegui")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One for all tests, so each gives its files names of its own."""
    folder = tmp_path_factory.mktemp("served") / "project"
    folder.mkdir()
    with serving.serving(folder) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    if not serving.CHROMIUM:
        assert os.environ.get("CI") != "true", "CI must install chromium"
        pytest.skip("there is no chromium on PATH, and FITRULES_CHROMIUM names none")
    with serving.chromium() as started:
        yield started


@pytest.fixture
def visit(browser, server, monkeypatch):
    """Open a page of the server. The test runs in its folder, so that `cli` sees the same files."""
    monkeypatch.chdir(server.folder)
    with ExitStack() as stack:
        yield lambda path="/", lang="en": stack.enter_context(serving.visiting(browser, server, path, lang))
