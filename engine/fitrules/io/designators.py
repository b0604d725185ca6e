"""Names that stand for several parts, as `Q1,Q2,Q3` and `Q1-Q6` do."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

_ONE = r"(\d{0,2}[A-Za-z]{1,4})(\d{1,4})"
_RANGE = re.compile(rf"{_ONE} ?(?:[-~\u2010-\u2015至到]|\.{{2,3}}) ?\1(\d{{1,4}})")
_SHORT_RANGE = re.compile(rf"{_ONE}(?:~|\.{{2,3}})(\d{{1,4}})")
_SINGLE = re.compile(rf"{_ONE}[A-Za-z]?")
_GOES_ON = re.compile(r"\d[A-Za-z]?[^A-Za-z0-9_]")
_TO = re.compile(r"(?<=\d) (?:to|bis|thru|through) (?=[A-Za-z])")
_TIMES = re.compile(r"[A-Za-z]{1,2}\d{1,3}(?: [xX]| ?[\u00d7*]) ?(\d{1,3})")
_SHORT = r"(?<![A-Za-z0-9])([A-Za-z]{1,2})(\d{1,3})(?![A-Za-z0-9])"
_MORE = re.compile(r"[A-Za-z]{1,2}\d{1,3}\W+(\d{1,2} ?[x\u00d7个只]|[x\u00d7] ?\d{1,2})\W*", re.I)
_GAP = re.compile(r"\s*[,;、/+&\n]\s*|(?<=\w)\s+(?=[A-Za-z])")


def parts_named(name: str) -> int:
    """How many parts a list of designators names; 1 for any other name."""
    if not _GOES_ON.search(name):
        return 1
    name = unicodedata.normalize("NFKC", name)
    if found := _TIMES.fullmatch(name):
        return max(int(found[1]), 1)
    count, last, prefixes = 0, 0, set[str]()
    for word in filter(None, _GAP.split(_TO.sub("-", name.strip()))):
        # In `Q7,8,9` the letters carry on.
        if word.isdecimal() and len(prefixes) == 1 and re.search("[,、]", name) and 0 < int(word) - last < 20:
            word = f"{min(prefixes)}{word}"
        if found := _RANGE.fullmatch(word) or _SHORT_RANGE.fullmatch(word):
            if int(found[3]) <= int(found[2]):
                return 1
            count += int(found[3]) - int(found[2]) + 1
        elif found := _SINGLE.fullmatch(word):
            count += 1
        else:
            return 1
        prefixes.add(found[1])
        last = int(found[found.lastindex or 2])
    # `Q1 TO247` is one part with its package, and `T1/D1` a switch with its diode.
    is_list = len(prefixes) == 1 or (
        re.search("[,;、]", name) and all(len(prefix.lstrip("0123456789")) == 1 for prefix in prefixes)
    )
    return max(count, 1) if is_list else 1


def perhaps_several(names: Sequence[str]) -> list[int]:
    """The rows whose names count as one part and may mean more, as `Q1-4` and `Q1 and Q2` may."""
    stems = Counter(name.partition("-")[0] for name in names)

    def is_doubtful(name: str) -> bool:
        if found := re.fullmatch(rf"{_SHORT} ?- ?(\d{{1,3}})", name):
            # Beside `Q1-1`, `Q1-2` is the second chip of Q1.
            return 0 < int(found[3]) - int(found[2]) < 50 and stems[name.partition("-")[0]] < 2
        letters = [prefix for prefix, _ in set(re.findall(_SHORT, name))]
        return len(set(letters)) < len(letters) or _MORE.fullmatch(name) is not None

    return [
        row
        for row, name in enumerate(names)
        if _GOES_ON.search(name)
        and is_doubtful(unicodedata.normalize("NFKC", name))
        and parts_named(name) == 1
    ]


def not_semiconductors(names: Sequence[str]) -> list[str]:
    """Among designators of transistors, those with the usual letters of passive parts, connectors and ICs."""
    if not any(re.match(r"(Q|VT)\d", name) for name in names):
        return []
    return [name for name in names if re.match(r"([RCLJFU]|IC)\d+\b", name)]
