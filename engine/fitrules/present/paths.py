"""Paths as a report shows them."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

_VERSION = re.compile(r"[0-9]+\.[0-9]+\.[0-9]+.*")


def short_names(paths: Iterable[str]) -> dict[str, str]:
    """Each absolute path as the least of its end that tells it from the others, longest path first.

    A report leaves the company, and its writer's folders are no business of the reader.
    """
    ends = {path: Path(path).parts for path in paths if path}
    absolute = sorted((path for path in ends if Path(path).is_absolute() and ends[path][1:]), key=len)
    counts = Counter(parts[-size:] for parts in ends.values() for size in range(1, len(parts) + 1))
    names = {}
    for path in reversed(absolute):
        parts = ends[path]
        size = 2 if _VERSION.fullmatch(parts[-1]) else 1
        while size < len(parts) - 1 and counts[parts[-size:]] > 1:
            size += 1
        names[path] = "/".join(parts[1:][-size:])
    return names
