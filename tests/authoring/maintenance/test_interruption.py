"""A command that is stopped at any write leaves a ruleset that is either the old one or the new one."""

import contextlib
import itertools
import os
import shutil

import pandas as pd
import pytest

import fitrules
from fitrules.authoring.maintenance.drafts import new_ruleset
from fitrules.authoring.maintenance.formatting import format_ruleset
from fitrules.authoring.maintenance.sealing import release
from fitrules.authoring.maintenance.table_export import export_table
from fitrules.authoring.maintenance.table_import import import_table
from tests.core.rules.folders import TOY, edit, overlay, read, snapshot, toy_copy, write

ROWS = pd.DataFrame({"key": ["bolt", "nut"], "rate": [10, 99], "mass": [1, 1]})


def unformatted(path):
    for file in toy_copy(path).rglob("*.json"):
        write(file, read(file))


def edited(path):
    edit(toy_copy(path) / "tables/kinds.json", '"rate": 20', '"rate": 21')


def draft(path):
    toy_copy(path, sealed=False)


def with_parquet(path):
    import_table(toy_copy(path, sealed=False), "kinds", export_table(TOY, "kinds"), storage="parquet")


COMMANDS = {
    "fmt": (unformatted, format_ruleset),
    "release": (draft, release),
    "release again": (edited, lambda path: release(path, replace_sealed_version=True)),
    "import": (draft, lambda path: import_table(path, "kinds", ROWS)),
    "import to Parquet": (draft, lambda path: import_table(path, "kinds", ROWS, storage="parquet")),
    "import over Parquet": (with_parquet, lambda path: import_table(path, "kinds", ROWS)),
    "import from Parquet": (with_parquet, lambda path: import_table(path, "kinds", ROWS, storage="json")),
    "import as changes": (
        overlay,
        lambda path: import_table(path, "kinds", ROWS, reason="R", search_path=TOY),
    ),
}


@contextlib.contextmanager
def stopped_at(write_number, monkeypatch):
    """Stops as a power cut would: half of a file is on disk, and no clean-up runs."""
    calls = itertools.count()

    def fsync(descriptor):
        if next(calls) == write_number:
            os.ftruncate(descriptor, os.fstat(descriptor).st_size // 2)
            patch.setattr(os, "unlink", lambda *_, **__: None)
            patch.setattr(shutil, "rmtree", lambda *_, **__: None)
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        yield


def state(path):
    found = fitrules.validate(path, search_path=TOY)
    return found.ruleset or [fault.code for fault in found.faults]


def visible(path):
    return {file: content for file, content in snapshot(path).items() if not file.name.startswith(".")}


@pytest.mark.parametrize("name", COMMANDS)
def test_an_interrupted_command_leaves_whole_files_and_can_be_run_again(tmp_path, monkeypatch, name):
    prepare, command = COMMANDS[name]
    prepare(done := tmp_path / "done/ours")
    old_files, old_state = snapshot(done), state(done)
    command(done)
    for write_number in itertools.count():
        prepare(path := tmp_path / str(write_number) / "ours")
        try:
            with stopped_at(write_number, monkeypatch):
                command(path)
            break
        except KeyboardInterrupt:
            assert state(path) in (old_state, state(done))
            assert all(
                content in (old_files.get(f), snapshot(done).get(f)) for f, content in visible(path).items()
            )
            command(path)
            assert visible(path) == snapshot(done)
    assert write_number > 0


def test_an_interrupted_new_leaves_no_half_ruleset(tmp_path, monkeypatch):
    copy = toy_copy(tmp_path / "1.0.0")
    with pytest.raises(KeyboardInterrupt), stopped_at(3, monkeypatch):
        new_ruleset(copy, version="2.0.0")
    assert [entry.ref for entry in fitrules.list_rulesets(search_path=tmp_path) if entry.id == "toy"] == [
        "toy@1.0.0"
    ]
    assert fitrules.validate(new_ruleset(copy, version="2.0.0").folder).ok
