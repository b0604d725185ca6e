"""Every message exists in both languages, with the same arguments, and only in the catalogue."""

import ast
import json
import re
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

import fitrules
from fitrules.base.language import catalogue
from fitrules.cli.main import NAMES
from tests.english import english_in

PACKAGE = Path(fitrules.__file__).parent
NODES = [
    (file.relative_to(PACKAGE).as_posix(), node)
    for file in PACKAGE.rglob("*.py")
    for node in ast.walk(ast.parse(file.read_bytes()))
]
NOTICE_PARTS = {"message", "where", "source", "translations"}


def fields(text):
    return [name for _, name, _, _ in Formatter().parse(text) if name is not None]


def arguments(text, lang, entries):
    """Those of the texts that it includes too."""
    found = set()
    for name in fields(text):
        included = entries[name[1:]] if name.startswith("@") else None
        found |= arguments(included[lang], lang, entries) if included else {name}
    return found


def faults(key, entries):
    entry = entries[key]
    if not entry.get("en") or not entry.get("zh"):
        return ["a language is missing"]
    words = {lang: "".join(part for part, *_ in Formatter().parse(entry[lang])) for lang in ("en", "zh")}
    # Chinese has no plural, so a count may serve the English alone.
    plurals = set(re.findall(r"\{(\w+):[^{}]*\|", entry["en"])) - set(
        re.findall(r"\{(\w+)(?![^{}]*\|)", entry["en"])
    )
    differing = (arguments(entry["en"], "en", entries) ^ arguments(entry["zh"], "zh", entries)) - plurals
    found = [f"only one language has {name}" for name in sorted(differing)]
    return found + [f"the Chinese says {text!r}" for text in english_in(words["zh"])]


def calls(*names):
    for file, node in NODES:
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in names and node.args:
            yield f"{file}:{node.lineno}", node


def is_written_out(node):
    """Whether it is words, written on the spot."""
    if isinstance(node, ast.JoinedStr):
        return any(is_written_out(part) for part in node.values)
    return isinstance(node, ast.Constant) and bool(re.search("[a-z]{2} |^ ?[a-z]+ [a-z]", str(node.value)))


def test_every_entry_has_both_languages_with_the_same_arguments():
    assert {key: found for key in catalogue() if (found := faults(key, catalogue()))} == {}


@pytest.mark.parametrize(
    ("entry", "fault"),
    [
        ({"en": "too high"}, "a language is missing"),
        ({"en": "{name} is above {limit}", "zh": "{name} 过高"}, "only one language has limit"),
        ({"en": "it is too high", "zh": "it is too high"}, "the Chinese says 'it is too high'"),
    ],
)
def test_a_faulty_entry_is_noticed(entry, fault):
    assert faults("key", {"key": entry}) == [fault]


def test_no_key_stands_twice():
    files = (PACKAGE / "base/messages").glob("*.json")
    keys = Counter(key for file in files for key, _ in json.loads(file.read_bytes(), object_pairs_hook=list))
    assert [key for key, count in keys.items() if count > 1] == []


def test_every_entry_is_used():
    texts = {
        node.value for _, node in NODES if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    texts |= {f"command.{name}" for name in NAMES}
    texts |= {name[1:] for entry in catalogue().values() for text in entry.values() for name in fields(text)}
    for template in PACKAGE.rglob("*.html"):
        texts |= set(re.findall(r'"([\w.-]+)"', template.read_text("utf-8")))
    families = tuple(
        node.values[0].value
        for _, node in NODES
        if isinstance(node, ast.JoinedStr)
        and re.fullmatch(r"[a-z-]+\.[a-z-]*", str(getattr(node.values[0], "value", "")))
    )
    assert [key for key in catalogue() if key not in texts and not key.startswith(families)] == []


def test_every_message_in_the_code_has_its_entry_and_its_arguments():
    found = []
    for place, call in calls("Message", "Notice"):
        key, given = getattr(call.args[0], "value", None), {keyword.arg for keyword in call.keywords}
        if not isinstance(key, str) or len(call.args) > 1 or "message" in given or None in given:
            continue
        if key not in catalogue():
            found.append(f"{place}: no entry {key}")
            continue
        given -= NOTICE_PARTS if call.func.id == "Notice" else set()
        if lacking := arguments(catalogue()[key]["en"], "en", catalogue()) - given:
            found.append(f"{place}: {key} needs {lacking}")
    assert found == []


def test_no_message_is_written_on_the_spot():
    made = calls("Notice", "Message", "InputError", "RulesetError", "FitrulesError")
    parts = (
        (place, part) for place, call in made for part in (*call.args, *(k.value for k in call.keywords))
    )
    assert [place for place, part in parts if is_written_out(part)] == []


def test_keys_use_hyphens():
    assert [key for key in catalogue() if "_" in key.partition(".")[0]] == []
