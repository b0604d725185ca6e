"""The items of a ruleset that a customer's copy of a report leaves out.

They are listed in a file beside the ruleset's folder, outside the seal, so that it serves released versions.
"""

from fnmatch import fnmatchcase
from pathlib import Path

from fitrules.base.errors import Notice, RulesetError
from fitrules.base.jsonfile import read_json
from fitrules.core.rules.bundled import RULESETS
from fitrules.core.rules.plan import Item, Plan

FILE = "confidential.json"
_MAX_BYTES = 2**20


def confidential_items(plan: Plan) -> list[Item]:
    """Those that the ruleset or any of its bases lists. A copy of a bundled ruleset keeps that one's list."""
    keys: set[str] = set()
    for layer in plan.definition.layers:
        name = layer.manifest["id"]
        for path in {layer.path.resolve().parent / FILE, RULESETS / name / FILE}:
            for pattern in _patterns(path, name):
                found = {key for key in plan.items if fnmatchcase(key, pattern)}
                # A slip of the pen would give away what was meant to be kept.
                if not found and layer is plan.definition.layers[-1] and RULESETS not in path.parents:
                    raise RulesetError(Notice("bad-confidential.unknown", source=str(path), name=pattern))
                keys |= found
    return [item for key, item in plan.items.items() if key in keys]


def _patterns(path: Path, name: str) -> list[str]:
    if not path.is_file():
        return []
    content, _ = read_json(path, RulesetError, _MAX_BYTES)
    patterns = content.get(name)
    is_list = isinstance(patterns, list) and all(isinstance(one, str) for one in patterns)
    if content.get("format_version") != 1 or not (is_list or (patterns is None and path.parent.name != name)):
        raise RulesetError(Notice("bad-confidential", source=str(path), name=name))
    return list(patterns or ())
