"""Names that stand for several parts, as `Q1,Q2,Q3` and `Q1-Q6` do."""

import re
import unicodedata
from functools import lru_cache

_ONE = r"([A-Za-z]{1,4})(\d{1,4})"
_RANGE = re.compile(rf"{_ONE} ?(?:[-~\u2010-\u2015至到]|\.{{2,3}}) ?\1(\d{{1,4}})")
_SHORT_RANGE = re.compile(rf"{_ONE}(?:~|\.{{2,3}})(\d{{1,4}})")
_SINGLE = re.compile(rf"{_ONE}[A-Za-z]?")
_GAP = re.compile(r"\s*[,;、/+&\n]\s*|(?<=\w)\s+(?=[A-Za-z])")


@lru_cache(maxsize=4096)
def parts_named(name: str) -> int:
    """How many parts a list of designators names; 1 for any other name."""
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
