"""Rewrites a ruleset's files in their canonical form."""

from dataclasses import dataclass
from pathlib import Path

from fitrules.api.ruleset import SearchPath
from fitrules.authoring.maintenance.layout import file_text
from fitrules.authoring.maintenance.storage import stored_bytes, write_bytes
from fitrules.base.files import FilePath, reading
from fitrules.base.serial import Stamped
from fitrules.core.rules.folder import SEAL, read_folder
from fitrules.core.rules.registry import Registry


@dataclass(frozen=True)
class Formatting(Stamped):
    """`changed` names the files that were not in canonical form; they now are, if `written`."""

    folder: Path
    changed: tuple[str, ...]
    written: bool


def format_ruleset(ref: FilePath, *, check: bool = False, search_path: SearchPath = ()) -> Formatting:
    """Put a ruleset's own JSON files into canonical form, which alters neither its hash nor its seal.

    check: only report the files that would change.
    """
    folder = read_folder(Registry(search_path).find(ref))
    folder.check_schemas()
    contents = {file: stored_bytes(folder, file) for file in folder.files}
    if folder.seal is not None:
        contents[SEAL] = file_text(SEAL, folder.seal).encode()
    with reading(folder.path):
        # git and editors on Windows write CRLF, which is no change.
        stored = {file: (folder.path / file).read_bytes().replace(b"\r\n", b"\n") for file in contents}
    changed = [file for file, content in contents.items() if stored[file] != content]
    for file in () if check else changed:
        write_bytes(folder.path / file, contents[file])
    return Formatting(folder.path, tuple(changed), not check)
