"""Names that stand for several parts, as `Q1,Q2,Q3` and `Q1-Q6` do."""

import re
import unicodedata
from collections.abc import Sequence

_ONE = r"([A-Za-z]{1,4})(\d{1,4})"
_RANGE = re.compile(rf"{_ONE} ?(?:[-~\u2010-\u2015至到]|\.{{2,3}}) ?\1(\d{{1,4}})")
_SHORT_RANGE = re.compile(rf"{_ONE}(?:~|\.{{2,3}})(\d{{1,4}})")
_SINGLE = re.compile(rf"{_ONE}[A-Za-z]?")
_GOES_ON = re.compile(r"\d[A-Za-z]?[\W至到]")
_GAP = re.compile(r"\s*[,;、/+&\n]\s*|(?<=\w)\s+(?=[A-Za-z])")


def parts_named(name: str) -> int:
    """How many parts a list of designators names; 1 for any other name."""
    if not _GOES_ON.search(name):
        return 1
    name = unicodedata.normalize("NFKC", name)
    count, prefixes = 0, set()
    for word in filter(None, _GAP.split(name.strip())):
        if found := _RANGE.fullmatch(word) or _SHORT_RANGE.fullmatch(word):
            if int(found[3]) <= int(found[2]):
                return 1
            count += int(found[3]) - int(found[2]) + 1
        elif found := _SINGLE.fullmatch(word):
            count += 1
        else:
            return 1
        prefixes.add(found[1])
    # `Q1 TO247` is one part with its package, and `T1/D1` a switch with its diode.
    is_list = len(prefixes) == 1 or (
        re.search("[,;、]", name) and all(len(prefix) == 1 for prefix in prefixes)
    )
    return max(count, 1) if is_list else 1


def not_semiconductors(names: Sequence[str]) -> list[str]:
    """Among designators of transistors, those with the usual letters of passive parts and connectors."""
    if not any(re.match(r"(Q|VT)\d", name) for name in names):
        return []
    return [name for name in names if re.match(r"[RCLJF]\d+\b", name)]
