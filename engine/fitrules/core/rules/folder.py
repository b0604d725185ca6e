"""Reads the files of one ruleset folder into one document."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fitrules.base.errors import Notice, RulesetError
from fitrules.base.files import check_confined
from fitrules.base.jsonfile import read_json
from fitrules.core.rules.row_keys import with_row_keys
from fitrules.core.rules.schema import schema_faults

MANIFEST = "ruleset.json"
CHANGES = "changes.json"
SEAL = "seal.json"
CONFLICTS = "rebase/conflicts.json"
"""In a folder of its own, as a JSON file beside the manifest would be read as a topic."""
_MODEL_SECTIONS = ("entities", "parameters", "inputs", "functions", "rules")
TOPIC_SECTIONS = (*_MODEL_SECTIONS, "checks", "validity", "breakdowns", "readings", "caveats")
SECTIONS = (*TOPIC_SECTIONS, "tables", "examples")
FILE_FIELDS = ("$schema", "format_version")

MAX_FILES = 1000
MAX_TOPIC_BYTES = 2**20
MAX_TABLE_BYTES = 64 * 2**20
MAX_FOLDER_BYTES = 128 * 2**20
MAX_ITEMS = 5000
MAX_TABLE_ROWS = 1_000_000
MAX_TABLE_CELLS = 10_000_000


@dataclass(frozen=True)
class Folder:
    """One layer of a ruleset, as stored.

    `files` maps each relative file name to its JSON object; a Parquet table's rows are read into its
    JSON file's `rows`, and `parquet` maps that JSON file's name to the Parquet file's.
    """

    path: Path
    files: dict[str, dict[str, Any]]
    parquet: dict[str, str]
    seal: dict[str, Any] | None
    has_conflicts: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        # A path of Windows cannot be unpickled on Linux, nor the other way round.
        return _unpickled, (str(self.path), self.files, self.parquet, self.seal, self.has_conflicts)

    @property
    def manifest(self) -> dict[str, Any]:
        return self.files[MANIFEST]

    @property
    def ref(self) -> str:
        return f"{self.manifest.get('id')}@{self.manifest.get('version')}"

    @property
    def format_version(self) -> int:
        return 2 if self.manifest.get("format_version") == 2 else 1

    @property
    def sealed_hash(self) -> str | None:
        """The hash under which this id and version were sealed, whether or not the content still has it."""
        return str(self.seal.get("hash")) if self.seal and is_sealed(self.manifest, self.seal) else None

    def items(self) -> Iterator[tuple[str, str, dict[str, Any], str]]:
        """The section, name, object and file of everything that the folder defines."""
        for file, content in self.files.items():
            kind = kind_of(file)
            if kind == "topic":
                for section in TOPIC_SECTIONS:
                    for name, spec in content.get(section, {}).items():
                        yield section, name, spec, file
            elif kind in ("table", "example"):
                yield f"{kind}s", Path(file).stem, with_row_keys(without_file_fields(content)), file

    def check_schemas(self) -> None:
        faults = []
        for file, content in (self.files | ({} if self.seal is None else {SEAL: self.seal})).items():
            faults += schema_faults(content, kind_of(file), str(self.path / file))
            if content.get("format_version") == 2 > self.format_version and not faults:
                source = str(self.path / file)
                faults.append(Notice("format-version.above-manifest", source=source, version=2, manifest=1))
        if faults:
            raise RulesetError(faults)


def _unpickled(path: str, *content: Any) -> Folder:
    return Folder(Path(path), *content)


def is_sealed(manifest: dict[str, Any], seal: dict[str, Any] | None) -> bool:
    """A seal copied along with a folder does not bind the copy once it has another id or version."""
    return seal is not None and all(seal.get(field) == manifest.get(field) for field in ("id", "version"))


def without_file_fields(content: dict[str, Any]) -> dict[str, Any]:
    return {field: value for field, value in content.items() if field not in FILE_FIELDS}


def kind_of(file: str) -> str:
    """The name of the schema for a file, from its place in the folder."""
    if "/" in file:
        return file.partition("/")[0].removesuffix("s")
    return {MANIFEST: "ruleset", CHANGES: "changes", SEAL: "seal"}.get(file, "topic")


def read_folder(path: Path) -> Folder:
    check_confined(path)
    if not (path / MANIFEST).is_file():
        inner = [str(file.parent) for file in sorted(path.glob(f"*/{MANIFEST}"))]
        code = "file.manifest-inside" if inner else "file.no-manifest"
        raise _fault(path, code, manifest=MANIFEST, inner=inner[-1] if inner else "")
    found = [file for pattern in ("", "tables/", "examples/") for file in path.glob(f"{pattern}*.json")]
    found = sorted(file for file in found if not file.name.startswith("."))
    if len(found) > MAX_FILES:
        raise _fault(path, "file.ruleset-files", count=len(found), limit=MAX_FILES)
    too_large = _fault(path, "file.ruleset-bytes", limit=MAX_FOLDER_BYTES // 2**20)
    if (size := sum(_inside(path, file).stat().st_size for file in found)) > MAX_FOLDER_BYTES:
        raise too_large
    files, parquet = {}, {}
    for file in found:
        name = file.relative_to(path).as_posix()
        is_table = kind_of(name) == "table"
        content, _ = read_json(file, RulesetError, MAX_TABLE_BYTES if is_table else MAX_TOPIC_BYTES)
        if is_table and isinstance(content.get("rows"), str):
            if content["rows"] != f"{file.stem}.parquet":
                raise _fault(file, "file.ruleset-rows", name=file.stem)
            parquet[name] = f"tables/{content['rows']}"
            content["rows"], unpacked = read_parquet(_inside(path, path / parquet[name]))
            if (size := size + unpacked) > MAX_FOLDER_BYTES:
                raise too_large
        files[name] = content
        if is_table:
            _check_cells(path, files)
    seal = files.pop(SEAL, None)
    folder = Folder(path, files, parquet, seal, (path / CONFLICTS).is_file())
    check_size(folder)
    return folder


def check_size(folder: Folder) -> None:
    _check_cells(folder.path, folder.files)
    sections = (content.get(section) for content in folder.files.values() for section in TOPIC_SECTIONS)
    if sum(len(section) for section in sections if isinstance(section, dict)) > MAX_ITEMS:
        raise _fault(folder.path, "file.ruleset-items", limit=MAX_ITEMS)


def _check_cells(path: Path, files: dict[str, dict[str, Any]]) -> None:
    if sum(map(_cells, files.values())) > MAX_TABLE_CELLS:
        raise _fault(path, "file.ruleset-cells", limit=MAX_TABLE_CELLS)


def _cells(content: dict[str, Any]) -> int:
    rows, columns = content.get("rows"), content.get("columns")
    return len(rows) * (1 + len(columns)) if isinstance(rows, list) and isinstance(columns, dict) else 0


def _inside(folder: Path, file: Path) -> Path:
    if not file.is_file():
        raise _fault(file, "file.ruleset-absent")
    if not file.resolve().is_relative_to(folder.resolve()):
        raise _fault(file, "file.ruleset-link")
    return file


def read_parquet(file: Path) -> tuple[list[dict[str, Any]], int]:
    """The rows, without their blank cells, and their size in bytes."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    too_large = _fault(file, "file.ruleset-unpacked", limit=MAX_TABLE_BYTES // 2**20)
    try:
        with pq.ParquetFile(file) as reader:
            about = reader.metadata
            unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
            values = sum(
                about.row_group(group).column(column).num_values
                for group in range(about.num_row_groups)
                for column in range(about.num_columns)
            )
            if about.num_rows > MAX_TABLE_ROWS or values > MAX_TABLE_CELLS or unpacked > MAX_TABLE_BYTES:
                raise too_large
            if len(set(reader.schema_arrow.names)) < len(reader.schema_arrow.names):
                raise _fault(file, "file.ruleset-column-twice")
            rows, size = [], 0
            # Small batches, because one long text repeated in every row is tiny on disk.
            for batch in reader.iter_batches(batch_size=min(256, 4 * MAX_TABLE_BYTES // (unpacked + 1) + 1)):
                if (size := size + sum(map(_unpacked_size, batch.columns))) > MAX_TABLE_BYTES:
                    raise too_large
                rows += batch.to_pylist()
    except (pa.ArrowException, OSError, OverflowError, ValueError) as error:
        raise _fault(file, "file.ruleset-parquet", detail=str(error)) from None
    return [{column: cell for column, cell in row.items() if cell is not None} for row in rows], size


def _unpacked_size(cells: Any) -> int:
    """A column of categories holds each text once, but every row gets a copy of it."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_dictionary(cells.type) and not pa.types.is_primitive(cells.type.value_type):
        return int(pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0)
    if pa.types.is_struct(cells.type):
        return sum(map(_unpacked_size, cells.flatten()))
    return _unpacked_size(cells.values) if pa.types.is_nested(cells.type) else int(cells.nbytes)


def _fault(file: Path, code: str, **arguments: Any) -> RulesetError:
    return RulesetError(Notice(code, source=str(file), **arguments))
