from pathlib import Path

import pytest

from fitrules.base.errors import InputError
from fitrules.base.files import accepts_files, atomic_output, check_writable, scratch_file, sha256_of


def test_output_replaces_the_target_and_keeps_its_permissions(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old")
    target.chmod(0o640)
    with atomic_output(target) as temporary:
        assert temporary.suffix == ".csv"
        temporary.write_text("new")
        assert target.read_text() == "old"
    assert target.read_text() == "new"
    assert target.stat().st_mode & 0o777 == 0o640
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.parametrize(
    ("raised", "seen"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), InputError)]
)
def test_a_failure_leaves_the_old_file_and_no_other(tmp_path, raised, seen):
    target = tmp_path / "out.csv"
    target.write_text("old")
    with pytest.raises(seen), atomic_output(target) as temporary:
        temporary.write_text("half")
        raise raised
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_an_input_is_not_written_over_by_another_name(tmp_path, link):
    source, other = tmp_path / "case.csv", tmp_path / "other.csv"
    source.write_text("mine")
    getattr(other, link)(source)
    with pytest.raises(InputError, match="never written over"), atomic_output(other, inputs=[source]):
        pass
    assert source.read_text() == "mine"


@pytest.mark.parametrize(("name", "reason"), [("missing/out.csv", "does not exist"), (".", "is a folder")])
def test_an_impossible_target_is_named(tmp_path, name, reason):
    with pytest.raises(InputError, match=reason), atomic_output(tmp_path / name):
        pass


def test_hash_is_the_published_one_for_abc(tmp_path):
    (tmp_path / "abc").write_bytes(b"abc")
    assert sha256_of(tmp_path / "abc") == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    with pytest.raises(InputError, match="absent: cannot be read: no such file"):
        sha256_of(tmp_path / "absent")


def deny_writing(monkeypatch, is_denied):
    """As Windows does: `os.access` sees nothing wrong, and opening fails. Returns the attempts."""
    attempts, plain_open = [], Path.open

    def guarded_open(path, mode="r", *arguments, **options):
        if is_denied(path) and mode not in ("r", "rb"):
            attempts.append(path)
            raise PermissionError(13, "Access is denied")
        return plain_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", guarded_open)
    return attempts


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    with scratch_file(tmp_path) as file:
        file.write(b"1")
    assert accepts_files(tmp_path)
    assert list(tmp_path.iterdir()) == []
    attempts = deny_writing(monkeypatch, lambda path: path.parent == tmp_path)
    with pytest.raises(InputError, match="denied"):
        check_writable(tmp_path / "out.csv")
    assert len(attempts) == 1
    assert not accepts_files(tmp_path)


def test_an_output_that_is_open_elsewhere_is_refused_before_the_work(cli, tmp_path, monkeypatch):
    (target := tmp_path / "life.xlsx").write_text("old")
    deny_writing(monkeypatch, lambda path: path == target)
    run = cli("lifetime", tmp_path / "not-yet-read.csv", "--ruleset", "skim63", "-o", target)
    assert (run.code, "close it" in run.err, target.read_text()) == (2, True, "old")
