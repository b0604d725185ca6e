import json
import re
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fitrules
from fitrules.core.formula.syntax import canonical
from tests.core.rules import published_hash
from tests.core.rules.folders import LABEL, TOY, edit, read, toy_copy, write

ROOT = Path(__file__).parents[3]
FOLDERS = [TOY, *ROOT.glob("rulesets/*/*/"), *ROOT.glob("examples/company/*/*")]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: read(folder / "ruleset.json")["id"])
def test_the_published_description_gives_the_sealed_hash(folder):
    assert published_hash.content_hash(folder) == read(folder / "seal.json")["hash"]


def test_it_does_so_for_awkward_texts_and_numbers(tmp_path):
    copy = toy_copy(tmp_path / "copy", sealed=False)
    keys = ["\U0001f600", "\uffff", 'a"\\\n\x01\x7f\u2028', "Z", "é"]
    numbers = [1e21, 1e-7, -0.0, 2**60, 0.1 + 0.2]
    rows = [{"key": key, "c": number} for key, number in zip(keys, numbers, strict=True)]
    write(copy / "tables/odd.json", {"label": LABEL, "columns": {"c": {"label": LABEL}}, "rows": rows})
    write(
        copy / "examples/odd.json",
        {"title": "T", "source": "S", "expect": dict(zip(keys, numbers, strict=True))},
    )
    assert fitrules.load(copy).hash == published_hash.content_hash(copy)


def test_the_spellings_on_the_page_are_the_real_ones():
    page = (ROOT / "docs/ruleset-format.md").read_text(encoding="utf-8")
    pairs = re.findall(
        r"^\| `(.+)` \| `(.+)` \|$", page.partition("| Written | Hashed as |")[2], re.MULTILINE
    )
    assert len(pairs) >= 5
    for written, hashed in pairs:
        assert canonical(written) == hashed == published_hash.spelt(written)


def reversed_keys(value):
    if isinstance(value, dict):
        return {name: reversed_keys(part) for name, part in reversed(value.items())}
    return list(map(reversed_keys, value)) if isinstance(value, list) else value


def respaced(copy):
    for file in copy.rglob("*.json"):
        text = json.dumps(reversed_keys(read(file)), indent="\t").replace("\n", "\r\n")
        file.write_bytes(text.encode("utf-8-sig"))


def respelt(copy):
    edit(copy / "model.json", '"value": 2', '"value": 2.0e0')
    edit(copy / "model.json", "sum(parts, rate) + offset", "( sum( parts,rate )+\\n(offset) )")
    edit(copy / "model.json", "size <= 100", "size<=1e2")
    edit(copy / "model.json", '"format_version"', '"$schema": "topic.schema.json", "format_version"')


def rearranged(copy):
    model, kinds = read(copy / "model.json"), read(copy / "tables/kinds.json")
    write(copy / "constants.json", {"parameters": model.pop("parameters"), "caveats": {}})
    write(copy / "model.json", model)
    rows = [{"note": "", "aliases": [], "source": None} | row for row in reversed(kinds["rows"])]
    write(copy / "tables/kinds.json", kinds | {"rows": rows})


def as_parquet(copy):
    kinds = read(copy / "tables/kinds.json")
    pq.write_table(pa.Table.from_pylist(kinds["rows"]), copy / "tables/kinds.parquet")
    write(copy / "tables/kinds.json", kinds | {"rows": "kinds.parquet"})


@pytest.mark.parametrize("rewrite", [respaced, respelt, rearranged, as_parquet])
def test_what_has_no_meaning_alters_neither_hash_nor_diff(tmp_path, cli, rewrite):
    rewrite(toy_copy(tmp_path / "copy"))
    found = fitrules.load(tmp_path / "copy")
    assert (found.hash, found.draft) == (fitrules.load(TOY).hash, False)
    run = cli("diff", TOY, tmp_path / "copy")
    assert (run.code, run.err, run.out.splitlines()[-1]) == (0, "", "No changes.")


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for step, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(part, (*path, step))
    elif path != ("format_version",):
        yield path


def test_every_value_alters_the_hash():
    from fitrules.core.rules.folder import read_folder
    from fitrules.core.rules.hashing import content_hash

    folder = read_folder(TOY)
    hashes, count = {content_hash(folder)}, 1
    for content in folder.files.values():
        for *steps, last in list(leaves(content)):
            holder = content
            for step in steps:
                holder = holder[step]
            was = holder[last]
            holder[last] = was + "1" if isinstance(was, str) else (not was) if was is True else was + 2e-14
            hashes.add(content_hash(folder))
            holder[last], count = was, count + 1
    assert len(hashes) == count > 70
